//! Trajectories: components over time, a state space, and each component's variance.

use itertools::{Itertools, izip};
use neurogeom_core::{Condition, Matrix, Value};
use neurogeom_latent::{Projection, TrajectoryReport};

use super::time::half_step;
use super::{SIGNIFICANT_CLUSTER, time_chart};
use crate::{Chart, Colour, Figure, Marker, Plot, Point, Series};

const MOST_PANELS: usize = 6;
/// The bands of more conditions would hide their lines.
const MOST_BANDS: usize = 14;
const MOST_NAMED: usize = 12;

/// How the conditions of one projection are told apart.
struct Key {
    colours: Vec<Colour>,
    /// Empty but for the first condition of each colour.
    names: Vec<String>,
    /// The variable that the colours stand for, unless each condition has its own.
    variable: Option<String>,
}

impl Key {
    /// By the variable `preferred` if the conditions have it, and otherwise by the one with most values, unless there
    /// are few conditions. `all` fixes the colours.
    fn new(conditions: &[Condition], all: &[Condition], preferred: &str) -> Self {
        let variables =
            all.iter().take(1).flat_map(Condition::iter).map(|(name, _)| name).collect_vec();
        let richest = variables.iter().rev().copied().max_by_key(|name| values_of(all, name).len());
        let variable = variables
            .iter()
            .copied()
            .find(|name| *name == preferred)
            .or(richest)
            .unwrap_or_default();
        let shows_all = variables.len() > 1 && all.len() <= 4;
        let label = |condition: &Condition| {
            if shows_all {
                Value::from(condition.to_string())
            } else {
                condition.get(variable).cloned().unwrap_or(Value::Missing)
            }
        };
        let labels = conditions.iter().chain(all).map(label).collect_vec();
        let is_named = labels.iter().sorted().dedup().count() <= MOST_NAMED;
        let shown = shortened(&labels);
        let name = |index: usize| match &shown[index] {
            label if !is_named || shown[..index].contains(label) => String::new(),
            label if shows_all => label.to_string(),
            label => format!("{variable}={label}"),
        };
        Self {
            colours: Colour::of_values(&labels),
            names: (0..conditions.len()).map(name).collect(),
            variable: (!shows_all).then(|| variable.to_owned()),
        }
    }
}

fn values_of<'a>(conditions: &'a [Condition], variable: &str) -> Vec<&'a Value> {
    conditions.iter().filter_map(|own| own.get(variable)).sorted().dedup().collect()
}

/// The values, with fractions cut to the fewest significant digits, from three on, that still tell them apart.
fn shortened(values: &[Value]) -> Vec<Value> {
    let distinct = |values: &[Value]| values.iter().sorted().dedup().count();
    for decimals in 2..f64::DIGITS as usize {
        let round = |value: &Value| match value.as_number() {
            Some(number) if number.fract() != 0.0 => {
                Value::from(format!("{number:.decimals$e}").parse().unwrap_or(number))
            }
            _ => value.clone(),
        };
        let rounded = values.iter().map(round).collect_vec();
        if distinct(&rounded) == distinct(values) {
            return rounded;
        }
    }
    values.to_vec()
}

/// The conditions of a projection with one value of a variable, or all of them.
type Only<'a> = Option<(&'a str, &'a Value)>;

fn conditions_of(projection: &Projection, only: Only<'_>) -> (Vec<usize>, Vec<Condition>) {
    let is_shown = |own: &Condition| only.is_none_or(|(name, value)| own.get(name) == Some(value));
    projection.conditions().iter().cloned().enumerate().filter(|(_, own)| is_shown(own)).unzip()
}

/// The value whose lines are dashed in every panel: the second of the first variable that has two, and that the state
/// space's colours do not show. Dashes stand for the trials that were not fitted, if there are any.
fn dashed_value(report: &TrajectoryReport) -> Only<'_> {
    let conditions = report.held_out().conditions();
    let coloured = Key::new(conditions, conditions, "").variable?;
    if report.others().is_some() || report.bin_count() == 1 {
        return None;
    }
    let names = conditions.first()?.iter().map(|(name, _)| name).filter(|name| *name != coloured);
    // A variable that has an axis comes first, since another can get panels of its own.
    let plane = plane(report);
    let lacks_axis =
        |name: &&str| plane.iter().all(|&own| report.components()[own].name() != *name);
    names.sorted_by_key(lacks_axis).find_map(|name| match values_of(conditions, name)[..] {
        [_, second] => Some((name, second)),
        _ => None,
    })
}

/// Adds each condition's line of held-out trials, and of any others. `path` gives its points.
fn with_lines(
    mut chart: Chart,
    report: &TrajectoryReport,
    variable: &str,
    only: Only<'_>,
    path: impl Fn(&Projection, usize) -> Vec<Point>,
) -> Chart {
    let held_out = report.held_out();
    let (places, conditions) = conditions_of(held_out, only);
    let key = Key::new(&conditions, held_out.conditions(), variable);
    let dashed = dashed_value(report);
    let mut dashed_start = None;
    for (place, condition, name, colour) in izip!(places, &conditions, key.names, key.colours) {
        let points = path(held_out, place);
        let line = if dashed.is_some_and(|(name, value)| condition.get(name) == Some(value)) {
            dashed_start = points.first().copied();
            Series::dashed_line(name, points)
        } else {
            Series::line(name, points)
        };
        chart = chart.with(line.colour(colour));
    }
    if let Some((name, value)) = dashed.filter(|(name, _)| key.variable.as_deref() != Some(name)) {
        // A line of one point shows in the legend alone.
        let solid = values_of(held_out.conditions(), name)[0];
        let entry = Series::dashed_line(format!("{name}={value} (solid: {solid})"), dashed_start);
        chart = chart.with(entry.colour(Colour::GREY));
    }
    let Some(others) = report.others() else { return chart };
    let (places, conditions) = conditions_of(others, only);
    let key = Key::new(&conditions, held_out.conditions(), variable);
    for (index, (place, colour)) in izip!(places, key.colours).enumerate() {
        let name = if index == 0 { "trials not fitted" } else { "" };
        chart = chart.with(Series::dashed_line(name, path(others, place)).colour(colour));
    }
    chart
}

fn label(report: &TrajectoryReport, component: usize) -> String {
    let name = report.components()[component].name();
    let namesakes = report.components().iter().positions(|own| own.name() == name).collect_vec();
    match namesakes.iter().position(|&own| own == component) {
        Some(rank) if namesakes.len() > 1 => format!("{name} {}", rank + 1),
        _ => name.into(),
    }
}

fn axis_name(report: &TrajectoryReport, component: usize) -> String {
    format!("{} axis", label(report, component))
}

fn over_time(report: &TrajectoryReport, component: usize) -> Chart {
    let own = &report.components()[component];
    let (chart, places) =
        time_chart(report.times(), report.bin_count(), axis_name(report, component));
    let held_out = report.held_out();
    let title = format!(
        "{:.1}% of held-out variance; noise {:.1}%",
        100.0 * own.held_out_variance(),
        100.0 * own.noise_variance()
    );
    let mut chart = chart.title(title).size(460, 340);
    let key = Key::new(held_out.conditions(), held_out.conditions(), own.name());
    let (means, errors) = (&held_out.means()[component], &held_out.standard_errors()[component]);
    for index in (0..means.nrows()).filter(|_| means.nrows() <= MOST_BANDS) {
        let band = izip!(&places, means.row(index), errors.row(index))
            .map(|(&x, mean, error)| (x, mean - error, mean + error));
        chart = chart.with(
            Series::band(if index == 0 { "± standard error" } else { "" }, band)
                .colour(key.colours[index]),
        );
    }
    for (time, _) in events(report) {
        chart = chart.with(Series::vertical("", time));
    }
    let path = |projection: &Projection, index: usize| {
        places
            .iter()
            .copied()
            .zip(projection.means()[component].row(index).iter().copied())
            .collect()
    };
    let half = half_step(&places);
    let runs = report
        .significant_runs(component)
        .into_iter()
        .map(|(first, last)| (places[first] - half, places[last] + half));
    with_lines(chart, report, own.name(), None, path)
        .with(Series::spans(SIGNIFICANT_CLUSTER, runs).colour(Colour::BLACK))
}

/// The events that fall within the bins, each with its bin.
fn events(report: &TrajectoryReport) -> Vec<(f64, usize)> {
    let times = report.times().unwrap_or_default();
    report
        .events()
        .iter()
        .filter_map(|&time| Some((time, times.iter().position(|bin| bin.contains(time))?)))
        .collect()
}

fn state_space(report: &TrajectoryReport, [across, up]: [usize; 2], only: Only<'_>) -> Chart {
    let at = |means: &[Matrix], index: usize, bin: usize| {
        (means[across][(index, bin)], means[up][(index, bin)])
    };
    let path = |projection: &Projection, index: usize| {
        (0..report.bin_count()).map(|bin| at(projection.means(), index, bin)).collect()
    };
    let chart = Chart::new(axis_name(report, across), axis_name(report, up))
        .title(only.map_or("Held-out trials".into(), |(name, value)| format!("{name} = {value}")))
        .size(560, 460);
    let mut chart = with_lines(chart, report, "", only, path);
    let held_out = report.held_out();
    let (places, _) = conditions_of(held_out, only);
    if only.is_some() {
        // The panels of one variable's values share their ranges.
        let ends = |component: usize| {
            held_out.means()[component]
                .as_slice()
                .iter()
                .copied()
                .minmax()
                .into_option()
                .unwrap_or_default()
        };
        let [(left, right), (bottom, top)] = [across, up].map(ends);
        chart = chart.include_x(left).include_x(right).include_y(bottom).include_y(top);
    }
    let marks = |name: String, marker: Marker, bin: usize| {
        Series::markers(name, marker, places.iter().map(|&place| at(held_out.means(), place, bin)))
            .colour(Colour::BLACK)
    };
    chart = chart.with(marks("first bin".into(), Marker::Dot, 0));
    for ((time, bin), marker) in events(report)
        .into_iter()
        .zip([Marker::Triangle, Marker::Square, Marker::Ring].into_iter().cycle())
    {
        chart = chart.with(marks(format!("{time} s"), marker, bin));
    }
    chart
}

/// The state space again for each of the two or three values of a variable that neither its colours nor its axes show.
fn state_spaces_apart(report: &TrajectoryReport, plane: [usize; 2]) -> Vec<Chart> {
    let conditions = report.held_out().conditions();
    let Some(coloured) = Key::new(conditions, conditions, "").variable else { return Vec::new() };
    for (name, _) in conditions.iter().take(1).flat_map(Condition::iter) {
        let is_shown =
            name == coloured || plane.iter().any(|&own| report.components()[own].name() == name);
        let values = values_of(conditions, name);
        if !is_shown && (2..=3).contains(&values.len()) {
            return values
                .iter()
                .map(|value| state_space(report, plane, Some((name, value))))
                .collect();
        }
    }
    Vec::new()
}

fn variances(report: &TrajectoryReport) -> Chart {
    let components = report.components();
    // Names stand at the places from 0, and there is room for only a few.
    let is_named = components.len() <= 4;
    let first = if is_named { 0.0 } else { 1.0 };
    let bar = |index: usize, low: f64, high: f64| {
        [(index as f64 + first - 0.4, 100.0 * low), (index as f64 + first + 0.4, 100.0 * high)]
    };
    let mut chart = Chart::new("component", "held-out variance (%)")
        .x_counts(true)
        .include_y(0.0)
        .size(560, 460);
    if is_named {
        chart = chart.x_names((0..components.len()).map(|index| label(report, index)));
    }
    let mut reached = vec![0.0; components.len()];
    let terms = components[0].shares();
    // Beyond the palette's length, the highest interactions share a colour.
    let kinds = terms.len().clamp(1, Colour::PALETTE.len() - 1);
    for kind in 0..kinds {
        let own = kind..if kind + 1 == kinds { terms.len() } else { kind + 1 };
        let mut bars = Vec::new();
        for (index, component) in components.iter().enumerate() {
            let share = if terms.is_empty() {
                1.0
            } else {
                component.shares().iter().skip(kind).take(own.len()).map(|term| term.1).sum()
            };
            let low = reached[index];
            reached[index] += share * component.held_out_variance();
            bars.push(bar(index, low, reached[index]));
        }
        let name = if own.len() > 1 {
            "other interactions"
        } else {
            terms.get(kind).map_or("", |term| &term.0)
        };
        chart = chart.with(Series::bars(name, bars));
    }
    let noise = components
        .iter()
        .enumerate()
        .map(|(index, own)| bar(index, own.noise_variance(), own.noise_variance()));
    chart.with(Series::segments("noise alone", noise).colour(Colour::BLACK))
}

/// The components that get a panel: the first of each kind, then the second, and so on.
fn drawn_components(report: &TrajectoryReport) -> Vec<usize> {
    let components = report.components();
    let rank = |&index: &usize| {
        components[..index].iter().filter(|own| own.name() == components[index].name()).count()
    };
    (0..components.len()).sorted_by_key(rank).take(MOST_PANELS).collect()
}

/// The two components of the state space. Those of the variables that have lines are preferred, and time comes last.
fn plane(report: &TrajectoryReport) -> Vec<usize> {
    let conditions = report.held_out().conditions();
    let has_lines = |variable: &str| !values_of(conditions, variable).is_empty();
    let rank = |&index: &usize| {
        let name = report.components()[index].name();
        (name == "time", !name.split(" x ").all(has_lines))
    };
    let is_time_then_index = |index: &usize| (rank(index).0, *index);
    drawn_components(report)
        .into_iter()
        .sorted_by_key(rank)
        .take(2)
        .sorted_by_key(is_time_then_index)
        .collect()
}

/// The state space of the first two components that depend on the condition, each component's variance, and then the
/// first components over time; of demixed ones, the first of each kind. Last comes the state space split by a variable
/// that it hides, if there is one.
impl Plot for TrajectoryReport {
    fn figure(&self) -> Figure {
        let count = self.components().len();
        if count == 0 || self.held_out().means().len() != count {
            return Chart::new("", "").into();
        }
        let shown = drawn_components(self);
        let [across, up] = plane(self)[..] else { return over_time(self, 0).size(720, 420).into() };
        let top = Figure::from(state_space(self, [across, up], None)).beside(variances(self));
        if self.bin_count() == 1 {
            return top;
        }
        let figure = top.above(Figure::grid(
            if shown.len() == 4 { 2 } else { 3 },
            shown.iter().map(|&index| over_time(self, index)),
        ));
        let apart = state_spaces_apart(self, [across, up]);
        if apart.is_empty() { figure } else { figure.above(Figure::row(apart)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_legend_has_only_the_digits_that_tell_its_values_apart() {
        let shown = |values: [f64; 3]| shortened(&values.map(Value::from)).iter().join(" ");
        assert_eq!(shown([-1.0 / 3.0, 0.05000000074505806, 123456.0]), "-0.333 0.05 123456");
        assert_eq!(shown([0.12341111, 0.12342222, 0.12341111]), "0.12341 0.12342 0.12341");
    }
}
