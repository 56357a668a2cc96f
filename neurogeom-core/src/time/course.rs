//! A score in each time bin, tested against its nulls.

use std::fmt;

use neurogeom_stats::cluster::{Cluster, ClusterResult, ClusterTest, Grid, NullMaps};
use neurogeom_stats::{
    Digits, IntoObservations, NullDistribution, Observations, Tail, Tidy, ToTable,
};

use crate::Window;
use crate::engine::{Combine, Parts};
use crate::error::{Error, Result};

/// A map of scores with its pointwise and cluster tests, if there are nulls.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct Tested {
    pub(crate) values: Vec<f64>,
    pub(crate) p: Option<Vec<f64>>,
    pub(crate) clusters: Option<ClusterResult>,
    #[cfg_attr(feature = "serde", serde(default))]
    maps: Option<NullMaps>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(Tested {
    values: Vec<f64>,
    p: Option<Vec<f64>>,
    clusters: Option<ClusterResult>,
    #[serde(default)]
    maps: Option<NullMaps>,
});

#[cfg(feature = "serde")]
impl Tested {
    fn is_whole(&self) -> bool {
        let points = self.values.len();
        points > 0
            && self.p.as_ref().is_none_or(|p| p.len() == points)
            && self.clusters.as_ref().is_none_or(|clusters| clusters.p().len() == points)
            && self.maps.as_ref().is_none_or(|maps| maps.observed().len() == points)
    }
}

impl Tested {
    /// `nulls` has a map per draw.
    pub(crate) fn new(
        values: Vec<f64>,
        nulls: Vec<Vec<f64>>,
        tail: Tail,
        grid: &Grid,
    ) -> Result<Self> {
        if nulls.is_empty() {
            return Ok(Self { values, p: None, clusters: None, maps: None });
        }
        Self::from_maps(NullMaps::new(&values, nulls)?, tail, grid)
    }

    pub(crate) fn combined(parts: &[&Self], kind: Parts, grid: &Grid) -> Result<Self> {
        let values = kind.scores(&parts.iter().map(|part| &part.values).collect::<Vec<_>>())?;
        let each: Vec<Vec<&[f64]>> = parts.iter().map(|part| part.draws()).collect();
        match parts.iter().find_map(|part| part.clusters.as_ref()) {
            Some(tested) => {
                Self::from_maps(NullMaps::new(&values, kind.draws(&each)?)?, tested.tail(), grid)
            }
            None => Self::new(values, Vec::new(), Tail::Upper, grid),
        }
    }

    fn from_maps(maps: NullMaps, tail: Tail, grid: &Grid) -> Result<Self> {
        let p = maps
            .observed()
            .iter()
            .enumerate()
            .map(|(at, &value)| null_at(&maps, at)?.p_value(value, tail));
        Ok(Self {
            values: maps.observed().to_vec(),
            p: Some(p.collect::<Result<_, _>>()?),
            clusters: Some(ClusterTest::new().tail(tail).run_on_maps(&maps, grid)?),
            maps: Some(maps),
        })
    }

    /// Each null draw's map.
    pub(crate) fn draws(&self) -> Vec<&[f64]> {
        self.maps.iter().flat_map(|maps| maps.nulls().rows()).collect()
    }

    pub(crate) fn clusters(&self) -> &[Cluster] {
        self.clusters.as_ref().map_or(&[], ClusterResult::clusters)
    }
}

fn null_at(maps: &NullMaps, point: usize) -> neurogeom_stats::Result<NullDistribution> {
    NullDistribution::new(maps.nulls().rows().map(|draw| draw[point]).collect())
}

/// A score in each time bin, with p-values and clusters if nulls were drawn.
///
/// Clusters are runs of bins whose z-score against the null has p < 0.05, measured by their summed
/// z-scores; see [`NullMaps`]. For other thresholds or TFCE, pass [`null_maps`](Self::null_maps) to a
/// [`ClusterTest`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TimeCourse {
    times: Option<Vec<Window>>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    tested: Tested,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(TimeCourse {
    times: Option<Vec<Window>>,
    #[serde(flatten)]
    tested: Tested,
});

#[cfg(feature = "serde")]
impl TimeCourse {
    fn is_whole(&self) -> bool {
        self.times().is_none_or(|times| times.len() == self.values().len())
    }
}

impl TimeCourse {
    pub(crate) fn new(
        times: Option<&[Window]>,
        values: Vec<f64>,
        nulls: Vec<Vec<f64>>,
    ) -> Result<Self> {
        Self::tested(times, values, nulls, Tail::Upper)
    }

    /// A score in each bin, tested against the course of each null draw. There may be no draws.
    ///
    /// # Errors
    /// If there are no bins, the times or a draw have another number of them, or a value is not finite.
    pub fn tested(
        times: Option<&[Window]>,
        values: Vec<f64>,
        draws: Vec<Vec<f64>>,
        tail: Tail,
    ) -> Result<Self> {
        let bins = values.len();
        crate::error::check_at_least("the number of bins", bins, 1)?;
        crate::error::check_size("times, one per bin", bins, times.map_or(bins, <[Window]>::len))?;
        if let Some(value) = values.iter().find(|value| !value.is_finite()) {
            return Err(Error::option("a score", value, "finite"));
        }
        let tested = Tested::new(values, draws, tail, &Grid::line(bins))?;
        Ok(Self { times: times.map(<[Window]>::to_vec), tested })
    }

    /// The mean of the courses of random subsets of one population, as [`Parts::OwnDraws`] describes.
    ///
    /// # Errors
    /// If there are no courses, or they differ in their bins.
    pub fn pooled<'a>(courses: impl IntoIterator<Item = &'a Self>) -> Result<Self> {
        Self::combined(&courses.into_iter().collect::<Vec<_>>(), Parts::OwnDraws)
    }

    /// The number of null draws.
    pub(crate) fn null_count(&self) -> usize {
        self.null_maps().map_or(0, |maps| maps.nulls().count())
    }

    /// The span of each bin, if known.
    pub fn times(&self) -> Option<&[Window]> {
        self.times.as_deref()
    }

    /// The score in each bin.
    pub fn values(&self) -> &[f64] {
        &self.tested.values
    }

    /// The uncorrected p-value in each bin.
    pub fn p(&self) -> Option<&[f64]> {
        self.tested.p.as_deref()
    }

    /// The null distribution of one bin, if there are nulls and such a bin.
    pub fn null(&self, bin: usize) -> Option<NullDistribution> {
        null_at(self.null_maps().filter(|_| bin < self.values().len())?, bin).ok()
    }

    /// The course with each null draw's course.
    pub fn null_maps(&self) -> Option<&NullMaps> {
        self.tested.maps.as_ref()
    }

    /// All clusters, with p corrected over time. Their points are bins.
    pub fn clusters(&self) -> &[Cluster] {
        self.tested.clusters()
    }

    /// The first bin of any cluster with p ≤ `alpha`.
    ///
    /// The test vouches for the cluster, not for its first bin: more trials give an earlier onset.
    /// To compare populations of different size, prefer [`half_rise`](Self::half_rise).
    pub fn onset(&self, alpha: f64) -> Option<usize> {
        self.significant_bins(alpha).min()
    }

    /// The bin from which the score stays at least halfway between the null's mean and its peak,
    /// up to that peak. The peak is the largest departure within clusters with p ≤ `alpha`.
    pub fn half_rise(&self, alpha: f64) -> Option<usize> {
        let departure =
            |bin: usize| self.values()[bin] - self.null(bin).map_or(0.0, |null| null.mean());
        let peak = self
            .significant_bins(alpha)
            .max_by(|&a, &b| departure(a).abs().total_cmp(&departure(b).abs()))?;
        let height = departure(peak);
        (0..=peak).rev().take_while(|&bin| departure(bin) / height >= 0.5).last()
    }

    pub(super) fn significant_bins(&self, alpha: f64) -> impl Iterator<Item = usize> {
        self.clusters()
            .iter()
            .filter(move |cluster| cluster.p() <= alpha)
            .flat_map(Cluster::points)
            .copied()
    }

    /// This course minus another, such as late minus early learning, with two-tailed tests against
    /// the differences of their nulls (Stroud et al., 2025, Statistics).
    ///
    /// The two must come from separate trials or units; see [`NullMaps::minus`].
    ///
    /// # Errors
    /// If the two differ in their bins or their number of nulls, or have no nulls.
    pub fn minus(&self, other: &Self) -> Result<Self> {
        if self.times != other.times {
            return Err(Error::InvalidData("the two time courses have different bins".into()));
        }
        let (Some(own), Some(theirs)) = (self.null_maps(), other.null_maps()) else {
            return Err(Error::InvalidData(
                "testing a difference needs the nulls of both time courses".into(),
            ));
        };
        let tested =
            Tested::from_maps(own.minus(theirs)?, Tail::Both, &Grid::line(self.values().len()))?;
        Ok(Self { times: self.times.clone(), tested })
    }

    /// The corrected p of each bin's cluster, and 1 outside clusters.
    pub fn cluster_p(&self) -> Option<&[f64]> {
        self.tested.clusters.as_ref().map(ClusterResult::p)
    }

    /// The corrected p of each bin by itself; see [`NullMaps::p_of_points`]. A cluster can take in bins of noise at
    /// its edges, so use this to say when there is an effect.
    pub fn bin_p(&self) -> Option<Vec<f64>> {
        Some(self.null_maps()?.p_of_points(self.tested.clusters.as_ref()?.tail()))
    }
}

impl Combine for TimeCourse {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let first = Parts::first(parts)?;
        if parts.iter().any(|part| part.times != first.times) {
            return Err(Error::InvalidData("the time courses have different bins".into()));
        }
        let each: Vec<&Tested> = parts.iter().map(|part| &part.tested).collect();
        let tested = Tested::combined(&each, kind, &Grid::line(first.values().len()))?;
        Ok(Self { times: first.times.clone(), tested })
    }
}

/// The columns `bin`, `time_start` and `time_end`, for rows in these `bins`.
pub(crate) fn time_columns(
    times: Option<&[Window]>,
    bins: impl Iterator<Item = usize> + Clone,
) -> Tidy {
    let window = |bin: usize| times?.get(bin);
    Tidy::new()
        .with("bin", bins.clone())
        .with("time_start", bins.clone().map(|bin| window(bin).map(Window::start)))
        .with("time_end", bins.map(|bin| window(bin).map(Window::end)))
}

/// A row per `bin`: `time_start`, `time_end`, `values`, the uncorrected `p`, `null_mean`, `null_sd` and `cluster_p`.
impl ToTable for TimeCourse {
    fn to_table(&self) -> Tidy {
        let bins = 0..self.values().len();
        let nulls: Vec<_> = bins.clone().filter_map(|bin| self.null(bin)).collect();
        time_columns(self.times(), bins)
            .with("values", self.values())
            .with("p", self.p().unwrap_or_default())
            .with("null_mean", nulls.iter().map(NullDistribution::mean))
            .with("null_sd", nulls.iter().map(NullDistribution::sd))
            .with("cluster_p", self.cluster_p().unwrap_or_default())
    }
}

/// The courses of several subjects or sessions, as one sample of a [`ClusterTest`].
///
/// ```
/// use neurogeom_core::stats::{Design, cluster::{ClusterTest, Grid}};
/// use neurogeom_core::{Decoding, synthetic::Synthetic, time::Curves};
///
/// let subject = |seed| Decoding::of("a").nulls(0).run(&Synthetic::cube().units(8).seed(seed).generate()?);
/// let reports = (0..6).map(subject).collect::<Result<Vec<_>, _>>()?;
/// let above_chance = Curves::of(reports.iter().map(|report| report.accuracy())).minus(0.5);
/// assert!(ClusterTest::new().run(&Design::sign_flip(above_chance)?, &Grid::line(1))?.p()[0] < 0.05);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Curves<'a> {
    courses: Vec<&'a TimeCourse>,
    baseline: f64,
}

impl<'a> Curves<'a> {
    /// One observation per course.
    pub fn of(courses: impl IntoIterator<Item = &'a TimeCourse>) -> Self {
        Self { courses: courses.into_iter().collect(), baseline: 0.0 }
    }

    /// Subtracts a constant, such as chance, from every value.
    #[must_use]
    pub fn minus(self, baseline: f64) -> Self {
        Self { baseline: self.baseline + baseline, ..self }
    }
}

impl IntoObservations for Curves<'_> {
    fn into_observations(self) -> neurogeom_stats::Result<Observations> {
        if self.courses.iter().any(|course| course.times != self.courses[0].times) {
            return Err(neurogeom_stats::Error::Undefined(
                "the time courses have different bins".into(),
            ));
        }
        let row = |course: &&TimeCourse| {
            course.values().iter().map(|value| value - self.baseline).collect()
        };
        self.courses.iter().map(row).collect::<Vec<Vec<f64>>>().into_observations()
    }
}

/// What to call a bin in a table.
pub(crate) fn bin_label(times: Option<&[Window]>, bin: usize) -> String {
    times.map_or_else(|| bin.to_string(), |times| times[bin].to_string())
}

impl fmt::Display for TimeCourse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let labels: Vec<String> =
            (0..self.values().len()).map(|bin| bin_label(self.times(), bin)).collect();
        let width = labels.iter().map(String::len).fold(3, usize::max);
        write!(f, "{:width$}   score", "bin")?;
        if self.p().is_some() {
            f.write_str("  null mean ± sd       p  cluster p")?;
        }
        let spreads = (0..labels.len()).filter_map(|bin| Some(self.null(bin)?.sd()));
        let digits = Digits::among(self.values().iter().copied().chain(spreads));
        for (bin, label) in labels.iter().enumerate() {
            write!(f, "\n{label:width$}  {:>6.3}", digits(self.values()[bin]))?;
            if let (Some(null), Some(p), Some(corrected)) =
                (self.null(bin), self.p(), self.cluster_p())
            {
                write!(
                    f,
                    "  {:>6.3} ± {:.3}  {:.4}",
                    digits(null.mean()),
                    digits(null.sd()),
                    p[bin].max(1e-4)
                )?;
                if corrected[bin] < 1.0 {
                    write!(
                        f,
                        "  {:.4}{}",
                        corrected[bin].max(1e-4),
                        if corrected[bin] <= 0.05 { " *" } else { "" }
                    )?;
                }
            }
        }
        Ok(())
    }
}
