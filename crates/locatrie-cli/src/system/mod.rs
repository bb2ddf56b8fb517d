//! What the program needs from the system beyond `std`. All of its `unsafe` is here, as are
//! the files that it opens for reading and its messages on standard error.

mod allocator;
pub(crate) mod file;
pub(crate) mod memory;
pub(crate) mod report;
pub(crate) mod signals;

/// Makes the allocator give every large block back to the system when it is freed. By default glibc
/// keeps those of up to 32 MiB, and what one stage of a build has freed would count in the next.
#[cfg_attr(all(target_os = "linux", target_env = "gnu"), allow(unsafe_code))]
pub(crate) fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes the allocator's lock, and these settings only affect later calls.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 512 << 10);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 << 20);
    }
}

/// Gives back the free pages between the small blocks too.
#[cfg_attr(all(target_os = "linux", target_env = "gnu"), allow(unsafe_code))]
pub(crate) fn return_free_pages() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` takes the allocator's locks, and touches only blocks that are free.
    unsafe {
        libc::malloc_trim(0);
    }
}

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
