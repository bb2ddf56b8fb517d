//! What the program needs from the system beyond `std`. All of its `unsafe` is here, as are
//! the files that it opens for reading and its messages on standard error.

mod allocator;
pub(crate) mod file;
pub(crate) mod memory;
pub(crate) mod report;
pub(crate) mod signals;

/// Prints `line` and ends the process with the status of an error. It neither allocates nor locks,
/// so a signal handler or the allocator may call it.
#[cfg(unix)]
#[allow(unsafe_code)]
fn fail_at_once(line: &str) -> ! {
    use std::sync::atomic::{AtomicBool, Ordering};

    static FAILING: AtomicBool = AtomicBool::new(false);
    // Several threads often fail together, and one of them speaks for all.
    while FAILING.swap(true, Ordering::Relaxed) {
        std::hint::spin_loop();
    }
    // SAFETY: the pointer and the length are those of `line`.
    unsafe {
        libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len());
        libc::_exit(crate::system::report::FAILURE.into())
    }
}
