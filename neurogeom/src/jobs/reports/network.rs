//! The forms of a trained network's loss, and of its simulation.

use std::fmt;

use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot, loss_chart};
use neurogeom_rnn::{Checkpoint, Simulated};
use neurogeom_stats::{Digits, Tidy, ToTable};
use serde_json::{Value, json};

use super::vector;
use crate::jobs::Report;
use crate::jobs::analyses::Settings;
use crate::{Kind, Message, Spelling};

/// The report of a [`TrainJob`](crate::jobs::TrainJob). Its array is the loss.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct TrainJobReport {
    pub(crate) settings: Settings,
    pub(crate) losses: Vec<f64>,
    pub(crate) accuracy: f64,
    pub(crate) fresh_trials: usize,
    #[serde(skip)]
    pub(crate) checkpoint: Option<Checkpoint>,
}

impl TrainJobReport {
    /// The loss before each update.
    pub fn losses(&self) -> &[f64] {
        &self.losses
    }

    /// The accuracy on fresh trials.
    pub fn accuracy(&self) -> f64 {
        self.accuracy
    }

    /// The trained network. A report that serde restored has none, since a checkpoint has a file of its own.
    pub fn checkpoint(&self) -> Option<&Checkpoint> {
        self.checkpoint.as_ref()
    }
}

impl fmt::Display for TrainJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(first), Some(last)) = (self.losses.first(), self.losses.last()) {
            let [first, last] = [*first, *last].map(Digits::of);
            writeln!(f, "Loss from {first:.4} to {last:.4} in {} updates", self.losses.len())?;
        }
        write!(f, "Accuracy {:.3} on {} fresh trials", self.accuracy, self.fresh_trials)
    }
}

impl ToTable for TrainJobReport {
    fn to_table(&self) -> Tidy {
        Tidy::new().with("iteration", 0..self.losses.len()).with("loss", &self.losses)
    }
}

impl Plot for TrainJobReport {
    fn figure(&self) -> Figure {
        loss_chart(&self.losses).into()
    }
}

impl Report for TrainJobReport {
    fn to_json(&self) -> Value {
        json!({
            "seed": self.settings.seed(),
            "accuracy": self.accuracy,
            "loss": self.losses,
            "settings": self.settings,
        })
    }

    fn to_array(&self) -> Option<Array> {
        vector(&self.losses)
    }
}

/// The report of a [`SimulateJob`](crate::jobs::SimulateJob). Its array is the activity, trials × units × bins.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct SimulateJobReport {
    pub(crate) simulated: Simulated,
    pub(crate) advice: String,
}

impl SimulateJobReport {
    /// The recording and the network's outputs.
    pub fn simulated(&self) -> &Simulated {
        &self.simulated
    }
}

impl fmt::Display for SimulateJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary(Spelling::Flags))
    }
}

impl ToTable for SimulateJobReport {
    fn to_table(&self) -> Tidy {
        let population = self.simulated.population();
        Tidy::new()
            .with_all("accuracy", self.simulated.accuracy())
            .with_all("trials", population.trial_count())
            .with_all("units", population.unit_count())
    }
}

impl Plot for SimulateJobReport {
    fn figure(&self) -> Figure {
        self.simulated.figure()
    }
}

impl Report for SimulateJobReport {
    fn summary(&self, spelling: Spelling) -> String {
        let population = self.simulated.population();
        let (trials, units, bins) =
            (population.trial_count(), population.unit_count(), population.bin_count());
        let accuracy = self.simulated.accuracy();
        let advice = Message::new(Kind::Data, &self.advice).spelt(spelling);
        format!("{trials} trials of {units} units in {bins} bins; accuracy {accuracy:.3}\n{advice}")
            .trim_end()
            .into()
    }

    fn to_json(&self) -> Value {
        let population = self.simulated.population();
        json!({
            "accuracy": self.simulated.accuracy(),
            "trials": population.trial_count(),
            "units": population.unit_count(),
            "times": population.times().unwrap_or_default(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        Some(Array::from(&self.simulated.population().sessions()[0]))
    }
}
