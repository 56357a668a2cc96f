//! `rdm`

use std::sync::Arc;

use itertools::Itertools;
use neurogeom_core::engine::{Combine, Decision, Parts, TrialDesign};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::null::Null;
use neurogeom_core::rsa::{
    Comparison, Crossnobis, Mahalanobis, Metric, ModelReport, ModelTest, Noise, Poisson, Rdm,
    RdmComparison, Rsa, Whitened,
};
use neurogeom_core::{FoldOrder, Note, Population, SpikeRecording, Window};
use neurogeom_spike::{Pairs, Span, SpikeDistance, TimingRsa};

use crate::Result;
use crate::jobs::reports::{Measure, ModelScore, RdmJobReport, Scores};
use crate::jobs::{
    Activity, Bins, Comparable, Compute, Confounds, Context, Effort, Input, Job, Needs,
    NullOptions, OutputPath, Pair, Report, Rules, Seed, Side, with_null,
};

choices! {
    /// A dissimilarity between conditions.
    pub enum RdmMetric {
        /// Distance between the condition means
        Euclidean,
        /// Its square, per unit
        Sqeuclidean,
        /// 1 - cosine
        Cosine,
        /// 1 - Pearson correlation
        Correlation,
        /// Squared distance in units of noise, per unit
        Mahalanobis,
        /// Cross-validated, and so unbiased, squared distance per unit
        Crossnobis,
        /// Divergence between Poisson counts; cross-validated with --partition
        Poisson,
        /// ISI-distance between trials, averaged over units
        Isi,
        /// SPIKE-distance between trials, averaged over units
        Spike,
    }
}

choices! {
    /// The noise that a distance is measured against.
    pub enum NoiseKind {
        /// Equal and independent
        Identity,
        /// Each unit's own variance
        Diagonal,
        /// Full, with correlations shrunk
        Shrinkage,
        /// Full, shrunk towards the identity
        LedoitWolf,
    }
}

choices! {
    /// A score of how alike two RDMs are.
    pub enum ComparisonKind {
        /// Rank correlation
        Spearman,
        /// Linear correlation
        Pearson,
        /// Rank correlation with ties broken at random
        RhoA,
        /// Kendall's rank correlation, which does not favour ties
        TauA,
        /// For measures with a meaningful zero
        Cosine,
        /// Cosine, allowing for the dependence between entries
        WhitenedCosine,
        /// Correlation, allowing for the dependence between entries
        WhitenedPearson,
    }
}

impl ComparisonKind {
    /// The comparison that it names.
    pub fn to_comparison(self) -> Box<dyn RdmComparison> {
        self.sendable()
    }

    fn sendable(self) -> Box<dyn RdmComparison + Send> {
        match self {
            Self::Spearman => Box::new(Comparison::Spearman),
            Self::Pearson => Box::new(Comparison::Pearson),
            Self::RhoA => Box::new(Comparison::RhoA),
            Self::TauA => Box::new(Comparison::TauA),
            Self::Cosine => Box::new(Comparison::Cosine),
            Self::WhitenedCosine => Box::new(Whitened::cosine()),
            Self::WhitenedPearson => Box::new(Whitened::pearson()),
        }
    }
}

options! {
    /// Compute a representational dissimilarity matrix, and compare it with a model
    #[command(after_help = "Example:\n  neurogeom rdm recording/ --window 0.1,0.4 --by \
     object,position --metric crossnobis --compare object --plot rdm.svg")]
    pub struct RdmJob {
        /// The trial variables whose combinations are the conditions
        #[arg(long, value_name = "A[,B]", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// The dissimilarity
        #[arg(long, value_enum)]
        metric: RdmMetric = RdmMetric::Euclidean,

        /// The trial variable whose values are independent folds (default: each condition's k-th trial)
        #[arg(long, value_name = "VAR")]
        partition: Option<String>,

        /// The noise covariance (default: shrinkage for mahalanobis, identity for crossnobis)
        #[arg(long, value_enum)]
        noise: Option<NoiseKind>,

        /// For isi and spike, also average over pairs of trials of one condition, as Zhang et al.'s code does
        #[arg(long)]
        pooled: bool,

        /// For isi and spike, the span in which trials were observed (default: around all spikes)
        #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
        observed: Option<Pair>,

        /// Save the matrix here; with --bin, bins x conditions x conditions
        #[arg(long, value_name = "FILE.npy")]
        out: Option<OutputPath>,

        /// A --by variable, or a file with a square matrix. Its header or first column names the conditions;
        /// without either they are in sorted order. Empty cells are left out
        #[arg(long, value_name = "MODEL", help_heading = "Model")]
        compare: Option<Side> => Source,

        /// How to score the model
        #[arg(long, value_enum, help_heading = "Model")]
        comparison: ComparisonKind = ComparisonKind::Spearman,

        /// Null draws; 0 for none
        #[arg(long, value_name = "N", help_heading = "Model")]
        nulls: usize = 1000,
    }
    groups {
        source: Input,
        bins: Bins,
        design: NullOptions,
        confounds: Confounds,
        random: Seed,
    }
}

impl RdmJob {
    /// The job for the conditions formed by crossing `variables`.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    pub(super) fn is_of_timing(&self) -> bool {
        matches!(self.metric, RdmMetric::Isi | RdmMetric::Spike)
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        self.confounds.check_apart_from(&self.by)?;
        rules.only_for(&["regress_out"], "dissimilarities of rates", !self.is_of_timing())?;
        rules.required(&["by"])?;
        let has_folds = matches!(self.metric, RdmMetric::Crossnobis | RdmMetric::Poisson);
        let has_noise = matches!(self.metric, RdmMetric::Crossnobis | RdmMetric::Mahalanobis);
        rules.only_for(&["partition"], "‹metric crossnobis› or poisson", has_folds)?;
        rules.only_for(&["noise"], "‹metric crossnobis› or mahalanobis", has_noise)?;
        rules.only_for(&["pooled", "observed"], "‹metric isi› or spike", self.is_of_timing())?;
        rules.ignored_without("comparison", "compare")?;
        rules.ignored_without("nulls", "compare")?;
        rules.ignored_without("null", "compare")?;
        rules.output(self.out.as_ref(), "npy")
    }

    pub(super) fn rate_analysis(&self) -> Rsa {
        let noise = self.noise.map(|noise| match noise {
            NoiseKind::Identity => Noise::Identity,
            NoiseKind::Diagonal => Noise::Diagonal,
            NoiseKind::Shrinkage => Noise::ShrinkToDiagonal,
            NoiseKind::LedoitWolf => Noise::ShrinkToIdentity,
        });
        let mut analysis = Rsa::by(&self.by);
        if let Some(variable) = &self.partition {
            analysis = analysis.partition(variable);
        }
        if matches!(
            self.design.label_null(),
            Null::Shuffle | Null::UnitShuffle | Null::MarkedBlocks
        ) {
            analysis = analysis.fold_order(FoldOrder::Random);
        }
        match self.metric {
            RdmMetric::Sqeuclidean => analysis.metric(Metric::SquaredEuclidean),
            RdmMetric::Cosine => analysis.metric(Metric::Cosine),
            RdmMetric::Correlation => analysis.metric(Metric::Correlation),
            RdmMetric::Mahalanobis => {
                analysis.metric(Mahalanobis::new().noise(noise.unwrap_or(Noise::ShrinkToDiagonal)))
            }
            RdmMetric::Crossnobis => {
                analysis.metric(Crossnobis::new().noise(noise.unwrap_or(Noise::Identity)))
            }
            RdmMetric::Poisson => {
                analysis.metric(Poisson::new().cross_validated(self.partition.is_some()))
            }
            RdmMetric::Euclidean | RdmMetric::Isi | RdmMetric::Spike => analysis,
        }
    }

    pub(super) fn timing_analysis(&self) -> Result<TimingRsa> {
        let mut analysis =
            TimingRsa::by(&self.by).pairs(if self.pooled { Pairs::Pooled } else { Pairs::Between });
        if self.metric == RdmMetric::Spike {
            analysis = analysis.metric(SpikeDistance::new());
        }
        if let Some(Pair(start, end)) = self.observed {
            analysis = analysis.observed(Span::new(start, end)?);
        }
        Ok(analysis)
    }

    /// An RDM for each bin of `population`: from the spikes in it for a timing metric, else from its activity.
    pub(super) fn matrices(
        &self,
        population: &Population,
        spikes: Option<&SpikeRecording>,
        context: &Context,
    ) -> Result<Vec<Rdm>> {
        Ok(match spikes {
            Some(spikes) => {
                let windows = population.times().unwrap_or_default();
                self.timing_analysis()?
                    .progress(context.progress())
                    .run_over_time(spikes, windows)?
            }
            None => self.rate_analysis().progress(context.progress()).run_over_time(population)?,
        })
    }

    fn test_model(
        &self,
        activity: &Activity,
        rdms: &[Rdm],
        effort: Effort,
        context: &Context,
    ) -> Result<Option<ModelScore>> {
        let Some(side) = &self.compare else { return Ok(None) };
        let limits = self.source.limits.to_limits();
        let (_, model) = super::model::model(side, rdms[0].conditions(), "by", limits, context)?;
        let mut test = with_null!(ModelTest::of(model), self.design)
            .comparison(Arc::<dyn RdmComparison + Send>::from(self.comparison.sendable()))
            .nulls(effort.nulls(self.nulls))
            .seed(effort.seed)
            .sharding(context.sharding())
            .progress(context.progress());
        if let Some(decision) = &activity.decision {
            test = test.decided(decision);
        }
        let population = &activity.population;
        let tested = match &activity.spikes {
            Some(spikes) => self.timing_analysis()?.test_model(
                &test,
                spikes,
                population.times().unwrap_or_default(),
                rdms,
            )?,
            None => test.run_on(&self.rate_analysis(), population, rdms)?,
        };
        let path = side.name();
        let short_name = path.file_name().filter(|_| path.is_file()).unwrap_or(path.as_os_str());
        let title = format!("{:?} against {}", self.comparison, short_name.display());
        Ok(Some(ModelScore::new(
            title,
            tested,
            self.bins.are_asked_for() && population.times().is_some(),
        )))
    }

    fn saved(&self, report: RdmJobReport, context: &Context) -> RdmJobReport {
        if let (Some(out), Some(array)) = (&self.out, report.to_array()) {
            context.saved(neurogeom_io::write_npy(out.path(), array.shape(), array.values()));
        }
        report
    }

    fn report(
        &self,
        rdms: Vec<Rdm>,
        times: Option<&[Window]>,
        model: Option<ModelScore>,
    ) -> Result<RdmJobReport> {
        let notes = Note::merged(rdms.iter().flat_map(Rdm::notes));
        Ok(RdmJobReport {
            measure: format!("{:?}", self.metric).to_lowercase(),
            mean: Rdm::mean(&rdms)?,
            model,
            course: times.into_iter().flatten().copied().zip(rdms).collect(),
            notes,
        })
    }
}

impl Job for RdmJob {
    const NAME: &'static str = "rdm";
    const STEPS: &'static str = "steps";
    const HAS_SHARDS: bool = true;
}

impl Compute for RdmJob {
    type Report = RdmJobReport;

    fn compute(&self, context: &Context) -> Result<RdmJobReport> {
        Ok(self.saved(self.compute_whole(context)?, context))
    }

    fn joined(&self, shards: &[&RdmJobReport], context: &Context) -> Result<RdmJobReport> {
        let report = self.combined(shards, Parts::Shards, context)?;
        self.warn_of(&report, context);
        Ok(report)
    }
}

impl Comparable for RdmJob {
    const SHOWS_EACH: bool = true;
    const POOLS: bool = true;

    fn confounds(&self) -> &[String] {
        &self.confounds.regress_out
    }

    fn load(&self, context: &Context) -> Result<Activity> {
        if self.is_of_timing() {
            let (spikes, window) = self.source.windowed_spikes(context)?;
            let counts = spikes.bin(&self.bins.within(window)?)?;
            return Ok(Activity { spikes: Some(spikes), ..counts.into() });
        }
        let population = self.source.time_course(&Needs::everything_in(&self.bins), context)?;
        let activity = Activity::from(if self.bins.are_asked_for() {
            population
        } else {
            population.sum_bins()
        });
        // A plain distance of 0 is a result, but nothing can be compared with it.
        if self.compare.is_some()
            || matches!(
                self.metric,
                RdmMetric::Cosine | RdmMetric::Correlation | RdmMetric::Mahalanobis
            )
        {
            return activity.without_constant_bins(context);
        }
        Ok(activity)
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<RdmJobReport> {
        let rdms = self.matrices(&activity.population, activity.spikes.as_ref(), context)?;
        let times = activity.population.times().filter(|_| self.bins.are_asked_for());
        let model = self.test_model(activity, &rdms, effort, context)?;
        self.report(rdms, times, model)
    }

    fn warn_of(&self, report: &RdmJobReport, context: &Context) {
        context.warn_all(&report.notes);
        context.warn_all(
            report.model().and_then(ModelScore::tested).map_or(&[][..], ModelReport::notes),
        );
    }

    fn decide(&self, activity: &Activity) -> Result<Option<Decision>> {
        let design = with_null!(TrialDesign::by(&self.by), self.design).within(&self.partition);
        Ok(Some(design.decide(&activity.population)?))
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        let comparison = self.design.design(comparison).conditions(&self.by);
        match self.partition.as_ref().filter(|_| self.design.group.is_none()) {
            Some(variable) => comparison.blocks(variable),
            None => comparison,
        }
    }

    /// The model's score, or without a model the mean dissimilarity.
    fn scores(&self, report: &RdmJobReport) -> Result<Scores> {
        let measure = match &report.model {
            Some(ModelScore { course: Some(course), .. }) => {
                Measure::of_course("model score", course)
            }
            Some(ModelScore { value: Some(value), p, .. }) => {
                Measure::tested("model score", *value, *p)
            }
            _ => {
                let mean = |rdm: Rdm| rdm.values().iter().sum::<f64>() / rdm.values().len() as f64;
                Measure::new("mean dissimilarity", report.per_bin().into_iter().map(mean))
            }
        };
        Ok(Scores::new(report.times().as_deref(), [measure]))
    }

    /// The mean RDM, and the mean score: the mean RDM's own would be that of a larger population.
    fn combined(
        &self,
        reports: &[&RdmJobReport],
        kind: Parts,
        _: &Context,
    ) -> Result<RdmJobReport> {
        let mut model = reports[0].model.clone();
        if let Some(model) = &mut model {
            let each = reports.iter().filter_map(|report| report.model()?.tested());
            *model = ModelScore::new(
                model.title.clone(),
                ModelReport::combined(&each.collect_vec(), kind)?,
                model.course.is_some(),
            );
        }
        if kind == Parts::Shards {
            return Ok(RdmJobReport { model, ..reports[0].clone() });
        }
        let subsets = reports.iter().map(|report| report.per_bin()).collect_vec();
        let mean_in =
            |bin: usize| Rdm::mean(&subsets.iter().map(|rdms| rdms[bin].clone()).collect_vec());
        let mean = self.report(
            (0..subsets[0].len()).map(mean_in).try_collect()?,
            reports[0].times().as_deref(),
            model,
        )?;
        Ok(RdmJobReport {
            notes: Note::merged(reports.iter().flat_map(|report| &report.notes)),
            ..mean
        })
    }
}
