//! fst in the lookup suite. A set has no ids, and a map to them is larger, so each is a system.

use anyhow::Result;
use fst::automaton::Levenshtein;
use fst::raw::Fst;
use fst::{IntoStreamer, Streamer};
use locatrie_benches::{Dictionary, Facts, keys, serve_dictionary};

/// The automaton under a set or a map, whose calls copy and allocate nothing.
struct Automaton<const MAP: bool>(Fst<Vec<u8>>);

impl<const MAP: bool> Dictionary for Automaton<MAP> {
    const HAS_IDS: bool = MAP;

    fn contains(&self, key: &[u8]) -> bool {
        self.0.contains_key(key)
    }

    fn id(&self, key: &[u8]) -> Option<usize> {
        self.0.get(key).map(|id| id.value() as usize)
    }

    fn get(&self, id: usize, key: &mut Vec<u8>) {
        key.clear();
        self.0.get_key_into(id as u64, key);
    }

    fn near(&self, word: &str) -> usize {
        let Ok(automaton) = Levenshtein::new_with_limit(word, 2, usize::MAX) else { return 0 };
        let mut stream = self.0.search(automaton).into_stream();
        std::iter::from_fn(|| stream.next().map(drop)).count()
    }

    fn for_each(&self, mut visit: impl FnMut(&[u8])) {
        let mut stream = self.0.stream();
        while let Some((key, _)) = stream.next() {
            visit(key);
        }
    }
}

pub(crate) fn fst_set(list: &[u8]) -> Result<()> {
    let (set, facts) = Facts::of_build(|| Fst::from_iter_set(keys(list)));
    let set = set?;
    serve_dictionary(facts.with("bytes", set.size()), &Automaton::<false>(set))
}

pub(crate) fn fst_map(list: &[u8]) -> Result<()> {
    let (map, facts) = Facts::of_build(|| Fst::from_iter_map(keys(list).zip(0..)));
    let map = map?;
    serve_dictionary(facts.with("bytes", map.size()), &Automaton::<true>(map))
}
