//! The International Brain Laboratory's ALF folders, whose files are named `_namespace_object.attribute.npy`.
//! The attributes of one object have a row each for the same things: trials, spikes, clusters or channels.

mod datasets;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use super::sorted::by_cluster;
use crate::container::{Node, npy};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::folder::Folder;
use crate::recording::join::UnitIds;
use crate::recording::sessions::Tables;
use crate::recording::{ContinuousSpikes, Reader, Recording};
use crate::table;
use datasets::Dataset;

/// How far apart the trials and the spikes may be, as in `alf/probe00/pykilosort/#2024-05-06#`.
const DEEPEST: usize = 4;
/// The attributes of clusters or channels that name an area.
const AREAS: [&str; 5] = [
    "acronym",
    "acronyms",
    "allen_ontology",
    "brainLocationAcronyms_ccf_2017",
    "brainLocationIds_ccf_2017",
];
/// The attributes that hold a cluster's channel, with the number of the first channel.
const PEAK_CHANNELS: [(&str, f64); 2] = [("channels", 0.0), ("peakChannel", 1.0)];
/// Attributes that are data, not variables.
const BULKY: [&str; 4] =
    ["waveforms", "waveformsChannels", "templateWaveforms", "templateWaveformChans"];
/// The sortings that ibllib takes, in its order, if a probe has several.
const SORTERS: [&str; 2] = ["iblsorter", "pykilosort"];

fn has_any(folder: &Folder<'_>, object: &str, attributes: &[&str]) -> Result<bool> {
    Ok(datasets::all(folder, object)?
        .iter()
        .any(|file| attributes.contains(&file.attribute.as_str())))
}

pub(super) fn is_session(folder: &Folder<'_>) -> Result<bool> {
    Ok(has_any(folder, "trials", &["table", "intervals"])?
        || has_any(folder, "spikes", &["times"])?
        || (folder.path.ends_with("alf") && !sortings(folder, 0)?.is_empty())
        || folder.file("alf").is_some_and(Path::is_dir))
}

/// The folders at or below `folder` that hold sorted spikes.
fn sortings(folder: &Folder<'_>, depth: usize) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    if has_any(folder, "spikes", &["times"])? {
        found.push(folder.path.to_owned());
    }
    for path in
        folder.subfolders().filter(|path| depth < DEEPEST && datasets::revision_of(path).is_none())
    {
        found.extend(sortings(&Folder::list(path)?, depth + 1)?);
    }
    Ok(found)
}

/// One sorting of each probe.
fn preferred(all: &[PathBuf], warnings: &mut Warnings) -> Result<Vec<PathBuf>> {
    let mut chosen = Vec::new();
    for probe in all.iter().map(|sorting| probe_of(sorting)).unique() {
        let own = all.iter().filter(|sorting| probe_of(sorting) == probe).collect_vec();
        if let [only] = own[..] {
            chosen.push(only.clone());
            continue;
        }
        let named =
            |name: &str| own.iter().filter(|sorting| sorting.ends_with(name)).exactly_one().ok();
        let Some(&best) = SORTERS.into_iter().chain([probe.as_str()]).find_map(named) else {
            let folders = own.iter().map(|sorting| sorting.display()).join(", ");
            let problem =
                format!("a probe was sorted more than once; give one of these folders: {folders}");
            return Err(Error::format(own[0], problem));
        };
        warnings.add(
            best,
            format!("took this of {} sortings of {probe}; for another, give its folder", own.len()),
        );
        chosen.push(best.clone());
    }
    Ok(chosen)
}

/// The folder of the trials: `folder` or the nearest above it, or the only task's folder in one of them.
fn trials_folder(folder: &Path) -> Result<Option<PathBuf>> {
    let has_trials =
        |folder: &Folder<'_>| -> Result<bool> { Ok(!datasets::all(folder, "trials")?.is_empty()) };
    for above in folder.canonicalize().in_file(folder)?.ancestors().take(DEEPEST) {
        let Ok(listed) = Folder::list(above) else { break };
        if has_trials(&listed)? {
            return Ok(Some(above.into()));
        }
        let mut tasks = Vec::new();
        for path in listed.subfolders() {
            let is_task =
                path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("task_"));
            if is_task && has_trials(&Folder::list(path)?)? {
                tasks.push(path);
            }
        }
        match tasks[..] {
            [] => {}
            [only] => return Ok(Some(only.into())),
            _ => {
                let names = tasks.iter().map(|task| task.display()).join(", ");
                let problem = format!(
                    "the session has several tasks; give one as the trial table‹trials›: {names}"
                );
                return Err(Error::format(folder, problem));
            }
        }
    }
    Ok(None)
}

fn probe_of(sorting: &Path) -> String {
    let steps = || sorting.iter().rev().take(DEEPEST).map(|step| step.to_string_lossy());
    steps().find(|step| step.starts_with("probe")).or(steps().next()).unwrap_or_default().into()
}

impl Reader {
    /// The trials that belong to a folder of an ALF session; no variables if there are none.
    pub(crate) fn alf_trials(&self, folder: &Path, warnings: &mut Warnings) -> Result<Table> {
        let Some(path) = trials_folder(folder)? else { return Ok(Table::new()) };
        let files = datasets::current(&Folder::list(&path)?, "trials", warnings)?;
        warnings.extend(folder, datasets::mixed_revisions(files.iter()));
        self.alf_object(&files, warnings)
    }

    pub(crate) fn read_alf(
        &self,
        folder: &Folder<'_>,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let inner =
            folder.file("alf").filter(|path| path.is_dir()).map(Folder::list).transpose()?;
        let root = inner.as_ref().unwrap_or(folder);
        let sortings = preferred(&sortings(root, 0)?, warnings)?;
        let has_other_trials = self.trials.is_some() || folder.table("trials")?.is_some();
        let trials =
            if has_other_trials { Table::new() } else { self.alf_trials(root.path, warnings)? };
        if sortings.is_empty() && trials.nrows() == 0 {
            return Err(Error::format(&self.path, "this ALF folder has no spikes.times.npy"));
        }
        if sortings.is_empty() {
            return Ok(Recording::Trials(trials));
        }
        let mut trains = Vec::new();
        let mut columns = BTreeMap::<String, Vec<Value>>::new();
        for sorting in &sortings {
            let (own, variables) = self.alf_probe(&Folder::list(sorting)?, warnings)?;
            for (cluster, train) in own {
                let id = if sortings.len() == 1 {
                    Value::from(cluster as f64)
                } else {
                    format!("{}:{cluster}", probe_of(sorting)).into()
                };
                let mut row = BTreeMap::from([
                    ("unit", id),
                    ("probe", probe_of(sorting).into()),
                    ("cluster_id", (cluster as f64).into()),
                ]);
                for name in variables.names() {
                    let value = variables.column(name).in_file(sorting)?.get(cluster as usize);
                    row.entry(name).or_insert(value.cloned().unwrap_or(Value::Missing));
                }
                for (name, value) in row {
                    let column = columns.entry(name.into()).or_default();
                    column.resize(trains.len(), Value::Missing);
                    column.push(value);
                }
                trains.push(train);
            }
        }
        let mut units = Table::new();
        for (name, mut column) in columns {
            column.resize(trains.len(), Value::Missing);
            units = units.with(&name, column).in_file(&self.path)?;
        }
        let tables =
            self.with_given(Tables { trials, units }, UnitIds::OfFile, Some(folder), warnings)?;
        let spikes = ContinuousSpikes::new(&self.path, trains, tables, self.clock, warnings)?;
        self.without_noise(spikes, warnings).map(Recording::Continuous)
    }

    /// One probe's trains by cluster, and its clusters' variables, whose row numbers are the ids.
    fn alf_probe(
        &self,
        folder: &Folder<'_>,
        warnings: &mut Warnings,
    ) -> Result<(BTreeMap<i64, Vec<f64>>, Table)> {
        let fail = |problem: &str| Error::format(folder.path, problem);
        let mut spikes = datasets::current(folder, "spikes", warnings)?;
        spikes.retain(|file| file.attribute == "times" || file.attribute == "clusters");
        let of_clusters = datasets::current(folder, "clusters", warnings)?;
        warnings.extend(folder.path, datasets::mixed_revisions(spikes.iter().chain(&of_clusters)));
        let read = |name: &str| match spikes.iter().find(|file| file.attribute == name) {
            Some(file) => npy::read(&file.path, self.limits),
            None => Err(fail(&format!("there is no spikes.{name}.npy"))),
        };
        let trains = by_cluster(&read("times")?.values, &read("clusters")?.values)
            .map_err(|problem| fail(&problem))?;
        let mut clusters = self.alf_object(&of_clusters, warnings)?;
        if clusters.nrows() > 0
            && trains.keys().any(|&id| !(0..clusters.nrows() as i64).contains(&id))
        {
            return Err(fail(
                "spikes.clusters names clusters that the clusters' files have no row for",
            ));
        }
        let named_area = |table: &Table| {
            AREAS.iter().find_map(|name| table.column(name).ok()).map(<[Value]>::to_vec)
        };
        let mut areas = named_area(&clusters);
        let peaks = PEAK_CHANNELS
            .iter()
            .find_map(|&(name, first)| Some((clusters.column(name).ok()?, first)));
        if let (None, Some((peaks, first))) = (&areas, peaks) {
            let quiet = &mut Warnings::default();
            let mut files = datasets::current(folder, "channels", quiet)?;
            files.retain(|file| {
                file.attribute.starts_with("brainLocation")
                    || file.attribute.starts_with("acronym")
                    || file.attribute == "table"
            });
            areas = named_area(&self.alf_object(&files, quiet)?).map(|of_channel| {
                let area = |peak: &Value| {
                    let row =
                        peak.as_number().map(|peak| peak - first).filter(|&row| row >= 0.0)?;
                    of_channel.get(row as usize).cloned()
                };
                peaks.iter().map(|peak| area(peak).unwrap_or(Value::Missing)).collect()
            });
        }
        if let Some(areas) = areas.filter(|_| clusters.column("area").is_err()) {
            clusters = clusters.with("area", areas).in_file(folder.path)?;
        }
        Ok((trains, clusters))
    }

    /// An object's attributes as variables. `intervals` becomes `start_time` and `stop_time`.
    fn alf_object(&self, files: &[Dataset], warnings: &mut Warnings) -> Result<Table> {
        let mut parts = Vec::new();
        for Dataset { attribute, path, .. } in
            files.iter().filter(|file| !BULKY.contains(&file.attribute.as_str()))
        {
            if path.extension().is_none_or(|extension| extension != "npy") {
                parts.push((path, table::variables(path, self.limits, warnings)?));
                continue;
            }
            let node: Node = npy::read_node(path, self.limits)?;
            match node.to_table(attribute, None) {
                Ok((own, _)) => parts.push((path, own)),
                Err(_) => warnings.add(path, format!("skipped, since it is {}", node.describe())),
            }
        }
        let rows = self.rows_of_object(&parts)?;
        let mut table = Table::new();
        for (path, mut own) in parts {
            if let Some(ids) = cluster_ids(&own) {
                own = in_rows(&own, &ids, rows).in_file(path)?;
            }
            if own.nrows() != rows {
                let problem = format!(
                    "it has {} rows, but its object's other files have {rows}",
                    own.nrows()
                );
                return Err(Error::format(path, problem));
            }
            // Tables number an interval's two ends from 0, and split arrays from 1.
            let ends = if own.column("intervals_0").is_ok() {
                ["intervals_0", "intervals_1"]
            } else {
                ["intervals_1", "intervals_2"]
            };
            for name in own.names() {
                let renamed = ends
                    .iter()
                    .position(|end| *end == name)
                    .map_or(name, |end| ["start_time", "stop_time"][end]);
                if table.column(renamed).is_err() {
                    table = table.with(renamed, own.column(name).in_file(path)?).in_file(path)?;
                }
            }
        }
        Ok(table)
    }

    /// The rows of the first part that goes by position, or else as many as the ids of the others need.
    fn rows_of_object(&self, parts: &[(&PathBuf, Table)]) -> Result<usize> {
        if let Some((_, own)) = parts.iter().find(|(_, own)| cluster_ids(own).is_none()) {
            return Ok(own.nrows());
        }
        let last = parts.iter().filter_map(|(_, own)| cluster_ids(own)).flatten().max();
        let rows = last.map_or(0, |last| last.saturating_add(1));
        let columns: usize = parts.iter().map(|(_, own)| own.names().len()).sum();
        let spent = self.limits.budget().spend(rows as u64, (columns * size_of::<Value>()) as u64);
        spent.map(|()| rows).map_err(|problem| Error::format(&self.path, problem))
    }
}

/// The clusters that a table's rows describe, if it says. A table of metrics lacks those that never spike.
fn cluster_ids(table: &Table) -> Option<Vec<usize>> {
    let id = |value: &Value| {
        value.as_number().filter(|id| *id >= 0.0 && id.fract() == 0.0).map(|id| id as usize)
    };
    table.column("cluster_id").ok()?.iter().map(id).collect()
}

/// A table of `rows` rows, with those of `table` in the places `ids`.
fn in_rows(table: &Table, ids: &[usize], rows: usize) -> neurogeom_core::Result<Table> {
    if !ids.iter().all_unique() || ids.iter().any(|&id| id >= rows) {
        let problem = format!("`cluster_id` must name each of the {rows} clusters at most once");
        return Err(neurogeom_core::Error::InvalidData(problem));
    }
    let mut placed = Table::new();
    for name in table.names() {
        let mut values = vec![Value::Missing; rows];
        for (&id, value) in ids.iter().zip(table.column(name)?) {
            values[id] = value.clone();
        }
        placed = placed.with(name, values)?;
    }
    Ok(placed)
}
