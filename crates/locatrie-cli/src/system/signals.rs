//! Keeps signals from ending the program without a word or in the middle of a save.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicI32, Ordering};

/// The signal that is held back, or 0.
static PENDING: AtomicI32 = AtomicI32::new(0);

/// Whether a request to stop waits for [`deferring_stops`] to end.
pub(crate) fn stop_is_pending() -> bool {
    PENDING.load(Ordering::Relaxed) != 0
}

#[cfg(unix)]
pub(crate) use unix::{deferring_stops, install};

#[cfg(not(unix))]
pub(crate) fn install() {}

#[cfg(not(unix))]
pub(crate) fn deferring_stops<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(unix)]
mod unix {
    use libc::{SIG_IGN, c_int, sighandler_t};

    use super::{Ordering, PENDING};

    enum Action {
        Ignore,
        Call(extern "C" fn(c_int)),
        Restore(sighandler_t),
    }

    fn set(signal: c_int, action: Action) -> sighandler_t {
        let handler = match action {
            Action::Ignore => SIG_IGN,
            Action::Call(handler) => handler as sighandler_t,
            Action::Restore(handler) => handler,
        };
        // SAFETY: the handler is one that `signal` returned, or one of the two below, which only
        // use atomics, `write` and `_exit`.
        unsafe { libc::signal(signal, handler) }
    }

    extern "C" fn hold(signal: c_int) {
        PENDING.store(signal, Ordering::Relaxed);
    }

    extern "C" fn report_lost_mapping(_: c_int) {
        crate::system::fail_at_once(
            "locatrie: the index was cut short or became unreadable while in use; replace an \
             index by renaming, not by overwriting it\n",
        );
    }

    /// Makes errors of a write past the file-size limit and of a mapped file that shrinks.
    pub(crate) fn install() {
        set(libc::SIGXFSZ, Action::Ignore);
        set(libc::SIGBUS, Action::Call(report_lost_mapping));
    }

    /// Runs `work` with Ctrl-C and its kin held back, so that it can clean up. One that came
    /// meanwhile then ends the process as it would have.
    pub(crate) fn deferring_stops<T>(work: impl FnOnce() -> T) -> T {
        let stops = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT];
        let before = stops.map(|signal| set(signal, Action::Call(hold)));
        // What `nohup` or a shell has switched off stays off.
        for (signal, _) in stops.into_iter().zip(before).filter(|&(_, old)| old == SIG_IGN) {
            set(signal, Action::Ignore);
        }
        let outcome = work();
        for (signal, old) in stops.into_iter().zip(before) {
            set(signal, Action::Restore(old));
        }
        if let signal @ 1.. = PENDING.swap(0, Ordering::Relaxed) {
            // SAFETY: `raise` has no precondition.
            unsafe { libc::raise(signal) };
        }
        outcome
    }
}
