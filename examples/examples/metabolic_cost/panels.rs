//! The panels of the paper's Figures 2 to 5, for networks of 50 units.

use neurogeom_examples::{Result, by_place, mean};
use neurogeom_latent::Trajectories;
use neurogeom_plot::{Cells, Chart, Colour, Figure, HeatMap, Point, Series};
use neurogeom_rnn::analysis::LinearTheory;

use crate::lab::{COLOUR_PERIOD, COSTS, FIXATION, Lab, MEDIUM, REGIMES, SHAPE_PERIOD};
use crate::measures::Stage::{self, Trained, Untrained};
use crate::measures::{Feature, Measured, Measures, Results};

const TIME: &str = "time from colour onset (s)";
const STAGES: [(&str, Stage); 2] = [("before", Untrained), ("after", Trained)];

/// Values in bins of 100 ms, each at its bin's end.
pub(crate) fn seconds(values: Vec<f64>) -> impl Iterator<Item = Point> {
    values.into_iter().enumerate().map(|(bin, value)| (0.1 * bin as f64 - 0.4, value))
}

fn mean_course(cell: &Measured, stage: Stage, feature: Feature) -> impl Iterator<Item = Point> {
    let in_bin = |bin| cell.mean(stage, |own| own.courses[feature as usize][bin]);
    seconds((0..20).map(in_bin).collect())
}

/// The eight conditions' rates in their first two principal components, from colour onset, on held-out trials.
fn trajectories(lab: Lab, cell: &Measured) -> Result<Chart> {
    let simulated = lab.simulation(0.05).trials(800).run(&cell.example.after)?;
    let analysis =
        Trajectories::by(["colour", "shape", "width"]).components(2).z_score(false).nulls(0);
    let report = analysis.run(simulated.population())?;
    let [first, second] = report.held_out().means() else {
        return Err("the rates have fewer than two components".into());
    };
    let mut chart = Chart::new("first component", "second component");
    for (condition, (first, second)) in first.rows().zip(second.rows()).enumerate() {
        let pair = condition / 2;
        let width = condition % 2;
        let name = format!("colour {}, shape {}", pair / 2, pair % 2);
        let points = first.iter().copied().zip(second.iter().copied()).skip(9);
        let series = Series::line(if width == 0 { &name } else { "" }, points);
        chart = chart.with(series.colour(Colour::nth(pair)));
    }
    Ok(chart)
}

fn grid_map(results: &Results, label: &str, value: impl Fn(&Measured) -> f64) -> HeatMap {
    let side = results.grid.len().isqrt();
    let noises = results.grid.iter().step_by(side).map(|cell| format!("{:.2}", cell.setting.noise));
    let costs = results.grid[..side].iter().map(|cell| format!("{:.4}", cell.setting.cost));
    let mut values = Vec::new();
    for cost in 0..side {
        values.extend((0..side).map(|noise| value(&results.grid[noise * side + cost])));
    }
    HeatMap::new(Cells::named("cost λ", costs), Cells::named("noise σ", noises), &values, label)
        .title(format!("Fig. 2c: {label}"))
}

/// A line against noise for each cost, through the settings that learnt.
fn against_noise(results: &Results, label: &str, value: impl Fn(&Measured) -> f64) -> Chart {
    let mut chart = Chart::new("noise σ", label).include_y(0.0);
    for cost in COSTS {
        let cells = results.learnt().filter(|cell| cell.setting.cost == cost);
        let points = cells.map(|cell| (cell.setting.noise, value(cell)));
        chart = chart.line(format!("cost {cost:.4}"), points);
    }
    chart
}

/// Figure 2.
pub(crate) fn regimes(lab: Lab, results: &Results) -> Result<Vec<Figure>> {
    let mut panels = Vec::new();
    for (name, setting) in REGIMES {
        let chart = trajectories(lab, results.at(setting))?;
        panels.push(chart.title(format!("Fig. 2b, top: {name}, at both widths")).into());
    }
    for (name, setting) in REGIMES {
        let mut chart = Chart::new(TIME, "decoding").title(format!("Fig. 2b, bottom: {name}"));
        for feature in [Feature::Colour, Feature::Width] {
            let course = mean_course(results.at(setting), Trained, feature);
            chart = chart.line(feature.variable(), course);
        }
        panels.push(chart.level("chance", 0.5).include_y(1.0).into());
    }
    let colour = |cell: &Measured| cell.mean(Trained, |own| own.decoding(Feature::Colour));
    let width = |cell: &Measured| cell.mean(Trained, |own| own.decoding(Feature::Width));
    panels.push(grid_map(results, "task accuracy", |cell| cell.mean_accuracy).into());
    panels.push(grid_map(results, "early colour", colour).into());
    panels.push(grid_map(results, "width", width).into());
    let mut chart = Chart::new("early colour decoding", "width decoding")
        .title("Fig. 2d: each setting")
        .with(Series::segments("equal", [[(0.5, 0.5), (1.0, 1.0)]]).colour(Colour::GREY));
    for (name, has_learnt) in [("learnt", true), ("did not learn", false)] {
        let cells = results.grid.iter().filter(|cell| cell.has_learnt == has_learnt);
        chart = chart.dots(name, cells.map(|cell| (colour(cell), width(cell))));
    }
    panels.push(chart.into());
    Ok(panels)
}

/// Each network's change with learning, by regime and feature.
fn changes(results: &Results, title: &str, measure: impl Fn(&Measures, Feature) -> f64) -> Chart {
    let mut chart = Chart::new("noise and cost", "after minus before learning")
        .title(title)
        .x_names(REGIMES.map(|(name, _)| name))
        .level("", 0.0);
    for (index, feature) in [Feature::Xor, Feature::Colour, Feature::Width].into_iter().enumerate()
    {
        let groups = REGIMES.map(|(_, setting)| {
            let at = |stage| results.at(setting).values(stage, |own| measure(own, feature));
            let before = at(Untrained);
            let after = at(Trained);
            after.iter().zip(before).map(|(after, before)| after - before).collect()
        });
        chart = by_place(chart, feature.variable(), index, 0.25 * (index as f64 - 1.0), &groups);
    }
    chart
}

/// Figure 3.
pub(crate) fn learning(results: &Results) -> Vec<Figure> {
    let mut panels = Vec::new();
    for feature in [Feature::Xor, Feature::Shape, Feature::Colour, Feature::Width] {
        let title = format!("Fig. 3b: {}, medium", feature.variable());
        let mut chart = Chart::new(TIME, "decoding").title(title);
        for (name, stage) in STAGES {
            chart = chart.line(name, mean_course(results.at(MEDIUM), stage, feature));
        }
        panels.push(chart.level("chance", 0.5).include_y(1.0).into());
    }
    panels.push(changes(results, "Fig. 3c: decoding", Measures::decoding).into());
    let cross = |own: &Measures, feature: Feature| own.cross_generalized[feature as usize];
    panels.push(changes(results, "Fig. 3d: cross-generalized decoding", cross).into());
    panels
}

/// Figure 4.
pub(crate) fn strengths(results: &Results) -> Result<Vec<Figure>> {
    let mut theory = Chart::new("noise σ", "best strength").title("Fig. 4d: the linear theory");
    for cost in COSTS {
        let mut points = Vec::new();
        for step in 1..=50 {
            let noise = 0.01 * f64::from(step);
            points.push((noise, LinearTheory::new(noise, cost)?.best_strength()));
        }
        theory = theory.line(format!("cost {cost:.4}"), points);
    }
    let mut panels = vec![theory.into()];
    let mut medium = Chart::new("", "strength, or absolute cosine")
        .title("Fig. 4i: medium")
        .x_names(["XOR", "width", "overlap"]);
    let measures: [fn(&Measures) -> f64; 3] =
        [|own| own.xor_strength, |own| own.width_strength, |own| own.overlap];
    let titles = [("4e", "XOR's strength"), ("4f", "width's strength"), ("4g", "their overlap")];
    for ((figure, label), measure) in titles.into_iter().zip(measures) {
        let chart = against_noise(results, label, |cell| cell.mean(Trained, measure))
            .level("untrained", mean(results.means(Untrained, measure)));
        panels.push(chart.title(format!("Fig. {figure}: {label}")).into());
    }
    for (index, (name, stage)) in STAGES.into_iter().enumerate() {
        let groups = measures.map(|measure| results.at(MEDIUM).values(stage, measure));
        medium = by_place(medium, name, index, 0.3 * (index as f64 - 0.5), &groups);
    }
    panels.push(medium.into());
    Ok(panels)
}

/// Figures 5e and f.
pub(crate) fn silence(results: &Results) -> Vec<Figure> {
    let share = |cell: &Measured| cell.mean(Trained, |own| own.negative_share);
    let negative = against_noise(results, "share of negative colour weights", share)
        .level("chance", 0.5)
        .title("Fig. 5e: 50 units");
    let mut panels = vec![negative.into()];
    let mut rates = Chart::new("period", "size of the rates")
        .title("Fig. 5f: medium")
        .x_names(["fixation", "colour", "shape"])
        .include_y(0.0);
    for (index, (name, stage)) in STAGES.into_iter().enumerate() {
        let groups = [FIXATION, COLOUR_PERIOD, SHAPE_PERIOD]
            .map(|period| results.at(MEDIUM).values(stage, |own| own.magnitude(period.clone())));
        rates = by_place(rates, name, index, 0.3 * (index as f64 - 0.5), &groups);
    }
    panels.push(rates.into());
    panels
}
