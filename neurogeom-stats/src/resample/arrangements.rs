//! The relabellings of a design: all of them by number, or random ones.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Design, Kind};
use crate::Streams;
use crate::error::{Error, Result};

pub(crate) struct Arrangements {
    pub(crate) observed: Vec<usize>,
    flips: bool,
    blocks: Vec<Vec<usize>>,
    streams: Streams,
    /// The number of draws, which leave out the observed labelling when they enumerate.
    pub(crate) count: usize,
    pub(crate) exact: bool,
}

impl Arrangements {
    /// Up to `requested` relabellings. If flipping every sign is `mirrored` in the statistic, half
    /// of the flips make a full enumeration.
    pub(crate) fn new(
        design: &Design,
        requested: usize,
        mirrored: bool,
        seed: u64,
    ) -> Result<Self> {
        let observed = design.observed_labels();
        let flips = matches!(design.kind, Kind::Paired | Kind::SignFlip);
        let everyone = 0..observed.len();
        let blocks = design.blocks.clone().unwrap_or_else(|| {
            if flips {
                everyone.map(|index| vec![index]).collect()
            } else {
                vec![everyone.collect()]
            }
        });
        let possible = if flips {
            2_f64.powf((blocks.len() - usize::from(mirrored)) as f64)
        } else {
            blocks
                .iter()
                .map(|block| {
                    orders(&block.iter().map(|&index| observed[index]).collect::<Vec<_>>())
                })
                .product()
        };
        if possible < 2.0 {
            return Err(Error::Undefined(
                "the design has nothing to exchange: add observations, or use blocks that mix the groups".into(),
            ));
        }
        let exact = possible <= requested as f64 + 1.0;
        let count = if exact { possible as usize - 1 } else { requested };
        Ok(Self {
            observed,
            flips,
            blocks,
            streams: Streams::new(seed, "relabelling"),
            count,
            exact,
        })
    }

    /// The labels of one draw.
    pub(crate) fn labels(&self, draw: usize) -> Vec<usize> {
        let mut labels = self.observed.clone();
        let mut rng = self.streams.draw(draw);
        // Number 0 is the observed labelling, whose labels are in order within every block.
        let mut number = draw + 1;
        for block in &self.blocks {
            if self.flips {
                let flip = if self.exact { number % 2 } else { usize::from(rng.random::<bool>()) };
                number /= 2;
                for &index in block.iter() {
                    labels[index] = flip;
                }
                continue;
            }
            let mut own: Vec<usize> = block.iter().map(|&index| labels[index]).collect();
            if self.exact {
                let possible = orders(&own) as usize;
                own = nth_order(own, number % possible, possible);
                number /= possible;
            } else {
                own.shuffle(&mut rng);
            }
            for (&index, label) in block.iter().zip(own) {
                labels[index] = label;
            }
        }
        labels
    }
}

/// The number of distinct orders of sorted labels; exact while it is small enough to enumerate.
fn orders(sorted: &[usize]) -> f64 {
    let repeats = sorted.chunk_by(|a, b| a == b).flat_map(|same| 1..=same.len());
    repeats
        .zip(1_usize..)
        .fold(1.0, |count, (repeat, placed)| count * placed as f64 / repeat as f64)
}

/// Order `number`, counted lexicographically, of the `possible` orders of sorted labels.
fn nth_order(mut sorted: Vec<usize>, mut number: usize, mut possible: usize) -> Vec<usize> {
    let mut order = Vec::with_capacity(sorted.len());
    while !sorted.is_empty() {
        // Each label leads a share of the orders in proportion to how often it occurs.
        let label = sorted[number * sorted.len() / possible];
        let first = sorted.partition_point(|&l| l < label);
        let end = sorted.partition_point(|&l| l <= label);
        number -= possible * first / sorted.len();
        possible = possible * (end - first) / sorted.len();
        order.push(sorted.remove(end - 1));
    }
    order
}
