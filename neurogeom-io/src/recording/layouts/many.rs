//! Several recordings as the sessions of one population.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use neurogeom_core::{Population, SpikeRecording, Table, Value};
use rayon::prelude::*;

use super::simultaneous::{as_one_session, tables_of};
use crate::container::nwb_parts::NO_ACTIVITY;
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::sessions::Tables;
use crate::recording::unaligned::Unaligned;
use crate::recording::{Reader, Recording, Sessions};
use crate::source::{Format, Source};

/// A session, whatever it holds.
struct Named<T> {
    name: String,
    session: T,
}

impl Reader {
    /// Reads each of `paths` once, with this reader's options.
    pub(crate) fn read_sessions(
        &self,
        paths: &[PathBuf],
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let mut names = session_names(paths)?;
        if !self.names.is_empty() {
            if self.names.len() != paths.len() || !self.names.iter().all_unique() {
                return Err(Error::format(&self.path, "each recording needs a name of its own"));
            }
            names.clone_from(&self.names);
        }
        let given = self.tables(None, None, warnings)?;
        let results: Vec<_> = paths
            .par_iter()
            .zip(&names)
            .map(|(path, name)| {
                let mut said = Warnings::default();
                (
                    self.session_reader(path, name, &given)
                        .and_then(|reader| reader.read_one(&mut said)),
                    said,
                )
            })
            .collect();
        let mut recordings = Vec::new();
        for ((result, said), (path, name)) in results.into_iter().zip(paths.iter().zip(names)) {
            warnings.append(said);
            match result {
                Err(Error::Format { problem, .. }) if problem.starts_with(NO_ACTIVITY) => {
                    warnings.add(path, format!("passed over, since {NO_ACTIVITY}"));
                }
                Ok(Recording::Trials(_)) => {
                    return Err(Error::format(
                        path,
                        "this has trial variables but no activity, so it is no session; a trial \
                         table is called trials.csv",
                    ));
                }
                other => recordings.push(Named { name, session: other? }),
            }
        }
        if self.simultaneous || are_parts_of_one_session(paths, &recordings) {
            return as_one_session(
                &self.path,
                recordings.into_iter().map(|own| (own.name, own.session)).collect(),
            );
        }
        if given.trials.nrows() > 0
            && given.trials.column("session").is_err()
            && recordings.len() > 1
        {
            warnings.add(
                &self.path,
                "the trial table has no column `session`, so every session \
             is given all of its rows",
            );
        }
        let has_one_unit_table = given.units.nrows() > 0 && given.units.column("session").is_err();
        Pooling { path: &self.path, has_one_unit_table, warnings }.pooled(recordings)
    }

    /// The reader of one session, with its rows of the user's tables.
    fn session_reader(&self, path: &Path, name: &str, given: &Tables) -> Result<Self> {
        let own_rows = |table: &Table, what: &str| {
            let keys: &[&str] = match (self.simultaneous, what) {
                (false, _) => &["session"],
                (true, "unit") => &["probe", "plane"],
                (true, _) => &[],
            };
            let Some((key, sessions)) =
                keys.iter().find_map(|key| Some((key, table.column(key).ok()?)))
            else {
                return Ok(table.clone());
            };
            let rows =
                sessions.iter().positions(|session| *session == Value::parse(name)).collect_vec();
            if rows.is_empty() {
                return Err(Error::format(
                    path,
                    format!("no row of the {what} table has the `{key}` {name}"),
                ));
            }
            Ok(table.select_rows(&rows))
        };
        let tables = Tables {
            trials: own_rows(&given.trials, "trial")?,
            units: own_rows(&given.units, "unit")?,
        };
        Ok(Self {
            path: path.into(),
            more: Vec::new(),
            names: Vec::new(),
            given: [Some(tables.trials), Some(tables.units)],
            allow_gaps: false,
            ..self.clone()
        })
    }
}

/// Whether the inputs are parts of one NWB file, which is one session, with the same trials.
fn are_parts_of_one_session(paths: &[PathBuf], recordings: &[Named<Recording>]) -> bool {
    let sources = paths.iter().map(|path| Source::new(path)).collect_vec();
    sources.len() > 1
        && sources.iter().all(|source| source.format == Format::Nwb)
        && sources.iter().map(|source| source.file.canonicalize().ok()).all_equal()
        && recordings
            .iter()
            .map(|own| tables_of(&own.session).map(|tables| tables.trials))
            .all_equal()
}

/// Each file's name without its extension, with as many of its folders as tell all apart.
fn session_names(paths: &[PathBuf]) -> Result<Vec<String>> {
    let mut spelt = Vec::new();
    for path in paths {
        let source = Source::new(path);
        let whole = source.file.canonicalize().in_file(&source.file)?;
        if spelt.iter().any(|(other, part, _)| *other == whole && *part == source.part) {
            return Err(Error::format(path, "this recording is given twice"));
        }
        let given = if source.file.file_name().is_some() {
            std::path::absolute(&source.file).in_file(path)?
        } else {
            whole.clone()
        };
        spelt.push((whole, source.part, given));
    }
    let name = |(_, part, path): &(PathBuf, Option<String>, PathBuf),
                steps: usize,
                in_full: bool| {
        let path = if in_full || path.is_dir() { path.clone() } else { path.with_extension("") };
        let last = path.iter().rev().take(steps).map(|step| step.to_string_lossy()).collect_vec();
        let name = last.iter().rev().join("/");
        match part {
            Some(part) if in_full => format!("{name}:{part}"),
            _ => name,
        }
    };
    let deepest = spelt.iter().map(|(_, _, path)| path.iter().count()).max().unwrap_or(1);
    let attempts = itertools::iproduct!([false, true], 1..=deepest);
    let mut named = attempts
        .map(|(in_full, steps)| spelt.iter().map(|own| name(own, steps, in_full)).collect_vec());
    named
        .find(|names| names.iter().all_unique())
        .ok_or_else(|| Error::format(&paths[0], "the recordings cannot be told apart by name"))
}

/// Recordings that are whole and have activity, as one.
pub(crate) fn pooled(
    path: &Path,
    recordings: Vec<(String, Recording)>,
    warnings: &mut Warnings,
) -> Result<Recording> {
    let named = recordings.into_iter().map(|(name, session)| Named { name, session }).collect();
    Pooling { path, has_one_unit_table: false, warnings }.pooled(named)
}

struct Pooling<'a> {
    path: &'a Path,
    /// Whether one table of units, without sessions, was joined to every session.
    has_one_unit_table: bool,
    warnings: &'a mut Warnings,
}

/// The sessions of a recording under its name, or under `name/own` if it has several.
fn named<T>(
    name: &str,
    sessions: Vec<T>,
    own_name: impl Fn(&T) -> String,
) -> impl Iterator<Item = Named<T>> {
    let is_alone = sessions.len() == 1;
    let name = name.to_owned();
    sessions.into_iter().map(move |session| Named {
        name: if is_alone { name.clone() } else { format!("{name}/{}", own_name(&session)) },
        session,
    })
}

fn stated_name(session: &impl Unaligned) -> String {
    session.tables().units.column("session").unwrap_or_default().iter().take(1).join("")
}

impl Pooling<'_> {
    fn pooled(&mut self, recordings: Vec<Named<Recording>>) -> Result<Recording> {
        let mut arrays = Vec::new();
        let mut aligned = Vec::new();
        let mut continuous = Vec::new();
        let mut traces = Vec::new();
        let mut bin_times = Vec::new();
        for Named { name, session } in recordings {
            match session {
                Recording::Activity(population) => {
                    bin_times.push(population.times().map(<[_]>::to_vec));
                    arrays.extend(named(&name, population.sessions().to_vec(), |own| {
                        own.name().into()
                    }));
                }
                Recording::Spikes(spikes) => {
                    aligned
                        .extend(named(&name, spikes.sessions().to_vec(), |own| own.name().into()))
                }
                Recording::Continuous(spikes) => continuous.push(Named { name, session: spikes }),
                Recording::Sessions(own) => {
                    continuous.extend(named(&name, own.sessions, stated_name))
                }
                Recording::Traces(own) => traces.extend(named(&name, own.sessions, stated_name)),
                Recording::Incomplete(_) | Recording::Trials(_) => {}
            }
        }
        macro_rules! relabelled {
            ($sessions:expr) => {{
                let mut tables = Vec::new();
                for Named { name, session } in &$sessions {
                    let own =
                        Tables { trials: session.trials().clone(), units: session.units().clone() };
                    tables.push(Named {
                        name: name.clone(),
                        session: own.numbered(session.trial_count(), session.unit_count()),
                    });
                }
                let mut sessions = Vec::new();
                for (Named { name, session }, own) in $sessions.into_iter().zip(self.alike(tables)?)
                {
                    let session = session
                        .with_name(name)
                        .with_trials(own.trials)
                        .and_then(|session| session.with_units(own.units));
                    sessions.push(session.in_file(self.path)?);
                }
                sessions
            }};
        }
        match (arrays.len(), aligned.len(), continuous.len(), traces.len()) {
            (0, 0, 0, 0) => Err(Error::format(
                self.path,
                "none of the files holds sorted spikes or an imaging series",
            )),
            (_, 0, 0, 0) => {
                let Ok(times) = bin_times.into_iter().all_equal_value() else {
                    return Err(Error::format(self.path, "the sessions' time bins differ"));
                };
                let population =
                    Population::from_sessions(relabelled!(arrays)).in_file(self.path)?;
                Ok(Recording::Activity(match times {
                    Some(times) => population.with_times(times).in_file(self.path)?,
                    None => population,
                }))
            }
            (0, _, 0, 0) => SpikeRecording::from_sessions(relabelled!(aligned))
                .map(Recording::Spikes)
                .in_file(self.path),
            (0, 0, _, 0) => self.unaligned(continuous).map(Recording::Sessions),
            (0, 0, 0, _) => self.unaligned(traces).map(Recording::Traces),
            (arrays, aligned, continuous, traces) => Err(Error::format(
                self.path,
                format!(
                    "the sessions are of different kinds: {arrays} of arrays, {aligned} of aligned spikes, \
                     {continuous} of spikes on a running clock and {traces} of traces; give those of one kind"
                ),
            )),
        }
    }

    fn unaligned<T: Unaligned>(&mut self, named: Vec<Named<T>>) -> Result<Sessions<T>> {
        let have_the_same_events = |(one, other): &(&Named<T>, &Named<T>)| {
            one.session.tables().trials == other.session.tables().trials
                && !one.session.timetable().candidates().is_empty()
        };
        if let Some((one, other)) = named.iter().tuple_windows().find(have_the_same_events) {
            let said = format!(
                "{} and {} share all their event times, but are read as separate sessions; if they are probes \
                 or planes of one, say that they are simultaneous‹simultaneous›",
                one.name, other.name
            );
            self.warnings.add(self.path, said);
        }
        let tables = named
            .iter()
            .map(|own| Named { name: own.name.clone(), session: own.session.tables().clone() });
        let tables = self.alike(tables.collect())?;
        let mut sessions = named.into_iter().map(|own| own.session).collect_vec();
        for (session, own) in sessions.iter_mut().zip(tables) {
            *session.tables_mut() = own;
        }
        Ok(Sessions { sessions })
    }

    /// Gives all sessions the same variables, `session` among them, and unit ids that no two share.
    fn alike(&mut self, sessions: Vec<Named<Tables>>) -> Result<Vec<Tables>> {
        let ids = sessions
            .iter()
            .flat_map(|own| own.session.units.column("unit").unwrap_or_default())
            .collect_vec();
        let ids_repeat = ids.iter().collect::<BTreeSet<_>>().len() < ids.len();
        if ids_repeat && self.has_one_unit_table {
            return Err(Error::format(
                self.path,
                "unit ids repeat between the sessions, so the unit table needs a column `session`",
            ));
        }
        let trial_names = self.all_names(&sessions, "trial", |tables| &tables.trials);
        let unit_names = self.all_names(&sessions, "unit", |tables| &tables.units);
        let mut alike = Vec::new();
        for Named { name, session } in &sessions {
            let trials =
                completed(&session.trials, name, &trial_names, false).in_file(self.path)?;
            let units =
                completed(&session.units, name, &unit_names, ids_repeat).in_file(self.path)?;
            alike.push(Tables { trials, units });
        }
        Ok(alike)
    }

    /// The variables of any session, with a warning that names those which some lack.
    fn all_names(
        &mut self,
        sessions: &[Named<Tables>],
        what: &str,
        table: fn(&Tables) -> &Table,
    ) -> Vec<String> {
        let all = sessions.iter().flat_map(|own| table(&own.session).names());
        let names = all
            .unique_by(|name| name.to_lowercase())
            .filter(|name| !name.eq_ignore_ascii_case("session"))
            .collect_vec();
        let mut lacks = Vec::new();
        for name in &names {
            let without = sessions
                .iter()
                .filter(|own| table(&own.session).column(name).is_err())
                .collect_vec();
            match without[..] {
                [] => {}
                [only] => lacks.push(format!("`{name}` (not in {})", only.name)),
                [first, ..] => lacks.push(format!(
                    "`{name}` (not in {} and {} more)",
                    first.name,
                    without.len() - 1
                )),
            }
        }
        if !lacks.is_empty() {
            self.warnings.add(
                self.path,
                format!(
                    "some sessions lack {what} variables, which are empty there: {}",
                    lacks.join(", ")
                ),
            );
        }
        names.into_iter().map(String::from).collect()
    }
}

/// `table` with the variable `session` and all of `names`. With `renames_units`, `unit` becomes `session:id`.
fn completed(
    table: &Table,
    session: &str,
    names: &[String],
    renames_units: bool,
) -> neurogeom_core::Result<Table> {
    let rows = table.nrows();
    let mut completed = Table::new().with("session", vec![Value::parse(session); rows])?;
    for name in names {
        let values =
            table.column(name).map_or_else(|_| vec![Value::Missing; rows], <[Value]>::to_vec);
        if renames_units && name == "unit" {
            completed = completed.with(name, values.iter().map(|id| format!("{session}:{id}")))?;
            if !names.iter().any(|name| name == "unit_in_session") {
                completed = completed.with("unit_in_session", values)?;
            }
        } else {
            completed = completed.with(name, values)?;
        }
    }
    Ok(completed)
}
