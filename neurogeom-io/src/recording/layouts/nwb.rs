//! A recording from an NWB file.

use neurogeom_core::Table;

use super::simultaneous::as_one_session;
use crate::container::nwb;
use crate::container::nwb_parts::{NwbActivity, NwbRecording, NwbSource, Wanted};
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
        let (NwbRecording { sources, trials, invalid }, said) =
            source.parse(|| nwb::recording(path, wanted, self.limits))?;
        warnings.extend(path, said);
        let per_second = self.clock.events_per_second();
        let invalid: Vec<_> = invalid
            .into_iter()
            .map(|(start, end)| (start / per_second, end / per_second))
            .collect();
        let mut planes = Vec::new();
        for NwbSource { name, activity, units } in sources {
            match activity {
                NwbActivity::Spikes { trains, observed } => {
                    let tables =
                        self.with_given(Tables { trials, units }, UnitIds::OfFile, None, warnings)?;
                    let spikes = ContinuousSpikes::new(path, trains, tables, self.clock, warnings)?;
                    let spikes = spikes.observed_during(observed).invalid_during(invalid);
                    return self.without_noise(spikes, warnings).map(Recording::Continuous);
                }
                NwbActivity::Traces { values, times } => {
                    let own = times.into_iter().map(|time| time / per_second).collect();
                    let times = self.frame_times_for(values.shape[1], warnings)?.unwrap_or(own);
                    let traces = Traces::new(
                        path,
                        values,
                        Some(times),
                        Tables { trials: Table::new(), units },
                        self.clock,
                    )?;
                    planes.push((name, Recording::Traces(traces.into())));
                }
            }
        }
        let whole =
            if planes.len() == 1 { planes.remove(0).1 } else { as_one_session(path, planes)? };
        let Recording::Traces(mut sessions) = whole else { return Ok(whole) };
        let mut traces = sessions.sessions.remove(0);
        traces.tables =
            self.with_given(Tables { trials, ..traces.tables }, UnitIds::OfFile, None, warnings)?;
        traces.invalid = invalid;
        self.cells_only(traces, warnings)
    }
}
