//! One matrix that the iterative fits of many labellings share, and the loop that advances them together.

use std::ops::ControlFlow;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par, Scale};

use crate::algebra::{Cholesky, add_to_diagonal, gram};
use crate::numerics::{Real, Rows};

/// The searches in one product. It never varies, so a search's rounding does not depend on its company.
const WIDTH: usize = 12;

/// An iteration whose every step needs one vector smoothed.
pub(crate) trait Search<T> {
    /// The vector, with a value for each trial.
    fn question(&self) -> &[T];

    /// Takes a step, given the smoothed vector. Breaks when the search is over.
    fn advance(&mut self, answer: &[T]) -> ControlFlow<()>;
}

/// The matrix (I + κ X Xᵀ)⁻¹ of the trials X, for a strength κ.
pub(crate) enum Smoother<T> {
    Whole(Mat<T>),
    /// Z, of I − Z Zᵀ: the cheaper form when there are few units.
    LowRank(Mat<T>),
}

impl<T: Real> Smoother<T> {
    /// Gives `None` if rounding makes the matrix singular.
    pub(crate) fn new(trials: &Rows, strength: f64) -> Option<Self> {
        let count = trials.nrows();
        if count > 2 * trials.ncols() {
            let mut whitened = trials.clone();
            identity_plus(strength, gram(trials.as_faer().transpose()))?.whiten(&mut whitened);
            let root = strength.sqrt();
            let entry = |trial, unit| T::of(root * whitened[(trial, unit)]);
            return Some(Self::LowRank(Mat::from_fn(count, trials.ncols(), entry)));
        }
        Some(Self::Whole(identity_plus(strength, gram(trials.as_faer()))?.inverse()))
    }

    /// Runs each search to its end, and gives what `finish` makes of each, in their order.
    pub(crate) fn run<S: Search<T>, R>(
        &self,
        searches: impl Iterator<Item = S>,
        mut finish: impl FnMut(S) -> R,
    ) -> Vec<R> {
        let (Self::Whole(matrix) | Self::LowRank(matrix)) = self;
        let mut questions = Mat::zeros(matrix.nrows(), WIDTH);
        let mut answers = questions.clone();
        let mut waiting = searches.enumerate();
        let mut running = Vec::with_capacity(WIDTH);
        let mut results = Vec::new();
        loop {
            running.extend(waiting.by_ref().take(WIDTH - running.len()));
            if running.is_empty() {
                break;
            }
            for (column, (_, search)) in running.iter().enumerate() {
                questions.col_as_slice_mut(column).copy_from_slice(search.question());
            }
            self.apply(&questions, &mut answers);
            for column in (0..running.len()).rev() {
                let (_, search) = &mut running[column];
                if search.advance(answers.col_as_slice(column)).is_break() {
                    let (place, search) = running.swap_remove(column);
                    results.push((place, finish(search)));
                }
            }
        }
        results.sort_by_key(|(place, _)| *place);
        results.into_iter().map(|(_, result)| result).collect()
    }

    fn apply(&self, questions: &Mat<T>, answers: &mut Mat<T>) {
        let one = T::of(1.0);
        let questions = questions.as_ref();
        match self {
            Self::Whole(inverse) => {
                matmul(answers.as_mut(), Accum::Replace, inverse.as_ref(), questions, one, Par::Seq)
            }
            Self::LowRank(z) => {
                let mut parts = Mat::zeros(z.ncols(), WIDTH);
                matmul(parts.as_mut(), Accum::Replace, z.transpose(), questions, -one, Par::Seq);
                answers.copy_from(questions);
                matmul(answers.as_mut(), Accum::Add, z.as_ref(), parts.as_ref(), one, Par::Seq);
            }
        }
    }
}

/// The factor of I + `strength` × the matrix whose lower triangle is given.
fn identity_plus(strength: f64, mut lower: Mat<f64>) -> Option<Cholesky> {
    lower *= Scale(strength);
    add_to_diagonal(&mut lower, |_| 1.0);
    Cholesky::new(lower).ok()
}
