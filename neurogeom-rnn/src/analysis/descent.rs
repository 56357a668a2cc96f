//! Levenberg–Marquardt steps toward a state that does not move.

use itertools::Itertools;
use neurogeom_core::faer::linalg::solvers::Solve;
use neurogeom_core::faer::{Col, ColRef, Mat, Side};

use super::Dynamics;

const MOST_STEPS: usize = 200;

pub(super) fn velocity(system: &dyn Dynamics, state: ColRef<'_, f64>) -> Col<f64> {
    system.velocity(&state.iter().copied().collect_vec()).into_iter().collect()
}

pub(super) fn jacobian(system: &dyn Dynamics, state: ColRef<'_, f64>) -> Mat<f64> {
    let size = state.nrows();
    let exact = system.jacobian(&state.iter().copied().collect_vec());
    if let Some(exact) = exact.filter(|exact| (exact.nrows(), exact.ncols()) == (size, size)) {
        return exact.as_faer().to_owned();
    }
    let mut jacobian = Mat::zeros(size, size);
    for axis in 0..size {
        let step = 1e-6 * (1.0 + state[axis].abs());
        let at = |shift: f64| {
            let mut moved = state.to_owned();
            moved[axis] += shift;
            velocity(system, moved.as_ref())
        };
        jacobian.col_mut(axis).copy_from((at(step) - at(-step)) / (2.0 * step));
    }
    jacobian
}

pub(super) struct Descent<'a> {
    system: &'a dyn Dynamics,
    state: Col<f64>,
    flow: Col<f64>,
    damping: f64,
}

impl<'a> Descent<'a> {
    pub(super) fn new(system: &'a dyn Dynamics, start: ColRef<'_, f64>) -> Self {
        Self { system, state: start.to_owned(), flow: velocity(system, start), damping: 1e-3 }
    }

    /// A nearby state that is slower than `speed`. Its steps are so damped that they hardly move along slow
    /// directions, so starts that are spread along a line attractor stay spread.
    pub(super) fn slow_point(&mut self, speed: f64) -> Option<Col<f64>> {
        const DAMPING: f64 = 0.1;
        const STEPS: usize = 20;
        /// These bring a state that is just slow enough on to the line.
        const SETTLING: usize = 4;
        let mut slow_steps = 0;
        for _ in 0..STEPS {
            slow_steps += usize::from(self.flow.norm_l2() <= speed);
            self.damping = self.damping.max(DAMPING);
            if slow_steps > SETTLING || self.step().is_none() {
                break;
            }
        }
        (self.flow.norm_l2() <= speed).then(|| self.state.clone())
    }

    pub(super) fn root(mut self) -> Option<Col<f64>> {
        for _ in 0..MOST_STEPS {
            if self.flow.norm_l2() < 1e-10 * (1.0 + self.state.norm_l2()) {
                return Some(self.state);
            }
            self.step()?;
        }
        None
    }

    /// `None` if no step lowers the speed.
    fn step(&mut self) -> Option<()> {
        const ATTEMPTS: usize = 30;
        let jacobian = jacobian(self.system, self.state.as_ref());
        let curvature = jacobian.transpose() * &jacobian;
        let slope = jacobian.transpose() * &self.flow;
        for _ in 0..ATTEMPTS {
            let mut damped = curvature.clone();
            for axis in 0..damped.nrows() {
                damped[(axis, axis)] += self.damping;
            }
            if let Ok(factor) = damped.llt(Side::Lower) {
                let state = &self.state - factor.solve(&slope);
                let flow = velocity(self.system, state.as_ref());
                if flow.norm_l2() < self.flow.norm_l2() {
                    (self.state, self.flow) = (state, flow);
                    self.damping = (0.2 * self.damping).max(1e-14);
                    return Some(());
                }
            }
            self.damping *= 5.0;
        }
        None
    }
}
