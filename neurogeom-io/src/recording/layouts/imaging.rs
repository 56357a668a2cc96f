//! Traces from any array of units × frames.

use std::path::Path;

use crate::error::{Error, Result};
use crate::loaded::Warnings;
use crate::recording::sessions::Tables;
use crate::recording::{Axis, Reader, Recording, Traces};
use crate::{Array, array_file};

impl Reader {
    /// The frames' times by the reader's options, if they say.
    pub(crate) fn frame_times_for(
        &self,
        frames: usize,
        warnings: &mut Warnings,
    ) -> Result<Option<Vec<f64>>> {
        if let Some(path) = &self.frame_times {
            let times = match &self.given_times {
                Some(times) => times.clone(),
                None => array_file::read(path, self.limits, &mut Warnings::default())?.values,
            };
            warnings.extend(path, self.clock.doubt(times.iter().copied(), 1e5));
            return Ok(Some(
                times.into_iter().map(|time| time / self.clock.events_per_second()).collect(),
            ));
        }
        let rate = self.frame_rate.or(self.clock.sample_rate);
        Ok(rate.map(|rate| (0..frames).map(|frame| frame as f64 / rate).collect()))
    }

    /// An array of units × frames, or of frames × units if the axes say so.
    pub(crate) fn traces(
        &self,
        path: &Path,
        mut array: Array,
        tables: Tables,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        if array.shape.len() == 1 {
            array.shape.insert(0, 1);
        }
        let array = match (&self.axes[..], &array.shape[..]) {
            ([], &[units, frames]) if units > frames => {
                let problem = format!(
                    "the array has more rows ({units}) than columns ({frames}); name its axes‹axes›, \
                     as `time,units` or `units,time`"
                );
                return Err(Error::format(path, problem));
            }
            ([] | [Axis::Units, Axis::Time], [_, _]) => array,
            ([Axis::Time, Axis::Units], [_, _]) => array.permuted(&[1, 0]),
            _ => {
                return Err(Error::format(
                    path,
                    "with frame times, an array has two axes: `units,time` or `time,units`",
                ));
            }
        };
        let times = self
            .frame_times_for(if array.values.is_empty() { 0 } else { array.shape[1] }, warnings)?;
        Ok(Recording::Traces(Traces::new(path, array, times, tables, self.clock)?.into()))
    }

    /// The frames' times by the reader's options, or else by the rate that the file states as `name`.
    pub(crate) fn frame_times_or(
        &self,
        rate: Option<f64>,
        name: &str,
        frames: usize,
        warnings: &mut Warnings,
    ) -> Result<Option<Vec<f64>>> {
        let given = self.frame_times_for(frames, warnings)?;
        let (None, Some(rate)) = (&given, rate.filter(|rate| *rate > 0.0 && rate.is_finite()))
        else {
            return Ok(given);
        };
        warnings.add(
            &self.path,
            format!(
                "took the frame rate‹frame-rate› from `{name}`: {rate} Hz, with the \
         first frame at 0 s"
            ),
        );
        Ok(Some((0..frames).map(|frame| frame as f64 / rate).collect()))
    }
}
