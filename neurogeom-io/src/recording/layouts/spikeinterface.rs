//! The sortings that SpikeInterface saves: a folder, the sorting in an analyzer's folder, or a `.npz` file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use neurogeom_core::{Table, Value};

use crate::container::{self, Node, npy};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::clock::Clock;
use crate::recording::folder::Folder;
use crate::recording::join::UnitIds;
use crate::recording::{ContinuousSpikes, Reader, Recording};
use crate::source::{Source, damaged};
use crate::table;

const DESCRIPTION: &str = "numpysorting_info.json";
const ARCHIVE: &str = "sorting_cached.npz";

pub(super) struct Sorting {
    ids: Vec<Value>,
    /// Each unit's spikes, in samples.
    trains: Vec<Vec<f64>>,
    rate: f64,
}

/// The folder of the sorting, if `folder` is one or an analyzer's.
pub(super) fn sorting_folder(folder: &Folder<'_>) -> Option<PathBuf> {
    let holds_one =
        |path: &PathBuf| path.join(DESCRIPTION).is_file() || path.join(ARCHIVE).is_file();
    [folder.path.into(), folder.path.join("sorting")].into_iter().find(holds_one)
}

fn check_segments(count: Option<f64>) -> Result<(), String> {
    match count {
        Some(count) if count > 1.0 => Err(format!(
            "the sorting has {count} segments, each with its own clock; save one, with `select_segment_sorting`"
        )),
        _ => Ok(()),
    }
}

impl Sorting {
    pub(super) fn is_archive(node: &Node) -> bool {
        node.get("unit_ids").is_some() && node.get("spike_indexes_seg0").is_some()
    }

    pub(super) fn of_archive(archive: &Node) -> Result<Self, String> {
        check_segments(archive.number("num_segment"))?;
        let lacks = |name: &str| damaged(format!("`{name}` is missing or no vector"));
        let column =
            |name: &str| archive.get(name).and_then(Node::column).ok_or_else(|| lacks(name));
        let ids = column("unit_ids")?;
        let labels = column("spike_labels_seg0")?;
        let samples = archive
            .get("spike_indexes_seg0")
            .and_then(Node::vector)
            .ok_or_else(|| lacks("spike_indexes_seg0"))?;
        let places: BTreeMap<&Value, usize> = ids.iter().zip(0..).collect();
        let trains =
            trains(samples, labels.iter().map(|label| places.get(label).copied()), ids.len())?;
        let rate =
            archive.number("sampling_frequency").ok_or_else(|| lacks("sampling_frequency"))?;
        Ok(Self { ids, trains, rate })
    }

    fn of_records(description: &str, spikes: &Node) -> Result<Self, String> {
        let stated: serde_json::Value = serde_json::from_str(description).map_err(damaged)?;
        check_segments(stated["num_segments"].as_f64())?;
        let field = |name: &str| spikes.get(name).and_then(Node::vector);
        let (Some(ids), Some(rate), Some(samples), Some(units)) = (
            stated["unit_ids"].as_array(),
            stated["sampling_frequency"].as_f64(),
            field("sample_index"),
            field("unit_index"),
        ) else {
            return Err(damaged(
                "the sorting lacks its units, its sampling frequency or its spikes",
            ));
        };
        let id = |id: &serde_json::Value| {
            id.as_str().map_or_else(|| Value::parse(&id.to_string()), Value::parse)
        };
        let places = units.iter().map(|&unit| (unit >= 0.0).then_some(unit as usize));
        Ok(Self {
            ids: ids.iter().map(id).collect(),
            trains: trains(samples, places, ids.len())?,
            rate,
        })
    }
}

/// `places` has each spike's unit, among so many.
fn trains(
    samples: &[f64],
    places: impl ExactSizeIterator<Item = Option<usize>>,
    units: usize,
) -> Result<Vec<Vec<f64>>, String> {
    if samples.len() != places.len() || units == 0 {
        return Err(damaged("the sorting has no units, or not one for each spike"));
    }
    let mut trains = vec![Vec::new(); units];
    for (&sample, place) in samples.iter().zip(places) {
        let train = place.and_then(|place| trains.get_mut(place));
        train.ok_or_else(|| damaged("a spike belongs to none of `unit_ids`"))?.push(sample);
    }
    Ok(trains)
}

impl Reader {
    /// `path` is the sorting's own folder, which may be within `folder`.
    pub(crate) fn read_spikeinterface(
        &self,
        folder: &Folder<'_>,
        path: &Path,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let sorting = if path.join(DESCRIPTION).is_file() {
            let description =
                table::read_text(&path.join(DESCRIPTION), self.limits, &mut Warnings::default())?;
            Sorting::of_records(
                &description,
                &npy::read_node(&path.join("spikes.npy"), self.limits)?,
            )
        } else {
            Sorting::of_archive(&container::open(&Source::new(&path.join(ARCHIVE)), self.limits)?)
        };
        let sorting = sorting.map_err(|problem| Error::format(path, problem))?;
        let mut properties = Table::new();
        let place = path.join("properties");
        if place.is_dir() {
            for file in Folder::list(&place)?.with_endings(&[".npy"]) {
                let name = file.file_stem().unwrap_or_default().to_string_lossy();
                match npy::read_node(file, self.limits)?.column() {
                    Some(values) if values.len() == sorting.ids.len() => {
                        properties = properties.with(&name, values).in_file(file)?
                    }
                    _ => warnings
                        .add(file, "skipped, since it is not one number or text for each unit"),
                }
            }
        }
        self.sorting(sorting, &properties, Some(folder), warnings)
    }

    pub(super) fn sorting(
        &self,
        sorting: Sorting,
        properties: &Table,
        folder: Option<&Folder<'_>>,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let rate = self.clock.sample_rate.unwrap_or(sorting.rate);
        if !(rate > 0.0 && rate.is_finite()) {
            return Err(Error::format(
                &self.path,
                format!("the sampling frequency is {rate}; give the sample rate‹sample-rate›"),
            ));
        }
        let units =
            Table::new().with("unit", sorting.ids).and_then(|ids| table::beside(ids, properties));
        let tables =
            self.with_own_units(units.in_file(&self.path)?, UnitIds::OfFile, folder, warnings)?;
        let clock = Clock { sample_rate: Some(rate), ..self.clock };
        let spikes = ContinuousSpikes::new(&self.path, sorting.trains, tables, clock, warnings)?;
        self.without_noise(spikes, warnings).map(Recording::Continuous)
    }
}
