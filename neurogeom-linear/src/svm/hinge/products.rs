//! The trials' inner products, which all problems of the plain hinge share.

use faer::Mat;

use crate::algebra::{gram, sub_triangle};
use crate::loss::Svm;

pub(crate) struct PlainHinge<'a> {
    pub(super) svm: &'a Svm,
    /// The trials' inner products, if they are no more than the units.
    pub(super) kernel: Option<Mat<f64>>,
}

impl<'a> PlainHinge<'a> {
    pub(crate) fn new(svm: &'a Svm) -> Self {
        let is_wide = svm.trials.nrows() <= svm.trials.ncols();
        Self { svm, kernel: is_wide.then(|| gram(svm.trials.as_faer())) }
    }

    /// Added to a system's diagonal, so that it stays solvable at the boundary.
    pub(super) fn damping(&self) -> f64 {
        1e-11 * self.svm.squared_length
    }

    /// The lower triangle of the inner products of the `chosen` trials, which are in order.
    pub(super) fn inner_products(&self, chosen: &[usize]) -> Mat<f64> {
        match &self.kernel {
            Some(kernel) => sub_triangle(kernel, chosen),
            None => gram(self.svm.trials.select(chosen).as_faer()),
        }
    }
}
