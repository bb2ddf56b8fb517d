//! The values of every key id.
//!
//! The distinct values are a dictionary, and a value's *id* is its rank there. Neighbouring keys with
//! the same values form a *run*, whose list of value ids is stored once; an *entry* is a place in
//! those lists. Two Elias–Fano sets say where each run starts among the keys and among the entries.
//! So a key's list costs one rank and four selects, and each value part of one block.

use std::ops::Range;

use locatrie_bits::{Access, BitBuffer, EliasFano, Rank, Select, Table};
use locatrie_dict::Dictionary;
use locatrie_store::{Error, Persist, Reader, Scratch, SizeReport, Writer};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lists {
    pub(super) distinct: Dictionary,
    /// A one for the first key of each run.
    pub(super) runs: EliasFano,
    /// A one for the first entry of each run.
    pub(super) starts: EliasFano,
    pub(super) entries: Table<1>,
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

    /// What [`verify`](Self::verify) takes beside the lists.
    pub(super) fn verifying_memory(&self) -> usize {
        self.distinct.verifying_memory() + self.distinct.len() / 8
    }

    /// Checks all but the checksums.
    pub(super) fn verify(&self, scratch: &Scratch) -> Result<(), Error> {
        self.distinct.verified_keys(scratch).map_err(|error| error.within("distinct"))?;
        self.runs.verify_as("runs")?;
        self.starts.verify_as("starts")?;
        let starts_at_once = |bits: &EliasFano| bits.get(0) != Some(false);
        let covers = starts_at_once(&self.runs) && starts_at_once(&self.starts);
        Error::check(covers, "a key or an entry is in no run")?;
        let (mut is_used, mut previous) = (BitBuffer::zeros(self.distinct.len()), 0..0);
        let ids = |entries: &Range<usize>| entries.clone().map(|entry| self.value_id(entry));
        for run in 0..self.runs.count_ones() {
            let list = stretch(&self.starts, run);
            let is_sound = ids(&list).chain([is_used.len()]).is_sorted_by(|a, b| a < b);
            Error::check(
                is_sound && ids(&list).ne(ids(&previous)),
                "a run's values are out of order",
            )?;
            ids(&list).for_each(|id| is_used.set(id, true));
            previous = list;
        }
        let are_used = (0..is_used.len()).all(|id| is_used.get(id) == Some(true));
        Error::check(are_used, "a value belongs to no key")
    }
}
