//! The responses to two stimuli, and their moments.

use neurogeom_core::{Matrix, ToMatrix};
use neurogeom_stats::numerics::dot;

use crate::error::{Error, Result, require};

/// The covariance of more units than this would take gigabytes.
const MOST_UNITS: usize = 12_000;

/// The responses of the same units to two stimuli that are `dtheta` apart.
///
/// ```
/// use neurogeom_info::{FisherEstimator, Naive, Responses};
///
/// let responses = Responses::new(&[[0.0], [2.0], [0.0], [2.0]], &[[4.0], [6.0], [4.0], [6.0]], 2.0)?;
/// // The slope is 2 and the variance 4/3.
/// assert!((Naive::new().information(&responses, &[0])? - 3.0).abs() < 1e-12);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Responses {
    trials: [Matrix; 2],
    dtheta: f64,
    slope: Vec<f64>,
    /// Each unit's noise; 0 if it has none.
    pub(super) sd: Vec<f64>,
    pub(super) correlation: Matrix,
    pub(super) labels: Vec<String>,
}

impl Responses {
    /// From a trials × units matrix for each stimulus.
    ///
    /// # Errors
    /// If a matrix is not finite or has fewer than 2 trials, there are fewer than 7 in all, the two differ
    /// in units or have none or over 12,000, or `dtheta` is not positive.
    pub fn new(
        first: &(impl ToMatrix + ?Sized),
        second: &(impl ToMatrix + ?Sized),
        dtheta: f64,
    ) -> Result<Self> {
        let trials = [first.to_matrix()?.into_owned(), second.to_matrix()?.into_owned()];
        let units = trials[0].ncols();
        let counts = trials.each_ref().map(Matrix::nrows);
        require((1e-30..1e30).contains(&dtheta), "dtheta", dtheta, "a positive number")?;
        require(
            (1..=MOST_UNITS).contains(&units),
            "the number of units",
            units,
            format!("from 1 to {MOST_UNITS}"),
        )?;
        require(
            trials[1].ncols() == units,
            "the second stimulus's number of units",
            trials[1].ncols(),
            units,
        )?;
        let enough = counts[0].min(counts[1]) >= 2 && counts[0] + counts[1] >= 7;
        require(
            enough,
            "the number of trials",
            format!("{} and {}", counts[0], counts[1]),
            "at least 2 of each stimulus and 7 in all",
        )?;

        // The scatter, the correlations, and the factor of a subset as large.
        let what = format_args!("the covariance of {units} units");
        neurogeom_stats::memory::require(&[units, units, 3], what, "select fewer units")
            .map_err(neurogeom_core::Error::from)?;
        let (all, classes) = stacked(&trials)?;
        let means = all.group_means(&classes)?;
        let noise = all.residuals(&classes)?;
        let scatter = noise.column_products();
        let df = (all.nrows() - 2) as f64;
        let sd = |unit: usize| {
            let size = means[(0, unit)].abs().max(means[(1, unit)].abs());
            let sd = (scatter[(unit, unit)] / df).sqrt();
            let is_more_than_rounding = sd > 1e-13 * size && sd > 1e-100;
            if is_more_than_rounding { sd } else { 0.0 }
        };
        let sd: Vec<f64> = (0..units).map(sd).collect();
        let correlation = Matrix::from_fn(units, units, |a, b| {
            if sd[a] * sd[b] > 0.0 { scatter[(a, b)] / (df * sd[a] * sd[b]) } else { 0.0 }
        })?;
        let slope = (0..units).map(|unit| (means[(1, unit)] - means[(0, unit)]) / dtheta).collect();
        Ok(Self {
            trials,
            dtheta,
            slope,
            sd,
            correlation,
            labels: (0..units).map(|unit| unit.to_string()).collect(),
        })
    }

    /// The trials × units responses to the first and the second stimulus.
    pub fn trials(&self) -> &[Matrix; 2] {
        &self.trials
    }

    /// The distance between the stimuli.
    pub fn dtheta(&self) -> f64 {
        self.dtheta
    }

    /// Each unit's tuning slope f′: the difference of its means over `dtheta`.
    pub fn slope(&self) -> &[f64] {
        &self.slope
    }

    /// [`covariance`](Self::covariance), if there are such units.
    pub fn get_covariance(&self, a: usize, b: usize) -> Option<f64> {
        (a.max(b) < self.sd.len()).then(|| self.covariance(a, b))
    }

    /// The noise covariance of two units, pooled over the stimuli.
    ///
    /// # Panics
    /// If a unit is out of range. The checked form is [`get_covariance`](Self::get_covariance).
    pub fn covariance(&self, a: usize, b: usize) -> f64 {
        self.correlation[(a, b)] * self.sd[a] * self.sd[b]
    }

    pub(crate) fn counts(&self) -> [usize; 2] {
        self.trials.each_ref().map(Matrix::nrows)
    }

    pub(super) fn sampling(&self) -> Sampling {
        Sampling::new(self.counts(), self.dtheta)
    }

    /// A unit's slope in units of its noise.
    pub(super) fn z(&self, unit: usize) -> f64 {
        if self.sd[unit] > 0.0 { self.slope[unit] / self.sd[unit] } else { 0.0 }
    }

    pub(super) fn dependent(&self, unit: usize) -> Error {
        Error::DependentUnit { unit: self.labels[unit].clone() }
    }

    pub(super) fn check_units(&self, units: &[usize]) -> Result<()> {
        let count = self.sd.len();
        require(!units.is_empty(), "the number of units", 0, "at least 1")?;
        match units.iter().find(|&&unit| unit >= count || self.sd[unit] == 0.0) {
            Some(&unit) if unit < count => Err(self.dependent(unit)),
            Some(unit) => require(false, "a unit", unit, format!("below {count}")),
            None => Ok(()),
        }
    }

    /// A Gaussian experiment of the same size with this covariance. Its slopes are shrunk by what noise
    /// added to them.
    pub(super) fn simulated(&self, rng: &mut impl rand::Rng) -> Result<Self> {
        let (all, classes) = stacked(&self.trials)?;
        let count = all.nrows();
        let sampling = self.sampling();
        let mixing = Matrix::from_fn(count, count, |_, _| {
            rand::RngExt::sample(rng, rand_distr::StandardNormal)
        })?;
        let noise = mixing.times(&all.residuals(&classes)?)?;
        let z: Vec<f64> = (0..self.sd.len())
            .filter(|&unit| self.sd[unit] > 0.0)
            .map(|unit| self.z(unit))
            .collect();
        let unbiased: f64 = z.iter().map(|z| sampling.correct(z * z, 1)).sum();
        let step = self.dtheta * (unbiased.max(0.0) / dot(&z, &z).max(f64::MIN_POSITIVE)).sqrt();
        let class = |class: usize, first: usize| {
            let entry = |trial, unit| {
                noise[(first + trial, unit)] / sampling.df.sqrt()
                    + class as f64 * step * self.slope[unit]
            };
            Matrix::from_fn(self.counts()[class], all.ncols(), entry)
        };
        Ok(Self {
            labels: self.labels.clone(),
            ..Self::new(&class(0, 0)?, &class(1, self.counts()[0])?, self.dtheta)?
        })
    }
}

/// Both stimuli's trials in one matrix, and each one's stimulus.
pub(super) fn stacked(trials: &[Matrix; 2]) -> Result<(Matrix, Vec<usize>)> {
    let classes = [vec![0; trials[0].nrows()], vec![1; trials[1].nrows()]].concat();
    let values = [trials[0].as_slice(), trials[1].as_slice()].concat();
    let all = Matrix::new(classes.len(), trials[0].ncols(), values)?;
    Ok((all, classes))
}

/// How finite trials distort the naive estimate.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sampling {
    /// ν, the covariance's degrees of freedom.
    pub(super) df: f64,
    /// γ, the variance of a slope in units of the noise variance.
    pub(super) gamma: f64,
}

impl Sampling {
    pub(super) fn new(counts: [usize; 2], dtheta: f64) -> Self {
        let [first, second] = counts.map(|count| count as f64);
        Self {
            df: first + second - 2.0,
            gamma: (first + second) / (first * second * dtheta * dtheta),
        }
    }

    /// Liu et al., Eq. 2: Î = Î_naive (ν − N − 1) / ν − N γ.
    pub(super) fn correct(&self, naive: f64, units: usize) -> f64 {
        naive * (self.df - units as f64 - 1.0) / self.df - units as f64 * self.gamma
    }
}
