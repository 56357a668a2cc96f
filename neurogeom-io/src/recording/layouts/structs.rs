//! Recordings in MATLAB and `.npz` files: an array, cells, or a struct of a known layout.

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use super::sorted::by_cluster;
use crate::container::{self, Node, is_vector};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::join::UnitIds;
use crate::recording::sessions::Tables;
use crate::recording::{ContinuousSpikes, Reader, Recording};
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
    FieldTrip,
    /// A time and a cluster for each spike.
    Sorted { times: &'a [f64], clusters: &'a [f64] },
    /// The Neural Decoding Toolbox's raster of one unit.
    Raster,
}

pub(crate) fn layout_of(node: &Node) -> Option<Layout<'_>> {
    let has_cells = |name| matches!(node.get(name), Some(Node::Cells(..)));
    if has_cells("label")
        && (has_cells("timestamp") || (has_cells("time") && node.get("trialtime").is_some()))
    {
        return Some(Layout::FieldTrip);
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
        let node = container::open(source, self.limits)?;
        match (layout_of(&node), &node) {
            (Some(Layout::FieldTrip), _) => self.field_trip(&node, warnings),
            (Some(Layout::Sorted { times, clusters }), _) => {
                self.sorted_vectors(&node, times, clusters, warnings)
            }
            (Some(Layout::Raster), _) => self.toolbox_raster(&node, warnings),
            (None, Node::Cells(..)) => self.read_cells(node, source, warnings),
            (None, Node::Struct(fields))
                if source.format == Format::Npz && matrices(fields).count() == 1 =>
            {
                self.array_with_vectors(&node, fields, warnings)
            }
            _ => self.lone_array(node.into_array().map_err(fail)?, warnings),
        }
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

    /// `time` and `trial` hold each spike's time in its trial, and that trial's number from 1. Without them
    /// there is only `timestamp`, in ticks of a running clock.
    fn field_trip(&self, node: &Node, warnings: &mut Warnings) -> Result<Recording> {
        let fail = |problem: &str| Error::format(&self.path, problem);
        let per_unit = |name: &str| match node.get(name) {
            Some(Node::Cells(_, cells)) => {
                cells.iter().map(Node::vector).collect::<Option<Vec<_>>>()
            }
            _ => None,
        };
        let labels = node
            .get("label")
            .and_then(Node::column)
            .ok_or_else(|| fail("`label` must be a name per unit"))?;
        let units = Table::new().with("unit", labels).in_file(&self.path)?;
        let (Some(times), Some(numbers), Some(Node::Numbers(bounds))) =
            (per_unit("time"), per_unit("trial"), node.get("trialtime"))
        else {
            let stamps = per_unit("timestamp")
                .ok_or_else(|| fail("`timestamp` must be a vector per unit"))?;
            let stated = node.get("hdr").and_then(|header| {
                let number = |name| header.get(name)?.vector()?.first().copied();
                Some(number("Fs")? * number("TimeStampPerSample")?)
                    .filter(|rate| rate.is_finite() && *rate > 0.0)
            });
            let mut clock = self.clock;
            clock.sample_rate = clock.sample_rate.or(stated);
            let tables = self.with_given(
                Tables { trials: Table::new(), units },
                UnitIds::OfFile,
                None,
                warnings,
            )?;
            let trains = stamps.into_iter().map(<[f64]>::to_vec).collect();
            return ContinuousSpikes::new(&self.path, trains, tables, clock, warnings)
                .map(Recording::Continuous);
        };
        let [trial_count @ (1..), 2] = bounds.shape[..] else {
            return Err(fail("`trialtime` must have a start and an end per trial"));
        };
        let unit_count = units.nrows();
        if times.len() != unit_count
            || !times.iter().map(|own| own.len()).eq(numbers.iter().map(|own| own.len()))
        {
            return Err(fail("`label`, `time` and `trial` do not fit one another"));
        }
        self.limits
            .budget()
            .spend(trial_count as u64, 32 * unit_count as u64)
            .map_err(|problem| fail(&problem))?;
        let mut trains = vec![Vec::new(); trial_count * unit_count];
        for (unit, (times, numbers)) in times.iter().zip(&numbers).enumerate() {
            for (&time, &number) in times.iter().zip(*numbers) {
                if !(1.0..=trial_count as f64).contains(&number) {
                    return Err(fail(&format!(
                        "a spike is on trial {number}, but `trialtime` has {trial_count} trials"
                    )));
                }
                trains[(number as usize - 1) * unit_count + unit].push(time);
            }
        }
        if !bounds.values.chunks(2).all_equal() {
            let start = bounds.values.iter().step_by(2).copied().fold(f64::NAN, f64::max);
            let end = bounds.values[1..].iter().step_by(2).copied().fold(f64::NAN, f64::min);
            let said = format!(
                "the trials differ in `trialtime`; only {start} to {end} s was recorded on all, \
                 so keep the window within that"
            );
            warnings.add(&self.path, said);
        }
        let mut trials = Table::new();
        if let Some(info) = node.get("trialinfo") {
            trials = trial_info(info, trial_count)
                .ok_or_else(|| fail("`trialinfo` must have a row per trial"))?;
        }
        let tables = self.with_given(Tables { trials, units }, UnitIds::OfFile, None, warnings)?;
        self.aligned_trains(&trains, [trial_count, unit_count], tables, warnings)
            .map(Recording::Spikes)
    }
}

/// A table's variables, or a matrix's columns as `trialinfo_1`, `trialinfo_2` and so on.
fn trial_info(info: &Node, trials: usize) -> Option<Table> {
    let Node::Numbers(matrix) = info else {
        return info.to_table("trialinfo", Some(trials)).ok().map(|(table, _)| table);
    };
    let width = matrix.values.len() / trials;
    if matrix.values.len() != width * trials || (width > 0 && matrix.shape[0] != trials) {
        return None;
    }
    let mut table = Table::new();
    for column in 0..width.min(1000) {
        table = table
            .with(
                &format!("trialinfo_{}", column + 1),
                matrix.values[column..].iter().step_by(width),
            )
            .ok()?;
    }
    Some(table)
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
