//! `gating`

use neurogeom_core::axes::{GatingReport, OutputGating, SubpopulationTest};
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::groups::GroupComparison;
use neurogeom_stats::Stages;

use crate::Result;
use crate::jobs::reports::{GatingJobReport, Measure, Scores};
use crate::jobs::{
    Activity, Bins, Comparable, Context, Effort, Input, NullOptions, Pair, Rules, Seed,
    comparable_job, level_in, with_null,
};

options! {
    /// Find whether subpopulations pass a stimulus on in one context only
    ///
    /// Groups units by the context that lowers their activity before the stimulus. A group gates if it tells the
    /// responses apart more in its own context than random groups of units do (Barbosa et al.).
    #[command(after_help = "Example:\n  neurogeom gating recording/ --baseline -0.2,0 --window \
     0.2,0.6 --context context --response action --plot gating.svg")]
    pub struct GatingJob {
        /// The trial variable with the two contexts
        #[arg(long, value_name = "VAR")]
        context: String,

        /// The trial variable with the two responses, such as go and no-go
        #[arg(long, value_name = "VAR")]
        response: String,

        /// The response that is no-go. The output axis is then the paper's: go in one context against go in the other
        #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
        no_go: Option<String>,

        /// The times before the stimulus, in seconds; --window is the time of the stimulus
        #[arg(long, value_name = "START,END", allow_hyphen_values = true, required = true)]
        baseline: Option<Pair>,

        /// The false discovery rate at which units count as changed by the context
        #[arg(long, value_name = "RATE")]
        fdr: f64 = 0.05,

        /// Random groups of units; 0 for none
        #[arg(long, value_name = "N")]
        nulls: usize = 1000,
    }
    groups {
        source: Input,
        bins: Bins,
        design: NullOptions,
        random: Seed,
    }
}

impl GatingJob {
    /// The job for these two trial variables. It also needs a `baseline` and a `window`.
    pub fn of(response: impl Into<String>, context: impl Into<String>) -> Self {
        Self { response: response.into(), context: context.into(), ..Self::default() }
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["response", "context", "baseline"])
    }
}

comparable_job!(GatingJob, "gating", "groups", GatingJobReport);

impl Comparable for GatingJob {
    const SHOWS_EACH: bool = true;

    fn load(&self, context: &Context) -> Result<Activity> {
        let (Some(before), Some(during)) = (self.baseline, self.source.window) else {
            refuse!(
                "give the times before the stimulus with ‹baseline›, and those of the stimulus with ‹window›"
            );
        };
        require!(before.1 <= during.0, "‹baseline› must end by the time that ‹window› starts");
        // One reading serves both windows, so that they have the same trials.
        let both = Input { window: Some(Pair(before.0, during.1)), ..self.source.clone() };
        let [baseline, stimulus] = both.before_and_during(before, during, &self.bins, context)?;
        Ok(Activity { baseline: Some(baseline), ..stimulus.into() })
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<GatingJobReport> {
        let Some(baseline) = &activity.baseline else { refuse!("give ‹baseline›") };
        let test = with_null!(SubpopulationTest::of(&self.context), self.design);
        // This is quick beside the rest, so it has no steps of its own, but it can be stopped.
        let progress = Stages::new(context.progress(), 1).stage(0);
        let groups = test.rate(self.fdr).seed(effort.seed).run_observed(baseline, &progress)?;
        context.warn_all(groups.notes());
        let mut analysis = OutputGating::of(&self.response)
            .sharding(context.sharding())
            .nulls(effort.nulls(self.nulls))
            .seed(effort.seed);
        if let Some(value) = &self.no_go {
            analysis = analysis.no_go(level_in(&activity.population, &self.response, value));
        }
        let gating = analysis.progress(context.progress()).run(&activity.population, &groups)?;
        context.warn_all(gating.notes());
        Ok(GatingJobReport { groups, gating, units: baseline.unit_labels() })
    }

    fn combined(
        &self,
        reports: &[&GatingJobReport],
        kind: Parts,
        _: &Context,
    ) -> Result<GatingJobReport> {
        let gating = GatingReport::combined(
            &reports.iter().map(|report| &report.gating).collect::<Vec<_>>(),
            kind,
        )?;
        Ok(GatingJobReport { gating, ..reports[0].clone() })
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.design.design(comparison).conditions([&self.context, &self.response])
    }

    fn scores(&self, report: &GatingJobReport) -> Result<Scores> {
        let modulated = report.units.len() - report.groups.unmodulated().len();
        let share = modulated as f64 / report.units.len() as f64;
        Ok(Scores::new(None, [Measure::new("share of units modulated", [share]).range(0.0, 1.0)]))
    }
}
