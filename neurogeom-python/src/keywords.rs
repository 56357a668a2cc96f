//! Describes each job's flags, from which the package makes its keywords, signatures and help.

use clap::builder::PossibleValue;
use clap::{Arg, ArgAction};
use neurogeom::jobs::JobKind;
use neurogeom::serde_json::{Map, Value, json};
use pyo3::prelude::*;

/// A JSON list of the analyses, each with its `name`, `help` and `options`.
#[pyfunction]
pub(crate) fn describe() -> String {
    let mut analyses = Vec::new();
    for analysis in JobKind::ALL {
        let forms = analysis.options();
        let command = analysis.command();
        let help = command.get_long_about().filter(|text| !text.to_string().is_empty());
        analyses.push(json!({
            "name": analysis.name(),
            "has_shards": analysis.has_shards(),
            "example": command.get_after_help().map(ToString::to_string),
            "help": help.or(command.get_about()).map(ToString::to_string),
            "options": command.get_arguments().map(|flag| option(flag, &forms)).collect::<Vec<_>>(),
        }));
    }
    Value::from(analyses).to_string()
}

fn option(flag: &Arg, forms: &[(&str, &str)]) -> Value {
    let name = flag.get_long().unwrap_or(flag.get_id().as_str()).replace('-', "_");
    let form = forms.iter().find(|(own, _)| *own == name).map(|&(_, form)| form);
    let kind = match (form, placeholder(flag)) {
        (Some("text"), Some("X,Y")) => Some("two values"),
        (Some("text"), Some("VALUE")) => Some("value"),
        _ => form,
    };
    let is_switch = matches!(flag.get_action(), ArgAction::SetTrue);
    let choices = if is_switch { Vec::new() } else { flag.get_possible_values() };
    json!({
        "name": name,
        "is_positional": flag.is_positional(),
        "help": flag.get_help().map(ToString::to_string),
        "kind": kind,
        "group": flag.get_help_heading(),
        "is_split": flag.get_value_delimiter().is_some(),
        "is_list": matches!(flag.get_action(), ArgAction::Append),
        "is_required": flag.is_required_set(),
        "default": flag.get_default_values().first().map(|value| value.to_string_lossy()),
        "placeholder": placeholder(flag),
        "choices": choices.iter().map(choice).collect::<Map<_, _>>(),
    })
}

/// A value's name, and its help.
fn choice(value: &PossibleValue) -> (String, Value) {
    let help = value.get_help().map(ToString::to_string).unwrap_or_default();
    (value.get_name().into(), help.into())
}

/// What the help calls the flag's value.
fn placeholder(flag: &Arg) -> Option<&str> {
    flag.get_value_names()?.first().map(|name| name.as_str())
}
