//! The forms of a trained network's loss, and of its simulation.

use std::fmt;

use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot, loss_chart, sweep_chart};
use neurogeom_rnn::{Checkpoint, Simulated};
use neurogeom_stats::{Digits, Tidy, ToTable};
use serde_json::{Value, json};

use super::{rows_json, vector};
use crate::jobs::analyses::Settings;
use crate::jobs::{Dimension, LabelledArray, Report};

/// The report of a [`TrainJob`](crate::jobs::TrainJob). Its array is the loss. After a sweep it is that of the most
/// accurate network, and [lists](Self::sweep) them all.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct TrainJobReport {
    pub(crate) settings: Settings,
    pub(crate) losses: Vec<f64>,
    pub(crate) accuracy: f64,
    #[serde(default)]
    pub(crate) r2: Option<f64>,
    pub(crate) fresh_trials: usize,
    #[serde(default)]
    pub(crate) were_trained_on: bool,
    #[serde(skip)]
    pub(crate) checkpoint: Option<Checkpoint>,
    #[serde(default)]
    pub(crate) sweep: Vec<SweptNetwork>,
}

/// One network of a sweep.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct SweptNetwork {
    /// Its values of the swept options.
    pub setting: String,
    /// Its seed.
    pub seed: u64,
    /// Its accuracy, unless it diverged.
    pub accuracy: Option<f64>,
    /// Whether that reached 0.95.
    pub learnt: bool,
    /// Its last loss.
    pub loss: Option<f64>,
    /// The network. A report that serde restored has none.
    #[serde(skip)]
    pub checkpoint: Option<Checkpoint>,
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

    /// Every network of a sweep; none if there was only one.
    pub fn sweep(&self) -> &[SweptNetwork] {
        &self.sweep
    }

    fn sweep_table(&self) -> Tidy {
        let all = || self.sweep.iter();
        Tidy::new()
            .with("network", 1..=self.sweep.len())
            .with("setting", all().map(|own| &own.setting))
            .with("seed", all().map(|own| own.seed))
            .with("accuracy", all().map(|own| own.accuracy))
            .with("learnt", all().map(|own| own.learnt))
            .with("loss", all().map(|own| own.loss))
    }

    /// The trained network. A report that serde restored has none, since a checkpoint has a file of its own.
    pub fn checkpoint(&self) -> Option<&Checkpoint> {
        self.checkpoint.as_ref()
    }
}

impl fmt::Display for TrainJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.sweep.is_empty() {
            writeln!(f, "network  seed  accuracy  setting")?;
            for (own, number) in self.sweep.iter().zip(1..) {
                let accuracy =
                    own.accuracy.map_or("diverged".into(), |accuracy| format!("{accuracy:.3}"));
                writeln!(f, "{number:>7}  {:>4}  {accuracy:>8}  {}", own.seed, own.setting)?;
            }
            writeln!(f, "\nThe most accurate, chosen on these same trials:")?;
        }
        if let (Some(first), Some(last)) = (self.losses.first(), self.losses.last()) {
            let [first, last] = [*first, *last].map(Digits::of);
            writeln!(f, "Loss from {first:.4} to {last:.4} in {} updates", self.losses.len())?;
        }
        let r2 = self
            .r2
            .filter(|_| self.settings.is_own_task())
            .map_or(String::new(), |r2| format!(" and R² {r2:.3}"));
        let kind =
            if self.were_trained_on { "trials that it was trained on" } else { "fresh trials" };
        write!(f, "Accuracy {:.3}{r2} on {} {kind}", self.accuracy, self.fresh_trials)
    }
}

impl ToTable for TrainJobReport {
    fn to_table(&self) -> Tidy {
        if !self.sweep.is_empty() {
            return self.sweep_table();
        }
        Tidy::new().with("iteration", 0..self.losses.len()).with("loss", &self.losses)
    }
}

impl Plot for TrainJobReport {
    fn figure(&self) -> Figure {
        if self.sweep.is_empty() {
            return loss_chart(&self.losses).into();
        }
        let runs = self.sweep.iter().map(|own| (own.setting.as_str(), own.accuracy, own.learnt));
        Figure::row([
            sweep_chart(runs),
            loss_chart(&self.losses).title("the most accurate network"),
        ])
    }
}

impl Report for TrainJobReport {
    fn to_json(&self) -> Value {
        json!({
            "seed": self.settings.seed,
            "accuracy": self.accuracy,
            "r2": self.r2,
            "sweep": rows_json(&self.sweep_table()),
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
}

impl SimulateJobReport {
    fn accuracy(&self) -> Option<f64> {
        self.simulated.is_scored().then(|| self.simulated.accuracy())
    }

    /// The recording and the network's outputs.
    pub fn simulated(&self) -> &Simulated {
        &self.simulated
    }
}

impl fmt::Display for SimulateJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let own = self.simulated.population();
        write!(
            f,
            "{} trials of {} units in {} bins",
            own.trial_count(),
            own.unit_count(),
            own.bin_count()
        )?;
        self.accuracy().map_or(Ok(()), |accuracy| write!(f, "; accuracy {accuracy:.3}"))
    }
}

impl ToTable for SimulateJobReport {
    fn to_table(&self) -> Tidy {
        let population = self.simulated.population();
        Tidy::new()
            .with_all("accuracy", self.accuracy())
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
    fn to_json(&self) -> Value {
        let population = self.simulated.population();
        json!({
            "accuracy": self.accuracy(),
            "r2": self.simulated.r2(),
            "trials": population.trial_count(),
            "units": population.unit_count(),
            "times": population.times().unwrap_or_default(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        Some(Array::from(&self.simulated.population().sessions()[0]))
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let bins = self.simulated.output_course();
        let (trials, outputs) = bins.first().map_or((0, 0), |bin| (bin.nrows(), bin.ncols()));
        let dimensions = [
            Dimension::new("trial", 0..trials),
            Dimension::new("output", 0..outputs),
            Dimension::of_bins(self.simulated.population().times(), bins.len()),
        ];
        let values = itertools::iproduct!(0..trials, 0..outputs, bins)
            .map(|(trial, output, bin)| bin[(trial, output)]);
        Vec::from_iter(LabelledArray::new("outputs", dimensions, values))
    }
}
