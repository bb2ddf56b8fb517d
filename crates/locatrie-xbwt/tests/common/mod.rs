//! The checks that every form of the XBWT must pass.

use locatrie_testkit::files::{check_damage_is_refused, check_fixture, check_forgeries, reopened};
use locatrie_testkit::tries::{Keys, NaiveTrie, example_keys, hard_shapes};
use locatrie_testkit::{check, on_every_cpu, panics};
use locatrie_xbwt::{SortedTrie, Symbol, Trie, Xbwt};

pub(crate) fn sorted<S: Symbol>(keys: &[Vec<S>]) -> SortedTrie<S> {
    SortedTrie::new(Trie::from_sorted(keys).unwrap())
}

fn assert_agrees<X: Xbwt>(xbwt: &X, naive: &NaiveTrie<X::Symbol>) {
    let nodes = naive.prefixes.len();
    assert_eq!(xbwt.node_count(), nodes);
    let absent = [0, 98, usize::MAX].map(X::Symbol::truncate);
    for (colex, &node) in naive.by_colex.iter().enumerate() {
        let children: Vec<_> =
            naive.children(node).iter().map(|&(label, id)| (label, naive.colex_of(id))).collect();
        assert_eq!(Vec::from_iter(xbwt.children(colex)), children);
        assert_eq!(xbwt.degree(colex), Some(children.len()));
        assert_eq!(xbwt.child_by_rank(colex, children.len()), None);
        assert_eq!(xbwt.label(colex), naive.prefixes[node].last().copied());
        assert_eq!(xbwt.parent(colex), naive.parent(node).map(|id| naive.colex_of(id)));
        for symbol in children.iter().map(|child| child.0).chain(absent) {
            let rank = children.iter().position(|child| child.0 == symbol);
            assert_eq!(xbwt.child_rank(colex, symbol), rank);
            assert_eq!(xbwt.child(colex, symbol), rank.map(|rank| children[rank].1));
        }
    }
    for past in [nodes, usize::MAX] {
        assert_eq!((xbwt.parent(past), xbwt.degree(past), xbwt.label(past)), (None, None, None));
        assert_eq!((xbwt.child(past, absent[1]), xbwt.child_rank(past, absent[1])), (None, None));
        assert_eq!(xbwt.child_by_rank(past, 0), None);
    }
    let mut patterns = naive.patterns();
    patterns.extend([absent.to_vec(), vec![absent[1], absent[2]]]);
    let ranges =
        Vec::from_iter(patterns.iter().map(|pattern| naive.range(pattern).unwrap_or(0..0)));
    assert_eq!(xbwt.ranges(&patterns), ranges);
    for (pattern, range) in patterns.iter().zip(ranges) {
        let mut cursor = xbwt.cursor();
        pattern.iter().for_each(|&symbol| _ = cursor.push(symbol));
        assert_eq!((xbwt.range(pattern), cursor.range()), (range.clone(), range));
    }
}

/// Checks the form against the oracle on tries of every shape, owned and mapped, on every path.
pub(crate) fn check_against_the_oracle<X: Xbwt + 'static>(cases: u64) {
    fn property<X: Xbwt>(keys: Keys) {
        // Spreads the bytes over the whole range of the symbol type.
        let keys = keys.widened(|byte| X::Symbol::truncate(usize::from(byte) * 0x0101_0101));
        let (naive, sorted) = (NaiveTrie::new(&keys), sorted(&keys));
        let xbwt = X::new(&sorted);
        let mapped = reopened(&xbwt);
        assert_agrees(&xbwt, &naive);
        on_every_cpu(|| assert_agrees(&mapped, &naive));
        let inverted = xbwt.to_trie().unwrap();
        assert_eq!(inverted.parentheses(), sorted.trie().parentheses());
        assert!((0..naive.prefixes.len()).all(|v| inverted.label(v) == sorted.trie().label(v)));
    }
    check(cases, 22, property::<X> as fn(Keys));
}

/// Checks that the form inverts on the shapes that are hard for it.
pub(crate) fn check_hard_shapes<X: Xbwt<Symbol = u8>>() {
    for (name, keys) in hard_shapes(50_000) {
        let sorted = sorted(&keys.0);
        let xbwt = X::new(&sorted);
        assert!(xbwt.to_trie().unwrap() == *sorted.trie(), "{name}");
        for colex in (0..xbwt.node_count()).step_by(97) {
            assert!(xbwt.children(colex).all(|(_, child)| xbwt.parent(child) == Some(colex)));
        }
    }
}

/// Checks the kept file `fixture`, and damaged and forged copies of it.
pub(crate) fn check_files<X: Xbwt<Symbol = u8>>(fixture: &str) {
    let (keys, folder) = (example_keys(), env!("CARGO_MANIFEST_DIR"));
    on_every_cpu(|| {
        let kept = check_fixture(folder, fixture, &X::new(&sorted(&keys)));
        assert_agrees(&kept, &NaiveTrie::new(&keys));
    });
    let xbwt = X::new(&sorted(&keys));
    assert!(panics(|| xbwt.extend(0..27, b'a')));
    check_damage_is_refused(&xbwt);
    check_forgeries(&xbwt, 3000, |xbwt| {
        assert!(xbwt.ranges(&keys).into_iter().eq(keys.iter().map(|key| xbwt.range(key))));
        for colex in 0..xbwt.node_count().min(100) {
            assert!(xbwt.children(colex).all(|(_, child)| xbwt.parent(child) == Some(colex)));
        }
        xbwt.to_trie().unwrap();
    });
}
