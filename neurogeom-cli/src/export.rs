//! `--csv` and `--npy`: a command's main result, taken from its JSON so that the three always agree.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use neurogeom_core::Table;
use serde_json::{Map, Value, json};

use crate::args::Common;
use crate::output::merged;

/// Refuses, before any work, an output that the command lacks or that would replace what it reads.
pub(crate) fn check(command: &str, options: &Value, common: &Common) -> Result<()> {
    ensure!(
        common.npy.is_none() || !matches!(command, "info" | "simulate"),
        "`{command}` has no array for --npy"
    );
    let named = ["input", "blocks", "trials", "unit_table", "neighbours", "compare"]
        .into_iter()
        .chain((command == "simulate").then_some("out"));
    let paths = named
        .flat_map(|key| items(&options[key]).iter().chain([&options[key]]))
        .filter_map(|path| Path::new(path.as_str()?).canonicalize().ok())
        .collect::<Vec<_>>();
    let out = options["out"].as_str().filter(|_| command != "simulate").map(Path::new);
    for output in [common.csv.as_deref(), common.npy.as_deref(), out].into_iter().flatten() {
        let Ok(folder) = Path::new(".").join(output).with_file_name("").canonicalize() else {
            continue;
        };
        let name = output.file_name().unwrap_or_default();
        // A folder's recording is its three tables, or whichever array it holds.
        let is_part = ["trials.csv", "units.csv", "spikes.csv"]
            .iter()
            .any(|part| name.eq_ignore_ascii_case(part))
            || output.extension().is_some_and(|extension| extension == "npy");
        ensure!(
            !(paths.contains(&folder.join(name)) || is_part && paths.contains(&folder)),
            "{} would replace or join the recording's own files; save it elsewhere",
            output.display()
        );
    }
    Ok(())
}

pub(crate) fn save(command: &str, result: &Value, common: &Common) -> Result<()> {
    if let Some(path) = &common.npy {
        let (shape, values) = array(command, result)?;
        neurogeom_io::write_npy(path, &shape, &values)?;
    }
    if let Some(path) = &common.csv {
        let rows = rows(command, result);
        ensure!(!rows.is_empty(), "there are no rows for --csv");
        neurogeom_io::write_table(path, &table(rows)?)?;
    }
    Ok(())
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn rows(command: &str, result: &Value) -> Vec<Value> {
    let timed = |rows: Vec<Value>, bin: usize| {
        rows.into_iter()
            .map(move |row| merged(json!({ "bin": bin, "time": result["times"][bin] }), row))
    };
    let named = |index: usize| {
        result["conditions"]
            .get(index)
            .or(result["trains"].get(index))
            .cloned()
            .unwrap_or(json!(index))
    };
    let pairs = |matrix: &Value| -> Vec<Value> {
        let row = |(i, row): (usize, &Value)| {
            items(row)
                .iter()
                .enumerate()
                .skip(i + 1)
                .map(|(j, value)| json!({ "first": named(i), "second": named(j), "value": value }))
                .collect::<Vec<_>>()
        };
        items(matrix).iter().enumerate().flat_map(row).collect()
    };
    let per_bin = |course: &Value, key: &str| {
        side_by_side(course, ("bin", 0), &[key, "p", "null_mean", "null_sd"])
            .into_iter()
            .zip(0..)
            .flat_map(|(row, bin)| timed(vec![row], bin))
            .collect::<Vec<_>>()
    };
    match command {
"geometry" if result["courses"].is_array() => items(&result["courses"]).iter().flat_map(|course| {
let scores = entries(course).filter(|(_, score)| score["values"].is_array());
scores.flat_map(move |(name, score)| per_bin(score, "values").into_iter().map(move |row| merged(json!({ "name": course["name"], "score": name }), row)))
}).collect(),
"geometry" => items(&result["dichotomies"]).to_vec(),
"decode" => per_bin(result, "accuracy"),
"rdm" if result["matrices"].is_array() => items(&result["matrices"]).iter().zip(0..).flat_map(|(matrix, bin)| timed(pairs(matrix), bin)).collect(),
"rdm" | "spike-distance" => pairs(&result["matrix"]),
"subspace" => side_by_side(result, ("dimension", 1), &["correlations", "held_out", "performance", "errors"]),
"fisher" => ["course", "curve"].iter().find_map(|key| result[key].as_array().cloned()).unwrap_or(vec![result.clone()]),
"cluster-test" => side_by_side(result, ("point", 0), &["statistic", "tfce", "p"]),
"train" => side_by_side(result, ("iteration", 0), &["loss"]),
"info" => ["trial", "unit"].into_iter().flat_map(|of| entries(&result[format!("{of}_variables")]).flat_map(move |(name, variable)| {
items(&variable["levels"]).iter().zip(items(&variable["counts"])).map(move |(level, count)| json!({ "of": of, "variable": name, "level": level, "count": count }))
})).collect(),
_ => vec![json!({ "accuracy": result["accuracy"], "trials": result["trials"], "units": result["units"] })],
}
}

/// Numbered rows from those of the keys that hold lists.
fn side_by_side(object: &Value, (index, first): (&str, usize), keys: &[&str]) -> Vec<Value> {
    let lists: Vec<_> =
        keys.iter().filter_map(|&key| Some((key, object[key].as_array()?))).collect();
    let row = |row: usize| {
        merged(
            json!({ index: row + first }),
            lists.iter().map(|(key, list)| (*key, json!(list.get(row)))).collect(),
        )
    };
    (0..lists.iter().map(|list| list.1.len()).max().unwrap_or(0)).map(row).collect()
}

/// Nested objects become columns such as `p_ccgp`, and lists become words.
fn flatten(name: String, value: Value, cells: &mut Map<String, Value>) {
    match value {
        Value::Object(object) => object.into_iter().for_each(|(key, value)| {
            flatten(if name.is_empty() { key } else { format!("{name}_{key}") }, value, cells)
        }),
        Value::Array(list) => drop(
            cells.insert(
                name,
                list.iter()
                    .map(|item| item.as_str().map_or(item.to_string(), String::from))
                    .collect::<Vec<_>>()
                    .join(" ")
                    .into(),
            ),
        ),
        _ => drop(cells.insert(name, value)),
    }
}

fn table(rows: Vec<Value>) -> Result<Table> {
    let (mut columns, count) = (Vec::<(String, Vec<neurogeom_core::Value>)>::new(), rows.len());
    for (index, row) in rows.into_iter().enumerate() {
        let mut cells = Map::new();
        flatten(String::new(), row, &mut cells);
        for (name, cell) in cells.into_iter().filter(|(_, cell)| !cell.is_null()) {
            let place = columns.iter().position(|column| column.0 == name).unwrap_or_else(|| {
                columns.push((name, vec![neurogeom_core::Value::Missing; count]));
                columns.len() - 1
            });
            columns[place].1[index] = match cell {
                Value::String(text) => text.into(),
                Value::Bool(flag) => flag.into(),
                number => number.as_f64().unwrap_or(f64::NAN).into(),
            };
        }
    }
    Ok(columns
        .into_iter()
        .try_fold(Table::new(), |table, (name, values)| table.with(&name, values))?)
}

fn array(command: &str, result: &Value) -> Result<(Vec<usize>, Vec<f64>)> {
    let first =
        |keys: &[&str]| keys.iter().find_map(|key| result.get(key)).cloned().unwrap_or_default();
    let scores = |list: &Value, value: fn(&Value) -> &Value| {
        items(list)
            .iter()
            .map(|own| json!(["decoding", "ccgp", "parallelism"].map(|score| value(&own[score]))))
            .collect()
    };
    let nested = match command {
        "geometry" if result["courses"].is_array() => {
            scores(&result["courses"], |score| &score["values"])
        }
        "geometry" => scores(&result["dichotomies"], |score| score),
        "decode" => result["generalization"].get("accuracy").unwrap_or(&result["accuracy"]).clone(),
        "rdm" | "spike-distance" => first(&["matrices", "matrix"]),
        "subspace" => first(&["correlations", "performance"]),
        "fisher" => {
            rows(command, result).iter().map(|row| json!([row["real"], row["shuffle"]])).collect()
        }
        "cluster-test" | "train" => first(&["statistic", "loss"]),
        _ => bail!("`{command}` has no array for --npy"),
    };
    let lengths =
        std::iter::successors(nested.as_array(), |list| list.first()?.as_array()).map(Vec::len);
    let shape =
        serde_json::from_value(result["shape"].clone()).unwrap_or_else(|_| lengths.collect());
    let mut values = Vec::new();
    leaves(&nested, &mut values);
    Ok((shape, values))
}

fn leaves(nested: &Value, values: &mut Vec<f64>) {
    match nested {
        Value::Array(list) => list.iter().for_each(|item| leaves(item, values)),
        leaf => values.push(leaf.as_f64().unwrap_or(f64::NAN)),
    }
}
