//! Near misses: the scans that check them, and whole words from Rust beside fst.

use anyhow::{Context, Result, ensure};
use rand::RngExt;

use crate::bench::Suite;
use crate::bench::list::{List, Source};
use crate::bench::record::Unit;
use crate::bench::session::{Session, median};
use crate::bench::worker::Queries;
use crate::synthetic::seeded;

const METRIC: &str = "two-edits";
const WORDS: usize = 12;

/// Times finding all keys within two edits of some random ones.
pub(super) fn run(session: &mut Session) -> Result<()> {
    for source in Source::all(session, &["words-pl"]) {
        if !session.args.wants_case(&source.name) || !session.args.wants_metric(METRIC) {
            continue;
        }
        let (list, rng) = (source.load(session)?, &mut seeded(1));
        let keys = Vec::from_iter(list.keys().filter_map(|key| str::from_utf8(key).ok()));
        let short = Vec::from_iter(keys.iter().filter(|key| (1..=64).contains(&key.len())));
        let words = (0..WORDS).filter_map(|_| short.get(rng.random_range(0..short.len().max(1))));
        let (mut queries, mut near) = (Queries { width: 1, bytes: Vec::new() }, 0);
        for word in words {
            queries.bytes.extend(word.bytes().chain([b'\n']));
            let pattern = Bits::new(word);
            near +=
                keys.iter().filter(|key| pattern.distances(key, true).last() <= Some(2)).count();
        }
        for mut worker in session.start(Suite::Lookup, &["compact", "fst"], &list.path)? {
            let mut times = Vec::new();
            for _ in 0..session.rounds() {
                let done =
                    worker.run("near", &queries, usize::MAX)?.context("it has no near misses")?;
                // fst's automaton loses some keys that are not ASCII.
                let is_right = done.checksum == near as u64 || worker.system == "fst";
                ensure!(is_right, "{} finds {} keys, not {near}", worker.system, done.checksum);
                times.push(done.pace() / 1e6);
            }
            let place = (Suite::Queries, list.name.as_str());
            session.record(place, worker.system, (METRIC, Unit::Milliseconds), median(times));
        }
    }
    Ok(())
}

/// The lines of `list` with a part that is within `edits` of `pattern`.
pub(super) fn lines_with(list: &List, pattern: &str, edits: usize) -> Vec<u8> {
    let pattern = Bits::new(pattern);
    let is_near =
        |key: &&[u8]| pattern.distances(&String::from_utf8_lossy(key), false).any(|it| it <= edits);
    list.keys().filter(is_near).flat_map(|key| [key, b"\n"]).flatten().copied().collect()
}

/// A pattern of 1 to 64 characters, for Myers's bit-parallel edit distance.
struct Bits {
    characters: Vec<char>,
    ascii: [u64; 128],
}

impl Bits {
    fn new(pattern: &str) -> Self {
        let mut bits = Self { characters: pattern.chars().collect(), ascii: [0; 128] };
        bits.ascii = std::array::from_fn(|byte| bits.places_of(char::from(byte as u8)));
        bits
    }

    fn places_of(&self, character: char) -> u64 {
        self.characters
            .iter()
            .rev()
            .fold(0, |places, &own| places << 1 | u64::from(own == character))
    }

    /// The edits to each prefix of `text` or, unless `is_whole`, to the best part that ends there.
    fn distances(&self, text: &str, is_whole: bool) -> impl Iterator<Item = usize> {
        let (last, len) = (self.characters.len() - 1, self.characters.len());
        text.chars().scan((u64::MAX, 0, len), move |(plus, minus, edits), character| {
            let equal = self
                .ascii
                .get(character as usize)
                .copied()
                .unwrap_or_else(|| self.places_of(character));
            let same = ((equal & *plus).wrapping_add(*plus) ^ *plus) | equal | *minus;
            let (grows, shrinks) = (*minus | !(same | *plus), *plus & same);
            *edits = *edits + (grows >> last & 1) as usize - (shrinks >> last & 1) as usize;
            let grows = grows << 1 | u64::from(is_whole);
            (*plus, *minus) = (shrinks << 1 | !(same | grows), grows & same);
            Some(*edits)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_to_the_whole_text_or_to_its_best_part() {
        let pattern = Bits::new("żółw");
        assert!(pattern.distances("a żłw", true).eq([4, 4, 4, 4, 3]));
        assert!(pattern.distances("a żłw", false).eq([4, 4, 3, 2, 1]));
    }
}
