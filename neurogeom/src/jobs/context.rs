//! What a running job may use.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use neurogeom_io::Loaded;
use neurogeom_stats::{Progress, Sharding, Silent};

pub(super) type Listener = Arc<dyn Fn(&str) + Send + Sync>;

/// What a running job may use.
pub struct Context {
    pub(super) progress: Arc<dyn Progress>,
    pub(super) listener: Listener,
    pub(super) sharding: Sharding,
    pub(super) wants_figure: bool,
    pub(super) warnings: Mutex<Vec<String>>,
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}

impl Context {
    /// A context that nobody observes.
    pub(crate) fn silent() -> Self {
        Self {
            progress: Arc::new(Silent),
            listener: Arc::new(|_| {}),
            sharding: Sharding::default(),
            wants_figure: false,
            warnings: Mutex::default(),
        }
    }

    /// The context of one part of this job. It shares the shards, and keeps its warnings to itself.
    pub(crate) fn part(&self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), sharding: self.sharding.clone(), ..Self::silent() }
    }

    pub(crate) fn progress(&self) -> Arc<dyn Progress> {
        self.progress.clone()
    }

    pub(crate) fn sharding(&self) -> &Sharding {
        &self.sharding
    }

    /// Whether the job merges shards of release 0.1.0, and so must read its input as that release did.
    pub(crate) fn is_format_1(&self) -> bool {
        self.sharding().merges_format_1()
    }

    /// Whether a figure is going to be saved.
    pub(crate) fn wants_figure(&self) -> bool {
        self.wants_figure
    }

    pub(crate) fn warn(&self, warning: impl fmt::Display) {
        let warning = warning.to_string();
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.contains(&warning) {
            (self.listener)(&warning);
            warnings.push(warning);
        }
    }

    pub(crate) fn warn_all(&self, warnings: impl IntoIterator<Item = impl fmt::Display>) {
        for warning in warnings {
            self.warn(warning);
        }
    }

    /// What a reader loaded, with its warnings moved here.
    pub(crate) fn take<T>(&self, loaded: Loaded<T>) -> T {
        let (value, warnings) = loaded.into_parts();
        self.warn_all(warnings);
        value
    }

    pub(crate) fn into_warnings(self) -> Vec<String> {
        self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
