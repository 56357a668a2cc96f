//! Leaves out the clusters and regions that a person or a classifier rejected, wherever that verdict is kept.

use neurogeom_core::{Row, Value};

use super::{ContinuousSpikes, Reader, Recording, Sessions, Traces};
use crate::error::{Error, Result};
use crate::loaded::Warnings;

/// Where phy's label is kept: by phy itself, and by SpikeInterface, NeuroConv and the Allen Institute.
const LABELS: [&str; 2] = ["group", "quality"];
/// Variables of imaged regions, with the value that rejects one: suite2p's, as it is and split in NWB; CaImAn's and
/// NeuroConv's; and the Allen Institute's.
const VERDICTS: [(&str, f64); 6] = [
    ("iscell", 0.0),
    ("iscell_0", 0.0),
    ("accepted", 0.0),
    ("is_accepted", 0.0),
    ("rejected", 1.0),
    ("valid_roi", 0.0),
];

fn is_noise(unit: Row<'_>) -> bool {
    let says_noise = |name| matches!(unit.get(name), Some(Value::Text(label)) if label.eq_ignore_ascii_case("noise"));
    LABELS.into_iter().any(says_noise) || unit.number("_phy_annotation") == Some(0.0)
}

/// The variable that rejects a region, if one does.
fn rejection(region: Row<'_>) -> Option<&'static str> {
    let rejects = |(name, value): &(&str, f64)| region.number(name) == Some(*value);
    VERDICTS.into_iter().find(rejects).map(|(name, _)| name.trim_end_matches("_0"))
}

impl Reader {
    pub(crate) fn without_noise(
        &self,
        spikes: ContinuousSpikes,
        warnings: &mut Warnings,
    ) -> Result<ContinuousSpikes> {
        let noise = spikes.units().rows().filter(|&unit| is_noise(unit)).count();
        if self.keep_noise || noise == 0 {
            return Ok(spikes);
        }
        if noise == spikes.trains().len() {
            return Err(Error::format(&self.path, "there are only noise clusters"));
        }
        warnings.add(&self.path, format!("left out {noise} cluster(s) labelled noise"));
        Ok(Sessions::from(spikes).filter_units(|unit| !is_noise(unit))?.sessions.remove(0))
    }

    pub(crate) fn cells_only(&self, traces: Traces, warnings: &mut Warnings) -> Result<Recording> {
        let rejections: Vec<&str> = traces.units().rows().filter_map(rejection).collect();
        if self.keep_noise || rejections.is_empty() {
            return Ok(Recording::Traces(traces.into()));
        }
        let finding =
            format!("{} region(s) that `{}` says are not cells", rejections.len(), rejections[0]);
        if rejections.len() == traces.values.len() {
            return Err(Error::format(&self.path, format!("there are only {finding}‹keep-noise›")));
        }
        warnings.add(&self.path, format!("left out {finding}"));
        Sessions::from(traces)
            .filter_units(|region| rejection(region).is_none())
            .map(Recording::Traces)
    }
}
