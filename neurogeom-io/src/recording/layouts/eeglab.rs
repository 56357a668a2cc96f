//! EEGLAB's data sets: a `.set` file, whose samples may be in a `.fdt` file beside it.

use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use crate::Array;
use crate::container::Node;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::epochs;
use crate::recording::join::UnitIds;
use crate::recording::sessions::Tables;
use crate::recording::{Reader, Recording, Traces};
use crate::source::Source;

/// What a data set says of its samples.
struct Dimensions {
    channels: usize,
    /// In each epoch.
    samples: usize,
    epochs: usize,
    rate: f64,
    /// The time of an epoch's first sample, in seconds.
    start: f64,
}

impl Dimensions {
    fn of(set: &Node) -> Option<Self> {
        let count =
            |name| set.number(name).filter(|&count| count >= 1.0).map(|count| count as usize);
        Some(Self {
            channels: count("nbchan")?,
            samples: count("pnts")?,
            epochs: count("trials")?,
            rate: set.number("srate").filter(|rate| *rate > 0.0 && rate.is_finite())?,
            start: set.number("xmin").unwrap_or(0.0),
        })
    }

    fn values(&self) -> usize {
        self.channels.saturating_mul(self.samples).saturating_mul(self.epochs)
    }
}

pub(super) fn is_data_set(node: &Node) -> bool {
    node.get("data").is_some() && Dimensions::of(node).is_some()
}

/// For each epoch, the variables of the event at its time 0. Latencies count samples from 1, through all epochs.
fn locking_events(events: &Table, size: &Dimensions) -> Option<Table> {
    let mut rows = vec![None; size.epochs];
    for event in events.rows() {
        let epoch = (event.number("epoch")? as usize).checked_sub(1)?;
        let sample = event.number("latency")? - 1.0 - epoch as f64 * size.samples as f64;
        if (sample + size.start * size.rate).abs() <= 1.0 {
            rows.get_mut(epoch)?.get_or_insert(event.index());
        }
    }
    let mut table = Table::new();
    for name in events.names().filter(|name| !["latency", "urevent"].contains(name)) {
        let column = events.column(name).ok()?;
        table = table
            .with(
                name,
                rows.iter().map(|row| row.map_or(Value::Missing, |row| column[row].clone())),
            )
            .ok()?;
    }
    Some(table)
}

impl Reader {
    pub(super) fn read_eeglab(&self, mut set: Node, warnings: &mut Warnings) -> Result<Recording> {
        let (Some(size), Some(data)) = (Dimensions::of(&set), set.take("data")) else {
            return Err(Error::format(
                &self.path,
                "the data set lacks `data`, `nbchan`, `pnts`, `trials` or `srate`",
            ));
        };
        let samples = self.eeglab_samples(data, &size)?;
        let names =
            set.get("chanlocs").and_then(|places| places.get("labels")).and_then(Node::column);
        let names = names.filter(|names| names.len() == size.channels);
        let units = Table::new()
            .with("unit", names.unwrap_or_else(|| (0..size.channels).map(Value::from).collect()));
        let units = units.in_file(&self.path)?;
        let events = set.get("event").and_then(|events| events.to_table("event", None).ok());
        let mut events = events.map(|(table, _)| table).unwrap_or_default();

        if size.epochs == 1 {
            if let Ok(latencies) = events.column("latency") {
                let per_sample = self.clock.events_per_second() / size.rate;
                let onset =
                    |latency: &Value| (latency.as_number().unwrap_or(f64::NAN) - 1.0) * per_sample;
                let onsets = latencies.iter().map(onset).collect_vec();
                events = events.clone().with("onset", onsets).unwrap_or(events);
            }
            let tables =
                self.with_given(Tables { trials: events, units }, UnitIds::Rows, None, warnings)?;
            let own = || (0..size.samples).map(|sample| sample as f64 / size.rate).collect();
            let times = self.frame_times_for(size.samples, warnings)?.unwrap_or_else(own);
            let values = Array { shape: vec![size.channels, size.samples], values: samples.values };
            return Ok(Recording::Traces(
                Traces::new(&self.path, values, Some(times), tables, self.clock)?.into(),
            ));
        }

        let trials = locking_events(&events, &size).unwrap_or_default();
        let mut tables =
            self.with_given(Tables { trials, units }, UnitIds::Rows, None, warnings)?;
        let mut epochs = epochs::of_array(&samples, size.start);
        let marks = set
            .get("reject")
            .and_then(|marks| marks.get("rejmanual"))
            .and_then(Node::vector)
            .unwrap_or_default();
        let kept = marks.iter().positions(|&mark| mark == 0.0).collect_vec();
        let tables_fit = [0, size.epochs].contains(&tables.trials.nrows());
        if marks.len() == size.epochs && kept.len() < size.epochs && tables_fit && !self.keep_noise
        {
            warnings.add(
                &self.path,
                format!(
                    "left out {} epoch(s) that are marked for rejection",
                    size.epochs - kept.len()
                ),
            );
            tables.trials = tables.trials.select_rows(&kept);
            epochs = epochs
                .into_iter()
                .zip(marks)
                .filter(|(_, mark)| **mark == 0.0)
                .map(|(epoch, _)| epoch)
                .collect();
        }
        self.epochs(&epochs, Some(size.rate.recip()), tables, warnings)
    }

    /// Epochs × channels × samples.
    fn eeglab_samples(&self, data: Node, size: &Dimensions) -> Result<Array> {
        let misfit = |path: &Path, found: usize| {
            let Dimensions { channels, samples, epochs, .. } = size;
            Error::format(
                path,
                format!(
                    "there are {found} values for {channels} channels, {samples} samples and {epochs} epoch(s)"
                ),
            )
        };
        let Node::Text(name) = data else {
            let mut array =
                data.into_array().map_err(|problem| Error::format(&self.path, problem))?;
            array.shape.resize(3, 1);
            if array.shape != [size.channels, size.samples, size.epochs]
                || array.values.len() != size.values()
            {
                return Err(misfit(&self.path, array.values.len()));
            }
            return Ok(array.permuted(&[2, 0, 1]));
        };
        // Only the name counts, and a pair of files may have been renamed together.
        let own = Source::new(&self.path).file;
        let stated =
            own.with_file_name(name.concat().rsplit(['/', '\\']).next().unwrap_or_default());
        let path = if stated.is_file() { stated } else { own.with_extension("fdt") };
        if path.extension().is_none_or(|extension| !extension.eq_ignore_ascii_case("fdt")) {
            return Err(Error::format(
                &path,
                "only samples in a .fdt file are read; save the data set again in EEGLAB",
            ));
        }
        let length = std::fs::metadata(&path).in_file(&path)?.len();
        if length != (size.values() as u64).saturating_mul(4) {
            return Err(misfit(&path, (length / 4) as usize));
        }
        self.limits.budget().spend(length, 3).map_err(|problem| Error::format(&path, problem))?;
        let bytes = std::fs::read(&path).in_file(&path)?;
        let values = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from(f32::from_le_bytes(bytes)))
            .collect_vec();
        let array = Array::new([size.epochs, size.samples, size.channels], values);
        Ok(array.ok_or_else(|| misfit(&path, bytes.len() / 4))?.permuted(&[0, 2, 1]))
    }
}
