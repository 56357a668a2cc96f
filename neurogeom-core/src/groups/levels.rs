//! The sessions and subjects that units and trials lie in, and the level at which groups differ.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::partition::{find, partition};
use super::{GroupComparison, Resampled, Subset};
use crate::{Error, Note, Population, Result, Value};

/// Sessions or subjects, each with its name.
pub(super) type Named = Vec<(Value, Subset)>;

#[derive(Debug, Clone)]
pub(super) struct Levels {
    pub(super) sessions: Named,
    /// Empty if they are not known.
    pub(super) subjects: Named,
}

impl Levels {
    pub(super) fn of(
        options: &GroupComparison,
        population: &Population,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let (_, all) = partition(population, None, options.seed, notes)?.remove(0);
        let names = population.sessions().iter().map(|session| Value::parse(session.name()));
        let is_stated = find(population.sessions(), "subject")
            .is_ok_and(|(_, columns)| !columns.iter().flatten().any(Value::is_missing));
        let subjects = match options.subject.as_deref().or(is_stated.then_some("subject")) {
            Some(variable) => partition(population, Some(variable), options.seed, notes)?,
            None => Vec::new(),
        };
        let trials = subjects.iter().flat_map(|(_, own)| &own.parts);
        if !trials
            .flat_map(|part| part.trials.iter().map(|trial| (part.session, trial)))
            .all_unique()
        {
            notes.push(Note::Caution(
                "some subjects share their trials; if they were recorded together, they are not independent and p \
                 is too small".into(),
            ));
        }
        Ok(Self { sessions: names.zip(all.by_session()).collect(), subjects })
    }

    /// The sessions or the subjects, if one of those is `resampled`.
    pub(super) fn members(&self, resampled: &[Resampled]) -> Option<&Named> {
        match resampled {
            [Resampled::Sessions] => Some(&self.sessions),
            [Resampled::Subjects] => Some(&self.subjects),
            _ => None,
        }
    }

    /// What was asked for, or else the coarsest level at which the groups differ.
    pub(super) fn resampled(
        &self,
        options: &GroupComparison,
        groups: &[Subset],
    ) -> Result<Vec<Resampled>> {
        if options.resamples == 0 {
            return Ok(Vec::new());
        }
        if options.resampled.contains(&Resampled::Subjects) && self.subjects.is_empty() {
            return Err(Error::InvalidData(
                "resampling subjects needs a variable that names them".into(),
            ));
        }
        if !options.resampled.is_empty() {
            return Ok(options.resampled.iter().copied().sorted().dedup().collect());
        }
        let [sessions, subjects] = [&self.sessions, &self.subjects]
            .map(|members| groups.iter().map(|group| held_by(group, members)).collect_vec());
        let are_several = |held: &[Vec<usize>]| held.iter().all(|own| own.len() >= 2);
        let differ = !sessions.iter().all_equal() || !subjects.iter().all_equal();
        Ok(if are_several(&subjects) && (differ || options.subject.is_some()) {
            vec![Resampled::Subjects]
        } else if are_several(&sessions) && differ {
            vec![Resampled::Sessions]
        } else if groups.iter().map(|group| group.units().collect_vec()).all_equal() {
            vec![Resampled::Trials]
        } else {
            vec![Resampled::Units, Resampled::Trials]
        })
    }

    /// Each group's subject, if they are known and no group has several.
    pub(super) fn subject_of_each(&self, groups: &[Subset]) -> Option<Vec<usize>> {
        groups
            .iter()
            .map(|group| held_by(group, &self.subjects).into_iter().exactly_one().ok())
            .collect()
    }
}

/// The members of which `group` has a part.
pub(super) fn held_by(group: &Subset, members: &Named) -> Vec<usize> {
    members.iter().positions(|(_, member)| !group.shared_with(member).parts.is_empty()).collect()
}

/// A caution if what is `tested`, which has a value for each group, is constant within a variable that joins sessions.
pub(super) fn note_if_nested(
    population: &Population,
    groups: &[Subset],
    tested: &str,
    values: &[Value],
) -> Option<Note> {
    let sessions = population.sessions();
    let fixes_the_tested = |name: &&str| {
        let Ok((_, columns)) = find(sessions, name) else { return false };
        let mut seen = BTreeMap::new();
        for (group, value) in groups.iter().zip(values) {
            for part in &group.parts {
                let Ok(level) = columns[part.session].iter().all_equal_value() else {
                    return false;
                };
                if level.is_missing() || *seen.entry(level).or_insert(value) != value {
                    return false;
                }
            }
        }
        // With no more values than two groups, it is only another name for them.
        seen.len() > 2
            && seen.len() < sessions.len()
            && (groups.len() == sessions.len() || seen.len() > groups.len())
    };
    let names = sessions[0].trials().names().chain(sessions[0].units().names());
    let name = names.filter(|name| !name.eq_ignore_ascii_case(tested)).find(fixes_the_tested)?;
    Some(Note::Caution(format!(
        "`{tested}` is constant within each `{name}`, so p holds for these values of `{name}` only; if they are \
         animals or people, name `{name}` as the subject"
    )))
}
