//! Which units are good enough to analyse.

use std::collections::BTreeMap;

use itertools::Itertools;
use neurogeom_core::{Population, ToMatrix, Window};
use neurogeom_stats::numerics::dot;
use neurogeom_stats::{Tail, classical::student_t};

use crate::error::{Error, Result, require};
use crate::special::{mean, variance};

/// The mean waveform's peak-to-trough amplitude over twice the standard deviation of the waveforms about it.
/// The paper calls a unit single above 2.5. `waveforms` is spikes × samples.
///
/// ```
/// let snr = neurogeom_info::units::waveform_snr(&[[-6.0, 3.0], [-4.0, 5.0], [-5.0, 4.0]])?;
/// assert!((snr - 4.5).abs() < 1e-12);
/// # Ok::<(), neurogeom_info::Error>(())
/// ```
///
/// # Errors
/// If the waveforms are not finite, have fewer than 2 spikes or samples, or are all the same.
pub fn waveform_snr(waveforms: &(impl ToMatrix + ?Sized)) -> Result<f64> {
    let waveforms = waveforms.to_matrix()?;
    let spikes = waveforms.nrows();
    let samples = waveforms.ncols();
    require(
        spikes.min(samples) >= 2,
        "the waveforms' shape",
        format!("{spikes} × {samples}"),
        "at least 2 × 2",
    )?;
    let average = waveforms.column_means();
    let noise = waveforms.centred();
    let (trough, peak) = average.as_slice().iter().minmax().into_option().unwrap_or((&0.0, &0.0));
    let sd = (dot(noise.as_slice(), noise.as_slice()) / ((spikes - 1) * samples) as f64).sqrt();
    require(sd > 0.0, "the waveforms' noise", sd, "positive")?;
    Ok((peak - trough) / (2.0 * sd))
}

/// The paper's criteria for including a unit: it is stable, active and driven by the stimulus.
#[derive(Debug, Clone, PartialEq)]
pub struct Inclusion {
    baseline: Window,
    stimulus: Window,
    clock: String,
    epoch: f64,
    limits: UnitQuality,
}

/// What [`Inclusion`] measures of one unit.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct UnitQuality {
    /// The mean rate during the stimulus, in spikes per second.
    pub rate: f64,
    /// The coefficient of variation of that rate across epochs of the session.
    pub instability: f64,
    /// The share of stimulus bins whose rate differs from the baseline's, by Student's t at p < 0.05.
    pub modulated: f64,
    /// Whether it meets all three criteria.
    pub included: bool,
}

impl Inclusion {
    /// The criteria for two windows of each trial. The trial variable `clock` gives each trial's time in the
    /// session, in seconds.
    pub fn new(baseline: Window, stimulus: Window, clock: impl Into<String>) -> Self {
        let limits = UnitQuality { rate: 1.0, instability: 1.0, modulated: 0.2, included: true };
        Self { baseline, stimulus, clock: clock.into(), epoch: 900.0, limits }
    }

    /// Sets the rate that a unit must exceed; by default 1 spike per second.
    #[must_use]
    pub fn min_rate(mut self, rate: f64) -> Self {
        self.limits.rate = rate;
        self
    }

    /// Sets the largest coefficient of variation, and the epochs' length; by default 1 and 900 s.
    #[must_use]
    pub fn stability(mut self, most: f64, epoch: f64) -> Self {
        (self.limits.instability, self.epoch) = (most, epoch);
        self
    }

    /// Sets the least share of modulated bins; by default 0.2.
    #[must_use]
    pub fn min_modulated(mut self, share: f64) -> Self {
        self.limits.modulated = share;
        self
    }

    /// Judges every unit of a population of binned spike counts.
    ///
    /// # Errors
    /// If the bins' times are unknown or do not make up the windows, the clock is unknown or not a number on
    /// every trial, or the epoch is not positive.
    pub fn run(&self, counts: &Population) -> Result<Vec<UnitQuality>> {
        require(self.epoch > 0.0, "the epoch", self.epoch, "positive")?;
        let rates_in = |windows: &[Window]| counts.rebin(windows)?.rates();
        let baseline = rates_in(&[self.baseline])?;
        let overall = rates_in(&[self.stimulus])?;
        let bins = counts
            .times()
            .into_iter()
            .flatten()
            .copied()
            .filter(|bin| self.stimulus.contains(bin.centre()))
            .collect_vec();
        let course = rates_in(&bins)?;
        let mut units = Vec::new();
        for (baseline, overall, course) in
            itertools::izip!(baseline.sessions(), overall.sessions(), course.sessions())
        {
            let clock: Option<Vec<f64>> =
                course.trials().column(&self.clock)?.iter().map(|time| time.as_number()).collect();
            let clock = clock.ok_or_else(|| {
                Error::InvalidData(format!(
                    "`{}` must be a time in seconds on every trial",
                    self.clock
                ))
            })?;
            let start = clock.iter().copied().fold(f64::MAX, f64::min);
            for unit in 0..course.unit_count() {
                let rates = overall.bins()[0].column(unit);
                let baseline = baseline.bins()[0].column(unit);
                let mut epochs = BTreeMap::<u64, Vec<f64>>::new();
                for (time, &rate) in clock.iter().zip(&rates) {
                    epochs.entry(((time - start) / self.epoch) as u64).or_default().push(rate);
                }
                let slow = epochs.values().map(|rates| mean(rates)).collect_vec();
                let differs = |bin: &&neurogeom_core::Matrix| {
                    let bin = bin.column(unit);
                    // Constant rates have no t, and differ if their values do.
                    student_t(&bin, &baseline, Tail::Both)
                        .map_or(bin[0] != baseline[0], |test| test.p() < 0.05)
                };
                let rate = mean(&rates);
                let instability = variance(&slow).sqrt() / mean(&slow).max(f64::MIN_POSITIVE);
                let modulated =
                    course.bins().iter().filter(differs).count() as f64 / bins.len() as f64;
                let included = rate > self.limits.rate
                    && instability <= self.limits.instability
                    && modulated >= self.limits.modulated;
                units.push(UnitQuality { rate, instability, modulated, included });
            }
        }
        Ok(units)
    }
}

/// One row, with a column per field. Collect the units' tables to get a row for each.
impl neurogeom_stats::ToTable for UnitQuality {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        neurogeom_stats::Tidy::new()
            .with_all("rate", self.rate)
            .with_all("instability", self.instability)
            .with_all("modulated", self.modulated)
            .with_all("included", self.included)
    }
}
