//! Assignments of the same trials to classes.

use std::sync::OnceLock;

use crate::error::{Error, Result};
use crate::numerics::Subsets;

/// One or more assignments of the same trials to the same classes, which are numbered from 0.
///
/// ```
/// use neurogeom_linear::Labellings;
///
/// let two = Labellings::new(3, 2, vec![0, 0, 1, 1, 0, 0])?;
/// assert_eq!(two.iter().last(), Some(&[1, 0, 0][..]));
/// assert!(Labellings::one(&[0, 2]).is_err()); // class 1 has no trial
/// # Ok::<(), neurogeom_linear::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Labellings {
    trials: usize,
    classes: usize,
    labels: Vec<usize>,
    is_among_many: bool,
    /// Whether each has two classes of one size.
    are_halves: bool,
    /// Kept, since the same labellings often serve many time bins.
    subsets: OnceLock<Subsets>,
}

impl Labellings {
    /// `labels` holds the class of each of so many `trials`, one labelling after another.
    ///
    /// # Errors
    /// Unless there are two or more classes and one or more whole labellings, each with a trial of every class.
    pub fn new(trials: usize, classes: usize, labels: Vec<usize>) -> Result<Self> {
        if labels.is_empty() || !labels.len().is_multiple_of(trials) {
            let count = labels.len();
            return Err(Error::InvalidData(format!(
                "{count} labels are not one or more labellings of {trials} trials"
            )));
        }
        if !(2..=trials).contains(&classes) {
            return Err(Error::InvalidData(format!(
                "there are {classes} classes of {trials} trials; number two or more classes from 0"
            )));
        }
        for labelling in labels.chunks_exact(trials) {
            check_classes(labelling, classes)?;
        }
        let is_halved = |labelling: &[usize]| 2 * labelling.iter().sum::<usize>() == trials;
        let are_halves = classes == 2 && labels.chunks_exact(trials).all(is_halved);
        Ok(Self {
            trials,
            classes,
            labels,
            is_among_many: false,
            are_halves,
            subsets: OnceLock::new(),
        })
    }

    /// A single labelling.
    ///
    /// # Errors
    /// Unless the labels are all the numbers from 0 to some class of at least 1.
    pub fn one(labels: &[usize]) -> Result<Self> {
        let classes = labels.iter().max().map_or(0, |last| last.saturating_add(1));
        Self::new(labels.len(), classes, labels.to_vec())
    }

    /// Marks these as some of many, such as one machine's share of the shuffles. Each then gets the same bits,
    /// however the many were divided.
    #[must_use]
    pub fn among_many(self) -> Self {
        Self { is_among_many: true, ..self }
    }

    /// Whether they were marked by [`among_many`](Self::among_many).
    pub fn is_among_many(&self) -> bool {
        self.is_among_many
    }

    /// The number of classes.
    pub fn class_count(&self) -> usize {
        self.classes
    }

    /// Each labelling.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[usize]> + Clone {
        self.labels.chunks_exact(self.trials)
    }

    pub(crate) fn count(&self) -> usize {
        self.labels.len() / self.trials
    }

    pub(crate) fn trial_count(&self) -> usize {
        self.trials
    }

    /// The scores that one rule needs: two classes share one.
    pub(crate) fn scores(&self) -> usize {
        if self.classes == 2 { 1 } else { self.classes }
    }

    /// Whether this is one labelling by itself, such as the recorded one.
    pub(crate) fn is_single(&self) -> bool {
        self.count() == 1 && !self.is_among_many
    }

    pub(crate) fn are_halves(&self) -> bool {
        self.are_halves
    }

    /// The trials of class 1 in each labelling. Only for two classes.
    pub(crate) fn subsets(&self) -> &Subsets {
        self.subsets.get_or_init(|| Subsets::new(self.trials, self.iter()))
    }
}

fn check_classes(labelling: &[usize], classes: usize) -> Result<()> {
    let mut is_present = vec![false; classes];
    for &class in labelling {
        let Some(seen) = is_present.get_mut(class) else {
            let message =
                format!("a trial has class {class}, but there are only {classes} classes");
            return Err(Error::InvalidData(message));
        };
        *seen = true;
    }
    match is_present.iter().position(|&is_present| !is_present) {
        Some(absent) => Err(Error::InvalidData(format!(
            "class {absent} has no training trials; number two or more classes from 0"
        ))),
        None => Ok(()),
    }
}
