//! `fisher`

use itertools::Itertools;
use neurogeom_core::engine::Parts;
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{Population, Value};
use neurogeom_info::{
    BiasCorrected, CorrelationBlind, DecoderBound, Fisher, FisherReport, Naive, Pooling, SizeCurve,
};

use crate::Result;
use crate::jobs::reports::{FisherJobReport, Measure, Scores};
use crate::jobs::{
    Activity, Bins, Comparable, Confounds, Context, Effort, Input, Needs, NullOptions, Rules, Seed,
    comparable_job, level_named, with_null,
};

choices! {
    /// An estimator of Fisher information.
    pub enum EstimatorKind {
        /// Bias-corrected, with the exact variance
        Corrected,
        /// Bias-corrected, with the variance and the pooling weights of Liu et al.
        Paper,
        /// The plug-in estimate, which is too large
        Naive,
        /// A cross-validated lower bound, for more units than trials
        Decoder,
        /// What a readout that ignores correlations gets
        Blind,
    }
}

options! {
    /// Estimate linear Fisher information and its redundancy
    ///
    /// Gives I_real, I_shuffle (as if the units were independent) and their difference, for units that were
    /// recorded together (Liu et al.).
    #[command(after_help = "Example:\n  neurogeom fisher recording/ --window 0.05,0.45 --label \
     coherence --pair -0.1,0.1 --dtheta 0.2 --subset-size 30 --plot fisher.svg")]
    pub struct FisherJob {
        /// The trial variable that holds the stimulus
        #[arg(long, value_name = "VAR")]
        label: String,

        /// The two stimuli to compare; repeat to pool over levels (default: the label's only two values)
        #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
        pair: Vec<String>,

        /// The distance between the two stimuli; once, or once per pair (default: 1)
        #[arg(long, value_name = "D", allow_hyphen_values = true)]
        dtheta: Vec<f64>,

        /// Average over subsets of this many units
        #[arg(long, value_name = "N")]
        subset_size: Option<usize>,

        /// The number of distinct subsets
        #[arg(long, value_name = "K")]
        subsets: usize = 1000,

        /// How I_real is estimated
        #[arg(long, value_enum)]
        estimator: EstimatorKind = EstimatorKind::Corrected,

        /// Also find variances from this many simulated experiments
        #[arg(long, value_name = "N")]
        bootstrap: usize = 0,

        /// Also list information against population size, as --plot does
        #[arg(long)]
        curve: bool,
    }
    groups {
        source: Input,
        bins: Bins,
        design: NullOptions,
        confounds: Confounds,
        random: Seed,
    }
}

impl FisherJob {
    /// The job for the stimulus in the trial variable `label`.
    pub fn of(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// A level may hold a comma of its own, so each comma is tried.
    fn named_pairs(&self, population: &Population) -> Vec<Vec<Value>> {
        let levels = population.sessions()[0].trials().levels(&self.label).unwrap_or_default();
        let values = |pair: &String| {
            let halves = pair.match_indices(',').map(|(at, _)| [&pair[..at], &pair[at + 1..]]);
            let mut named =
                halves.map(|halves| halves.map(|half| level_named(half, &levels)).to_vec());
            let known = named.find(|values| values.iter().all(|value| levels.contains(value)));
            known.unwrap_or_else(|| pair.split(',').map(Value::parse).collect())
        };
        self.pair.iter().map(values).collect()
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        self.confounds.check_apart_from([&self.label])?;
        rules.required(&["label"])
    }

    fn trials_used(&self, population: Population) -> Result<Population> {
        if self.pair.is_empty() {
            return Ok(population);
        }
        Ok(population.select_trials(&self.label, self.named_pairs(&population).concat())?)
    }

    fn analysis(&self, population: &Population, seed: u64) -> Result<Fisher> {
        let mut pairs = self.named_pairs(population);
        if pairs.is_empty() {
            pairs.push(population.sessions()[0].trials().levels(&self.label)?);
        }
        require!(
            self.dtheta.len() <= 1 || self.dtheta.len() == pairs.len(),
            "give ‹dtheta› once, or once per ‹pair›"
        );
        let mut analysis =
            with_null!(Fisher::of(&self.label), self.design).subsets(self.subsets).seed(seed);
        for (index, pair) in pairs.iter().enumerate() {
            let [first, second] = &pair[..] else {
                refuse!(
                    "name two values of `{}` with ‹pair X,Y›; there are {} here",
                    self.label,
                    pair.len()
                );
            };
            let dtheta = self.dtheta.get(index).or(self.dtheta.first());
            analysis = analysis.pair(first, second, dtheta.copied().unwrap_or(1.0));
        }
        if let Some(size) = self.subset_size {
            analysis = analysis.subset_size(size);
        }
        Ok(match self.estimator {
            EstimatorKind::Corrected => analysis,
            EstimatorKind::Paper => analysis
                .estimator(BiasCorrected::new().printed_variance(true))
                .pooling(Pooling::OwnEstimates),
            EstimatorKind::Naive => analysis.estimator(Naive::new()),
            EstimatorKind::Decoder => analysis.estimator(DecoderBound::new()),
            EstimatorKind::Blind => analysis.estimator(CorrelationBlind::new()),
        })
    }
}

comparable_job!(FisherJob, "fisher", "subsets", FisherJobReport);

impl Comparable for FisherJob {
    const POOLS: bool = true;

    fn confounds(&self) -> &[String] {
        &self.confounds.regress_out
    }

    fn load(&self, context: &Context) -> Result<Activity> {
        let needs = Needs {
            narrow: &|population| self.trials_used(population),
            ..Needs::everything_in(&self.bins)
        };
        self.source
            .whole_and_course(&self.source.load(context)?, &needs, context)?
            .without_constant_bins(context)
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<FisherJobReport> {
        let population = &activity.population;
        let unsharded = self.analysis(population, effort.seed)?.progress(context.progress());
        let analysis = unsharded.clone().sharding(&effort.sharding_if_whole(context));
        let resamples = if effort.is_whole() { self.bootstrap } else { 0 };
        let whole = analysis.clone().resamples(resamples).run(population)?;

        let mut course = Vec::new();
        if let Some(binned) = &activity.course {
            let times = binned.times().unwrap_or_default().iter().copied();
            course = times.zip(analysis.run_over_time(binned)?).collect();
        }
        let curve = if effort.is_whole()
            && (self.curve || (context.wants_figure && context.sharding().is_part()))
        {
            Some(analysis.run_over_sizes(population, &[])?)
        } else {
            context.wants_figure.then(|| unsharded.run_over_sizes(population, &[])).transpose()?
        };
        Ok(FisherJobReport { whole, course, curve })
    }

    fn joins_sessions(&self) -> bool {
        false
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        let is_unbiased = matches!(self.estimator, EstimatorKind::Corrected | EstimatorKind::Paper);
        self.design
            .design(comparison)
            .conditions([&self.label])
            .match_units(self.subset_size.is_none())
            .match_trials(!is_unbiased)
            .draws(100)
    }

    fn scores(&self, report: &FisherJobReport) -> Result<Scores> {
        let (times, mut reports): (Vec<_>, Vec<_>) =
            report.course.iter().map(|(time, own)| (*time, own)).unzip();
        if reports.is_empty() {
            reports.push(&report.whole);
        }
        let measure = |name: &str, value: fn(&FisherReport) -> f64| {
            Measure::new(name, reports.iter().map(|own| value(own)))
        };
        let measures = [
            measure("real", FisherReport::real),
            measure("shuffle", FisherReport::shuffle),
            measure("redundancy", FisherReport::redundancy),
        ];
        Ok(Scores::new((!times.is_empty()).then_some(&times), measures))
    }

    fn warn_of(&self, report: &FisherJobReport, context: &Context) {
        context.warn_all(report.whole.notes());
    }

    fn combined(
        &self,
        reports: &[&FisherJobReport],
        kind: Parts,
        context: &Context,
    ) -> Result<FisherJobReport> {
        let is_of_shards = kind == Parts::Shards;
        require!(
            is_of_shards || (!self.curve && self.bootstrap == 0),
            "with ‹sample-units›, give several sizes in place of ‹curve›, and ‹resample› in place of ‹bootstrap›"
        );
        let combine = if is_of_shards { FisherReport::joined } else { FisherReport::pooled };
        let whole = combine(&reports.iter().map(|report| &report.whole).collect_vec())?;
        let mut course = Vec::new();
        for (bin, (time, _)) in reports[0].course.iter().enumerate() {
            let each = reports.iter().filter_map(|report| Some(&report.course.get(bin)?.1));
            course.push((*time, combine(&each.collect_vec())?));
        }
        let curves: Option<Vec<_>> = reports.iter().map(|report| report.curve()).collect();
        let curves = curves.filter(|_| is_of_shards && (self.curve || context.wants_figure));
        Ok(FisherJobReport {
            whole,
            course,
            curve: curves.map(|each| SizeCurve::joined(&each)).transpose()?,
        })
    }
}
