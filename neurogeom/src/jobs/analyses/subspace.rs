//! `subspace`

use neurogeom_core::Population;
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::subspace::{AreaPair, Cca, LagReport, LaggedCca, ReducedRank};

use crate::Result;
use crate::jobs::reports::{Measure, Scores, SubspaceJobReport};
use crate::jobs::{
    Activity, Bins, Comparable, Confounds, Context, Effort, Filter, Input, Needs, NullOptions,
    Rules, Seed, comparable_job,
};

choices! {
    /// A way to find what two areas share.
    pub enum SubspaceMethod {
        /// Canonical correlation analysis
        Cca,
        /// Reduced-rank regression of the target on the source
        Rrr,
    }
}

options! {
    /// Find the activity that two simultaneously recorded areas share
    ///
    /// Each time bin of each trial is a sample. Give --by or --residuals to look at trial-to-trial
    /// fluctuations rather than at shared responses. With --lags, finds when the areas vary together, and which leads.
    #[command(after_help = "Example:\n  neurogeom subspace recording/ --source area=V1 --target \
     area=V2 --by stimulus --method rrr --plot subspace.svg")]
    pub struct SubspaceJob {
        /// The source's units
        #[arg(long, value_name = "VAR=A[,B]", required = true)]
        source: Option<Filter>,

        /// The target's units
        #[arg(long, value_name = "VAR=A[,B]", required = true)]
        target: Option<Filter>,

        /// More conditions on the source's units.
        #[arg(skip)]
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        source_also: Vec<Filter>,

        /// More conditions on the target's units.
        #[arg(skip)]
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        target_also: Vec<Filter>,

        /// The analysis
        #[arg(long, value_enum)]
        method: SubspaceMethod = SubspaceMethod::Cca,

        /// Subtract the mean of each time bin in each condition of these trial variables
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        by: Vec<String>,

        /// Subtract the mean of each time bin
        #[arg(long)]
        residuals: bool,

        /// Keep this many principal components of each area (cca only)
        #[arg(long, value_name = "N")]
        pca: Option<usize>,

        /// Add this multiple of the mean variance to each unit's variance
        #[arg(long)]
        ridge: f64 = 0.0,

        /// Cross-validation folds, of consecutive trials
        #[arg(long, value_name = "K")]
        folds: usize = 10,

        /// Correlate the areas in each time bin, at lags of up to so many seconds; 0 follows them over time alone
        #[arg(long, value_name = "MAX")]
        lags: Option<f64>,

        /// Null draws of --lags
        #[arg(long, value_name = "N")]
        nulls: usize = 200,
    }
    groups {
        recording: Input,
        bins: Bins,
        design: NullOptions,
        confounds: Confounds,
        random: Seed,
    }
}

impl SubspaceJob {
    /// The job for the units that two filters choose.
    pub fn between(source: Filter, target: Filter) -> Self {
        Self { source: Some(source), target: Some(target), ..Self::default() }
    }

    fn areas(&self) -> Result<(&Filter, &Filter)> {
        let (Some(source), Some(target)) = (&self.source, &self.target) else {
            refuse!("give ‹source› and ‹target›")
        };
        Ok((source, target))
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["source", "target"])?;
        rules.ignored_without("nulls", "lags")?;
        rules.exclusive(&["lags", "ridge"])?;
        rules.exclusive(&["lags", "folds"])?;
        rules.only_for(&["pca", "lags"], "‹method cca›", self.method == SubspaceMethod::Cca)
    }
}

comparable_job!(SubspaceJob, "subspace", "folds", SubspaceJobReport);

impl Comparable for SubspaceJob {
    const SHOWS_EACH: bool = true;

    fn confounds(&self) -> &[String] {
        &self.confounds.regress_out
    }

    fn load(&self, context: &Context) -> Result<Activity> {
        let (source, target) = self.areas()?;
        let in_either = |all: Population| {
            let tables = || all.sessions().iter().map(|session| session.units());
            let (source, target) = (source.listed(tables())?, target.listed(tables())?);
            Ok(all.filter_units(|unit| source.accepts(unit) || target.accepts(unit))?)
        };
        Ok(self
            .recording
            .time_course(
                &Needs { narrow: &in_either, ..Needs::everything_in(&self.bins) },
                context,
            )?
            .into())
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<SubspaceJobReport> {
        let (source, target) = self.areas()?;
        let population = &activity.population;
        let area = |first: &Filter, more: &[Filter]| -> Result<Population> {
            std::iter::once(first)
                .chain(more)
                .try_fold(population.clone(), |area, filter| filter.units_of(&area))
        };
        let mut pair =
            AreaPair::new(&area(source, &self.source_also)?, &area(target, &self.target_also)?)?;
        if self.residuals || !self.by.is_empty() {
            pair = pair.residuals(&self.by)?;
        }
        pair = pair.null(self.design.label_null())?;
        if let Some(variable) = &self.design.group {
            pair = pair.group(variable)?;
        }
        if let Some(longest) = self.lags {
            let mut analysis =
                LaggedCca::up_to(longest).nulls(effort.nulls(self.nulls)).seed(effort.seed);
            if let Some(components) = self.pca {
                analysis = analysis.pca(components);
            }
            let report =
                analysis.sharding(context.sharding()).progress(context.progress()).run(&pair)?;
            context.warn_all(report.notes());
            return Ok(SubspaceJobReport::Lags(report.into()));
        }
        if self.method == SubspaceMethod::Rrr {
            let report = ReducedRank::new()
                .ridge(self.ridge)
                .folds(self.folds)
                .progress(context.progress())
                .run(&pair)?;
            context.warn_all(report.notes());
            return Ok(SubspaceJobReport::ReducedRank(report));
        }
        let mut analysis = Cca::new().ridge(self.ridge).folds(self.folds);
        if let Some(components) = self.pca {
            analysis = analysis.pca(components);
        }
        let report = analysis.progress(context.progress()).run(&pair)?;
        context.warn_all(report.notes());
        Ok(SubspaceJobReport::Cca(report))
    }

    fn combined(
        &self,
        reports: &[&SubspaceJobReport],
        kind: Parts,
        _: &Context,
    ) -> Result<SubspaceJobReport> {
        let lagged: Option<Vec<&LagReport>> = reports.iter().map(|report| report.lags()).collect();
        match lagged {
            Some(parts) => Ok(SubspaceJobReport::Lags(LagReport::combined(&parts, kind)?.into())),
            None if kind == Parts::Shards => Ok(reports[0].clone()),
            None => refuse!(
                "units of different sessions were not recorded together; give ‹each session›"
            ),
        }
    }

    fn joins_sessions(&self) -> bool {
        false
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.design.design(comparison).conditions(&self.by)
    }

    fn scores(&self, report: &SubspaceJobReport) -> Result<Scores> {
        let measure = match report {
            SubspaceJobReport::Lags(report) => {
                let width = report.lags().len();
                let over_lags = report
                    .correlations()
                    .chunks(width)
                    .map(|row| row.iter().sum::<f64>() / width as f64);
                let measure =
                    Measure::new("correlation, mean over the lags", over_lags).range(0.0, 1.0);
                return Ok(Scores::new(Some(report.times()), [measure]));
            }
            SubspaceJobReport::Cca(report) => {
                Measure::new("first held-out correlation", report.held_out().first().copied())
                    .range(-1.0, 1.0)
            }
            SubspaceJobReport::ReducedRank(report) => Measure::new(
                "best held-out r2",
                report.performance().iter().copied().reduce(f64::max),
            ),
        };
        Ok(Scores::new(None, [measure]))
    }
}
