//! A file that the user named for reading, where `-` is standard input.

use std::fs::{self, File, Metadata};
use std::io::{self, Cursor, IsTerminal, Read, Seek};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{anyhow, bail};
use locatrie::MAGIC;

use crate::system::report;

pub(crate) struct InputFile {
    pub(crate) name: String,
    /// The length of a regular file.
    pub(crate) size: Option<u64>,
    /// How many bytes were read, for whoever has handed the file to a reader.
    pub(crate) position: Arc<AtomicU64>,
    peeked: Cursor<Vec<u8>>,
    file: File,
    /// A terminal reports its end only once, and would wait again if it were read again.
    has_ended: bool,
}

impl InputFile {
    pub(crate) fn open(path: &Path) -> anyhow::Result<Self> {
        let name = name_of(path);
        let file = if is_dash(path) { standard_input() } else { File::open(path) };
        let file = file.map_err(|error| unreadable(&name, &error))?;
        let metadata = file.metadata().map_err(|error| unreadable(&name, &error))?;
        refuse_folder(&name, &metadata)?;
        if is_dash(path) && file.is_terminal() {
            report::hint("reading from the keyboard; end with Ctrl-D");
        }
        if metadata.is_file() && !is_dash(path) {
            // On some systems a second opening of `/dev/fd/N` goes on where the first one stopped.
            (&file).rewind().map_err(|error| unreadable(&name, &error))?;
        }
        let size = metadata.is_file().then_some(metadata.len());
        let (position, peeked) = Default::default();
        Ok(Self { name, size, position, peeked, file, has_ended: false })
    }

    /// Whether the file begins as an index does, even one that is cut or damaged just there. Call
    /// it before reading.
    pub(crate) fn begins_as_index(&mut self) -> anyhow::Result<bool> {
        let head = self.peeked.get_mut();
        if head.is_empty() && !self.has_ended {
            let read = (&self.file).take(MAGIC.len() as u64).read_to_end(head);
            self.has_ended = read.map_err(|error| unreadable(&self.name, &error))? < MAGIC.len();
        }
        let agreeing = head.iter().zip(MAGIC).filter(|&(&byte, magic)| byte == magic).count();
        Ok(agreeing >= MAGIC.len() - 1 || (!head.is_empty() && MAGIC.starts_with(head)))
    }
}

impl Read for InputFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut len = self.peeked.read(buffer)?;
        // Peeked bytes come with the next ones: alone they are too few to judge a list by.
        if !self.has_ended && len < buffer.len() {
            let fresh = self.file.read(&mut buffer[len..])?;
            self.has_ended = fresh == 0;
            len += fresh;
        }
        self.position.fetch_add(len as u64, Ordering::Relaxed);
        Ok(len)
    }
}

pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn is_named_as_index(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ltr"))
}

/// What messages call the input at `path`.
pub(crate) fn name_of(path: &Path) -> String {
    if is_dash(path) { "standard input".into() } else { path.display().to_string() }
}

/// The name of the only path, or else how many `things` there are.
pub(crate) fn name_of_all(paths: &[impl AsRef<Path>], things: &str) -> String {
    match paths {
        [only] => name_of(only.as_ref()),
        all => format!("the {} {things}", all.len()),
    }
}

/// Looks an input up without opening it, which a named pipe would notice.
pub(crate) fn metadata(path: &Path) -> anyhow::Result<Metadata> {
    let name = name_of(path);
    let metadata = if is_dash(path) {
        standard_input().and_then(|file| file.metadata())
    } else {
        fs::metadata(path)
    };
    let metadata = metadata.map_err(|error| unreadable(&name, &error))?;
    refuse_folder(&name, &metadata)?;
    Ok(metadata)
}

pub(crate) fn unreadable(name: &str, error: &io::Error) -> anyhow::Error {
    let way_out = match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => "check the path",
        io::ErrorKind::PermissionDenied => "check its permissions",
        _ => "check the file and its disk",
    };
    anyhow!("cannot read {name}: {}; {way_out}", report::cause(error))
}

fn refuse_folder(name: &str, metadata: &Metadata) -> anyhow::Result<()> {
    if metadata.is_dir() {
        bail!("{name} is a directory; name a file, or pipe the output of `find` to -");
    }
    Ok(())
}

/// Standard input as a file, which has metadata and no buffer.
fn standard_input() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    handle.map(File::from)
}
