//! Dissimilarity matrices as heat maps.

use anyhow::Result;
use neurogeom_core::rsa::Rdm;
use neurogeom_core::time::TimeCourse;
use neurogeom_spike::PairMatrix;

use super::heat_map::{Cells, HeatMap};
use super::style::figure;

/// Beyond this many conditions their names would overlap.
const MOST_NAMED: usize = 36;

fn square<'a>(what: &'a str, count: usize, values: &'a [f64], label: &'a str) -> HeatMap<'a> {
    let (rows, columns) = (Cells::indices(what, count), Cells::indices(what, count));
    HeatMap {
        rows,
        columns,
        values,
        label,
        centre: None,
        significant: &[],
        pairwise: true,
        row_names: &[],
    }
}

pub(crate) fn pair_matrix(matrix: &PairMatrix, label: &str) -> Result<String> {
    figure((790, 580), |root| {
        square("spike train", matrix.train_count(), matrix.as_slice(), label).draw(root)
    })
}

/// The RDM, and below it any time course of its score against a model.
pub(crate) fn rdm(rdm: &Rdm, label: &str, course: Option<&TimeCourse>) -> Result<String> {
    let (matrix, conditions) = (rdm.matrix(), rdm.conditions());
    let name = |condition: &neurogeom_core::Condition| {
        condition.iter().map(|(_, value)| value.to_string()).collect::<Vec<_>>().join(", ")
    };
    let names: Vec<String> =
        conditions.iter().filter(|_| conditions.len() <= MOST_NAMED).map(name).collect();
    let variables: Vec<&str> = conditions[0].iter().map(|(variable, _)| variable).collect();
    let what = format!("condition ({})", variables.join(", "));
    let map =
        HeatMap { row_names: &names, ..square(&what, conditions.len(), matrix.as_slice(), label) };
    figure(
        (if names.is_empty() { 790 } else { 940 }, if course.is_some() { 880 } else { 580 }),
        |root| {
            let (top, bottom) = root.split_vertically(580);
            map.draw(&top)?;
            course.map_or(Ok(()), |course| {
                super::time::draw_course(&bottom, course, "score of the model", (&[], ""))
            })
        },
    )
}
