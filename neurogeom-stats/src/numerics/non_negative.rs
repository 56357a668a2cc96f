//! Least squares with weights that may not be negative.

use super::{axpy, dot};

/// A gradient below this share of the largest at the start is rounding.
const FLAT: f64 = 1e-11;
/// A column with less than this share of its squared length outside the others' span lies in it.
const DEPENDENT: f64 = 1e-12;

/// Finds the w ≥ 0 with the least ‖t − A w‖, for one A and many t, by the active-set method of Lawson and Hanson
/// (1974). The answer is exact up to rounding. With k positive weights among n, it takes about k² (n + k) operations.
///
/// ```
/// use neurogeom_stats::numerics::NonNegative;
///
/// // The columns of A are (1, 0) and (1, 1), and t is (3, −1).
/// let mut solver = NonNegative::new(vec![1.0, 1.0, 1.0, 2.0]);
/// assert_eq!(solver.solve(&[3.0, 2.0]), Some(&[3.0, 0.0][..]));
/// ```
#[derive(Debug, Clone)]
pub struct NonNegative {
    gram: Vec<f64>,
    size: usize,
    inverse_lengths: Vec<f64>,
    weights: Vec<f64>,
    /// The columns with a positive weight.
    active: Vec<usize>,
    /// The lower Cholesky factor L of their inner products, in rows of `size`.
    factor: Vec<f64>,
    /// L⁻¹ of their products with t.
    reduced: Vec<f64>,
}

impl NonNegative {
    /// The solver for the matrix AᵀA, given row after row.
    pub fn new(gram: Vec<f64>) -> Self {
        let size = gram.len().isqrt();
        let inverse_length = |column: usize| {
            let square = gram[column * size + column];
            if square > 0.0 { square.sqrt().recip() } else { 0.0 }
        };
        Self {
            inverse_lengths: (0..size).map(inverse_length).collect(),
            weights: vec![0.0; size],
            active: Vec::new(),
            factor: vec![0.0; size * size],
            reduced: Vec::new(),
            gram,
            size,
        }
    }

    /// The weights, given Aᵀt. `None` if that does not have a finite value for each column, or if rounding keeps the
    /// method from ending.
    pub fn solve(&mut self, products: &[f64]) -> Option<&[f64]> {
        if products.len() != self.size || !products.iter().all(|product| product.is_finite()) {
            return None;
        }
        self.weights.fill(0.0);
        self.active.clear();
        self.reduced.clear();
        let scaled = products
            .iter()
            .zip(&self.inverse_lengths)
            .map(|(product, inverse)| product.abs() * inverse);
        let flat = FLAT * scaled.fold(0.0, f64::max);
        let mut gradient = products.to_vec();
        let mut trial = Vec::with_capacity(self.size);
        for _ in 0..=30 * self.size {
            let mut steepest = (flat, None);
            for (column, (slope, inverse)) in gradient.iter().zip(&self.inverse_lengths).enumerate()
            {
                if slope * inverse > steepest.0 {
                    steepest = (slope * inverse, Some(column));
                }
            }
            let Some(column) = steepest.1 else { return Some(&self.weights) };
            if !self.enter(column, products[column]) {
                gradient[column] = 0.0;
                continue;
            }
            self.settle(&mut trial);
            gradient.copy_from_slice(products);
            for &own in &self.active {
                axpy(&mut gradient, -self.weights[own], &self.gram[own * self.size..][..self.size]);
            }
            for &own in &self.active {
                gradient[own] = 0.0;
            }
        }
        None
    }

    /// Adds a row to the factor, unless the column adds no direction, or would not get a positive weight.
    fn enter(&mut self, column: usize, product: f64) -> bool {
        let (size, count) = (self.size, self.active.len());
        let (earlier, new) = self.factor.split_at_mut(count * size);
        let inner = &self.gram[column * size..][..size];
        for (place, (&other, row)) in self.active.iter().zip(earlier.chunks_exact(size)).enumerate()
        {
            new[place] = (inner[other] - dot(&row[..place], &new[..place])) / row[place];
        }
        let outside = inner[column] - dot(&new[..count], &new[..count]);
        let left = product - dot(&new[..count], &self.reduced);
        if outside <= DEPENDENT * inner[column] || left <= 0.0 {
            return false;
        }
        new[count] = outside.sqrt();
        self.reduced.push(left / new[count]);
        self.active.push(column);
        true
    }

    /// Moves toward the active columns' own least squares, and drops each whose weight reaches 0 on the way.
    fn settle(&mut self, trial: &mut Vec<f64>) {
        loop {
            trial.clone_from(&self.reduced);
            for place in (0..trial.len()).rev() {
                let row = &self.factor[place * self.size..];
                trial[place] /= row[place];
                let weight = trial[place];
                axpy(&mut trial[..place], -weight, &row[..place]);
            }
            let mut first_zero = (1.0, None);
            for (place, (&column, &wanted)) in self.active.iter().zip(&*trial).enumerate() {
                let weight = self.weights[column];
                if wanted < 0.0 && weight / (weight - wanted) <= first_zero.0 {
                    first_zero = (weight / (weight - wanted), Some(place));
                }
            }
            for (&column, wanted) in self.active.iter().zip(&*trial) {
                let weight = &mut self.weights[column];
                *weight = (*weight + first_zero.0 * (wanted - *weight)).max(0.0);
            }
            let Some(place) = first_zero.1 else { return };
            self.leave(place);
        }
    }

    /// Takes a row out of the factor, and makes it triangular again by rotating pairs of its columns.
    fn leave(&mut self, place: usize) {
        let size = self.size;
        self.weights[self.active.remove(place)] = 0.0;
        let count = self.active.len();
        for row in place..count {
            self.factor.copy_within((row + 1) * size..(row + 1) * size + row + 2, row * size);
        }
        for column in place..count {
            let pivot = &self.factor[column * size + column..];
            let length = (pivot[0] * pivot[0] + pivot[1] * pivot[1]).sqrt();
            let (cosine, sine) = (pivot[0] / length, pivot[1] / length);
            let rotate = |pair: &mut [f64]| {
                (pair[0], pair[1]) =
                    (cosine * pair[0] + sine * pair[1], cosine * pair[1] - sine * pair[0]);
            };
            for row in column..count {
                rotate(&mut self.factor[row * size + column..]);
            }
            rotate(&mut self.reduced[column..]);
        }
        self.reduced.pop();
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::Streams;

    /// These conditions are met by the optimum alone.
    #[test]
    fn no_weight_can_move_to_lower_the_error_for_any_shape_scale_or_repeated_column() {
        for seed in 0..300 {
            let rng = &mut Streams::new(seed, "test").draw(0);
            let (rows, count) = (rng.random_range(1..25), rng.random_range(1..40));
            let mut vector = || {
                let scale = 10.0_f64.powi(rng.random_range(-6..6));
                (0..rows).map(|_| scale * rng.random_range(-1.0..1.5)).collect::<Vec<f64>>()
            };
            let target = vector();
            let mut columns: Vec<Vec<f64>> = (0..count).map(|_| vector()).collect();
            columns.extend([columns[0].clone(), vec![0.0; rows]]);
            let gram = columns.iter().flat_map(|a| columns.iter().map(|b| dot(a, b))).collect();
            let products: Vec<f64> = columns.iter().map(|column| dot(column, &target)).collect();
            let weights = NonNegative::new(gram).solve(&products).unwrap().to_vec();

            let mut residual = target.clone();
            for (column, weight) in columns.iter().zip(&weights) {
                axpy(&mut residual, -weight, column);
            }
            for (column, &weight) in columns.iter().zip(&weights) {
                let slack = 1e-8 * (dot(column, column) * dot(&target, &target)).sqrt();
                let slope = dot(column, &residual);
                assert!(
                    weight >= 0.0 && slope <= slack && (weight == 0.0 || slope >= -slack),
                    "seed {seed}"
                );
            }
        }
    }
}
