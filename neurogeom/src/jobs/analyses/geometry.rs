//! `geometry`

use neurogeom_core::Geometry;
use neurogeom_core::geometry::Distance;

use crate::Result;
use crate::jobs::input::Needs;
use crate::jobs::job::Compute;
use crate::jobs::options::with_decoder;
use crate::jobs::reports::GeometryJobReport;
use crate::jobs::runner::Context;
use crate::jobs::{Bins, DecoderOptions, Input, Job, Seed};

options! {
    /// Find which task variables are represented abstractly
    ///
    /// Scores every balanced dichotomy of the conditions by decoding, cross-condition generalization
    /// (CCGP), parallelism and the abstraction index, each against a null model (Bernardi et al.).
    /// With --bin, follows the named dichotomies over time.
    #[command(after_help = "Example:\n  neurogeom geometry recording/ --window 0.2,0.6 --where correct=1 --by context,value,action --plot geometry.svg")]
    pub struct GeometryJob {
        /// The trial variables whose combinations are the conditions
        #[arg(long, value_name = "A,B,C", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// Pass over combinations of the variables that never occur
        #[arg(long)]
        skip_empty: bool,

        /// Score at most this many dichotomies, as a seeded sample, besides the named ones
        #[arg(long, value_name = "N")]
        max_dichotomies: usize = 6435,

        /// Conditions per side that CCGP trains on (default: all but one)
        #[arg(long, value_name = "N")]
        ccgp_training: Option<usize>,

        /// Use Mahalanobis distances in the abstraction index
        #[arg(long)]
        mahalanobis: bool,
    }
    groups {
        source: Input,
        bins: Bins,
        decoding: DecoderOptions,
        random: Seed,
    }
}

impl GeometryJob {
    /// The job for the conditions formed by crossing `variables`.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

impl Job for GeometryJob {
    const NAME: &'static str = "geometry";
    const STEPS: &'static str = "fits";
    const HAS_SHARDS: bool = true;
}

impl Compute for GeometryJob {
    type Report = GeometryJobReport;

    fn compute(&self, context: &Context) -> Result<GeometryJobReport> {
        let mut analysis = with_decoder!(
            Geometry::by(self.by.iter().map(|name| name.trim())),
            self.decoding,
            context
        )
        .skip_empty_conditions(self.skip_empty)
        .max_dichotomies(self.max_dichotomies)
        .distance(if self.mahalanobis { Distance::Mahalanobis } else { Distance::Euclidean })
        .seed(self.random.seed);
        if let Some(conditions) = self.ccgp_training {
            analysis = analysis.ccgp_training(conditions);
        }
        let population = self.source.time_course(&Needs::everything_in(&self.bins), context)?;
        if self.bins.are_asked_for() {
            let report = analysis.run_over_time(&population)?;
            context.warn_all(report.notes());
            return Ok(GeometryJobReport::OverTime(report));
        }
        let report = analysis.run(&population)?;
        context.warn_all(report.notes());
        Ok(GeometryJobReport::InWindow(report))
    }
}
