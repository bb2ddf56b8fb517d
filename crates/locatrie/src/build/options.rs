//! The settings of a build, and the calls that start one.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use locatrie_dict::{DictionaryBuilder, Stream};
use locatrie_store::Scratch;
use locatrie_xbwt::MAX_NODES;

use super::execute::Build;
use super::plan::{Budget, Counts, Goal, Plan, StoreRule};
use super::watch::Watch;
use super::{BuildError, KeySetBuilder, Stage, UnsortedBuilder};
use crate::{KeySet, Kind};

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
    max_tokens: Option<usize>,
    pub(super) sample: Option<usize>,
    memory_limit: Option<usize>,
    reserved: usize,
    temp_dir: Option<PathBuf>,
    /// Overrules the size of the parts.
    part_nodes: Option<usize>,
    pub(crate) has_sparse_sieve: bool,
    pub(super) watch: Watch,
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

    /// The most strings that the dictionary of the keys learns, up to 65,536. Fewer make the build
    /// quicker and the set larger, and with 1 nothing is learned: that suits a set that is used once.
    /// The default grows with the keys, to 32,768.
    #[must_use]
    pub fn max_tokens(self, tokens: usize) -> Self {
        Self { max_tokens: Some(tokens), ..self }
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

    /// Counts `bytes` more against the [memory limit](Self::memory_limit), for what the caller holds
    /// meanwhile, such as the indexes that are merged. The limit that a refusal names includes them.
    ///
    /// ```
    /// use locatrie::{BuildError, BuildOptions};
    ///
    /// let options = BuildOptions::new().memory_limit(64 << 20).reserve_memory(100 << 20);
    /// let Err(BuildError::MemoryLimit { needed, .. }) = options.build(["a"]) else { panic!() };
    /// assert!(needed > 100 << 20 && options.memory_limit(needed).build(["a"]).is_ok());
    /// ```
    #[must_use]
    pub fn reserve_memory(self, bytes: usize) -> Self {
        Self { reserved: self.reserved.saturating_add(bytes), ..self }
    }

    /// The least [memory limit](Self::memory_limit) that leaves `bytes` for the work, beside a build's
    /// buffers and what is [reserved](Self::reserve_memory). See [`KeySet::rebuilding_memory`].
    pub fn limit_for(&self, bytes: usize) -> usize {
        self.budget().limit_for(bytes)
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
        Self { watch: Watch { on_stage: Some(Arc::new(report)), ..self.watch }, ..self }
    }

    /// Calls `report` now and then, from any thread, with about how much of the time is done that
    /// it takes to index the sorted keys: from 0 to 1.
    #[must_use]
    pub fn progress_share(self, report: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self { watch: Watch { on_share: Some(Arc::new(report)), ..self.watch }, ..self }
    }

    /// Ends the build with [`BuildError::Cancelled`] once `is_cancelled` returns true.
    ///
    /// It is called from any thread, at each [`Stage`] and whenever some keys are read or written, so
    /// it should be as cheap as reading a flag. A sort of nodes that is under way is finished first,
    /// which takes seconds for a hundred million of them.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    ///
    /// use locatrie::{BuildError, BuildOptions};
    ///
    /// let stop = Arc::new(AtomicBool::new(false));
    /// let flag = stop.clone();
    /// let options = BuildOptions::new().cancel_when(move || flag.load(Relaxed));
    /// stop.store(true, Relaxed); // A signal handler or another thread would do this.
    /// assert_eq!(options.build(["a", "b"]), Err(BuildError::Cancelled));
    /// ```
    #[must_use]
    pub fn cancel_when(self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { watch: Watch { is_cancelled: Some(Arc::new(is_cancelled)), ..self.watch }, ..self }
    }

    /// An estimate from above of a build's peak memory in bytes, beside the keys themselves. It
    /// allows for a run at every node and for sorting all nodes at once, so a limit of this much is
    /// enough for any such keys. Large sets of the kinds `compact` and `intervals` fit in far less.
    pub fn memory_needed(&self, nodes: usize, keys: usize) -> usize {
        self.goal().direct_memory(nodes, keys, nodes)
    }

    /// Builds a set from keys in any order; repeats count once. It holds all of them at once, which
    /// an [`unsorted_builder`](Self::unsorted_builder) does not.
    ///
    /// # Errors
    /// If the options are invalid, the set would pass a limit, the temporary file fails, or the
    /// build is cancelled.
    pub fn build(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]> + Send>,
    ) -> Result<KeySet, BuildError> {
        let mut keys = Vec::from_iter(keys);
        if !keys.is_sorted_by(|a, b| a.as_ref() <= b.as_ref()) {
            self.watch.begin(Stage::SortingKeys)?;
            #[cfg(feature = "rayon")]
            rayon::slice::ParallelSliceMut::par_sort_unstable_by(&mut keys[..], |a, b| {
                a.as_ref().cmp(b.as_ref())
            });
            #[cfg(not(feature = "rayon"))]
            keys.sort_unstable_by(|a, b| a.as_ref().cmp(b.as_ref()));
        }
        self.watch.begin(Stage::BuildingTrie)?;
        let scratch = self.scratch();
        let mut stream = Stream::new(&scratch);
        for key in keys {
            stream.push(key.as_ref());
            BuildError::check(&scratch)?;
        }
        Build::new(self, &scratch).set_of(stream.into(), None)
    }

    /// Starts a build from keys that come in byte order, and need not be held.
    pub fn builder(&self) -> KeySetBuilder {
        self.watch.stage(Stage::BuildingTrie);
        KeySetBuilder::with(self)
    }

    /// Starts a build from keys in any order and from whole sets, which need not be held.
    pub fn unsorted_builder(&self) -> UnsortedBuilder {
        UnsortedBuilder::with(self, &self.scratch(), 1)
    }
}

impl BuildOptions {
    /// What is to be built.
    pub(super) fn goal(&self) -> Goal {
        let store = match &self.dictionary {
            None => StoreRule::ByKeys,
            Some(None) => StoreRule::Shape,
            Some(Some(_)) => StoreRule::Dictionary,
        };
        let sample = self.sample.and_then(NonZeroUsize::new);
        Goal { kind: self.kind, is_auto: self.is_auto, sample, store }
    }

    /// What it may take.
    pub(super) fn budget(&self) -> Budget {
        Budget {
            limit: self.memory_limit.unwrap_or(usize::MAX),
            held: self.reserved,
            part_nodes: self.part_nodes,
        }
    }

    /// The plan for so many nodes and keys, with their longest length and longest shared prefix.
    pub(super) fn plan_for(
        &self,
        (nodes, keys): (usize, usize),
        longest_key: usize,
        longest_shared: usize,
    ) -> Plan {
        let settings = self.dictionary_settings();
        let block_len = settings.block_len_for(nodes, keys);
        let coder_bytes = settings.working_memory(nodes, keys) + longest_key;
        let counts = Counts { nodes, keys, longest_key, longest_shared, block_len, coder_bytes };
        Plan { goal: self.goal(), counts, budget: self.budget() }
    }

    pub(super) fn dictionary_settings(&self) -> DictionaryBuilder {
        let settings = self.dictionary.clone().flatten().unwrap_or_default();
        self.max_tokens.into_iter().fold(settings, DictionaryBuilder::max_tokens)
    }

    /// Room for what waits. All long steps read or write it, so it is also where they are cancelled.
    pub(crate) fn scratch(&self) -> Scratch {
        let folder = self.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        let watch = self.watch.clone();
        Scratch::stoppable(self.goal().spool_bytes(self.budget()), folder, move || {
            watch.is_cancelled()
        })
    }

    #[inline]
    pub(super) fn check_valid(&self, nodes: usize) -> Result<(), BuildError> {
        match self.sample {
            Some(0) => Err(BuildError::ZeroSample),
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
            .field("reserved", &self.reserved)
            .field("temp_dir", &self.temp_dir)
            .finish_non_exhaustive()
    }
}
