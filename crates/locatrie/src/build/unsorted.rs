//! The builder for keys in any order: an external merge sort whose runs are front-coded streams.
//!
//! A key that is greater than all before it goes straight to a stream, so sorted input is never
//! sorted. The others fill one buffer for each thread, and each full buffer becomes a stream.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use locatrie_dict::Stream;
use locatrie_store::Scratch;

use super::error::InFile;
use super::execute::Build;
use super::plan::Basis;
use super::rebuild::READ_COPIES;
use super::sort::Buffer;
use super::streams::{Merged, Role, merge};
use super::{BuildError, BuildOptions, Stage};
use crate::{KeySet, parallel};

/// A larger buffer sorts more slowly, since it falls out of the cache.
const MAX_BUFFER: usize = 24 << 20;
const MIN_BUFFER: usize = 64;
/// A buffer takes one part in so many of a sorter's memory.
const BUFFER_SHARE: usize = 4;
/// All buffers together take one part in so many, since each may have grown to twice its content. The
/// streams that are merged at once get the same share.
const WORKING_SHARE: usize = 2;
const MAX_FAN_IN: usize = 64;
/// The pages that a stream and its reader hold.
const STREAM_MEMORY: usize = 128 << 10;

/// Builds a [`KeySet`] from keys in any order and from whole sets, within the memory limit of its
/// [`BuildOptions`]. What does not fit waits in a temporary file. Repeats count once, and the order
/// of the calls does not matter: a key that is removed stays out, even if it is added later.
/// Only [`keep_set`](Self::keep_set) brings it back.
///
/// ```
/// use locatrie::{BuildOptions, KeySet};
///
/// let mut builder = BuildOptions::new().memory_limit(64 << 20).unsorted_builder();
/// builder.push("pear")?;
/// builder.push("apple")?;
/// builder.push_set(&KeySet::from_iter(["fig", "pear", "plum"]));
/// builder.remove("plum")?;
/// assert!(builder.finish()?.iter().eq([&b"apple"[..], b"fig", b"pear"]));
/// # Ok::<(), locatrie::BuildError>(())
/// ```
#[derive(Clone, Debug)]
pub struct UnsortedBuilder {
    options: BuildOptions,
    added: Sorter,
    removed: Sorter,
    sets: Vec<(KeySet, Role)>,
    removed_prefixes: BTreeSet<Vec<u8>>,
}

impl UnsortedBuilder {
    /// A builder with the default options. [`BuildOptions::unsorted_builder`] makes one with others.
    pub fn new() -> Self {
        BuildOptions::new().unsorted_builder()
    }

    /// It sorts in one of `parts` equal parts of its usual memory.
    pub(super) fn with(options: &BuildOptions, scratch: &Scratch, parts: usize) -> Self {
        let [added, removed] =
            options.budget().for_sorting_keys().map(|it| Sorter::new(it / parts, scratch));
        let (sets, removed_prefixes) = Default::default();
        Self { options: options.clone(), added, removed, sets, removed_prefixes }
    }

    /// Adds a key.
    ///
    /// # Errors
    /// If the temporary file fails, or the keys so far are already far too many for the memory limit.
    /// Every later call then fails too.
    #[inline]
    pub fn push(&mut self, key: impl AsRef<[u8]>) -> Result<(), BuildError> {
        self.added.push(key.as_ref())?;
        let keys = self.added.largest_stream();
        self.options
            .goal()
            .check_hopeful(self.options.budget(), (keys.node_count(), keys.key_count()))
    }

    /// Keeps a key out of the set.
    ///
    /// # Errors
    /// Those of [`push`](Self::push).
    pub fn remove(&mut self, key: impl AsRef<[u8]>) -> Result<(), BuildError> {
        self.removed.push(key.as_ref())
    }

    /// Adds the keys of `set`. If the largest set of the kind `compact` or `intervals` loses no key,
    /// the build starts from its index and sorts only the nodes of the other keys.
    pub fn push_set(&mut self, set: &KeySet) {
        self.sets.push((set.clone(), Role::Add));
    }

    /// Keeps the keys of `set` out.
    pub fn remove_set(&mut self, set: &KeySet) {
        self.sets.push((set.clone(), Role::Remove));
    }

    /// Keeps out every key that begins with `prefix`. The prefixes are held in memory.
    pub fn remove_prefix(&mut self, prefix: impl AsRef<[u8]>) {
        self.removed_prefixes.insert(prefix.as_ref().into());
    }

    /// Adds the keys of `set`, even those that other calls keep out. That is how a set is updated in
    /// one step: all removing comes first, and then these keys.
    ///
    /// ```
    /// use locatrie::{KeySet, UnsortedBuilder};
    ///
    /// let mut builder = UnsortedBuilder::new();
    /// builder.push_set(&KeySet::from_iter(["/etc/hosts", "/home/gone", "/home/notes"]));
    /// builder.remove_prefix("/home/");
    /// builder.keep_set(&KeySet::from_iter(["/home/notes"]));
    /// assert!(builder.finish()?.iter().eq([&b"/etc/hosts"[..], b"/home/notes"]));
    /// # Ok::<(), locatrie::BuildError>(())
    /// ```
    pub fn keep_set(&mut self, set: &KeySet) {
        self.sets.push((set.clone(), Role::Keep));
    }

    /// Keeps out every key that `set` does not have.
    pub fn retain_set(&mut self, set: &KeySet) {
        self.sets.push((set.clone(), Role::Require));
    }

    /// Sorts the keys and builds the index.
    ///
    /// # Errors
    /// If the options are invalid, the set would pass a limit, or the temporary file fails.
    pub fn finish(self) -> Result<KeySet, BuildError> {
        let (options, scratch) = (self.options.clone(), self.added.scratch.clone());
        Build::new(&options, &scratch).set_of(self.into_keys()?, None)
    }

    /// [`finish`](Self::finish) with other options, such as a lower limit.
    pub(crate) fn finish_with(self, options: BuildOptions) -> Result<KeySet, BuildError> {
        Self { options, ..self }.finish()
    }

    /// Visits the keys in order, instead of indexing them.
    pub(crate) fn for_each_key(
        self,
        visit: &mut dyn FnMut(&[u8]) -> Result<(), BuildError>,
    ) -> Result<(), BuildError> {
        let scratch = self.added.scratch.clone();
        let mut keys = self.into_keys()?.all;
        keys.close();
        let mut reader = keys.reader().in_file(&scratch)?;
        while reader.advance().in_file(&scratch)?.is_some() {
            visit(reader.key())?;
        }
        Ok(())
    }

    fn into_keys(self) -> Result<Merged, BuildError> {
        let Self { options, added, removed, mut sets, removed_prefixes } = self;
        let removes = removed.in_order.key_count() > 0 || !removed_prefixes.is_empty();
        if added.is_in_order() && !removes && sets.is_empty() {
            return Ok(added.in_order.into());
        }
        options.watch.begin(Stage::SortingKeys)?;
        // A small set can have a key that is longer than the limit.
        let reading = sets.iter().map(|(set, _)| READ_COPIES * set.key_len_bound(&options)).sum();
        if reading > STREAM_MEMORY * sets.len() && !options.fits(reading) {
            let rebuilding: usize =
                sets.iter().map(|(set, _)| set.rebuilding_memory(&options)).sum();
            return Err(options.refusal(rebuilding.max(reading)));
        }
        let has_runs = |set: &KeySet| Basis::of(set.kind()) == Basis::Runs;
        let bases = sets.iter_mut().filter(|(set, role)| *role == Role::Add && has_runs(set));
        if let Some((_, role)) = bases.max_by_key(|(set, _)| set.node_count()) {
            *role = Role::Base;
        }
        let scratch = added.scratch.clone();
        let (added, removed) = (added.into_streams()?, removed.into_streams()?);
        let added = added.iter().map(|stream| (stream, Role::Add));
        let streams = added.chain(removed.iter().map(|stream| (stream, Role::Remove)));
        let mut prefixes = Stream::new(&scratch);
        removed_prefixes.iter().for_each(|prefix| _ = prefixes.push(prefix));
        prefixes.close();
        let streams = streams.chain([(&prefixes, Role::RemovePrefix)]);
        merge(streams, &sets, &scratch).in_file(&scratch)
    }
}

impl Default for UnsortedBuilder {
    fn default() -> Self {
        Self::new()
    }
}

/// Turns keys in any order into a few sorted streams.
#[derive(Clone, Debug)]
struct Sorter {
    scratch: Scratch,
    memory: usize,
    in_order: Stream,
    /// The full buffers, and the one that is being filled.
    full: Vec<Buffer>,
    filling: Buffer,
    /// Each stream after the number of merges that it has been through, which never increases.
    streams: Vec<(usize, Stream)>,
    longest_key: usize,
}

impl Sorter {
    fn new(memory: usize, scratch: &Scratch) -> Self {
        let (in_order, scratch) = (Stream::new(scratch), scratch.clone());
        let (full, filling, streams) = Default::default();
        Self { scratch, memory, in_order, full, filling, streams, longest_key: 0 }
    }

    /// The one that has been merged the most, unless more keys came in order.
    #[inline]
    fn largest_stream(&self) -> &Stream {
        let merged = self.streams.first().map(|(_, stream)| stream);
        merged.filter(|it| it.key_count() > self.in_order.key_count()).unwrap_or(&self.in_order)
    }

    fn is_in_order(&self) -> bool {
        self.filling.is_empty() && self.streams.is_empty()
    }

    #[inline]
    fn push(&mut self, key: &[u8]) -> Result<(), BuildError> {
        match self.in_order.push(key) {
            Ordering::Less => self.set_aside(key),
            _ => BuildError::check(&self.scratch),
        }
    }

    fn set_aside(&mut self, key: &[u8]) -> Result<(), BuildError> {
        let buffer_bytes = (self.memory / BUFFER_SHARE).clamp(MIN_BUFFER, MAX_BUFFER);
        self.longest_key = self.longest_key.max(key.len());
        if key.len() > buffer_bytes {
            let mut alone = Stream::new(&self.scratch);
            alone.push(key);
            return self.keep(alone);
        }
        if self.filling.size_with(key.len()) > buffer_bytes {
            self.full.push(std::mem::take(&mut self.filling));
            if self.full.len()
                >= parallel::threads(true).min(self.memory / buffer_bytes / WORKING_SHARE)
            {
                self.sort_buffers()?;
            }
        }
        self.filling.push(key);
        BuildError::check(&self.scratch)
    }

    fn sort_buffers(&mut self) -> Result<(), BuildError> {
        let sorted = parallel::map_each(std::mem::take(&mut self.full), |buffer| {
            let mut stream = Stream::new(&self.scratch);
            buffer.sort_into(&mut stream);
            stream
        });
        sorted.into_iter().try_for_each(|stream| self.keep(stream))
    }

    /// The streams that are merged at once. Each reader holds a key.
    fn fan_in(&self) -> usize {
        (self.memory / WORKING_SHARE / (STREAM_MEMORY + self.longest_key)).clamp(2, MAX_FAN_IN)
    }

    fn keep(&mut self, mut stream: Stream) -> Result<(), BuildError> {
        stream.close();
        self.streams.push((0, stream));
        while let Some(first) = self.streams.len().checked_sub(self.fan_in())
            && self.streams[first].0 == self.streams[self.streams.len() - 1].0
        {
            self.merge_from(first)?;
        }
        BuildError::check(&self.scratch)
    }

    fn merge_from(&mut self, first: usize) -> Result<(), BuildError> {
        let (merged, scratch) = (self.streams.split_off(first), &self.scratch);
        let inputs = merged.iter().map(|(_, stream)| (stream, Role::Add));
        let keys = merge(inputs, &[], scratch).in_file(scratch)?;
        self.streams.push((merged[0].0 + 1, keys.all));
        Ok(())
    }

    fn into_streams(mut self) -> Result<Vec<Stream>, BuildError> {
        self.full.push(std::mem::take(&mut self.filling));
        self.sort_buffers()?;
        while self.streams.len() > self.fan_in() {
            self.merge_from(self.streams.len() - self.fan_in())?;
        }
        self.in_order.close();
        Ok(self.streams.into_iter().map(|(_, stream)| stream).chain([self.in_order]).collect())
    }
}
