//! Capacity without the theory's assumptions.

use faer::Mat;
use itertools::Itertools;
use neurogeom_core::{Matrix, Result};
use neurogeom_stats::numerics::{NonNegative, dot};
use neurogeom_stats::{Streams, memory, parallel};
use rand::seq::SliceRandom;

use super::clouds::{check_draws, gaussian_vectors, grand_mean, unsolved};

/// The number of `manifolds` over the number of random directions that they must be projected on, for a hyperplane
/// through their grand mean to divide a random half of them from the rest one time in two. `None` if some division
/// fails even with all the units.
///
/// Let the columns of G be the centred points, each times its manifold's label ±1, and let t be Gaussian. That number
/// of directions is E ‖G w‖², for the w ≥ 0 that minimise ‖t − G w‖ (Amelunxen et al., 2014). Each of the `draws` takes
/// new labels and a new t.
///
/// # Errors
/// As [`mean_field`](crate::mean_field), or if the inner products of all points would not fit in memory.
pub fn simulated_capacity(manifolds: &[Matrix], draws: usize, seed: u64) -> Result<Option<f64>> {
    /// A vector that the cone holds more of than this lies in it.
    const WHOLE: f64 = 1.0 - 1e-6;
    let origin = grand_mean(manifolds)?;
    check_draws(draws)?;
    let rows = manifolds
        .iter()
        .enumerate()
        .flat_map(|(index, own)| own.rows().map(move |row| (index, row)));
    let (owners, rows): (Vec<usize>, Vec<&[f64]>) = rows.unzip();
    let copies = 1 + 2 * rayon::current_num_threads();
    memory::require(
        &[rows.len(), rows.len(), copies],
        "the simulation",
        "use fewer conditions or points",
    )?;
    let points =
        Mat::from_fn(rows.len(), origin.ncols(), |point, unit| rows[point][unit] - origin[unit]);
    let inner = &points * points.transpose();
    let moving = points.col_iter().positions(|unit| unit.norm_l2() > 0.0).collect_vec();

    let dimensions = |draw: usize| -> Result<Option<f64>> {
        let rng = &mut Streams::new(seed, "simulated capacity").draw(draw);
        let mut labels = (0..manifolds.len()).map(|index| [1.0, -1.0][index % 2]).collect_vec();
        labels.shuffle(rng);
        let signs = owners.iter().map(|&owner| labels[owner]).collect_vec();
        let gram = (0..rows.len())
            .cartesian_product(0..rows.len())
            .map(|(a, b)| signs[a] * signs[b] * inner[(b, a)]);
        let vector = gaussian_vectors(points.ncols(), 1, rng);
        let products = (&points * &vector)
            .col(0)
            .iter()
            .zip(&signs)
            .map(|(own, sign)| own * sign)
            .collect_vec();
        let mut solver = NonNegative::new(gram.collect());
        let held = dot(solver.solve(&products).ok_or_else(unsolved)?, &products);
        let share = held / moving.iter().map(|&unit| vector[(unit, 0)].powi(2)).sum::<f64>();
        Ok((share < WHOLE).then_some(share * moving.len() as f64))
    };
    // One division that cannot be made ends the work as an error does. `Err(None)` stands for it.
    let found = parallel::try_map(0..draws, |draw| dimensions(draw).map_err(Some)?.ok_or(None));
    let total = match found {
        Ok(all) => all.iter().sum::<f64>(),
        Err(Some(error)) => return Err(error),
        Err(None) => return Ok(None),
    };
    Ok((total > 0.0).then(|| (manifolds.len() * draws) as f64 / total))
}
