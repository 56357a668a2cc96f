//! The stacked LSTM that learns the task from the features of each frame.

use candle_core::{Device, Tensor};
use candle_nn::loss::cross_entropy;
use candle_nn::{LSTM, LSTMConfig, Linear, Optimizer, RNN, linear, lstm};
use neurogeom_core::rand::RngExt;
use neurogeom_core::rsa::{Metric, Rsa, Stretching};
use neurogeom_core::{Population, Table};
use neurogeom_examples::deep::{accuracy, adam, from_rows, seeded, to_matrix};
use neurogeom_examples::{Result, Study};
use neurogeom_stats::{DrawRng, Streams};
use rand_distr::StandardNormal;

use crate::movies::{Frame, response, stimuli};
use crate::neurons::FEATURES;
use crate::stretch::Stretch;
use crate::vision::FrontEnd;

const LAYERS: usize = 6;
/// Noise on the features, in their standard deviations, makes every trial new.
const NOISE: f32 = 0.3;

/// A cue, and the index of a stimulus.
type Trial = (usize, usize);

/// The features of every frame that can be shown, and each trial's frames among them.
struct Movies {
    features: Vec<Vec<f32>>,
    /// The frames of fixation, of the cue and of the dots.
    lengths: [usize; 3],
}

impl Movies {
    fn new(front_end: &FrontEnd, frame_rate: u32, dot_seconds: f32) -> Result<Self> {
        let lengths =
            [0.5, 1.0, dot_seconds].map(|seconds| (seconds * frame_rate as f32).ceil() as usize);
        let dots = stimuli().into_iter().flat_map(|stimulus| {
            (0..lengths[2])
                .map(move |at| Frame::Dots { stimulus, seconds: at as f32 / frame_rate as f32 })
        });
        let frames = [Frame::Fixation].into_iter().chain((0..4).map(Frame::Cue)).chain(dots);
        let raw =
            from_rows(frames.map(|frame| front_end.features(frame)).collect::<Result<Vec<_>>>()?)?;
        let centred = raw.broadcast_sub(&raw.mean_keepdim(0)?)?;
        Ok(Self {
            features: centred.broadcast_div(&centred.sqr()?.mean_all()?.sqrt()?)?.to_vec2()?,
            lengths,
        })
    }

    /// Trials × frames × features, and the correct responses.
    fn show(&self, trials: &[Trial], rng: &mut DrawRng) -> Result<(Tensor, Tensor)> {
        let ([fixation, cued, moving], stimuli) = (self.lengths, stimuli());
        let frames = |&(cue, stimulus): &Trial| {
            let still = std::iter::repeat_n(0, fixation).chain(std::iter::repeat_n(1 + cue, cued));
            still.chain((0..moving).map(move |at| 5 + stimulus * moving + at))
        };
        let values = trials.iter().flat_map(frames).flat_map(|frame| &self.features[frame]);
        let noisy = Tensor::from_iter(
            values.map(|value| value + NOISE * rng.sample::<f32, _>(StandardNormal)),
            &Device::Cpu,
        )?;
        let responses = trials.iter().map(|&(cue, stimulus)| response(cue, stimuli[stimulus]));
        Ok((
            noisy.reshape((trials.len(), fixation + cued + moving, ()))?,
            Tensor::from_iter(responses, &Device::Cpu)?,
        ))
    }
}

struct Model {
    layers: Vec<LSTM>,
    head: [Linear; 2],
}

impl Model {
    /// Each layer's state after the last frame, and the scores of left, right and no response.
    fn run(&self, movies: &Tensor) -> Result<(Vec<Tensor>, Tensor)> {
        let mut signal = (0..movies.dim(1)?)
            .map(|at| movies.get_on_dim(1, at)?.contiguous())
            .collect::<Result<Vec<_>, _>>()?;
        let mut last = Vec::new();
        for layer in &self.layers {
            let mut state = layer.zero_state(movies.dim(0)?)?;
            for frame in &mut signal {
                state = layer.step(frame, &state)?;
                *frame = state.h().clone();
            }
            last.push(state.h().clone());
        }
        let scores = last[LAYERS - 1].apply(&self.head[0])?.apply(&self.head[1])?;
        Ok((last, scores))
    }
}

fn train(study: &Study, movies: &Movies) -> Result<Model> {
    let (cells, head, batch, steps, rate) =
        study.size((4, 4, 4, 2, 3e-3), (32, 16, 32, 800, 3e-3), (1000, 256, 1, 20_000, 1e-5));
    // A wide start lets the cue's trace survive six layers.
    let (model, weights) = seeded(0, 3.0, |weights| {
        let layer = |at: usize| {
            lstm(
                if at == 0 { movies.features[0].len() } else { cells },
                cells,
                LSTMConfig::default(),
                weights.pp(at),
            )
        };
        let head =
            [linear(cells, head, weights.pp("head"))?, linear(head, 3, weights.pp("response"))?];
        Ok(Model { layers: (0..LAYERS).map(layer).collect::<Result<_, _>>()?, head })
    })?;
    let mut optimiser = adam(&weights, rate)?;
    for step in 0..steps {
        let rng = &mut Streams::new(0, "training trials").draw(step);
        let trials: Vec<Trial> =
            (0..batch).map(|_| (rng.random_range(0..4), rng.random_range(0..21))).collect();
        let (frames, responses) = movies.show(&trials, rng)?;
        optimiser.backward_step(&cross_entropy(&model.run(&frames)?.1, &responses)?)?;
    }
    Ok(model)
}

/// Trains the network, and measures each layer's stretching when it responds.
pub(crate) fn layers(
    study: &mut Study,
    front_end: &FrontEnd,
    frame_rate: u32,
) -> Result<Vec<Stretch>> {
    let movies = Movies::new(front_end, frame_rate, study.size(1.0, 1.0, 3.0))?;
    let (model, stimuli) = (train(study, &movies)?, stimuli());
    let trials: Vec<Trial> =
        (0..84 * study.size(1, 10, 1)).map(|at| (at % 4, at / 4 % 21)).collect();
    let (frames, responses) = movies.show(&trials, &mut Streams::new(0, "test trials").draw(0))?;
    let (states, scores) = model.run(&frames)?;
    let f1 = accuracy(&scores, &responses)?;
    study.claim(
        &format!("The CNN-LSTM learns its training movies at {frame_rate} frames a second"),
        format!("micro-F1 {f1:.3}"),
        f1 >= 0.98,
    );

    let table = Table::new()
        .with("task", trials.iter().map(|trial| FEATURES[trial.0 / 2]))?
        .with("motion", trials.iter().map(|trial| stimuli[trial.1][0]))?
        .with("colour", trials.iter().map(|trial| stimuli[trial.1][1]))?;
    let measure = |state: &Tensor| {
        let clear = Population::new(&to_matrix(state)?, table.clone())?
            .filter_trials(|trial| trials[trial.index()].1 < 16)?;
        let [motion, colour] = FEATURES.map(|task| clear.select_trials("task", [task]));
        let (motion, colour, rsa) = (motion?, colour?, Rsa::by(FEATURES).metric(Metric::Euclidean));
        let rdms = [rsa.run(&motion)?, rsa.run(&colour)?];
        // Squared distances add over units, so their mean ranks the pairs as the layer's own RDM does.
        let rsa = rsa.metric(Metric::SquaredEuclidean);
        Stretch::measure(
            &Stretching::of("motion", "colour"),
            rdms,
            &[rsa.run_per_unit(&motion)?, rsa.run_per_unit(&colour)?],
        )
    };
    states.iter().map(measure).collect()
}
