//! A decoder with the preprocessing that every analysis puts in front of it.

use std::sync::Arc;

use neurogeom_linear::Labellings;

use super::{Batch, Decoder, LinearSvm, Predictions, TrainingSet};
use crate::error::{Error, check_size};
use crate::numerics::{Scaler, group_means};
use crate::{Matrix, Result};

/// What a decoder learns from. It is always tested on single trials.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum TrainOn {
    /// Single trials, weighted so that every condition counts equally.
    #[default]
    Trials,
    /// The mean of each condition's training trials.
    ConditionMeans,
}

#[derive(Debug, Clone)]
pub(crate) struct Readout {
    pub(crate) decoder: Arc<dyn Decoder>,
    pub(crate) z_score: bool,
    pub(crate) train_on: TrainOn,
}

impl Default for Readout {
    fn default() -> Self {
        Self::of(LinearSvm::new())
    }
}

/// Training rows, scaled and weighted, ready for any labelling of their conditions.
pub(crate) struct Prepared<'a> {
    decoder: &'a dyn Decoder,
    scaler: Option<Scaler>,
    activity: Matrix,
    weights: Vec<f64>,
    conditions: Vec<usize>,
}

pub(crate) struct LinearFit {
    pub(crate) weights: Matrix,
    pub(crate) intercepts: Vec<f64>,
    pub(crate) converged: bool,
}

impl Readout {
    pub(crate) fn of(decoder: impl Decoder + 'static) -> Self {
        Self { decoder: Arc::new(decoder), z_score: true, train_on: TrainOn::Trials }
    }

    /// Prepares the rows of `activity`, whose conditions are given.
    pub(crate) fn prepare(&self, activity: Matrix, conditions: &[usize]) -> Prepared<'_> {
        let z_score = self.z_score && !self.decoder.needs_raw_activity();
        let scaler = z_score.then(|| Scaler::fit(&activity));
        let mut activity = match &scaler {
            Some(scaler) => scaler.apply(activity),
            None => activity,
        };
        let mut sizes = vec![0_usize; conditions.iter().max().map_or(0, |last| last + 1)];
        for &condition in conditions.iter() {
            sizes[condition] += 1;
        }
        let present: Vec<usize> =
            (0..sizes.len()).filter(|&condition| sizes[condition] > 0).collect();
        let (weights, conditions) = if self.train_on == TrainOn::ConditionMeans {
            activity = group_means(&activity, conditions, sizes.len()).select_rows(&present);
            (vec![1.0; present.len()], present)
        } else {
            let share = conditions.len() as f64 / present.len() as f64;
            (conditions.iter().map(|&c| share / sizes[c] as f64).collect(), conditions.to_vec())
        };
        let decoder = &*self.decoder;
        Prepared { decoder, scaler, activity, weights, conditions }
    }
}

impl Prepared<'_> {
    /// Drops the weights. Decoders balance classes themselves, so where each class is one condition
    /// the weights add nothing, and without them any relabelling of the rows is as good as another.
    pub(crate) fn unweighted(mut self) -> Self {
        self.weights.fill(1.0);
        self
    }

    /// The weights of a linear decoder for one labelling: a row per class, or for two classes one row
    /// that points to the second.
    pub(crate) fn linear_weights(&self, class_of: impl Fn(usize) -> usize) -> Result<Matrix> {
        Ok(self.linear_fit(class_of)?.weights)
    }

    /// Those weights, with their intercepts.
    pub(crate) fn linear_fit(&self, class_of: impl Fn(usize) -> usize) -> Result<LinearFit> {
        let labels: Vec<usize> =
            self.conditions.iter().map(|&condition| class_of(condition)).collect();
        let training = TrainingSet::new(&self.activity, &labels)?.with_weights(&self.weights)?;
        let fitted = self.decoder.fit(&training)?;
        let (Some(weights), Some(intercepts)) = (fitted.weights(), fitted.intercepts()) else {
            return Err(Error::InvalidData(
                "the decoder is not linear, so it has no weights".into(),
            ));
        };
        check_size("the decoder's weights, one per unit", self.activity.ncols(), weights.ncols())?;
        let classes = weights.nrows().max(2);
        check_size("classes of the decoder's weights", training.class_count(), classes)?;
        let converged = fitted.converged();
        if weights.nrows() == 2 {
            let difference = Matrix::build(1, weights.ncols(), |_, unit| {
                weights[(1, unit)] - weights[(0, unit)]
            });
            return Ok(LinearFit {
                weights: difference,
                intercepts: vec![intercepts[1] - intercepts[0]],
                converged,
            });
        }
        Ok(LinearFit { weights: weights.clone(), intercepts: intercepts.to_vec(), converged })
    }

    /// The scaling, and the rows after it.
    pub(crate) fn into_scaled(self) -> (Option<Scaler>, Matrix) {
        (self.scaler, self.activity)
    }

    /// Scales test rows with the training rows' statistics.
    pub(crate) fn scale(&self, test: Matrix) -> Matrix {
        match &self.scaler {
            Some(scaler) => scaler.apply(test),
            None => test,
        }
    }

    /// Fits `count` labellings, given as `class_of(labelling, condition)`, and classifies the
    /// scaled `test` rows with each.
    pub(crate) fn predict(
        &self,
        count: usize,
        classes: usize,
        class_of: impl Fn(usize, usize) -> usize,
        test: &Matrix,
    ) -> Result<Predictions> {
        let labels =
            itertools::iproduct!(0..count, &self.conditions).map(|(fit, &c)| class_of(fit, c));
        self.predict_rows(&Labellings::new(self.conditions.len(), classes, labels.collect())?, test)
    }

    /// As [`predict`](Self::predict), with a label for every row.
    pub(crate) fn predict_rows(
        &self,
        labellings: &Labellings,
        test: &Matrix,
    ) -> Result<Predictions> {
        let batch = Batch::new(&self.activity, &self.weights, labellings);
        let predictions = self.decoder.predict_each(&batch, test)?;
        predictions.check(labellings, test.nrows())?;
        Ok(predictions)
    }
}

/// Gives a builder with a `readout` field its decoder options.
macro_rules! readout_options {
    () => {
        /// Sets the decoder. The default is [`LinearSvm`](crate::decoder::LinearSvm) with C = 1.
        #[must_use]
        pub fn decoder(mut self, decoder: impl $crate::decoder::Decoder + 'static) -> Self {
            self.readout.decoder = std::sync::Arc::new(decoder);
            self
        }

        /// Sets whether each unit is z-scored (the default). A decoder's z-scores use the mean and
        /// spread of its training trials only.
        #[must_use]
        pub fn z_score(mut self, z_score: bool) -> Self {
            self.readout.z_score = z_score;
            self
        }

        /// Sets whether decoders learn from trials (the default) or from condition means.
        #[must_use]
        pub fn train_on(mut self, train_on: $crate::decoder::TrainOn) -> Self {
            self.readout.train_on = train_on;
            self
        }
    };
}
pub(crate) use readout_options;
