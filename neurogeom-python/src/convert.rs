//! Arrays and tables, in both directions.

use neurogeom::io::Array;
use neurogeom::{Matrix, Table, Tidy, Value};
use numpy::{IntoPyArray, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::errors::{OrRaise, refusal};

/// An array of 64-bit floats.
pub(crate) type Floats<'py> = PyReadonlyArrayDyn<'py, f64>;
/// A table's columns, by name.
pub(crate) type Columns<'py> = Vec<(String, Column<'py>)>;

#[derive(FromPyObject)]
pub(crate) enum Column<'py> {
    Numbers(Floats<'py>),
    Wholes(PyReadonlyArrayDyn<'py, i64>),
    Cells(Vec<Option<Cell>>),
}

#[derive(FromPyObject)]
pub(crate) enum Cell {
    Text(String),
    Whole(i64),
    Number(f64),
}

/// A copy in C order. Python may change the original once the work has released its lock.
pub(crate) fn values(array: &Floats<'_>) -> Vec<f64> {
    match array.as_slice() {
        Ok(slice) if array.is_c_contiguous() => slice.to_vec(),
        _ => array.as_array().iter().copied().collect(),
    }
}

pub(crate) fn array(floats: &Floats<'_>) -> PyResult<Array> {
    Array::new(floats.shape(), values(floats)).ok_or_else(|| refusal("the array is too large"))
}

/// `what` names the argument in an error.
pub(crate) fn matrix(floats: &Floats<'_>, what: &str) -> PyResult<Matrix> {
    match *floats.shape() {
        [rows, columns] => Matrix::new(rows, columns, values(floats)).or_raise(),
        ref shape => Err(refusal(format!("`{what}` must have two axes, but has {}", shape.len()))),
    }
}

pub(crate) fn table(columns: Columns<'_>) -> PyResult<Table> {
    let mut table = Table::new();
    for (name, column) in columns {
        let cells: Vec<Value> = match column {
            Column::Numbers(numbers) => values(&numbers).into_iter().map(Value::from).collect(),
            Column::Wholes(numbers) => {
                numbers.as_array().iter().map(|&number| number.into()).collect()
            }
            Column::Cells(cells) => cells.into_iter().map(value).collect(),
        };
        table = table.with(&name, cells).or_raise()?;
    }
    Ok(table)
}

fn value(cell: Option<Cell>) -> Value {
    match cell {
        None => Value::Missing,
        Some(Cell::Text(text)) => Value::from_label(&text),
        Some(Cell::Whole(number)) => number.into(),
        Some(Cell::Number(number)) => number.into(),
    }
}

pub(crate) fn to_numpy<'py>(
    py: Python<'py>,
    shape: &[usize],
    values: Vec<f64>,
) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
    values.into_pyarray(py).reshape(shape)
}

pub(crate) fn matrix_to_numpy<'py>(
    py: Python<'py>,
    matrix: &Matrix,
) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
    to_numpy(py, &[matrix.nrows(), matrix.ncols()], matrix.as_slice().to_vec())
}

/// A table's columns, by name.
pub(crate) type PythonColumns<'py> = Vec<(String, Bound<'py, PyAny>)>;

pub(crate) fn table_to_python(py: Python<'_>, table: Tidy) -> PyResult<PythonColumns<'_>> {
    table
        .into_columns()
        .into_iter()
        .map(|(name, cells)| Ok((name, column_to_python(py, &cells)?)))
        .collect()
}

/// Takes over the array's values, without a copy.
pub(crate) fn array_to_numpy(py: Python<'_>, array: Array) -> PyResult<Bound<'_, PyArrayDyn<f64>>> {
    let shape = array.shape().to_vec();
    to_numpy(py, &shape, array.into_values())
}

/// An array of floats with NaN for what is missing, or a list if any cell is text.
pub(crate) fn column_to_python<'py>(
    py: Python<'py>,
    cells: &[Value],
) -> PyResult<Bound<'py, PyAny>> {
    if !cells.iter().any(|cell| matches!(cell, Value::Text(_))) {
        let numbers = cells.iter().map(|cell| cell.as_number().unwrap_or(f64::NAN));
        return Ok(numbers.collect::<Vec<_>>().into_pyarray(py).into_any());
    }
    let text = |cell: &Value| (!cell.is_missing()).then(|| cell.to_string());
    cells.iter().map(text).collect::<Vec<_>>().into_bound_py_any(py)
}
