//! The sieve against its definition, with settings that no build chooses today.

use std::collections::BTreeSet;

use locatrie_dict::{DictionaryBuilder, Stream};
use locatrie_testkit::check;
use locatrie_testkit::files::reopened;
use locatrie_testkit::tries::{Keys, NaiveTrie, paths};

use super::*;
use crate::grams::Grams;
use crate::{BuildError, BuildOptions, KeySet, Kind, Persist, Query, Step};

fn set_with(keys: &[Vec<u8>], settings: Settings) -> (Sieve, KeySet) {
    let mut stream = Stream::default();
    keys.iter().for_each(|key| _ = stream.push(key));
    let dictionary = DictionaryBuilder::new().block_len(settings.block_len);
    let dictionary = dictionary.code(&stream, usize::MAX).unwrap();
    let Ok(Sifted::Whole(sieve)) = settings.sift(&stream, usize::MAX) else { panic!() };
    (sieve.clone(), KeySet::of_grams(Grams::new(sieve, dictionary)))
}

#[test]
fn a_sieve_of_any_settings_has_just_its_grams_and_verifies_and_answers() {
    fn property(Keys(keys): Keys, row_bits: usize, reach: usize) {
        let (row_bits, reach) = (1 + row_bits % 7, GRAM_LEN + reach % 6);
        let (sieve, set) = set_with(&keys, Settings { row_bits, reach, ..Settings::new(2) });
        let naive = NaiveTrie::new(&keys);
        for group in 0..sieve.group_count() {
            let [start, end] = [group, group + 1].map(|it| 2 * sieve.starts.at(it, 0));
            let prefixes = naive.prefixes.iter().take(end).skip(start);
            let grams =
                prefixes.flat_map(|it| it[it.len().saturating_sub(reach)..].array_windows());
            let rows =
                BTreeSet::from_iter(grams.map(|&it| row_of(u32::from_le_bytes(it), row_bits)));
            let byte = |row| sieve.rows.view::<u8>().at(row * sieve.row_len() + group / 8);
            assert!((0..1 << row_bits).filter(|&row| byte(row) >> (group % 8) & 1 == 1).eq(rows));
        }
        let set = reopened(&set);
        set.verify().unwrap();
        for pattern in naive.patterns().iter().chain(&keys) {
            assert_eq!(set.locate(pattern), naive.locate(pattern));
        }
    }
    check(100, 30, property as fn(_, _, _));
}

#[test]
fn a_rare_string_leaves_few_blocks_in_any_case() {
    let keys = paths(30_000).0;
    let (sieve, set) = set_with(&keys, Settings::new(64));
    assert!(sieve.group_count() > 64, "the groups should fill more than one tile");
    for key in keys.iter().step_by(3000) {
        for ignores_case in [false, true] {
            let query = Query::contains(&key[1..]).ignore_case(ignores_case);
            let (matches, plan) = set.search_with_plan(&query, None);
            assert!(matches.keys().eq(keys.iter().filter(|key| query.is_match(key)).cloned()));
            let [Step::Sift { blocks, all_blocks, .. }] = plan.steps() else { panic!("{plan:?}") };
            assert!(10 * blocks < *all_blocks, "{plan:?}");
        }
    }
}

#[test]
fn a_refused_build_or_check_names_a_limit_that_gives_the_same_bytes() {
    fn within<T>(work: impl Fn(&BuildOptions) -> Result<T, BuildError>) -> T {
        let limited = |limit| work(&BuildOptions::new().kind(Kind::Grams).memory_limit(limit));
        let Err(BuildError::MemoryLimit { needed, .. }) = limited(1 << 20) else { panic!() };
        limited(needed).unwrap()
    }
    let keys = paths(30_000).0;
    let set = BuildOptions::new().kind(Kind::Grams).build(&keys).unwrap();
    assert!(within(|options| options.build(&keys)).to_bytes() == set.to_bytes());
    within(|options| set.verify_with(options)).unwrap();
}

#[test]
fn rows_that_repeat_have_smaller_groups_and_verify() {
    let keys = paths(5_000).0;
    let groups = |copies: usize| {
        let rows = crate::Rows::from_iter(keys.iter().cycle().take(copies * keys.len()));
        crate::Persist::verify(&rows).unwrap();
        let crate::set::Narrower::Grams(grams) = &rows.keys().narrower else { panic!() };
        grams.sieve.group_count()
    };
    assert!(groups(2) > groups(1));
}
