//! Building a set: options, the streaming builder, and the memory that a build needs.

mod assemble;
mod beside;
mod error;
mod merge;
mod sort;
mod unsorted;

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use locatrie_dict::DictionaryBuilder;
use locatrie_xbwt::{MAX_NODES, SortedTrie, TrieBuilder, TrieError};

use self::assemble::Parts;
pub use self::error::BuildError;
pub use self::unsorted::UnsortedBuilder;
use crate::{KeySet, Kind, parallel};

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
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SortingKeys => "sorting the keys",
            Self::BuildingTrie => "building the trie",
            Self::SortingNodes => "sorting the nodes",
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
    temp_dir: Option<std::path::PathBuf>,
    progress: Option<Arc<dyn Fn(Stage) + Send + Sync>>,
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

    fn dictionary_builder(&self) -> Option<DictionaryBuilder> {
        match (self.kind, &self.dictionary) {
            (Kind::Anchors | Kind::Sampled, _) => None,
            (Kind::Intervals, Some(None)) if !self.is_auto => None,
            (_, settings) => Some(settings.clone().flatten().unwrap_or_default()),
        }
    }

    /// Keeps the id of about one node in `sample`: fewer make a smaller set that locates more
    /// slowly. The kind `intervals` takes at most 65,536, `compact` at most the 128 to 512 nodes of
    /// a block, and `anchors` ignores it.
    #[must_use]
    pub fn sample(self, sample: usize) -> Self {
        Self { sample: Some(sample), ..self }
    }

    /// Refuses a build that could take more than `bytes`, before that memory is taken. The nodes are
    /// checked as they come, and the runs once the nodes are sorted, so keys that repeat each other
    /// pass with less than [`memory_needed`](Self::memory_needed).
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// The folder for the temporary file of a build that does not fit in its memory limit.
    #[must_use]
    pub fn temp_dir(self, folder: impl Into<std::path::PathBuf>) -> Self {
        Self { temp_dir: Some(folder.into()), ..self }
    }

    /// Starts a build from keys in any order, and from whole sets.
    pub fn unsorted_builder(&self) -> UnsortedBuilder {
        UnsortedBuilder::with(self)
    }

    fn limit(&self) -> usize {
        self.memory_limit.unwrap_or(usize::MAX)
    }

    fn scratch(&self) -> locatrie_store::Scratch {
        let folder = self.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        locatrie_store::Scratch::new(self.limit() / 4, folder)
    }

    fn finish(
        &self,
        keys: merge::Merged,
        _: &locatrie_store::Scratch,
    ) -> Result<KeySet, BuildError> {
        let (mut reader, mut builder) = (keys.all.reader(), self.builder());
        while reader.advance().is_some() {
            builder.push(reader.key())?;
        }
        builder.finish()
    }

    /// Calls `report` at the start of each [`Stage`].
    #[must_use]
    pub fn progress(self, report: impl Fn(Stage) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// An estimate from above of a build's peak memory in bytes, beside the keys themselves. It
    /// allows for a run at every node, so a limit of this much is enough for any such keys.
    pub fn memory_needed(&self, nodes: usize, keys: usize) -> usize {
        self.memory_with_runs(nodes, keys, nodes)
    }

    /// Keys of random bytes come closest to these figures.
    fn memory_with_runs(&self, nodes: usize, keys: usize, runs: usize) -> usize {
        let per_node = 18 + self.sample.map_or(0, |sample| 4 / sample.max(1));
        let per_run = match self.kind {
            Kind::Intervals => 14,
            Kind::Anchors => 21,
            Kind::Sampled | Kind::Compact => 7,
        };
        // From here on the sort uses ids of twice the width.
        let widths = if nodes < 1 << 31 { 1 } else { 2 };
        let terms = [(nodes, widths * per_node), (runs, widths * per_run), (keys, 4)];
        terms
            .into_iter()
            .fold(0, |sum, (count, bytes)| count.saturating_mul(bytes).saturating_add(sum))
    }

    /// Builds a set from keys in any order; repeats count once. Unsorted keys are sorted on all
    /// threads, and the rest takes linear time.
    ///
    /// # Errors
    /// If the options are invalid, or the set would pass a limit.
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
        let bytes: usize = keys.iter().map(|key| key.as_ref().len()).sum();
        if self.check_size(bytes + 1, keys.len(), None).is_err() {
            // Counting the nodes first lets the error give the whole need.
            let (mut nodes, mut distinct, mut previous) = (1, 0, None);
            for key in keys.iter().map(AsRef::as_ref) {
                let added = new_nodes(previous.unwrap_or(&[]), key);
                distinct += usize::from(added > 0 || previous.is_none());
                (nodes, previous) = (nodes + added, Some(key));
            }
            self.check_size(nodes, distinct, None)?;
        }
        let mut builder = self.builder();
        keys.into_iter().try_for_each(|key| builder.push(key))?;
        builder.finish()
    }

    /// Starts a build from keys that come in byte order, and need not be held.
    pub fn builder(&self) -> KeySetBuilder {
        self.report(Stage::BuildingTrie);
        KeySetBuilder {
            options: self.clone(),
            trie: TrieBuilder::new(),
            dictionary: self.dictionary_builder(),
        }
    }

    fn report(&self, stage: Stage) {
        self.progress.iter().for_each(|report| report(stage));
    }

    /// Before the nodes are sorted, `runs` is unknown. Then only a build that cannot fit with none
    /// is refused, and the error allows for the most.
    #[inline]
    fn check_size(&self, nodes: usize, keys: usize, runs: Option<usize>) -> Result<(), BuildError> {
        match self.memory_limit {
            Some(limit) if self.memory_with_runs(nodes, keys, runs.unwrap_or(0)) > limit => {
                let needed = self.memory_with_runs(nodes, keys, runs.unwrap_or(nodes));
                Err(BuildError::MemoryLimit { needed, limit })
            }
            _ if self.sample == Some(0) => Err(BuildError::ZeroSample),
            _ if nodes > MAX_NODES => Err(BuildError::TooManyNodes),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for BuildOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BuildOptions")
            .field("kind", &self.kind)
            .field("is_auto", &self.is_auto)
            .field("sample", &self.sample)
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}

/// The nodes that `key` adds to a trie whose last key is `previous`.
fn new_nodes(previous: &[u8], key: &[u8]) -> usize {
    key.len() - previous.iter().zip(key).take_while(|(a, b)| a == b).count()
}

/// Builds a [`KeySet`] from keys in byte order, holding only their trie and the last of them.
///
/// ```
/// let mut builder = locatrie::KeySetBuilder::new();
/// for number in 0..1000 {
///     builder.push(format!("user/{number:04}"))?;
/// }
/// assert!(builder.push("admin").is_err());
/// assert_eq!(builder.finish()?.len(), 1000);
/// # Ok::<(), locatrie::BuildError>(())
/// ```
#[derive(Clone, Debug)]
pub struct KeySetBuilder {
    options: BuildOptions,
    trie: TrieBuilder<u8>,
    dictionary: Option<DictionaryBuilder>,
}

impl KeySetBuilder {
    /// A builder with the default options. [`BuildOptions::builder`] makes one with others.
    pub fn new() -> Self {
        BuildOptions::new().builder()
    }

    /// Adds a key, unless it equals the last.
    ///
    /// # Errors
    /// If it sorts before the last, or takes the set past a limit, or if the options are invalid.
    /// The builder is then unchanged.
    pub fn push(&mut self, key: impl AsRef<[u8]>) -> Result<(), BuildError> {
        let (key, nodes, keys) = (key.as_ref(), self.trie.node_count(), self.trie.key_count());
        let previous = self.trie.last_key();
        // The exact number of new nodes matters only close to a limit.
        if self.options.check_size(nodes + key.len(), keys + 1, None).is_err()
            && previous < Some(key)
        {
            self.options.check_size(
                nodes + new_nodes(previous.unwrap_or(&[]), key),
                keys + 1,
                None,
            )?;
        }
        self.trie.push(key).map_err(|error| match (error, self.trie.last_key()) {
            (TrieError::Unsorted { .. }, Some(previous)) => {
                BuildError::Unsorted { key: key.to_vec(), previous: previous.to_vec() }
            }
            _ => BuildError::TooManyNodes,
        })?;
        if let Some(dictionary) = &mut self.dictionary {
            let pushed = dictionary.push(key);
            debug_assert!(pushed.is_ok(), "the trie has found it in order");
        }
        Ok(())
    }

    /// Sorts the nodes and builds the index, in linear time.
    ///
    /// # Errors
    /// If the options are invalid, or the runs take the build past its memory limit.
    pub fn finish(self) -> Result<KeySet, BuildError> {
        let Self { options, trie, dictionary } = self;
        let sample = options.sample.map(|t| NonZeroUsize::new(t).ok_or(BuildError::ZeroSample));
        let (sample, trie) = (sample.transpose()?, trie.finish());
        options.report(Stage::SortingNodes);
        let (sorted, dictionary) = parallel::join(
            assemble::is_large(trie.node_count()),
            || SortedTrie::new(trie),
            || dictionary.map(DictionaryBuilder::finish),
        );
        let run_count = sorted.run_count();
        options.check_size(sorted.node_count(), sorted.trie().key_count(), Some(run_count))?;
        options.report(Stage::Indexing);
        let must_use_dictionary = options.dictionary.is_some();
        let parts = Parts { sorted: &sorted, run_count, sample, dictionary, must_use_dictionary };
        Ok(if options.is_auto { parts.auto() } else { parts.set(options.kind) })
    }
}

impl Default for KeySetBuilder {
    fn default() -> Self {
        Self::new()
    }
}
