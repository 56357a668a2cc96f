//! The options of a Fisher-information analysis.

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_core::null::drift_note;
use neurogeom_core::{Conditions, Note, Population, Value};
use neurogeom_stats::{Fingerprint, Progress, Sharding, Silent, Streams, Tracker, memory};
use rayon::prelude::*;

use super::levels::{estimate, from_rows, usable_units, variance_curve};
use super::{
    BiasCorrected, BootstrapVariances, FisherEstimator, FisherReport, Pooling, Responses,
    SizeCurve, subsets,
};
use crate::error::{Error, Result, check_finite, require, single_session};

/// The subsets' unit indices must stay below about 2 GB.
const MOST_INDICES: usize = 1 << 28;

/// The linear Fisher information about a stimulus, and how much of it is redundant (Liu et al.).
///
/// - I_real = f′ᵀ Σ⁻¹ f′ is what a linear readout of the population can get.
/// - I_shuffle = Σᵢ f′ᵢ² / σᵢ² is what it would get if the units were independent.
/// - Redundancy is I_shuffle − I_real.
///
/// Several [`pair`](Self::pair)s of stimuli are pooled by inverse variance, with the same weights for both.
/// Units that are silent or duplicate another are left out, with a note.
///
/// ```
/// use neurogeom_info::{Fisher, model::GaussianPopulation};
///
/// let model = GaussianPopulation::new(10).limiting(0.1);
/// let report = Fisher::of("stimulus").run(&model.generate(&[(0.0, 2000), (1.0, 2000)])?)?;
/// assert!((report.real() / model.real()? - 1.0).abs() < 0.2);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Fisher {
    label: String,
    pairs: Vec<([Value; 2], f64)>,
    estimator: Arc<dyn FisherEstimator>,
    pooling: Pooling,
    subset_size: Option<usize>,
    subsets: usize,
    bootstrap: usize,
    seed: u64,
    sharding: Sharding,
    progress: Arc<dyn Progress>,
}

impl Fisher {
    /// The analysis of the trial variable `label`. Without a [`pair`](Self::pair) it must have two values,
    /// which are taken to be 1 apart.
    pub fn of(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            pairs: Vec::new(),
            estimator: Arc::new(BiasCorrected::new()),
            pooling: Pooling::Common,
            subset_size: None,
            subsets: 1000,
            bootstrap: 0,
            seed: 0,
            sharding: Sharding::default(),
            progress: Arc::new(Silent),
        }
    }

    /// Adds a stimulus level: two values of the label that are `dtheta` apart, such as −c, c and 2c.
    #[must_use]
    pub fn pair(mut self, first: impl Into<Value>, second: impl Into<Value>, dtheta: f64) -> Self {
        self.pairs.push(([first.into(), second.into()], dtheta));
        self
    }

    /// Sets the estimator; by default [`BiasCorrected`].
    #[must_use]
    pub fn estimator(self, estimator: impl FisherEstimator + 'static) -> Self {
        Self { estimator: Arc::new(estimator), ..self }
    }

    /// Sets how the levels are weighted.
    #[must_use]
    pub fn pooling(self, pooling: Pooling) -> Self {
        Self { pooling, ..self }
    }

    /// Averages over subsets of this many units, so that sessions of different size can be compared.
    #[must_use]
    pub fn subset_size(self, size: usize) -> Self {
        Self { subset_size: Some(size), ..self }
    }

    /// Sets the number of distinct random subsets; by default 1,000. If there are no more, all are used.
    #[must_use]
    pub fn subsets(self, subsets: usize) -> Self {
        Self { subsets, ..self }
    }

    /// Also finds variances from this many simulated experiments; see [`BootstrapVariances`].
    #[must_use]
    pub fn resamples(self, resamples: usize) -> Self {
        Self { bootstrap: resamples, ..self }
    }

    /// Sets the seed of subsets and bootstrap; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Computes one shard of the subsets and resamples, or takes them all from shards.
    #[must_use]
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Reports progress, counted in subsets, to an observer that may cancel.
    #[must_use]
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Runs the analysis, with any time axis summed.
    ///
    /// # Errors
    /// If the units come from separate sessions; the label or a value is unknown or used twice; there are too
    /// few trials for the units; every subset is singular; an option is out of range; or the observer cancels.
    pub fn run(&self, population: &Population) -> Result<FisherReport> {
        Ok(self.run_over_time(&population.sum_bins())?.remove(0))
    }

    /// A report per time bin.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_over_time(&self, population: &Population) -> Result<Vec<FisherReport>> {
        let notes = self.drift_notes(population);
        let in_bin =
            |bin| self.report(&self.levels(population, bin)?, self.subset_size, notes.clone());
        (0..population.bin_count()).map(in_bin).collect()
    }

    fn drift_notes(&self, population: &Population) -> Vec<Note> {
        let conditions = Conditions::new(population, [&self.label]).ok();
        conditions.and_then(|conditions| drift_note(population, &conditions)).into_iter().collect()
    }

    /// Information against population size. With no `sizes`, about ten are spread up to the
    /// [`subset_size`](Self::subset_size), or to all usable units.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_over_sizes(&self, population: &Population, sizes: &[usize]) -> Result<SizeCurve> {
        let levels = self.levels(&population.sum_bins(), 0)?;
        let most = self.subset_size.unwrap_or(usable_units(&levels, &mut Vec::new())?.len());
        let spread = (0..=10)
            .map(|step| most.saturating_mul(step).div_ceil(10).max(1))
            .dedup()
            .collect_vec();
        let sizes = if sizes.is_empty() { &spread } else { sizes };
        let notes = self.drift_notes(population);
        Ok(SizeCurve::new(
            sizes
                .iter()
                .map(|&size| self.report(&levels, Some(size), notes.clone()))
                .try_collect()?,
        ))
    }

    /// The reports of the half of the units with the higher `scores`, such as
    /// [stimulus d′](crate::units::UnitSensitivity::stimulus), and of the lower half. Of an odd number the middle
    /// unit is left out. Scores from the same trials inflate the higher half's information.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or unless there is one finite score per unit.
    pub fn run_on_halves(
        &self,
        population: &Population,
        scores: &[f64],
    ) -> Result<[FisherReport; 2]> {
        let count = single_session(population)?.unit_count();
        require(
            scores.len() == count,
            "the number of scores",
            scores.len(),
            format!("one per unit, {count}"),
        )?;
        check_finite("a score", scores)?;
        let order = (0..count).sorted_by(|&a, &b| scores[b].total_cmp(&scores[a])).collect_vec();
        let half = |units: &[usize]| {
            self.run(&population.filter_units(|unit| units.contains(&unit.index()))?)
        };
        Ok([half(&order[..count / 2])?, half(&order[count - count / 2..])?])
    }

    fn levels(&self, population: &Population, bin: usize) -> Result<Vec<Responses>> {
        single_session(population)?;
        let mut pairs = self.pairs.clone();
        if pairs.is_empty() {
            let conditions = Conditions::new(population, [&self.label])?;
            let values = conditions
                .as_slice()
                .iter()
                .filter_map(|condition| condition.get(&self.label).cloned())
                .collect_vec();
            let problem = |values: Vec<_>| {
                Error::InvalidData(format!(
                    "`{}` has {} value(s); name the pair to compare",
                    self.label,
                    values.len()
                ))
            };
            pairs.push((values.try_into().map_err(problem)?, 1.0));
        }
        if let Some((twice, _)) = pairs
            .iter()
            .flat_map(|(values, _)| values)
            .sorted()
            .tuple_windows()
            .find(|(a, b)| a == b)
        {
            return Err(Error::InvalidData(format!(
                "the stimulus {twice} is used twice, but the estimates must come from separate trials"
            )));
        }
        let trials = |value: &Value| {
            population
                .select_trials(&self.label, [value])
                .map(|part| part.sessions()[0].bins()[bin].clone())
        };
        let level = |([first, second], dtheta): &([Value; 2], f64)| {
            let mut responses = Responses::new(&trials(first)?, &trials(second)?, *dtheta)?;
            responses.labels = population.unit_labels();
            Ok(responses)
        };
        pairs.iter().map(level).collect()
    }

    fn report(
        &self,
        levels: &[Responses],
        size: Option<usize>,
        mut notes: Vec<Note>,
    ) -> Result<FisherReport> {
        let units = usable_units(levels, &mut notes)?;
        let size = size.unwrap_or(units.len());
        require(
            (1..=units.len()).contains(&size),
            "the subset size",
            size,
            format!("from 1 to the {} usable units", units.len()),
        )?;
        require(
            (1..=MOST_INDICES / size).contains(&self.subsets),
            "the number of subsets",
            self.subsets,
            format!("from 1 to {}", MOST_INDICES / size),
        )?;
        require(
            self.bootstrap != 1 && self.bootstrap <= 1_000_000,
            "the number of resamples",
            self.bootstrap,
            "0, or from 2 to 1000000",
        )?;
        let what = format_args!("{} subsets of {size} units", self.subsets);
        let most_kept = if size == units.len() { 1 } else { self.subsets };
        memory::require(&[most_kept, size], what, "ask for fewer subsets")
            .map_err(neurogeom_core::Error::from)?;
        let subsets = subsets::distinct(&units, size, self.subsets, self.seed);
        let [own_subsets, own_resamples] =
            [subsets.len(), self.bootstrap].map(|count| self.sharding.range(count).len());
        let tracker = Tracker::new(&*self.progress, own_subsets + subsets.len() * own_resamples);
        let describe = |fingerprint: &mut Fingerprint| {
            let trials = levels.iter().flat_map(Responses::trials);
            trials.fold(fingerprint.seed(self.seed).counts([size]), |fingerprint, trials| {
                fingerprint.numbers(trials.as_slice())
            });
        };
        let rows = |levels: &[Responses], subsets: &[Vec<usize>]| {
            estimate(&*self.estimator, self.pooling, levels, subsets, &tracker)
        };
        let own =
            self.sharding.draws(subsets.len(), describe, |range| rows(levels, &subsets[range]))?;
        let estimates = match from_rows(&own.concat(), &levels[0], &mut notes) {
            // A shard must not fail because its own subsets happen to be the singular ones.
            Err(_) if (1..subsets.len()).contains(&own_subsets) => {
                from_rows(&rows(levels, &subsets)?, &levels[0], &mut notes)
            }
            estimates => estimates,
        }?;
        let simulate = |draw| {
            let rng = &mut Streams::new(self.seed, "simulated experiment").draw(draw);
            let levels: Vec<Responses> =
                levels.iter().map(|level| level.simulated(rng)).try_collect()?;
            let estimates = from_rows(&rows(&levels, &subsets)?, &levels[0], &mut Vec::new())?;
            let report = FisherReport::new(&estimates, size, None, Vec::new());
            Ok([report.real(), report.shuffle()])
        };
        let simulated = self.sharding.draws(self.bootstrap, describe, |range| {
            range.into_par_iter().map(simulate).collect::<Result<Vec<_>>>().map(Vec::into_flattened)
        })?;
        let simulated: Vec<(f64, f64)> = simulated.concat().into_iter().tuples().collect();
        let bootstrap = (!simulated.is_empty()).then(|| BootstrapVariances::new(&simulated));
        let mut report = FisherReport::new(&estimates, size, bootstrap, notes);
        report.variance_curve = variance_curve(&*self.estimator, levels, size, report.real());
        Ok(report)
    }
}
