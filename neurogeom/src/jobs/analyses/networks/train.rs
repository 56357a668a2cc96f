//! `train`

use std::time::{Duration, Instant};

use neurogeom_rnn::{Checkpoint, Simulation};

use super::settings::Lesson;
use super::{Recipe, Settings, TaskKind, TaskSource};
use crate::Result;
use crate::jobs::reports::TrainJobReport;
use crate::jobs::{Compute, Contents, Context, Filter, Job, OutputPath, Rules, Seed, Side, Source};

const BETWEEN_SAVES: Duration = Duration::from_secs(10);

options! {
    /// Train a recurrent network on a task
    ///
    /// The defaults of xor and go-nogo are those of Stroud et al. and Barbosa et al.
    #[command(after_help = "Example:\n  neurogeom train xor --dt 0.01 --out xor.safetensors --plot loss.svg")]
    pub struct TrainJob {
        /// Updates in all, counting those before --resume (default: 400 for go-nogo, else 1000)
        #[arg(long, value_name = "N")]
        iterations: Option<u32>,

        /// Go on from a saved network, with its options, seed and built-in task
        #[arg(long, value_name = "FILE")]
        resume: Option<Side> => Source,

        /// Save the network here, every 10 seconds and at the end
        #[arg(long, value_name = "FILE.safetensors")]
        out: Option<OutputPath>,

        /// Train a network for each value of an option, such as units=20,50 (repeatable). The best is saved as --out,
        /// and each as that name with its number
        #[arg(long, value_name = "OPTION=A,B")]
        sweep: Vec<Filter>,

        /// Train so many networks of each setting, with the seeds from --seed on
        #[arg(long, value_name = "N")]
        seeds: u64 = 1,
    }
    groups {
        recipe: Recipe,
        random: Seed,
    }
}

impl TrainJob {
    /// The job that trains a new network on `task`.
    pub fn on(task: TaskKind) -> Self {
        Self {
            recipe: Recipe { task: Some(TaskSource::BuiltIn(task)), ..Recipe::default() },
            ..Self::default()
        }
    }

    /// The job that trains a new network on the arrays `inputs`, `targets` and perhaps `mask`: those of a file, a list
    /// of them by name, or [`Side::batches`].
    pub fn on_arrays<Form>(arrays: impl Source<Option<Side>, Form>) -> Self {
        let mut side = None;
        arrays.apply(&mut side);
        Self {
            recipe: Recipe { task: side.map(TaskSource::Own), ..Recipe::default() },
            ..Self::default()
        }
    }

    fn start(&self, context: &Context) -> Result<(Lesson, Checkpoint)> {
        let Some(side) = &self.resume else {
            let lesson = self.recipe.lesson(self.random.seed, context)?;
            let network = self.recipe.architecture(&lesson, context)?.build()?;
            let start = lesson.annotated(Checkpoint::new(network))?;
            return Ok((lesson, start));
        };
        let checkpoint = match side.contents() {
            None => Checkpoint::load(side.name())?,
            Some(Contents::Checkpoint(checkpoint)) => checkpoint.clone(),
            Some(_) => refuse!(Options: "‹resume› takes a network"),
        };
        let Some(settings) = Settings::of(&checkpoint)? else {
            refuse!(
                "{} was not saved by ‹neurogeom train›, so its task is unknown",
                side.name().display()
            );
        };
        Ok((settings.lesson(self.own_task(), context)?, checkpoint))
    }

    fn own_task(&self) -> Option<&Side> {
        if let Some(TaskSource::Own(side)) = &self.recipe.task { Some(side) } else { None }
    }

    pub(super) fn iterations_for(&self, lesson: &Lesson) -> usize {
        self.iterations.map_or(lesson.settings.default_iterations(), |count| count as usize)
    }

    fn save(&self, state: &Checkpoint) -> neurogeom_rnn::Result<()> {
        self.out.as_ref().map_or(Ok(()), |out| state.save(out.path()))
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        require!(self.iterations != Some(0), Options: "‹iterations› must be at least 1");
        require!(self.seeds > 0, Options: "‹seeds› must be at least 1");
        rules.exclusive(&["resume", "sweep"])?;
        rules.exclusive(&["resume", "seeds"])?;
        let task = self.recipe.task.clone().filter(|_| self.own_task().is_none());
        let is_plain = Rules::of(&Recipe { task, ..self.recipe.clone() }, true).is_default()
            && self.random.seed == 0;
        require!(self.resume.is_none() || is_plain, Options: "‹resume› takes the task, the options and the seed \
         from its file");
        rules.output(self.out.as_ref(), "safetensors")
    }
}

impl Job for TrainJob {
    const NAME: &'static str = "train";
    const STEPS: &'static str = "updates";
}

impl Compute for TrainJob {
    type Report = TrainJobReport;
    const UPDATES_IN_PLACE: bool = true;

    fn compute(&self, context: &Context) -> Result<TrainJobReport> {
        if !self.sweep.is_empty() || self.seeds > 1 {
            return self.swept(context);
        }
        let (lesson, mut trained) = self.start(context)?;
        let iterations = self.iterations_for(&lesson);
        let done = trained.losses().len();
        require!(
            iterations > done,
            "the network has had {done} updates already; ask for more with ‹iterations›"
        );
        let mut saved = Instant::now();
        let result = lesson
            .training(trained.network().areas().count())
            .iterations(iterations)
            .progress(context.progress())
            .advance_observed(&mut trained, |state| {
                if saved.elapsed() > BETWEEN_SAVES {
                    self.save(state)?;
                    saved = Instant::now();
                }
                Ok(())
            });
        // An untrained network is not worth replacing an earlier file with.
        if let (Err(error), Some(out)) = (&result, &self.out)
            && !trained.losses().is_empty()
        {
            match error {
                neurogeom_rnn::Error::Diverged { last_good: Some(_), .. } => {
                    self.save(&trained)?;
                    refuse!(Numerical: "{error}. The last good state is in {}", out.path().display());
                }
                neurogeom_rnn::Error::Cancelled(_) => self.save(&trained)?,
                _ => {}
            }
        }
        result?;
        context.saved(self.save(&trained));
        lesson.report(trained)
    }
}

impl Lesson {
    pub(super) fn report(self, trained: Checkpoint) -> Result<TrainJobReport> {
        let test = Simulation::of(self.task.clone()).trials(self.tested).seed(self.settings.seed);
        let judged = test.steps_per_bin(self.task.timing()?.steps()).run(trained.network())?;
        Ok(TrainJobReport {
            settings: self.settings,
            losses: trained.losses().to_vec(),
            accuracy: judged.accuracy(),
            r2: judged.r2(),
            fresh_trials: self.tested,
            were_trained_on: !self.are_fresh,
            checkpoint: Some(trained),
            sweep: Vec::new(),
        })
    }
}
