//! The correlation of two areas at each time and lag.

use itertools::{Itertools, iproduct};
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::cluster::Grid;
use neurogeom_stats::{Fingerprint, Progress, Sharding, Silent, Streams, Tail, Tracker, parallel};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::whitening::{along, whitening};
use super::{AreaPair, LagReport};
use crate::engine::stretches;
use crate::error::{check_at_least, check_null_size};
use crate::numerics::{Scaler, eigen, gram, product, residuals};
use crate::sampling::members;
use crate::time::Tested;
use crate::{Error, Matrix, Note, Population, Result};

/// When two areas vary together from trial to trial, and which leads (Semedo et al., 2022).
///
/// For each bin of the source and each lag, the score is the first canonical correlation with the target's activity so
/// much later. Each bin has its conditions' means removed, and is reduced to its leading principal components. Chance
/// makes such a correlation large, so the null measures that part: it pairs the areas' trials anew, by a shuffle within
/// conditions or, if both drift, a rotation. Only source bins that have every lag are scored.
///
/// ```
/// use neurogeom_core::subspace::{AreaPair, LaggedCca};
/// use neurogeom_core::{Population, Session, Table, Window, synthetic::Synthetic};
///
/// let silent = |seed| Synthetic::cube().units(4).signal(0.0).seed(seed).generate();
/// let noise = |seed| Ok(silent(seed)?.sessions()[0].bins()[0].clone());
/// let area = |seeds: std::ops::Range<u64>| {
///     let session = Session::from_bins(seeds.map(noise).collect::<neurogeom_core::Result<_>>()?, Table::new())?;
///     Population::from(session).with_times(Window::new(0.0, 0.8)?.bins(0.1, 0.1)?)
/// };
/// // The target repeats the source one bin later.
/// let report = LaggedCca::up_to(0.2).run(&AreaPair::new(&area(1..9)?, &area(0..8)?)?)?;
/// assert!((report.lag().unwrap() - 0.1).abs() < 1e-9);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct LaggedCca {
    longest: f64,
    components: usize,
    nulls: usize,
    seed: u64,
    sharding: Sharding,
    progress: std::sync::Arc<dyn Progress>,
}

/// For each bin, an area's orthonormal components × trials; none where it is constant.
type Whitened = Vec<Option<Matrix>>;

impl LaggedCca {
    /// The analysis of lags up to so many seconds, in both directions. With 0 it follows the areas over time alone.
    pub fn up_to(longest: f64) -> Self {
        let progress = std::sync::Arc::new(Silent);
        Self {
            longest,
            components: 10,
            nulls: 200,
            seed: 0,
            sharding: Sharding::default(),
            progress,
        }
    }

    /// Sets the most principal components of each area and bin; by default 10. There are never more than a tenth as
    /// many as trials.
    pub fn pca(self, components: usize) -> Self {
        Self { components, ..self }
    }

    /// Sets the number of null draws; by default 200.
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the seed; by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Computes one shard of the null draws.
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Reports progress, counted in draws, to an observer that may cancel.
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: std::sync::Arc::new(observer), ..self }
    }

    /// Runs the analysis.
    ///
    /// # Errors
    /// If the bins have no times or are unevenly spaced, the lags leave no bin, there are fewer than 10 trials beyond
    /// the conditions, an area is silent, or the observer cancels.
    pub fn run(&self, pair: &AreaPair) -> Result<LagReport> {
        check_at_least("the number of components", self.components, 1)?;
        let pair = &if pair.conditions.is_some() {
            pair.clone()
        } else {
            pair.clone().residuals([""; 0])?
        };
        let (step, reach) = self.spacing(&pair.source)?;
        let times = pair.source.known_times()?;
        let conditions = pair.conditions.clone().unwrap_or_default();
        let strata = members(conditions.iter());
        let df = conditions.len() - strata.len();
        check_at_least("the number of trials, less that of the conditions,", df, 10)?;
        let components = self.components.min(df / 10);
        let whitened_in = |trials: &[usize]| -> Result<_> {
            let [source, target] = [&pair.source, &pair.target]
                .map(|area| whitened(area, trials, &conditions, components));
            Ok((source?, target?))
        };
        let all = (0..conditions.len()).collect_vec();
        let (source, target) = whitened_in(&all)?;
        let observed = correlations(&source, &target, reach)?;

        let null_model = pair.null_model()?;
        check_null_size(self.nulls.max(1), observed.len())?;
        let tracker = Tracker::new(&*self.progress, self.sharding.range(self.nulls).len());
        let draw = |draw: usize| {
            tracker.advance(1)?;
            let order = self.pairing(draw, &strata, null_model.name() == "shift");
            correlations(
                &source,
                &target.iter().map(|bin| Some(bin.as_ref()?.select_columns(&order))).collect(),
                reach,
            )
        };
        let describe = |fingerprint: &mut Fingerprint| {
            fingerprint.seed(self.seed).method(null_model.name());
        };
        let draws = self
            .sharding
            .rows(self.nulls, observed.len(), describe, |range| parallel::try_map(range, draw))?;

        let width = 2 * reach + 1;
        let blocks = pair.groups.clone().unwrap_or_else(|| stretches(&pair.source).remove(0));
        let lead_without = |left_out: &Vec<usize>| -> Result<f64> {
            let (source, target) = whitened_in(
                &all.iter()
                    .copied()
                    .filter(|trial| left_out.binary_search(trial).is_err())
                    .collect_vec(),
            )?;
            Ok(lead(&correlations(&source, &target, reach)?, width))
        };
        let left_out =
            if reach > 0 && self.nulls > 0 { members(blocks.iter()) } else { Vec::new() };
        let leads = parallel::try_map(&left_out, lead_without)?;
        let mut notes = pair.notes()?;
        let constant = times
            .iter()
            .enumerate()
            .filter(|&(bin, _)| source[bin].is_none() || target[bin].is_none())
            .map(|(_, time)| time)
            .join(", ");
        if !constant.is_empty() {
            notes.push(Note::Caution(format!(
                "an area is constant in {constant}, where its correlation counts as 0"
            )));
        }
        Ok(LagReport {
            times: times[reach..times.len() - reach].to_vec(),
            lags: (0..width).map(|lag| (lag as f64 - reach as f64) * step).collect(),
            lead: (leads.len() > 1)
                .then(|| jackknifed(lead(&observed, width), &leads))
                .transpose()?,
            map: Tested::new(
                observed,
                draws,
                Tail::Upper,
                &Grid::new([times.len() - 2 * reach, width]),
            )?,
            null_model,
            notes,
        })
    }

    /// The time from one bin to the next, and the longest lag in bins.
    fn spacing(&self, area: &Population) -> Result<(f64, usize)> {
        let times = area.known_times()?;
        let step = times.get(1).map_or(times[0].duration(), |next| next.start() - times[0].start());
        if times
            .windows(2)
            .any(|pair| (pair[1].start() - pair[0].start() - step).abs() > 1e-6 * step)
        {
            return Err(Error::InvalidData("lags need evenly spaced time bins".into()));
        }
        let most = (times.len() - 1) / 2;
        let reach = (self.longest / step + 1e-6).floor();
        if !(0.0..=most as f64).contains(&reach) || (reach == 0.0 && self.longest > 0.0) {
            let allowed = format!("0, or from the bins' step of {step:.4} s to half of the window");
            return Err(Error::option("the longest lag", self.longest, allowed));
        }
        Ok((step, reach as usize))
    }

    /// The target's trial that each trial of the source meets in a draw.
    fn pairing(&self, draw: usize, strata: &[Vec<usize>], rotates: bool) -> Vec<usize> {
        let rng = &mut Streams::new(self.seed, "pairs of trials").draw(draw);
        let mut order = (0..strata.iter().map(Vec::len).sum()).collect_vec();
        // Rotating each condition by the same share keeps trials among their like, and keeps the drift.
        let turn: f64 = rng.random();
        for trials in strata {
            let mut partners = trials.clone();
            if rotates {
                partners.rotate_left((turn * trials.len() as f64) as usize);
            } else {
                partners.shuffle(rng);
            }
            for (&trial, partner) in trials.iter().zip(partners) {
                order[trial] = partner;
            }
        }
        order
    }
}

fn whitened(
    area: &Population,
    trials: &[usize],
    conditions: &[usize],
    components: usize,
) -> Result<Whitened> {
    let labels = trials.iter().map(|&trial| conditions[trial]).collect_vec();
    let count = labels.iter().max().map_or(0, |last| last + 1);
    let of_bin = |bin: &Matrix| {
        let noise =
            Scaler::z_score(&residuals(&Scaler::z_score(&bin.select_rows(trials)), &labels, count));
        let varies = noise.as_slice().iter().any(|&value| value != 0.0);
        varies.then(|| Ok(along(&whitening(&noise, components, 0.0)?, &noise))).transpose()
    };
    area.sessions()[0].bins().iter().map(of_bin).collect()
}

/// The first canonical correlation of each source bin that has every lag, at each lag.
fn correlations(source: &Whitened, target: &Whitened, reach: usize) -> Result<Vec<f64>> {
    let correlation = |(bin, lag): (usize, usize)| {
        let (Some(from), Some(to)) = (&source[bin], &target[bin + lag - reach]) else {
            return Ok(0.0);
        };
        let cross = product(from.as_faer(), to.as_faer().transpose());
        Ok(eigen(gram(cross.as_faer()).as_ref())?.0[0].clamp(0.0, 1.0).sqrt())
    };
    iproduct!(reach..source.len() - reach, 0..=2 * reach).map(correlation).collect()
}

/// The mean correlation at positive lags less that at negative ones.
fn lead(map: &[f64], width: usize) -> f64 {
    let reach = width / 2;
    let gaps = map
        .chunks(width)
        .map(|lags| lags[reach + 1..].iter().sum::<f64>() - lags[..reach].iter().sum::<f64>());
    gaps.sum::<f64>() / (reach.max(1) * map.len() / width) as f64
}

fn jackknifed(value: f64, without_each: &[f64]) -> Result<Estimate> {
    let count = without_each.len() as f64;
    let mean = without_each.iter().sum::<f64>() / count;
    let squares: f64 = without_each.iter().map(|own| (own - mean).powi(2)).sum();
    Ok(Estimate::new(value, &[(squares * (count - 1.0) / count, count - 1.0)])?.within(-1.0, 1.0))
}
