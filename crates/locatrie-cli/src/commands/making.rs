//! What `build` and `merge` share: their options, and saving the index.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Instant;

use anyhow::bail;
use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use locatrie::{BuildOptions, Kind};
use locatrie_io::{Encoding, Error, Index, Indexer, ReadOptions, Separator, Size};

use crate::arguments::size::counted;
use crate::arguments::{self, Settings};
use crate::printing::destination::{Content, Destination};
use crate::printing::summary;
use crate::reading::indexing::with_indexer;
use crate::reading::shape::Shape;
use crate::system::{file, report};

#[derive(clap::Args)]
pub(super) struct Making {
    /// The index to write, by convention NAME.ltr; - is standard output
    #[arg(short, long, value_name = "INDEX", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// How the index locates matches [default: auto; grams for rows and for merging grams; intervals with --sample]
    #[arg(long, value_parser = kinds())]
    kind: Option<Choice>,
    /// Store one node id in every T: less is quicker and larger (not for anchors or grams)
    #[arg(long, value_name = "T", value_parser = arguments::positive, allow_negative_numbers = true)]
    sample: Option<usize>,
    /// Keys end in NUL, not in a line end, and no byte is changed
    #[arg(short = '0', long, conflicts_with = "encoding")]
    null: bool,
    /// Convert lists from this encoding, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// Drop the spaces and tabs at the ends of each key
    #[arg(long, conflicts_with = "null")]
    trim: bool,
    #[command(flatten)]
    shape: Shape,
    /// Where to keep what does not fit in memory [default: the system's choice, such as $TMPDIR or /tmp]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    temp_dir: Option<PathBuf>,
    /// Replace INDEX even if it is an input or is no index
    #[arg(short, long)]
    force: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Auto,
    Kind(Kind),
}

fn kinds() -> impl TypedValueParser<Value = Choice> {
    let names = ["auto"].into_iter().chain(Kind::ALL.iter().map(|kind| kind.name()));
    PossibleValuesParser::new(names).map(|name| name.parse().map_or(Choice::Auto, Choice::Kind))
}

impl Making {
    /// Saves the index that `work` makes of `inputs`, and sums up on a terminal.
    pub(super) fn make(
        &self,
        inputs: &[PathBuf],
        settings: &Settings,
        work: impl FnOnce(Indexer) -> Result<Index, Error>,
    ) -> anyhow::Result<()> {
        let (start, destination) = (Instant::now(), self.check(inputs)?);
        let (sender, repeats) = mpsc::channel();
        let index = with_indexer(self.reading(settings)?, self.options(), inputs, |indexer| {
            let indexer = indexer.prefer_grams(self.kind.is_none() && self.sample.is_none());
            work(indexer.on_repeats(move |count| _ = sender.send(count)))
        })?;
        destination.save(|out| index.write_to(out))?;
        if index.is_empty() {
            let what = if index.rows().is_some() { "rows" } else { "keys" };
            report::warning(format_args!("the input has no {what}, so the index is empty"));
        } else if io::stderr().is_terminal() {
            let (keys, size) = (summary(&index), Size(index.size_report().bytes()));
            let seconds = start.elapsed().as_secs_f64();
            let dropped = match repeats.try_recv() {
                Ok(count @ 1..) => format!(", and dropped {}", counted(count, "repeat")),
                _ => String::new(),
            };
            let _ = writeln!(io::stderr(), "Indexed {keys} into {size} in {seconds:.1} s{dropped}");
        }
        Ok(())
    }

    /// Refuses all that can be refused before a key is read.
    fn check(&self, inputs: &[PathBuf]) -> anyhow::Result<Destination<'_>> {
        match self.kind.filter(|_| self.sample.is_some()) {
            Some(Choice::Kind(Kind::Anchors)) => {
                bail!("the kind anchors has no sampling rate; drop --sample or choose another kind")
            }
            Some(Choice::Kind(Kind::Grams)) => {
                report::hint("the kind grams stores no node ids, so --sample changes nothing")
            }
            _ => {}
        }
        if inputs.iter().filter(|path| file::is_dash(path)).count() > 1 {
            bail!("standard input can be read only once; name - once");
        }
        if let Some(folder) = self.temp_dir.as_ref().filter(|folder| !folder.is_dir()) {
            bail!("{} is no directory; name one that exists after --temp-dir", folder.display());
        }
        let mut files = inputs.iter().filter(|path| !(self.shape.rows && file::is_folder(path)));
        files.try_for_each(|path| file::metadata(path).map(drop))?;
        Destination::check(&self.output, Content::Index, inputs, self.force)
    }

    fn reading(&self, settings: &Settings) -> anyhow::Result<ReadOptions> {
        if self.null && self.shape.is_table() {
            bail!("the rows of a table end in line ends; drop -0");
        }
        let separator = if self.null { Separator::Nul } else { Separator::LineEnd };
        let options = settings.reading().separator(separator).trim(self.trim);
        self.shape.applied_to(self.encoding.into_iter().fold(options, ReadOptions::encoding))
    }

    fn options(&self) -> BuildOptions {
        let default =
            if self.sample.is_some() { Choice::Kind(Kind::Intervals) } else { Choice::Auto };
        let options = match self.kind.unwrap_or(default) {
            Choice::Auto => BuildOptions::new().auto_kind(),
            Choice::Kind(kind) => BuildOptions::new().kind(kind),
        };
        let options = self.sample.into_iter().fold(options, BuildOptions::sample);
        self.temp_dir.iter().fold(options, BuildOptions::temp_dir)
    }
}
