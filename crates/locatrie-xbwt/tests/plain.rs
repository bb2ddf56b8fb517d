//! The XBWT with every label stored.

mod common;

use locatrie_bits::Cpu;
use locatrie_testkit::check;
use locatrie_testkit::tries::{Keys, example_keys, running_example};
use locatrie_xbwt::{PlainXbwt, Xbwt};

#[test]
fn it_agrees_with_the_oracle_at_every_symbol_width() {
    common::check_against_the_oracle::<PlainXbwt<u8>>(150);
    common::check_against_the_oracle::<PlainXbwt<u16>>(30);
    common::check_against_the_oracle::<PlainXbwt<u32>>(30);
}

#[test]
fn it_inverts_on_hard_shapes() {
    common::check_hard_shapes::<PlainXbwt<u8>>();
}

#[test]
fn its_files_are_kept_and_damage_is_caught() {
    common::check_files::<PlainXbwt<u8>>("plain-xbwt");
}

#[test]
fn the_running_example_has_its_labels() {
    let (xbwt, example) = (PlainXbwt::new(&common::sorted(&example_keys())), running_example());
    let labels = (0..26).map(|colex| String::from_iter(xbwt.labels(colex).map(char::from)));
    assert_eq!(example["out_by_colex"].as_array().unwrap(), &Vec::from_iter(labels));
}

#[test]
fn edges_are_numbered_by_source_and_then_by_label() {
    fn property(keys: Keys) {
        let (xbwt, cpu) = (PlainXbwt::new(&common::sorted(&keys.0)), Cpu::current());
        let mut edge = 0;
        for colex in 0..xbwt.node_count() {
            let first = edge;
            for (label, child) in xbwt.children(colex) {
                assert_eq!(xbwt.source_on(cpu, edge), Some((colex, first)));
                assert_eq!(xbwt.target_on(cpu, edge), Some((label, child)));
                assert_eq!(xbwt.edge_into_on(cpu, child), Some(edge));
                edge += 1;
            }
            assert_eq!(xbwt.edges_on(cpu, colex), Some(first..edge));
        }
        assert_eq!((xbwt.source_on(cpu, edge), xbwt.target_on(cpu, edge)), (None, None));
        assert_eq!((xbwt.edge_into_on(cpu, 0), xbwt.edges_on(cpu, edge + 1)), (None, None));
    }
    check(100, 25, property as fn(Keys));
}
