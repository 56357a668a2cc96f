//! The analyses of spike trains.

use std::collections::BTreeSet;

use neurogeom_core::rsa::{Comparison, Metric, Rdm, Rsa, Stretching};
use neurogeom_core::{Condition, SpikeRecording, Value, Window};
use neurogeom_examples::{Result, Study, UserRecording};
use neurogeom_plot::{Chart, Colour, Series};
use neurogeom_spike::{SpikeDistance, TimingRsa};

use crate::neurons::{Code, FEATURES, RESPONSE, simulate};
use crate::stretch::Stretch;

const MEASURES: [&str; 5] = ["ISI", "SPIKE", "Euclidean", "cosine", "Pearson"];

/// The simulated areas, and the share of their signal that is about motion in each task.
const AREAS: [(&str, [f64; 2]); 3] =
    [("flexible", [0.8, 0.2]), ("motion-bound", [0.95, 0.95]), ("colour-bound", [0.05, 0.05])];

/// For each measure, the Spearman correlation of its RDM with the stimuli's distances, in each window.
fn fidelity(
    recording: &SpikeRecording,
    features: [&str; 2],
    windows: &[Window],
) -> Result<Vec<Vec<f64>>> {
    let (timing, counts) = (TimingRsa::by(features), recording.bin(windows)?);
    let mut rdms = vec![
        timing.run_over_time(recording, windows)?,
        timing.metric(SpikeDistance::new()).run_over_time(recording, windows)?,
    ];
    for metric in [Metric::Euclidean, Metric::Cosine, Metric::Correlation] {
        rdms.push(Rsa::by(features).metric(metric).run_over_time(&counts)?);
    }
    let conditions = rdms[0][0].conditions();
    let place = |condition: &Condition| {
        features.map(|feature| {
            let lower: BTreeSet<_> = conditions
                .iter()
                .map(|other| other.get(feature))
                .filter(|other| *other < condition.get(feature))
                .collect();
            lower.len() as f64
        })
    };
    let reference =
        Rdm::from_coordinates(conditions, &conditions.iter().map(place).collect::<Vec<_>>())?;
    let course = |rdms: &Vec<Rdm>| {
        rdms.iter().map(|rdm| Ok(rdm.compare(&reference, Comparison::Spearman)?)).collect()
    };
    rdms.iter().map(course).collect()
}

fn stretch(
    recording: &SpikeRecording,
    [task, first, second]: [&str; 3],
    tasks: [Value; 2],
    window: Window,
) -> Result<Stretch> {
    let [in_first, in_second] = tasks.map(|level| -> Result<Vec<Rdm>> {
        Ok(TimingRsa::by([first, second])
            .run_per_unit(&recording.select_trials(task, [level])?, window)?)
    });
    let units = [in_first?, in_second?];
    Stretch::measure(
        &Stretching::of(first, second),
        [Rdm::mean(&units[0])?, Rdm::mean(&units[1])?],
        &units,
    )
}

pub(crate) fn timing_against_rate(study: &mut Study) -> Result<Chart> {
    let (size, whole) = (study.size((4, 2), (60, 10), (300, 20)), Window::new(0.0, RESPONSE)?);
    let (timed, counted) =
        (simulate(Code::Timing, [0.5; 2], size, 0)?, simulate(Code::Rate, [0.5; 2], size, 0)?);
    let [with, without] =
        [&timed, &counted].map(|recording| fidelity(recording, FEATURES, &[whole]));
    let (with, without) = (with?.concat(), without?.concat());
    let best = |values: &[f64]| values.iter().copied().fold(f64::MIN, f64::max);
    let text =
        |values: &[f64]| format!("Spearman {:.2?} against {:.2?}", &values[..2], &values[2..]);
    study.claim(
        "With a timing code, ISI and SPIKE follow the stimuli better than the three rate measures",
        text(&with),
        with[0].min(with[1]) > best(&with[2..]),
    );
    study.claim(
        "Without one, they do not",
        text(&without),
        best(&without[..2]) <= best(&without[2..]),
    );

    let windows = (1..=10)
        .map(|tenths| Window::new(0.0, RESPONSE * f64::from(tenths) / 10.0))
        .collect::<Result<Vec<_>, _>>()?;
    let empty =
        Chart::new("length of the window from onset (s)", "Spearman correlation with the stimuli")
            .title("A timing code, by measure");
    let courses = MEASURES.iter().zip(fidelity(&timed, FEATURES, &windows)?);
    // SPIKE would hide ISI, and cosine would hide Euclidean.
    Ok(courses.step_by(2).fold(empty, |panel, (name, course)| {
        panel.line(name, windows.iter().map(Window::end).zip(course))
    }))
}

pub(crate) fn stretching(study: &mut Study) -> Result<(Chart, Vec<(&'static str, Stretch)>)> {
    let size = study.size((4, 2), (60, 10), (300, 20));
    let mut panel = Chart::new("in the motion task", "in the colour task")
        .title("Weight on motion; grey is no task effect");
    let mut areas = Vec::new();
    for (seed, (name, planted)) in (1..).zip(AREAS) {
        let recording = simulate(Code::Timing, planted, size, seed)?;
        let found = stretch(
            &recording,
            ["task", "motion", "colour"],
            FEATURES.map(Value::from),
            Window::new(0.0, RESPONSE)?,
        )?;
        let [in_motion, in_colour] = [found.weights[0], 1.0 - found.weights[1]];
        if name == "flexible" {
            study.claim(
                "In a flexible area, stimuli differ more along a feature when it is relevant",
                found.pairs(),
                found.pairs_stretch(),
            );
            study.claim(
                "Its attention weight follows the task",
                found.attention(),
                found.attention_follows(),
            );
        } else {
            let bound =
                [in_motion, in_colour].iter().all(|&weight| (weight > 0.5) == (planted[0] > 0.5));
            study.claim(
                &format!("A {name} area favours its feature in both tasks"),
                found.attention(),
                bound,
            );
        }
        panel = panel.dots(name, [(in_motion, in_colour)]);
        areas.push((name, found));
    }
    let diagonal = Series::segments("", [[(0.0, 0.0), (1.0, 1.0)]]).colour(Colour::GREY);
    Ok((panel.with(diagonal), areas))
}

pub(crate) fn in_recording(recording: &UserRecording<3>) -> Result {
    let ((spikes, window), [task, first, second]) = (recording.spikes()?, &recording.variables);
    let (task, relevant) = task.split_once('=').ok_or("write the task as VAR=VALUE")?;
    let mut tasks: [Value; 2] = (spikes.sessions()[0].trials().levels(task)?.try_into())
        .map_err(|_| format!("`{task}` must have two values"))?;
    let relevant = tasks
        .iter()
        .position(|level| *level == Value::parse(relevant))
        .ok_or(format!("`{task}` is either {} or {}", tasks[0], tasks[1]))?;
    tasks.swap(0, relevant);
    let by_trials = Stretching::of(first, second).test_trials(
        &spikes.count(window)?,
        task,
        &tasks[0],
        &Rsa::by([first, second]),
    )?;
    println!(
        "Weight on the relevant feature in spike counts, against shuffled trials:\n{by_trials}\n"
    );
    for (name, course) in MEASURES.iter().zip(fidelity(spikes, [first, second], &[window])?) {
        println!("{name} RDM against the stimuli: Spearman {:.3}", course[0]);
    }
    let found = stretch(spikes, [task, first, second], tasks, window)?;
    println!(
        "ISI, matched pairs: {}\nISI, against swapped units: {}",
        found.pairs(),
        found.attention()
    );
    found.notes.iter().for_each(|note| println!("Note: {note}."));
    Ok(())
}
