//! Which dissimilarity measure follows a reference best, over sliding windows.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::Tail;
use neurogeom_stats::classical::{TestResult, anova, bonferroni, paired_t, student_t};

use super::{Comparison, Rdm};
use crate::error::{Result, check_at_least, check_size};
use crate::{Note, Tidy, ToTable};

/// Scores each named measure's RDMs, one per window, against `reference` by Spearman's correlation, and tests the
/// measures against each other as Zhang et al. (2025, Fig. 2) do: an analysis of variance and t-tests, with the
/// windows as observations.
///
/// Windows of one recording overlap and share their trials, so these p-values are too small, and a note says so.
/// They describe the recording; to speak of others, compare the [`means`](MeasuresReport::means) over sessions.
///
/// ```
/// use neurogeom_core::rsa::{Rdm, compare_measures};
///
/// let rdm = |a: f64, b: f64, c: f64| Rdm::numbered(&[[0.0, a, b], [a, 0.0, c], [b, c, 0.0]]);
/// let good = [rdm(1.0, 2.0, 3.0)?, rdm(1.0, 3.0, 2.0)?, rdm(2.0, 4.0, 5.0)?];
/// let poor = [rdm(3.0, 2.0, 1.0)?, rdm(3.0, 1.0, 2.0)?, rdm(2.0, 3.0, 1.0)?];
/// let report = compare_measures(&[("good", good), ("poor", poor)], &rdm(1.0, 2.0, 3.0)?)?;
/// assert!(report.contrasts()[0].paired().statistic() > 3.0);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// Unless there are at least 2 measures with the same number of windows, at least 2; if the conditions differ; or
/// if an RDM, or the difference of two measures' scores, is constant.
pub fn compare_measures(
    measures: &[(impl AsRef<str>, impl AsRef<[Rdm]>)],
    reference: &Rdm,
) -> Result<MeasuresReport> {
    check_at_least("the number of measures", measures.len(), 2)?;
    let windows = measures[0].1.as_ref().len();
    check_at_least("the number of windows", windows, 2)?;
    let mut scores: Vec<(String, Vec<f64>)> = Vec::new();
    for (name, rdms) in measures {
        check_size("windows, as for the first measure", windows, rdms.as_ref().len())?;
        let course = rdms.as_ref().iter().map(|rdm| rdm.compare(reference, Comparison::Spearman));
        scores.push((name.as_ref().to_owned(), course.try_collect()?));
    }
    MeasuresReport::of_scores(scores)
}

/// The result of [`compare_measures`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct MeasuresReport {
    scores: Vec<(String, Vec<f64>)>,
    anova: TestResult,
    contrasts: Vec<MeasureContrast>,
    notes: Vec<Note>,
}

/// One measure's scores minus another's.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct MeasureContrast {
    first: String,
    second: String,
    paired: TestResult,
    unpaired: TestResult,
    p_corrected: f64,
}

impl MeasuresReport {
    /// The same tests of scores that are at hand, such as their means over two tasks.
    ///
    /// # Errors
    /// As for [`compare_measures`], or if a score is not finite.
    pub fn of_scores(scores: Vec<(String, Vec<f64>)>) -> Result<Self> {
        let anova = anova(&scores.iter().map(|(_, course)| course).collect_vec())?;
        let mut contrasts = Vec::new();
        for ((first, own), (second, other)) in scores.iter().tuple_combinations() {
            let paired = paired_t(own, other, Tail::Both)?;
            contrasts.push(MeasureContrast {
                first: first.clone(),
                second: second.clone(),
                paired,
                unpaired: student_t(own, other, Tail::Both)?,
                p_corrected: paired.p(),
            });
        }
        let corrected = bonferroni(&contrasts.iter().map(|own| own.paired.p()).collect_vec())?;
        for (contrast, p) in contrasts.iter_mut().zip(corrected) {
            contrast.p_corrected = p;
        }
        let caution = "windows are not independent observations, so these p-values are too small";
        Ok(Self { scores, anova, contrasts, notes: vec![Note::Caution(caution.into())] })
    }

    /// Each measure's name, and its score in each window.
    pub fn scores(&self) -> &[(String, Vec<f64>)] {
        &self.scores
    }

    /// Each measure's mean score.
    pub fn means(&self) -> Vec<f64> {
        let mean = |course: &Vec<f64>| course.iter().sum::<f64>() / course.len().max(1) as f64;
        self.scores.iter().map(|(_, course)| mean(course)).collect()
    }

    /// The one-way analysis of variance over the measures.
    pub fn anova(&self) -> &TestResult {
        &self.anova
    }

    /// A contrast for each pair of measures, in the order given.
    pub fn contrasts(&self) -> &[MeasureContrast] {
        &self.contrasts
    }

    /// What the tests assume.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl MeasureContrast {
    /// The measure, and the one that is subtracted.
    pub fn names(&self) -> (&str, &str) {
        (&self.first, &self.second)
    }

    /// The two-tailed t-test that pairs the windows, which the paper's text describes.
    pub fn paired(&self) -> &TestResult {
        &self.paired
    }

    /// The one that does not, which gives the values of its Extended Data Table 1.
    pub fn unpaired(&self) -> &TestResult {
        &self.unpaired
    }

    /// The paired test's p, with Bonferroni's correction over the contrasts.
    pub fn p_corrected(&self) -> f64 {
        self.p_corrected
    }
}

impl fmt::Display for MeasuresReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for ((name, _), mean) in self.scores.iter().zip(self.means()) {
            writeln!(f, "{name}: mean Spearman {mean:.3}")?;
        }
        write!(f, "Over the measures: {}", self.anova)?;
        for MeasureContrast { first, second, paired, p_corrected, .. } in &self.contrasts {
            let t = paired.statistic();
            write!(f, "\n{first} - {second}: paired t = {t:.2}, corrected p = {p_corrected:.4}")?;
        }
        Note::write_all(f, &self.notes)
    }
}

/// A row per `measure` and `window`, with its `score`.
impl ToTable for MeasuresReport {
    fn to_table(&self) -> Tidy {
        let rows = |(name, course): &(String, Vec<f64>)| {
            Tidy::new()
                .with("window", 0..course.len())
                .with("score", course)
                .labelled("measure", name.as_str())
        };
        self.scores.iter().map(rows).collect()
    }
}
