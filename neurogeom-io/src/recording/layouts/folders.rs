//! Tells what kind of recording a folder holds.

use std::path::{Path, PathBuf};

use neurogeom_core::{Value, Window};

use super::{alf, spikeinterface, spikes, suite2p};
use crate::container::npy;
use crate::error::{Error, InFile, Result};
use crate::export::{SESSION_FOLDERS, TIME_BINS};
use crate::loaded::Warnings;
use crate::recording::folder::Folder;
use crate::recording::{Reader, Recording};
use crate::table::{self, TextTable};

/// How far below a folder its sessions are looked for. DANDI keeps a folder per subject.
const DEEPEST_SESSION: usize = 3;

enum Layout {
    Kilosort,
    Suite2p,
    Alf,
    /// With the folder of the sorting itself.
    SpikeInterface(PathBuf),
    /// A trial table, with a table of spikes or an array.
    Tables,
}

fn layout_of(folder: &Folder<'_>) -> Result<Option<Layout>> {
    let has_own_activity = folder.table("spikes")?.is_some();
    Ok(if folder.file("spike_times.npy").is_some() {
        Some(Layout::Kilosort)
    } else if let Some(sorting) = spikeinterface::sorting_folder(folder) {
        Some(Layout::SpikeInterface(sorting))
    } else if !has_own_activity && !suite2p::planes(folder)?.is_empty() {
        Some(Layout::Suite2p)
    } else if alf::is_session(folder)? {
        Some(Layout::Alf)
    } else if has_own_activity
        || folder.table("trials")?.is_some()
        || folder.with_endings(&[".npy"]).next().is_some()
    {
        Some(Layout::Tables)
    } else {
        None
    })
}

/// The NWB files and the recordings' folders below `folder`; or else its MATLAB files, or else its tables.
fn sessions_in(folder: &Folder<'_>, depth: usize) -> Result<Vec<PathBuf>> {
    let files =
        |endings: &[&str]| folder.with_endings(endings).map(Path::to_owned).collect::<Vec<_>>();
    let mut found = files(&[".nwb"]);
    for path in folder.subfolders() {
        let inner = Folder::list(path)?;
        if layout_of(&inner)?.is_some() {
            found.push(path.into());
        } else if depth + 1 < DEEPEST_SESSION {
            found.extend(sessions_in(&inner, depth + 1)?);
        }
    }
    for endings in [&[".mat"][..], &[".set"], &[".csv", ".csv.gz"]] {
        if found.is_empty() && depth == 0 {
            found = files(endings);
        }
    }
    Ok(found)
}

impl Reader {
    pub(crate) fn read_folder(&self, warnings: &mut Warnings) -> Result<Recording> {
        let folder = Folder::list(&self.path)?;
        if [".zgroup", ".zarray", "zarr.json"].iter().any(|mark| self.path.join(mark).is_file()) {
            let problem = "this is a Zarr store, which is not read; export NWB to HDF5 with pynwb, save a sorting with \
                           `format=\"numpy_folder\"`, or pass its arrays to neurogeom in Python";
            return Err(Error::format(&self.path, problem));
        }
        if let Some(list) = folder.table(SESSION_FOLDERS)? {
            let listed = table::variables(list, self.limits, warnings)?;
            let texts = |name| {
                listed.column(name).map(|all| all.iter().map(Value::to_string)).in_file(list)
            };
            let folders: Vec<PathBuf> = texts("folder")?.map(|name| self.path.join(name)).collect();
            if folders.iter().any(|inner| {
                inner.parent() != Some(&self.path)
                    || inner.file_name().is_none()
                    || inner.is_symlink()
            }) {
                return Err(Error::format(
                    list,
                    "each `folder` must be the name of a folder beside this table",
                ));
            }
            return self.clone().names(texts("session")?).read_sessions(&folders, warnings);
        }
        let Some(layout) = layout_of(&folder)? else {
            let sessions = sessions_in(&folder, 0)?;
            if sessions.is_empty() {
                return Err(Error::format(
                    &self.path,
                    "the folder has no trials.csv, and no other recording that can be read",
                ));
            }
            return self.read_sessions(&sessions, warnings);
        };
        self.refuse_unit_columns()?;
        match layout {
            Layout::Kilosort => self.read_kilosort(&folder, warnings).map(Recording::Continuous),
            Layout::Suite2p => self.read_suite2p(&folder, warnings),
            Layout::Alf => self.read_alf(&folder, warnings),
            Layout::SpikeInterface(sorting) => {
                self.read_spikeinterface(&folder, &sorting, warnings)
            }
            Layout::Tables => self.read_tables(&folder, warnings),
        }
    }

    fn time_bins(&self, path: &Path, warnings: &mut Warnings) -> Result<Vec<Window>> {
        let bins = table::variables(path, self.limits, warnings)?;
        let edges = |name| {
            bins.column(name)
                .map(|all| all.iter().map(|edge| edge.as_number().unwrap_or(f64::NAN)))
                .in_file(path)
        };
        edges("start")?
            .zip(edges("end")?)
            .map(|(start, end)| Window::new(start, end).in_file(path))
            .collect()
    }

    fn read_tables(&self, folder: &Folder<'_>, warnings: &mut Warnings) -> Result<Recording> {
        let fail = |problem| Err(Error::format(&self.path, problem));
        let trials = folder.table("trials")?;
        if trials.is_none() && self.trials.is_none() {
            return fail("the folder has no trials.csv");
        }
        let tables = self.tables(trials, folder.table("units")?, warnings)?;
        match (folder.table("spikes")?, folder.array()?) {
            (Some(spikes), None) => spikes::read(
                TextTable::open(spikes, self.reading(self.clock.spikes_per_second()), warnings)?,
                tables,
                self.clock,
                warnings,
            ),
            (None, Some(array)) => {
                let recording =
                    self.activity(array, npy::read(array, self.limits)?, tables, warnings)?;
                match folder.table(TIME_BINS)? {
                    Some(path) => recording.with_times(&self.time_bins(path, warnings)?, path),
                    None => Ok(recording),
                }
            }
            (None, None) => Ok(Recording::Trials(tables.trials)),
            (Some(_), Some(_)) => {
                fail("the folder has both a spikes table and a .npy array; keep one")
            }
        }
    }
}
