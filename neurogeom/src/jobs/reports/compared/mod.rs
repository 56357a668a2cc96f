//! The report of a job that was run for several groups.

mod figure;
mod json;
mod latency;
mod members;
mod scores;
mod summary;
mod table;

pub use scores::{Measure, Scores};

use neurogeom_core::Value;
use neurogeom_core::groups::GroupReport;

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

/// The report of a [`Compared`](crate::jobs::Compared) job. Its table has the rows of each group's, with the
/// scores that were compared, and its array the groups along a new first axis.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ComparedReport<R> {
    variable: Option<String>,
    pub(crate) groups: Vec<GroupResult<R>>,
    sizes: Vec<usize>,
    shows_each: bool,
    pub(crate) comparison: Option<GroupReport>,
    #[serde(default = "Vec::new")]
    pub(crate) members: Vec<GroupResult<R>>,
    #[serde(default)]
    missing: Vec<(Value, String)>,
    pub(crate) latency: Option<GroupReport>,
    /// For each group, the course that its latency is read from.
    #[serde(default)]
    pub(crate) rises: Vec<Vec<f64>>,
}

impl<R> ComparedReport<R> {
    pub(crate) fn new(
        variable: Option<String>,
        sizes: Vec<usize>,
        shows_each: bool,
        missing: Vec<(Value, String)>,
    ) -> Self {
        Self {
            variable,
            groups: Vec::new(),
            sizes,
            shows_each,
            comparison: None,
            members: Vec::new(),
            missing,
            latency: None,
            rises: Vec::new(),
        }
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

    /// Without groups, the result of each session or subject that was resampled, with all its units.
    pub fn members(&self) -> &[GroupResult<R>] {
        &self.members
    }

    /// The groups that could not be analysed, each with the cause.
    pub fn missing(&self) -> &[(Value, String)] {
        &self.missing
    }

    /// Each group's latency in seconds as its one score, with intervals and contrasts, if that was asked for.
    pub fn latency(&self) -> Option<&GroupReport> {
        self.latency.as_ref()
    }

    /// The groups' results, then the members'.
    pub(crate) fn results(&self) -> impl Iterator<Item = &GroupResult<R>> {
        self.groups.iter().chain(&self.members)
    }

    pub(crate) fn add_smaller_size(&mut self, scored: &GroupReport) {
        for (group, scored) in self.groups.iter_mut().zip(scored.groups()) {
            group.smaller_sizes.push(scored.scores().to_vec());
        }
    }

    pub(crate) fn map<T>(self, convert: impl Fn(R) -> T) -> ComparedReport<T> {
        let Self {
            variable,
            groups,
            sizes,
            shows_each,
            comparison,
            members,
            missing,
            latency,
            rises,
        } = self;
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
        let members = members.into_iter().map(convert_group).collect();
        ComparedReport {
            variable,
            groups,
            sizes,
            shows_each,
            comparison,
            members,
            missing,
            latency,
            rises,
        }
    }

    /// The first group's scores, if every group has the same ones.
    pub(crate) fn shared_scores(&self) -> Option<&Scores> {
        let first = &self.results().next()?.scores;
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

    /// Groups of an ordered variable get an ordered palette.
    fn colours(&self) -> Vec<neurogeom_plot::Colour> {
        if self.groups.iter().all(|group| group.value.as_number().is_some()) {
            return neurogeom_plot::Colour::of_values(self.groups.iter().map(|group| &group.value));
        }
        (0..self.groups.len()).map(neurogeom_plot::Colour::nth).collect()
    }

    fn group_name(&self, group: &GroupResult<R>) -> String {
        if self.variable.is_some() { group.value.to_string() } else { "all".into() }
    }
}
