//! Figures 1 to 3: the claims about trained networks, over several seeds.

use std::ops::Range;

use neurogeom_core::axes::{CodingAxes, GatingReport};
use neurogeom_core::{Decoding, Matrix, Population};
use neurogeom_examples::{Claim, Evidence, LEVEL, Result, Study, by_place, mean};
use neurogeom_plot::{Chart, Figure};
use neurogeom_rnn::task::GoNoGo;
use neurogeom_rnn::{Simulation, Sweep, SweepRun, Weights};

use crate::rats::selection_chart;
use crate::trained::{
    CONTEXTS, Labels, Recorded, STEPS_BEFORE, last_step, resampled_accuracies, steps,
};

/// A measure, and the same under the control.
struct Controlled<T> {
    real: T,
    control: T,
}

/// One network's results.
struct Measures {
    /// The control is the network before training.
    accuracy: Controlled<f64>,
    paths: Controlled<[Matrix; 2]>,
    resampled: Vec<f64>,
    /// From here on, the control is random groups of the same sizes.
    gains: Controlled<[f64; 2]>,
    gating: Controlled<GatingReport>,
    baseline_agreement: Controlled<f64>,
    baseline_gating: Controlled<GatingReport>,
    share_of_selection: Controlled<f64>,
    share_of_units: f64,
    labels: Labels,
}

fn with_random<T>(
    labels: &Labels,
    measure: impl Fn(&Labels) -> Result<T>,
) -> Result<Controlled<T>> {
    Ok(Controlled { real: measure(labels)?, control: measure(&labels.random())? })
}

impl Measures {
    fn of(study: &Study, run: &SweepRun) -> Result<Self> {
        let (starts, nulls) = study.size((1, 5), (20, 99), (20, 99));
        let network = run.checkpoint().network();
        let recorded = Recorded::of(network)?;
        let labels = Labels::by_connectivity(network, starts)?;
        let by_baseline = recorded.labels_by_baseline()?;
        let gains = recorded.gains()?;
        // The mean gain of populations A and B in their own context, and in the other.
        let own_and_other = |labels: &Labels| {
            let in_context = |own: usize, context: usize| {
                labels.units(own).map(|unit| gains[context][unit]).collect::<Vec<_>>()
            };
            Ok([0, 1].map(|other| mean([in_context(0, other), in_context(1, 1 - other)].concat())))
        };
        let test = Simulation::of(GoNoGo::new());
        Ok(Self {
            accuracy: Controlled {
                real: test.accuracy(network)?,
                control: test.accuracy(run.initial())?,
            },
            paths: Controlled {
                real: recorded.stimulus_paths()?,
                control: Recorded::of(run.initial())?.stimulus_paths()?,
            },
            resampled: resampled_accuracies(network, starts)?,
            gains: with_random(&labels, own_and_other)?,
            gating: with_random(&labels, |labels| recorded.gating(labels, nulls))?,
            baseline_agreement: with_random(&by_baseline, |groups| Ok(labels.agreement(groups)))?,
            baseline_gating: with_random(&by_baseline, |groups| recorded.gating(groups, nulls))?,
            share_of_selection: with_random(&labels, |own| recorded.share_of_selection(own))?,
            share_of_units: mean(labels.0.iter().map(|&label| f64::from(label < 2))) / 2.0,
            labels,
        })
    }
}

pub(crate) fn test(study: &mut Study, seeds: Range<u64>) -> Result<Vec<Figure>> {
    let (units, iterations) = study.size((100, 5), (3000, 400), (3000, 400));
    let training = GoNoGo::new().training().iterations(iterations);
    let sweep = Sweep::new().seeds(seeds).setting("A1", GoNoGo::architecture(units, 1), training);
    let report = sweep.run()?;
    let mut networks = Vec::new();
    for run in report.runs() {
        networks.push(Measures::of(study, run)?);
    }
    let first = &report.runs()[0];
    let recorded = Recorded::of(first.checkpoint().network())?;
    study.test(
        Claim::new(
            "1b to e",
            "A stimulus's axes in the two contexts are neither equal nor orthogonal",
        ),
        selection_angle(&recorded)?,
        selection_angle(&Recorded::of(first.initial())?)?.of("untrained"),
    );
    solving(study, &networks);
    populations(study, &networks);
    study.test(
        Claim::new("S6", "Small ensembles also carry the irrelevant stimulus"),
        in_ensembles(&last_step(&recorded.rates)?)?,
        in_ensembles(&steps(&recorded.rates, STEPS_BEFORE - 1..STEPS_BEFORE)?)?.of("before it"),
    );
    panels(&networks, &recorded)
}

fn each(networks: &[Measures], measure: impl Fn(&Measures) -> f64) -> Vec<f64> {
    networks.iter().map(measure).collect()
}

/// Passes if more than half of the networks reach an accuracy of 0.95.
pub(crate) fn solve(accuracies: Vec<f64>) -> Evidence {
    let count = accuracies.iter().filter(|&&accuracy| accuracy >= 0.95).count();
    let total = accuracies.len();
    Evidence::new(format!("{count} of {total}, mean {:.2}", mean(accuracies)), 2 * count > total)
}

fn selection_angle(recorded: &Recorded) -> Result<Evidence> {
    let axes = CodingAxes::of(["stimulus_a", "stimulus_b"]).within("context").resamples(199);
    let report = axes.run(&last_step(&recorded.states)?)?;
    let (low, high) = report.pairs()[0].interval().ok_or("the angle has no interval")?;
    let low = low.to_degrees();
    let high = high.to_degrees();
    Ok(Evidence::new(format!("{low:.0}° to {high:.0}° in one network"), low > 5.0 && high < 85.0))
}

fn solving(study: &mut Study, networks: &[Measures]) {
    study.test(
        Claim::new("2a", "A rank-one network learns the task"),
        solve(each(networks, |own| own.accuracy.real)),
        solve(each(networks, |own| own.accuracy.control)).of("untrained"),
    );
    let from = |count: usize| solve(each(networks, |own| own.resampled[count - 1]));
    study.test(
        Claim::new("2a", "Networks resampled from three populations solve it"),
        from(3),
        from(1).of("one population"),
    );
    let fail = |count| Evidence::new(from(count), !from(count).passes());
    study.test(Claim::new("2a", "Two populations are too few"), fail(2), fail(3).of("three"));

    let enhanced = |paths: fn(&Measures) -> &[Matrix; 2]| {
        let end = |context: usize, axis: usize| {
            each(networks, |own| paths(own)[context][(paths(own)[context].nrows() - 1, axis)])
        };
        let irrelevant = mean(end(1, 0));
        let relevant = mean(end(0, 0));
        let is_same = (relevant / irrelevant - 1.0).abs() < 0.1;
        let sensory = Evidence::new(format!("input {irrelevant:.2} to {relevant:.2}"), is_same);
        sensory.and(Evidence::rises(&end(1, 1), &end(0, 1)).of("output"))
    };
    study.test(
        Claim::new(
            "2b",
            "Relevance leaves a stimulus alone on its input axis, and adds it to the output axis",
        ),
        enhanced(|own| &own.paths.real),
        enhanced(|own| &own.paths.control).of("untrained"),
    );
}

/// Passes if more than half of the populations A and B gate, each against its own null.
fn gate<'a>(reports: impl Iterator<Item = &'a GatingReport>) -> Evidence {
    let mut ratios = Vec::new();
    let mut count = 0;
    let mut total = 0;
    for report in reports {
        total += 2;
        for gating in report.populations().iter().filter(|own| own.context().is_some()) {
            count += usize::from(gating.ratio() > 1.0 && gating.p().is_some_and(|p| p <= LEVEL));
            ratios.push(gating.ratio());
        }
    }
    ratios.sort_by(f64::total_cmp);
    let median = ratios.get(ratios.len() / 2).copied().unwrap_or(1.0);
    Evidence::new(format!("{count} of {total}, median ratio {median:.1}"), 2 * count > total)
}

fn populations(study: &mut Study, networks: &[Measures]) {
    const RANDOM: &str = "random groups";
    study.test(
        Claim::new("2c, S2d", "Populations A and B pass the go stimulus on in their own context"),
        gate(networks.iter().map(|own| &own.gating.real)),
        gate(networks.iter().map(|own| &own.gating.control)).of(RANDOM),
    );
    let lower = |gains: fn(&Measures) -> [f64; 2]| {
        Evidence::falls(&each(networks, |own| gains(own)[0]), &each(networks, |own| gains(own)[1]))
    };
    study.test(
        Claim::new("2d", "Their gain falls in the other context"),
        lower(|own| own.gains.real),
        lower(|own| own.gains.control).of(RANDOM),
    );
    let of_units = each(networks, |own| own.share_of_units);
    study.test(
        Claim::open(
            "S2e",
            "Each carries more of its stimulus's selection than its share of the units",
        ),
        Evidence::rises(&of_units, &each(networks, |own| own.share_of_selection.real)),
        Evidence::rises(&of_units, &each(networks, |own| own.share_of_selection.control))
            .of(RANDOM),
    );
    study.test(
        Claim::new("2d, 3a", "Activity before the stimulus identifies most of their units"),
        Evidence::above(&each(networks, |own| own.baseline_agreement.real), 0.5),
        Evidence::above(&each(networks, |own| own.baseline_agreement.control), 0.5).of(RANDOM),
    );
    study.test(
        Claim::new("3c, d", "Groups found in that way gate too (the paper shows it in rats)"),
        gate(networks.iter().map(|own| &own.baseline_gating.real)),
        gate(networks.iter().map(|own| &own.baseline_gating.control)).of(RANDOM),
    );
}

/// Stimulus A's decoding in context B, in 20 disjoint ensembles of 5 units. Passes if most beat their own null.
fn in_ensembles(rates: &Population) -> Result<Evidence> {
    let irrelevant = rates.select_trials("context", ["B"])?;
    let mut accuracies = Vec::new();
    let mut count = 0;
    for ensemble in 0..20 {
        let units = irrelevant.filter_units(|unit| unit.index() / 5 == ensemble)?;
        let report = Decoding::of("stimulus_a").run(&units)?;
        accuracies.push(report.accuracy().values()[0]);
        count += usize::from(report.accuracy().p().is_some_and(|p| p[0] <= LEVEL));
    }
    Ok(Evidence::new(format!("{count} of 20, mean accuracy {:.2}", mean(accuracies)), count > 10))
}

fn panels(networks: &[Measures], recorded: &Recorded) -> Result<Vec<Figure>> {
    const NAMES: [&str; 3] = ["population A", "population B", "population 0"];
    let first = &networks[0];
    let resampling = Chart::new("populations in the fit", "accuracy")
        .title("Fig. 2a: resampled networks")
        .x_names(1..=4);
    let accuracies: Vec<_> = (0..4).map(|fit| each(networks, |own| own.resampled[fit])).collect();
    let mut panels = vec![by_place(resampling, "", 0, 0.0, &accuracies)];

    let mut paths = Chart::new("along the input vector", "along the output axis")
        .title("Fig. 2b: stimulus A, go minus no-go");
    for (name, path) in ["relevant", "irrelevant"].into_iter().zip(&first.paths.real) {
        paths = paths.line(name, path.rows().map(|row| (row[0], row[1])));
    }
    panels.push(paths);
    panels.push(selection_chart(
        "Fig. 1d: stimulus A, in one network",
        &recorded.along_selection_axes()?,
    ));

    let mut courses =
        Chart::new("time from stimulus onset (s)", "go minus no-go on the output axis")
            .title("Fig. 2c: gating in one network");
    for gating in first.gating.real.populations() {
        let Some(own) = gating.context() else { continue };
        for (index, context) in CONTEXTS.into_iter().enumerate() {
            let gaps = gating.course().iter().map(|gaps| gaps[index].abs());
            let times = (1..).map(|step| 0.025 * f64::from(step));
            courses = courses.line(format!("{own} in context {context}"), times.zip(gaps));
        }
    }
    panels.push(courses);

    let [in_a, in_b] = recorded.gains()?;
    let mut gains = Chart::new("gain in context A", "gain in context B")
        .title("Fig. 2d: every fifth unit, before the stimulus");
    let mut weights = Chart::new("weight from context A", "weight from context B")
        .title("Fig. S2c: every fifth unit");
    let cues = recorded.network.weights(Weights::Input);
    let mut flow = Chart::new("latent variable κ", "part of the flow")
        .title("Fig. S2e: what go adds to the flow, stimulus A");
    for (population, name) in NAMES.into_iter().enumerate() {
        let units = || first.labels.units(population).step_by(5);
        gains = gains.dots(name, units().map(|unit| (in_a[unit], in_b[unit])));
        weights = weights.dots(name, units().map(|unit| (cues[(unit, 2)], cues[(unit, 3)])));
        for (context, context_name) in CONTEXTS.into_iter().enumerate() {
            let mut points = Vec::new();
            for latent in (-20..=20).map(|tick| 2.0 * f64::from(tick)) {
                let drive = |level| recorded.drive(&first.labels, context, 0, level, latent);
                let go = drive(-1.0)?;
                let no_go = drive(1.0)?;
                points.extend(go.get(population).map(|go| (latent, go - no_go[population])));
            }
            flow = flow.line(format!("{name}, context {context_name}"), points);
        }
    }
    panels.extend([gains, weights, flow]);

    let mut ratios = Chart::new("groups from", "log₂ of the gating ratio")
        .title("Figs. 3d and S2d: all networks")
        .x_names(["connectivity", "baseline", "chance"])
        .level("", 0.0);
    for (index, context) in CONTEXTS.into_iter().enumerate() {
        let logs = |report: fn(&Measures) -> &GatingReport| -> Vec<f64> {
            let all = networks.iter().flat_map(|own| report(own).populations());
            let own = all.filter(|gating| gating.context() == Some(&context.into()));
            own.map(|gating| gating.ratio().log2()).collect()
        };
        let groups = [
            logs(|own| &own.gating.real),
            logs(|own| &own.baseline_gating.real),
            logs(|own| &own.gating.control),
        ];
        ratios = by_place(ratios, NAMES[index], index, 0.3 * (index as f64 - 0.5), &groups);
    }
    panels.push(ratios);
    Ok(panels.into_iter().map(Figure::from).collect())
}
