//! NWB 2: tables of units and of events, and imaging series, wherever the file keeps them.

mod areas;
mod file;
mod imaging;
mod table;

use std::path::Path;

use itertools::Itertools;
use neurogeom_core::Table;
use wildmatch::WildMatch;

use super::nwb_parts::{NO_ACTIVITY, NwbActivity, NwbRecording, NwbSource, Wanted};
use crate::limits::Limits;
use crate::source::damaged;
use file::{Kind, Nwb, Part};
use table::DynamicTable;

/// The activity and its tables, with warnings. The file is opened once.
pub(crate) fn recording(
    path: &Path,
    wanted: Wanted<'_>,
    limits: Limits,
) -> Result<(NwbRecording, Vec<String>), String> {
    let (mut file, parts) = Nwb::open(path, limits)?;
    let named = wanted.part.map(|name| find_all(&parts, name)).transpose()?.unwrap_or_default();
    let named_events =
        named.first().copied().filter(|part| !matches!(part.kind, Kind::Units | Kind::Series));
    let chosen = match wanted.signal {
        Some(name) => find_all(&parts, name)?,
        None if named.is_empty() || named_events.is_some() => only_activity(&parts)?,
        None => named,
    };
    if chosen.len() > 1 && !imaging::are_planes(&mut file, &chosen)? {
        let names = chosen.iter().map(|part| short_name(part, &parts)).join(", ");
        return Err(format!(
            "the file has several sources of activity; name one as FILE:NAME, from: {names}"
        ));
    }
    let mut sources = Vec::new();
    for source in chosen {
        let (activity, units) = match source.kind {
            Kind::Units => spikes(&mut file, source, &parts)?,
            Kind::Series => imaging::series(&mut file, source, &parts)?,
            _ => return Err(format!("`{}` is a table, not an imaging series", source.path)),
        };
        let units = with_subject(&mut file, units)?;
        sources.push(NwbSource { name: short_name(source, &parts).into(), activity, units });
    }
    let mut trials = Table::new();
    if wanted.with_trials
        && let Some(part) = named_events.or_else(|| usual(&parts, "trials"))
    {
        trials = DynamicTable::open(part)?.variables(&mut file, "trial")?;
    }
    let invalid = invalid_times(&mut file, &parts)?;
    Ok((NwbRecording { sources, trials, invalid }, file.warnings))
}

/// The units with what the file says of their animal or person, where they have no such variable of their own.
fn with_subject(file: &mut Nwb, mut units: Table) -> Result<Table, String> {
    let Ok(subject) = file.hdf5.root.group("general").and_then(|general| general.group("subject"))
    else {
        return Ok(units);
    };
    for (stored, name) in
        [("subject_id", "subject"), ("genotype", "genotype"), ("sex", "sex"), ("strain", "strain")]
    {
        let Ok(dataset) = subject.dataset(stored) else { continue };
        if let Some([text]) = file.hdf5.strings(&dataset)?.as_deref()
            && !text.trim().is_empty()
            && units.column(name).is_err()
        {
            let values = vec![neurogeom_core::Value::parse(text.trim()); units.nrows()];
            units = units.with(name, values).map_err(damaged)?;
        }
    }
    Ok(units)
}

/// The variables of the table of this name, with warnings.
pub(crate) fn table(
    path: &Path,
    name: &str,
    limits: Limits,
) -> Result<(Table, Vec<String>), String> {
    let (mut file, parts) = Nwb::open(path, limits)?;
    let part = find(&parts, name)?;
    if part.kind == Kind::Series {
        return Err(format!("`{name}` is an imaging series, not a table"));
    }
    let id = if part.kind == Kind::Units { "unit" } else { "trial" };
    let table = DynamicTable::open(part)?.variables(&mut file, id)?;
    Ok((table, file.warnings))
}

/// The tables of events, and the sources of activity if there is a choice.
pub(super) fn contents(path: &Path, limits: Limits) -> Result<Vec<(String, String)>, String> {
    let (_, parts) = Nwb::open(path, limits)?;
    let has_choice =
        parts.iter().filter(|part| matches!(part.kind, Kind::Units | Kind::Series)).count() > 1;
    let mut contents = Vec::new();
    for part in &parts {
        let holds = match part.kind {
            Kind::Events => format!("an interval table of {} rows", DynamicTable::open(part)?.rows),
            Kind::Units if has_choice => {
                format!("spikes of {} units", DynamicTable::open(part)?.rows)
            }
            Kind::Series if has_choice => "an imaging series".into(),
            _ => continue,
        };
        contents.push((short_name(part, &parts).into(), holds));
    }
    Ok(contents)
}

/// A part's own name if no other has it, else its path.
fn short_name<'a>(part: &'a Part, parts: &[Part]) -> &'a str {
    let name = part.group.name();
    if parts.iter().filter(|other| other.group.name() == name).count() == 1 {
        name
    } else {
        &part.path
    }
}

/// The part whose path is `name` or ends with it.
fn find<'a>(parts: &'a [Part], name: &str) -> Result<&'a Part, String> {
    let name = name.trim_start_matches('/');
    let standard = format!("intervals/{name}");
    if let Some(part) = parts.iter().find(|part| part.path == name || part.path == standard) {
        return Ok(part);
    }
    let ending = format!("/{name}");
    match parts.iter().filter(|part| part.path.ends_with(&ending)).collect_vec()[..] {
        [part] => Ok(part),
        [] => {
            let offered =
                parts.iter().filter(|part| matches!(part.kind, Kind::Events | Kind::Series));
            let names = offered.map(|part| short_name(part, parts)).join(", ");
            Err(format!("there is no table or series `{name}`; the file has: {names}"))
        }
        ref several => Err(format!(
            "`{name}` could be any of: {}",
            several.iter().map(|part| &part.path).join(", ")
        )),
    }
}

/// As [`find`], or else the series that `name` matches with its wildcards, or that lie in the group of that name.
fn find_all<'a>(parts: &'a [Part], name: &str) -> Result<Vec<&'a Part>, String> {
    find(parts, name).map(|part| vec![part]).or_else(|problem| {
        let name = name.trim_matches('/');
        let patterns =
            [WildMatch::new(&format!("*/{name}")), WildMatch::new(&format!("*/{name}/*"))];
        let matches = |part: &&Part| {
            part.kind == Kind::Series
                && patterns.iter().any(|pattern| pattern.matches(&format!("/{}", part.path)))
        };
        let series = parts.iter().filter(matches).collect_vec();
        if series.is_empty() { Err(problem) } else { Ok(series) }
    })
}

/// A table of events that has a standard name, if the file has it.
fn usual<'a>(parts: &'a [Part], name: &str) -> Option<&'a Part> {
    find(parts, name).ok().filter(|part| matches!(part.kind, Kind::Events | Kind::Table))
}

/// The main units table, else the other ones, else the imaging series.
fn only_activity(parts: &[Part]) -> Result<Vec<&Part>, String> {
    if let Some(main) = parts.iter().find(|part| part.kind == Kind::Units && part.path == "units") {
        return Ok(vec![main]);
    }
    for kind in [Kind::Units, Kind::Series] {
        let found = parts.iter().filter(|part| part.kind == kind).collect_vec();
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Err(format!("{NO_ACTIVITY}: it has no table with `spike_times`, and no RoiResponseSeries"))
}

fn spikes(file: &mut Nwb, part: &Part, parts: &[Part]) -> Result<(NwbActivity, Table), String> {
    let table = DynamicTable::open(part)?;
    let variables = table.variables(file, "unit")?;
    let trains = table.lists(file, "spike_times")?.ok_or("the units table has no spike times")?;
    let observed = table.lists(file, "obs_intervals")?;
    if 2 * trains.iter().filter(|train| goes_far_back(train)).count() > trains.len() {
        file.warnings.push(
            "most units' spike times go far back, as if the clock restarted; they were sorted"
                .into(),
        );
    }
    let units = areas::with_places(file, &table, variables, parts)?;
    Ok((NwbActivity::Spikes { trains, observed }, units))
}

/// Trains that were pieced together from trials often overlap a little, which means nothing.
fn goes_far_back(train: &[f64]) -> bool {
    let Some((first, last)) = train.iter().minmax().into_option() else { return false };
    train.windows(2).any(|pair| pair[0] - pair[1] > (last - first) / 2.0)
}

fn invalid_times(file: &mut Nwb, parts: &[Part]) -> Result<Vec<(f64, f64)>, String> {
    let Some(part) = usual(parts, "invalid_times") else { return Ok(Vec::new()) };
    let periods = DynamicTable::open(part)?.variables(file, "trial")?;
    let starts = periods.column("start_time").map_err(damaged)?;
    let stops = periods.column("stop_time").map_err(damaged)?;
    Ok(starts
        .iter()
        .zip(stops)
        .filter_map(|(start, stop)| start.as_number().zip(stop.as_number()))
        .collect())
}
