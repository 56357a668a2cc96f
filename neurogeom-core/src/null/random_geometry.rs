//! Condition means redrawn at random.

use neurogeom_stats::DrawRng;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;

use super::NullModel;
use crate::numerics::{Scaler, axpy, dot, residuals, subtract_row, weighted_mean};
use crate::{Conditions, Matrix, Population, Result};

/// The null that conditions differ, but in a random geometry (Bernardi et al., Methods M6).
///
/// Condition means are redrawn from an isotropic Gaussian and rescaled to the data's total signal
/// variance. Each condition's noise cloud moves to its new mean, with its axes permuted
/// independently. Axes are permuted among the units of one session, since only they share trials.
/// Each time bin is drawn by itself.
///
/// ```
/// use neurogeom_core::{Geometry, null::RandomGeometry, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(20).trials(20).noise(0.2).generate()?;
/// let analysis = Geometry::by(["a", "b", "c"]).ccgp_null(RandomGeometry::new()).nulls(10);
/// let report = analysis.run(&population)?;
/// let ccgp = report.named("a").unwrap().ccgp();
/// assert!(ccgp.value() > 0.9 && ccgp.null().unwrap().mean() < 0.7);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RandomGeometry {
    z_score: bool,
}

impl Default for RandomGeometry {
    fn default() -> Self {
        Self { z_score: true }
    }
}

impl RandomGeometry {
    /// The model on z-scored units.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether units are z-scored first, so that "isotropic" means in z-scores.
    #[must_use]
    pub fn z_score(self, z_score: bool) -> Self {
        Self { z_score }
    }
}

impl NullModel for RandomGeometry {
    fn name(&self) -> &str {
        "random-geometry"
    }

    fn draw(
        &self,
        population: &Population,
        conditions: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population> {
        conditions.check_fits(population)?;
        conditions.check_trials(population, 1)?;
        let scaled = if self.z_score { &z_scored(population)? } else { population };
        let centres = (0..scaled.bin_count())
            .map(|bin| random_centres(&conditions.means_in(scaled, bin), rng));
        let centres: Vec<Matrix> = centres.collect();
        let mut first_unit = 0;
        scaled.map_activity(|index, session| {
            let labels = conditions.labels(index);
            let units = session.unit_count();
            let mut axes: Vec<Vec<usize>> = vec![(0..units).collect(); conditions.count()];
            for axes in axes.iter_mut() {
                axes.shuffle(rng);
            }
            let mut bins = Vec::new();
            for (bin, centres) in session.bins().iter().zip(&centres) {
                let noise = residuals(bin, labels, conditions.count());
                let permuted =
                    |trial: usize, unit: usize| noise[(trial, axes[labels[trial]][unit])];
                let mut trials = Matrix::build(labels.len(), units, permuted);
                for (trial, &condition) in trials.rows_mut().zip(labels) {
                    axpy(trial, 1.0, &centres.row(condition)[first_unit..]);
                }
                bins.push(trials);
            }
            first_unit += units;
            Ok(bins)
        })
    }
}

/// Each unit z-scored over all trials of its session, bin by bin.
pub(crate) fn z_scored(population: &Population) -> Result<Population> {
    population.map_activity(|_, session| Ok(session.bins().iter().map(Scaler::z_score).collect()))
}

/// Gaussian points with the same centre of mass and total variance as `means`.
fn random_centres(means: &Matrix, rng: &mut DrawRng) -> Matrix {
    let equal = vec![1.0; means.nrows()];
    let centred = |points: &Matrix| subtract_row(points, &weighted_mean(points, &equal));
    let spread = |points: &Matrix| dot(points.as_slice(), points.as_slice());
    let random =
        centred(&Matrix::build(means.nrows(), means.ncols(), |_, _| rng.sample(StandardNormal)));
    let scale = (spread(&centred(means)) / spread(&random).max(f64::MIN_POSITIVE)).sqrt();
    let centre = weighted_mean(means, &equal);
    Matrix::build(means.nrows(), means.ncols(), |c, unit| centre[unit] + scale * random[(c, unit)])
}
