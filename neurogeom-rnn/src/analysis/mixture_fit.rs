//! A variational Bayesian Gaussian mixture of a network's loadings.

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};
use neurogeom_stats::{DrawRng, Streams, parallel};
use neurogeom_stats::{Progress, Silent, Tracker};
use rand::RngExt;
use statrs::function::gamma::{digamma, ln_gamma};

use super::{Mixture, Subpopulation, UnitPopulations};
use crate::Network;
use crate::error::{Result, invalid, require};

/// Fits Gaussian subpopulations to each area's loadings by variational Bayes (Bishop, 2006, section 10.2).
///
/// The Gaussian–Wishart prior is centred on the area's own mean and covariance, with the weight of one unit. The
/// prior on the fractions is flat, which is what Barbosa et al.'s Dirichlet process becomes at their concentration.
///
/// ```
/// use neurogeom_rnn::{analysis::MixtureFit, engineered};
///
/// let network = engineered::a1(100, 0)?;
/// let mixture = MixtureFit::new(3).starts(5).run(&network)?;
/// assert!(mixture.subpopulations().iter().all(|part| (part.fraction() - 1.0 / 3.0).abs() < 0.05));
/// let resampled = mixture.sample(&network, 1)?;
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct MixtureFit<P = Silent> {
    count: usize,
    starts: usize,
    seed: u64,
    progress: P,
}

/// The posterior of one component, in whitened coordinates.
struct Component {
    size: f64,
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl MixtureFit {
    /// `count` subpopulations in each area, from the best of 50 random starts.
    pub fn new(count: usize) -> Self {
        Self { count, starts: 50, seed: 0, progress: Silent }
    }
}

impl<P: Progress> MixtureFit<P> {
    /// Reports progress, counted in starts, to an observer that may cancel.
    pub fn progress<Q: Progress>(self, observer: Q) -> MixtureFit<Q> {
        let Self { count, starts, seed, .. } = self;
        MixtureFit { count, starts, seed, progress: observer }
    }

    /// Sets the number of random starts, from 1 to a million.
    pub fn starts(self, starts: usize) -> Self {
        Self { starts, ..self }
    }

    /// Sets the seed. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Fits the mixture.
    ///
    /// # Errors
    /// If the network is of full rank, an area's units are all alike or fewer than the subpopulations, or there
    /// are no starts.
    pub fn run(&self, network: &Network) -> Result<Mixture> {
        Ok(self.assign(network)?.mixture)
    }

    /// Fits the mixture, and gives each unit its likeliest subpopulation.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn assign(&self, network: &Network) -> Result<UnitPopulations> {
        network.check_low_rank()?;
        require(
            (1..=1_000_000).contains(&self.starts),
            "the number of starts",
            self.starts,
            "from 1 to a million",
        )?;
        let all = network.loadings();
        let mut parts = Vec::new();
        let mut labels = Vec::new();
        let mut probabilities = Vec::new();
        let tracker = Tracker::new(&self.progress, self.starts * network.areas().count());
        for (area, span) in network.areas() {
            require(
                (1..=span.len()).contains(&self.count),
                "the number of subpopulations",
                self.count,
                format!("from 1 to {}", span.len()),
            )?;
            let columns = all.iter().map(|&loading| {
                (loading, DVector::from_column_slice(&network.column(loading)[span.clone()]))
            });
            let (loadings, columns): (Vec<_>, Vec<_>) =
                columns.filter(|(_, column)| column.amax() > 0.0).unzip();
            require(
                columns.iter().any(|column| column.max() > column.min()),
                "the area",
                area,
                "one whose units differ",
            )?;
            let (centre, colouring, points) = whiten(&DMatrix::from_columns(&columns).transpose());
            let fit_from =
                |start| tracker.advance(1).map(|()| fit(&points, self.first_guess(&points, start)));
            let fits: Vec<_> = parallel::try_map(0..self.starts, fit_from)?;
            let best = fits
                .into_iter()
                .flatten()
                .max_by(|a, b| a.bound.total_cmp(&b.bound))
                .ok_or_else(|| invalid("the area", area, "one whose loadings can be fitted"))?;
            for shares in best.shares.column_iter() {
                let (component, probability) = shares.argmax();
                labels.push(parts.len() + component);
                probabilities.push(probability);
            }
            for component in best.components {
                let mean = &centre + &colouring * component.mean;
                let covariance = &colouring * component.covariance * colouring.transpose();
                let mut part = Subpopulation::new(
                    area,
                    (component.size + 1.0) / (span.len() + self.count) as f64,
                );
                for (i, &loading) in loadings.iter().enumerate() {
                    part = (0..=i).fold(part.with_mean(loading, mean[i]), |part, j| {
                        part.with_covariance(loading, loadings[j], covariance[(i, j)])
                    });
                }
                parts.push(part);
            }
        }
        Ok(UnitPopulations { mixture: Mixture::new(parts), labels, probabilities })
    }

    /// Components × units. Starts alternate between grouping by place and by axis, since subpopulations often
    /// share their mean.
    fn first_guess(&self, points: &DMatrix<f64>, start: usize) -> DMatrix<f64> {
        let mut rng: DrawRng = Streams::new(self.seed, "mixture starts").draw(start);
        let anchors = (0..self.count)
            .map(|_| points.column(rng.random_range(0..points.ncols())))
            .collect_vec();
        let mut shares = DMatrix::zeros(self.count, points.ncols());
        for (unit, point) in points.column_iter().enumerate() {
            let distances = anchors.iter().map(|anchor| {
                if start.is_multiple_of(2) {
                    -point.dot(anchor).abs() / anchor.norm()
                } else {
                    (point - anchor).norm()
                }
            });
            shares[(distances.position_min_by(f64::total_cmp).unwrap_or(0), unit)] = 1.0;
        }
        shares
    }
}

/// Writes the columns as centre + colouring · points, where the points have unit covariance. Loadings that are
/// combinations of others add no dimension.
fn whiten(data: &DMatrix<f64>) -> (DVector<f64>, DMatrix<f64>, DMatrix<f64>) {
    let centre = data.column_mean();
    let spreads = data.column_variance().map(|variance| variance.max(1e-200).sqrt());
    let scores = data.map_with_location(|row, _, value| {
        if spreads[row] > 1e-12 * centre[row].abs() {
            (value - centre[row]) / spreads[row]
        } else {
            0.0
        }
    });
    let eigen = (&scores * scores.transpose() / data.ncols() as f64).symmetric_eigen();
    let kept = eigen.eigenvalues.iter().positions(|&value| value > 1e-10).collect_vec();
    let axes = eigen.eigenvectors.select_columns(&kept);
    let roots = eigen.eigenvalues.select_rows(&kept).map(f64::sqrt);
    let points = DMatrix::from_diagonal(&roots.map(f64::recip)) * axes.transpose() * scores;
    (centre, DMatrix::from_diagonal(&spreads) * axes * DMatrix::from_diagonal(&roots), points)
}

/// The result of one start.
struct Posterior {
    /// The evidence bound, up to a constant.
    bound: f64,
    components: Vec<Component>,
    /// Components × units: the probability that a unit belongs to each.
    shares: DMatrix<f64>,
}

fn fit(points: &DMatrix<f64>, mut shares: DMatrix<f64>) -> Option<Posterior> {
    let dimension = points.nrows();
    let d = points.nrows() as f64;
    let mut best = (f64::MIN, Vec::new());
    for _ in 0..500 {
        let mut bound = -shares
            .iter()
            .filter(|&&share| share > 0.0)
            .map(|share| share * share.ln())
            .sum::<f64>();
        let mut components = Vec::new();
        for mut row in shares.row_iter_mut() {
            let size = row.sum();
            let weight = size + 1.0;
            let freedom = size + d;
            let weighted = points.map_with_location(|_, unit, value| value * row[unit]);
            let mean = weighted.column_sum() / weight;
            let scatter = DMatrix::identity(dimension, dimension) + weighted * points.transpose()
                - &mean * mean.transpose() * weight;
            let factor = scatter.clone().cholesky()?;
            let log_determinant = factor.ln_determinant();
            let halves = || (0..dimension).map(|i| (freedom - i as f64) / 2.0);
            bound += ln_gamma(weight) - d / 2.0 * weight.ln() - freedom / 2.0 * log_determinant
                + halves().map(ln_gamma).sum::<f64>();
            let constant = digamma(weight)
                + (halves().map(digamma).sum::<f64>() - log_determinant - d / weight) / 2.0;
            let inverse = factor.l().try_inverse()?;
            let scaled = &inverse * points;
            let centre = &inverse * &mean;
            for (share, point) in row.iter_mut().zip(scaled.column_iter()) {
                *share = constant - freedom / 2.0 * point.metric_distance(&centre).powi(2);
            }
            components.push(Component { size, mean, covariance: scatter / freedom });
        }
        for mut column in shares.column_iter_mut() {
            let top = column.max();
            column.apply(|share| *share = (*share - top).exp());
            column /= column.sum();
        }
        let gain = bound - best.0;
        best = (bound, components);
        if gain < 1e-3 {
            break;
        }
    }
    let (bound, components) = best;
    Some(Posterior { bound, components, shares })
}
