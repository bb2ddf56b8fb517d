//! Saved dictionaries: kept files, damage and forgeries.

use locatrie_dict::Dictionary;
use locatrie_testkit::files::{
    check_damage_is_refused, check_fixture, check_forgeries, check_lazy_damage,
};
use locatrie_testkit::tries::{example_keys, paths};

use crate::{build, holders};

fn assert_consistent(dictionary: &Dictionary) {
    let keys = Vec::from_iter(dictionary);
    assert!(keys.is_sorted() && dictionary.iter().rev().eq(keys.iter().rev().cloned()));
    for (id, key) in keys.iter().enumerate().step_by(keys.len() / 10 + 1) {
        assert_eq!(dictionary.id(key), Some(id));
        assert!(holders(dictionary, &key[key.len() / 2..]).contains(&id));
        let node = dictionary.root().follow(key).unwrap();
        assert_eq!((&node.prefix(), node.key_ids().start), (key, id));
    }
}

#[test]
fn its_files_are_kept_and_damage_is_caught() {
    let long = vec![b"ab".repeat(400), b"b".to_vec()];
    let cases = [("example", example_keys(), 512), ("paths", paths(150).0, 16), ("long", long, 2)];
    for (name, keys, block_len) in cases {
        let kept = check_fixture(env!("CARGO_MANIFEST_DIR"), name, &build(&keys, block_len, 64));
        assert!(kept.iter().eq(keys));
        check_damage_is_refused(&kept);
        check_forgeries(&kept, 3000, assert_consistent);
    }
}

#[test]
fn a_lazily_opened_dictionary_answers_rightly_or_names_the_damage() {
    let keys = paths(8000).0;
    check_lazy_damage::<Dictionary, Vec<usize>>(
        &build(&keys, 32, 512),
        400,
        &[
            &|dictionary| dictionary.id(&keys[5000]).into_iter().collect(),
            &|dictionary| dictionary.get(77).into_iter().flatten().map(usize::from).collect(),
            &|dictionary| dictionary.root().follow("/usr/lib/").unwrap().key_ids().collect(),
            &|dictionary| holders(dictionary, b"a.rs"),
        ],
    );
}
