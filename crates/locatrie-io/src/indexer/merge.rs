//! One index from several: those that are merged, less what is removed, and then those that are added.
//!
//! A list to add is first [indexed by itself](added), so the later steps see only indexes. Keys, values,
//! weights and rows are then merged in [`keys`], and records in [`sequences`].

mod added;
mod keys;
mod sequences;
#[cfg(test)]
mod tests;

use locatrie::{BuildOptions, Kind};

use super::{Indexer, Job, name_of_all};
use crate::{
    Contents, Demand, Error, ErrorKind, Index, Input, MemoryLimit, Need, Warning, WarningKind,
};

/// Beside the mapped indexes, a seventh as much again is left for sorting the keys to remove.
const SORTING_SHARE: usize = 7;

/// The inputs of [`Indexer::merge`]. Whatever the order of the calls, all removing comes before the adding.
///
/// ```
/// use locatrie::{KeySet, Persist};
/// use locatrie_io::{Indexer, Input, Merge, ReadOptions};
///
/// let saved = |keys: [&str; 2]| std::io::Cursor::new(KeySet::from_iter(keys).to_bytes());
/// let (old, new) = (saved(["a", "b"]), saved(["c/1", "c/2"]));
/// let merge = Merge::new([Input::reader("old", old), Input::reader("new", new)])
///     .remove([Input::reader("deleted", &b"a\n"[..])])
///     .remove_prefix("c/")
///     .add_inputs([Input::reader("found", &b"c/2\n"[..])]);
/// let merged = Indexer::new(ReadOptions::new()).merge(merge)?;
/// assert!(merged.keys().iter().eq([&b"b"[..], b"c/2"]));
/// # Ok::<(), locatrie_io::Error>(())
/// ```
#[derive(Debug)]
pub struct Merge {
    indexes: Vec<Input>,
    removed: Vec<Input>,
    prefixes: Vec<Vec<u8>>,
    added: Vec<Input>,
    replaces: bool,
}

impl Merge {
    /// A merge of these saved indexes, which may be of any kind and may share keys.
    pub fn new(indexes: impl IntoIterator<Item = Input>) -> Self {
        let (removed, prefixes, added, replaces) = Default::default();
        Self { indexes: Vec::from_iter(indexes), removed, prefixes, added, replaces }
    }

    /// Leaves out the keys of these lists, tables or indexes, and the rows that equal one of them.
    ///
    /// Of sequences, it leaves out the records that they name. A line may then be a name or a whole
    /// header, with or without its `>` or `@`, and FASTA and FASTQ stand for their names.
    #[must_use]
    pub fn remove(mut self, inputs: impl IntoIterator<Item = Input>) -> Self {
        self.removed.extend(inputs);
        self
    }

    /// Leaves out the keys or the rows that begin with `prefix`, or the records whose names do. It is
    /// a warning if there are none.
    #[must_use]
    pub fn remove_prefix(mut self, prefix: impl Into<Vec<u8>>) -> Self {
        self.prefixes.push(prefix.into());
        self
    }

    /// Adds these lists, tables, sequences or indexes after the removing. They are read as what the
    /// merged indexes hold, so the options need not ask for [values](crate::ReadOptions::values),
    /// [weights](crate::ReadOptions::weights) or [rows](crate::ReadOptions::rows).
    #[must_use]
    pub fn add_inputs(mut self, inputs: impl IntoIterator<Item = Input>) -> Self {
        self.added.extend(inputs);
        self
    }

    /// Whether a later input replaces what earlier ones have: the values or the weight of a key, the
    /// records of a name, or the [sections](locatrie::Rows::sections) of a name. The added inputs come last.
    /// Keys alone have nothing to replace, so with them it is an error.
    #[must_use]
    pub fn replace(self, replaces: bool) -> Self {
        Self { replaces, ..self }
    }

    /// The size of the files to leave out or to add that are indexes. What is wrong with one is told
    /// when it is read.
    fn other_index_bytes(&mut self) -> [usize; 2] {
        let size =
            |input: &mut Input| input.mappable_len().filter(|_| input.is_index().unwrap_or(false));
        [&mut self.removed, &mut self.added].map(|inputs| inputs.iter_mut().filter_map(size).sum())
    }
}

/// The open indexes of a merge, which all hold one sort of thing.
struct Sources {
    indexes: Vec<Index>,
    /// The name of the first.
    name: String,
    /// How many come before the removing.
    merged_count: usize,
    prefixes: Vec<Vec<u8>>,
    replaces: bool,
    /// The size of the indexes of keys to remove, which are opened later.
    removed_bytes: usize,
}

impl Sources {
    fn contents(&self) -> Option<Contents> {
        self.indexes.first().map(Index::contents)
    }

    fn push(&mut self, name: &str, index: Index) -> Result<(), Error> {
        let other_contents = index.contents();
        match self.contents() {
            None if self.replaces && other_contents == Contents::Keys => {
                return Err(Error::new(name, ErrorKind::NothingToReplace));
            }
            None => self.name = name.into(),
            Some(contents) if contents != other_contents => {
                let mixed = ErrorKind::Mixed { contents, other: name.into(), other_contents };
                return Err(Error::new(&self.name, mixed));
            }
            Some(_) => {}
        }
        self.indexes.push(index);
        Ok(())
    }

    /// `building` with the kind that `indexer` gives to a merge of these.
    fn with_kind(&self, indexer: &Indexer, building: BuildOptions) -> BuildOptions {
        let merged = &self.indexes[..self.merged_count];
        let are_grams =
            !merged.is_empty() && merged.iter().all(|it| it.keys().kind() == Kind::Grams);
        let are_rows = self.contents() == Some(Contents::Rows);
        if are_grams || are_rows { indexer.preferring_grams(building) } else { building }
    }

    /// The memory limit that is enough to merge these, with `more` bytes beside them.
    fn need(&self, building: &BuildOptions, more: usize) -> usize {
        let rebuilding: usize = self.indexes.iter().map(|it| it.rebuilding_memory(building)).sum();
        MemoryLimit::leaving(with_sorting(self.bytes() + more) + rebuilding, building)
    }

    fn bytes(&self) -> usize {
        self.removed_bytes + self.indexes.iter().map(|it| it.size_report().bytes()).sum::<usize>()
    }

    /// Whether the index at this place loses a key, a row or a name that `is_listed` tells.
    fn removes(&self, at: usize, text: &[u8], is_listed: impl Fn(&[u8]) -> bool) -> bool {
        let has_prefix = || self.prefixes.iter().any(|prefix| text.starts_with(prefix));
        at < self.merged_count && (has_prefix() || is_listed(text))
    }

    /// A prefix that takes nothing out may be mistyped, and then the old keys stay beside the new ones.
    fn unused_prefixes(&self) -> impl Iterator<Item = WarningKind> {
        let begins = |index: &Index, prefix: &[u8]| match index.sequences() {
            Some(set) => set.records().any(|record| record.name().starts_with(prefix)),
            None => index.keys().successor(prefix).is_some_and(|key| key.starts_with(prefix)),
        };
        let (merged, contents) = (&self.indexes[..self.merged_count], self.contents());
        let unused = self.prefixes.iter().filter(move |it| !merged.iter().any(|m| begins(m, it)));
        unused.filter_map(move |prefix| {
            Some(WarningKind::UnusedPrefix { prefix: prefix.clone(), contents: contents? })
        })
    }
}

fn with_sorting(mapped: usize) -> usize {
    mapped + mapped / SORTING_SHARE
}

impl Indexer {
    /// The index that a build would make of all that the merge leaves. Keys keep all their values, and
    /// weights add up, unless they are [replaced](Merge::replace). The records or the rows of one input
    /// follow those of another. Indexes that are all of the kind `grams` [stay so](Self::prefer_grams).
    ///
    /// # Errors
    /// If an input cannot be read, the inputs hold different things, or the build fails.
    pub fn merge(&self, mut merge: Merge) -> Result<Index, Error> {
        let [removed_bytes, added_bytes] = merge.other_index_bytes();
        let Merge { indexes, removed, prefixes, added, replaces } = merge;
        let (name, limit) = (name_of_all(&indexes, "indexes"), self.reading.limit());
        let need = |sources: &Sources, more: usize| {
            sources.need(&sources.with_kind(self, self.building_within(limit)), more)
        };
        let refusal = |need| Error::new(&name, limit.refusal(Demand::Indexing, need));

        let files: usize = indexes.iter().filter_map(Input::mappable_len).sum();
        let fits = limit.can_map(with_sorting(removed_bytes + files + added_bytes));
        let mut sources = Sources {
            indexes: Vec::new(),
            name: String::new(),
            merged_count: indexes.len(),
            prefixes,
            replaces,
            removed_bytes,
        };
        let open = |input: &mut Input| match fits {
            true => self.reading.open_checked(input),
            false => self.reading.open_unread(input),
        };
        for mut input in indexes {
            let index = open(&mut input)?;
            sources.push(input.name(), index)?;
        }
        let (added_count, count) = (added.len(), added.len() + removed.len());
        for (at, mut input) in added.into_iter().enumerate() {
            let name = input.name().to_owned();
            let index = match input.is_index()? {
                true => open(&mut input),
                false if !fits => return Err(refusal(Need::AtLeast(need(&sources, 0)))),
                false => self.reporting(at..at + 1, count).index_added(input, &sources, limit),
            };
            match index.map_err(|error| {
                or_refusal(error, |least| refusal(Need::AtLeast(need(&sources, least))))
            })? {
                // A blank input cannot show what it was meant to hold.
                Index::Keys(set) if set.is_empty() => {}
                index => sources.push(&name, index)?,
            }
        }
        if !fits || !limit.can_map(with_sorting(sources.bytes())) {
            return Err(refusal(Need::About(need(&sources, 0))));
        }
        for kind in sources.unused_prefixes() {
            (self.warn)(&[Warning::new(&name, kind)]);
        }

        let indexer = self.reporting(added_count..count, count);
        let mut job = Job::new(&indexer, name.clone(), removed);
        // What is removed is given as keys alone, whatever the indexes hold.
        (job.reading.has_values, job.reading.keeps_rows) = (false, false);
        (job.reading.has_weights, job.reading.columns.value) = (false, None);
        job.building = sources.with_kind(self, job.building);
        if let Some(Contents::Keys) | None = sources.contents() {
            return job.merge_keys(sources).map(Index::Keys);
        }
        // Values, weights, records and rows are read in later steps. So the inputs stay mapped, and
        // one step's refusal must also allow for the next.
        job.building = job.building.reserve_memory(sources.bytes());
        let merged = match sources.indexes[0] {
            Index::Map(_) => job.merge_maps(&sources).map(Index::Map),
            Index::Weights(_) => job.merge_weights(&sources).map(Index::Weights),
            Index::Rows(_) => job.merge_rows(&sources).map(Index::Rows),
            _ => job.merge_sequences(&sources).map(Index::Sequences),
        };
        merged.map_err(|error| {
            or_refusal(error, |least| refusal(Need::About(need(&sources, 0).max(least))))
        })
    }
}

/// `error`, or if one step of indexing lacked memory, the refusal for the bytes that it named.
fn or_refusal(error: Error, refusal: impl FnOnce(usize) -> Error) -> Error {
    match error.kind() {
        ErrorKind::Memory { demand: Demand::Indexing, shortage } => {
            refusal(shortage.need().bytes())
        }
        _ => error,
    }
}
