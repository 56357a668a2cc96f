//! The paper's trials, each with a dot pattern of its own, as the front end sees them.

use candle_core::{Device, Tensor};
use neurogeom_examples::Result;
use neurogeom_stats::Streams;
use rayon::prelude::*;

use crate::movies::{Dots, SPEEDS, still, stimuli};
use crate::vision::{Features, FrontEnd};

/// Four cues, two speeds and 21 stimuli.
const KINDS_OF_TRIAL: usize = 168;

/// The seconds of fixation, of the cue and of the dots. The paper shows the dots for 3 s.
const SECONDS: [f32; 3] = [0.5, 1.0, 1.0];

#[derive(Clone, Copy)]
pub(crate) struct Trial(pub usize);

impl Trial {
    fn cue(self) -> usize {
        self.0 % 4
    }

    /// The relevant feature: 0 for motion and 1 for colour.
    pub(crate) fn task(self) -> usize {
        self.cue() / 2
    }

    /// An index into [`stimuli`].
    pub(crate) fn stimulus(self) -> usize {
        self.0 / 8 % 21
    }

    /// Left or right by the sign of the relevant feature, or no response.
    pub(crate) fn response(self) -> u32 {
        let level = stimuli()[self.stimulus()][self.task()];
        if level.abs() < 10.0 { 2 } else { u32::from(level > 0.0) }
    }

    fn dots(self, seed: u64) -> Dots {
        let rng = &mut Streams::new(seed, "dots").draw(self.0);
        Dots::new(stimuli()[self.stimulus()], SPEEDS[self.0 / 4 % 2], rng)
    }
}

/// One kind of features for every trial. The first three quarters of the trials are for training.
pub(crate) struct Trials {
    /// The fixation point and then the cues, as clips of one frame; then each trial's dots.
    clips: Vec<Vec<Vec<f32>>>,
    /// The frames of fixation, of the cue and of the dots.
    pub lengths: [usize; 3],
}

const STILLS: usize = 5;

impl Trials {
    /// `repeats` trials of each kind, seen in each of the ways in `kinds`.
    pub(crate) fn watch(
        front_end: &FrontEnd,
        kinds: &[Features],
        frame_rate: u32,
        repeats: usize,
        seed: u64,
    ) -> Result<Vec<Self>> {
        let lengths = SECONDS.map(|seconds| (seconds * frame_rate as f32).ceil() as usize);
        let render = |clip: usize, side: usize| {
            if clip < STILLS {
                return vec![still(clip.checked_sub(1), side)];
            }
            let dots = Trial(clip - STILLS).dots(seed);
            (0..lengths[2]).map(|at| dots.frame(at as f32 / frame_rate as f32, side)).collect()
        };
        let watched = (0..STILLS + KINDS_OF_TRIAL * repeats)
            .into_par_iter()
            .map(|clip| front_end.watch(kinds, |side| render(clip, side)))
            .collect::<Result<Vec<_>>>()?;
        let mut all: Vec<Self> =
            kinds.iter().map(|_| Self { clips: Vec::new(), lengths }).collect();
        for clip in watched {
            for (trials, features) in all.iter_mut().zip(clip) {
                trials.clips.push(features);
            }
        }
        for trials in &mut all {
            trials.standardise();
        }
        Ok(all)
    }

    pub(crate) fn feature_count(&self) -> usize {
        self.clips[0][0].len()
    }

    pub(crate) fn training_count(&self) -> usize {
        (self.clips.len() - STILLS) * 3 / 4
    }

    pub(crate) fn held_out(&self) -> Vec<Trial> {
        (self.training_count()..self.clips.len() - STILLS).map(Trial).collect()
    }

    /// Z-scores each feature over the frames of the training trials.
    fn standardise(&mut self) {
        let mut sums = vec![[0.0_f64; 2]; self.feature_count()];
        let mut count = 0.0;
        for frame in (0..self.training_count()).flat_map(|trial| self.frames(Trial(trial))) {
            count += 1.0;
            for ([sum, squares], &value) in sums.iter_mut().zip(frame) {
                *sum += f64::from(value);
                *squares += f64::from(value).powi(2);
            }
        }
        for frame in self.clips.iter_mut().flatten() {
            for (value, [sum, squares]) in frame.iter_mut().zip(&sums) {
                let mean = sum / count;
                let sd = (squares / count - mean * mean).max(1e-12).sqrt();
                *value = ((f64::from(*value) - mean) / sd) as f32;
            }
        }
    }

    fn frames(&self, trial: Trial) -> impl Iterator<Item = &Vec<f32>> {
        let [fixation, cued, _] = self.lengths;
        std::iter::repeat_n(&self.clips[0][0], fixation)
            .chain(std::iter::repeat_n(&self.clips[1 + trial.cue()][0], cued))
            .chain(&self.clips[STILLS + trial.0])
    }

    /// For each frame in turn, trials × features, with `noise` added to each value.
    pub(crate) fn show(
        &self,
        trials: &[Trial],
        mut noise: impl FnMut() -> f32,
    ) -> Result<Vec<Tensor>> {
        let mut frames = vec![Vec::new(); self.lengths.iter().sum()];
        for &trial in trials {
            for (values, features) in frames.iter_mut().zip(self.frames(trial)) {
                values.extend(features.iter().map(|value| value + noise()));
            }
        }
        let tensor = |values| Ok(Tensor::from_vec(values, (trials.len(), ()), &Device::Cpu)?);
        frames.into_iter().map(tensor).collect()
    }
}
