//! The class means of each labelling.

use crate::numerics::{Rows, axpy, vectorised};
use crate::route::Route;
use crate::{Labellings, Result};

/// The weighted class means of one labelling, and the classes' weights.
pub(super) struct ClassMeans {
    pub(super) means: Rows,
    pub(super) sizes: Vec<f64>,
}

impl ClassMeans {
    /// Visits each labelling with its means of the `centred` trials.
    pub(super) fn for_each(
        routes: &[Route],
        centred: &Rows,
        weights: &[f64],
        labellings: &Labellings,
        mut visit: impl FnMut(&[usize], &Self) -> Result<()>,
    ) -> Result<()> {
        let dimension = centred.ncols();
        let classes = labellings.class_count();
        // A last column of weights gives each class's size along with its sum.
        let mut weighted = Rows::zeros(centred.nrows(), dimension + 1);
        for (trial, &weight) in weights.iter().enumerate() {
            axpy(weighted.row_mut(trial), weight, centred.row(trial));
            weighted.row_mut(trial)[dimension] = weight;
        }
        let looks_up = routes.contains(&Route::LookUp);
        let second_sums = looks_up.then(|| labellings.subsets().sums(&weighted));
        let total: f64 = weights.iter().sum();
        let mut sums = Rows::zeros(classes, dimension + 1);
        let mut current =
            Self { means: Rows::zeros(classes, dimension), sizes: vec![0.0; classes] };
        for (index, labels) in labellings.iter().enumerate() {
            vectorised(
                #[inline(always)]
                || {
                    if let Some(second) = second_sums.as_ref().map(|sums| sums.row(index)) {
                        // The trials are centred, so the first class holds minus the second's sum.
                        current.set(0, -1.0, second, total - second[dimension]);
                        return current.set(1, 1.0, second, second[dimension]);
                    }
                    for class in 0..classes {
                        sums.row_mut(class).fill(0.0);
                    }
                    for (trial, &class) in labels.iter().enumerate() {
                        axpy(sums.row_mut(class), 1.0, weighted.row(trial));
                    }
                    for class in 0..classes {
                        current.set(class, 1.0, sums.row(class), sums[(class, dimension)]);
                    }
                },
            );
            visit(labels, &current)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn set(&mut self, class: usize, sign: f64, sum: &[f64], size: f64) {
        let scale = sign / size;
        for (mean, sum) in self.means.row_mut(class).iter_mut().zip(sum) {
            *mean = scale * sum;
        }
        self.sizes[class] = size;
    }
}
