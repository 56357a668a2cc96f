//! What a running job may use.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use neurogeom_io::Loaded;
use neurogeom_stats::{Progress, Sharding, Silent};

use crate::{Error, Kind, Message};

pub(crate) type Listener = Arc<dyn Fn(&Message) + Send + Sync>;

/// A running job's line to whoever started it, for progress and warnings.
pub struct Context {
    pub(crate) progress: Arc<dyn Progress>,
    pub(crate) listener: Listener,
    pub(crate) sharding: Sharding,
    /// Whether a figure is going to be saved.
    pub(crate) wants_figure: bool,
    pub(crate) warnings: Mutex<Vec<Message>>,
    /// Why some of the job's own files were not written.
    pub(crate) unsaved: Mutex<Vec<Error>>,
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}

impl Context {
    /// The observer to report progress to. It may cancel the work.
    pub fn progress(&self) -> Arc<dyn Progress> {
        self.progress.clone()
    }

    /// Passes on a warning, such as a [`Note`](crate::Note), unless it has been given already.
    pub fn warn(&self, warning: impl Into<Message>) {
        let warning = warning.into();
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.contains(&warning) {
            (self.listener)(&warning);
            warnings.push(warning);
        }
    }

    /// As [`warn`](Self::warn), for each.
    pub fn warn_all(&self, warnings: impl IntoIterator<Item = impl Into<Message>>) {
        for warning in warnings {
            self.warn(warning);
        }
    }

    /// A context that nobody observes.
    pub(crate) fn silent() -> Self {
        Self {
            progress: Arc::new(Silent),
            listener: Arc::new(|_| {}),
            sharding: Sharding::default(),
            wants_figure: false,
            warnings: Mutex::default(),
            unsaved: Mutex::default(),
        }
    }

    /// The context of one part of this job. It shares the shards, and keeps its warnings to itself.
    pub(crate) fn part(&self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), sharding: self.sharding.clone(), ..Self::silent() }
    }

    /// Which draws this run computes. Give it to each analysis that has any.
    pub fn sharding(&self) -> &Sharding {
        &self.sharding
    }

    /// Says whether a file was saved. If not, the job goes on, so that its finished work is not lost.
    pub(crate) fn saved(&self, result: Result<(), impl Into<Error>>) -> bool {
        let Err(error) = result else { return true };
        self.unsaved.lock().unwrap_or_else(PoisonError::into_inner).push(error.into());
        false
    }

    pub(crate) fn take_unsaved(&self) -> Vec<Error> {
        std::mem::take(&mut self.unsaved.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// What a reader loaded, with its warnings moved here.
    pub(crate) fn take<T>(&self, loaded: Loaded<T>) -> T {
        for (warning, remedies) in loaded.warnings().iter().zip(loaded.remedies()) {
            self.warn(Message::plain(Kind::File, warning).see(remedies));
        }
        loaded.into_parts().0
    }

    pub(crate) fn into_warnings(self) -> Vec<Message> {
        self.warnings.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
