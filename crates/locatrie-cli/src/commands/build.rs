//! `locatrie build`

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::bail;
use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use locatrie::{BuildOptions, Kind, Persist};

use crate::arguments::size::{Size, counted};
use crate::arguments::{self, Settings};
use crate::printing::destination::{Content, Destination};
use crate::reading::indexing::Indexing;
use crate::reading::stream::{Encoding, Separator};
use crate::system::{file, report};

/// Make an index from key lists
#[derive(clap::Args)]
#[command(after_help = "\
A list has one key a line, in any order. It may be in UTF-8, UTF-16 or UTF-32, and
compressed with gzip, zstd or xz.

Kinds:
  auto       intervals, unless compact saves both a third of the file and 1 MB
  compact    the smallest on paths and words; count and locate are slower
  intervals  quick at everything, and the smallest where keys repeat much, as genomes do
  anchors    a constant number of tree operations for each match, on any keys
  sampled    with --sample 1 the quickest to locate; slow to print keys

Examples:
  locatrie build words.txt more-words.txt.gz -o words.ltr
  find /usr -print0 | locatrie build -0 - -o paths.ltr")]
pub(crate) struct Build {
    /// Key lists; - is standard input
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::FilePath)]
    inputs: Vec<PathBuf>,
    /// The index to write, by convention NAME.ltr; - is standard output
    #[arg(short, long, value_name = "INDEX", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// How the index locates matches [default: auto, or intervals with --sample]
    #[arg(long, value_parser = kinds())]
    kind: Option<Choice>,
    /// Store one node id in every T: less is quicker and larger (not for anchors)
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

impl Build {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let start = Instant::now();
        let options = self.options()?;
        if self.inputs.iter().filter(|path| file::is_dash(path)).count() > 1 {
            bail!("standard input can be read only once; name - once");
        }
        self.inputs.iter().try_for_each(|path| file::metadata(path).map(drop))?;
        let destination =
            Destination::check(&self.output, Content::Index, &self.inputs, self.force)?;

        let separator = if self.null { Separator::Nul } else { Separator::LineEnd };
        let budget = settings.budget();
        let set = Indexing::new(&self.inputs, options, separator, self.encoding, budget)
            .trim(self.trim)
            .run()?;
        destination.save(|out| set.write_to(out))?;

        if set.is_empty() {
            report::warning("the input has no keys, so the index is empty");
        } else if io::stderr().is_terminal() {
            let (keys, size) = (counted(set.len(), "key"), Size(set.size_report().bytes()));
            let seconds = start.elapsed().as_secs_f64();
            let _ = writeln!(io::stderr(), "Indexed {keys} into {size} in {seconds:.1} s");
        }
        Ok(())
    }

    fn options(&self) -> anyhow::Result<BuildOptions> {
        let default =
            if self.sample.is_some() { Choice::Kind(Kind::Intervals) } else { Choice::Auto };
        let options = match self.kind.unwrap_or(default) {
            Choice::Auto => BuildOptions::new().auto_kind(),
            Choice::Kind(kind) => BuildOptions::new().kind(kind),
        };
        match self.sample {
            Some(_) if self.kind == Some(Choice::Kind(Kind::Anchors)) => {
                bail!("the kind anchors has no sampling rate; drop --sample or choose another kind")
            }
            Some(sample) => Ok(options.sample(sample)),
            None => Ok(options),
        }
    }
}
