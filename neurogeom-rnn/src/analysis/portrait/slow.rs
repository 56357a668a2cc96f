//! Which slow states are worth showing, and which lie on one line.

use itertools::Itertools;
use neurogeom_core::faer::{Col, ColRef};

use crate::analysis::descent::Descent;
use crate::analysis::{Dynamics, FixedPoint};

/// The least distance between slow points, as a share of the trajectories' radius.
const SPACING: f64 = 0.1;
/// The longest link, likewise.
const REACH: f64 = 0.75;
/// Every fixed point has slow states around it. They count only so far away that the approach takes this many time
/// constants.
const APPROACH: f64 = 10.0;

/// The slow `states` that are apart from each other and from the fixed points.
pub(super) fn apart(
    states: Vec<Col<f64>>,
    fixed: &[FixedPoint],
    speed: f64,
    radius: f64,
) -> Vec<Col<f64>> {
    let mut kept: Vec<Col<f64>> = Vec::new();
    for state in states {
        let is_approach = |point: &FixedPoint| {
            (ColRef::from_slice(point.state()) - &state).norm_l2() < APPROACH * speed
        };
        let is_repeat = |other: &Col<f64>| (other - &state).norm_l2() < SPACING * radius;
        if !fixed.iter().any(is_approach) && !kept.iter().any(is_repeat) {
            kept.push(state);
        }
    }
    kept
}

/// Whether a push in some direction lasts. Near a slow spiral states are slow too, but lie on no line.
pub(super) fn has_slow_direction(point: &FixedPoint) -> bool {
    point.eigenvalues().iter().any(|value| value.re.hypot(value.im) < APPROACH.recip())
}

/// The shortest links that join neighbouring `states` wherever the way between them is slow too. They close no loop.
pub(super) fn links(
    system: &dyn Dynamics,
    states: &[ColRef<'_, f64>],
    speed: f64,
    radius: f64,
) -> Vec<[usize; 2]> {
    let pairs = (0..states.len())
        .tuple_combinations()
        .map(|(a, b)| ((states[a] - states[b]).norm_l2(), [a, b]));
    let pairs =
        pairs.filter(|(length, _)| *length < REACH * radius).sorted_by(|a, b| a.0.total_cmp(&b.0));
    let mut line_of = Vec::from_iter(0..states.len());
    let mut links = Vec::new();
    for (length, [a, b]) in pairs {
        if line_of[a] == line_of[b] {
            continue;
        }
        // The line may curve, so a slow state need only be near the straight way.
        let is_slow_at = |share: f64| {
            let between = states[a] * (1.0 - share) + states[b] * share;
            let slow = Descent::new(system, between.as_ref()).slow_point(speed);
            slow.is_some_and(|slow| (slow - between).norm_l2() < length / 8.0)
        };
        if [0.25, 0.5, 0.75].into_iter().all(is_slow_at) {
            let (old, new) = (line_of[a], line_of[b]);
            for line in line_of.iter_mut().filter(|line| **line == old) {
                *line = new;
            }
            links.push([a, b]);
        }
    }
    links
}
