//! The inner products of the trials inside the margin.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use super::trials::Trials;
use crate::numerics::{Real, add_gram, gram, sub_triangle};

const MOST_WHOLE_BYTES: usize = 200_000_000;

/// Inner products that are kept from step to step.
pub(super) enum Kernel<T> {
    /// Those of all trials, computed when first needed and shared by all problems.
    Whole(Option<Mat<T>>),
    /// Only those that one problem has needed, for trials so many that most stay outside the margin.
    Partial(Option<Known<T>>),
}

pub(super) struct Known<T> {
    /// Each trial's place among the known ones.
    places: Vec<Option<usize>>,
    columns: Mat<T>,
    lower: Mat<T>,
}

impl<T: Real> Kernel<T> {
    pub(super) fn new(trials: &Trials<T>) -> Self {
        let fits = trials.count().pow(2) * size_of::<T>() <= MOST_WHOLE_BYTES;
        if fits && trials.count() <= (2 * trials.dimension()).max(2000) {
            Self::Whole(None)
        } else {
            Self::Partial(None)
        }
    }

    /// Starts a new problem, whose rounding must not depend on those before it.
    pub(super) fn reset(&mut self) {
        if let Self::Partial(Some(known)) = self {
            known.places.fill(None);
            known.columns.truncate(known.columns.nrows(), 0);
            known.lower.truncate(0, 0);
        }
    }

    /// Whether it is of the kind for large problems.
    pub(super) fn is_partial(&self) -> bool {
        matches!(self, Self::Partial(_))
    }

    /// The products of the `added` trials with each other and with all that were asked for before, unless those
    /// have grown too many to keep.
    pub(super) fn extended(&mut self, trials: &Trials<T>, added: &[usize]) -> Option<&Known<T>> {
        let Self::Partial(Some(known)) = self else { return None };
        if known.is_full() {
            return None;
        }
        known.include(trials, added);
        Some(known)
    }

    /// The lower triangle for the `chosen` trials, which are in order.
    pub(super) fn of(&mut self, trials: &Trials<T>, chosen: &[usize]) -> Mat<T> {
        match self {
            Self::Whole(lower) => {
                let lower = lower.get_or_insert_with(|| gram(trials.columns().transpose()));
                sub_triangle(lower, chosen)
            }
            Self::Partial(known) => {
                known.take_if(|known| known.is_full());
                known.get_or_insert_with(|| Known::none(trials)).of(trials, chosen)
            }
        }
    }
}

impl<T: Real> Known<T> {
    fn none(trials: &Trials<T>) -> Self {
        let room = trials.count().min(trials.dimension() * 5 / 4);
        Self {
            places: vec![None; trials.count()],
            columns: Mat::with_capacity(trials.dimension(), room),
            lower: Mat::with_capacity(room, room),
        }
    }

    fn is_full(&self) -> bool {
        self.columns.ncols() > 2 * self.columns.nrows()
    }

    /// The product of two trials, or 0 unless both are known.
    pub(super) fn product(&self, first: usize, second: usize) -> T {
        match (self.places[first], self.places[second]) {
            (Some(first), Some(second)) => self.lower[(first.max(second), first.min(second))],
            _ => T::of(0.0),
        }
    }

    /// As [`Kernel::of`]. The known trials are in no order, so the products are taken from both triangles.
    fn of(&mut self, trials: &Trials<T>, chosen: &[usize]) -> Mat<T> {
        let places = self.include(trials, chosen);
        let mut products = Mat::zeros(chosen.len(), chosen.len());
        for (column, &place) in places.iter().enumerate() {
            let below = self.lower.col_as_slice(place);
            let entries = &mut products.col_as_slice_mut(column)[column..];
            for (entry, &other) in entries.iter_mut().zip(&places[column..]) {
                *entry = if other >= place { below[other] } else { self.lower[(place, other)] };
            }
        }
        products
    }

    /// Adds those of the `chosen` trials that are new, and gives the places of all of them.
    fn include(&mut self, trials: &Trials<T>, chosen: &[usize]) -> Vec<usize> {
        let old = self.lower.nrows();
        let mut newcomers = Vec::new();
        let mut places = Vec::with_capacity(chosen.len());
        for &trial in chosen {
            places.push(*self.places[trial].get_or_insert_with(|| {
                newcomers.push(trial);
                old + newcomers.len() - 1
            }));
        }
        let size = old + newcomers.len();
        for (place, &trial) in (old..).zip(&newcomers) {
            self.columns.resize_with(trials.dimension(), place + 1, |_, _| T::of(0.0));
            self.columns
                .col_as_slice_mut(place)
                .copy_from_slice(trials.columns().col_as_slice(trial));
        }
        self.lower.resize_with(size, size, |_, _| T::of(0.0));

        let (earlier, new) = self.columns.as_ref().split_at_col(old);
        let (_, _, with_earlier, among_new) = self.lower.as_mut().split_at_mut(old, old);
        matmul(with_earlier, Accum::Replace, new.transpose(), earlier, T::of(1.0), Par::Seq);
        add_gram(among_new, T::of(1.0), new.transpose());
        places
    }
}
