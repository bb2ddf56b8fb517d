//! How a call into the libraries runs. In all three ways a panic becomes an exception.
//!
//! | way | for work of | the GIL | Ctrl-C |
//! |---|---|---|---|
//! | [`instant`] | microseconds, on one thread | is kept | waits |
//! | [`short`] | under a second | is released | waits |
//! | [`long`] | any length | is released | ends the call, and cancels the work |
//!
//! Rayon's global pool has no threads in the child of a `fork`, and cannot be replaced. So a child runs
//! its work in a pool of its own.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use locatrie::BuildOptions;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors;

/// How often a long call looks for Ctrl-C and reports its progress.
const TICK: Duration = Duration::from_millis(50);

/// The shares of a build's time after which the input is read, and the keys are in order.
const READ: f64 = 0.1;
const SORTED: f64 = 0.15;

struct Threads {
    has_forked: bool,
    /// 0 leaves it to rayon.
    count: usize,
    pool: Option<Arc<ThreadPool>>,
}

/// It is locked only with the GIL, so no other thread has it when one forks.
static THREADS: Mutex<Threads> = Mutex::new(Threads { has_forked: false, count: 0, pool: None });

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pyfunction]
pub(crate) fn set_threads(count: usize) {
    let mut threads = locked(&THREADS);
    if threads.count != count {
        (threads.count, threads.pool) = (count, None);
    }
}

#[pyfunction]
pub(crate) fn after_fork() {
    let mut threads = locked(&THREADS);
    threads.has_forked = true;
    // Dropping the parent's pool would take locks that its threads may have held.
    std::mem::forget(threads.pool.take());
}

/// The pool to work in, unless it is the global one.
fn pool(_gil: Python) -> PyResult<Option<Arc<ThreadPool>>> {
    let mut threads = locked(&THREADS);
    if (threads.has_forked || threads.count > 0) && threads.pool.is_none() {
        let pool = ThreadPoolBuilder::new().num_threads(threads.count).build();
        let refused = |error| PyOSError::new_err(format!("cannot start threads: {error}"));
        threads.pool = Some(Arc::new(pool.map_err(refused)?));
    }
    Ok(threads.pool.clone())
}

#[inline]
pub(crate) fn instant<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(errors::of_panic)
}

fn in_pool<T: Send>(pool: Option<Arc<ThreadPool>>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    instant(|| match pool {
        Some(pool) => pool.install(work),
        None => work(),
    })
}

pub(crate) fn short<T: Send>(py: Python, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let pool = pool(py)?;
    py.detach(|| in_pool(pool, work))
}

/// Python handles signals only on its main thread, so the work gets another while this one waits.
/// What cannot be cancelled runs to its end there, and its result is dropped.
pub(crate) fn long<T: Send + 'static>(
    py: Python,
    watch: &Watch,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (pool, (sender, mut receiver)) = (pool(py)?, mpsc::channel());
    thread::Builder::new().spawn(move || drop(sender.send(in_pool(pool, work))))?;
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(TICK)) {
            Err(RecvTimeoutError::Timeout) => watch.tick(py)?,
            outcome => return outcome.expect("the thread catches every panic"),
        }
    }
}

/// [`long`] if the work `is_long`, and otherwise [`short`], which spares starting a thread.
pub(crate) fn either<T: Send + 'static>(
    py: Python,
    is_long: bool,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    if is_long { long(py, &Watch::new(None), work) } else { short(py, work) }
}

/// What passes between a call and its work: progress one way, and the wish to stop the other.
pub(crate) struct Watch {
    callback: Option<Py<PyAny>>,
    progress: Arc<Mutex<(String, f64)>>,
    is_cancelled: Arc<AtomicBool>,
}

impl Watch {
    pub(crate) fn new(callback: Option<Py<PyAny>>) -> Self {
        let progress = Arc::new(Mutex::new(("reading".to_owned(), 0.0)));
        Self { callback, progress, is_cancelled: Arc::default() }
    }

    /// Runs the handlers of signals, and the callback. An exception of either cancels the work.
    pub(crate) fn tick(&self, py: Python) -> PyResult<()> {
        let progress = locked(&self.progress).clone();
        (py.check_signals().and_then(|()| self.report(py, progress)))
            .inspect_err(|_| self.is_cancelled.store(true, Relaxed))
    }

    pub(crate) fn finish(&self, py: Python) -> PyResult<()> {
        self.report(py, ("done".to_owned(), 1.0))
    }

    fn report(&self, py: Python, progress: (String, f64)) -> PyResult<()> {
        self.callback.as_ref().map_or(Ok(()), |callback| callback.call1(py, progress).map(drop))
    }

    pub(crate) fn cancellation(&self) -> impl Fn() -> bool + Send + Sync + use<> {
        let is_cancelled = self.is_cancelled.clone();
        move || is_cancelled.load(Relaxed)
    }

    /// A function that notes how much is done of the step between these shares of the whole.
    fn between(&self, start: f64, end: f64) -> impl Fn(f64) + Send + Sync + use<> {
        let progress = self.progress.clone();
        move |done| {
            let share = &mut locked(&progress).1;
            *share = share.max(start + done.min(1.0) * (end - start));
        }
    }

    pub(crate) fn reading(&self) -> impl Fn(f64) + Send + Sync + use<> {
        self.between(0.0, READ)
    }

    /// `options` for a build that this watches.
    pub(crate) fn over(&self, options: BuildOptions) -> BuildOptions {
        let progress = self.progress.clone();
        options
            .progress(move |stage| locked(&progress).0 = stage.to_string())
            .progress_share(self.between(SORTED, 1.0))
            .cancel_when(self.cancellation())
    }
}
