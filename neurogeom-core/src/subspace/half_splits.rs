//! Canonical correlations over many random halvings of the trials.

use std::fmt;

use neurogeom_stats::{
    NullDistribution, Progress, Streams, Tidy, ToTable, Tracker, memory, parallel,
};

use super::{AreaPair, Cca};
use crate::error::check_at_least;
use crate::null::NullChoice;
use crate::{Matrix, Note, Result};

impl<P: Progress> Cca<P> {
    /// Fits the pairs of directions to a random half of each condition's trials and tests them on the other,
    /// `splits` times, as Barbosa et al. (2023) do 250 times. Unlike [`run`](Self::run), it puts neighbouring
    /// trials on both sides. So if both areas drift it halves by stretches of trials instead, and counts no more
    /// dimensions than `run` does.
    ///
    /// ```
    /// use neurogeom_core::subspace::{AreaPair, Cca};
    /// use neurogeom_core::synthetic::Synthetic;
    ///
    /// let population = Synthetic::clustered().units(12).signal(4.0).generate()?;
    /// let half = |first: bool| population.filter_units(|unit| (unit.index() < 6) == first);
    /// let report = Cca::new().run_half_splits(&AreaPair::new(&half(true)?, &half(false)?)?, 100, 0)?;
    /// assert_eq!((report.dimensions(), report.axes().len()), (1, 100));
    /// # Ok::<(), neurogeom_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if there are fewer than 2 splits or 4 trials.
    pub fn run_half_splits(
        &self,
        pair: &AreaPair,
        splits: usize,
        seed: u64,
    ) -> Result<HalfSplitReport> {
        self.check()?;
        check_at_least("the number of splits", splits, 2)?;
        let notes = pair.notes()?;
        let null = pair.null_model()?;
        let streams = Streams::new(seed, "halves of the trials");
        let (train, test) = pair.halves(&null, &mut streams.draw(0));
        check_at_least("the number of trials in each half", test.len(), 2)?;
        let (first, _) = self.fit_and_test(pair, &train, &test)?;
        let per_split = first.source.as_slice().len() + first.target.as_slice().len();
        memory::require(
            &[splits, per_split],
            format_args!("the axes of {splits} splits"),
            "ask for fewer splits",
        )?;

        let tracker = Tracker::new(&self.progress, splits);
        let each = parallel::try_map(0..splits, |split| {
            tracker.advance(1)?;
            let (train, test) = pair.halves(&null, &mut streams.draw(split));
            self.fit_and_test(pair, &train, &test)
        })?;
        let (fits, per_split): (Vec<_>, Vec<Vec<f64>>) = each.into_iter().unzip();
        let mut held_out = Vec::new();
        for index in 0..per_split.iter().map(Vec::len).min().unwrap_or(0) {
            held_out
                .push(NullDistribution::new(per_split.iter().map(|split| split[index]).collect())?);
        }
        let axes = fits.into_iter().map(|fit| (fit.source, fit.target)).collect();
        let most = (null.name() == "shift")
            .then(|| self.run(pair))
            .transpose()?
            .map(|report| report.dimensions());
        Ok(HalfSplitReport { held_out, axes, most, null_model: Some(null), notes })
    }
}

/// The result of [`Cca::run_half_splits`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct HalfSplitReport {
    held_out: Vec<NullDistribution>,
    axes: Vec<(Matrix, Matrix)>,
    /// The most dimensions that count.
    most: Option<usize>,
    null_model: Option<NullChoice>,
    notes: Vec<Note>,
}

impl HalfSplitReport {
    /// For each pair of directions, its mean correlation on the held-out halves.
    pub fn held_out(&self) -> Vec<f64> {
        self.held_out.iter().map(NullDistribution::mean).collect()
    }

    /// For each pair, the range of the central 95% of the splits. They share their trials, so it shows how much
    /// the split matters, and is no confidence interval.
    pub fn ranges(&self) -> Vec<(f64, f64)> {
        self.held_out.iter().filter_map(|splits| splits.interval(0.95).ok()).collect()
    }

    /// The number of leading pairs whose range lies above 0.
    pub fn dimensions(&self) -> usize {
        self.ranges()
            .iter()
            .take_while(|(low, _)| *low > 0.0)
            .take(self.most.unwrap_or(usize::MAX))
            .count()
    }

    /// The source's and the target's directions in each split, as rows. Their signs are arbitrary.
    pub fn axes(&self) -> &[(Matrix, Matrix)] {
        &self.axes
    }

    /// Which null was used, and why.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// What was left out, or should be known.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

/// A row per `dimension`, from 1: `held_out`, and the `low` and `high` end of its range.
impl ToTable for HalfSplitReport {
    fn to_table(&self) -> Tidy {
        let (low, high): (Vec<f64>, Vec<f64>) = self.ranges().into_iter().unzip();
        Tidy::new()
            .with("dimension", 1..=low.len())
            .with("held_out", self.held_out())
            .with("low", low)
            .with("high", high)
    }
}

impl fmt::Display for HalfSplitReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}\n\n{} pair(s) are correlated in at least 97.5% of {} held-out halves.",
            self.to_table(),
            self.dimensions(),
            self.axes.len()
        )?;
        Note::write_all(f, &self.notes)
    }
}
