//! The forms of a decoding report.

use neurogeom_core::decoding::{DecodingReport, Generalization};
use neurogeom_io::Array;
use serde_json::{Value, json};

use super::{ALPHA, cluster_json, course_json, vector};
use crate::jobs::Report;
use crate::jobs::outcome::merged;

/// Its array is the accuracy per bin, or with generalization, training × test bins.
impl Report for DecodingReport {
    fn to_json(&self) -> Value {
        let results = json!({
            "classes": self.classes(),
            "chance": self.chance(),
            "times": self.accuracy().times(),
            "confusion": self.confusion(),
            "generalization": self.generalization().map(generalization_json),
            "null_model": self.null_model(),
        });
        merged(course_json("accuracy", self.accuracy()), results)
    }

    fn to_array(&self) -> Option<Array> {
        match self.generalization().map(Generalization::accuracy) {
            Some(map) => Array::new([map.nrows(), map.ncols()], map.as_slice()),
            None => vector(self.accuracy().values()),
        }
    }
}

fn generalization_json(map: &Generalization) -> Value {
    let clusters = map.clusters().iter().map(|cluster| {
        let supported = map.is_supported(cluster);
        merged(
            cluster_json(cluster),
            json!({ "supported": supported, "significant": supported && cluster.p() <= ALPHA }),
        )
    });
    json!({
        "accuracy": map.accuracy(),
        "p": map.p().map(|p| p.chunks(map.accuracy().ncols()).collect::<Vec<_>>()),
        "clusters": clusters.collect::<Vec<_>>(),
        "training_bin_decodes": map.training_bin_decodes(),
    })
}
