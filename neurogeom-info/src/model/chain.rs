//! The sampling model's constants, and its Gibbs chain for one trial.

use std::f64::consts::PI;

use neurogeom_core::Matrix;
use neurogeom_stats::DrawRng;
use neurogeom_stats::numerics::vectorised;
use neurogeom_stats::numerics::{axpy, dot, normalise};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::{Exp1, StandardNormal};

use crate::Result;
use crate::special::{logistic, scaled_bessel};

pub(super) const UNITS: usize = 256;
pub(super) const BINS: usize = 8;
const GRATINGS: usize = 64;
const SIDE: usize = 32;
const STATES: usize = 100;
/// The first state that is counted, from 1, and the states per bin.
const FIRST_COUNTED: usize = 4;
const STATES_PER_BIN: usize = 12;
/// How sharply a decision favours its gratings (κ), and a grating its units (λ).
const DECISION_TUNING: f64 = 1.0;
const GRATING_TUNING: f64 = 3.0;
/// Each state's evidence counts this much, and accumulates only after the first 20.
const EVIDENCE_RATE: f64 = 0.05;
const FORGETFUL_STATES: usize = 20;
/// The precision of the global contrast's random walk.
const CONTRAST_PRECISION: f64 = 100.0;

pub(super) struct Hierarchy {
    delta: f64,
    /// Each unit's projective field, and their overlaps.
    fields: Matrix,
    overlaps: Matrix,
    templates: [Vec<f64>; 2],
    /// What each grating adds to each unit's prior mean.
    drive: Matrix,
    /// Each grating's probability under each decision.
    chances: [[f64; GRATINGS]; 2],
}

/// A unit-length image of `pixel(u, v)`.
fn image(pixel: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let place = |index: usize| index as f64 / (SIDE - 1) as f64 - 0.5;
    let mut image: Vec<f64> =
        (0..SIDE * SIDE).map(|at| pixel(place(at / SIDE), place(at % SIDE))).collect();
    normalise(&mut image);
    image
}

fn gabor(z: f64) -> f64 {
    (4.0 * PI * z).cos() * (-z * z / 0.02).exp()
}

/// The von Mises density over orientation, with mean 1.
fn tuning(angle: f64, concentration: f64) -> f64 {
    (concentration * ((2.0 * angle).cos() - 1.0)).exp() / scaled_bessel(0.0, concentration)
}

/// A normal variate that is not negative. Far in the tail, by exponential rejection (Robert, 1995).
#[inline(always)]
fn positive_normal(mean: f64, sd: f64, rng: &mut DrawRng) -> f64 {
    let bound = -mean / sd;
    loop {
        if bound < 0.0 {
            let z: f64 = rng.sample(StandardNormal);
            if z >= bound {
                return sd * (z - bound);
            }
        } else {
            let rate = (bound + (bound * bound + 4.0).sqrt()) / 2.0;
            let excess = rng.sample::<f64, _>(Exp1) / rate;
            if (bound + excess - rate).powi(2) <= 2.0 * rng.sample::<f64, _>(Exp1) {
                return sd * excess;
            }
        }
    }
}

impl Hierarchy {
    /// `shown` is the first stimulus's orientation, and `learnt` what the decision takes it to be.
    pub(super) fn new(delta: f64, shown: f64, learnt: f64) -> Result<Self> {
        let (sin, cos) = shown.sin_cos();
        let unit_angle = |unit: usize| PI * unit as f64 / UNITS as f64;
        let grating_angle = |k: usize| PI * k as f64 / GRATINGS as f64;
        let field = |unit| {
            let (sin, cos) = unit_angle(unit).sin_cos();
            image(|u, v| gabor(u * cos + v * sin) * (-(v * cos - u * sin).powi(2) / 0.08).exp())
        };
        let fields =
            Matrix::new(UNITS, SIDE * SIDE, (0..UNITS).flat_map(field).collect::<Vec<_>>())?;
        Ok(Self {
            delta,
            overlaps: fields.row_products(),
            fields,
            templates: [
                image(|u, v| gabor(u * cos + v * sin)),
                image(|u, v| gabor(v * cos - u * sin)),
            ],
            drive: Matrix::from_fn(GRATINGS, UNITS, |k, unit| {
                delta * tuning(unit_angle(unit) - grating_angle(k), GRATING_TUNING)
            })?,
            chances: [learnt, learnt + PI / 2.0].map(|angle| {
                std::array::from_fn(|k| {
                    tuning(grating_angle(k) - angle, DECISION_TUNING) / GRATINGS as f64
                })
            }),
        })
    }

    /// Draws a noisy image, and returns its product with each unit's field.
    pub(super) fn input(&self, orientation: usize, contrast: f64, rng: &mut DrawRng) -> Vec<f64> {
        let image: Vec<f64> = self.templates[orientation]
            .iter()
            .map(|pixel| contrast * pixel + rng.sample::<f64, _>(StandardNormal))
            .collect();
        self.fields.rows().map(|field| dot(field, &image)).collect()
    }

    /// The summed samples in each bin, and whether the second orientation was chosen.
    pub(super) fn trial(&self, input: &[f64], rng: &mut DrawRng) -> (Vec<[f64; UNITS]>, bool) {
        vectorised(
            #[inline(always)]
            || self.sample(input, rng),
        )
    }

    #[inline(always)]
    fn sample(&self, input: &[f64], rng: &mut DrawRng) -> (Vec<[f64; UNITS]>, bool) {
        let mut decision = usize::from(rng.random::<bool>());
        let mut on = self.chances[decision].map(|chance| rng.random::<f64>() < chance);
        let mut prior = [1.0; UNITS];
        for k in (0..GRATINGS).filter(|&k| on[k]) {
            axpy(&mut prior, 1.0, self.drive.row(k));
        }
        let mut x = prior.map(|mean| (mean - 1.0 + self.delta) * rng.sample::<f64, _>(Exp1));
        let mut explained: [f64; UNITS] =
            std::array::from_fn(|unit| dot(self.overlaps.row(unit), &x));
        let mut gain = 0.1_f64;
        let mut log_odds = 0.0;
        let mut bins = vec![[0.0; UNITS]; BINS];
        let (mut units, mut gratings) = (
            std::array::from_fn::<_, UNITS, _>(|unit| unit),
            std::array::from_fn::<_, GRATINGS, _>(|k| k),
        );
        for state in 2..=STATES {
            units.shuffle(rng);
            for &unit in &units {
                let mean = (input[unit] - (gain * prior[unit]).recip()) / gain
                    - (explained[unit] - x[unit]);
                let sample = positive_normal(mean, gain.recip(), rng);
                axpy(&mut explained, sample - x[unit], self.overlaps.row(unit));
                x[unit] = sample;
            }
            gratings.shuffle(rng);
            for &k in &gratings {
                if on[k] {
                    axpy(&mut prior, -1.0, self.drive.row(k));
                }
                let chance = self.chances[decision][k];
                on[k] = rng.random::<f64>()
                    < logistic(
                        (chance / (1.0 - chance)).ln() + support(&x, &prior, self.drive.row(k)),
                    );
                if on[k] {
                    axpy(&mut prior, 1.0, self.drive.row(k));
                }
            }
            let odds = |k: usize| {
                if on[k] {
                    self.chances[1][k] / self.chances[0][k]
                } else {
                    (1.0 - self.chances[1][k]) / (1.0 - self.chances[0][k])
                }
            };
            log_odds = EVIDENCE_RATE * (0..GRATINGS).map(odds).product::<f64>().ln()
                + if state > FORGETFUL_STATES { log_odds } else { 0.0 };
            decision = usize::from(rng.random::<f64>() < logistic(log_odds));
            let variance = (CONTRAST_PRECISION + dot(&x, &explained)).recip();
            gain = positive_normal(
                variance * (dot(input, &x) + CONTRAST_PRECISION * gain),
                variance.sqrt(),
                rng,
            )
            .max(1e-30);
            if let Some(bin) = state
                .checked_sub(FIRST_COUNTED)
                .and_then(|counted| bins.get_mut(counted / STATES_PER_BIN))
            {
                axpy(bin, 1.0, &x);
            }
        }
        (bins, log_odds > 0.0)
    }
}

/// The log likelihood ratio of the samples `x` with a grating's `drive` added to their `prior` means, against without.
#[inline(always)]
fn support(x: &[f64; UNITS], prior: &[f64; UNITS], drive: &[f64]) -> f64 {
    let drive = &drive[..UNITS];
    let mut ratios = [0.0; UNITS];
    let mut gaps = [0.0; UNITS];
    for unit in 0..UNITS {
        let inverse = (prior[unit] * (prior[unit] + drive[unit])).recip();
        (ratios[unit], gaps[unit]) = (prior[unit] * prior[unit] * inverse, drive[unit] * inverse);
    }
    // One logarithm of the product, in place of one per unit.
    let mut width = UNITS;
    while width > 1 {
        width /= 2;
        let (low, high) = ratios.split_at_mut(width);
        for (low, high) in low.iter_mut().zip(high) {
            *low *= *high;
        }
    }
    ratios[0].ln() + dot(x, &gaps)
}
