//! A preconditioner for softmax regression: the Hessian without its terms between classes.
//!
//! A class's block is I + Σ h x xᵀ, where h is a trial's curvature. Most of that comes from the few trials that the
//! class might claim. They are kept exactly, and the others are given their mean curvature. On the trials' principal
//! axes the block is then D + Uᵀ U, for a diagonal D and a short U, which the Woodbury identity inverts.

use faer::{Mat, MatRef};

use crate::Matrix;
use crate::numerics::{Cholesky, axpy, dot, gram, narrowed, vectorised};

pub(super) struct ClassBlocks {
    units: usize,
    blocks: Vec<Block>,
}

/// The last place of its vectors is the intercept's.
struct Block {
    /// D^(−½).
    scales: Vec<f64>,
    /// V = U D^(−½), row after row for the kept trials. In 32 bits, since reading it is most of a solve.
    kept: Vec<f32>,
    /// Of I + V Vᵀ.
    factor: Cholesky,
}

impl ClassBlocks {
    /// `curvatures` has a row for each trial and a column for each class. Gives `None` if rounding makes a block
    /// singular.
    pub(super) fn new(trials: &Matrix, scatter: &[f64], curvatures: &Matrix) -> Option<Self> {
        let mut blocks = Vec::new();
        for class in 0..curvatures.ncols() {
            blocks.push(Block::new(trials, scatter, &curvatures.column(class))?);
        }
        Some(Self { units: trials.ncols(), blocks })
    }

    /// Multiplies by the inverse. `vector` holds a row of weights for each class, and then the intercepts.
    pub(super) fn solve(&self, vector: &mut [f64]) {
        let units = self.units;
        let classes = self.blocks.len();
        let (weights, intercepts) = vector.split_at_mut(classes * units);
        let mut solved = Matrix::zeros(classes, units + 1);
        for (class, row) in solved.rows_mut().enumerate() {
            row[..units].copy_from_slice(&weights[class * units..][..units]);
            row[units] = intercepts[class];
            self.blocks[class].solve(row);
        }
        // Adding the same to every class changes no probability, and the blocks cannot know that.
        for (class, row) in solved.centred().rows().enumerate() {
            weights[class * units..][..units].copy_from_slice(&row[..units]);
            intercepts[class] = row[units];
        }
    }
}

impl Block {
    fn new(trials: &Matrix, scatter: &[f64], curvatures: &[f64]) -> Option<Self> {
        let count = trials.nrows();
        let units = trials.ncols();
        let mut order: Vec<usize> = (0..count).collect();

        // With this many, making the blocks costs about two evaluations of the loss.
        let kept_count = (3 * count.isqrt()).min(count / 2);
        order.select_nth_unstable_by(kept_count, |&a, &b| curvatures[b].total_cmp(&curvatures[a]));
        let (sharpest, others) = order.split_at(kept_count);

        let total: f64 = curvatures.iter().sum();
        let rest: f64 = others.iter().map(|&trial| curvatures[trial]).sum();
        let scale = |scatter: &f64| (1.0 + rest / count as f64 * scatter).sqrt().recip();
        let mut scales: Vec<f64> = scatter.iter().map(scale).collect();
        // The intercept has no penalty to keep its curvature above 0.
        scales.push(rest.max(1e-6 * total).sqrt().recip());

        let mut kept = Matrix::zeros(kept_count, units + 1);
        for (row, &trial) in kept.rows_mut().zip(sharpest) {
            let root = curvatures[trial].sqrt();
            axpy(row, root, trials.row(trial));
            row[units] = root;
            scale_by(row, &scales);
        }
        let kept: Vec<f32> = narrowed(kept.as_slice());
        let products = gram(MatRef::from_row_major_slice(&kept, kept_count, units + 1));
        // The diagonal grows by more than rounding can have taken, which keeps the block definite.
        let inner = Mat::from_fn(kept_count, kept_count, |row, column| {
            let product = f64::from(products[(row, column)]);
            if row == column { 1.0 + (1.0 + 1e-5) * product } else { product }
        });
        let factor = Cholesky::new(inner).ok()?;
        Some(Self { scales, kept, factor })
    }

    /// (D + Uᵀ U)⁻¹ = D^(−½) (I − Vᵀ (I + V Vᵀ)⁻¹ V) D^(−½).
    fn solve(&self, vector: &mut [f64]) {
        scale_by(vector, &self.scales);
        let narrow: Vec<f32> = narrowed(vector);
        let mut removed = vec![0.0; vector.len()];
        vectorised(
            #[inline(always)]
            || {
                let mut parts = Vec::new();
                for row in self.kept.chunks_exact(narrow.len()) {
                    parts.push(f64::from(dot(row, &narrow)));
                }
                self.factor.solve(&mut parts);
                for (row, part) in self.kept.chunks_exact(narrow.len()).zip(parts) {
                    axpy(&mut removed, part as f32, row);
                }
            },
        );
        for (value, removed) in vector.iter_mut().zip(removed) {
            *value -= f64::from(removed);
        }
        scale_by(vector, &self.scales);
    }
}

fn scale_by(vector: &mut [f64], scales: &[f64]) {
    for (value, scale) in vector.iter_mut().zip(scales) {
        *value *= scale;
    }
}
