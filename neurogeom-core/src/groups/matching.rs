//! Groups, and random subsets of them with equal numbers of units and trials.

use std::collections::BTreeSet;

use itertools::Itertools;
use neurogeom_stats::Streams;
use rand::RngExt;

use super::blocks::blocks;
use super::levels::{Levels, note_if_nested};
use super::partition::partition;
use super::spread::Layout;
use super::subset::{Part, Subset};
use super::trend::Covariates;
use super::{GroupComparison, Resampled, Size};
use crate::error::check_at_least;
use crate::{Conditions, Error, Note, Population, Result, Value};

const MOST_DRAWS: usize = 100_000;
/// A number with more values than this, which repeat less often than that, is continuous.
const FEW_VALUES: usize = 8;
const FEWEST_REPEATS: usize = 3;

/// The groups of a [`GroupComparison`] in one population.
#[derive(Debug, Clone)]
pub struct Groups {
    pub(super) options: GroupComparison,
    values: Vec<Value>,
    whole: Vec<Subset>,
    /// Each group without the sessions that have too few trials.
    pub(super) usable: Vec<Subset>,
    /// The number of units in each session.
    pub(super) unit_counts: Vec<usize>,
    /// Each trial's condition, session by session.
    pub(super) labels: Vec<Vec<usize>>,
    condition_names: Vec<String>,
    /// Each trial's block, session by session, if trials are not halved singly.
    pub(super) blocks: Option<Vec<Vec<usize>>>,
    pub(super) covariates: Option<Covariates>,
    asked: Quota,
    pub(super) layout: Layout,
    pub(super) levels: Levels,
    pub(super) resampled: Vec<Resampled>,
    notes: Vec<Note>,
}

/// The most that a subset may hold.
#[derive(Debug, Clone, PartialEq, Default)]
pub(super) struct Quota {
    pub(super) units: Option<usize>,
    /// For each session and condition.
    pub(super) trials: Option<Vec<Vec<usize>>>,
}

impl Quota {
    pub(super) fn with_half_the_trials(&self) -> Self {
        let halve = |counts: &Vec<usize>| counts.iter().map(|count| count.div_ceil(2)).collect();
        Self {
            units: self.units,
            trials: self.trials.as_ref().map(|all| all.iter().map(halve).collect()),
        }
    }
}

impl Groups {
    pub(super) fn new(options: &GroupComparison, population: &Population) -> Result<Self> {
        if !(1..=MOST_DRAWS).contains(&options.draws) {
            let allowed = format!("from 1 to {MOST_DRAWS}");
            return Err(Error::option("the number of subsets", options.draws, allowed));
        }
        options.check_resampling()?;
        let mut notes = Vec::new();
        let variable = options.variable.as_deref();
        let mut parts = partition(population, variable, options.seed, &mut notes)?;
        parts.retain(|(value, _)| !options.left_out.contains(value));
        check_at_least("the number of groups", parts.len(), 1)?;
        let (values, whole): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        let levels = Levels::of(options, population, &mut notes)?;
        let resampled = levels.resampled(options, &whole)?;
        let covariates = Covariates::new(options, population, &whole, &levels)?;
        if levels.subjects.is_empty() {
            if let Some(variable) = variable.filter(|_| !resampled.is_empty()) {
                notes.extend(note_if_nested(population, &whole, variable, &values));
            }
            if let Some(Covariates { variable, values, .. }) = &covariates {
                notes.extend(note_if_nested(
                    population,
                    &whole,
                    variable,
                    &values.iter().map(Value::from).collect_vec(),
                ));
            }
        }

        let sessions = population.sessions();
        let is_grouping =
            |name: &&String| variable.is_some_and(|own| own.eq_ignore_ascii_case(name));
        let variables =
            options.conditions.iter().filter(|name| !is_grouping(name)).unique().collect_vec();
        let blocks = blocks(options, population, &variables, &mut notes)?;
        let variables =
            variables.into_iter().filter(|name| !is_continuous(population, name)).collect_vec();
        let (labels, condition_names) = if variables.is_empty() {
            let labels = sessions.iter().map(|session| vec![0; session.trial_count()]);
            (labels.collect(), vec![String::new()])
        } else {
            let conditions = Conditions::new(population, variables)?;
            let labels = (0..sessions.len()).map(|session| conditions.labels(session).to_vec());
            let names = conditions.as_slice().iter().map(|condition| format!(" of {condition}"));
            (labels.collect(), names.collect())
        };
        let mut groups = Self {
            options: options.clone(),
            covariates,
            values,
            usable: whole.clone(),
            whole,
            unit_counts: sessions.iter().map(|session| session.unit_count()).collect(),
            labels,
            condition_names,
            blocks,
            asked: Quota::default(),
            layout: Layout { bins: 1, ranges: Vec::new() },
            levels,
            resampled,
            notes,
        };
        groups.drop_short_sessions(population);
        groups.asked = groups.quota(options.units, options.trials)?;
        Ok(groups)
    }

    /// The value of the variable in each group, sorted. It is missing for the whole population.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// All the units and trials of each group.
    pub fn whole(&self) -> &[Subset] {
        &self.whole
    }

    /// Says that the scores are one or more courses of so many time bins, one course after another. They are then
    /// contrasted by clusters over time, and each course's mean over its bins is
    /// [contrasted](super::GroupReport::mean_contrasts) too.
    #[must_use]
    pub fn over_bins(mut self, bins: usize) -> Self {
        self.layout.bins = bins.max(1);
        self
    }

    /// Gives the least and the most that each score, or each course, can be. Intervals then stay within them.
    #[must_use]
    pub fn ranges(mut self, ranges: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.layout.ranges = ranges
            .into_iter()
            .map(|(least, most)| (least.max(f64::MIN), most.min(f64::MAX)))
            .collect();
        self
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The number of units that `size` stands for here.
    ///
    /// # Errors
    /// If it is 0 or some group has fewer. The error names that group.
    pub fn unit_count(&self, size: Size) -> Result<usize> {
        let smallest = self.usable.iter().position_min_by_key(|group| group.unit_count());
        let smallest = smallest.unwrap_or_default();
        let most = self.usable[smallest].unit_count();
        let Size::Count(count) = size else { return Ok(most) };
        check_at_least("the number of units", count, 1)?;
        if count > most {
            return Err(Error::InvalidData(format!(
                "{} has only {most} unit(s), so {count} cannot be drawn; the largest number that \
                 would do is {most}",
                self.describe(smallest)
            )));
        }
        Ok(count)
    }

    /// The number of subsets that [`draw`](Self::draw) makes of each group: 1 if the sizes that were set
    /// leave nothing out.
    pub fn draw_count(&self) -> usize {
        self.draws_for(&self.asked)
    }

    /// Random subset number `draw` of group number `group`, at the sizes that were set. If none were it is the
    /// whole group, and if there is no such group it is empty.
    pub fn draw(&self, group: usize, draw: usize) -> Subset {
        match self.usable.get(group) {
            None => Subset::new([], self.options.seed),
            Some(_) if self.asked == Quota::default() => self.whole[group].clone(),
            Some(usable) => self.within(group, usable, &self.asked, draw),
        }
    }

    /// What to call a group in a message.
    pub(super) fn describe(&self, group: usize) -> String {
        match &self.options.variable {
            Some(variable) => format!("the group {variable}={}", self.values[group]),
            None => "the population".into(),
        }
    }

    pub(super) fn draws_for(&self, quota: &Quota) -> usize {
        if *quota == Quota::default() { 1 } else { self.options.draws }
    }

    /// The sizes at which groups are compared.
    pub(super) fn matched_quota(&self) -> Result<Quota> {
        let options = &self.options;
        let has_others = self.values.len() > 1;
        let units = options.units.or((has_others && options.matches_units).then_some(Size::Match));
        let trials =
            options.trials.or((has_others && options.matches_trials).then_some(Size::Match));
        self.quota(units, trials)
    }

    /// A limit that no group exceeds is left out, so that nothing is drawn for it.
    fn quota(&self, units: Option<Size>, trials: Option<Size>) -> Result<Quota> {
        let mut quota = Quota::default();
        if let Some(size) = units {
            let count = self.unit_count(size)?;
            quota.units =
                self.usable.iter().any(|group| group.unit_count() > count).then_some(count);
        }
        if let Some(size) = trials {
            let sessions =
                |group: &Subset| group.parts.iter().map(|part| part.session).collect_vec();
            let share_sessions = self.usable.iter().map(sessions).all_equal();
            quota.trials = self.trial_quota(size, share_sessions)?;
        }
        Ok(quota)
    }

    /// With `by_session`, groups are matched within each session, and otherwise over all of them.
    pub(super) fn trial_quota(
        &self,
        size: Size,
        by_session: bool,
    ) -> Result<Option<Vec<Vec<usize>>>> {
        let conditions = self.condition_names.len();
        let mut counts = Vec::new();
        for (group, subset) in self.usable.iter().enumerate() {
            counts.extend(
                subset.parts.iter().map(|part| (group, part.session, self.trial_counts(part))),
            );
        }
        let mut quota = vec![vec![usize::MAX; conditions]; self.labels.len()];
        let mut scarcest = (usize::MAX, 0, 0);
        for (group, session, counts) in &counts {
            let row = if by_session { *session } else { 0 };
            for (condition, &count) in counts.iter().enumerate() {
                quota[row][condition] = quota[row][condition].min(count);
                scarcest = scarcest.min((count, *group, condition));
            }
        }
        if let Size::Count(count) = size {
            check_at_least("the number of trials", count, 1)?;
            let (most, group, condition) = scarcest;
            if count > most {
                return Err(Error::InvalidData(format!(
                    "{} has a session with only {most} trial(s){}, so {count} cannot be drawn; the \
                     largest number that would do is {most}",
                    self.describe(group),
                    self.condition_names[condition]
                )));
            }
            quota.fill(vec![count; conditions]);
        } else if !by_session {
            quota = vec![quota[0].clone(); self.labels.len()];
        }
        let is_exceeded = counts.iter().any(|(_, session, counts)| *counts != quota[*session]);
        Ok(is_exceeded.then_some(quota))
    }

    /// The number of a session's trials in each condition.
    fn trial_counts(&self, part: &Part) -> Vec<usize> {
        let mut counts = vec![0; self.condition_names.len()];
        for &trial in &part.trials {
            counts[self.labels[part.session][trial]] += 1;
        }
        counts
    }

    /// A group that would lose every session is left as it is, for the analysis to explain.
    fn drop_short_sessions(&mut self, population: &Population) {
        // Otherwise a session that lacks a condition would cost all the others theirs.
        let least = usize::from(self.levels.members(&self.resampled).is_some());
        let min_trials = self.options.min_trials.max(least);
        let mut dropped = BTreeSet::new();
        for group in 0..self.usable.len() {
            let counts =
                self.usable[group].parts.iter().map(|part| self.trial_counts(part)).collect_vec();
            let occurs = |condition: usize| counts.iter().any(|own| own[condition] > 0);
            let has_enough =
                |own: &Vec<usize>| (0..own.len()).all(|c| own[c] >= min_trials || !occurs(c));
            if !counts.iter().any(has_enough) {
                continue;
            }
            let parts = std::mem::take(&mut self.usable[group].parts);
            for (part, own) in parts.into_iter().zip(&counts) {
                if has_enough(own) {
                    self.usable[group].parts.push(part);
                } else {
                    dropped.insert(part.session);
                }
            }
        }
        if !dropped.is_empty() {
            let name = |session: usize| population.sessions()[session].name().to_string();
            let sessions = dropped.into_iter().map(name).collect();
            self.notes.push(Note::SessionsDropped { sessions, min_trials });
        }
    }

    /// The units of `group` in the order in which a draw of `count` takes them. A few draws in turn take
    /// successive stretches of one random order, so that all units are used about equally often.
    fn unit_order(&self, group: usize, count: usize, draw: usize) -> Vec<(usize, usize)> {
        let mut order = self.usable[group].units().collect_vec();
        let per_order = ((order.len() + count / 2) / count).max(2);
        let ranks =
            self.ranks("ranks of units", draw / per_order, self.unit_counts.iter().copied());
        order.sort_by_key(|&(session, unit)| ranks[session][unit]);
        let start = draw % per_order * count % order.len();
        order.rotate_left(start);
        order
    }

    /// Random subset number `draw` of `subset`, a part of `group`. A draw keeps the first units and trials in
    /// an order of its own, so leaving a few out of `subset` changes it by no more than those few.
    pub(super) fn within(
        &self,
        group: usize,
        subset: &Subset,
        quota: &Quota,
        draw: usize,
    ) -> Subset {
        let seed = self.options.seed;
        let mut drawn = subset.clone();
        if let Some(count) = quota.units {
            let available: BTreeSet<(usize, usize)> = subset.units().collect();
            let first = self
                .unit_order(group, count, draw)
                .into_iter()
                .filter(|unit| available.contains(unit));
            let kept: BTreeSet<(usize, usize)> = first.take(count).collect();
            drawn = drawn.filter_units(|session, unit| kept.contains(&(session, unit)));
        }
        if let Some(counts) = &quota.trials {
            let ranks = self.ranks("ranks of trials", draw, self.labels.iter().map(Vec::len));
            for Part { session, trials, .. } in &mut drawn.parts {
                let mut room = counts[*session].clone();
                trials.sort_by_key(|&trial| ranks[*session][trial]);
                trials.retain(|&trial| {
                    let room = &mut room[self.labels[*session][trial]];
                    let fits = *room > 0;
                    *room = room.saturating_sub(1);
                    fits
                });
                trials.sort_unstable();
            }
        }
        let own_seed = if draw == 0 {
            seed
        } else {
            Streams::new(seed, "seed of a subset").draw(draw).random()
        };
        Subset { seed: own_seed, ..subset.with_parts(drawn.parts) }
    }

    /// A random key for each unit, or each trial, of each session.
    pub(super) fn ranks(
        &self,
        purpose: &str,
        draw: usize,
        counts: impl Iterator<Item = usize>,
    ) -> Vec<Vec<u32>> {
        let rng = &mut Streams::new(self.options.seed, purpose).draw(draw);
        counts.map(|count| (0..count).map(|_| rng.random()).collect()).collect()
    }
}

fn is_continuous(population: &Population, variable: &str) -> bool {
    population.sessions().iter().all(|session| {
        let levels = session.trials().levels(variable).unwrap_or_default();
        levels.len() > FEW_VALUES
            && levels.len() * FEWEST_REPEATS > session.trial_count()
            && levels.iter().all(|level| level.as_number().is_some())
    })
}
