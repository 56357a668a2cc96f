//! Describes each job's flags, from which the package makes its keywords, signatures and help.

use std::any::TypeId;
use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{Arg, ArgAction};
use neurogeom::groups::Size;
use neurogeom::jobs::{Derived, Filter, OutputPath, Pair, Penalty};
use neurogeom::serde_json::{Map, Value, json};
use pyo3::prelude::*;

use crate::jobs::ANALYSES;

/// A JSON list of the analyses, each with its `name`, `help` and `options`.
#[pyfunction]
pub(crate) fn describe() -> String {
    let mut analyses = Vec::new();
    for analysis in &ANALYSES {
        let command = analysis.command();
        let help = command.get_long_about().filter(|text| !text.to_string().is_empty());
        analyses.push(json!({
            "name": analysis.name,
            "help": help.or(command.get_about()).map(ToString::to_string),
            "options": command.get_arguments().map(option).collect::<Vec<_>>(),
        }));
    }
    Value::from(analyses).to_string()
}

fn option(flag: &Arg) -> Value {
    let is_switch = matches!(flag.get_action(), ArgAction::SetTrue);
    let choices = if is_switch { Vec::new() } else { flag.get_possible_values() };
    json!({
        "name": flag.get_long().unwrap_or(flag.get_id().as_str()).replace('-', "_"),
        "is_positional": flag.is_positional(),
        "help": flag.get_help().map(ToString::to_string),
        "kind": if is_switch { "switch" } else { kind(flag) },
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

fn kind(flag: &Arg) -> &'static str {
    let kinds = [
        (TypeId::of::<u8>(), "integer"),
        (TypeId::of::<u32>(), "integer"),
        (TypeId::of::<u64>(), "integer"),
        (TypeId::of::<usize>(), "integer"),
        (TypeId::of::<isize>(), "integer"),
        (TypeId::of::<f64>(), "number"),
        (TypeId::of::<Pair>(), "pair"),
        (TypeId::of::<Filter>(), "filter"),
        (TypeId::of::<Derived>(), "rule"),
        (TypeId::of::<Penalty>(), "penalty"),
        (TypeId::of::<Size>(), "size"),
        (TypeId::of::<OutputPath>(), "path"),
    ];
    let parsed = flag.get_value_parser().type_id();
    if let Some((_, kind)) = kinds.iter().find(|(id, _)| parsed == *id) {
        return kind;
    }
    match placeholder(flag) {
        Some("DIR") => "path",
        _ if parsed == TypeId::of::<PathBuf>() => "file",
        Some("X,Y") => "two values",
        Some("VALUE") => "value",
        _ => "text",
    }
}
