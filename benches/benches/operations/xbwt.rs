//! The trie, its sort and the three forms of the XBWT.

use criterion::Criterion;
use locatrie_xbwt::{BlockXbwt, PlainXbwt, RunXbwt, SortedTrie, Xbwt};
use rand::RngExt;

use crate::group::{Group, drain};
use crate::inputs::{BATCH, Rng, SORTED, pattern, trie};

pub(crate) fn benches(criterion: &mut Criterion) {
    Group::new(criterion, "xbwt/trie", trie)
        .whole("from_sorted", |_| trie())
        .whole("sort", |trie| SortedTrie::new(trie.clone()));
    form::<RunXbwt<u8>>(criterion, "xbwt/run");
    form::<BlockXbwt<u8>>(criterion, "xbwt/block");
    form::<PlainXbwt<u8>>(criterion, "xbwt/plain");
}

fn form<X: Xbwt<Symbol = u8>>(criterion: &mut Criterion, name: &str) {
    let colex = |xbwt: &X, rng: &mut Rng| rng.random_range(1..xbwt.node_count());
    let edge = |xbwt: &X, rng: &mut Rng| {
        let child = colex(xbwt, rng);
        (xbwt.parent(child).unwrap(), xbwt.label(child).unwrap())
    };
    Group::new(criterion, name, || X::new(&SORTED))
        .whole("build", |_| X::new(&SORTED))
        .query("count", |_, rng| pattern(rng), X::count)
        .whole("ranges_1000", |xbwt| xbwt.ranges(&BATCH))
        .query("parent", colex, X::parent)
        .query("label", colex, X::label)
        .query("labels", colex, |xbwt, colex| drain(xbwt.labels(colex)))
        .query("child", edge, |xbwt, (parent, label)| xbwt.child(parent, label))
        .query("child_rank", edge, |xbwt, (parent, label)| xbwt.child_rank(parent, label))
        .query("child_by_rank", edge, |xbwt, (parent, _)| xbwt.child_by_rank(parent, 0))
        .whole("to_trie", |xbwt| xbwt.to_trie().unwrap());
}
