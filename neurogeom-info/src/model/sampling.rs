//! The hierarchical Bayesian model of a two-choice orientation task.

use std::f64::consts::PI;
use std::sync::Arc;

use neurogeom_core::{Matrix, Population, Session, Table};
use neurogeom_stats::{DrawRng, Progress, Silent, Streams, Tracker, parallel};

use super::chain::{BINS, Hierarchy, UNITS};
use crate::error::{Result, require};

/// Perceptual decisions by neural sampling (Haefner, Berkes and Fiser, 2016), as Liu et al. use it.
///
/// A decision makes some of 64 gratings likely; each grating raises the prior mean of the 256 sensory units near its
/// orientation, by an amount δ; and the units explain a 32 × 32 image. Gibbs sampling runs through 100 states a trial.
/// The growing belief about the decision feeds back into the units, and so makes their information redundant. δ is
/// 0 before learning, 0.02 during it and 0.08 after it.
///
/// ```
/// use neurogeom_info::{Fisher, model::SamplingModel};
///
/// let population = SamplingModel::new(0.08).generate(&[10.0], 40)?;
/// let report = Fisher::of("contrast").pair(-10, 10, 20.0).subset_size(32).subsets(20).run(&population)?;
/// assert!(report.redundancy() > 0.0);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct SamplingModel {
    delta: f64,
    orientation: f64,
    misalignment: f64,
    seed: u64,
    progress: Arc<dyn Progress>,
}

impl SamplingModel {
    /// The model whose task prior has the strength δ, from 0 to 1.
    pub fn new(delta: f64) -> Self {
        Self { delta, orientation: 0.0, misalignment: 0.0, seed: 0, progress: Arc::new(Silent) }
    }

    /// Sets the first stimulus's orientation in radians; the second is at a right angle to it. The default, 0,
    /// is the paper's cardinal task, and π/4 its oblique one.
    #[must_use]
    pub fn orientation(self, orientation: f64) -> Self {
        Self { orientation, ..self }
    }

    /// Turns the task that the model has learnt away from the one that it is shown, by this angle in radians.
    #[must_use]
    pub fn misalignment(self, misalignment: f64) -> Self {
        Self { misalignment, ..self }
    }

    /// Sets the seed; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports progress, counted in trials, to an observer that may cancel.
    #[must_use]
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Simulates `trials` trials of each orientation at each contrast, in parallel.
    ///
    /// A unit's activity in each of 8 bins is the sum of its samples over 12 states, with no Poisson step. The trial
    /// variables are `orientation` and `choice`, each −1 or 1, and `contrast`, signed by the orientation. The unit
    /// variable `angle` is the preferred orientation in radians.
    ///
    /// # Errors
    /// If δ, an angle or a contrast is out of range, there are no trials or over 500,000, or the observer cancels.
    pub fn generate(&self, contrasts: &[f64], trials: usize) -> Result<Population> {
        let results = self.each_trial(contrasts, trials, Hierarchy::trial)?;
        let total = results.len();
        let contrast = |trial: usize| contrasts[trial / (2 * trials)];
        let sign = |second: bool| if second { 1.0 } else { -1.0 };
        let table = Table::new()
            .with("orientation", (0..total).map(|trial| sign(trial % 2 == 1)))?
            .with("contrast", (0..total).map(|trial| sign(trial % 2 == 1) * contrast(trial)))?
            .with("choice", results.iter().map(|result| sign(result.1)))?;
        let bins = (0..BINS)
            .map(|bin| Matrix::from_fn(total, UNITS, |trial, unit| results[trial].0[bin][unit]));
        let angles =
            Table::new().with("angle", (0..UNITS).map(|unit| PI * unit as f64 / UNITS as f64))?;
        Ok(Session::from_bins(bins.collect::<Result<_, _>>()?, table)?.with_units(angles)?.into())
    }

    /// The stimuli of the trials that [`generate`](Self::generate) simulates, as [`Kernel`](crate::behaviour::Kernel)
    /// takes them: one frame of the image's products with the fields of 16 evenly spaced orientations. The choice 1
    /// reports the second stimulus, by default π/2.
    ///
    /// # Errors
    /// As for [`generate`](Self::generate).
    pub fn energies(&self, contrasts: &[f64], trials: usize) -> Result<Vec<Matrix>> {
        let energies = self.each_trial(contrasts, trials, |_, input, _| {
            Matrix::from_fn(1, 16, |_, at| input[at * UNITS / 16])
        })?;
        Ok(energies.into_iter().collect::<Result<_, _>>()?)
    }

    /// Hands each trial's input to `respond`.
    fn each_trial<T: Send>(
        &self,
        contrasts: &[f64],
        trials: usize,
        respond: impl Fn(&Hierarchy, &[f64], &mut DrawRng) -> T + Sync,
    ) -> Result<Vec<T>> {
        require((0.0..=1.0).contains(&self.delta), "delta", self.delta, "from 0 to 1")?;
        contrasts.iter().try_for_each(|contrast| {
            require((0.0..=1000.0).contains(contrast), "a contrast", contrast, "from 0 to 1000")
        })?;
        let total = trials.saturating_mul(2 * contrasts.len());
        require(
            (1..=500_000).contains(&total),
            "the number of trials in all",
            total,
            "from 1 to 500000",
        )?;
        let learnt = self.orientation + self.misalignment;
        require(learnt.is_finite(), "the orientation plus the misalignment", learnt, "finite")?;
        let hierarchy = Hierarchy::new(self.delta, self.orientation, learnt)?;
        let tracker = Tracker::new(&*self.progress, total);
        parallel::try_map(0..total, |trial| {
            let rng = &mut Streams::new(self.seed, "sampling model").draw(trial);
            let input = hierarchy.input(trial % 2, contrasts[trial / (2 * trials)], rng);
            let result = respond(&hierarchy, &input, rng);
            tracker.advance(1)?;
            Ok(result)
        })
    }
}
