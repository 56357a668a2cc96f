//! The types and traits that most programs need: `use neurogeom::prelude::*`.

pub use neurogeom_core::decoder::{
    Classifier, Decoder, Lda, LinearSvm, Logistic, Ridge, TrainingSet,
};
pub use neurogeom_core::decoding::FittedDecoder;
pub use neurogeom_core::engine::{Combine, Labelled, Parts};
pub use neurogeom_core::null::{Null, NullModel};
pub use neurogeom_core::rsa::{Comparison, Crossnobis, Rdm, RdmTest, Rsa};
pub use neurogeom_core::synthetic::Synthetic;
pub use neurogeom_core::{
    Decoding, Geometry, Matrix, Population, ScoreTest, Session, Split, Table, ToMatrix, Value,
    Window,
};
#[cfg(feature = "info")]
pub use neurogeom_info::{Fisher, FisherEstimator};
#[cfg(feature = "io")]
pub use neurogeom_io::{Reader, Recording};
#[cfg(feature = "plot")]
pub use neurogeom_plot::{Chart, Figure, Plot};
#[cfg(feature = "spike")]
pub use neurogeom_spike::{Span, SpikeMetric, SpikeTrain};
pub use neurogeom_stats::cluster::{ClusterTest, Grid};
pub use neurogeom_stats::{Design, Progress, Tail, ToTable, UserError};

#[cfg(feature = "input")]
pub use crate::input::{Derived, Filter, Input, WithBins, WithInput, WithLimits};
#[cfg(feature = "jobs")]
pub use crate::jobs::analyses::*;
#[cfg(feature = "jobs")]
pub use crate::jobs::{
    Compare, DecoderKind, Job, Outcome, Penalty, Report, Runner, WithConfounds, WithDecoder,
    WithGrouping, WithNull, WithSeed,
};
