//! Firing rates, smoothing and z-scoring along the time axis.

use std::f64::consts::{SQRT_2, TAU};

use neurogeom_stats::parallel;

use crate::error::{Error, Result, check_positive};
use crate::numerics::{Scaler, axpy, dot};
use crate::{Matrix, Population, SpikeRecording, SpikeSession, Window};

/// Beyond this many standard deviations a Gaussian is below 2e-8 of its peak.
const REACH: f64 = 6.0;

impl SpikeRecording {
    /// Firing rates in spikes per second, smoothed with a Gaussian of standard deviation `sigma` and
    /// read at the centres of bins `step` apart.
    ///
    /// `observed` is the span in which spikes were recorded. Near its ends the kernel is rescaled to
    /// the part inside, so unobserved time does not count as silence. The kernel is symmetric, so a
    /// response appears up to about 2 `sigma` early.
    ///
    /// # Errors
    /// If `step` or `sigma` is not positive, or there are no bins or too many.
    pub fn smoothed_rates(&self, observed: Window, step: f64, sigma: f64) -> Result<Population> {
        check_positive("the kernel's width", sigma)?;
        let rates_in = |session: &SpikeSession, bin: &Window| {
            let centre = bin.centre();
            let mass_to = |edge: f64| 0.5 * libm::erf((edge - centre) / (sigma * SQRT_2));
            let area = sigma * TAU.sqrt() * (mass_to(observed.end()) - mass_to(observed.start()));
            let start = observed.start().max(centre - REACH * sigma);
            let end = observed.end().min(centre + REACH * sigma);
            Matrix::build(session.trial_count(), session.unit_count(), |trial, unit| {
                let train = session.train(trial, unit);
                let near = train[train.partition_point(|&time| time < start)..]
                    .iter()
                    .take_while(|&&time| time < end);
                near.fold(0.0, |sum, time| sum + (-0.5 * ((time - centre) / sigma).powi(2)).exp())
                    / area
            })
        };
        let bins = observed.bins(step, step)?;
        self.measure(&bins, |session| parallel::map(&bins, |bin| rates_in(session, bin)))
    }
}

impl Population {
    /// Counts divided by their bins' durations.
    ///
    /// # Errors
    /// If the bins' times are unknown.
    pub fn rates(&self) -> Result<Self> {
        let times = self.known_times()?;
        let per_second = |(bin, time): (&Matrix, &Window)| {
            Matrix::from_fn(bin.nrows(), bin.ncols(), |t, u| bin[(t, u)] / time.duration())
        };
        self.map_activity(|_, session| session.bins().iter().zip(times).map(per_second).collect())
    }

    /// In each bin, the mean over single trials of ‖activity‖ / √units: the metabolic cost that Stroud et al.
    /// (2025) measure. It includes the noise, which [`Psth::rate_magnitude`](super::Psth::rate_magnitude)
    /// averages away. Separate sessions count by their numbers of units.
    ///
    /// ```
    /// use neurogeom_core::{Population, Table};
    ///
    /// let opposite = Population::new(&[[3.0, 3.0], [-3.0, -3.0]], Table::new())?;
    /// assert_eq!(opposite.rate_magnitude(), [3.0]);
    /// # Ok::<(), neurogeom_core::Error>(())
    /// ```
    pub fn rate_magnitude(&self) -> Vec<f64> {
        let mut magnitudes = vec![0.0; self.bin_count()];
        for session in self.sessions() {
            let units = session.unit_count() as f64;
            let share = units / self.unit_count() as f64 / session.trial_count() as f64;
            for (magnitude, bin) in magnitudes.iter_mut().zip(session.bins()) {
                *magnitude +=
                    share * bin.rows().map(|trial| (dot(trial, trial) / units).sqrt()).sum::<f64>();
            }
        }
        magnitudes
    }

    /// Each bin replaced by the Gaussian-weighted mean of the bins around it, with `sigma` in seconds.
    ///
    /// # Errors
    /// If `sigma` is not positive or the bins' times are unknown.
    pub fn smooth(&self, sigma: f64) -> Result<Self> {
        check_positive("the kernel's width", sigma)?;
        let centres: Vec<f64> = self.known_times()?.iter().map(Window::centre).collect();
        self.map_activity(|_, session| {
            let smoothed = |centre: &f64| {
                let distances =
                    centres.iter().map(|other| (other - centre) / sigma).zip(session.bins());
                let near: Vec<_> = distances
                    .filter(|(z, _)| z.abs() < REACH)
                    .map(|(z, bin)| ((-0.5 * z * z).exp(), bin))
                    .collect();
                let total: f64 = near.iter().map(|(weight, _)| weight).sum();
                let mut mean = Matrix::zeros(session.trial_count(), session.unit_count());
                for (weight, bin) in near.iter() {
                    axpy(mean.as_mut_slice(), weight / total, bin.as_slice());
                }
                mean
            };
            Ok(centres.iter().map(smoothed).collect())
        })
    }

    /// Each unit z-scored over all its trials and bins together, so that all bins and conditions
    /// share one coordinate system. Constant units become 0.
    ///
    /// Decoding analyses do not need this: they z-score on their training trials.
    #[must_use]
    pub fn z_scored(&self) -> Self {
        let sessions = self.sessions().iter().map(|session| {
            let scaler = Scaler::fit(&Matrix::stack(session.bins()));
            session.holding(session.bins().iter().map(|bin| scaler.apply(bin.clone())).collect())
        });
        self.holding(sessions.collect())
    }

    pub(crate) fn known_times(&self) -> Result<&[Window]> {
        self.times().ok_or_else(|| {
            Error::InvalidData("the times of the bins are unknown, so give them first".into())
        })
    }
}
