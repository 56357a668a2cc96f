//! The results of a decoding analysis.

use std::fmt;

use neurogeom_stats::classical::Estimate;
use neurogeom_stats::cluster::Cluster;

use super::{FittedDecoder, HeldOut, intervals};

use crate::null::NullChoice;
use crate::time::{Tested, TimeCourse, bin_label};
use crate::{Matrix, Note, Value};

/// The level at which a bin counts as decoding, and at which the text calls a cluster significant.
const ALPHA: f64 = 0.05;

/// How a decoder's held-out answers are scored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "lowercase")
)]
#[non_exhaustive]
pub enum DecodingScore {
    /// The mean over classes of the share of their trials that are classified correctly.
    #[default]
    Accuracy,
    /// The area under the ROC curve of a linear decoder of two classes: the chance that it ranks a trial of each in the
    /// right order. It does not depend on the decoder's threshold.
    Auc,
}

impl DecodingScore {
    /// What tables call it.
    pub fn key(self) -> &'static str {
        match self {
            Self::Accuracy => "accuracy",
            Self::Auc => "auc",
        }
    }

    /// What summaries and figures call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Accuracy => "balanced accuracy",
            Self::Auc => "area under the ROC curve",
        }
    }
}

/// Accuracy when training in one time bin and testing in another.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Generalization {
    map: Matrix,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(super) tested: Tested,
    #[cfg_attr(feature = "serde", serde(default))]
    training_bin_decodes: Vec<bool>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(Generalization {
    map: Matrix,
    #[serde(flatten)]
    tested: Tested,
    #[serde(default)]
    training_bin_decodes: Vec<bool>,
});

#[cfg(feature = "serde")]
impl Generalization {
    fn is_whole(&self) -> bool {
        self.map.nrows() == self.map.ncols()
            && self.map.as_slice().len() == self.tested.values.len()
    }
}

impl Generalization {
    /// `diagonal` is the tested accuracy of each bin's decoder in its own bin.
    pub(super) fn new(tested: Tested, diagonal: &TimeCourse) -> Self {
        let bins = diagonal.values().len();
        let cluster_p = diagonal.cluster_p().unwrap_or_default();
        Self {
            map: Matrix::raw(bins, bins, tested.values.clone()),
            tested,
            training_bin_decodes: cluster_p.iter().map(|&p| p <= ALPHA).collect(),
        }
    }

    /// The accuracy, with a row per training bin and a column per test bin.
    pub fn accuracy(&self) -> &Matrix {
        &self.map
    }

    /// The uncorrected p-values, row after row.
    pub fn p(&self) -> Option<&[f64]> {
        self.tested.p.as_deref()
    }

    /// All clusters, with p corrected over the map. A point is `training bin * bins + test bin`. A small
    /// p is not enough here; see [`significant_clusters`](Self::significant_clusters).
    pub fn clusters(&self) -> &[Cluster] {
        self.tested.clusters()
    }

    /// For each training bin, whether it decodes in its own bin, in a cluster with p ≤ 0.05. Empty without nulls.
    pub fn training_bin_decodes(&self) -> &[bool] {
        &self.training_bin_decodes
    }

    /// Whether any training bin of `cluster` decodes in its own bin. If none does, its weights were fitted
    /// to noise, and may align with a strong signal elsewhere by chance.
    pub fn is_supported(&self, cluster: &Cluster) -> bool {
        let decodes =
            |point: &usize| self.training_bin_decodes.get(point / self.map.ncols()) == Some(&true);
        cluster.points().iter().any(decodes)
    }

    /// The clusters that have p ≤ `alpha` and are [supported](Self::is_supported).
    pub fn significant_clusters(&self, alpha: f64) -> impl Iterator<Item = &Cluster> {
        self.clusters()
            .iter()
            .filter(move |cluster| cluster.p() <= alpha && self.is_supported(cluster))
    }

    pub(super) fn note_if_trained_on_noise(&self) -> Option<Note> {
        let is_unfounded = |cluster: &Cluster| cluster.p() <= ALPHA && !self.is_supported(cluster);
        self.clusters().iter().any(is_unfounded).then(Self::trained_on_noise)
    }

    pub(super) fn trained_on_noise() -> Note {
        let caution = "a generalization cluster was trained in bins that do not decode themselves; weights fitted \
                       to noise can align with a strong signal elsewhere, so it does not count as significant";
        Note::Caution(caution.into())
    }
}

/// The result of [`Decoding::run`](super::Decoding::run).
///
/// ```
/// use neurogeom_core::{Decoding, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(20).trials(10).noise(0.2).generate()?;
/// let report = Decoding::of("a").nulls(19).run(&population)?;
/// assert!(report.accuracy().values()[0] > report.chance());
/// assert_eq!(report.accuracy().p(), Some(&[0.05][..]));
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DecodingReport {
    pub(super) label: String,
    pub(super) classes: Vec<Value>,
    pub(super) units: usize,
    pub(super) trials: usize,
    pub(super) score: DecodingScore,
    pub(super) decoders: Vec<FittedDecoder>,
    pub(super) accuracy: TimeCourse,
    pub(super) confusion: Vec<Matrix>,
    pub(super) generalization: Option<Generalization>,
    pub(in crate::decoding) intervals: intervals::Intervals,
    pub(super) settings: Vec<Vec<f64>>,
    pub(super) held_out: Option<HeldOut>,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(DecodingReport {
    label: String,
    classes: Vec<Value>,
    units: usize,
    trials: usize,
    #[serde(default)]
    score: DecodingScore,
    #[serde(default)]
    decoders: Vec<FittedDecoder>,
    accuracy: TimeCourse,
    confusion: Vec<Matrix>,
    generalization: Option<Generalization>,
    #[serde(default)]
    intervals: intervals::Intervals,
    #[serde(default)]
    settings: Vec<Vec<f64>>,
    held_out: Option<HeldOut>,
    null_model: Option<NullChoice>,
    notes: Vec<Note>,
});

#[cfg(feature = "serde")]
impl DecodingReport {
    fn is_whole(&self) -> bool {
        let bins = self.accuracy.values().len();
        self.generalization().is_none_or(|map| map.accuracy().nrows() == bins)
    }
}

impl DecodingReport {
    /// The variable that was decoded.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The label's values, sorted.
    pub fn classes(&self) -> &[Value] {
        &self.classes
    }

    /// The accuracy of guessing: 1 / classes.
    pub fn chance(&self) -> f64 {
        (self.classes.len() as f64).recip()
    }

    /// What its [`accuracy`](Self::accuracy) is.
    pub fn score(&self) -> DecodingScore {
        self.score
    }

    /// A decoder for each bin, if they were [asked for](super::Decoding::decoders).
    pub fn decoders(&self) -> &[FittedDecoder] {
        &self.decoders
    }

    /// The balanced accuracy, or the other [score](Self::score), in each bin, with its tests.
    pub fn accuracy(&self) -> &TimeCourse {
        &self.accuracy
    }

    /// For each bin, the share of each true class (row) that was given each class (column).
    pub fn confusion(&self) -> &[Matrix] {
        &self.confusion
    }

    /// The time × time map, if it was asked for.
    pub fn generalization(&self) -> Option<&Generalization> {
        self.generalization.as_ref()
    }

    /// The accuracy in each bin with its standard error and interval, if
    /// [resamples](super::Decoding::resamples) were asked for.
    pub fn intervals(&self) -> &[Estimate] {
        self.intervals.estimates()
    }

    /// For each bin, the setting that a [`Tuned`](crate::decoder::Tuned) decoder chose in each fold. With
    /// any other decoder the bins are empty.
    pub fn settings(&self) -> &[Vec<f64>] {
        &self.settings
    }

    /// Each test trial's prediction, if they were [asked for](super::Decoding::predictions).
    pub fn predictions(&self) -> Option<&HeldOut> {
        self.held_out.as_ref()
    }

    /// Which null was used and why, if there were draws.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// What was left out, or did not converge.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// A row per `training_bin` and `test_bin`: `accuracy` and its uncorrected `p`.
impl crate::ToTable for Generalization {
    fn to_table(&self) -> crate::Tidy {
        let bins = self.map.ncols();
        crate::Tidy::new()
            .with("training_bin", (0..bins * bins).map(|point| point / bins))
            .with("test_bin", (0..bins * bins).map(|point| point % bins))
            .with("accuracy", self.map.as_slice())
            .with("p", self.p().unwrap_or_default())
    }
}

/// The table of the [`accuracy`](Self::accuracy), with its values under that name, and any interval's `low` and `high`.
impl crate::ToTable for DecodingReport {
    fn to_table(&self) -> crate::Tidy {
        intervals::with_columns(
            self.accuracy.to_table().renamed("values", self.score.key()),
            self.intervals(),
        )
    }
}

impl fmt::Display for DecodingReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { label, units, trials, accuracy, .. } = self;
        let classes = self.classes.len();
        let chance = self.chance();
        let (initial, rest) = self.score.name().split_at(1);
        let score = initial.to_uppercase() + rest;
        write!(
            f,
            "{score} of `{label}` ({classes} classes, chance {chance:.3}) from {units} \
             units and {trials} trials:\n\n{accuracy}"
        )?;
        let label = |bin| bin_label(accuracy.times(), bin);
        if let (Some(onset), Some(half), true) =
            (accuracy.onset(0.05), accuracy.half_rise(0.05), accuracy.values().len() > 1)
        {
            write!(
                f,
                "\n\nThe first cluster with p <= 0.05 (*) begins in bin {}; half the peak is reached in bin {}.",
                label(onset),
                label(half)
            )?;
        }
        if let Some(map) = &self.generalization {
            for cluster in map.clusters().iter().filter(|cluster| cluster.p() <= ALPHA) {
                let bins = accuracy.values().len();
                let span = |bin_of: &dyn Fn(&usize) -> usize| {
                    let along = || cluster.points().iter().map(bin_of);
                    format!(
                        "{} to {}",
                        label(along().min().unwrap_or(0)),
                        label(along().max().unwrap_or(0))
                    )
                };
                let train = span(&|point| point / bins);
                let test = span(&|point| point % bins);
                if map.is_supported(cluster) {
                    write!(f, "\nGeneralization cluster, p = {:.4}: ", cluster.p())?;
                } else {
                    f.write_str(
                        "\nUnsupported, since its training bins do not decode: a cluster ",
                    )?;
                }
                write!(f, "trained in bins {train}, tested in {test}.")?;
            }
        }
        intervals::write(f, self.intervals())?;
        write_settings(f, "The tuned setting", &self.settings)?;
        crate::null::NullChoice::write(f, self.null_model())?;
        crate::Note::write_all(f, &self.notes)
    }
}

/// Adds a line on the range of what was chosen in the folds of each bin, if anything was.
pub(super) fn write_settings(
    f: &mut fmt::Formatter<'_>,
    what: &str,
    settings: &[Vec<f64>],
) -> fmt::Result {
    let mut all = settings.concat();
    all.sort_by(f64::total_cmp);
    match all[..] {
        [] => Ok(()),
        [low, .., high] if low < high => {
            write!(f, "\n{what} ran from {low:.1e} to {high:.1e} over the training sets.")
        }
        [only, ..] => write!(f, "\n{what} was {only:.1e}."),
    }
}
