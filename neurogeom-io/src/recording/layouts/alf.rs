//! The International Brain Laboratory's ALF folders, whose files are named `_namespace_object.attribute.npy`.
//! The attributes of one object have a row each for the same things: trials, spikes, clusters or channels.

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
use crate::recording::{ContinuousSpikes, Reader};
use crate::table;

/// How far apart the trials and the spikes may be, as in `alf/probe00/pykilosort/#2024-05-06#`.
const DEEPEST: usize = 4;
/// The attributes of clusters or channels that name an area.
const AREAS: [&str; 4] =
    ["acronym", "acronyms", "brainLocationAcronyms_ccf_2017", "brainLocationIds_ccf_2017"];
/// Attributes that are data, not variables.
const BULKY: [&str; 2] = ["waveforms", "waveformsChannels"];

/// An object's files, by attribute.
type Attributes = BTreeMap<String, PathBuf>;

fn attributes(folder: &Folder<'_>, object: &str) -> Attributes {
    let mut found = Attributes::new();
    for path in folder.with_endings(&[".npy", ".pqt", ".csv", ".tsv"]) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let plain = name
            .strip_prefix('_')
            .and_then(|rest| rest.split_once('_'))
            .map_or(&*name, |(_, rest)| rest);
        // Downloads may have an id between the attribute and the extension.
        if let [own, attribute, _, ..] = plain.split('.').collect_vec()[..]
            && own == object
        {
            found.insert(attribute.into(), path.into());
        }
    }
    found
}

/// With the files of the folder's revisions, such as `#2024-05-06#`, in place of older ones.
fn latest_attributes(folder: &Folder<'_>, object: &str) -> Result<Attributes> {
    let mut found = attributes(folder, object);
    for revision in folder.subfolders().filter(|path| is_revision(path)) {
        found.extend(attributes(&Folder::list(revision)?, object));
    }
    Ok(found)
}

fn is_revision(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('#'))
}

pub(super) fn is_session(folder: &Folder<'_>) -> Result<bool> {
    let has_trials = latest_attributes(folder, "trials")?
        .keys()
        .any(|name| name == "table" || name == "intervals");
    let has_spikes = latest_attributes(folder, "spikes")?.contains_key("times");
    Ok(has_trials || has_spikes || folder.file("alf").is_some_and(Path::is_dir))
}

/// The folders at or below `folder` that hold sorted spikes.
fn sortings(folder: &Folder<'_>, depth: usize) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    if latest_attributes(folder, "spikes")?.contains_key("times") {
        found.push(folder.path.to_owned());
    }
    for path in folder.subfolders().filter(|path| depth < DEEPEST && !is_revision(path)) {
        found.extend(sortings(&Folder::list(path)?, depth + 1)?);
    }
    Ok(found)
}

/// The trials in `folder`, or in the nearest one above it.
fn trial_attributes(folder: &Path) -> Result<Attributes> {
    for above in folder.canonicalize().in_file(folder)?.ancestors().take(DEEPEST) {
        let Ok(listed) = Folder::list(above) else { break };
        let found = latest_attributes(&listed, "trials")?;
        if found.keys().any(|name| name != "csv" && name != "tsv") {
            return Ok(found);
        }
    }
    Ok(Attributes::new())
}

fn probe_of(sorting: &Path) -> String {
    let steps = || sorting.iter().rev().take(DEEPEST).map(|step| step.to_string_lossy());
    steps().find(|step| step.starts_with("probe")).or(steps().next()).unwrap_or_default().into()
}

impl Reader {
    pub(crate) fn read_alf(
        &self,
        folder: &Folder<'_>,
        warnings: &mut Warnings,
    ) -> Result<ContinuousSpikes> {
        let inner =
            folder.file("alf").filter(|path| path.is_dir()).map(Folder::list).transpose()?;
        let root = inner.as_ref().unwrap_or(folder);
        let sortings = sortings(root, 0)?;
        if sortings.is_empty() {
            return Err(Error::format(&self.path, "this ALF folder has no spikes.times.npy"));
        }
        if !sortings.iter().map(|sorting| probe_of(sorting)).all_unique() {
            let folders = sortings.iter().map(|sorting| sorting.display()).join(", ");
            return Err(Error::format(
                &self.path,
                format!("a probe was sorted more than once; give one of these folders: {folders}"),
            ));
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
        let mut trials = Table::new();
        if self.trials.is_none() {
            trials = self.alf_object(&trial_attributes(root.path)?, warnings)?;
        }
        let tables =
            self.with_given(Tables { trials, units }, UnitIds::OfFile, Some(folder), warnings)?;
        ContinuousSpikes::new(&self.path, trains, tables, self.clock, warnings)
    }

    /// One probe's trains by cluster, and its clusters' variables, whose row numbers are the ids.
    fn alf_probe(
        &self,
        folder: &Folder<'_>,
        warnings: &mut Warnings,
    ) -> Result<(BTreeMap<i64, Vec<f64>>, Table)> {
        let fail = |problem: &str| Error::format(folder.path, problem);
        let spikes = latest_attributes(folder, "spikes")?;
        let read = |name: &str| {
            npy::read(
                spikes.get(name).ok_or_else(|| fail(&format!("there is no spikes.{name}.npy")))?,
                self.limits,
            )
        };
        let trains = by_cluster(&read("times")?.values, &read("clusters")?.values)
            .map_err(|problem| fail(&problem))?;
        let mut clusters = self.alf_object(&latest_attributes(folder, "clusters")?, warnings)?;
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
        if let (None, Ok(peaks)) = (&areas, clusters.column("channels")) {
            let channels =
                self.alf_object(&latest_attributes(folder, "channels")?, &mut Warnings::default())?;
            areas = named_area(&channels).map(|of_channel| {
                let area = |peak: &Value| {
                    of_channel.get(peak.as_number().filter(|&row| row >= 0.0)? as usize).cloned()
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
    fn alf_object(&self, attributes: &Attributes, warnings: &mut Warnings) -> Result<Table> {
        let mut table = Table::new();
        for (attribute, path) in
            attributes.iter().filter(|(name, _)| !BULKY.contains(&name.as_str()))
        {
            let own = if path.extension().is_some_and(|extension| extension == "npy") {
                let node: Node = npy::read_node(path, self.limits)?;
                let Ok((own, _)) = node.to_table(attribute, None) else {
                    warnings.add(path, format!("skipped, since it is {}", node.describe()));
                    continue;
                };
                own
            } else {
                table::variables(path, self.limits, warnings)?
            };
            if table.nrows() > 0 && own.nrows() != table.nrows() {
                return Err(Error::format(
                    path,
                    format!(
                        "it has {} rows, but its object's other files have {}",
                        own.nrows(),
                        table.nrows()
                    ),
                ));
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
}
