//! `locatrie verify`

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::ValueHint;
use locatrie::BuildOptions;

use crate::arguments::Settings;
use crate::printing::{output, summary};
use crate::reading::indexing::with_indexer;
use crate::system::{file, report};

/// Check an index's checksums and every invariant of its structures
#[derive(clap::Args)]
#[command(after_help = "\
Every command checks the checksums of what it reads. This one reads all, and also finds a
file that was written wrongly or forged, in about the time and the memory of a build.

Examples:
  locatrie verify words.ltr")]
pub(crate) struct Verify {
    /// The index; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    index: PathBuf,
}

impl Verify {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let (input, name) = (file::input(&self.index), file::name_of(&self.index));
        report::blame_panics_on(&name);
        let verify = |indexer: locatrie_io::Indexer| indexer.verify(input);
        let index = with_indexer(settings.reading(), BuildOptions::new(), &[&self.index], verify)?;
        let name = if io::stdout().is_terminal() { report::escaped(&name) } else { name };
        let skipped = if settings.no_verify { ", checksums not read" } else { "" };
        output::print(format!("{name}: ok, {}{skipped}\n", summary(&index)))
    }
}
