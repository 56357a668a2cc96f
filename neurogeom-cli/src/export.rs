//! `--csv` and `--npy`: a command's main result, taken from its JSON so that the three always agree.

use anyhow::{Result, ensure};
use neurogeom_core::Table;
use serde_json::{Map, Value, json};

use crate::args::Common;
use crate::output::merged;

/// How a command's JSON result becomes rows, and nested lists of numbers.
pub(crate) struct Export {
    rows: fn(&Value) -> Vec<Value>,
    array: Option<fn(&Value) -> Value>,
}

impl Export {
    pub(crate) const GEOMETRY: Self = Self { rows: geometry_rows, array: Some(geometry_array) };
    pub(crate) const DECODING: Self = Self {
        rows: |result| per_bin(result, result, "accuracy"),
        array: Some(|result| {
            result["generalization"].get("accuracy").unwrap_or(&result["accuracy"]).clone()
        }),
    };
    pub(crate) const MATRICES: Self =
        Self { rows: matrix_rows, array: Some(|result| first(result, ["matrices", "matrix"])) };
    pub(crate) const SUBSPACE: Self = Self {
        rows: |result| {
            side_by_side(
                result,
                ("dimension", 1),
                &["correlations", "held_out", "performance", "errors"],
            )
        },
        array: Some(|result| first(result, ["correlations", "performance"])),
    };
    pub(crate) const INFORMATION: Self = Self {
        rows: information_rows,
        array: Some(|result| {
            information_rows(result)
                .iter()
                .map(|row| json!([row["real"], row["shuffle"]]))
                .collect()
        }),
    };
    pub(crate) const MAP: Self = Self {
        rows: |result| side_by_side(result, ("point", 0), &["statistic", "tfce", "p"]),
        array: Some(|result| result["statistic"].clone()),
    };
    pub(crate) const LOSS: Self = Self {
        rows: |result| side_by_side(result, ("iteration", 0), &["loss"]),
        array: Some(|result| result["loss"].clone()),
    };
    pub(crate) const LEVELS: Self = Self { rows: level_rows, array: None };
    pub(crate) const SUMMARY: Self = Self {
        rows: |result| {
            vec![
                json!({ "accuracy": result["accuracy"], "trials": result["trials"], "units": result["units"] }),
            ]
        },
        array: None,
    };

    /// Refuses, before any work, an output that the command lacks.
    pub(crate) fn check(&self, command: &str, common: &Common) -> Result<()> {
        ensure!(common.npy.is_none() || self.array.is_some(), "`{command}` has no array for --npy");
        Ok(())
    }

    pub(crate) fn save(&self, result: &Value, common: &Common) -> Result<()> {
        if let (Some(path), Some(array)) = (&common.npy, self.array) {
            let (nested, mut values) = (array(result), Vec::new());
            let lengths = std::iter::successors(nested.as_array(), |list| list.first()?.as_array())
                .map(Vec::len);
            let shape: Vec<usize> = serde_json::from_value(result["shape"].clone())
                .unwrap_or_else(|_| lengths.collect());
            leaves(&nested, &mut values);
            neurogeom_io::write_npy(path, &shape, &values)?;
        }
        if let Some(path) = &common.csv {
            let rows = (self.rows)(result);
            ensure!(!rows.is_empty(), "there are no rows for --csv");
            neurogeom_io::write_table(path, &table(rows)?)?;
        }
        Ok(())
    }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn first(result: &Value, keys: [&str; 2]) -> Value {
    keys.iter().find_map(|key| result.get(key)).cloned().unwrap_or_default()
}

fn timed(result: &Value, bin: usize, row: Value) -> Value {
    merged(json!({ "bin": bin, "time": result["times"][bin] }), row)
}

fn per_bin(result: &Value, course: &Value, key: &str) -> Vec<Value> {
    let rows = side_by_side(course, ("bin", 0), &[key, "p", "null_mean", "null_sd"]);
    rows.into_iter().enumerate().map(|(bin, row)| timed(result, bin, row)).collect()
}

fn geometry_rows(result: &Value) -> Vec<Value> {
    let mut rows = items(&result["dichotomies"]).to_vec();
    for course in items(&result["courses"]) {
        for (name, score) in entries(course).filter(|(_, score)| score["values"].is_array()) {
            let labelled = |row| merged(json!({ "name": course["name"], "score": name }), row);
            rows.extend(per_bin(result, score, "values").into_iter().map(labelled));
        }
    }
    rows
}

fn geometry_array(result: &Value) -> Value {
    let scores = |row: &Value| {
        json!(
            ["decoding", "ccgp", "parallelism"]
                .map(|score| row[score].get("values").unwrap_or(&row[score]))
        )
    };
    items(&first(result, ["courses", "dichotomies"])).iter().map(scores).collect()
}

fn matrix_rows(result: &Value) -> Vec<Value> {
    let named = |index: usize| {
        result["conditions"]
            .get(index)
            .or(result["trains"].get(index))
            .cloned()
            .unwrap_or(json!(index))
    };
    let pairs = |matrix: &Value| {
        let mut pairs = Vec::new();
        for (i, row) in items(matrix).iter().enumerate() {
            let pair =
                |(j, value)| json!({ "first": named(i), "second": named(j), "value": value });
            pairs.extend(items(row).iter().enumerate().skip(i + 1).map(pair));
        }
        pairs
    };
    let Some(matrices) = result["matrices"].as_array() else { return pairs(&result["matrix"]) };
    let in_bin = |(bin, matrix)| pairs(matrix).into_iter().map(move |row| timed(result, bin, row));
    matrices.iter().enumerate().flat_map(in_bin).collect()
}

fn information_rows(result: &Value) -> Vec<Value> {
    first(result, ["course", "curve"]).as_array().cloned().unwrap_or(vec![result.clone()])
}

fn level_rows(result: &Value) -> Vec<Value> {
    let mut rows = Vec::new();
    for of in ["trial", "unit"] {
        for (name, variable) in entries(&result[format!("{of}_variables")]) {
            let row = |(level, count)| json!({ "of": of, "variable": name, "level": level, "count": count });
            rows.extend(items(&variable["levels"]).iter().zip(items(&variable["counts"])).map(row));
        }
    }
    rows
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

fn leaves(nested: &Value, values: &mut Vec<f64>) {
    match nested {
        Value::Array(list) => list.iter().for_each(|item| leaves(item, values)),
        leaf => values.push(leaf.as_f64().unwrap_or(f64::NAN)),
    }
}
