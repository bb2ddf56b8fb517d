//! What Linux offers beyond `std`: huge pages and files without a name. Elsewhere these do nothing.
#![allow(unsafe_code)]

pub(crate) use imp::*;

/// A vector of `len` default values, on huge pages where it is large and the system has them.
///
/// Random accesses to a large array miss the TLB as often as the cache; huge pages spare that.
///
/// ```
/// assert_eq!(locatrie_store::zeroed_vec::<u32>(3), [0, 0, 0]);
/// ```
#[doc(hidden)]
pub fn zeroed_vec<T: Copy + Default>(len: usize) -> Vec<T> {
    // For integers this asks for zeroed memory, whose pages are still untouched below.
    let values = vec![T::default(); len];
    advise_huge_pages(&values);
    values
}

#[cfg(target_os = "linux")]
mod imp {
    use std::ffi::CString;
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::{ffi::OsStrExt, fs::OpenOptionsExt};
    use std::path::Path;

    pub(super) fn advise_huge_pages<T>(values: &[T]) {
        const HUGE_PAGE: usize = 2 << 20;
        let start = values.as_ptr().cast::<u8>();
        let skip = start.addr().wrapping_neg() % HUGE_PAGE;
        let len = size_of_val(values).saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            let start = start.wrapping_add(skip).cast_mut().cast();
            // SAFETY: the range lies inside `values`, and this advice changes no content.
            unsafe { libc::madvise(start, len, libc::MADV_HUGEPAGE) };
        }
    }

    /// Asks for huge pages and, if all of it is about to be read, for the whole mapping at once.
    #[cfg(feature = "mmap")]
    pub(crate) fn advise_mapping(map: &memmap2::Mmap, populate: bool) {
        // Advice only affects speed, so a kernel that declines it is no error.
        let _ = map.advise(memmap2::Advice::HugePage);
        if populate {
            let _ = map.advise(memmap2::Advice::PopulateRead);
        }
    }

    fn descriptor_path(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    /// A file in `folder` that vanishes with the process unless [`give_name`] is called.
    pub(crate) fn create_unnamed(folder: &Path) -> Option<File> {
        let file = File::options().write(true).custom_flags(libc::O_TMPFILE).open(folder).ok()?;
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
    pub(crate) fn advise_mapping(_: &memmap2::Mmap, _: bool) {}

    pub(crate) fn create_unnamed(_: &Path) -> Option<File> {
        None
    }

    pub(crate) fn give_name(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
