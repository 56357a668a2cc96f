//! The forms of reports on capacity and on similarity. With one time bin each of their numbers stands alone, and with
//! more it is a list.

use itertools::Itertools;
use neurogeom_io::Array;
use neurogeom_manifold::{CapacityReport, ManifoldShape, PairSimilarity, SimilarityReport};
use serde_json::{Value, json};

use super::cluster_json;
use crate::jobs::outcome::merged;
use crate::jobs::{Dimension, LabelledArray, Report};

fn by_bin(values: impl IntoIterator<Item = impl Into<Value>>) -> Value {
    let mut all = values.into_iter().map(Into::into).collect_vec();
    if all.len() > 1 { all.into() } else { all.pop().unwrap_or_default() }
}

fn shapes_json(shapes: impl Iterator<Item = ManifoldShape> + Clone) -> Value {
    json!({
        "capacity": by_bin(shapes.clone().map(|own| own.capacity())),
        "radius": by_bin(shapes.clone().map(|own| own.radius())),
        "dimension": by_bin(shapes.map(|own| own.dimension())),
    })
}

/// Its array is the capacity of each manifold × bins.
impl Report for CapacityReport {
    fn to_json(&self) -> Value {
        let course = self.course();
        let of_manifold = |(index, condition)| {
            merged(
                json!({ "condition": condition }),
                shapes_json(self.manifolds().iter().filter_map(|bin| bin.get(index).copied())),
            )
        };
        let directions =
            json!({ "directions": by_bin(self.decorrelated().iter().map(|own| own.0)) });
        let decorrelated =
            merged(shapes_json(self.decorrelated().iter().map(|own| own.1)), directions);
        let rest = json!({
            "null_mean": by_bin((0..self.pooled().len()).filter_map(|bin| Some(course.null(bin)?.mean()))),
            "p": by_bin(course.p().unwrap_or_default().iter().copied()),
            "clusters": course.clusters().iter().map(cluster_json).collect_vec(),
            "decorrelated": (!self.decorrelated().is_empty()).then_some(decorrelated),
            "simulated": by_bin(self.simulated().iter().copied()),
            "points": self.points(),
            "times": course.times(),
            "manifolds": self.conditions().iter().enumerate().map(of_manifold).collect_vec(),
            "null_model": self.null_model(),
        });
        merged(shapes_json(self.pooled().iter().copied()), rest)
    }

    fn to_array(&self) -> Option<Array> {
        let count = self.conditions().len();
        let values = (0..count)
            .flat_map(|index| self.manifolds().iter().filter_map(move |bin| bin.get(index)));
        Array::new(
            [count, self.manifolds().len()],
            values.map(ManifoldShape::capacity).collect_vec(),
        )
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        Vec::from_iter(LabelledArray::of_null_draws("null_draws", self.course()))
    }
}

fn pair_json(report: &SimilarityReport, index: usize, pair: &PairSimilarity) -> Value {
    let listed = |values: Option<&[f64]>| by_bin(values.unwrap_or_default().iter().copied());
    json!({
        "value": listed(Some(pair.values())),
        "low": by_bin(pair.estimates().iter().map(|own| own.interval_95().0)),
        "high": by_bin(pair.estimates().iter().map(|own| own.interval_95().1)),
        "ceiling": listed(Some(pair.ceilings())),
        "on_all_trials": listed(Some(pair.on_all_trials())),
        "null_mean": by_bin((0..report.bin_count()).filter_map(|bin| Some(report.null(index, bin)?.mean()))),
        "p": listed(report.p(index).as_deref()),
        "cluster_p": listed(report.cluster_p(index).as_deref()),
    })
}

/// Its array is the values, representations × representations × bins.
impl Report for SimilarityReport {
    fn to_json(&self) -> Value {
        let named = |(index, pair): (usize, &PairSimilarity)| {
            let [first, second] = pair.members().map(|member| self.names().get(member));
            merged(json!({ "first": first, "second": second }), pair_json(self, index, pair))
        };
        let all = json!({
            "names": self.names(),
            "pairs": self.pairs().iter().enumerate().map(named).collect_vec(),
            "matrix": self.matrix().ok().map(|matrix| matrix.to_rows()),
            "conditions": self.condition_count(),
            "times": self.times(),
            "on_separate_trials": self.is_on_separate_trials(),
            "null_model": self.null_model(),
        });
        if let [only] = self.pairs() { merged(pair_json(self, 0, only), all) } else { all }
    }

    fn to_array(&self) -> Option<Array> {
        let (count, bins) = (self.names().len(), self.bin_count());
        let mut values = vec![f64::from(!self.metric().is_distance()); count * count * bins];
        for pair in self.pairs().iter().filter(|pair| pair.values().len() == bins) {
            let [a, b] = pair.members();
            for cell in [a * count + b, b * count + a] {
                values.get_mut(cell * bins..(cell + 1) * bins)?.copy_from_slice(pair.values());
            }
        }
        Array::new([count, count, bins], values)
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let places = self.map().ok().and_then(|map| {
            let dimensions = [
                Dimension::new("representation", self.names()),
                Dimension::new("dimension", 1..=2),
            ];
            LabelledArray::new("mds", dimensions, map.as_slice().iter().copied())
        });
        let cells = (0..self.pairs().len()).cartesian_product(0..self.bin_count());
        let nulls = cells.filter_map(|(pair, bin)| self.null(pair, bin)).collect_vec();
        let count = nulls.first().map_or(0, |null| null.values().len());
        let dimensions = [
            Dimension::new("draw", 0..count),
            Dimension::new("pair", self.pairs().iter().map(|pair| self.name_of(pair))),
            Dimension::of_bins(self.times(), self.bin_count()),
        ];
        let draws = (0..count).flat_map(|draw| nulls.iter().map(move |null| null.values()[draw]));
        places.into_iter().chain(LabelledArray::new("null_draws", dimensions, draws)).collect()
    }
}
