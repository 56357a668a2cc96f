//! The paper's analyses of a user's recording: early against late learning (Figs. 3a, 3c, 4h and 5f).

use neurogeom_core::axes::Encoding;
use neurogeom_core::{Conditions, Decoding, Geometry, Population};
use neurogeom_examples::{Evidence, LEVEL, Result, UserRecording, mean, say};

const MOST_SPLITS: usize = 10;

pub(crate) fn analyse(recording: &UserRecording<3>, nulls: usize) -> Result {
    let features = &recording.variables;
    let activity = with_xor(recording.activity(10)?, features)?;
    let labels = [&features[0], &features[1], &features[2], "XOR"];
    for label in labels {
        say!("{}\n", Decoding::of(label).nulls(nulls).run(&activity)?);
    }
    say!("{}\n", Geometry::by(features).ccgp_training(2).nulls(0).run(&activity)?);

    let [early, late] = stages(&activity)?;
    for label in labels {
        let decoding = Decoding::of(label).nulls(nulls);
        let change = decoding.run(&late)?.accuracy().minus(decoding.run(&early)?.accuracy())?;
        let period = change.significant_period(LEVEL);
        if period.is_empty() {
            say!("Decoding of {label}: no significant change");
        } else {
            let mean = change.mean_over(period.clone())?.value();
            say!("Decoding of {label}: {mean:+.3} over the significant bins {period:?}");
        }
    }

    let count =
        fewest_trials(&early, features)?.min(fewest_trials(&late, features)?).min(MOST_SPLITS);
    if count < 2 {
        return Err("each stage and session needs 2 trials of every condition, to be split".into());
    }
    say!("\nEarly to late, over {count} disjoint splits of the trials:");
    let early = in_splits(&early, features, count)?;
    let late = in_splits(&late, features, count)?;
    let irrelevant = format!("strength of {}", features[2]);
    let names = ["strength of XOR", &irrelevant, "their overlap", "size of the activity"];
    for (index, name) in names.into_iter().enumerate() {
        let values = |splits: &[[f64; 4]]| splits.iter().map(|own| own[index]).collect::<Vec<_>>();
        say!("{}", Evidence::stays(&values(&early), &values(&late)).of(name));
    }
    Ok(())
}

fn with_xor(activity: Population, features: &[String; 3]) -> Result<Population> {
    let mut firsts = Vec::new();
    for feature in features {
        let levels = activity.sessions()[0].trials().levels(feature)?;
        let [first, _] = &levels[..] else {
            return Err(
                format!("`{feature}` must have two values; choose them with --where").into()
            );
        };
        firsts.push(first.clone());
    }
    Ok(activity.with_trial_variable("XOR", |trial| {
        let is_first = |index: usize| trial.get(&features[index]) == Some(&firsts[index]);
        is_first(0) != is_first(1)
    })?)
}

/// The first and the second half of the sessions, or of one session's trials.
fn stages(activity: &Population) -> Result<[Population; 2]> {
    let sessions = activity.sessions();
    if let [session] = sessions {
        say!("Early against late: the first and the second half of the trials.");
        let half = session.trials().nrows() / 2;
        let marked = activity.clone().with_trial_variable("is late", |own| own.index() >= half)?;
        let stage = |is_late: bool| marked.select_trials("is late", [is_late]);
        return Ok([stage(false)?, stage(true)?]);
    }
    say!("Early against late: the first and the second half of the sessions.");
    let (early, late) = sessions.split_at(sessions.len() / 2);
    let stage = |sessions: &[_]| -> Result<Population> {
        let population = Population::from_sessions(sessions.to_vec())?;
        match activity.times() {
            Some(times) => Ok(population.with_times(times.to_vec())?),
            None => Ok(population),
        }
    };
    Ok([stage(early)?, stage(late)?])
}

/// The fewest trials that any session has of any condition.
fn fewest_trials(stage: &Population, features: &[String; 3]) -> Result<usize> {
    let conditions = Conditions::new(stage, features)?;
    let all = (0..conditions.session_count()).flat_map(|session| conditions.trials(session));
    Ok(all.map(|trials| trials.len()).min().unwrap_or(0))
}

/// The strengths, overlap and size of the activity in each split. Each condition's trials are dealt in turn.
fn in_splits(stage: &Population, features: &[String; 3], count: usize) -> Result<Vec<[f64; 4]>> {
    let conditions = Conditions::new(stage, features)?;
    let mut labels = (0..conditions.session_count()).flat_map(|session| conditions.labels(session));
    let mut dealt = vec![0; conditions.count()];
    let marked = stage.sum_bins().with_trial_variable("split number", |_| {
        let condition = *labels.next().expect("every trial has a condition");
        dealt[condition] += 1;
        dealt[condition] % count
    })?;
    let mut splits = Vec::new();
    for number in 0..count {
        let split = marked.select_trials("split number", [number])?;
        let report = Encoding::by([&features[0], &features[1], &features[2], "XOR"]).run(&split)?;
        let xor = report.vector("XOR")?;
        let irrelevant = report.vector(&features[2])?;
        let size = mean(split.rate_magnitude());
        splits.push([xor.strength(), irrelevant.strength(), xor.overlap(irrelevant)?, size]);
    }
    Ok(splits)
}
