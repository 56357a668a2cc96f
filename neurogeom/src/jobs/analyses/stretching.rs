//! `stretching`

use neurogeom_core::Value;
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::groups::{GroupComparison, Subset};
use neurogeom_core::rsa::{Rdm, Stretching, StretchingReport};
use neurogeom_stats::PermutationResult;

use super::{RdmJob, RdmMetric};
use crate::Result;
use crate::jobs::reports::{Measure, Scores, StretchingJobReport, TaskFit};
use crate::jobs::{
    Activity, Bins, Comparable, Context, Effort, Input, Needs, NullOptions, Rules, Seed,
    comparable_job, level_named, with_null,
};

choices! {
    /// What a test of stretching exchanges between the two tasks.
    pub enum StretchingTest {
        /// Trials of the same stimulus, which suits units recorded together
        Trials,
        /// Each unit's two matrices; it takes units as independent
        Units,
    }
}

options! {
    /// Find whether a task stretches the stimulus dimension that it makes relevant
    ///
    /// Fits an attention weight to the dissimilarity matrix of each of two tasks (Zhang et al.). A weight above
    /// 0.5 means that the relevant dimension counts for more. The test asks whether the weight follows the task.
    #[command(after_help = "Example:\n  neurogeom stretching recording/ --window 0.1,0.4 --by \
     motion,colour --task context --plot stretching.svg")]
    pub struct StretchingJob {
        /// The two stimulus variables
        #[arg(long, value_name = "A,B", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// The trial variable that says which of the two tasks was done
        #[arg(long, value_name = "VAR")]
        task: String,

        /// The task in which the first stimulus variable is relevant (default: the task of that name)
        #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
        first_task: Option<String>,

        /// The dissimilarity; isi and spike use the timing of spikes
        #[arg(long, value_enum)]
        metric: RdmMetric = RdmMetric::Euclidean,

        /// What the null exchanges between the tasks
        #[arg(long, value_enum)]
        exchange: StretchingTest = StretchingTest::Trials,

        /// Permutations; 0 for none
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

impl StretchingJob {
    /// The job for two stimulus variables, and the trial variable that holds the task.
    pub fn of(
        first: impl Into<String>,
        second: impl Into<String>,
        task: impl Into<String>,
    ) -> Self {
        Self { by: vec![first.into(), second.into()], task: task.into(), ..Self::default() }
    }

    fn variables(&self) -> Result<[&String; 2]> {
        let [first, second] = &self.by[..] else {
            refuse!("‹by› names the two stimulus variables, but has {}", self.by.len());
        };
        Ok([first, second])
    }

    fn rdm_job(&self) -> RdmJob {
        RdmJob { design: self.design.clone(), ..RdmJob::of(&self.by).metric(self.metric) }
    }

    /// The value and the activity of each task, first that in which the first variable is relevant.
    fn tasks(&self, activity: &Activity) -> Result<[(Value, Activity); 2]> {
        let task = &self.task;
        let groups = GroupComparison::by(task).groups(&activity.population)?;
        let ([one, other], [one_part, other_part]) = (groups.values(), groups.whole()) else {
            refuse!(
                "`{task}` must have two values, but has {}; choose two with ‹where›",
                groups.values().len()
            );
        };
        let [variable, _] = self.variables()?;
        let first = level_named(self.first_task.as_ref().unwrap_or(variable), groups.values());
        let of = |value: &Value, part: &Subset| -> Result<_> {
            Ok((value.clone(), activity.part(part)?))
        };
        match first {
            first if first == *one => Ok([of(one, one_part)?, of(other, other_part)?]),
            first if first == *other => Ok([of(other, other_part)?, of(one, one_part)?]),
            _ => refuse!(
                "say with ‹first-task› in which `{task}` `{variable}` is relevant: {one} or {other}"
            ),
        }
    }

    fn per_unit(&self, task: &Activity) -> Result<Vec<Rdm>> {
        let rdms = self.rdm_job();
        Ok(match (&task.spikes, task.population.times()) {
            (Some(spikes), Some([window])) => {
                rdms.timing_analysis()?.run_per_unit(spikes, *window)?
            }
            _ => rdms.rate_analysis().run_per_unit(&task.population)?,
        })
    }

    fn test(
        &self,
        activity: &Activity,
        [(first_task, first), (_, second)]: &[(Value, Activity); 2],
        analysis: Stretching,
        context: &Context,
    ) -> Result<StretchingReport<PermutationResult>> {
        let rdms = self.rdm_job();
        let analysis = analysis.progress(context.progress());
        if self.exchange == StretchingTest::Units {
            return Ok(analysis.test_units(&self.per_unit(first)?, &self.per_unit(second)?)?);
        }
        if let (Some(spikes), Some([window])) = (&activity.spikes, activity.population.times()) {
            let timing = rdms.timing_analysis()?;
            return Ok(timing.test_stretching(&analysis, spikes, *window, &self.task, first_task)?);
        }
        Ok(analysis.test_trials(
            &activity.population,
            &self.task,
            first_task,
            &rdms.rate_analysis(),
        )?)
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["by", "task"])?;
        rules.only_for(
            &["null", "group"],
            "‹exchange trials›",
            self.exchange == StretchingTest::Trials,
        )
    }
}

comparable_job!(StretchingJob, "stretching", "steps", StretchingJobReport);

impl Comparable for StretchingJob {
    fn load(&self, context: &Context) -> Result<Activity> {
        self.variables()?;
        if !self.rdm_job().is_of_timing() {
            let needs = Needs::everything_in(&self.bins);
            return self
                .source
                .whole_and_course(&self.source.load(context)?, &needs, context)?
                .without_constant_bins(context);
        }
        let (spikes, window) = self.source.windowed_spikes(context)?;
        let bins = self.bins.within(window)?;
        let course = self.bins.are_asked_for().then(|| spikes.bin(&bins)).transpose()?;
        let whole = spikes.count(window)?;
        Ok(Activity { course, spikes: Some(spikes), ..whole.into() })
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<StretchingJobReport> {
        let variables = self.variables()?;
        let nulls = effort.nulls(self.nulls);
        let analysis = with_null!(Stretching::of(variables[0], variables[1]), self.design)
            .sharding(context.sharding())
            .nulls(nulls)
            .seed(effort.seed);
        let tasks = self.tasks(activity)?;
        let rdms = self.rdm_job();
        let fit = |own: usize| -> Result<TaskFit> {
            let (task, Activity { population, course, spikes, .. }) = &tasks[own];
            // The weight that is fitted is that of the variable named first.
            let relevant = Stretching::of(variables[own], variables[1 - own]);
            let rdm = rdms.matrices(population, spikes.as_ref(), context)?.remove(0);
            context.warn_all(rdm.notes());
            let mut weights = Vec::new();
            if let Some(binned) = course {
                for rdm in rdms.matrices(binned, spikes.as_ref(), context)? {
                    weights.push(relevant.attention(&rdm)?.weight());
                }
            }
            Ok(TaskFit {
                task: task.clone(),
                relevant: variables[own].clone(),
                attention: relevant.attention(&rdm)?,
                course: weights,
                rdm,
            })
        };
        let fits = [fit(0)?, fit(1)?];
        let tests =
            (nulls > 0).then(|| self.test(activity, &tasks, analysis, context)).transpose()?;
        context.warn_all(tests.iter().flat_map(StretchingReport::notes));
        let times = activity.course.as_ref().and_then(|course| course.times()).map(<[_]>::to_vec);
        Ok(StretchingJobReport { tasks: fits, times, tests })
    }

    fn combined(
        &self,
        reports: &[&StretchingJobReport],
        kind: Parts,
        _: &Context,
    ) -> Result<StretchingJobReport> {
        let tests: Option<Vec<_>> = reports.iter().map(|report| report.tests()).collect();
        let tests = tests.map(|each| StretchingReport::combined(&each, kind)).transpose()?;
        Ok(StretchingJobReport { tests, ..reports[0].clone() })
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.design.design(comparison).conditions(self.by.iter().chain([&self.task]))
    }

    fn scores(&self, report: &StretchingJobReport) -> Result<Scores> {
        let measure = |(index, task): (usize, &TaskFit)| {
            let name = format!("weight on {}", task.relevant);
            let measure = if task.course.is_empty() {
                Measure::tested(name, task.attention.weight(), report.p(index))
            } else {
                Measure::new(name, task.course.iter().copied())
            };
            measure.chance(0.5).range(0.0, 1.0)
        };
        Ok(Scores::new(report.times.as_deref(), report.tasks.iter().enumerate().map(measure)))
    }

    fn testing_cost(&self) -> usize {
        self.nulls
    }
}
