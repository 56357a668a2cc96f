//! Classifiers that compare a trial with each class's mean.

use super::class_means::ClassMeans;
use crate::numerics::{axpy, dot, normalise};
use crate::route::Route;
use crate::stack::Stack;
use crate::{Error, Labellings, Result, Trials};

pub(crate) fn centroid(
    routes: &[Route],
    trials: &Trials<'_>,
    labellings: &Labellings,
) -> Result<Stack> {
    let mut stack = Stack::new(labellings, trials.units());
    ClassMeans::for_each(routes, &trials.centred(), trials.weights(), labellings, |_, fit| {
        let intercepts: Vec<f64> = fit.means.rows().map(|mean| -0.5 * dot(mean, mean)).collect();
        stack.push_per_class(&fit.means, &intercepts);
        Ok(())
    })?;
    Ok(stack)
}

/// The trial's own mean and length are common to all classes, so the rule is linear.
pub(crate) fn correlation(
    routes: &[Route],
    trials: &Trials<'_>,
    labellings: &Labellings,
) -> Result<Stack> {
    if trials.units() < 2 {
        return Err(Error::InvalidData(
            "a correlation across units needs at least 2 units; use another decoder".into(),
        ));
    }
    let centre = trials.centre();
    let mut stack = Stack::new(labellings, trials.units());
    ClassMeans::for_each(routes, &trials.centred(), trials.weights(), labellings, |_, fit| {
        let mut templates = fit.means.clone();
        for class in 0..templates.nrows() {
            let template = templates.row_mut(class);
            axpy(template, 1.0, centre);
            let mean = template.iter().sum::<f64>() / template.len() as f64;
            for value in template.iter_mut() {
                *value -= mean;
            }
            normalise(template);
        }
        let intercepts: Vec<f64> = templates.rows().map(|row| dot(row, centre)).collect();
        stack.push_per_class(&templates, &intercepts);
        Ok(())
    })?;
    Ok(stack)
}
