//! Decoders that compare a trial with each class's mean.

use super::Batch;
use super::basis::{Basis, ClassMeans};
use super::linear::{Rules, linear_decoder};
use crate::numerics::{axpy, dot, normalise};
use crate::{Error, Result};

/// Chooses the class whose mean is nearest in Euclidean distance.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, NearestCentroid, TrainingSet};
///
/// let training = TrainingSet::new(&[[0.0], [4.0], [10.0]], &[0, 1, 2])?;
/// assert_eq!(NearestCentroid::new().fit(&training)?.predict(&[[1.9], [7.1]])?, [0, 2]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct NearestCentroid;

impl NearestCentroid {
    /// The decoder; it has no options.
    pub fn new() -> Self {
        Self
    }

    fn fit_rules(&self, batch: &Batch<'_>) -> Result<Rules> {
        let basis = Basis::centred(batch);
        let coordinates = basis.coordinates(batch.activity);
        let mut rules = Rules::new(basis, batch);
        ClassMeans::for_each(batch, &coordinates, |_, fit| {
            let intercepts: Vec<f64> =
                fit.means.rows().map(|mean| -0.5 * dot(mean, mean)).collect();
            rules.push_per_class(&fit.means, &intercepts);
            Ok(())
        })?;
        Ok(rules)
    }
}

linear_decoder!(NearestCentroid);

/// Chooses the class whose mean has the highest Pearson correlation with the trial, across units
/// (Meyers, 2013). It needs at least two units.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, MaxCorrelation, TrainingSet};
///
/// let training = TrainingSet::new(&[[1.0, 2.0, 3.0], [30.0, 20.0, 10.0]], &[0, 1])?;
/// assert_eq!(MaxCorrelation::new().fit(&training)?.predict(&[[20.0, 21.0, 22.0]])?, [0]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct MaxCorrelation;

impl MaxCorrelation {
    /// The decoder; it has no options.
    pub fn new() -> Self {
        Self
    }

    fn fit_rules(&self, batch: &Batch<'_>) -> Result<Rules> {
        if batch.activity.ncols() < 2 {
            return Err(Error::InvalidData(
                "a correlation across units needs at least 2 units; use another decoder".into(),
            ));
        }
        let basis = Basis::centred(batch);
        let coordinates = basis.coordinates(batch.activity);
        let centre = basis.centre().to_vec();
        let mut rules = Rules::new(basis, batch);
        ClassMeans::for_each(batch, &coordinates, |_, fit| {
            // The trial's own mean and length are common to all classes, so the rule is linear.
            let mut templates = fit.means.clone();
            for template in templates.rows_mut() {
                axpy(template, 1.0, &centre);
                let mean = template.iter().sum::<f64>() / template.len() as f64;
                for value in template.iter_mut() {
                    *value -= mean;
                }
                normalise(template);
            }
            let intercepts: Vec<f64> = templates.rows().map(|row| dot(row, &centre)).collect();
            rules.push_per_class(&templates, &intercepts);
            Ok(())
        })?;
        Ok(rules)
    }
}

linear_decoder!(MaxCorrelation);
