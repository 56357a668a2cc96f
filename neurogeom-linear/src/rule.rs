//! A linear rule, and what it makes of test trials.

use faer::MatRef;

use crate::error::{Error, Result, check_size};
use crate::numerics::{Rows, product};

/// The rule that one labelling gave.
#[derive(Debug, Clone)]
pub struct Fit {
    pub(crate) weights: Rows,
    pub(crate) intercepts: Vec<f64>,
    pub(crate) converged: bool,
}

impl Fit {
    /// A row of weights for each class, with a column for each unit. Two classes share one row, which points to
    /// class 1.
    pub fn weights(&self) -> MatRef<'_, f64> {
        self.weights.as_faer()
    }

    /// An intercept for each row of weights.
    pub fn intercepts(&self) -> &[f64] {
        &self.intercepts
    }

    /// Whether the rule passed the test for the optimum of its loss. Methods without iteration always do.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The rule, to apply to other trials.
    pub fn rule(&self) -> Rule<'_> {
        Rule { weights: self.weights(), intercepts: &self.intercepts }
    }
}

/// The classes that the rule of each labelling gave to the same test trials.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Classified {
    /// The class of each test trial, labelling after labelling.
    pub classes: Vec<usize>,
    /// How many of the fits did not [converge](Fit::converged).
    pub unconverged: usize,
    /// For a single labelling, each test trial's [decision value](Rule::decision_values). Otherwise it is empty.
    pub decision_values: Vec<f64>,
}

/// Gives a trial the scores `weights · trial + intercepts`, and a class by them.
///
/// With one row of weights there are two classes, and a positive score means class 1. With more, there is a row for
/// each class and the highest score wins; ties go to the lowest class.
///
/// ```
/// use neurogeom_linear::{Rule, faer::mat};
///
/// let weights = mat![[1.0, -1.0]];
/// let rule = Rule::new(weights.as_ref(), &[-1.0])?;
/// assert_eq!(rule.classify(mat![[3.0, 1.0], [3.0, 2.5]].as_ref())?, [1, 0]);
/// # Ok::<(), neurogeom_linear::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Rule<'a> {
    weights: MatRef<'a, f64>,
    intercepts: &'a [f64],
}

impl<'a> Rule<'a> {
    /// A rule of your own.
    ///
    /// # Errors
    /// Unless there is at least one row of weights, with an intercept for each, and all are finite.
    pub fn new(weights: MatRef<'a, f64>, intercepts: &'a [f64]) -> Result<Self> {
        check_size("intercepts, one per row of weights", weights.nrows(), intercepts.len())?;
        let are_finite = intercepts.iter().all(|value| value.is_finite());
        if intercepts.is_empty() || !are_finite || !weights.is_all_finite() {
            let message = "a linear rule needs finite intercepts and weights";
            return Err(Error::InvalidData(message.into()));
        }
        Ok(Self { weights, intercepts })
    }

    /// The class of each row of `test`.
    ///
    /// # Errors
    /// If `test` has another number of units than the rule, or a value that is not finite.
    pub fn classify(&self, test: MatRef<'_, f64>) -> Result<Vec<usize>> {
        check_test(test, self.weights.ncols())?;
        Ok(classify(self.weights, self.intercepts, self.intercepts.len(), test))
    }

    /// How firmly each row of `test` is classified. With one row of weights it is the score; with more, the lead of
    /// the highest score over the next.
    ///
    /// # Errors
    /// As for [`classify`](Self::classify).
    pub fn decision_values(&self, test: MatRef<'_, f64>) -> Result<Vec<f64>> {
        check_test(test, self.weights.ncols())?;
        Ok(decision_values(self.weights, self.intercepts, test))
    }
}

pub(crate) fn check_test(test: MatRef<'_, f64>, units: usize) -> Result<()> {
    check_size("units, as in training", units, test.ncols())?;
    if !test.is_all_finite() {
        return Err(Error::InvalidData("a test trial has a value that is not finite".into()));
    }
    Ok(())
}

/// The class of each test trial under each of several rules, whose rows come one rule after another.
pub(crate) fn classify(
    weights: MatRef<'_, f64>,
    intercepts: &[f64],
    rows_per_rule: usize,
    test: MatRef<'_, f64>,
) -> Vec<usize> {
    let scores = product(weights, test.transpose());
    let mut chosen = Vec::with_capacity(intercepts.len() / rows_per_rule * test.nrows());
    if rows_per_rule == 1 {
        for (scores, intercept) in scores.rows().zip(intercepts) {
            chosen.extend(scores.iter().map(|score| usize::from(score + intercept > 0.0)));
        }
        return chosen;
    }
    for first in (0..intercepts.len()).step_by(rows_per_rule) {
        for trial in 0..test.nrows() {
            let score = |class: usize| scores[(first + class, trial)] + intercepts[first + class];
            let mut best = 0;
            for class in 1..rows_per_rule {
                if score(class) > score(best) {
                    best = class;
                }
            }
            chosen.push(best);
        }
    }
    chosen
}

pub(crate) fn decision_values(
    weights: MatRef<'_, f64>,
    intercepts: &[f64],
    test: MatRef<'_, f64>,
) -> Vec<f64> {
    let mut values = Vec::with_capacity(test.nrows());
    for scores in product(test, weights.transpose()).rows() {
        let mut highest = f64::MIN;
        let mut next = f64::MIN;
        for (score, intercept) in scores.iter().zip(intercepts) {
            next = next.max(highest.min(score + intercept));
            highest = highest.max(score + intercept);
        }
        values.push(if scores.len() == 1 { highest } else { highest - next });
    }
    values
}
