//! From key lists to a key set, within the budget.
//!
//! Plain files that turn out to be sorted stream through the builder and are never held. Any other
//! input may have to be sorted and cannot be read twice, or may unpack without end, so its text is
//! held and counts against the budget. Only unsorted text also needs a vector of its keys.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{anyhow, bail};
use locatrie::{BuildError, BuildOptions, KeySet, KeySetBuilder};

use crate::arguments::budget::{Budget, Need};
use crate::printing::progress::Progress;
use crate::reading::list::{List, ListOptions};
use crate::reading::stream::{Encoding, Records, Separator, Spaces};
use crate::system::file::{self, InputFile};

const SPLIT: &str = "split the keys among several indexes";

/// One build.
pub(crate) struct Indexing<'a> {
    paths: &'a [PathBuf],
    build: BuildOptions,
    lists: ListOptions,
    progress: Progress,
    /// The first list, if the caller had to open it.
    opened: Option<List>,
    /// How many lists were read to their end, and so have given their warning.
    warned: usize,
}

/// Offers keys to a visitor until it declines one, and tells whether it took them all.
type Scan<'a> = dyn FnMut(&mut dyn FnMut(&[u8]) -> bool) -> anyhow::Result<bool> + 'a;

impl<'a> Indexing<'a> {
    pub(crate) fn new(
        paths: &'a [PathBuf],
        build: BuildOptions,
        separator: Separator,
        encoding: Option<Encoding>,
        budget: Budget,
    ) -> Self {
        // Each byte of a long key is a node, and lies in the reader's growing buffer too.
        let cost_per_byte = (build.memory_needed(1 << 24, 1) >> 24) + 2;
        let lists =
            ListOptions { separator, encoding, spaces: Spaces::Report, budget, cost_per_byte };
        let progress = Progress::new();
        let build = build.progress(progress.stage_callback());
        Self { paths, build, lists, progress, opened: None, warned: 0 }
    }

    /// Drops the spaces and tabs at the ends of lines if `trim` is set.
    pub(crate) fn trim(mut self, trim: bool) -> Self {
        self.lists.spaces = if trim { Spaces::Trim } else { Spaces::Report };
        self
    }

    /// Takes the first list from a file that is open already, and shows it.
    pub(crate) fn start_with(&mut self, file: InputFile) -> anyhow::Result<&List> {
        Ok(self.opened.insert(List::new(file, self.lists)?))
    }

    pub(crate) fn run(mut self) -> anyhow::Result<KeySet> {
        // A bar would overwrite keys that are being typed.
        if !(self.paths.iter().any(|path| file::is_dash(path)) && io::stdin().is_terminal()) {
            self.progress.start();
        }
        let limits = Limits {
            name: self.name(),
            build: self.build.clone(),
            budget: self.lists.budget,
            held: 0,
        };
        if self.can_stream()?
            && let Some(builder) = limits.feed(&mut |visit| self.scan(visit))?
        {
            return builder.finish().map_err(|error| limits.explain(error));
        }

        let (text, terminator) = self.hold()?;
        let keys = Records::new(&text, terminator).keys();
        let mut limits = Limits { held: text.len(), ..limits };
        if let Some(builder) = limits.feed(&mut |visit| Ok(keys.clone().all(visit)))? {
            drop(keys);
            drop(text);
            return builder.finish().map_err(|error| limits.explain(error));
        }

        let count = memchr::memchr_iter(terminator, &text).count();
        limits.held += count * size_of::<&[u8]>();
        if limits.held > limits.budget.bytes {
            return Err(limits.exceeded(Need::AtLeast(limits.held)));
        }
        let mut unsorted = Vec::with_capacity(count);
        unsorted.extend(keys);
        limits.options().build(unsorted).map_err(|error| limits.explain(error))
    }

    fn name(&self) -> String {
        match self.paths {
            [only] => file::name_of(only),
            all => format!("the {} lists", all.len()),
        }
    }

    fn can_stream(&self) -> anyhow::Result<bool> {
        let mut are_files = true;
        for path in self.paths {
            are_files &= file::metadata(path)?.is_file() && !file::is_dash(path);
        }
        Ok(are_files)
    }

    fn open(&mut self, number: usize) -> anyhow::Result<List> {
        if let Some(list) = self.opened.take() {
            return Ok(list);
        }
        let path = &self.paths[number];
        let list = List::new(InputFile::open(path)?, self.lists)?;
        if file::is_named_as_index(path) {
            bail!("{} is named like an index; if it is a key list, rename it", list.name);
        }
        Ok(list)
    }

    fn show_progress(&self, number: usize, list: &List) {
        let done = number as f64 + list.share_read().unwrap_or(0.0);
        self.progress.reading(done / self.paths.len() as f64);
    }

    fn finish_list(&mut self, number: usize, list: &List) {
        if let Some(warning) = list.warning().filter(|_| number >= self.warned) {
            self.progress.warn(&warning);
        }
        self.warned = self.warned.max(number + 1);
    }

    /// A [`Scan`] of the files, which gives up at one that is compressed.
    fn scan(&mut self, visit: &mut dyn FnMut(&[u8]) -> bool) -> anyhow::Result<bool> {
        for number in 0..self.paths.len() {
            let mut list = self.open(number)?;
            if list.reader.is_compressed() {
                return Ok(false);
            }
            let terminator = list.reader.terminator();
            while let Some(block) = list.next_block()? {
                if !Records::new(block, terminator).keys().all(&mut *visit) {
                    return Ok(false);
                }
                self.show_progress(number, &list);
            }
            self.finish_list(number, &list);
        }
        Ok(true)
    }

    /// The records of all lists, and their terminator.
    fn hold(&mut self) -> anyhow::Result<(Vec<u8>, u8)> {
        let budget = self.lists.budget;
        let (mut text, mut terminator) = (Vec::new(), b'\n');
        for number in 0..self.paths.len() {
            let mut list = self.open(number)?;
            terminator = list.reader.terminator();
            let start = text.len();
            while let Some(block) = list.next_block()? {
                if block.len() > text.capacity() - text.len() {
                    // Doubling would overshoot a limit on the address space.
                    let room = budget.bytes.saturating_sub(text.len()) / 2;
                    text.reserve_exact(text.len().min(room).max(block.len()));
                }
                text.extend_from_slice(block);
                if let Some(need) = shortfall(&list, start, text.len(), budget) {
                    return Err(budget.exceeded(format!("reading {}", list.name), need, SPLIT));
                }
                self.show_progress(number, &list);
            }
            self.finish_list(number, &list);
        }
        text.shrink_to_fit();
        Ok((text, terminator))
    }
}

/// What `list` would need, once it is clear that this is too much. Its text so far is
/// `start..end` of all that is held.
fn shortfall(list: &List, start: usize, end: usize, budget: Budget) -> Option<Need> {
    let now = end + list.reader.memory();
    let rest = list.share_read().map(|share| ((end - start) as f64 * (1.0 / share - 1.0)) as usize);
    let Some(whole) = rest.map(|rest| now.saturating_add(rest)) else {
        return (now > budget.bytes).then_some(Need::AtLeast(now));
    };
    // The rest may unpack at another rate, so only a long and a wide miss counts in advance.
    let is_hopeless = end - start > (budget.bytes / 64).max(16 << 20) && whole / 8 > budget.bytes;
    let need = if list.has_just_begun() { Need::AtLeast(whole) } else { Need::About(whole) };
    (now > budget.bytes || is_hopeless).then_some(need)
}

/// The budget of a build beside `held` bytes of input.
struct Limits {
    name: String,
    build: BuildOptions,
    budget: Budget,
    held: usize,
}

impl Limits {
    fn options(&self) -> BuildOptions {
        self.build.clone().memory_limit(self.budget.bytes.saturating_sub(self.held))
    }

    /// A builder with all the keys, unless they are out of order or the scan gives up.
    fn feed(&self, scan: &mut Scan) -> anyhow::Result<Option<KeySetBuilder>> {
        let mut builder = self.options().builder();
        let mut failure = None;
        if scan(&mut |key| builder.push(key).map_err(|error| failure = Some(error)).is_ok())? {
            return Ok(Some(builder));
        }
        drop(builder);
        match failure {
            None | Some(BuildError::Unsorted { .. }) => Ok(None),
            Some(error @ BuildError::MemoryLimit { .. }) => Err(match self.whole_need(scan)? {
                Some(bytes) => self.exceeded(Need::About(self.held.saturating_add(bytes))),
                None => self.explain(error),
            }),
            Some(error) => Err(self.explain(error)),
        }
    }

    /// What a build of all the keys takes, if they are sorted. The builder knows only those it saw.
    fn whole_need(&self, scan: &mut Scan) -> anyhow::Result<Option<usize>> {
        let (mut previous, mut nodes, mut keys) = (Vec::new(), 1, 0);
        let is_sorted = scan(&mut |key| {
            let shared = previous.iter().zip(key).take_while(|(old, new)| old == new).count();
            let is_in_order = previous.get(shared) <= key.get(shared);
            nodes += key.len() - shared;
            keys += usize::from(key.len() > shared || keys == 0);
            previous.truncate(shared);
            previous.extend_from_slice(&key[shared..]);
            is_in_order
        })?;
        Ok(is_sorted.then(|| self.build.memory_needed(nodes, keys)))
    }

    fn exceeded(&self, need: Need) -> anyhow::Error {
        self.budget.exceeded(format!("indexing {}", self.name), need, SPLIT)
    }

    fn explain(&self, error: BuildError) -> anyhow::Error {
        match error {
            BuildError::MemoryLimit { needed, .. } => {
                self.exceeded(Need::About(self.held.saturating_add(needed)))
            }
            other => anyhow!("cannot index {}: {other}", self.name),
        }
    }
}
