//! Units grouped by how context changes their activity before the stimulus.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::classical::{RankMethod, benjamini_hochberg, mann_whitney, ranks};
use neurogeom_stats::{Progress, Silent, Tail};

use super::unit_test::UnitTest;
use crate::engine::{TrialDesign, design_options};
use crate::error::check_level;
use crate::null::NullChoice;
use crate::{Conditions, Matrix, Note, Population, Result, Value};

/// Groups units by the context in which their activity is significantly *lower* (Barbosa et al.,
/// 2023, Fig. 3a): a Mann-Whitney test per unit, with the false discovery rate held at `rate` by
/// Benjamini and Hochberg's correction.
///
/// Pass the activity before the stimulus. Where trials cannot be shuffled, the rank sums are tested against the
/// [null that fits the design](crate::null::Null::Automatic). If contexts come in blocks and activity drifts, a t-test
/// compares the blocks' mean ranks instead, with a linear trend removed.
/// [`SubpopulationTest`] has the options.
///
/// ```
/// use neurogeom_core::{Matrix, Population, Table, axes::subpopulations};
///
/// let raised = |trial: usize, unit: usize| f64::from(unit == 0 && trial % 2 == 1);
/// let baseline = Matrix::from_fn(40, 2, |trial, unit| (trial % 5) as f64 + 9.0 * raised(trial, unit))?;
/// let trials = Table::new().with("context", (0..40).map(|t| ["pitch", "place"][t % 2]))?;
/// let groups = subpopulations(&Population::new(&baseline, trials)?, "context", 0.05)?;
/// assert_eq!((groups.lower_in("pitch"), groups.unmodulated()), (vec![0], vec![1]));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If `context` is unknown, has missing values or does not have two in every session, or `rate` is
/// not between 0 and 1.
pub fn subpopulations(baseline: &Population, context: &str, rate: f64) -> Result<Subpopulations> {
    SubpopulationTest::of(context).rate(rate).run(baseline)
}

/// The correction for many units needs small p-values, and so many draws.
const NULLS: usize = 1999;

/// [`subpopulations`] with its options.
#[derive(Debug, Clone, PartialEq)]
pub struct SubpopulationTest {
    design: TrialDesign,
    rate: f64,
    seed: u64,
}

impl SubpopulationTest {
    /// The test of the trial variable `context`.
    pub fn of(context: impl Into<String>) -> Self {
        Self { design: TrialDesign::by([context]), rate: 0.05, seed: 0 }
    }

    design_options!();

    /// Sets the false discovery rate; by default 0.05.
    #[must_use]
    pub fn rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// Sets the seed; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Groups the units. Without a [valid test](NullChoice::has_test), none counts as modulated.
    ///
    /// # Errors
    /// As for [`subpopulations`].
    pub fn run(&self, baseline: &Population) -> Result<Subpopulations> {
        self.run_observed(baseline, &Silent)
    }

    /// As [`run`](Self::run), and tells the `observer` of each null draw.
    ///
    /// # Errors
    /// As there, or if the observer cancels.
    pub fn run_observed(
        &self,
        baseline: &Population,
        observer: &dyn Progress,
    ) -> Result<Subpopulations> {
        check_level(self.rate)?;
        let conditions = Conditions::new(baseline, &self.design.variables)?;
        let (contexts, _) = conditions.two_levels(0)?;
        conditions.check_trials(baseline, 1)?;
        let mut p = Vec::new();
        let mut lower = Vec::new();
        let ranked = baseline.sum_bins().map_activity(|index, session| {
            let trials = conditions.trials(index);
            let mut ranked = Vec::new();
            for unit in session.bins()[0].transpose().rows() {
                let [first, second] = [0, 1]
                    .map(|context| trials[context].iter().map(|&trial| unit[trial]).collect_vec());
                let test = mann_whitney(&first, &second, Tail::Both, RankMethod::Auto)?;
                p.push(test.p());
                lower.push(usize::from(
                    2.0 * test.statistic() > (first.len() * second.len()) as f64,
                ));
                ranked.extend(ranks(unit)?);
            }
            Ok(vec![Matrix::raw(session.unit_count(), session.trial_count(), ranked).transpose()])
        })?;
        let test = UnitTest::new(&self.design, &ranked, |_| Vec::new())?;
        let mut decision = test.exchange.decision().clone();
        if decision.has_drift() && decision.choice().is_automatic() && decision.choice().has_test()
        {
            p = test.p_over_blocks()?;
            decision.over_block_means();
        } else if let Some(drawn) = test.p(&[vec![0.0, 1.0]], NULLS, self.seed, observer)? {
            p = drawn;
        }
        let p = benjamini_hochberg(&p)?;
        let groups = lower
            .iter()
            .zip(&p)
            .map(|(&context, &p)| (p <= self.rate).then(|| contexts[context].clone()));
        Ok(Subpopulations {
            context: self.design.variables[0].clone(),
            groups: groups.collect(),
            contexts,
            p: if decision.choice().has_test() { p } else { Vec::new() },
            null_model: Some(decision.choice().clone()),
            notes: decision.notes(),
        })
    }
}

/// The result of [`subpopulations`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Subpopulations {
    pub(super) context: String,
    pub(super) contexts: Vec<Value>,
    groups: Vec<Option<Value>>,
    p: Vec<f64>,
    null_model: Option<NullChoice>,
    #[cfg_attr(feature = "serde", serde(default))]
    notes: Vec<Note>,
}

impl Subpopulations {
    /// Groups that are known already, such as the populations of a model. `contexts` are the two values of the
    /// trial variable `context`, and `own` has for each unit the one in which it is meant to gate, or `None`.
    /// They have no p-values.
    ///
    /// # Errors
    /// If the two contexts are the same, or a unit's is neither of them.
    pub fn from_labels(
        context: impl Into<String>,
        contexts: [impl Into<Value>; 2],
        own: impl IntoIterator<Item = Option<impl Into<Value>>>,
    ) -> Result<Self> {
        let context = context.into();
        let contexts = contexts.into_iter().map(Into::into).sorted().dedup().collect_vec();
        crate::error::check_size("different contexts", 2, contexts.len())?;
        let groups = own.into_iter().map(|own| own.map(Into::into)).collect_vec();
        if let Some(unknown) = groups.iter().flatten().find(|own| !contexts.contains(own)) {
            let known = contexts.iter().map(Value::to_string).collect();
            return Err(crate::Error::UnknownValue {
                variable: context,
                value: unknown.to_string(),
                known,
            });
        }
        Ok(Self { context, contexts, groups, p: Vec::new(), null_model: None, notes: Vec::new() })
    }
    /// For each unit, the context in which it is less active, if it is modulated.
    pub fn groups(&self) -> &[Option<Value>] {
        &self.groups
    }

    /// The units that are less active in `context`.
    pub fn lower_in(&self, context: impl Into<Value>) -> Vec<usize> {
        let context = Some(context.into());
        self.groups.iter().positions(|group| *group == context).collect()
    }

    /// The units without significant modulation: the paper's population 0.
    pub fn unmodulated(&self) -> Vec<usize> {
        self.groups.iter().positions(Option::is_none).collect()
    }

    /// Each unit's corrected p-value; empty if there was no test.
    pub fn p(&self) -> &[f64] {
        &self.p
    }

    /// Which null was used, and why.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// Reasons to doubt the groups.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for Subpopulations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for value in &self.contexts {
            write!(
                f,
                "{} units lower when {}={value}, ",
                self.lower_in(value).len(),
                self.context
            )?;
        }
        write!(f, "{} unmodulated", self.unmodulated().len())?;
        crate::Note::write_all(f, &self.notes)
    }
}

/// A row per `unit`, a column of the population: the context that it is `lower_in`, if any, and its corrected `p`.
impl crate::ToTable for Subpopulations {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new()
            .with("unit", 0..self.groups.len())
            .with("lower_in", self.groups.iter().cloned())
            .with("p", &self.p)
    }
}
