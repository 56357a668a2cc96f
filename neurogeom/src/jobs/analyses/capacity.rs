//! `capacity`

use neurogeom_core::Conditions;
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::groups::GroupComparison;
use neurogeom_manifold::{Capacity, CapacityReport, ManifoldShape};

use crate::Result;
use crate::jobs::reports::{Measure, Scores};
use crate::jobs::{
    Activity, Bins, Comparable, Confounds, Context, Effort, Input, NullOptions, Rules, Seed,
    comparable_job, with_null,
};

options! {
    /// Measure how many categories' clouds of trials the population could keep apart
    ///
    /// Manifold capacity is the number of such clouds, for each unit, that a linear readout can divide at random. It
    /// falls with their radius and their dimension. Read it against the same trials with null labels.
    #[command(after_help = "Example:\n  neurogeom capacity recording/ --window 0.2,0.6 --by context,value,action \
     --plot capacity.svg")]
    pub struct CapacityJob {
        /// The trial variables whose conditions are the manifolds
        #[arg(long, value_name = "A[,B]", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// The trials of each manifold (default: the fewest that any has)
        #[arg(long, value_name = "N")]
        points: Option<usize>,

        /// Gaussian vectors for each manifold; more lower the scatter between seeds
        #[arg(long, value_name = "N")]
        vectors: usize = 200,

        /// Also give the capacity without so many directions that the centres share; 0 for no such result (default:
        /// as many as leave them least correlated)
        #[arg(long, value_name = "K")]
        shared_directions: Option<usize>,

        /// Check the theory by simulation, which needs more units than manifolds over capacity
        #[arg(long)]
        simulate: bool,

        /// Null draws; 0 for none
        #[arg(long, value_name = "N")]
        nulls: usize = 40,
    }
    groups {
        source: Input,
        bins: Bins,
        design: NullOptions,
        confounds: Confounds,
        random: Seed,
    }
}

impl CapacityJob {
    /// The job for the conditions that `variables` form.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        self.confounds.check_apart_from(&self.by)?;
        rules.required(&["by"])
    }
}

comparable_job!(CapacityJob, "capacity", "draws", CapacityReport);

impl Comparable for CapacityJob {
    const POOLS: bool = true;

    fn confounds(&self) -> &[String] {
        &self.confounds.regress_out
    }

    fn load(&self, context: &Context) -> Result<Activity> {
        Activity::from(self.source.whole_or_course(&self.bins, context)?)
            .without_constant_bins(context)
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<CapacityReport> {
        let mut analysis = with_null!(Capacity::by(&self.by), self.design);
        let mut points = self.points;
        if !effort.is_reported() {
            // A half of the trials, which only measures their scatter, takes what it has.
            let conditions = Conditions::new(&activity.population, &self.by)?;
            let fewest = |session: usize| conditions.trials(session).iter().map(Vec::len).min();
            points = points.filter(|&points| {
                (0..conditions.session_count()).any(|own| fewest(own) >= Some(points))
            });
        }
        analysis = points.into_iter().fold(analysis, Capacity::points);
        let shared = if effort.is_reported() { self.shared_directions } else { Some(0) };
        Ok(shared
            .into_iter()
            .fold(analysis, Capacity::shared_directions)
            .draws(self.vectors)
            .simulate(self.simulate && effort.is_reported())
            .nulls(effort.nulls(self.nulls))
            .seed(effort.seed)
            .sharding(context.sharding())
            .progress(context.progress())
            .run(&activity.population)?)
    }

    fn warn_of(&self, report: &CapacityReport, context: &Context) {
        context.warn_all(report.notes());
    }

    fn combined(
        &self,
        reports: &[&CapacityReport],
        kind: Parts,
        _: &Context,
    ) -> Result<CapacityReport> {
        Ok(CapacityReport::combined(reports, kind)?)
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.design.design(comparison).conditions(&self.by)
    }

    fn testing_cost(&self) -> usize {
        self.nulls
    }

    fn scores(&self, report: &CapacityReport) -> Result<Scores> {
        let of = |name: &str, value: fn(&ManifoldShape) -> f64| {
            Measure::new(name, report.pooled().iter().map(value)).range(0.0, f64::MAX)
        };
        let capacity = Measure::of_course("capacity", report.course()).range(0.0, f64::MAX);
        let measures = [
            capacity,
            of("radius", ManifoldShape::radius),
            of("dimension", ManifoldShape::dimension),
        ];
        Ok(Scores::new(report.course().times(), measures))
    }
}
