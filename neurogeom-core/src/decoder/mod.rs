//! Classifiers that read a variable out of population activity.
//!
//! | Decoder | Rule |
//! | --- | --- |
//! | [`LinearSvm`] | support vector machine, squared hinge (the default everywhere) or hinge |
//! | [`Logistic`] | logistic or softmax regression |
//! | [`Lda`] | linear discriminant with a shrunk covariance |
//! | [`Ridge`] | least squares on ±1 targets; the fastest under label shuffles |
//! | [`NearestCentroid`] | nearest class mean |
//! | [`MaxCorrelation`] | most correlated class mean |
//! | [`PoissonBayes`] | the class under which independent Poisson counts are likeliest |
//!
//! [`Tuned`] chooses among decoders, and [`BestUnits`] among units, inside each training set.
//!
//! All take two or more classes, and treat the classes as equally likely however many trials each
//! has, so imbalance is never a way to score. Implement [`Decoder`] to use your own.

mod batch;
mod best_units;
mod classifier;
mod fitter;
mod linear;
mod poisson;
mod readout;
mod training;
mod tuned;

use std::fmt;

pub use batch::{Batch, Predictions};
pub use best_units::BestUnits;
pub use classifier::Classifier;
pub use linear::{Lda, LinearSvm, Logistic, MaxCorrelation, NearestCentroid, Ridge};
pub use neurogeom_linear::Solver;
pub use poisson::PoissonBayes;
pub use readout::TrainOn;
pub use training::TrainingSet;
pub use tuned::Tuned;

pub(crate) use fitter::Fitter;
pub(crate) use readout::{Prepared, Readout, readout_options};

use crate::{Matrix, Result};

/// A way to learn a [`Classifier`] from labelled trials.
///
/// A closure with the signature of [`fit`](Self::fit) is a decoder too.
///
/// ```
/// use neurogeom_core::decoder::{Classifier, Decoder, TrainingSet};
///
/// struct NearestNeighbour;
///
/// impl Decoder for NearestNeighbour {
///     fn fit(&self, training: &TrainingSet<'_>) -> neurogeom_core::Result<Classifier> {
///         let (known, labels) = (training.activity().clone(), training.labels().to_vec());
///         Ok(Classifier::from_fn(training, move |trial| {
///             let distance = |row: usize| -> f64 {
///                 known.row(row).iter().zip(trial).map(|(a, b)| (a - b).powi(2)).sum()
///             };
///             let rows = 0..labels.len();
///             rows.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).map_or(0, |row| labels[row])
///         }))
///     }
/// }
///
/// let training = TrainingSet::new(&[[0.0], [1.0], [2.0]], &[0, 1, 0])?;
/// assert_eq!(NearestNeighbour.fit(&training)?.predict(&[[0.9], [3.0]])?, [1, 0]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
pub trait Decoder: Send + Sync {
    /// Learns from `training`.
    ///
    /// # Errors
    /// If an option is out of range or the fit breaks down numerically.
    fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier>;

    /// Fits every labelling of the same trials, and classifies the rows of `test` with each.
    ///
    /// Analyses call this. The provided method calls [`fit`](Self::fit) in a loop; override it only
    /// to share work between the fits.
    ///
    /// # Errors
    /// Those of [`fit`](Self::fit) and [`Classifier::predict`].
    fn predict_each(&self, batch: &Batch<'_>, test: &Matrix) -> Result<Predictions> {
        let mut predictions = Predictions::new();
        for training in batch.training_sets() {
            let classifier = self.fit(&training)?;
            predictions.push(&classifier.predict(test)?, classifier.converged());
            if batch.is_single() {
                predictions.decisions = classifier.decision_values(test)?.unwrap_or_default();
            }
        }
        Ok(predictions)
    }

    /// Whether it must see the activity as recorded, so that analyses do not z-score it. By default not.
    fn needs_raw_activity(&self) -> bool {
        false
    }

    /// Whether it has a penalty that nobody chose, so that analyses say when tuning is likely to pay. By
    /// default not.
    fn has_default_penalty(&self) -> bool {
        false
    }

    /// The method of `neurogeom-linear` that makes its fits, if one does. [`Tuned`] then fits its settings together.
    fn linear_method(&self) -> Option<neurogeom_linear::Method> {
        None
    }
}

impl<F: Fn(&TrainingSet<'_>) -> Result<Classifier> + Send + Sync> Decoder for F {
    fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier> {
        self(training)
    }
}

impl fmt::Debug for dyn Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Decoder")
    }
}
