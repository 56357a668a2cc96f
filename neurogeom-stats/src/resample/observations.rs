//! Observations of one variable, or of a whole map.

use crate::Number;
use crate::error::{Error, LARGEST, Result, check_count, check_size};

/// A table of finite values with a row per observation (subject, trial, unit) and a column per
/// point (variable, time, sensor). Flatten a map with several axes in C order.
#[derive(Debug, Clone, PartialEq)]
pub struct Observations {
    points: usize,
    values: Vec<f64>,
}

impl Observations {
    /// `count` observations of `points` values each, one after another.
    ///
    /// # Errors
    /// If either number is 0, there are not `count * points` values, or one is not finite.
    pub fn new(count: usize, points: usize, values: impl Into<Vec<f64>>) -> Result<Self> {
        let values = values.into();
        check_count("observations", count, 1)?;
        check_count("points", points, 1)?;
        check_size(
            "values, one per observation and point",
            count.saturating_mul(points),
            values.len(),
        )?;
        match values.iter().position(|value| value.is_nan() || value.abs() > LARGEST) {
            Some(at) if points == 1 => {
                Err(Error::NotFinite { what: "the sample".into(), index: at, value: values[at] })
            }
            Some(at) => Err(Error::NotFinite {
                what: format!("observation {}", at / points),
                index: at % points,
                value: values[at],
            }),
            None => Ok(Self { points, values }),
        }
    }

    /// As [`new`](Self::new), from values of any number type in C order. The first axis of `shape` is
    /// the observations, and the others are flattened.
    ///
    /// ```
    /// let maps = neurogeom_stats::Observations::from_shape(&[2, 2, 3], &[0_u64; 12])?;
    /// assert_eq!((maps.count(), maps.points()), (2, 6));
    /// # Ok::<(), neurogeom_stats::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`new`](Self::new), or if the shape has no axes.
    pub fn from_shape(shape: &[usize], values: &[impl Number]) -> Result<Self> {
        check_count("axes", shape.len(), 1)?;
        let points = shape[1..].iter().copied().fold(1, usize::saturating_mul);
        Self::new(shape[0], points, values.iter().map(|value| value.to_f64()).collect::<Vec<_>>())
    }

    /// The number of observations.
    pub fn count(&self) -> usize {
        self.values.len() / self.points
    }

    /// The number of points in each.
    pub fn points(&self) -> usize {
        self.points
    }

    /// The observations, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.values.chunks_exact(self.points)
    }

    pub(crate) fn column(&self, point: usize) -> impl Iterator<Item = f64> {
        self.rows().map(move |row| row[point])
    }
}

/// What can be given as [`Observations`]: a slice, array or `Vec` of numbers, which is one value per
/// observation, or of rows; a nalgebra matrix; or, with the feature `ndarray`, an array of any dimension.
///
/// ```
/// use neurogeom_stats::{Design, IntoObservations, Observations, Result};
///
/// struct Milliseconds(Vec<u16>);
///
/// impl IntoObservations for Milliseconds {
///     fn into_observations(self) -> Result<Observations> {
///         self.0.into_iter().map(|time| f64::from(time) / 1000.0).collect::<Vec<_>>().into_observations()
///     }
/// }
///
/// assert_eq!(Design::sign_flip(Milliseconds(vec![410, 520, 380]))?.sizes(), [3]);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
pub trait IntoObservations {
    /// Checks the values and takes them over.
    ///
    /// # Errors
    /// If there are none, rows differ in length, or a value is not finite.
    fn into_observations(self) -> Result<Observations>;
}

impl IntoObservations for Observations {
    fn into_observations(self) -> Result<Observations> {
        Ok(self)
    }
}

impl IntoObservations for &Observations {
    fn into_observations(self) -> Result<Observations> {
        Ok(self.clone())
    }
}

impl<T, R, C, S> IntoObservations for &nalgebra::Matrix<T, R, C, S>
where
    T: Number,
    R: nalgebra::Dim,
    C: nalgebra::Dim,
    S: nalgebra::RawStorage<T, R, C>,
{
    fn into_observations(self) -> Result<Observations> {
        let (count, points) = self.shape();
        let values: Vec<f64> =
            (0..count * points).map(|at| self[(at / points, at % points)].to_f64()).collect();
        Observations::new(count, points, values)
    }
}

#[cfg(feature = "ndarray")]
impl<T, S, D> IntoObservations for &ndarray::ArrayBase<S, D, T>
where
    T: Number,
    S: ndarray::Data<Elem = T>,
    D: ndarray::Dimension,
{
    fn into_observations(self) -> Result<Observations> {
        Observations::from_shape(self.shape(), &self.iter().copied().collect::<Vec<T>>())
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Observations {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows())
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Observations {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::<Vec<f64>>::deserialize(deserializer)?
            .into_observations()
            .map_err(serde::de::Error::custom)
    }
}

fn from_rows<'a>(rows: impl ExactSizeIterator<Item = &'a [f64]>) -> Result<Observations> {
    let count = rows.len();
    let mut points = None;
    let mut values = Vec::new();
    for row in rows {
        check_size("points in every observation", *points.get_or_insert(row.len()), row.len())?;
        values.extend_from_slice(row);
    }
    Observations::new(count, points.unwrap_or(0), values)
}

macro_rules! lists_of {
    ($([$($generics:tt)*] $row:ty => $as_slice:expr),* $(,)?) => {$(
        lists_of!(@one [$($generics)*] &[$row], $as_slice);
        lists_of!(@one [$($generics)*] Vec<$row>, $as_slice);
        lists_of!(@one [$($generics)*] &Vec<$row>, $as_slice);
        lists_of!(@one [const N: usize, $($generics)*] [$row; N], $as_slice);
        lists_of!(@one [const N: usize, $($generics)*] &[$row; N], $as_slice);
    )*};
    (@one [$($generics:tt)*] $list:ty, $as_slice:expr) => {
        impl<$($generics)*> IntoObservations for $list {
            fn into_observations(self) -> Result<Observations> {
                from_rows(self.iter().map($as_slice))
            }
        }
    };
}

lists_of!(
    [] f64 => std::slice::from_ref,
    [] Vec<f64> => Vec::as_slice,
    [] &[f64] => |row| &**row,
    [const M: usize] [f64; M] => |row| &row[..],
);
