//! The SOURCE of a query: an index, which is mapped, or a list or FASTA, which is indexed in memory.

use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::slice;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{anyhow, bail, ensure};
use clap::ValueHint;
use locatrie::{BuildOptions, ErrorKind, KeySet, OpenOptions};

use crate::arguments::Settings;
use crate::arguments::budget::Need;
use crate::reading::index::{Index, Saved};
use crate::reading::indexing::Indexing;
use crate::reading::shape::Shape;
use crate::reading::stream::{Encoding, Format, Separator};
use crate::system::file::{self, InputFile};
use crate::system::report;

/// After indexing a list for so long, the user hears of `build`.
const LONG: Duration = Duration::from_millis(500);

/// An index of more bytes is checked page by page as it is read, and a smaller one all at once.
const LARGE_INDEX: u64 = 1 << 20;

/// This much of a stream that is no index is enough to say what it is.
const FOREIGN_HEAD: usize = 4096;

#[derive(clap::Args)]
pub(crate) struct Source {
    /// An index, or a list, FASTA or FASTQ to index in memory; - is standard input
    #[arg(id = "source", value_name = "SOURCE", value_hint = ValueHint::FilePath)]
    pub(crate) path: PathBuf,
    /// Entries end in NUL, not in a line end: keys that are printed, and lists that are read
    #[arg(short = '0', long, short_alias = 'z', alias = "null-data", display_order = 50)]
    pub(crate) null: bool,
    /// Convert lists from this encoding, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", display_order = 51, value_parser = crate::reading::list::named_encoding)]
    pub(crate) encoding: Option<Encoding>,
    #[command(flatten)]
    shape: Shape,
}

impl Source {
    /// Refuses arguments in grep's order, with the pattern first.
    pub(crate) fn check_order(&self, pattern: &OsStr) -> anyhow::Result<()> {
        let is_missing = !file::is_dash(&self.path) && matches!(self.path.try_exists(), Ok(false));
        if is_missing && (Path::new(pattern).is_file() || pattern == "-") {
            let (name, pattern) = (self.path.display(), pattern.display());
            bail!("cannot read {name}: no such file; if {pattern} is the SOURCE, put it first");
        }
        Ok(())
    }

    /// The error of a `command` that was given one word. That may well be the pattern, as in a pipe.
    pub(crate) fn lacks_pattern(&self, command: &str) -> anyhow::Error {
        let word = self.path.display();
        match file::is_dash(&self.path) || self.path.exists() {
            true => anyhow!("a <PATTERN> must follow {word}; see `locatrie {command} --help`"),
            false => anyhow!(
                "a SOURCE must come before the PATTERN, where - stands for standard input: \
                 `locatrie {command} - {word}`"
            ),
        }
    }

    pub(crate) fn open(&self, settings: &Settings) -> anyhow::Result<Index> {
        Ok(self.open_with_len(settings)?.0)
    }

    /// The same, with the length of its file if it is a saved index.
    pub(crate) fn open_with_len(
        &self,
        settings: &Settings,
    ) -> anyhow::Result<(Index, Option<u64>)> {
        let mut file = InputFile::open(&self.path)?;
        if file.begins_as_index()? || file::is_named_as_index(&self.path) {
            let size = file.size.filter(|_| !file::is_dash(&self.path));
            let position = file.position.clone();
            let index = load(&self.path, file, settings)?;
            if self.shape.values && index.map().is_none() {
                bail!(
                    "{} has no values; drop --values, or pass it to `locatrie build`",
                    self.name()
                );
            }
            Ok((index, size.or(Some(position.load(Ordering::Relaxed)))))
        } else {
            Ok((self.index_list(file, settings)?, None))
        }
    }

    /// Opens it for `what`, which speaks of keys or nodes. `instead` is what serves for sequences.
    pub(crate) fn open_keys(
        &self,
        settings: &Settings,
        what: &str,
        instead: &str,
    ) -> anyhow::Result<KeySet> {
        match self.open(settings)? {
            Index::Sequences(_) => {
                bail!("{what} is for keys, but {} holds sequences; {instead}", self.name())
            }
            index => Ok(index.keys().clone()),
        }
    }

    pub(crate) fn refuse_null_for_fasta(&self) -> anyhow::Result<()> {
        ensure!(!self.null, "{} holds sequences, and FASTA has lines; drop -0", self.name());
        Ok(())
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> String {
        file::name_of(&self.path)
    }

    /// The format of pattern files. Motifs for FASTA often come as lines, so another format than that
    /// goes for them only where it cannot mean the source.
    pub(super) fn format_of_patterns(&self) -> Option<Format> {
        self.shape.format.filter(|&it| it == Format::Lines || file::is_named_as_index(&self.path))
    }

    fn index_list(&self, file: InputFile, settings: &Settings) -> anyhow::Result<Index> {
        let (start, name) = (Instant::now(), file.name.clone());
        // `-0` may be meant for the output alone, so a list of lines stays one.
        let separator = if self.null { Separator::Detect } else { Separator::LineEnd };
        let paths = slice::from_ref(&self.path);
        let mut indexing =
            Indexing::new(paths, BuildOptions::new(), separator, self.encoding, settings.budget())
                .shape(self.shape)?;
        if indexing.start_with(file)?.reader.looks_binary() {
            bail!("{name} is a binary file, not an index; if it holds keys, run `locatrie build`");
        }
        let index = indexing.run()?;
        if index.is_empty() {
            bail!("{name} is empty; name an index or a list with at least one key");
        }
        if start.elapsed() > LONG {
            report::hint(format_args!(
                "indexing {name} took {:.1} s; `locatrie build` saves an index that opens at once",
                start.elapsed().as_secs_f64()
            ));
        }
        Ok(index)
    }
}

/// Opens `file`, which is at `path`, as an index.
pub(crate) fn load(path: &Path, file: InputFile, settings: &Settings) -> anyhow::Result<Index> {
    let name = file.name.clone();
    report::blame_panics_on(&name);
    let options = OpenOptions::new().checksums(!settings.no_verify);
    let index = if file.size.is_some() && !file::is_dash(path) {
        Saved::File(path).open(options.lazy(file.size > Some(LARGE_INDEX)))
    } else {
        Saved::Bytes(read_whole(file, settings)?).open(options)
    };
    index.map_err(|error| explain(&name, error))
}

fn read_whole(mut file: InputFile, settings: &Settings) -> anyhow::Result<Vec<u8>> {
    let (budget, mut bytes) = (settings.budget(), Vec::new());
    // Loading copies the bytes once more.
    let is_index = file.begins_as_index()?;
    let most = if is_index { budget.bytes / 2 } else { FOREIGN_HEAD };
    let read = (&mut file).take(most as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| file::unreadable(&file.name, &error))?;
    if is_index && bytes.len() > most {
        let (work, need) = (format!("the index in {}", file.name), Need::AtLeast(2 * bytes.len()));
        return Err(budget.exceeded(work, need, "name its file, which is then mapped"));
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// The library's account of what is wrong with the index called `name`, and the way out.
pub(crate) fn explain(name: &str, error: locatrie::Error) -> anyhow::Error {
    let way_out = match error.kind() {
        ErrorKind::Io(error) => return file::unreadable(name, error),
        ErrorKind::ForeignFile { .. } => "; `locatrie build` makes one from a key list",
        ErrorKind::WrongKind { .. } => "; name an index that `locatrie build` made",
        ErrorKind::Damaged { .. } => "; restore it from a copy, or build it again",
        _ => "",
    };
    anyhow!("{}{way_out}", error.in_file(name))
}
