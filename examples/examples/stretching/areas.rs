//! Figures 2 to 4a, on simulated spike trains.

use std::collections::BTreeSet;

use neurogeom_core::rsa::{
    MeasuresReport, Metric, Rdm, Rsa, Stretching, StretchingCourse, compare_measures,
};
use neurogeom_core::{Condition, SpikeRecording, Window};
use neurogeom_examples::{Claim, Evidence, Result, Study};
use neurogeom_plot::{Chart, Figure};
use neurogeom_spike::{SpikeDistance, TimingRsa};

use crate::neurons::{Code, FEATURES, RESPONSE, simulate};

/// The simulated areas, and the share of their signal that is about motion in each task.
const AREAS: [(&str, [f64; 2]); 3] =
    [("flexible", [0.8, 0.2]), ("motion-bound", [0.95, 0.95]), ("colour-bound", [0.05, 0.05])];

pub(crate) fn stretching_analysis() -> Stretching {
    Stretching::of(FEATURES[0], FEATURES[1])
}

/// The weight on the relevant feature, in the motion task and in the colour task.
pub(crate) fn relevant_weights(rdms: &[Rdm; 2]) -> Result<[f64; 2]> {
    let on_motion = |rdm| stretching_analysis().attention(rdm).map(|fit| fit.weight());
    Ok([on_motion(&rdms[0])?, 1.0 - on_motion(&rdms[1])?])
}

/// Whether stimuli differ more along each feature when it is relevant, by the paper's t-test over matched pairs.
pub(crate) fn pairs_stretch(rdms: &[Rdm; 2]) -> Result<Evidence> {
    let report = stretching_analysis().matched_pairs(&rdms[0], &rdms[1])?;
    let passes = report.tests().iter().all(|test| test.statistic() > 0.0 && test.p() <= 0.05);
    let t = report.tests().each_ref().map(|test| test.statistic());
    Ok(Evidence::new(format!("t = {t:.1?}"), passes))
}

/// How well each measure's RDM follows the stimuli's distances, in each window.
pub(crate) fn measures(
    recording: &SpikeRecording,
    features: [&str; 2],
    windows: &[Window],
) -> Result<MeasuresReport> {
    let timing = TimingRsa::by(features);
    let counts = recording.bin(windows)?;
    let of_rates = |metric| Rsa::by(features).metric(metric).run_over_time(&counts);
    let measures = [
        ("ISI", timing.run_over_time(recording, windows)?),
        ("SPIKE", timing.metric(SpikeDistance::new()).run_over_time(recording, windows)?),
        ("Euclidean", of_rates(Metric::Euclidean)?),
        ("cosine", of_rates(Metric::Cosine)?),
        ("Pearson", of_rates(Metric::Correlation)?),
    ];
    let conditions = measures[0].1[0].conditions();
    let rank = |condition: &Condition, feature: &str| {
        let levels = conditions.iter().map(|other| other.get(feature));
        levels.filter(|level| *level < condition.get(feature)).collect::<BTreeSet<_>>().len() as f64
    };
    let places: Vec<_> =
        conditions.iter().map(|own| features.map(|feature| rank(own, feature))).collect();
    Ok(compare_measures(&measures, &Rdm::from_coordinates(conditions, &places)?)?)
}

fn size(study: &Study) -> (usize, usize) {
    study.size((12, 2), (60, 10), (300, 10))
}

pub(crate) fn timing_against_rate(study: &mut Study) -> Result<Figure> {
    let whole = Window::new(0.0, RESPONSE)?;
    let sliding = whole.bins(0.05, 0.01)?;
    let windows = [&[whole], &sliding[..]].concat();
    let in_code =
        |code| measures(&simulate(code, [0.5; 2], size(study), study.seed(0))?, FEATURES, &windows);
    let timed = in_code(Code::Timing)?;
    let counted = in_code(Code::Rate)?;
    let timing_leads = |report: &MeasuresReport| {
        let scores: Vec<f64> = report.scores().iter().map(|(_, course)| course[0]).collect();
        let (timing, rates) = scores.split_at(2);
        let leads = timing.iter().all(|own| rates.iter().all(|other| own - other > 0.1));
        Evidence::new(format!("Spearman {timing:.2?} against {rates:.2?}"), leads)
    };
    study.test(
        Claim::new("2c, d", "ISI and SPIKE follow the stimuli better than the three rate measures"),
        timing_leads(&timed).of("a timing code"),
        timing_leads(&counted).of("a rate code"),
    );
    let mut chart = Chart::new("centre of the window (s)", "Spearman with the stimuli")
        .title("Fig. 2a, b: a planted timing code");
    for (name, course) in timed.scores() {
        chart =
            chart.line(name, sliding.iter().map(Window::centre).zip(course[1..].iter().copied()));
    }
    Ok(chart.into())
}

/// A simulated area's ISI matrices in the two tasks, and their tests.
pub(crate) struct Area {
    pub name: &'static str,
    pub rdms: [Rdm; 2],
    weights: [f64; 2],
    /// Of the two weights' sum, against shuffled trials.
    p: f64,
    course: StretchingCourse,
}

fn course_windows() -> Result<Vec<Window>> {
    Ok(Window::new(-0.2, 2.0 * RESPONSE - 0.05)?.bins(0.05, 0.05)?)
}

pub(crate) fn simulate_all(study: &Study) -> Result<Vec<Area>> {
    let timing = TimingRsa::by(FEATURES);
    let response = Window::new(0.0, RESPONSE)?;
    let windows = [vec![response], course_windows()?].concat();
    let analysis = stretching_analysis().nulls(study.size(9, 999, 999));
    let mut areas = Vec::new();
    for (seed, (name, planted)) in (study.seed(1)..).zip(AREAS) {
        let recording = simulate(Code::Timing, planted, size(study), seed)?;
        let in_task = |task| -> Result<Vec<Rdm>> {
            Ok(timing.run_over_time(&recording.select_trials("task", [task])?, &windows)?)
        };
        let mut motion = in_task(FEATURES[0])?;
        let mut colour = in_task(FEATURES[1])?;
        let rdms = [motion.remove(0), colour.remove(0)];
        let tests = timing.test_stretching(&analysis, &recording, response, "task", FEATURES[0])?;
        areas.push(Area {
            name,
            weights: relevant_weights(&rdms)?,
            rdms,
            p: tests.p_of_sum()?,
            course: analysis.over_time(&motion, &colour)?,
        });
    }
    Ok(areas)
}

/// Whether an area favours `feature` in both tasks.
pub(crate) fn is_bound(weights: [f64; 2], feature: usize) -> Evidence {
    let passes = weights[feature] > 0.5 && weights[1 - feature] < 0.5;
    Evidence::new(format!("{weights:.2?}"), passes)
}

/// Figure 3b or d. `times` gives each bin's place.
pub(crate) fn course_chart(course: &StretchingCourse, times: &[f64], unit: &str) -> Chart {
    let mut chart = Chart::new("time from stimulus onset (s)", unit);
    for (own, feature) in FEATURES.into_iter().enumerate() {
        for (role, bins) in [("relevant", course.relevant()), ("irrelevant", course.irrelevant())] {
            let points = times.iter().copied().zip(bins.iter().map(|bin| bin[own]));
            chart = chart.line(format!("{feature}, {role}"), points);
        }
    }
    chart
}

/// Figure 4a or b: each source's weight on the relevant feature, in each task.
pub(crate) fn weights_chart(label: &str, names: &[String], weights: &[[f64; 2]]) -> Chart {
    let mut chart = Chart::new(label, "weight on the relevant feature").x_names(names);
    for (task, feature) in FEATURES.into_iter().enumerate() {
        let places = (0..).map(|place| f64::from(place) + 0.15 * (task as f64 - 0.5));
        chart =
            chart.dots(format!("{feature} task"), places.zip(weights.iter().map(|own| own[task])));
    }
    chart.level("", 0.5).include_y(0.0).include_y(1.0)
}

pub(crate) fn stretching(study: &mut Study, areas: &[Area]) -> Result<Vec<Figure>> {
    let [flexible, motion, colour] = [0, 1, 2].map(|index| &areas[index]);
    study.test(
        Claim::new(
            "3a",
            "In a flexible area, stimuli differ more along a feature when it is relevant",
        ),
        pairs_stretch(&flexible.rdms)?,
        pairs_stretch(&motion.rdms)?.of(motion.name),
    );
    let follows = |area: &Area| Evidence::with_p(format!("{:.2?}", area.weights), area.p);
    study.test(
        Claim::new("4a", "Its attention weight follows the task, against shuffled trials"),
        follows(flexible),
        follows(motion).of(motion.name),
    );
    study.test(
        Claim::new("4a", "Areas bound to motion and to colour favour their feature in both tasks"),
        is_bound(motion.weights, 0).and(is_bound(colour.weights, 1)),
        is_bound(flexible.weights, 0).of(flexible.name),
    );
    let times: Vec<f64> = course_windows()?.iter().map(Window::centre).collect();
    let course = course_chart(&flexible.course, &times, "ISI-distance");
    let names: Vec<String> = areas.iter().map(|area| area.name.to_owned()).collect();
    let weights: Vec<[f64; 2]> = areas.iter().map(|area| area.weights).collect();
    Ok(vec![
        course.title("Fig. 3b: a planted flexible area").into(),
        weights_chart("planted area", &names, &weights).title("Fig. 4a").into(),
    ])
}
