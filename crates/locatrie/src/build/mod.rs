//! Building a set: the options, and which way a build takes.
//!
//! Either builder ends with the distinct keys as one sorted, front-coded stream. A small set is then
//! built [directly](direct). A large one is [sorted in parts that are merged](in_parts), which takes
//! all threads and bounds the [memory]. Both ways give the same bytes.

mod algebra;
mod beside;
mod choice;
mod direct;
mod error;
mod in_parts;
mod memory;
mod parts;
mod sort;
mod sorted;
mod streams;
mod survey;
mod unsorted;
mod verify;

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use locatrie_dict::{Dictionary, DictionaryBuilder, Stream};
use locatrie_store::Scratch;
use locatrie_xbwt::MAX_NODES;

pub use self::error::BuildError;
use self::in_parts::Job;
pub use self::sorted::KeySetBuilder;
use self::streams::Merged;
pub use self::unsorted::UnsortedBuilder;
use crate::{KeySet, Kind, parallel};

/// Below this many nodes a direct build is the quicker.
const DIRECT_BELOW: usize = 1 << 19;
/// Two threads do not make up for the second walk of `intervals` below so many nodes, nor for any
/// walk of keys that add so many nodes each, too few of which advance together.
const WALKS_PAY_FROM: usize = 1 << 24;
const VERY_LONG_KEYS: usize = 1 << 17;

/// A part of a build, reported as it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Putting the keys in byte order. Sorted keys skip this.
    SortingKeys,
    /// Adding the keys to the trie.
    BuildingTrie,
    /// Putting the nodes in co-lex order.
    SortingNodes,
    /// Compressing the trie and its index.
    Indexing,
    /// Making the dictionary, where that is not done beside the sorting of the nodes.
    CompressingKeys,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SortingKeys => "sorting the keys",
            Self::BuildingTrie => "building the trie",
            Self::SortingNodes => "sorting the nodes",
            Self::CompressingKeys => "compressing the keys",
            Self::Indexing => "indexing",
        })
    }
}

/// How to build a [`KeySet`]. The same keys and options give the same bytes on any machine.
///
/// ```
/// use locatrie::{BuildOptions, Kind};
///
/// let set = BuildOptions::new().kind(Kind::Sampled).sample(1).build(["b", "a"])?;
/// assert_eq!((set.kind(), set.sample(), set.id("b")), (Kind::Sampled, Some(1), Some(1)));
/// # Ok::<(), locatrie::BuildError>(())
/// ```
#[derive(Clone, Default)]
pub struct BuildOptions {
    kind: Kind,
    is_auto: bool,
    /// Overrules the choice of the store.
    dictionary: Option<Option<DictionaryBuilder>>,
    sample: Option<usize>,
    memory_limit: Option<usize>,
    temp_dir: Option<PathBuf>,
    /// Overrules the size of the parts.
    part_nodes: Option<usize>,
    progress: Option<Arc<dyn Fn(Stage) + Send + Sync>>,
    progress_share: Option<Arc<dyn Fn(f64) + Send + Sync>>,
}

impl BuildOptions {
    /// The defaults: the kind `intervals` at its own sampling distance, and no limit on memory.
    pub fn new() -> Self {
        Self::default()
    }

    /// The kind of index.
    #[must_use]
    pub fn kind(self, kind: Kind) -> Self {
        Self { kind, is_auto: false, ..self }
    }

    /// Lets the keys decide the kind, as the program does: `intervals`, unless `compact` saves both a
    /// third of the file and 1 MB. [`KeySet::kind`] tells which it was.
    #[must_use]
    pub fn auto_kind(self) -> Self {
        Self { kind: Kind::Intervals, is_auto: true, ..self }
    }

    /// For tests: a dictionary with these settings in every kind that can have one, or with `None`
    /// only in the kind that must.
    #[doc(hidden)]
    #[must_use]
    pub fn dictionary(self, settings: Option<DictionaryBuilder>) -> Self {
        Self { dictionary: Some(settings), ..self }
    }

    /// For tests: a build in parts of about so many nodes, whatever the size of the set.
    #[doc(hidden)]
    #[must_use]
    pub fn part_nodes(self, nodes: usize) -> Self {
        Self { part_nodes: Some(nodes), ..self }
    }

    /// Keeps the id of about one node in `sample`: fewer make a smaller set that locates more
    /// slowly. The kind `intervals` takes at most 65,536, `compact` at most the 128 to 1,024 nodes of
    /// a block, and `anchors` ignores it.
    #[must_use]
    pub fn sample(self, sample: usize) -> Self {
        Self { sample: Some(sample), ..self }
    }

    /// Keeps the build within `bytes`, or refuses it before that memory is taken.
    ///
    /// The kinds `compact` and `intervals` are sorted in parts that fit, and what waits goes to a
    /// temporary file. 3.5 times the size of the finished set is then enough, from 54 MiB on,
    /// with 24 bytes more for each byte of the longest key. The other kinds need up to
    /// [`memory_needed`](Self::memory_needed). The limit never changes the set.
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// The folder for the temporary file of a build with a [memory limit](Self::memory_limit). The
    /// default is [`std::env::temp_dir`]. The file has no name, so it never outlives the process.
    #[must_use]
    pub fn temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { temp_dir: Some(folder.into()), ..self }
    }

    /// Calls `report` at the start of each [`Stage`].
    #[must_use]
    pub fn progress(self, report: impl Fn(Stage) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// Calls `report` now and then, from any thread, with about how much of the time is done that
    /// it takes to index the sorted keys: from 0 to 1.
    #[must_use]
    pub fn progress_share(self, report: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { progress_share: Some(Arc::new(report)), ..self }
    }

    /// Builds a set from keys in any order; repeats count once. It holds all of them at once, which
    /// an [`unsorted_builder`](Self::unsorted_builder) does not.
    ///
    /// # Errors
    /// If the options are invalid, the set would pass a limit, or the temporary file fails.
    pub fn build(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]> + Send>,
    ) -> Result<KeySet, BuildError> {
        let mut keys = Vec::from_iter(keys);
        if !keys.is_sorted_by(|a, b| a.as_ref() <= b.as_ref()) {
            self.report(Stage::SortingKeys);
            #[cfg(feature = "rayon")]
            rayon::slice::ParallelSliceMut::par_sort_unstable_by(&mut keys[..], |a, b| {
                a.as_ref().cmp(b.as_ref())
            });
            #[cfg(not(feature = "rayon"))]
            keys.sort_unstable_by(|a, b| a.as_ref().cmp(b.as_ref()));
        }
        self.report(Stage::BuildingTrie);
        let scratch = self.scratch();
        let mut stream = Stream::new(&scratch);
        for key in keys {
            stream.push(key.as_ref());
            BuildError::check(&scratch)?;
        }
        self.finish(stream.into(), None, &scratch)
    }

    /// Starts a build from keys that come in byte order, and need not be held.
    pub fn builder(&self) -> KeySetBuilder {
        self.report(Stage::BuildingTrie);
        KeySetBuilder::with(self)
    }

    /// Starts a build from keys in any order and from whole sets, which need not be held.
    pub fn unsorted_builder(&self) -> UnsortedBuilder {
        UnsortedBuilder::with(self)
    }
}

impl BuildOptions {
    fn report(&self, stage: Stage) {
        self.progress.iter().for_each(|report| report(stage));
    }

    fn report_share(&self, share: f64) {
        self.progress_share.iter().for_each(|report| report(share));
    }

    fn sample_distance(&self) -> Option<NonZeroUsize> {
        self.sample.and_then(NonZeroUsize::new)
    }

    fn dictionary_settings(&self) -> DictionaryBuilder {
        self.dictionary.clone().flatten().unwrap_or_default()
    }

    /// The bytes of a part, if a test has chosen them.
    fn forced_part(&self) -> Option<usize> {
        self.part_nodes.map(|nodes| nodes * memory::PART_NODE_BYTES)
    }

    #[inline]
    fn check_valid(&self, nodes: usize) -> Result<(), BuildError> {
        match self.sample {
            Some(0) => Err(BuildError::ZeroSample),
            _ if nodes > MAX_NODES => Err(BuildError::TooManyNodes),
            _ => Ok(()),
        }
    }

    fn is_quicker_directly(&self, nodes: usize, keys: usize) -> bool {
        let walks_twice = self.kind == Kind::Intervals && !self.is_auto && nodes < WALKS_PAY_FROM;
        let walks_slowly = nodes / keys.max(1) >= VERY_LONG_KEYS;
        let has_few_threads = || parallel::threads(true) <= 2;
        self.part_nodes.is_none()
            && (nodes < DIRECT_BELOW || (walks_twice || walks_slowly) && has_few_threads())
    }

    /// Indexes the keys. `dictionary` is theirs, if that exists already.
    fn finish(
        &self,
        mut merged: Merged,
        dictionary: Option<Dictionary>,
        scratch: &Scratch,
    ) -> Result<KeySet, BuildError> {
        merged.all.close();
        let (nodes, keys) = (merged.all.node_count(), merged.all.key_count());
        self.check_valid(nodes)?;
        let direct_need = self.memory_needed(nodes, keys);
        let prefers_direct = self.is_quicker_directly(nodes, keys);
        let has_room = memory::least_part(&merged.all, 0) <= self.room();
        BuildError::catch(scratch, || {
            if !self.can_merge()
                || prefers_direct
                    && (direct_need <= self.limit() || !has_room && nodes < DIRECT_BELOW)
            {
                return direct::build(self, merged.all, dictionary);
            }
            let job = Job::new(self, &merged.all, dictionary.clone(), scratch);
            match job.run(merged.base) {
                // A single long key can fit in a direct build when it does not fit in a part.
                Err(BuildError::MemoryLimit { .. }) if direct_need <= self.limit() => {
                    direct::build(self, merged.all, dictionary)
                }
                Err(BuildError::MemoryLimit { needed, limit }) => {
                    Err(BuildError::MemoryLimit { needed: needed.min(direct_need), limit })
                }
                outcome => outcome,
            }
        })
    }
}

impl fmt::Debug for BuildOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BuildOptions")
            .field("kind", &self.kind)
            .field("is_auto", &self.is_auto)
            .field("sample", &self.sample)
            .field("memory_limit", &self.memory_limit)
            .field("temp_dir", &self.temp_dir)
            .finish_non_exhaustive()
    }
}
