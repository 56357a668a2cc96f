//! The result of correlating two areas over time and lags.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::cluster::{Cluster, Grid};
use neurogeom_stats::{Tail, Tidy, ToTable};

use crate::engine::{Combine, Parts};
use crate::null::NullChoice;
use crate::numerics::mean_of_rows;
use crate::time::{Tested, TimeCourse, time_columns};
use crate::{Note, Result, Window};

const ALPHA: f64 = 0.05;

/// The result of [`LaggedCca::run`](super::LaggedCca::run). Its maps have a row for each time and a column for each
/// lag, one row after another.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LagReport {
    pub(super) times: Vec<Window>,
    pub(super) lags: Vec<f64>,
    pub(super) map: Tested,
    pub(super) lead: Option<Estimate>,
    pub(super) null_model: NullChoice,
    pub(super) notes: Vec<Note>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(LagReport {
    times: Vec<Window>,
    lags: Vec<f64>,
    map: Tested,
    lead: Option<Estimate>,
    null_model: NullChoice,
    notes: Vec<Note>,
});

#[cfg(feature = "serde")]
impl LagReport {
    fn is_whole(&self) -> bool {
        self.map.values.len() == self.times.len() * self.lags.len()
    }
}

impl LagReport {
    /// The source's bins.
    pub fn times(&self) -> &[Window] {
        &self.times
    }

    /// How much later the target's bin is, in seconds. At a positive lag the source leads.
    pub fn lags(&self) -> &[f64] {
        &self.lags
    }

    /// The map of first canonical correlations.
    pub fn correlations(&self) -> &[f64] {
        &self.map.values
    }

    /// The same less the null's mean, which is what chance gives.
    pub fn excess(&self) -> Vec<f64> {
        let chance =
            mean_of_rows(&self.map.draws()).unwrap_or_else(|_| vec![0.0; self.map.values.len()]);
        self.map.values.iter().zip(chance).map(|(value, chance)| value - chance).collect()
    }

    /// The map's clusters, with p corrected over times and lags.
    pub fn clusters(&self) -> &[Cluster] {
        self.map.clusters()
    }

    /// The mean correlation over time at each lag, with its null. Its bins are the lags.
    ///
    /// # Errors
    /// If a value is not finite, as only a damaged report has.
    pub fn by_lag(&self) -> Result<TimeCourse> {
        let over_time = |map: &[f64]| mean_of_rows(&map.chunks(self.lags.len()).collect_vec());
        let draws = self.map.draws().into_iter().map(over_time).try_collect()?;
        TimeCourse::tested(None, over_time(&self.map.values)?, draws, Tail::Upper)
    }

    /// The lag with the largest excess over the times that have a cluster with p ≤ 0.05, if there are any.
    pub fn lag(&self) -> Option<f64> {
        let excess = self.excess();
        let mut sums = vec![0.0; self.lags.len()];
        let significant =
            self.clusters().iter().filter(|cluster| cluster.p() <= ALPHA).flat_map(Cluster::points);
        // Only the times at which the areas interact say at which lag they do.
        for row in significant.map(|point| point / self.lags.len()).unique() {
            crate::numerics::axpy(
                &mut sums,
                1.0,
                &excess[row * self.lags.len()..][..self.lags.len()],
            );
        }
        let best = sums.iter().position_max_by(|a, b| a.total_cmp(b))?;
        (sums[best] > 0.0).then(|| self.lags[best])
    }

    /// The mean correlation at positive lags less that at negative ones, which is above 0 if the source leads. Its
    /// error comes from leaving out each tenth of the trials, or each group.
    pub fn lead(&self) -> Option<Estimate> {
        self.lead
    }

    /// Which null was used, and why.
    pub fn null_model(&self) -> &NullChoice {
        &self.null_model
    }

    /// What was left out, or should be known.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// Only shards can be combined.
impl Combine for LagReport {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let first = kind.first_shard(parts)?;
        let grid = Grid::new([first.times.len(), first.lags.len()]);
        Ok(Self {
            map: Tested::combined(&parts.iter().map(|part| &part.map).collect_vec(), kind, &grid)?,
            ..first.clone()
        })
    }
}

/// A row per `bin` of the source and `lag`: the `correlation`, its `excess` over chance, and the uncorrected `p`.
impl ToTable for LagReport {
    fn to_table(&self) -> Tidy {
        let points = 0..self.map.values.len();
        time_columns(Some(&self.times), points.clone().map(|point| point / self.lags.len()))
            .with("lag", points.map(|point| self.lags[point % self.lags.len()]))
            .with("correlation", self.correlations())
            .with("excess", self.excess())
            .with("p", self.map.p.as_deref().unwrap_or_default())
    }
}

impl fmt::Display for LagReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.lags.len();
        let [correlations, excess] = [self.map.values.clone(), self.excess()]
            .map(|map| mean_of_rows(&map.chunks(width).collect_vec()).unwrap_or_default());
        f.write_str("First canonical correlation, as a mean over time. At a positive lag the source leads.\n\n \
         lag (s)  correlation  above chance")?;
        for (lag, (correlation, excess)) in self.lags.iter().zip(correlations.iter().zip(excess)) {
            write!(f, "\n{lag:>8.3}  {correlation:>11.3}  {excess:>12.3}")?;
        }
        f.write_str("\n")?;
        for cluster in self.clusters().iter().filter(|cluster| cluster.p() <= ALPHA) {
            let Some((first, last)) =
                cluster.points().iter().map(|point| point / width).minmax().into_option()
            else {
                continue;
            };
            let (first, last) = (self.times[first], self.times[last]);
            write!(
                f,
                "\nThe areas vary together from the source's bin {first} to {last}, p = {:.4}.",
                cluster.p()
            )?;
        }
        match (self.lag(), self.lead) {
            (Some(lag), Some(lead)) => write!(
                f,
                "\nAt those times the strongest lag is {lag:.3} s, which has no test. Positive lags exceed negative \
                 ones by {lead}."
            )?,
            (None, _) if self.map.p.is_some() => {
                f.write_str("\nNo cluster of times and lags has p <= 0.05.")?
            }
            _ => {}
        }
        NullChoice::write(f, Some(&self.null_model))?;
        Note::write_all(f, &self.notes)
    }
}
