//! The one rule by which every analysis picks its null and its folds.

use std::borrow::Cow;

use itertools::Itertools;

use super::TrialDesign;
use super::drift::{Order, drifts_slowly, is_alike_within};
use super::groups::{GroupExchange, is_constant_within};
use super::moves::least_p_of_blocks;
use super::pace::Pace;
use crate::null::{CircularShift, LabelShuffle, Null, NullChoice, NullModel, note_if_periodic};
use crate::{Conditions, Error, Note, Population, Result, Value};

/// A quantity is judged for blocks and drift in so many levels.
const LEVELS: usize = 4;
/// Numbers whose values have fewer trials than this are a quantity.
const FEWEST_REPEATS: usize = 8;
/// By how many standard errors a label must be slow, alone or as one of several. The bar is low, because a
/// needless shift costs little power and a weak slow part is enough to fool a shuffle.
const SLOW: [f64; 2] = [1.5, 2.0];
/// Blocks are exchanged only if that can give a p as small as this.
const USEFUL_P: f64 = 0.035;
/// With fewer blocks than this in all, too few rotations differ from the recorded labels.
const FEW_BLOCKS: usize = 8;
const ASKED: &str = "it was asked for";

/// How labels move in a draw.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    Shuffle,
    UnitShuffle,
    Shift,
    /// The blocks of the variable with this number.
    Blocks(usize),
    /// The ends of that variable's blocks.
    Lengths(usize),
    Groups,
}

/// What a [`TrialDesign`] makes of a recording: the null with its reason, and whether neighbouring trials must be
/// kept together. It can be handed to the analyses of random sets of its units, which then share their draws.
#[derive(Debug, Clone, PartialEq)]
pub struct Decision {
    pub(super) moves: Move,
    pub(super) choice: NullChoice,
    /// Whether a label is plainly slow while activity drifts.
    pub(super) drifts: bool,
    /// The variables that cannot be told from the drift.
    pub(crate) trends: Vec<String>,
    pub(crate) sessions: usize,
    pub(super) notes: Vec<Note>,
}

impl Decision {
    /// The null, and why.
    pub fn choice(&self) -> &NullChoice {
        &self.choice
    }

    /// Whether a label comes in blocks, or is as smooth, while activity drifts. Folds must then hold consecutive
    /// trials, and intervals resample [blocks](super::Exchange::blocks). Mere streaks change only the null.
    pub fn has_drift(&self) -> bool {
        self.drifts
    }

    /// What a reader of a p or an interval should know.
    pub fn notes(&self) -> Vec<Note> {
        let choice = &self.choice;
        let first = if !choice.has_test() {
            Some(format!(
                "{choice}. The score itself may only reflect the drift. Use pseudo-sessions if the task's rule for the \
                 labels is known, or compare several sessions; naming a null gives a p that can be far too small"
            ))
        } else {
            (choice.automatic && self.moves != Move::Shuffle)
                .then(|| format!("{choice}; to use another, name it"))
        };
        first.map(Note::Caution).into_iter().chain(self.notes.clone()).collect()
    }

    /// Whether single trials are exchanged, so that a formula for independent trials holds too.
    pub(crate) fn is_of_trials(&self) -> bool {
        matches!(self.moves, Move::Shuffle | Move::UnitShuffle)
    }

    /// Whether the labels are rotated.
    pub(crate) fn is_shift(&self) -> bool {
        self.moves == Move::Shift
    }

    /// Whether it is the default shuffle, which an analysis may carry out in its own way.
    pub(crate) fn is_default_shuffle(&self) -> bool {
        self.choice.automatic && self.choice.name == "shuffle"
    }

    /// The decision for scores that the [`trends`](Self::trends) have no part in.
    pub(super) fn apart_from_trends(&mut self) {
        if !self.choice.has_test() {
            let trends = self.trends.join("`, `");
            self.notes.push(Note::Caution(format!(
                "scores that depend on `{trends}` have no p, because {}",
                self.choice.reason
            )));
            self.choice.name = "shift".into();
            self.choice.reason = format!("`{trends}` changes slowly and activity drifts");
        }
    }

    /// States that a formula over whole blocks took the place of the draws.
    pub(crate) fn over_block_means(&mut self) {
        self.choice.name = "block-means".into();
        self.choice.reason = "conditions come in blocks and activity drifts".into();
        self.notes.clear();
    }

    pub(super) fn of(
        design: &TrialDesign,
        population: &Population,
        conditions: &Conditions,
        groups: Option<&GroupExchange>,
    ) -> Result<Self> {
        let rule = Rule::new(design, population, conditions, groups)?;
        let mut decision = match design.null {
            Null::Automatic => rule.fitting(true)?,
            Null::MarkedBlocks => rule.fitting(false)?,
            named => return rule.named(named),
        };
        decision.choice.automatic = true;
        Ok(decision)
    }
}

struct Rule<'a> {
    design: &'a TrialDesign,
    /// The labels that move.
    conditions: &'a Conditions,
    groups: Option<&'a GroupExchange>,
    /// With each quantity cut into levels.
    population: Cow<'a, Population>,
    /// The tested variables of that population, then the strata.
    cells: Cow<'a, Conditions>,
}

impl<'a> Rule<'a> {
    fn new(
        design: &'a TrialDesign,
        population: &'a Population,
        conditions: &'a Conditions,
        groups: Option<&'a GroupExchange>,
    ) -> Result<Self> {
        let mut population = Cow::Borrowed(population);
        let trials = population.trial_count();
        for (index, name) in design.variables.iter().enumerate().filter(|_| groups.is_none()) {
            let (levels, _) = conditions.levels(index);
            let is_scarce = levels.len() > LEVELS && levels.len() * FEWEST_REPEATS > trials;
            let is_quantity =
                design.has_quantities || (is_scarce && design.null != Null::MarkedBlocks);
            if is_quantity && levels.iter().all(|level| level.as_number().is_some()) {
                population = Cow::Owned(in_levels(&population, name, &levels)?);
            }
        }
        let all = design.variables.iter().chain(&design.strata).unique().collect_vec();
        let cells = match population {
            Cow::Borrowed(_) if all.len() == conditions.variables().len() => {
                Cow::Borrowed(conditions)
            }
            _ => Cow::Owned(Conditions::new(&population, all)?),
        };
        Ok(Self { design, conditions, groups, population, cells })
    }

    fn order(&self, strata: &[String]) -> Order {
        Order::of(&self.population, &self.cells, strata)
    }

    fn paces(&self) -> Result<Vec<Pace>> {
        let strata = &self.design.strata;
        let strata =
            (!strata.is_empty()).then(|| Conditions::new(&self.population, strata)).transpose()?;
        Ok((0..self.design.variables.len())
            .map(|index| Pace::of(&self.cells, self.conditions, index, strata.as_ref()))
            .collect())
    }

    fn drifts(&self, order: Order, paces: &[Pace]) -> bool {
        let bar = SLOW[usize::from(paces.len() > 1)];
        match order {
            Order::DriftingBlocks | Order::DriftingStreaks => true,
            Order::SteadyBlocks => false,
            Order::Interleaved => {
                paces.iter().any(|pace| pace.evidence > bar)
                    && drifts_slowly(&self.population, &self.cells)
            }
        }
    }

    /// Whether the label is slow enough for drift to raise the score itself, and not only to lower its p.
    fn is_marked(order: Order, paces: &[Pace]) -> bool {
        order == Order::DriftingBlocks || paces.iter().any(|pace| pace.is_marked)
    }

    fn using(&self, moves: Move, reason: &str) -> Result<Decision> {
        let (name, notes) = match (moves, self.groups) {
            (Move::Shuffle, _) => ("shuffle", None),
            (Move::UnitShuffle, _) => (
                "unit-shuffle",
                LabelShuffle::new().per_unit(true).note_if_per_unit(&self.population),
            ),
            (Move::Shift, _) => ("shift", note_if_periodic(self.conditions)),
            (Move::Blocks(variable), _) => ("blocks", self.note_if_few_blocks(variable)),
            (Move::Lengths(_), _) => {
                let caution = "with so few blocks, a meaningless label tends to be decoded below chance; judge a \
                 score by \
                               its null";
                ("block-lengths", Some(Note::Caution(caution.into())))
            }
            (Move::Groups, Some(groups)) => ("groups", groups.note_if_few(&self.population)?),
            (Move::Groups, None) => {
                let problem = "exchanging labels between groups needs a grouped split, and a label that is constant \
                               within each group";
                return Err(Error::InvalidData(problem.into()));
            }
        };
        Ok(Decision {
            moves,
            choice: NullChoice { name: name.into(), reason: reason.into(), automatic: false },
            drifts: false,
            trends: Vec::new(),
            sessions: self.conditions.session_count(),
            notes: Vec::from_iter(notes),
        })
    }

    fn named(&self, null: Null) -> Result<Decision> {
        let order = self.order(&self.design.strata);
        if matches!(null, Null::Shuffle | Null::UnitShuffle) {
            let moves = if null == Null::Shuffle { Move::Shuffle } else { Move::UnitShuffle };
            let mut decision = self.using(moves, ASKED)?;
            decision.notes.splice(..0, order.note());
            return Ok(decision);
        }
        let paces = self.paces()?;
        let slowest = paces.iter().position_max_by(|a, b| a.evidence.total_cmp(&b.evidence));
        let mut decision = match null {
            Null::Groups => self.using(Move::Groups, ASKED)?,
            Null::Blocks => self.using(Move::Blocks(slowest.unwrap_or(0)), ASKED)?,
            Null::BlockLengths => self.using(Move::Lengths(slowest.unwrap_or(0)), ASKED)?,
            _ => self.with_cautious_shift(ASKED)?,
        };
        decision.drifts = self.drifts(order, &paces) && Self::is_marked(order, &paces);
        Ok(decision)
    }

    /// The shift where nothing has ruled out a trend.
    fn with_cautious_shift(&self, reason: &str) -> Result<Decision> {
        let notes = CircularShift::new().cautions(&self.population, &self.cells);
        Ok(Decision { notes, ..self.using(Move::Shift, reason)? })
    }

    /// Unless it `is_thorough`, only marked blocks count, and they get the shift.
    fn fitting(&self, is_thorough: bool) -> Result<Decision> {
        if let (Some(group), Some(groups)) = (&self.design.group, self.groups) {
            // The other variables are shuffled within groups, which drift could spoil.
            if self.order(&[&self.design.strata, groups.between()].concat())
                != Order::DriftingBlocks
            {
                let between = groups.between().join("`, `");
                return self.using(
                    Move::Groups,
                    &format!("`{between}` is constant within each `{group}`"),
                );
            }
        }
        let order = self.order(&self.design.strata);
        let paces = if is_thorough { self.paces()? } else { Vec::new() };
        let grouped = (self.design.group.as_ref()).map(|group| {
            format!("trials are grouped by `{group}`, and so not taken as exchangeable")
        });
        let reason = &match (&grouped, order) {
            (Some(grouped), _) => grouped.clone(),
            (None, Order::DriftingBlocks) => format!(
                "{} and activity drifts, which a shuffle would take for coding",
                self.what_comes_in_blocks(&paces)
            ),
            (None, _) => {
                "labels repeat a little and activity drifts, which a shuffle could take for coding"
                    .into()
            }
        };
        if is_thorough && self.drifts(order, &paces) {
            let drifts = Self::is_marked(order, &paces);
            return Ok(Decision { drifts, ..self.under_drift(&paces, reason)? });
        }
        if grouped.is_some() || order == Order::DriftingBlocks {
            return self.with_cautious_shift(reason);
        }
        let mut decision = self.using(
            Move::Shuffle,
            match order {
                Order::SteadyBlocks => {
                    "the noise shows no drift, although conditions come in blocks"
                }
                _ => "the conditions are interleaved",
            },
        )?;
        decision.notes.extend(order.note().into_iter().chain(self.note_if_nested()?));
        Ok(decision)
    }

    /// A clause that names the variables, unless only their combination is in blocks.
    fn what_comes_in_blocks(&self, paces: &[Pace]) -> String {
        let variables = self.design.variables.iter().zip(paces);
        let marked =
            variables.filter(|(_, pace)| pace.is_marked).map(|(name, _)| name).collect_vec();
        match marked[..] {
            [] if paces.len() == 1 => format!("`{}` comes in runs", self.design.variables[0]),
            [] => "conditions come in blocks".into(),
            [only] => format!("`{only}` comes in blocks"),
            _ => format!("`{}` come in blocks", marked.iter().join("`, `")),
        }
    }

    fn under_drift(&self, paces: &[Pace], reason: &str) -> Result<Decision> {
        let variables = self.design.variables.iter().zip(paces);
        let trends =
            variables.filter(|(_, pace)| pace.is_trend).map(|(name, _)| name.clone()).collect_vec();
        if !trends.is_empty() {
            let reason = format!(
                "`{}` is a trend or has too few blocks, and activity drifts, so no null can tell the two apart",
                trends.join("`, `")
            );
            let choice = NullChoice { name: "none".into(), reason, automatic: true };
            return Ok(Decision {
                choice,
                trends,
                notes: Vec::new(),
                ..self.using(Move::Shift, "")?
            });
        }
        if let Ok(only) = paces.iter().positions(|pace| pace.is_marked).exactly_one() {
            if paces[only].is_regular && least_p_of_blocks(self.conditions, only) <= USEFUL_P {
                let reason = "activity drifts, and the blocks are so regular that many shifts would only rename them";
                return self.using(Move::Blocks(only), reason);
            }
            if paces[only].blocks < FEW_BLOCKS {
                let reason = "activity drifts, and there are too few blocks to shift";
                return self.using(Move::Lengths(only), reason);
            }
        }
        self.using(Move::Shift, reason)
    }

    fn note_if_few_blocks(&self, variable: usize) -> Option<Note> {
        let floor = least_p_of_blocks(self.conditions, variable);
        (floor > crate::null::NOTABLE_FLOOR).then(|| {
            Note::Caution(format!(
                "there are so few blocks that p cannot be much below {floor:.2}, however \
             strong the effect"
            ))
        })
    }

    /// A note if the table has a variable that looks like groups which the split does not know of.
    fn note_if_nested(&self) -> Result<Option<Note>> {
        let Self { population, cells: conditions, .. } = self;
        let labels = Conditions::new(population, &self.design.variables)?;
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

/// `population` with the variable `name` cut into levels that hold equally many of its `values`.
fn in_levels(population: &Population, name: &str, values: &[Value]) -> Result<Population> {
    let mut sessions = Vec::new();
    for session in population.sessions() {
        let level = |value: &Value| {
            Value::from(values.partition_point(|own| own < value) * LEVELS / values.len())
        };
        let levels = session.trials().column(name)?.iter().map(level).collect_vec();
        sessions.push(session.relabelled(session.trials().replacing(name, &levels)?));
    }
    Ok(population.holding(sessions))
}
