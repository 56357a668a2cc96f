//! `train --sweep` and `--seeds`

use itertools::Itertools;
use neurogeom_rnn::{Sweep, SweepRun};

use super::{Recipe, TrainJob};
use crate::Result;
use crate::jobs::reports::{SweptNetwork, TrainJobReport};
use crate::jobs::{Context, Filter, Given};
use crate::options::Options;

const MOST_SETTINGS: usize = 10_000;

impl TrainJob {
    /// The recipe of each combination of the swept values, with its name.
    fn recipes(&self) -> Result<Vec<(String, Recipe)>> {
        let mut recipes = vec![(Vec::new(), self.recipe.clone())];
        for swept in &self.sweep {
            let option = swept.variable.replace('-', "_");
            let is_list = *swept == Filter::is(&swept.variable, &swept.values);
            require!(is_list, Options: "‹sweep› takes an option and its values, such as units=20,50");
            require!(
                recipes.len() * swept.values.len() <= MOST_SETTINGS,
                Options: "‹sweep› has over {MOST_SETTINGS} settings"
            );
            let mut longer = Vec::new();
            for ((names, recipe), value) in recipes.iter().cartesian_product(&swept.values) {
                let name = format!("{}={value}", swept.variable);
                longer.push((
                    [&names[..], &[name]].concat(),
                    with_option(recipe, &option, value.to_string())?,
                ));
            }
            recipes = longer;
        }
        let named = |names: Vec<String>| {
            if names.is_empty() { "as given".into() } else { names.join(", ") }
        };
        Ok(recipes.into_iter().map(|(names, recipe)| (named(names), recipe)).collect())
    }

    pub(super) fn swept(&self, context: &Context) -> Result<TrainJobReport> {
        let seed = self.random.seed;
        let mut sweep =
            Sweep::new().seeds(seed..seed.saturating_add(self.seeds)).progress(context.progress());
        let mut lessons = Vec::new();
        for (name, recipe) in self.recipes()? {
            crate::jobs::Rules::apply(&recipe, true)?;
            let lesson = recipe.lesson(seed, context)?;
            let training =
                lesson.training(recipe.areas.len().max(1)).iterations(self.iterations_for(&lesson));
            sweep = sweep
                .setting(name, recipe.architecture(&lesson, context)?, training)
                .test_trials(lesson.tested);
            lessons.push(lesson);
        }
        let annotated = |index: usize, run: &SweepRun| -> Result<_> {
            let mut lesson = lessons[index / self.seeds as usize].clone();
            lesson.settings.split_seed.get_or_insert(seed);
            lesson.settings.seed = run.seed();
            let checkpoint = lesson.annotated(run.checkpoint().clone())?;
            Ok((lesson, checkpoint))
        };
        let report = sweep.run_observed(|index, run| {
            let Some(out) = &self.out else { return };
            let stem = out.path().file_stem().unwrap_or_default().to_string_lossy();
            let path = out.path().with_file_name(format!("{stem}-{}.safetensors", index + 1));
            context.saved(
                annotated(index, run).and_then(|(_, checkpoint)| Ok(checkpoint.save(path)?)),
            );
        })?;

        let mut networks = Vec::new();
        let mut best = None;
        for (index, run) in report.runs().iter().enumerate() {
            let (lesson, checkpoint) = annotated(index, run)?;
            if run.accuracy() > best.as_ref().map(|(accuracy, _, _)| *accuracy) {
                best = run.accuracy().map(|accuracy| (accuracy, lesson, checkpoint.clone()));
            }
            networks.push(SweptNetwork {
                setting: run.setting().into(),
                seed: run.seed(),
                accuracy: run.accuracy(),
                learnt: run.has_learnt(),
                loss: checkpoint.losses().last().copied(),
                checkpoint: Some(checkpoint),
            });
        }
        let Some((_, lesson, checkpoint)) = best else {
            refuse!(Numerical: "every network diverged; lower ‹learning-rate›, or give ‹clip›")
        };
        if let Some(out) = &self.out {
            context.saved(checkpoint.save(out.path()));
        }
        Ok(TrainJobReport { sweep: networks, ..lesson.report(checkpoint)? })
    }
}

fn with_option(recipe: &Recipe, option: &str, value: String) -> Result<Recipe> {
    let mut recipe = recipe.clone();
    let mut outcome = None;
    recipe.visit(&mut |name, slot| {
        if name == option && ["integer", "number", "text"].contains(&slot.form()) {
            outcome = Some(slot.set(Given::Text(value.clone())));
        }
    });
    match outcome {
        Some(Ok(())) => Ok(recipe),
        Some(Err(expected)) => {
            refuse!(Options: "in ‹sweep›, ‹{option}› takes {expected}, not {value}")
        }
        None => {
            refuse!(Options: "‹sweep› cannot vary `{option}`; it takes options such as ‹units›, ‹rank› and ‹noise›")
        }
    }
}
