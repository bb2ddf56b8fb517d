//! Saved automata and quotients: kept files, damage and forgeries.

use locatrie_measures::{Persist, Quotient, SortedTrie, Trie, WheelerDfa};
use locatrie_testkit::files::{check_damage_is_refused, check_fixture, check_forgeries};
use locatrie_testkit::tries::example_keys;

const CRATE: &str = env!("CARGO_MANIFEST_DIR");

fn example() -> SortedTrie<u8> {
    SortedTrie::new(Trie::from_sorted(example_keys()).unwrap())
}

#[test]
fn automaton_files_are_kept_and_damage_is_caught() {
    let dfa = check_fixture(CRATE, "wheeler-dfa", &WheelerDfa::new(&example()));
    assert!(dfa.accepts("aaccaab") && !dfa.accepts("bb"));
    assert!(WheelerDfa::<u16>::from_bytes(&dfa.to_bytes()).is_err());
    check_damage_is_refused(&dfa);
    check_forgeries(&dfa, 3000, |dfa| {
        for edge in dfa.edges() {
            assert_eq!(dfa.step(edge.source(), edge.label()), Some(edge.target()));
            assert_eq!(dfa.label(edge.target()), Some(edge.label()));
        }
    });
}

#[test]
fn quotient_files_are_kept_and_damage_is_caught() {
    let quotient = check_fixture(CRATE, "quotient", &Quotient::isomorphic(&example()));
    assert_eq!(quotient.class(3), Some(3..7));
    check_damage_is_refused(&quotient);
    check_forgeries(&quotient, 1000, |quotient| {
        assert!(quotient.classes().take(1000).flatten().take(1000).eq(0..quotient.node_count()));
    });
}
