//! The geometry of networks that learn the serial-reversal task (S3).

use neurogeom_core::{Geometry, Population, Table};
use neurogeom_examples::deep::{Perceptron, from_rows, to_matrix};
use neurogeom_examples::{Result, Study, mean};
use neurogeom_plot::Chart;
use neurogeom_stats::classical::{one_sample_t, spearman};
use neurogeom_stats::{Streams, Tail};
use rayon::prelude::*;

use crate::learners::{q_learning, supervised, values};
use crate::task::{Senses, Trial};

const VARIABLES: [&str; 3] = ["context", "value", "action"];

/// The scores of context, value and action in one layer.
struct Scores {
    ccgp: [f64; 3],
    parallelism: [f64; 3],
}

/// The input and both hidden layers before the stimulus, after `count` correct trials of each kind.
fn geometry(network: &Perceptron, senses: &Senses, count: usize) -> Result<Vec<Scores>> {
    let rng = &mut Streams::new(0, "probe").draw(0);
    let last: Vec<Trial> = (0..8 * count).map(|at| Trial::correct(at % 2, at / 2 % 4)).collect();
    let trials = Table::new()
        .with("context", (0..last.len()).map(|at| at % 2))?
        .with("value", last.iter().map(|trial| trial.outcome))?
        .with("action", last.iter().map(|trial| trial.action))?;
    let inputs = from_rows(last.iter().map(|&trial| senses.observe(trial, None, rng)))?;
    let [first, second, _] = network.layers(&inputs)?;
    let score = |layer| {
        let population = Population::new(&to_matrix(&layer)?, trials.clone())?;
        // With one dichotomy allowed, only the named ones are added.
        let report =
            Geometry::by(VARIABLES).z_score(false).max_dichotomies(1).nulls(0).run(&population)?;
        let rows = VARIABLES
            .map(|name| report.named(name).expect("a grouping variable names a dichotomy"));
        Ok(Scores {
            ccgp: rows.map(|row| row.ccgp().value()),
            parallelism: rows.map(|row| row.parallelism().value()),
        })
    };
    [inputs, first, second].into_iter().map(score).collect()
}

/// The share of correct actions after a correct trial in the same context.
fn performance(network: &Perceptron, senses: &Senses) -> Result<f64> {
    let rng = &mut Streams::new(0, "performance").draw(0);
    let cases = || {
        (0..640).map(|at| [at / 2 % 4, at / 8 % 4].map(|stimulus| Trial::correct(at % 2, stimulus)))
    };
    let inputs = cases().map(|[last, now]| senses.observe(last, Some(now.stimulus), rng));
    let chosen = values(network, inputs)?.argmax(1)?.to_vec1::<u32>()?;
    Ok(mean(cases().zip(chosen).map(|([_, now], action)| f64::from(now.action == action as usize))))
}

pub(crate) fn context(study: &mut Study) -> Result<Chart> {
    let (networks, batches, episodes, trials) =
        study.size((2, 5, 12, 5), (6, 1280, 6000, 50), (100, 1280, 6000, 100));
    let mut panel = Chart::new("layer (0 is the input)", "CCGP of context")
        .title("Context in the serial-reversal networks");
    for learner in ["supervised", "Q-learning"] {
        let run = |seed| {
            let senses = Senses::new(seed);
            let [before, after] = match learner {
                "supervised" => supervised(&senses, 0.25, batches, seed)?,
                _ => q_learning(&senses, episodes, seed)?,
            };
            Ok((
                performance(&after, &senses)?,
                [geometry(&before, &senses, trials)?, geometry(&after, &senses, trials)?],
            ))
        };
        let runs: Vec<_> = (0..networks).into_par_iter().map(run).collect::<Result<_>>()?;
        let correct = mean(runs.iter().map(|run| run.0));
        study.claim(
            &format!("{networks} {learner} networks learn the reversal task"),
            format!("accuracy {correct:.2}"),
            correct > 0.9,
        );
        let ccgp =
            |stage: usize, layer: usize| runs.iter().map(move |run| run.1[stage][layer].ccgp[0]);
        let [before, after] = [0, 1].map(|stage| [0, 1, 2].map(|layer| mean(ccgp(stage, layer))));
        study.claim(
            "Learning raises their CCGP of context in both hidden layers",
            format!("{:.2?} to {:.2?}", &before[1..], &after[1..]),
            after[1] > before[1] && after[2] > before[2],
        );
        let p = one_sample_t(&ccgp(1, 2).collect::<Vec<_>>(), 0.5, Tail::Upper)
            .map_or(1.0, |test| test.p());
        let parallelism = mean(runs.iter().map(|run| run.1[1][2].parallelism[0]));
        let (claim, holds) =
            ("Context becomes abstract in their second layer", p <= 0.05 && parallelism > 0.0);
        let measured = format!("CCGP {:.2}, p = {p:.4}; parallelism {parallelism:.2}", after[2]);
        if learner == "Q-learning" {
            study.report(claim, measured, holds);
        } else {
            study.claim(claim, measured, holds);
            panel = panel.line("untrained", [0.0, 1.0, 2.0].into_iter().zip(before));
        }
        panel = panel.line(learner, [0.0, 1.0, 2.0].into_iter().zip(after));
    }
    Ok(panel)
}

pub(crate) fn switch_rate(study: &Study) -> Result<Chart> {
    let (networks, batches, trials) = study.size((4, 5, 5), (100, 1280, 50), (100, 1280, 100));
    let rates: Vec<f64> =
        (0..networks).map(|at| 0.5 * f64::from(at) / f64::from(networks - 1)).collect();
    let run = |(seed, &rate): (usize, &f64)| {
        let senses = Senses::new(seed as u64);
        let [_, after] = supervised(&senses, rate, batches, seed as u64)?;
        Ok(geometry(&after, &senses, trials)?[2].parallelism)
    };
    let scores: Vec<[f64; 3]> = rates.par_iter().enumerate().map(run).collect::<Result<_>>()?;
    let [context, value] =
        [0, 1].map(|variable| scores.iter().map(|score| score[variable]).collect::<Vec<_>>());
    for (claim, other, tail) in [
        ("More switches make the value more parallel", &rates, Tail::Upper),
        ("The more parallel the value, the less so the context", &context, Tail::Lower),
    ] {
        let test = spearman(other, &value, tail)?;
        study.report(
            claim,
            format!("Spearman {:.2}, p = {:.3}", test.statistic(), test.p()),
            test.p() <= 0.05,
        );
    }
    let panel = Chart::new("share of switch trials", "parallelism in the second layer")
        .title("Switch rate, in supervised networks");
    Ok(panel
        .dots("context", rates.iter().copied().zip(context))
        .dots("value", rates.iter().copied().zip(value)))
}
