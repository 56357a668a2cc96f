//! Probes or planes that were recorded together, as one session.

use std::path::Path;

use itertools::Itertools;
use neurogeom_core::{Matrix, Population, Session, Spike, SpikeSession, Table, Value};

use crate::error::{Error, InFile, Result};
use crate::recording::sessions::Tables;
use crate::recording::{ContinuousSpikes, Recording};
use crate::table::beside;

/// The tables of a recording of one session.
pub(super) fn tables_of(recording: &Recording) -> Option<Tables> {
    let of =
        |trials: &Table, units: &Table| Tables { trials: trials.clone(), units: units.clone() };
    match recording {
        Recording::Continuous(spikes) => Some(spikes.tables.clone()),
        Recording::Traces(traces) => {
            traces.sessions.iter().exactly_one().ok().map(|own| own.tables.clone())
        }
        Recording::Activity(population) => {
            let own = population.sessions().iter().exactly_one().ok()?;
            Some(of(own.trials(), own.units()).numbered(own.trial_count(), own.unit_count()))
        }
        Recording::Spikes(spikes) => {
            let own = spikes.sessions().iter().exactly_one().ok()?;
            Some(of(own.trials(), own.units()).numbered(own.trial_count(), own.unit_count()))
        }
        _ => None,
    }
}

/// All units of the named `parts` on their common trials. The unit variable `probe`, or `plane` for traces, holds the
/// names.
pub(crate) fn as_one_session(path: &Path, parts: Vec<(String, Recording)>) -> Result<Recording> {
    let fail = |problem: &str| Error::format(path, problem);
    let mut named = Vec::new();
    for (name, part) in &parts {
        let tables = tables_of(part).ok_or_else(|| {
            fail(&format!("`{name}` is not one session, so it is no probe or plane"))
        })?;
        named.push((name.as_str(), tables));
    }
    let variable =
        if matches!(parts.first(), Some((_, Recording::Traces(_)))) { "plane" } else { "probe" };
    let tables = Tables {
        trials: common_trials(path, &named)?,
        units: all_units(&named, variable).in_file(path)?,
    };
    let mut parts = parts.into_iter().map(|(_, part)| part);
    let mut whole = parts.next().ok_or_else(|| fail("there is nothing to read"))?;
    for part in parts {
        match (&mut whole, part) {
            (Recording::Continuous(all), Recording::Continuous(own)) => add_probe(all, own),
            (Recording::Traces(all), Recording::Traces(mut own)) => {
                all.sessions[0].add_plane(own.sessions.remove(0))
            }
            (Recording::Activity(all), Recording::Activity(own)) => {
                *all = side_by_side(all, &own).in_file(path)?
            }
            (Recording::Spikes(all), Recording::Spikes(own)) => {
                *all = all_trains(&all.sessions()[0], &own.sessions()[0]).in_file(path)?.into();
            }
            _ => {
                return Err(fail(
                    "probes or planes of one session must be of one kind: spikes, traces or arrays",
                ));
            }
        }
    }
    with_tables(whole, tables).in_file(path)
}

fn with_tables(mut recording: Recording, tables: Tables) -> neurogeom_core::Result<Recording> {
    match &mut recording {
        Recording::Continuous(spikes) => spikes.tables = tables,
        Recording::Traces(traces) => traces.sessions[0].tables = tables,
        Recording::Activity(population) => {
            let session = population.sessions()[0]
                .clone()
                .with_trials(tables.trials)?
                .with_units(tables.units)?;
            *population = timed_like(population, session)?;
        }
        Recording::Spikes(spikes) => {
            *spikes = spikes.sessions()[0]
                .clone()
                .with_trials(tables.trials)?
                .with_units(tables.units)?
                .into();
        }
        _ => {}
    }
    Ok(recording)
}

/// The variables of all parts that have trials. They must agree.
fn common_trials(path: &Path, parts: &[(&str, Tables)]) -> Result<Table> {
    let mut common = Table::new();
    for (name, Tables { trials, .. }) in
        parts.iter().filter(|(_, tables)| tables.trials.nrows() > 0)
    {
        let fail = |problem: String| {
            Error::format(
                path,
                format!("`{name}` {problem}; one session has one table of trials, on one clock"),
            )
        };
        if ![0, trials.nrows()].contains(&common.nrows()) {
            return Err(fail(format!(
                "has {} trials, but the others have {}",
                trials.nrows(),
                common.nrows()
            )));
        }
        let differs = |variable: &&str| {
            common.column(variable).is_ok_and(|known| Some(known) != trials.column(variable).ok())
        };
        if let Some(variable) = trials.names().find(differs) {
            return Err(fail(format!("differs from the others in `{variable}`")));
        }
        common = beside(common, trials).in_file(path)?;
    }
    Ok(common)
}

/// The parts' units in turn. If their ids repeat, they become `name:id`.
fn all_units(parts: &[(&str, Tables)], variable: &str) -> neurogeom_core::Result<Table> {
    let stacked = |column: &str| {
        let mut values = Vec::new();
        for (_, Tables { units, .. }) in parts {
            values.extend(
                units
                    .column(column)
                    .map_or_else(|_| vec![Value::Missing; units.nrows()], <[Value]>::to_vec),
            );
        }
        values
    };
    let sources = parts
        .iter()
        .flat_map(|(name, tables)| std::iter::repeat_n(*name, tables.units.nrows()))
        .collect_vec();
    let mut units = Table::new();
    let ids = stacked("unit");
    if ids.iter().sorted().tuple_windows().any(|(a, b)| a == b) {
        units = units
            .with("unit", sources.iter().zip(&ids).map(|(name, id)| format!("{name}:{id}")))?;
        units = units.with(&format!("unit_in_{variable}"), ids)?;
    }
    // A part's own value stands only if it tells the parts apart, as that of one suite2p plane does not.
    let own = stacked(variable);
    let by_value = own.iter().zip(&sources).sorted().dedup().collect_vec();
    if own.iter().any(Value::is_missing) || by_value.iter().tuple_windows().any(|(a, b)| a.0 == b.0)
    {
        units = units.with(variable, sources.iter().map(|name| Value::parse(name)))?;
    }
    for name in parts.iter().flat_map(|(_, tables)| tables.units.names()) {
        if units.column(name).is_err() {
            units = units.with(name, stacked(name))?;
        }
    }
    Ok(units)
}

fn add_probe(all: &mut ContinuousSpikes, own: ContinuousSpikes) {
    if all.observed.is_some() || own.observed.is_some() {
        let always = |units: usize| vec![vec![(f64::NEG_INFINITY, f64::INFINITY)]; units];
        let observed = all.observed.get_or_insert_with(|| always(all.trains.len()));
        observed.extend(own.observed.unwrap_or_else(|| always(own.trains.len())));
    }
    if all.tables.trials.nrows() == 0 {
        all.bounds = own.bounds;
    }
    all.trains.extend(own.trains);
    all.invalid.extend(own.invalid);
}

fn timed_like(population: &Population, session: Session) -> neurogeom_core::Result<Population> {
    let new = Population::from_sessions([session])?;
    population.times().map_or(Ok(new.clone()), |times| new.with_times(times.to_vec()))
}

fn side_by_side(one: &Population, other: &Population) -> neurogeom_core::Result<Population> {
    if one.bin_count() != other.bin_count() || one.times() != other.times() {
        return Err(neurogeom_core::Error::InvalidData(
            "the probes or planes differ in their time bins".into(),
        ));
    }
    let mut bins = Vec::new();
    for (left, right) in one.sessions()[0].bins().iter().zip(other.sessions()[0].bins()) {
        let values =
            (0..left.nrows()).flat_map(|trial| left.row(trial).iter().chain(right.row(trial)));
        bins.push(Matrix::new(
            left.nrows(),
            left.ncols() + right.ncols(),
            values.copied().collect_vec(),
        )?);
    }
    timed_like(one, Session::from_bins(bins, Table::new())?)
}

fn all_trains(one: &SpikeSession, other: &SpikeSession) -> neurogeom_core::Result<SpikeSession> {
    let mut spikes = Vec::new();
    for (session, first_unit) in [(one, 0), (other, one.unit_count())] {
        for (trial, own) in itertools::iproduct!(0..session.trial_count(), 0..session.unit_count())
        {
            spikes.extend(session.train(trial, own).iter().map(|&time| Spike {
                trial,
                unit: first_unit + own,
                time,
            }));
        }
    }
    SpikeSession::new(&spikes, one.unit_count() + other.unit_count(), one.trials().clone())
}
