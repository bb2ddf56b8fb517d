//! Finding probes by reading the sequences, 64 starts at a time.
//!
//! A *class* is the set of letters that some place of a probe accepts. A stretch of a sequence becomes
//! one bitmap for each class. A word of starts is then tested against one place of the probe with one
//! shifted word of that bitmap, and the starts that are left are kept for each number of mismatches, as
//! in Wu and Manber's method (1992). The narrowest places come first, so a word is mostly given up after
//! a few, however long the probe is. A place that accepts every letter of the set costs nothing.

use std::collections::HashMap;

use locatrie::KeySet;

use crate::probe::Probe;

/// The starts whose bitmaps are made at once, and stay in the cache while each probe reads them.
const STRETCH: usize = if cfg!(test) { 70 } else { 1 << 16 };

/// One place of a probe.
#[derive(Clone, Copy)]
struct Test {
    offset: usize,
    class: usize,
}

/// The classes of some probes, and the bitmaps of one stretch.
#[derive(Default)]
struct Bitmaps {
    /// The letters of each class.
    classes: Vec<Vec<u8>>,
    /// For each eight classes, a bit for each that has a letter.
    tables: Vec<[u8; 256]>,
    /// For each 64 letters a word for each class, and then zeros for 64 letters more.
    words: Vec<u64>,
}

impl Bitmaps {
    /// The number of the class with these `letters`, which is added if it is new.
    fn class(&mut self, letters: Vec<u8>) -> usize {
        self.classes.iter().position(|known| *known == letters).unwrap_or_else(|| {
            let class = self.classes.len();
            self.tables.resize(class / 8 + 1, [0; 256]);
            letters
                .iter()
                .for_each(|&it| self.tables[class / 8][usize::from(it)] |= 1 << (class % 8));
            self.classes.push(letters);
            class
        })
    }

    /// The tests of each probe, the narrowest first.
    fn tests(&mut self, probes: &[&Probe], alphabet: &[u8]) -> Vec<Vec<Test>> {
        let mut known = HashMap::new();
        let of_probe = |&Probe { letters, reading, .. }: &&Probe| {
            let test = |(offset, &wanted)| {
                let class = *known.entry((*reading, wanted)).or_insert_with(|| {
                    let accepted =
                        alphabet.iter().copied().filter(|&it| reading.accepts(wanted, it));
                    let accepted = Vec::from_iter(accepted);
                    (accepted != alphabet).then(|| self.class(accepted))
                });
                Some(Test { offset, class: class? })
            };
            let mut tests = Vec::from_iter(letters.iter().enumerate().filter_map(test));
            tests.sort_by_key(|test| self.classes[test.class].len());
            tests
        };
        probes.iter().map(of_probe).collect()
    }

    fn fill(&mut self, letters: &[u8]) {
        let count = self.classes.len();
        self.words.clear();
        self.words.resize((letters.len().div_ceil(64) + 1) * count, 0);
        for (letters, words) in letters.chunks(64).zip(self.words.chunks_mut(count.max(1))) {
            for (table, words) in self.tables.iter().zip(words.chunks_mut(8)) {
                let mut flags = [0; 64];
                flags
                    .iter_mut()
                    .zip(letters)
                    .for_each(|(flag, &it)| *flag = table[usize::from(it)]);
                words.iter_mut().enumerate().for_each(|(bit, word)| *word = gather(&flags, bit));
            }
        }
    }

    /// Those of the 64 `starts` from the `word`-th on that fail fewer than `N` of `tests`.
    #[inline(always)]
    fn passing<const N: usize>(&self, tests: &[Test], word: usize, starts: u64) -> u64 {
        let (mut alive, count) = ([starts; N], self.classes.len());
        // The end of this loop is hard to predict, so it is asked for only after several tests.
        for tests in tests.chunks(4) {
            for &Test { offset, class } in tests {
                let at = (word + offset / 64) * count + class;
                let pair = u128::from(self.words[at + count]) << 64 | u128::from(self.words[at]);
                let (accepted, mut fewer) = ((pair >> (offset % 64)) as u64, 0);
                alive
                    .iter_mut()
                    .for_each(|alive| (*alive, fewer) = (*alive & accepted | fewer, *alive));
            }
            if alive[N - 1] == 0 {
                break;
            }
        }
        alive[N - 1]
    }

    /// Tells `visit` each of the first `starts` that fails fewer than `N` of `tests`.
    fn find<const N: usize>(&self, tests: &[Test], starts: usize, mut visit: impl FnMut(usize)) {
        for first in (0..starts).step_by(64) {
            let inside = u64::MAX >> (first + 64).saturating_sub(starts);
            let mut found = self.passing::<N>(tests, first / 64, inside);
            while found != 0 {
                visit(first + found.trailing_zeros() as usize);
                found &= found - 1;
            }
        }
    }
}

/// One `bit` of each of 64 bytes.
#[inline(always)]
fn gather(bytes: &[u8; 64], bit: usize) -> u64 {
    // The product has the lowest bits of eight bytes side by side in its highest byte.
    let of_eight = |&bytes| {
        (u64::from_le_bytes(bytes) >> bit & 0x0101_0101_0101_0101)
            .wrapping_mul(0x0102_0408_1020_4080)
            >> 56
    };
    bytes.as_chunks().0.iter().rev().fold(0, |word, bytes| word << 8 | of_eight(bytes))
}

/// Tells `visit` the key and the end of each match of `probes` in `set`, which has this `alphabet`.
pub(crate) fn search(
    set: &KeySet,
    alphabet: &[u8],
    probes: &[&Probe],
    visit: &mut impl FnMut(&Probe, usize, usize),
) {
    let Some(longest) = probes.iter().map(|probe| probe.letters.len()).max() else { return };
    let (mut bitmaps, mut keys, stretch) = (Bitmaps::default(), set.iter(), STRETCH.max(longest));
    let tests = bitmaps.tests(probes, alphabet);
    while let Some((key, letters)) = keys.next_entry() {
        for first in (0..letters.len()).step_by(stretch) {
            let letters = &letters[first..letters.len().min(first + stretch + longest - 1)];
            bitmaps.fill(letters);
            for (probe, tests) in probes.iter().zip(&tests) {
                let len = probe.letters.len();
                let starts = (letters.len() + 1).saturating_sub(len).min(stretch);
                let visit = |start| visit(probe, key, first + start + len);
                match probe.mismatches {
                    0 => bitmaps.find::<1>(tests, starts, visit),
                    1 => bitmaps.find::<2>(tests, starts, visit),
                    2 => bitmaps.find::<3>(tests, starts, visit),
                    _ => bitmaps.find::<4>(tests, starts, visit),
                }
            }
        }
    }
}
