//! The t or F map of many relabellings at once.
//!
//! With each point's values scaled to unit length, t and F depend on a relabelling only through the
//! values' projections on a few contrasts. Those are a matrix product. It is taken tile by tile, and
//! only the points beyond the threshold are kept, so no whole null map is ever stored.

use super::Hit;
use super::cautions::Likeness;
use super::tile::{ROWS, Row, TILE, beyond, project};
use crate::distribution::{f_critical, t_critical};
use crate::error::{Error, Result, check_count};
use crate::moments::{centre_subjects, dot, ratio, standardised, unit_length};
use crate::numerics::vectorised;
use crate::resample::Kind;
use crate::{Design, Tail, statistic};

/// The statistic at a point with an effect but no variance.
pub(super) const CEILING: f64 = 1e6;
/// With less of the variance left than this, subtraction is too imprecise and the values are revisited.
const CANCELS: f64 = 1e-4;

/// How independent groups are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum GroupStatistic {
    /// Student's t for two groups, and F for more.
    #[default]
    Usual,
    /// Welch's t, which is more robust when two groups differ in both size and variance.
    Welch,
    /// F, even for two groups.
    F,
}

pub(super) enum Formula {
    /// The t of one contrast.
    T,
    /// Welch's t of two groups. The contrast sums the first.
    Welch {
        first_size: f64,
        second_size: f64,
    },
    F,
}

pub(super) struct Maps {
    pub(super) formula: Formula,
    /// Each contrast's weight on an observation, by its label.
    contrasts: Vec<Vec<f64>>,
    df: f64,
    count: usize,
    points: usize,
    /// For each tile, a row per observation.
    tiles: Vec<Row>,
    /// The points at which all observations are equal.
    pub(super) constant: Vec<usize>,
    /// Whether each observation resembles the next.
    pub(super) drifts: bool,
}

impl Maps {
    pub(super) fn new(design: &Design, choice: GroupStatistic) -> Result<Self> {
        let count = design.count();
        let points = design.points();
        let (formula, contrasts) = contrasts(design, choice)?;
        let subjects = design.samples[0].count();
        let means_removed = match design.kind {
            Kind::Paired | Kind::SignFlip => 0,
            Kind::Independent | Kind::Correlation => 1,
            Kind::Repeated => subjects,
        };
        let centred = means_removed > 0;
        let used = contrasts.len() + means_removed;
        check_count("observations", count, used + 1)?;
        let what = format_args!("a working copy of {count} maps of {points} points");
        crate::memory::require(&[count, points], what, "test fewer points at a time")?;
        let mut tiles = vec![[0.0; TILE]; points.div_ceil(TILE) * count];
        let mut constant = Vec::new();
        let mut likeness = Likeness::new(design);
        let mut is_flat = true;
        for point in 0..points {
            let mut values = design.values_at(point);
            match design.kind {
                Kind::Paired => {
                    values = crate::classical::differences(&values[..count], &values[count..])
                }
                Kind::Correlation => drop(values.drain(..count)),
                Kind::Repeated => centre_subjects(&mut values, subjects),
                Kind::Independent | Kind::SignFlip => {}
            }
            likeness.add(&values);
            if values.iter().all(|&value| value == values[0]) {
                constant.push(point);
            }
            let scaled = if centred { standardised(&values) } else { unit_length(values) };
            is_flat &= scaled.is_none();
            let rows = &mut tiles[point / TILE * count..];
            for (row, value) in rows.iter_mut().zip(scaled.unwrap_or_default()) {
                row[point % TILE] = value;
            }
        }
        if is_flat {
            return Err(Error::Undefined(
                "the observations are identical at every point, so there \
             is no variance to test against"
                    .into(),
            ));
        }
        let df = (count - used) as f64;
        Ok(Self {
            formula,
            contrasts,
            df,
            count,
            points,
            tiles,
            constant,
            drifts: likeness.is_clear(),
        })
    }

    /// For each tile of points, a row per observation. Groups' values are deviations from the mean of all.
    pub(super) fn tiles(&self) -> impl Iterator<Item = &[Row]> {
        self.tiles.chunks_exact(self.count)
    }

    pub(super) fn is_f(&self) -> bool {
        matches!(self.formula, Formula::F)
    }

    /// The statistic whose parametric p at a single point is `p`.
    pub(super) fn critical(&self, p: f64, tail: Tail) -> f64 {
        match (self.is_f(), tail) {
            (true, _) => f_critical(p, self.contrasts.len() as f64, self.df),
            (false, Tail::Both) => t_critical(p / 2.0, self.df),
            (false, _) => t_critical(p, self.df),
        }
    }

    /// The whole map of one labelling.
    pub(super) fn map(&self, labels: &[usize]) -> Vec<f64> {
        let mut all = [Vec::new()];
        self.scan(&[labels.to_vec()], Tail::Both, 0.0, &mut all);
        let mut map = vec![0.0; self.points];
        for hit in all[0].iter() {
            map[hit.point as usize] = hit.value;
        }
        map
    }

    /// Fills a list of `hits` per labelling with the points beyond `threshold`.
    pub(super) fn scan(
        &self,
        labelings: &[Vec<usize>],
        tail: Tail,
        threshold: f64,
        hits: &mut [Vec<Hit>],
    ) {
        let per_draw = self.contrasts.len();
        let mut weights =
            vec![[0.0; ROWS]; (labelings.len() * per_draw).div_ceil(ROWS) * self.count];
        for (draw, labels) in labelings.iter().enumerate() {
            for (contrast, row) in self.contrasts.iter().zip(draw * per_draw..) {
                let block = &mut weights[row / ROWS * self.count..];
                for (weights, &label) in block.iter_mut().zip(labels) {
                    weights[row % ROWS] = contrast[label];
                }
            }
        }
        hits.iter_mut().for_each(Vec::clear);
        // A cheap screen, a little lenient; the statistic itself then decides.
        let screen = (1.0 - 1e-9)
            * match self.formula {
                Formula::T => (1.0 + self.df / (threshold * threshold)).sqrt().recip(),
                Formula::F => (1.0 + self.df / (threshold * per_draw as f64)).recip(),
                Formula::Welch { .. } => threshold,
            };
        let mut sums = vec![[0.0; TILE]; weights.len() / self.count * ROWS];
        let mut squares = sums.clone();
        let mut squared_tile = vec![[0.0; TILE]; self.count];
        vectorised(
            #[inline(always)]
            || {
                for (tile, first) in self.tiles().zip((0_u32..).step_by(TILE)) {
                    project(tile, &weights, &mut sums);
                    if let Formula::Welch { .. } = self.formula {
                        let pairs =
                            squared_tile.as_flattened_mut().iter_mut().zip(tile.as_flattened());
                        for (square, value) in pairs {
                            *square = value * value;
                        }
                        project(&squared_tile, &weights, &mut squares);
                    }
                    for (draw, (labels, hits)) in labelings.iter().zip(&mut *hits).enumerate() {
                        let sums = &sums[draw * per_draw..][..per_draw];
                        let keys = self.keys(sums, &squares[draw]);
                        let mut passed = beyond(&keys, tail, screen);
                        while passed != 0 {
                            let lane = passed.trailing_zeros() as usize % TILE;
                            passed &= passed - 1;
                            let value = match self.quick(keys[lane]) {
                                Some(value) => value,
                                None => self.precise(tile, lane, labels),
                            };
                            if tail.extremity(value) > threshold {
                                hits.push(Hit { point: first + lane as u32, value });
                            }
                        }
                    }
                }
            },
        );
    }

    /// Per point, a number that grows with the statistic: r, R², or Welch's t itself.
    #[inline(always)]
    fn keys(&self, sums: &[Row], squares: &Row) -> Row {
        let mut keys = sums[0];
        match self.formula {
            Formula::T => {}
            Formula::F => {
                keys = [0.0; TILE];
                for sums in sums {
                    for (key, sum) in keys.iter_mut().zip(sums) {
                        *key += sum * sum;
                    }
                }
            }
            Formula::Welch { first_size: a, second_size: b } => {
                // All values sum to 0 and their squares to 1, so the first group's sums give the second's.
                let over_a = a.recip();
                let over_b = b.recip();
                let weight_a = over_a / (a - 1.0);
                let weight_b = over_b / (b - 1.0);
                let least = CANCELS * weight_a.max(weight_b);
                for (key, square) in keys.iter_mut().zip(squares) {
                    let sum = *key;
                    let variance = (square - sum * sum * over_a) * weight_a
                        + (1.0 - square - sum * sum * over_b) * weight_b;
                    *key = if variance > least {
                        sum * (over_a + over_b) / variance.sqrt()
                    } else {
                        CEILING.copysign(sum)
                    };
                }
            }
        }
        keys
    }

    /// The statistic from its key, unless that would lose precision.
    #[inline(always)]
    fn quick(&self, key: f64) -> Option<f64> {
        match self.formula {
            // t = r √(df / (1 − r²)), and F = R² df / ((1 − R²) k) for k contrasts.
            Formula::T => {
                (key * key < 1.0 - CANCELS).then(|| key * (self.df / (1.0 - key * key)).sqrt())
            }
            Formula::F => (key < 1.0 - CANCELS)
                .then(|| key * self.df / ((1.0 - key) * self.contrasts.len() as f64)),
            Formula::Welch { .. } => (key.abs() < CEILING).then_some(key),
        }
    }

    #[cold]
    fn precise(&self, tile: &[Row], lane: usize, labels: &[usize]) -> f64 {
        let mut left: Vec<f64> = tile.iter().map(|row| row[lane]).collect();
        if let Formula::Welch { .. } = self.formula {
            let group = |group| {
                left.iter()
                    .zip(labels)
                    .filter(|&(_, &l)| l == group)
                    .map(|(v, _)| *v)
                    .collect::<Vec<_>>()
            };
            return statistic::welch_t(&[&group(0), &group(1)]).clamp(-CEILING, CEILING);
        }
        let mut along = Vec::new();
        for contrast in &self.contrasts {
            let projection: f64 =
                left.iter().zip(labels).map(|(value, &label)| value * contrast[label]).sum();
            for (value, &label) in left.iter_mut().zip(labels) {
                *value -= projection * contrast[label];
            }
            along.push(projection);
        }
        let variance = dot(&left, &left) / self.df;
        let (effect, spread) = if self.is_f() {
            (dot(&along, &along), variance * along.len() as f64)
        } else {
            (along[0], variance.sqrt())
        };
        ratio(effect, spread).clamp(-CEILING, CEILING)
    }
}

/// The formula and contrasts of a design. They are orthonormal, except for Welch's.
fn contrasts(design: &Design, choice: GroupStatistic) -> Result<(Formula, Vec<Vec<f64>>)> {
    let sizes: Vec<f64> = design.samples.iter().map(|sample| sample.count() as f64).collect();
    // Helmert's contrast of the groups before `group` with it.
    let helmert = |group: usize| {
        let before = sizes[..group].iter().sum::<f64>();
        let own = sizes[group];
        let length = (before.recip() + own.recip()).sqrt();
        let weight = |label: usize| {
            if label < group { before.recip() } else { -f64::from(label == group) / own }
        };
        (0..sizes.len()).map(|label| weight(label) / length).collect()
    };
    Ok(match (design.kind, choice, &sizes[..]) {
        (Kind::Paired | Kind::SignFlip, GroupStatistic::Usual, _) => {
            (Formula::T, vec![[1.0, -1.0].map(|sign| sign / sizes[0].sqrt()).to_vec()])
        }
        (Kind::Correlation, GroupStatistic::Usual, _) => {
            let x: Vec<f64> = design.samples[0].column(0).collect();
            let Some(contrast) = standardised(&x) else {
                return Err(Error::Undefined("x is constant, so there is no correlation".into()));
            };
            (Formula::T, vec![contrast])
        }
        (Kind::Independent, GroupStatistic::Usual, [_, _]) => (Formula::T, vec![helmert(1)]),
        (Kind::Independent, GroupStatistic::Welch, &[a, b]) => {
            check_count("observations in the smaller group", a.min(b) as usize, 2)?;
            (Formula::Welch { first_size: a, second_size: b }, vec![vec![1.0, 0.0]])
        }
        (Kind::Independent | Kind::Repeated, GroupStatistic::Usual | GroupStatistic::F, _) => {
            (Formula::F, (1..sizes.len()).map(helmert).collect())
        }
        _ => {
            return Err(Error::Undefined(
                "Welch's t needs two independent groups, and F two or more".into(),
            ));
        }
    })
}

/// The points of a whole map that are beyond `threshold`.
pub(super) fn hits(map: &[f64], tail: Tail, threshold: f64) -> Vec<Hit> {
    let all = map.iter().zip(0..).map(|(&value, point)| Hit { point, value });
    all.filter(|hit| tail.extremity(hit.value) > threshold).collect()
}
