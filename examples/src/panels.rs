//! Marks that several studies draw.

use neurogeom_plot::{Chart, Colour, Marker, Series};

/// Adds each group of values at its own place on the x axis, fanned out so that equal values show.
/// `colour` counts through the palette, and `shift` makes room for a second set.
pub fn by_place(chart: Chart, name: &str, colour: usize, shift: f64, groups: &[Vec<f64>]) -> Chart {
    let mut points = Vec::new();
    for (place, values) in groups.iter().enumerate() {
        for (index, &value) in values.iter().enumerate() {
            let fan = 0.15 * ((index as f64 + 0.5) / values.len() as f64 - 0.5);
            points.push((place as f64 + shift + fan, value));
        }
    }
    chart.with(Series::markers(name, Marker::Dot, points).colour(Colour::nth(colour)))
}
