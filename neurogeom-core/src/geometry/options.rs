//! What the geometry analysis was asked to do.

use std::sync::Arc;

use super::Distance;
use crate::decoder::Readout;
use crate::null::NullModel;
use crate::resampling::Resampling;
use crate::sampling::Sampling;

/// Scores every balanced dichotomy of a population's conditions, and tests each score against a
/// null model (Bernardi et al., Methods M3 to M6 and S1).
///
/// | Score | Asks | Default null |
/// | --- | --- | --- |
/// | [decoding](super::decoding) | can the two sides be told apart? | the [label null](crate::null::Null) |
/// | [CCGP](super::ccgp) | also in conditions never seen? | a [random geometry](crate::null::RandomGeometry) |
/// | [parallelism](super::parallelism) | are the coding directions parallel? | the label null |
/// | [abstraction index](super::abstraction_index) | does each side form a cluster? | the label null |
///
/// Where trials cannot be shuffled, CCGP must beat the label null too: each draw is the larger of the two.
/// A time axis is summed.
///
/// ```
/// use neurogeom_core::{Geometry, synthetic::Synthetic};
///
/// let variables = ["context", "value", "action"];
/// let population = Synthetic::cube().variables(variables).units(20).trials(20).noise(0.4).generate()?;
/// let report = Geometry::by(variables).nulls(40).seed(7).run(&population)?;
/// println!("{report}");
/// assert!(report.named("context").unwrap().ccgp().value() > 0.9);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Geometry {
    pub(super) by: Vec<String>,
    pub(super) readout: Readout,
    pub(super) sampling: Sampling,
    pub(super) resampling: Resampling,
    pub(super) skip_empty_conditions: bool,
    pub(super) max_dichotomies: usize,
    pub(super) ccgp_training: Option<usize>,
    pub(super) distance: Distance,
    pub(super) ccgp_null: Option<Arc<dyn NullModel>>,
}
