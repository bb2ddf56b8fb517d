//! The sequence S′: for each block, c⁺ for each label that it adds, c⁻ for each that it deletes,
//! and a slash.
//!
//! It is a wavelet tree whose first two levels are spelled out. `slashes` parts the slashes from
//! the labels, `signs` parts c⁺ from c⁻, and under those stand a wavelet matrix for each sign. So
//! the slashes, which every query asks about, cost one step and not log σ.
//!
//! Each c⁺ starts a run and each c⁻ ends one. Any count of a block's labels is therefore a count in
//! `added` less the same count in `deleted`, both taken up to the block's slash.

use std::ops::Range;

use locatrie_bits::{Access, BitBuffer, BitVector, Cpu, PackedInts, Rank, Select};
use locatrie_store::{Error, Persist, Reader, Writer};
use locatrie_wavelet::{Sequence, WaveletMatrix};

use crate::{Alphabet, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Changes<S> {
    slashes: BitVector,
    /// For each symbol that is no slash, whether it is a c⁺.
    signs: BitVector,
    pub(super) added: WaveletMatrix<S>,
    pub(super) deleted: WaveletMatrix<S>,
}

/// A prefix of S′, by the number of c⁺ and c⁻ in it.
#[derive(Clone, Copy)]
pub(super) struct Prefix {
    pub(super) added: usize,
    pub(super) deleted: usize,
}

impl Prefix {
    /// The number of labels of the block that it ends with.
    #[inline(always)]
    pub(super) fn degree(self) -> usize {
        self.added - self.deleted
    }
}

/// The symbols of `set` that `other` lacks. Both are sorted.
fn difference<'a, S: Symbol>(set: &'a [S], other: &'a [S]) -> impl Iterator<Item = S> {
    set.iter().copied().filter(|symbol| other.binary_search(symbol).is_err())
}

impl<S: Symbol> Changes<S> {
    /// S′ for blocks with these sorted sets of labels.
    pub(super) fn new<'a>(sets: impl Iterator<Item = &'a [S]>) -> Self
    where
        S: 'a,
    {
        let (mut slashes, mut signs) = (BitBuffer::new(), BitBuffer::new());
        let (mut added, mut deleted) = (Vec::new(), Vec::new());
        let mut previous: &[S] = &[];
        for set in sets {
            let before = signs.len();
            for (sign, list, labels) in [
                (true, &mut added, difference(set, previous)),
                (false, &mut deleted, difference(previous, set)),
            ] {
                list.extend(labels.inspect(|_| signs.push(sign)));
            }
            slashes.push_run(false, signs.len() - before);
            slashes.push(true);
            previous = set;
        }
        let [added, deleted] = [added, deleted].map(|labels| labels.as_slice().into());
        Self { slashes: slashes.build(), signs: signs.build(), added, deleted }
    }

    #[inline(always)]
    pub(super) fn alphabet(&self) -> &Alphabet<S> {
        self.added.alphabet()
    }

    pub(super) fn block_count(&self) -> usize {
        self.slashes.count_ones()
    }

    /// The prefix of S′ that has `labels` symbols beside its slashes.
    #[inline(always)]
    fn prefix(&self, cpu: Cpu, labels: usize) -> Prefix {
        let added = self.signs.rank1_on(cpu, labels);
        Prefix { added, deleted: labels - added }
    }

    /// S′ up to the end of `block`.
    #[inline(always)]
    pub(super) fn through(&self, cpu: Cpu, block: usize) -> Option<Prefix> {
        Some(self.prefix(cpu, self.slashes.select1_on(cpu, block)? - block))
    }

    /// S′ up to the start of `block`, and up to its end.
    #[inline(always)]
    pub(super) fn around(&self, cpu: Cpu, block: usize) -> Option<Range<Prefix>> {
        let slash = self.slashes.select1_on(cpu, block)?;
        let start = if block > 0 { self.slashes.predecessor_on(cpu, slash - 1)? + 1 } else { 0 };
        Some(self.prefix(cpu, start - block)..self.prefix(cpu, slash - block))
    }

    /// How many runs of `symbol` start within `prefix`, and whether the last of them is still open.
    #[inline(always)]
    pub(super) fn runs(&self, cpu: Cpu, prefix: Prefix, symbol: S) -> (usize, bool) {
        let started = self.added.rank_on(cpu, symbol, prefix.added);
        (started, started > self.deleted.rank_on(cpu, symbol, prefix.deleted))
    }

    /// The block that starts the run of `symbol` which has `run` such runs before it.
    #[inline(always)]
    pub(super) fn first_block(&self, cpu: Cpu, symbol: S, run: usize) -> Option<usize> {
        let labels = self.signs.select1_on(cpu, self.added.select_on(cpu, symbol, run)?)?;
        Some(self.slashes.select0_on(cpu, labels)? - labels)
    }

    /// How many labels below `symbol` the last block of `prefix` has.
    #[inline(always)]
    pub(super) fn labels_below(&self, cpu: Cpu, prefix: Prefix, symbol: S) -> usize {
        self.added.count_in_range_on(cpu, 0..prefix.added, ..symbol)
            - self.deleted.count_in_range_on(cpu, 0..prefix.deleted, ..symbol)
    }

    /// The label of the last block of `prefix` that has `rank` smaller ones, for a `rank` below its
    /// degree. The search fixes the code from its highest bit, which keeps the descents short.
    #[inline(always)]
    pub(super) fn label(&self, cpu: Cpu, prefix: Prefix, rank: usize) -> Option<S> {
        let alphabet = self.alphabet();
        let mut code = 0;
        for bit in (0..PackedInts::width_for(alphabet.len())).rev() {
            if let Some(symbol) = alphabet.symbol(code | 1 << bit) {
                code |= usize::from(self.labels_below(cpu, prefix, symbol) <= rank) << bit;
            }
        }
        alphabet.symbol(code)
    }

    /// Gives `visit` the code and the length of every run, those of one code in order. `starts` has
    /// the first node of each block. `None` if this is not the S′ of any maximal blocks.
    pub(super) fn for_each_run(
        &self,
        starts: &impl Select,
        mut visit: impl FnMut(usize, usize),
    ) -> Option<()> {
        let mut open = vec![None; self.alphabet().len()];
        let (mut added, mut deleted) = (self.added.iter(), self.deleted.iter());
        let (mut slashes, mut signs) = (self.slashes.iter(), self.signs.iter());
        for start in starts.ones() {
            let mut last = None;
            while !slashes.next()? {
                let adds = signs.next()?;
                let symbol = if adds { added.next() } else { deleted.next() }?;
                let in_order = last.replace((!adds, symbol)) < Some((!adds, symbol));
                let code = self.alphabet().code(symbol).filter(|_| in_order)?;
                match std::mem::replace(&mut open[code], adds.then_some(start)) {
                    None if adds => {}
                    Some(first) if !adds && first < start => visit(code, start - first),
                    _ => return None,
                }
            }
            if last.is_none() && start > 0 {
                return None;
            }
        }
        for (code, first) in open.into_iter().enumerate() {
            first.into_iter().for_each(|first| visit(code, starts.len() - first));
        }
        slashes.next().is_none().then_some(())
    }
}

impl<S: Symbol> Persist for Changes<S> {
    fn file_kind() -> String {
        format!("label-changes<{}>", S::NAME)
    }

    fn write(&self, out: &mut Writer) {
        out.part("slashes", &self.slashes);
        out.part("signs", &self.signs);
        out.part("added", &self.added);
        out.part("deleted", &self.deleted);
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let (slashes, signs) = (input.part("slashes")?, input.part("signs")?);
        let (added, deleted) = (input.part("added")?, input.part("deleted")?);
        let read = Self { slashes, signs, added, deleted };
        let fits = read.slashes.count_zeros() == read.signs.len()
            && read.signs.count_ones() == read.added.len()
            && read.signs.count_zeros() == read.deleted.len();
        Error::check(fits, "its levels do not fit together")?;
        Ok(read)
    }

    fn verify(&self) -> Result<(), Error> {
        self.slashes.verify_as("slashes")?;
        self.signs.verify_as("signs")?;
        self.added.verify_as("added")?;
        self.deleted.verify_as("deleted")
    }
}
