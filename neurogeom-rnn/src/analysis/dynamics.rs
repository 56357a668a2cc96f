//! Fixed points and flow fields of any autonomous system.

use nalgebra::{Complex, DMatrix, DVector};
use neurogeom_core::faer::MatRef;
use neurogeom_core::{Matrix, ToMatrix};
use rayon::prelude::*;

use crate::error::{Result, check_count, invalid, require};

/// A system τ dx/dt = f(x). A pair of its dimension and a closure is one.
///
/// ```
/// use neurogeom_core::{Matrix, ToMatrix};
/// use neurogeom_rnn::analysis::fixed_points;
///
/// let double_well = (1, |x: &[f64]| vec![x[0] - x[0].powi(3)]);
/// let points = fixed_points(&double_well, &Matrix::new(4, 1, [-2.0, 0.1, 1.5, 3.0])?)?;
/// assert_eq!(points.iter().map(|point| point.is_stable()).collect::<Vec<_>>(), [true, false, true]);
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
pub trait Dynamics: Sync {
    /// The length of a state.
    fn dimension(&self) -> usize;

    /// f(x), for a state of that length. Return NaN where it does not exist.
    fn velocity(&self, state: &[f64]) -> Vec<f64>;
}

impl<F: Fn(&[f64]) -> Vec<f64> + Sync> Dynamics for (usize, F) {
    fn dimension(&self) -> usize {
        self.0
    }

    fn velocity(&self, state: &[f64]) -> Vec<f64> {
        self.1(state)
    }
}

/// A state that does not move.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FixedPoint {
    state: Vec<f64>,
    eigenvalues: Vec<Complex<f64>>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(FixedPoint {
    state: Vec<f64>,
    eigenvalues: Vec<Complex<f64>>,
});

#[cfg(feature = "serde")]
impl FixedPoint {
    fn is_whole(&self) -> bool {
        !self.state.is_empty() && self.eigenvalues.len() == self.state.len()
    }
}

impl FixedPoint {
    /// The state.
    pub fn state(&self) -> &[f64] {
        &self.state
    }

    /// The eigenvalues of the Jacobian in units of 1/τ, by falling real part.
    pub fn eigenvalues(&self) -> &[Complex<f64>] {
        &self.eigenvalues
    }

    /// Whether every eigenvalue has a negative real part.
    pub fn is_stable(&self) -> bool {
        self.eigenvalues[0].re < 0.0
    }
}

/// The distinct fixed points that Levenberg–Marquardt steps reach from the rows of `starts`. A start that only
/// reaches a slow point gives none. The Jacobian is by central differences.
///
/// # Errors
/// If the starts or velocities have the wrong length, or the dimension is not from 1 to 2,000.
pub fn fixed_points(
    system: &dyn Dynamics,
    starts: &(impl ToMatrix + ?Sized),
) -> Result<Vec<FixedPoint>> {
    let starts = &*starts.to_matrix()?;
    check(system, starts.ncols())?;
    require(
        (1..=2000).contains(&starts.ncols()),
        "the dimension",
        starts.ncols(),
        "from 1 to 2000; use the latent dynamics",
    )?;
    let roots: Vec<_> = (0..starts.nrows())
        .into_par_iter()
        .filter_map(|row| root(system, starts.row(row)))
        .collect();
    let mut points: Vec<FixedPoint> = Vec::new();
    for state in roots {
        if points.iter().all(|point| {
            (DVector::from_column_slice(&point.state) - &state).norm() > 1e-5 * (1.0 + state.norm())
        }) {
            // nalgebra's Schur iteration stalls on the many equal eigenvalues of a low-rank network.
            let jacobian = jacobian(system, &state);
            let view =
                MatRef::from_column_major_slice(jacobian.as_slice(), state.len(), state.len());
            let mut eigenvalues = view.eigenvalues().map_err(|_| {
                invalid("the Jacobian at a fixed point", "without eigenvalues", "finite")
            })?;
            eigenvalues.sort_by(|a, b| b.re.total_cmp(&a.re));
            points.push(FixedPoint { state: state.as_slice().to_vec(), eigenvalues });
        }
    }
    Ok(points)
}

/// The rows (x, y, ẋ, ẏ) of a two-dimensional system on a grid, with y changing fastest.
///
/// # Errors
/// If the system is not two-dimensional, or a value is not finite.
pub fn flow_field(system: &dyn Dynamics, xs: &[f64], ys: &[f64]) -> Result<Matrix> {
    check(system, 2)?;
    let rows = itertools::iproduct!(xs, ys)
        .flat_map(|(&x, &y)| [x, y].into_iter().chain(system.velocity(&[x, y])));
    Ok(Matrix::new(xs.len() * ys.len(), 4, rows.collect::<Vec<_>>())?)
}

fn check(system: &dyn Dynamics, dimension: usize) -> Result<()> {
    check_count("the system's dimension", system.dimension(), dimension)?;
    check_count("the length of a velocity", system.velocity(&vec![0.0; dimension]).len(), dimension)
}

fn velocity(system: &dyn Dynamics, state: &DVector<f64>) -> DVector<f64> {
    system.velocity(state.as_slice()).into()
}

fn jacobian(system: &dyn Dynamics, state: &DVector<f64>) -> DMatrix<f64> {
    let column = |axis: usize| {
        let step = 1e-6 * (1.0 + state[axis].abs());
        let at = |shift: f64| {
            let mut moved = state.clone();
            moved[axis] += shift;
            velocity(system, &moved)
        };
        (at(step) - at(-step)) / (2.0 * step)
    };
    DMatrix::from_columns(&(0..state.len()).map(column).collect::<Vec<_>>())
}

fn root(system: &dyn Dynamics, start: &[f64]) -> Option<DVector<f64>> {
    let mut state = DVector::from_column_slice(start);
    let mut damping = 1e-3;
    for _ in 0..200 {
        let flow = velocity(system, &state);
        if flow.norm() < 1e-10 * (1.0 + state.norm()) {
            return Some(state);
        }
        let jacobian = jacobian(system, &state);
        let curvature = jacobian.tr_mul(&jacobian);
        let slope = jacobian.tr_mul(&flow);
        state = (0..30).find_map(|_| {
            let damped = &curvature + DMatrix::identity(start.len(), start.len()) * damping;
            let next = damped
                .cholesky()
                .map(|factor| &state - factor.solve(&slope))
                .filter(|next| velocity(system, next).norm() < flow.norm());
            damping = (damping * if next.is_some() { 0.2 } else { 5.0 }).max(1e-14);
            next
        })?;
    }
    None
}

/// A row per `index`: that coordinate of the `state`, and that eigenvalue's `real` and `imaginary` part.
impl neurogeom_stats::ToTable for FixedPoint {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        neurogeom_stats::Tidy::new()
            .with("index", 0..self.state.len())
            .with("state", &self.state)
            .with("real", self.eigenvalues.iter().map(|value| value.re))
            .with("imaginary", self.eigenvalues.iter().map(|value| value.im))
    }
}
