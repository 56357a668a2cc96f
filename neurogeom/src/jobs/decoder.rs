//! The decoder, its cross-validation and its null.

use neurogeom_core::decoder::{
    BestUnits, Decoder, Lda, LinearSvm, Logistic, MaxCorrelation, NearestCentroid, PoissonBayes,
    Ridge, Solver, TrainOn, Tuned,
};
use neurogeom_core::groups::GroupComparison;
use neurogeom_core::{FoldOrder, Note, PseudoTrials, Split};
use std::sync::Arc;

use crate::jobs::{Context, NullKind, Penalty, Rules};
use crate::{Error, Message, Result};

choices! {
    /// A built-in classifier.
    pub enum DecoderKind {
        /// Linear SVM with the squared hinge
        Svm,
        /// Linear SVM with the hinge (maximum margin)
        Hinge,
        /// Logistic regression
        Logistic,
        /// Shrinkage linear discriminant
        Lda,
        /// Ridge regression; the fastest
        Ridge,
        /// Nearest class mean
        Centroid,
        /// Most correlated class mean
        Correlation,
        /// Naive Bayes for independent Poisson spike counts
        Poisson,
    }
}

choices! {
    /// Who finds a decoder's weights.
    pub enum SolverKind {
        /// The fastest route for the size of the problem
        Auto,
        /// A slow textbook method in 64 bits, to check a result
        Reference,
    }
}

choices! {
    /// What is drawn to make a pseudo-trial.
    pub enum Draw {
        /// Whole trials of each session, keeping noise correlations
        Session,
        /// Each unit independently, within its session's split
        Unit,
    }
}

choices! {
    /// Which trials a fold tests; see [`FoldOrder`].
    pub enum FoldOrderKind {
        /// Consecutive ones if activity drifts and a label changes slowly, and otherwise random ones
        Auto,
        /// Random ones of each condition
        Random,
        /// Consecutive ones
        Contiguous,
    }
}

options! {
    /// The decoder of a job, how it is cross-validated, and its null.
    #[command(next_help_heading = "Decoding")]
    pub struct DecoderOptions: trait WithDecoder {
        /// The classifier
        #[arg(long, value_enum)]
        decoder: DecoderKind = DecoderKind::Svm,

        /// Your own classifier, in place of the built-in one. It is no part of the job's description.
        #[arg(skip)]
        #[serde(skip)]
        own_decoder: Option<Arc<dyn Decoder>> => Source,

        /// C of svm, hinge and logistic; smaller regularises more, and auto tunes it in each training set (default: 1)
        #[arg(long, value_name = "C|auto")]
        cost: Option<Penalty>,

        /// Penalty of ridge; auto tunes it in each training set (default: 1, or auto with --regress)
        #[arg(long, value_name = "ALPHA|auto")]
        alpha: Option<Penalty>,

        /// Who finds the weights of svm, hinge, logistic, lda and ridge
        #[arg(long, value_enum)]
        solver: SolverKind = SolverKind::Auto,

        /// Use only the K most selective units, chosen in each training set
        #[arg(long, value_name = "K")]
        best_units: Option<usize>,

        /// Shrinkage of lda, above 0 and at most 1 (default: Ledoit-Wolf)
        #[arg(long, value_name = "GAMMA")]
        shrinkage: Option<f64>,

        /// Use the activity as it is, without z-scoring each unit
        #[arg(long)]
        no_z_score: bool,

        /// Train on condition means instead of trials
        #[arg(long)]
        train_on_means: bool,

        /// Cross-validation folds
        #[arg(long, value_name = "K")]
        folds: usize = 5,

        /// Which trials a fold tests
        #[arg(long, value_enum)]
        fold_order: FoldOrderKind = FoldOrderKind::Auto,

        /// Instead of folds, train on this fraction of the trials and test on the rest
        #[arg(long, value_name = "FRACTION")]
        train_fraction: Option<f64>,

        /// Another name for --train-fraction: the share trained on, not the share held out
        #[arg(long, value_name = "FRACTION")]
        hold_out: Option<f64>,

        /// Keep trials with the same value of VAR (a block, run or animal) in one fold
        #[arg(long, value_name = "VAR")]
        group: Option<String>,

        /// Repeat the split this often (default: 1, or 10 with --train-fraction)
        #[arg(long, value_name = "N")]
        repeats: Option<usize>,

        /// How separate sessions are joined into pseudo-trials
        #[arg(long, value_enum)]
        draw: Draw = Draw::Session,

        /// Training pseudo-trials per condition (default: as many as the fullest session has)
        #[arg(long, value_name = "N")]
        pseudo_trials: Option<usize>,

        /// Leave out sessions with fewer trials in some condition (default: the number of folds)
        #[arg(long, value_name = "N")]
        min_trials: Option<usize>,

        /// Null draws; 0 for none
        #[arg(long, value_name = "N")]
        nulls: usize = 100,

        /// How labels are dissociated from activity (default: the null that fits the design)
        #[arg(long, value_enum)]
        null: Option<NullKind>,
    }
}

impl DecoderOptions {
    /// The decoder that these options describe.
    ///
    /// # Errors
    /// If an option does not apply to that decoder.
    pub fn classifier(&self) -> Result<Arc<dyn Decoder>> {
        self.classifier_rules(&Rules::of(self, false)).map_err(Error::into_request)?;
        Ok(self.checked_classifier())
    }

    fn has_cost(&self) -> bool {
        matches!(self.decoder, DecoderKind::Svm | DecoderKind::Hinge | DecoderKind::Logistic)
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.exclusive(&["train_fraction", "hold_out", "group"])?;
        rules.exclusive(&["fold_order", "group"])?;
        rules.ignored_with("folds", "train_fraction")?;
        rules.ignored_with("folds", "hold_out")
    }

    /// The rules for a job that classifies.
    pub(super) fn classifier_rules(&self, rules: &Rules) -> Result<()> {
        let is_built_in = self.own_decoder.is_none();
        rules.only_for(
            &["cost", "alpha", "shrinkage", "solver"],
            "the built-in decoders",
            is_built_in,
        )?;
        rules.only_for(
            &["cost"],
            "‹decoder svm›, ‹decoder hinge› or ‹decoder logistic›",
            self.has_cost(),
        )?;
        rules.only_for(&["alpha"], "‹decoder ridge›", self.decoder == DecoderKind::Ridge)?;
        rules.only_for(&["shrinkage"], "‹decoder lda›", self.decoder == DecoderKind::Lda)
    }

    pub(super) fn checked_classifier(&self) -> Arc<dyn Decoder> {
        if let Some(decoder) = &self.own_decoder {
            return self.on_best_units(decoder.clone());
        }
        let settings = if self.has_cost() { Tuned::COSTS } else { Tuned::ALPHAS };
        match self.cost.or(self.alpha).unwrap_or(Penalty::Fixed(1.0)) {
            Penalty::Fixed(penalty) => self.built_in(penalty),
            Penalty::Auto => Arc::new(Tuned::over(settings, |penalty| self.built_in(penalty))),
        }
    }

    fn built_in(&self, penalty: f64) -> Arc<dyn Decoder> {
        let solver = match self.solver {
            SolverKind::Auto => Solver::Auto,
            SolverKind::Reference => Solver::Reference,
        };
        let lda = Lda::new().solver(solver);
        self.on_best_units(match self.decoder {
            DecoderKind::Svm => Arc::new(LinearSvm::new().solver(solver).cost(penalty)),
            DecoderKind::Hinge => {
                Arc::new(LinearSvm::new().solver(solver).cost(penalty).hinge(true))
            }
            DecoderKind::Logistic => Arc::new(Logistic::new().solver(solver).cost(penalty)),
            DecoderKind::Lda => Arc::new(self.shrinkage.map_or(lda, |gamma| lda.shrinkage(gamma))),
            DecoderKind::Ridge => Arc::new(Ridge::new().solver(solver).penalty(penalty)),
            DecoderKind::Centroid => Arc::new(NearestCentroid::new()),
            DecoderKind::Correlation => Arc::new(MaxCorrelation::new()),
            DecoderKind::Poisson => Arc::new(PoissonBayes::new()),
        })
    }

    fn on_best_units(&self, decoder: Arc<dyn Decoder>) -> Arc<dyn Decoder> {
        match self.best_units {
            Some(count) => Arc::new(BestUnits::new(count, decoder)),
            None => decoder,
        }
    }

    /// Passes on an analysis's notes, naming the option that tunes the penalty where one advises it.
    pub(crate) fn warn_of(&self, notes: &[Note], context: &Context) {
        let option = if self.decoder == DecoderKind::Ridge { "alpha" } else { "cost" };
        for note in notes {
            match note {
                Note::DefaultPenalty { .. } => {
                    context.warn(Message::from(note).and(&format!(", with ‹{option} auto›")))
                }
                _ => context.warn(note),
            }
        }
    }

    /// Tells a comparison of groups what the cross-validation needs of their trials.
    pub(crate) fn design(&self, comparison: GroupComparison) -> GroupComparison {
        let is_k_fold =
            self.train_fraction.is_none() && self.hold_out.is_none() && self.group.is_none();
        let needed = if is_k_fold { self.folds } else { 2 };
        let comparison = comparison
            .min_trials(self.min_trials.unwrap_or(0).max(needed))
            .null(super::null::named(self.null));
        match &self.group {
            Some(variable) => comparison.blocks(variable),
            None => comparison,
        }
    }

    pub(crate) fn train_on(&self) -> TrainOn {
        if self.train_on_means { TrainOn::ConditionMeans } else { TrainOn::Trials }
    }

    pub(crate) fn split(&self) -> Split {
        let split = match (self.train_fraction, self.hold_out, &self.group) {
            (Some(fraction), ..) => Split::train_fraction(fraction),
            (_, Some(fraction), _) => Split::hold_out(fraction),
            (_, _, Some(variable)) => Split::grouped(variable, self.folds),
            _ => Split::k_fold(self.folds),
        };
        let split = split.order(match self.fold_order {
            FoldOrderKind::Auto => FoldOrder::Automatic,
            FoldOrderKind::Random => FoldOrder::Random,
            FoldOrderKind::Contiguous => FoldOrder::Contiguous,
        });
        match self.repeats {
            Some(repeats) => split.repeats(repeats),
            None => split,
        }
    }

    pub(crate) fn joining(&self) -> PseudoTrials {
        let draw = if self.draw == Draw::Unit {
            PseudoTrials::per_unit()
        } else {
            PseudoTrials::per_session()
        };
        self.pseudo_trials.map_or(draw, |count| draw.count(count))
    }
}

/// Applies the split and the null of [`DecoderOptions`], and a job's effort and context, to any of the library's
/// decoding builders.
macro_rules! with_validation {
    ($builder:expr, $job:expr, $activity:expr, $effort:expr, $context:expr) => {{
        let options = &$job.decoding;
        let builder = $builder
            .regress_out(&$job.confounds.regress_out)
            .z_score(!options.no_z_score)
            .split(options.split())
            .pseudo_trials(options.joining())
            .min_trials(options.min_trials.unwrap_or(0))
            .nulls($effort.nulls(options.nulls))
            .null($crate::jobs::null::named(options.null))
            .seed($effort.seed)
            .sharding($context.sharding())
            .progress($context.progress());
        match &$activity.decision {
            Some(decision) => builder.decided(decision),
            None => builder,
        }
    }};
}
pub(crate) use with_validation;
