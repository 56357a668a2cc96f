//! Derives trial variables and selects trials and units, alike for every kind of recording.

use itertools::Itertools;
use neurogeom_core::{Population, Row, Session, SpikeRecording, SpikeSession, Table, Value};
use neurogeom_io::{ContinuousSpikes, Sessions, Traces};

use super::Input;
use crate::Result;
use crate::context::Context;

/// Gives more trial variables, each with a value for every trial of the sessions in turn.
pub(crate) type Added<'a> = &'a dyn Fn(&[&Table]) -> Result<Vec<(String, Vec<Value>)>>;

pub(super) trait Selectable: Sized {
    fn trial_tables(&self) -> Vec<&Table>;
    fn unit_tables(&self) -> Vec<&Table>;
    /// For the sessions that have no variable `session`.
    fn session_names(&self) -> Vec<&str>;
    /// `value` is called for each trial of each session in turn.
    fn with_variable(self, name: &str, value: impl FnMut(Row<'_>) -> Value) -> Result<Self>;
    fn trials_with(self, variable: &str, values: Vec<Value>) -> Result<Self>;
    fn units_with(self, variable: &str, values: Vec<Value>) -> Result<Self>;
}

macro_rules! selectable {
    ($($type:ty => $add:expr, $name:expr);*) => {$(
        impl Selectable for $type {
            fn trial_tables(&self) -> Vec<&Table> {
                self.sessions().iter().map(|session| session.trials()).collect()
            }

            fn unit_tables(&self) -> Vec<&Table> {
                self.sessions().iter().map(|session| session.units()).collect()
            }

            fn session_names(&self) -> Vec<&str> {
                self.sessions().iter().map($name).collect()
            }

            fn with_variable(self, name: &str, value: impl FnMut(Row<'_>) -> Value) -> Result<Self> {
                Ok($add(self, name, value)?)
            }

            fn trials_with(self, variable: &str, values: Vec<Value>) -> Result<Self> {
                Ok(self.select_trials(variable, values)?)
            }

            fn units_with(self, variable: &str, values: Vec<Value>) -> Result<Self> {
                Ok(self.select_units(variable, values)?)
            }
        }
    )*};
}

selectable!(
    Population => Population::with_trial_variable, Session::name;
    SpikeRecording => SpikeRecording::with_trial_variable, SpikeSession::name;
    Sessions<ContinuousSpikes> => Sessions::with_trial_variable, |_| "0";
    Sessions<Traces> => Sessions::with_trial_variable, |_| "0"
);

impl Input {
    /// `added` has more trial variables, for the trials before any selection.
    pub(super) fn selected<T: Selectable>(
        &self,
        mut data: T,
        added: Added<'_>,
        context: &Context,
    ) -> Result<T> {
        for (name, values) in added(&data.trial_tables())? {
            data = with_values(data, &name, values)?;
        }
        if let Some(side) = &self.session_table {
            for (name, values) in of_sessions(&side.table(context)?, &data, self.first_path())? {
                data = with_values(data, &name, values)?;
            }
        }
        for derived in &self.derive {
            let mut values = Vec::new();
            for trials in data.trial_tables() {
                values.extend(derived.values(trials)?);
            }
            data = with_values(data, &derived.name, values)?;
        }
        for filter in &self.r#where {
            let wanted = filter.wanted(data.trial_tables())?;
            warn_of_missing(&filter.variable, &wanted, &data.trial_tables(), "trial", context);
            data = data.trials_with(&filter.variable, wanted)?;
        }
        for derived in &self.derive {
            data = with_a_value(data, &derived.name, context)?;
        }
        for filter in &self.where_unit {
            let wanted = filter.wanted(data.unit_tables())?;
            warn_of_missing(&filter.variable, &wanted, &data.unit_tables(), "unit", context);
            data = data.units_with(&filter.variable, wanted)?;
        }
        Ok(data)
    }
}

/// The variables of a table with a row per session, each with a value for every trial. A lone recording may also go by
/// its file's name.
fn of_sessions(
    table: &Table,
    data: &impl Selectable,
    path: &std::path::Path,
) -> Result<Vec<(String, Vec<Value>)>> {
    let Ok(listed) = table.column("session") else {
        refuse!("‹session-table› needs a column `session`")
    };
    if let Some((twice, _)) = listed.iter().sorted().tuple_windows().find(|(a, b)| a == b) {
        refuse!("‹session-table› has several rows for the session `{twice}`");
    }
    let tables = data.trial_tables();
    let stem = path
        .file_stem()
        .filter(|_| tables.len() == 1)
        .map(|stem| Value::parse(&stem.to_string_lossy()));
    let mut rows = Vec::new();
    for (trials, name) in tables.iter().zip(data.session_names()) {
        for trial in trials.rows() {
            let name = trial.get("session").cloned().unwrap_or_else(|| Value::parse(name));
            let Some(row) =
                listed.iter().position(|own| *own == name || Some(own) == stem.as_ref())
            else {
                refuse!("‹session-table› has no row for the session `{name}`");
            };
            rows.push(row);
        }
    }
    let mut added = Vec::new();
    for name in table.names().filter(|name| !name.eq_ignore_ascii_case("session")) {
        let column = table.column(name)?;
        let values = rows.iter().map(|&row| column[row].clone()).collect_vec();
        match tables.iter().map(|trials| trials.column(name).ok()).collect::<Option<Vec<_>>>() {
            Some(own) if own.concat() == values => {}
            Some(_) => refuse!("`{name}` differs between ‹session-table› and the trials"),
            None => added.push((name.into(), values)),
        }
    }
    Ok(added)
}

/// Says how many rows a filter drops only because they have no value.
fn warn_of_missing(
    variable: &str,
    wanted: &[Value],
    tables: &[&Table],
    row: &str,
    context: &Context,
) {
    let values = tables.iter().flat_map(|table| table.column(variable).unwrap_or_default());
    let missing = values.filter(|value| value.is_missing()).count();
    if missing > 0 && !wanted.iter().any(Value::is_missing) {
        context.warn(message!(
            LeftOut,
            "left out {missing} {row}(s) that have no value of `{variable}`"
        ));
    }
}

fn with_values<T: Selectable>(data: T, name: &str, values: Vec<Value>) -> Result<T> {
    let mut values = values.into_iter();
    data.with_variable(name, |_| values.next().unwrap_or(Value::Missing))
}

/// Leaves out the trials on which the variable `name` has no value.
fn with_a_value<T: Selectable>(data: T, name: &str, context: &Context) -> Result<T> {
    let all =
        data.trial_tables().into_iter().flat_map(|trials| trials.column(name).unwrap_or_default());
    let (missing, present): (Vec<Value>, Vec<Value>) = all.cloned().partition(Value::is_missing);
    if missing.is_empty() {
        return Ok(data);
    }
    context.warn(message!(
        LeftOut,
        "left out {} trial(s) on which `{name}` has no value",
        missing.len()
    ));
    data.trials_with(name, present)
}
