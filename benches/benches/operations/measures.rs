//! The measures of a trie's repetitiveness.

use criterion::Criterion;
use locatrie_measures::{Quotient, WheelerDfa, attractor_edges, entropy_bits};

use crate::group::{Group, drain};
use crate::inputs::{SORTED, key};

pub(crate) fn benches(criterion: &mut Criterion) {
    Group::new(criterion, "measures/trie", || &*SORTED)
        .whole("entropy_0", |sorted| entropy_bits(sorted, 0))
        .whole("entropy_3", |sorted| entropy_bits(sorted, 3))
        .whole("attractor_edges", |sorted| drain(attractor_edges(sorted)))
        .whole("same_labels", |sorted| Quotient::same_labels(sorted))
        .whole("isomorphic", |sorted| Quotient::isomorphic(sorted))
        .whole("wheeler", |sorted| Quotient::wheeler(sorted));
    Group::new(criterion, "measures/automaton", || WheelerDfa::new(&SORTED))
        .whole("build", |_| WheelerDfa::new(&SORTED))
        .query("accepts", |_, rng| key(rng), |automaton, key| automaton.accepts(key));
}
