//! What Linux offers beyond `std`: huge pages, control of read-ahead, and files without a name.
//! Elsewhere these do nothing. The module also makes up for a gap in how `std` syncs on macOS.
#![allow(unsafe_code)]

pub(crate) use imp::*;

/// A vector of `len` default values, on huge pages where it is large and the system has them.
///
/// Random accesses to a large array miss the TLB as often as the cache; huge pages spare that.
///
/// ```
/// assert_eq!(locatrie_store::zeroed_vec::<u32>(3), [0, 0, 0]);
/// ```
pub fn zeroed_vec<T: Copy + Default>(len: usize) -> Vec<T> {
    // For integers this asks for zeroed memory, whose pages are still untouched below.
    let values = vec![T::default(); len];
    advise_huge_pages(&values);
    values
}

/// Waits until the content of `file` is on the disk.
#[cfg(not(target_vendor = "apple"))]
pub(crate) fn sync(file: &std::fs::File) -> std::io::Result<()> {
    file.sync_all()
}

/// Waits until the content of `file` is on the disk. Here `sync_all` is `F_FULLFSYNC`, which SMB shares
/// and some other file systems refuse. They get the weaker `fsync`.
#[cfg(target_vendor = "apple")]
pub(crate) fn sync(file: &std::fs::File) -> std::io::Result<()> {
    use std::{io, os::fd::AsRawFd};

    /// Any other error may mean that data was lost.
    const REFUSALS: [libc::c_int; 3] = [libc::EINVAL, libc::ENOTTY, libc::ENOTSUP];

    match file.sync_all() {
        Err(error) if error.raw_os_error().is_some_and(|code| REFUSALS.contains(&code)) => {
            // SAFETY: the descriptor is open, and the call touches no memory of ours.
            let status = unsafe { libc::fsync(file.as_raw_fd()) };
            if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
        }
        outcome => outcome,
    }
}

#[cfg(target_os = "linux")]
mod imp {
    use std::ffi::CString;
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::{ffi::OsStrExt, fs::OpenOptionsExt};
    use std::path::Path;

    /// Gives the system `advice` about the pages that `values` lies in. Advice only affects speed,
    /// so a kernel that declines it is no error.
    fn advise<T>(values: &[T], advice: libc::c_int) {
        // SAFETY: `sysconf` has no precondition.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) }.max(1) as usize;
        let start = values.as_ptr().cast::<u8>();
        let before = start.addr() % page;
        if !values.is_empty() {
            let start = start.wrapping_sub(before).cast_mut().cast();
            // SAFETY: those pages are mapped, and no advice that this module gives changes content.
            unsafe { libc::madvise(start, before + size_of_val(values), advice) };
        }
    }

    pub(super) fn advise_huge_pages<T>(values: &[T]) {
        const HUGE_PAGE: usize = 2 << 20;
        let skip = values.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        let len = size_of_val(values).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            advise(
                &values[skip.div_ceil(size_of::<T>())..(skip + len) / size_of::<T>()],
                libc::MADV_HUGEPAGE,
            );
        }
    }

    /// Asks for huge pages and, if all of it is about to be read, for the whole mapping at once.
    #[cfg(feature = "mmap")]
    pub(crate) fn read_much(mapping: &[u64], all: bool) {
        advise(mapping, libc::MADV_HUGEPAGE);
        if all {
            advise(mapping, libc::MADV_POPULATE_READ);
        }
    }

    /// Makes a touch of the mapping read only its own page from the disk.
    #[cfg(feature = "mmap")]
    pub(crate) fn read_little(mapping: &[u64]) {
        advise(mapping, libc::MADV_RANDOM);
    }

    /// Starts reading a part of a mapping from the disk, and does not wait for it.
    pub(crate) fn read_ahead(words: &[u64]) {
        // One request reads no more than the device's read-ahead, which is 128 KiB by default.
        words.chunks((128 << 10) / 8).for_each(|part| advise(part, libc::MADV_WILLNEED));
    }

    /// How often this process has waited for a mapped page to be read.
    pub(crate) fn waits_for_disk() -> usize {
        // SAFETY: zeros are a valid `rusage`, and the call writes nothing else.
        unsafe {
            let mut usage = std::mem::zeroed::<libc::rusage>();
            libc::getrusage(libc::RUSAGE_SELF, &raw mut usage);
            usage.ru_majflt as usize
        }
    }

    fn descriptor_path(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    /// A file in `folder` that vanishes with the process unless [`give_name`] is called.
    pub(crate) fn create_unnamed(folder: &Path) -> Option<File> {
        let file = File::options()
            .read(true)
            .write(true)
            .custom_flags(libc::O_TMPFILE)
            .open(folder)
            .ok()?;
        Path::new(&descriptor_path(&file)).exists().then_some(file)
    }

    pub(crate) fn give_name(file: &File, path: &Path) -> io::Result<()> {
        let from = CString::new(descriptor_path(file))?;
        let to = CString::new(path.as_os_str().as_bytes())?;
        let (here, follow) = (libc::AT_FDCWD, libc::AT_SYMLINK_FOLLOW);
        // SAFETY: both pointers are to NUL-terminated strings that outlive the call.
        match unsafe { libc::linkat(here, from.as_ptr(), here, to.as_ptr(), follow) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod imp {
    use std::{fs::File, io, path::Path};

    pub(super) fn advise_huge_pages<T>(_: &[T]) {}

    #[cfg(feature = "mmap")]
    pub(crate) fn read_much(_: &[u64], _: bool) {}

    #[cfg(feature = "mmap")]
    pub(crate) fn read_little(_: &[u64]) {}

    pub(crate) fn read_ahead(_: &[u64]) {}

    pub(crate) fn waits_for_disk() -> usize {
        0
    }

    pub(crate) fn create_unnamed(_: &Path) -> Option<File> {
        None
    }

    pub(crate) fn give_name(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
