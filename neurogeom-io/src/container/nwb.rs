//! NWB 2: the units table and the interval tables. Nothing else in the file is read.

use std::ops::Range;
use std::path::Path;

use hdf5_reader::group::Group;
use itertools::Itertools;
use neurogeom_core::{Table, Value};

use super::Units;
use super::column::{labels, levels};
use super::hdf5::{Hdf5, child, text};
use crate::limits::Limits;
use crate::source::damaged;

/// The columns that laboratories keep a unit's brain area in.
const AREA_COLUMNS: [&str; 4] =
    ["brain_area", "location", "structure_acronym", "ecephys_structure_acronym"];

pub(crate) fn units(path: &Path, limits: Limits) -> Result<Units, String> {
    let mut file = open(path, limits)?;
    let group = child(&file.root, "units")?
        .ok_or("the file has no units table, so it holds no sorted spikes")?;
    let mut table = variables(&mut file, &group, "unit")?;
    let rows = table.nrows();
    let trains = ragged(&mut file, &group, "spike_times", rows)?
        .ok_or("the units table has no spike times")?;
    if table.column("area").is_err()
        && let Some(areas) = areas(&mut file, &group, &table)?
    {
        table = table.with("area", areas).map_err(damaged)?;
    }
    let mut invalid = Vec::new();
    if let Some(group) =
        interval_tables(&file)?.iter().find(|table| table.name() == "invalid_times")
    {
        let periods = variables(&mut file, group, "trial")?;
        let pairs = periods
            .column("start_time")
            .map_err(damaged)?
            .iter()
            .zip(periods.column("stop_time").map_err(damaged)?);
        invalid.extend(pairs.filter_map(|(start, end)| start.as_number().zip(end.as_number())));
    }
    Ok(Units {
        table,
        trains,
        invalid,
        observed: ragged(&mut file, &group, "obs_intervals", rows)?,
    })
}

/// The interval table of this name. Without a name it is `trials`, or a table without variables.
pub(crate) fn intervals(path: &Path, name: Option<&str>, limits: Limits) -> Result<Table, String> {
    let mut file = open(path, limits)?;
    let tables = interval_tables(&file)?;
    match (tables.iter().find(|table| table.name() == name.unwrap_or("trials")), name) {
        (Some(table), _) => variables(&mut file, table, "trial"),
        (None, None) => Ok(Table::new()),
        (None, Some(name)) => Err(format!(
            "there is no interval table `{name}`; the file has: {}",
            tables.iter().map(Group::name).join(", ")
        )),
    }
}

pub(super) fn contents(path: &Path, limits: Limits) -> Result<Vec<(String, String)>, String> {
    let describe = |table: &Group| {
        let rows = table.dataset("id").and_then(|ids| ids.num_elements()).map_err(damaged)?;
        Ok((table.name().to_owned(), format!("an interval table of {rows} rows")))
    };
    interval_tables(&open(path, limits)?)?.iter().map(describe).collect()
}

fn open(path: &Path, limits: Limits) -> Result<Hdf5, String> {
    let file = Hdf5::open(path, limits)?;
    match text(file.root.attribute("nwb_version")) {
        None => Err("this HDF5 file has no NWB 2 version; if it is NWB 1, convert it".into()),
        Some(version) if version.starts_with("2.0b") => Err(format!(
            "NWB {version} is an obsolete pre-release format; export the data again with a current pynwb or MatNWB"
        )),
        Some(_) => Ok(file),
    }
}

fn interval_tables(file: &Hdf5) -> Result<Vec<Group>, String> {
    child(&file.root, "intervals")?
        .map_or(Ok(Vec::new()), |intervals| intervals.groups().map_err(damaged))
}

/// The columns with one number or string per row, and lists of strings joined. `id` takes the name given.
fn variables(file: &mut Hdf5, group: &Group, id: &str) -> Result<Table, String> {
    let names = group.member_names().map_err(damaged)?.1;
    let rows = group.dataset("id").and_then(|ids| ids.num_elements()).map_err(damaged)? as usize;
    let mut table = Table::new();
    for name in &names {
        let is_index =
            name.strip_suffix("_index").is_some_and(|column| names.iter().any(|own| own == column));
        let dataset = group.dataset(name).map_err(damaged)?;
        if is_index || dataset.ndim() != 1 {
            continue;
        }
        let values: Vec<Value> =
            match (file.strings(&dataset)?, names.contains(&format!("{name}_index"))) {
                (Some(texts), false) => labels(&texts),
                (Some(texts), true) => spans(file, group, name, rows, texts.len())?
                    .into_iter()
                    .map(|span| Value::parse(&texts[span].join(" ")))
                    .collect(),
                (None, true) => continue,
                (None, false) => match file.numbers(&dataset)? {
                    Some(numbers) => levels(&numbers),
                    None => continue,
                },
            };
        if values.len() != rows {
            return Err(damaged(format!(
                "the column `{name}` has {} values for {rows} rows",
                values.len()
            )));
        }
        let renamed = name == "id" && !names.iter().any(|own| own.eq_ignore_ascii_case(id));
        table = table.with(if renamed { id } else { name }, values).map_err(damaged)?;
    }
    Ok(table)
}

/// Each row's part of a column of `length` entries, from the ends in its index.
fn spans(
    file: &mut Hdf5,
    group: &Group,
    name: &str,
    rows: usize,
    length: usize,
) -> Result<Vec<Range<usize>>, String> {
    let index = group.dataset(&format!("{name}_index")).map_err(damaged)?;
    let edges = std::iter::once(0)
        .chain(file.numbers(&index)?.into_iter().flatten().map(|end| end as usize))
        .collect_vec();
    if edges.len() != rows + 1 || !edges.is_sorted() || edges[rows] != length {
        return Err(damaged(format!("`{name}_index` does not fit `{name}`")));
    }
    Ok(edges.into_iter().tuple_windows().map(|(start, end)| start..end).collect())
}

/// Each row's numbers in a column, if the table has it.
fn ragged(
    file: &mut Hdf5,
    group: &Group,
    name: &str,
    rows: usize,
) -> Result<Option<Vec<Vec<f64>>>, String> {
    let names = group.member_names().map_err(damaged)?.1;
    if !names.iter().any(|own| own == name) {
        return Ok(None);
    }
    let dataset = group.dataset(name).map_err(damaged)?;
    let values = file
        .numbers(&dataset)?
        .ok_or_else(|| damaged(format!("`{name}` does not hold numbers")))?;
    let length = dataset.shape().first().map_or(0, |&length| length as usize);
    let width = values.len() / length.max(1);
    let spans = if length == rows && !names.contains(&format!("{name}_index")) {
        (0..rows).map(|row| row..row + 1).collect()
    } else {
        spans(file, group, name, rows, length)?
    };
    Ok(Some(
        spans
            .into_iter()
            .map(|span| values[span.start * width..span.end * width].to_vec())
            .collect(),
    ))
}

/// From a column of the units table, else the location of each unit's first electrode, else of its group.
fn areas(file: &mut Hdf5, units: &Group, table: &Table) -> Result<Option<Vec<Value>>, String> {
    if let Some(column) = AREA_COLUMNS.iter().find_map(|name| table.column(name).ok()) {
        return Ok(Some(column.to_vec()));
    }
    let Ok(ephys) =
        file.root.group("general").and_then(|general| general.group("extracellular_ephys"))
    else {
        return Ok(None);
    };
    let value = |text: Option<&String>| text.map_or(Value::Missing, |text| Value::parse(text));
    if let (Some(electrodes), Ok(locations)) = (
        ragged(file, units, "electrodes", table.nrows())?,
        ephys.group("electrodes").and_then(|table| table.dataset("location")),
    ) {
        let locations = file.strings(&locations)?.unwrap_or_default();
        return Ok(Some(
            electrodes
                .iter()
                .map(|rows| {
                    value(
                        rows.first()
                            .filter(|&&row| row >= 0.0)
                            .and_then(|&row| locations.get(row as usize)),
                    )
                })
                .collect(),
        ));
    }
    let Ok(references) = units.dataset("electrode_group") else { return Ok(None) };
    let groups = ephys.groups().map_err(damaged)?;
    let locations: std::collections::HashMap<_, _> = groups
        .iter()
        .filter_map(|group| Some((group.address(), text(group.attribute("location"))?)))
        .collect();
    Ok(file
        .references(&references)?
        .map(|addresses| addresses.iter().map(|address| value(locations.get(address))).collect()))
}
