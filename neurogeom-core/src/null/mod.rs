//! Surrogate data that embody a null hypothesis.

mod choice;
mod random_geometry;
mod shift;
mod shuffle;

use std::fmt;

pub use crate::engine::drift::drift_note;
pub use choice::{Null, NullChoice};
use neurogeom_stats::DrawRng;
pub use random_geometry::RandomGeometry;
pub(crate) use random_geometry::z_scored;
pub use shift::CircularShift;
pub(crate) use shift::note_if_periodic;
pub use shuffle::LabelShuffle;

use crate::{Conditions, Note, Population, Result};

/// A null that cannot give a p below this gets a note.
pub(crate) const NOTABLE_FLOOR: f64 = 0.02;

/// A way to draw data that are like a population, except for the structure being tested.
///
/// A surrogate keeps the trial tables and replaces the activity, usually through
/// [`Population::map_activity`]. The analysis then scores it with the very same folds and
/// pseudo-trials as the real data. A closure with the signature of [`draw`](Self::draw) is a null
/// model too.
///
/// ```
/// use neurogeom_core::null::NullModel;
/// use neurogeom_core::rand::RngExt;
/// use neurogeom_core::{Conditions, Geometry, Population, Result, stats::DrawRng, synthetic};
///
/// /// Resamples each session's trials with replacement, whatever their condition.
/// struct PooledBootstrap;
///
/// impl NullModel for PooledBootstrap {
///     fn draw(&self, data: &Population, _: &Conditions, rng: &mut DrawRng) -> Result<Population> {
///         data.map_activity(|_, session| {
///             let count = session.trial_count();
///             let rows: Vec<usize> = (0..count).map(|_| rng.random_range(0..count)).collect();
///             Ok(session.bins().iter().map(|bin| bin.select_rows(&rows)).collect())
///         })
///     }
/// }
///
/// let population = synthetic::Synthetic::cube().units(10).trials(10).generate()?;
/// Geometry::by(["a", "b"]).label_null(PooledBootstrap).nulls(20).run(&population)?;
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
pub trait NullModel: Send + Sync {
    /// Draws one surrogate, taking all randomness from `rng`.
    ///
    /// # Errors
    /// If `conditions` were not made from `population`, or the model does not suit the data.
    fn draw(
        &self,
        population: &Population,
        conditions: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population>;

    /// Warnings for the analysis's notes, if the model suits these data badly. By default none.
    fn cautions(&self, _population: &Population, _conditions: &Conditions) -> Vec<Note> {
        Vec::new()
    }

    /// What a report calls the model. By default `custom`.
    fn name(&self) -> &str {
        "custom"
    }
}

impl<F> NullModel for F
where
    F: Fn(&Population, &Conditions, &mut DrawRng) -> Result<Population> + Send + Sync,
{
    fn draw(
        &self,
        population: &Population,
        conditions: &Conditions,
        rng: &mut DrawRng,
    ) -> Result<Population> {
        self(population, conditions, rng)
    }
}

impl fmt::Debug for dyn NullModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("NullModel")
    }
}

/// Draws from a model that may be a user's, and checks that the surrogate fits the analysis.
pub(crate) fn surrogate(
    model: &dyn NullModel,
    population: &Population,
    conditions: &Conditions,
    rng: &mut DrawRng,
) -> Result<Population> {
    let drawn = model.draw(population, conditions, rng)?;
    let shape = |of: &Population| -> Vec<_> {
        of.sessions().iter().map(|s| (s.trial_count(), s.unit_count(), s.bins().len())).collect()
    };
    if shape(&drawn) != shape(population) {
        let problem = "a null model must keep the number of sessions, trials, units and time bins";
        return Err(crate::Error::InvalidData(problem.into()));
    }
    Ok(drawn)
}
