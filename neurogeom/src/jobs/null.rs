//! The null of a job, and the trials that belong together.

use neurogeom_core::groups::GroupComparison;
use neurogeom_core::null::Null;

choices! {
    /// A label null; see [`Null`].
    pub enum NullKind {
        /// Shuffle whole trials against their labels
        Shuffle,
        /// Shuffle each unit by itself, as Bernardi et al. do
        UnitShuffle,
        /// Rotate trials against their labels, which keeps slow drift
        Shift,
        /// Exchange labels between the whole groups of --group
        Groups,
        /// Let neighbouring blocks of a label trade places
        Blocks,
        /// Give the blocks of a label other lengths
        BlockLengths,
        /// Choose as release 0.1.1 did, which is too liberal on real recordings
        MarkedBlocks,
    }
}

impl From<NullKind> for Null {
    fn from(kind: NullKind) -> Self {
        named(Some(kind))
    }
}

/// The null that an option names.
pub(super) fn named(kind: Option<NullKind>) -> Null {
    match kind {
        Some(NullKind::Shuffle) => Null::Shuffle,
        Some(NullKind::UnitShuffle) => Null::UnitShuffle,
        Some(NullKind::Shift) => Null::Shift,
        Some(NullKind::Groups) => Null::Groups,
        Some(NullKind::Blocks) => Null::Blocks,
        Some(NullKind::BlockLengths) => Null::BlockLengths,
        Some(NullKind::MarkedBlocks) => Null::MarkedBlocks,
        None => Null::Automatic,
    }
}

options! {
    /// What the p-values and intervals of a job without a decoder take as exchangeable.
    #[command(next_help_heading = "Design")]
    pub struct NullOptions: trait WithNull {
        /// How labels are dissociated from activity (default: the null that fits the design)
        #[arg(long, value_enum)]
        null: Option<NullKind>,

        /// Keep trials with the same value of VAR (a block, run or animal) together
        #[arg(long, value_name = "VAR")]
        group: Option<String>,
    }
}

impl NullOptions {
    pub(super) fn label_null(&self) -> Null {
        named(self.null)
    }

    /// Tells a comparison of groups how their trials may be halved.
    pub(super) fn design(&self, comparison: GroupComparison) -> GroupComparison {
        let comparison = comparison.null(self.label_null());
        match &self.group {
            Some(variable) => comparison.blocks(variable),
            None => comparison,
        }
    }
}

/// Applies [`NullOptions`] to any of the library's builders.
macro_rules! with_null {
    ($builder:expr, $options:expr) => {{
        let builder = $builder.null($options.label_null());
        match &$options.group {
            Some(variable) => builder.group(variable),
            None => builder,
        }
    }};
}
pub(super) use with_null;
