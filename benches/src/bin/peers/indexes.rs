//! The peers of the index suite. An occurrence is a position in the key list.

use std::io::{self, Write};

use anyhow::Result;
use fm_index::{MatchWithLocate, RLFMIndexWithLocate, Search, SearchIndex, Text};
use genedex::text_with_rank_support::TextWithRankSupport;
use genedex::{Alphabet, FmIndex, FmIndexConfig, alphabet};
use locatrie_benches::{Facts, Index, keys, serve, serve_index, skip};

struct Genedex<R> {
    index: FmIndex<i32, R>,
    /// Where each indexed text starts in the list.
    starts: Vec<usize>,
}

impl<R: TextWithRankSupport<i32>> Index for Genedex<R> {
    fn count(&self, pattern: &[u8]) -> usize {
        self.index.count(pattern)
    }

    fn count_batch(&self, patterns: &[&[u8]]) -> Vec<usize> {
        self.index.count_many(patterns.iter().copied()).collect()
    }

    fn locate(&self, pattern: &[u8], limit: Option<usize>, out: &mut Vec<usize>) {
        let hits = self.index.locate(pattern).take(limit.unwrap_or(usize::MAX));
        out.extend(hits.map(|hit| self.starts[hit.text_id] + hit.position));
    }
}

pub(crate) fn genedex<R: TextWithRankSupport<i32>>(list: &[u8]) -> Result<()> {
    let mut present = [false; 256];
    list.iter().for_each(|&byte| present[usize::from(byte)] = byte != b'\n');
    let symbols = Vec::from_iter((0..=u8::MAX).filter(|&byte| present[usize::from(byte)]));
    if symbols.len() > 254 || i32::try_from(list.len() + 1).is_err() {
        skip("it takes at most 254 symbols and 2 GiB");
        return Ok(());
    }
    // The first search steps come from a table with at most 4⁸ entries, as in its default for DNA.
    // On large alphabets that is depth 2, where its default depth would take tens of gigabytes.
    let only = |letters: &[u8]| symbols.iter().all(|symbol| letters.contains(symbol));
    // By the same rule xtask draws patterns of the four bases, since no other can be searched for then.
    let has_bases = 100 * list.iter().filter(|byte| b"ACGT".contains(byte)).count() >= list.len();
    let (texts, alphabet) = if only(b"ACGT") {
        (keys(list).collect(), alphabet::ascii_dna())
    } else if only(b"ACGTNRYKMSWBDHV") && has_bases {
        (keys(list).collect(), alphabet::ascii_dna_iupac_as_dna_with_n())
    } else {
        (vec![list], Alphabet::from_io_symbols(symbols.iter().chain(b"\n"), 1))
    };
    let depth = (1_usize << 16).ilog(alphabet.num_searchable_dense_symbols().max(4)) as usize;
    let (index, facts) = Facts::of_build(|| {
        let config = FmIndexConfig::<i32, R>::new().lookup_table_depth(depth);
        config.construct_index(&texts, alphabet.clone())
    });
    let mut file = ByteCounter(0);
    index.save_to_writer(&mut file)?;
    let starts = texts.iter().map(|text| text.as_ptr().addr() - list.as_ptr().addr()).collect();
    serve_index(facts.with("bytes", file.0), &Genedex { index, starts })
}

pub(crate) struct ByteCounter(pub(crate) usize);

impl Write for ByteCounter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct RunLength(RLFMIndexWithLocate<u8>);

impl Index for RunLength {
    fn count(&self, pattern: &[u8]) -> usize {
        self.0.search(pattern).count()
    }

    fn locate(&self, pattern: &[u8], limit: Option<usize>, out: &mut Vec<usize>) {
        let search = self.0.search(pattern);
        out.extend(search.iter_matches().take(limit.unwrap_or(usize::MAX)).map(|hit| hit.locate()));
    }
}

pub(crate) fn fm_index(mut list: Vec<u8>) -> Result<()> {
    /// Every 2⁵-th suffix is sampled.
    const LEVEL: usize = 5;
    if list.contains(&0) {
        skip("it reserves the byte 0");
        return Ok(());
    }
    list.push(0);
    let largest = list.iter().copied().max().unwrap_or(0);
    let text = Text::with_max_character(list, largest);
    let (index, facts) = Facts::of_build(|| RLFMIndexWithLocate::new(&text, LEVEL));
    let index = index?;
    serve_index(facts.with("bytes", index.heap_size()), &RunLength(index))
}

/// It has no substring search, and so only a size and a build.
pub(crate) fn fst(list: &[u8]) -> Result<()> {
    let (set, facts) = Facts::of_build(|| fst::Set::from_iter(keys(list)));
    serve(facts.with("bytes", set?.as_fst().size()), |_| None)
}
