//! What the program needs from the system beyond `std`. All of its `unsafe` is here, as are
//! the files that it opens for reading and its messages on standard error.

mod allocator;
pub(crate) mod file;
pub(crate) mod report;
pub(crate) mod signals;

/// Makes the allocator give every large block back to the system when it is freed. By default glibc
/// keeps those of up to 32 MiB, and what one stage of a build has freed would count in the next.
/// Where `ulimit` makes addresses scarce, it also keeps glibc from reserving 64 MiB for each thread.
#[cfg_attr(all(target_os = "linux", target_env = "gnu"), allow(unsafe_code))]
pub(crate) fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes the allocator's lock, and these settings only affect later calls.
    // `getrlimit` gets a pointer to a live `rlimit`.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 512 << 10);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 << 20);
        for resource in [libc::RLIMIT_AS, libc::RLIMIT_DATA] {
            let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
            if libc::getrlimit(resource, &raw mut limit) == 0
                && limit.rlim_cur != libc::RLIM_INFINITY
            {
                libc::mallopt(libc::M_ARENA_MAX, 1);
            }
        }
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
