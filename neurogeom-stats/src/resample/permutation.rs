//! Permutation tests of any statistic.

use rayon::prelude::*;

use super::{Arrangements, Coverage, Design, Draws, FamilyResult, PermutationResult, draw_options};
use crate::error::{Error, Result, check_size};
use crate::moments::Moments;
use crate::null::ROUNDING;
use crate::{NullDistribution, Statistic, Tail};

/// Stands in for an infinite statistic, such as the t of constant differences.
const HUGE: f64 = 1e120;
const DRAWS_PER_TASK: usize = 64;

/// A permutation test: compares a statistic with its values under the relabellings of a [`Design`].
///
/// With k of B random relabellings at least as extreme, p = (k + 1)/(B + 1), so it is never 0. If B
/// covers all N arrangements they are enumerated, and p is their exact share. Two-tailed p is twice
/// the smaller one-tailed p, as in SciPy.
///
/// Statistics that differ only by rounding tie. The tolerance follows the size of the statistic
/// under relabelling, and grows when the data sit on a baseline much larger than their spread.
///
/// ```
/// use neurogeom_stats::{Design, Permutation, Tail, statistic};
///
/// let design = Design::independent([[0.1, 0.2, 0.3], [0.3, 0.2, 0.1]])?;
/// let test = Permutation::new().tail(Tail::Upper).run(&design, statistic::mean_difference)?;
/// assert_eq!(test.p(), 0.7);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Permutation {
    tail: Tail,
    draws: Draws,
}

impl Default for Permutation {
    fn default() -> Self {
        Self { tail: Tail::Both, draws: Draws::new(9999) }
    }
}

impl Permutation {
    /// A two-tailed test with 9,999 permutations.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the tail.
    #[must_use]
    pub fn tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// Sets the number of relabellings, besides the observed one.
    #[must_use]
    pub fn permutations(mut self, permutations: usize) -> Self {
        self.draws.count = permutations;
        self
    }

    draw_options!();

    /// Tests one variable.
    ///
    /// # Errors
    /// If the observations are maps, the design has nothing to exchange, the statistic is ever NaN,
    /// an option is out of range, or the observer cancels.
    pub fn run(&self, design: &Design, statistic: impl Statistic) -> Result<PermutationResult> {
        check_size("points per observation (run_family tests several)", 1, design.points())?;
        // With one point, the largest value of a draw is its only one.
        let family = Self { tail: Tail::Upper, ..self.clone() }.run_family(design, statistic)?;
        let FamilyResult { statistics, tolerances, maxima, run, .. } = family;
        Ok(PermutationResult::new(statistics[0], tolerances[0], maxima, self.tail, run))
    }

    /// Tests every point with the same relabellings, and corrects for their number by the maximum
    /// statistic (Westfall and Young, 1993). Memory does not grow with permutations × points.
    ///
    /// The statistic should have one scale at all points, and for two tails be centred on 0, as t is.
    ///
    /// # Errors
    /// As for [`run`](Self::run), except that maps are allowed.
    pub fn run_family(&self, design: &Design, statistic: impl Statistic) -> Result<FamilyResult> {
        let arrangements = Arrangements::new(design, self.draws.count, false, self.draws.seed)?;
        let columns: Vec<Vec<f64>> =
            (0..design.points()).map(|point| design.values_at(point)).collect();
        let compute = |labels: &[usize]| -> Result<Vec<f64>> {
            let mut samples = vec![Vec::new(); design.samples.len()];
            let at_point = |(point, values): (usize, &Vec<f64>)| {
                design.deal(values, labels, &mut samples);
                let value = statistic
                    .try_compute(&samples.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
                if value.is_nan() {
                    Err(undefined(point, labels == arrangements.observed))
                } else {
                    Ok(value.clamp(-HUGE, HUGE))
                }
            };
            columns.iter().enumerate().map(at_point).collect()
        };
        let statistics = compute(&arrangements.observed)?;
        // Every range of draws looks at the same few, so that all agree on what ties.
        let pilot = (0..arrangements.count.min(15))
            .map(|k| compute(&arrangements.labels(k * (arrangements.count / 15).max(1))));
        let pilot: Vec<Vec<f64>> = pilot.collect::<Result<_>>()?;
        let tolerance = |point: usize| {
            let sizes = pilot.iter().map(|draw| draw[point].abs()).collect();
            tie_tolerance(statistics[point], sizes, design, point)
        };
        let tolerances: Vec<f64> = (0..columns.len()).map(tolerance).collect();

        // A range gives each point's two counts, and then each draw's most extreme statistic.
        let tallies = 2 * columns.len();
        let join = |mut first: Vec<f64>, later: Vec<f64>| {
            for (sum, count) in first.iter_mut().zip(later.iter().take(tallies)) {
                *sum += count;
            }
            first.extend(later.iter().skip(tallies));
            first
        };
        let ranges = self.draws.run(
            arrangements.count,
            |fingerprint| design.describe(fingerprint),
            |range, tracker| {
                let tasks = range.clone().into_par_iter().step_by(DRAWS_PER_TASK).map(|first| {
                    let mut found = vec![0.0; tallies];
                    for draw in first..range.end.min(first + DRAWS_PER_TASK) {
                        let values = compute(&arrangements.labels(draw))?;
                        for (point, &value) in values.iter().enumerate() {
                            found[2 * point] +=
                                f64::from(value <= statistics[point] + tolerances[point]);
                            found[2 * point + 1] +=
                                f64::from(value >= statistics[point] - tolerances[point]);
                        }
                        found.push(
                            values
                                .iter()
                                .map(|&value| self.tail.extremity(value))
                                .fold(f64::MIN, f64::max),
                        );
                    }
                    tracker.advance(found.len() - tallies)?;
                    Ok(found)
                });
                tasks.try_reduce(|| vec![0.0; tallies], |first, later| Ok(join(first, later)))
            },
        )?;
        let mut found = ranges.into_iter().fold(vec![0.0; tallies], join);
        let maxima = NullDistribution::new(found.split_off(tallies))?;
        let counts: Vec<[usize; 2]> =
            found.as_chunks().0.iter().map(|pair| pair.map(|count| count as usize)).collect();
        let run = Coverage { count: arrangements.count, exact: arrangements.exact };
        Ok(FamilyResult::new(statistics, tolerances, &counts, maxima, self.tail, run))
    }
}

/// The rounding error of a statistic, given its `sizes` under relabelling.
fn tie_tolerance(observed: f64, mut sizes: Vec<f64>, design: &Design, point: usize) -> f64 {
    sizes.retain(|&size| size < HUGE);
    sizes.sort_by(f64::total_cmp);
    let typical = sizes.get(sizes.len() * 3 / 4).copied().unwrap_or(0.0);
    // Values are stored to within ε of their baseline, which may be far more than ε of their spread.
    let samples = design.samples.iter().map(|sample| {
        Moments::of(&sample.column(point.min(sample.points() - 1)).collect::<Vec<_>>())
    });
    let baseline = samples
        .filter(|m| m.squares > 0.0)
        .map(|m| m.mean.abs() / (m.squares / m.count).sqrt())
        .fold(0.0, f64::max);
    (ROUNDING * (1.0 + 0.1 * baseline)).min(1e-6) * typical.max(observed.abs())
}

fn undefined(point: usize, observed: bool) -> Error {
    let data = if observed { "the data" } else { "a relabelling of the data" };
    Error::Undefined(format!(
        "the statistic is NaN on {data} at point {point}; check that it suits the design, and \
         that the samples are large enough and not constant"
    ))
}
