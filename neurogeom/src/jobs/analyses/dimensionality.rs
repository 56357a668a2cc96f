//! `dimensionality`

use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_core::dimensionality::{
    Pca, SignalDimensions, SignalReport, corrected_participation_ratios,
};
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{Note, Population, Window};

use crate::Result;
use crate::jobs::reports::{DimensionalityJobReport, Measure, Scores, Spectrum};
use crate::jobs::{
    Activity, Bins, Comparable, Confounds, Context, Effort, Input, Needs, NullOptions, Rules, Seed,
    comparable_job, with_null,
};

options! {
    /// Count the dimensions that activity fills
    ///
    /// Gives the participation ratio of the z-scored trials: the number of equally strong dimensions with the same
    /// spread. With --by, gives that of the condition means, also corrected for noise, and how many of
    /// their components exceed noise.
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
        design: NullOptions,
        confounds: Confounds,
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
                corrected: None,
                above_noise: None,
                noise: None,
            });
        }
        Ok(spectra)
    }

    /// The first axes of the z-scored trials or condition means in each bin; none if a session lacks a condition.
    fn principal_axes(&self, population: &Population) -> Result<Vec<Matrix>> {
        const MOST_AXES: usize = 20;
        let scaled = population.z_scored();
        let samples = if self.by.is_empty() {
            scaled
                .sessions()
                .iter()
                .exactly_one()
                .map(|session| session.bins().to_vec())
                .unwrap_or_default()
        } else {
            neurogeom_core::time::psth(&scaled, &self.by)
                .map(|means| means.means().to_vec())
                .unwrap_or_default()
        };
        let mut axes = Vec::new();
        for bin in &samples {
            let Ok(pca) = Pca::fit(bin) else { return Ok(Vec::new()) };
            axes.push(
                pca.components()
                    .select_rows(&(0..pca.components().nrows().min(MOST_AXES)).collect_vec()),
            );
        }
        Ok(axes)
    }

    fn of_means(
        signal: &SignalReport,
        times: Option<Vec<Window>>,
        corrected: &[f64],
    ) -> Result<DimensionalityJobReport> {
        let mut bins = Vec::new();
        for (bin, participation_ratio) in signal.participation_ratios().into_iter().enumerate() {
            let noise = signal.noise().get(bin);
            bins.push(Spectrum {
                variances: signal.variances()[bin].clone(),
                participation_ratio,
                corrected: corrected.get(bin).copied(),
                above_noise: noise.map(|_| signal.dimensions()[bin] as f64),
                noise: noise.map(|noise| noise.interval(0.9)).transpose()?.map(|(_, high)| high),
            });
        }
        let null_model = signal.null_model().cloned();
        Ok(DimensionalityJobReport {
            times,
            bins,
            null_model,
            unfinished: None,
            axes: Vec::new(),
            units: Vec::new(),
            notes: signal.notes().to_vec(),
        })
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        self.confounds.check_apart_from(&self.by)?;
        rules.ignored_without("null", "by")?;
        rules.ignored_without("nulls", "by")
    }
}

comparable_job!(DimensionalityJob, "dimensionality", "draws", DimensionalityJobReport);

impl Comparable for DimensionalityJob {
    const POOLS: bool = true;

    fn confounds(&self) -> &[String] {
        &self.confounds.regress_out
    }

    fn load(&self, context: &Context) -> Result<Activity> {
        let population = self.source.time_course(&Needs::everything_in(&self.bins), context)?;
        Activity::from(if self.bins.are_asked_for() { population } else { population.sum_bins() })
            .without_constant_bins(context)
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<DimensionalityJobReport> {
        let population = &activity.population;
        let times = population.times().map(<[_]>::to_vec);
        let axes = if effort.is_whole() { self.principal_axes(population)? } else { Vec::new() };
        let units = population.unit_labels();
        if self.by.is_empty() {
            return Ok(DimensionalityJobReport {
                axes,
                units,
                times,
                bins: Self::of_trials(population)?,
                notes: Vec::new(),
                null_model: None,
                unfinished: None,
            });
        }
        // The participation ratio, which alone is compared, does not depend on the draws.
        let nulls = if effort.is_reported() { self.nulls } else { self.nulls.min(19) };
        let analysis =
            with_null!(SignalDimensions::by(&self.by), self.design).nulls(nulls).seed(effort.seed);
        let sharding = effort.sharding_if_whole(context);
        let signal = analysis.sharding(&sharding).progress(context.progress()).run(population)?;
        // Fewer than four trials of a condition leave no corrected ratio.
        let corrected =
            corrected_participation_ratios(population, &self.by, effort.seed).unwrap_or_default();
        let report = Self::of_means(&signal, times, &corrected)?;
        Ok(DimensionalityJobReport {
            unfinished: sharding.is_part().then_some(signal),
            axes,
            units,
            ..report
        })
    }

    fn warn_of(&self, report: &DimensionalityJobReport, context: &Context) {
        context.warn_all(&report.notes);
    }

    fn joins_sessions(&self) -> bool {
        !self.by.is_empty()
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.design.design(comparison).conditions(&self.by).min_trials(2)
    }

    fn scores(&self, report: &DimensionalityJobReport) -> Result<Scores> {
        let measure =
            match report.bins.iter().map(|bin| bin.corrected).collect::<Option<Vec<f64>>>() {
                Some(corrected) => Measure::new("participation ratio", corrected),
                None => {
                    let name = if self.by.is_empty() {
                        "participation ratio"
                    } else {
                        "uncorrected participation ratio"
                    };
                    Measure::new(name, report.bins.iter().map(|bin| bin.participation_ratio))
                }
            };
        Ok(Scores::new(report.times.as_deref(), [measure.range(0.0, f64::MAX)]))
    }

    fn combined(
        &self,
        reports: &[&DimensionalityJobReport],
        kind: Parts,
        _: &Context,
    ) -> Result<DimensionalityJobReport> {
        let first = reports[0];
        if kind == Parts::Shards {
            let signals = reports.iter().flat_map(|report| &report.unfinished).collect_vec();
            if signals.is_empty() {
                return Ok(first.clone());
            }
            let corrected = first.bins.iter().filter_map(|bin| bin.corrected).collect_vec();
            return Self::of_means(
                &SignalReport::combined(&signals, kind)?,
                first.times.clone(),
                &corrected,
            );
        }
        let mean_in = |bin: usize| {
            Spectrum::mean(&reports.iter().map(|report| &report.bins[bin]).collect_vec())
        };
        Ok(DimensionalityJobReport {
            bins: (0..first.bins.len()).map(mean_in).collect(),
            notes: Note::merged(reports.iter().flat_map(|report| &report.notes)),
            ..first.clone()
        })
    }
}
