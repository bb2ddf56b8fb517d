//! The values of every key id.
//!
//! The distinct values are a dictionary, and a value's *id* is its rank there. Neighbouring keys with
//! the same values form a *run*, whose list of value ids is stored once; an *entry* is a place in
//! those lists. Two Elias–Fano sets say where each run starts among the keys and among the entries.
//! So a key's list costs one rank and four selects, and each value part of one block.

use std::ops::Range;

use locatrie_bits::{
    Access, BitBuffer, EliasFano, PackedInts, PackedIntsBuilder, Rank, Select, Table,
};
use locatrie_dict::Dictionary;
use locatrie_store::{Error, Persist, Reader, SizeReport, Writer};

use super::pairs::Pairs;
use crate::{BuildError, BuildOptions};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lists {
    pub(super) distinct: Dictionary,
    /// A one for the first key of each run.
    runs: EliasFano,
    /// A one for the first entry of each run.
    starts: EliasFano,
    entries: Table<1>,
}

/// From the one with rank `rank` to the next one, or to the end.
fn stretch(bits: &EliasFano, rank: usize) -> Range<usize> {
    let position = |rank| bits.select1(rank).unwrap_or(bits.len());
    position(rank)..position(rank + 1)
}

impl Lists {
    /// The keys and the entries of the run of key `id`. Both are empty if there is no such key.
    pub(super) fn run_of(&self, id: usize) -> (Range<usize>, Range<usize>) {
        if id >= self.runs.len() {
            return (0..0, 0..0);
        }
        let run = self.runs.rank1(id + 1) - 1;
        (stretch(&self.runs, run), stretch(&self.starts, run))
    }

    pub(super) fn value_id(&self, entry: usize) -> usize {
        self.entries.at(entry, 0)
    }

    /// The memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        let parts =
            [self.distinct.size_report(), self.runs.size_report(), self.starts.size_report()];
        parts.iter().map(SizeReport::bytes).sum::<usize>() + 8 * self.entries.bits().len()
    }

    pub(super) fn write(&self, out: &mut Writer) {
        out.part("distinct", &self.distinct);
        out.part("runs", &self.runs);
        out.part("starts", &self.starts);
        self.entries.write(out, "entries");
    }

    pub(super) fn read(input: &mut Reader, key_count: usize) -> Result<Self, Error> {
        let lists = Self {
            distinct: input.part("distinct")?,
            runs: input.part("runs")?,
            starts: input.part("starts")?,
            entries: Table::read(input, "entries")?,
        };
        let fits = lists.runs.len() == key_count
            && lists.starts.len() == lists.entries.len()
            && lists.runs.count_ones() == lists.starts.count_ones()
            && lists.distinct.len() <= lists.entries.len();
        Error::check(fits, "its runs do not fit its keys and entries").map(|()| lists)
    }

    pub(super) fn verify(&self) -> Result<(), Error> {
        self.distinct.verify_as("distinct")?;
        self.runs.verify_as("runs")?;
        self.starts.verify_as("starts")?;
        let starts_at_once = |bits: &EliasFano| bits.get(0) != Some(false);
        let covers = starts_at_once(&self.runs) && starts_at_once(&self.starts);
        Error::check(covers, "a key or an entry is in no run")?;
        let (mut is_used, mut previous) = (vec![false; self.distinct.len()], Vec::new());
        for run in 0..self.runs.count_ones() {
            let list = Vec::from_iter(stretch(&self.starts, run).map(|it| self.value_id(it)));
            let is_sound = list.is_sorted_by(|a, b| a < b) && list.last() < Some(&is_used.len());
            Error::check(is_sound && list != previous, "a run's values are out of order")?;
            list.iter().for_each(|&id| is_used[id] = true);
            previous = list;
        }
        Error::check(!is_used.contains(&false), "a value belongs to no key")
    }
}

/// Takes the values of one key after another. They are sorted with their entries, which gives the
/// dictionary and each entry's value id without a table of all values in memory.
#[derive(Debug)]
pub(super) struct ListsBuilder {
    entries_by_value: Pairs,
    runs: BitBuffer,
    starts: BitBuffer,
    /// The values of this key and of the one before, each after its length.
    list: Vec<u8>,
    previous: Vec<u8>,
}

const NUMBER: usize = size_of::<usize>();

impl ListsBuilder {
    pub(super) fn new(options: &BuildOptions) -> Self {
        let (runs, starts, list, previous) = Default::default();
        Self { entries_by_value: Pairs::new(&options.share(4)), runs, starts, list, previous }
    }

    /// Adds a value that is above those that this key has so far.
    pub(super) fn push_value(&mut self, value: &[u8]) {
        self.list.extend(value.len().to_ne_bytes());
        self.list.extend_from_slice(value);
    }

    /// Goes on to the next key, if this one has a value.
    pub(super) fn end_key(&mut self) -> Result<(), BuildError> {
        if self.list.is_empty() {
            return Ok(());
        }
        let is_new = self.list != self.previous;
        self.runs.push(is_new);
        let mut rest = if is_new { &self.list[..] } else { &[] };
        while let Some((&len, after)) = rest.split_first_chunk::<NUMBER>() {
            let (value, after) = after.split_at(usize::from_ne_bytes(len));
            self.entries_by_value.insert(value, &self.starts.len().to_be_bytes())?;
            self.starts.push(rest.len() == self.list.len());
            rest = after;
        }
        std::mem::swap(&mut self.list, &mut self.previous);
        self.list.clear();
        Ok(())
    }

    pub(super) fn finish(self, options: &BuildOptions) -> Result<Lists, BuildError> {
        let count = self.starts.len();
        let mut ids = PackedIntsBuilder::zeros(count, PackedInts::width_for(count));
        let distinct = options.dictionary_of(|values| {
            self.entries_by_value.for_each(&mut |value, _, entry| {
                values.push(value);
                let entry = entry.try_into().map(usize::from_be_bytes).expect("it is a number");
                ids.set(entry, values.key_count() - 1);
                Ok(())
            })
        })?;
        let width = PackedInts::width_for(distinct.len().saturating_sub(1));
        Ok(Lists {
            distinct,
            runs: self.runs.build(),
            starts: self.starts.build(),
            entries: PackedInts::with_width(width, (0..count).map(|entry| ids.at(entry))).into(),
        })
    }
}
