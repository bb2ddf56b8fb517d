//! The loaders of the XBWT's forms, the indexes and the key set of every kind, followed by queries.

use locatrie::{KeySet, Query, Route};
use locatrie_bits::EliasFano;
use locatrie_locate::{Anchors, Compact, Intervals, Locate, Sampled};
use locatrie_rrr::Rrr;
use locatrie_testkit::files::check_nonsense;
use locatrie_xbwt::{BlockXbwt, GapXbwt, PlainXbwt, RunXbwt, Xbwt};

use crate::{few_probes, probes};

/// All types but the one that the file names refuse it at its header.
pub(crate) fn run(input: &[u8]) {
    let file = &crate::as_file(input);
    check_nonsense::<PlainXbwt<u8>>(file, xbwt);
    check_nonsense::<RunXbwt<u8>>(file, xbwt);
    check_nonsense::<BlockXbwt<u8>>(file, xbwt);
    check_nonsense::<BlockXbwt<u8, EliasFano>>(file, xbwt);
    check_nonsense::<GapXbwt>(file, xbwt);
    check_nonsense::<Compact>(file, index);
    check_nonsense::<Intervals<u8>>(file, index);
    check_nonsense::<Sampled<u8>>(file, index);
    check_nonsense::<Anchors<u8>>(file, index);
    check_nonsense::<Anchors<u8, Rrr>>(file, index);
    check_nonsense(file, key_set);
}

fn xbwt<X: Xbwt>(xbwt: &X) {
    for colex in probes(xbwt.node_count()).skip(1).filter(|&colex| colex > 0) {
        let (parent, label) = (xbwt.parent(colex).unwrap(), xbwt.label(colex).unwrap());
        assert_eq!(xbwt.child(parent, label), Some(colex));
        let rank = xbwt.child_rank(parent, label).unwrap();
        assert_eq!(xbwt.child_by_rank(parent, rank), Some((label, colex)));
    }
}

fn index<I: Locate<Symbol = u8>>(index: &I) {
    let patterns: [&[u8]; 5] = [b"a", b"b", b"ca", b"aab", b"cca"];
    for (pattern, count) in patterns.into_iter().zip(index.count_batch(&patterns)) {
        let nodes = index.locate(pattern);
        assert_eq!(nodes.len(), count);
        assert_eq!(index.locate_iter(pattern).nth(3), nodes.get(3).copied());
    }
    let mut nodes = index.locate(&[]);
    nodes.sort_unstable();
    assert!(nodes.into_iter().eq(0..index.xbwt().node_count()));
}

fn key_set(set: &KeySet) {
    for id in few_probes(set.len()) {
        let key = set.get(id).unwrap();
        assert_eq!(set.id(&key), Some(id));
        let tail = &key[key.len() / 2..];
        // Left to itself, the kind `grams` asks its sieve, which must never rule out a key that matches.
        assert!(set.search(&Query::contains(&key)).ids().any(|other| other == id));
        for query in [Query::suffix(tail), Query::contains(tail).ignore_case(true)] {
            for route in [Route::Nodes, Route::Blocks, Route::Scan] {
                assert!(
                    set.search_by(&query, usize::MAX, Some(route)).ids().any(|other| other == id)
                );
            }
        }
    }
    set.get(set.len() / 2).inspect(|key| crate::questions::look_up(set, &key[..key.len().min(64)]));
    assert!(set.iter().is_sorted() && set.iter().rev().count() == set.len());
    for node in few_probes(set.node_count()).filter_map(|id| set.node(id)) {
        assert_eq!(node.prefix().len(), node.depth());
        assert!(set.search(&Query::prefix(node.prefix())).ids().eq(node.key_ids()));
    }
}
