//! The test of stretching that relabels the tasks of single trials.

use itertools::Itertools;
use neurogeom_stats::{PermutationResult, Progress, Tail};

use super::attention::Model;
use super::{Rdm, Rsa, Stretching, StretchingReport};
use crate::engine::{Draws, Exchange};
use crate::error::{Error, Result, check_at_least, check_size};
use crate::{Conditions, Matrix, Population, Session, Table, Value};

impl<P: Progress> Stretching<P> {
    /// As [`test_units`](Self::test_units), but each draw relabels the tasks of a session's trials, by the null that
    /// [fits the design](crate::null::Null::Automatic). A shuffle stays among trials of the same stimulus. Shared
    /// noise stays as it is, so this suits units recorded together.
    ///
    /// `rsa` builds the RDMs, and the first variable is relevant where the trial variable `task` is `first_task`.
    ///
    /// # Errors
    /// As for [`attention`](Self::attention) and [`Rsa::run`], or unless `task` has two values, or if there are no
    /// permutations.
    pub fn test_trials(
        &self,
        population: &Population,
        task: &str,
        first_task: impl Into<Value>,
        rsa: &Rsa,
    ) -> Result<StretchingReport<PermutationResult>> {
        let summed = population.sum_bins();
        let rsa =
            rsa.under(crate::engine::TrialDesign::by(&self.variables).decide(&summed)?.has_drift());
        self.test_trials_of(&summed, task, first_task, |kept| {
            let mut kept = kept.iter();
            rsa.run(&summed.filter_trials(|_| kept.next() == Some(&true))?)
        })
    }

    /// As [`test_trials`](Self::test_trials), for matrices of any kind. `population` has their trials, and shows any
    /// drift. `rdm_of` is told, for each trial of each session in turn, whether to use it.
    ///
    /// # Errors
    /// As there, or if `rdm_of` fails.
    pub fn test_trials_of(
        &self,
        population: &Population,
        task: &str,
        first_task: impl Into<Value>,
        rdm_of: impl Fn(&[bool]) -> Result<Rdm> + Sync,
    ) -> Result<StretchingReport<PermutationResult>> {
        let exchange = self.design.testing([task]).within(&self.variables).exchange(population)?;
        self.test_tasks(
            &exchange,
            &Conditions::new(population, &self.variables)?,
            &first_task.into(),
            &rdm_of,
        )
    }

    /// As [`test_trials_of`](Self::test_trials_of), given only how the trials are grouped. Without their activity it
    /// cannot see drift, so it shuffles unless another null is named.
    ///
    /// # Errors
    /// As there, or if the groupings are of different trials.
    pub fn test_trials_with(
        &self,
        tasks: &Conditions,
        first_task: impl Into<Value>,
        stimuli: &Conditions,
        rdm_of: impl Fn(&[bool]) -> Result<Rdm> + Sync,
    ) -> Result<StretchingReport<PermutationResult>> {
        check_size("variables that name the task", 1, tasks.variables().len())?;
        check_size("sessions of the stimuli", tasks.session_count(), stimuli.session_count())?;
        let mut sessions = Vec::new();
        for session in 0..tasks.session_count() {
            let [own, stimulus] = [tasks, stimuli].map(|grouping| grouping.labels(session));
            check_size("trials of the stimuli", own.len(), stimulus.len())?;
            let task = own.iter().flat_map(|&task| tasks[task].iter().map(|(_, value)| value));
            let trials =
                Table::new().with("task", task)?.with("stimulus", stimulus.iter().copied())?;
            sessions.push(Session::new(&Matrix::zeros(own.len(), 1), trials)?);
        }
        let exchange = self
            .design
            .testing(["task"])
            .within(["stimulus"])
            .exchange(&Population::from_sessions(sessions)?)?;
        self.test_tasks(&exchange, stimuli, &first_task.into(), &rdm_of)
    }

    fn test_tasks(
        &self,
        exchange: &Exchange,
        stimuli: &Conditions,
        first_task: &Value,
        rdm_of: &(impl Fn(&[bool]) -> Result<Rdm> + Sync),
    ) -> Result<StretchingReport<PermutationResult>> {
        check_at_least("the number of permutations", self.nulls, 1)?;
        let tasks = exchange.conditions();
        let (levels, _) = tasks.two_levels(0)?;
        let Some(first) = levels.iter().position(|level| level == first_task) else {
            let values = levels.iter().join(", ");
            return Err(Error::InvalidData(format!(
                "there is no task `{first_task}`; its values are: {values}"
            )));
        };
        let rdm_in = |tasks: &Conditions, own: usize| {
            let labels = (0..tasks.session_count()).flat_map(|session| tasks.labels(session));
            rdm_of(&labels.map(|&task| task == first ^ own).collect_vec())
        };
        let template = rdm_in(tasks, 0)?;
        let model = Model::new(&self.squared_steps(&template)?);
        let fits = |tasks: &Conditions| -> Result<[(f64, f64); 2]> {
            let fit =
                |own: usize| model.best_on_grid(&rdm_in(tasks, own)?.ordered_like(&template)?);
            Ok([fit(0)?, fit(1)?])
        };
        let recorded = fits(tasks)?;
        let trials = (0..tasks.session_count()).map(|session| tasks.labels(session).len()).sum();
        let (common, _) =
            model.best_on_grid(&rdm_of(&vec![true; trials])?.ordered_like(&template)?)?;
        // A weight strays further where the signal is weaker, and a draw mixes the tasks' signals. So a draw's is moved
        // out as far as the recorded task's signal would let it stray, or a task that only lowers the gain would seem
        // to stretch.
        let weights = |fits: [(f64, f64); 2]| {
            let on_first = |own: usize| {
                let (weight, correlation) = fits[own];
                let widening =
                    signal_to_noise(correlation) / signal_to_noise(recorded[own].1) - 1.0;
                weight + (weight - common) * widening.max(0.0)
            };
            vec![on_first(0), 1.0 - on_first(1)]
        };
        let observed = weights(recorded);
        let needed = fewest_trials(tasks, stimuli).min(2);
        let draws = Draws {
            count: self.nulls,
            seed: self.seed,
            sharding: &self.sharding,
            progress: &self.progress,
        };
        let drawn = exchange.each_draw(&draws, 2, |draw| {
            exchange.with_draw(self.seed, draw, |tasks| match fewest_trials(tasks, stimuli) {
                found if found < needed => Err(Error::TooFewTrials {
                    condition: "a stimulus".into(),
                    place: String::new(),
                    found,
                    needed,
                    advice: "",
                }),
                _ => fits(tasks).map(weights),
            })
        })?;
        let rows = if drawn.is_empty() { std::slice::from_ref(&observed) } else { &drawn[..] };
        let test = |own: usize| {
            PermutationResult::of_draws(
                observed[own],
                rows.iter().map(|row| row[own]).collect(),
                Tail::Both,
            )
        };
        Ok(StretchingReport {
            tests: [test(0)?, test(1)?],
            lacks_draws: drawn.is_empty(),
            null_model: Some(exchange.decision().choice().clone()),
            notes: exchange.decision().notes(),
        })
    }
}

/// The ratio of what a model with this correlation explains to what it does not.
fn signal_to_noise(correlation: f64) -> f64 {
    let correlation = correlation.clamp(0.1, 0.995);
    correlation / (1.0 - correlation * correlation).sqrt()
}

/// The fewest trials that a session has of a stimulus in a task.
fn fewest_trials(tasks: &Conditions, stimuli: &Conditions) -> usize {
    let in_session = |session: usize| {
        let mut counts = vec![0; 2 * stimuli.count()];
        for (task, stimulus) in tasks.labels(session).iter().zip(stimuli.labels(session)) {
            counts[2 * stimulus + task] += 1;
        }
        counts
    };
    (0..tasks.session_count()).flat_map(in_session).min().unwrap_or(0)
}
