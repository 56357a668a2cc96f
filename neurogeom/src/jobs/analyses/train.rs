//! `train`

use std::time::{Duration, Instant};

use neurogeom_rnn::{Checkpoint, Simulation};

use super::{Recipe, Settings, TaskKind};
use crate::Result;
use crate::jobs::reports::TrainJobReport;
use crate::jobs::{Compute, Contents, Context, Job, OutputPath, Rules, Seed, Side};

const FRESH_TRIALS: usize = 576;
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

        /// Go on from a saved network, with its task, options and seed
        #[arg(long, value_name = "FILE")]
        resume: Option<Side> => Source,

        /// Save the network here, every 10 seconds and at the end
        #[arg(long, value_name = "FILE.safetensors")]
        out: Option<OutputPath>,
    }
    groups {
        recipe: Recipe,
        random: Seed,
    }
}

impl TrainJob {
    /// The job that trains a new network on `task`.
    pub fn on(task: TaskKind) -> Self {
        Self { recipe: Recipe { task: Some(task), ..Recipe::default() }, ..Self::default() }
    }

    fn start(&self) -> Result<(Settings, Checkpoint)> {
        if let Some(side) = &self.resume {
            return match side.contents() {
                None => Settings::load(side.name()),
                Some(Contents::Checkpoint(checkpoint)) => {
                    Ok((Settings::of(checkpoint)?, checkpoint.clone()))
                }
                Some(_) => refuse!(Options: "‹resume› takes a network"),
            };
        }
        let settings = self.recipe.completed(self.random.seed)?;
        let start = settings.start()?;
        Ok((settings, start))
    }

    fn save(&self, state: &Checkpoint) -> neurogeom_rnn::Result<()> {
        self.out.as_ref().map_or(Ok(()), |out| state.save(out.path()))
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        require!(self.iterations != Some(0), Options: "‹iterations› must be at least 1");
        let is_plain = Rules::of(&self.recipe, true).is_default() && self.random.seed == 0;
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
        let (settings, mut trained) = self.start()?;
        let iterations =
            self.iterations.map_or(settings.default_iterations(), |count| count as usize);
        let done = trained.losses().len();
        require!(
            iterations > done,
            "the network has had {done} updates already; ask for more with ‹iterations›"
        );
        let mut saved = Instant::now();
        let result = settings
            .training()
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
        let accuracy = Simulation::of(settings.task())
            .trials(FRESH_TRIALS)
            .seed(settings.seed())
            .accuracy(trained.network())?;
        Ok(TrainJobReport {
            settings,
            losses: trained.losses().to_vec(),
            accuracy,
            fresh_trials: FRESH_TRIALS,
            checkpoint: Some(trained),
        })
    }
}
