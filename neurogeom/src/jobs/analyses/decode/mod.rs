//! `decode`

mod classes;
mod quantity;
mod sequences;

use itertools::Itertools;
use neurogeom_core::decoding::{AcrossReport, DecodingReport, RegressionReport};
use neurogeom_core::engine::{Combine, Decision, Parts};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{Note, Population};

use super::TailKind;
use crate::Result;
use crate::jobs::reports::{DecodeJobReport, Measure, Scores};
use crate::jobs::{
    Activity, Bins, Comparable, Confounds, Context, DecoderKind, DecoderOptions, Draw, Effort,
    Filter, Input, Needs, Rules, Seed, Side, comparable_job,
};

/// The trial variable by which groups get as many training and test trials as each other.
const SIDE: &str = "trained or tested";

choices! {
    /// How a decoder's held-out answers are scored.
    pub enum ScoreKind {
        /// Balanced accuracy
        Accuracy,
        /// Area under the ROC curve, for two classes; its nulls take longer
        Auc,
    }
}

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
        #[arg(long, value_name = "P")]
        period: Option<f64>,

        /// Give the score an interval, from analysing N random halvings of the trials; 20 is usually enough
        #[arg(long, value_name = "N")]
        bootstrap: usize = 0,

        /// Report each held-out trial's prediction and decision value; --csv then saves these
        #[arg(long)]
        predictions: bool,

        /// Keep each bin's decoder, fitted to all training trials; --npz then saves its weights and activation patterns
        #[arg(long)]
        weights: bool,

        /// The score
        #[arg(long, value_enum)]
        score: ScoreKind = ScoreKind::Accuracy,

        /// Which scores count as extreme; lower finds decoding below chance, as on error trials
        #[arg(long, value_enum)]
        tail: TailKind = TailKind::Upper,

        /// The null: a row per trial, and a column for each other sequence of labels that the task could have produced
        #[arg(long, value_name = "TABLE")]
        pseudo_sessions: Option<Side> => Source,
    }
    groups {
        source: Input,
        bins: Bins,
        decoding: DecoderOptions,
        confounds: Confounds,
        random: Seed,
    }
}

impl DecodeJob {
    /// The job that decodes the trial variable `label`.
    pub fn of(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    fn has_sides(&self) -> bool {
        !self.train_where.is_empty() || !self.test_where.is_empty()
    }

    /// The trials that are trained on or tested.
    fn trials_used(&self, population: Population) -> Result<Population> {
        if self.train_where.is_empty() || self.test_where.is_empty() {
            return Ok(population);
        }
        let tables = || population.sessions().iter().map(|session| session.trials());
        let listed = |side: &[Filter]| -> Result<Vec<_>> {
            side.iter().map(|filter| filter.listed(tables())).collect()
        };
        let sides = [listed(&self.train_where)?, listed(&self.test_where)?];
        Ok(population.filter_trials(|trial| {
            sides.iter().any(|side| side.iter().all(|filter| filter.accepts(trial)))
        })?)
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["label"])?;
        self.confounds.check_apart_from([&self.label])?;
        rules.exclusive(&["null", "pseudo_sessions"])?;
        rules.needs("period", "regress")?;
        rules.exclusive(&["weights", "across"])?;
        require!(
            self.across.is_none() || !self.predictions,
            Options: "‹across› takes no ‹predictions›; use ‹train-where› and ‹test-where›"
        );
        let has_classifier =
            !matches!(self.decoding.decoder, DecoderKind::Svm | DecoderKind::Ridge);
        let for_classes = [
            "decoder",
            "own_decoder",
            "cost",
            "solver",
            "shrinkage",
            "best_units",
            "train_on_means",
            "balance",
            "train_where",
            "test_where",
            "generalize",
            "across",
            "score",
            "weights",
        ];
        let case = "classes, and ‹regress› is ridge regression of a quantity";
        rules.only_for(&for_classes[usize::from(!has_classifier)..], case, !self.regress)?;
        if self.regress { Ok(()) } else { self.decoding.classifier_rules(rules) }
    }
}

fn notes(report: &DecodeJobReport) -> &[Note] {
    match report {
        DecodeJobReport::Classes(report) => report.notes(),
        DecodeJobReport::Regression(report) => report.notes(),
        DecodeJobReport::Across(report) => report.notes(),
    }
}

comparable_job!(DecodeJob, "decode", "fits", DecodeJobReport);

impl Comparable for DecodeJob {
    const POOLS: bool = true;

    fn load(&self, context: &Context) -> Result<Activity> {
        let sequences = self.read_sequences(context)?;
        let data = self.source.load_with(&|trials| sequences.for_trials(trials), context)?;
        let needs = Needs {
            narrow: &|population| self.trials_used(population),
            ..Needs::everything_in(&self.bins)
        };
        Ok(Activity {
            sequences: sequences.names(),
            ..self.source.binned(&data, &needs, context)?.into()
        })
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<DecodeJobReport> {
        if self.regress {
            return Ok(DecodeJobReport::Regression(
                self.regression(activity, effort, context).run(&activity.population)?.into(),
            ));
        }
        self.classify(activity, effort, context)
    }

    fn warn_of(&self, report: &DecodeJobReport, context: &Context) {
        self.decoding.warn_of(notes(report), context);
    }

    fn decide(&self, activity: &Activity) -> Result<Option<Decision>> {
        let (effort, context) = (Effort::scores_only(), &Context::silent());
        Ok(Some(if self.regress {
            self.regression(activity, effort, context).decide(&activity.population)?
        } else {
            self.decoding_of_classes(activity, effort, context)?.decide(&activity.population)?
        }))
    }

    fn for_matching(&self, activity: &Activity) -> Result<Population> {
        let population = activity.population.clone();
        if !self.has_sides() {
            return Ok(population);
        }
        let tables = || activity.population.sessions().iter().map(|session| session.trials());
        let listed = |side: &[Filter]| {
            side.iter().map(|filter| filter.listed(tables())).collect::<Result<Vec<_>>>()
        };
        let sides = [listed(&self.train_where)?, listed(&self.test_where)?];
        let passes =
            |trial| sides.each_ref().map(|side| side.iter().all(|filter| filter.accepts(trial)));
        let mut names =
            tables().flat_map(|trials| trials.rows()).map(|trial| match passes(trial) {
                [true, true] if self.train_where.is_empty() => "tested",
                [true, true] if self.test_where.is_empty() => "trained",
                [true, true] => "both",
                [true, false] => "trained",
                [false, true] => "tested",
                [false, false] => "neither",
            });
        Ok(population.with_trial_variable(SIDE, |_| names.next())?)
    }

    fn joins_sessions(&self) -> bool {
        !self.regress
    }

    fn rise(&self, activity: &Activity, effort: Effort) -> Result<Option<Vec<f64>>> {
        if self.regress || self.across.is_some() {
            return Ok(None);
        }
        Ok(self
            .decoding_of_classes(activity, effort, &Context::silent())?
            .signal(&activity.population)?)
    }

    fn design(&self, activity: &Activity, comparison: GroupComparison) -> GroupComparison {
        let comparison = self.decoding.design(comparison);
        if !self.regress {
            let named = [&self.label].into_iter().chain(&self.balance).chain(&self.across);
            return comparison
                .conditions(named.map(String::as_str).chain(self.has_sides().then_some(SIDE)));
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
                vec![
                    Measure::of_course(report.score().key(), report.accuracy())
                        .labelled(report.score().name())
                        .chance(report.chance())
                        .range(0.0, 1.0),
                ]
            }
            DecodeJobReport::Regression(report) => {
                vec![
                    Measure::of_course("r2", report.r2())
                        .labelled("held-out R²")
                        .range(f64::MIN, 1.0),
                ]
            }
            DecodeJobReport::Across(report) => {
                let chance = report.cells()[0].chance();
                let score = report.cells()[0].score();
                let measure = |place: &str, values: Vec<f64>| {
                    Measure::new(format!("{} {place}", score.key()), values)
                        .labelled(format!("{} {place}", score.name()))
                        .chance(chance)
                        .range(0.0, 1.0)
                };
                vec![measure("within", report.within()), measure("across", report.across())]
            }
        };
        Ok(Scores::new(report.course().times(), measures))
    }

    fn combined(
        &self,
        reports: &[&DecodeJobReport],
        kind: Parts,
        _: &Context,
    ) -> Result<DecodeJobReport> {
        require!(
            kind == Parts::Shards || !(self.predictions || self.weights),
            "random sets of units or trials have no one prediction or decoder; leave out ‹predictions› and ‹weights›"
        );
        let each = || reports.iter().copied();
        Ok(if self.regress {
            let parts = each().filter_map(DecodeJobReport::regression).collect_vec();
            DecodeJobReport::Regression(RegressionReport::combined(&parts, kind)?.into())
        } else if self.across.is_some() {
            DecodeJobReport::Across(AcrossReport::combined(
                &each().filter_map(DecodeJobReport::across).collect_vec(),
                kind,
            )?)
        } else {
            let parts = each().filter_map(DecodeJobReport::classes).collect_vec();
            DecodeJobReport::Classes(DecodingReport::combined(&parts, kind)?.into())
        })
    }

    fn testing_cost(&self) -> usize {
        self.decoding.nulls
    }
}
