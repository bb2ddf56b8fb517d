//! `locatrie build`

use std::path::PathBuf;

use clap::ValueHint;
use locatrie_io::Input;

use super::making::Making;
use crate::arguments::Settings;
use crate::system::file;

/// Make an index from key lists, logs, tables, FASTA or FASTQ
#[derive(clap::Args)]
#[command(after_help = "\
A list has one key a line, in any order. It may be in UTF-8, UTF-16 or UTF-32, and
compressed with gzip, bzip2, zstd or xz, and so may the other formats. An index has
each key once and in byte order, unless --rows keeps the lines as they come.

Kinds:
  auto       intervals, unless compact saves both a third of the file and 1 MB
  compact    the smallest on paths and words; count and locate are slower
  intervals  quick at everything, and the smallest where keys repeat much, as genomes do
  anchors    a constant number of tree operations for each match, on any keys
  grams      the quickest to build, and about as small as zstd; a rare search takes milliseconds
  sampled    with --sample 1 the quickest to locate; slow to print keys

Examples:
  locatrie build words.txt more-words.txt.gz -o words.ltr
  find /usr -print0 | locatrie build -0 - -o paths.ltr
  locatrie build --rows app.log app.log.1.gz -o app.ltr
  locatrie build --values packages.tsv -o packages.ltr
  locatrie build --weights counts.tsv -o counts.ltr
  locatrie build visits.csv --column url --value-column country -o visits.ltr
  locatrie build genomes.fa.gz -o genomes.ltr")]
pub(crate) struct Build {
    /// Key lists, tables, FASTA or FASTQ, or with --rows folders; - is standard input
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    making: Making,
}

impl Build {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        self.making.make(&self.inputs, settings, |indexer| {
            // Without --rows, a folder has been refused by now.
            indexer.build(file::inputs_under(&self.inputs, Input::texts_in)?)
        })
    }
}
