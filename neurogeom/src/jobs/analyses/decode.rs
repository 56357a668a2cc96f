//! `decode`

use neurogeom_core::decoding::DecodingReport;
use neurogeom_core::{Decoding, Population};

use crate::Result;
use crate::jobs::input::Needs;
use crate::jobs::job::Compute;
use crate::jobs::options::with_decoder;
use crate::jobs::runner::Context;
use crate::jobs::{Bins, DecoderOptions, Filter, Input, Job, Seed};

options! {
    /// Decode a trial variable, in one window or over time
    ///
    /// Gives the cross-validated balanced accuracy in each bin, against a null that fits the design, with
    /// clusters corrected over time. An array's time bins are taken in turn.
    #[command(after_help = "Example:\n  neurogeom decode recording/ --label context --window -0.2,0.6 --bin 0.1 --step 0.05 --plot decoding.svg")]
    pub struct DecodeJob {
        /// The trial variable to decode
        #[arg(long, value_name = "VAR")]
        label: String,

        /// Weight these variables' values equally within each class, so they cannot stand in for it
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        balance: Vec<String>,

        /// Train on these trials (repeatable; default: those not tested)
        #[arg(long, value_name = "VAR=A[,B]")]
        train_where: Vec<Filter>,

        /// Test on these trials (repeatable; default: those not trained on)
        #[arg(long, value_name = "VAR=A[,B]")]
        test_where: Vec<Filter>,

        /// Also test each bin's decoder in every other bin
        #[arg(long)]
        generalize: bool,
    }
    groups {
        source: Input,
        bins: Bins,
        decoding: DecoderOptions,
        random: Seed,
    }
}

impl DecodeJob {
    /// The job that decodes the trial variable `label`.
    pub fn of(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// The trials that are trained on or tested.
    fn trials_used(&self, population: Population) -> Result<Population> {
        if self.train_where.is_empty() || self.test_where.is_empty() {
            return Ok(population);
        }
        let sides = [&self.train_where, &self.test_where];
        Ok(population.filter_trials(|trial| {
            sides.iter().any(|side| side.iter().all(|filter| filter.accepts(trial)))
        })?)
    }
}

impl Job for DecodeJob {
    const NAME: &'static str = "decode";
    const STEPS: &'static str = "fits";
    const HAS_SHARDS: bool = true;
}

impl Compute for DecodeJob {
    type Report = DecodingReport;

    fn compute(&self, context: &Context) -> Result<DecodingReport> {
        let mut analysis = with_decoder!(Decoding::of(&self.label), self.decoding, context)
            .balance(&self.balance)
            .generalize(self.generalize)
            .seed(self.random.seed);
        let needs = Needs { bins: &self.bins, narrow: &|population| self.trials_used(population) };
        let population = self.source.time_course(&needs, context)?;
        let tables = || population.sessions().iter().map(|session| session.trials());
        for filter in &self.train_where {
            analysis = analysis.train_where(&filter.variable, filter.wanted(tables())?);
        }
        for filter in &self.test_where {
            analysis = analysis.test_where(&filter.variable, filter.wanted(tables())?);
        }
        let report = analysis.run(&population)?;
        context.warn_all(report.notes());
        Ok(report)
    }
}
