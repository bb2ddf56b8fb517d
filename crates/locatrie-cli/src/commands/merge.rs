//! `locatrie merge`

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::ensure;
use clap::ValueHint;

use super::making::Making;
use crate::arguments::Settings;
use crate::system::{file, report};

/// Make one index from several, and add or remove keys
#[derive(clap::Args)]
#[command(after_help = "\
The indexes may be of any kind, and may share keys. All removing comes before --add.
The result is the file that `build` makes of what is left, with the same options,
but indexes that are all of the kind grams stay so unless --kind names another.
Options for reading apply to each LIST. Keys keep all their values, and weights add up.
Rows and sequences follow each other, and sequences are removed by their names.

Examples:
  locatrie merge old.ltr new.ltr -o all.ltr
  locatrie merge paths.ltr --add new.txt --remove deleted.txt -o paths.ltr --force
  find /srv/ | locatrie merge paths.ltr --remove-prefix /srv/ --add - -o paths.ltr --force
  locatrie merge prices.ltr --add changes.tsv --replace -o prices.ltr --force
  locatrie merge words.ltr --kind compact -o small.ltr")]
pub(crate) struct Merge {
    /// The indexes whose keys to keep; - is standard input
    #[arg(required = true, value_name = "INDEX", value_hint = ValueHint::FilePath)]
    indexes: Vec<PathBuf>,
    /// Add this list, table, FASTA or index, after the removing; may be repeated
    #[arg(long, value_name = "LIST", value_hint = ValueHint::FilePath)]
    add: Vec<PathBuf>,
    /// A later input replaces a key's values or weight, a record of the same name, or the rows of the same file
    #[arg(long)]
    replace: bool,
    /// Leave out the keys of this list or index; may be repeated
    #[arg(long, value_name = "LIST", value_hint = ValueHint::FilePath)]
    remove: Vec<PathBuf>,
    /// Leave out every key that begins with this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    remove_prefix: Vec<OsString>,
    #[command(flatten)]
    making: Making,
}

impl Merge {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        // A shell variable that is not set must not empty an index.
        ensure!(
            self.remove_prefix.iter().all(|prefix| !prefix.is_empty()),
            "--remove-prefix is empty, which would remove every key; to start anew, run `locatrie build`"
        );
        let names = Vec::from_iter(self.indexes.iter().map(|path| file::name_of(path)));
        report::blame_panics_on(&names.join(" or "));
        let inputs = [&self.indexes[..], &self.remove, &self.add].concat();
        self.making.make(&inputs, settings, |indexer| {
            let merge = locatrie_io::Merge::new(file::inputs(&self.indexes))
                .remove(file::inputs(&self.remove))
                .add_inputs(file::inputs(&self.add))
                .replace(self.replace);
            let prefixes = self.remove_prefix.iter().map(|prefix| prefix.as_encoded_bytes());
            indexer.merge(prefixes.fold(merge, locatrie_io::Merge::remove_prefix))
        })
    }
}
