//! Runs work on other threads, while the calling thread watches for Ctrl-C and passes on progress and warnings.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, TryRecvError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use neurogeom::stats::{Progress, TimeLeft};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;

use crate::errors::{OrRaise, Parts, parts, refusal};

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
/// How long work that was told to stop is waited for. After that it is left to end by itself.
const GRACE: Duration = Duration::from_millis(600);

/// How long a thread stays awake for a message. Waking it would take longer than a small job does.
const WAKEFULNESS: Duration = Duration::from_micros(200);

/// What the work and the calling thread share.
#[derive(Default)]
struct Shared {
    is_stopped: AtomicBool,
    done: AtomicUsize,
    total: AtomicUsize,
    warnings: Mutex<Vec<Parts>>,
}

/// The work's line to the calling thread.
#[derive(Clone, Default)]
pub(crate) struct Watch(Arc<Shared>);

impl Progress for Watch {
    fn update(&self, done: usize, total: usize) -> ControlFlow<()> {
        self.0.done.store(done, Relaxed);
        self.0.total.store(total, Relaxed);
        if self.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Watch {
    pub(crate) fn is_stopped(&self) -> bool {
        self.0.is_stopped.load(Relaxed)
    }

    pub(crate) fn warn(&self, warning: &neurogeom::Message) {
        let mut warnings = self.0.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        warnings.push(parts(warning));
    }

    /// Runs `task` on so many threads, or with 0 on one for each core. `observer` has the methods `warn(text, kind,
    /// keywords)` and `progress(done, total)`; an exception from either stops the work.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        threads: usize,
        observer: Option<&Bound<'_, PyAny>>,
        task: impl FnOnce() -> neurogeom::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let pool = Pool::take(py, threads)?;
        let (sender, mut receiver) = channel();
        // Nobody listens to work that was left behind.
        let work = move || drop(sender.send(catch_unwind(AssertUnwindSafe(task))));
        pool.tasks
            .send(Box::new(work))
            .map_err(|lost| PyRuntimeError::new_err(lost.to_string()))?;
        let ended = match self.wait(py, &mut receiver, observer) {
            Ok(ended) => ended,
            Err(interruption) => {
                self.0.is_stopped.store(true, Relaxed);
                py.detach(move || drop(receiver.recv_timeout(GRACE)));
                return Err(interruption);
            }
        };
        pool.put_back(py);
        self.pass_on_warnings(observer)?;
        match ended {
            Ok(result) => result.or_raise(),
            Err(_) => Err(PyRuntimeError::new_err("a fault in neurogeom stopped the work")),
        }
    }

    fn wait<T: Send>(
        &self,
        py: Python<'_>,
        receiver: &mut Receiver<T>,
        observer: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<T> {
        let start = Instant::now();
        let mut time_left = TimeLeft::default();
        loop {
            let receiver = &mut *receiver;
            match py.detach(move || receive(receiver, BETWEEN_LOOKS)) {
                Ok(ended) => return Ok(ended),
                Err(RecvTimeoutError::Timeout) => {}
                Err(lost) => return Err(PyRuntimeError::new_err(lost.to_string())),
            }
            py.check_signals()?;
            self.pass_on_warnings(observer)?;
            if let Some(observer) = observer {
                let (done, total) = (self.0.done.load(Relaxed), self.0.total.load(Relaxed));
                let seconds = time_left.update(start.elapsed().as_secs_f64(), done, total);
                observer.call_method1("progress", (done, total, seconds))?;
            }
        }
    }

    fn pass_on_warnings(&self, observer: Option<&Bound<'_, PyAny>>) -> PyResult<()> {
        let Some(observer) = observer else { return Ok(()) };
        let new =
            std::mem::take(&mut *self.0.warnings.lock().unwrap_or_else(PoisonError::into_inner));
        for warning in new {
            observer.call_method1("warn", warning)?;
        }
        Ok(())
    }
}

fn receive<T>(receiver: &Receiver<T>, patience: Duration) -> Result<T, RecvTimeoutError> {
    let start = Instant::now();
    loop {
        match receiver.try_recv() {
            Ok(message) => return Ok(message),
            Err(TryRecvError::Empty) if start.elapsed() < WAKEFULNESS => std::thread::yield_now(),
            Err(_) => return receiver.recv_timeout(patience),
        }
    }
}

/// Runs work that has no progress or warnings.
pub(crate) fn quietly<T: Send + 'static>(
    py: Python<'_>,
    task: impl FnOnce() -> neurogeom::Result<T> + Send + 'static,
) -> PyResult<T> {
    Watch::default().run(py, 0, None, task)
}

/// Threads that serve one call at a time, so that no call waits behind another. rayon's global pool is never used:
/// its threads do not exist in a forked process, where it would hang.
struct Pool {
    process: u32,
    threads: usize,
    /// One of the threads does these in turn, and they all end once this is dropped.
    tasks: Sender<Box<dyn FnOnce() + Send>>,
}

/// Locked only under Python's own lock, and so never at the moment of a fork.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

impl Pool {
    fn take(_attached: Python<'_>, threads: usize) -> PyResult<Self> {
        let process = std::process::id();
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        // A parent's pools stay in the list, since dropping one would wait on its threads' locks.
        let found = idle.iter().position(|pool| pool.process == process && pool.threads == threads);
        if let Some(place) = found {
            return Ok(idle.swap_remove(place));
        }
        drop(idle);
        let workers = ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
            refusal(format!("cannot start the threads: {cause}; use fewer with `threads`"))
        })?;
        let (tasks, waiting) = channel::<Box<dyn FnOnce() + Send>>();
        workers.spawn(move || {
            while let Ok(task) = receive(&waiting, Duration::MAX) {
                task();
            }
        });
        // Dropping a rayon pool's handle ends its threads only after the work that it was given.
        Ok(Self { process, threads, tasks })
    }

    fn put_back(self, _attached: Python<'_>) {
        IDLE.lock().unwrap_or_else(PoisonError::into_inner).push(self);
    }
}
