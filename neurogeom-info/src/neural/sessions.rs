//! Comparisons across sessions.

use neurogeom_stats::{Design, Permutation, PermutationResult, statistic};

use crate::error::{Result, check_finite, require};

/// Tests whether one series follows `index` more closely than another, such as the redundancy of high-d′
/// and of low-d′ units against the learning index, with a value per session (Liu et al., Table S1).
///
/// The statistic is Spearman(`index`, `first`) − Spearman(`index`, `second`). Each permutation of `test` swaps
/// the two series' ranks in a random half of the sessions. The paper swaps values; swapping ranks
/// keeps a difference in level from passing for one in correlation.
///
/// # Errors
/// If the series are not finite, differ in length or are constant.
pub fn correlation_difference(
    index: &[f64],
    first: &[f64],
    second: &[f64],
    test: &Permutation,
) -> Result<PermutationResult> {
    require(
        index.len() == first.len(),
        "the length of the index",
        index.len(),
        format!("that of the series, {}", first.len()),
    )?;
    check_finite("the index", index)?;
    let ranks = neurogeom_stats::classical::ranks;
    let difference = |series: &[&[f64]]| {
        statistic::spearman(&[index, series[0]]) - statistic::spearman(&[index, series[1]])
    };
    Ok(test.run(&Design::paired(ranks(first)?, ranks(second)?)?, difference)?)
}
