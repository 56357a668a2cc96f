//! Spike times from a table with a row per spike.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Value};

use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::clock::Clock;
use crate::recording::sessions::Tables;
use crate::recording::{ContinuousSpikes, Recording};
use crate::table::{Decimals, Spellings, TextTable};

/// In seconds. Trial-aligned times that span more are probably in another unit.
pub(crate) const LONGEST_TRIAL: f64 = 100.0;

pub(crate) fn is_spike_table(table: &TextTable) -> bool {
    ["unit", "time"].iter().all(|name| table.column(name).is_ok())
}

/// Trial-aligned spikes if there is a `trial` column, else spikes on a running clock.
pub(crate) fn read(
    table: TextTable,
    mut tables: Tables,
    clock: Clock,
    warnings: &mut Warnings,
) -> Result<Recording> {
    if table.header()?.iter().any(|name| name.eq_ignore_ascii_case("trial")) {
        return aligned(table, tables, clock, warnings).map(Recording::Spikes);
    }
    let path = table.path();
    let unit = table.column("unit")?;
    let time = table.column("time")?;
    if tables.units.nrows() == 0 {
        tables.units =
            Table::new().with("unit", distinct(&table, unit, warnings)?).in_file(path)?;
    }
    let mut trains = vec![Vec::new(); tables.units.nrows()];
    let mut units = Ids::new(&tables.units, "unit", (0..trains.len()).zip(0_usize..))
        .map_err(repeated(path, "unit"))?;
    table.for_each_row(|row, decimals| {
        trains[units.unit(row[unit], decimals)?].push(spike_time(row[time], decimals)?);
        Ok(())
    })?;
    ContinuousSpikes::new(path, trains, tables, clock, warnings).map(Recording::Continuous)
}

fn repeated(path: &Path, what: &str) -> impl Fn(Value) -> Error {
    move |id| {
        Error::format(path, format!("the {what} table has an empty or repeated {what} id: `{id}`"))
    }
}

#[inline(always)]
fn spike_time(cell: &str, decimals: &mut Decimals) -> Result<f64, String> {
    decimals.number(cell).map_err(|problem| format!("column `time` {problem}"))
}

/// Looks ids up by value, so that `1` and `1.0` agree, and remembers each spelling.
struct Ids<T> {
    by_value: BTreeMap<Value, T>,
    by_text: HashMap<String, T>,
    /// The last one that was asked for, which in a sorted table is nearly always the next too.
    last_text: String,
    last_found: Option<T>,
}

impl<T: Copy> Ids<T> {
    /// From the `name` column of `table`, or else its row numbers. Fails with a repeated id.
    fn new(
        table: &Table,
        name: &str,
        rows: impl Iterator<Item = (usize, T)>,
    ) -> Result<Self, Value> {
        let column = table.column(name).ok();
        let mut by_value = BTreeMap::new();
        for (row, entry) in rows {
            let id = column.map_or_else(|| row.into(), |ids| ids[row].clone());
            if id.is_missing() || by_value.insert(id.clone(), entry).is_some() {
                return Err(id);
            }
        }
        Ok(Self { by_value, by_text: HashMap::new(), last_text: String::new(), last_found: None })
    }

    #[inline(always)]
    fn unit(&mut self, cell: &str, decimals: &mut Decimals) -> Result<T, String> {
        self.get(cell, decimals).ok_or_else(|| format!("unit `{cell}` is not in the unit table"))
    }

    #[inline(always)]
    fn get(&mut self, cell: &str, decimals: &mut Decimals) -> Option<T> {
        // Ids are so short that a call to compare them would take longer than the loop.
        if self.last_found.is_none() || !self.last_text.bytes().eq(cell.bytes()) {
            cell.clone_into(&mut self.last_text);
            self.last_found = self.look_up(cell, decimals);
        }
        self.last_found
    }

    fn look_up(&mut self, cell: &str, decimals: &mut Decimals) -> Option<T> {
        if let Some(&known) = self.by_text.get(cell) {
            return Some(known);
        }
        let found = *self.by_value.get(&decimals.value(cell))?;
        self.by_text.insert(cell.into(), found);
        Some(found)
    }
}

/// Consecutive rows that are spikes of one train. A sorted table has far fewer runs than rows.
#[derive(Clone)]
struct Run {
    trial: usize,
    unit: usize,
    rows: Range<usize>,
}

fn aligned(
    table: TextTable,
    mut tables: Tables,
    clock: Clock,
    warnings: &mut Warnings,
) -> Result<SpikeRecording> {
    let path = &table.path().to_owned();
    let unit = table.column("unit")?;
    let trial = table.column("trial")?;
    let time = table.column("time")?;
    let several = tables.trials.levels("session").is_ok_and(|sessions| sessions.len() > 1);
    if several && tables.units.column("session").is_err() {
        return Err(Error::format(
            path,
            "the trials come from several sessions, but no unit table gives each unit's `session`; \
             add one, or rename that column if every unit was recorded on every trial",
        ));
    }
    if tables.units.nrows() == 0 {
        tables.units =
            Table::new().with("unit", distinct(&table, unit, warnings)?).in_file(path)?;
    }
    let sessions = tables.sessions(path, tables.trials.nrows(), tables.units.nrows())?;
    let places = sessions
        .iter()
        .enumerate()
        .flat_map(|(s, rows)| rows.units.iter().zip(0..).map(move |(&row, u)| (row, (s, u))));
    let mut units = Ids::new(&tables.units, "unit", places).map_err(repeated(path, "unit"))?;
    let trials = sessions
        .iter()
        .map(|rows| Ids::new(&tables.trials, "trial", rows.trials.iter().copied().zip(0..)));
    let mut trials: Vec<Ids<usize>> =
        trials.collect::<Result<_, _>>().map_err(repeated(path, "trial"))?;

    let mut runs: Vec<Vec<Run>> = vec![Vec::new(); sessions.len()];
    let mut times = Vec::with_capacity(table.most_rows(3));
    table.for_each_row(|row, decimals| {
        let (session, unit) = units.unit(row[unit], decimals)?;
        let trial = trials[session].get(row[trial], decimals).ok_or_else(|| {
            let within = if several {
                format!(" for this unit's session `{}`", sessions[session].name)
            } else {
                String::new()
            };
            format!(
                "trial `{}` is not in the trial table{within}; is that table cut off?",
                row[trial]
            )
        })?;
        let place = times.len();
        times.push(spike_time(row[time], decimals)?);
        match runs[session].last_mut() {
            Some(run) if (run.trial, run.unit, run.rows.end) == (trial, unit, place) => {
                run.rows.end += 1
            }
            _ => runs[session].push(Run { trial, unit, rows: place..place + 1 }),
        }
        Ok(())
    })?;
    // The text is as large as all that is made from it.
    drop(table);
    if times.is_empty() {
        return Err(Error::format(path, "the table has a header but no spikes"));
    }
    for time in &mut times {
        *time /= clock.spikes_per_second();
    }
    warnings.extend(path, clock.doubt(times.iter().copied(), LONGEST_TRIAL));
    let mut spikes = Vec::new();
    let sessions = sessions.into_iter().zip(runs).map(|(rows, runs)| {
        spikes.clear();
        for Run { trial, unit, rows } in runs {
            spikes.extend(times[rows].iter().map(|&time| Spike { trial, unit, time }));
        }
        SpikeSession::new(&spikes, rows.units.len(), tables.trials.select_rows(&rows.trials))?
            .with_name(rows.name)
            .with_units(tables.units.select_rows(&rows.units))
    });
    sessions.collect::<Result<Vec<_>, _>>().and_then(SpikeRecording::from_sessions).in_file(path)
}

fn distinct(table: &TextTable, column: usize, warnings: &mut Warnings) -> Result<BTreeSet<Value>> {
    let mut values = BTreeSet::new();
    let mut spellings = Spellings::default();
    let mut seen = HashSet::new();
    table.for_each_row(|row, decimals| {
        if seen.contains(row[column]) {
            return Ok(());
        }
        seen.insert(row[column].to_owned());
        let value = decimals.value(row[column]);
        if value.is_missing() {
            return Err("column `unit` is empty".into());
        }
        spellings.add(&value, row[column]);
        values.insert(value);
        Ok(())
    })?;
    warnings.extend(table.path(), spellings.warning("unit"));
    Ok(values)
}
