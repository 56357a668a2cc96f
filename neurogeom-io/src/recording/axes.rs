//! Putting an array's axes in the order trials, units, time.

use itertools::Itertools;

use crate::Array;

/// What an axis of an array runs over.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Axis {
    /// Trials.
    Trials,
    /// Units.
    Units,
    /// Time bins.
    Time,
}

/// Axes that are not named get length 1. Without any names the array is left as it is.
pub(crate) fn arranged(mut array: Array, axes: &[Axis]) -> Result<Array, String> {
    if axes.is_empty() {
        return Ok(array);
    }
    if axes.len() != array.shape.len() || !axes.iter().all_unique() || !axes.contains(&Axis::Trials)
    {
        return Err(format!(
            "the array has shape {}; name each axis once, with trials among them",
            array.describe_shape()
        ));
    }
    let all = [Axis::Trials, Axis::Units, Axis::Time];
    let named = axes.iter().chain(&all).unique().collect_vec();
    array.shape.resize(3, 1);
    Ok(array.permuted(
        &all.iter().filter_map(|axis| named.iter().position(|own| *own == axis)).collect_vec(),
    ))
}

/// An order of axes that would fit a table of `rows` trials or units, as the end of a message.
pub(crate) fn suggestion(shape: &[usize], what: &str, rows: usize) -> String {
    let Some(place) = shape.iter().position(|&length| length == rows) else { return String::new() };
    let own = format!("{what}s");
    let mut names = ["trials", "units", "time"]
        .into_iter()
        .filter(|name| *name != own)
        .take(shape.len() - 1)
        .collect_vec();
    names.insert(place, &own);
    format!(
        "; if the axes are not in the order trials, units, time bins, set the axes option‹axes›, such as `{}`",
        names.join(",")
    )
}
