//! The state of training, and Adam's update of it.

use std::collections::BTreeMap;

use itertools::izip;

use crate::Network;
use crate::network::Groups;

/// A network and everything needed to go on training it.
///
/// ```
/// use neurogeom_rnn::{Architecture, Training, task::Xor};
///
/// let training = Training::of(Xor::new().dt(0.05));
/// let early = training.clone().iterations(3).run(&Architecture::full_rank(6, 10, 2).build()?)?;
/// let later = training.iterations(5).resume(early, |_| Ok(()))?;
/// assert_eq!(later.losses().len(), 5);
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Checkpoint {
    pub(super) network: Network,
    /// Adam's running means of the gradient and of its square.
    pub(super) means: Groups,
    pub(super) squares: Groups,
    pub(super) losses: Vec<f64>,
    pub(super) annotations: BTreeMap<String, String>,
}

impl Checkpoint {
    /// A network before any training.
    pub fn new(network: Network) -> Self {
        let zeros = network.weights.each_ref().map(|group| vec![0.0; group.len()]);
        Self {
            network,
            means: zeros.clone(),
            squares: zeros,
            losses: Vec::new(),
            annotations: BTreeMap::new(),
        }
    }

    /// The same checkpoint with one group of its network's weights replaced, as for a lesion.
    ///
    /// # Errors
    /// As [`Network::with_weights`].
    pub fn with_weights(
        mut self,
        group: crate::Weights,
        weights: &(impl neurogeom_core::ToMatrix + ?Sized),
    ) -> crate::Result<Self> {
        self.network = self.network.with_weights(group, weights)?;
        Ok(self)
    }

    /// The network.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The loss before each update so far.
    pub fn losses(&self) -> &[f64] {
        &self.losses
    }

    /// Attaches text that is saved with the checkpoint and kept through training, such as the task's name.
    #[must_use]
    pub fn annotate(mut self, key: &str, text: &str) -> Self {
        self.annotations.insert(key.into(), text.into());
        self
    }

    /// The text attached under a key.
    pub fn annotation(&self, key: &str) -> Option<&str> {
        self.annotations.get(key).map(String::as_str)
    }

    /// One step of Adam (Kingma and Ba, 2015), with the constants of Stroud et al.
    pub(crate) fn update(&mut self, loss: f64, gradient: &Groups, rate: f64) {
        const MEAN_DECAY: f64 = 0.9;
        const SQUARE_DECAY: f64 = 0.999;
        const EPSILON: f64 = 1e-7;
        self.losses.push(loss);
        // The running means start at 0, and these undo that bias.
        let steps = self.losses.len() as f64;
        let mean_filled = 1.0 - MEAN_DECAY.powf(steps);
        let square_filled = 1.0 - SQUARE_DECAY.powf(steps);
        for (weights, means, squares, slopes) in
            izip!(&mut self.network.weights, &mut self.means, &mut self.squares, gradient)
        {
            for (weight, mean, square, slope) in izip!(weights, means, squares, slopes) {
                *mean += (1.0 - MEAN_DECAY) * (slope - *mean);
                *square += (1.0 - SQUARE_DECAY) * (slope * slope - *square);
                let typical_slope = (*square / square_filled).sqrt();
                *weight -= rate * (*mean / mean_filled) / (typical_slope + EPSILON);
            }
        }
        self.network.restore_signs();
    }
}

/// A row per `iteration`, with the `loss` before it.
impl neurogeom_stats::ToTable for Checkpoint {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        neurogeom_stats::Tidy::new()
            .with("iteration", 0..self.losses().len())
            .with("loss", self.losses())
    }
}
