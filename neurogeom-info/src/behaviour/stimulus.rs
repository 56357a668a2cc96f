//! Band-pass oriented noise, and its orientation energy.

use std::f64::consts::PI;
use std::sync::Arc;

use neurogeom_core::{Matrix, ToMatrix};
use neurogeom_stats::Streams;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use rayon::prelude::*;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::error::{Result, check_fits, require};
use crate::special::{mean, scaled_bessel, variance};

/// Energy is measured at 0°, 15°, … 165°.
pub(super) const ORIENTATIONS: usize = 12;
/// Images of no coherence that set the scale of the energies.
const REFERENCE_IMAGES: usize = 2000;

/// The paper's stimulus: white noise filtered by a Rice density over spatial frequency and a von Mises density
/// over orientation, under a Gaussian envelope.
///
/// The paper does not say how coherence sets the von Mises concentration κ. Here coherence is the filter's mean
/// resultant length I₁(κ)/I₀(κ) in the doubled angle: 0 for all orientations alike, and towards 1 for one.
/// Orientations are in radians, anticlockwise from horizontal stripes.
///
/// ```
/// use neurogeom_info::behaviour::OrientedNoise;
/// use neurogeom_stats::Streams;
///
/// let noise = OrientedNoise::new(32, 0.15, 0.075)?;
/// let vertical = noise.image(90_f64.to_radians(), 0.8, &mut Streams::new(0, "images").draw(0))?;
/// let energy = noise.energy(&vertical)?;
/// assert!(energy[6] > 10.0 * energy[0]);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Clone)]
pub struct OrientedNoise {
    size: usize,
    transform: Arc<dyn Fft<f64>>,
    /// At each frequency, the Rice density and the orientation of its stripes.
    spectrum: Vec<(f64, f64)>,
    envelope: Vec<f64>,
}

impl std::fmt::Debug for OrientedNoise {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("OrientedNoise").field("size", &self.size).finish_non_exhaustive()
    }
}

impl OrientedNoise {
    /// Images of `size` × `size` pixels, whose Rice density has the centre `frequency` and the width `spread`, in
    /// cycles per pixel. The envelope's standard deviation is a quarter of the size.
    ///
    /// # Errors
    /// Unless `size` is from 16 to 2,048, `frequency` is above 0 and below 0.5, and `spread` is from 1/`size` to 1.
    #[inline] // so that only a program that makes stimuli compiles the Fourier transform
    pub fn new(size: usize, frequency: f64, spread: f64) -> Result<Self> {
        require((16..=2048).contains(&size), "the image size", size, "from 16 to 2048")?;
        require(
            frequency > 0.0 && frequency < 0.5,
            "the frequency",
            frequency,
            "between 0 and 0.5 cycles per pixel",
        )?;
        require(
            (1.0 / size as f64..=1.0).contains(&spread),
            "the spread",
            spread,
            "from 1/size to 1",
        )?;
        let length = size as f64;
        let pixels = || (0..size * size).map(|at| [at / size, at % size].map(|index| index as f64));
        let spectrum =
            pixels().map(|place| {
                let [down, across] = place.map(|index| {
                    if 2.0 * index < length { index / length } else { index / length - 1.0 }
                });
                let radius = down.hypot(across);
                let variance = spread * spread;
                let rice = radius / variance
                    * (-(radius - frequency).powi(2) / (2.0 * variance)).exp()
                    * scaled_bessel(0.0, radius * frequency / variance);
                (rice, across.atan2(down))
            });
        let envelope = pixels().map(|place| {
            (-8.0 * place.iter().map(|index| ((index + 0.5) / length - 0.5).powi(2)).sum::<f64>())
                .exp()
        });
        Ok(Self {
            size,
            transform: FftPlanner::new().plan_fft_forward(size),
            spectrum: spectrum.collect(),
            envelope: envelope.collect(),
        })
    }

    /// One image, whose pixels have variance 1 under the envelope's peak.
    ///
    /// # Errors
    /// Unless `orientation` is finite and `coherence` is from 0 to 0.99.
    pub fn image(&self, orientation: f64, coherence: f64, rng: &mut impl Rng) -> Result<Matrix> {
        self.filtered(&self.filter(orientation, coherence)?, rng)
    }

    /// An image's power in twelve wedges of 15°, centred on 0°, 15°, … 165° and weighted by the Rice density.
    ///
    /// # Errors
    /// If the image is not finite or has another size.
    pub fn energy(&self, image: &(impl ToMatrix + ?Sized)) -> Result<[f64; ORIENTATIONS]> {
        let image = image.to_matrix()?;
        let shape = (image.nrows(), image.ncols());
        require(
            shape == (self.size, self.size),
            "the image's shape",
            format!("{shape:?}"),
            format!("{0} × {0}", self.size),
        )?;
        let mut energy = [0.0; ORIENTATIONS];
        for (value, (rice, angle)) in self
            .fourier(image.as_slice().iter().map(|&pixel| pixel.into()).collect())
            .iter()
            .zip(&self.spectrum)
        {
            energy[(angle / PI * ORIENTATIONS as f64).round().rem_euclid(ORIENTATIONS as f64)
                as usize] += rice * value.norm_sqr();
        }
        Ok(energy)
    }

    /// For each trial's `(orientation, coherence)`, the frames × 12 energies of that many fresh images, z-scored
    /// against images of no coherence. This is the input of a [`Kernel`](super::Kernel).
    ///
    /// # Errors
    /// As for [`image`](Self::image), or if the energies do not fit in memory.
    pub fn trials(&self, trials: &[(f64, f64)], frames: usize, seed: u64) -> Result<Vec<Matrix>> {
        let what = format_args!("{} trials of {frames} frames", trials.len());
        check_fits(&[trials.len(), frames, ORIENTATIONS], what, "use fewer of either")?;
        let energies = |purpose: &str, index: usize, filter: &[f64], count: usize| {
            let rng = &mut Streams::new(seed, purpose).draw(index);
            (0..count)
                .map(|_| self.energy(&self.filtered(filter, rng)?))
                .collect::<Result<Vec<_>>>()
        };
        let reference = energies("reference images", 0, &self.filter(0.0, 0.0)?, REFERENCE_IMAGES)?;
        let scale = |wedge: usize| {
            let values: Vec<f64> = reference.iter().map(|energy| energy[wedge]).collect();
            (mean(&values), variance(&values).sqrt())
        };
        let scales: [(f64, f64); ORIENTATIONS] = std::array::from_fn(scale);
        let trial = |(index, &(orientation, coherence)): (usize, &(f64, f64))| {
            let energies =
                energies("stimulus frames", index, &self.filter(orientation, coherence)?, frames)?;
            Ok(Matrix::from_fn(frames, ORIENTATIONS, |frame, wedge| {
                (energies[frame][wedge] - scales[wedge].0) / scales[wedge].1
            })?)
        };
        trials.par_iter().enumerate().map(trial).collect()
    }

    fn filter(&self, orientation: f64, coherence: f64) -> Result<Vec<f64>> {
        require(orientation.is_finite(), "the orientation", orientation, "finite")?;
        require((0.0..=0.99).contains(&coherence), "the coherence", coherence, "from 0 to 0.99")?;
        let (concentration, _) = (0..40).fold((0.0, 64.0), |(low, high): (f64, f64), _| {
            let middle = (low + high) / 2.0;
            if scaled_bessel(1.0, middle) < coherence * scaled_bessel(0.0, middle) {
                (middle, high)
            } else {
                (low, middle)
            }
        });
        let mut filter: Vec<f64> = self
            .spectrum
            .iter()
            .map(|(rice, angle)| {
                rice * (concentration * ((2.0 * (angle - orientation)).cos() - 1.0)).exp()
            })
            .collect();
        neurogeom_stats::numerics::normalise(&mut filter);
        Ok(filter)
    }

    /// The transform of white noise is white noise, so only one transform is needed.
    fn filtered(&self, filter: &[f64], rng: &mut impl Rng) -> Result<Matrix> {
        let noise = filter.iter().map(|gain| {
            Complex64::new(rng.sample(StandardNormal), rng.sample(StandardNormal)) * gain
        });
        let pixels: Vec<f64> = self
            .fourier(noise.collect())
            .iter()
            .zip(&self.envelope)
            .map(|(pixel, envelope)| pixel.re * envelope)
            .collect();
        Ok(Matrix::new(self.size, self.size, pixels)?)
    }

    fn fourier(&self, mut values: Vec<Complex64>) -> Vec<Complex64> {
        for _ in 0..2 {
            self.transform.process(&mut values);
            values = (0..self.size)
                .flat_map(|column| values[column..].iter().step_by(self.size).copied())
                .collect();
        }
        values
    }
}
