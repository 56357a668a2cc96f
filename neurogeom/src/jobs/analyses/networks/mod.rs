//! The jobs that train, run, analyse and fit networks.

mod arrays;
mod dynamics;
mod fit;
mod kept;
mod recipe;
mod settings;
mod simulate;
mod sweep;
mod task;
mod train;

pub use dynamics::{ConstantInput, DynamicsJob};
pub use fit::FitNetworkJob;
pub use recipe::{LossKind, NonlinearityKind, Recipe, WithRecipe};
pub(crate) use settings::Settings;
pub use simulate::SimulateJob;
pub use task::{TaskKind, TaskSource};
pub use train::TrainJob;
