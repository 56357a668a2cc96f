//! `similarity`

use itertools::Itertools;
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{Population, Session, Table, Value};
use neurogeom_manifold::{Metric, Similarity, SimilarityReport};

use crate::Result;
use crate::jobs::reports::{Measure, Scores};
use crate::jobs::{
    Activity, Bins, Comparable, Contents, Context, Derived, Effort, Filter, InFile, Input, Needs,
    NullOptions, Rules, Seed, Side, comparable_job, with_null,
};

choices! {
    /// How two representations are compared.
    pub enum SimilarityMetric {
        /// Debiased centred kernel alignment: 0 if unrelated, 1 if the same
        Cka,
        /// The same, for the areas that the units are a sample of
        CkaOfAreas,
        /// The angle that remains after the best rotation, in radians: 0 if the same
        Shape,
    }
}

options! {
    /// Measure how alike two recordings, areas or layers arrange the same conditions
    ///
    /// Give --to, or --source and --target, or --pairs. Each value has its null, its interval over conditions and its
    /// noise ceiling. Units that were recorded together are compared on separate trials.
    #[command(after_help = "Example:\n  neurogeom similarity recording/ --window 0.2,0.6 --by context,value,action \
     --pairs area --plot similarity.svg")]
    pub struct SimilarityJob {
        /// The trial variables whose conditions are compared
        #[arg(long, value_name = "A[,B]", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// Another recording, read with the same options; to read it with others, export it first
        #[arg(long, value_name = "OTHER")]
        to: Option<Side> => Source,

        /// What that recording calls the variables of --by, in their order
        #[arg(long, value_name = "A[,B]", value_delimiter = ',')]
        to_by: Vec<String>,

        /// That recording has the same trials, so compare them on separate ones
        #[arg(long)]
        same_trials: bool,

        /// The first set of units
        #[arg(long, value_name = "VAR=A[,B]")]
        source: Option<Filter>,

        /// The second set of units, in --to if that is given
        #[arg(long, value_name = "VAR=A[,B]")]
        target: Option<Filter>,

        /// More conditions on the source's units.
        #[arg(skip)]
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        source_also: Vec<Filter>,

        /// More conditions on the target's units.
        #[arg(skip)]
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        target_also: Vec<Filter>,

        /// Compare every pair of the values of a unit variable, such as area or layer; or of `session` or `time`
        #[arg(long, value_name = "VAR")]
        pairs: Option<String>,

        /// Match the numbers of --by by their rank within each session, and not by their value
        #[arg(long)]
        ranks: bool,

        /// The metric
        #[arg(long, value_enum)]
        metric: SimilarityMetric = SimilarityMetric::Cka,

        /// For shape: 1 is the Procrustes distance, and 0 ignores how far each direction is stretched
        #[arg(long, value_name = "A")]
        alpha: f64 = 1.0,

        /// Use the activity as it is, without z-scoring each unit
        #[arg(long)]
        no_z_score: bool,

        /// Null draws; 0 for none
        #[arg(long, value_name = "N")]
        nulls: usize = 200,
    }
    groups {
        recording: Input,
        bins: Bins,
        design: NullOptions,
        random: Seed,
    }
}

impl SimilarityJob {
    /// The job for the conditions that `variables` form; say what is compared.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["by"])?;
        for option in ["to", "source", "target"] {
            rules.exclusive(&["pairs", option])?;
        }
        let has_two = self.to.is_some()
            || self.pairs.is_some()
            || (self.source.is_some() && self.target.is_some());
        require!(has_two, Options: "give ‹to›, or ‹source› and ‹target›, or ‹pairs›");
        let has_own_units = self.pairs.as_deref() != Some("time");
        require!(
            self.metric != SimilarityMetric::CkaOfAreas || has_own_units,
            Options: "‹metric cka-of-areas› needs other units on each side"
        );
        rules.needs("to_by", "to")?;
        rules.needs("same_trials", "to")?;
        require!(
            self.to_by.is_empty() || self.to_by.len() == self.by.len(),
            Options: "‹to-by› needs a name for each of ‹by›"
        );
        rules.only_for(&["alpha"], "‹metric shape›", self.metric == SimilarityMetric::Shape)
    }

    fn read(&self, input: &Input, variables: &[String], context: &Context) -> Result<Population> {
        let population = match self.pairs.as_deref() {
            Some("time") => input.time_course(&Needs::everything_in(&self.bins), context)?,
            _ => input.whole_or_course(&self.bins, context)?,
        };
        if !self.ranks {
            return Ok(population);
        }
        let ranked = |session: &Session| -> Result<Session> {
            let (old, mut new) = (session.trials(), Table::new());
            for name in old.names() {
                let column = old.column(name)?;
                let is_ranked = variables.iter().any(|own| own == name)
                    && column.iter().all(|value| value.as_number().is_some());
                new = new.with(
                    name,
                    if is_ranked {
                        Derived::rank(name, name).values(old)?
                    } else {
                        column.to_vec()
                    },
                )?;
            }
            Ok(session.clone().with_trials(new)?)
        };
        with_sessions(&population, population.sessions().iter().map(ranked).try_collect()?)
    }

    /// The populations to compare, by name.
    fn representations(&self, activity: &Activity) -> Result<Vec<(String, Population)>> {
        let population = &activity.population;
        let Some(variable) = &self.pairs else {
            let first = units_of(population, &self.source, &self.source_also)?;
            let share_units = activity.other.is_none()
                && units_of(&first, &self.target, &self.target_also).is_ok();
            require!(
                self.metric != SimilarityMetric::CkaOfAreas || !share_units,
                Options: "‹metric cka-of-areas› needs other units on each side"
            );
            let second = units_of(
                activity.other.as_ref().unwrap_or(population),
                &self.target,
                &self.target_also,
            )?;
            let name = |filter: &Option<Filter>, plain: &str| {
                filter.as_ref().map_or(plain.into(), |own| own.values.iter().join("+"))
            };
            let own = self.recording.input.first().and_then(|path| path.file_stem());
            let mut names = [
                name(&self.source, &own.map_or("the input".into(), |stem| stem.to_string_lossy())),
                name(&self.target, &self.to.as_ref().map(Side::short_name).unwrap_or_default()),
            ];
            if names[0] == names[1] {
                names[1].push_str(" (second)");
            }
            return Ok(names.into_iter().zip([first, second]).collect());
        };
        let mut all = Vec::new();
        match variable.as_str() {
            "session" => {
                for session in population.sessions() {
                    all.push((
                        session.name().into(),
                        with_sessions(population, vec![session.clone()])?,
                    ));
                }
            }
            "time" => {
                for bin in 0..population.bin_count() {
                    let in_bin = |own: &Session| {
                        Session::new(&own.bins()[bin], own.trials().clone())
                            .map(|new| new.with_name(own.name()))
                    };
                    let sessions: Vec<Session> =
                        population.sessions().iter().map(in_bin).try_collect()?;
                    let name = population
                        .times()
                        .map_or(format!("bin {bin}"), |times| times[bin].to_string());
                    all.push((name, Population::from_sessions(sessions)?));
                }
            }
            _ => {
                let levels: Vec<Vec<Value>> = population
                    .sessions()
                    .iter()
                    .map(|own| own.units().levels(variable))
                    .try_collect()?;
                for level in
                    levels.concat().into_iter().filter(|level| !level.is_missing()).sorted().dedup()
                {
                    all.push((level.to_string(), population.select_units(variable, [level])?));
                }
            }
        }
        require!(
            all.len() > 1,
            "‹pairs› needs two values of `{variable}` or more, but the selection has {}",
            all.len()
        );
        Ok(all)
    }
}

fn with_sessions(population: &Population, sessions: Vec<Session>) -> Result<Population> {
    let new = Population::from_sessions(sessions)?;
    Ok(population.times().map_or(Ok(new.clone()), |times| new.with_times(times.to_vec()))?)
}

fn units_of(
    population: &Population,
    first: &Option<Filter>,
    more: &[Filter],
) -> Result<Population> {
    first.iter().chain(more).try_fold(population.clone(), |area, filter| filter.units_of(&area))
}

comparable_job!(SimilarityJob, "similarity", "draws", SimilarityReport);

impl Comparable for SimilarityJob {
    const POOLS: bool = true;

    fn load(&self, context: &Context) -> Result<Activity> {
        let population = self.read(&self.recording, &self.by, context)?;
        let Some(side) = &self.to else { return Ok(population.into()) };
        let (input, data) = match side.contents() {
            None => (vec![side.name().into()], None),
            Some(Contents::Recording(recording)) => (Vec::new(), Some(recording.clone())),
            Some(_) => refuse!(Options: "‹to› takes a recording"),
        };
        let input = Input {
            input,
            data,
            session_names: Vec::new(),
            recorded: Vec::new(),
            ..self.recording.clone()
        };
        let other = self
            .read(&input, if self.to_by.is_empty() { &self.by } else { &self.to_by }, context)
            .in_file(side.name())?;
        let trials = |own: &Population| {
            own.sessions().iter().map(|session| session.trials().clone()).collect_vec()
        };
        let has_repeats = neurogeom_core::Conditions::new(&population, &self.by)?.count()
            < population.trial_count();
        if !self.same_trials && has_repeats && trials(&population) == trials(&other) {
            context.warn(message!(
                Data,
                "the two have the same table of trials; if they were recorded together, give \
             ‹same-trials›"
            ));
        }
        Ok(Activity { other: Some(other), ..population.into() })
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<SimilarityReport> {
        let all = self.representations(activity)?;
        let sessions =
            all.iter().flat_map(|(_, own)| own.sessions().iter().map(Session::name).unique());
        let are_together =
            if self.to.is_some() { self.same_trials } else { !sessions.into_iter().all_unique() };
        let mut analysis =
            with_null!(Similarity::by(&self.by), self.design).metric(match self.metric {
                SimilarityMetric::Cka => Metric::Cka,
                SimilarityMetric::CkaOfAreas => Metric::CkaOfAreas,
                SimilarityMetric::Shape => Metric::Shape(self.alpha),
            });
        if !self.to_by.is_empty() {
            analysis = analysis.variables_of(&all[1].0, &self.to_by);
        }
        Ok(analysis
            .recorded_together(are_together)
            .z_score(!self.no_z_score)
            .nulls(effort.nulls(self.nulls))
            .seed(effort.seed)
            .sharding(context.sharding())
            .progress(context.progress())
            .run(&all.iter().map(|(name, own)| (name, own)).collect_vec())?)
    }

    fn warn_of(&self, report: &SimilarityReport, context: &Context) {
        context.warn_all(report.notes());
    }

    fn combined(
        &self,
        reports: &[&SimilarityReport],
        kind: Parts,
        _: &Context,
    ) -> Result<SimilarityReport> {
        Ok(SimilarityReport::combined(reports, kind)?)
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.design.design(comparison).conditions(&self.by)
    }

    fn scores(&self, report: &SimilarityReport) -> Result<Scores> {
        let (least, most) = report.metric().range();
        let mut measures = Vec::new();
        for pair in report.pairs() {
            let name = format!("{} of {}", report.metric().name(), report.name_of(pair));
            measures.push(Measure::new(name, pair.values().iter().copied()).range(least, most));
        }
        Ok(Scores::new(report.times(), measures))
    }
}
