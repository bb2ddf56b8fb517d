//! Room for what a build sets aside: pages in memory up to an allowance, and beyond that in one
//! temporary file.
//!
//! The file has no name, so it vanishes with the process however that ends. It is read with system
//! calls and never mapped, which keeps it out of the resident memory.

mod pairs;
mod spool;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{fmt, io};

pub use self::pairs::PairSorter;
pub use self::spool::{Spool, SpoolReader};

const PAGE: usize = if cfg!(test) { 16 } else { 32 << 10 };

/// Where [`Spool`]s keep their pages: in memory up to an allowance, and then in a temporary file that
/// has no name. Clones share both. The default has no bound, and so never touches a disk.
///
/// The first failure is final. Every read returns it from then on, so all threads that work on the
/// same scratch end soon after.
///
/// ```
/// use locatrie_store::{Scratch, Spool};
///
/// let scratch = Scratch::new(1 << 20, std::env::temp_dir());
/// let mut spool = Spool::new(&scratch);
/// (0..1_000_000).for_each(|number| spool.push_number(number));
/// assert_eq!(spool.numbers().last().transpose()?, Some(999_999));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
pub struct Scratch(Arc<Shared>);

struct Shared {
    folder: PathBuf,
    memory_left: AtomicUsize,
    disk: Mutex<Disk>,
    failure: OnceLock<io::Error>,
    should_stop: Box<dyn Fn() -> bool + Send + Sync>,
}

#[derive(Debug, Default)]
struct Disk {
    file: Option<Arc<File>>,
    len: u64,
    /// The offsets of pages that were given back.
    free: Vec<u64>,
}

impl fmt::Debug for Scratch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scratch").field("folder", &self.0.folder).finish_non_exhaustive()
    }
}

impl Default for Scratch {
    fn default() -> Self {
        Self::new(usize::MAX, PathBuf::new())
    }
}

impl Scratch {
    /// Room for `memory` bytes, and after that in `folder`.
    pub fn new(memory: usize, folder: PathBuf) -> Self {
        Self::stoppable(memory, folder, || false)
    }

    /// The same, but it fails with [`io::ErrorKind::Interrupted`] once `should_stop` says so. That
    /// is asked, from any thread, whenever a spool fills a page or loads some bytes.
    pub fn stoppable(
        memory: usize,
        folder: PathBuf,
        should_stop: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Self {
        let ((disk, failure), should_stop) = (Default::default(), Box::new(should_stop));
        Self(Arc::new(Shared { folder, memory_left: memory.into(), disk, failure, should_stop }))
    }

    /// The folder of the file.
    pub fn folder(&self) -> &Path {
        &self.0.folder
    }

    /// Whether all is well. Appending to a spool cannot fail, since a page that cannot be written
    /// stays in memory, so a writer must ask this often.
    ///
    /// # Errors
    /// The first failure: the file could not be made, written or read, or the work was stopped.
    #[inline]
    pub fn check(&self) -> io::Result<()> {
        self.0.failure.get().map_or(Ok(()), |error| Err(copy_of(error)))
    }

    /// [`check`](Self::check), after asking whether to stop.
    fn poll(&self) -> io::Result<()> {
        self.check()?;
        if (self.0.should_stop)() {
            Err(self.fail(io::ErrorKind::Interrupted.into()))
        } else {
            Ok(())
        }
    }

    /// Notes a failure, and returns the first.
    fn fail(&self, error: io::Error) -> io::Error {
        copy_of(self.0.failure.get_or_init(|| error))
    }

    fn disk(&self) -> MutexGuard<'_, Disk> {
        self.0.disk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stores a full page.
    fn keep(&self, bytes: &[u8]) -> Page {
        let take = |left: usize| left.checked_sub(PAGE);
        let is_allowed = self.0.memory_left.fetch_update(Relaxed, Relaxed, take).is_ok();
        let written = (self.poll().is_ok() && !is_allowed)
            .then(|| self.write(bytes).map_err(|error| self.fail(error)).ok());
        let place = written.flatten().unwrap_or_else(|| Place::Memory(bytes.into(), is_allowed));
        Page { scratch: self.clone(), place }
    }

    fn write(&self, bytes: &[u8]) -> io::Result<Place> {
        let mut disk = self.disk();
        let file = match &disk.file {
            Some(file) => file.clone(),
            None => disk.file.insert(Arc::new(create(self.folder())?)).clone(),
        };
        let offset = disk.free.pop().unwrap_or(disk.len);
        disk.len = disk.len.max(offset + PAGE as u64);
        drop(disk);
        at::write(&file, bytes, offset).map(|()| Place::Disk(file, offset))
    }
}

#[cold]
fn copy_of(error: &io::Error) -> io::Error {
    let in_words = || io::Error::new(error.kind(), error.to_string());
    error.raw_os_error().map_or_else(in_words, io::Error::from_raw_os_error)
}

/// A file without a name. Where the system has none, the name is removed at once, or on Windows when
/// the file is closed: there a file that is removed while it is open may refuse later accesses.
fn create(folder: &Path) -> io::Result<File> {
    #[cfg(windows)]
    const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
    static CREATED: AtomicUsize = AtomicUsize::new(0);
    if let Some(file) = crate::os::create_unnamed(folder) {
        return Ok(file);
    }
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::custom_flags(&mut options, FILE_FLAG_DELETE_ON_CLOSE);
    loop {
        let name = format!(".locatrie-{}-{}", std::process::id(), CREATED.fetch_add(1, Relaxed));
        let path = folder.join(name);
        match options.read(true).write(true).create_new(true).open(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            opened if cfg!(windows) => return opened,
            opened => return opened.and_then(|file| std::fs::remove_file(path).map(|()| file)),
        }
    }
}

/// [`PAGE`] bytes that never change, and give their room back when dropped.
struct Page {
    scratch: Scratch,
    place: Place,
}

enum Place {
    /// With whether it counts against the allowance.
    Memory(Box<[u8]>, bool),
    Disk(Arc<File>, u64),
}

impl Page {
    fn read(&self, start: usize, out: &mut [u8]) -> io::Result<()> {
        match &self.place {
            Place::Memory(bytes, _) => out.copy_from_slice(&bytes[start..][..out.len()]),
            Place::Disk(file, offset) => {
                at::read(file, out, offset + start as u64).map_err(|it| self.scratch.fail(it))?;
            }
        }
        Ok(())
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        match self.place {
            Place::Memory(_, true) => _ = self.scratch.0.memory_left.fetch_add(PAGE, Relaxed),
            Place::Memory(_, false) => {}
            Place::Disk(_, offset) => self.scratch.disk().free.push(offset),
        }
    }
}

/// Reading and writing at an offset, from any thread.
#[cfg(unix)]
mod at {
    use std::{fs::File, io, os::unix::fs::FileExt};

    pub(super) fn read(file: &File, out: &mut [u8], offset: u64) -> io::Result<()> {
        file.read_exact_at(out, offset)
    }

    pub(super) fn write(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
        file.write_all_at(bytes, offset)
    }
}

#[cfg(not(unix))]
mod at {
    use std::io::{self, Read, Seek, SeekFrom, Write};
    use std::{fs::File, sync::Mutex};

    static POSITION: Mutex<()> = Mutex::new(());

    pub(super) fn read(mut file: &File, out: &mut [u8], offset: u64) -> io::Result<()> {
        let _held = POSITION.lock();
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(out))
    }

    pub(super) fn write(mut file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
        let _held = POSITION.lock();
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spools_read_back_from_memory_and_from_a_file_that_has_no_name() {
        let folder = tempfile::tempdir().unwrap();
        for (memory, folder) in
            [(usize::MAX, folder.path().join("missing")), (3 * PAGE, folder.path().into())]
        {
            let scratch = Scratch::new(memory, folder);
            let numbers = Vec::from_iter((0..200).map(|i| usize::MAX >> (i % 64)));
            let mut spool = Spool::new(&scratch);
            for (len, &number) in numbers.iter().enumerate() {
                spool.push_number(number);
                spool.extend(&vec![len as u8; len]);
            }
            let mut reader = spool.reader(0..spool.len());
            for (len, &number) in numbers.iter().enumerate() {
                let mut bytes = Vec::new();
                assert_eq!(reader.number().unwrap(), Some(number));
                reader.append_to(len, &mut bytes).unwrap();
                assert_eq!(bytes, vec![len as u8; len]);
            }
            assert_eq!(reader.number().unwrap(), None);
        }
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn a_failed_write_a_failed_read_and_a_stop_are_errors_of_every_later_read() {
        let folder = tempfile::tempdir().unwrap();
        let (asked, sound) = (AtomicUsize::new(0), || folder.path().to_path_buf());
        for (scratch, kind) in [
            (Scratch::new(0, folder.path().join("missing")), io::ErrorKind::NotFound),
            (Scratch::new(0, sound()), io::ErrorKind::UnexpectedEof),
            (
                Scratch::stoppable(0, sound(), move || asked.fetch_add(1, Relaxed) == 5),
                io::ErrorKind::Interrupted,
            ),
        ] {
            let (mut spool, mut sorter) = (Spool::new(&scratch), PairSorter::new(1000, &scratch));
            (0..1000).for_each(|number| spool.push_number(number));
            (0..1000).for_each(|number| sorter.push(number, number));
            scratch.disk().file.iter().for_each(|file| file.set_len(2 * PAGE as u64).unwrap());
            assert_eq!(spool.numbers().last().unwrap().unwrap_err().kind(), kind);
            assert_eq!(sorter.into_sorted().last().unwrap().unwrap_err().kind(), kind);
            assert_eq!(scratch.check().unwrap_err().kind(), kind);
        }
    }

    #[test]
    fn pairs_come_back_in_order_and_their_pages_are_used_again() {
        let scratch = Scratch::new(0, std::env::temp_dir());
        let lens = [0, 1].map(|_| {
            let mut pairs = Vec::from_iter((0..5000).map(|i| (i * 7919 % 10_007, i)));
            let mut sorter = PairSorter::new(10_007, &scratch);
            pairs.iter().for_each(|&(key, value)| sorter.push(key, value));
            pairs.sort_unstable();
            assert!(sorter.into_sorted().map(Result::unwrap).eq(pairs));
            scratch.disk().len
        });
        assert!(lens[0] > 0 && lens[0] == lens[1]);
    }
}
