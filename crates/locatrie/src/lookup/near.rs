//! The keys within some edits of a text, by the bit-parallel automaton of Wu and Manber in Ukkonen's band.
//!
//! With k edits allowed, the first i letters of a key can stand only for i − k to i + k letters of the
//! text. A *row* has a word for each number of edits up to k. Its bit j says that so many edits turn
//! those i letters into the text's first i + j − k. A letter so costs k steps, however long the text is.
//! With swaps it is the distance of optimal string alignment, in which no letter is edited twice.
//!
//! With no edit allowed it finds the spellings of a text in any case, and of the text's prefixes.

use locatrie_dict::Guide;

use super::case::{folded, spell, variants};
use super::hits::Hits;
use crate::plain::{Letter, letters};

/// So many make a band that fits in a word.
pub(super) const MAX_EDITS: usize = 15;

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub(super) edits: usize,
    pub(super) allows_swaps: bool,
    pub(super) ignores_case: bool,
    /// Whether a key may stand for a start of the text. No edit is allowed then.
    pub(super) takes_prefixes: bool,
}

/// What is known at a node of the path.
#[derive(Clone, Copy, Default)]
struct Level {
    /// The whole letters, and the bytes after them of a character that may go on.
    letters: usize,
    open: usize,
}

/// The memory of a [`Near`], which serves one text after another.
#[derive(Default)]
pub(super) struct Tables {
    /// The letters of the text as far as they are needed, with k blanks before and any number after.
    window: Vec<Option<Letter>>,
    /// The bytes of the text before each of those letters, and after the last.
    offsets: Vec<usize>,
    /// For each number of letters of the path, its row, and then the places in the band that have the last.
    rows: Vec<u32>,
    levels: Vec<Level>,
}

pub(super) struct Near<'a> {
    text: &'a [u8],
    rules: Rules,
    tables: &'a mut Tables,
    pub(super) hits: &'a mut Hits,
}

impl<'a> Near<'a> {
    pub(super) fn new(
        text: &'a [u8],
        rules: Rules,
        tables: &'a mut Tables,
        hits: &'a mut Hits,
    ) -> Self {
        let Tables { window, offsets, rows, levels } = tables;
        window.clear();
        window.resize(rules.edits, None);
        offsets.clear();
        offsets.push(0);
        rows.clear();
        rows.extend((0..=rules.edits).map(|edits| ((2 << edits) - 1) << rules.edits).chain([0]));
        levels.clear();
        levels.push(Level::default());
        let mut near = Self { text, rules, tables, hits };
        (0..=rules.edits).for_each(|_| near.read_letter());
        near
    }

    #[inline]
    fn fold(&self, letter: Letter) -> Letter {
        if self.rules.ignores_case { folded(letter) } else { letter }
    }

    #[inline]
    fn read_letter(&mut self) {
        let at = self.tables.offsets[self.tables.offsets.len() - 1];
        let letter = Letter::first_of(&self.text[at..]);
        self.tables.offsets.extend(letter.map(|letter| at + letter.len()));
        self.tables.window.push(letter.map(|letter| self.fold(letter)));
    }

    #[inline]
    fn row(&self, letters: usize) -> &[u32] {
        let width = self.rules.edits + 2;
        &self.tables.rows[letters * width..][..width - 1]
    }

    /// Fills the row after that of so many `letters`, and returns whether it has a bit.
    #[inline(always)]
    fn advance(&mut self, letters: usize, letter: Letter) -> bool {
        let (edits, letter) = (self.rules.edits, Some(self.fold(letter)));
        let width = edits + 2;
        if self.tables.rows.len() < (letters + 2) * width {
            self.tables.rows.resize((letters + 2) * width, 0);
            self.read_letter();
        }
        let band = self.tables.window[letters..=letters + 2 * edits].iter().rev();
        let same = band.fold(0, |same, &other| same << 1 | u32::from(other == letter));
        let (earlier, new) = self.tables.rows.split_at_mut((letters + 1) * width);
        let (old, older) =
            (&earlier[letters * width..], &earlier[letters.saturating_sub(1) * width..]);
        let swapped = if self.rules.allows_swaps { same << 1 & old[edits + 1] >> 1 } else { 0 };
        let mut word = old[0] & same;
        new[0] = word;
        for used in 0..edits {
            let edited = old[used] | old[used] >> 1 | word << 1 | older[used] & swapped;
            word = old[used + 1] & same | edited;
            new[used + 1] = word;
        }
        new[edits + 1] = same;
        word != 0
    }

    /// The level after `level` by all letters of `bytes`, unless no key can go on from there.
    fn advance_all(&mut self, mut level: Level, bytes: &[u8]) -> Option<Level> {
        for letter in letters(bytes) {
            self.advance(level.letters, letter).then_some(())?;
            level = Level { letters: level.letters + 1, open: 0 };
        }
        Some(level)
    }

    /// The level after `level` by a label that is not a letter by itself.
    #[inline(never)]
    fn advance_in_character(&mut self, level: Level, path: &[u8], label: u8) -> Option<Level> {
        let mut buffer = [label; Letter::MAX_LEN];
        buffer[..level.open].copy_from_slice(&path[path.len() - level.open..]);
        let bytes = &buffer[..=level.open];
        let may_go_on = |bytes| str::from_utf8(bytes).is_err_and(|it| it.error_len().is_none());
        let open = [bytes.len(), 1].into_iter().find(|len| may_go_on(&bytes[bytes.len() - len..]));
        let open = open.unwrap_or(0);
        Some(Level { open, ..self.advance_all(level, &bytes[..bytes.len() - open])? })
    }
}

impl Guide for Near<'_> {
    #[inline]
    fn next_label(&mut self, path: &[u8], least: u8) -> Option<u8> {
        let (level, edits) = (self.tables.levels[path.len()], self.rules.edits);
        let row = self.row(level.letters);
        if edits > 0 && row[edits - 1] != 0 {
            return Some(least);
        }
        // With no edit left, only the letter of the text at each place in the row can follow.
        let (mut places, open) = (row[edits], &path[path.len() - level.open..]);
        let mut next = None::<u8>;
        let mut offer = |letter| {
            let label = match letter {
                Letter::Character(it) if it.is_ascii() => open.is_empty().then_some(it as u8),
                // Whether the open bytes are strays shows only after the next one.
                Letter::Stray(byte) if open.first() == Some(&byte) => Some(least),
                _ => {
                    spell(letter, &mut [0; _]).strip_prefix(open).and_then(|it| it.first().copied())
                }
            };
            next = next.into_iter().chain(label.filter(|&label| label >= least)).min();
        };
        while places != 0 {
            match self.tables.window[level.letters + places.trailing_zeros() as usize] {
                Some(Letter::Character(it)) if self.rules.ignores_case => {
                    variants(it).map(Letter::Character).for_each(&mut offer);
                }
                letter => letter.into_iter().for_each(&mut offer),
            }
            places &= places - 1;
        }
        next
    }

    #[inline(always)]
    fn takes(&mut self, path: &[u8], label: u8) -> bool {
        let level = self.tables.levels[path.len()];
        let next = if level.open == 0 && label.is_ascii() {
            let is_alive = self.advance(level.letters, Letter::Character(label.into()));
            is_alive.then_some(Level { letters: level.letters + 1, open: 0 })
        } else {
            self.advance_in_character(level, path, label)
        };
        self.tables.levels.truncate(path.len() + 1);
        self.tables.levels.extend(next);
        next.is_some()
    }

    #[inline]
    fn meet_key(&mut self, path: &[u8], id: usize) {
        let level = self.tables.levels[path.len()];
        let Some(Level { letters, .. }) = self.advance_all(level, &path[path.len() - level.open..])
        else {
            return;
        };
        let offsets = &self.tables.offsets;
        if self.rules.takes_prefixes {
            return self.hits.push_spelled(offsets[letters], 0, id, path);
        }
        // A text that is not read to its end reaches beyond the band.
        let read = offsets.len() - 1;
        let place = (read + self.rules.edits).checked_sub(letters);
        if let Some(place) = place.filter(|&place| place <= 2 * self.rules.edits)
            && let Some(distance) = self.row(letters).iter().position(|word| word >> place & 1 == 1)
        {
            self.hits.push_spelled(self.text.len(), distance, id, path);
        }
    }
}
