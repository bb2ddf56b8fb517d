//! A named source of bytes, which is opened when it is first needed.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use locatrie::MAGIC;

use crate::Error;

const STANDARD_INPUT: &str = "standard input";

/// A file, standard input or any other reader, with the name that messages call it.
///
/// A file is opened only when its turn comes. So a build may have any number of inputs, and named
/// pipes among them.
pub struct Input {
    name: String,
    path: Option<PathBuf>,
    /// `None` until the file or standard input is opened.
    source: Option<Box<dyn Read + Send>>,
    file_len: Option<u64>,
    taken: u64,
    peeked: Cursor<Vec<u8>>,
    /// A terminal reports its end only once, and would wait again if it were read again.
    has_ended: bool,
    /// Whether it was only found in a folder, and so need not be text.
    pub(crate) may_be_skipped: bool,
}

impl Input {
    /// The file at `path`.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self::new(path.display().to_string(), Some(path), None)
    }

    /// Standard input, which is read without the buffer of [`io::stdin`]. On Windows it is read
    /// through that buffer, and always taken for a pipe.
    pub fn stdin() -> Self {
        Self::new(STANDARD_INPUT.into(), None, None)
    }

    /// Any reader. It is taken for a pipe, which might never end.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self::new(name.into(), None, Some(Box::new(reader)))
    }

    fn new(name: String, path: Option<PathBuf>, source: Option<Box<dyn Read + Send>>) -> Self {
        let peeked = Cursor::default();
        Self {
            name,
            path,
            source,
            file_len: None,
            taken: 0,
            peeked,
            has_ended: false,
            may_be_skipped: false,
        }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of its section among rows: its path byte for byte, and for standard input what grep
    /// calls that.
    pub(crate) fn label(&self) -> Vec<u8> {
        match &self.path {
            Some(path) => path.as_os_str().as_encoded_bytes().into(),
            None if self.name == STANDARD_INPUT => format!("({STANDARD_INPUT})").into(),
            None => self.name.clone().into(),
        }
    }

    /// Its length in bytes. That of a regular file is known once it has been opened, and any other
    /// once it has been read to its end.
    pub fn size(&self) -> Option<u64> {
        if self.has_ended { Some(self.taken) } else { self.file_len }
    }

    /// Whether it is meant as a saved index: it begins as one does, even one that is cut or damaged
    /// just there, or its name ends in `.ltr`. The bytes that this looks at can still be read.
    ///
    /// # Errors
    /// If it cannot be opened or read.
    pub fn is_index(&mut self) -> Result<bool, Error> {
        Ok(self.begins_as_index()? || self.is_named_as_index())
    }

    pub(crate) fn is_named_as_index(&self) -> bool {
        let extension = self.path.as_deref().and_then(Path::extension);
        extension.is_some_and(|extension| extension.eq_ignore_ascii_case("ltr"))
    }

    pub(crate) fn begins_as_index(&mut self) -> Result<bool, Error> {
        if self.taken == 0 && !self.has_ended {
            let mut head = Vec::new();
            let read = Bytes(&mut *self).take(MAGIC.len() as u64).read_to_end(&mut head);
            read.map_err(|error| Error::new(&self.name, error))?;
            self.peeked = Cursor::new(head);
        }
        let head = self.peeked.get_ref();
        let agreeing = head.iter().zip(MAGIC).filter(|&(&byte, magic)| byte == magic).count();
        Ok(agreeing >= MAGIC.len() - 1 || (!head.is_empty() && MAGIC.starts_with(head)))
    }

    /// Opens it, and returns its length if it is a regular file.
    pub(crate) fn open(&mut self) -> io::Result<Option<u64>> {
        if cfg!(windows) && self.path.is_none() {
            // There a console has no metadata, and only `Stdin` reads it as UTF-8 and up to Ctrl-Z.
            self.source.get_or_insert_with(|| Box::new(io::stdin()));
        }
        if self.source.is_none() {
            let mut file = self.path.as_ref().map_or_else(standard_input, File::open)?;
            let metadata = file.metadata()?;
            if metadata.is_dir() {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            if metadata.is_file() && self.path.is_some() {
                // On some systems a second opening of `/dev/fd/N` goes on where the first stopped.
                file.rewind()?;
            }
            self.file_len = metadata.is_file().then_some(metadata.len());
            self.source = Some(Box::new(file));
        }
        Ok(self.file_len)
    }

    /// The length of the regular file that it names, which as an index would be mapped. It opens nothing.
    pub(crate) fn mappable_len(&self) -> Option<usize> {
        let metadata = self.path.as_ref()?.metadata().ok()?;
        metadata.is_file().then_some(metadata.len() as usize)
    }

    /// Closes a regular file. If it is needed again, it is opened anew and read from its start.
    pub(crate) fn close(&mut self) {
        if let Some((path, _)) = self.as_file() {
            *self = Self::file(path);
        }
    }

    /// The path and the length of a regular file that has been opened, and that could be mapped.
    pub(crate) fn as_file(&self) -> Option<(&Path, u64)> {
        self.path.as_deref().zip(self.file_len)
    }

    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.open()?;
        let mut len = self.peeked.read(buffer)?;
        // Peeked bytes come with the next ones: alone they are too few to judge a list by.
        if let Some(source) = self.source.as_mut().filter(|_| !self.has_ended && len < buffer.len())
        {
            let fresh = read_some(source, &mut buffer[len..])?;
            self.has_ended = fresh == 0;
            self.taken += fresh as u64;
            len += fresh;
        }
        Ok(len)
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Input").field(&self.name).finish()
    }
}

/// The bytes of an input. An [`Input`] is no `Read` itself, so that none is passed on half read.
pub(crate) struct Bytes<'a>(pub(crate) &'a mut Input);

impl Read for Bytes<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

/// One read, repeated if a signal interrupts it.
pub(crate) fn read_some(stream: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match stream.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// Standard input as a file, which has metadata and no buffer.
fn standard_input() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    handle.map(File::from)
}
