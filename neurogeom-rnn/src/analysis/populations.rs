//! A network's units, sorted into populations.

use std::fmt;

use itertools::Itertools;
use neurogeom_stats::{Tidy, ToTable};

use super::{Mixture, Subpopulation};
use crate::error::{Result, check_count, require};
use crate::{Loading, Network};

/// A [`Mixture`], and the subpopulation of it that each unit belongs to.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct UnitPopulations {
    pub(super) mixture: Mixture,
    pub(super) labels: Vec<usize>,
    pub(super) probabilities: Vec<f64>,
}

impl UnitPopulations {
    /// The populations that `labels` give, one label per unit, numbered from 0. Each gets the sample means and
    /// covariances of its units' loadings.
    ///
    /// ```
    /// use neurogeom_rnn::{Loading, analysis::UnitPopulations, engineered};
    ///
    /// let network = engineered::a1(50, 0)?;
    /// let labels: Vec<usize> = (0..150).map(|unit| unit / 50).collect();
    /// let populations = UnitPopulations::from_labels(&network, &labels)?;
    /// let m = Loading::M(0);
    /// assert!((populations.mixture().subpopulations()[2].covariance(m, m) - 164.0).abs() < 1e-9);
    /// # Ok::<(), neurogeom_rnn::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the network is of full rank, there is not a label per unit, a number is skipped, or a population has
    /// units in two areas.
    pub fn from_labels(network: &Network, labels: &[usize]) -> Result<Self> {
        network.check_low_rank()?;
        let mut parts = Vec::new();
        for units in members(network, labels)? {
            let is_home = |(_, span): &(&str, std::ops::Range<usize>)| {
                units.iter().all(|unit| span.contains(unit))
            };
            let Some((area, span)) = network.areas().find(is_home) else {
                return Err(crate::error::invalid("a population", "in two areas", "within one"));
            };
            parts.push(moments(
                Subpopulation::new(area, units.len() as f64 / span.len() as f64),
                network,
                &units,
            ));
        }
        Ok(Self {
            mixture: Mixture::new(parts),
            labels: labels.to_vec(),
            probabilities: vec![1.0; labels.len()],
        })
    }

    /// The subpopulations' statistics.
    pub fn mixture(&self) -> &Mixture {
        &self.mixture
    }

    /// Each unit's likeliest subpopulation, as an index into the mixture.
    pub fn labels(&self) -> &[usize] {
        &self.labels
    }

    /// Each unit's probability of belonging to it. Where subpopulations overlap it is far below 1.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// The units of one subpopulation.
    pub fn units(&self, subpopulation: usize) -> Vec<usize> {
        self.labels.iter().positions(|&label| label == subpopulation).collect()
    }
}

/// The units of each population.
fn members(network: &Network, labels: &[usize]) -> Result<Vec<Vec<usize>>> {
    check_count("the number of labels", labels.len(), network.unit_count())?;
    let mut members = Vec::new();
    for population in 0..=labels.iter().copied().max().unwrap_or(0) {
        let units = labels.iter().positions(|&label| label == population).collect_vec();
        require(
            !units.is_empty(),
            "the population without units",
            population,
            "absent; number them from 0",
        )?;
        members.push(units);
    }
    Ok(members)
}

/// `part` with the moments of these units' loadings. A loading that is 0 in all of them is left unset.
fn moments(mut part: Subpopulation, network: &Network, units: &[usize]) -> Subpopulation {
    let count = units.len() as f64;
    let mut centred: Vec<(Loading, Vec<f64>)> = Vec::new();
    for loading in network.loadings() {
        let column = network.column(loading);
        if units.iter().all(|&unit| column[unit] == 0.0) {
            continue;
        }
        let mean = units.iter().map(|&unit| column[unit]).sum::<f64>() / count;
        part = part.with_mean(loading, mean);
        centred.push((loading, units.iter().map(|&unit| column[unit] - mean).collect()));
    }
    for ((first, a), (second, b)) in centred.iter().cartesian_product(&centred) {
        part = part.with_covariance(*first, *second, neurogeom_stats::numerics::dot(a, b) / count);
    }
    part
}

/// A row per `unit`: its `subpopulation`, and the `probability` of that.
impl ToTable for UnitPopulations {
    fn to_table(&self) -> Tidy {
        Tidy::new()
            .with("unit", 0..self.labels.len())
            .with("subpopulation", self.labels.iter().copied())
            .with("probability", &self.probabilities)
    }
}

impl fmt::Display for UnitPopulations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("subpopulation  units  area")?;
        for (index, part) in self.mixture.subpopulations().iter().enumerate() {
            write!(f, "\n{index:>13}  {:>5}  {}", self.units(index).len(), part.area())?;
        }
        Ok(())
    }
}
