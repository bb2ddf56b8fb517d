//! Where the corpora are kept.
//!
//! A list is `target/corpora/NAME.txt`: distinct, non-empty keys in byte order, one a line.
//! The [corpora of rows](crate::row_corpora) lie beside them.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::workspace_root;

/// The file of the list `name`, if it has been written.
pub(crate) fn available(name: &str) -> Option<PathBuf> {
    Some(file_of(name)).filter(|file| file.is_file())
}

/// The folder of the lists.
pub(crate) fn folder() -> PathBuf {
    workspace_root().join("target/corpora")
}

fn file_of(name: &str) -> PathBuf {
    folder().join(format!("{name}.txt"))
}

/// An empty folder among the lists, for downloads.
pub(crate) fn scratch() -> Result<TempDir> {
    fs::create_dir_all(folder())?;
    Ok(tempfile::tempdir_in(folder())?)
}

/// Saves `keys` as the list `name`.
pub(crate) fn save(name: &str, keys: Vec<Vec<u8>>) -> Result<PathBuf> {
    save_text(name, sorted_set(keys).iter().flat_map(|key| [&key[..], b"\n"]))
}

/// Saves the text that `pieces` make as the corpus `name`. The file appears only once it is whole.
pub(crate) fn save_text(
    name: &str,
    pieces: impl IntoIterator<Item = impl AsRef<[u8]>>,
) -> Result<PathBuf> {
    let file = file_of(name);
    let partial = file.with_extension("partial");
    let write = || -> io::Result<()> {
        fs::create_dir_all(folder())?;
        let mut out = BufWriter::new(File::create(&partial)?);
        pieces.into_iter().try_for_each(|piece| out.write_all(piece.as_ref()))?;
        out.flush()?;
        fs::rename(&partial, &file)
    };
    write().with_context(|| format!("cannot write {}", file.display()))?;
    Ok(file)
}

/// The distinct, non-empty keys in byte order.
pub(crate) fn sorted_set(mut keys: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    keys.retain(|key| !key.is_empty());
    keys.sort_unstable();
    keys.dedup();
    keys
}
