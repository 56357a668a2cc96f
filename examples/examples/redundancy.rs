//! Liu et al.: learning a task makes a sensory population more redundant, without making a part of it less informative.

use std::f64::consts::FRAC_PI_2;

use neurogeom_core::rand::RngExt;
use neurogeom_core::{Matrix, Population};
use neurogeom_examples::{Result, Study, exit_code};
use neurogeom_info::behaviour::{Count, Kernel, behavioural_information};
use neurogeom_info::model::SamplingModel;
use neurogeom_info::{Fisher, FisherReport};
use neurogeom_plot::Chart;
use neurogeom_stats::classical::partial_correlation;
use neurogeom_stats::{Streams, Tail};

/// The strength of the task prior before, during and after learning.
const STAGES: [(&str, f64); 3] = [("before", 0.0), ("during", 0.02), ("after", 0.08)];
const SIZES: [usize; 3] = [8, 32, 256];
const CONTRASTS: [f64; 3] = [3.0, 6.0, 10.0];

struct Stage {
    by_size: Vec<FisherReport>,
    by_time: Vec<FisherReport>,
    behaviour: f64,
}

fn fisher(contrasts: &[f64], units: usize) -> Fisher {
    let pooled =
        contrasts.iter().fold(Fisher::of("contrast"), |fisher, &c| fisher.pair(-c, c, 2.0 * c));
    pooled.subset_size(units).subsets(128)
}

fn behaviour(population: &Population) -> Result<f64> {
    let trials = population.sessions()[0].trials();
    let pairs = trials.column("contrast")?.iter().zip(trials.column("choice")?);
    let counts = Count::of_trials(
        pairs.filter_map(|(level, choice)| Some((level.as_number()?, choice.as_number()? > 0.0))),
    )?;
    Ok(behavioural_information(&counts)?.information())
}

fn main() -> std::process::ExitCode {
    exit_code(run)
}

fn run() -> Result {
    let mut study = Study::new("Liu et al., the sampling model");
    if let Some(recording) = study.recording(["the stimulus, with two values"])? {
        let fisher = Fisher::of(&recording.variables[0]);
        println!("{}", fisher.run(&recording.activity(1)?)?);
        return Ok(());
    }
    study.start("All data are simulated.")?;
    let (contrasts, trials) =
        study.size((&CONTRASTS[..1], 140), (&CONTRASTS, 512), (&CONTRASTS, 512));
    let mut stages = Vec::new();
    for (seed, (_, delta)) in (0..).zip(STAGES) {
        let population = SamplingModel::new(delta).seed(seed).generate(contrasts, trials)?;
        stages.push(Stage {
            by_size: SIZES
                .iter()
                .map(|&size| fisher(contrasts, size).run(&population))
                .collect::<Result<_, _>>()?,
            by_time: fisher(contrasts, 32).run_over_time(&population)?,
            behaviour: behaviour(&population)?,
        });
    }
    let course = |value: &dyn Fn(&Stage) -> f64| stages.iter().map(value).collect::<Vec<_>>();
    let redundancy = course(&|stage| stage.by_size[1].redundancy());
    study.claim(
        "Redundancy of 32 units rises with learning",
        format!("{redundancy:.4?}"),
        redundancy.is_sorted(),
    );
    let [first, last] = [0, 7].map(|bin| stages[2].by_time[bin].redundancy());
    study.claim(
        "After learning it rises within the trial",
        format!("{first:.4} to {last:.4}"),
        last > first,
    );
    let real = [0, 1, 2].map(|size| course(&|stage| stage.by_size[size].real()));
    for (size, real) in SIZES.into_iter().zip(&real) {
        let (verb, holds) =
            if size < 256 { ("rises", real[2] > real[0]) } else { ("falls", real[2] < real[0]) };
        study.claim(
            &format!("I_real of {size} units {verb} with learning"),
            format!("{real:.4?}"),
            holds,
        );
    }
    let behaviour = course(&|stage| stage.behaviour);
    study.claim(
        "Behavioural information rises with learning",
        format!("{behaviour:.4?}"),
        behaviour.is_sorted(),
    );
    study.claim(
        "It stays below that of all 256 units",
        format!("{:.4} against {:.4}", behaviour[2], real[2][2]),
        behaviour[2] < real[2][2],
    );

    let learning = |values: &[f64]| {
        STAGES.iter().map(|stage| stage.1).zip(values.to_vec()).collect::<Vec<_>>()
    };
    let prior = "learning: strength of the task prior";
    let panels = [
        Chart::new(prior, "information (per squared contrast)")
            .title("Neurons and behaviour")
            .line("I_real of 32", learning(&real[1]))
            .line("I_shuffle of 32", learning(&course(&|stage| stage.by_size[1].shuffle())))
            .line("behaviour", learning(&behaviour)),
        SIZES.iter().zip(&real).fold(
            Chart::new(prior, "I_real, relative to before learning").title("Population size"),
            |panel, (size, real)| {
                panel.line(
                    format!("{size} units"),
                    learning(real).into_iter().map(|(x, y)| (x, y / real[0])),
                )
            },
        ),
        STAGES.iter().zip(&stages).fold(
            Chart::new("time bin", "redundancy (per squared contrast)").title("Within the trial"),
            |panel, ((name, _), stage)| {
                panel.line(
                    name,
                    (1..).map(f64::from).zip(stage.by_time.iter().map(FisherReport::redundancy)),
                )
            },
        ),
        sessions(&mut study)?,
    ];
    study.figure("redundancy", &panels)?;
    study.finish()
}

/// Sessions through learning, in which wandering eyes add a shared gain that also makes units redundant.
fn sessions(study: &mut Study) -> Result<Chart> {
    let (count, trials) = study.size((5, 24), (24, 256), (60, 512));
    let [mut learning, mut redundancy, mut wander] = [const { Vec::new() }; 3];
    for session in 0..count {
        let (progress, mut rng) =
            (session as f64 / (count - 1) as f64, Streams::new(0, "eyes").draw(session));
        let spread = 0.05 * (progress + rng.random::<f64>());
        let gains: Vec<f64> =
            (0..2 * trials).map(|_| 1.0 + spread * rng.random_range(-1.0..1.0)).collect();
        let scaled = |bin: &Matrix| {
            Matrix::from_fn(bin.nrows(), bin.ncols(), |trial, unit| {
                gains[trial] * bin.row(trial)[unit]
            })
        };
        let model = SamplingModel::new(0.08 * progress).seed(100 + session as u64);
        let population = model.generate(&[6.0], trials)?;
        let population =
            population.map_activity(|_, session| session.bins().iter().map(scaled).collect())?;
        let choices = population.sessions()[0].trials().column("choice")?;
        let choices: Vec<bool> =
            choices.iter().map(|choice| choice.as_number() > Some(0.0)).collect();
        learning.push(
            Kernel::new(FRAC_PI_2)
                .run(&model.energies(&[6.0], trials)?, &choices)?
                .learning_index(),
        );
        redundancy.push(fisher(&[6.0], 32).run(&population)?.redundancy());
        wander.push(spread);
    }
    let test = partial_correlation(&learning, &redundancy, &[wander], Tail::Both)?;
    let measured = format!("partial r = {:.2}, p = {:.0e}", test.statistic(), test.p());
    study.claim(
        "Across sessions, redundancy follows the learning index with eye position controlled",
        measured,
        test.statistic() > 0.0 && test.p() <= 0.05,
    );
    Ok(Chart::new("learning index", "redundancy (per squared contrast)")
        .title("Across sessions")
        .dots("session", learning.into_iter().zip(redundancy)))
}
