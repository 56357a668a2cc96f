//! Corrections for testing many hypotheses. Each returns adjusted p-values in the order given.

use crate::error::{Error, Result};

/// Bonferroni's correction, min(1, m p). It controls the chance of any false positive.
///
/// # Errors
/// If a p-value is NaN or outside [0, 1].
pub fn bonferroni(p_values: &[f64]) -> Result<Vec<f64>> {
    check(p_values)?;
    Ok(p_values.iter().map(|p| (p * p_values.len() as f64).min(1.0)).collect())
}

/// Holm's step-down correction. It controls what [`bonferroni`] does, and is never less powerful.
///
/// # Errors
/// If a p-value is NaN or outside [0, 1].
pub fn holm(p_values: &[f64]) -> Result<Vec<f64>> {
    let mut adjusted = p_values.to_vec();
    let mut largest = 0.0_f64;
    for (rank, index) in ascending(p_values)?.into_iter().enumerate() {
        largest = largest.max(p_values[index] * (p_values.len() - rank) as f64);
        adjusted[index] = largest.min(1.0);
    }
    Ok(adjusted)
}

/// Benjamini and Hochberg's step-up correction. It controls the expected share of false positives
/// among the discoveries, for independent or positively dependent tests.
///
/// ```
/// let adjusted = neurogeom_stats::classical::benjamini_hochberg(&[0.5, 0.01, 0.02, 0.9])?;
/// assert_eq!(adjusted[1..3], [0.04, 0.04]);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
///
/// # Errors
/// If a p-value is NaN or outside [0, 1].
pub fn benjamini_hochberg(p_values: &[f64]) -> Result<Vec<f64>> {
    let mut adjusted = p_values.to_vec();
    let mut smallest = 1.0_f64;
    for (rank, index) in ascending(p_values)?.into_iter().enumerate().rev() {
        smallest = smallest.min(p_values[index] * (p_values.len() as f64 / (rank + 1) as f64));
        adjusted[index] = smallest;
    }
    Ok(adjusted)
}

fn ascending(p_values: &[f64]) -> Result<Vec<usize>> {
    check(p_values)?;
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    Ok(order)
}

fn check(p_values: &[f64]) -> Result<()> {
    match p_values.iter().position(|p| !(0.0..=1.0).contains(p)) {
        Some(index) => Err(Error::option(
            "a p-value",
            format!("{} at index {index}", p_values[index]),
            "from 0 to 1",
        )),
        None => Ok(()),
    }
}
