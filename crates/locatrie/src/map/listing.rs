//! Making the [lists](super::lists) of values from those of one key after another.
//!
//! The values are sorted with their entries, which gives the dictionary and each entry's value id
//! without a table of all values in memory. Not even the values of one key need to fit.

use std::io;

use locatrie_bits::{BitBuffer, PackedInts, PackedIntsBuilder};
use locatrie_dict::Stream;
use locatrie_store::{Scratch, Spool};

use super::lists::Lists;
use super::pairs::Pairs;
use crate::build::InFile;
use crate::{BuildError, BuildOptions};

/// The values are sorted in a quarter of a builder's memory, while the pairs that they come from are read.
const SORTING_PARTS: usize = 4;
/// The values of a key go to the scratch in pieces of at least so many bytes.
const PIECE_BYTES: usize = if cfg!(test) { 24 } else { 64 << 10 };
const NUMBER: usize = size_of::<usize>();
/// A long value is held by two lists, by the pairs as it goes in and comes out, and by two streams.
const VALUE_COPIES: usize = 8;

/// What making lists takes beside their dictionary: the ids at two widths, one of them while it
/// grows, and the two sets of starts as bits and at their largest.
pub(super) fn listing_memory(keys: usize, entries: usize, longest_value: usize) -> usize {
    const START_BITS: usize = 4;
    let ids = entries * PackedInts::width_for(entries) / 8;
    2 * ids + ids / 8 + (keys + entries) * START_BITS / 8 + VALUE_COPIES * longest_value
}

/// The values of one key, each after its length. Equal lists are cut into equal pieces.
#[derive(Debug)]
struct List {
    pieces: Option<Spool>,
    last_piece: Vec<u8>,
}

impl List {
    const EMPTY: Self = Self { pieces: None, last_piece: Vec::new() };

    fn push(&mut self, value: &[u8], scratch: &Scratch) {
        if self.last_piece.len() >= PIECE_BYTES {
            let pieces = self.pieces.get_or_insert_with(|| Spool::new(scratch));
            pieces.push_number(self.last_piece.len());
            pieces.extend(&self.last_piece);
            self.last_piece.clear();
        }
        self.last_piece.extend(value.len().to_ne_bytes());
        self.last_piece.extend_from_slice(value);
    }

    /// All pieces but the last.
    fn pieces(&self) -> impl Iterator<Item = io::Result<Vec<u8>>> {
        let mut reader = self.pieces.as_ref().map(|pieces| pieces.reader(0..pieces.len()));
        std::iter::from_fn(move || {
            let (reader, mut piece) = (reader.as_mut()?, Vec::new());
            let len = reader.number().transpose()?;
            Some(len.and_then(|len| reader.append_to(len, &mut piece)).map(|()| piece))
        })
    }

    fn equals(&self, other: &Self) -> io::Result<bool> {
        let spooled = |list: &Self| list.pieces.as_ref().map(Spool::len);
        if self.last_piece != other.last_piece || spooled(self) != spooled(other) {
            return Ok(false);
        }
        for (ours, theirs) in self.pieces().zip(other.pieces()) {
            if ours? != theirs? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The values in a piece of a list.
fn values_in(mut piece: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (&len, rest) = piece.split_first_chunk::<NUMBER>()?;
        let value;
        (value, piece) = rest.split_at(usize::from_ne_bytes(len));
        Some(value)
    })
}

#[derive(Debug)]
pub(super) struct ListsBuilder<'a> {
    options: &'a BuildOptions,
    scratch: &'a Scratch,
    entries_by_value: Pairs,
    runs: BitBuffer,
    /// It stops short of the entries once those are sure to be refused.
    starts: BitBuffer,
    entry_count: usize,
    longest_value: usize,
    /// The values of this key and of the one before.
    list: List,
    previous: List,
}

impl<'a> ListsBuilder<'a> {
    pub(super) fn new(options: &'a BuildOptions, scratch: &'a Scratch) -> Self {
        Self {
            options,
            scratch,
            entries_by_value: Pairs::in_one_of(SORTING_PARTS, options, scratch),
            runs: BitBuffer::new(),
            starts: BitBuffer::new(),
            entry_count: 0,
            longest_value: 0,
            list: List::EMPTY,
            previous: List::EMPTY,
        }
    }

    /// Adds a value that is above those that this key has so far.
    pub(super) fn push_value(&mut self, value: &[u8]) -> Result<(), BuildError> {
        self.longest_value = self.longest_value.max(value.len());
        self.list.push(value, self.scratch);
        BuildError::check(self.scratch)
    }

    /// Adds a key that has the values of the one before.
    pub(super) fn repeat_key(&mut self) {
        self.runs.push(false);
    }

    /// Goes on to the next key, if this one has a value.
    pub(super) fn end_key(&mut self) -> Result<(), BuildError> {
        if self.list.last_piece.is_empty() {
            return Ok(());
        }
        let is_new = !self.list.equals(&self.previous).in_file(self.scratch)?;
        self.runs.push(is_new);
        if is_new {
            let first = self.entry_count;
            let mut add = |value: &[u8]| {
                self.entry_count += 1;
                self.entries_by_value.insert(value, &(self.entry_count - 1).to_be_bytes())
            };
            for piece in self.list.pieces() {
                values_in(&piece.in_file(self.scratch)?).try_for_each(&mut add)?;
            }
            values_in(&self.list.last_piece).try_for_each(add)?;
            if self.options.fits(listing_memory(0, self.entry_count, 0)) {
                self.starts.push(true);
                self.starts.push_run(false, self.entry_count - first - 1);
            }
        }
        std::mem::swap(&mut self.list, &mut self.previous);
        self.list.pieces = None;
        self.list.last_piece.clear();
        Ok(())
    }

    /// If the ids do not fit, the values are still read, so that the refusal names the whole need.
    pub(super) fn finish(self) -> Result<Lists, BuildError> {
        let Self { options, scratch, entry_count: count, .. } = self;
        drop((self.list, self.previous));
        let working = listing_memory(self.runs.len(), count, self.longest_value);
        let mut ids = options
            .fits(working)
            .then(|| PackedIntsBuilder::zeros(count, PackedInts::width_for(count)));
        let mut values = Stream::new(scratch);
        self.entries_by_value.for_each(&mut |value, _, entry| {
            values.push(value);
            let entry = entry.try_into().map(usize::from_be_bytes).expect("it is a number");
            ids.iter_mut().for_each(|ids| ids.set(entry, values.key_count() - 1));
            Ok(())
        })?;
        let distinct = options.clone().reserve_memory(working).dictionary_of(values, scratch)?;
        let ids = ids.ok_or_else(|| options.refusal(working))?;
        let width = PackedInts::width_for(distinct.len().saturating_sub(1));
        Ok(Lists {
            distinct,
            runs: self.runs.build(),
            starts: self.starts.build(),
            entries: PackedInts::with_width(width, (0..count).map(|entry| ids.at(entry))).into(),
        })
    }
}
