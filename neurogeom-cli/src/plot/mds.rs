//! The condition means in two dimensions.

use anyhow::Result;
use neurogeom_core::geometry::GeometryReport;
use plotters::prelude::*;

use super::style::{Area, Axis, BAND, Key, chart, font};

/// With more conditions than this, edges and numbers would hide the points.
const MOST_LABELLED: usize = 16;

/// Draws each condition with its number, and joins those that differ in one variable.
pub(super) fn draw(
    area: &Area<'_>,
    report: &GeometryReport,
    key_of: impl Fn(usize) -> Key,
) -> Result<()> {
    let points = report.mds(2)?;
    let at = |condition: usize| (points[(condition, 0)], points[(condition, 1)]);
    // One scale on both axes, so that angles are true.
    let reach = || points.as_slice().iter().flat_map(|value| [1.1 * value, -1.1 * value]);
    let mut chart = chart(
        area,
        &Axis::around("MDS 1 of the condition means", reach()),
        &Axis::around("MDS 2", reach()),
    )?;
    let conditions = report.conditions();
    let labelled = if conditions.len() <= MOST_LABELLED { conditions.len() } else { 0 };
    let adjacent = |&(a, b): &(usize, usize)| {
        conditions[a].iter().len() > 1
            && conditions[a].iter().zip(conditions[b].iter()).filter(|(a, b)| a != b).count() == 1
    };
    let edges = (0..labelled).flat_map(|a| (0..a).map(move |b| (a, b))).filter(adjacent);
    chart
        .draw_series(edges.map(|(a, b)| PathElement::new([at(a), at(b)], BAND.stroke_width(2))))?;
    for condition in 0..conditions.len() {
        key_of(condition).draw(area, chart.backend_coord(&at(condition)))?;
    }
    chart.draw_series(
        (0..labelled)
            .map(|c| EmptyElement::at(at(c)) + Text::new(c.to_string(), (7, -15), font(14))),
    )?;
    Ok(())
}
