//! The report of a job that was run for several groups.

mod figure;
mod json;
mod scores;
mod summary;

pub use scores::{Measure, Scores};

use itertools::Itertools;
use neurogeom_core::Value;
use neurogeom_core::groups::GroupReport;
use neurogeom_stats::{Tidy, ToTable};

/// One group's result.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct GroupResult<R> {
    pub(crate) value: Value,
    pub(crate) units: usize,
    pub(crate) trials: usize,
    pub(crate) draws: usize,
    pub(crate) scores: Scores,
    /// The flat scores at each size below the largest.
    pub(crate) smaller_sizes: Vec<Vec<f64>>,
    pub(crate) report: R,
}

impl<R> GroupResult<R> {
    /// The value of the variable in this group; missing if there was no variable.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The job's report on the group, or its mean over random subsets.
    pub fn report(&self) -> &R {
        &self.report
    }

    /// The numbers from it that are compared.
    pub fn scores(&self) -> &Scores {
        &self.scores
    }

    /// The [flat](Scores::flat) scores at each of the report's [sizes](ComparedReport::sizes).
    pub fn curve(&self) -> Vec<Vec<f64>> {
        self.smaller_sizes.iter().cloned().chain([self.scores.flat()]).collect()
    }
}

/// The report of a [`Compared`](crate::jobs::Compared) job. Its table has the rows of each group's, and its
/// array the groups along a new first axis.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ComparedReport<R> {
    variable: Option<String>,
    pub(crate) groups: Vec<GroupResult<R>>,
    sizes: Vec<usize>,
    shows_each: bool,
    pub(crate) comparison: Option<GroupReport>,
}

impl<R> ComparedReport<R> {
    pub(crate) fn new(
        variable: Option<String>,
        groups: Vec<GroupResult<R>>,
        sizes: Vec<usize>,
        shows_each: bool,
    ) -> Self {
        Self { variable, groups, sizes, shows_each, comparison: None }
    }

    /// The variable whose values are the groups, if there was one.
    pub fn variable(&self) -> Option<&str> {
        self.variable.as_deref()
    }

    /// Each group's result, in sorted order.
    pub fn groups(&self) -> &[GroupResult<R>] {
        &self.groups
    }

    /// The numbers of units that were asked for, from the smallest. The groups' reports are at the largest.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// The [flat](Scores::flat) scores at equal sizes, with their intervals, contrasts and any trend.
    pub fn comparison(&self) -> Option<&GroupReport> {
        self.comparison.as_ref()
    }

    pub(crate) fn add_smaller_size(&mut self, scored: &GroupReport) {
        for (group, scored) in self.groups.iter_mut().zip(scored.groups()) {
            group.smaller_sizes.push(scored.scores().to_vec());
        }
    }

    pub(crate) fn map<T>(self, convert: impl Fn(R) -> T) -> ComparedReport<T> {
        let Self { variable, groups, sizes, shows_each, comparison } = self;
        let convert_group = |group: GroupResult<R>| {
            let GroupResult { value, units, trials, draws, scores, smaller_sizes, report } = group;
            GroupResult {
                value,
                units,
                trials,
                draws,
                scores,
                smaller_sizes,
                report: convert(report),
            }
        };
        let groups = groups.into_iter().map(convert_group).collect();
        ComparedReport { variable, groups, sizes, shows_each, comparison }
    }

    pub(crate) fn bin_count(&self) -> usize {
        self.shared_scores().map_or(0, Scores::bin_count)
    }

    pub(crate) fn has_scores(&self) -> bool {
        self.shared_scores().is_some()
    }

    /// The first group's scores, if every group has the same ones.
    fn shared_scores(&self) -> Option<&Scores> {
        let first = &self.groups.first()?.scores;
        let are_alike = self.groups.iter().all(|group| group.scores.is_like(first));
        (are_alike && first.bin_count() > 0).then_some(first)
    }

    /// Whether the groups were compared at the very scores that they report.
    fn is_compared_as_reported(&self) -> bool {
        let is_close = |(a, b): (f64, &f64)| (a - b).abs() <= 1e-9 * (1.0 + a.abs());
        let compared = self.comparison.iter().flat_map(GroupReport::groups);
        let mut pairs = self.groups.iter().zip(compared);
        pairs.all(|(group, compared)| {
            group.scores.flat().into_iter().zip(compared.scores()).all(is_close)
        })
    }

    fn group_name(&self, group: &GroupResult<R>) -> String {
        if self.variable.is_some() { group.value.to_string() } else { "all".into() }
    }
}

impl<R: ToTable> ToTable for ComparedReport<R> {
    fn to_table(&self) -> Tidy {
        let of_group = |group: &GroupResult<R>| {
            let table = group.report.to_table();
            match &self.variable {
                Some(variable) if table.names().contains(&variable.as_str()) => {
                    table.labelled("group", &group.value)
                }
                Some(variable) => table.labelled(variable, &group.value),
                None => table,
            }
        };
        self.groups.iter().map(of_group).collect()
    }
}
