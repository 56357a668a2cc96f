//! The results of permutation tests.

use std::fmt;

use crate::{Digits, NullDistribution, Tail, Tidy, ToTable};

/// The result of [`Permutation::run`](super::Permutation::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PermutationResult {
    statistic: f64,
    p: f64,
    tail: Tail,
    null: NullDistribution,
    #[cfg_attr(feature = "serde", serde(default))]
    run: Coverage,
}

impl PermutationResult {
    pub(super) fn new(
        statistic: f64,
        tolerance: f64,
        null: NullDistribution,
        tail: Tail,
        run: Coverage,
    ) -> Self {
        Self { statistic, p: null.p_value_within(statistic, tail, tolerance), tail, null, run }
    }

    /// The test of a statistic against random relabellings that were drawn elsewhere.
    ///
    /// # Errors
    /// If there are none, or a value is not finite.
    pub fn of_draws(statistic: f64, draws: Vec<f64>, tail: Tail) -> crate::Result<Self> {
        let run = Coverage { count: draws.len(), exact: false };
        let null = NullDistribution::new(draws)?;
        Ok(Self { statistic, p: null.p_value(statistic, tail)?, tail, null, run })
    }

    /// The statistic of the data. An infinite one is given as ±1e120.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The p-value.
    pub fn p(&self) -> f64 {
        self.p
    }

    /// The statistic under each relabelling other than the observed one.
    pub fn null(&self) -> &NullDistribution {
        &self.null
    }

    /// Whether every arrangement was counted.
    pub fn is_exact(&self) -> bool {
        self.run.is_complete_enumeration(&self.null)
    }
}

/// One row: `statistic`, `p`, `draws` and `exact`.
impl ToTable for PermutationResult {
    fn to_table(&self) -> Tidy {
        Tidy::new()
            .with_all("statistic", self.statistic)
            .with_all("p", self.p)
            .with_all("draws", self.null.values().len())
            .with_all("exact", self.is_exact())
    }
}

impl fmt::Display for PermutationResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let draws = self.run.describe(&self.null);
        write!(
            f,
            "statistic = {:.4}, p = {:.4} ({}, {draws})",
            Digits::of(self.statistic),
            self.p,
            self.tail
        )
    }
}

/// The result of [`Permutation::run_family`](super::Permutation::run_family): a value per point.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FamilyResult {
    pub(super) statistics: Vec<f64>,
    p: Vec<f64>,
    p_corrected: Vec<f64>,
    tail: Tail,
    pub(super) maxima: NullDistribution,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) tolerances: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) run: Coverage,
}

#[cfg(feature = "serde")]
crate::deserialize_if_whole!(FamilyResult {
    statistics: Vec<f64>,
    p: Vec<f64>,
    p_corrected: Vec<f64>,
    tail: Tail,
    maxima: NullDistribution,
    #[serde(default)]
    tolerances: Vec<f64>,
    #[serde(default)]
    run: Coverage,
});

#[cfg(feature = "serde")]
impl FamilyResult {
    fn is_whole(&self) -> bool {
        self.statistics.len() == self.p.len() && self.p_corrected.len() == self.p.len()
    }
}

impl FamilyResult {
    /// `counts` has the draws at most, and at least, as large as each statistic.
    pub(super) fn new(
        statistics: Vec<f64>,
        tolerances: Vec<f64>,
        counts: &[[usize; 2]],
        maxima: NullDistribution,
        tail: Tail,
        run: Coverage,
    ) -> Self {
        let draws = maxima.values().len();
        let p: Vec<f64> = counts
            .iter()
            .map(|&[at_most, at_least]| tail.p_from_counts(at_most, at_least, draws))
            .collect();
        let correct = |point: usize| {
            maxima
                .p_value_within(tail.extremity(statistics[point]), Tail::Upper, tolerances[point])
                .max(p[point])
        };
        let p_corrected = (0..p.len()).map(correct).collect();
        Self { statistics, p, p_corrected, tail, maxima, tolerances, run }
    }

    /// The statistic of the data at each point.
    pub fn statistics(&self) -> &[f64] {
        &self.statistics
    }

    /// The uncorrected p-values.
    pub fn p(&self) -> &[f64] {
        &self.p
    }

    /// The p-values against the most extreme statistic of each draw, but never below the
    /// uncorrected ones. They control the chance of any false positive.
    pub fn p_corrected(&self) -> &[f64] {
        &self.p_corrected
    }

    /// The most extreme statistic of each draw: its magnitude for two tails, negated for the lower.
    pub fn null(&self) -> &NullDistribution {
        &self.maxima
    }

    /// Whether every arrangement was counted.
    pub fn is_exact(&self) -> bool {
        self.run.is_complete_enumeration(&self.maxima)
    }
}

/// A row per `point`: `statistic`, `p` and `p_corrected`.
impl ToTable for FamilyResult {
    fn to_table(&self) -> Tidy {
        Tidy::new()
            .with("point", 0..self.p.len())
            .with("statistic", &self.statistics)
            .with("p", &self.p)
            .with("p_corrected", &self.p_corrected)
    }
}

impl fmt::Display for FamilyResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "point   statistic       p  corrected p ({}, {})",
            self.tail,
            self.run.describe(&self.maxima)
        )?;
        let digits = Digits::among(self.statistics.iter().copied());
        (0..self.p.len()).try_for_each(|point| {
            write!(
                f,
                "\n{point:>5}  {:>10.4}  {:.4}  {:.4}",
                digits(self.statistics[point]),
                self.p[point],
                self.p_corrected[point]
            )
        })
    }
}

/// The draws of a whole run, and whether they are all the arrangements there are.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Coverage {
    pub(crate) count: usize,
    pub(crate) exact: bool,
}

impl Coverage {
    pub(crate) fn is_complete_enumeration(&self, null: &NullDistribution) -> bool {
        self.exact && null.values().len() == self.count
    }

    pub(crate) fn describe(&self, null: &NullDistribution) -> String {
        if self.is_complete_enumeration(null) {
            format!("all {} arrangements", self.count + 1)
        } else {
            format!("{} permutations", null.values().len())
        }
    }
}
