//! The task, network and training that a training job is asked for.

use super::TaskSource;
use crate::Result;
use crate::jobs::{Rules, Side};

choices! {
    /// How outputs are compared with targets.
    pub enum LossKind {
        /// The squared error
        Squared,
        /// The cross-entropy of the outputs' softmax
        CrossEntropy,
    }
}

choices! {
    /// A built-in nonlinearity.
    pub enum NonlinearityKind {
        /// max(0, x)
        Relu,
        /// tanh x
        Tanh,
        /// A tanh that is shifted to be positive
        ShiftedTanh,
    }
}

options! {
    /// The task, network and training of a job. An option that is not set takes the task's default.
    pub struct Recipe: trait WithRecipe {
        /// The task: xor (colour XOR shape; Stroud et al.), go-nogo (by context; Barbosa et al.), decision (the sign of
        /// noisy evidence), context (that of the evidence which the context names), match (delayed match-to-sample); or
        /// a .npz, .mat or HDF5 file with `inputs` and `targets` (trials x steps x channels), and perhaps `mask`
        #[arg(required_unless_present = "resume")]
        task: Option<TaskSource> => Source,

        /// The number of units (default: 3000 for go-nogo, else 50)
        #[arg(long, value_name = "N")]
        units: Option<usize>,

        /// The rank of the connections within an area; 0 is full rank (default: 1 for go-nogo, else 0)
        #[arg(long, value_name = "R")]
        rank: Option<usize>,

        /// The units' nonlinearity (default: tanh for go-nogo and your own task, else relu)
        #[arg(long, value_enum)]
        nonlinearity: Option<NonlinearityKind>,

        /// The units' noise (default: 0.255 for xor, 0.5 for go-nogo, else 0.05)
        #[arg(long, value_name = "SIGMA", allow_hyphen_values = true)]
        noise: Option<f64>,

        /// The cost of squared rates (default: 0.02525 for xor, else 0)
        #[arg(long, value_name = "LAMBDA", allow_hyphen_values = true)]
        rate_cost: Option<f64>,

        /// The time step, in seconds (default: 0.001 for xor, 0.025 for go-nogo, else 0.02)
        #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
        dt: Option<f64>,

        /// Trials per update (default: 80 for xor, 160 for go-nogo, else 144)
        #[arg(long, value_name = "N")]
        batch: Option<usize>,

        /// Adam's step size (default: 0.001)
        #[arg(long, value_name = "RATE", allow_hyphen_values = true)]
        learning_rate: Option<f64>,

        /// Shorten gradients to this norm
        #[arg(long, value_name = "NORM", allow_hyphen_values = true)]
        clip: Option<f64>,

        /// The time constant, in seconds (default: 0.1 for go-nogo and your own task, else 0.05)
        #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
        tau: Option<f64>,

        /// Several areas in place of --units, such as A1:300,PFC:40; a third field gives an area its own --rank
        #[arg(long, value_name = "NAME:UNITS[:RANK]", value_delimiter = ',')]
        areas: Vec<String>,

        /// Low-rank connections from one area to another, such as A1:PFC:2
        #[arg(long, value_name = "FROM:TO:RANK", value_delimiter = ',')]
        projections: Vec<String>,

        /// Send the inputs to this area only
        #[arg(long, value_name = "AREA")]
        inputs_into: Option<String>,

        /// Read the outputs from this area only
        #[arg(long, value_name = "AREA")]
        outputs_from: Option<String>,

        /// Remove the recurrent connections at which this matrix of targets x sources is 0
        #[arg(long, value_name = "FILE")]
        recurrent_mask: Option<Side> => Source,

        /// Obey Dale's law, with this share of each area's units excitatory
        #[arg(long, value_name = "SHARE", allow_hyphen_values = true)]
        dale: Option<f64>,

        /// Train the states before the first step too
        #[arg(long)]
        initial_state: bool,

        /// The loss of your own task (default: cross-entropy if `targets` is trials x steps of class numbers)
        #[arg(long, value_enum)]
        loss: Option<LossKind>,

        /// The share of your own trials that is kept from training, to judge it (default: 0.1 from 50 trials on)
        #[arg(long, value_name = "SHARE", allow_hyphen_values = true)]
        held_out: Option<f64>,
    }
}

impl Recipe {
    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.exclusive(&["areas", "units"])?;
        for option in ["projections", "inputs_into", "outputs_from"] {
            rules.needs(option, "areas")?;
        }
        require!(self.areas.len() != 1, Options: "‹areas› takes two or more; for one, give ‹units›");
        let is_share = self.held_out.is_none_or(|share| (0.0..1.0).contains(&share));
        require!(is_share, Options: "‹held-out› must be at least 0 and below 1");
        let is_own = matches!(self.task, Some(TaskSource::Own(_)));
        rules.only_for(&["loss", "held_out"], "a task of your own", is_own)
    }
}
