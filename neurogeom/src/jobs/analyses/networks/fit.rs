//! `fit-network`

use neurogeom_rnn::NetworkFit;

use super::arrays::TaskArrays;
use super::kept;
use crate::Result;
use crate::jobs::reports::FitNetworkJobReport;
use crate::jobs::{
    Bins, Compute, Context, InFile, Input, Job, Needs, OutputPath, Rules, Seed, Side,
};

options! {
    /// Fit a low-rank network, with a unit for each recorded one, to the condition means
    ///
    /// Each rank up to --rank is judged on conditions that it was not fitted to, beside a model without recurrence and
    /// the noise ceiling. The result is a network for `neurogeom simulate` and `neurogeom dynamics`.
    #[command(after_help = "Example:\n  neurogeom fit-network recording/ --window 0,0.6 --bin 0.05 --by \
     context,value --inputs inputs.npy --rank 2 --out fitted.safetensors")]
    pub struct FitNetworkJob {
        /// The trial variables that form the conditions
        #[arg(long, value_name = "A[,B]", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// The network's inputs: an array of conditions x bins x channels, with the conditions sorted by --by. Any
        /// extra bins come before the recording's
        #[arg(long, value_name = "FILE", required = true)]
        inputs: Option<Side> => Source,

        /// The rank of the network
        #[arg(long, value_name = "R")]
        rank: usize = 1,

        /// Sort the units into areas by this unit variable, with a projection of --rank from each to each
        #[arg(long, value_name = "VAR")]
        areas: Option<String>,

        /// Fit this many principal components of the means
        #[arg(long, value_name = "N")]
        components: usize = 12,

        /// Take the means as the states themselves, without centring them over the conditions or scaling them
        #[arg(long)]
        unscaled: bool,

        /// The time constant, in seconds (default: five time bins)
        #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
        tau: Option<f64>,

        /// Cross-validation folds, of conditions; 0 for none
        #[arg(long, value_name = "K")]
        folds: usize = 5,

        /// The updates of each fit
        #[arg(long, value_name = "N")]
        iterations: usize = 500,

        /// Save the network here
        #[arg(long, value_name = "FILE.safetensors")]
        out: Option<OutputPath>,
    }
    groups {
        source: Input,
        bins: Bins,
        random: Seed,
    }
}

impl FitNetworkJob {
    /// The job for the conditions that `variables` form; give it their [`inputs`](Self::inputs).
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["by", "inputs"])?;
        rules.output(self.out.as_ref(), "safetensors")
    }
}

impl Job for FitNetworkJob {
    const NAME: &'static str = "fit-network";
    const STEPS: &'static str = "updates";
}

impl Compute for FitNetworkJob {
    type Report = FitNetworkJobReport;

    fn compute(&self, context: &Context) -> Result<FitNetworkJobReport> {
        let Some(side) = &self.inputs else { refuse!(Options: "‹inputs› is required") };
        let inputs = TaskArrays::read(side, context)?.inputs().in_file(side.name())?;
        let population = self.source.time_course(&Needs::everything_in(&self.bins), context)?;
        let mut analysis = NetworkFit::by(&self.by, inputs);
        analysis = self.areas.iter().fold(analysis, NetworkFit::areas);
        analysis = self.tau.into_iter().fold(analysis, NetworkFit::tau);
        let fit = analysis
            .rank(self.rank)
            .components(self.components)
            .standardise(!self.unscaled)
            .folds(self.folds)
            .iterations(self.iterations)
            .seed(self.random.seed)
            .progress(context.progress())
            .run(&population)?;
        context.warn_all(fit.notes());
        let units = serde_json::to_string(fit.units())?;
        let named = fit
            .checkpoint()
            .map(|checkpoint| checkpoint.clone().annotate("neurogeom.units", &units));
        let checkpoint =
            named.map(|checkpoint| kept::with_trials(checkpoint, fit.trials())).transpose()?;
        if let (Some(out), Some(checkpoint)) = (&self.out, &checkpoint) {
            context.saved(checkpoint.save(out.path()));
        }
        Ok(FitNetworkJobReport { fit, checkpoint })
    }
}
