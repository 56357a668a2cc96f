//! The oblique task, and a model that has learnt a slightly different task from the one that it is shown.

use std::f64::consts::FRAC_PI_4;

use neurogeom_core::{Conditions, Population};
use neurogeom_examples::{Claim, Evidence, Result, Study, by_place, mean};
use neurogeom_info::model::SamplingModel;
use neurogeom_plot::{Chart, Figure};
use neurogeom_stats::classical::ranks;

use crate::{LEARNT, SIMULATIONS, UNITS, fisher};

const CONTRAST: [f64; 1] = [6.0];
const MISALIGNMENTS: [f64; 3] = [0.0, 20.0, 35.0];

fn redundancy(population: &Population) -> Result<f64> {
    Ok(fisher(&CONTRAST, UNITS).run(population)?.redundancy())
}

/// Whether each unit is in the half with the larger d′ between the stimuli in passive viewing, without any task.
fn is_sensitive(trials: usize, seed: u64) -> Result<Vec<bool>> {
    let passive = SamplingModel::new(0.0).seed(seed).generate(&[12.0], trials)?.sum_bins();
    let conditions = Conditions::new(&passive, ["contrast"])?;
    let means = conditions.means(&passive)?;
    let activity = &passive.sessions()[0].bins()[0];
    let mut sensitivities = Vec::new();
    for unit in 0..activity.ncols() {
        let mut squares = Vec::new();
        for (stimulus, trials) in conditions.trials(0).iter().enumerate() {
            let residual = |&trial: &usize| activity[(trial, unit)] - means[(stimulus, unit)];
            squares.extend(trials.iter().map(|trial| residual(trial).powi(2)));
        }
        sensitivities.push((means[(1, unit)] - means[(0, unit)]).abs() / mean(squares).sqrt());
    }
    let half = sensitivities.len() as f64 / 2.0;
    Ok(ranks(&sensitivities)?.iter().map(|&rank| rank > half).collect())
}

pub(crate) fn test(study: &mut Study) -> Result<Figure> {
    let (runs, trials) = study.size((1, 24), (SIMULATIONS, 128), (SIMULATIONS, 256));
    let set = study.seed(0);
    let simulate = |model: SamplingModel, first_seed: u64| -> Result<Vec<Population>> {
        let run = |run| {
            Ok(model.clone().seed(set + first_seed + run).generate(&CONTRAST, trials)?.sum_bins())
        };
        (0..runs).map(run).collect()
    };
    let oblique = |delta: f64, first_seed: u64| -> Result<Vec<f64>> {
        let model = SamplingModel::new(delta).orientation(FRAC_PI_4);
        simulate(model, first_seed)?.iter().map(redundancy).collect()
    };
    let before = oblique(0.0, 200)?;
    study.test(
        Claim::new("3a", "Redundancy rises in the oblique task too").strict(),
        Evidence::rises(&before, &oblique(LEARNT, 210)?),
        Evidence::rises(&before, &oblique(0.0, 220)?).of("no learning"),
    );

    let is_sensitive = is_sensitive(trials, set + 500)?;
    // For the more and the less sensitive units, at each misalignment, each simulation's redundancy.
    let mut found = [const { Vec::new() }; 2];
    for (first_seed, degrees) in (300..).step_by(10).zip(MISALIGNMENTS) {
        let model = SamplingModel::new(LEARNT).misalignment(degrees.to_radians());
        let populations = simulate(model, first_seed)?;
        for (wanted, found) in [true, false].into_iter().zip(&mut found) {
            let of_half = |whole: &Population| {
                redundancy(&whole.filter_units(|unit| is_sensitive[unit.index()] == wanted)?)
            };
            found.push(populations.iter().map(of_half).collect::<Result<Vec<f64>>>()?);
        }
    }
    let alike = |step: usize| {
        let ratio = mean(found[0][step].clone()) / mean(found[1][step].clone());
        Evidence::stays(&found[1][step], &found[0][step]).of(format!("ratio {ratio:.1}"))
    };
    study.test(
        Claim::open(
            "Discussion",
            "At 20° of misalignment, more and less sensitive units are equally redundant",
        ),
        alike(1),
        alike(0).of("aligned"),
    );
    let mut chart = Chart::new("misalignment (degrees)", "redundancy")
        .title("Discussion: a misaligned task")
        .x_names(MISALIGNMENTS)
        .include_y(0.0);
    for (index, name) in ["more sensitive half", "less sensitive half"].into_iter().enumerate() {
        chart = by_place(chart, name, index, 0.3 * (index as f64 - 0.5), &found[index]);
    }
    Ok(chart.into())
}
