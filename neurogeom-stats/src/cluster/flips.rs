//! The null of groups that are not exchangeable, because the smallest is also the noisiest.
//!
//! A relabelling would spread that group's noise over all groups, and make the null too narrow. So each observation
//! stays in its group, and its deviation from the mean of all gets a random sign (a wild bootstrap; Wu, 1986).

use std::ops::Range;

use rand::RngExt;

use super::Hit;
use super::maps::{CEILING, Formula, Maps};
use super::tile::{Row, TILE};
use crate::moments::ratio;
use crate::resample::Kind;
use crate::{Design, Streams, Tail, statistic};

/// By how many standard errors the smallest group must be noisier. The bar is low, because needless flips cost
/// little power.
const NOISIER: f64 = 2.0;
/// The noise of fewer observations cannot be judged.
const FEWEST_OBSERVATIONS: usize = 3;

pub(super) struct Flips<'a> {
    maps: &'a Maps,
    /// The observations of each group.
    groups: Vec<Range<usize>>,
    streams: Streams,
}

/// A group's sum and sum of squares, at each point of a tile.
#[derive(Clone, Copy)]
struct Sums {
    size: f64,
    values: Row,
    squares: Row,
}

impl Sums {
    fn of(rows: &[Row], signs: impl IntoIterator<Item = f64>) -> Self {
        let mut sums = Self { size: rows.len() as f64, values: [0.0; TILE], squares: [0.0; TILE] };
        for (row, sign) in rows.iter().zip(signs) {
            for (lane, value) in row.iter().enumerate() {
                sums.values[lane] += sign * value;
                sums.squares[lane] += value * value;
            }
        }
        sums
    }

    fn mean(&self, lane: usize) -> f64 {
        self.values[lane] / self.size
    }

    /// The sum of squares about the group's own mean.
    fn scatter(&self, lane: usize) -> f64 {
        (self.squares[lane] - self.values[lane] * self.mean(lane)).max(0.0)
    }
}

impl<'a> Flips<'a> {
    /// The flips of a design's `maps`, if it needs them.
    pub(super) fn if_needed(design: &Design, maps: &'a Maps, seed: u64) -> Option<Self> {
        if design.kind != Kind::Independent || design.blocks.is_some() {
            return None;
        }
        let mut groups = Vec::new();
        let mut first = 0;
        for size in design.sizes() {
            groups.push(first..first + size);
            first += size;
        }
        let flips = Self { maps, groups, streams: Streams::new(seed, "flipping deviations") };
        flips.has_small_noisy_group().then_some(flips)
    }

    fn has_small_noisy_group(&self) -> bool {
        let sizes = self.groups.iter().map(Range::len);
        if sizes.clone().min() == sizes.clone().max() || sizes.min() < Some(FEWEST_OBSERVATIONS) {
            return false;
        }
        let noise: Vec<Vec<f64>> = self.groups.iter().map(|group| self.noise(group)).collect();
        noise.iter().any(|small| {
            let mut larger = noise.iter().filter(|other| other.len() > small.len());
            larger.any(|large| statistic::welch_t(&[small, large]) > NOISIER)
        })
    }

    /// Each observation's estimate of its group's variance, summed over the points.
    fn noise(&self, group: &Range<usize>) -> Vec<f64> {
        let mut noise = vec![0.0; group.len()];
        for tile in self.maps.tiles() {
            let rows = &tile[group.clone()];
            let sums = Sums::of(rows, std::iter::repeat(1.0));
            let correction = sums.size / (sums.size - 1.0);
            for (noise, row) in noise.iter_mut().zip(rows) {
                for (lane, value) in row.iter().enumerate() {
                    *noise += correction * (value - sums.mean(lane)).powi(2);
                }
            }
        }
        noise
    }

    /// Fills a list of `hits` per draw with the points beyond `threshold`.
    pub(super) fn scan(
        &self,
        draws: Range<usize>,
        tail: Tail,
        threshold: f64,
        hits: &mut [Vec<Hit>],
    ) {
        let count = self.groups.iter().map(Range::len).sum();
        let mut sums = Vec::new();
        for (draw, hits) in draws.zip(hits) {
            let mut rng = self.streams.draw(draw);
            let signs: Vec<f64> =
                (0..count).map(|_| if rng.random() { 1.0 } else { -1.0 }).collect();
            hits.clear();
            for (tile, first) in self.maps.tiles().zip((0_u32..).step_by(TILE)) {
                sums.clear();
                for group in &self.groups {
                    sums.push(Sums::of(&tile[group.clone()], signs[group.clone()].iter().copied()));
                }
                for lane in 0..TILE {
                    let value = self.statistic(&sums, lane).clamp(-CEILING, CEILING);
                    if tail.extremity(value) > threshold {
                        hits.push(Hit { point: first + lane as u32, value });
                    }
                }
            }
        }
    }

    fn statistic(&self, groups: &[Sums], lane: usize) -> f64 {
        let total = |term: &dyn Fn(&Sums) -> f64| groups.iter().map(term).sum::<f64>();
        let count = total(&|group| group.size);
        let variance = total(&|group| group.scatter(lane)) / (count - groups.len() as f64);
        let difference = groups[0].mean(lane) - groups[1].mean(lane);
        match self.maps.formula {
            Formula::T => ratio(difference, total(&|group| variance / group.size).sqrt()),
            Formula::Welch { .. } => {
                let squared_error =
                    total(&|group| group.scatter(lane) / (group.size * (group.size - 1.0)));
                ratio(difference, squared_error.sqrt())
            }
            Formula::F => {
                let mean = total(&|group| group.values[lane]) / count;
                let between = total(&|group| group.size * (group.mean(lane) - mean).powi(2));
                ratio(between, variance * (groups.len() - 1) as f64)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::cluster::GroupStatistic;

    /// Two groups whose observations are plus and minus their scale in turn, at one point.
    fn alternating(groups: [(usize, f64); 2]) -> (Design, Maps) {
        let group = |(size, scale): (usize, f64)| {
            Vec::from_iter((0..size).map(|place| vec![[scale, -scale][place % 2]]))
        };
        let design = Design::independent(groups.map(group)).unwrap();
        let maps = Maps::new(&design, GroupStatistic::Usual).unwrap();
        (design, maps)
    }

    #[test]
    fn each_groups_noise_is_its_unbiased_variance() {
        let (design, maps) = alternating([(4, 6.0), (10, 1.0)]);
        let flips = Flips::if_needed(&design, &maps, 0).unwrap();
        let [small, large] = [0..4, 4..14].map(|group| flips.noise(&group)[0]);
        assert_relative_eq!(small / large, (36.0 * 4.0 / 3.0) / (10.0 / 9.0), max_relative = 1e-9);
    }

    #[test]
    fn two_observations_are_too_few_to_be_called_noisy() {
        let (design, maps) = alternating([(2, 6.0), (10, 1.0)]);
        assert!(Flips::if_needed(&design, &maps, 0).is_none());
    }

    #[test]
    fn without_a_flip_the_statistic_is_the_observed_one() {
        let mut rng = Streams::new(0, "test").draw(0);
        let mut group = |size: usize, scale: f64| {
            let mut row = || (0..TILE).map(|_| scale * rng.random_range(-1.0..1.0)).collect();
            (0..size).map(|_| row()).collect::<Vec<Vec<f64>>>()
        };
        let two = Design::independent([group(6, 4.0), group(15, 1.0)]).unwrap();
        let three = Design::independent([group(9, 1.0), group(6, 4.0), group(15, 1.0)]).unwrap();
        let (usual, welch) = (GroupStatistic::Usual, GroupStatistic::Welch);
        for (design, choice) in [(&two, usual), (&two, welch), (&three, usual)] {
            let maps = Maps::new(design, choice).unwrap();
            let flips = Flips::if_needed(design, &maps, 0).unwrap();
            let tile = maps.tiles().next().unwrap();
            let unflipped = |group: &Range<usize>| Sums::of(&tile[group.clone()], [1.0; 15]);
            let sums: Vec<Sums> = flips.groups.iter().map(unflipped).collect();
            for (lane, observed) in maps.map(&design.observed_labels()).into_iter().enumerate() {
                assert_relative_eq!(flips.statistic(&sums, lane), observed, max_relative = 1e-9);
            }
        }
    }
}
