//! Where each unit was recorded: the brain area and the probe of its peak electrode.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use neurogeom_core::{Table, Value};

use super::file::{Kind, Nwb, Part};
use super::table::DynamicTable;
use crate::container::hdf5::text;
use crate::source::damaged;

/// The columns that laboratories keep a unit's brain area in.
const AREA_COLUMNS: [&str; 4] =
    ["brain_area", "location", "structure_acronym", "ecephys_structure_acronym"];
/// Columns that point to the row of the peak electrode, as NeuroConv's does.
const PEAK_ROWS: [&str; 4] = ["max_electrode", "peak_electrode", "max_channel", "peak_channel"];
/// Columns that hold the id of the peak electrode, as the Allen Institute's do.
const PEAK_IDS: [&str; 2] = ["peak_channel_id", "ecephys_channel_id"];
const PROBE_COLUMNS: [&str; 2] = ["probe_id", "group_name"];

/// `units` with `area`, and with `probe` if there are several, unless it has them.
pub(super) fn with_places(
    file: &mut Nwb,
    table: &DynamicTable<'_>,
    mut units: Table,
    parts: &[Part],
) -> Result<Table, String> {
    let own_area =
        AREA_COLUMNS.iter().find_map(|name| units.column(name).ok()).map(<[Value]>::to_vec);
    let is_known = own_area.is_some() || units.column("area").is_ok();
    let places = match by_electrode(file, table, &units, parts, is_known)? {
        Some(places) => places,
        None => by_group(file, table, parts)?,
    };
    if units.column("area").is_err()
        && let Some(areas) = own_area.or(places.areas)
    {
        units = units.with("area", areas).map_err(damaged)?;
    }
    if units.column("probe").is_err()
        && let Some(probes) = places.probes.filter(|probes| !probes.iter().all_equal())
    {
        units = units.with("probe", probes).map_err(damaged)?;
    }
    Ok(units)
}

#[derive(Default)]
struct Places {
    areas: Option<Vec<Value>>,
    probes: Option<Vec<Value>>,
}

fn by_electrode(
    file: &mut Nwb,
    table: &DynamicTable<'_>,
    units: &Table,
    parts: &[Part],
    area_is_known: bool,
) -> Result<Option<Places>, String> {
    let Some(part) =
        parts.iter().find(|part| part.path == "general/extracellular_ephys/electrodes")
    else {
        return Ok(None);
    };
    // Which of the electrodes' columns cannot be read is of no interest.
    let said = file.warnings.len();
    let electrodes = DynamicTable::open(part)?.variables(file, "id")?;
    file.warnings.truncate(said);
    let Some(candidates) = peak_electrodes(file, table, units, &electrodes)? else {
        return Ok(None);
    };
    let common = |column: &[Value]| -> Vec<Option<Value>> {
        let of_unit = |rows: &Vec<usize>| match rows
            .iter()
            .filter_map(|&row| column.get(row))
            .dedup()
            .collect_vec()[..]
        {
            [] => Some(Value::Missing),
            [value] => Some(value.clone()),
            _ => None,
        };
        candidates.iter().map(of_unit).collect()
    };
    let filled = |values: Vec<Option<Value>>| {
        values.into_iter().map(|value| value.unwrap_or(Value::Missing)).collect()
    };
    let areas = electrodes.column("location").ok().map(common);
    let undecided = areas.iter().flatten().filter(|area| area.is_none()).count();
    if undecided > 0 && !area_is_known {
        file.warnings.push(format!(
            "{undecided} unit(s) have electrodes in several areas and no known peak, so their `area` is empty; \
             give it in a unit table‹unit-table›"
        ));
    }
    let probes = PROBE_COLUMNS.iter().find_map(|name| electrodes.column(name).ok()).map(common);
    Ok(Some(Places { areas: areas.map(filled), probes: probes.map(filled) }))
}

/// For each unit, the row of its peak electrode, or else those of all its electrodes.
fn peak_electrodes(
    file: &mut Nwb,
    table: &DynamicTable<'_>,
    units: &Table,
    electrodes: &Table,
) -> Result<Option<Vec<Vec<usize>>>, String> {
    let as_rows = |lists: Vec<Vec<f64>>| -> Vec<Vec<usize>> {
        let rows = |list: Vec<f64>| {
            list.into_iter().filter(|&row| row >= 0.0).map(|row| row as usize).collect()
        };
        lists.into_iter().map(rows).collect()
    };
    if let Some(name) = PEAK_ROWS.iter().find(|name| table.is_region(name)) {
        return Ok(table.lists(file, name)?.map(as_rows));
    }
    if let Some(peaks) = PEAK_IDS.iter().find_map(|name| units.column(name).ok()) {
        let rows: BTreeMap<&Value, usize> =
            electrodes.column("id").map_err(damaged)?.iter().zip(0..).collect();
        return Ok(Some(peaks.iter().map(|id| Vec::from_iter(rows.get(id).copied())).collect()));
    }
    let Some(mut lists) = table.lists(file, "electrodes")?.map(as_rows) else { return Ok(None) };
    if let Some(&[_, _, width]) = table.dataset("waveform_mean").map(|waveforms| waveforms.shape())
        && lists.iter().any(|rows| rows.len() > 1)
    {
        let waveforms = table.lists(file, "waveform_mean")?.unwrap_or_default();
        for (rows, waveform) in lists.iter_mut().zip(waveforms) {
            // A waveform has a column for each of the unit's electrodes, or for every electrode.
            match largest_column(&waveform, width as usize) {
                Some(peak) if rows.len() as u64 == width => *rows = vec![rows[peak]],
                Some(peak) if electrodes.nrows() as u64 == width => *rows = vec![peak],
                _ => {}
            }
        }
    }
    Ok(Some(lists))
}

/// The column of a samples × electrodes waveform that has the largest swing.
fn largest_column(waveform: &[f64], width: usize) -> Option<usize> {
    let mut best = None;
    let mut largest = 0.0;
    for column in 0..width.min(waveform.len()) {
        let samples = || waveform[column..].iter().step_by(width).copied();
        let swing = samples().fold(f64::NAN, f64::max) - samples().fold(f64::NAN, f64::min);
        if swing > largest {
            largest = swing;
            best = Some(column);
        }
    }
    best
}

fn by_group(file: &mut Nwb, table: &DynamicTable<'_>, parts: &[Part]) -> Result<Places, String> {
    let references =
        table.dataset("electrode_group").map(|column| file.hdf5.references(column)).transpose()?;
    let Some(addresses) = references.flatten().filter(|addresses| addresses.len() == table.rows)
    else {
        return Ok(Places::default());
    };
    let mut groups = HashMap::new();
    for Part { group, .. } in parts.iter().filter(|part| part.kind == Kind::ElectrodeGroup) {
        let location = text(group.attribute("location")).unwrap_or_default();
        groups.insert(group.address(), (Value::parse(&location), Value::parse(group.name())));
    }
    let unknown = (Value::Missing, Value::Missing);
    let (areas, probes) =
        addresses.iter().map(|address| groups.get(address).unwrap_or(&unknown).clone()).unzip();
    Ok(Places { areas: Some(areas), probes: Some(probes) })
}
