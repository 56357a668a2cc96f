//! The participation ratio of the condition means, without what noise adds to it.

use itertools::Itertools;
use neurogeom_stats::Streams;
use rand::seq::SliceRandom;

use crate::null::z_scored;
use crate::numerics::{dot, group_means, product};
use crate::sampling::Pool;
use crate::{Matrix, Population, Result};

/// The number of random ways in which the trials are cut in four.
const CUTS: usize = 10;

/// In each bin, the participation ratio of the z-scored means of the conditions that `variables` form, corrected for
/// noise. The plain ratio counts noise as dimensions, so it is larger where the signal is weaker.
///
/// Each condition's trials are cut into quarters. With Gᵢⱼ the inner products between the centred means of two
/// quarters, the ratio is tr G₁₂ tr G₃₄ / tr(G₁₂ G₃₄), where both parts are means over several cuts. It is kept within
/// 0 and one less than the number of conditions, and says little where there is no signal.
///
/// ```
/// use neurogeom_core::{dimensionality::corrected_participation_ratios, synthetic::Synthetic};
///
/// let cube = Synthetic::cube().units(200).trials(40).generate()?;
/// assert!((corrected_participation_ratios(&cube, ["a", "b", "c"], 0)?[0] - 3.0).abs() < 0.3);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If a variable is unknown or has missing values, no session has 4 trials of each condition, or every unit is silent.
pub fn corrected_participation_ratios(
    population: &Population,
    variables: impl IntoIterator<Item = impl Into<String>>,
    seed: u64,
) -> Result<Vec<f64>> {
    let pool = Pool::new(population, &variables.into_iter().map(Into::into).collect_vec(), 4)?;
    let scaled = z_scored(&pool.population)?;
    let count = pool.conditions.count();
    let mut sums = vec![(0.0, 0.0); scaled.bin_count()];
    for cut in 0..CUTS {
        let rng = &mut Streams::new(seed, "quarters").draw(cut);
        let mut cells = Vec::new();
        for (index, session) in scaled.sessions().iter().enumerate() {
            let mut cell_of = vec![0; session.trial_count()];
            for (condition, mut trials) in pool.conditions.trials(index).into_iter().enumerate() {
                trials.shuffle(rng);
                for (rank, trial) in trials.into_iter().enumerate() {
                    cell_of[trial] = rank % 4 * count + condition;
                }
            }
            cells.push(cell_of);
        }
        for (bin, (numerator, denominator)) in sums.iter_mut().enumerate() {
            let means =
                scaled.sessions().iter().zip(&cells).map(|(own, cells)| {
                    group_means(&own.bins()[bin], cells, 4 * count).transpose()
                });
            let means = Matrix::stack(&means.collect_vec()).transpose();
            let quarters = (0..4)
                .map(|quarter| {
                    means
                        .select_rows(&(quarter * count..(quarter + 1) * count).collect_vec())
                        .centred()
                })
                .collect_vec();
            let gram = |a: usize, b: usize| {
                product(quarters[a].as_faer(), quarters[b].as_faer().transpose())
            };
            let trace = |gram: &Matrix| {
                (0..count).map(|condition| gram[(condition, condition)]).sum::<f64>()
            };
            for (first, second) in
                [(gram(0, 1), gram(2, 3)), (gram(0, 2), gram(1, 3)), (gram(0, 3), gram(1, 2))]
            {
                *numerator += trace(&first) * trace(&second);
                *denominator += (dot(first.as_slice(), second.as_slice())
                    + dot(first.as_slice(), second.transpose().as_slice()))
                    / 2.0;
            }
        }
    }
    let most = (count - 1) as f64;
    let ratio = |&(numerator, denominator): &(f64, f64)| {
        if numerator > 0.0 { (numerator / denominator.max(0.0)).min(most) } else { 0.0 }
    };
    Ok(sums.iter().map(ratio).collect())
}
