//! `locatrie merge`

use std::path::{Path, PathBuf};

use anyhow::bail;
use clap::ValueHint;

use super::making::Making;
use crate::arguments::Settings;
use crate::reading::index::Index;
use crate::reading::source;
use crate::system::file::{self, InputFile};

/// Make one index from several, and take keys out
#[derive(clap::Args)]
#[command(after_help = "\
The indexes may be of any kind, and may share keys. The result is the file that `build`
makes of the same keys with the same options. -0, --encoding and --trim apply to LIST.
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
        let target = self.making.check(&[&self.indexes[..], &self.remove].concat())?;
        let load_all = |paths: &[PathBuf]| -> anyhow::Result<Vec<Index>> {
            paths.iter().map(|path| load(path, settings)).collect()
        };
        let (indexes, lists): (Vec<_>, Vec<_>) =
            self.remove.iter().cloned().partition(|path| is_index(path));
        let (kept, removed) = (load_all(&self.indexes)?, load_all(&indexes)?);
        self.check_contents(&kept)?;
        if let Some((_, path)) = removed.iter().zip(&indexes).find(|it| it.0.sequences().is_some())
        {
            bail!("{} holds sequences; --remove takes keys, or names of records", path.display());
        }
        let keys = |indexes: Vec<Index>| Vec::from_iter(indexes.iter().map(|it| it.keys().clone()));
        let indexing = self.making.indexing(&lists, settings)?;
        let (indexing, removed) =
            (indexing.of(file::name_of_all(&self.indexes, "indexes")), keys(removed));
        target.save(&match kept[0] {
            Index::Keys(_) => Index::Keys(indexing.merge(keys(kept), removed)?),
            Index::Map(_) => {
                let maps = Vec::from_iter(kept.iter().filter_map(Index::map));
                Index::Map(indexing.merge_maps(&maps, removed)?)
            }
            Index::Sequences(_) => {
                let sets = Vec::from_iter(kept.iter().filter_map(Index::sequences));
                Index::Sequences(indexing.merge_sequences(&sets, removed)?)
            }
        })
    }

    /// Refuses indexes that hold different things.
    fn check_contents(&self, kept: &[Index]) -> anyhow::Result<()> {
        let (first, name) = (kept[0].contents(), |at: usize| file::name_of(&self.indexes[at]));
        if let Some(at) = kept.iter().position(|index| index.contents() != first) {
            let other = kept[at].contents();
            bail!(
                "{} holds {first}, but {} holds {other}; merge only indexes of one sort",
                name(0),
                name(at)
            );
        }
        if self.making.shape.values && kept[0].map().is_none() {
            bail!("{} has no values; drop --values", name(0));
        }
        Ok(())
    }
}

/// A pipe cannot be opened twice, so it is taken for a list.
fn is_index(path: &Path) -> bool {
    let begins_so = || InputFile::open(path).and_then(|mut file| file.begins_as_index());
    file::is_named_as_index(path)
        || !file::is_dash(path) && path.is_file() && begins_so().unwrap_or(false)
}

/// All of each index is checked at once, so that an error can name the one that is damaged.
fn load(path: &Path, settings: &Settings) -> anyhow::Result<Index> {
    let file = InputFile::open(path)?;
    let name = file.name.clone();
    let index = source::load(path, file, settings)?;
    index.verify_checksums().map_err(|error| source::explain(&name, error))?;
    Ok(index)
}
