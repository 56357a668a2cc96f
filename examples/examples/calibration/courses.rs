//! Latencies of areas, and the mean course over animals.

use std::path::Path;
use std::sync::Arc;

use neurogeom::input::{Bins, Derived};
use neurogeom::jobs::Report;
use neurogeom::prelude::*;
use neurogeom_core::groups::p_over_members;
use neurogeom_core::rand::seq::index;
use neurogeom_examples::Result;
use neurogeom_stats::Streams;

use crate::data::normal;
use crate::sham::Labels;
use crate::{Check, Verdict};

/// By how many bins of 10 ms a planted area is later.
const DELAY: usize = 6;

/// Two sets of up to 60 units from one recorded area stand for two areas. If planted, the second is delayed.
fn dealt_units(area: &Population, planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let session = &area.sessions()[0];
    let size = (area.unit_count() / 2).min(60);
    let units =
        index::sample(&mut Streams::new(seed, "dealt").draw(0), area.unit_count(), 2 * size)
            .into_vec();
    let mut bins = Vec::new();
    for bin in 0..area.bin_count() {
        let of_second = if planted { bin.saturating_sub(DELAY) } else { bin };
        let activity = [bin, of_second].map(|own| &session.bins()[own]);
        bins.push(Matrix::from_fn(session.trial_count(), units.len(), |trial, unit| {
            activity[unit / size][(trial, units[unit])]
        })?);
    }
    let areas = Table::new().with("area", (0..units.len()).map(|unit| unit / size))?;
    let dealt =
        Population::from(Session::from_bins(bins, session.trials().clone())?.with_units(areas)?)
            .with_times(area.times().unwrap_or_default().to_vec())?;
    let job = DecodeJob::of("seen").data(dealt).decoder(DecoderKind::Centroid).nulls(0).seed(seed);
    let outcome = job.compared().each("area").latency(true).run()?;
    Ok([Verdict::of_p(outcome.report().latency().map(|all| all.contrasts()[0].p_corrected()[0]))])
}

/// Each session gets labels of its own. If planted, its units code them in the later half of the bins.
fn sham_mice(mice: &Population, labels: Labels, planted: bool, seed: u64) -> Result<[Verdict; 2]> {
    let rng = &mut Streams::new(seed, "sham").draw(0);
    let mut sessions = Vec::new();
    for session in mice.sessions() {
        let values = labels.draw(session.trial_count(), rng);
        let weights: Vec<f64> = (0..session.unit_count()).map(|_| 0.5 * normal(rng)).collect();
        let mut bins = Vec::new();
        for (bin, activity) in session.bins().iter().enumerate() {
            let gain = f64::from(planted && 2 * bin >= mice.bin_count());
            bins.push(Matrix::from_fn(values.len(), weights.len(), |trial, unit| {
                activity[(trial, unit)] + gain * values[trial] * weights[unit]
            })?);
        }
        let sham = Session::from_bins(bins, Table::new().with("a", &values)?)?;
        sessions.push(sham.with_units(session.units().clone())?.with_name(session.name()));
    }
    let job = DecodeJob::of("a")
        .data(Population::from_sessions(sessions)?)
        .decoder(DecoderKind::Centroid);
    let result = job.nulls(19).seed(seed).compared().subject("subject").run()?.report().to_json();
    let least =
        |p: &serde_json::Value| p.as_array()?.iter().filter_map(|p| p.as_f64()).reduce(f64::min);
    let mean = &result["matched"][0];
    Ok([&mean["p"], &mean["members"][seed as usize % 4]["bin_p"]].map(|p| Verdict::of_p(least(p))))
}

/// So many animals, whose noise is smooth over 20 bins. If planted, it is raised by 1.5 in the last ten.
fn smooth_animals(count: usize, planted: bool, seed: u64) -> Result<[Verdict; 1]> {
    let rng = &mut Streams::new(seed, "animals").draw(0);
    let mut courses: Vec<Vec<f64>> = (0..count).map(|_| Labels::Slow(0.8).draw(20, rng)).collect();
    for value in courses.iter_mut().flat_map(|course| &mut course[10..]) {
        *value += 1.5 * f64::from(planted);
    }
    Ok([Verdict::of_p(p_over_members(&courses)?.into_iter().reduce(f64::min))])
}

pub(crate) fn checks(data: &Path) -> Result<Vec<Check>> {
    let of_mean = [("clusters of the mean over animals", true)];
    let mut checks = Vec::new();
    for count in [4, 12] {
        let experiment = move |planted, seed| smooth_animals(count, planted, seed);
        checks.push(Check::new(format!("{count} animals over 20 bins"), of_mean, experiment));
    }
    if !data.is_dir() {
        eprintln!(
            "The rows on recorded courses are skipped: there is no folder {}.",
            data.display()
        );
        return Ok(checks);
    }

    let seen: Derived = "seen=sign:contrast_right".parse()?;
    let visual =
        Input::file(data.join("steinmetz-visual")).time_axis((0.0, 0.01)).window((0.0, 0.25));
    let (visual, _) = visual.smooth(0.01).derive(seen).population(&Bins::default().bin(0.01))?;
    for (name, area) in [
        ("VISp", visual.select_units("area", ["VISp"])?),
        ("MD", visual.select_units("area", ["MD"])?),
        ("all areas", visual),
    ] {
        checks.push(Check::new(
            format!("steinmetz-visual; units of {name} dealt at random"),
            [("contrast of latencies", true)],
            move |planted, seed| dealt_units(&area, planted, seed),
        ));
    }

    let mice = Input::file(data.join("economo-alm")).align("start_time+cue_start_time");
    let (mice, _) = mice.window((-2.0, 0.0)).population(&Bins::default().bin(0.2))?;
    let mice = Arc::new(mice.z_scored());
    for (design, labels) in
        [("interleaved", Labels::Interleaved(2)), ("blocks of 8 to 20", Labels::Blocks(8, 20))]
    {
        let mice = mice.clone();
        let experiment = move |planted, seed| sham_mice(&mice, labels, planted, seed);
        let tests = [of_mean[0], ("any single bin of one animal", true)];
        checks.push(Check::new(format!("economo-alm; {design}"), tests, experiment));
    }
    Ok(checks)
}
