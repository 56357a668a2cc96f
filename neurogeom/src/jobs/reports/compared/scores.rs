//! The numbers in a report that are compared between groups.

use std::ops::Range;

use itertools::Itertools;
use neurogeom_core::Window;
use neurogeom_core::time::TimeCourse;

use crate::jobs::reports::ALPHA;

/// One kind of score, in each time bin.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Measure {
    pub(super) name: String,
    /// What figures call it, if not by its name.
    #[serde(default)]
    label: Option<String>,
    pub(super) values: Vec<f64>,
    pub(super) chance: Option<f64>,
    /// The bins in which it beats its own null.
    pub(super) significant: Vec<usize>,
    #[serde(default)]
    pub(super) is_tested: bool,
    /// In each bin, if known.
    #[serde(default)]
    pub(super) null_mean: Vec<f64>,
    /// The corrected p of each bin by itself, if it is a tested course.
    #[serde(default)]
    pub(super) bin_p: Vec<f64>,
    range: Option<(f64, f64)>,
}

impl Measure {
    /// A measure with a value in each bin.
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self {
            name: name.into(),
            label: None,
            values: values.into_iter().collect(),
            chance: None,
            significant: Vec::new(),
            is_tested: false,
            null_mean: Vec::new(),
            bin_p: Vec::new(),
            range: None,
        }
    }

    /// The values of a course, with the bins of its significant clusters.
    pub fn of_course(name: impl Into<String>, course: &TimeCourse) -> Self {
        let clusters = course.clusters().iter().filter(|cluster| cluster.p() <= ALPHA);
        let significant = clusters.flat_map(|cluster| cluster.points()).copied().collect();
        let null_mean =
            (0..course.values().len()).filter_map(|bin| Some(course.null(bin)?.mean())).collect();
        Self {
            significant,
            is_tested: course.p().is_some(),
            null_mean,
            bin_p: course.bin_p().unwrap_or_default(),
            ..Self::new(name, course.values().iter().copied())
        }
    }

    /// One value, with its p against its own null.
    pub(crate) fn tested(name: impl Into<String>, value: f64, p: Option<f64>) -> Self {
        let significant = Vec::from_iter(p.is_some_and(|p| p <= ALPHA).then_some(0));
        Self { significant, is_tested: p.is_some(), ..Self::new(name, [value]) }
    }

    /// Spells its name out for figures.
    pub(crate) fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub(super) fn label(&self) -> &str {
        self.label.as_ref().unwrap_or(&self.name)
    }

    /// Sets the value that means no effect, which figures mark.
    #[must_use]
    pub fn chance(self, chance: f64) -> Self {
        Self { chance: Some(chance), ..self }
    }

    /// Sets the least and the most that it can be, within which its intervals then stay.
    #[must_use]
    pub fn range(self, least: f64, most: f64) -> Self {
        Self { range: Some((least.max(f64::MIN), most.min(f64::MAX))), ..self }
    }

    /// What it is, such as `accuracy` or `context CCGP`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value in each bin.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

/// The measures of one report, all in the same time bins.
#[derive(Debug, Clone, PartialEq, Default, serde::Serialize, serde::Deserialize)]
pub struct Scores {
    pub(super) times: Option<Vec<Window>>,
    pub(super) measures: Vec<Measure>,
}

impl Scores {
    /// The `measures`, in bins whose `times` may be known.
    pub fn new(times: Option<&[Window]>, measures: impl IntoIterator<Item = Measure>) -> Self {
        Self { times: times.map(<[Window]>::to_vec), measures: measures.into_iter().collect() }
    }

    /// The measures.
    pub fn measures(&self) -> &[Measure] {
        &self.measures
    }

    /// The values of one measure after another.
    pub fn flat(&self) -> Vec<f64> {
        self.measures.iter().flat_map(|measure| &measure.values).copied().collect()
    }

    pub(crate) fn times(&self) -> Option<&[Window]> {
        self.times.as_deref()
    }

    pub(crate) fn bin_count(&self) -> usize {
        self.measures.first().map_or(0, |measure| measure.values.len())
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = (f64, f64)> {
        self.measures.iter().map(|measure| measure.range.unwrap_or((f64::MIN, f64::MAX)))
    }

    /// The first measure among `flat` scores like these, less chance. Without one, its least value stands in, or 0.
    pub(crate) fn first_above_baseline(&self, flat: &[f64]) -> Vec<f64> {
        let course = at(flat, &(0..self.bin_count()));
        let least = course.iter().copied().fold(f64::INFINITY, f64::min).max(0.0);
        let baseline = self.measures.first().and_then(|measure| measure.chance).unwrap_or(least);
        course.iter().map(|value| value - baseline).collect()
    }

    pub(crate) fn first_fails_its_test(&self) -> bool {
        self.measures
            .first()
            .is_some_and(|measure| measure.is_tested && measure.significant.is_empty())
    }

    /// The one score of a comparison of latencies.
    pub(super) fn of_latency() -> Self {
        Self::new(None, [Measure::new("latency", [0.0])])
    }

    /// Whether it has the measures of `other`, each in all its bins.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let names = |scores: &Self| {
            scores.measures.iter().map(|measure| measure.name.clone()).collect::<Vec<_>>()
        };
        names(self) == names(other)
            && self.measures.iter().all(|measure| measure.values.len() == other.bin_count())
    }

    /// Each measure, with the places of its values among the [flat](Self::flat) ones.
    pub(super) fn placed(&self) -> impl Iterator<Item = (&Measure, Range<usize>)> {
        let bins = self.bin_count();
        self.measures
            .iter()
            .enumerate()
            .map(move |(index, measure)| (measure, index * bins..(index + 1) * bins))
    }

    /// Each measure's mean over the bins.
    pub(super) fn means(&self) -> Self {
        let mean = |measure: &Measure| {
            let name = format!("{}, mean over the bins", measure.name);
            Measure::new(name, [measure.values.iter().sum::<f64>() / measure.values.len() as f64])
        };
        Self::new(None, self.measures.iter().map(mean))
    }

    pub(super) fn span_name(&self, bins: &Range<usize>) -> String {
        let times = self.times().and_then(|times| times.get(bins.clone()));
        let span =
            times.and_then(|times| Window::new(times.first()?.start(), times.last()?.end()).ok());
        span.map_or(format!("bins {} to {}", bins.start, bins.end - 1), |span| span.to_string())
    }

    pub(super) fn bin_name(&self, bin: usize) -> String {
        let window = self.times.as_ref().and_then(|times| times.get(bin));
        window.map_or(bin.to_string(), Window::to_string)
    }
}

/// The range of time that each unbroken run of significant bins covers, given every bin's `p` and time.
pub(super) fn significant_spans(p: &[f64], times: &[f64]) -> Vec<(f64, f64)> {
    let [first, second, ..] = times else { return Vec::new() };
    let half = (second - first) / 2.0;
    let bins = p.iter().take(times.len()).positions(|&p| p <= ALPHA).collect_vec();
    let runs = bins.chunk_by(|a, b| a + 1 == *b);
    runs.map(|run| (times[run[0]] - half, times[run[run.len() - 1]] + half)).collect()
}

/// The part of `all` at `places`, or nothing if it does not reach so far.
pub(super) fn at<'a, T>(all: &'a [T], places: &Range<usize>) -> &'a [T] {
    all.get(places.clone()).unwrap_or_default()
}
