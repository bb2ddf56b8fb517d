//! `locatrie verify`

use std::path::PathBuf;

use clap::ValueHint;
use locatrie::BuildOptions;

use crate::arguments::Settings;
use crate::arguments::budget::Need;
use crate::printing::output;
use crate::printing::progress::Progress;
use crate::reading::source;
use crate::system::file::InputFile;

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
        let file = InputFile::open(&self.index)?;
        let name = file.name.clone();
        let index = source::load(&self.index, file, settings)?;
        index.verify_checksums().map_err(|error| source::explain(&name, error))?;
        let (budget, work) = (settings.budget(), format!("verifying {name}"));
        let mut progress = Progress::new();
        progress.start();
        let verdict =
            index.keys().verify_with(&progress.following(budget.applied_to(BuildOptions::new())));
        drop(progress);
        let way_out = "rely on the checksums, which every command checks";
        verdict
            .map_err(|error| budget.explain(&work, error, Need::About, way_out))?
            .and_then(|()| index.verify_beside_keys())
            .map_err(|error| source::explain(&name, error))?;
        let skipped = if settings.no_verify { ", checksums not read" } else { "" };
        output::print(format!("{name}: ok, {}{skipped}\n", index.summary()))
    }
}
