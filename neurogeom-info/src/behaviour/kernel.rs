//! The rank-one psychophysical kernel, and the learning index.

use std::f64::consts::PI;
use std::fmt;

use neurogeom_core::Matrix;
use neurogeom_stats::numerics::{axpy, dot, minimise, normalise};
use neurogeom_stats::{NullDistribution, Streams, parallel};
use rand::RngExt;

use super::{LAPSE_START, lapse};
use crate::error::{Result, require};
use crate::special::logistic;

/// The paper's priors: the precisions of the orientation kernel's curvature, the temporal kernel's size and
/// curvature, and the bias; and the mean lapse rate.
const ORIENTATION_CURVATURE: f64 = 0.5;
const TEMPORAL_SIZE: f64 = 6.0;
const TEMPORAL_CURVATURE: f64 = 60.0;
const BIAS_PRECISION: f64 = 0.15;
const MEAN_LAPSE: f64 = 0.06;

/// Logistic regression of choices on orientation energy, with weights that factor into orientation × frame
/// (Liu et al., Supplementary Text).
///
/// P(positive choice) = λₗ + (1 − λₗ − λₕ) / (1 + e⁻ᶻ), with z = b + Σ w_f w_θ e_fθ. The orientation kernel has unit
/// length and the temporal one is not negative; both have the paper's smoothness priors. The temporal kernel is
/// fitted first, with the orientation kernel fixed at +1 on the positive orientation and −1 across it, and then all
/// is fitted together.
///
/// ```
/// use neurogeom_info::behaviour::{Kernel, OrientedNoise};
///
/// let energies = OrientedNoise::new(16, 0.2, 0.1)?.trials(&[(0.0, 0.0); 300], 4, 0)?;
/// // An observer who compares horizontal with vertical in the first frame.
/// let choices: Vec<bool> = energies.iter().map(|trial| trial[(0, 0)] > trial[(0, 6)]).collect();
/// let fit = Kernel::new(0.0).run(&energies, &choices)?;
/// assert!(fit.temporal()[0] > 3.0 * fit.temporal()[3] && fit.learning_index() > 1.0);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kernel {
    positive: f64,
}

impl Kernel {
    /// The kernel of a task whose positive choice reports this orientation, in radians: 0 in the paper's cardinal
    /// task, and π/4 in its oblique one.
    pub fn new(positive_orientation: f64) -> Self {
        Self { positive: positive_orientation }
    }

    /// Fits each trial's choice to its frames × orientations energies, whose orientations are evenly spaced from 0
    /// up to π.
    ///
    /// # Errors
    /// Unless there is a choice per trial, both choices occur, the orientation is finite, and all trials have the
    /// same frames and at least 4 orientations.
    pub fn run(&self, energies: &[Matrix], choices: &[bool]) -> Result<KernelFit> {
        require(
            choices.len() == energies.len(),
            "the number of choices",
            choices.len(),
            format!("one per trial, {}", energies.len()),
        )?;
        require(
            choices.contains(&true) && choices.contains(&false),
            "the choice",
            "always the same",
            "of both kinds",
        )?;
        require(self.positive.is_finite(), "the orientation", self.positive, "finite")?;
        let frames = energies[0].nrows();
        let count = energies[0].ncols();
        let alike = energies.iter().all(|trial| (trial.nrows(), trial.ncols()) == (frames, count));
        require(
            alike && frames > 0 && count >= 4,
            "the energies' shape",
            "uneven or too small",
            "the same on every trial, with 4 or more orientations",
        )?;

        let nearest =
            (self.positive / PI * count as f64).round().rem_euclid(count as f64) as usize % count;
        let mut start =
            [vec![0.0, LAPSE_START, LAPSE_START], vec![0.3; frames], vec![0.0; count]].concat();
        (start[3 + frames + nearest], start[3 + frames + (nearest + count / 2) % count]) =
            (1.0, -1.0);
        let (mut first, _) = minimise(start, 1e-6, |x, gradient| {
            let cost = cost(energies, choices, x, gradient);
            gradient[3 + frames..].fill(0.0);
            cost
        });
        // A weight that the first step took to 0 could never leave it.
        first[1..3].fill(LAPSE_START);
        for root in first[3..3 + frames].iter_mut() {
            *root = root.abs().max(0.05);
        }
        let (x, converged) =
            minimise(first, 1e-6, |x, gradient| cost(energies, choices, x, gradient));
        let (temporal, orientation) = kernels(&x, frames);
        let ideal: Vec<f64> = (0..count)
            .map(|at| (2.0 * (PI * at as f64 / count as f64 - self.positive)).cos())
            .collect();
        let learning_index = temporal.iter().sum::<f64>() * dot(&ideal, &orientation);
        Ok(KernelFit {
            orientation,
            temporal,
            bias: x[0],
            lapses: (lapse(x[1]).0, lapse(x[2]).0),
            learning_index,
            converged,
        })
    }

    /// The learning index of each of `resamples` bootstrap samples of the trials (Liu et al., Fig. 2f, which
    /// shows their median and central 68%). Each sample keeps the number of each choice.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or unless there are from 1 to a million resamples.
    pub fn bootstrap(
        &self,
        energies: &[Matrix],
        choices: &[bool],
        resamples: usize,
        seed: u64,
    ) -> Result<NullDistribution> {
        let allowed = (1..=1_000_000).contains(&resamples);
        require(allowed, "the number of resamples", resamples, "from 1 to 1000000")?;
        self.run(energies, choices)?;
        let trials_of = [false, true].map(|choice| -> Vec<usize> {
            (0..choices.len()).filter(|&trial| choices[trial] == choice).collect()
        });
        let indices = parallel::try_map(0..resamples, |draw| -> Result<_> {
            let mut rng = Streams::new(seed, "kernel bootstrap").draw(draw);
            let mut drawn = Vec::new();
            for &choice in choices {
                let alike = &trials_of[usize::from(choice)];
                drawn.push(energies[alike[rng.random_range(0..alike.len())]].clone());
            }
            Ok(self.run(&drawn, choices)?.learning_index)
        })?;
        Ok(NullDistribution::new(indices)?)
    }
}

/// The free parameters are the bias, two for the lapses, the square roots of the temporal kernel, and the
/// orientation kernel at any length.
fn kernels(x: &[f64], frames: usize) -> (Vec<f64>, Vec<f64>) {
    let mut orientation = x[3 + frames..].to_vec();
    normalise(&mut orientation);
    (x[3..3 + frames].iter().map(|root| root * root).collect(), orientation)
}

/// Half the precision times the squared second differences that start at `starts`, added to the slopes as well.
fn curvature(values: &[f64], starts: usize, precision: f64, slopes: &mut [f64]) -> f64 {
    let term = |start: usize| {
        let places = [0, 1, 2].map(|step| (start + step) % values.len());
        let bend = values[places[0]] - 2.0 * values[places[1]] + values[places[2]];
        for (place, weight) in places.into_iter().zip([1.0, -2.0, 1.0]) {
            slopes[place] += precision * bend * weight;
        }
        precision * bend * bend / 2.0
    };
    (0..starts).map(term).sum()
}

/// The negative log posterior, and its gradient.
fn cost(energies: &[Matrix], choices: &[bool], x: &[f64], gradient: &mut [f64]) -> f64 {
    let frames = energies[0].nrows();
    let ((temporal, orientation), (low, high)) = (kernels(x, frames), (lapse(x[1]), lapse(x[2])));
    let mut by_frame: Vec<f64> = temporal.iter().map(|weight| TEMPORAL_SIZE * weight).collect();
    let mut by_orientation = vec![0.0; orientation.len()];
    let mut by_bias = BIAS_PRECISION * x[0];
    let mut by_lapse = [MEAN_LAPSE.recip(); 2];
    let mut cost = (TEMPORAL_SIZE * dot(&temporal, &temporal) + BIAS_PRECISION * x[0] * x[0]) / 2.0
        + (low.0 + high.0) / MEAN_LAPSE;
    cost += curvature(&temporal, frames.saturating_sub(2), TEMPORAL_CURVATURE, &mut by_frame);
    cost += curvature(&orientation, orientation.len(), ORIENTATION_CURVATURE, &mut by_orientation);
    let range = 1.0 - low.0 - high.0;
    for (trial, &choice) in energies.iter().zip(choices) {
        let evidence: Vec<f64> = trial.rows().map(|frame| dot(frame, &orientation)).collect();
        let z = x[0] + dot(&evidence, &temporal);
        let up = logistic(z);
        let down = logistic(-z);
        let (chance, sign) =
            if choice { (low.0 + range * up, -1.0) } else { (high.0 + range * down, 1.0) };
        let by_positive = sign / chance.max(1e-300);
        cost -= chance.max(1e-300).ln();
        axpy(&mut by_lapse, by_positive, &[down, -up]);
        let by_z = by_positive * range * up * down;
        by_bias += by_z;
        axpy(&mut by_frame, by_z, &evidence);
        for (frame, weight) in trial.rows().zip(&temporal) {
            axpy(&mut by_orientation, by_z * weight, frame);
        }
    }
    let free = &x[3 + frames..];
    let along = dot(&by_orientation, &orientation);
    let by_root = by_frame.iter().zip(&x[3..]).map(|(slope, root)| 2.0 * root * slope);
    let by_free = by_orientation
        .iter()
        .zip(&orientation)
        .map(|(slope, weight)| (slope - along * weight) / dot(free, free).sqrt());
    let slopes = [by_bias, by_lapse[0] * low.1, by_lapse[1] * high.1]
        .into_iter()
        .chain(by_root)
        .chain(by_free);
    for (entry, slope) in gradient.iter_mut().zip(slopes) {
        *entry = slope;
    }
    cost
}

/// The result of [`Kernel::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct KernelFit {
    orientation: Vec<f64>,
    temporal: Vec<f64>,
    bias: f64,
    lapses: (f64, f64),
    learning_index: f64,
    converged: bool,
}

impl KernelFit {
    /// The weight of each orientation, at unit length.
    pub fn orientation(&self) -> &[f64] {
        &self.orientation
    }

    /// The weight of each frame.
    pub fn temporal(&self) -> &[f64] {
        &self.temporal
    }

    /// The bias towards the positive choice, in log odds.
    pub fn bias(&self) -> f64 {
        self.bias
    }

    /// The rates λₗ of the positive choice under overwhelming negative evidence, and λₕ of the reverse.
    pub fn lapses(&self) -> (f64, f64) {
        self.lapses
    }

    /// The summed temporal weights times the orientation kernel's product with the ideal one, cos 2(θ − θ₊). It grows
    /// both as the strategy nears the ideal and as choices depend more on the stimulus.
    pub fn learning_index(&self) -> f64 {
        self.learning_index
    }

    /// Whether the fit converged.
    pub fn converged(&self) -> bool {
        self.converged
    }
}

impl fmt::Display for KernelFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Orientation kernel {:.2?}\nTemporal kernel {:.2?}\nLearning index {:.3}",
            self.orientation, self.temporal, self.learning_index
        )
    }
}

/// A row per `index` of the `orientation` and of the `temporal` `kernel`, with its `weight`.
impl neurogeom_stats::ToTable for KernelFit {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        let rows = |(name, weights): (&str, &Vec<f64>)| {
            neurogeom_stats::Tidy::new()
                .with("index", 0..weights.len())
                .with("weight", weights)
                .labelled("kernel", name)
        };
        [("orientation", &self.orientation), ("temporal", &self.temporal)]
            .into_iter()
            .map(rows)
            .collect()
    }
}
