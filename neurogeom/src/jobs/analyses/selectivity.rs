//! `selectivity`

use itertools::Itertools;
use neurogeom_core::axes::{Encoding, EncodingReport};
use neurogeom_core::groups::{GroupComparison, level_for_half};
use neurogeom_core::null::Null;
use neurogeom_core::time::psth;
use neurogeom_core::{Conditions, Row, SpikeRecording, Window};

use crate::Result;
use crate::jobs::reports::{CoefficientCourse, ExampleUnit, Measure, Scores, SelectivityJobReport};
use crate::jobs::{
    Activity, Bins, Comparable, Confounds, Context, Data, Effort, Input, Needs, NullOptions, Rules,
    Seed, comparable_job, with_null,
};

/// The bins of a histogram, unless others are asked for.
const DEFAULT_BINS: f64 = 20.0;
/// With more conditions than there are colours, a unit is drawn by the one variable that it was chosen for.
const MOST_CURVES: usize = neurogeom_plot::Colour::PALETTE.len();
/// A raster shows about this many trials at most, an equal number from each condition.
const RASTER_TRIALS: usize = 160;

options! {
    /// Find which variables each unit is tuned to, and draw the best units' responses
    ///
    /// Regresses each unit's activity in the window on all the variables at once. The figure has the time course
    /// of each shown unit by condition (its PSTH, in the bins of --bin), and a raster if there are spike times.
    /// With --bin, the coefficients are also given for each bin.
    #[command(after_help = "Example:\n  neurogeom selectivity recording/ --window -0.2,0.6 --by \
     context,value --show 3 --plot units.svg")]
    pub struct SelectivityJob {
        /// The trial variables
        #[arg(long, value_name = "A[,B]", value_delimiter = ',', required = true)]
        by: Vec<String>,

        /// The uncorrected level at which a unit counts as tuned
        #[arg(long, value_name = "ALPHA")]
        level: f64 = 0.05,

        /// Draw this many units, taking each variable's most clearly tuned in turn; choose others with --where-unit
        #[arg(long, value_name = "N")]
        show: u8 = 3,

        /// Null draws, for a variable whose trials cannot be shuffled
        #[arg(long, value_name = "N")]
        nulls: usize = 999,
    }
    groups {
        source: Input,
        bins: Bins,
        design: NullOptions,
        confounds: Confounds,
        random: Seed,
    }
}

impl SelectivityJob {
    /// The job for `variables`.
    pub fn of(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { by: variables.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// The column of each unit to draw, and the variable that it was chosen for.
    fn shown(&self, encoding: &EncodingReport) -> Result<Vec<(usize, usize)>> {
        let mut ranked = Vec::new();
        for (variable, name) in self.by.iter().enumerate() {
            let p = encoding.p(name)?;
            let columns = (0..p.len()).sorted_by(|&a, &b| p[a].total_cmp(&p[b]));
            ranked.extend(columns.enumerate().map(|(rank, column)| (rank, variable, column)));
        }
        let in_turn = ranked.into_iter().sorted().map(|(_, variable, column)| (column, variable));
        Ok(in_turn.unique_by(|&(column, _)| column).take(self.show.into()).collect())
    }

    fn example(
        activity: &Activity,
        column: usize,
        label: &str,
        by: &[String],
    ) -> Result<ExampleUnit> {
        let binned = activity.course.as_ref().unwrap_or(&activity.population);
        let mut course = binned.filter_units(only(column))?;
        let mut raster = Vec::new();
        if let (Some(spikes), Some([window])) = (&activity.spikes, activity.population.times()) {
            raster = Self::raster(&spikes.filter_units(only(column))?, *window, by)?;
            course = course.rates()?;
        }
        Ok(ExampleUnit { unit: label.into(), psth: psth(&course, by)?, raster })
    }

    /// The same regression in each bin, if bins were asked for.
    fn over_time(&self, activity: &Activity) -> Result<Option<CoefficientCourse>> {
        let Some(course) = activity.course.as_ref().filter(|_| self.bins.bin.is_some()) else {
            return Ok(None);
        };
        let times = course.times().unwrap_or_default().to_vec();
        // Only the coefficients are kept, and a shuffle needs no draws.
        let analysis = Encoding::by(&self.by).null(Null::Shuffle);
        let mut vectors = vec![Vec::new(); self.by.len()];
        for &bin in &times {
            let encoding = analysis.run(&course.select_bins(&[bin])?)?;
            for (own, name) in vectors.iter_mut().zip(&self.by) {
                own.push(encoding.vector(name)?.clone());
            }
        }
        Ok(Some(CoefficientCourse { times, vectors }))
    }

    /// For each condition, the spike times of its first trials.
    fn raster(unit: &SpikeRecording, window: Window, by: &[String]) -> Result<Vec<Vec<Vec<f64>>>> {
        let conditions = Conditions::of_spikes(unit, by)?;
        let train = |trial: &usize| {
            unit.sessions()[0]
                .train(*trial, 0)
                .iter()
                .copied()
                .filter(|&time| window.contains(time))
                .collect()
        };
        let most = RASTER_TRIALS.div_ceil(conditions.count());
        Ok(conditions
            .trials(0)
            .iter()
            .map(|trials| trials.iter().take(most).map(train).collect())
            .collect())
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        self.confounds.check_apart_from(&self.by)?;
        rules.required(&["by"])?;
        rules.at_most("show", self.show, 60)
    }
}

/// A filter that accepts only the unit at `column`, over all sessions.
fn only(column: usize) -> impl FnMut(Row<'_>) -> bool {
    let mut columns = 0..;
    move |_| columns.next() == Some(column)
}

comparable_job!(SelectivityJob, "selectivity", "null draws", SelectivityJobReport);

impl Comparable for SelectivityJob {
    const SHOWS_EACH: bool = true;

    fn confounds(&self) -> &[String] {
        &self.confounds.regress_out
    }

    fn load(&self, context: &Context) -> Result<Activity> {
        let data = self.source.load(context)?;
        let needs = Needs::everything_in(&self.bins);
        let mut activity = self.source.whole_and_course(&data, &needs, context)?;
        if activity.course.is_none() {
            activity.course = Some(match (&data, activity.population.times()) {
                (Data::Spikes(spikes, _), Some([window])) => {
                    let width = window.duration() / DEFAULT_BINS;
                    spikes.bin(&window.bins(width, width)?)?
                }
                _ => self.source.binned(&data, &needs, context)?,
            });
        }
        if let Data::Spikes(spikes, _) = data {
            activity.spikes = Some(spikes);
        }
        Ok(activity)
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<SelectivityJobReport> {
        // A share of units needs no fine p-values.
        let nulls = if effort.is_reported() {
            self.nulls
        } else {
            self.nulls.min(((5.0 / self.level) as usize).max(2) - 1)
        };
        let analysis =
            with_null!(Encoding::by(&self.by), self.design).alpha(self.level).nulls(nulls);
        let encoding =
            analysis.seed(effort.seed).run_observed(&activity.population, &*context.progress())?;
        context.warn_all(encoding.notes());
        let units = activity.population.unit_labels();
        let mut examples = Vec::new();
        if effort.is_reported() {
            let conditions = Conditions::new(&activity.population, &self.by)?;
            for (column, variable) in self.shown(&encoding)? {
                let by = if conditions.count() <= MOST_CURVES {
                    &self.by[..]
                } else {
                    &self.by[variable..=variable]
                };
                match Self::example(activity, column, &units[column], by) {
                    Ok(example) => examples.push(example),
                    Err(cause) => context.warn(message!(
                        LeftOut,
                        "unit {} is not drawn: {cause}",
                        units[column]
                    )),
                }
            }
        }
        let course = if effort.is_reported() { self.over_time(activity)? } else { None };
        let level =
            if effort.has_half_the_trials { level_for_half(self.level) } else { self.level };
        Ok(SelectivityJobReport { encoding, level, units, examples, course })
    }

    fn design(&self, activity: &Activity, comparison: GroupComparison) -> GroupComparison {
        self.design
            .design(comparison)
            .conditions(activity.classes_among(&self.by))
            .match_units(false)
    }

    fn scores(&self, report: &SelectivityJobReport) -> Result<Scores> {
        let shares = self.by.iter().zip(report.tuned_shares());
        let tested = shares.enumerate().filter(|(index, _)| report.encoding.has_test(*index));
        let measures = tested.map(|(_, (name, share))| {
            Measure::new(format!("share tuned to {name}"), [share])
                .chance(self.level)
                .range(0.0, 1.0)
        });
        Ok(Scores::new(None, measures))
    }
}
