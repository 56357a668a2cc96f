//! A score averaged over a period, with its null.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::{Digits, NullDistribution, Tail, Tidy, ToTable};

use super::TimeCourse;
use crate::{Error, Result};

impl TimeCourse {
    /// The bins of all clusters with p ≤ `alpha`, in order.
    pub fn significant_period(&self, alpha: f64) -> Vec<usize> {
        self.significant_bins(alpha).sorted().collect()
    }

    /// The mean score over `bins`, against each null draw's mean over them. For a [difference](Self::minus) of
    /// two courses this is the mean change of Stroud et al. (2025, Fig. 3c, d).
    ///
    /// The test holds only if the bins were chosen without this course: fixed beforehand, or from other data,
    /// as the paper takes them from its recordings. Over a course's own
    /// [significant period](Self::significant_period), the mean describes the effect and the clusters' p tests it.
    ///
    /// # Errors
    /// If there are no bins, or the course lacks one of them.
    pub fn mean_over(&self, bins: impl IntoIterator<Item = usize>) -> Result<PeriodMean> {
        let count = self.values().len();
        let mut chosen = Vec::new();
        for bin in bins {
            if bin >= count {
                return Err(Error::option("a bin of the period", bin, format!("below {count}")));
            }
            chosen.push(bin);
        }
        crate::error::check_at_least("the number of bins in the period", chosen.len(), 1)?;
        let mean = |course: &[f64]| {
            chosen.iter().map(|&bin| course[bin]).sum::<f64>() / chosen.len() as f64
        };
        let value = mean(self.values());
        let null = self
            .null_maps()
            .map(|maps| NullDistribution::new(maps.nulls().rows().map(mean).collect()));
        let null = null.transpose()?;
        let p = null.as_ref().map(|null| null.p_value(value, Tail::Both)).transpose()?;
        Ok(PeriodMean { value, p, null })
    }
}

/// The result of [`TimeCourse::mean_over`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PeriodMean {
    value: f64,
    p: Option<f64>,
    null: Option<NullDistribution>,
}

impl PeriodMean {
    /// The mean score.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Its two-tailed p, if the course has nulls.
    pub fn p(&self) -> Option<f64> {
        self.p
    }

    /// The mean of each null draw.
    pub fn null(&self) -> Option<&NullDistribution> {
        self.null.as_ref()
    }
}

impl fmt::Display for PeriodMean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:+.3}", Digits::of(self.value))?;
        self.p.map_or(Ok(()), |p| write!(f, " (p = {p:.3})"))
    }
}

/// One row: `mean` and `p`.
impl ToTable for PeriodMean {
    fn to_table(&self) -> Tidy {
        Tidy::new().with_all("mean", self.value).with_all("p", self.p)
    }
}
