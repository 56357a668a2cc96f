//! Gaussian populations whose information is known exactly.

use neurogeom_core::{Matrix, Population, Table};
use neurogeom_stats::Streams;
use neurogeom_stats::numerics::dot;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::error::{Result, check_fits, require};

/// Units with linear tuning θ f′ and the noise covariance Σ₀ + ε f′f′ᵀ.
///
/// Σ₀ has unit variances and one correlation ρ for all pairs. The slopes are random, and scaled so that
/// f′ᵀ Σ₀⁻¹ f′ = I₀. The second term is the information-limiting correlations of Moreno-Bote et al. (2014): the
/// information is I₀ / (1 + ε I₀), which never exceeds 1/ε. The defaults are I₀ = 1, ρ = 0, ε = 0 and seed 0.
///
/// ```
/// use neurogeom_info::model::GaussianPopulation;
///
/// let model = GaussianPopulation::new(20).limiting(0.1);
/// assert!(model.real()? < 10.0); // these correlations cap it at 1 / 0.1
/// assert_eq!(model.generate(&[(0.0, 50), (1.0, 50)])?.trial_count(), 100);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GaussianPopulation {
    units: usize,
    information: f64,
    correlation: f64,
    limiting: f64,
    seed: u64,
}

impl GaussianPopulation {
    /// A population of so many units.
    pub fn new(units: usize) -> Self {
        Self { units, information: 1.0, correlation: 0.0, limiting: 0.0, seed: 0 }
    }

    /// Sets I₀.
    #[must_use]
    pub fn information(self, information: f64) -> Self {
        Self { information, ..self }
    }

    /// Sets ρ, from 0 to below 1.
    #[must_use]
    pub fn correlation(self, correlation: f64) -> Self {
        Self { correlation, ..self }
    }

    /// Sets ε.
    #[must_use]
    pub fn limiting(self, limiting: f64) -> Self {
        Self { limiting, ..self }
    }

    /// Sets the seed of the trials. The slopes depend only on the other options, so each seed is a repeat of one
    /// experiment.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The tuning slopes f′.
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn slopes(&self) -> Result<Vec<f64>> {
        require(self.units > 0, "the number of units", self.units, "at least 1")?;
        require(
            (0.0..1.0).contains(&self.correlation),
            "the correlation",
            self.correlation,
            "from 0 to below 1",
        )?;
        require(
            (0.0..1e30).contains(&self.information),
            "the information",
            self.information,
            "finite and not negative",
        )?;
        require(
            (0.0..1e30).contains(&self.limiting),
            "the limiting variance",
            self.limiting,
            "finite and not negative",
        )?;
        let what = format_args!("the slopes of {} units", self.units);
        check_fits(&[self.units, 2], what, "use fewer units")?;
        let slopes: Vec<f64> = Streams::new(0, "tuning slopes")
            .draw(0)
            .sample_iter(StandardNormal)
            .take(self.units)
            .collect();
        let rho = self.correlation;
        let count = self.units as f64;
        let information = (dot(&slopes, &slopes)
            - rho * slopes.iter().sum::<f64>().powi(2) / (1.0 + (count - 1.0) * rho))
            / (1.0 - rho);
        Ok(slopes.iter().map(|slope| slope * (self.information / information).sqrt()).collect())
    }

    /// The true I_real.
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn real(&self) -> Result<f64> {
        self.slopes().map(|_| self.information / (1.0 + self.limiting * self.information))
    }

    /// The true I_shuffle.
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn shuffle(&self) -> Result<f64> {
        Ok(self
            .slopes()?
            .iter()
            .map(|slope| slope * slope / (1.0 + self.limiting * slope * slope))
            .sum())
    }

    /// Draws the given number of trials of each stimulus value, which becomes the trial variable `stimulus`.
    ///
    /// # Errors
    /// If an option is out of range, there are no trials, or a stimulus is not finite.
    pub fn generate(&self, stimuli: &[(f64, usize)]) -> Result<Population> {
        let slopes = self.slopes()?;
        let total = stimuli.iter().map(|&(_, trials)| trials).fold(0, usize::saturating_add);
        let what = format_args!("{total} trials of {} units", self.units);
        check_fits(&[total, self.units], what, "use fewer of either")?;
        let stimuli: Vec<f64> = stimuli
            .iter()
            .flat_map(|&(stimulus, trials)| std::iter::repeat_n(stimulus, trials))
            .collect();
        let mut rng = Streams::new(self.seed, "Gaussian trials").draw(0);
        let mut noise = |variance: f64| variance.sqrt() * rng.sample::<f64, _>(StandardNormal);
        let mut values = Vec::with_capacity(stimuli.len() * self.units);
        for stimulus in &stimuli {
            let perceived = stimulus + noise(self.limiting);
            let shared = noise(self.correlation);
            values.extend(
                slopes
                    .iter()
                    .map(|slope| slope * perceived + shared + noise(1.0 - self.correlation)),
            );
        }
        Ok(Population::new(
            &Matrix::new(stimuli.len(), self.units, values)?,
            Table::new().with("stimulus", stimuli)?,
        )?)
    }
}
