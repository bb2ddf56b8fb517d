//! Checking an array's pages when they are first read, and fetching them from a cold disk.
//!
//! A bit for each page says whether it has passed. The file is mapped without read-ahead, so that a
//! small query reads little. Once the process is seen to wait for the disk, the guard asks for pages
//! ahead of their use: all of a small array, and all of a large one that is touched in many places.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use crate::pages::Pieces;
use crate::{Error, Words, os};

/// An array of so few pages arrives whole in little more time than one page of it.
const SMALL_PAGES: usize = 40;
/// Reading this many pages in a row costs about as much as reading one alone.
const PAGES_PER_SEEK: usize = 16;
const PROBE_PERIOD: usize = 8;

/// What the guards of one file share.
#[derive(Debug)]
pub(crate) struct Origin {
    path: Option<PathBuf>,
    /// The table of checksums.
    checksums: Words,
    waits_at_opening: usize,
    probes: AtomicUsize,
    is_cold: AtomicBool,
}

impl Origin {
    pub(crate) fn new(path: Option<PathBuf>, checksums: Words) -> Arc<Self> {
        let waits_at_opening = os::waits_for_disk();
        let (probes, is_cold) = Default::default();
        Arc::new(Self { path, checksums, waits_at_opening, probes, is_cold })
    }

    /// Asks the system whether the file has turned out to be cold: at first each time, and then
    /// seldom, as a cold file shows itself at once.
    fn probe(&self) {
        let probes = self.probes.fetch_add(1, Relaxed);
        let is_due = probes < PROBE_PERIOD || probes.is_multiple_of(PROBE_PERIOD);
        if is_due && !self.is_cold.load(Relaxed) && os::waits_for_disk() > self.waits_at_opening {
            self.is_cold.store(true, Relaxed);
            if self.checksums.len() <= SMALL_PAGES * crate::pages::PAGE_BYTES / 8 {
                os::read_ahead(&self.checksums);
            }
        }
    }
}

/// A bit for each page, which threads can set.
#[derive(Debug)]
struct PageSet(Box<[AtomicU64]>);

impl PageSet {
    fn new(count: usize) -> Self {
        Self((0..count.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    #[inline(always)]
    fn contains(&self, page: usize) -> bool {
        self.0.get(page / 64).is_some_and(|word| word.load(Relaxed) >> (page % 64) & 1 == 1)
    }

    fn insert(&self, page: usize) {
        self.0[page / 64].fetch_or(1 << (page % 64), Relaxed);
    }
}

#[derive(Debug)]
pub(crate) struct Guard {
    passed: PageSet,
    /// The pages that have been asked for ahead of their use.
    asked: PageSet,
    pieces: Pieces,
    has_all_passed: AtomicBool,
    /// The requests, and the pages that were read without one.
    seeks: AtomicUsize,
    is_all_asked_for: AtomicBool,
    array: Words,
    first_checksum: usize,
    /// The names from the whole structure down to the array, joined by dots.
    part: String,
    origin: Arc<Origin>,
}

impl Guard {
    pub(crate) fn new(
        array: Words,
        pieces: Pieces,
        first_checksum: usize,
        part: String,
        origin: Arc<Origin>,
    ) -> Self {
        let (has_all_passed, seeks, is_all_asked_for) = Default::default();
        Self {
            passed: PageSet::new(pieces.count()),
            asked: PageSet::new(pieces.count()),
            pieces,
            has_all_passed,
            seeks,
            is_all_asked_for,
            array,
            first_checksum,
            part,
            origin,
        }
    }

    #[inline(always)]
    fn has_passed(&self, piece: usize) -> bool {
        self.passed.contains(piece)
    }

    /// The pieces with these bytes, which lie within the array.
    #[inline(always)]
    fn pieces_of(&self, bytes: Range<usize>) -> Range<usize> {
        let first = self.pieces.holding(bytes.start);
        first..if bytes.is_empty() { first } else { self.pieces.holding(bytes.end - 1) + 1 }
    }

    /// Returns only if these bytes of the array are sound.
    #[inline(always)]
    pub(crate) fn touch(&self, bytes: Range<usize>) {
        let pieces = self.pieces_of(bytes);
        if pieces.end != pieces.start + 1 || !self.has_passed(pieces.start) {
            self.touch_pieces(pieces);
        }
    }

    #[cold]
    #[inline(never)]
    fn touch_pieces(&self, pieces: Range<usize>) {
        if pieces.len() > 1 {
            self.ask_for(pieces.clone());
        }
        for piece in pieces.filter(|&piece| !self.has_passed(piece)) {
            let seeks = (!self.asked.contains(piece)).then(|| self.seek());
            self.check(piece).unwrap_or_else(|error| self.named(error).raise());
            if seeks.is_some_and(usize::is_power_of_two) {
                self.origin.probe();
            }
        }
    }

    /// Counts a read of its own, and asks for all of the array once those have cost as much.
    fn seek(&self) -> usize {
        let (seeks, count) = (self.seeks.fetch_add(1, Relaxed) + 1, self.pieces.count());
        if count <= SMALL_PAGES || seeks > (count / PAGES_PER_SEEK).max(SMALL_PAGES) {
            self.ask_for_all();
        }
        seeks
    }

    /// Returns only if the whole array is sound.
    #[inline]
    pub(crate) fn touch_all(&self) {
        if !self.has_all_passed.load(Relaxed) {
            self.check_all().unwrap_or_else(|error| self.named(error).raise());
        }
    }

    /// The error does not name the part.
    #[cold]
    pub(crate) fn check_all(&self) -> Result<(), Error> {
        for piece in (0..self.pieces.count()).filter(|&piece| !self.has_passed(piece)) {
            self.ask_for_all();
            self.check(piece)?;
            if piece == 0 || piece.is_power_of_two() {
                self.origin.probe();
            }
        }
        self.has_all_passed.store(true, Relaxed);
        Ok(())
    }

    fn check(&self, piece: usize) -> Result<(), Error> {
        let expected: u32 =
            bytemuck::cast_slice(&self.origin.checksums)[self.first_checksum + piece];
        let is_sound = self.pieces.checksum(self.array.padded(), piece) == expected;
        Error::check(is_sound, "its checksum is wrong")?;
        self.passed.insert(piece);
        Ok(())
    }

    pub(crate) fn named(&self, error: Error) -> Error {
        let error = error.within(&self.part);
        match &self.origin.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }

    #[inline(always)]
    pub(crate) fn is_cold(&self) -> bool {
        self.origin.is_cold.load(Relaxed)
    }

    /// Starts reading these bytes, which lie within the array, if they may be on a cold disk.
    #[inline(always)]
    pub(crate) fn expect(&self, bytes: Range<usize>) {
        if self.is_cold() {
            self.ask_for(self.pieces_of(bytes));
        }
    }

    fn ask_for(&self, pieces: Range<usize>) {
        let is_new = |&piece: &usize| !self.asked.contains(piece) && !self.has_passed(piece);
        if self.is_cold()
            && !self.is_all_asked_for.load(Relaxed)
            && let Some(first) = pieces.clone().find(is_new)
        {
            (first..pieces.end).for_each(|piece| self.asked.insert(piece));
            os::read_ahead(&self.array.padded()[self.pieces.words(first..pieces.end)]);
            self.seek();
        }
    }

    fn ask_for_all(&self) {
        if self.is_cold() && !self.is_all_asked_for.swap(true, Relaxed) {
            os::read_ahead(self.array.padded());
        }
    }
}
