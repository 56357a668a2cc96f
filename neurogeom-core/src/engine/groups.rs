//! Labels exchanged between whole groups of trials.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use neurogeom_stats::DrawRng;
use rand::seq::SliceRandom;

use crate::sampling::members;
use crate::{Conditions, Note, Population, Result};

/// The null for variables that are constant within each group, such as a genotype within an animal.
///
/// Groups may differ in size, so each draw has folds of its own.
#[derive(Debug, Clone)]
pub(crate) struct GroupExchange {
    variable: String,
    /// The tested variables that are constant within groups. They move between groups.
    between: Vec<String>,
    /// For each condition, the number of its combination of those variables, and that of the other variables.
    parts: Vec<(usize, usize)>,
    condition_of: BTreeMap<(usize, usize), usize>,
    sessions: Vec<SessionGroups>,
}

#[derive(Debug, Clone)]
struct SessionGroups {
    /// The trials of each group.
    trials: Vec<Vec<usize>>,
    /// The sets of a group's trials that agree in the variables that are not tested.
    shuffled: Vec<Vec<usize>>,
    /// The sets of groups that may trade labels: those with the same values of the other variables,
    /// so that every draw has the same conditions.
    exchangeable: Vec<Vec<usize>>,
}

impl GroupExchange {
    /// The exchange between the `groups`, if one of the first `tested` variables is constant within each. The other
    /// tested ones are shuffled within groups. Groups with no trial of a `trained` condition keep their labels.
    pub(crate) fn find(
        conditions: &Conditions,
        groups: &Conditions,
        tested: usize,
        trained: &[bool],
    ) -> Option<Self> {
        let names = conditions.variables().collect_vec();
        let level_of = (0..names.len()).map(|variable| conditions.levels(variable).1).collect_vec();
        let is_between = |&variable: &usize| {
            let levels = |session| {
                conditions.labels(session).iter().map(|&own| level_of[variable][own]).collect()
            };
            variable < tested
                && is_constant_within(
                    &conditions.relabelled((0..groups.session_count()).map(levels).collect()),
                    groups,
                )
        };
        let (between, others): (Vec<usize>, Vec<usize>) = (0..names.len()).partition(is_between);
        if between.is_empty() {
            return None;
        }
        let combination = |variables: &[usize]| {
            let keys = (0..conditions.count())
                .map(|own| variables.iter().map(|&at| level_of[at][own]).collect_vec());
            let mut numbers = vec![0; conditions.count()];
            for (number, alike) in members(keys).into_iter().enumerate() {
                for own in alike {
                    numbers[own] = number;
                }
            }
            numbers
        };
        let parts = combination(&between).into_iter().zip(combination(&others)).collect_vec();
        let stratum_of = combination(&(tested..names.len()).collect_vec());
        let mut sessions = Vec::new();
        for session in 0..groups.session_count() {
            let labels = conditions.labels(session);
            let trials = members(groups.labels(session).iter());
            let combinations = |group: &Vec<usize>| -> BTreeSet<_> {
                group.iter().map(|&trial| parts[labels[trial]].1).collect()
            };
            let mut exchangeable = members(trials.iter().map(combinations));
            exchangeable.retain(|set| trials[set[0]].iter().any(|&trial| trained[labels[trial]]));
            let shuffled = members(
                groups.labels(session).iter().zip(labels.iter().map(|&own| stratum_of[own])),
            );
            sessions.push(SessionGroups { trials, shuffled, exchangeable });
        }
        Some(Self {
            variable: groups.variables().join(", "),
            between: between.iter().map(|&variable| names[variable].into()).collect(),
            condition_of: parts.iter().copied().zip(0..).collect(),
            parts,
            sessions,
        })
    }

    /// The variables that move between groups.
    pub(crate) fn between(&self) -> &[String] {
        &self.between
    }

    /// One session's labels in a draw.
    pub(crate) fn draw(&self, recorded: &[usize], session: usize, rng: &mut DrawRng) -> Vec<usize> {
        let groups = &self.sessions[session];
        let own = (0..recorded.len()).collect_vec();
        let donors =
            groups.donors_between(own.clone(), rng).into_iter().zip(groups.donors_within(own, rng));
        let parts = |trial: usize| self.parts[recorded[trial]];
        donors
            .map(|(other, within)| self.condition_of[&(parts(other).0, parts(within).1)])
            .collect()
    }

    /// A note if so many draws repeat the observed division of the groups that p cannot be small.
    pub(crate) fn note_if_few(&self, population: &Population) -> Result<Option<Note>> {
        let labels = Conditions::new(population, &self.between)?;
        let ln_factorial = |count: usize| libm::lgamma(count as f64 + 1.0);
        let mut ln_arrangements = 0.0;
        // For each label, how many groups of each exchangeable set have it.
        let mut profiles = vec![Vec::new(); labels.count()];
        for (session, groups) in self.sessions.iter().enumerate() {
            for set in &groups.exchangeable {
                let mut counts = vec![0; labels.count()];
                for &group in set {
                    counts[labels.labels(session)[groups.trials[group][0]]] += 1;
                }
                ln_arrangements += ln_factorial(set.len());
                for (profile, count) in profiles.iter_mut().zip(counts) {
                    ln_arrangements -= ln_factorial(count);
                    profile.push(count);
                }
            }
        }
        // Labels with equally many groups can trade names, which leaves the division as it is.
        let ln_renamings: f64 =
            members(profiles.iter()).iter().map(|alike| ln_factorial(alike.len())).sum();
        let floor = (ln_renamings - ln_arrangements).exp().min(1.0);
        let count: usize = self.sessions.iter().map(|groups| groups.trials.len()).sum();
        Ok((floor > crate::null::NOTABLE_FLOOR).then(|| {
            Note::Caution(format!(
                "there are too few groups for a small p: the {count} values of `{}` can be divided in only {:.0} \
                 way(s), so p cannot be much below {floor:.2}, however strong the effect",
                self.variable,
                floor.recip()
            ))
        }))
    }
}

impl SessionGroups {
    /// Points each trial of `donors` at a trial of the group whose labels it takes.
    fn donors_between(&self, mut donors: Vec<usize>, rng: &mut DrawRng) -> Vec<usize> {
        for set in &self.exchangeable {
            let mut shuffled = set.clone();
            shuffled.shuffle(rng);
            for (&group, &donor) in set.iter().zip(&shuffled) {
                for &trial in &self.trials[group] {
                    donors[trial] = self.trials[donor][0];
                }
            }
        }
        donors
    }

    /// Shuffles `donors` within each group.
    fn donors_within(&self, mut donors: Vec<usize>, rng: &mut DrawRng) -> Vec<usize> {
        for group in &self.shuffled {
            let mut shuffled = group.clone();
            shuffled.shuffle(rng);
            for (&trial, donor) in group.iter().zip(shuffled) {
                donors[trial] = donor;
            }
        }
        donors
    }
}

/// Whether all trials of a session's group have the same label.
pub(super) fn is_constant_within(labels: &Conditions, groups: &Conditions) -> bool {
    (0..labels.session_count()).all(|session| {
        let mut label_of = BTreeMap::new();
        let mut trials = groups.labels(session).iter().zip(labels.labels(session));
        trials.all(|(group, label)| *label_of.entry(group).or_insert(label) == label)
    })
}
