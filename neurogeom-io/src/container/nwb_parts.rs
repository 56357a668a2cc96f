//! What is taken from an NWB file.

use neurogeom_core::Table;

use crate::array::Array;

/// How the problem of a valid file without neural data begins.
pub(crate) const NO_ACTIVITY: &str = "the file holds no sorted spikes and no imaging series";

/// Which of a file's parts to read.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "hdf5"), allow(dead_code, reason = "only the NWB reader looks at it"))]
pub(crate) struct Wanted<'a> {
    /// A table of events or of units, or an imaging series.
    pub(crate) part: Option<&'a str>,
    /// An imaging series.
    pub(crate) signal: Option<&'a str>,
    pub(crate) with_trials: bool,
}

pub(crate) struct NwbRecording {
    /// One, or one for each plane.
    pub(crate) sources: Vec<NwbSource>,
    pub(crate) trials: Table,
    /// The periods that the file says not to analyse.
    pub(crate) invalid: Vec<(f64, f64)>,
}

pub(crate) struct NwbSource {
    pub(crate) name: String,
    pub(crate) activity: NwbActivity,
    pub(crate) units: Table,
}

#[cfg_attr(not(feature = "hdf5"), allow(dead_code, reason = "only the NWB reader makes it"))]
pub(crate) enum NwbActivity {
    Spikes {
        trains: Vec<Vec<f64>>,
        /// For each unit, the starts and ends of its observation intervals in turn.
        observed: Option<Vec<Vec<f64>>>,
    },
    Traces {
        /// Units × frames.
        values: Array,
        times: Vec<f64>,
    },
}
