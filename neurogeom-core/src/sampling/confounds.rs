//! The linear effect of nuisance variables, fitted to some trials and removed from any.

use itertools::Itertools;

use crate::numerics::{axpy, dot, normalise, product};
use crate::{Conditions, Error, Matrix, Population, Result, Session};

/// The regression of any activity of one session on its confounds. It depends on the trials alone.
#[derive(Debug, Clone)]
pub(crate) struct Removal {
    /// Confounds × trials. Over the fitted trials the rows are centred and orthonormal.
    predictors: Matrix,
    /// The same, with 0 on the other trials.
    fitted: Matrix,
}

impl Removal {
    pub(crate) fn fit(session: &Session, variables: &[String], trials: &[usize]) -> Result<Self> {
        let mut is_fitted = vec![0.0; session.trial_count()];
        for &trial in trials {
            is_fitted[trial] = 1.0;
        }
        let masked = |values: &[f64]| {
            values.iter().zip(&is_fitted).map(|(value, mask)| value * mask).collect_vec()
        };
        let mut constant = is_fitted.clone();
        let level = dot(&constant, &constant).sqrt().recip();
        normalise(&mut constant);
        let mut basis = vec![(vec![level; is_fitted.len()], constant)];
        for variable in variables {
            for mut column in columns(session, variable)? {
                let size = dot(&column, &masked(&column));
                for (predictor, fitted) in &basis {
                    let amount = dot(&column, fitted);
                    axpy(&mut column, -amount, predictor);
                }
                let left = dot(&column, &masked(&column));
                // A confound that is constant here, or made of the others, has no effect of its own.
                if left > 1e-20 * size {
                    let predictor = column.iter().map(|value| value / left.sqrt()).collect_vec();
                    let fitted = masked(&predictor);
                    basis.push((predictor, fitted));
                }
            }
        }
        let distinct = is_fitted.iter().filter(|&&mask| mask > 0.0).count();
        if basis.len() >= distinct {
            return Err(Error::InvalidData(format!(
                "regressing out `{}` takes {} coefficients, which leaves nothing of {distinct} trials",
                variables.join("`, `"),
                basis.len()
            )));
        }
        // Each unit keeps its mean.
        basis[0].0.fill(0.0);
        let (predictors, fitted): (Vec<_>, Vec<_>) = basis.into_iter().unzip();
        let as_matrix =
            |rows: Vec<Vec<f64>>| Matrix::raw(rows.len(), is_fitted.len(), rows.concat());
        Ok(Self { predictors: as_matrix(predictors), fitted: as_matrix(fitted) })
    }

    /// The session's trials × units `activity`, less what the confounds predict.
    pub(crate) fn apply(&self, activity: &Matrix) -> Matrix {
        let coefficients = product(self.fitted.as_faer(), activity.as_faer());
        let mut left = activity.clone();
        for (predictor, weights) in self.predictors.rows().zip(coefficients.rows()) {
            for (row, &amount) in left.rows_mut().zip(predictor) {
                axpy(row, -amount, weights);
            }
        }
        left
    }
}

/// A number as it is, or an indicator for each value of a text.
fn columns(session: &Session, variable: &str) -> Result<Vec<Vec<f64>>> {
    let conditions = Conditions::new(&session.clone().into(), [variable])?;
    let numbers: Option<Vec<f64>> =
        session.trials().column(variable)?.iter().map(|value| value.as_number()).collect();
    let indicator =
        |level: usize| conditions.labels(0).iter().map(|&own| f64::from(own == level)).collect();
    match numbers {
        Some(numbers) if numbers.iter().all(|number| number.abs() < 1e100) => Ok(vec![numbers]),
        Some(_) => {
            Err(Error::InvalidData(format!("`{variable}` has values too large to regress out")))
        }
        None => Ok((1..conditions.count()).map(indicator).collect()),
    }
}

impl Population {
    /// The activity less the linear effect of these trial variables, fitted to all trials of each session and bin. Each
    /// unit keeps its mean, and each value of a text variable has an effect of its own.
    ///
    /// A decoder would then be below chance on a label that is tied to a confound; it should
    /// [fit them to its training trials](crate::Decoding::regress_out) instead.
    ///
    /// # Errors
    /// If a variable is unknown or has missing values, or there are no more trials than coefficients.
    pub fn regress_out(
        &self,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self> {
        let variables = variables.into_iter().map(Into::into).collect_vec();
        self.map_activity(|_, session| {
            let removal =
                Removal::fit(session, &variables, &(0..session.trial_count()).collect_vec())?;
            Ok(session.bins().iter().map(|bin| removal.apply(bin)).collect())
        })
    }
}

impl super::Sampling {
    /// A kept decoder is given activity alone, so it could not remove a confound from new trials.
    pub(crate) fn check_can_be_kept(&self) -> Result<()> {
        if self.confounds.is_empty() {
            return Ok(());
        }
        Err(crate::Error::InvalidData(
            "a decoder that is kept cannot regress variables out of new trials".into(),
        ))
    }
}
