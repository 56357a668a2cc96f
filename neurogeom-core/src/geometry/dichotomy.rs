//! Divisions of the conditions into two equal halves.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;
use neurogeom_stats::Streams;
use rand::seq::index;

use crate::error::{Error, Result};

/// A set of conditions, one bit each.
pub(super) type Set = u128;

pub(super) fn set_of(conditions: impl IntoIterator<Item = usize>) -> Set {
    conditions.into_iter().fold(0, |set, condition| set | 1 << condition)
}

pub(super) fn holds(set: Set, condition: usize) -> bool {
    set >> condition & 1 == 1
}

/// The binomial coefficient, exact while it is below 2⁵³.
pub(crate) fn choose(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |count, i| count * (n - i) as f64 / (i + 1) as f64)
}

/// More dichotomies than this are never listed: all those of 22 conditions fit.
const MOST_LISTED: usize = 400_000;

/// A division of the conditions into two equal halves. The left half holds condition 0.
///
/// ```
/// use neurogeom_core::geometry::Dichotomy;
///
/// assert_eq!(Dichotomy::all(8)?.len(), 35);
/// assert_eq!(Dichotomy::new(&[3, 1], 4)?.left(), [0, 2]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Dichotomy {
    left: Vec<usize>,
    right: Vec<usize>,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(Dichotomy {
    left: Vec<usize>,
    right: Vec<usize>,
});

#[cfg(feature = "serde")]
impl Dichotomy {
    fn is_whole(&self) -> bool {
        Self::new(&self.left, self.conditions()).is_ok_and(|sound| sound == *self)
    }
}

impl Dichotomy {
    /// The dichotomy of `conditions` conditions that has `side` as one of its halves.
    ///
    /// # Errors
    /// Unless `conditions` is even and from 4 to 128, and `side` is exactly half of them.
    pub fn new(side: &[usize], conditions: usize) -> Result<Self> {
        check_count(conditions)?;
        let distinct = side.iter().all_unique() && side.iter().all(|&c| c < conditions);
        if !distinct || 2 * side.len() != conditions {
            let half = format!("{} different conditions below {conditions}", conditions / 2);
            return Err(Error::option("a side of the dichotomy", format!("{side:?}"), half));
        }
        Ok(Self::from_set(set_of(side.iter().copied()), conditions))
    }

    /// All balanced dichotomies, in lexicographic order: 3 of 4 conditions, 35 of 8, 6,435 of 16.
    ///
    /// # Errors
    /// Unless `conditions` is even and from 4 to 22.
    pub fn all(conditions: usize) -> Result<Vec<Self>> {
        Self::sample(conditions, usize::MAX, 0)
    }

    /// `count` different dichotomies drawn at random, or all of them if there are no more.
    ///
    /// # Errors
    /// Unless `conditions` is even and from 4 to 128, and the result has at most 400,000 entries.
    pub fn sample(conditions: usize, count: usize, seed: u64) -> Result<Vec<Self>> {
        check_count(conditions)?;
        let possible = Self::count(conditions);
        if possible.min(count as f64) > MOST_LISTED as f64 {
            return Err(Error::TooLarge(format!(
                "{conditions} conditions have {possible:.3e} balanced dichotomies; ask for a \
                 sample, such as 1000 (`max_dichotomies`)"
            )));
        }
        if possible <= count as f64 {
            let others = (1..conditions).combinations(conditions / 2 - 1);
            return Ok(others
                .map(|others| Self::from_set(set_of(others) | 1, conditions))
                .collect());
        }
        let rng = &mut Streams::new(seed, "dichotomies").draw(0);
        let mut drawn = BTreeSet::new();
        while drawn.len() < count {
            drawn.insert(Self::from_set(
                set_of(index::sample(rng, conditions, conditions / 2)),
                conditions,
            ));
        }
        Ok(drawn.into_iter().collect())
    }

    /// The conditions on the side of condition 0, in order.
    pub fn left(&self) -> &[usize] {
        &self.left
    }

    /// Whether each of its sides has equally many conditions from each side of `other`. Knowing a condition's
    /// side in the one then says nothing about its side in the other.
    pub fn is_orthogonal_to(&self, other: &Self) -> bool {
        let shared = self.left().iter().filter(|&condition| other.left().contains(condition));
        self.conditions() == other.conditions() && 4 * shared.count() == self.conditions()
    }

    /// The other conditions, in order.
    pub fn right(&self) -> &[usize] {
        &self.right
    }

    pub(super) fn count(conditions: usize) -> f64 {
        choose(conditions, conditions / 2) / 2.0
    }

    pub(super) fn conditions(&self) -> usize {
        2 * self.left.len()
    }

    pub(super) fn right_set(&self) -> Set {
        set_of(self.right.iter().copied())
    }

    fn from_set(side: Set, conditions: usize) -> Self {
        let (left, right) = (0..conditions).partition(|&c| holds(side, c) == holds(side, 0));
        Self { left, right }
    }
}

impl fmt::Display for Dichotomy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} | {}", self.left.iter().join(" "), self.right.iter().join(" ")))
    }
}

pub(super) fn check_count(found: usize) -> Result<()> {
    if found.is_multiple_of(2) && (4..=Set::BITS as usize).contains(&found) {
        return Ok(());
    }
    Err(Error::ConditionCount { found })
}
