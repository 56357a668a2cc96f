//! The draws of a null.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use neurogeom_stats::{Fingerprint, Progress, Sharding, Streams, Tracker, parallel};

use super::decision::Move;
use super::groups::GroupExchange;
use super::moves::{Runs, moved, neighbours, with_blocks_moved};
use super::{Decision, Request, TrialDesign};
use crate::error::check_null_size;
use crate::null::{LabelShuffle, Null, NullChoice, NullModel, surrogate};
use crate::{Conditions, Error, Population, Result};

/// A draw that leaves an analysis too few trials is replaced, up to this often.
const ATTEMPTS: usize = 100;
/// Under drift, an interval resamples so many stretches of each session. Fewer would leave its width uncertain, and
/// shorter ones would not be independent.
const STRETCHES: usize = 10;

/// The labels of a recording, and how a null may rearrange them. [`TrialDesign::exchange`] makes it.
///
/// Activity stays where it is and the labels move, within each session. A session's draw depends only on the seed,
/// the draw's number and the session's name, so it is the same in any selection of units.
#[derive(Debug, Clone)]
pub struct Exchange {
    decision: Decision,
    population: Population,
    conditions: Conditions,
    source: Source,
    blocks: Option<Vec<Vec<usize>>>,
}

#[derive(Debug, Clone)]
enum Source {
    /// For each session, the sets of trials among which labels move.
    Sets(Vec<Vec<Vec<usize>>>),
    /// For each session, the sets of blocks that trade places, and each block's trials.
    Blocks(Vec<Vec<Vec<Vec<usize>>>>),
    /// For each session, the blocks whose ends move.
    Lengths(Vec<Runs>),
    Groups(GroupExchange),
    Sequences(Arc<[String]>),
    /// The activity moves instead.
    Model(Arc<dyn NullModel>),
}

/// How many draws to make, and how to run them.
#[derive(Clone, Copy)]
pub struct Draws<'a> {
    pub(crate) count: usize,
    pub(crate) seed: u64,
    pub(crate) sharding: &'a Sharding,
    pub(crate) progress: &'a dyn Progress,
}

impl<'a> Draws<'a> {
    /// So many draws, of which `sharding` says which to make here and `progress` hears.
    pub fn new(
        count: usize,
        seed: u64,
        sharding: &'a Sharding,
        progress: &'a dyn Progress,
    ) -> Self {
        Self { count, seed, sharding, progress }
    }
}

impl std::fmt::Debug for Draws<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Draws")
            .field("count", &self.count)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

impl Exchange {
    /// `conditions` start with the design's variables. Trials of those that are not `trained` keep their labels.
    pub(crate) fn new(
        design: &TrialDesign,
        request: &Request,
        population: &Population,
        conditions: Conditions,
        trained: &[bool],
    ) -> Result<Self> {
        let groups =
            design.group.as_ref().map(|name| Conditions::new(population, [name])).transpose()?;
        let between_groups = match &groups {
            Some(groups) => {
                GroupExchange::find(&conditions, groups, design.variables.len(), trained)
            }
            None => None,
        };
        let mut decision = match &design.decided {
            Some(decision) => decision.clone(),
            None => Decision::of(design, population, &conditions, between_groups.as_ref())?,
        };
        let sessions = 0..conditions.session_count();
        let moving = |session: usize| {
            conditions.labels(session).iter().positions(|&own| trained[own]).collect_vec()
        };
        let mut own_null = |name: &str, reason: &str, notes| {
            decision.choice =
                NullChoice { name: name.into(), reason: reason.into(), automatic: false };
            decision.trends.clear();
            decision.notes = notes;
        };
        let source = match request {
            Request::Own(model) => {
                own_null(model.name(), "it was asked for", model.cautions(population, &conditions));
                Source::Model(model.clone())
            }
            Request::Sequences(variables) => {
                own_null("pseudo-sessions", "other sequences of labels were given", Vec::new());
                Source::Sequences(variables.clone())
            }
            Request::Named => match (decision.moves, between_groups) {
                (Move::UnitShuffle, _) => {
                    let shuffle = LabelShuffle::new().per_unit(true);
                    Source::Model(Arc::new(
                        design.strata.iter().fold(shuffle, LabelShuffle::within),
                    ))
                }
                (Move::Shuffle, _) if !design.strata.is_empty() => {
                    let strata = Conditions::new(population, &design.strata)?;
                    let sets = |session: usize| {
                        let mut sets = strata.trials(session);
                        sets.retain(|set| {
                            set.first()
                                .is_some_and(|&trial| trained[conditions.labels(session)[trial]])
                        });
                        sets
                    };
                    Source::Sets(sessions.map(sets).collect())
                }
                (Move::Blocks(variable), _) => Source::Blocks(
                    sessions
                        .map(|session| neighbours(&conditions, variable, session, moving(session)))
                        .collect(),
                ),
                (Move::Lengths(variable), _) => Source::Lengths(
                    sessions
                        .map(|session| Runs::of(&conditions, variable, session, moving(session)))
                        .collect(),
                ),
                (Move::Groups, Some(groups)) => Source::Groups(groups),
                _ => Source::Sets(sessions.map(|session| vec![moving(session)]).collect()),
            },
        };
        let is_asked_to_keep_order =
            matches!(design.null, Null::Shift | Null::Blocks | Null::BlockLengths);
        let blocks = match groups {
            _ if decision.is_of_trials() => None,
            Some(groups) => Some(
                (0..groups.session_count())
                    .map(|session| groups.labels(session).to_vec())
                    .collect(),
            ),
            None if decision.drifts || is_asked_to_keep_order => Some(stretches(population)),
            None => None,
        };
        Ok(Self { decision, population: population.clone(), conditions, source, blocks })
    }

    /// The null and its reason.
    pub fn decision(&self) -> &Decision {
        &self.decision
    }

    /// The recorded labels.
    pub fn conditions(&self) -> &Conditions {
        &self.conditions
    }

    /// For each session and trial, the number of the block that an interval must resample whole: its group, or under
    /// drift its tenth of the session. It is `None` where single trials may be resampled.
    pub fn blocks(&self) -> Option<&[Vec<usize>]> {
        self.blocks.as_deref()
    }

    /// The labels of draw number `draw`. They form the same conditions, in the same order.
    ///
    /// # Errors
    /// If there is no [valid test](NullChoice::has_test), or the null moves each unit by itself.
    pub fn draw(&self, seed: u64, draw: usize) -> Result<Conditions> {
        self.attempt(seed, draw, 0)
    }

    /// Allows draws for scores that the decision's trends have no part in.
    pub(crate) fn apart_from_trends(mut self) -> Self {
        self.decision.apart_from_trends();
        self
    }

    /// The model that redraws the activity, if the labels stay.
    pub(crate) fn model(&self) -> Option<&dyn NullModel> {
        if let Source::Model(model) = &self.source { Some(&**model) } else { None }
    }

    /// Whether each draw gives each condition as many trials as it has, and spreads them as widely.
    pub(crate) fn keeps_counts(&self) -> bool {
        matches!(self.source, Source::Sets(_) | Source::Blocks(_))
    }

    /// How many of the draws that were asked for can be made.
    pub(crate) fn possible(&self, asked: usize) -> Result<usize> {
        if let Source::Sequences(variables) = &self.source
            && variables.len() < asked
        {
            let most = format!("at most the {} pseudo-sessions", variables.len());
            return Err(Error::option("the number of nulls", asked, most));
        }
        Ok(if self.decision.choice.has_test() { asked } else { 0 })
    }

    /// Gives a draw to `analyse`, and draws again if that finds too few trials of some condition. The recorded
    /// labels passed the same test, so the draws stay exchangeable with them; they stand in if no other passes.
    pub(crate) fn with_draw<T>(
        &self,
        seed: u64,
        draw: usize,
        analyse: impl Fn(&Conditions) -> Result<T>,
    ) -> Result<T> {
        for attempt in 0..ATTEMPTS {
            match (analyse(&self.attempt(seed, draw, attempt)?), &self.source) {
                (Err(Error::TooFewTrials { condition, .. }), Source::Sequences(variables)) => {
                    return Err(Error::InvalidData(format!(
                        "`{}` has too few trials of {condition}",
                        variables[draw]
                    )));
                }
                (Err(Error::TooFewTrials { .. }), _) => {}
                (outcome, _) => return outcome,
            }
        }
        analyse(&self.conditions)
    }

    /// The `width` scores of each null draw, in parallel. `score` is given the activity, and each trial's condition in
    /// that draw. There are none if the design allows no test. A draw that leaves a condition
    /// [too few trials](Error::TooFewTrials) is drawn again.
    ///
    /// # Errors
    /// Those of `score`; or if the draws would not fit in memory, or the observer cancels.
    pub fn score_draws(
        &self,
        draws: &Draws<'_>,
        width: usize,
        score: impl Fn(&Population, &Conditions) -> Result<Vec<f64>> + Sync,
    ) -> Result<Vec<Vec<f64>>> {
        self.each_draw(draws, width, |draw| match self.model() {
            Some(model) => {
                let rng = &mut Streams::new(draws.seed, "label null").draw(draw);
                score(&surrogate(model, &self.population, &self.conditions, rng)?, &self.conditions)
            }
            None => self.with_draw(draws.seed, draw, |labels| score(&self.population, labels)),
        })
    }

    /// Runs `row` for each of this run's draws, with their progress, memory and shards.
    pub(crate) fn each_draw(
        &self,
        draws: &Draws<'_>,
        width: usize,
        row: impl Fn(usize) -> Result<Vec<f64>> + Sync,
    ) -> Result<Vec<Vec<f64>>> {
        let count = self.possible(draws.count)?;
        check_null_size(count, width)?;
        let tracker = Tracker::new(draws.progress, draws.sharding.range(count).len());
        let describe = |fingerprint: &mut Fingerprint| {
            self.population
                .describe(fingerprint.seed(draws.seed).method(self.decision.choice.name()));
        };
        draws.sharding.rows(count, width, describe, |range| {
            let counted = |draw| {
                tracker.advance(1)?;
                row(draw)
            };
            parallel::try_map(range, counted)
        })
    }

    fn attempt(&self, seed: u64, draw: usize, attempt: usize) -> Result<Conditions> {
        if !self.decision.choice.has_test() {
            return Err(Error::InvalidData(self.decision.choice.to_string()));
        }
        let mut namesakes = BTreeMap::<&str, usize>::new();
        let mut labels = Vec::new();
        for (index, session) in self.population.sessions().iter().enumerate() {
            // By name, so that a session gets the same labels alone as among others, and other labels than they.
            let earlier = namesakes.entry(session.name()).or_default();
            let purpose = format!("labels {attempt} of {earlier} {}", session.name());
            *earlier += 1;
            let rng = &mut Streams::new(seed, &purpose).draw(draw);
            let recorded = self.conditions.labels(index);
            labels.push(match &self.source {
                Source::Sets(sets) => moved(recorded, &sets[index], self.decision.moves, rng),
                Source::Blocks(sets) => with_blocks_moved(recorded, &sets[index], rng),
                Source::Lengths(runs) => runs[index].with_other_lengths(recorded, rng),
                Source::Groups(groups) => groups.draw(recorded, index, rng),
                Source::Sequences(variables) => return self.of_sequence(&variables[draw]),
                Source::Model(model) => {
                    let name = model.name();
                    return Err(Error::InvalidData(format!(
                        "this analysis needs a null that moves whole trials, not {name}"
                    )));
                }
            });
        }
        Ok(self.conditions.relabelled(labels))
    }

    /// The conditions in which the first variable has the values of the trial variable `sequence`.
    fn of_sequence(&self, sequence: &str) -> Result<Conditions> {
        let label = self.conditions.variables().next().unwrap_or_default();
        let mut sessions = Vec::new();
        for session in self.population.sessions() {
            let trials = session.trials();
            sessions.push(session.relabelled(trials.replacing(label, trials.column(sequence)?)?));
        }
        let drawn =
            Conditions::new(&self.population.holding(sessions), self.conditions.variables()).ok();
        drawn.filter(|drawn| drawn.as_slice() == self.conditions.as_slice()).ok_or_else(|| {
            Error::InvalidData(format!(
                "`{sequence}` must have a value on every trial, and the same values as `{label}`"
            ))
        })
    }
}

/// For each session and trial, its stretch of consecutive trials.
pub(crate) fn stretches(population: &Population) -> Vec<Vec<usize>> {
    let of_session = |trials: usize| (0..trials).map(|trial| trial * STRETCHES / trials).collect();
    population.sessions().iter().map(|session| of_session(session.trial_count())).collect()
}
