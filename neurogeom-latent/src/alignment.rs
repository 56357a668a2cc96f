//! How far the activity at one time lies in the subspace of another.

use std::fmt;

use faer::{Mat, MatRef};
use itertools::Itertools;
use neurogeom_core::decompositions::{singular_values, thin_q};
use neurogeom_core::{Conditions, Error, Population, Result, ToMatrix, Window};
use neurogeom_stats::{NullDistribution, Streams, Tail, parallel};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::algebra::{centred, principal_axes};
use crate::cells::{Cells, with_levels};
use crate::means::{Grouping, Trials};

/// Some centred samples, with their leading principal axes.
struct Subspace {
    samples: Mat<f64>,
    axes: Mat<f64>,
    /// The sum of squares along those axes, which no others of their number can exceed.
    most: f64,
}

impl Subspace {
    fn of(samples: MatRef<'_, f64>, dimensions: usize) -> Result<Self> {
        let samples = centred(samples.to_owned());
        let (squares, axes) = principal_axes(samples.as_ref(), dimensions)?;
        if dimensions == 0 || squares.len() < dimensions {
            return Err(Error::InvalidData(format!(
                "{dimensions} dimensions were asked for, but the samples have {}",
                squares.len()
            )));
        }
        Ok(Self { samples, axes, most: squares.iter().sum() })
    }

    fn pair(
        first: &(impl ToMatrix + ?Sized),
        second: &(impl ToMatrix + ?Sized),
        dimensions: usize,
    ) -> Result<[Self; 2]> {
        let (first, second) = (first.to_matrix()?, second.to_matrix()?);
        if first.ncols() != second.ncols() {
            return Err(Error::InvalidData(
                "the two sets of samples differ in their number of units".into(),
            ));
        }
        Ok([Self::of(first.as_faer(), dimensions)?, Self::of(second.as_faer(), dimensions)?])
    }

    fn share_along(&self, basis: MatRef<'_, f64>) -> f64 {
        (&self.samples * basis).squared_norm_l2() / self.most
    }
}

/// The variance of the samples `second` along so many principal axes of `first`, over that along as many of its own
/// (Elsayed et al., 2016). It is 1 for one subspace, and 0 for orthogonal ones. Both are samples × units.
///
/// ```
/// let along_x = [[1.0, 0.0], [-1.0, 0.0]];
/// let diagonal = [[1.0, 1.0], [-1.0, -1.0]];
/// assert!((neurogeom_latent::alignment_index(&along_x, &diagonal, 1)? - 0.5).abs() < 1e-12);
/// # Ok::<(), neurogeom_latent::Error>(())
/// ```
///
/// # Errors
/// If they differ in their units, or either has fewer dimensions.
pub fn alignment_index(
    first: &(impl ToMatrix + ?Sized),
    second: &(impl ToMatrix + ?Sized),
    dimensions: usize,
) -> Result<f64> {
    let [first, second] = Subspace::pair(first, second, dimensions)?;
    Ok(second.share_along(first.axes.as_ref()))
}

/// The angles in radians between the subspaces of so many principal axes of two sets of samples, smallest first.
///
/// # Errors
/// As [`alignment_index`].
pub fn principal_angles(
    first: &(impl ToMatrix + ?Sized),
    second: &(impl ToMatrix + ?Sized),
    dimensions: usize,
) -> Result<Vec<f64>> {
    let [first, second] = Subspace::pair(first, second, dimensions)?;
    let cosines = singular_values((first.axes.transpose() * &second.axes).as_ref());
    let cosines = cosines.ok_or_else(|| {
        Error::InvalidData("a singular value decomposition did not converge".into())
    })?;
    Ok(cosines.iter().map(|cosine| cosine.min(1.0).acos()).collect())
}

/// The [alignment index](alignment_index) of the differences between conditions in two windows, beside chance and what
/// noise allows. Units are used as given, so scale them first.
///
/// Chance is the index of random subspaces that follow the covariance of both windows (Elsayed et al., 2016). That null
/// is about geometry and draws no trials, so noise, which lowers the index, can put it below chance. The report
/// therefore also has the index between halves of the trials, to be read against the second window's index with itself.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Alignment {
    variables: Vec<String>,
    windows: [Window; 2],
    dimensions: usize,
    nulls: usize,
    seed: u64,
}

impl Alignment {
    /// Of the conditions of these trial `variables` in the `second` window, with their subspace in the `first`.
    pub fn between(
        first: Window,
        second: Window,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            windows: [first, second],
            dimensions: 10,
            nulls: 1000,
            seed: 0,
        }
    }

    /// Sets the subspaces' dimensions; by default 10.
    pub fn dimensions(self, dimensions: usize) -> Self {
        Self { dimensions, ..self }
    }

    /// Sets the number of random subspaces; by default 1,000.
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the seed; by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the analysis.
    ///
    /// # Errors
    /// If a variable is unknown, a window holds no bin, or the means in one have too few dimensions.
    pub fn run(&self, population: &Population) -> Result<AlignmentReport> {
        let levelled = with_levels(population.clone(), &self.variables, &mut Vec::new())?;
        let conditions = Conditions::new(&levelled, &self.variables)?;
        let cells =
            Cells::of(levelled.sessions(), &self.variables, levelled.sessions().len().div_ceil(2))?;
        let bins_in = |window: Window| {
            population
                .times()
                .unwrap_or_default()
                .iter()
                .positions(|bin| window.contains(bin.centre()))
                .collect_vec()
        };
        let [first, second] = self.windows.map(bins_in);
        if first.is_empty() || second.is_empty() || cells.count() < 2 {
            return Err(Error::InvalidData(
                "an alignment needs two conditions, and a time bin in each window".into(),
            ));
        }
        let differences = cells.differences();
        let grouping = Grouping::new(cells, &levelled, &conditions)?;
        let means = |trials: &Trials, bins: &[usize]| {
            differences.part_of(grouping.means(&levelled, trials, bins).as_ref())
        };
        let subspace = |trials: &Trials, bins: &[usize]| {
            Subspace::of(means(trials, bins).as_ref(), self.dimensions)
        };
        let all = Trials::all(&conditions);
        let halves = all.halves(&grouping);
        let across_halves = |bins: &[usize]| -> Result<f64> {
            let one_way = |from: usize| {
                Ok::<_, Error>(
                    subspace(&halves[1 - from], &second)?
                        .share_along(subspace(&halves[from], bins)?.axes.as_ref()),
                )
            };
            Ok((one_way(0)? + one_way(1)?) / 2.0)
        };

        let target = subspace(&all, &second)?;
        let (squares, axes) = principal_axes(
            means(&all, &first.iter().chain(&second).copied().sorted().dedup().collect_vec())
                .as_ref(),
            usize::MAX,
        )?;
        let random_index = |draw: usize| {
            let rng = &mut Streams::new(self.seed, "random subspaces").draw(draw);
            let weights = Mat::from_fn(squares.len(), self.dimensions, |axis, _| {
                squares[axis].sqrt() * rng.sample::<f64, _>(StandardNormal)
            });
            target.share_along((&axes * thin_q(weights.as_ref())).as_ref())
        };
        neurogeom_stats::memory::require(&[self.nulls], "the random subspaces", "use fewer")?;
        let draws: Vec<f64> = parallel::map(0..self.nulls, random_index);
        Ok(AlignmentReport {
            index: target.share_along(subspace(&all, &first)?.axes.as_ref()),
            held_out: across_halves(&first)?,
            ceiling: across_halves(&second)?,
            null: (self.nulls > 0).then(|| NullDistribution::new(draws)).transpose()?,
        })
    }
}

/// The result of [`Alignment::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AlignmentReport {
    index: f64,
    held_out: f64,
    ceiling: f64,
    null: Option<NullDistribution>,
}

impl AlignmentReport {
    /// The index of the means of all trials.
    pub fn index(&self) -> f64 {
        self.index
    }

    /// The index with the subspace from one half of the trials, and the variance from the other.
    pub fn held_out(&self) -> f64 {
        self.held_out
    }

    /// The same for the second window with itself: what one subspace would give under this noise.
    pub fn ceiling(&self) -> f64 {
        self.ceiling
    }

    /// The indices of random subspaces.
    pub fn null(&self) -> Option<&NullDistribution> {
        self.null.as_ref()
    }

    /// The share of random subspaces that overlap as little or less.
    pub fn share_below(&self) -> Option<f64> {
        self.null()?.p_value(self.index, Tail::Lower).ok()
    }
}

impl fmt::Display for AlignmentReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "The alignment index is {:.3}", self.index)?;
        if let Some(null) = self.null() {
            write!(f, ", and that of random subspaces {:.3} ± {:.3}", null.mean(), null.sd())?;
        }
        write!(
            f,
            ". Between halves of the trials it is {:.3}, and noise allows {:.3}.",
            self.held_out, self.ceiling
        )
    }
}
