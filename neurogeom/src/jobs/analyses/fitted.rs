//! `fit-decoder` and `predict`

use std::path::PathBuf;
use std::sync::Arc;

use neurogeom_core::decoding::{FittedDecoder, Regression};
use neurogeom_core::{Decoding, Population, Tidy, ToTable};

use crate::Result;
use crate::jobs::reports::PredictJobReport;
use crate::jobs::{
    Bins, Compute, Context, DecoderKind, DecoderOptions, Input, Job, Needs, OutputPath, Penalty,
    Rules, Seed,
};

options! {
    /// Fit a decoder to all trials, and save it for `predict`
    ///
    /// The activity is summed over the window. The decoder keeps its scaling, its classes and its units' ids. Its
    /// accuracy on these trials would mean nothing; `decode` gives that of held-out ones.
    #[command(after_help = "Example:\n  neurogeom fit-decoder day1/ --label choice --window 0,0.5 --out \
     choice.safetensors")]
    pub struct FitDecoderJob {
        /// The trial variable to decode
        #[arg(long, value_name = "VAR")]
        label: String,

        /// Save the decoder in this .safetensors file
        #[arg(long, value_name = "FILE")]
        out: Option<OutputPath>,

        /// Weight these variables' values equally within each class, so they cannot stand in for it
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        balance: Vec<String>,

        /// The label is a quantity: predict it by ridge regression
        #[arg(long)]
        regress: bool,

        /// The label is circular with this period, such as 360 for a direction
        #[arg(long, value_name = "P")]
        period: Option<f64>,

        /// The classifier, which must be linear
        #[arg(long, value_enum)]
        decoder: DecoderKind = DecoderKind::Svm,

        /// C of svm, hinge and logistic; smaller regularises more, and auto tunes it (default: 1)
        #[arg(long, value_name = "C|auto")]
        cost: Option<Penalty>,

        /// Penalty of ridge; auto tunes it (default: 1, or auto with --regress)
        #[arg(long, value_name = "ALPHA|auto")]
        alpha: Option<Penalty>,

        /// Shrinkage of lda, above 0 and at most 1 (default: Ledoit-Wolf)
        #[arg(long, value_name = "GAMMA")]
        shrinkage: Option<f64>,

        /// Use only the K most selective units
        #[arg(long, value_name = "K")]
        best_units: Option<usize>,

        /// Use the activity as it is, without z-scoring each unit
        #[arg(long)]
        no_z_score: bool,
    }
    groups {
        source: Input,
        random: Seed,
    }
}

impl FitDecoderJob {
    /// The job that fits a decoder of the trial variable `label`.
    pub fn of(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    fn classifier(&self) -> DecoderOptions {
        let Self { decoder, cost, alpha, shrinkage, best_units, .. } = *self;
        DecoderOptions { decoder, cost, alpha, shrinkage, best_units, ..DecoderOptions::default() }
    }

    fn fit(&self, population: &Population) -> Result<FittedDecoder> {
        let seed = self.random.seed;
        if !self.regress {
            let analysis = Decoding::of(&self.label)
                .decoder(self.classifier().checked_classifier())
                .balance(&self.balance);
            return Ok(analysis.z_score(!self.no_z_score).seed(seed).fit(population)?);
        }
        let mut analysis = Regression::of(&self.label).z_score(!self.no_z_score).seed(seed);
        if let Some(period) = self.period {
            analysis = analysis.period(period);
        }
        if let Some(Penalty::Fixed(alpha)) = self.alpha {
            analysis = analysis.penalty(alpha);
        }
        Ok(analysis.fit(population)?)
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["label"])?;
        rules.needs("period", "regress")?;
        let for_classes = ["decoder", "cost", "shrinkage", "best_units", "balance"];
        let case = "classes, and ‹regress› is ridge regression of a quantity";
        rules.only_for(
            &for_classes[usize::from(self.decoder == DecoderKind::Ridge)..],
            case,
            !self.regress,
        )?;
        if self.regress { Ok(()) } else { self.classifier().classifier_rules(rules) }
    }
}

impl Job for FitDecoderJob {
    const NAME: &'static str = "fit-decoder";
    const STEPS: &'static str = "fits";
}

impl Compute for FitDecoderJob {
    type Report = FittedDecoder;

    fn compute(&self, context: &Context) -> Result<FittedDecoder> {
        let decoder =
            self.fit(&self.source.time_course(&Needs::everything_in(&Bins::default()), context)?)?;
        context.warn_all(decoder.notes());
        if let Some(out) = &self.out {
            context.saved(decoder.save(out.path()));
        }
        Ok(decoder)
    }
}

options! {
    /// Apply a saved decoder to other trials
    ///
    /// Units are matched by their ids, in any order. If the trials have the label, the predictions are scored.
    #[command(after_help = "Example:\n  neurogeom predict choice.safetensors day2/ --window 0,0.5 --csv predicted.csv")]
    pub struct PredictJob {
        /// A decoder saved by `neurogeom fit-decoder`
        #[arg(value_name = "FILE")]
        model: PathBuf,

        /// A decoder in memory, in place of a file. It is no part of the job's description.
        #[arg(skip)]
        #[serde(skip)]
        fitted: Option<Arc<FittedDecoder>>,
    }
    groups {
        source: Input,
        random: Seed,
    }
}

impl PredictJob {
    /// The job for the decoder saved at `path`.
    pub fn of(path: impl Into<PathBuf>) -> Self {
        Self { model: path.into(), ..Self::default() }
    }

    /// The job for a decoder in memory.
    pub fn of_decoder(decoder: FittedDecoder) -> Self {
        Self { fitted: Some(Arc::new(decoder)), ..Self::default() }
    }
}

impl Job for PredictJob {
    const NAME: &'static str = "predict";
    const STEPS: &'static str = "trials";
}

impl Compute for PredictJob {
    type Report = PredictJobReport;

    fn compute(&self, context: &Context) -> Result<PredictJobReport> {
        let decoder = match &self.fitted {
            Some(decoder) => decoder.clone(),
            None => Arc::new(FittedDecoder::load(&self.model)?),
        };
        let population = self.source.time_course(
            &Needs { trial_variables: false, ..Needs::everything_in(&Bins::default()) },
            context,
        )?;
        context.warn_all(decoder.note_if_other_duration(&population).iter());
        let activity = decoder.matched(&population)?;
        let predicted = decoder.predict(&activity)?;
        let trials: Tidy =
            population.sessions().iter().map(|session| session.trials().to_table()).collect();
        let trials = neurogeom_core::Table::from(trials);
        let truth = trials.column(decoder.label()).unwrap_or_default();
        if let Some(classes) = decoder.classes() {
            let others = truth
                .iter()
                .filter(|value| !value.is_missing() && !classes.contains(value))
                .count();
            if others > 0 {
                context.warn(message!(
                    LeftOut,
                    "{others} trial(s) are of a class that the decoder never saw, \
                 and are not scored"
                ));
            }
        }
        Ok(PredictJobReport {
            label: decoder.label().into(),
            has_classes: decoder.classes().is_some(),
            agreement: decoder.agreement(&predicted, truth),
            scores: decoder.scores(&activity)?,
            trials,
            predicted,
        })
    }
}
