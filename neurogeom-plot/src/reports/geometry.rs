//! Decoding, CCGP and parallelism of each dichotomy.

use neurogeom_core::geometry::{
    DichotomyCourse, DichotomyReport, GeometryCourse, GeometryReport, Score,
};
use neurogeom_core::time::TimeCourse;

use super::time::significant_spans;
use super::{ALPHA, NULL_BAND, Plot, short_name, time_chart, variable_names};
use crate::{Chart, Colour, Figure, Marker, Series};

/// With more conditions than this, edges and names would hide the points.
const MOST_LABELLED: usize = 16;
/// With more dichotomies than this, only the named ones are ringed.
const MOST_COURSES: usize = 8;
const MOST_RINGED: usize = 100;

struct Panel {
    label: &'static str,
    chance: f64,
    score: fn(&DichotomyReport) -> &Score,
    course: fn(&DichotomyCourse) -> &TimeCourse,
}

const PANELS: [Panel; 3] = [
    Panel {
        label: "decoding accuracy",
        chance: 0.5,
        score: DichotomyReport::decoding,
        course: DichotomyCourse::decoding,
    },
    Panel {
        label: "CCGP",
        chance: 0.5,
        score: DichotomyReport::ccgp,
        course: DichotomyCourse::ccgp,
    },
    Panel {
        label: "parallelism score",
        chance: 0.0,
        score: DichotomyReport::parallelism,
        course: DichotomyCourse::parallelism,
    },
];

/// With more names than colours, variables go before their XORs.
fn xor_count(name: Option<&str>) -> usize {
    name.map_or(usize::MAX, |name| name.matches(" XOR ").count())
}

/// Each score against its null, and the condition means in two dimensions.
impl Plot for GeometryReport {
    fn figure(&self) -> Figure {
        let ranked = self.ranked();
        let mut named: Vec<usize> =
            (0..ranked.len()).filter(|&rank| ranked[rank].name().is_some()).collect();
        named.sort_by_key(|&rank| xor_count(ranked[rank].name()));
        named.truncate(2 * Colour::PALETTE.len());
        let charts = PANELS
            .iter()
            .enumerate()
            .map(|(index, panel)| ranking(panel, &ranked, &named, index == 0));
        Figure::column(charts).beside(Figure::column([mds(self)]).size(470, 100))
    }
}

/// One score of every dichotomy. `named` has the ranks that get a colour.
fn ranking(panel: &Panel, ranked: &[&DichotomyReport], named: &[usize], has_legend: bool) -> Chart {
    let legend = |name: &str| if has_legend { name.to_owned() } else { String::new() };
    let score = |rank: usize| (panel.score)(ranked[rank]);
    let point = |rank: usize| (rank as f64 + 1.0, score(rank).value());
    let mut band = Vec::new();
    for rank in 0..ranked.len() {
        if let Some((low, high)) = score(rank).null().and_then(|null| null.interval(0.95).ok()) {
            band.extend([(rank as f64 + 0.5, low, high), (rank as f64 + 1.5, low, high)]);
        }
    }
    let others = (0..ranked.len()).filter(|rank| !named.contains(rank)).map(point);
    let mut chart = Chart::new("dichotomy, ranked by CCGP", panel.label)
        .size(700, if has_legend { 310 } else { 230 })
        .x_counts(true)
        .include_x(0.5)
        .include_x(ranked.len() as f64 + 0.5)
        .include_y(1.0)
        .with(Series::band(legend(NULL_BAND), band))
        .level(legend("chance"), panel.chance)
        .with(
            Series::markers(legend("other dichotomies"), Marker::Speck, others)
                .colour(Colour::GREY),
        );
    let is_ringed = |&rank: &usize| {
        (ranked.len() <= MOST_RINGED || named.contains(&rank))
            && score(rank).p_corrected().is_some_and(|p| p <= ALPHA)
    };
    for (index, &rank) in named.iter().enumerate() {
        let marker = if index < Colour::PALETTE.len() { Marker::Dot } else { Marker::Triangle };
        let name = legend(ranked[rank].name().unwrap_or_default());
        chart = chart.with(Series::markers(name, marker, [point(rank)]).colour(Colour::nth(index)));
    }
    let ringed = (0..ranked.len()).filter(is_ringed).map(point);
    chart.with(
        Series::markers(legend("p ≤ 0.05, corrected across dichotomies"), Marker::Ring, ringed)
            .colour(Colour::BLACK),
    )
}

/// The condition means, with those that differ in one variable joined.
fn mds(report: &GeometryReport) -> Chart {
    let conditions = report.conditions();
    let chart = Chart::new("MDS dimension 1 (a.u.)", "MDS dimension 2 (a.u.)")
        .title(format!("Means by {}", variable_names(conditions)))
        .equal_scales(true);
    let (Ok(places), Some(best)) = (report.mds(2), report.ranked().first().copied()) else {
        return chart;
    };
    let at = |&condition: &usize| (places[(condition, 0)], places[(condition, 1)]);
    let labelled = if conditions.len() <= MOST_LABELLED { conditions.len() } else { 0 };
    let mut edges = Vec::new();
    for (a, b) in (0..labelled).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let differences =
            conditions[a].iter().zip(conditions[b].iter()).filter(|(a, b)| a != b).count();
        if differences == 1 && conditions[a].iter().len() > 1 {
            edges.push([at(&a), at(&b)]);
        }
    }
    let name = best.name().unwrap_or("rank 1");
    let sides = best.dichotomy();
    chart
        .with(Series::segments("", edges).colour(Colour::rgb(205, 205, 205)))
        .with(
            Series::markers(
                format!("one side of {name}"),
                Marker::Dot,
                sides.left().iter().map(at),
            )
            .colour(Colour::BLACK),
        )
        .with(
            Series::markers("the other", Marker::Square, sides.right().iter().map(at))
                .colour(Colour::GREY),
        )
        .labels((0..labelled).map(|condition| (at(&condition), short_name(&conditions[condition]))))
}

/// The first few dichotomies' scores, with a bar under each significant cluster.
impl Plot for GeometryCourse {
    fn figure(&self) -> Figure {
        let mut rows: Vec<&DichotomyCourse> = self.dichotomies().iter().collect();
        rows.sort_by_key(|row| xor_count(row.name()));
        rows.truncate(MOST_COURSES);
        let first = rows.first().map(|row| row.decoding());
        let times = first.and_then(TimeCourse::times);
        let bins = first.map_or(0, |course| course.values().len());
        let mut charts = Vec::new();
        for (index, panel) in PANELS.iter().enumerate() {
            let has_legend = index == 0;
            let (chart, places) = time_chart(times, bins, panel.label);
            let mut chart = chart.size(780, if has_legend { 330 } else { 260 });
            chart = chart.level(if has_legend { "chance" } else { "" }, panel.chance);
            for (row, colour) in
                rows.iter().zip(Colour::PALETTE.into_iter().chain([Colour::rgb(120, 70, 20)]))
            {
                let course = (panel.course)(row);
                let name = row.name().map_or_else(|| row.dichotomy().to_string(), String::from);
                let points = places.iter().copied().zip(course.values().iter().copied());
                chart = chart
                    .with(Series::line(if has_legend { &name } else { "" }, points).colour(colour))
                    .with(Series::spans("", significant_spans(course, &places)).colour(colour));
            }
            let is_tested = first.is_some_and(|course| course.p().is_some());
            charts.push(if has_legend && is_tested {
                chart.title("Bars mark clusters with p ≤ 0.05")
            } else {
                chart
            });
        }
        Figure::column(charts)
    }
}
