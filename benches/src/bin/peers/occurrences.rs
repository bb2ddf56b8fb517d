//! The peer of the suite `lookups`.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use anyhow::Result;
use locatrie_benches::{Facts, keys, serve_occurrences};

/// Without a `kind` the crate chooses one.
pub(crate) fn aho_corasick(list: &[u8], kind: Option<AhoCorasickKind>) -> Result<()> {
    let (automaton, facts) =
        Facts::of_build(|| AhoCorasick::builder().kind(kind).build(keys(list)));
    let automaton = automaton?;
    serve_occurrences(facts.with("bytes", automaton.memory_usage()), |text, found| {
        automaton
            .find_overlapping_iter(text)
            .for_each(|it| found.add(it.start(), it.pattern().as_usize()));
        0
    })
}
