//! The library's indexer, with a progress bar and with its warnings printed.

use std::io::{self, IsTerminal};
use std::path::Path;

use locatrie_io::{BuildOptions, Error, Indexer, ReadOptions};

use crate::printing::progress::Progress;
use crate::reading::advice;
use crate::system::{self, file};

/// Runs `work`, which reads the files at `paths` with the indexer that it is given.
pub(crate) fn with_indexer<T>(
    reading: ReadOptions,
    building: BuildOptions,
    paths: &[impl AsRef<Path>],
    work: impl FnOnce(Indexer) -> Result<T, Error>,
) -> anyhow::Result<T> {
    system::tune_allocator();
    let mut progress = Progress::new();
    // A bar would overwrite keys that are being typed.
    if !(paths.iter().any(|path| file::is_dash(path.as_ref())) && io::stdin().is_terminal()) {
        progress.start();
    }
    let aside = progress.aside();
    let indexer = Indexer::new(reading)
        .build_options(progress.following(building))
        .on_reading(progress.reading())
        .on_warnings(move |warnings| aside(&|| advice::warn(warnings)));
    Ok(work(indexer)?)
}
