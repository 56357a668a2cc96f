//! The serial-reversal task, as a network sees it (S3).

use neurogeom_core::rand::RngExt;
use neurogeom_stats::{DrawRng, Streams};
use rand_distr::StandardNormal;

/// Each of four features is a pattern over this many inputs.
const PATTERN: usize = 32;
pub(crate) const INPUTS: usize = 4 * PATTERN;
const NOISE: f32 = 0.4;

/// The third action, after hold and release; and the third outcome, after no reward and reward.
pub(crate) const WAIT: usize = 2;
pub(crate) const ERROR: usize = 2;

#[derive(Clone, Copy)]
pub(crate) struct Trial {
    pub stimulus: usize,
    pub action: usize,
    pub outcome: usize,
}

impl Trial {
    /// The context reverses every stimulus's action, and the reward of two of them.
    pub(crate) fn correct(context: usize, stimulus: usize) -> Self {
        let rewarded = [[0, 0, 1, 1], [0, 1, 1, 0]][context][stimulus];
        Self { stimulus, action: (stimulus % 2) ^ context, outcome: rewarded }
    }

    pub(crate) fn is_error(self) -> bool {
        self.outcome == ERROR
    }

    /// What comes of taking `action`.
    pub(crate) fn taken(context: usize, stimulus: usize, action: usize) -> Self {
        let correct = Self::correct(context, stimulus);
        if action == correct.action { correct } else { Self { stimulus, action, outcome: ERROR } }
    }
}

/// A random binary pattern for each value of each feature.
pub(crate) struct Senses([[[f32; PATTERN]; 4]; 4]);

impl Senses {
    /// The two values are -1 and 1 if `is_signed`, and otherwise 0 and 1.
    pub(crate) fn new(seed: u64, is_signed: bool) -> Self {
        let low = if is_signed { -1.0 } else { 0.0 };
        let mut rng = Streams::new(seed, "input patterns").draw(0);
        Self([[[(); PATTERN]; 4]; 4].map(|feature| {
            feature.map(|value| value.map(|()| if rng.random() { 1.0 } else { low }))
        }))
    }

    /// The last trial and, once it is shown, the new stimulus. The context is never an input.
    pub(crate) fn observe(
        &self,
        last: Trial,
        stimulus: Option<usize>,
        rng: &mut DrawRng,
    ) -> Vec<f32> {
        let values = [Some(last.stimulus), Some(last.action), Some(last.outcome), stimulus];
        let patterns = self
            .0
            .iter()
            .zip(values)
            .flat_map(|(feature, value)| value.map_or([0.0; PATTERN], |value| feature[value]));
        patterns.map(|input| input + NOISE * rng.sample::<f32, _>(StandardNormal)).collect()
    }
}
