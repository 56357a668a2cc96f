//! Networks whose units' loadings are drawn from a mixture of Gaussians.

use std::collections::BTreeMap;

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};
use neurogeom_stats::{DrawRng, Streams};
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::error::{Result, check_finite, check_positive, require};
use crate::{Loading, Network, Weights};

/// Units of one area whose loadings are jointly Gaussian. Means and covariances that are not set are 0.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Subpopulation {
    pub(super) area: String,
    fraction: f64,
    #[cfg_attr(feature = "serde", serde(with = "as_pairs"))]
    means: BTreeMap<Loading, f64>,
    #[cfg_attr(feature = "serde", serde(with = "as_pairs"))]
    covariances: BTreeMap<(Loading, Loading), f64>,
}

impl Subpopulation {
    /// This fraction of an area's units.
    pub fn new(area: &str, fraction: f64) -> Self {
        Self { area: area.into(), fraction, means: BTreeMap::new(), covariances: BTreeMap::new() }
    }

    /// Sets a loading's mean.
    #[must_use]
    pub fn with_mean(mut self, loading: Loading, mean: f64) -> Self {
        self.means.insert(loading, mean);
        self
    }

    /// Sets a loading's variance.
    #[must_use]
    pub fn with_variance(self, loading: Loading, variance: f64) -> Self {
        self.with_covariance(loading, loading, variance)
    }

    /// Sets the covariance of two loadings.
    #[must_use]
    pub fn with_covariance(mut self, first: Loading, second: Loading, covariance: f64) -> Self {
        self.covariances.extend([((first, second), covariance), ((second, first), covariance)]);
        self
    }

    /// Makes a loading a multiple of another, as that one is now.
    #[must_use]
    pub fn with_multiple(self, loading: Loading, factor: f64, of: Loading) -> Self {
        let mean = factor * self.mean(of);
        let variance = factor * factor * self.covariance(of, of);
        let copy = self.loadings().into_iter().fold(self.clone(), |copy, other| {
            copy.with_covariance(loading, other, factor * self.covariance(of, other))
        });
        copy.with_mean(loading, mean).with_variance(loading, variance)
    }

    /// Its area.
    pub fn area(&self) -> &str {
        &self.area
    }

    /// The fraction of its area's units.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// A loading's mean.
    pub fn mean(&self, loading: Loading) -> f64 {
        self.means.get(&loading).copied().unwrap_or(0.0)
    }

    /// The covariance of two loadings.
    pub fn covariance(&self, first: Loading, second: Loading) -> f64 {
        self.covariances.get(&(first, second)).copied().unwrap_or(0.0)
    }

    fn loadings(&self) -> Vec<Loading> {
        self.covariances
            .keys()
            .map(|pair| pair.0)
            .chain(self.means.keys().copied())
            .sorted()
            .dedup()
            .collect()
    }

    /// A matrix A with A Aᵀ the covariance. Going by correlations keeps small loadings accurate beside large ones.
    fn mixing(&self) -> Result<DMatrix<f64>> {
        let loadings = self.loadings();
        let values = self.covariances.values().chain(self.means.values());
        check_finite("a mean or covariance", &values.copied().collect_vec())?;
        let count = loadings.len();
        if count == 0 {
            return Ok(DMatrix::zeros(0, 0));
        }
        let spreads = DVector::from_fn(count, |i, _| {
            self.covariance(loadings[i], loadings[i]).abs().sqrt().max(1e-100)
        });
        let eigen = DMatrix::from_fn(count, count, |i, j| {
            self.covariance(loadings[i], loadings[j]) / (spreads[i] * spreads[j])
        })
        .symmetric_eigen();
        require(
            eigen.eigenvalues.min() > -1e-9,
            "a subpopulation's covariance",
            "impossible",
            "positive semidefinite",
        )?;
        let roots = eigen.eigenvalues.map(|value| if value > 1e-12 { value.sqrt() } else { 0.0 });
        Ok(DMatrix::from_diagonal(&spreads) * eigen.eigenvectors * DMatrix::from_diagonal(&roots))
    }

    /// Loadings × units. Given more units than loadings, the sample has exactly the stated moments.
    fn sample(&self, units: usize, rng: &mut DrawRng) -> Result<DMatrix<f64>> {
        let loadings = self.loadings();
        let mixing = self.mixing()?;
        let mut normals = DMatrix::from_fn(units, loadings.len() + 1, |_, column| {
            if column == 0 { 1.0 } else { rng.sample(StandardNormal) }
        });
        if units > loadings.len() {
            normals = normals.qr().q() * (units as f64).sqrt();
        }
        let mixed = mixing * normals.columns(1, loadings.len()).transpose();
        Ok(mixed.map_with_location(|row, _, value| value + self.mean(loadings[row])))
    }
}

/// Subpopulations that make up the areas of a low-rank network (Barbosa et al., 2023).
///
/// ```
/// use neurogeom_rnn::analysis::{Mixture, Subpopulation, overlap};
/// use neurogeom_rnn::{Architecture, Loading::{M, N}};
///
/// let memory = Subpopulation::new("rnn", 1.0).with_variance(M(0), 1.0).with_variance(N(0), 9.0);
/// let memory = memory.with_covariance(M(0), N(0), 2.0);
/// let template = Architecture::low_rank(0, 500, 1, 1).averaged(true).build()?;
/// let network = Mixture::new([memory]).sample(&template, 0)?;
/// assert!((overlap(&network, M(0), N(0))? - 2.0).abs() < 1e-9);
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Mixture(Vec<Subpopulation>);

impl Mixture {
    /// Collects subpopulations. Each area's fractions must sum to 1.
    pub fn new(subpopulations: impl IntoIterator<Item = Subpopulation>) -> Self {
        Self(subpopulations.into_iter().collect())
    }

    /// The subpopulations.
    pub fn subpopulations(&self) -> &[Subpopulation] {
        &self.0
    }

    /// A network like `template` with new loadings. An area's units are in the order of its subpopulations, and
    /// each one's sample means and covariances are exact if it has more units than loadings.
    ///
    /// # Errors
    /// If the template is of full rank or has masks or signs, an area or loading is not in it, an area's
    /// fractions do not sum to 1, or a covariance matrix is impossible.
    pub fn sample(&self, template: &Network, seed: u64) -> Result<Network> {
        self.check(template)?;
        let mut network = template.clone();
        let mut rng = Streams::new(seed, "loadings").draw(0);
        for group in network.weights[..Weights::OutputBias as usize].iter_mut() {
            group.fill(0.0);
        }
        for (area, span) in template.areas() {
            let mut filled = 0.0;
            let mut first = span.start;
            for part in self.0.iter().filter(|part| part.area == area) {
                filled += part.fraction;
                let end = span.end.min(span.start + (filled * span.len() as f64).round() as usize);
                for (loading, values) in
                    part.loadings().into_iter().zip(part.sample(end - first, &mut rng)?.row_iter())
                {
                    let (group, column) = loading.place();
                    let columns = template.layout.shape(group).1;
                    for (unit, &value) in (first..end).zip(&values) {
                        network.weights[group as usize][unit * columns + column] = value;
                    }
                }
                first = end;
            }
        }
        network.checked()
    }

    pub(super) fn check(&self, template: &Network) -> Result<()> {
        template.check_low_rank()?;
        let is_free = template.layout.constraints.is_empty();
        require(
            is_free,
            "the network",
            "masked or signed",
            "free of masks and Dale's law, as Gaussian loadings are",
        )?;
        for part in &self.0 {
            check_positive("a subpopulation's fraction", part.fraction)?;
            let span = template.layout.area(&part.area)?;
            for loading in part.loadings() {
                template.check_loading(loading)?;
                let (group, column) = loading.place();
                require(
                    template.layout.wired(group, column).contains(&span.start),
                    "the loading",
                    format!("{loading:?}"),
                    format!("wired to {}", part.area),
                )?;
            }
            part.mixing()?;
        }
        template.areas().try_for_each(|(area, _)| {
            let total: f64 =
                self.0.iter().filter(|part| part.area == area).map(|part| part.fraction).sum();
            require((total - 1.0).abs() < 1e-9, "the sum of an area's fractions", total, 1)
        })
    }
}

/// A row per `subpopulation` and moment: `area`, `fraction`, the `first` loading, for a covariance the `second`,
/// and the `value`.
impl neurogeom_stats::ToTable for Mixture {
    fn to_table(&self) -> neurogeom_stats::Tidy {
        let name = |loading: &Loading| format!("{loading:?}");
        let rows = |(index, part): (usize, &Subpopulation)| {
            let means = part.means.keys().map(|loading| (name(loading), None));
            let moments: Vec<_> = means
                .chain(part.covariances.keys().map(|(a, b)| (name(a), Some(name(b)))))
                .collect();
            neurogeom_stats::Tidy::new()
                .with("first", moments.iter().map(|moment| &moment.0))
                .with("second", moments.iter().map(|moment| moment.1.as_ref()))
                .with("value", part.means.values().chain(part.covariances.values()))
                .labelled("fraction", part.fraction)
                .labelled("area", &part.area)
                .labelled("subpopulation", index)
        };
        self.0.iter().enumerate().map(rows).collect()
    }
}

/// JSON allows only text as a map's keys.
#[cfg(feature = "serde")]
mod as_pairs {
    use std::collections::BTreeMap;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(super) fn serialize<K: Serialize, S: Serializer>(
        map: &BTreeMap<K, f64>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(map)
    }

    pub(super) fn deserialize<'de, K: Deserialize<'de> + Ord, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<BTreeMap<K, f64>, D::Error> {
        Ok(Vec::<(K, f64)>::deserialize(deserializer)?.into_iter().collect())
    }
}
