//! The checks that every index must pass. `build` makes the index under test.

use locatrie_locate::{Locate, SortedTrie, Symbol, Trie};
use locatrie_testkit::files::{check_damage_is_refused, check_fixture, check_forgeries, reopened};
use locatrie_testkit::on_every_cpu;
use locatrie_testkit::tries::{
    Keys, NaiveTrie, example_keys, hard_shapes, numbers, running_example,
};

pub(crate) fn sorted<S: Symbol>(keys: &[Vec<S>]) -> SortedTrie<S> {
    SortedTrie::new(Trie::from_sorted(keys).unwrap())
}

fn assert_agrees<I: Locate>(index: &I, naive: &NaiveTrie<I::Symbol>) {
    let mut patterns = naive.patterns();
    patterns.push(vec![I::Symbol::truncate(usize::MAX - 2)]);
    let expected = Vec::from_iter(patterns.iter().map(|pattern| naive.locate(pattern)));
    assert_eq!(index.locate_batch(&patterns), expected);
    assert_eq!(index.count_batch(&patterns), Vec::from_iter(expected.iter().map(Vec::len)));
    for (pattern, nodes) in patterns.iter().zip(&expected) {
        assert_eq!(Vec::from_iter(index.locate_iter(pattern)), *nodes);
        for step in [2, 19] {
            let some = index.locate_iter(pattern).skip(1).step_by(step);
            assert!(some.eq(nodes.iter().copied().skip(1).step_by(step)));
        }
        let mut hits = pattern.iter().fold(index.find(&[]), |hits, &s| index.extend(&hits, s));
        let mut out = vec![usize::MAX];
        for limit in [0, 3, usize::MAX, 1] {
            index.take_into(&mut hits, limit, &mut out);
        }
        assert_eq!(out, [&[usize::MAX], &nodes[..]].concat());
    }
}

/// Checks one trie against the oracle, owned and mapped, on every path.
pub(crate) fn check_keys<I: Locate>(keys: &Keys, build: impl Fn(&SortedTrie<I::Symbol>) -> I) {
    // Spreads the bytes over the whole range of the symbol type.
    let keys = keys.widened(|byte| I::Symbol::truncate(usize::from(byte) * 0x0101_0101));
    let (naive, index) = (NaiveTrie::new(&keys), build(&sorted(&keys)));
    let mapped = reopened(&index);
    assert_agrees(&index, &naive);
    on_every_cpu(|| assert_agrees(&mapped, &naive));
}

/// Checks that every node of each hard shape is located.
pub(crate) fn check_hard_shapes<I: Locate<Symbol = u8>>(
    nodes: usize,
    build: impl Fn(&SortedTrie<u8>) -> I,
) {
    for (name, keys) in hard_shapes(nodes) {
        let sorted = sorted(&keys.0);
        assert!(sorted.nodes().eq(build(&sorted).locate(&[])), "{name}");
    }
}

/// Checks a trie whose root has `symbols` children, out of the whole range of `u32`.
pub(crate) fn check_large_alphabet<I: Locate<Symbol = u32>>(symbols: u32) {
    let keys =
        (0..symbols).map(|i| vec![i * (u32::MAX / symbols), (i % 100).wrapping_mul(0x9e37_79b9)]);
    let sorted = sorted(&Vec::from_iter(keys));
    let index = I::new(&sorted);
    assert!(sorted.nodes().eq(index.locate(&[])));
    assert_eq!(index.locate(&[u32::MAX / symbols, 0x9e37_79b9]), [4]);
}

/// Checks the running example in the kept file `fixture`, and damaged and forged copies of it.
pub(crate) fn check_files<I: Locate<Symbol = u8>>(
    fixture: &str,
    build: impl Fn(&SortedTrie<u8>) -> I,
) {
    let (keys, example) = (example_keys(), running_example());
    on_every_cpu(|| {
        let kept = check_fixture(env!("CARGO_MANIFEST_DIR"), fixture, &build(&sorted(&keys)));
        for (pattern, nodes) in example["locate"].as_object().unwrap() {
            assert_eq!(kept.locate(pattern.as_bytes()), numbers(nodes));
        }
    });
    let index = build(&sorted(&keys));
    check_damage_is_refused(&index);
    check_forgeries(&index, 3000, |index| {
        keys.iter().for_each(|key| assert_eq!(index.locate(key).len(), index.count(key)));
        let mut all = index.locate(&[]);
        all.sort_unstable();
        assert!(all.into_iter().eq(0..index.count(&[])));
    });
}
