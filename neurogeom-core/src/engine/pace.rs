//! How slowly a label changes from trial to trial.

use std::f64::consts::PI;

use itertools::Itertools;

use crate::numerics::{axpy, dot, residuals};
use crate::{Conditions, Matrix};

/// What is left of an earlier trial's weight after each trial: memories of about 5 and 30 trials.
const DECAYS: [f64; 2] = [0.8, 0.97];
/// Labels that are correlated more than this with the one before come in blocks.
const MARKED: f64 = 0.25;
/// A label with more of its variance in the two slowest cosines is a trend. Two blocks have 0.8 there, three
/// 0.7, a random walk 0.75 on average, and four blocks 0.15.
const TREND: f64 = 0.45;
/// Blocks are regular if the standard deviation of their lengths is below this share of the mean.
const REGULAR: f64 = 0.15;

/// The course of one variable through the sessions.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pace {
    /// By how many standard errors nearby trials' labels are more alike than by chance.
    pub(super) evidence: f64,
    /// Whether it comes in clear blocks, or is as smooth.
    pub(super) is_marked: bool,
    /// Whether it changes so few times that no rotation of it is like it.
    pub(super) is_trend: bool,
    /// Whether its blocks are about equally long.
    pub(super) is_regular: bool,
    /// How many runs of one value it has in all.
    pub(super) blocks: usize,
}

impl Pace {
    /// The pace of variable number `variable`, apart from what the `strata` explain. In `cells` a quantity is cut into
    /// a few levels, and in `exact` it is not.
    pub(super) fn of(
        cells: &Conditions,
        exact: &Conditions,
        variable: usize,
        strata: Option<&Conditions>,
    ) -> Self {
        let (levels, _) = cells.levels(variable);
        let sequences = sequences_of(cells, variable);
        let as_classes = Self::of_view(&sequences, strata, levels.len(), |level, column| {
            f64::from(level == column)
        });
        let mut pace = as_classes;
        if levels.len() > 2 && levels.iter().all(|level| level.as_number().is_some()) {
            let as_ranks =
                Self::of_view(&sequences_of(exact, variable), strata, 1, |rank, _| rank as f64);
            pace.evidence = pace.evidence.max(as_ranks.evidence);
            pace.is_marked |= as_ranks.is_marked;
            pace.is_trend |= as_ranks.is_trend;
        }
        let runs = sequences
            .iter()
            .map(|own| own.chunk_by(|a, b| a == b).map(<[_]>::len).collect_vec())
            .collect_vec();
        pace.blocks = runs.iter().map(Vec::len).sum();
        pace.is_trend |= pace.is_marked && pace.blocks < 2 * levels.len() * runs.len();
        pace.is_regular = pace.is_marked && runs.iter().all(|lengths| are_regular(lengths));
        pace
    }

    /// Each trial is coded as a row of `width` numbers, given its level.
    fn of_view(
        sequences: &[Vec<usize>],
        strata: Option<&Conditions>,
        width: usize,
        code: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let mut likeness = [Likeness::default(); DECAYS.len()];
        let mut with_previous = 0.0;
        let mut slowest = 0.0;
        let mut sessions = 0.0;
        for (session, sequence) in sequences.iter().enumerate() {
            let coded =
                Matrix::build(sequence.len(), width, |trial, column| code(sequence[trial], column));
            let rows = match strata {
                Some(strata) => residuals(&coded, strata.labels(session), strata.count()),
                None => coded.centred(),
            };
            let variance = dot(rows.as_slice(), rows.as_slice());
            if variance < 1e-9 {
                continue;
            }
            for (likeness, decay) in likeness.iter_mut().zip(DECAYS) {
                likeness.add(&rows, decay, variance);
            }
            with_previous +=
                dot(&rows.as_slice()[width..], &rows.as_slice()[..(sequence.len() - 1) * width])
                    / variance;
            slowest += (along_cosine(&rows, 1) + along_cosine(&rows, 2)) / variance;
            sessions += 1.0;
        }
        let evidence = likeness.iter().map(Likeness::standard_errors).fold(0.0, f64::max);
        let is_marked = evidence > 3.0 && with_previous > MARKED * sessions;
        Self {
            evidence,
            is_marked,
            is_trend: is_marked && slowest > TREND * sessions,
            ..Self::default()
        }
    }
}

/// For each session and trial, the rank of the variable's value.
fn sequences_of(conditions: &Conditions, variable: usize) -> Vec<Vec<usize>> {
    let (_, level_of) = conditions.levels(variable);
    let of_session =
        |session| conditions.labels(session).iter().map(|&own| level_of[own]).collect();
    (0..conditions.session_count()).map(of_session).collect()
}

/// Each trial's product with a fading sum of those before it.
#[derive(Debug, Clone, Copy, Default)]
struct Likeness {
    sum: f64,
    squares: f64,
}

impl Likeness {
    fn add(&mut self, rows: &Matrix, decay: f64, variance: f64) {
        let trials = rows.nrows() as f64;
        let mut earlier = vec![0.0; rows.ncols()];
        let mut weight = 0.0;
        for row in rows.rows() {
            // Two residuals about one mean have the correlation −1 / (n − 1), which the second part offsets.
            let term = dot(row, &earlier) * trials / variance + weight / (trials - 1.0);
            self.sum += term;
            self.squares += term * term;
            axpy(&mut earlier, 1.0, row);
            for value in &mut earlier {
                *value *= decay;
            }
            weight = (weight + 1.0) * decay;
        }
    }

    fn standard_errors(&self) -> f64 {
        if self.squares > 0.0 { self.sum / self.squares.sqrt() } else { 0.0 }
    }
}

/// The sum of squares of `rows` that a cosine of so many half-cycles explains.
fn along_cosine(rows: &Matrix, half_cycles: u8) -> f64 {
    let trials = rows.nrows() as f64;
    let mut sums = vec![0.0; rows.ncols()];
    for (trial, row) in rows.rows().enumerate() {
        axpy(&mut sums, (PI * f64::from(half_cycles) * (trial as f64 + 0.5) / trials).cos(), row);
    }
    2.0 * dot(&sums, &sums) / trials
}

/// The first and last block may have been cut short.
fn are_regular(lengths: &[usize]) -> bool {
    let [_, inner @ .., _] = lengths else { return false };
    let count = inner.len() as f64;
    let mean = inner.iter().sum::<usize>() as f64 / count;
    let variance = inner.iter().map(|&length| (length as f64 - mean).powi(2)).sum::<f64>() / count;
    inner.len() >= 2 && variance.sqrt() < REGULAR * mean
}
