//! An error of the user's own type, on its way back to the user.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

/// Carries any error out of your implementation of a trait, through the analysis, and back to you.
/// Each crate's error converts from it, and gives it back by `user_error`.
///
/// ```
/// use neurogeom_stats::{Design, Permutation, Result, Statistic, UserError};
///
/// struct Parsed(&'static str);
///
/// impl Statistic for Parsed {
///     fn compute(&self, samples: &[&[f64]]) -> f64 {
///         self.try_compute(samples).unwrap_or(f64::NAN)
///     }
///
///     fn try_compute(&self, samples: &[&[f64]]) -> Result<f64> {
///         Ok(samples[0][0] * self.0.parse::<f64>().map_err(UserError::new)?)
///     }
/// }
///
/// let error = Permutation::new().run(&Design::sign_flip([1.0, 2.0])?, Parsed("two")).unwrap_err();
/// assert!(error.user_error::<std::num::ParseFloatError>().is_some());
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct UserError(Arc<dyn Error + Send + Sync>);

impl UserError {
    /// Wraps your error.
    pub fn new(error: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self(error.into().into())
    }

    /// Your error, if it is an `E`.
    pub fn downcast_ref<E: Error + 'static>(&self) -> Option<&E> {
        self.0.downcast_ref()
    }
}

/// Two are equal if one is a clone of the other.
impl PartialEq for UserError {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Display for UserError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Error for UserError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.source()
    }
}
