//! The keys at the edges, and the builder.

use locatrie_dict::{Dictionary, DictionaryBuilder, Persist};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::seeded;
use locatrie_testkit::tries::{hard_shapes, paths};

use crate::{build, holders, holds, ids_where};

fn assert_is_whole(dictionary: &Dictionary, keys: &[Vec<u8>]) {
    dictionary.verify().unwrap();
    assert!(dictionary.iter().eq(keys.iter().cloned()));
    assert!(dictionary.iter().rev().eq(keys.iter().rev().cloned()));
    for (id, key) in keys.iter().enumerate().step_by(keys.len() / 300 + 1) {
        assert!(dictionary.id(key) == Some(id) && dictionary.get(id).as_ref() == Some(key));
        let half = &key[..key.len() / 2];
        let node = dictionary.root().follow(half).unwrap();
        let first = keys.partition_point(|key| key.as_slice() < half);
        let end = first + keys[first..].partition_point(|key| key.starts_with(half));
        assert!(node.key_ids() == (first..end) && node.prefix() == half);
    }
}

#[test]
fn no_keys_and_only_the_empty_key_differ() {
    let (none, empty) = (Dictionary::default(), Dictionary::from_sorted([""]).unwrap());
    assert_eq!(
        (none.len(), none.get(0), none.id(""), none.root().key_ids()),
        (0, None, None, 0..0)
    );
    assert_eq!((empty.len(), empty.get(0), empty.id("")), (1, Some(vec![]), Some(0)));
    assert_eq!((holders(&none, b""), holders(&empty, b"")), (vec![], vec![0]));
    assert!(none.verify().is_ok() && empty.verify().is_ok() && none != empty);
}

#[test]
fn hard_shapes_come_back_at_every_block_length() {
    for (name, keys) in hard_shapes(80_000) {
        for (block_len, max_tokens) in [(2, 1), (16, 300), (512, 4096)] {
            let dictionary = build(&keys.0, block_len, max_tokens);
            assert_is_whole(&dictionary, &keys.0);
            for pattern in [&b"ab"[..], b"mz", b"0110"] {
                let expected = ids_where(&keys.0, |key| holds(key, pattern));
                assert_eq!(holders(&dictionary, pattern), expected, "{name}");
            }
        }
    }
}

#[test]
fn keys_of_megabytes_that_part_at_any_depth_come_back() {
    let mut rng = seeded(1);
    let base = Vec::from_iter((0..2_000_000).map(|_| b"acgt"[rng.random_range(0..4)]));
    let cuts = [0, 1, 255, 256, 257, 40_000, 1_934_208, 1_999_744, 2_000_000];
    let mut keys = Vec::from_iter(cuts.map(|cut| [&base[..cut], b"z"].concat()));
    keys.extend([
        base.clone(),
        base[..777_777].to_vec(),
        [&base[..90_000], b"!", &base[..70_000]].concat(),
    ]);
    keys.sort();
    let dictionary = Dictionary::from_sorted(&keys).unwrap();
    assert_is_whole(&dictionary, &keys);
    let pattern = &base[1_500_000..1_500_030];
    assert_eq!(holders(&dictionary, pattern), ids_where(&keys, |key| key.len() > 1_500_030));
    // Random letters of four kinds need two bits each, and the tokens and the directory one more.
    let bits = 8.0 * dictionary.size_report().bytes() as f64 / dictionary.node_count() as f64;
    assert!(bits < 3.2, "{bits} bits a node");
}

#[test]
fn learned_tokens_halve_the_size_of_paths() {
    let keys = paths(20_000).0;
    let [plain, learned] = [1, 4096].map(|max_tokens| build(&keys, 512, max_tokens));
    assert_is_whole(&learned, &keys);
    assert!(2 * learned.token_count() < plain.token_count());
    assert!(learned.size_report().bytes() < plain.size_report().bytes() && learned == plain);
}

#[test]
fn the_builder_skips_repeats_and_goes_on_after_a_key_out_of_order() {
    let mut builder = DictionaryBuilder::new();
    ["", "", "bc", "bc"].iter().for_each(|key| builder.push(key).unwrap());
    for key in ["", "b", "bb", "a"] {
        assert_eq!(builder.push(key).unwrap_err().position(), 2);
    }
    builder.push("c").unwrap();
    assert!(builder.finish().iter().eq([&b""[..], b"bc", b"c"]));
}

#[test]
#[cfg(feature = "rayon")]
fn the_bytes_are_the_same_on_any_number_of_threads() {
    let keys = paths(30_000).0;
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Dictionary::from_sorted(&keys).unwrap().to_bytes())
    });
    assert!(one == five);
}

#[test]
fn long_dna_takes_little_more_than_two_bits_a_base() {
    let mut rng = seeded(7);
    let mut bases = |len| Vec::from_iter((0..len).map(|_| b"ACGT"[rng.random_range(0..4)]));
    let gapped = [bases(200_000), vec![b'N'; 20_000], b"RY".to_vec(), bases(100_000)].concat();
    let mut keys = vec![gapped[..1500].to_vec(), gapped, bases(300_000)];
    keys.sort();
    let dictionary = build(&keys, 1024, 1024);
    assert_is_whole(&dictionary, &keys);
    let report = dictionary.size_report();
    let codes = report.parts().iter().find(|part| part.name() == "codes").unwrap();
    assert!(8 * codes.bytes() < 600_000 * 215 / 100, "{}", codes.bytes());
}
