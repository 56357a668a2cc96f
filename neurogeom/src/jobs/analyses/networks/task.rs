//! The task that a network is trained on: a built-in one, or the user's own.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use neurogeom_rnn::Task;
use neurogeom_rnn::task::{ContextIntegration, GoNoGo, MatchToSample, PerceptualDecision, Xor};

use crate::options::{Converted, Given, Item, Plain, Role, Setting, Side, Source};

choices! {
    /// A built-in task.
    pub enum TaskKind {
        /// Colour XOR shape, ignoring width (Stroud et al.)
        Xor,
        /// Context-dependent go/no-go (Barbosa et al.)
        GoNogo,
        /// The sign of noisy evidence
        Decision,
        /// The sign of the evidence that the context names
        Context,
        /// Delayed match-to-sample
        Match,
    }
}

impl TaskKind {
    pub(super) fn in_steps_of(self, dt: f64) -> Arc<dyn Task> {
        match self {
            Self::Xor => Arc::new(Xor::new().dt(dt)),
            Self::GoNogo => Arc::new(GoNoGo::new().dt(dt)),
            Self::Decision => Arc::new(PerceptualDecision::new().dt(dt)),
            Self::Context => Arc::new(ContextIntegration::new().dt(dt)),
            Self::Match => Arc::new(MatchToSample::new().dt(dt)),
        }
    }
}

/// What [`WithRecipe::task`](super::WithRecipe::task) holds. It takes a [`TaskKind`] or a [`Side`] directly.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum TaskSource {
    /// One of ours.
    BuiltIn(TaskKind),
    /// The arrays `inputs`, `targets` and perhaps `mask`: in a file, in memory, or from [a function](Side::batches).
    Own(Side),
}

impl FromStr for TaskSource {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::from_given(Given::Text(text.into()))
            .map_err(|expected| format!("expected {expected}"))
    }
}

impl Item for TaskSource {
    const FORM: &'static str = "file";

    fn from_given(given: Given) -> Result<Self, String> {
        match &given {
            Given::Text(name) if !name.contains('.') => TaskKind::from_given(given)
                .map(Self::BuiltIn)
                .map_err(|names| format!("{names}, or a file of arrays")),
            _ => Side::from_given(given).map(Self::Own),
        }
    }

    fn path(&mut self) -> Option<(Role, &mut PathBuf)> {
        if let Self::Own(side) = self { side.path() } else { None }
    }
}

impl<S: Setting<Option<TaskKind>>> Source<Option<TaskSource>, Plain> for S {
    fn apply(self, option: &mut Option<TaskSource>) {
        let mut kind = None;
        Setting::apply(self, &mut kind);
        *option = kind.map(TaskSource::BuiltIn);
    }
}

impl<V: Into<Side>> Source<Option<TaskSource>, Converted> for V {
    fn apply(self, option: &mut Option<TaskSource>) {
        *option = Some(TaskSource::Own(self.into()));
    }
}
