//! `trajectories`

use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{Population, Window};
use neurogeom_latent::{Alignment, AlignmentReport, Method, Trajectories, TrajectoryReport};

use crate::Result;
use crate::jobs::reports::{Measure, Scores, TrajectoriesJobReport};
use crate::jobs::{
    Activity, Bins, Comparable, Confounds, Context, Effort, Filter, Input, Needs, NullOptions,
    OutputPath, Pair, Rules, Seed, comparable_job, level_in, with_null,
};

choices! {
    /// How the axes of trajectories are found.
    pub enum TrajectoryMethod {
        /// Principal components of the condition means
        Pca,
        /// An axis for each variable, by regression (targeted dimensionality reduction); variables may be continuous
        Regression,
        /// Demixed principal components, each of one variable, one interaction, or time
        Demixed,
        /// The sensory and selection axes of the first variable, with the second as its context
        Selection,
    }
}

options! {
    /// Follow each condition over time along a few axes
    ///
    /// What is drawn comes from trials that the axes were not fitted to. Each component has its share of the variance
    /// on those trials, beside what noise would give, and the times at which it carries its variable.
    #[command(after_help = "Example:\n  neurogeom trajectories recording/ --window -0.2,0.6 --bin 0.05 --by \
     context,value --method demixed --plot trajectories.svg")]
    pub struct TrajectoriesJob {
        /// The trial variables
        #[arg(long, value_name = "A[,B]", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// How the axes are found
        #[arg(long, value_enum)]
        method: TrajectoryMethod = TrajectoryMethod::Pca,

        /// The components to keep (default: 6, or 12 demixed ones); for regression, those that denoise it (default: 12)
        #[arg(long, value_name = "N")]
        components: Option<usize>,

        /// The ridge of demixed components; above 0, the noise of single trials is penalised too (default: by
        /// cross-validation)
        #[arg(long, value_name = "L")]
        ridge: Option<f64>,

        /// For selection axes, the value of the second variable at which the first is relevant
        #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
        relevant: Option<String>,

        /// Use the activity as it is, without z-scoring each unit
        #[arg(long)]
        no_z_score: bool,

        /// Fit the axes to these trials, and project the others too (repeatable)
        #[arg(long, value_name = "VAR=A[,B]")]
        fit_where: Vec<Filter>,

        /// Fit the axes to these times, and project all
        #[arg(long, value_name = "START,END", allow_hyphen_values = true)]
        fit_window: Option<Pair>,

        /// Draw a line for each condition of these of the variables (default: all, or for regression the first two)
        #[arg(long, value_name = "A[,B]", value_delimiter = ',')]
        show: Vec<String>,

        /// Mark these times in the figure, in seconds (default: 0)
        #[arg(long, value_name = "T[,T]", value_delimiter = ',', allow_hyphen_values = true)]
        events: Vec<f64>,

        /// Give the alignment index of these times with the principal components of --fit-window
        #[arg(long, value_name = "START,END", allow_hyphen_values = true)]
        overlap: Option<Pair>,

        /// Save the axes, with their units' ids and scaling, in this .safetensors file
        #[arg(long, value_name = "FILE")]
        save_axes: Option<OutputPath>,

        /// Null draws; 0 for none
        #[arg(long, value_name = "N")]
        nulls: usize = 100,
    }
    groups {
        source: Input,
        bins: Bins,
        design: NullOptions,
        confounds: Confounds,
        random: Seed,
    }
}

impl TrajectoriesJob {
    /// The job for the conditions that `variables` form.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    fn analysis(&self, population: &Population) -> Result<Trajectories> {
        let method = match (self.method, &self.by[..], &self.relevant) {
            (TrajectoryMethod::Pca, ..) => Method::Pca,
            (TrajectoryMethod::Regression, ..) => Method::Regression,
            (TrajectoryMethod::Demixed, ..) => Method::Demixed,
            (TrajectoryMethod::Selection, [_, context, ..], Some(value)) => Method::Selection {
                context: context.clone(),
                relevant: level_in(population, context, value),
            },
            _ => {
                refuse!(Options: "‹method selection› needs the stimulus and then its context in ‹by›, and ‹relevant›")
            }
        };
        let mut analysis = with_null!(Trajectories::by(&self.by), self.design)
            .method(method)
            .z_score(!self.no_z_score)
            .show(&self.show);
        analysis = self.components.into_iter().fold(analysis, Trajectories::components);
        analysis = self.ridge.into_iter().fold(analysis, Trajectories::ridge);
        if let Some(Pair(start, end)) = self.fit_window {
            analysis = analysis.fit_window(Window::new(start, end)?);
        }
        if !self.events.is_empty() {
            analysis = analysis.events(self.events.clone());
        }
        let mut filters = Vec::new();
        for filter in &self.fit_where {
            let tables = || population.sessions().iter().map(|session| session.trials());
            // For its errors, which list the variables and values that exist.
            population.select_trials(&filter.variable, filter.wanted(tables())?)?;
            filters.push(filter.listed(tables())?);
        }
        Ok(analysis.fit_where(move |trial| filters.iter().all(|filter| filter.accepts(trial))))
    }

    fn alignment(
        &self,
        population: &Population,
        report: &TrajectoryReport,
        seed: u64,
    ) -> Result<Option<AlignmentReport>> {
        let (Some(first), Some(second)) = (self.fit_window, self.overlap) else { return Ok(None) };
        let analysis = Alignment::between(
            Window::new(first.0, first.1)?,
            Window::new(second.0, second.1)?,
            &self.by,
        );
        let scaled = if self.no_z_score { population.clone() } else { population.z_scored() };
        Ok(Some(analysis.dimensions(report.components().len()).seed(seed).run(&scaled)?))
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        self.confounds.check_apart_from(&self.by)?;
        rules.required(&["by"])?;
        rules.needs("overlap", "fit_window")?;
        rules.exclusive(&["overlap", "fit_where"])?;
        rules.only_for(&["overlap"], "‹method pca›", self.method == TrajectoryMethod::Pca)?;
        rules.only_for(&["ridge"], "‹method demixed›", self.method == TrajectoryMethod::Demixed)?;
        rules.only_for(
            &["components"],
            "the other methods",
            self.method != TrajectoryMethod::Selection,
        )?;
        rules.only_for(
            &["relevant"],
            "‹method selection›",
            self.method == TrajectoryMethod::Selection,
        )
    }
}

comparable_job!(TrajectoriesJob, "trajectories", "draws", TrajectoriesJobReport);

impl Comparable for TrajectoriesJob {
    const SHOWS_EACH: bool = true;

    fn confounds(&self) -> &[String] {
        &self.confounds.regress_out
    }

    fn load(&self, context: &Context) -> Result<Activity> {
        Ok(self.source.time_course(&Needs::everything_in(&self.bins), context)?.into())
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<TrajectoriesJobReport> {
        let population = &activity.population;
        let analysis = self.analysis(population)?.nulls(effort.nulls(self.nulls)).seed(effort.seed);
        let trajectories =
            analysis.sharding(context.sharding()).progress(context.progress()).run(population)?;
        if let Some(path) = self.save_axes.as_ref().filter(|_| effort.is_whole()) {
            context.saved(trajectories.axes().save(path.path()));
        }
        let alignment = if effort.is_reported() {
            self.alignment(population, &trajectories, effort.seed)?
        } else {
            None
        };
        Ok(TrajectoriesJobReport { trajectories, alignment })
    }

    fn warn_of(&self, report: &TrajectoriesJobReport, context: &Context) {
        context.warn_all(report.trajectories.notes());
    }

    fn combined(
        &self,
        reports: &[&TrajectoriesJobReport],
        kind: Parts,
        _: &Context,
    ) -> Result<TrajectoriesJobReport> {
        let parts: Vec<_> = reports.iter().map(|report| &report.trajectories).collect();
        Ok(TrajectoriesJobReport {
            trajectories: TrajectoryReport::combined(&parts, kind)?,
            ..reports[0].clone()
        })
    }

    fn design(&self, activity: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.design.design(comparison).conditions(activity.classes_among(&self.by))
    }

    /// For each variable or term, the held-out signal per unit in all its components.
    fn scores(&self, report: &TrajectoriesJobReport) -> Result<Scores> {
        let report = &report.trajectories;
        let mut measures = Vec::new();
        for (name, _) in report.stability() {
            let has_own =
                matches!(self.method, TrajectoryMethod::Regression | TrajectoryMethod::Demixed);
            let own = || {
                (0..report.components().len())
                    .filter(|&index| !has_own || report.components()[index].name() == name)
            };
            let in_bin = |bin: usize| {
                own().map(|index| report.signal(index)[bin]).sum::<f64>()
                    / report.axes().units().len() as f64
            };
            measures.push(Measure::new(
                format!("signal of {name}"),
                (0..report.bin_count()).map(in_bin),
            ));
        }
        Ok(Scores::new(report.times(), measures))
    }
}
