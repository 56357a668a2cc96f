//! Stroud et al.: noise and a cost on activity make a network suppress what its task does not need.

mod grid;
mod measure;

use grid::{Grid, Shards};
use measure::{
    EARLY, LATE, Lab, Learner, code, cross_generalized, decoding, negative_colour_weights, plan,
};
use neurogeom_examples::{Result, Study, exit_code, mean};
use neurogeom_plot::{Chart, Colour, Series};
use neurogeom_rnn::analysis::{LinearTheory, flow_field, unit_dynamics};
use neurogeom_rnn::{Network, Readout, ShiftedTanh, Simulation, Weights};
use neurogeom_stats::{Tail, classical::spearman};

const NOISES: [f64; 5] = [0.01, 0.1325, 0.255, 0.3775, 0.5];
const COSTS: [f64; 5] = [0.0005, 0.012875, 0.02525, 0.037625, 0.05];
const LOW: (f64, f64) = (NOISES[0], COSTS[0]);
const NOISY: (f64, f64) = (NOISES[4], COSTS[0]);
const MEDIUM: (f64, f64) = (NOISES[2], COSTS[2]);

fn cell(grid: &Grid, setting: (f64, f64)) -> &[Learner] {
    grid.iter().find(|cell| cell.0 == setting).map_or(&[], |cell| &cell.1)
}

/// The mean of a measure over networks, before and after learning.
fn change(learners: &[Learner], measure: impl Fn(&Network) -> Result<f64>) -> Result<[f64; 2]> {
    let pairs = learners
        .iter()
        .map(|learner| Ok([measure(&learner.before)?, measure(&learner.after)?]))
        .collect::<Result<Vec<_>>>()?;
    Ok([0, 1].map(|stage| mean(pairs.iter().map(|pair| pair[stage]))))
}

fn arrow([before, after]: [f64; 2]) -> String {
    format!("{before:.2} to {after:.2}")
}

fn main() -> std::process::ExitCode {
    exit_code(run)
}

fn run() -> Result {
    let (mut study, shards) =
        Study::with_options::<Shards>("Stroud et al., networks trained on colour XOR shape");
    if let Some(recording) =
        study.recording(["the colour", "the shape", "the irrelevant feature"])?
    {
        return measure::in_recording(&recording, study.size(2, 100, 1000));
    }
    let lab = Lab { dt: study.size(0.01, 0.01, 0.001), iterations: study.size(5, 1000, 1000) };
    let (stride, networks) = (study.size(2, 2, 1), study.size(1, 3, 10));
    let settings: Vec<_> = NOISES
        .into_iter()
        .step_by(stride)
        .flat_map(|noise| COSTS.into_iter().step_by(stride).map(move |cost| (noise, cost)))
        .collect();
    let sharding = shards.sharding()?;
    let trained = grid::train(lab, &settings, networks, &sharding)?;
    if let Some(shard) = sharding.shard() {
        return study.save(
            &format!("metabolic_cost-{}-of-{}.json", shard.number(), shard.count()),
            &serde_json::to_string(&shard)?,
        );
    }
    study.start("All data are simulated.")?;
    let grid = grid::assemble(&settings, networks, trained)?;
    let panels = [
        learning(&mut study, lab, &grid)?,
        strength(&mut study, lab, &grid)?,
        weights(&mut study, lab, &grid)?,
        two_units(&study, lab, networks)?,
    ];
    study.figure("metabolic_cost", &panels)?;
    if study.size(true, false, true) {
        variants(&study, lab, networks)?;
    }
    study.finish()
}

fn learning(study: &mut Study, lab: Lab, grid: &Grid) -> Result<Chart> {
    let accuracy = |setting, label: &str, bins: std::ops::Range<usize>| {
        change(cell(grid, setting), |network| {
            Ok(mean(decoding(&lab.record(network)?, label, 0)?.values()[bins.clone()].to_vec()))
        })
    };
    let low = accuracy(LOW, "width", LATE)?;
    study.claim(
        "With low noise and cost, irrelevant width stays decodable",
        arrow(low),
        low[1] > 0.95,
    );
    let noisy = accuracy(NOISY, "colour", EARLY)?;
    study.claim(
        "With high noise and low cost, early colour gets stronger",
        arrow(noisy),
        noisy[1] > noisy[0],
    );
    for (name, label, bins, verb) in [
        ("XOR", "xor", LATE, "rises"),
        ("width", "width", LATE, "falls"),
        ("early colour", "colour", EARLY, "falls"),
    ] {
        let found = accuracy(MEDIUM, label, bins)?;
        study.claim(
            &format!("With medium noise and cost, decoding of {name} {verb}"),
            arrow(found),
            (found[1] > found[0]) == (verb == "rises"),
        );
    }
    let [xor, width] = [0, 1].map(|which| {
        change(cell(grid, MEDIUM), |network| Ok(cross_generalized(&lab.record(network)?)?[which]))
    });
    let (xor, width) = (xor?, width?);
    study.claim(
        "There, cross-generalized decoding rises for XOR and falls for width",
        format!("{}; {}", arrow(xor), arrow(width)),
        xor[1] > xor[0] && width[1] < width[0],
    );

    let (first, nulls) = (&cell(grid, MEDIUM)[0], study.size(5, 100, 100));
    let mut panel = Chart::new("time from colour onset (s)", "accuracy")
        .title("Decoding, with medium noise and cost");
    for label in ["xor", "width"] {
        let (before, after) = (
            decoding(&lab.record(&first.before)?, label, nulls)?,
            decoding(&lab.record(&first.after)?, label, nulls)?,
        );
        let difference = after.minus(&before)?;
        let clusters = difference
            .clusters()
            .iter()
            .filter(|cluster| (cluster.mass() > 0.0) == (label == "xor"));
        let p = clusters.map(|cluster| cluster.p()).fold(1.0, f64::min);
        study.claim(
            &format!(
                "In one such network, the change in {label} decoding is a significant cluster"
            ),
            format!("p = {p:.3}"),
            p <= 0.05,
        );
        for (stage, course) in [("before", before), ("after", after)] {
            let times = course.times().into_iter().flatten().map(|bin| bin.end());
            panel =
                panel.line(format!("{label} {stage}"), times.zip(course.values().iter().copied()));
        }
    }
    Ok(panel)
}

fn strength(study: &mut Study, lab: Lab, grid: &Grid) -> Result<Chart> {
    let [mut theory, mut relevant, mut irrelevant, mut overlaps] = [const { Vec::new() }; 4];
    for ((noise, cost), learners) in grid {
        let codes = learners
            .iter()
            .map(|learner| code(&lab.record(&learner.after)?))
            .collect::<Result<Vec<_>>>()?;
        theory.push(LinearTheory::new(*noise, *cost)?.best_strength());
        relevant.push(mean(codes.iter().map(|code| code.relevant)));
        irrelevant.push(mean(codes.iter().map(|code| code.irrelevant)));
        overlaps.push(mean(codes.iter().map(|code| code.overlap)));
    }
    let rho = spearman(&theory, &relevant, Tail::Upper)?;
    study.report(
        "Across the grid, XOR's coding strength follows the linear theory",
        format!("Spearman {:.2}, p = {:.3}", rho.statistic(), rho.p()),
        rho.p() <= 0.05,
    );
    let weaker = irrelevant
        .iter()
        .zip(&relevant)
        .filter(|(irrelevant, relevant)| irrelevant < relevant)
        .count();
    study.report(
        "Width is coded more weakly than XOR",
        format!("in {weaker} of {} settings", grid.len()),
        weaker == grid.len(),
    );
    let overlap = mean(overlaps);
    study.claim(
        "Their coding vectors are nearer orthogonal than aligned",
        format!("absolute cosine {overlap:.2}"),
        overlap < 0.5_f64.sqrt(),
    );
    let panel = Chart::new(
        "best strength in the linear theory",
        "strength in the networks (rate per unit)",
    )
    .title("Coding strength over the grid");
    Ok(panel
        .dots("xor", theory.iter().copied().zip(relevant))
        .dots("width", theory.iter().copied().zip(irrelevant)))
}

fn weights(study: &mut Study, lab: Lab, grid: &Grid) -> Result<Chart> {
    let negative =
        |setting| Ok(change(cell(grid, setting), negative_colour_weights)?[1]) as Result<f64>;
    let (low, medium) = (negative(LOW)?, negative(MEDIUM)?);
    study.claim(
        "More colour weights are negative with medium noise and cost than with low",
        format!("{medium:.2} against {low:.2}"),
        medium > low.max(0.5),
    );
    let own = change(cell(grid, MEDIUM), |network| lab.early_magnitude(network))?[1];
    let shuffles = |network: &Network| {
        Ok(mean(
            measure::shuffled_inputs(network)?
                .iter()
                .map(|other| lab.early_magnitude(other))
                .collect::<Result<Vec<_>>>()?,
        ))
    };
    let shuffled = change(cell(grid, MEDIUM), shuffles)?[1];
    study.claim(
        "Colour alone evokes less activity than in the 14 shuffled-input controls",
        format!("{own:.3} against {shuffled:.3}"),
        own < shuffled,
    );
    let mut panel =
        Chart::new("noise σ", "share of the colour weights").title("Negative colour weights");
    for cost in COSTS.into_iter().step_by(2) {
        let noises = grid.iter().filter(|cell| cell.0.1 == cost).map(|cell| cell.0.0);
        panel = panel.line(
            format!("cost {cost}"),
            noises
                .map(|noise| Ok((noise, negative((noise, cost))?)))
                .collect::<Result<Vec<_>>>()?,
        );
    }
    Ok(panel)
}

fn two_units(study: &Study, lab: Lab, networks: u64) -> Result<Chart> {
    let learners =
        (0..networks).map(|seed| lab.train(plan(2), MEDIUM, seed)).collect::<Result<Vec<_>>>()?;
    let (negative, accuracy) = (
        change(&learners, negative_colour_weights)?[1],
        change(&learners, |network| Ok(Simulation::of(lab.task()).accuracy(network)?))?[1],
    );
    study.report(
        "Two-unit networks learn the task with negative colour weights",
        format!("accuracy {accuracy:.2}, share {negative:.2}"),
        accuracy > 0.95 && negative > 0.5,
    );

    let network = &learners[0].after;
    let simulated = Simulation::of(lab.task())
        .record(Readout::States)
        .steps_per_bin((0.05 / lab.dt).round() as usize)
        .run(network)?;
    let means = neurogeom_core::time::psth(simulated.population(), ["colour", "shape"])?;
    let reach = means
        .means()
        .iter()
        .flat_map(|bin| bin.as_slice())
        .fold(0.1, |reach, state| state.abs().max(reach));
    let ticks: Vec<f64> = (-6..=6).map(|tick| reach * f64::from(tick) / 6.0).collect();
    let flow = flow_field(&unit_dynamics(network, &[0.0; 6])?, &ticks, &ticks)?;
    let scale = reach / 6.0 / flow.rows().map(|row| row[2].hypot(row[3])).fold(0.0, f64::max);
    let arrows = flow
        .rows()
        .map(|row| [(row[0], row[1]), (row[0] + scale * row[2], row[1] + scale * row[3])]);
    let panel = Chart::new("state of unit 1", "state of unit 2")
        .title("Two units: flow, and paths by colour and shape")
        .with(Series::arrows("", arrows).colour(Colour::GREY));
    let path = |condition: usize| {
        means.means().iter().map(move |bin| (bin.row(condition)[0], bin.row(condition)[1]))
    };
    Ok(["0, 0", "0, 1", "1, 0", "1, 1"]
        .iter()
        .enumerate()
        .fold(panel, |panel, (condition, name)| panel.line(name, path(condition))))
}

fn variants(study: &Study, lab: Lab, networks: u64) -> Result {
    for (name, plan, setting) in [
        ("input weights that start at 0", plan(50).initial_scale(Weights::Input, 0.0), MEDIUM),
        (
            "input weights that start large",
            plan(50).initial_scale(Weights::Input, 10.0 / 50_f64.sqrt()),
            MEDIUM,
        ),
        ("shifted tanh units", plan(50).nonlinearity(ShiftedTanh), MEDIUM),
        ("low noise and a very high cost", plan(50), (0.01, 0.5)),
    ] {
        let learners = (0..networks)
            .map(|seed| lab.train(plan.clone(), setting, seed))
            .collect::<Result<Vec<_>>>()?;
        let [xor, width] = ["xor", "width"].map(|label| {
            change(&learners, |network| {
                Ok(mean(decoding(&lab.record(network)?, label, 0)?.values()[LATE].to_vec()))
            })
        });
        let (xor, width) = (xor?, width?);
        study.report(
            &format!("With {name}, XOR ends more decodable than width"),
            format!("{}; {}", arrow(xor), arrow(width)),
            xor[1] > width[1],
        );
    }
    Ok(())
}
