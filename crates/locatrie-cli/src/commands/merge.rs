//! `locatrie merge`

use std::path::PathBuf;

use clap::ValueHint;

use super::making::Making;
use crate::arguments::Settings;
use crate::system::{file, report};

/// Make one index from several, and take keys out
#[derive(clap::Args)]
#[command(after_help = "\
The indexes may be of any kind, and may share keys. The result is the file that `build`
makes of the same keys with the same options. Options for reading apply to LIST.
Keys keep all their values. Sequences follow each other, and LIST has names of records.

Examples:
  locatrie merge old.ltr new.ltr -o all.ltr
  locatrie merge paths.ltr --remove deleted.txt -o paths.ltr --force
  locatrie merge words.ltr --kind compact -o small.ltr")]
pub(crate) struct Merge {
    /// The indexes whose keys to keep; - is standard input
    #[arg(required = true, value_name = "INDEX", value_hint = ValueHint::FilePath)]
    indexes: Vec<PathBuf>,
    /// Leave out the keys of this list or index; may be repeated
    #[arg(long, value_name = "LIST", value_hint = ValueHint::FilePath)]
    remove: Vec<PathBuf>,
    #[command(flatten)]
    making: Making,
}

impl Merge {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let names = Vec::from_iter(self.indexes.iter().map(|path| file::name_of(path)));
        report::blame_panics_on(&names.join(" or "));
        self.making.make(&[&self.indexes[..], &self.remove].concat(), settings, |indexer| {
            let merge = locatrie_io::Merge::new(file::inputs(&self.indexes));
            indexer.merge(merge.remove(file::inputs(&self.remove)))
        })
    }
}
