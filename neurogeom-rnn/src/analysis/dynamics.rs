//! Fixed points and flow fields of any autonomous system.

use nalgebra::Complex;
use neurogeom_core::faer::{Col, ColRef};
use neurogeom_core::{Matrix, ToMatrix};
use neurogeom_stats::parallel;

use super::descent::Descent;
use super::stability::Stability;
use crate::error::{Result, check_count, require};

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

    /// The derivative of each entry of f, in its row, by each of x. By default it is taken by central differences.
    fn jacobian(&self, _state: &[f64]) -> Option<Matrix> {
        None
    }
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
    /// At a kink, the fastest growth of a small displacement.
    growth: Option<f64>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(FixedPoint {
    state: Vec<f64>,
    eigenvalues: Vec<Complex<f64>>,
    growth: Option<f64>,
});

#[cfg(feature = "serde")]
impl FixedPoint {
    fn is_whole(&self) -> bool {
        !self.state.is_empty() && self.eigenvalues.len() == self.state.len()
    }
}

impl FixedPoint {
    pub(super) fn at(system: &dyn Dynamics, state: ColRef<'_, f64>) -> Result<Self> {
        let Stability { eigenvalues, growth } = Stability::at(system, state)?;
        Ok(Self { state: state.iter().copied().collect(), eigenvalues, growth })
    }

    /// The state.
    pub fn state(&self) -> &[f64] {
        &self.state
    }

    /// The eigenvalues of the Jacobian in units of 1/τ, by falling real part. At a kink they are those of the side
    /// that a small displacement grows fastest on.
    pub fn eigenvalues(&self) -> &[Complex<f64>] {
        &self.eigenvalues
    }

    /// The fastest rate at which a small displacement grows, in units of 1/τ. Where the system is smooth it is the
    /// largest real part of an eigenvalue.
    pub fn growth(&self) -> f64 {
        self.growth.unwrap_or(self.eigenvalues[0].re)
    }

    /// Whether it lies on a kink, such as that of a ReLU unit at 0. Every side then counts: displacements in many
    /// directions are followed, to see whether any grows.
    pub fn is_at_kink(&self) -> bool {
        self.growth.is_some()
    }

    /// Whether every small displacement dies away. On a line of fixed points, one along the line does not.
    pub fn is_stable(&self) -> bool {
        let rounding = if self.is_at_kink() { 1e-4 } else { 1e-8 };
        self.growth() < -rounding
    }
}

/// The distinct fixed points that Levenberg–Marquardt steps reach from the rows of `starts`. A start that only
/// reaches a slow point gives none; a [`Portrait`](super::Portrait) finds those too.
///
/// # Errors
/// If the starts or velocities have the wrong length, or the dimension is not from 1 to 2,000.
pub fn fixed_points(
    system: &dyn Dynamics,
    starts: &(impl ToMatrix + ?Sized),
) -> Result<Vec<FixedPoint>> {
    let starts = &*starts.to_matrix()?;
    check(system, starts.ncols())?;
    check_dimension(system)?;
    let root = |row: usize| Descent::new(system, ColRef::from_slice(starts.row(row))).root();
    let roots = parallel::map(0..starts.nrows(), root);
    distinct(system, roots.into_iter().flatten().collect())
}

pub(super) fn check_dimension(system: &dyn Dynamics) -> Result<()> {
    let dimension = system.dimension();
    require(
        (1..=2000).contains(&dimension),
        "the dimension",
        dimension,
        "from 1 to 2000; use the latent dynamics",
    )
}

pub(super) fn distinct(system: &dyn Dynamics, roots: Vec<Col<f64>>) -> Result<Vec<FixedPoint>> {
    let mut kept: Vec<Col<f64>> = Vec::new();
    for root in roots {
        if kept.iter().all(|other| (other - &root).norm_l2() > 1e-5 * (1.0 + root.norm_l2())) {
            kept.push(root);
        }
    }
    parallel::try_map(&kept, |state| FixedPoint::at(system, state.as_ref()))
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
