//! Data together with the relabellings that the null hypothesis allows.

use std::collections::BTreeMap;

use super::{IntoObservations, Observations};
use crate::error::{Error, Result, check_count, check_size};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Independent,
    Paired,
    SignFlip,
    Correlation,
    Repeated,
}

/// Samples, and what may be exchanged in them if the null hypothesis holds.
///
/// Each observation is one value or a whole map; see [`IntoObservations`].
///
/// ```
/// use neurogeom_stats::{Design, Permutation, Tail, statistic};
///
/// // Two subjects with very different baselines, each measured twice per condition.
/// let (drug, placebo) = ([1.4, 1.5, 90.6, 90.7], [1.0, 1.1, 90.0, 90.2]);
/// let within = Design::independent([drug, placebo])?.blocks(["a", "a", "b", "b", "a", "a", "b", "b"])?;
/// let test = Permutation::new().tail(Tail::Upper).run(&within, statistic::mean_difference)?;
/// assert_eq!(test.p(), 1.0 / 36.0);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Design {
    pub(crate) kind: Kind,
    pub(crate) samples: Vec<Observations>,
    /// The members of each exchangeability block, if blocks were given.
    pub(crate) blocks: Option<Vec<Vec<usize>>>,
}

impl Design {
    pub(crate) fn describe(&self, fingerprint: &mut crate::Fingerprint) {
        for sample in &self.samples {
            fingerprint.counts([self.kind as usize, sample.count()]);
            sample.rows().fold(&mut *fingerprint, |fingerprint, row| fingerprint.numbers(row));
        }
        self.blocks
            .iter()
            .flatten()
            .fold(fingerprint, |fingerprint, block| fingerprint.counts(block.iter().copied()));
    }

    /// Independent groups: observations are shuffled between them.
    ///
    /// # Errors
    /// If there are fewer than 2 groups, one is empty or not finite, or they differ in points.
    pub fn independent(groups: impl IntoIterator<Item = impl IntoObservations>) -> Result<Self> {
        let samples: Vec<_> =
            groups.into_iter().map(IntoObservations::into_observations).collect::<Result<_>>()?;
        check_count("groups", samples.len(), 2)?;
        for group in &samples {
            check_size("points in every group", samples[0].points(), group.points())?;
        }
        Ok(Self { kind: Kind::Independent, samples, blocks: None })
    }

    /// Paired observations: the two of each pair are swapped or not.
    ///
    /// # Errors
    /// If a sample is empty or not finite, or the two differ in observations or points.
    pub fn paired(first: impl IntoObservations, second: impl IntoObservations) -> Result<Self> {
        let design = Self::two_of_equal_length(Kind::Paired, first, second)?;
        check_size(
            "points in the second sample, as in the first",
            design.samples[0].points(),
            design.points(),
        )?;
        Ok(design)
    }

    /// The same subjects, in the same order, in each of several conditions: every subject's
    /// observations are shuffled between the conditions.
    ///
    /// ```
    /// use neurogeom_stats::{Design, Permutation, Tail, statistic::repeated_f};
    ///
    /// let design = Design::repeated([[1.0, 51.0, 90.0], [2.0, 53.0, 91.5], [4.0, 54.0, 93.0]])?;
    /// let test = Permutation::new().tail(Tail::Upper).run(&design, repeated_f)?;
    /// assert_eq!(test.p(), 1.0 / 36.0);
    /// # Ok::<(), neurogeom_stats::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are fewer than 2 conditions, one is empty or not finite, or they differ in subjects or points.
    pub fn repeated(conditions: impl IntoIterator<Item = impl IntoObservations>) -> Result<Self> {
        let design = Self::independent(conditions)?;
        let subjects = design.samples[0].count();
        for condition in &design.samples {
            check_size(
                "observations in every condition, one per subject",
                subjects,
                condition.count(),
            )?;
        }
        let subject_of = (0..design.count()).map(|observation| observation % subjects);
        Ok(Self { kind: Kind::Repeated, ..design.blocks(subject_of)? })
    }

    /// One sample that is symmetric about 0: each observation's sign is flipped or not.
    ///
    /// # Errors
    /// If the sample is empty or not finite.
    pub fn sign_flip(sample: impl IntoObservations) -> Result<Self> {
        Ok(Self { kind: Kind::SignFlip, samples: vec![sample.into_observations()?], blocks: None })
    }

    /// Two measurements of the same observations: `x` is shuffled against `y`. `x` has one value
    /// per observation, and `y` may be a map.
    ///
    /// # Errors
    /// If a sample is empty or not finite, or the two differ in length.
    pub fn correlation(x: &[f64], y: impl IntoObservations) -> Result<Self> {
        Self::two_of_equal_length(Kind::Correlation, x, y)
    }

    fn two_of_equal_length(
        kind: Kind,
        first: impl IntoObservations,
        second: impl IntoObservations,
    ) -> Result<Self> {
        let samples = vec![first.into_observations()?, second.into_observations()?];
        check_size(
            "observations in the second sample, as in the first",
            samples[0].count(),
            samples[1].count(),
        )?;
        Ok(Self { kind, samples, blocks: None })
    }

    /// Gives each observation's exchangeability block, such as its subject; for independent groups,
    /// group after group. Shuffles then stay within blocks. Sign flips and swaps apply to a block as
    /// a whole.
    ///
    /// # Errors
    /// Unless there is one block per observation; or if the design is [`repeated`](Self::repeated).
    pub fn blocks(self, blocks: impl IntoIterator<Item = impl Ord>) -> Result<Self> {
        if self.kind == Kind::Repeated {
            return Err(Error::Undefined(
                "a repeated-measures design takes no blocks: each subject is one".into(),
            ));
        }
        let mut members = BTreeMap::<_, Vec<usize>>::new();
        for (index, block) in blocks.into_iter().enumerate() {
            members.entry(block).or_default().push(index);
        }
        check_size(
            "blocks, one per observation",
            self.count(),
            members.values().map(Vec::len).sum(),
        )?;
        Ok(Self { blocks: Some(members.into_values().collect()), ..self })
    }

    /// The number of observations in each sample.
    pub fn sizes(&self) -> Vec<usize> {
        self.samples.iter().map(Observations::count).collect()
    }

    /// The number of points in each observation.
    pub fn points(&self) -> usize {
        self.samples[self.samples.len() - 1].points()
    }

    /// The number of observations that get a label.
    pub(crate) fn count(&self) -> usize {
        self.observed_labels().len()
    }

    /// Each observation's group, its partner in `x`, or 0 for "not flipped".
    pub(crate) fn observed_labels(&self) -> Vec<usize> {
        match self.kind {
            Kind::Independent | Kind::Repeated => {
                let groups = self.samples.iter().enumerate();
                groups
                    .flat_map(|(group, sample)| std::iter::repeat_n(group, sample.count()))
                    .collect()
            }
            Kind::Paired | Kind::SignFlip => vec![0; self.samples[0].count()],
            Kind::Correlation => (0..self.samples[0].count()).collect(),
        }
    }

    /// All samples' values at one point, one sample after another.
    pub(crate) fn values_at(&self, point: usize) -> Vec<f64> {
        self.samples
            .iter()
            .flat_map(|sample| sample.column(point.min(sample.points() - 1)))
            .collect()
    }

    /// Deals the `values` of one point into `samples` as `labels` say.
    pub(crate) fn deal(&self, values: &[f64], labels: &[usize], samples: &mut [Vec<f64>]) {
        samples.iter_mut().for_each(Vec::clear);
        let count = labels.len();
        for (index, &label) in labels.iter().enumerate() {
            match self.kind {
                Kind::Independent | Kind::Repeated => samples[label].push(values[index]),
                Kind::SignFlip => {
                    samples[0].push(if label == 0 { values[index] } else { -values[index] })
                }
                Kind::Paired => {
                    samples[label].push(values[index]);
                    samples[1 - label].push(values[count + index]);
                }
                Kind::Correlation => {
                    samples[0].push(values[label]);
                    samples[1].push(values[count + index]);
                }
            }
        }
    }
}
