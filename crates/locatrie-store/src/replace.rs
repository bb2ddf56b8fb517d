//! What a file must take over from the one that it replaces, and how writers take turns at that.

use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::time::Duration;
use std::{io, thread};

/// A writer holds the lock for one rename. Whoever holds it for this many pauses is another program,
/// such as `flock`, that may be waiting for us.
const PAUSES: usize = 200;
const PAUSE: Duration = Duration::from_millis(5);

/// Keeps other writers from replacing the file at `path` until the result is dropped. That is `None`
/// if there is no file, or if it cannot be locked.
pub(crate) fn take_turn(path: &Path) -> Option<File> {
    for _ in 0..PAUSES {
        let file = File::open(path).ok()?;
        match file.try_lock() {
            Ok(()) if is_at(&file, path) => return Some(file),
            // The writer before us has just put another file there.
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => thread::sleep(PAUSE),
            Err(TryLockError::Error(_)) => break,
        }
    }
    None
}

/// Whether `path` still leads to `file`. While a file is open, no other gets its number.
pub(crate) fn is_at(file: &File, path: &Path) -> bool {
    #[cfg(unix)]
    let identity = |it: fs::Metadata| {
        use std::os::unix::fs::MetadataExt;
        (it.dev(), it.ino())
    };
    #[cfg(not(unix))]
    let identity = |it: fs::Metadata| (it.len(), it.modified().ok());
    let [open, named] = [file.metadata(), fs::metadata(path)].map(|it| it.ok().map(identity));
    open.is_some() && open == named
}

/// Gives `file` the access control list of the file at `old`. If that has none, it takes away the one
/// that `file` has inherited from its folder.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn keep_access_list(file: &File, old: &Path) -> io::Result<()> {
    use std::os::{fd::AsRawFd, unix::ffi::OsStrExt};

    const NAME: &std::ffi::CStr = c"system.posix_acl_access";
    /// No extended attribute is longer.
    const MOST_BYTES: usize = 64 << 10;

    // The call has failed, but only because there is no list.
    let has_none = || match io::Error::last_os_error() {
        error if matches!(error.raw_os_error(), Some(libc::ENODATA | libc::ENOTSUP)) => Ok(()),
        error => Err(error),
    };
    let (old, mut list) =
        (std::ffi::CString::new(old.as_os_str().as_bytes())?, vec![0_u8; MOST_BYTES]);
    let (name, bytes, file) = (NAME.as_ptr(), list.as_mut_ptr().cast(), file.as_raw_fd());
    // SAFETY: both names end in NUL, and `list` has room for `MOST_BYTES`.
    let Ok(len) = usize::try_from(unsafe { libc::getxattr(old.as_ptr(), name, bytes, MOST_BYTES) })
    else {
        has_none()?;
        // SAFETY: the name ends in NUL, and the file is open.
        return if unsafe { libc::fremovexattr(file, name) } == 0 { Ok(()) } else { has_none() };
    };
    // SAFETY: as above, and `getxattr` has written `len` bytes.
    match unsafe { libc::fsetxattr(file, name, bytes, len, 0) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn keep_access_list(_: &File, _: &Path) -> io::Result<()> {
    Ok(())
}
