//! Saved sets: kept files, damage, forgeries and other structures' files.

mod common;

use locatrie::{BuildOptions, ErrorKind, KeySet, Kind, Persist, Query};
use locatrie_testkit::files::{
    check_damage_is_refused, check_fixture, check_forgeries, check_lazy_damage, check_retuned,
};
use locatrie_testkit::on_every_cpu;
use locatrie_testkit::tries::{example_keys, paths};

use crate::common::{ROUTES, every_layout};

/// Each kind on bushy keys and on long ones, whose shapes are stored differently.
fn cases() -> Vec<(String, BuildOptions, Vec<Vec<u8>>)> {
    let mut long = Vec::from_iter(
        example_keys().iter().map(|key| [&key[..], b"/", &b"tail".repeat(3)].concat()),
    );
    long.sort();
    let names = ["intervals", "anchors", "sampled", "compact", "intervals-dictionary"];
    let tiny = ["compact-tiny-blocks", "intervals-tiny-blocks", "grams-tiny-blocks"];
    let options = names.into_iter().chain(tiny).map(String::from).zip(every_layout(4));
    let packed = ("sampled-1".to_owned(), BuildOptions::new().kind(Kind::Sampled).sample(1));
    let grams = ("grams".to_owned(), BuildOptions::new().kind(Kind::Grams));
    let both = |(name, options): (String, BuildOptions)| {
        [(format!("{name}-long"), options.clone(), long.clone()), (name, options, example_keys())]
    };
    options.chain([packed, grams]).flat_map(both).collect()
}

#[test]
fn kept_files_open_answer_and_equal_a_fresh_build() {
    for (name, options, keys) in cases() {
        on_every_cpu(|| {
            let kept =
                check_fixture(env!("CARGO_MANIFEST_DIR"), &name, &options.build(&keys).unwrap());
            assert!(kept.iter().eq(keys.iter().cloned()));
            assert!(kept.search(&Query::contains("cca")).ids().eq([3, 4, 8]));
        });
    }
}

#[test]
fn files_from_a_build_with_other_tuning_verify_and_answer_alike() {
    let noise = (0..60usize).map(|i| b"abc"[i * i * i % 101 % 3]);
    let repeats = vec![Vec::from_iter(noise.chain(b"xyz".repeat(700)))];
    let names = ["intervals", "anchors", "sampled", "compact", "intervals-dictionary"];
    for (shape, keys) in [("bushy", example_keys()), ("long", repeats)] {
        for (name, options) in names.into_iter().zip(every_layout(4)) {
            let fresh = options.build(&keys).unwrap();
            let kept =
                check_retuned(env!("CARGO_MANIFEST_DIR"), &format!("{name}-{shape}"), &fresh);
            assert!(kept.iter().eq(keys.iter().cloned()));
            for pattern in ["", "a", "ca", "abc", "zxyz"] {
                assert_eq!(kept.locate(pattern), fresh.locate(pattern));
            }
            check_forgeries(&kept, 300, |set| {
                assert!(set.iter().enumerate().all(|(id, key)| set.id(key) == Some(id)));
                assert_eq!(set.locate("a").len(), set.count("a"));
            });
        }
    }
}

#[test]
fn each_layout_keeps_its_tag_and_an_unknown_tag_is_named() {
    // After the fixed fields, the kind, the number of pieces, the runs and the blocks.
    const TAG: usize = 40 + 8 + 3 * 8;
    for (tag, options) in [0, 1, 2, 3, 4, 3, 4, 5].into_iter().zip(every_layout(4)) {
        let mut bytes = options.build(example_keys()).unwrap().to_bytes();
        assert_eq!(std::mem::replace(&mut bytes[TAG], 99), tag);
        let loaded = locatrie::OpenOptions::new().checksums(false).load::<KeySet>(&bytes);
        assert!(loaded.unwrap_err().to_string().contains("no kind of index with the tag 99"));
    }
}

#[test]
fn damage_is_refused_and_forgeries_are_harmless() {
    for (_, options, keys) in cases() {
        let set = options.build(&keys).unwrap();
        check_damage_is_refused(&set);
        check_forgeries(&set, 1500, |set| {
            for (id, key) in set.iter().enumerate() {
                assert_eq!(set.id(&key), Some(id));
                for (route, query) in
                    ROUTES.into_iter().zip([Query::suffix, Query::contains].iter().cycle())
                {
                    let matches = set.search_by(&query(&key), usize::MAX, Some(route));
                    assert!(matches.ids().any(|other| other == id));
                }
            }
            for node in set.locate_iter("a").map(|id| set.node(id).unwrap()) {
                assert_eq!(node.prefix().len(), node.depth());
            }
        });
    }
}

#[test]
fn a_lazily_opened_set_answers_rightly_or_names_the_damage() {
    let keys = paths(6000).0;
    let search = |pattern: &'static str, route| {
        move |set: &KeySet| {
            set.search_by(&Query::contains(pattern), usize::MAX, route).keys().collect()
        }
    };
    let number = |number: usize| vec![number.to_le_bytes().to_vec()];
    for kind in [Kind::Compact, Kind::Intervals, Kind::Grams] {
        check_lazy_damage::<KeySet, Vec<Vec<u8>>>(
            &BuildOptions::new().kind(kind).build(&keys).unwrap(),
            300,
            &[
                &search("/77/", Some(ROUTES[0])),
                &search("abc", Some(ROUTES[1])),
                &search("f.py", Some(ROUTES[2])),
                &|set| set.get(4321).into_iter().collect(),
                &|set| number(set.id(&keys[1234]).unwrap()),
                &|set| number(set.locate("12/").iter().sum()),
            ],
        );
    }
}

#[test]
fn another_structure_is_named_in_the_error() {
    let error = KeySet::from_bytes(&locatrie_bits::BitVector::default().to_bytes()).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::WrongKind { found, .. } if found == "bitvector"));
}

#[test]
#[cfg(feature = "rayon")]
fn a_large_build_has_the_same_bytes_on_any_threads_and_cpu_path() {
    let keys = Vec::from_iter(
        (0..25_000u64).map(|i| format!("{:x}", i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 30)),
    );
    for &kind in Kind::ALL {
        let build = || BuildOptions::new().kind(kind).build(&keys).unwrap().to_bytes();
        let (expected, mut threads) = (build(), 0);
        on_every_cpu(|| {
            threads += 1;
            let pool =
                rayon::ThreadPoolBuilder::new().num_threads(2 * threads - 1).build().unwrap();
            assert!(pool.install(build) == expected, "{kind} on {} threads", 2 * threads - 1);
        });
    }
}
