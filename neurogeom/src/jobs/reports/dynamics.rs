//! The forms of a network's fixed and slow points. Its array is the fixed points × their coordinates.

use itertools::Itertools;
use neurogeom_io::Array;
use neurogeom_rnn::analysis::{FixedPoint, Landscape, PortraitReport};
use serde_json::{Value, json};

use crate::jobs::Report;

fn point_json(point: &FixedPoint, under: &Landscape, index: usize) -> Value {
    json!({
        "input": under.input(),
        "stable": point.is_stable(),
        "growth": point.growth(),
        "at_kink": point.is_at_kink(),
        "speed": under.speeds().get(index),
        "line": under.lines().iter().position(|line| line.contains(&index)),
        "place": under.places().rows().nth(index),
        "state": point.state(),
        "eigenvalues": point.eigenvalues().iter().map(|value| [value.re, value.im]).collect_vec(),
    })
}

impl Report for PortraitReport {
    fn to_json(&self) -> Value {
        let (mut fixed, mut slow) = (Vec::new(), Vec::new());
        for own in self.landscapes() {
            let first_slow = own.fixed_points().len();
            fixed.extend(
                own.fixed_points()
                    .iter()
                    .zip(0..)
                    .map(|(point, index)| point_json(point, own, index)),
            );
            slow.extend(
                own.slow_points()
                    .iter()
                    .zip(first_slow..)
                    .map(|(point, index)| point_json(point, own, index)),
            );
        }
        json!({
            "inputs": self.landscapes().iter().map(Landscape::input).collect_vec(),
            "coordinates": if self.is_latent() { "latent variables" } else { "units" },
            "axes": self.axis_names(),
            "fixed_points": fixed,
            "slow_points": slow,
            "populations": self.populations(),
            "gains": self.landscapes().iter().map(Landscape::gains).collect_vec(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        let states = self
            .landscapes()
            .iter()
            .flat_map(Landscape::fixed_points)
            .map(FixedPoint::state)
            .collect_vec();
        Array::new([states.len(), states.first().map_or(0, |state| state.len())], states.concat())
    }

    fn value_count(&self) -> usize {
        let points = self
            .landscapes()
            .iter()
            .flat_map(|own| own.fixed_points().iter().chain(own.slow_points()));
        points.map(|point| 3 * point.state().len()).sum()
    }
}
