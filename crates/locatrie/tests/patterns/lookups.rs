//! Lookups against plain loops over a `BTreeSet`.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use locatrie::{Answer, KeySet, LookupOptions, Relation};
use locatrie_testkit::rand::seq::IndexedRandom;
use locatrie_testkit::rand::{Rng, RngExt};
use locatrie_testkit::tries::Keys;
use locatrie_testkit::{check, on_every_cpu, seeded};

use crate::common::every_layout;

/// Each row folds to one character, and some spellings in a row differ in length.
const CASES: [&str; 5] = ["aA", "bB", "kK\u{212a}", "σΣς", "ßẞ"];
const PLACED: [Relation; 4] =
    [Relation::Exact, Relation::PrefixesOf, Relation::SuffixesOf, Relation::Inside];

/// A key, its span and its distance.
type Found = (Vec<u8>, Range<usize>, usize);

#[derive(Clone, Copy, Debug, Default)]
struct Asked {
    relation: Relation,
    at: Option<&'static str>,
    words: bool,
    ignore_case: bool,
    swaps: bool,
    best: bool,
    every_occurrence: bool,
}

/// The characters of `bytes`, and each stray byte by itself.
fn letters(bytes: &[u8]) -> Vec<&[u8]> {
    let each = bytes.utf8_chunks().flat_map(|chunk| {
        chunk.valid().split_inclusive(|_| true).map(str::as_bytes).chain(chunk.invalid().chunks(1))
    });
    each.collect()
}

impl Asked {
    fn random(rng: &mut impl Rng, relation: Relation, ignore_case: bool) -> Self {
        let has_borders = PLACED.contains(&relation);
        Self {
            relation,
            at: [".", "a€", ""]
                .choose(rng)
                .copied()
                .filter(|_| has_borders && rng.random_bool(0.3)),
            words: has_borders && rng.random_bool(0.2),
            ignore_case,
            swaps: rng.random(),
            best: rng.random_bool(0.25),
            every_occurrence: rng.random(),
        }
    }

    fn options(self) -> LookupOptions {
        let options = LookupOptions::new().relation(self.relation).words(self.words);
        let options = options.ignore_case(self.ignore_case).swaps(self.swaps).best(self.best);
        self.at.iter().fold(options.every_occurrence(self.every_occurrence), LookupOptions::at)
    }

    fn folded(self, bytes: &[u8]) -> Vec<Vec<u8>> {
        let row = |letter| CASES.iter().find(|row| letters(row.as_bytes()).contains(&letter));
        let fold =
            |letter| row(letter).filter(|_| self.ignore_case).map_or(letter, |it| it.as_bytes());
        letters(bytes).into_iter().map(|letter| fold(letter).to_vec()).collect()
    }

    fn is_border(self, outside: Option<&&[u8]>) -> bool {
        let Some(letter) = outside.filter(|_| self.words || self.at.is_some()) else { return true };
        let is_in_word = str::from_utf8(letter)
            .is_ok_and(|it| it == "_" || it.chars().all(char::is_alphanumeric));
        self.words && !is_in_word || letters(self.at.unwrap_or("").as_bytes()).contains(letter)
    }

    fn distance(self, key: &[u8], text: &[u8]) -> usize {
        let (a, b) = (self.folded(key), self.folded(text));
        let mut table = vec![vec![0; b.len() + 1]; a.len() + 1];
        for (i, j) in (0..=a.len()).flat_map(|i| (0..=b.len()).map(move |j| (i, j))) {
            table[i][j] = i.max(j);
            if i > 0 && j > 0 {
                let replaced = table[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
                table[i][j] = replaced.min(table[i - 1][j] + 1).min(table[i][j - 1] + 1);
            }
            if self.swaps && i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                table[i][j] = table[i][j].min(table[i - 2][j - 2] + 1);
            }
        }
        table[a.len()][b.len()]
    }

    /// The spans that a key may stand for, by their start and then longest first.
    fn spans(self, text: &[u8]) -> Vec<Range<usize>> {
        let is_whole =
            |at| letters(text).len() == letters(&text[..at]).len() + letters(&text[at..]).len();
        let cuts = Vec::from_iter((0..=text.len()).filter(|&at| !self.ignore_case || is_whole(at)));
        let starts = cuts.iter().filter(|&&at| self.is_border(letters(&text[..at]).last()));
        let ends =
            Vec::from_iter(cuts.iter().filter(|&&at| self.is_border(letters(&text[at..]).first())));
        let spans = starts.flat_map(|&start| ends.iter().rev().map(move |&&end| start..end));
        let fits = |span: &Range<usize>| match self.relation {
            Relation::Exact => span.len() == text.len(),
            Relation::PrefixesOf => span.start == 0,
            Relation::SuffixesOf => span.end == text.len(),
            _ => true,
        };
        spans.filter(|span| span.start <= span.end && fits(span)).collect()
    }

    fn answers(self, keys: &BTreeSet<Vec<u8>>, text: &[u8]) -> Vec<Found> {
        let mut found = Vec::<Found>::new();
        if let Relation::Fuzzy(edits) = self.relation {
            found.extend(
                keys.iter().map(|key| (key.clone(), 0..text.len(), self.distance(key, text))),
            );
            found.retain(|it| it.2 <= edits);
            found.sort_by_key(|it| it.2);
        } else {
            let folded = Vec::from_iter(keys.iter().map(|key| (key, self.folded(key))));
            for span in self.spans(text) {
                let part = self.folded(&text[span.clone()]);
                for (key, _) in folded.iter().filter(|it| it.1 == part) {
                    if self.every_occurrence || found.iter().all(|it| it.0 != **key) {
                        found.push((key.to_vec(), span.clone(), 0));
                    }
                }
            }
        }
        found
    }

    /// Checks every call on `texts`, in each union of sets that has the `keys`.
    fn check(self, unions: &[Vec<KeySet>], keys: &BTreeSet<Vec<u8>>, texts: &[Vec<u8>]) {
        let wanted = Vec::from_iter(texts.iter().map(|text| {
            let all = Self { every_occurrence: self.every_occurrence || self.best, ..self }
                .answers(keys, text);
            let best = all.iter().min_by_key(|it| Reverse(it.1.len())).cloned();
            if self.best { Vec::from_iter(best) } else { all }
        }));
        for sets in unions {
            let plain = |answer: &Answer| {
                let holder =
                    sets.iter().enumerate().find_map(|(at, set)| Some((at, set.id(answer.key())?)));
                assert_eq!(holder, Some((answer.set(), answer.id())));
                (answer.key().to_vec(), answer.span(), answer.distance())
            };
            let mut lookup = self.options().build_all(sets).unwrap();
            // The later rounds have the cache, and then the gate.
            for (text, wanted) in texts.iter().zip(&wanted).cycle().take(3 * texts.len()) {
                let found = Vec::from_iter(lookup.answers(text).iter().map(plain));
                assert_eq!(found, *wanted, "{self:?} of {text:?} in {sets:?}: {keys:?}");
                assert_eq!(lookup.has_answer(text), !wanted.is_empty());
            }
            let batch = lookup.answers_batch(texts);
            assert!(
                batch.iter().zip(&wanted).all(|(it, all)| it.iter().map(plain).eq(all.clone()))
            );
            assert!(
                lookup
                    .has_answer_batch(texts)
                    .into_iter()
                    .eq(wanted.iter().map(|it| !it.is_empty()))
            );
        }
    }
}

/// The keys as one set in every layout, and as three that overlap.
fn unions_of(keys: &BTreeSet<Vec<u8>>) -> Vec<Vec<KeySet>> {
    let layouts = every_layout(2 << (keys.len() % 5));
    let part = |at: usize| {
        let keys = keys.iter().enumerate().filter(|(id, _)| id % 3 == at || id % 4 == at);
        layouts[(3 * at + 1) % layouts.len()].build(keys.map(|it| it.1)).unwrap()
    };
    let whole = layouts.iter().map(|options| vec![options.build(keys).unwrap()]);
    whole.chain([(0..3).map(part).collect()]).collect()
}

/// Keys, alone or joined, with up to two edits.
fn texts_near(rng: &mut impl Rng, keys: &BTreeSet<Vec<u8>>, pieces: &[&[u8]]) -> Vec<Vec<u8>> {
    let keys = Vec::from_iter(keys);
    let text = |number: usize| {
        let mut parts = Vec::new();
        for _ in 0..=number % 2 {
            parts.extend(keys.choose(rng).into_iter().flat_map(|key| letters(key)));
        }
        for _ in 0..number % 3 {
            let (at, piece) = (rng.random_range(0..=parts.len()), *pieces.choose(rng).unwrap());
            match rng.random_range(0..4) {
                0 if at + 1 < parts.len() => parts.swap(at, at + 1),
                1 if at < parts.len() => parts[at] = piece,
                2 if at < parts.len() => drop(parts.remove(at)),
                _ => parts.insert(at, piece),
            }
        }
        parts.concat()
    };
    (0..12).map(text).chain([Vec::new()]).collect()
}

#[test]
fn keys_of_every_shape_are_found_where_a_loop_finds_them() {
    fn property(Keys(keys): Keys, seed: u64) {
        let (keys, rng) = (BTreeSet::from_iter(keys), &mut seeded(seed));
        let (unions, texts) = (unions_of(&keys), texts_near(rng, &keys, &[b"a", b".", b"\xff"]));
        for relation in PLACED.into_iter().chain([Relation::Fuzzy(rng.random_range(0..4))]) {
            Asked { words: false, ..Asked::random(rng, relation, false) }
                .check(&unions, &keys, &texts);
        }
    }
    check(40, 14, property as fn(Keys, u64));
}

#[test]
fn case_borders_and_edits_go_by_characters_and_stray_bytes() {
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let all = CASES.concat() + "._€";
        let all = [letters(all.as_bytes()), vec![b"\xe2", b"\x82", b"\xe2\x82", b"\xff"]].concat();
        // Few kinds of letter make many matches. Long keys of ASCII are those that the gate tests.
        let (first, shortest) =
            *[(0, 0), (0, 1), (4, 1), (all.len() - 7, 1), (0, 7)].choose(rng).unwrap();
        let pieces = if rng.random() { &all[first..first + 7] } else { &all[..] };
        let key = |_| {
            let len = shortest + rng.random_range(0..4);
            (0..len).flat_map(|_| *pieces.choose(rng).unwrap()).copied().collect()
        };
        let keys = BTreeSet::from_iter((0..seed % 30).map(key));
        let (unions, mut texts) = (unions_of(&keys), texts_near(rng, &keys, &all));
        texts.extend(texts.clone().iter().step_by(2).map(|text| text.to_ascii_uppercase()));
        for relation in PLACED.into_iter().chain([0, 1, 2, 15].map(Relation::Fuzzy)) {
            let ignore_case = rng.random_bool(0.6);
            Asked::random(rng, relation, ignore_case).check(&unions, &keys, &texts);
        }
    }
    check(40, 1000, property as fn(u64));
}

#[test]
fn a_large_batch_finds_every_occurrence_on_every_cpu() {
    let keys = BTreeSet::from_iter((0..4000_u64).map(|it| (it * it * 7919 % 100_003).to_string()));
    let texts = Vec::from_iter((0..4000_u64).map(|it| format!("{} {}", it.pow(4), it * 31)));
    let spans_in = |text: &String| {
        let spans =
            (0..text.len()).flat_map(|start| (start..=text.len()).rev().map(move |end| start..end));
        Vec::from_iter(spans.filter(|span| keys.contains(&text[span.clone()])))
    };
    let (wanted, set) = (Vec::from_iter(texts.iter().map(spans_in)), KeySet::from_iter(&keys));
    on_every_cpu(|| {
        let options = LookupOptions::new().relation(Relation::Inside).every_occurrence(true);
        let found = options.build(&set).unwrap().answers_batch(&texts);
        let spans = found.iter().map(|it| Vec::from_iter(it.iter().map(Answer::span)));
        assert!(spans.eq(wanted.iter().cloned()));
    });
}

#[test]
fn the_filter_of_starts_hides_no_key_of_any_length_or_case() {
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let pieces = letters("aaaabbbbkAK\u{212a}ßẞ.".as_bytes());
        let shortest = rng.random_range(1..10);
        let key = |number| {
            (0..shortest + number % 5).flat_map(|_| *pieces.choose(rng).unwrap()).copied().collect()
        };
        let keys = BTreeSet::<Vec<u8>>::from_iter((0..12).map(key));
        let mut texts = texts_near(rng, &keys, &pieces);
        let lowered = |text: &Vec<u8>| String::from_utf8_lossy(text).to_lowercase().into_bytes();
        texts.extend(keys.iter().map(lowered));
        let asked =
            Asked { relation: Relation::Inside, ignore_case: rng.random(), ..Asked::default() };
        let mut lookup = asked.options().build(&KeySet::from_iter(&keys)).unwrap();
        let before = lookup.clone().memory_usage();
        lookup.has_answer([b' '; 1000]);
        assert!(lookup.clone().memory_usage() > before, "the filter is made, and clones share it");
        for text in &texts {
            let found =
                lookup.answers(text).into_iter().map(|it| (it.key().to_vec(), it.span(), 0));
            assert_eq!(Vec::from_iter(found), asked.answers(&keys, text));
        }
    }
    check(40, 1000, property as fn(u64));
}

#[test]
fn keys_far_longer_than_a_block_are_found_and_passed() {
    let keys = ["a".repeat(3000), "a".repeat(9000), "a".repeat(5000) + "b", "ab".into()];
    let text = "a".repeat(5000) + "b";
    for options in every_layout(16) {
        let set = options.build(&keys).unwrap();
        let ids = |options: LookupOptions| {
            Vec::from_iter(options.build(&set).unwrap().answers(&text).iter().map(Answer::id))
        };
        for options in [false, true].map(|it| LookupOptions::new().ignore_case(it)) {
            assert_eq!(ids(options.clone().relation(Relation::PrefixesOf)), [2, 0]);
            assert_eq!(ids(options.relation(Relation::Fuzzy(2))), [2]);
        }
    }
}

#[test]
fn a_visit_that_breaks_ends_the_text_and_leaves_the_next_whole() {
    let options = LookupOptions::new().relation(Relation::Inside);
    let mut lookup = options.build(&KeySet::from_iter(["a", "b"])).unwrap();
    assert_eq!(
        lookup.try_for_each("xab", |it| ControlFlow::Break(it.span())),
        ControlFlow::Break(1..2)
    );
    assert_eq!(lookup.answers("ab").len(), 2);
}

#[test]
fn a_fuzzy_lookup_refuses_borders_and_too_many_edits() {
    let fuzzy = |edits| LookupOptions::new().relation(Relation::Fuzzy(edits));
    let error = |options: LookupOptions| options.build_all([]).unwrap_err().to_string();
    assert!(error(fuzzy(16)).contains("at most 15 edits"));
    assert!(
        error(fuzzy(1).at(".")).contains("no borders")
            && error(fuzzy(1).words(true)).contains("no borders")
    );
}
