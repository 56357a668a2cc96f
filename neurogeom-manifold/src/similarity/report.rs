//! The result of an analysis of similarity.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;
use neurogeom_core::dimensionality::classical_mds;
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::null::NullChoice;
use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Error, Matrix, Note, Result, Window};
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::{NullDistribution, Tidy, ToTable};

use super::Metric;

/// Two representations, with a value of each kind in each time bin.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PairSimilarity {
    pub(super) members: [usize; 2],
    pub(super) values: Vec<f64>,
    pub(super) on_all_trials: Vec<f64>,
    pub(super) ceilings: Vec<f64>,
    pub(super) estimates: Vec<Estimate>,
}

impl PairSimilarity {
    /// Their places among the report's [names](SimilarityReport::names).
    pub fn members(&self) -> [usize; 2] {
        self.members
    }

    /// The metric.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The same from the means of all trials. For populations that were recorded together, it includes their shared
    /// noise.
    pub fn on_all_trials(&self) -> &[f64] {
        &self.on_all_trials
    }

    /// What one geometry would give under the noise of both, from alternate trials. For a distance it is a floor, and
    /// only approximate.
    pub fn ceilings(&self) -> &[f64] {
        &self.ceilings
    }

    /// Each value with its jackknife interval over conditions, which speaks of other conditions like these. There are
    /// none for fewer than 8 conditions, or where trials may not be shuffled.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }
}

/// The result of [`Similarity::run`](super::Similarity::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct SimilarityReport {
    pub(super) metric: Metric,
    pub(super) names: Vec<String>,
    pub(super) condition_count: usize,
    pub(super) times: Option<Vec<Window>>,
    pub(super) is_on_separate_trials: bool,
    pub(super) pairs: Vec<PairSimilarity>,
    /// For each null, the bins of each pair in turn, with a 0 between pairs.
    pub(super) tests: Vec<TimeCourse>,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

impl SimilarityReport {
    /// The metric.
    pub fn metric(&self) -> Metric {
        self.metric
    }

    /// The representations.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of conditions that they share.
    pub fn condition_count(&self) -> usize {
        self.condition_count
    }

    /// The first one's time bins, if they are known.
    pub fn times(&self) -> Option<&[Window]> {
        self.times.as_deref()
    }

    /// The number of time bins.
    pub fn bin_count(&self) -> usize {
        self.pairs.first().map_or(0, |pair| pair.values.len())
    }

    /// Whether the values compare each half of the trials with the other half.
    pub fn is_on_separate_trials(&self) -> bool {
        self.is_on_separate_trials
    }

    /// The first with each later one, then the second, and so on.
    pub fn pairs(&self) -> &[PairSimilarity] {
        &self.pairs
    }

    /// What one of those is called.
    pub fn name_of(&self, pair: &PairSimilarity) -> String {
        pair.members.iter().filter_map(|&member| self.names.get(member)).join(" and ")
    }

    fn places(&self, pair: usize) -> Range<usize> {
        let first = pair.saturating_mul(self.bin_count() + 1);
        first..first.saturating_add(self.bin_count())
    }

    fn largest(&self, pair: usize, p: fn(&TimeCourse) -> Option<&[f64]>) -> Option<Vec<f64>> {
        let each: Vec<&[f64]> =
            self.tests.iter().map(|test| p(test)?.get(self.places(pair))).collect::<Option<_>>()?;
        Some(
            (0..self.bin_count())
                .map(|bin| each.iter().map(|own| own[bin]).fold(0.0, f64::max))
                .collect(),
        )
    }

    /// The uncorrected p of pair number `pair` in each bin, if there are null draws.
    pub fn p(&self, pair: usize) -> Option<Vec<f64>> {
        self.largest(pair, TimeCourse::p)
    }

    /// The p of its cluster in each bin, corrected over all bins and pairs. It is 1 outside clusters.
    pub fn cluster_p(&self, pair: usize) -> Option<Vec<f64>> {
        self.largest(pair, TimeCourse::cluster_p)
    }

    /// In one bin, the distribution of the null that is harder to beat.
    pub fn null(&self, pair: usize, bin: usize) -> Option<NullDistribution> {
        let place = self.places(pair).nth(bin)?;
        let sign = if self.metric.is_distance() { -1.0 } else { 1.0 };
        let reach = |null: &NullDistribution| sign * null.mean() + 2.0 * null.sd();
        self.tests
            .iter()
            .filter_map(|test| test.null(place))
            .max_by(|a, b| reach(a).total_cmp(&reach(b)))
    }

    /// The null of the labels and its reason, if draws were asked for and any conditions repeat.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// Representations × representations, averaged over the bins.
    ///
    /// # Errors
    /// If the report was restored from damaged data.
    pub fn matrix(&self) -> Result<Matrix> {
        let of_members = |a: usize, b: usize| {
            let pair = self.pairs.iter().find(|pair| pair.members == [a.min(b), a.max(b)]);
            pair.map_or(self.metric.value(1.0), |pair| {
                pair.values.iter().sum::<f64>() / pair.values.len() as f64
            })
        };
        Matrix::from_fn(self.names.len(), self.names.len(), of_members)
    }

    /// A place in a plane for each representation, by classical scaling of the shape distances or of arccos CKA.
    ///
    /// # Errors
    /// As for [`matrix`](Self::matrix).
    pub fn map(&self) -> Result<Matrix> {
        let values = self.matrix()?;
        let angle = |value: f64| {
            if self.metric.is_distance() { value } else { value.clamp(0.0, 1.0).acos() }
        };
        classical_mds(
            &Matrix::from_fn(values.nrows(), values.ncols(), |a, b| angle(values[(a, b)]))?,
            2,
        )
    }

    /// What was left out, or should be known.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    fn bin_name(&self, bin: usize) -> String {
        match self.times().and_then(|times| times.get(bin)) {
            _ if self.bin_count() == 1 => String::new(),
            Some(window) => format!(", {window}"),
            None => format!(", bin {bin}"),
        }
    }
}

impl fmt::Display for SimilarityReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_ROWS: usize = 60;
        let trials = if self.is_on_separate_trials { ", between halves of the trials" } else { "" };
        let limit = if self.metric.is_distance() { "floor" } else { "ceiling" };
        let is_single = self.pairs.len() * self.bin_count() == 1;
        writeln!(
            f,
            "The {} of the means of {} conditions{trials}:\n",
            self.metric.name(),
            self.condition_count
        )?;
        write!(
            f,
            "{:>24}  {limit:>7}    null  {:>11}  of",
            "value (95% interval)",
            if is_single { "p" } else { "corrected p" }
        )?;
        let rows =
            self.pairs.iter().enumerate().flat_map(|(index, pair)| {
                (0..pair.values.len()).map(move |bin| (index, pair, bin))
            });
        for (index, pair, bin) in rows.clone().take(MOST_ROWS) {
            let p = if is_single { self.p(index) } else { self.cluster_p(index) };
            let interval = pair.estimates.get(bin).map(Estimate::interval_95);
            write!(
                f,
                "\n{:>24}  {:>7.3}  {:>6}  {:>11}  {}{}",
                format!(
                    "{:.3}{}",
                    pair.values[bin],
                    interval
                        .map_or(String::new(), |(low, high)| format!(" ({low:.3} to {high:.3})"))
                ),
                pair.ceilings.get(bin).unwrap_or(&f64::NAN),
                self.null(index, bin).map_or(String::new(), |null| format!("{:.3}", null.mean())),
                p.as_ref()
                    .and_then(|all| all.get(bin))
                    .map_or(String::new(), |p| format!("{p:.4}")),
                self.name_of(pair),
                self.bin_name(bin),
            )?;
        }
        if let Some(more) = rows.count().checked_sub(MOST_ROWS).filter(|&more| more > 0) {
            write!(f, "\nThe table has {more} more rows.")?;
        }
        if self.p(0).is_some() {
            f.write_str("\nEach p is the larger of that against permuted conditions and against any null of the \
             labels.")?;
        }
        NullChoice::write(f, self.null_model())
    }
}

/// A row for each pair and bin: `first`, `second`, `bin`, `time`, `value`, `low`, `high`, `ceiling`, `on_all_trials`,
/// `null_mean`, `p` and `cluster_p`.
impl ToTable for SimilarityReport {
    fn to_table(&self) -> Tidy {
        let of_pair = |(index, pair): (usize, &PairSimilarity)| {
            let bins = || 0..pair.values.len();
            let at = |all: Option<&[f64]>| bins().map(|bin| all?.get(bin).copied()).collect_vec();
            let interval = |bin: usize| pair.estimates.get(bin).map(Estimate::interval_95);
            Tidy::new()
                .with("bin", bins())
                .with("time", bins().map(|bin| Some(self.times()?.get(bin)?.centre())))
                .with("value", &pair.values)
                .with("low", bins().map(|bin| Some(interval(bin)?.0)))
                .with("high", bins().map(|bin| Some(interval(bin)?.1)))
                .with("ceiling", at(Some(&pair.ceilings)))
                .with("on_all_trials", at(Some(&pair.on_all_trials)))
                .with("null_mean", bins().map(|bin| Some(self.null(index, bin)?.mean())))
                .with("p", at(self.p(index).as_deref()))
                .with("cluster_p", at(self.cluster_p(index).as_deref()))
                .labelled("second", self.names.get(pair.members[1]))
                .labelled("first", self.names.get(pair.members[0]))
        };
        self.pairs.iter().enumerate().map(of_pair).collect::<Tidy>().without_empty_columns()
    }
}

/// Over subsets, each number is the mean of theirs, and there are no intervals over conditions.
impl Combine for SimilarityReport {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let (Some(&first), true) = (
            parts.first(),
            parts.iter().map(|part| (&part.names, part.pairs.len(), part.tests.len())).all_equal(),
        ) else {
            return Err(Error::InvalidData("the reports are of other representations".into()));
        };
        let test = |index: usize| {
            TimeCourse::combined(&parts.iter().map(|part| &part.tests[index]).collect_vec(), kind)
        };
        let mut all =
            Self { tests: (0..first.tests.len()).map(test).try_collect()?, ..first.clone() };
        for (index, pair) in all.pairs.iter_mut().enumerate().filter(|_| kind != Parts::Shards) {
            let mean = |of: fn(&PairSimilarity) -> &[f64]| {
                let in_bin = |bin: usize| {
                    parts.iter().filter_map(|part| of(&part.pairs[index]).get(bin)).sum::<f64>()
                };
                (0..first.bin_count()).map(|bin| in_bin(bin) / parts.len() as f64).collect_vec()
            };
            pair.values = mean(PairSimilarity::values);
            pair.on_all_trials = mean(PairSimilarity::on_all_trials);
            pair.ceilings = mean(PairSimilarity::ceilings);
            pair.estimates.clear();
        }
        Ok(all)
    }
}
