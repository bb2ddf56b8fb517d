//! `locatrie merge`

use std::path::{Path, PathBuf};

use clap::ValueHint;
use locatrie::{KeySet, Persist};

use super::making::Making;
use crate::arguments::Settings;
use crate::reading::source;
use crate::system::file::{self, InputFile};

/// Make one index from several, and take keys out
#[derive(clap::Args)]
#[command(after_help = "\
The indexes may be of any kind, and may share keys. The result is the file that `build`
makes of the same keys with the same options. -0, --encoding and --trim apply to LIST.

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
        let target = self.making.check(&[&self.indexes[..], &self.remove].concat())?;
        let load_all = |paths: &[PathBuf]| -> anyhow::Result<Vec<KeySet>> {
            paths.iter().map(|path| load(path, settings)).collect()
        };
        let (indexes, lists): (Vec<_>, Vec<_>) =
            self.remove.iter().cloned().partition(|path| is_index(path));
        let (sets, removed) = (load_all(&self.indexes)?, load_all(&indexes)?);
        let name = file::name_of_all(&self.indexes, "indexes");
        let set = self.making.indexing(&lists, settings).merge(name, sets, removed)?;
        target.save(&set, set.len())
    }
}

/// A pipe cannot be opened twice, so it is taken for a list.
fn is_index(path: &Path) -> bool {
    let begins_so = || InputFile::open(path).and_then(|mut file| file.begins_as_index());
    file::is_named_as_index(path)
        || !file::is_dash(path) && path.is_file() && begins_so().unwrap_or(false)
}

/// All of each index is checked at once, so that an error can name the one that is damaged.
fn load(path: &Path, settings: &Settings) -> anyhow::Result<KeySet> {
    let file = InputFile::open(path)?;
    let name = file.name.clone();
    let set = source::load(path, file, settings)?;
    set.verify_checksums().map_err(|error| source::explain(&name, error))?;
    Ok(set)
}
