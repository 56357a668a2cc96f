//! The options of a Fisher-information analysis.

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_core::engine::{Exchange, TrialDesign};
use neurogeom_core::null::Null;
use neurogeom_core::{Conditions, Note, Population, Value};
use neurogeom_stats::{
    Fingerprint, Progress, Sharding, Silent, Streams, Tracker, memory, parallel,
};

use super::drawn::Drawn;
use super::levels::{ROW, estimate, from_rows, jackknifed, usable_units, variance_curve};
use super::{BiasCorrected, FisherEstimator, FisherReport, Pooling, Responses, SizeCurve, subsets};
use crate::error::{Error, Result, check_finite, require, single_session};

/// The subsets' unit indices must stay below about 2 GB.
const MOST_INDICES: usize = 1 << 28;
/// More blocks of trials than this are joined, to bound the work.
const MOST_BLOCKS: usize = 20;

/// The responses in one time bin.
struct Levels {
    all: Vec<Responses>,
    /// The same without each block of trials, if trials are not independent.
    replicates: Vec<Vec<Responses>>,
}

/// The linear Fisher information about a stimulus, and how much of it is redundant (Liu et al.).
///
/// - I_real = f′ᵀ Σ⁻¹ f′ is what a linear readout of the population can get.
/// - I_shuffle = Σᵢ f′ᵢ² / σᵢ² is what it would get if the units were independent.
/// - Redundancy is I_shuffle − I_real.
///
/// Several [`pair`](Self::pair)s of stimuli are pooled by inverse variance, with the same weights for both.
/// Units that are silent or duplicate another are left out, with a note.
///
/// Drift or groups add noise that the formulas do not know of. Where the [design](Null::Automatic) has them, the
/// jackknife over [blocks of trials](Exchange::blocks) removes that bias and gives the variances.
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
    null: Null,
    group: Option<String>,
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
            null: Null::Automatic,
            group: None,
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

    /// Also finds variances from this many simulated experiments; see
    /// [`BootstrapVariances`](super::BootstrapVariances).
    #[must_use]
    pub fn resamples(self, resamples: usize) -> Self {
        Self { bootstrap: resamples, ..self }
    }

    /// Sets the seed of subsets and bootstrap; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Says how trials may be exchanged: a shuffle takes them as independent. By default the design decides.
    #[must_use]
    pub fn null(self, null: Null) -> Self {
        Self { null, ..self }
    }

    /// Names the trial variable, such as a run, whose trials belong together.
    #[must_use]
    pub fn group(self, variable: impl Into<String>) -> Self {
        Self { group: Some(variable.into()), ..self }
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
        let exchange = self.exchange(population)?;
        let in_bin = |bin| {
            self.report(&self.replicated(population, &exchange, bin)?, self.subset_size, &exchange)
        };
        (0..population.bin_count()).map(in_bin).collect()
    }

    fn exchange(&self, population: &Population) -> Result<Exchange> {
        single_session(population)?;
        let mut design = TrialDesign::by([&self.label]).null(self.null.as_saved_in(&self.sharding));
        if let Some(group) = &self.group {
            design = design.group(group);
        }
        Ok(design.exchange(&self.trials_used(population)?)?)
    }

    fn trials_used(&self, population: &Population) -> Result<Population> {
        if self.pairs.is_empty() {
            return Ok(population.clone());
        }
        Ok(population
            .select_trials(&self.label, self.pairs.iter().flat_map(|(values, _)| values))?)
    }

    fn replicated(
        &self,
        population: &Population,
        exchange: &Exchange,
        bin: usize,
    ) -> Result<Levels> {
        let all = self.levels(population, bin)?;
        let mut replicates = Vec::new();
        // An estimator without a variance has no interval, and its bias is part of what it is.
        let has_variance = self.estimator.variance(&all[0], 1, 0.0).is_some();
        if let Some([blocks]) =
            exchange.blocks().filter(|_| has_variance && exchange.decision().choice().has_test())
        {
            let used = self.trials_used(population)?;
            for block in blocks.iter().map(|block| block % MOST_BLOCKS).sorted().dedup() {
                let rest = used
                    .filter_trials(|trial| blocks[trial.index()] % MOST_BLOCKS != block)
                    .map_err(Error::from);
                replicates.push(rest.and_then(|rest| self.levels(&rest, bin)).ok());
            }
        }
        let replicates = replicates.into_iter().collect::<Option<_>>().unwrap_or_default();
        Ok(Levels { all, replicates })
    }

    /// Information against population size. With no `sizes`, about ten are spread up to the
    /// [`subset_size`](Self::subset_size), or to all usable units.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_over_sizes(&self, population: &Population, sizes: &[usize]) -> Result<SizeCurve> {
        let summed = population.sum_bins();
        let exchange = self.exchange(&summed)?;
        let levels = self.replicated(&summed, &exchange, 0)?;
        let most = self.subset_size.unwrap_or(levels.usable_units(&mut Vec::new())?.len());
        let spread = (0..=10)
            .map(|step| most.saturating_mul(step).div_ceil(10).max(1))
            .dedup()
            .collect_vec();
        let sizes = if sizes.is_empty() { &spread } else { sizes };
        Ok(SizeCurve::new(
            sizes.iter().map(|&size| self.report(&levels, Some(size), &exchange)).try_collect()?,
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
        replicated: &Levels,
        size: Option<usize>,
        exchange: &Exchange,
    ) -> Result<FisherReport> {
        let levels = &replicated.all;
        let mut notes = exchange.decision().notes();
        let has_trials = |level: &Responses| {
            self.estimator.variance(level, size.unwrap_or(level.sd.len()), 0.0).is_some()
        };
        let fallback = Levels { all: levels.clone(), replicates: Vec::new() };
        let can_spare_a_block = replicated.replicates.iter().flatten().all(has_trials)
            && replicated
                .usable_units(&mut Vec::new())
                .is_ok_and(|units| units.len() >= size.unwrap_or(1));
        let replicated = if can_spare_a_block { replicated } else { &fallback };
        let has_test = exchange.decision().choice().has_test();
        let lacks_blocks = exchange.blocks().is_some() && replicated.replicates.is_empty();
        if has_test && lacks_blocks && has_trials(&levels[0]) {
            let caution = "there are no variances and no interval, because the trials are not independent, and too \
                           few to leave out a block of them; use fewer units";
            notes.push(Note::Caution(caution.into()));
        }
        let units = replicated.usable_units(&mut notes)?;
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
        let tracker = Tracker::new(
            &*self.progress,
            own_subsets * (1 + replicated.replicates.len()) + subsets.len() * own_resamples,
        );
        let describe = |fingerprint: &mut Fingerprint| {
            let trials = levels.iter().flat_map(Responses::trials);
            trials.fold(fingerprint.seed(self.seed).counts([size]), |fingerprint, trials| {
                fingerprint.numbers(trials.as_slice())
            });
        };
        let rows = |levels: &[Responses], subsets: &[Vec<usize>]| {
            estimate(&*self.estimator, self.pooling, levels, subsets, &tracker)
        };
        let corrected = |subsets: &[Vec<usize>]| -> Result<Vec<f64>> {
            let all = rows(levels, subsets)?;
            let replicates = replicated.replicates.iter().map(|levels| rows(levels, subsets));
            Ok(jackknifed(all, &replicates.collect::<Result<Vec<_>>>()?))
        };
        let in_rows = |values: Vec<f64>| values.chunks(ROW).map(<[f64]>::to_vec).collect();
        let own = self
            .sharding
            .rows(subsets.len(), ROW, describe, |range| corrected(&subsets[range]).map(in_rows))?;
        let labels = &levels[0].labels;
        let simulate = |draw| -> Result<Vec<f64>> {
            let rng = &mut Streams::new(self.seed, "simulated experiment").draw(draw);
            let levels: Vec<Responses> =
                levels.iter().map(|level| level.simulated(rng)).try_collect()?;
            let estimates = from_rows(&rows(&levels, &subsets)?, labels, &mut Vec::new())?;
            let report = FisherReport::new(&estimates, size, None, Vec::new());
            Ok(vec![report.real(), report.shuffle()])
        };
        let experiments = self
            .sharding
            .rows(self.bootstrap, 2, describe, |range| parallel::try_map(range, simulate))?;
        if self.bootstrap > 0 && exchange.blocks().is_some() {
            notes.push(Note::Caution(
                "simulated experiments have independent trials, so their variances are too \
             small here"
                    .into(),
            ));
        }
        // Every shard must find the same curve, so it is taken at the first subset.
        let first = estimate(
            &*self.estimator,
            self.pooling,
            levels,
            &subsets[..1],
            &Tracker::new(&Silent, 0),
        )?;
        let drawn = Drawn {
            units: size,
            labels: labels.clone(),
            subsets: own.concat(),
            experiments: experiments.concat(),
            variance_curve: variance_curve(&*self.estimator, levels, size, first[0]),
            blocks: Some(replicated.replicates.len()).filter(|&count| count > 0),
            drifts: exchange.decision().has_drift(),
            has_variances: has_test && !lacks_blocks,
            null_model: Some(exchange.decision().choice().clone()),
            notes,
        };
        if !self.sharding.is_part() {
            return drawn.report();
        }
        // A shard must not fail because it has no subsets, or only singular ones.
        let mut report = match drawn.report() {
            Ok(report) if !own.is_empty() => report,
            _ => Drawn { subsets: corrected(&subsets)?, ..drawn.clone() }.report()?,
        };
        report.unfinished = Some(drawn.into());
        Ok(report)
    }
}

impl Levels {
    /// The units that have noise of their own, whichever block is left out.
    fn usable_units(&self, notes: &mut Vec<Note>) -> Result<Vec<usize>> {
        usable_units(&self.all.iter().chain(self.replicates.iter().flatten()).collect_vec(), notes)
    }
}
