//! The results of the geometry analysis.

use std::fmt;

use neurogeom_stats::{NullDistribution, Tail};

use super::Dichotomy;

use crate::null::NullChoice;
use crate::{Condition, Matrix, Note, Result};

/// The level at which the table marks a dichotomy as abstract.
const ALPHA: f64 = 0.05;

/// One score of one dichotomy, with its test if nulls were drawn.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Score {
    value: f64,
    p: Option<f64>,
    p_corrected: Option<f64>,
    null: Option<NullDistribution>,
}

impl Score {
    /// Tests each value that has draws against them, and against the maximum of all in each draw.
    pub(super) fn family(values: &[f64], draws: Vec<Vec<f64>>) -> Result<Vec<Self>> {
        let mut scores: Vec<Self> = values
            .iter()
            .map(|&value| Self { value, p: None, p_corrected: None, null: None })
            .collect();
        let has_draws: Vec<bool> = draws.iter().map(|own| !own.is_empty()).collect();
        let nulls = draws.into_iter().filter(|own| !own.is_empty()).map(NullDistribution::new);
        let nulls = nulls.collect::<Result<Vec<_>, _>>()?;
        if nulls.is_empty() {
            return Ok(scores);
        }
        let maximum = NullDistribution::maximum(&nulls)?;
        let tested = scores.iter_mut().zip(has_draws).filter(|(_, has_draws)| *has_draws);
        for ((score, _), null) in tested.zip(nulls) {
            score.p = Some(null.p_value(score.value, Tail::Upper)?);
            score.p_corrected = Some(maximum.p_value(score.value, Tail::Upper)?);
            score.null = Some(null);
        }
        Ok(scores)
    }

    /// The score on the data.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The uncorrected upper-tail p-value.
    pub fn p(&self) -> Option<f64> {
        self.p
    }

    /// The p-value against the largest null score of any dichotomy in each draw. It controls the
    /// chance of any false positive among the dichotomies.
    pub fn p_corrected(&self) -> Option<f64> {
        self.p_corrected
    }

    /// The score in each null draw.
    pub fn null(&self) -> Option<&NullDistribution> {
        self.null.as_ref()
    }
}

macro_rules! dichotomy_accessors {
    ($score:ty) => {
        /// The first of [`names`](Self::names).
        pub fn name(&self) -> Option<&str> {
            self.names.first().map(String::as_str)
        }

        /// What divides the conditions this way: grouping variables, then other trial variables, then
        /// XORs of grouping variables, written `a XOR b`.
        pub fn names(&self) -> &[String] {
            &self.names
        }

        /// The two sides, as indices into the result's conditions.
        pub fn dichotomy(&self) -> &Dichotomy {
            &self.dichotomy
        }

        /// The cross-validated accuracy.
        pub fn decoding(&self) -> &$score {
            &self.decoding
        }

        /// The cross-condition generalization performance.
        pub fn ccgp(&self) -> &$score {
            &self.ccgp
        }

        /// The parallelism score.
        pub fn parallelism(&self) -> &$score {
            &self.parallelism
        }

        /// The abstraction index.
        pub fn abstraction_index(&self) -> &$score {
            &self.abstraction_index
        }
    };
}
pub(super) use dichotomy_accessors;

/// The scores of one dichotomy.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct DichotomyReport {
    pub(super) names: Vec<String>,
    pub(super) dichotomy: Dichotomy,
    pub(super) decoding: Score,
    pub(super) ccgp: Score,
    pub(super) parallelism: Score,
    pub(super) abstraction_index: Score,
}

impl DichotomyReport {
    dichotomy_accessors!(Score);

    /// Whether CCGP and parallelism both have a corrected p of at most `alpha`. Without nulls, `None`.
    pub fn is_abstract(&self, alpha: f64) -> Option<bool> {
        Some(self.ccgp.p_corrected?.max(self.parallelism.p_corrected?) <= alpha)
    }
}

macro_rules! report_accessors {
    ($row:ty) => {
        /// The conditions, which dichotomies refer to by index.
        pub fn conditions(&self) -> &[Condition] {
            &self.conditions
        }

        /// The dichotomies, in lexicographic order of their left sides.
        pub fn dichotomies(&self) -> &[$row] {
            &self.dichotomies
        }

        /// The dichotomy that has `name` among its names.
        pub fn named(&self, name: &str) -> Option<&$row> {
            self.dichotomies.iter().find(|row| row.names.iter().any(|own| own == name))
        }

        /// Whether `dichotomy` is [orthogonal](Dichotomy::is_orthogonal_to) to every one that a variable names,
        /// of which there is at least one. Any other can score highly just by overlapping such a variable
        /// (Bernardi et al., Fig. 5d, e).
        pub fn is_orthogonal(&self, dichotomy: &Dichotomy) -> bool {
            let is_variable = |row: &&$row| row.names.iter().any(|name| !name.contains(" XOR "));
            let mut variables = self.dichotomies.iter().filter(is_variable).peekable();
            variables.peek().is_some()
                && variables.all(|row| row.dichotomy.is_orthogonal_to(dichotomy))
        }

        /// Which label null was used and why, if there were draws.
        pub fn null_model(&self) -> Option<&NullChoice> {
            self.null_model.as_ref()
        }

        /// What was left out or approximated.
        pub fn notes(&self) -> &[Note] {
            &self.notes
        }
    };
}
pub(super) use report_accessors;

/// The result of [`Geometry::run`](super::Geometry::run). `Display` gives a ranked table.
///
/// ```
/// use neurogeom_core::{Geometry, synthetic::Synthetic};
///
/// let population = Synthetic::cube().units(20).trials(20).noise(0.2).generate()?;
/// let report = Geometry::by(["a", "b", "c"]).nulls(0).run(&population)?;
/// assert!(report.named("a").unwrap().ccgp().value() > 0.9);
/// assert!(report.ranked()[34].ccgp().value() < 0.5);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GeometryReport {
    pub(super) conditions: Vec<Condition>,
    pub(super) dichotomies: Vec<DichotomyReport>,
    pub(super) means: Matrix,
    pub(super) sessions: usize,
    pub(super) trials: usize,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(GeometryReport {
    conditions: Vec<Condition>,
    dichotomies: Vec<DichotomyReport>,
    means: Matrix,
    sessions: usize,
    trials: usize,
    null_model: Option<NullChoice>,
    notes: Vec<Note>,
});

#[cfg(feature = "serde")]
impl GeometryReport {
    fn is_whole(&self) -> bool {
        let conditions = self.conditions.len();
        !self.dichotomies.is_empty()
            && self.means.nrows() == conditions
            && self.dichotomies.iter().all(|row| row.dichotomy.conditions() == conditions)
    }
}

impl GeometryReport {
    report_accessors!(DichotomyReport);

    /// The dichotomies from the highest CCGP down; parallelism breaks ties.
    pub fn ranked(&self) -> Vec<&DichotomyReport> {
        let mut ranked: Vec<_> = self.dichotomies.iter().collect();
        ranked.sort_by(|a, b| {
            b.ccgp
                .value
                .total_cmp(&a.ccgp.value)
                .then(b.parallelism.value.total_cmp(&a.parallelism.value))
        });
        ranked
    }

    pub(super) fn null_count(&self) -> usize {
        self.dichotomies
            .iter()
            .find_map(|row| row.decoding.null())
            .map_or(0, |null| null.values().len())
    }

    /// The shattering dimensionality: the mean decoding accuracy over the dichotomies (S5).
    pub fn shattering(&self) -> f64 {
        self.dichotomies.iter().map(|row| row.decoding.value).sum::<f64>()
            / self.dichotomies.len() as f64
    }

    /// The condition means placed in `dimensions` dimensions by classical multidimensional scaling.
    ///
    /// # Errors
    /// Unless `dimensions` is from 1 to the number of conditions.
    pub fn mds(&self, dimensions: usize) -> Result<Matrix> {
        let mut distances = crate::numerics::distances_squared(&self.means);
        for squared in distances.as_mut_slice().iter_mut() {
            *squared = squared.sqrt();
        }
        crate::dimensionality::classical_mds(&distances, dimensions)
    }

    /// The conditions × units means, z-scored if the analysis was, of the units used.
    pub fn means(&self) -> &Matrix {
        &self.means
    }
}

/// Unnamed dichotomies below this rank are left out of the table.
const ROWS_SHOWN: usize = 35;

impl fmt::Display for GeometryReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = self.means.ncols();
        let trials = self.trials;
        let sessions = self.sessions;
        writeln!(f, "{units} units, {trials} trials, {sessions} session(s). Conditions:")?;
        for (index, condition) in self.conditions.iter().enumerate() {
            writeln!(f, "{index:>4}  {condition}")?;
        }
        let ranked = self.ranked().into_iter().zip(1..);
        let shown: Vec<_> =
            ranked.filter(|(row, rank)| *rank <= ROWS_SHOWN || !row.names.is_empty()).collect();
        let draws = self.null_count();
        let sides = self.dichotomies[0].dichotomy.to_string().len();
        write!(f, "\nrank    {:sides$}", "sides")?;
        for heading in ["decoding", "CCGP", "parallelism", "abs. index"] {
            write!(f, "  {heading:>width$}", width = if draws > 0 { 14 } else { 11 })?;
        }
        writeln!(f, "  name")?;
        for (row, rank) in &shown {
            let mark = if row.is_abstract(ALPHA) == Some(true) { '*' } else { ' ' };
            write!(f, "{rank:>4} {mark}  {}", row.dichotomy)?;
            for score in [&row.decoding, &row.ccgp, &row.parallelism, &row.abstraction_index] {
                match score.p_corrected {
                    Some(p) => write!(f, "  {:>6.3} ({:.3})", score.value, p.max(0.001))?,
                    None if draws > 0 => write!(f, "  {:>6.3} {:7}", score.value, "")?,
                    None => write!(f, "  {:>11.3}", score.value)?,
                }
            }
            writeln!(f, "{}", format!("  {}", row.names.join(" = ")).trim_end())?;
        }
        if shown.len() < self.dichotomies.len() {
            writeln!(f, "and {} more unnamed dichotomies", self.dichotomies.len() - shown.len())?;
        }
        write!(f, "\nShattering dimensionality (mean decoding): {:.3}", self.shattering())?;
        if draws > 0 {
            write!(f, "\nIn brackets: p from {draws} null draws, corrected across dichotomies.")?;
            write!(f, "\n* abstract: CCGP and parallelism both have corrected p <= {ALPHA}.")?;
        }
        NullChoice::write(f, self.null_model())?;
        crate::Note::write_all(f, &self.notes)
    }
}
