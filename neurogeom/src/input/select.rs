//! Derives trial variables and selects trials and units, alike for every kind of recording.

use neurogeom_core::{Population, Row, SpikeRecording, Table, Value};
use neurogeom_io::{ContinuousSpikes, Sessions, Traces};

use super::Input;
use crate::Result;
use crate::context::Context;

/// Gives more trial variables, each with a value for every trial of the sessions in turn.
pub(crate) type Added<'a> = &'a dyn Fn(&[&Table]) -> Result<Vec<(String, Vec<Value>)>>;

pub(super) trait Selectable: Sized {
    fn trial_tables(&self) -> Vec<&Table>;
    fn unit_tables(&self) -> Vec<&Table>;
    /// `value` is called for each trial of each session in turn.
    fn with_variable(self, name: &str, value: impl FnMut(Row<'_>) -> Value) -> Result<Self>;
    fn trials_with(self, variable: &str, values: Vec<Value>) -> Result<Self>;
    fn units_with(self, variable: &str, values: Vec<Value>) -> Result<Self>;
}

macro_rules! selectable {
    ($($type:ty => $add:expr),*) => {$(
        impl Selectable for $type {
            fn trial_tables(&self) -> Vec<&Table> {
                self.sessions().iter().map(|session| session.trials()).collect()
            }

            fn unit_tables(&self) -> Vec<&Table> {
                self.sessions().iter().map(|session| session.units()).collect()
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
    Population => Population::with_trial_variable,
    SpikeRecording => SpikeRecording::with_trial_variable,
    Sessions<ContinuousSpikes> => Sessions::with_trial_variable,
    Sessions<Traces> => Sessions::with_trial_variable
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
        for derived in &self.derive {
            let mut values = Vec::new();
            for trials in data.trial_tables() {
                values.extend(derived.values(trials)?);
            }
            data = with_values(data, &derived.name, values)?;
        }
        for filter in &self.r#where {
            let wanted = filter.wanted(data.trial_tables())?;
            data = data.trials_with(&filter.variable, wanted)?;
        }
        for derived in &self.derive {
            data = with_a_value(data, &derived.name, context)?;
        }
        for filter in &self.where_unit {
            let wanted = filter.wanted(data.unit_tables())?;
            data = data.units_with(&filter.variable, wanted)?;
        }
        Ok(data)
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
