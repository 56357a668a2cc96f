//! `subspace`

use neurogeom_core::Population;
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::subspace::{AreaPair, Cca, ReducedRank};

use crate::Result;
use crate::jobs::reports::{Measure, Scores, SubspaceJobReport};
use crate::jobs::{
    Activity, Bins, Comparable, Context, Effort, Filter, Input, Needs, NullOptions, Rules, Seed,
    comparable_job,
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
    /// fluctuations rather than at shared responses.
    #[command(after_help = "Example:\n  neurogeom subspace recording/ --source area=V1 --target \
     area=V2 --by stimulus --method rrr --plot subspace.svg")]
    pub struct SubspaceJob {
        /// The source's units
        #[arg(long, value_name = "VAR=A[,B]", required = true)]
        source: Option<Filter>,

        /// The target's units
        #[arg(long, value_name = "VAR=A[,B]", required = true)]
        target: Option<Filter>,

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
    }
    groups {
        recording: Input,
        bins: Bins,
        design: NullOptions,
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
        rules.only_for(&["pca"], "‹method cca›", self.method == SubspaceMethod::Cca)
    }
}

comparable_job!(SubspaceJob, "subspace", "folds", SubspaceJobReport);

impl Comparable for SubspaceJob {
    const SHOWS_EACH: bool = true;

    fn load(&self, context: &Context) -> Result<Activity> {
        let (source, target) = self.areas()?;
        let in_either = |all: Population| {
            let tables = || all.sessions().iter().map(|session| session.units());
            let (source, target) = (source.listed(tables())?, target.listed(tables())?);
            Ok(all.filter_units(|unit| source.accepts(unit) || target.accepts(unit))?)
        };
        Ok(self
            .recording
            .time_course(&Needs { bins: &self.bins, narrow: &in_either }, context)?
            .into())
    }

    fn analyse(
        &self,
        activity: &Activity,
        _: Effort,
        context: &Context,
    ) -> Result<SubspaceJobReport> {
        let (source, target) = self.areas()?;
        let population = &activity.population;
        let area = |filter: &Filter| -> Result<Population> {
            let wanted =
                filter.wanted(population.sessions().iter().map(|session| session.units()))?;
            Ok(population.select_units(&filter.variable, wanted)?)
        };
        let mut pair = AreaPair::new(&area(source)?, &area(target)?)?;
        if self.residuals || !self.by.is_empty() {
            pair = pair.residuals(&self.by)?;
        }
        pair = pair.null(self.design.label_null())?;
        if let Some(variable) = &self.design.group {
            pair = pair.group(variable)?;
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

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.design.design(comparison).conditions(&self.by)
    }

    fn scores(&self, report: &SubspaceJobReport) -> Result<Scores> {
        let measure = match report {
            SubspaceJobReport::Cca(report) => {
                Measure::new("first held-out correlation", report.held_out().first().copied())
            }
            SubspaceJobReport::ReducedRank(report) => Measure::new(
                "best held-out r2",
                report.performance().iter().copied().reduce(f64::max),
            ),
        };
        Ok(Scores::new(None, [measure]))
    }
}
