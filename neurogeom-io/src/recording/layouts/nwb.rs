//! A recording from an NWB file.

use crate::container::nwb;
use crate::container::nwb_parts::{NwbActivity, NwbRecording, Wanted};
use crate::error::Result;
use crate::loaded::Warnings;
use crate::recording::join::UnitIds;
use crate::recording::sessions::Tables;
use crate::recording::{ContinuousSpikes, Reader, Recording, Traces};
use crate::source::Source;

impl Reader {
    pub(crate) fn read_nwb(&self, source: &Source, warnings: &mut Warnings) -> Result<Recording> {
        let path = &source.file;
        let wanted = Wanted {
            part: source.part.as_deref(),
            signal: self.signal.as_deref(),
            with_trials: self.trials.is_none(),
        };
        let (NwbRecording { activity, units, trials, invalid }, said) =
            source.parse(|| nwb::recording(path, wanted, self.limits))?;
        warnings.extend(path, said);
        let tables = self.with_given(Tables { trials, units }, UnitIds::OfFile, None, warnings)?;
        let per_second = self.clock.events_per_second();
        let invalid = invalid
            .into_iter()
            .map(|(start, end)| (start / per_second, end / per_second))
            .collect();
        match activity {
            NwbActivity::Spikes { trains, observed } => {
                let spikes = ContinuousSpikes::new(path, trains, tables, self.clock, warnings)?;
                Ok(Recording::Continuous(spikes.observed_during(observed).invalid_during(invalid)))
            }
            NwbActivity::Traces { values, times } => {
                let own = times.into_iter().map(|time| time / per_second).collect();
                let times = self.frame_times_for(values.shape[1], warnings)?.unwrap_or(own);
                let mut traces = Traces::new(path, values, Some(times), tables, self.clock)?;
                traces.invalid = invalid;
                self.cells_only(traces, warnings)
            }
        }
    }
}
