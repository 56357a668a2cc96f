//! Notices designs in which a cluster test's p cannot be taken at face value.

use super::maps::Maps;
use crate::Design;
use crate::moments::{Moments, dot};
use crate::resample::Kind;

/// How many standard errors make a likeness between neighbours count.
const CLEAR: f64 = 3.0;
/// With fewer arrangements than this, p stays above 0.05.
const FEWEST_ARRANGEMENTS: usize = 20;
/// With a smaller group than this, flips gave 8 to 20% false positives.
const FEWEST_TO_FLIP: usize = 5;

/// How alike the noise of each observation is to that of the next in its sample, summed over points.
pub(super) struct Likeness {
    sample_sizes: Vec<usize>,
    products: Vec<f64>,
}

impl Likeness {
    pub(super) fn new(design: &Design) -> Self {
        let sample_sizes = match design.kind {
            Kind::Independent | Kind::Repeated => design.sizes(),
            Kind::Paired | Kind::SignFlip | Kind::Correlation => vec![design.count()],
        };
        Self { sample_sizes, products: vec![0.0; design.count()] }
    }

    /// Adds one point, whose `values` are those of one sample after another.
    pub(super) fn add(&mut self, values: &[f64]) {
        let mut first = 0;
        for &size in &self.sample_sizes {
            let sample = &values[first..first + size];
            let Moments { count, mean, squares } = Moments::of(sample);
            if squares > 0.0 {
                // Deviations from their own mean are negatively correlated by this much.
                let expected = -1.0 / (count * (count - 1.0));
                let scale = squares.recip();
                for (product, pair) in self.products[first..].iter_mut().zip(sample.windows(2)) {
                    *product += count * ((pair[0] - mean) * (pair[1] - mean) * scale - expected);
                }
            }
            first += size;
        }
    }

    pub(super) fn is_clear(&self) -> bool {
        let standard_error = dot(&self.products, &self.products).sqrt();
        self.products.iter().sum::<f64>() > CLEAR * standard_error.max(1e-6)
    }
}

/// A sentence for each doubt about testing `design` with so many `draws`, which relabel it unless it `is_flipped`.
pub(super) fn cautions(
    design: &Design,
    maps: &Maps,
    is_flipped: bool,
    draws: usize,
) -> Vec<String> {
    let mut notes = Vec::new();
    let constant = &maps.constant;
    if let Some(first) = constant.first() {
        notes.push(format!(
            "all observations are equal at {} point(s), the first at flat index {first}; an effect there has no \
             variance, so it counts as the largest possible",
            constant.len()
        ));
    }
    if is_flipped {
        notes.push(
            "a smaller group is also noisier, so exchanging observations would make p too small; the null keeps \
             each in its group, and flips the sign of its deviation from the mean of all".into(),
        );
        if design.sizes().iter().any(|&size| size < FEWEST_TO_FLIP) {
            notes.push("with so few observations in that group, p can still be too small".into());
        }
    } else if design.kind == Kind::Independent && sizes_differ(&design.sizes()) {
        notes.push(
            "the groups differ in size; if a smaller one is also noisier, p is too small, though less so with \
             Welch's t".into(),
        );
    }
    if maps.drifts && design.blocks.is_none() {
        notes.push(
            "each observation resembles the next, as trials do when activity drifts. The test takes them as \
             independent, so p can be far too small; if conditions came in blocks, average each block into one \
             observation".into(),
        );
    }
    if design.kind == Kind::Independent && blocks_are_subjects(design) {
        notes.push(
            "each block has one observation of every group; if the blocks are subjects, a paired or \
             repeated-measures design removes their differences and has more power".into(),
        );
    }
    if draws + 1 < FEWEST_ARRANGEMENTS {
        notes.push(format!("with {} arrangements, no p-value can reach 0.05", draws + 1));
    }
    notes
}

fn sizes_differ(sizes: &[usize]) -> bool {
    sizes.iter().any(|large| sizes.iter().any(|small| 2 * large > 3 * small))
}

fn blocks_are_subjects(design: &Design) -> bool {
    let Some(blocks) = &design.blocks else { return false };
    let groups = design.observed_labels();
    let has_each_once =
        |block: &Vec<usize>| block.iter().map(|&member| groups[member]).eq(0..design.samples.len());
    blocks.iter().all(has_each_once)
}

#[test]
fn the_likeness_of_neighbours_is_zero_over_all_orders() {
    let mut likeness = Likeness { sample_sizes: vec![3], products: vec![0.0; 3] };
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        likeness.add(&order.map(|place| [1.0, 2.0, 7.0][place]));
    }
    approx::assert_abs_diff_eq!(&likeness.products[..], &[0.0; 3][..], epsilon = 1e-12);
}
