//! `decode`

use std::path::PathBuf;

use itertools::Itertools;
use neurogeom_core::decoding::{AcrossReport, DecodingReport, Regression, RegressionReport};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{Decoding, Note, Population, Table};

use crate::jobs::compared::{Comparable, Effort};
use crate::jobs::context::Context;
use crate::jobs::input::{Activity, Needs};
use crate::jobs::job::Compute;
use crate::jobs::options::with_validation;
use crate::jobs::reports::{DecodeJobReport, Measure, Scores};
use crate::jobs::{
    Bins, DecoderKind, DecoderOptions, Draw, Filter, Input, Job, Penalty, Seed, SolverKind,
};
use crate::{CoreError, Result};

/// How the trial variables that hold pseudo-sessions begin.
const SEQUENCE: &str = "pseudo-session ";

options! {
    /// Decode a trial variable, in one window or over time
    ///
    /// Gives the cross-validated balanced accuracy in each bin, against a null that fits the design, with
    /// clusters corrected over time; with --regress, R² instead. An array's time bins are taken in turn.
    #[command(after_help = "Example:\n  neurogeom decode recording/ --label context --window \
     -0.2,0.6 --bin 0.1 --step 0.05 --plot decoding.svg")]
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

        /// Train at each value of VAR, such as a position or a context, and test at each
        #[arg(long, value_name = "VAR")]
        across: Option<String>,

        /// The label is a quantity: predict it by ridge regression, and score by R²
        #[arg(long)]
        regress: bool,

        /// The label is circular with this period, such as 360 for a direction
        #[arg(long, value_name = "P", requires = "regress")]
        period: Option<f64>,

        /// Give the score an interval, from analysing N random halvings of the trials; 20 is usually enough
        #[arg(long, value_name = "N")]
        bootstrap: usize = 0,

        /// Report each held-out trial's prediction and decision value; --csv then saves these
        #[arg(long)]
        predictions: bool,

        /// The null: a row per trial, and a column for each other sequence of labels that the task could have produced
        #[arg(long, value_name = "TABLE", conflicts_with = "null")]
        pseudo_sessions: Option<PathBuf>,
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

    /// The file of pseudo-sessions, with its sequences renamed apart from the recording's variables.
    fn read_sequences(&self, context: &Context) -> Result<Table> {
        let mut sequences = Table::new();
        let Some(path) = &self.pseudo_sessions else { return Ok(sequences) };
        require!(self.decoding.null.is_none(), "give either --null or --pseudo-sessions");
        let reader = self.source.limits.reader(path);
        if reader.is_table() {
            let table = context.take(neurogeom_io::read_table(path)?);
            for name in table.names() {
                let is_id = ["session", "trial"].iter().any(|id| id.eq_ignore_ascii_case(name));
                let own = if is_id { name.into() } else { format!("{SEQUENCE}{name}") };
                sequences = sequences.with(&own, table.column(name)?)?;
            }
        } else {
            let array = context.take(reader.read_array()?);
            let &[_, count] = array.shape() else {
                refuse!("{}: the pseudo-sessions must be trials x sequences", path.display());
            };
            for column in 0..count {
                let values = array.values().iter().skip(column).step_by(count);
                sequences = sequences.with(&format!("{SEQUENCE}{column}"), values)?;
            }
        }
        let has_any =
            sequences.nrows() > 0 && sequences.names().any(|name| name.starts_with(SEQUENCE));
        require!(has_any, "{} holds no sequence of labels", path.display());
        Ok(sequences)
    }

    /// The pseudo-sessions that this analysis draws, if they are its null.
    fn sequences(&self, population: &Population, effort: Effort) -> Option<Vec<String>> {
        if self.pseudo_sessions.is_none() || self.decoding.nulls == 0 {
            return None;
        }
        let names = population.sessions()[0].trials().names();
        let all = names.filter(|name| name.starts_with(SEQUENCE)).map(String::from).collect_vec();
        Some(all[effort.range(all.len())].to_vec())
    }

    fn classify(
        &self,
        population: &Population,
        effort: Effort,
        context: &Context,
    ) -> Result<DecodeJobReport> {
        require!(self.period.is_none(), "--period applies only to --regress");
        let options = &self.decoding;
        let mut analysis = with_validation!(Decoding::of(&self.label), options, effort, context)
            .decoder(options.classifier()?)
            .train_on(options.train_on())
            .balance(&self.balance)
            .generalize(self.generalize && effort.is_reported())
            .resamples(if effort.is_reported() { self.bootstrap } else { 0 })
            .predictions(self.predictions && effort.is_whole());
        let tables = || population.sessions().iter().map(|session| session.trials());
        for filter in &self.train_where {
            analysis = analysis.train_where(&filter.variable, filter.wanted(tables())?);
        }
        for filter in &self.test_where {
            analysis = analysis.test_where(&filter.variable, filter.wanted(tables())?);
        }
        if let Some(sequences) = self.sequences(population, effort) {
            analysis = analysis.pseudo_sessions(sequences);
        }
        let report = match &self.across {
            Some(variable) => {
                require!(
                    !self.predictions,
                    "--across takes no --predictions; use --train-where and --test-where"
                );
                analysis.run_across(variable, population).map(DecodeJobReport::Across)
            }
            None => analysis.run(population).map(|report| DecodeJobReport::Classes(report.into())),
        };
        match report {
            Err(error @ CoreError::ContinuousLabel { .. }) => {
                refuse!("{error}: give --regress, or --derive NAME=quantiles:{}:4", self.label)
            }
            other => Ok(other?),
        }
    }

    fn check_regression(&self) -> Result<()> {
        let options = &self.decoding;
        let has_classifier = !matches!(options.decoder, DecoderKind::Svm | DecoderKind::Ridge)
            || options.own_decoder.is_some();
        let for_classes = [
            ("--decoder", has_classifier),
            ("--cost", options.cost.is_some()),
            ("--solver", options.solver != SolverKind::Auto),
            ("--shrinkage", options.shrinkage.is_some()),
            ("--best-units", options.best_units.is_some()),
            ("--train-on-means", options.train_on_means),
            ("--balance", !self.balance.is_empty()),
            ("--train-where", !self.train_where.is_empty()),
            ("--test-where", !self.test_where.is_empty()),
            ("--generalize", self.generalize),
            ("--across", self.across.is_some()),
        ];
        for (option, is_given) in for_classes {
            require!(
                !is_given,
                "{option} applies only to classes, and --regress is ridge regression of a quantity"
            );
        }
        Ok(())
    }

    fn predict_quantity(
        &self,
        population: &Population,
        effort: Effort,
        context: &Context,
    ) -> Result<DecodeJobReport> {
        self.check_regression()?;
        let mut analysis =
            with_validation!(Regression::of(&self.label), self.decoding, effort, context)
                .resamples(if effort.is_reported() { self.bootstrap } else { 0 })
                .predictions(self.predictions && effort.is_whole());
        if let Some(period) = self.period {
            analysis = analysis.period(period);
        }
        if let Some(Penalty::Fixed(alpha)) = self.decoding.alpha {
            analysis = analysis.penalty(alpha);
        }
        if let Some(sequences) = self.sequences(population, effort) {
            analysis = analysis.pseudo_sessions(sequences);
        }
        Ok(DecodeJobReport::Regression(analysis.run(population)?.into()))
    }
}

fn notes(report: &DecodeJobReport) -> &[Note] {
    match report {
        DecodeJobReport::Classes(report) => report.notes(),
        DecodeJobReport::Regression(report) => report.notes(),
        DecodeJobReport::Across(report) => report.notes(),
    }
}

impl Job for DecodeJob {
    const NAME: &'static str = "decode";
    const STEPS: &'static str = "fits";
    const HAS_SHARDS: bool = true;
}

impl Compute for DecodeJob {
    type Report = DecodeJobReport;

    fn compute(&self, context: &Context) -> Result<DecodeJobReport> {
        self.compute_whole(context)
    }
}

impl Comparable for DecodeJob {
    const POOLS: bool = true;

    fn load(&self, context: &Context) -> Result<Activity> {
        let data = self.source.load_with(&self.read_sequences(context)?, context)?;
        let needs = Needs { bins: &self.bins, narrow: &|population| self.trials_used(population) };
        Ok(self.source.binned(&data, &needs, context)?.into())
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<DecodeJobReport> {
        let report = if self.regress {
            self.predict_quantity(&activity.population, effort, context)?
        } else {
            self.classify(&activity.population, effort, context)?
        };
        self.decoding.warn_of(notes(&report), context);
        Ok(report)
    }

    fn design(&self, activity: &Activity, comparison: GroupComparison) -> GroupComparison {
        let comparison = self.decoding.design(comparison);
        if !self.regress {
            return comparison
                .conditions([&self.label].into_iter().chain(&self.balance).chain(&self.across));
        }
        // A quantity forms conditions only where it joins sessions into pseudo-trials.
        let is_joined =
            activity.population.sessions().len() > 1 || self.decoding.draw == Draw::Unit;
        let values =
            activity.population.sessions()[0].trials().levels(&self.label).unwrap_or_default();
        let repeats = 2 * values.len() <= activity.population.sessions()[0].trial_count();
        comparison.conditions((is_joined && repeats).then_some(&self.label))
    }

    fn scores(&self, report: &DecodeJobReport) -> Result<Scores> {
        let measures = match report {
            DecodeJobReport::Classes(report) => {
                vec![Measure::of_course("accuracy", report.accuracy()).chance(report.chance())]
            }
            DecodeJobReport::Regression(report) => vec![Measure::of_course("r2", report.r2())],
            DecodeJobReport::Across(report) => {
                let chance = report.cells()[0].chance();
                let within = Measure::new("accuracy within", report.within());
                let across = Measure::new("accuracy across", report.across());
                vec![within.chance(chance), across.chance(chance)]
            }
        };
        Ok(Scores::new(report.course().times(), measures))
    }

    fn pooled(&self, reports: &[DecodeJobReport], context: &Context) -> Result<DecodeJobReport> {
        require!(
            !self.predictions,
            "random sets of units or trials have no one prediction; leave out --predictions"
        );
        let each = || reports.iter();
        let report = if self.regress {
            let pooled = RegressionReport::pooled(
                &each().filter_map(DecodeJobReport::regression).collect_vec(),
            )?;
            DecodeJobReport::Regression(pooled.into())
        } else if self.across.is_some() {
            DecodeJobReport::Across(AcrossReport::pooled(
                &each().filter_map(DecodeJobReport::across).collect_vec(),
            )?)
        } else {
            let pooled =
                DecodingReport::pooled(&each().filter_map(DecodeJobReport::classes).collect_vec())?;
            DecodeJobReport::Classes(pooled.into())
        };
        self.decoding.warn_of(notes(&report), context);
        Ok(report)
    }

    fn testing_cost(&self) -> usize {
        self.decoding.nulls
    }
}
