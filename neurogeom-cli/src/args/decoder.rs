//! The decoder and how it is cross-validated.

use anyhow::{Result, bail};
use neurogeom_core::decoder::{
    Decoder, Lda, LinearSvm, Logistic, MaxCorrelation, NearestCentroid, Ridge,
};
use neurogeom_core::{PseudoTrials, Split};

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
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
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Draw {
    /// Whole trials of each session, keeping noise correlations
    Session,
    /// Each unit independently
    Unit,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Null {
    /// Shuffle whole trials against their labels
    Shuffle,
    /// Shuffle each unit by itself, as Bernardi et al. do
    UnitShuffle,
    /// Rotate trials against their labels, which keeps slow drift
    Shift,
}

#[derive(Debug, clap::Args, serde::Serialize)]
#[command(next_help_heading = "Decoding")]
pub(crate) struct DecoderArgs {
    /// The classifier
    #[arg(long, value_enum, default_value_t = Kind::Svm)]
    decoder: Kind,

    /// C of svm, hinge and logistic; smaller regularises more [default: 1]
    #[arg(long, value_name = "C")]
    cost: Option<f64>,

    /// Penalty of ridge [default: 1]
    #[arg(long)]
    alpha: Option<f64>,

    /// Shrinkage of lda, above 0 and at most 1 [default: Ledoit-Wolf]
    #[arg(long, value_name = "GAMMA")]
    shrinkage: Option<f64>,

    /// Use the activity as it is, without z-scoring each unit
    #[arg(long)]
    pub(crate) no_z_score: bool,

    /// Train on condition means instead of trials
    #[arg(long)]
    pub(crate) train_on_means: bool,

    /// Cross-validation folds
    #[arg(long, value_name = "K", default_value_t = 5)]
    folds: usize,

    /// Instead of folds, train on this fraction of the trials and test on the rest
    #[arg(long, value_name = "FRACTION", conflicts_with_all = ["folds", "group"])]
    hold_out: Option<f64>,

    /// Keep trials with the same value of VAR (a block or run) in one fold
    #[arg(long, value_name = "VAR")]
    group: Option<String>,

    /// Repeat the split this often [default: 1, or 10 with --hold-out]
    #[arg(long, value_name = "N")]
    repeats: Option<usize>,

    /// How separate sessions are joined into pseudo-trials
    #[arg(long, value_enum, default_value_t = Draw::Session)]
    draw: Draw,

    /// Training pseudo-trials per condition [default: as many as the fullest session has]
    #[arg(long, value_name = "N")]
    pseudo_trials: Option<usize>,

    /// Leave out sessions with fewer trials in some condition [default: the number of folds]
    #[arg(long, value_name = "N")]
    pub(crate) min_trials: Option<usize>,

    /// Null draws; 0 for none
    #[arg(long, value_name = "N", default_value_t = 100)]
    pub(crate) nulls: usize,

    /// How labels are dissociated from activity [default: shuffle, or shift with --group]
    #[arg(long, value_enum)]
    null: Option<Null>,
}

impl DecoderArgs {
    pub(crate) fn decoder(&self) -> Result<Box<dyn Decoder>> {
        let kind = self.decoder;
        for (option, value, decoders, applies) in [
            (
                "--cost",
                self.cost,
                "svm, hinge or logistic",
                matches!(kind, Kind::Svm | Kind::Hinge | Kind::Logistic),
            ),
            ("--alpha", self.alpha, "ridge", kind == Kind::Ridge),
            ("--shrinkage", self.shrinkage, "lda", kind == Kind::Lda),
        ] {
            if value.is_some() && !applies {
                bail!("{option} applies only to --decoder {decoders}");
            }
        }
        let cost = self.cost.unwrap_or(1.0);
        Ok(match kind {
            Kind::Svm => Box::new(LinearSvm::new().cost(cost)),
            Kind::Hinge => Box::new(LinearSvm::new().cost(cost).hinge(true)),
            Kind::Logistic => Box::new(Logistic::new().cost(cost)),
            Kind::Lda => {
                Box::new(self.shrinkage.map_or(Lda::new(), |gamma| Lda::new().shrinkage(gamma)))
            }
            Kind::Ridge => Box::new(Ridge::new().penalty(self.alpha.unwrap_or(1.0))),
            Kind::Centroid => Box::new(NearestCentroid::new()),
            Kind::Correlation => Box::new(MaxCorrelation::new()),
        })
    }

    pub(crate) fn split(&self) -> Split {
        let split = match (self.hold_out, &self.group) {
            (Some(fraction), _) => Split::hold_out(fraction),
            (None, Some(variable)) => Split::grouped(variable, self.folds),
            (None, None) => Split::k_fold(self.folds),
        };
        self.repeats.into_iter().fold(split, Split::repeats)
    }

    pub(crate) fn pseudo_trials(&self) -> PseudoTrials {
        let draw = if self.draw == Draw::Unit {
            PseudoTrials::per_unit()
        } else {
            PseudoTrials::per_session()
        };
        self.pseudo_trials.into_iter().fold(draw, PseudoTrials::count)
    }

    pub(crate) fn warn_of_nulls(&self, warnings: &mut crate::output::Warnings) {
        if self.group.is_some() && self.null.is_none() && self.nulls > 0 {
            warnings.add("with --group the null is the circular shift; pass --null shuffle if trials are exchangeable");
        }
        if (1..19).contains(&self.nulls) {
            warnings.add("with fewer than 19 nulls, no p-value can reach 0.05");
        }
    }

    /// The null model, unless it is the analysis's own default.
    pub(crate) fn null(&self) -> Option<Null> {
        self.null.or(self.group.as_ref().map(|_| Null::Shift))
    }
}

/// Applies `DecoderArgs` to any of the library's decoding builders. Shuffles stay within `strata`.
macro_rules! configure {
    ($builder:expr, $args:expr, $strata:expr) => {{
        use neurogeom_core::decoder::TrainOn;
        use neurogeom_core::null::{CircularShift, LabelShuffle};
        use $crate::args::Null;

        let args: &$crate::args::DecoderArgs = $args;
        let builder = $builder
            .decoder(args.decoder()?)
            .z_score(!args.no_z_score)
            .train_on(if args.train_on_means { TrainOn::ConditionMeans } else { TrainOn::Trials })
            .split(args.split())
            .pseudo_trials(args.pseudo_trials())
            .min_trials(args.min_trials.unwrap_or(0))
            .nulls(args.nulls);
        let strata: &[String] = $strata;
        let shuffle = strata.iter().fold(LabelShuffle::new(), LabelShuffle::within);
        match args.null() {
            None => builder,
            Some(Null::Shuffle) => builder.label_null(shuffle),
            Some(Null::UnitShuffle) => builder.label_null(shuffle.per_unit(true)),
            Some(Null::Shift) => builder.label_null(CircularShift::new()),
        }
    }};
}
pub(crate) use configure;
