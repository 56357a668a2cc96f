//! The directions that the manifolds' centres share.

use faer::{Mat, MatRef};
use itertools::Itertools;
use neurogeom_core::decompositions::{thin_q, thin_svd};
use neurogeom_core::{Error, Matrix, Result};

use super::clouds::{centre, grand_mean};

const MOST_DIRECTIONS: usize = 30;
/// The search ends once so many more directions have not lowered the correlation.
const PATIENCE: usize = 3;
const MOST_STEPS: usize = 200;

/// The result of [`without_shared_directions`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Decorrelated {
    /// The manifolds, with those directions projected out.
    pub manifolds: Vec<Matrix>,
    /// How many there were.
    pub directions: usize,
    /// The mean absolute cosine of two centres, before and after.
    pub correlations: [f64; 2],
}

/// Projects out the directions that leave the least sum of squared cosines between the centres (Cohen et al., 2020).
/// The mean-field theory holds better in what remains. Unless their `count` is given, it is the one from 0 to 30 that
/// leaves the least mean absolute cosine.
///
/// # Errors
/// As [`mean_field`](crate::mean_field), or if `count` would leave the centres fewer than two dimensions.
pub fn without_shared_directions(
    manifolds: &[Matrix],
    count: Option<usize>,
) -> Result<Decorrelated> {
    let origin = grand_mean(manifolds)?;
    let rows = manifolds.iter().map(|own| centre(own) - &origin).collect_vec();
    let units = Mat::from_fn(rows.len(), origin.ncols(), |index, unit| {
        rows[index][unit] / rows[index].norm_l2().max(f64::MIN_POSITIVE)
    });
    let svd = thin_svd(units.as_ref())
        .ok_or_else(|| Error::InvalidData("the centres have no principal axes".into()))?;
    let rank = svd.S().column_vector().iter().filter(|&&size| size > 1e-9).count();
    let basis = svd.V().subcols(0, rank);
    let centres = &units * basis;
    let most = rank.saturating_sub(2);
    if let Some(count) = count.filter(|&count| count > most) {
        return Err(Error::InvalidData(format!(
            "{count} shared directions were asked for, but the centres allow {most}"
        )));
    }

    let none = Residuals::of(centres.as_ref(), Mat::zeros(rank, 0));
    let before = none.mean_cosine();
    let mut best = none;
    if let Some(count) = count.filter(|&count| count > 0) {
        best = descend(centres.as_ref(), count);
    }
    for tried in (1..=most.min(MOST_DIRECTIONS)).filter(|_| count.is_none()) {
        if tried > best.directions.ncols() + PATIENCE {
            break;
        }
        let found = descend(centres.as_ref(), tried);
        if found.mean_cosine() < best.mean_cosine() {
            best = found;
        }
    }

    let directions = basis * &best.directions;
    let without = |own: &Matrix| {
        let left = own.as_faer() - own.as_faer() * &directions * directions.transpose();
        Matrix::from_fn(own.nrows(), own.ncols(), |point, unit| left[(point, unit)])
    };
    Ok(Decorrelated {
        manifolds: manifolds.iter().map(without).try_collect()?,
        directions: directions.ncols(),
        correlations: [before, best.mean_cosine()],
    })
}

/// The centres without some orthonormal directions.
struct Residuals {
    directions: Mat<f64>,
    /// Centres × directions.
    along: Mat<f64>,
    lengths: Vec<f64>,
    cosines: Mat<f64>,
}

impl Residuals {
    fn of(centres: MatRef<'_, f64>, directions: Mat<f64>) -> Self {
        let along = centres * &directions;
        let left = centres - &along * directions.transpose();
        let lengths = left.row_iter().map(|row| row.norm_l2().max(1e-12)).collect_vec();
        let scaled =
            Mat::from_fn(left.nrows(), left.ncols(), |row, axis| left[(row, axis)] / lengths[row]);
        let mut cosines = &scaled * scaled.transpose();
        cosines.diagonal_mut().fill(0.0);
        Self { directions, along, lengths, cosines }
    }

    fn mean_cosine(&self) -> f64 {
        self.cosines.norm_l1() / (self.lengths.len() * (self.lengths.len() - 1)) as f64
    }

    fn loss(&self) -> f64 {
        self.cosines.squared_norm_l2()
    }

    /// The loss's gradient among the moves that keep the directions orthonormal.
    fn gradient(&self, centres: MatRef<'_, f64>) -> Mat<f64> {
        let squares = self.cosines.col_iter().map(|column| column.squared_norm_l2()).collect_vec();
        let by_products = Mat::from_fn(squares.len(), squares.len(), |a, b| {
            (if a == b { -squares[a] } else { self.cosines[(a, b)] })
                / (self.lengths[a] * self.lengths[b])
        });
        let free = -4.0 * (centres.transpose() * (by_products * &self.along));
        &free - &self.directions * (self.directions.transpose() * &free)
    }
}

/// Gradient descent from the centres' leading principal axes, which are their first coordinates.
fn descend(centres: MatRef<'_, f64>, count: usize) -> Residuals {
    const SETTLED: f64 = 1e-5;
    let mut state = Residuals::of(centres, Mat::identity(centres.ncols(), count));
    let mut turn = 0.1;
    for _ in 0..MOST_STEPS {
        let gradient = state.gradient(centres);
        let downhill = &gradient / -gradient.norm_l2().max(f64::MIN_POSITIVE);
        let next = Residuals::of(centres, thin_q((&state.directions + turn * downhill).as_ref()));
        let gain = 1.0 - next.loss() / state.loss();
        if gain > 0.0 {
            state = next;
        }
        turn *= if gain > 0.0 { 1.5 } else { 0.3 };
        if (0.0..SETTLED).contains(&gain) {
            break;
        }
    }
    state
}
