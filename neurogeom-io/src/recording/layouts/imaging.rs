//! Traces from suite2p's folders, and from any array of units × frames.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use crate::container::npy;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::folder::Folder;
use crate::recording::join::UnitIds;
use crate::recording::sessions::Tables;
use crate::recording::{Axis, Reader, Recording, Sessions, Traces};
use crate::{Array, array_file};

/// suite2p's default for the share of the surrounding neuropil's light that a region also catches.
const NEUROPIL_SHARE: f64 = 0.7;

/// The folders of suite2p's planes, with their numbers: `folder` itself, or `plane0` and so on, in it or in
/// its `suite2p`.
pub(super) fn planes(folder: &Folder<'_>) -> Result<Vec<(usize, PathBuf)>> {
    if folder.file("iscell.npy").is_some() {
        return Ok(vec![(0, folder.path.into())]);
    }
    let inner =
        folder.file("suite2p").filter(|path| path.is_dir()).map(Folder::list).transpose()?;
    let number = |path: &Path| path.file_name()?.to_str()?.strip_prefix("plane")?.parse().ok();
    let numbered = inner
        .as_ref()
        .unwrap_or(folder)
        .subfolders()
        .filter_map(|path| Some((number(path)?, path.to_owned())));
    Ok(numbered.filter(|(_, path)| path.join("iscell.npy").is_file()).sorted().collect())
}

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

    pub(crate) fn read_suite2p(
        &self,
        folder: &Folder<'_>,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let planes = planes(folder)?;
        let mut traces = Vec::new();
        let mut columns: [Vec<Value>; 4] = Default::default();
        for (plane, path) in &planes {
            let signal = self.suite2p_signal(path)?;
            let classes = npy::read(&path.join("iscell.npy"), self.limits)?;
            let (&[regions, frames @ (1..)], &[classified, 2]) =
                (&signal.shape[..], &classes.shape[..])
            else {
                return Err(Error::format(
                    path,
                    "suite2p's traces must be regions × frames, and iscell.npy regions × 2",
                ));
            };
            if regions != classified {
                return Err(Error::format(
                    path,
                    format!("there are {regions} traces, but iscell.npy has {classified} rows"),
                ));
            }
            traces.extend(signal.values.chunks(frames).map(<[f64]>::to_vec));
            for (region, class) in classes.values.chunks(2).enumerate() {
                for (column, value) in
                    columns.iter_mut().zip([region as f64, *plane as f64, class[0], class[1]])
                {
                    column.push(value.into());
                }
            }
        }
        if self.signal.is_none() {
            warnings.add(
                &self.path,
                "read the deconvolved traces, `spks`; the signal may‹signal› also \
             be `F`, `Fneu` or `corrected`",
            );
        }
        // The last sweep through the planes is often incomplete.
        let frames = traces.iter().map(Vec::len).min().unwrap_or(0);
        if traces.iter().any(|trace| trace.len() > frames + 1) {
            return Err(Error::format(
                &self.path,
                "the planes differ in their numbers of frames; read one at a time",
            ));
        }
        let values = traces.iter().flat_map(|trace| &trace[..frames]).copied().collect();
        let values = Array { shape: vec![traces.len(), frames], values };
        let mut units = Table::new();
        for (name, column) in
            ["unit", "plane", "iscell", "cell_probability"].into_iter().zip(columns)
        {
            units = units.with(name, column).in_file(&self.path)?;
        }
        let tables = self.with_given(
            Tables { trials: Table::new(), units },
            UnitIds::Clusters,
            Some(folder),
            warnings,
        )?;
        let times = self.frame_times_for(frames, warnings)?;
        self.cells_only(Traces::new(&self.path, values, times, tables, self.clock)?, warnings)
    }

    fn suite2p_signal(&self, plane: &Path) -> Result<Array> {
        let read = |name: &str| npy::read(&plane.join(name).with_extension("npy"), self.limits);
        match self.signal.as_deref().unwrap_or("spks") {
            name @ ("spks" | "F" | "Fneu" | "F_chan2" | "Fneu_chan2") => read(name),
            "corrected" => {
                let mut own = read("F")?;
                let neuropil = read("Fneu")?;
                if own.shape != neuropil.shape {
                    return Err(Error::format(plane, "F.npy and Fneu.npy differ in shape"));
                }
                for (value, surround) in own.values.iter_mut().zip(neuropil.values) {
                    *value -= NEUROPIL_SHARE * surround;
                }
                Ok(own)
            }
            other => Err(Error::format(
                plane,
                format!("suite2p has no signal `{other}`; use `spks`, `F`, `Fneu` or `corrected`"),
            )),
        }
    }

    /// Leaves out the regions that suite2p does not class as cells. In NWB its two columns are split.
    pub(crate) fn cells_only(&self, traces: Traces, warnings: &mut Warnings) -> Result<Recording> {
        let is_cell = |unit: neurogeom_core::Row<'_>| {
            unit.number("iscell").or(unit.number("iscell_0")) != Some(0.0)
        };
        let others = traces.units().rows().filter(|&unit| !is_cell(unit)).count();
        let sessions = Sessions::from(traces);
        if self.keep_noise || others == 0 {
            return Ok(Recording::Traces(sessions));
        }
        warnings.add(
            &self.path,
            format!("left out {others} region(s) that `iscell` says are not cells"),
        );
        sessions.filter_units(is_cell).map(Recording::Traces)
    }
}
