//! The run-length XBWT as blocks.

mod common;

use locatrie_bits::EliasFano;
use locatrie_testkit::tries::{Keys, NaiveTrie, example_keys, numbers, running_example};
use locatrie_testkit::{check, panics};
use locatrie_xbwt::{Block, BlockXbwt, Persist, Xbwt};

fn build(keys: &[Vec<u8>]) -> BlockXbwt<u8> {
    Xbwt::new(&common::sorted(keys))
}

fn blocks(xbwt: &BlockXbwt<u8>) -> Vec<Block<u8>> {
    (0..).map_while(|index| xbwt.block(index)).collect()
}

#[test]
fn it_agrees_with_the_oracle_at_every_symbol_width_and_over_both_bitvectors() {
    common::check_against_the_oracle::<BlockXbwt<u8>>(80);
    common::check_against_the_oracle::<BlockXbwt<u8, EliasFano>>(40);
    common::check_against_the_oracle::<BlockXbwt<u16>>(20);
    common::check_against_the_oracle::<BlockXbwt<u32, EliasFano>>(20);
}

#[test]
fn it_inverts_on_hard_shapes() {
    common::check_hard_shapes::<BlockXbwt<u8>>();
}

#[test]
fn its_files_are_kept_and_damage_is_caught() {
    common::check_files::<BlockXbwt<u8>>("block-xbwt");
    common::check_files::<BlockXbwt<u8, EliasFano>>("block-xbwt-elias-fano");
}

#[test]
fn the_running_example_has_its_blocks_and_their_sequence() {
    let (xbwt, example) = (build(&example_keys()), running_example());
    assert_eq!(example["runs"], xbwt.run_count());
    assert_eq!(example["blocks"], xbwt.block_count());
    let (mut lengths, mut sequence) = (Vec::new(), String::new());
    for block in blocks(&xbwt) {
        lengths.push(block.range.len());
        sequence.extend(block.added.iter().flat_map(|&label| [label.into(), '+']));
        sequence.extend(block.deleted.iter().flat_map(|&label| [label.into(), '-']));
        sequence.push('/');
    }
    assert_eq!(lengths, numbers(&example["block_lengths"]));
    assert_eq!(example["s_prime"], sequence);
}

#[test]
fn the_blocks_spell_the_xbwt_in_space_linear_in_the_runs() {
    fn property(keys: Keys) {
        let (xbwt, naive) = (build(&keys.0), NaiveTrie::new(&keys.0));
        let (blocks, runs) = (blocks(&xbwt), naive.runs());
        assert_eq!((xbwt.run_count(), blocks.len()), (runs, naive.blocks()));
        assert!(blocks.len() <= (3 * runs).max(1));
        assert!(blocks.iter().map(|block| block.deleted.len()).sum::<usize>() <= runs);
        let (mut labels, mut spelled) = (Vec::new(), Vec::new());
        for (index, block) in blocks.into_iter().enumerate() {
            labels.retain(|label| !block.deleted.contains(label));
            labels.extend(block.added);
            labels.sort_unstable();
            for colex in block.range {
                assert_eq!(xbwt.block_of(colex), Some(index));
                spelled.push(labels.clone());
            }
        }
        assert_eq!((xbwt.block_of(spelled.len()), spelled), (None, naive.xbwt()));
    }
    check(200, 25, property as fn(Keys));
}

#[test]
fn rank_successor_and_child_label_agree_with_a_scan() {
    fn property(keys: Keys) {
        let (xbwt, sets) = (build(&keys.0), NaiveTrie::new(&keys.0).xbwt());
        for symbol in xbwt.alphabet().iter().take(5).chain([b'x']) {
            let having = Vec::from_iter((0..sets.len()).filter(|&i| sets[i].contains(&symbol)));
            for colex in 0..=sets.len() {
                let rank = having.partition_point(|&other| other < colex);
                assert_eq!(xbwt.rank(symbol, colex), rank);
                assert_eq!(xbwt.successor(symbol, colex), having.get(rank).copied());
            }
        }
        for (colex, set) in sets.iter().enumerate() {
            assert_eq!(Vec::from_iter((0..).map_while(|k| xbwt.child_label(colex, k))), *set);
        }
        assert!(panics(|| xbwt.rank(b'a', sets.len() + 1)));
    }
    check(100, 25, property as fn(Keys));
}

#[test]
fn over_elias_fano_its_size_follows_the_runs_and_not_the_nodes() {
    let size = |repeats| {
        BlockXbwt::<u8, EliasFano>::new(&common::sorted(&[b"abc".repeat(repeats)])).to_bytes().len()
    };
    assert_eq!(size(100), size(100_000));
}
