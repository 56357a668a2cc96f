//! Labels exchanged between whole groups of trials.

use std::collections::{BTreeMap, BTreeSet};

use neurogeom_stats::DrawRng;
use rand::seq::SliceRandom;

use crate::sampling::{Pool, members};
use crate::{Conditions, Error, Note, Result, Table, Value};

/// A draw whose folds cannot be formed is replaced, up to this often.
const ATTEMPTS: usize = 100;

/// The null for variables that are constant within each group, such as a genotype within an animal.
///
/// Groups may differ in size, so the labels move, not the activity, and each draw has folds of its own.
#[derive(Debug, Clone)]
pub(crate) struct GroupExchange {
    variable: String,
    /// The tested variables that are constant within groups. They move between groups.
    between: Vec<String>,
    /// The other tested variables. They are shuffled within each group.
    within: Vec<String>,
    sessions: Vec<SessionGroups>,
}

#[derive(Debug, Clone)]
struct SessionGroups {
    /// The trials of each group.
    trials: Vec<Vec<usize>>,
    /// The sets of groups that may trade labels: those with the same values of the other variables,
    /// so that every draw has the same conditions.
    exchangeable: Vec<Vec<usize>>,
}

impl GroupExchange {
    /// The exchange between the values of `variable`, if some `tested` variable is constant within
    /// each. Groups with no trial of a `trained` condition keep their labels.
    pub(crate) fn find(
        pool: &Pool,
        variable: &str,
        tested: &[String],
        trained: &[bool],
    ) -> Result<Option<Self>> {
        let groups = Conditions::new(&pool.population, [variable])?;
        let mut between = Vec::new();
        let mut within = Vec::new();
        for name in tested {
            let list = if is_constant_within(&Conditions::new(&pool.population, [name])?, &groups) {
                &mut between
            } else {
                &mut within
            };
            list.push(name.clone());
        }
        if between.is_empty() {
            return Ok(None);
        }
        let others: Vec<Vec<&Value>> = (pool.conditions.as_slice().iter())
            .map(|condition| {
                let staying =
                    condition.iter().filter(|(name, _)| !between.iter().any(|own| own == name));
                staying.map(|(_, value)| value).collect()
            })
            .collect();
        let mut sessions = Vec::new();
        for session in 0..groups.session_count() {
            let labels = pool.conditions.labels(session);
            let trials = members(groups.labels(session).iter());
            let combinations = |group: &Vec<usize>| -> BTreeSet<_> {
                group.iter().map(|&trial| &others[labels[trial]]).collect()
            };
            let mut exchangeable = members(trials.iter().map(combinations));
            exchangeable.retain(|set| trials[set[0]].iter().any(|&trial| trained[labels[trial]]));
            sessions.push(SessionGroups { trials, exchangeable });
        }
        Ok(Some(Self { variable: variable.into(), between, within, sessions }))
    }

    /// The variables that move between groups.
    pub(crate) fn between(&self) -> &[String] {
        &self.between
    }

    /// Gives a relabelled pool to `prepare`, and draws again if its folds would lack a condition.
    /// The observed labels passed the same test, so the draws stay exchangeable with them.
    pub(crate) fn draw<T>(
        &self,
        pool: &Pool,
        rng: &mut DrawRng,
        prepare: impl Fn(Pool) -> Result<T>,
    ) -> Result<T> {
        let mut attempts = 1;
        loop {
            match prepare(self.relabel(pool, rng)?) {
                Err(Error::TooFewTrials { .. }) if attempts < ATTEMPTS => attempts += 1,
                outcome => return outcome,
            }
        }
    }

    fn relabel(&self, pool: &Pool, rng: &mut DrawRng) -> Result<Pool> {
        let mut sessions = Vec::new();
        for (session, groups) in pool.population.sessions().iter().zip(&self.sessions) {
            let own: Vec<usize> = (0..session.trial_count()).collect();
            let from_other_group = groups.donors_between(own.clone(), rng);
            let from_own_group = groups.donors_within(own.clone(), rng);
            let mut table = Table::new();
            for name in pool.conditions.variables().chain([self.variable.as_str()]) {
                let donors = if self.between.iter().any(|own| own == name) {
                    &from_other_group
                } else if self.within.iter().any(|own| own == name) {
                    &from_own_group
                } else {
                    &own
                };
                let column = session.trials().column(name)?;
                if table.get(name).is_none() {
                    table = table.with(name, donors.iter().map(|&trial| &column[trial]))?;
                }
            }
            sessions.push(session.relabelled(table));
        }
        pool.relabelled(pool.population.holding(sessions))
    }

    /// A note if so many draws repeat the observed division of the groups that p cannot be small.
    pub(crate) fn note_if_few(&self, pool: &Pool) -> Result<Option<Note>> {
        let labels = Conditions::new(&pool.population, &self.between)?;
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
        Ok((floor > super::NOTABLE_FLOOR).then(|| {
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
        for group in &self.trials {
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
