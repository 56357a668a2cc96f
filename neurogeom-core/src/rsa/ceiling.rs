//! The best score that any model could reach.

use std::fmt;

use itertools::Itertools;

use super::inference::aligned;
use super::{Rdm, RdmComparison};
use crate::error::{Result, check_at_least};
use crate::numerics::axpy;

/// Bounds on the mean score that the true model would reach, given how much subjects differ.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct NoiseCeiling {
    lower: f64,
    upper: f64,
}

impl NoiseCeiling {
    /// The subjects' mean score against the average of the others.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// Their mean score against the average of all.
    pub fn upper(&self) -> f64 {
        self.upper
    }
}

impl fmt::Display for NoiseCeiling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.4} to {:.4}", self.lower, self.upper)
    }
}

/// The noise ceiling of an RDM per subject (Nili et al., 2014). Subjects are averaged after
/// [normalising](RdmComparison::normalize) each in the comparison's own way.
///
/// ```
/// use neurogeom_core::rsa::{Comparison, Rsa, noise_ceiling};
/// use neurogeom_core::{Result, synthetic::Synthetic};
///
/// let rdm = |seed| Rsa::by(["a", "b", "c"]).run(&Synthetic::cube().seed(seed).generate()?);
/// let subjects = (0..5).map(rdm).collect::<Result<Vec<_>>>()?;
/// let ceiling = noise_ceiling(&subjects, Comparison::Pearson)?;
/// assert!(ceiling.lower() < ceiling.upper() && ceiling.upper() < 1.0);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
///
/// # Errors
/// If there are fewer than 2 subjects, their conditions differ, or the comparison fails.
pub fn noise_ceiling(subjects: &[Rdm], comparison: impl RdmComparison) -> Result<NoiseCeiling> {
    check_at_least("the number of subjects", subjects.len(), 2)?;
    let values = aligned(subjects)?;
    let normalised: Vec<Vec<f64>> =
        values.iter().map(|values| comparison.normalize(values)).try_collect()?;
    let mean_score = |leave_out: bool| {
        let scores = values.iter().enumerate().map(|(subject, own)| {
            let mut pool = vec![0.0; own.len()];
            let members =
                normalised.iter().enumerate().filter(|(other, _)| !leave_out || *other != subject);
            for (_, member) in members {
                axpy(&mut pool, 1.0, member);
            }
            for sum in pool.iter_mut() {
                *sum /= (values.len() - usize::from(leave_out)) as f64;
            }
            comparison.compare(own, &pool)
        });
        scores.sum::<Result<f64>>().map(|sum| sum / values.len() as f64)
    };
    Ok(NoiseCeiling { lower: mean_score(true)?, upper: mean_score(false)? })
}

/// One row: `lower` and `upper`.
impl crate::ToTable for NoiseCeiling {
    fn to_table(&self) -> crate::Tidy {
        crate::Tidy::new().with_all("lower", self.lower).with_all("upper", self.upper)
    }
}
