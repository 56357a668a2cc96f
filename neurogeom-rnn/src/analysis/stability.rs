//! What becomes of a small displacement from a fixed point.
//!
//! At a kink each side has a Jacobian of its own, and a displacement may cross between them. No one set of eigenvalues
//! then decides, so displacements are followed instead.

use nalgebra::Complex;
use neurogeom_core::faer::{Col, ColRef};
use neurogeom_stats::Streams;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::Dynamics;
use super::descent::{jacobian, velocity};
use crate::error::{Result, invalid};

/// The length of a displacement, as a share of 1 plus that of the state.
const SMALL: f64 = 1e-6;
/// Each is tried with both signs.
const DIRECTIONS: usize = 16;
/// How long each is followed, in units of τ. Its growth is measured over the second half.
const DURATION: f64 = 60.0;

pub(super) struct Stability {
    pub(super) eigenvalues: Vec<Complex<f64>>,
    /// Only at a kink.
    pub(super) growth: Option<f64>,
}

impl Stability {
    pub(super) fn at(system: &dyn Dynamics, state: ColRef<'_, f64>) -> Result<Self> {
        let near = Neighbourhood {
            system,
            state,
            flow: velocity(system, state),
            radius: SMALL * (1.0 + state.norm_l2()),
        };
        let directions = directions(state.nrows());
        let is_bent = |direction: &Col<f64>| {
            (near.flow(direction) + near.flow(&-direction)).norm_l2() > 1e3 * SMALL
        };
        if !directions.iter().any(is_bent) {
            return Ok(Self { eigenvalues: eigenvalues(system, state)?, growth: None });
        }

        let fastest = directions.iter().map(|own| near.flow(own).norm_l2()).fold(1.0, f64::max);
        let steps = (10.0 * DURATION * fastest.min(100.0)) as usize;
        let mut worst = (f64::MIN, directions[0].clone());
        for direction in directions.iter().flat_map(|own| [own.clone(), -own]) {
            let followed = near.follow(direction, steps);
            if followed.0 > worst.0 {
                worst = followed;
            }
        }
        // Far enough to that side for central differences to stay on it.
        let side = state + 100.0 * near.radius * &worst.1;
        Ok(Self { eigenvalues: eigenvalues(system, side.as_ref())?, growth: Some(worst.0) })
    }
}

/// Unit vectors. The first moves every coordinate alike, which turns all ReLU units on.
fn directions(size: usize) -> Vec<Col<f64>> {
    let rng = &mut Streams::new(0, "displacements").draw(0);
    let mut all = vec![Col::ones(size)];
    all.extend(
        (1..DIRECTIONS).map(|_| Col::from_fn(size, |_| rng.sample::<f64, _>(StandardNormal))),
    );
    all.into_iter().map(|own| &own / own.norm_l2()).collect()
}

fn eigenvalues(system: &dyn Dynamics, state: ColRef<'_, f64>) -> Result<Vec<Complex<f64>>> {
    let jacobian = jacobian(system, state);
    let found = jacobian.is_all_finite().then(|| jacobian.eigenvalues().ok()).flatten();
    let mut values = found
        .ok_or_else(|| invalid("the Jacobian at a fixed point", "without eigenvalues", "finite"))?;
    values.sort_by(|a, b| b.re.total_cmp(&a.re));
    Ok(values)
}

/// The system close to a state, magnified so that a small displacement has length 1.
struct Neighbourhood<'a> {
    system: &'a dyn Dynamics,
    state: ColRef<'a, f64>,
    flow: Col<f64>,
    radius: f64,
}

impl Neighbourhood<'_> {
    fn flow(&self, displacement: &Col<f64>) -> Col<f64> {
        let moved = self.state + self.radius * displacement;
        (velocity(self.system, moved.as_ref()) - &self.flow) / self.radius
    }

    /// The rate at which a displacement grows, and its last direction, by the midpoint method.
    fn follow(&self, mut direction: Col<f64>, steps: usize) -> (f64, Col<f64>) {
        let dt = DURATION / steps as f64;
        let mut growth = 0.0;
        for step in 0..steps {
            let midpoint = &direction + dt / 2.0 * self.flow(&direction);
            direction += dt * self.flow(&midpoint);
            let length = direction.norm_l2();
            direction /= length;
            if 2 * step >= steps {
                growth += length.ln() / (DURATION / 2.0);
            }
        }
        (growth, direction)
    }
}
