//! The file that a command writes: checked before the work starts, and replaced all at once.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail, ensure};
use locatrie::{MAGIC, StagedFile};

use crate::printing::output;
use crate::system::{file, report, signals};

const WAY_OUT: &str = "choose another name, or pass --force to replace it";

/// What is written. A file of the same content may be replaced without `--force`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Index,
    Picture,
}

impl Content {
    fn name(self) -> &'static str {
        match self {
            Self::Index => "an index",
            Self::Picture => "an SVG picture",
        }
    }

    fn is_in(self, path: &Path) -> bool {
        let mut head = Vec::new();
        let read = File::open(path).and_then(|file| file.take(512).read_to_end(&mut head));
        read.is_ok()
            && match self {
                Self::Index => head.starts_with(&MAGIC),
                Self::Picture => {
                    let is_declared = head.starts_with(b"<?xml");
                    memchr::memmem::find(&head, b"<svg").is_some_and(|at| at == 0 || is_declared)
                }
            }
    }
}

/// A path that passed the checks, or `-` for standard output.
pub(crate) struct Destination<'a> {
    path: &'a Path,
    content: Content,
    force: bool,
    /// The file that is there, if it is also an input. Only that one may be replaced.
    updated: Option<File>,
}

impl<'a> Destination<'a> {
    pub(crate) fn check(
        path: &'a Path,
        content: Content,
        inputs: &[PathBuf],
        force: bool,
    ) -> anyhow::Result<Self> {
        let (name, mut destination) =
            (path.display(), Self { path, content, force, updated: None });
        if file::is_dash(path) {
            if content == Content::Index && !force && io::stdout().is_terminal() {
                bail!("an index would garble the terminal; redirect it, or name a file after -o");
            }
            return Ok(destination);
        }
        let old = fs::metadata(path).ok();
        let ends_as_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        if ends_as_folder || old.as_ref().is_some_and(Metadata::is_dir) {
            bail!("{name} is a directory; name a file after -o");
        }
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            bail!("{name} is not a regular file; name one after -o, or - for standard output");
        }
        if old.is_some() && inputs.iter().any(|input| is_same_file(input, path)) {
            ensure!(force, "{name} is also an input; {WAY_OUT}");
            destination.updated = File::open(path).ok();
        }
        destination.check_content()?;
        signals::deferring_stops(|| StagedFile::create(path).map(drop))
            .map_err(|error| destination.unwritable(&error))?;
        Ok(destination)
    }

    /// Saves what `write` writes. After an error or Ctrl-C the folder is as it was.
    pub(crate) fn save(
        self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        if file::is_dash(self.path) {
            let mut out = io::stdout().lock();
            return write(&mut out).and_then(|()| out.flush()).map_err(output::explain);
        }
        // The work may have been long enough for someone to save something else there.
        self.check_content()?;
        let saved = signals::deferring_stops(|| {
            let mut out = BufWriter::new(Stoppable(StagedFile::create(self.path)?));
            write(&mut out)?;
            let staged = out.into_inner()?.0;
            match &self.updated {
                Some(old) => staged.commit_over(old),
                None => staged.commit().map(|()| true),
            }
        });
        ensure!(
            saved.map_err(|error| self.unwritable(&error))?,
            "{} was replaced by another command while this one read it, so nothing was saved; run \
             this one again",
            self.path.display()
        );
        Ok(())
    }

    fn check_content(&self) -> anyhow::Result<()> {
        // An empty file, as `mktemp` makes, has nothing to lose.
        let has_content = fs::metadata(self.path).is_ok_and(|old| old.len() > 0);
        if has_content && !self.force && !self.content.is_in(self.path) {
            bail!("{} exists and is not {}; {WAY_OUT}", self.path.display(), self.content.name());
        }
        Ok(())
    }

    fn unwritable(&self, error: &io::Error) -> anyhow::Error {
        let way_out = match error.kind() {
            io::ErrorKind::NotFound => "create its directory first",
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some space",
            io::ErrorKind::FileTooLarge => "raise the limit on file size, or use another disk",
            _ => "choose a directory that you can write to",
        };
        anyhow!("cannot write {}: {}; {way_out}", self.path.display(), report::cause(error))
    }
}

/// A file whose writes fail soon after Ctrl-C.
struct Stoppable(StagedFile);

impl Write for Stoppable {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if signals::stop_is_pending() {
            return Err(io::Error::other("stopped by a signal"));
        }
        self.0.write(&bytes[..bytes.len().min(8 << 20)])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The paths are compared too, since another command may replace the file between two looks at it.
fn is_same_file(input: &Path, output: &Path) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;

        let identity = |path| file::metadata(path).ok().flatten().map(|it| (it.dev(), it.ino()));
        if identity(input) == identity(output) {
            return true;
        }
    }
    !file::is_dash(input) && fs::canonicalize(input).ok() == fs::canonicalize(output).ok()
}
