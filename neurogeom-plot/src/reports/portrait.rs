//! A network's fixed points and slow lines, among its trajectories.

use itertools::Itertools;
use neurogeom_rnn::analysis::{Landscape, PortraitReport};

use super::Plot;
use super::network::flow_arrows;
use crate::{Chart, Colour, Figure, Marker, Point, Series};

const MOST_PATHS: usize = 24;
const PALE: Colour = Colour::rgb(190, 190, 190);

fn input_name(landscape: &Landscape) -> String {
    format!("input {}", landscape.input().iter().join(", "))
}

/// Adds the lines and points of one input. `at` gives the place of each fixed and then each slow point.
fn with_points(
    mut chart: Chart,
    own: &Landscape,
    colour: Colour,
    at: impl Fn(usize) -> Point,
) -> Chart {
    let lines = own.lines();
    let links = own.links().iter().filter(|link| lines.iter().any(|line| line.contains(&link[0])));
    for (index, link) in links.enumerate() {
        chart = chart.with(
            Series::line(if index == 0 { "slow line" } else { "" }, link.map(&at)).colour(colour),
        );
    }
    let fixed = |is_stable: bool| {
        own.fixed_points().iter().positions(move |point| point.is_stable() == is_stable).map(&at)
    };
    let slow = (own.fixed_points().len()..own.speeds().len()).map(&at);
    chart
        .with(Series::markers("slow", Marker::Speck, slow).colour(colour))
        .with(Series::markers("stable", Marker::Dot, fixed(true)).colour(Colour::BLACK))
        .with(Series::markers("unstable", Marker::Ring, fixed(false)).colour(Colour::BLACK))
}

/// The first axis against another.
fn plane(report: &PortraitReport, own: &Landscape, colour: Colour, second: usize) -> Chart {
    let place = |row: &[f64]| {
        (row.first().copied().unwrap_or(f64::NAN), row.get(second).copied().unwrap_or(0.0))
    };
    let name = |axis: usize| report.axis_names().get(axis).cloned().unwrap_or_default();
    let mut chart = Chart::new(name(0), name(second)).title(input_name(own)).size(440, 420);
    if let Some(flow) = own.flow() {
        chart = chart.with(flow_arrows(flow));
    }
    for (index, path) in own.paths().iter().take(MOST_PATHS).enumerate() {
        chart = chart.with(
            Series::line(if index == 0 { "trials" } else { "" }, path.rows().map(place))
                .colour(PALE),
        );
    }
    with_points(chart, own, colour, |index| {
        place(own.places().rows().nth(index).unwrap_or_default())
    })
}

/// The velocity of a single latent variable, which is 0 at each fixed point.
fn velocity(report: &PortraitReport, own: &Landscape, colour: Colour) -> Chart {
    let flow =
        own.flow().into_iter().flat_map(|flow| flow.rows().map(|row| (row[0], row[row.len() - 1])));
    let chart = Chart::new(report.axis_names().join(""), "its change in one time constant")
        .title(input_name(own))
        .size(440, 420)
        .level("", 0.0)
        .with(Series::line("", flow).colour(Colour::GREY));
    with_points(chart, own, colour, |index| {
        (own.places().as_slice().get(index).copied().unwrap_or(f64::NAN), 0.0)
    })
}

fn eigenvalues(own: &Landscape, colour: Colour) -> Chart {
    let of = |points: &[neurogeom_rnn::analysis::FixedPoint]| {
        let leading = points.iter().flat_map(|point| point.eigenvalues().iter().take(10));
        leading.map(|value| (value.re, value.im)).collect_vec()
    };
    Chart::new("real part (1/τ)", "imaginary part (1/τ)")
        .title("the ten leading eigenvalues")
        .size(440, 420)
        .with(Series::vertical("", 0.0))
        .with(Series::markers("slow points", Marker::Speck, of(own.slow_points())).colour(colour))
        .with(
            Series::markers("fixed points", Marker::Speck, of(own.fixed_points()))
                .colour(Colour::BLACK),
        )
}

fn gains(report: &PortraitReport) -> Option<Chart> {
    let count =
        report.landscapes().first().map(|own| own.gains().len()).filter(|&count| count > 1)?;
    let mut chart =
        Chart::new("population", "mean gain").x_names(0..count).include_y(0.0).size(440, 420);
    for (index, own) in report.landscapes().iter().enumerate() {
        let points = own
            .gains()
            .iter()
            .zip((0..).map(f64::from))
            .filter_map(|(gain, x)| Some((x, (*gain)?)));
        chart = chart
            .with(Series::markers(input_name(own), Marker::Dot, points).colour(Colour::nth(index)));
    }
    Some(chart)
}

/// A row for each input, and then the populations' gains.
impl Plot for PortraitReport {
    fn figure(&self) -> Figure {
        let axes = self.axis_names().len();
        let mut panels = Vec::new();
        for (index, own) in self.landscapes().iter().enumerate() {
            let colour = Colour::nth(index);
            if axes == 1 && own.flow().is_some() {
                panels.push(velocity(self, own, colour));
            } else {
                panels.extend((1..axes.max(2)).map(|second| plane(self, own, colour, second)));
            }
            panels.push(eigenvalues(own, colour));
        }
        panels.extend(gains(self));
        Figure::grid(axes.max(2), panels)
    }
}
