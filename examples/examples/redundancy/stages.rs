//! Figures 4b, 4c and 5b: the model before, during and after learning, each in independent simulations.

use neurogeom_core::Population;
use neurogeom_examples::{Claim, Evidence, Result, Study, by_place, mean};
use neurogeom_info::FisherReport;
use neurogeom_info::behaviour::{Count, behavioural_information};
use neurogeom_info::model::SamplingModel;
use neurogeom_plot::{Chart, Figure};

use crate::{LEARNT, SIMULATIONS, UNITS, fisher};

const STAGES: [&str; 3] = ["before", "during", "after"];
const SIZES: [usize; 3] = [8, UNITS, 256];

/// The paper has seven levels, and does not list them.
const CONTRASTS: [f64; 7] = [1.5, 3.0, 4.5, 6.0, 8.0, 10.0, 12.0];

struct Simulated {
    by_size: Vec<FisherReport>,
    /// The redundancy in each of the eight bins.
    by_time: Vec<f64>,
    behaviour: f64,
}

impl Simulated {
    fn of(model: SamplingModel, contrasts: &[f64], trials: usize) -> Result<Self> {
        let population = model.generate(contrasts, trials)?;
        let by_size = SIZES.iter().map(|&size| fisher(contrasts, size).run(&population));
        let by_time = fisher(contrasts, UNITS).run_over_time(&population)?;
        Ok(Self {
            by_size: by_size.collect::<Result<_, _>>()?,
            by_time: by_time.iter().map(FisherReport::redundancy).collect(),
            behaviour: behaviour(&population)?,
        })
    }
}

fn behaviour(population: &Population) -> Result<f64> {
    let trials = population.sessions()[0].trials().rows();
    let choices =
        trials.filter_map(|own| Some((own.number("contrast")?, own.number("choice")? > 0.0)));
    Ok(behavioural_information(&Count::of_trials(choices)?)?.information())
}

type Measure = fn(&Simulated) -> f64;

fn each(stage: &[Simulated], measure: impl Fn(&Simulated) -> f64) -> Vec<f64> {
    stage.iter().map(measure).collect()
}

pub(crate) fn test(study: &mut Study) -> Result<Vec<Figure>> {
    let (contrasts, trials) = study.size((&[6.0][..], 132), (&[3.0, 10.0], 192), (&CONTRASTS, 256));
    let mut stages = Vec::new();
    // The fourth stage is the control: more simulations without learning.
    for (stage, delta) in (0..).zip([0.0, 0.02, LEARNT, 0.0]) {
        let simulate = |run| {
            Simulated::of(
                SamplingModel::new(delta).seed(study.seed(10 * stage + run)),
                contrasts,
                trials,
            )
        };
        stages.push(
            (0..study.size(1, SIMULATIONS, SIMULATIONS))
                .map(simulate)
                .collect::<Result<Vec<_>>>()?,
        );
    }
    let [before, _, after, unlearnt] = [0, 1, 2, 3].map(|stage| &stages[stage][..]);

    let mut changes = |claim: Claim, change: fn(&[f64], &[f64]) -> Evidence, measure: Measure| {
        let to = |stage| change(&each(before, measure), &each(stage, measure));
        study.test(claim.strict(), to(after), to(unlearnt).of("no learning"));
    };
    changes(
        Claim::new("4b", "Redundancy of 32 units rises with learning"),
        Evidence::rises,
        |own| own.by_size[1].redundancy(),
    );
    changes(Claim::new("4b", "Their I_shuffle rises"), Evidence::rises, |own| {
        own.by_size[1].shuffle()
    });
    changes(Claim::new("4b", "Their I_real rises too"), Evidence::rises, |own| {
        own.by_size[1].real()
    });
    changes(Claim::new("4c", "So does I_real of 8 units"), Evidence::rises, |own| {
        own.by_size[0].real()
    });
    changes(Claim::new("4c", "I_real of all 256 falls"), Evidence::falls, |own| {
        own.by_size[2].real()
    });
    changes(Claim::new("4d", "Behavioural information rises"), Evidence::rises, |own| {
        own.behaviour
    });

    let growth = |stage: &[Simulated]| each(stage, |own| own.by_time[7] / own.by_time[0]);
    study.test(
        Claim::new(
            "5b",
            "After learning, redundancy grows within the trial (last bin over first, above 1.5)",
        ),
        Evidence::above(&growth(after), 1.5),
        Evidence::above(&growth(before), 1.5).of("before learning"),
    );
    study.test(
        Claim::new("5b", "Before learning its course is flat (below 1.5)"),
        Evidence::below(&growth(unlearnt), 1.5),
        Evidence::below(&growth(after), 1.5).of("after learning"),
    );
    Ok(panels(&stages[..3]))
}

fn panels(stages: &[Vec<Simulated>]) -> Vec<Figure> {
    let by_stage = |measure: &dyn Fn(&Simulated) -> f64| -> Vec<Vec<f64>> {
        stages.iter().map(|stage| each(stage, measure)).collect()
    };
    let mut information = Chart::new("stage of learning", "information (per squared contrast)")
        .title("Fig. 4b: 32 units, in each simulation")
        .x_names(STAGES);
    let measures: [(&str, Measure); 3] = [
        ("I_real", |own| own.by_size[1].real()),
        ("I_shuffle", |own| own.by_size[1].shuffle()),
        ("behaviour", |own| own.behaviour),
    ];
    for (index, (name, measure)) in measures.into_iter().enumerate() {
        information =
            by_place(information, name, index, 0.2 * (index as f64 - 1.0), &by_stage(&measure));
    }
    let mut sizes = Chart::new("stage of learning", "I_real, relative to before")
        .title("Fig. 4c: population size")
        .x_names(STAGES)
        .level("", 1.0);
    for (index, size) in SIZES.into_iter().enumerate() {
        let start = mean(each(&stages[0], |own| own.by_size[index].real()));
        let relative = by_stage(&|own| own.by_size[index].real() / start);
        sizes =
            by_place(sizes, &format!("{size} units"), index, 0.2 * (index as f64 - 1.0), &relative);
    }
    let mut within = Chart::new("time bin", "redundancy").title("Fig. 5b: within the trial");
    for (name, stage) in STAGES.into_iter().zip(stages) {
        let at = |bin: usize| ((bin + 1) as f64, mean(each(stage, |own| own.by_time[bin])));
        within = within.line(name, (0..8).map(at));
    }
    vec![information.into(), sizes.into(), within.into()]
}
