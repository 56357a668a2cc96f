//! What a job must offer to be run for several groups.

use std::ops::Range;

use neurogeom_core::groups::GroupComparison;

use crate::Result;
use crate::context::Context;
use crate::input::Activity;
use crate::jobs::reports::Scores;
use crate::jobs::{Job, Seed};

/// A job that reads once, and can then analyse any part of what it read. Only this crate implements it.
pub trait Comparable: Job {
    /// Whether each group's own summary and figure say more than its scores do.
    const SHOWS_EACH: bool = false;
    /// Whether it has [`pooled`](Self::pooled).
    const POOLS: bool = false;

    /// Reads the input.
    fn load(&self, context: &Context) -> Result<Activity>;

    /// Analyses what was read, or part of it.
    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<Self::Report>;

    /// Says which conditions its scores depend on, and which sizes.
    fn design(&self, activity: &Activity, comparison: GroupComparison) -> GroupComparison;

    /// The numbers that are compared between groups.
    fn scores(&self, report: &Self::Report) -> Result<Scores>;

    /// The mean of the reports of random subsets. It passes on their notes.
    fn pooled(&self, _reports: &[Self::Report], _context: &Context) -> Result<Self::Report> {
        refuse!("`{}` has no mean over random sets of units or trials", Self::NAME)
    }

    /// About how many times the cost of its scores its tests add.
    fn testing_cost(&self) -> usize {
        0
    }

    /// Reads and analyses everything.
    fn compute_whole(&self, context: &Context) -> Result<Self::Report> {
        let seed = AsMut::<Seed>::as_mut(&mut self.clone()).seed;
        self.analyse(&self.load(context)?, Effort { seed, tests: Tests::All }, context)
    }
}

/// The seed of one analysis, and how much of the job's testing it does.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub(crate) seed: u64,
    pub(super) tests: Tests,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Tests {
    All,
    /// The null draws are divided among `count` subsets.
    Share {
        index: usize,
        count: usize,
    },
    None,
}

impl Effort {
    /// The seed of anything random.
    pub fn seed(self) -> u64 {
        self.seed
    }

    /// Whether it is the job's only analysis of these data.
    pub(crate) fn is_whole(self) -> bool {
        self.tests == Tests::All
    }

    /// Whether anything but its scores will be reported.
    pub(crate) fn is_reported(self) -> bool {
        self.tests != Tests::None
    }

    /// Its part of the job's null draws.
    pub(crate) fn range(self, all: usize) -> Range<usize> {
        match self.tests {
            Tests::All => 0..all,
            Tests::Share { index, count } => {
                let start = |index: usize| index * (all / count) + index.min(all % count);
                start(index)..start(index + 1)
            }
            Tests::None => 0..0,
        }
    }

    /// How many null draws to make, given the number that the job was asked for. Resamples get none.
    pub fn nulls(self, all: usize) -> usize {
        self.range(all).len()
    }
}
