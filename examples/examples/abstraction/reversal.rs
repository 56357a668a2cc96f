//! The geometry of networks that learn the serial-reversal task (S3).

use neurogeom_examples::{Claim, Evidence, Result, Study, by_place, mean};
use neurogeom_plot::{Chart, Colour, Figure, Series};
use neurogeom_stats::Tail;
use rayon::prelude::*;

use crate::learners::{q_learning, supervised};
use crate::probe::{CONTEXT, Layer, Probed, VALUE, VARIABLES};
use crate::task::Senses;

/// The agents' recipe was chosen on seeds under 1,000.
const FIRST_SEED: u64 = 1000;
const RECONSTRUCTION_WEIGHTS: [f64; 3] = [0.0, 0.01, 0.1];
const TRIALS: usize = 50;

/// Networks of one kind, before and after learning.
struct Cohort {
    name: &'static str,
    before: Vec<Probed>,
    after: Vec<Probed>,
}

impl Cohort {
    /// With a reconstruction weight they are Q-learning agents, and otherwise supervised.
    fn train(study: &Study, reconstruction: Option<f64>, count: u64, nulls: usize) -> Result<Self> {
        let (batches, episodes, trials) =
            study.size((5, 12, 5), (1280, 2000, TRIALS), (1280, 2000, TRIALS));
        let run = |seed| {
            let senses = Senses::new(seed, reconstruction.is_some());
            let [before, after] = match reconstruction {
                Some(weight) => q_learning(&senses, weight, episodes, seed)?,
                None => supervised(&senses, 0.25, batches, seed)?,
            };
            let probe = |network| Probed::of(network, &senses, trials, nulls);
            Ok((probe(&before)?, probe(&after)?))
        };
        let seeds = study.seed(FIRST_SEED)..study.seed(FIRST_SEED + count);
        let runs: Vec<_> = seeds.into_par_iter().map(run).collect::<Result<_>>()?;
        let (before, after) = runs.into_iter().unzip();
        let name = if reconstruction.is_some() { "Q-learning" } else { "supervised" };
        Ok(Self { name, before, after })
    }

    /// Tests the trained networks, with the untrained ones as the control.
    fn test(&self, study: &mut Study, claim: Claim, measure: impl Fn(&[Probed]) -> Evidence) {
        study.test(claim, measure(&self.after), measure(&self.before).of("untrained"));
    }
}

fn each(networks: &[Probed], measure: impl Fn(&Probed) -> f64) -> Vec<f64> {
    networks.iter().map(measure).collect()
}

fn last_ccgp(networks: &[Probed], variable: usize) -> Vec<f64> {
    each(networks, |own| own.layers[2].ccgp[variable])
}

fn claims(
    study: &mut Study,
    cohort: &Cohort,
    [learning, layers, shares]: [&'static str; 3],
    in_paper: &str,
) {
    let name = cohort.name;
    let count = cohort.after.len();
    cohort.test(
        study,
        Claim::new(learning, format!("{count} {name} networks learn the task")),
        |own| {
            let steady = mean(each(own, |network| network.steady));
            let reversal = mean(each(own, |network| network.after_switch[1]));
            let text = format!("accuracy {steady:.2}, and {reversal:.2} on reversal trials");
            Evidence::new(text, steady > 0.9)
        },
    );
    let infers =
        "They err after a switch, then infer the other stimuli (the paper shows it in monkeys)";
    cohort.test(study, Claim::new("1c", infers), |own| {
        let later = each(own, |network| mean(network.after_switch[1..].iter().copied()));
        let first = Evidence::below(&each(own, |network| network.after_switch[0]), 0.5);
        first.and(Evidence::above(&later, 0.5))
    });
    cohort.test(
        study,
        Claim::new(layers, "Context becomes abstract in their second layer"),
        |own| {
            let parallelism = each(own, |network| network.layers[2].parallelism[CONTEXT]);
            Evidence::above(&last_ccgp(own, CONTEXT), 0.5)
                .of("CCGP")
                .and(Evidence::above(&parallelism, 0.0).of("parallelism"))
        },
    );
    study.test(
        Claim::new(layers, "Before learning, its CCGP is far below chance"),
        Evidence::below(&last_ccgp(&cohort.before, CONTEXT), 0.25),
        Evidence::below(&last_ccgp(&cohort.before, VALUE), 0.25).of("value"),
    );
    // By chance alone, fewer than 1 network in 20 would beat the nulls of all three.
    let finding = format!("In some, all three variables beat their nulls ({in_paper})");
    cohort.test(study, Claim::open(shares, finding), |own| {
        let [ccgp, parallelism] = [0, 1]
            .map(|score| mean(each(own, |own| f64::from(own.layers[2].all_significant[score]))));
        let text =
            format!("{:.0}% on CCGP, {:.0}% on parallelism", 100.0 * ccgp, 100.0 * parallelism);
        Evidence::new(text, ccgp.min(parallelism) > 0.05)
    });
}

/// Figure S9 or S12: a panel for each score, with every variable by layer.
fn by_layer(cohort: &Cohort, figure: &str) -> Vec<Figure> {
    let panel = |label: &str, score: fn(&Layer) -> [f64; 3]| {
        let mut chart = Chart::new("layer; grey is untrained context", label)
            .title(format!("Fig. {figure}: {}", cohort.name))
            .x_names(["input", "first", "second"]);
        let course = |networks: &[Probed], variable: usize| {
            let at = |layer: usize| mean(each(networks, |own| score(&own.layers[layer])[variable]));
            [0, 1, 2].map(|layer| (layer as f64, at(layer)))
        };
        for (variable, name) in VARIABLES.into_iter().enumerate() {
            chart = chart.line(name, course(&cohort.after, variable));
        }
        chart.with(Series::line("", course(&cohort.before, CONTEXT)).colour(Colour::GREY)).into()
    };
    vec![
        panel("decoding", |layer| layer.decoding),
        panel("parallelism", |layer| layer.parallelism),
        panel("CCGP", |layer| layer.ccgp),
    ]
}

pub(crate) fn learning(study: &mut Study) -> Result<Vec<Figure>> {
    let (count, others, nulls) = study.size((2, 2, 1), (40, 4, 39), (100, 12, 39));
    let agents = Cohort::train(study, Some(0.0), count, nulls)?;
    claims(study, &agents, ["S8d", "S9", "S10"], "11% on CCGP, 40% on parallelism");

    let mut by_weight = vec![[CONTEXT, VALUE].map(|variable| last_ccgp(&agents.after, variable))];
    for &weight in &RECONSTRUCTION_WEIGHTS[1..] {
        let cohort = Cohort::train(study, Some(weight), others, 0)?;
        by_weight.push([CONTEXT, VALUE].map(|variable| last_ccgp(&cohort.after, variable)));
    }
    let trades = |low: &[Vec<f64>; 2], high: &[Vec<f64>; 2]| {
        let context = Evidence::falls(&low[CONTEXT], &high[CONTEXT]).of("context");
        context.and(Evidence::rises(&low[VALUE], &high[VALUE]).of("value"))
    };
    let half = |start: usize| {
        by_weight[0].each_ref().map(|own| own.iter().skip(start).step_by(2).copied().collect())
    };
    study.test(
        Claim::new(
            "S3, text",
            "A reconstruction weight, here 0.1, trades context's CCGP for value's",
        ),
        trades(&by_weight[0], &by_weight[2]),
        trades(&half(0), &half(1)).of("two sets at 0"),
    );

    let taught = Cohort::train(study, None, count, nulls)?;
    claims(study, &taught, ["S11c", "S12", "S13"], "40% on CCGP, 91% on parallelism");

    let mut behaviour = Chart::new("stimulus after the switch", "share correct")
        .title("Fig. 1c: in networks")
        .x_names(["before", "1", "2", "3", "4"])
        .level("chance", 0.5);
    for cohort in [&agents, &taught] {
        let steady = mean(each(&cohort.after, |own| own.steady));
        let after = (0..4).map(|step| mean(each(&cohort.after, |own| own.after_switch[step])));
        behaviour = behaviour
            .line(cohort.name, (0..).map(f64::from).zip([steady].into_iter().chain(after)));
    }
    let mut panels = vec![behaviour.into()];
    panels.extend(by_layer(&agents, "S9"));
    panels.extend(by_layer(&taught, "S12"));
    let mut trade = Chart::new("reconstruction weight", "CCGP in the second layer")
        .title("S3, text: Q-learning agents")
        .x_names(RECONSTRUCTION_WEIGHTS)
        .level("chance", 0.5);
    for variable in [CONTEXT, VALUE] {
        let groups: Vec<_> = by_weight.iter().map(|own| own[variable].clone()).collect();
        trade =
            by_place(trade, VARIABLES[variable], variable, 0.3 * (variable as f64 - 0.5), &groups);
    }
    panels.push(trade.into());
    Ok(panels)
}

/// Figures S14 and S15.
pub(crate) fn switch_rate(study: &mut Study) -> Result<Vec<Figure>> {
    let (count, batches, trials) = study.size((4, 5, 5), (40, 1280, TRIALS), (300, 1280, TRIALS));
    let rates: Vec<f64> = (0..count).map(|at| 0.5 * f64::from(at) / f64::from(count - 1)).collect();
    let run = |(index, &rate): (usize, &f64)| {
        let seed = study.seed(2 * FIRST_SEED + index as u64);
        let senses = Senses::new(seed, false);
        let [before, after] = supervised(&senses, rate, batches, seed)?;
        Ok((Probed::of(&before, &senses, trials, 0)?, Probed::of(&after, &senses, trials, 0)?))
    };
    let runs: Vec<_> = rates.par_iter().enumerate().map(run).collect::<Result<_>>()?;
    let (before, after) = runs.into_iter().unzip();
    let cohort = Cohort { name: "supervised", before, after };
    let parallelism =
        |own: &[Probed], variable: usize| each(own, |own| own.layers[2].parallelism[variable]);

    // Ranks are the same for the logit of CCGP, which the paper uses.
    cohort.test(study, Claim::open("S14", "More switches raise the CCGP of value"), |own| {
        Evidence::correlates(&rates, &last_ccgp(own, VALUE), Tail::Upper)
    });
    cohort.test(study, Claim::open("S14", "They raise its parallelism"), |own| {
        Evidence::correlates(&rates, &parallelism(own, VALUE), Tail::Upper)
    });
    cohort.test(study, Claim::open("S15", "The higher value's CCGP, the lower context's"), |own| {
        Evidence::correlates(&last_ccgp(own, VALUE), &last_ccgp(own, CONTEXT), Tail::Lower)
    });
    cohort.test(study, Claim::open("S15", "So it is for parallelism (r = -0.34)"), |own| {
        Evidence::correlates(&parallelism(own, VALUE), &parallelism(own, CONTEXT), Tail::Lower)
    });

    let after = &cohort.after;
    let by_rate = Chart::new("share of switch trials", "score of value")
        .title("Fig. S14: supervised, second layer")
        .dots("CCGP", rates.iter().copied().zip(last_ccgp(after, VALUE)))
        .dots("parallelism", rates.iter().copied().zip(parallelism(after, VALUE)));
    let against = Chart::new("score of value", "score of context")
        .title("Fig. S15: the same networks")
        .dots("CCGP", last_ccgp(after, VALUE).into_iter().zip(last_ccgp(after, CONTEXT)))
        .dots(
            "parallelism",
            parallelism(after, VALUE).into_iter().zip(parallelism(after, CONTEXT)),
        );
    Ok(vec![by_rate.into(), against.into()])
}
