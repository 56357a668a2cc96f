//! `dimensionality`

use itertools::Itertools;
use neurogeom_core::dimensionality::{Pca, SignalDimensions};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{Note, Population};

use crate::Result;
use crate::jobs::reports::{DimensionalityJobReport, Measure, Scores, Spectrum};
use crate::jobs::{
    Activity, Bins, Comparable, Compute, Context, Effort, Input, Job, Needs, Rules, Seed,
};

options! {
    /// Count the dimensions that activity fills
    ///
    /// Gives the participation ratio of the z-scored trials: the number of equally strong dimensions with the same
    /// spread. With --by, gives that of the condition means, and how many of their components exceed noise.
    #[command(after_help = "Example:\n  neurogeom dimensionality recording/ --window 0.2,0.6 \
     --by context,value,action --plot dimensions.svg")]
    pub struct DimensionalityJob {
        /// The trial variables whose combinations are the conditions
        #[arg(long, value_name = "A[,B]", value_delimiter = ',')]
        by: Vec<String>,

        /// Draws of noise that the components of the means must beat
        #[arg(long, value_name = "N")]
        nulls: usize = 200,
    }
    groups {
        source: Input,
        bins: Bins,
        random: Seed,
    }
}

impl DimensionalityJob {
    /// The job for the means of the conditions that `variables` form. [`default`](Self::default) gives that
    /// for single trials.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    fn of_trials(population: &Population) -> Result<Vec<Spectrum>> {
        require!(
            population.sessions().len() == 1,
            "units of separate sessions share no trials; give the conditions with ‹by›, or use ‹each› session"
        );
        let mut spectra = Vec::new();
        for bin in population.z_scored().sessions()[0].bins() {
            let pca = Pca::fit(bin)?;
            let participation_ratio = pca.participation_ratio();
            spectra.push(Spectrum {
                variances: pca.variances().to_vec(),
                participation_ratio,
                above_noise: None,
                noise: None,
            });
        }
        Ok(spectra)
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.ignored_without("nulls", "by")
    }
}

impl Job for DimensionalityJob {
    const NAME: &'static str = "dimensionality";
    const STEPS: &'static str = "draws";
}

impl Compute for DimensionalityJob {
    type Report = DimensionalityJobReport;

    fn compute(&self, context: &Context) -> Result<DimensionalityJobReport> {
        self.compute_whole(context)
    }
}

impl Comparable for DimensionalityJob {
    const POOLS: bool = true;

    fn load(&self, context: &Context) -> Result<Activity> {
        let population = self.source.time_course(&Needs::everything_in(&self.bins), context)?;
        Ok(if self.bins.are_asked_for() { population } else { population.sum_bins() }.into())
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<DimensionalityJobReport> {
        let population = &activity.population;
        let times = population.times().map(<[_]>::to_vec);
        if self.by.is_empty() {
            return Ok(DimensionalityJobReport {
                times,
                bins: Self::of_trials(population)?,
                notes: Vec::new(),
            });
        }
        // The participation ratio, which alone is compared, does not depend on the draws.
        let nulls = if effort.is_reported() { self.nulls } else { self.nulls.min(19) };
        let analysis = SignalDimensions::by(&self.by).nulls(nulls).seed(effort.seed);
        let report = analysis.progress(context.progress()).run(population)?;
        context.warn_all(report.notes());
        let mut bins = Vec::new();
        for (bin, participation_ratio) in report.participation_ratios().into_iter().enumerate() {
            bins.push(Spectrum {
                variances: report.variances()[bin].clone(),
                participation_ratio,
                above_noise: Some(report.dimensions()[bin] as f64),
                noise: Some(report.noise()[bin].interval(0.9)?.1),
            });
        }
        Ok(DimensionalityJobReport { times, bins, notes: report.notes().to_vec() })
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        comparison.conditions(&self.by).min_trials(2)
    }

    fn scores(&self, report: &DimensionalityJobReport) -> Result<Scores> {
        let ratios = report.bins.iter().map(|bin| bin.participation_ratio);
        Ok(Scores::new(report.times.as_deref(), [Measure::new("participation ratio", ratios)]))
    }

    fn pooled(
        &self,
        reports: &[DimensionalityJobReport],
        context: &Context,
    ) -> Result<DimensionalityJobReport> {
        let notes = Note::merged(reports.iter().flat_map(|report| &report.notes));
        context.warn_all(&notes);
        let mean_in = |bin: usize| {
            Spectrum::mean(&reports.iter().map(|report| &report.bins[bin]).collect_vec())
        };
        let bins = (0..reports[0].bins.len()).map(mean_in).collect();
        Ok(DimensionalityJobReport { times: reports[0].times.clone(), bins, notes })
    }
}
