//! Recordings in MATLAB, `.npz` and HDF5 files: an array, cells, or a struct of a known layout.

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use super::sorted::by_cluster;
use super::spikeinterface::Sorting;
use super::{eeglab, suite2p, trial_data};
use crate::container::{self, Node, Opened, is_vector};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::join::UnitIds;
use crate::recording::sessions::Tables;
use crate::recording::{Axis, ContinuousSpikes, Reader, Recording};
use crate::source::{Format, Source};

/// What the vectors of each spike's time and cluster are called.
const SORTED_FIELDS: [(&str, &str); 4] = [
    ("st", "clu"),
    ("spike_times", "spike_clusters"),
    ("spikeTimes", "spikeClusters"),
    ("times", "clusters"),
];
/// What `cgs` means by 0, 1, 2 and 3.
const GROUPS: [&str; 4] = ["noise", "mua", "good", "unsorted"];

/// The structs that are a recording as they stand.
#[derive(Clone, Copy)]
pub(crate) enum Layout<'a> {
    /// FieldTrip's spike structure.
    FieldTripSpikes,
    /// FieldTrip's raw or time-locked trials.
    FieldTripEpochs,
    Eeglab,
    TrialData,
    /// The variables of `Fall.mat`.
    Suite2p,
    SpikeInterface,
    /// A time and a cluster for each spike.
    Sorted {
        times: &'a [f64],
        clusters: &'a [f64],
    },
    /// The Neural Decoding Toolbox's raster of one unit.
    Raster,
}

pub(crate) fn layout_of(node: &Node) -> Option<Layout<'_>> {
    let has_cells = |name| matches!(node.get(name), Some(Node::Cells(..)));
    if has_cells("label")
        && (has_cells("timestamp") || (has_cells("time") && node.get("trialtime").is_some()))
    {
        return Some(Layout::FieldTripSpikes);
    }
    if node.get("label").is_some()
        && node.get("trial").is_some()
        && node.get("time").is_some()
        && (has_cells("time") || node.get("dimord").is_some())
    {
        return Some(Layout::FieldTripEpochs);
    }
    if eeglab::is_data_set(node) {
        return Some(Layout::Eeglab);
    }
    if trial_data::is_trial_data(node) {
        return Some(Layout::TrialData);
    }
    let has_classes = matches!(node.get("iscell"), Some(Node::Numbers(classes)) if matches!(classes.shape[..], [_, 2]));
    if has_classes && suite2p::SIGNALS.iter().any(|signal| node.get(signal).is_some()) {
        return Some(Layout::Suite2p);
    }
    if Sorting::is_archive(node) {
        return Some(Layout::SpikeInterface);
    }
    if node.get("raster_data").is_some() && node.get("raster_labels").is_some() {
        return Some(Layout::Raster);
    }
    SORTED_FIELDS.iter().find_map(|(times, clusters)| {
        Some(Layout::Sorted {
            times: node.get(times)?.vector()?,
            clusters: node.get(clusters)?.vector()?,
        })
    })
}

impl Reader {
    pub(crate) fn read_variable(
        &self,
        source: &Source,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let fail = |problem| Error::format(&self.path, problem);
        if source.format == Format::Hdf5
            && let Some(recording) = self.read_caiman(source, warnings)?
        {
            return Ok(recording);
        }
        let is_signal = source.part.as_deref().is_some_and(|part| suite2p::SIGNALS.contains(&part));
        let companions: &[&str] = if is_signal { &["iscell", "ops"] } else { &[] };
        let opened = container::open_with(source, companions, self.limits)?;
        let (node, named) = if self.holder_describes_part(&opened) {
            (opened.holder, opened.field)
        } else {
            (opened.into_part().map_err(fail)?, None)
        };
        match (layout_of(&node), &node) {
            (Some(Layout::FieldTripSpikes), _) => self.field_trip_spikes(&node, warnings),
            (Some(Layout::FieldTripEpochs), _) => self.field_trip_epochs(node, warnings),
            (Some(Layout::Eeglab), _) => self.read_eeglab(node, warnings),
            (Some(Layout::TrialData), _) => self.read_trial_data(&node, named.as_deref(), warnings),
            (Some(Layout::Suite2p), _) => self.read_suite2p_mat(node, named.as_deref(), warnings),
            (Some(Layout::SpikeInterface), _) => self.sorting(
                Sorting::of_archive(&node).map_err(fail)?,
                &Table::new(),
                None,
                warnings,
            ),
            (Some(Layout::Sorted { times, clusters }), _) => {
                self.sorted_vectors(&node, times, clusters, warnings)
            }
            (Some(Layout::Raster), _) => self.toolbox_raster(&node, warnings),
            (None, Node::Cells(..)) => self.read_cells(node, source, warnings),
            (None, Node::Struct(fields))
                if source.format != Format::Mat && matrices(fields).count() == 1 =>
            {
                self.array_with_vectors(&node, fields, warnings)
            }
            _ => self.lone_array(node.into_array().map_err(fail)?, warnings),
        }
    }

    /// Whether the part is the activity of a known layout, whose other fields then say how to read it. Axes that the
    /// user named otherwise stand.
    fn holder_describes_part(&self, opened: &Opened) -> bool {
        let Some(field) = opened.field.as_deref() else { return false };
        let (is_activity, axes): (bool, &[Axis]) = match layout_of(&opened.holder) {
            Some(Layout::FieldTripEpochs) => {
                (field == "trial", &[Axis::Trials, Axis::Units, Axis::Time])
            }
            Some(Layout::Eeglab) => (field == "data", &[Axis::Units, Axis::Time, Axis::Trials]),
            Some(Layout::TrialData) => {
                (field.ends_with(trial_data::ENDING), &[Axis::Trials, Axis::Time, Axis::Units])
            }
            Some(Layout::Suite2p) => {
                (suite2p::SIGNALS.contains(&field), &[Axis::Units, Axis::Time])
            }
            _ => return false,
        };
        is_activity && (self.axes.is_empty() || self.axes == axes)
    }

    /// An archive's only array, with its vectors of a value per trial as the trial table.
    fn array_with_vectors(
        &self,
        archive: &Node,
        fields: &[(String, Node)],
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let Some((name, array)) = matrices(fields).next() else {
            return Err(Error::format(&self.path, "there is no array"));
        };
        let mut tables = self.tables_for(array, warnings)?;
        let mut said = format!("read `{name}` as the activity");
        let rows = self.length_of(array, crate::Axis::Trials);
        if self.trials.is_none()
            && let Ok((trials, _)) = archive.to_table("", rows)
            && rows.is_none_or(|rows| rows == trials.nrows())
        {
            said += &format!(", with the trial variables {}", trials.names().join(", "));
            tables.trials = trials;
        }
        warnings.add(&self.path, said);
        self.activity(&self.path, array.clone(), tables, warnings)
    }

    fn sorted_vectors(
        &self,
        node: &Node,
        times: &[f64],
        clusters: &[f64],
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let trains =
            by_cluster(times, clusters).map_err(|problem| Error::format(&self.path, problem))?;
        let mut units =
            Table::new().with("unit", trains.keys().map(|&id| id as f64)).in_file(&self.path)?;
        if let (Some(ids), Some(groups)) =
            (node.get("cids").and_then(Node::vector), node.get("cgs").and_then(Node::vector))
        {
            let by_id: std::collections::BTreeMap<i64, f64> =
                ids.iter().map(|&id| id as i64).zip(groups.iter().copied()).collect();
            let group = |id| {
                by_id
                    .get(id)
                    .and_then(|&code| GROUPS.get(code as usize))
                    .map_or(Value::Missing, |&name| name.into())
            };
            units = units.with("group", trains.keys().map(group)).in_file(&self.path)?;
        }
        let tables = self.with_given(
            Tables { trials: Table::new(), units },
            UnitIds::Clusters,
            None,
            warnings,
        )?;
        let spikes = ContinuousSpikes::new(
            &self.path,
            trains.into_values().collect(),
            tables,
            self.clock,
            warnings,
        )?;
        self.without_noise(spikes, warnings).map(Recording::Continuous)
    }

    fn toolbox_raster(&self, node: &Node, warnings: &mut Warnings) -> Result<Recording> {
        let fail = |problem: &str| Error::format(&self.path, problem);
        let (Some(Node::Numbers(raster)), Some(labels)) =
            (node.get("raster_data"), node.get("raster_labels"))
        else {
            return Err(fail("`raster_data` must be numbers"));
        };
        let [trials, bins] = raster.shape[..] else {
            return Err(fail("`raster_data` must be trials × time bins"));
        };
        let mut tables = self.tables(None, None, warnings)?;
        if self.trials.is_none() {
            tables.trials =
                labels.to_table("label", Some(trials)).map_err(|problem| fail(&problem))?.0;
        }
        let array = crate::Array { shape: vec![trials, 1, bins], values: raster.values.clone() };
        self.activity(&self.path, array, tables, warnings)
    }
}

/// The fields that are arrays of more than one axis.
pub(crate) fn matrices(fields: &[(String, Node)]) -> impl Iterator<Item = (&str, &crate::Array)> {
    fields.iter().filter_map(|(name, field)| match field {
        Node::Numbers(array) if !is_vector(&array.shape) && !array.values.is_empty() => {
            Some((name.as_str(), array))
        }
        _ => None,
    })
}
