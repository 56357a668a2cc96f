//! The options that divide a recording into groups, and compare them.

use neurogeom_core::groups::{GroupComparison, Resampled, Size};

use crate::Result;
use crate::options::Rules;

choices! {
    /// What is resampled for intervals and contrasts; see [`Resampled`].
    pub enum ResampleKind {
        /// About other units like these
        Units,
        /// About other trials like these
        Trials,
        /// About other sessions like these, each scored by itself
        Sessions,
        /// About other animals or people like these, each scored by itself
        Subjects,
    }
}

options! {
    /// The groups that a job is run for, their sizes, and how they are compared.
    #[command(next_help_heading = "Comparing groups")]
    pub struct Grouping: trait WithGrouping {
        /// Run the analysis for each value of a unit or trial variable, or each session, and compare them
        #[arg(long, value_name = "VAR")]
        each: Option<String>,

        /// Average over random sets of N units; match takes the smallest group's number. Several sizes give a curve
        #[arg(long, value_name = "N|match", value_delimiter = ',')]
        sample_units: Vec<Size>,

        /// Average over random sets of N trials of each condition in each session
        #[arg(long, value_name = "N|match")]
        sample_trials: Option<Size>,

        /// The number of random sets (default: 20, or 100 for fisher)
        #[arg(long, value_name = "K")]
        unit_draws: Option<usize>,

        /// Divide the null draws among the sets of units, which is faster but misses more
        #[arg(long)]
        split_nulls: bool,

        /// The variable that names the animal or person; results are then about new ones (default: NWB's subject)
        #[arg(long, value_name = "VAR")]
        subject: Option<String>,

        /// What intervals and contrasts are about (default: the coarsest level at which the groups differ)
        #[arg(long, value_enum, value_name = "WHAT", value_delimiter = ',')]
        resample: Vec<ResampleKind>,

        /// Resample so many times; 0 for no intervals or contrasts (default: 10; more for --latency, 0 with --against)
        #[arg(long, value_name = "N")]
        replicates: Option<usize>,

        /// Correlate the groups' scores with this variable, such as a session's learning index
        #[arg(long, value_name = "VAR")]
        against: Option<String>,

        /// Hold these variables fixed in that correlation
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        control: Vec<String>,

        /// Find when the course rises, with an interval and contrasts
        #[arg(long)]
        latency: bool,

        /// Whether sessions get no null draws of their own, as in release 0.1.1.
        #[arg(skip)]
        #[serde(skip)]
        untested_members: bool,
    }
}

impl Grouping {
    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.tolerate(rules.needs("against", "each"), "")?;
        rules.ignored_without("control", "against")?;
        rules.ignored_without("split_nulls", "sample_units")?;
        let has_draws =
            ["sample_units", "sample_trials", "each"].iter().any(|option| rules.is_set(option));
        rules.only_for(&["unit_draws"], "‹sample-units›, ‹sample-trials› or ‹each›", has_draws)
    }

    pub(crate) fn is_asked_for(&self) -> bool {
        let is_sampled = !self.sample_units.is_empty()
            || self.sample_trials.is_some()
            || self.unit_draws.is_some()
            || self.split_nulls;
        let has_trend = self.against.is_some() || !self.control.is_empty();
        self.each.is_some()
            || self.latency
            || is_sampled
            || has_trend
            || self.insists_on_comparing()
    }

    /// Whether an interval or a trend was asked for by name, so that failing to give it is an error.
    pub(super) fn insists_on_comparing(&self) -> bool {
        self.against.is_some()
            || self.subject.is_some()
            || !self.resample.is_empty()
            || self.replicates.is_some_and(|count| count > 0)
    }

    pub(super) fn compares(&self) -> bool {
        self.against.is_some() || self.replicate_count() > 0
    }

    fn replicate_count(&self) -> usize {
        let is_usual = ((self.each.is_some() || self.subject.is_some()) && self.against.is_none())
            || !self.resample.is_empty();
        self.replicates.unwrap_or(if is_usual { 10 } else { 0 })
    }

    pub(super) fn start(&self) -> GroupComparison {
        let comparison =
            self.each.as_ref().map_or_else(GroupComparison::whole, GroupComparison::by);
        match &self.subject {
            Some(variable) => comparison.subject(variable),
            None => comparison,
        }
    }

    /// Sets what is drawn, apart from the number of units.
    pub(super) fn sampling(&self, mut comparison: GroupComparison) -> GroupComparison {
        if let Some(size) = self.sample_trials {
            comparison = comparison.trials(size);
        }
        if let Some(draws) = self.unit_draws {
            comparison = comparison.draws(draws);
        }
        comparison
    }

    /// Sets what is tested.
    pub(super) fn testing(&self, mut comparison: GroupComparison) -> GroupComparison {
        if !self.resample.is_empty() {
            comparison = comparison.resample(self.resample.iter().map(|kind| match kind {
                ResampleKind::Units => Resampled::Units,
                ResampleKind::Trials => Resampled::Trials,
                ResampleKind::Sessions => Resampled::Sessions,
                ResampleKind::Subjects => Resampled::Subjects,
            }));
        }
        if let Some(variable) = &self.against {
            comparison = comparison.against(variable);
        }
        comparison.controls(&self.control).resamples(self.replicate_count())
    }
}
