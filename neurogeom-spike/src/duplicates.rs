//! Finding units that are one neuron sorted twice.

use std::collections::BTreeMap;
use std::fmt;

use neurogeom_core::{SpikeRecording, SpikeSession};
use neurogeom_stats::{Tidy, ToTable};

use crate::error::{Error, Result};

/// The shares of coincident spikes from which a pair is suspect, and a duplicate.
const SUSPECT: f64 = 0.01;
const DUPLICATE: f64 = 0.1;

/// Screens the units of each session for pairs that fire at the same instants (Bernardi et al., Methods M2).
///
/// A pair's score is the share of the sparser unit's spikes that the other matches within the tolerance. From 10%
/// the two count as one neuron, and from 1% they are suspect. A duplicate doubles that neuron's weight in every
/// analysis, and fakes a noise correlation.
///
/// ```
/// use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table};
/// use neurogeom_spike::DuplicateScreen;
///
/// // Unit 1 repeats two of unit 0's spikes, and unit 2 has its own.
/// let spikes = [(0, 0.1), (0, 0.4), (0, 0.7), (1, 0.10005), (1, 0.7), (2, 0.25)];
/// let spikes = spikes.map(|(unit, time)| Spike { trial: 0, unit, time });
/// let recording = SpikeRecording::from(SpikeSession::new(&spikes, 3, Table::new().with("trial", [0])?)?);
/// assert_eq!(DuplicateScreen::new().run(&recording)?.to_drop(), [1]);
/// # Ok::<(), neurogeom_spike::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct DuplicateScreen {
    tolerance: f64,
    within: Option<String>,
}

impl Default for DuplicateScreen {
    fn default() -> Self {
        Self::new()
    }
}

impl DuplicateScreen {
    /// The paper's screen: spikes coincide within ±0.1 ms, its bin of 0.2 ms.
    pub fn new() -> Self {
        Self { tolerance: 1e-4, within: None }
    }

    /// Sets how far apart two spikes may be and still coincide, in seconds.
    #[must_use]
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Compares only units that share a value of this unit variable, such as their area or probe.
    #[must_use]
    pub fn within(self, variable: impl Into<String>) -> Self {
        Self { within: Some(variable.into()), ..self }
    }

    /// Finds the suspect pairs. Spike times must be finer than the tolerance: times rounded to 1 ms coincide
    /// five times too often.
    ///
    /// # Errors
    /// If the tolerance is not from 0 to 0.1 s, or the unit variable is unknown.
    pub fn run(&self, recording: &SpikeRecording) -> Result<DuplicateReport> {
        if !(0.0..=0.1).contains(&self.tolerance) {
            return Err(Error::option("the tolerance", self.tolerance, "from 0 to 0.1 s"));
        }
        let mut pairs = Vec::new();
        let mut first_unit = 0;
        for session in recording.sessions() {
            let groups =
                self.within.as_ref().map(|name| session.units().column(name)).transpose()?;
            let spike_counts = spike_counts(session);
            for ((sparse, dense), matched) in self.coincidences(session, &spike_counts) {
                let share = matched as f64 / spike_counts[sparse] as f64;
                if share >= SUSPECT && groups.is_none_or(|groups| groups[sparse] == groups[dense]) {
                    let sparse = first_unit + sparse;
                    let dense = first_unit + dense;
                    pairs.push(CoincidentPair { sparse, dense, matched, share });
                }
            }
            first_unit += session.unit_count();
        }
        pairs.sort_by(|a, b| b.share.total_cmp(&a.share));
        Ok(DuplicateReport { pairs })
    }

    /// For each sparser and denser unit, the number of the former's spikes that the latter matches.
    fn coincidences(
        &self,
        session: &SpikeSession,
        spike_counts: &[usize],
    ) -> BTreeMap<(usize, usize), usize> {
        // Of two units with equally many spikes, the later counts as the sparser.
        let density = |unit: usize| (spike_counts[unit], std::cmp::Reverse(unit));
        let mut counts = BTreeMap::new();
        for trial in 0..session.trial_count() {
            let mut spikes = Vec::new();
            for unit in 0..session.unit_count() {
                spikes.extend(session.train(trial, unit).iter().map(|&time| (time, unit)));
            }
            spikes.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut first_near = 0;
            for &(time, unit) in &spikes {
                while spikes[first_near].0 < time - self.tolerance {
                    first_near += 1;
                }
                let near =
                    spikes[first_near..].iter().take_while(|own| own.0 <= time + self.tolerance);
                let mut denser: Vec<usize> =
                    near.map(|own| own.1).filter(|&other| density(other) > density(unit)).collect();
                denser.sort_unstable();
                denser.dedup();
                for other in denser {
                    *counts.entry((unit, other)).or_insert(0) += 1;
                }
            }
        }
        counts
    }
}

fn spike_counts(session: &SpikeSession) -> Vec<usize> {
    let of_unit =
        |unit| (0..session.trial_count()).map(|trial| session.train(trial, unit).len()).sum();
    (0..session.unit_count()).map(of_unit).collect()
}

/// Two units that fire together. Units are numbered through all sessions.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CoincidentPair {
    /// The unit with fewer spikes.
    pub sparse: usize,
    /// The other.
    pub dense: usize,
    /// The number of the sparser unit's spikes that the other matches. One or two can be chance.
    pub matched: usize,
    /// Their share of its spikes. Chance gives twice the tolerance times the denser unit's rate: 1% at 50 Hz.
    pub share: f64,
}

/// The result of [`DuplicateScreen::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct DuplicateReport {
    pairs: Vec<CoincidentPair>,
}

impl DuplicateReport {
    /// The pairs that share at least 1% of their spikes, from the largest share.
    pub fn pairs(&self) -> &[CoincidentPair] {
        &self.pairs
    }

    /// The sparser unit of each pair that shares at least 10%, in order.
    pub fn to_drop(&self) -> Vec<usize> {
        let duplicates = self.pairs.iter().filter(|pair| pair.share >= DUPLICATE);
        let mut units: Vec<usize> = duplicates.map(|pair| pair.sparse).collect();
        units.sort_unstable();
        units.dedup();
        units
    }
}

impl fmt::Display for DuplicateReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} pair(s) of units share at least 1% of their spikes", self.pairs.len())?;
        for CoincidentPair { sparse, dense, matched, share } in &self.pairs {
            let verdict = if *share >= DUPLICATE { "duplicate" } else { "suspect" };
            let percent = 100.0 * share;
            write!(f, "\n{sparse} in {dense}: {matched} spike(s), {percent:.1}%, {verdict}")?;
        }
        Ok(())
    }
}

/// A row per pair: the `sparse` and the `dense` unit, the spikes `matched`, and their `share`.
impl ToTable for DuplicateReport {
    fn to_table(&self) -> Tidy {
        Tidy::new()
            .with("sparse", self.pairs.iter().map(|pair| pair.sparse))
            .with("dense", self.pairs.iter().map(|pair| pair.dense))
            .with("matched", self.pairs.iter().map(|pair| pair.matched))
            .with("share", self.pairs.iter().map(|pair| pair.share))
    }
}
