//! The claims about the network, on movies that it never trained on, beside the same network before training.

use neurogeom_core::rsa::{Comparison, Metric, Rdm, Rsa, StretchingCourse};
use neurogeom_core::{Population, Table};
use neurogeom_examples::deep::to_matrix;
use neurogeom_examples::{Claim, Evidence, LEVEL, Result, Study, mean};
use neurogeom_plot::{Chart, Figure};
use rayon::prelude::*;

use crate::areas::{Area, course_chart, relevant_weights, stretching_analysis, weights_chart};
use crate::model::{Model, Scores};
use crate::movies::{CLEAR_STIMULI, stimuli};
use crate::neurons::FEATURES;
use crate::trials::Trials;
use crate::vision::{Features, FrontEnd};

/// The recipe was chosen on seeds under 100, for the networks and for the dots.
const FIRST_SEED: u64 = 100;
const NETWORKS: u64 = 3;

/// What is measured in one network's layers, when it responds.
struct Layers {
    rdms: Vec<[Rdm; 2]>,
    weights: Vec<[f64; 2]>,
    /// Of each layer's two weights added together, against shuffled trials.
    p: Vec<f64>,
    /// The last layer through the trial, by the Euclidean and by the cosine distance.
    courses: [StretchingCourse; 2],
}

impl Layers {
    fn of(model: &Model, trials: &Trials, nulls: usize) -> Result<Self> {
        let mut clear = trials.held_out();
        clear.retain(|trial| trial.stimulus() < CLEAR_STIMULI);
        let level =
            |feature: usize| clear.iter().map(move |own| stimuli()[own.stimulus()][feature]);
        let table = Table::new()
            .with("task", clear.iter().map(|trial| FEATURES[trial.task()]))?
            .with(FEATURES[0], level(0))?
            .with(FEATURES[1], level(1))?;
        let population = |state| -> Result<Population> {
            Ok(Population::new(&to_matrix(state)?, table.clone())?)
        };
        let by_task = |population: &Population, metric: Metric| -> Result<[Rdm; 2]> {
            let rsa = Rsa::by(FEATURES).metric(metric);
            let of = |task| rsa.run(&population.select_trials("task", [task])?);
            Ok([of(FEATURES[0])?, of(FEATURES[1])?])
        };

        let states = model.states(trials.show(&clear, || 0.0)?)?;
        let analysis = stretching_analysis().nulls(nulls);
        let mut rdms = Vec::new();
        let mut p = Vec::new();
        for frames in &states {
            let last = population(&frames[frames.len() - 1])?;
            let rsa = Rsa::by(FEATURES).metric(Metric::Euclidean);
            p.push(analysis.test_trials(&last, "task", FEATURES[0], &rsa)?.p_of_sum()?);
            rdms.push(by_task(&last, Metric::Euclidean)?);
        }
        let course = |metric| -> Result<StretchingCourse> {
            let mut motion = Vec::new();
            let mut colour = Vec::new();
            // From the last frame of the cue.
            for state in &states[states.len() - 1][trials.lengths[0] + trials.lengths[1] - 1..] {
                let [first, second] = by_task(&population(state)?, metric)?;
                motion.push(first);
                colour.push(second);
            }
            Ok(analysis.over_time(&motion, &colour)?)
        };
        let weights = rdms.iter().map(relevant_weights).collect::<Result<_>>()?;
        Ok(Self {
            rdms,
            weights,
            p,
            courses: [course(Metric::Euclidean)?, course(Metric::Cosine)?],
        })
    }
}

/// Passes if every network reaches the paper's micro-F1, with motion above 0.9.
fn reads_motion(scores: &[Scores]) -> Evidence {
    let each = |score: fn(&Scores) -> f64| {
        scores.iter().map(|own| format!("{:.3}", score(own))).collect::<Vec<_>>().join(", ")
    };
    let f1 = each(|own| own.micro_f1);
    let motion = each(|own| own.by_task[0]);
    let text = format!("micro-F1 {f1}; motion {motion}; colour {}", each(|own| own.by_task[1]));
    Evidence::new(text, scores.iter().all(|own| own.micro_f1 >= 0.98 && own.by_task[0] > 0.9))
}

pub(crate) fn test(
    study: &mut Study,
    front_end: &FrontEnd,
    frame_rate: u32,
    areas: &[Area],
) -> Result<Vec<Figure>> {
    let (repeats, batches, nulls) = study.size((4, 2, 3), (40, 2000, 199), (40, 2000, 999));
    let first_seed = study.seed(FIRST_SEED);
    let is_full = study.size(false, false, true);
    let mut kinds = vec![Features::MotionEnergy, Features::Maps];
    kinds.extend(is_full.then_some(Features::Logits));
    let seen = Trials::watch(front_end, &kinds, frame_rate, repeats, first_seed)?;
    // Three networks of our recipe, and then one of each other.
    let ours = (0..NETWORKS).map(|network| (&seen[0], first_seed + network));
    let runs: Vec<_> = ours.chain(seen[1..].iter().map(|trials| (trials, first_seed))).collect();
    let train = |&(trials, seed): &(&Trials, u64)| -> Result<(Model, Scores)> {
        let model = Model::trained(trials, batches, seed)?;
        let scores = model.test(trials)?;
        Ok((model, scores))
    };
    let (models, scores): (Vec<_>, Vec<_>) =
        runs.par_iter().map(train).collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let (our_scores, other_scores) = scores.split_at(NETWORKS as usize);
    let without_energy = reads_motion(&other_scores[..1]).of("maps without motion energy");
    study.test(
        Claim::new("Results", "The CNN-LSTM reaches a micro-F1 of 0.98 on new dot patterns"),
        reads_motion(our_scores),
        without_energy.clone(),
    );
    if is_full {
        let untrained = Model::untrained(seen[2].feature_count(), first_seed)?.test(&seen[2])?;
        study.test(
            Claim::open("Results", "It does so from the front end's logits, the paper's recipe"),
            reads_motion(&other_scores[1..]),
            reads_motion(&[untrained]).of("untrained"),
        );
        let mut sweep = Vec::new();
        for rate in [frame_rate.div_ceil(2).max(2), 2 * frame_rate] {
            let seen = Trials::watch(front_end, &kinds[..1], rate, repeats, first_seed)?;
            let (_, scores) = train(&(&seen[0], first_seed))?;
            sweep.push(reads_motion(&[scores]).of(format!("{rate} a second")));
        }
        study.test(
            Claim::open("S2", "The frame rate makes no difference"),
            sweep[0].clone().and(sweep[1].clone()),
            without_energy,
        );
    }

    let mut trained = Vec::new();
    let mut untrained = Vec::new();
    for (model, seed) in models.iter().zip(first_seed..first_seed + NETWORKS) {
        trained.push(Layers::of(model, &seen[0], nulls)?);
        let before = Model::untrained(seen[0].feature_count(), seed)?;
        untrained.push(Layers::of(&before, &seen[0], nulls)?);
    }
    claims(study, &trained, &untrained, areas)?;
    panels(&trained, &untrained, areas, frame_rate)
}

/// Each layer's Spearman correlation with an area, in the motion task and in the colour task.
pub(crate) fn alignments(layers: &[[Rdm; 2]], area: &[Rdm; 2]) -> Result<Vec<[f64; 2]>> {
    let in_task =
        |layer: &[Rdm; 2], task: usize| layer[task].compare(&area[task], Comparison::Spearman);
    layers.iter().map(|layer| Ok([in_task(layer, 0)?, in_task(layer, 1)?])).collect()
}

pub(crate) fn alignment_chart<'a>(areas: impl Iterator<Item = (&'a str, Vec<[f64; 2]>)>) -> Chart {
    let mut chart = Chart::new("Spearman in the motion task", "Spearman in the colour task")
        .title("Fig. 5b: each layer with each area");
    for (name, layers) in areas {
        chart = chart.dots(name, layers.into_iter().map(Into::into));
    }
    chart
}

fn claims(study: &mut Study, trained: &[Layers], untrained: &[Layers], areas: &[Area]) -> Result {
    // A gap of a few per cent is consistent over pairs even in an untrained network, so a size is asked for.
    let stretches = |networks: &[Layers], metric: usize| {
        let mut ratios = Vec::new();
        for course in networks.iter().map(|own| &own.courses[metric]) {
            let last = course.relevant().len() - 1;
            ratios.extend(
                [0, 1].map(|own| course.relevant()[last][own] / course.irrelevant()[last][own]),
            );
        }
        let least = ratios.iter().copied().fold(f64::MAX, f64::min);
        Evidence::new(format!("at least {least:.1} times"), least > 1.5)
    };
    for (metric, claim) in [
        Claim::new(
            "3c, d",
            "In its last layer, stimuli differ more along a feature when it is relevant",
        ),
        Claim::new("Ext. 5", "So they do by the cosine distance"),
    ]
    .into_iter()
    .enumerate()
    {
        study.test(claim, stretches(trained, metric), stretches(untrained, metric).of("untrained"));
    }

    let follows = |networks: &[Layers]| {
        let count = |own: &Layers| own.p[1..].iter().filter(|&&p| p <= LEVEL).count();
        let counts: Vec<usize> = networks.iter().map(count).collect();
        Evidence::new(format!("in {counts:?} of 5"), counts.iter().all(|&count| count == 5))
    };
    study.test(
        Claim::new("4b", "Attention follows the task in every layer after the first"),
        follows(trained),
        follows(untrained).of("untrained"),
    );
    let deepens = |networks: &[Layers]| {
        let in_layer = |layer: usize| -> Vec<f64> {
            networks.iter().map(|own| mean(own.weights[layer])).collect()
        };
        let first = in_layer(0);
        let last = in_layer(5);
        let grows = first.iter().zip(&last).all(|(first, last)| last - first > 0.1);
        Evidence::new(format!("{first:.2?} to {last:.2?}"), grows)
    };
    study.test(
        Claim::new(
            "4b",
            "The weight on the relevant feature grows from the first layer to the last",
        ),
        deepens(trained),
        deepens(untrained).of("untrained"),
    );

    // How much better the layers fit the motion-bound area in the motion task, and the colour-bound in the other.
    let prefers = |networks: &[Layers]| -> Result<Evidence> {
        let mut leads = Vec::new();
        for task in 0..2 {
            let mut of_area = Vec::new();
            for network in networks {
                of_area.extend(alignments(&network.rdms, &areas[1 + task].rdms)?);
            }
            leads.push(mean(of_area.iter().map(|layer| layer[task] - layer[1 - task])));
        }
        Ok(Evidence::new(format!("by {leads:.2?}"), leads.iter().all(|&lead| lead > 0.1)))
    };
    study.test(
        Claim::new("5", "The layers fit each bound area better when its feature is relevant"),
        prefers(trained)?,
        prefers(untrained)?.of("untrained"),
    );
    Ok(())
}

fn panels(
    trained: &[Layers],
    untrained: &[Layers],
    areas: &[Area],
    frame_rate: u32,
) -> Result<Vec<Figure>> {
    let times: Vec<f64> =
        (0..=frame_rate).map(|at| f64::from(at) / f64::from(frame_rate)).collect();
    let [euclidean, cosine] = &trained[0].courses;
    let mut panels = vec![
        course_chart(euclidean, &times, "Euclidean distance").title("Fig. 3d: the last layer"),
        course_chart(cosine, &times, "cosine distance").title("Ext. Fig. 5b: the last layer"),
    ];
    let mut by_area = Vec::new();
    for area in areas {
        by_area.push((area.name, alignments(&trained[0].rdms, &area.rdms)?));
    }
    panels.push(alignment_chart(by_area.into_iter()));
    let names: Vec<String> = (1..=6).map(|layer| layer.to_string()).collect();
    for (name, networks) in [("trained", trained), ("untrained", untrained)] {
        let in_layer = |layer: usize| {
            [0, 1].map(|task| mean(networks.iter().map(|own| own.weights[layer][task])))
        };
        let weights: Vec<[f64; 2]> = (0..6).map(in_layer).collect();
        panels
            .push(weights_chart("LSTM layer", &names, &weights).title(format!("Fig. 4b: {name}")));
    }
    Ok(panels.into_iter().map(Figure::from).collect())
}
