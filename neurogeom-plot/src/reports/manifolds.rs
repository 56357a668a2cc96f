//! Manifold capacity, and the similarity of whole representations.

use itertools::Itertools;
use neurogeom_manifold::{CapacityReport, ManifoldShape, SimilarityReport};

use super::time::half_step;
use super::{ALPHA, NULL_BAND, Plot, SIGNIFICANT_CLUSTER, course_chart, time_axis, time_chart};
use crate::{Cells, Chart, Colour, Figure, HeatMap, Marker, Series};

const CAPACITY: &str = "capacity (manifolds per unit)";

/// Each manifold's capacity, lowest first, beside the pooled ones.
fn capacities(report: &CapacityReport, manifolds: &[ManifoldShape]) -> Chart {
    let sorted = manifolds.iter().map(ManifoldShape::capacity).sorted_by(f64::total_cmp);
    let ends = [0.5, manifolds.len() as f64 + 0.5];
    let null = report.course().null(0).and_then(|null| null.interval(0.95).ok());
    let level = |name: &str, value: Option<f64>, colour: usize| {
        Series::horizontal(name, value.unwrap_or(f64::NAN)).colour(Colour::nth(colour))
    };
    Chart::new("manifold, by its capacity", CAPACITY)
        .x_counts(true)
        .size(520, 380)
        .with(Series::band(
            NULL_BAND,
            null.into_iter().flat_map(|(low, high)| ends.map(|x| (x, low, high))),
        ))
        .with(level("pooled", report.pooled().first().map(ManifoldShape::capacity), 0))
        .with(level(
            "without shared directions",
            report.decorrelated().first().map(|own| own.1.capacity()),
            1,
        ))
        .with(level("by simulation", report.simulated().first().copied().flatten(), 2))
        .with(
            Series::markers("", Marker::Dot, (1..).map(f64::from).zip(sorted))
                .colour(Colour::nth(0)),
        )
}

impl Plot for CapacityReport {
    fn figure(&self) -> Figure {
        const RADIUS: &str = "radius (over the centre's length)";
        if let [manifolds] = self.manifolds() {
            let shapes = manifolds.iter().map(|own| (own.radius(), own.dimension()));
            return Figure::row([
                capacities(self, manifolds),
                Chart::new(RADIUS, "dimension").size(420, 380).dots("", shapes),
            ]);
        }
        let (_, places) = time_axis(self.course().times(), self.pooled().len());
        let over_time = |label: &str, value: fn(&ManifoldShape) -> f64| {
            let (chart, _) = time_chart(self.course().times(), places.len(), label);
            chart
                .size(360, 300)
                .line("", places.iter().copied().zip(self.pooled().iter().map(value)))
        };
        let decorrelated =
            places.iter().copied().zip(self.decorrelated().iter().map(|own| own.1.capacity()));
        let simulated =
            places.iter().zip(self.simulated()).filter_map(|(&place, own)| Some((place, (*own)?)));
        let course = course_chart(self.course(), CAPACITY)
            .with(Series::line("without shared directions", decorrelated).colour(Colour::nth(1)))
            .with(Series::markers("by simulation", Marker::Ring, simulated).colour(Colour::nth(2)));
        let shapes = [
            over_time(RADIUS, ManifoldShape::radius),
            over_time("dimension", ManifoldShape::dimension),
        ];
        Figure::from(course).above(Figure::row(shapes))
    }
}

fn limit_name(report: &SimilarityReport) -> &'static str {
    if report.metric().is_distance() { "noise floor" } else { "noise ceiling" }
}

/// Each pair in one bin, with its interval, its null and its ceiling.
fn by_pair(report: &SimilarityReport) -> Chart {
    let rows = || report.pairs().iter().zip((0..).map(|row| (row, f64::from(row as u32))));
    let at = |values: &[f64], y: f64| Some((*values.first()?, y));
    let null = |row: usize| report.null(row, 0)?.interval(0.95).ok();
    let nulls = rows().filter_map(|(_, (row, y))| {
        null(row).map(|(low, high)| [(low, y - 0.25), (high, y + 0.25)])
    });
    let intervals = rows().filter_map(|(pair, (_, y))| {
        let (low, high) = pair.estimates().first()?.interval_95();
        Some([(low, y), (high, y)])
    });
    Chart::new(report.metric().name(), "")
        .size(600, 190 + 22 * report.pairs().len() as u32)
        .rows(report.pairs().iter().map(|pair| report.name_of(pair)))
        .with(Series::bars(NULL_BAND, nulls).colour(Colour::rgb(215, 215, 215)))
        .with(Series::segments("", intervals).colour(Colour::nth(0)))
        .with(
            Series::markers(
                "value, 95% interval",
                Marker::Dot,
                rows().filter_map(|(pair, (_, y))| at(pair.values(), y)),
            )
            .colour(Colour::nth(0)),
        )
        .with(
            Series::markers(
                limit_name(report),
                Marker::Ring,
                rows().filter_map(|(pair, (_, y))| at(pair.ceilings(), y)),
            )
            .colour(Colour::BLACK),
        )
}

/// A lone pair also gets its interval, null and ceiling.
fn over_time(report: &SimilarityReport) -> Chart {
    let (chart, places) = time_chart(report.times(), report.bin_count(), report.metric().name());
    let half = half_step(&places);
    let placed = |values: &[f64]| places.iter().copied().zip(values.to_vec());
    let mut chart = chart.size(720, 380);
    if let [pair] = report.pairs() {
        let null = |(bin, &place): (usize, &f64)| {
            report.null(0, bin)?.interval(0.95).ok().map(|(low, high)| (place, low, high))
        };
        let ends = places
            .iter()
            .zip(pair.estimates())
            .map(|(&place, own)| (place, own.interval_95().0, own.interval_95().1));
        chart = chart
            .with(Series::band(NULL_BAND, places.iter().enumerate().filter_map(null)))
            .with(Series::band("95% interval", ends).colour(Colour::nth(0)))
            .with(Series::line(limit_name(report), placed(pair.ceilings())).colour(Colour::BLACK));
    }
    for (index, pair) in report.pairs().iter().enumerate() {
        let significant =
            placed(&report.cluster_p(index).unwrap_or_default()).filter(|&(_, p)| p <= ALPHA);
        let spans = significant.map(|(place, _)| (place - half, place + half));
        chart = chart
            .with(
                Series::line(report.name_of(pair), placed(pair.values()))
                    .colour(Colour::nth(index)),
            )
            .with(
                Series::spans(if index == 0 { SIGNIFICANT_CLUSTER } else { "" }, spans)
                    .colour(Colour::nth(index)),
            );
    }
    chart
}

impl Plot for SimilarityReport {
    fn figure(&self) -> Figure {
        const MOST_ROWS: usize = 28;
        const MOST_LINES: usize = 6;
        let mut parts: Vec<Figure> = Vec::new();
        if let (3.., Ok(matrix), Ok(map)) = (self.names().len(), self.matrix(), self.map()) {
            let cells = || Cells::named("", self.names());
            let title = if self.bin_count() > 1 { "mean over the bins" } else { "" };
            parts.push(
                HeatMap::new(cells(), cells(), matrix.as_slice(), self.metric().name())
                    .pairwise(true)
                    .title(title)
                    .into(),
            );
            let points = map.rows().map(|row| (row[0], row[1])).collect_vec();
            let chart = Chart::new("first dimension (radians)", "second dimension (radians)")
                .size(420, 420)
                .equal_scales(true);
            parts.push(
                chart.dots("", points.clone()).labels(points.into_iter().zip(self.names())).into(),
            );
        }
        match (self.bin_count(), self.pairs().len()) {
            (1, ..=MOST_ROWS) => parts.push(by_pair(self).into()),
            (_, ..=MOST_LINES) => parts.push(over_time(self).into()),
            _ => {}
        }
        Figure::row(parts)
    }
}
