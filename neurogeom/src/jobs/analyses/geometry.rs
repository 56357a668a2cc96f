//! `geometry`

use itertools::Itertools;
use neurogeom_core::Geometry;
use neurogeom_core::engine::{Combine, Decision, Parts};
use neurogeom_core::geometry::{Distance, GeometryCourse, GeometryReport, Score};
use neurogeom_core::groups::GroupComparison;

use crate::Result;
use crate::jobs::reports::{GeometryJobReport, Measure, Scores};
use crate::jobs::{
    Activity, Bins, Comparable, Confounds, Context, DecoderOptions, Effort, Input, Needs, Rules,
    Seed, comparable_job, with_validation,
};

options! {
    /// Find which task variables are represented abstractly
    ///
    /// Scores every balanced dichotomy of the conditions by decoding, cross-condition generalization
    /// (CCGP), parallelism and the abstraction index, each against a null model (Bernardi et al.).
    /// With --bin, follows the named dichotomies over time.
    #[command(after_help = "Example:\n  neurogeom geometry recording/ --window 0.2,0.6 --where \
     correct=1 --by context,value,action --plot geometry.svg")]
    pub struct GeometryJob {
        /// The trial variables whose combinations are the conditions
        #[arg(long, value_name = "A,B,C", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// Pass over combinations of the variables that never occur
        #[arg(long)]
        skip_empty: bool,

        /// Score at most this many dichotomies, as a seeded sample, besides the named ones
        #[arg(long, value_name = "N")]
        max_dichotomies: usize = 6435,

        /// Conditions per side that CCGP trains on (default: all but one)
        #[arg(long, value_name = "N")]
        ccgp_training: Option<usize>,

        /// Use Mahalanobis distances in the abstraction index
        #[arg(long)]
        mahalanobis: bool,
    }
    groups {
        source: Input,
        bins: Bins,
        decoding: DecoderOptions,
        confounds: Confounds,
        random: Seed,
    }
}

impl GeometryJob {
    /// The job for the conditions formed by crossing `variables`.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    fn variables(&self) -> impl Iterator<Item = &str> {
        self.by.iter().map(|name| name.trim())
    }

    fn analysis(&self, activity: &Activity, effort: Effort, context: &Context) -> Geometry {
        let mut analysis =
            with_validation!(Geometry::by(self.variables()), self, activity, effort, context)
                .decoder(self.decoding.checked_classifier())
                .train_on(self.decoding.train_on())
                .skip_empty_conditions(self.skip_empty)
                .max_dichotomies(self.max_dichotomies)
                .distance(if self.mahalanobis {
                    Distance::Mahalanobis
                } else {
                    Distance::Euclidean
                });
        if let Some(conditions) = self.ccgp_training {
            analysis = analysis.ccgp_training(conditions);
        }
        analysis
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["by"])?;
        self.confounds.check_apart_from(&self.by)?;
        self.decoding.classifier_rules(rules)
    }
}

comparable_job!(GeometryJob, "geometry", "fits", GeometryJobReport);

impl Comparable for GeometryJob {
    const POOLS: bool = true;

    fn load(&self, context: &Context) -> Result<Activity> {
        Ok(self.source.time_course(&Needs::everything_in(&self.bins), context)?.into())
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<GeometryJobReport> {
        let analysis = self.analysis(activity, effort, context);
        Ok(if self.bins.are_asked_for() {
            GeometryJobReport::OverTime(analysis.run_over_time(&activity.population)?)
        } else {
            GeometryJobReport::InWindow(analysis.run(&activity.population)?)
        })
    }

    fn warn_of(&self, report: &GeometryJobReport, context: &Context) {
        context.warn_all(match report {
            GeometryJobReport::InWindow(report) => report.notes(),
            GeometryJobReport::OverTime(report) => report.notes(),
        });
    }

    fn decide(&self, activity: &Activity) -> Result<Option<Decision>> {
        Ok(Some(
            self.analysis(activity, Effort::scores_only(), &Context::silent())
                .decide(&activity.population)?,
        ))
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.decoding.design(comparison).conditions(self.variables())
    }

    /// Three scores of each variable that is a dichotomy, and in one window the shattering dimensionality.
    fn scores(&self, report: &GeometryJobReport) -> Result<Scores> {
        let mut measures = Vec::new();
        let mut times = None;
        for name in self.variables() {
            let names = ["decoding", "CCGP", "parallelism"].map(|score| format!("{name} {score}"));
            let [decoding, ccgp, parallelism] = &names;
            if let Some(row) = report.in_window().and_then(|report| report.named(name)) {
                let tested = |name: &str, score: &Score| {
                    Measure::tested(name, score.value(), score.p_corrected())
                };
                measures.push(tested(decoding, row.decoding()).chance(0.5).range(0.0, 1.0));
                measures.push(tested(ccgp, row.ccgp()).chance(0.5).range(0.0, 1.0));
                measures.push(tested(parallelism, row.parallelism()).range(-1.0, 1.0));
            }
            if let Some(row) = report.over_time().and_then(|report| report.named(name)) {
                measures
                    .push(Measure::of_course(decoding, row.decoding()).chance(0.5).range(0.0, 1.0));
                measures.push(Measure::of_course(ccgp, row.ccgp()).chance(0.5).range(0.0, 1.0));
                measures.push(Measure::of_course(parallelism, row.parallelism()).range(-1.0, 1.0));
                times = row.decoding().times();
            }
        }
        if let Some(report) = report.in_window() {
            measures.push(
                Measure::new("shattering", [report.shattering()]).chance(0.5).range(0.0, 1.0),
            );
        }
        Ok(Scores::new(times, measures))
    }

    fn combined(
        &self,
        reports: &[&GeometryJobReport],
        kind: Parts,
        _: &Context,
    ) -> Result<GeometryJobReport> {
        let each = reports.iter().copied();
        Ok(if self.bins.are_asked_for() {
            GeometryJobReport::OverTime(GeometryCourse::combined(
                &each.filter_map(GeometryJobReport::over_time).collect_vec(),
                kind,
            )?)
        } else {
            GeometryJobReport::InWindow(GeometryReport::combined(
                &each.filter_map(GeometryJobReport::in_window).collect_vec(),
                kind,
            )?)
        })
    }

    fn testing_cost(&self) -> usize {
        self.decoding.nulls
    }
}
