//! The trained and the engineered A1 network.

use neurogeom_core::axes::{ContextAxes, OutputGating, SelectionAxes, angle, subpopulations};
use neurogeom_core::decoder::NearestCentroid;
use neurogeom_core::{Matrix, Population, Window};
use neurogeom_examples::{Result, Study, mean};
use neurogeom_plot::Chart;
use neurogeom_rnn::analysis::{MixtureFit, gains};
use neurogeom_rnn::task::GoNoGo;
use neurogeom_rnn::{Loading, Network, Readout, Simulation, engineered};

pub(crate) fn trained(study: &mut Study) -> Result<Chart> {
    let (units, iterations, starts) = study.size((100, 5, 1), (3000, 400, 50), (3000, 400, 50));
    let trained = GoNoGo::new()
        .training()
        .iterations(iterations)
        .run(&GoNoGo::architecture(units, 1).build()?)?;
    let (network, test) = (trained.network(), Simulation::of(GoNoGo::new()));
    let accuracy = test.accuracy(network)?;
    study.claim(
        "A rank-one network learns the task",
        format!("accuracy {accuracy:.3}"),
        accuracy > 0.95,
    );
    let mut resampled = Vec::new();
    for count in 1..=4 {
        let mixture = MixtureFit::new(count).starts(starts).run(network)?;
        let accuracies = (0..10).map(|seed| test.accuracy(&mixture.sample(network, seed)?));
        resampled.push(accuracies.collect::<Result<Vec<_>, _>>()?);
    }
    let means: Vec<f64> = resampled.iter().cloned().map(mean).collect();
    study.claim(
        "Networks resampled from three populations solve it, and from one do not",
        format!("{:.3} against {:.3}", means[2], means[0]),
        means[2] > 0.95 && means[0] < 0.95,
    );
    let cosines = find_axes(network, test.record(Readout::States).run(network)?.population())?.1;
    study.claim(
        "In the trained network, the sensory axis is the input vector and the selection axis is m",
        format!("cosines {cosines:.2?}"),
        cosines[0].min(cosines[1]) > 0.9,
    );
    let counts = || (1..).map(f64::from);
    let dots = counts()
        .zip(&resampled)
        .flat_map(|(count, accuracies)| accuracies.iter().map(move |&accuracy| (count, accuracy)));
    Ok(Chart::new("populations in the fit", "accuracy")
        .title("Resampling the trained network")
        .dots("network", dots)
        .line("mean", counts().zip(means)))
}

/// The engineered network, and its activity in bins of half a time constant.
pub(crate) fn engineered_a1(study: &Study, record: Readout) -> Result<(Network, Population)> {
    let network = engineered::a1(study.size(30, 500, 500), 0)?;
    let simulated = Simulation::of(GoNoGo::for_a1())
        .trials(160)
        .steps_per_bin(50)
        .record(record)
        .run(&network)?;
    Ok((network, simulated.population().clone()))
}

fn during(population: &Population, start: f64, end: f64) -> Result<Population> {
    Ok(population.rebin(&[Window::new(start, end)?])?)
}

/// Stimulus A's axes in the last bin, and their cosines with its input vector and with m.
fn find_axes(network: &Network, states: &Population) -> Result<(ContextAxes, [f64; 2])> {
    let last = states.rebin(&[*states.times().and_then(<[_]>::last).ok_or("no times")?])?;
    let found = SelectionAxes::of("stimulus_a")
        .relevant_when("context", "A")
        .balance(["stimulus_b"])
        .decoder(NearestCentroid::new())
        .run(&last)?;
    let cosine =
        |axis, loading| Ok(angle(axis, &network.loading(loading)?)?.cos().abs()) as Result<f64>;
    let cosines =
        [cosine(found.sensory(), Loading::Input(0))?, cosine(found.selection(), Loading::M(0))?];
    Ok((found, cosines))
}

pub(crate) fn axes(study: &Study, network: &Network, states: &Population) -> Result<Chart> {
    let (found, cosines) = find_axes(network, states)?;
    study.report("In the engineered network, the sensory axis is the input vector and the selection axis is m", format!("cosines {cosines:.2?}"), cosines[0].min(cosines[1]) > 0.9);
    let means = neurogeom_core::time::psth(states, ["context", "stimulus_a"])?;
    let paths = means.project(found.axes())?;
    let panel = Chart::new("sensory axis (state)", "selection axis (state)")
        .title("Stimulus A, −1 minus +1, in the engineered A1");
    let difference = |first: usize| {
        paths[first]
            .rows()
            .zip(paths[first + 1].rows())
            .map(|(go, nogo)| (go[0] - nogo[0], go[1] - nogo[1]))
    };
    Ok(panel.line("relevant", difference(0)).line("irrelevant", difference(2)))
}

pub(crate) fn gating(study: &mut Study, network: &Network, states: &Population) -> Result<Chart> {
    let (before, third) = (during(states, 1.5, 2.0)?, network.unit_count() / 3);
    let in_context = |context| {
        Ok(gains(network, &before.select_trials("context", [context])?.sessions()[0].bins()[0])?)
            as Result<Vec<f64>>
    };
    let (in_a, in_b) = (in_context("A")?, in_context("B")?);
    let [own, other] = [0, 1].map(|shift| {
        mean(
            (0..third)
                .flat_map(|unit| [in_a[shift * third + unit], in_b[(1 - shift) * third + unit]]),
        )
    });
    study.claim(
        "A population's gain is lower in the other context",
        format!("{own:.2} against {other:.2}"),
        other < own,
    );

    // A tanh unit saturates at either sign, so its distance from 0 stands for a neuron's rate.
    let rates = engineered_a1(study, Readout::Rates)?
        .1
        .with_trial_variable("go", |trial| trial.number("target") != Some(0.0))?;
    let size = |bin: &Matrix| {
        Matrix::from_fn(bin.nrows(), bin.ncols(), |trial, unit| bin.row(trial)[unit].abs())
    };
    let groups = subpopulations(
        &during(&rates, 1.5, 2.0)?
            .map_activity(|_, session| session.bins().iter().map(size).collect())?,
        "context",
        0.05,
    )?;
    let right = groups.lower_in("A").iter().filter(|&&unit| unit / third == 0).count()
        + groups.lower_in("B").iter().filter(|&&unit| unit / third == 1).count();
    let share = right as f64 / (2 * third) as f64;
    study.claim(
        "Activity before the stimulus identifies populations A and B",
        format!("{share:.2} of their units"),
        share > 0.5,
    );
    let report = OutputGating::of("go").run(&during(&rates, 6.0, 7.0)?, &groups)?;
    for gating in report.populations() {
        let (Some(context), Some(p)) = (gating.context(), gating.p()) else { continue };
        study.claim(
            &format!("Population {context} gates the output in its own context"),
            format!("ratio {:.1}, p = {p:.3}", gating.ratio()),
            gating.ratio() > 1.0 && p <= 0.05,
        );
    }
    let panel = Chart::new("gain in context A", "gain in context B")
        .title("Gain before the stimulus, for every fifth unit");
    let points = |part: usize| {
        (part * third..(part + 1) * third).step_by(5).map(|unit| (in_a[unit], in_b[unit]))
    };
    Ok(panel
        .dots("population A", points(0))
        .dots("population B", points(1))
        .dots("population 0", points(2)))
}
