//! The scores of two matrices of conditions × units.

use std::f64::consts::FRAC_PI_2;

use faer::{Mat, MatRef};
use itertools::Itertools;
use neurogeom_core::decompositions::{singular_values, thin_r, thin_svd};
use neurogeom_core::{Error, Result, ToMatrix};
use neurogeom_stats::Tail;
use neurogeom_stats::numerics::dot;

/// How two representations are compared.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Metric {
    /// [`debiased_cka`] of these units.
    #[default]
    Cka,
    /// The same, of the areas that the units are a sample of (Chun et al., 2025). Each unit's product with itself is
    /// left out of H(X, X), which is then multiplied by N / (N − 1). The two must share no unit.
    CkaOfAreas,
    /// [`shape_distance`], with this α from 0 to 1.
    Shape(f64),
}

/// Centred kernel alignment without the bias of a small number of conditions (Song et al., 2012; Kornblith et al.,
/// 2019). It is 0 on average for unrelated matrices of conditions × units, and 1 for two that differ by a rotation and
/// a scale.
///
/// It is H(X, Y) / √(H(X, X) H(Y, Y)). For centred X and Y whose n rows have the squared norms p and q,
///
/// H(X, Y) = ‖XᵀY‖² − n p·q / (n − 2) + Σp Σq / ((n − 1)(n − 2)).
///
/// ```
/// let line = [[0.0], [1.0], [2.0], [4.0], [7.0]];
/// let turned = line.map(|[place]| [0.6 * place, -0.8 * place]);
/// assert!((neurogeom_manifold::debiased_cka(&line, &turned)? - 1.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_manifold::Error>(())
/// ```
///
/// # Errors
/// If they differ in their conditions, have fewer than 4, or one has no structure: all its distances are equal.
pub fn debiased_cka(
    first: &(impl ToMatrix + ?Sized),
    second: &(impl ToMatrix + ?Sized),
) -> Result<f64> {
    Metric::Cka.of(first, second)
}

/// The angle in radians between two matrices of conditions × units, after the best rotation (Williams et al., 2021). It
/// is a metric: arccos(‖XᵀY‖_nuclear / (‖X‖ ‖Y‖)), once each is centred and each of its singular values s is replaced
/// by α s + 1 − α. So α = 1 is the Procrustes distance, and α = 0 compares only the subspaces, as canonical
/// correlations do.
///
/// ```
/// let square = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];
/// let one_side = [[0.0], [0.0], [7.0], [7.0]];
/// assert!((neurogeom_manifold::shape_distance(&square, &one_side, 1.0)?.to_degrees() - 45.0).abs() < 1e-9);
/// # Ok::<(), neurogeom_manifold::Error>(())
/// ```
///
/// # Errors
/// If they differ in their conditions, have fewer than 3, one is constant, or `alpha` is not from 0 to 1.
pub fn shape_distance(
    first: &(impl ToMatrix + ?Sized),
    second: &(impl ToMatrix + ?Sized),
    alpha: f64,
) -> Result<f64> {
    Metric::Shape(alpha).of(first, second)
}

/// One matrix, ready to be compared.
#[derive(Debug, Clone)]
pub(super) struct Prepared {
    /// Centred, in no more coordinates than there are conditions.
    coordinates: Mat<f64>,
    squares: Vec<f64>,
    /// Its product with itself; 0 if it has no structure.
    pub(super) size: f64,
}

impl Metric {
    /// The score of two matrices of conditions × units.
    ///
    /// # Errors
    /// As for [`debiased_cka`] or [`shape_distance`].
    pub fn of(
        self,
        first: &(impl ToMatrix + ?Sized),
        second: &(impl ToMatrix + ?Sized),
    ) -> Result<f64> {
        let (first, second) = (first.to_matrix()?, second.to_matrix()?);
        if first.nrows() != second.nrows() {
            return Err(Error::InvalidData(format!(
                "the matrices have {} and {} conditions",
                first.nrows(),
                second.nrows()
            )));
        }
        self.check(first.nrows())?;
        let (first, second) = (self.prepare(first.as_faer())?, self.prepare(second.as_faer())?);
        if first.size == 0.0 || second.size == 0.0 {
            return Err(Error::InvalidData("a matrix has no structure to compare".into()));
        }
        Ok(self.value(self.cosine(&first, &second, None)?))
    }

    /// What it is called, in a table or on an axis.
    pub fn name(self) -> &'static str {
        if self.is_distance() { "shape distance" } else { "debiased CKA" }
    }

    /// Whether a small value means that two are alike.
    pub fn is_distance(self) -> bool {
        matches!(self, Self::Shape(_))
    }

    /// The least and the most that it can be.
    pub fn range(self) -> (f64, f64) {
        match self {
            Self::Cka => (-1.0, 1.0),
            Self::CkaOfAreas => (f64::MIN, f64::MAX),
            Self::Shape(_) => (0.0, FRAC_PI_2),
        }
    }

    pub(super) fn tail(self) -> Tail {
        if self.is_distance() { Tail::Lower } else { Tail::Upper }
    }

    pub(super) fn fewest_conditions(self) -> usize {
        if self.is_distance() { 3 } else { 4 }
    }

    pub(super) fn check(self, conditions: usize) -> Result<()> {
        let problem = match self {
            Self::Shape(alpha) if !(0.0..=1.0).contains(&alpha) => {
                format!("alpha is {alpha}, but must be from 0 to 1")
            }
            _ if conditions < self.fewest_conditions() => {
                format!(
                    "{} needs {} shared conditions, but there are {conditions}",
                    self.name(),
                    self.fewest_conditions()
                )
            }
            _ => return Ok(()),
        };
        Err(Error::InvalidData(problem))
    }

    pub(super) fn prepare(self, means: MatRef<'_, f64>) -> Result<Prepared> {
        const ROUNDING: f64 = 1e-12;
        let count = means.nrows() as f64;
        // Measured from its first row, a constant unit is 0 even in rounding.
        let offsets = means
            .col_iter()
            .map(|unit| unit.iter().map(|own| own - unit[0]).sum::<f64>() / count)
            .collect_vec();
        let centred = Mat::from_fn(means.nrows(), means.ncols(), |row, unit| {
            means[(row, unit)] - means[(0, unit)] - offsets[unit]
        });
        let mut coordinates = match centred.ncols() > centred.nrows() {
            true => thin_r(centred.transpose()).transpose().to_owned(),
            false => centred.clone(),
        };
        if let Self::Shape(alpha) = self
            && alpha < 1.0
        {
            let svd = thin_svd(coordinates.as_ref()).ok_or_else(unconverged)?;
            let sizes = svd.S().column_vector();
            let rank = sizes.iter().filter(|&&size| size > 1e3 * ROUNDING * sizes[0]).count();
            coordinates = Mat::from_fn(means.nrows(), rank.max(1), |row, axis| {
                if axis < rank {
                    svd.U()[(row, axis)] * (alpha * sizes[axis] + 1.0 - alpha)
                } else {
                    0.0
                }
            });
        }
        let squares = coordinates.row_iter().map(|row| row.squared_norm_l2()).collect_vec();
        let total: f64 = squares.iter().sum();
        let mut prepared = Prepared { coordinates, squares, size: total };
        if self.is_distance() {
            return Ok(prepared);
        }
        prepared.size = self.product(&prepared, &prepared, None)?;
        if self == Self::CkaOfAreas {
            let of_unit = |unit: faer::ColRef<'_, f64>| {
                let squares = unit.iter().map(|own| own * own).collect_vec();
                unbiased(unit.squared_norm_l2().powi(2), &squares, &squares)
            };
            let units = centred.ncols() as f64;
            prepared.size = (prepared.size - centred.col_iter().map(of_unit).sum::<f64>()) * units
                / (units - 1.0).max(1.0);
        }
        if prepared.size <= ROUNDING * total * total {
            prepared.size = 0.0;
        }
        Ok(prepared)
    }

    /// H, or the nuclear norm, with the second's conditions in this `order`.
    pub(super) fn product(
        self,
        first: &Prepared,
        second: &Prepared,
        order: Option<&[usize]>,
    ) -> Result<f64> {
        let row = |place: usize| order.map_or(place, |order| order[place]);
        let other = &second.coordinates;
        let cross = first.coordinates.transpose()
            * Mat::from_fn(other.nrows(), other.ncols(), |place, axis| other[(row(place), axis)]);
        if self.is_distance() {
            return Ok(singular_values(cross.as_ref()).ok_or_else(unconverged)?.iter().sum());
        }
        let squares = (0..other.nrows()).map(|place| second.squares[row(place)]).collect_vec();
        Ok(unbiased(cross.squared_norm_l2(), &first.squares, &squares))
    }

    /// The product over both sizes; 0 if either has no structure.
    pub(super) fn cosine(
        self,
        first: &Prepared,
        second: &Prepared,
        order: Option<&[usize]>,
    ) -> Result<f64> {
        let sizes = first.size.sqrt() * second.size.sqrt();
        Ok(if sizes > 0.0 { self.product(first, second, order)? / sizes } else { 0.0 })
    }

    pub(super) fn value(self, cosine: f64) -> f64 {
        if self.is_distance() { cosine.min(1.0).acos() } else { cosine }
    }
}

/// H from ‖XᵀY‖² and the rows' squared norms.
fn unbiased(plain: f64, p: &[f64], q: &[f64]) -> f64 {
    let n = p.len() as f64;
    plain - n * dot(p, q) / (n - 2.0)
        + p.iter().sum::<f64>() * q.iter().sum::<f64>() / ((n - 1.0) * (n - 2.0))
}

fn unconverged() -> Error {
    Error::InvalidData("a singular value decomposition did not converge".into())
}
