//! How alike two or more populations arrange the same conditions.

mod comparison;
mod means;
mod metric;
mod report;

use std::sync::Arc;

use comparison::{Comparison, Representation, Views};
use itertools::Itertools;
use means::{Trials, key};
pub use metric::{Metric, debiased_cka, shape_distance};
use neurogeom_core::engine::TrialDesign;
use neurogeom_core::null::{Null, NullChoice};
use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Conditions, Error, Note, Population, Result, Value};
use neurogeom_stats::{
    Fingerprint, Progress, Sharding, Silent, Streams, Tracker, memory, parallel,
};
use rand::seq::SliceRandom;
pub use report::{PairSimilarity, SimilarityReport};

/// Up to this share of a representation's conditions may lack a trial in some session or half.
const FEW: f64 = 0.1;

/// Compares the condition means of every pair of some named populations, in each time bin.
///
/// Conditions are matched by their values, and units are z-scored over all trials and bins. Each value has an interval
/// over conditions, and the *ceiling* that one geometry would reach under the noise of both.
///
/// A value must beat two nulls, and has the larger of their p. The first says that the geometries are unrelated, and
/// permutes whole conditions. But conditions with few trials are noisy in both populations, and under drift
/// neighbouring ones are alike in both. So the second says that neither codes the conditions, and relabels the trials
/// as [the design allows](Null::Automatic). Where that is no shuffle, there is no interval.
///
/// ```
/// use neurogeom_manifold::neurogeom_core::synthetic::Synthetic;
/// use neurogeom_manifold::{Metric, Similarity};
///
/// let area = |seed| Synthetic::cube().units(60).trials(20).noise(0.5).seed(seed).generate();
/// let analysis = Similarity::by(["a", "b", "c"]).metric(Metric::Shape(1.0));
/// let report = analysis.run(&[("V1", &area(1)?), ("V2", &area(2)?)])?;
/// assert!(report.p(0).unwrap()[0] < 0.05);
/// # Ok::<(), neurogeom_manifold::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Similarity {
    variables: Vec<String>,
    renamed: Vec<(String, Vec<String>)>,
    metric: Metric,
    z_score: bool,
    separate_trials: bool,
    null: Null,
    group: Option<String>,
    nulls: usize,
    seed: u64,
    sharding: Sharding,
    progress: Arc<dyn Progress>,
}

impl Similarity {
    /// The analysis of the conditions that these trial variables form.
    pub fn by(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            variables: variables.into_iter().map(Into::into).collect(),
            renamed: Vec::new(),
            metric: Metric::Cka,
            z_score: true,
            separate_trials: false,
            null: Null::Automatic,
            group: None,
            nulls: 200,
            seed: 0,
            sharding: Sharding::default(),
            progress: Arc::new(Silent),
        }
    }

    /// Says what the population of this `name` calls the variables, in the same order.
    pub fn variables_of(
        mut self,
        name: &str,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.renamed.push((name.into(), variables.into_iter().map(Into::into).collect()));
        self
    }

    /// Sets the metric; by default debiased CKA.
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// Sets whether each unit is z-scored, as by default.
    pub fn z_score(self, z_score: bool) -> Self {
        Self { z_score, ..self }
    }

    /// Says whether the populations were recorded on the same trials. Alternate trials of one are then compared with
    /// the other trials of the next, so that noise which they share does not pass for geometry.
    pub fn recorded_together(self, separate_trials: bool) -> Self {
        Self { separate_trials, ..self }
    }

    /// Sets the number of null draws; by default 200.
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the null by name.
    pub fn null(self, null: Null) -> Self {
        Self { null, ..self }
    }

    /// Names the trial variable, such as a run or an animal, whose trials belong together.
    pub fn group(self, variable: impl Into<String>) -> Self {
        Self { group: Some(variable.into()), ..self }
    }

    /// Sets the seed; by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Makes only a part of the null draws; see [`Combine`](neurogeom_core::engine::Combine).
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Sets the observer of the null draws, which may cancel them.
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Runs the analysis, in the current rayon pool.
    ///
    /// # Errors
    /// If there are not two populations; they differ in their number of bins, or share too few conditions; a variable
    /// is unknown or has missing values; or the observer cancels.
    pub fn run(&self, populations: &[(impl AsRef<str>, &Population)]) -> Result<SimilarityReport> {
        let named = populations.iter().map(|(name, own)| (name.as_ref(), *own)).collect_vec();
        let mut notes = Vec::new();
        let shared = self.shared_conditions(&named, &mut notes)?;
        let all: Vec<Representation> = named
            .iter()
            .map(|&(name, own)| self.representation(name, own, &shared, &mut notes))
            .try_collect()?;
        let is_split = self.separate_trials && all.iter().all(|own| own.has_halves);
        if self.separate_trials && !is_split {
            notes.push(Note::Caution(
                "without two trials of each condition they are compared on the same trials, so shared noise counts as \
                 shared geometry".into(),
            ));
        }
        let comparison = Comparison {
            metric: self.metric,
            is_split,
            bins: named[0].1.bin_count(),
            all: &all,
            shared: &shared,
        };
        let prepared = comparison.prepared(&all.iter().map(|own| &own.trials).collect_vec())?;
        notes.extend(comparison.without_structure(&prepared));

        let designs =
            all.iter().filter_map(|own| Some(own.exchange.as_ref()?.decision())).collect_vec();
        let choices = designs.iter().map(|own| own.choice());
        let is_shuffle = |choice: &NullChoice| choice.name() == "shuffle";
        let null_model =
            choices.min_by_key(|choice| (choice.has_test(), is_shuffle(choice))).cloned();
        notes.extend(
            designs
                .iter()
                .filter(|_| self.nulls > 0)
                .flat_map(|own| own.notes())
                .unique_by(ToString::to_string),
        );

        let observed = comparison.values(&prepared, None)?;
        let nulls =
            if null_model.as_ref().is_none_or(NullChoice::has_test) { self.nulls } else { 0 };
        Ok(SimilarityReport {
            metric: self.metric,
            names: all.iter().map(|own| own.name.clone()).collect(),
            condition_count: shared.len(),
            times: named[0].1.times().map(<[_]>::to_vec),
            is_on_separate_trials: is_split,
            pairs: comparison.pairs(&observed, null_model.as_ref().is_none_or(is_shuffle))?,
            tests: self.tests(&comparison, &prepared, &observed, nulls)?,
            null_model: null_model.filter(|_| self.nulls > 0),
            notes,
        })
    }

    /// Against permuted conditions, and against relabelled trials if any repeat.
    fn tests(
        &self,
        comparison: &Comparison<'_>,
        prepared: &Views,
        observed: &[f64],
        nulls: usize,
    ) -> Result<Vec<TimeCourse>> {
        let has_labels = comparison.all.iter().any(|own| own.exchange.is_some());
        let width = observed.len() * (1 + usize::from(has_labels));
        memory::require(&[nulls, width], "the null draws", "use fewer nulls, pairs or bins")?;
        let tracker = Tracker::new(&*self.progress, self.sharding.range(nulls).len());
        let draw = |draw: usize| -> Result<Vec<f64>> {
            tracker.advance(1)?;
            let mut order = Vec::from_iter(0..comparison.shared.len());
            order.shuffle(&mut Streams::new(self.seed, "order of conditions").draw(draw));
            let mut values = comparison.values(prepared, Some(&order))?;
            if has_labels {
                values.extend(comparison.relabelled(self.seed, draw)?);
            }
            Ok(values)
        };
        let describe = |fingerprint: &mut Fingerprint| {
            fingerprint.seed(self.seed);
            for own in comparison.all {
                own.population.describe(fingerprint);
            }
        };
        let drawn =
            self.sharding.rows(nulls, width, describe, |range| parallel::try_map(range, draw))?;
        let test = |first: usize| {
            let own = drawn.iter().map(|row| row[first..][..observed.len()].to_vec()).collect();
            TimeCourse::tested(None, observed.to_vec(), own, self.metric.tail())
        };
        (0..width).step_by(observed.len()).map(test).collect()
    }

    fn variables_for(&self, name: &str) -> &[String] {
        self.renamed
            .iter()
            .find(|(own, _)| own == name)
            .map_or(&self.variables, |(_, variables)| variables)
    }

    /// The sorted values of the conditions that all have.
    fn shared_conditions(
        &self,
        named: &[(&str, &Population)],
        notes: &mut Vec<Note>,
    ) -> Result<Vec<Vec<Value>>> {
        let invalid = |problem: String| Err(Error::InvalidData(problem));
        if named.len() < 2 {
            return invalid(format!(
                "a similarity needs two populations or more, but there is {}",
                named.len()
            ));
        }
        if !named.iter().map(|(_, own)| own.bin_count()).all_equal() {
            let counts = named
                .iter()
                .map(|(name, own)| format!("{name} has {}", own.bin_count()))
                .join(", ");
            return invalid(format!(
                "the populations must have as many time bins as each other, but {counts}"
            ));
        }
        let is_aligned = |(a, b): (&[_], &[_])| {
            let is_near = |(a, b): (&neurogeom_core::Window, &neurogeom_core::Window)| {
                (a.centre() - b.centre()).abs() < 1e-6
            };
            a.iter().zip(b).all(is_near)
        };
        if named[0].1.bin_count() > 1
            && !named.iter().filter_map(|(_, own)| own.times()).tuple_windows().all(is_aligned)
        {
            notes.push(Note::Caution(
                "the populations' bins cover other times, and are matched by their order".into(),
            ));
        }
        let mut keys = Vec::new();
        for (name, own) in named {
            keys.push(
                Conditions::new(own, self.variables_for(name))?
                    .as_slice()
                    .iter()
                    .map(key)
                    .collect_vec(),
            );
        }
        let is_shared =
            |own: &&Vec<Value>| keys.iter().all(|others| others.binary_search(own).is_ok());
        let shared = keys[0].iter().filter(is_shared).cloned().collect_vec();
        let others =
            keys.iter().flatten().filter(|own| !is_shared(own)).sorted().dedup().collect_vec();
        if let Some(example) = others.first().map(|own| own.iter().join(", ")) {
            let problem = format!(
                "{} condition(s), such as ({example}), are not in every population",
                others.len()
            );
            if shared.len() < self.metric.fewest_conditions() {
                return invalid(format!(
                    "{problem}, and only {} are; conditions are matched by their values",
                    shared.len()
                ));
            }
            notes.push(Note::Caution(format!("{problem}, and are left out")));
        }
        self.metric.check(shared.len())?;
        Ok(shared)
    }

    fn representation(
        &self,
        name: &str,
        population: &Population,
        shared: &[Vec<Value>],
        notes: &mut Vec<Note>,
    ) -> Result<Representation> {
        let variables = self.variables_for(name);
        let trials = Trials::of(&Conditions::new(population, variables)?, shared);
        let missing = trials.share_below(1);
        if missing > 0.0 {
            notes.push(Note::Caution(format!(
                "the sessions of {name} lack {:.1}% of the conditions, and their units have their mean over the \
                 others there",
                100.0 * missing
            )));
        }
        let has_halves = trials.share_below(2) - missing <= FEW;
        let mut exchange = None;
        if has_halves {
            let design = self
                .group
                .iter()
                .fold(TrialDesign::by(variables).null(self.null), TrialDesign::group);
            exchange = Some(design.exchange(population)?);
        } else {
            notes.push(Note::Caution(format!(
                "{name} does not repeat its conditions, so the ceiling takes it as free of noise"
            )));
        }
        let population = if self.z_score { population.z_scored() } else { population.clone() };
        Ok(Representation { name: name.into(), population, trials, has_halves, exchange })
    }
}
