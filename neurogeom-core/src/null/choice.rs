//! The one rule by which every analysis picks its label null.

use std::fmt;
use std::sync::Arc;

use super::groups::{GroupExchange, is_constant_within};
use super::{CircularShift, LabelShuffle, NullModel};
use crate::sampling::{Order, Pool, drift_note_within, is_alike_within};
use crate::{Conditions, Error, Note, Result};

/// How labels are dissociated from activity.
///
/// ```
/// use neurogeom_core::{Decoding, null::Null, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(10).trials(10).generate()?;
/// let chosen = Decoding::of("c").nulls(20).run(&population)?;
/// assert_eq!(chosen.null_model().unwrap().name(), "shuffle");
/// let asked = Decoding::of("c").nulls(20).null(Null::Shift).run(&population)?;
/// assert_eq!(asked.null_model().unwrap().name(), "shift");
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Null {
    /// The first of these that applies. It is decided from the design and the noise, never from a score.
    ///
    /// | Design | Null |
    /// | --- | --- |
    /// | a [grouped split](crate::Split::grouped), and a label that is constant within groups | `Groups` |
    /// | any other grouped split | `Shift` |
    /// | conditions in blocks, and noise that is alike on neighbouring trials | `Shift` |
    /// | otherwise | `Shuffle` |
    #[default]
    Automatic,
    /// Whole trials are shuffled, within the balanced variables; see [`LabelShuffle`].
    Shuffle,
    /// Each unit is shuffled by itself; see [`LabelShuffle::per_unit`].
    UnitShuffle,
    /// Trials are rotated against their labels; see [`CircularShift`].
    Shift,
    /// The groups of a [grouped split](crate::Split::grouped) trade labels, and each draw is split anew.
    /// Variables that differ within groups are shuffled within them.
    Groups,
}

/// Which label null an analysis used, and why. `Display` gives a full sentence.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct NullChoice {
    name: String,
    reason: String,
    automatic: bool,
}

impl NullChoice {
    /// `shuffle`, `unit-shuffle`, `shift`, `groups`, `pseudo-sessions`, or the [name](NullModel::name) of
    /// your own model.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Why it was used.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// What to report for runs whose draws are pooled: any choice that is not the plain shuffle.
    pub(crate) fn of_pooled<'a>(choices: impl Iterator<Item = &'a Self>) -> Option<Self> {
        choices.min_by_key(|choice| choice.name == "shuffle").cloned()
    }

    /// Whether the analysis chose it.
    pub fn is_automatic(&self) -> bool {
        self.automatic
    }
}

impl fmt::Display for NullChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let model = match self.name.as_str() {
            "shuffle" => "the label shuffle",
            "unit-shuffle" => "a shuffle of each unit",
            "shift" => "the circular shift",
            "groups" => "an exchange of labels between whole groups",
            other => other,
        };
        write!(f, "the null is {model}, because {}", self.reason)
    }
}

/// What the user asked for.
#[derive(Debug, Clone)]
pub(crate) enum Request {
    Named(Null),
    Own(Arc<dyn NullModel>),
    /// Trial variables that each hold another sequence of labels.
    Sequences(Arc<[String]>),
}

/// How the draws are made.
pub(crate) enum Scheme {
    /// The activity moves and the folds stay.
    Surrogates(Arc<dyn NullModel>),
    /// The labels move and the folds follow.
    Groups(GroupExchange),
    /// Draw k takes its labels from the kth of these trial variables, and the folds follow.
    Sequences(Arc<[String]>),
}

/// The experiment, as far as the choice of null depends on it.
pub(crate) struct Design<'a> {
    pub(crate) pool: &'a Pool,
    /// The variables of the pool's conditions that are under test.
    pub(crate) tested: &'a [String],
    /// Its other variables, which a shuffle must leave in place.
    pub(crate) strata: &'a [String],
    /// Those of the strata that the user named.
    pub(crate) balanced: &'a [String],
    /// For each condition, whether decoders learn from it.
    pub(crate) trained: &'a [bool],
    /// The variable of a grouped split.
    pub(crate) group: Option<&'a str>,
}

pub(crate) struct ChosenNull {
    pub(crate) scheme: Scheme,
    pub(crate) choice: NullChoice,
    pub(crate) notes: Vec<Note>,
}

const ASKED: &str = "it was asked for";

impl ChosenNull {
    /// Whether it is the default shuffle, which an analysis may carry out in its own way.
    pub(crate) fn is_default_shuffle(&self) -> bool {
        self.choice.automatic && self.choice.name == "shuffle"
    }

    fn automatic(mut self) -> Self {
        self.choice.automatic = true;
        if !self.is_default_shuffle() {
            let note = format!("{}; to use another, name it", self.choice);
            self.notes.insert(0, Note::Caution(note));
        }
        self
    }
}

impl Design<'_> {
    /// `is_format_1` if the draws come from shards of release 0.1.0, whose default was always the shuffle.
    pub(crate) fn choose(&self, request: &Request, is_format_1: bool) -> Result<ChosenNull> {
        let named = match request {
            Request::Own(model) => return Ok(self.with_model(model.clone(), ASKED)),
            Request::Sequences(variables) => {
                return Ok(ChosenNull {
                    scheme: Scheme::Sequences(variables.clone()),
                    choice: asked("pseudo-sessions", "other sequences of labels were given"),
                    notes: Vec::new(),
                });
            }
            Request::Named(named) => named,
        };
        Ok(match named {
            Null::Automatic if is_format_1 => self
                .with_shuffle(false, "release 0.1.0, which saved these shards, always used it")
                .automatic(),
            Null::Automatic => self.fitting()?.automatic(),
            Null::Shuffle => self.with_shuffle(false, ASKED),
            Null::UnitShuffle => self.with_shuffle(true, ASKED),
            Null::Shift => self.with_model(Arc::new(CircularShift::new()), ASKED),
            Null::Groups => {
                let exchange = self.group_exchange()?.ok_or_else(|| {
                    Error::InvalidData(
                        "exchanging labels between groups needs a grouped split, and a label that is constant \
                         within each group".into(),
                    )
                })?;
                self.with_groups(exchange, ASKED)?
            }
        })
    }

    fn fitting(&self) -> Result<ChosenNull> {
        let Pool { population, conditions, .. } = self.pool;
        let shift = |reason: &str| self.with_model(Arc::new(CircularShift::new()), reason);
        if let Some(group) = self.group {
            if let Some(exchange) = self.group_exchange()? {
                // The other variables are shuffled within groups, which drift could spoil.
                let fixed = [self.strata, exchange.between()].concat();
                if Order::of(population, conditions, &fixed) != Order::DriftingBlocks {
                    let reason = format!(
                        "`{}` is constant within each `{group}`",
                        exchange.between().join("`, `")
                    );
                    return self.with_groups(exchange, &reason);
                }
            }
            return Ok(shift(&format!(
                "trials are grouped by `{group}`, and so not taken as exchangeable"
            )));
        }
        let order = Order::of(population, conditions, self.strata);
        let reason = match order {
            Order::DriftingBlocks => {
                return Ok(shift(
                    "conditions come in blocks and activity drifts, which a shuffle would take for coding",
                ));
            }
            Order::SteadyBlocks => "the noise shows no drift, although conditions come in blocks",
            Order::Interleaved | Order::DriftingStreaks => "the conditions are interleaved",
        };
        let shuffle = self.strata.iter().fold(LabelShuffle::new(), LabelShuffle::within);
        Ok(ChosenNull {
            choice: asked(shuffle.name(), reason),
            scheme: Scheme::Surrogates(Arc::new(shuffle)),
            notes: order.note().into_iter().chain(self.note_if_nested()?).collect(),
        })
    }

    fn group_exchange(&self) -> Result<Option<GroupExchange>> {
        let Some(group) = self.group else { return Ok(None) };
        GroupExchange::find(self.pool, group, self.tested, self.trained)
    }

    fn with_model(&self, model: Arc<dyn NullModel>, reason: &str) -> ChosenNull {
        ChosenNull {
            choice: asked(model.name(), reason),
            notes: model.cautions(&self.pool.population, &self.pool.conditions),
            scheme: Scheme::Surrogates(model),
        }
    }

    fn with_shuffle(&self, per_unit: bool, reason: &str) -> ChosenNull {
        let Pool { population, conditions, .. } = self.pool;
        let shuffle =
            self.balanced.iter().fold(LabelShuffle::new().per_unit(per_unit), LabelShuffle::within);
        let notes = drift_note_within(population, conditions, self.strata).into_iter();
        ChosenNull {
            choice: asked(shuffle.name(), reason),
            notes: notes.chain(shuffle.note_if_per_unit(population)).collect(),
            scheme: Scheme::Surrogates(Arc::new(shuffle)),
        }
    }

    fn with_groups(&self, exchange: GroupExchange, reason: &str) -> Result<ChosenNull> {
        Ok(ChosenNull {
            choice: asked("groups", reason),
            notes: exchange.note_if_few(self.pool)?.into_iter().collect(),
            scheme: Scheme::Groups(exchange),
        })
    }

    /// A note if the table has a variable that looks like groups which the split does not know of.
    fn note_if_nested(&self) -> Result<Option<Note>> {
        let Pool { population, conditions, .. } = self.pool;
        let labels = Conditions::new(population, self.tested)?;
        let fullest =
            population.sessions().iter().map(|session| session.trial_count()).max().unwrap_or(0);
        for name in population.sessions()[0].trials().names() {
            let Ok(groups) = Conditions::new(population, [name]) else { continue };
            let could_group = (2 * labels.count()..=fullest / 2).contains(&groups.count());
            if could_group
                && is_constant_within(&labels, &groups)
                && is_alike_within(population, conditions, &groups)
            {
                return Ok(Some(Note::Caution(format!(
                    "the label is constant within each `{name}`, and trials of one `{name}` are alike, so p holds \
                     for these values of `{name}` only; to ask about new ones, group the folds by it"
                ))));
            }
        }
        Ok(None)
    }
}

fn asked(name: &str, reason: &str) -> NullChoice {
    NullChoice { name: name.into(), reason: reason.into(), automatic: false }
}

/// Adds a line on the null to a report's `Display`.
pub(crate) fn write_choice(f: &mut fmt::Formatter<'_>, choice: Option<&NullChoice>) -> fmt::Result {
    match choice {
        Some(NullChoice { name, reason, .. }) => {
            write!(f, "\nLabel null: {name}, because {reason}.")
        }
        None => Ok(()),
    }
}
