//! One shard's draws, and the checks that a set of shards makes one run.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use super::Fingerprint;
use crate::error::{Error, Result, check_finite};

/// The formats share one layout. The number tells which release's methods made the draws.
const FORMAT: u32 = 3;
const MOST_SHARDS: usize = 100_000;

/// The draws that one [`Sharding::part`](super::Sharding::part) computed.
///
/// With the feature `serde` it can be saved and loaded. The format must keep numbers exactly, as `serde_json` does
/// with its feature `float_roundtrip`; a checksum tells if it has not.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Shard {
    format: u32,
    number: usize,
    count: usize,
    options: String,
    pub(super) stages: Vec<Stage>,
    /// The checksum of the result that it stands for.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    result: Option<String>,
}

/// One resampling.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Stage {
    fingerprint: String,
    checksum: String,
    values: Vec<f64>,
}

fn checksum(values: &[f64]) -> String {
    Fingerprint::new().numbers(values).digest()
}

impl Stage {
    pub(super) fn new(fingerprint: &Fingerprint, values: Vec<f64>) -> Result<Self> {
        check_finite("the shard", &values)?;
        Ok(Self { fingerprint: fingerprint.digest(), checksum: checksum(&values), values })
    }
}

/// Each range has at least two draws if there are as many, so that a part's own result has a variance.
fn ranges(shards: usize, draws: usize) -> usize {
    (draws / 2).clamp(1, shards)
}

impl Shard {
    pub(super) fn new(number: usize, count: usize, options: String) -> Result<Self> {
        let shard =
            Self { format: FORMAT, number, count, options, stages: Vec::new(), result: None };
        if !shard.is_numbered() {
            return Err(Error::option(
                "the shard",
                format!("{number}/{count}"),
                format!("K/N with 1 <= K <= N <= {MOST_SHARDS}"),
            ));
        }
        Ok(shard)
    }

    /// Which shard this is, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The number of shards in the run.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The format that it was saved in: 1 by release 0.1.0, 2 by 0.1.1, and 3 since.
    pub fn format(&self) -> u32 {
        self.format
    }

    /// The description of the run's options.
    pub fn options(&self) -> &str {
        &self.options
    }

    /// Whether two shards have the same format, options, data and number of parts.
    pub fn is_of_same_run(&self, other: &Self) -> bool {
        self.run() == other.run()
    }

    /// The shard without its draws, for a file that holds them in a `result` of its own. It still tells which run
    /// and which data it belongs to, and whether the result is [intact](Self::vouches_for).
    #[must_use]
    pub fn standing_for(mut self, result: &str) -> Self {
        self.stages.truncate(1);
        for stage in &mut self.stages {
            stage.values.clear();
            stage.checksum = checksum(&[]);
        }
        Self { result: Some(Fingerprint::new().text(result).digest()), ..self }
    }

    /// Whether it [stands for](Self::standing_for) exactly this result.
    pub fn vouches_for(&self, result: &str) -> bool {
        self.result == Some(Fingerprint::new().text(result).digest())
    }

    pub(super) fn is_spare(&self, draws: usize) -> bool {
        self.number > ranges(self.count, draws)
    }

    /// With more shards than ranges, the spare ones repeat the first ones' work.
    pub(super) fn range(&self, draws: usize) -> Range<usize> {
        let ranges = ranges(self.count, draws);
        let edge = |range: usize| (draws as u128 * range as u128 / ranges as u128) as usize;
        let own = (self.number - 1) % ranges;
        edge(own)..edge(own + 1)
    }

    fn is_numbered(&self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= MOST_SHARDS
    }

    /// What all the shards of one run have in common.
    fn run(&self) -> (u32, usize, &str, Vec<&str>) {
        let fingerprints = self.stages.iter().map(|stage| &*stage.fingerprint).collect();
        (self.format, self.count, &self.options, fingerprints)
    }

    /// Why this shard does not belong with `usual`.
    fn fault(&self, usual: &Self, options: &str) -> Option<&'static str> {
        if self.format != usual.format {
            Some("saved by another release")
        } else if self.count != usual.count {
            Some("split into another number of shards")
        } else if self.options != options {
            Some("run with other options")
        } else if self.run() != usual.run() {
            Some("run on other data or with another seed")
        } else {
            self.stages
                .iter()
                .any(|stage| stage.checksum != checksum(&stage.values))
                .then_some("damaged")
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "shard {} of {}", self.number, self.count)
    }
}

/// The shards in order, if they are exactly those of one run.
pub(super) fn complete_set(mut shards: Vec<Shard>, options: &str) -> Result<Vec<Shard>> {
    let refusal = |problem: String| Error::Merge { problem, rerun: Vec::new() };
    let is_readable = |shard: &Shard| (1..=FORMAT).contains(&shard.format) && shard.is_numbered();
    if let Some(odd) = shards.iter().find(|shard| !is_readable(shard)) {
        return Err(refusal(format!(
            "{odd} is damaged, or its format {} is newer than this release",
            odd.format
        )));
    }
    shards.sort_by_key(Shard::number);
    let mut runs = BTreeMap::<_, Vec<&Shard>>::new();
    for shard in shards.iter() {
        runs.entry(shard.run()).or_default().push(shard);
    }
    let largest = runs
        .values()
        .max_by_key(|run| (run[0].options == options, run.len(), std::cmp::Reverse(run[0].number)));
    let usual = largest.ok_or_else(|| refusal("there are no shards".into()))?[0];

    let (mut faults, mut sound, mut given) =
        (BTreeMap::<_, Vec<usize>>::new(), vec![false; usual.count], vec![false; usual.count]);
    for shard in &shards {
        let repeated = || {
            std::mem::replace(&mut sound[shard.number - 1], true).then_some("given more than once")
        };
        if let Some(fault) = shard.fault(usual, options).or_else(repeated) {
            faults.entry(fault).or_default().push(shard.number);
        }
        if let Some(given) = given.get_mut(shard.number - 1) {
            *given = true;
        }
    }
    let lacking =
        |flags: &[bool]| (1..=usual.count).filter(|number| !flags[number - 1]).collect::<Vec<_>>();
    faults.insert("missing", lacking(&given));
    faults.retain(|_, numbers| !numbers.is_empty());
    if faults.is_empty() {
        return Ok(shards);
    }
    let rerun = lacking(&sound);
    let faults =
        faults.iter().map(|(fault, numbers)| format!("shard(s) {} {fault}", spans(numbers)));
    let advice = if rerun.is_empty() {
        "Leave out the extra files".into()
    } else {
        format!("Rerun {} of {}", spans(&rerun), usual.count)
    };
    Err(Error::Merge {
        problem: format!("{}. {advice}", faults.collect::<Vec<_>>().join("; ")),
        rerun,
    })
}

/// Sorted numbers as Slurm's `--array` takes them, such as `2,5-7`.
fn spans(numbers: &[usize]) -> String {
    let span = |run: &[usize]| match (run[0], run[run.len() - 1]) {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}-{last}"),
    };
    numbers.chunk_by(|a, b| a + 1 >= *b).map(span).collect::<Vec<_>>().join(",")
}

/// Removes the next stage from a complete set of shards, and returns each range's values.
pub(super) fn take_stage(
    shards: &mut [Shard],
    draws: usize,
    fingerprint: &Fingerprint,
) -> Result<Vec<Vec<f64>>> {
    let Some(next) = shards[0].stages.first() else {
        let problem = "the shards' draws are used up; run the analyses that the parts ran, once for each merge";
        return Err(Error::Merge { problem: problem.into(), rerun: Vec::new() });
    };
    if next.fingerprint != fingerprint.digest() {
        let problem = "the shards were run on other data or options than these. Restore those, or rerun every shard";
        return Err(Error::Merge { problem: problem.into(), rerun: (1..=shards.len()).collect() });
    }
    let mut values: Vec<Vec<f64>> =
        shards.iter_mut().map(|shard| shard.stages.remove(0).values).collect();
    values.truncate(ranges(shards.len(), draws));
    Ok(values)
}
