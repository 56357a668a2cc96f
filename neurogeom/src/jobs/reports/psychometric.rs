//! The forms of a psychometric fit.

use neurogeom_info::behaviour::PsychometricFit;
use neurogeom_io::Array;
use neurogeom_stats::ToTable;
use serde_json::{Value, json};

use super::{rows_json, vector};
use crate::jobs::Report;

/// The probability of the response at the threshold.
pub(crate) const THRESHOLD_PROBABILITY: f64 = 0.75;

/// Its array is the fitted probability at each level.
impl Report for PsychometricFit {
    fn to_json(&self) -> Value {
        json!({
            "threshold": self.threshold(THRESHOLD_PROBABILITY).ok(),
            "threshold_interval": self.threshold_interval(THRESHOLD_PROBABILITY, 0.95).ok(),
            "guess": self.guess(),
            "lapse": self.lapse(),
            "converged": self.converged(),
            "levels": rows_json(&self.to_table()),
        })
    }

    fn to_array(&self) -> Option<Array> {
        vector(
            &self.counts().iter().map(|count| self.probability(count.level())).collect::<Vec<_>>(),
        )
    }
}
