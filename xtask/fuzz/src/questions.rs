//! Patterns and lookups on a set that is built from the input, against a loop over its keys.
//!
//! Three bytes choose the settings. The first line after them is the pattern or the text, and the other
//! lines are the keys.

use std::collections::BTreeSet;

use locatrie::{
    BuildOptions, Case, KeySet, Kind, LookupOptions, Place, QueryOptions, Relation, Route, Syntax,
};

/// Longer inputs only take longer, and a longer regular expression can take seconds to compile.
const MOST_BYTES: usize = 256;
const MOST_PATTERN_BYTES: usize = 24;

pub(crate) fn run(input: &[u8]) {
    let Some((&[kind, syntax, flags], text)) = input.split_first_chunk() else { return };
    let mut lines = text[..text.len().min(MOST_BYTES)].split(|&byte| byte == b'\n');
    let (first, keys) = (lines.next().unwrap_or_default(), BTreeSet::from_iter(lines));
    let set = BuildOptions::new().kind(pick(Kind::ALL, kind)).build(&keys).unwrap();
    search(&set, &first[..first.len().min(MOST_PATTERN_BYTES)], options(syntax, flags));
    look_up(&set, first);
}

fn pick<T: Copy>(choices: &[T], byte: u8) -> T {
    choices[usize::from(byte) % choices.len()]
}

fn options(syntax: u8, flags: u8) -> QueryOptions {
    use {Place::*, Syntax::*};
    let flag = |bit: u8| flags >> bit & 1 == 1;
    QueryOptions::new()
        .syntax(pick(&[Plain, Regex, Glob, PathGlob, PrefixesOf, Fuzzy(1), Fuzzy(2)], syntax))
        .place(pick(&[Anywhere, Prefix, Suffix, Exact, Word], syntax >> 3))
        .case(pick(&[Case::Sensitive, Case::Ignore, Case::Smart], flags >> 3))
        .basename(flag(0))
        .swaps(flag(1))
        .ignore_accents(flag(2))
}

/// However the index narrows the keys down, it finds those that match when each is tested alone.
fn search(set: &KeySet, pattern: &[u8], options: QueryOptions) {
    let Ok(query) = options.build(pattern) else { return };
    let expected = Vec::from_iter(set.iter().filter(|key| query.is_match(key)));
    for route in [None, Some(Route::Nodes), Some(Route::Blocks), Some(Route::Scan)] {
        assert_eq!(Vec::from_iter(set.search_by(&query, usize::MAX, route).keys()), expected);
    }
    assert!(expected.iter().all(|key| query.spans(key).iter().all(|span| span.end <= key.len())));
}

/// Compares the lookups that go by bytes with a loop. Those that ignore case or allow edits must at
/// least find the text itself, and give each key its own id.
pub(crate) fn look_up(set: &KeySet, text: &[u8]) {
    use Relation::*;
    let answers = |relation, key: &[u8]| match relation {
        PrefixesOf => text.starts_with(key),
        SuffixesOf => text.ends_with(key),
        Inside => (0..=text.len()).any(|start| text[start..].starts_with(key)),
        _ => key == text,
    };
    let keys_of = |options: LookupOptions| {
        let found = options.build(set).unwrap().answers(text);
        assert!(found.iter().all(|answer| set.id(answer.key()) == Some(answer.id())));
        BTreeSet::from_iter(found.iter().map(|answer| answer.key().to_vec()))
    };
    let (keys, is_key) = (Vec::from_iter(set.iter()), set.contains(text));
    for relation in [Exact, PrefixesOf, SuffixesOf, Inside, Fuzzy(0)] {
        let found = keys_of(LookupOptions::new().relation(relation));
        assert!(found.iter().eq(keys.iter().filter(|key| answers(relation, key))), "{relation:?}");
    }
    for relation in [Inside, Fuzzy(2)] {
        let loose = LookupOptions::new().relation(relation).ignore_case(true).swaps(true);
        assert!(keys_of(loose).contains(text) == is_key, "{relation:?}");
    }
}
