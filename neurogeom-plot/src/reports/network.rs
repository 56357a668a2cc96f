//! A network's learning and activity.

use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_rnn::analysis::{FixedPoint, UnitPopulations};
use neurogeom_rnn::{Checkpoint, Loading, Network, Simulated, SweepReport};

use super::{Plot, numbered, time_axis};
use crate::{Chart, Colour, Figure, Marker, Point, Series};

/// A chart of loadings shows no more units than this, evenly spread.
const MOST_UNITS: usize = 900;

/// A state's first two coordinates; a single one lies along the x axis.
fn in_plane(state: &[f64]) -> Point {
    (state.first().copied().unwrap_or(f64::NAN), state.get(1).copied().unwrap_or(0.0))
}

/// Adds named paths through the first two latent variables, or any two coordinates, to `chart`. Each has a row
/// per time bin, starts at a ring and ends at a dot.
pub fn with_trajectories<'a>(
    mut chart: Chart,
    paths: impl IntoIterator<Item = (impl std::fmt::Display, &'a Matrix)>,
) -> Chart {
    for (index, (name, path)) in paths.into_iter().enumerate() {
        let colour = Colour::nth(index);
        let points = path.rows().map(in_plane).collect_vec();
        chart = chart
            .with(Series::markers("", Marker::Ring, points.first().copied()).colour(Colour::GREY))
            .with(Series::markers("", Marker::Dot, points.last().copied()).colour(colour))
            .with(Series::line(name, points).colour(colour));
    }
    chart
}

/// The arrows of a [flow field](neurogeom_rnn::analysis::flow_field), with stable and unstable fixed points. The
/// longest arrow spans one cell of the grid.
pub fn flow_chart(
    flow: &Matrix,
    fixed_points: &[FixedPoint],
    x_label: &str,
    y_label: &str,
) -> Chart {
    let points = |is_stable: bool| {
        fixed_points
            .iter()
            .filter(move |point| point.is_stable() == is_stable)
            .map(|point| in_plane(point.state()))
    };
    Chart::new(x_label, y_label)
        .size(440, 420)
        .with(flow_arrows(flow))
        .with(Series::markers("stable", Marker::Dot, points(true)).colour(Colour::BLACK))
        .with(Series::markers("unstable", Marker::Ring, points(false)).colour(Colour::BLACK))
}

pub(super) fn flow_arrows(flow: &Matrix) -> Series {
    let rows = flow.rows().filter_map(|row| <[f64; 4]>::try_from(row).ok()).collect_vec();
    let spacing = |axis: usize| {
        let places = rows.iter().map(|row| row[axis]).sorted_by(f64::total_cmp).dedup();
        places.tuple_windows().map(|(a, b)| b - a).reduce(f64::min).unwrap_or(1.0)
    };
    let width = spacing(0);
    let height = spacing(1);
    let longest = rows
        .iter()
        .map(|row| (row[2] / width).hypot(row[3] / height))
        .fold(f64::MIN_POSITIVE, f64::max);
    Series::arrows(
        "",
        rows.iter().map(|&[x, y, dx, dy]| [(x, y), (x + dx / longest, y + dy / longest)]),
    )
}

fn loading_name(loading: Loading) -> String {
    match loading {
        Loading::M(latent) => format!("m of latent {latent}"),
        Loading::N(latent) => format!("n of latent {latent}"),
        Loading::Input(channel) => format!("weight of input {channel}"),
        Loading::Output(output) => format!("weight of output {output}"),
        other => format!("{other:?}").to_lowercase(),
    }
}

/// Two loadings of each unit, coloured by its population in `labels`.
///
/// # Errors
/// If the network lacks either loading.
pub fn loadings_chart(
    network: &Network,
    labels: &[usize],
    x: Loading,
    y: Loading,
) -> neurogeom_rnn::Result<Chart> {
    let points = network.loading(x)?.into_iter().zip(network.loading(y)?);
    let shown =
        labels.iter().zip(points).step_by(network.unit_count().div_ceil(MOST_UNITS)).collect_vec();
    let mut chart = Chart::new(loading_name(x), loading_name(y)).size(420, 400);
    for &population in labels.iter().sorted().dedup() {
        let own = shown.iter().filter(|(label, _)| **label == population).map(|&(_, point)| point);
        let name = format!("population {population}");
        chart =
            chart.with(Series::markers(name, Marker::Speck, own).colour(Colour::nth(population)));
    }
    Ok(chart)
}

/// Each network's accuracy, from its setting, that accuracy, and whether it has learnt. Those that diverged have none,
/// and are left out.
pub fn sweep_chart<'a>(runs: impl IntoIterator<Item = (&'a str, Option<f64>, bool)>) -> Chart {
    let runs = runs.into_iter().collect_vec();
    let settings = runs.iter().map(|run| run.0).dedup().collect_vec();
    let points = |has_learnt: bool| {
        let row = |setting: &str| settings.iter().position(|own| *own == setting);
        runs.iter()
            .filter(move |run| run.2 == has_learnt)
            .filter_map(move |run| Some((run.1?, row(run.0)? as f64)))
    };
    Chart::new("accuracy on fresh trials", "")
        .size(560, 160 + 22 * settings.len().min(400) as u32)
        .rows(&settings)
        .with(Series::markers("learnt", Marker::Dot, points(true)).colour(Colour::nth(0)))
        .with(Series::markers("did not", Marker::Ring, points(false)).colour(Colour::nth(1)))
}

impl Plot for SweepReport {
    fn figure(&self) -> Figure {
        let runs = self.runs().iter().map(|run| (run.setting(), run.accuracy(), run.has_learnt()));
        sweep_chart(runs).with(Series::vertical("criterion", self.criterion())).into()
    }
}

/// The loss of a network before each update.
pub fn loss_chart(losses: &[f64]) -> Chart {
    let points = numbered(losses, 0).map(|(iteration, loss)| (iteration, loss.max(1e-30).log10()));
    Chart::new("iteration", "log10 of the loss").x_counts(true).line("", points)
}

impl Plot for Checkpoint {
    fn figure(&self) -> Figure {
        loss_chart(self.losses()).into()
    }
}

impl Plot for Simulated {
    fn figure(&self) -> Figure {
        let population = self.population();
        let (x_label, places) = time_axis(population.times(), population.bin_count());
        let size = |bin: &Matrix| {
            let squares: f64 = bin.as_slice().iter().map(|value| value * value).sum();
            (squares / bin.as_slice().len() as f64).sqrt()
        };
        let sizes = population.sessions()[0].bins().iter().map(size);
        let activity = Chart::new(x_label, "root mean square activity")
            .include_y(0.0)
            .line("", places.iter().copied().zip(sizes));
        let Some(first) = self.output_course().first() else { return activity.into() };
        let mut outputs = Chart::new(x_label, "output").title("the first trials");
        for (output, trial) in
            (0..first.ncols().min(Colour::PALETTE.len())).cartesian_product(0..first.nrows().min(4))
        {
            let name = if trial == 0 { format!("output {output}") } else { String::new() };
            let values = self.output_course().iter().map(|bin| bin[(trial, output)]);
            outputs = outputs.with(
                Series::line(name, places.iter().copied().zip(values)).colour(Colour::nth(output)),
            );
        }
        Figure::row([activity, outputs])
    }
}

/// How surely each unit belongs to its subpopulation.
impl Plot for UnitPopulations {
    fn figure(&self) -> Figure {
        let mut chart = Chart::new("unit (index)", "probability of its population")
            .x_counts(true)
            .include_y(0.0);
        for &population in self.labels().iter().sorted().dedup() {
            let points = self
                .units(population)
                .into_iter()
                .map(|unit| (unit as f64, self.probabilities()[unit]));
            chart = chart.with(Series::markers(
                format!("population {population}"),
                Marker::Speck,
                points,
            ));
        }
        chart.into()
    }
}
