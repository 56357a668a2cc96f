//! The engineered A1-PFC network.

use neurogeom_core::axes::angle;
use neurogeom_core::subspace::{AreaPair, Cca};
use neurogeom_examples::{Result, Study, mean};
use neurogeom_plot::Chart;
use neurogeom_rnn::analysis::latents;
use neurogeom_rnn::task::GoNoGo;
use neurogeom_rnn::{Readout, Simulation, engineered};

pub(crate) fn communication(study: &mut Study) -> Result<Chart> {
    let network = engineered::a1_pfc(study.size(20, 500, 500), 0)?;
    let simulation = Simulation::of(GoNoGo::for_a1_pfc()).trials(160).steps_per_bin(20);
    let (connected, cut) =
        (simulation.accuracy(&network)?, simulation.accuracy(&network.clone().cut("PFC", "A1")?)?);
    study.claim(
        "A1 and PFC solve the task, but not without feedback",
        format!("{connected:.2} against {cut:.2}"),
        connected > 0.95 && cut < 0.95,
    );

    let states = simulation.clone().record(Readout::States).run(&network)?;
    let times: Vec<f64> =
        states.population().times().into_iter().flatten().map(|bin| bin.centre()).collect();
    let go = states.population().select_trials("target", [1])?;
    let by_bin = go.sessions()[0]
        .bins()
        .iter()
        .map(|bin| latents(&network, bin))
        .collect::<Result<Vec<_>, _>>()?;
    let [a1, pfc] = [0, 2].map(|latent| {
        let course: Vec<f64> = by_bin.iter().map(|bin| mean(bin.column(latent))).collect();
        times
            .iter()
            .zip(&course)
            .map(|(time, value)| (time - 2.0, value / course[course.len() - 1]))
            .collect::<Vec<_>>()
    });
    let [early, late] = [&a1, &pfc].map(|course| {
        course
            .iter()
            .find(|point| point.0 > 0.0 && point.1 >= 0.5)
            .map_or(f64::INFINITY, |point| point.0)
    });
    study.claim(
        "The relevant stimulus is coded earlier in A1 than in PFC",
        format!("half-rise at {early:.1} and {late:.1} τ"),
        early < late,
    );

    let rates = simulation.run(&network)?;
    let settled: Vec<_> =
        rates.population().times().into_iter().flatten().skip(25).copied().collect();
    let mut reports = Vec::new();
    for context in ["A", "B"] {
        let trials = rates.population().rebin(&settled)?.select_trials("context", [context])?;
        let pair = AreaPair::new(
            &trials.select_units("area", ["A1"])?,
            &trials.select_units("area", ["PFC"])?,
        )?;
        reports
            .push(Cca::new().pca(10).folds(5).run(&pair.residuals(["stimulus_a", "stimulus_b"])?)?);
    }
    let dimensions = [0, 1].map(|context| reports[context].dimensions());
    study.report(
        "The areas communicate in two dimensions",
        format!("{dimensions:?} by CCA"),
        dimensions == [2, 2],
    );
    let cosine =
        angle(reports[0].source_axes().row(0), reports[1].source_axes().row(0))?.cos().abs();
    study.claim(
        "A1's first canonical axes in the two contexts are nearly orthogonal",
        format!("absolute cosine {cosine:.2}"),
        cosine < 0.3,
    );
    Ok(Chart::new("time from stimulus onset (τ)", "latent variable (last value = 1)")
        .title("Two areas, on go trials of context A")
        .line("A1", a1)
        .line("PFC", pfc))
}
