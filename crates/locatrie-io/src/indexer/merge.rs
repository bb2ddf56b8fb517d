//! One index from several, without the keys or the records that other inputs name.

use locatrie::{BuildError, KeyMap, KeySet, UnsortedBuilder};
use locatrie_seq::{SequenceSet, SequenceSetBuilder};

use super::sequences::Tally;
use super::{Indexer, Job, name_of_all};
use crate::memory::Cost;
use crate::reader::name_in;
use crate::{
    Demand, Error, ErrorKind, Index, Input, MemoryLimit, Need, Reader, Warning, WarningKind,
};

/// While the indexes are read, the keys to remove are sorted in one part in so many more than those take.
const SORTING_SHARE: usize = 7;

/// The inputs of [`Indexer::merge`].
///
/// ```
/// use locatrie::{KeySet, Persist};
/// use locatrie_io::{Indexer, Input, Merge, ReadOptions};
///
/// let saved = |keys: [&str; 2]| std::io::Cursor::new(KeySet::from_iter(keys).to_bytes());
/// let (old, new) = (saved(["a", "b"]), saved(["b", "c"]));
/// let merge = Merge::new([Input::reader("old", old), Input::reader("new", new)]);
/// let merge = merge.remove([Input::reader("deleted", &b"a\n"[..])]);
/// assert!(Indexer::new(ReadOptions::new()).merge(merge)?.keys().iter().eq([b"b", b"c"]));
/// # Ok::<(), locatrie_io::Error>(())
/// ```
#[derive(Debug)]
pub struct Merge {
    indexes: Vec<Input>,
    removed: Vec<Input>,
}

impl Merge {
    /// A merge of these saved indexes, which may be of any kind and may share keys.
    pub fn new(indexes: impl IntoIterator<Item = Input>) -> Self {
        Self { indexes: Vec::from_iter(indexes), removed: Vec::new() }
    }

    /// Leaves out the keys of these lists, tables or indexes.
    ///
    /// Of sequences, it leaves out the records that they name. A line may then be a name or a whole
    /// header, with or without its `>` or `@`, and FASTA and FASTQ stand for their names.
    #[must_use]
    pub fn remove(mut self, inputs: impl IntoIterator<Item = Input>) -> Self {
        self.removed.extend(inputs);
        self
    }

    /// The size of the files to leave out that are indexes. What is wrong with one is told when it is read.
    fn removed_index_bytes(&mut self) -> usize {
        let size =
            |input: &mut Input| input.mappable_len().filter(|_| input.is_index().unwrap_or(false));
        self.removed.iter_mut().filter_map(size).sum()
    }
}

impl Indexer {
    /// The index that a build would make of all that the merged indexes hold. Keys keep all their
    /// values, and the records or the rows of one index follow those of another.
    ///
    /// # Errors
    /// If an input cannot be read, the indexes hold different things, or the build fails.
    pub fn merge(&self, mut merge: Merge) -> Result<Index, Error> {
        let (name, mut indexes) = (name_of_all(&merge.indexes, "indexes"), Vec::new());
        let (limit, removed_bytes) = (self.reading.limit(), merge.removed_index_bytes());
        let (building, mut first) = (self.building_within(limit), None);
        let with_sorting = |mapped: usize| mapped + mapped / SORTING_SHARE;
        let files =
            removed_bytes + merge.indexes.iter().filter_map(Input::mappable_len).sum::<usize>();
        let fits = limit.can_map(with_sorting(files));
        for mut input in merge.indexes {
            let index = match fits {
                true => self.reading.open_checked(&mut input)?,
                false => self.reading.open_unread(&mut input)?,
            };
            let (other, other_contents) = (input.name().to_owned(), index.contents());
            let &mut (ref name, contents) = first.get_or_insert((other.clone(), other_contents));
            if contents != other_contents {
                return Err(Error::new(name, ErrorKind::Mixed { contents, other, other_contents }));
            }
            indexes.push(index);
        }
        let mapped =
            removed_bytes + indexes.iter().map(|it| it.size_report().bytes()).sum::<usize>();
        let refusal = |indexes: &[Index], least: usize| {
            let kind = self.rows_kind.filter(|_| matches!(indexes, [Index::Rows(_), ..]));
            let building = kind.into_iter().fold(building.clone(), |it, kind| it.kind(kind));
            let rebuilding: usize = indexes.iter().map(|it| it.rebuilding_memory(&building)).sum();
            let need =
                MemoryLimit::leaving(with_sorting(mapped) + rebuilding, &building).max(least);
            Error::new(&name, limit.refusal(Demand::Indexing, Need::About(need)))
        };
        if !fits {
            return Err(refusal(&indexes, 0));
        }
        let mut job = Job::new(self, name.clone(), merge.removed);
        (job.reading.has_values, job.reading.columns.value) = (false, None);
        if let Some(Index::Keys(_)) | None = indexes.first() {
            return job.merge_keys(indexes, false).map(Index::Keys);
        }
        // Values, records and rows are read in later steps. So the inputs stay mapped, and one
        // step's refusal must also allow for the next.
        job.building = job.building.reserve_memory(mapped);
        let merged = match indexes[0] {
            Index::Map(_) => job.merge_maps(&indexes).map(Index::Map),
            Index::Rows(_) => job.merge_rows(&indexes).map(Index::Rows),
            _ => job.merge_sequences(&indexes).map(Index::Sequences),
        };
        merged.map_err(|error| match error.kind() {
            ErrorKind::Memory { demand: Demand::Indexing, shortage } => {
                refusal(&indexes, shortage.need().bytes())
            }
            _ => error,
        })
    }
}

/// An input that names what to leave out.
#[expect(clippy::large_enum_variant, reason = "there is one at a time")]
enum Removed {
    Index(KeySet, String),
    Text(Reader),
}

impl Job<'_> {
    fn next_removed(&mut self) -> Result<Option<Removed>, Error> {
        let Some(mut input) = self.inputs.next() else { return Ok(None) };
        if !input.is_index()? {
            return self.reader(input).map(|reader| Some(Removed::Text(reader)));
        }
        match self.reading.open_checked(&mut input)? {
            Index::Sequences(_) => Err(Error::new(input.name(), ErrorKind::RemovesSequences)),
            index => Ok(Some(Removed::Index(index.keys().clone(), input.name().into()))),
        }
    }

    /// Each index is unmapped as soon as the build has no more use for it.
    fn merge_keys(&mut self, indexes: Vec<Index>, have_values: bool) -> Result<KeySet, Error> {
        let mut builder = self.building.unsorted_builder();
        indexes.into_iter().for_each(|index| builder.push_set(index.keys()));
        while let Some(removed) = self.next_removed()? {
            match removed {
                Removed::Index(set, _) => builder.remove_set(&set),
                Removed::Text(mut list) => {
                    let mut has_tab = false;
                    self.read_keys(&mut list, |key| {
                        has_tab |= have_values && key.contains(&b'\t');
                        builder.remove(key)
                    })?;
                    list.warn_of(has_tab.then_some(WarningKind::RemovesPairs));
                    self.close(list);
                }
            }
        }
        builder.finish().map_err(|error| self.late(error))
    }

    fn merge_maps(mut self, indexes: &[Index]) -> Result<KeyMap, Error> {
        let keys = self.merge_keys(indexes.to_vec(), true)?;
        let maps = Vec::from_iter(indexes.iter().filter_map(Index::map));
        KeyMap::gather(keys, &maps, &self.building).map_err(|error| self.late(error))
    }

    fn merge_sequences(mut self, indexes: &[Index]) -> Result<SequenceSet, Error> {
        let sets = Vec::from_iter(indexes.iter().filter_map(Index::sequences));
        let names = self.removed_names(&sets)?;
        let (mut builder, mut tally) =
            (SequenceSetBuilder::with_options(&self.building), Tally::default());
        let records = sets.iter().flat_map(|set| set.records());
        for record in records.filter(|it| names.is_empty() || !names.contains(it.name())) {
            if record.len() > self.limit.most(Cost::KEY) {
                let longest = sets.iter().flat_map(|set| set.records()).map(|it| it.len()).max();
                let need = Cost::KEY.of(longest.unwrap_or(0));
                return Err(Error::new(&self.name, self.limit.refusal(Demand::Indexing, need)));
            }
            let letters = record.sequence();
            tally.add(&letters);
            // The rest are only counted, so that a refusal knows the whole need.
            if tally.fits(&self, true) {
                builder.push(record.header(), letters).map_err(|error| self.early(error))?;
            }
        }
        if !tally.fits(&self, true) {
            return Err(tally.refusal(&self));
        }
        builder.finish().map_err(|error| self.late(error))
    }

    fn removed_names(&mut self, sets: &[&SequenceSet]) -> Result<KeySet, Error> {
        let mut names = Names { sets, found: self.building.unsorted_builder(), unknown: None };
        while let Some(removed) = self.next_removed()? {
            match removed {
                Removed::Index(set, input) => {
                    set.iter().try_for_each(|it| names.add(&it)).map_err(|it| self.early(it))?;
                    if let Some(kind) = names.unknown.take() {
                        (self.indexer.warn)(&[Warning::new(&input, kind)]);
                    }
                }
                Removed::Text(mut text) => {
                    if text.format().has_sequences() {
                        let tally = &mut Tally::default();
                        self.read_sequences(&mut text, tally, |record| names.add(record.name()))?;
                    } else {
                        self.read_keys(&mut text, |line| names.add(line))?;
                    }
                    text.warn_of(names.unknown.take());
                    self.close(text);
                }
            }
        }
        names.found.finish().map_err(|error| self.late(error))
    }
}

/// The names of the records to leave out.
struct Names<'a> {
    sets: &'a [&'a SequenceSet],
    found: UnsortedBuilder,
    /// The warning about the lines that name no record.
    unknown: Option<WarningKind>,
}

impl Names<'_> {
    /// A name may itself begin with a header's sign, so the line is first tried as it is.
    fn add(&mut self, line: &[u8]) -> Result<(), BuildError> {
        let (line, is_known) =
            (line.trim_ascii(), |name: &&[u8]| self.sets.iter().any(|it| it.named(name).len() > 0));
        let header =
            if let [b'>' | b'@', rest @ ..] = line { rest.trim_ascii_start() } else { line };
        match ([name_in(line), name_in(header)].into_iter().find(is_known), &mut self.unknown) {
            _ if line.is_empty() => {}
            (Some(name), _) => self.found.push(name)?,
            (None, Some(WarningKind::UnknownNames { count, .. })) => *count += 1,
            (None, unknown) => {
                *unknown =
                    Some(WarningKind::UnknownNames { count: 1, first: name_in(header).into() });
            }
        }
        Ok(())
    }
}
