//! Loops whose turns run side by side on rayon's present pool, and whose results come in order.
//!
//! A parallel iterator is compiled anew for each loop, which slows the build. These loops share one.
//!
//! ```
//! use neurogeom_stats::parallel;
//!
//! assert_eq!(parallel::map(1..4, |number| number * number), [1, 4, 9]);
//! assert!(parallel::try_map(&["1", "one"][..], |text| text.parse::<u8>()).is_err());
//! ```

use std::convert::Infallible;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// What a loop runs over: a range of numbers, or the items of a slice.
pub trait Items: Sync {
    /// What one turn is given.
    type Item;

    /// The number of turns.
    fn turns(&self) -> usize;

    /// The item of one of those turns.
    fn item(&self, turn: usize) -> Self::Item;
}

impl Items for Range<usize> {
    type Item = usize;

    fn turns(&self) -> usize {
        self.len()
    }

    fn item(&self, turn: usize) -> usize {
        self.start + turn
    }
}

impl<'a, T: Sync> Items for &'a [T] {
    type Item = &'a T;

    fn turns(&self) -> usize {
        self.len()
    }

    fn item(&self, turn: usize) -> &'a T {
        &self[turn]
    }
}

impl<'a, T: Sync> Items for &'a Vec<T> {
    type Item = &'a T;

    fn turns(&self) -> usize {
        self.len()
    }

    fn item(&self, turn: usize) -> &'a T {
        &self[turn]
    }
}

/// The result of `work` for each item.
pub fn map<I: Items, R: Send>(items: I, work: impl Fn(I::Item) -> R + Sync) -> Vec<R> {
    let Ok(results) = try_map(items, |item| Ok::<R, Infallible>(work(item)));
    results
}

/// As [`map`], for work that can fail.
///
/// # Errors
/// An error of `work`. After the first, no further turn begins.
pub fn try_map<I: Items, R: Send, E: Send>(
    items: I,
    work: impl Fn(I::Item) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    gather(items.turns(), &|turn| work(items.item(turn)))
}

fn gather<R: Send, E: Send>(
    turns: usize,
    work: &(dyn Fn(usize) -> Result<R, E> + Sync),
) -> Result<Vec<R>, E> {
    let has_failed = AtomicBool::new(false);
    let pieces = Mutex::new(Vec::new());
    let order = in_pieces(turns, &|piece| {
        let mut results = Vec::new();
        for turn in piece {
            if has_failed.load(Ordering::Relaxed) {
                break;
            }
            let result = work(turn);
            if result.is_err() {
                has_failed.store(true, Ordering::Relaxed);
            }
            results.push(result);
        }
        let mut pieces = pieces.lock().unwrap_or_else(PoisonError::into_inner);
        pieces.push(results);
        pieces.len() - 1
    });
    let mut pieces = pieces.into_inner().unwrap_or_else(PoisonError::into_inner);
    let mut all = Vec::new();
    for place in order {
        for result in std::mem::take(&mut pieces[place]) {
            all.push(result?);
        }
    }
    Ok(all)
}

/// Cuts the turns into as many pieces as keep the threads busy, and gives what `run` returns for each, in order.
fn in_pieces(turns: usize, run: &(dyn Fn(Range<usize>) -> usize + Sync)) -> Vec<usize> {
    let halve = |piece: Range<usize>| {
        let middle = piece.start + piece.len() / 2;
        if piece.len() > 1 { (piece.start..middle, Some(middle..piece.end)) } else { (piece, None) }
    };
    rayon::iter::split(0..turns, halve).map(run).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;

    use super::*;

    #[test]
    fn results_come_in_order_on_any_number_of_threads() {
        for threads in [1, 2, 7] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            for count in [0, 1, 2, 1000] {
                let numbers = Vec::from_iter(5..5 + count);
                assert_eq!(pool.install(|| map(5..5 + count, |number| number)), numbers);
                assert_eq!(pool.install(|| map(&numbers, |&number| number)), numbers);
            }
        }
    }

    #[test]
    fn an_error_ends_an_endless_loop() {
        let begun = AtomicUsize::new(0);
        let work =
            |_| if begun.fetch_add(1, Ordering::Relaxed) == 100 { Err("stop") } else { Ok(()) };
        assert_eq!(try_map(0..usize::MAX, work), Err("stop"));
    }
}
