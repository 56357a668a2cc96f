//! `axes`

use neurogeom_core::axes::{AxesReport, CodingAxes, ContextAxes, SelectionAxes};
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::groups::GroupComparison;

use crate::Result;
use crate::jobs::reports::{AxesJobReport, Measure, Scores};
use crate::jobs::{
    Activity, Bins, Comparable, Confounds, Context, Effort, Input, Needs, NullOptions, Rules, Seed,
    comparable_job, level_in, with_null,
};

options! {
    /// Find the direction that codes each variable, and the angles between them
    ///
    /// Angles are corrected for noise and have bootstrap intervals: 0° is one shared axis, and 90° two separate
    /// ones. With --bin, follows each variable's effect along its axis over time, on held-out trials.
    #[command(after_help = "Example:\n  neurogeom axes recording/ --window 0.2,0.6 --by \
     value,action --within context --plot axes.svg")]
    pub struct AxesJob {
        /// The trial variables; each has two values, or is a number
        #[arg(long, value_name = "A[,B]", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// Find each axis separately at each value of this variable
        #[arg(long, value_name = "VAR")]
        within: Option<String>,

        /// The value of --within at which the first variable is relevant; adds the sensory and selection axes
        /// of Barbosa et al.
        #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
        relevant: Option<String>,

        /// Resamples of the trials, for the intervals; 0 for none
        #[arg(long, value_name = "N")]
        bootstrap: usize = 1000,
    }
    groups {
        source: Input,
        bins: Bins,
        design: NullOptions,
        confounds: Confounds,
        random: Seed,
    }
}

impl AxesJob {
    /// The job for the axes of `variables`.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    fn selection(&self, activity: &Activity, seed: u64) -> Result<Option<ContextAxes>> {
        let Some(value) = &self.relevant else { return Ok(None) };
        let (Some(context), Some((stimulus, others))) = (&self.within, self.by.split_first())
        else {
            refuse!("‹relevant› needs ‹by› and ‹within›");
        };
        let analysis = SelectionAxes::of(stimulus)
            .relevant_when(context, level_in(&activity.population, context, value));
        Ok(Some(analysis.balance(others).seed(seed).run(&activity.population.z_scored())?))
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        self.confounds.check_apart_from(&self.by)?;
        rules.required(&["by"])?;
        rules.needs("relevant", "within")
    }
}

comparable_job!(AxesJob, "axes", "resamples", AxesJobReport);

impl Comparable for AxesJob {
    const SHOWS_EACH: bool = true;

    fn confounds(&self) -> &[String] {
        &self.confounds.regress_out
    }

    fn load(&self, context: &Context) -> Result<Activity> {
        let population = self.source.time_course(&Needs::everything_in(&self.bins), context)?;
        Ok(if self.bins.are_asked_for() { population } else { population.sum_bins() }.into())
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<AxesJobReport> {
        let mut analysis = with_null!(CodingAxes::of(&self.by), self.design)
            .sharding(context.sharding())
            .resamples(effort.nulls(self.bootstrap))
            .seed(effort.seed);
        if let Some(variable) = &self.within {
            analysis = analysis.within(variable);
        }
        let axes = analysis.progress(context.progress()).run(&activity.population)?;
        context.warn_all(axes.notes());
        let selection =
            if effort.is_reported() { self.selection(activity, effort.seed)? } else { None };
        context.warn_all(selection.iter().flat_map(ContextAxes::notes));
        Ok(AxesJobReport { axes, selection, units: activity.population.unit_labels() })
    }

    fn combined(
        &self,
        reports: &[&AxesJobReport],
        kind: Parts,
        _: &Context,
    ) -> Result<AxesJobReport> {
        let axes = AxesReport::combined(
            &reports.iter().map(|report| &report.axes).collect::<Vec<_>>(),
            kind,
        )?;
        Ok(AxesJobReport { axes, ..reports[0].clone() })
    }

    fn design(&self, activity: &Activity, comparison: GroupComparison) -> GroupComparison {
        // Strengths are per unit and free of noise, so neither size raises them.
        self.design
            .design(comparison)
            .conditions(activity.classes_among(&self.by).into_iter().chain(&self.within))
            .match_units(false)
            .match_trials(false)
    }

    fn scores(&self, report: &AxesJobReport) -> Result<Scores> {
        let axes = report.axes.axes().iter();
        Ok(Scores::new(
            None,
            axes.map(|axis| {
                Measure::new(format!("strength of {}", axis.name()), [axis.strength()])
                    .range(0.0, f64::MAX)
            }),
        ))
    }
}
