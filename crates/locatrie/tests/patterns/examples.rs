//! Single patterns at the edges: malformed, huge, and explained.

use std::panic::{RefUnwindSafe, UnwindSafe};

use locatrie::{
    BuildOptions, Case, KeySet, Kind, Place, Query, QueryOptions, Reason, Route, Step, Syntax,
};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::seeded;
use locatrie_testkit::tries::paths;

use crate::Sets;

#[test]
fn a_query_keeps_its_traits_and_can_change_its_case_later() {
    fn has_traits(
        _: &(impl Clone + Eq + std::hash::Hash + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe),
    ) {
    }
    let parts =
        [Query::regex("a+b"), Query::glob("*c*"), Query::fuzzy("defg", 1)].map(Result::unwrap);
    let query = Query::all(parts.into_iter().chain([!Query::any(["x", "y"].map(Query::contains))]));
    has_traits(&query);
    let folded = query.clone().ignore_case(true);
    assert_eq!(
        ["ABCDEF", "abcdefX"].map(|key| [query.is_match(key), folded.is_match(key)]),
        [[false, true], [true, false]]
    );
    assert!(folded != query && folded.clone().ignore_case(false).is_match("abcdefX"));
}

#[test]
fn a_malformed_pattern_is_pointed_at() {
    let cases: [(Syntax, &[u8], usize, &str); 7] = [
        (Syntax::Regex, "żż[a".as_bytes(), 4, "unclosed character class at character 3"),
        (Syntax::Regex, br"a\p{Klingon}", 1, "not found"),
        (Syntax::Regex, b"ab\xff", 2, r"(?-u:\xFF)"),
        (Syntax::Glob, b"a[[.bc.]]", 2, "one character"),
        (Syntax::Glob, b"[az-b]", 2, "backwards"),
        (Syntax::Glob, b"[[:vowel:]]", 1, "unknown name"),
        (Syntax::Glob, br"ab\", 2, "backslash"),
    ];
    for (syntax, pattern, offset, phrase) in cases {
        let error =
            QueryOptions::new().syntax(syntax).build_any([&b"good"[..], pattern]).unwrap_err();
        assert_eq!((error.index(), error.offset()), (Some(1), Some(offset)), "{error}");
        assert!(error.to_string().contains(phrase), "{error}");
    }
}

#[test]
fn a_pattern_past_its_limits_is_refused() {
    let refused = [
        (Query::regex(r"(\w{900}){900}"), "too large"),
        (Query::regex("(".repeat(100_000)), "group"),
        (Query::fuzzy("a", 4), "at most 3 edits"),
        (Query::fuzzy("a".repeat(4097), 1), "4096 characters"),
    ];
    for (outcome, phrase) in refused {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(phrase) && message.len() < 300, "{message}");
    }
}

#[test]
fn patterns_that_explode_a_dfa_or_a_backtracker_are_answered() {
    let rng = &mut seeded(1);
    let keys = (0..40)
        .map(|_| (0..rng.random_range(20..90)).map(|_| b"ab"[rng.random_range(0..2)]).collect());
    let sets = Sets::new(keys.chain([vec![b'a'; 3000]]).collect());
    let marked = Query::regex("a[ab]{40}$").unwrap();
    sets.assert_finds(&marked, |key| key.len() > 40 && key[key.len() - 41] == b'a');
    sets.assert_finds(&Query::regex("^(a*)*(a|aa)+c").unwrap(), |_| false);
    sets.assert_finds(&Query::glob("*a".repeat(100)).unwrap(), |key| key.len() == 3000);
    sets.assert_finds(&Query::fuzzy("a".repeat(200) + "bb", 2).unwrap(), |key| key.len() == 3000);
}

#[test]
fn glob_sets_follow_fnmatch() {
    let cases = [
        ("[]a]", "]"),
        ("[a-]", "-"),
        ("[^]]", "x"),
        (r"[\]]", "]"),
        ("[[:upper:][:digit:]]", "Ż"),
        ("{a,b}", "{a,b}"),
    ];
    for (glob, key) in cases {
        let query = Query::glob(glob).unwrap();
        assert!(query.is_match(key) && !query.is_match(key.repeat(2)), "{glob}");
    }
}

#[test]
fn a_span_takes_in_the_accents_of_its_letters() {
    let query = QueryOptions::new().ignore_accents(true).case(Case::Smart).build("e").unwrap();
    assert_eq!(query.spans("É-e\u{301}\u{323}x"), [0..2, 3..8]);
    assert_eq!(Query::fuzzy("linalg", 1).unwrap().spans("/linalg/linlg"), [1..7, 8..13]);
}

#[test]
fn the_rarest_string_goes_to_the_index_and_threads_share_a_scan() {
    let keys = paths(40_000).0;
    let set = BuildOptions::new().kind(Kind::Compact).build(&keys).unwrap();
    let rare = str::from_utf8(&keys[20_000]).unwrap();
    let query = Query::regex(format!("/.*{}", regex::escape(&rare[rare.len() - 12..]))).unwrap();
    let first_step = |query| set.search_with_plan(query, None).1.steps()[0].clone();
    let Step::Locate { subject, route: Route::Nodes, .. } = first_step(&query) else { panic!() };
    assert_eq!(subject.pattern(), Some(&rare.as_bytes()[rare.len() - 12..]));

    let without_string = Query::regex("[0-9]{3}[^0-9][a-z]").unwrap();
    assert!(matches!(first_step(&without_string), Step::Test { reason: Reason::NoString, .. }));
    let many =
        Query::any(keys.iter().step_by(20).map(|key| Query::contains(&key[key.len() / 2..])));
    assert!(matches!(
        first_step(&many),
        Step::Batch { .. } | Step::Test { reason: Reason::Cheaper, .. }
    ));
    for query in [query, without_string, many] {
        let expected = Vec::from_iter((0..keys.len()).filter(|&id| query.is_match(&keys[id])));
        assert!(!expected.is_empty() && set.search(&query).ids().eq(expected));
    }
}

#[test]
fn a_plan_has_the_steps_of_its_search() {
    let keys = paths(5000).0;
    let set = BuildOptions::new().kind(Kind::Compact).build(&keys).unwrap();
    let plan = |query: Query, limit| {
        let (matches, plan) = set.search_with_plan(&query, limit);
        assert!(matches.ids().eq(set.search(&query).ids().take(limit.unwrap_or(keys.len()))));
        plan
    };
    let rare = &keys[2500][keys[2500].len() - 12..];
    assert!(matches!(plan(Query::prefix("/"), None).steps(), [Step::Walk { .. }]));
    let common = plan(Query::contains("1"), Some(2));
    assert!(matches!(common.steps(), [Step::Locate { route: Route::Scan, .. }]));
    assert!(
        common.has_reached_limit() && !plan(Query::contains(rare), Some(9)).has_reached_limit()
    );
    // The rare string goes first although it is given last, and its few keys are then tested.
    assert!(matches!(
        plan(Query::all([!Query::contains("1"), Query::contains(rare)]), None).steps(),
        [
            Step::Locate { route: Route::Nodes, .. },
            Step::Test { keys: 1..9, reason: Reason::Cheaper, .. },
            Step::Invert { keys: 1..9, .. }
        ]
    ));
    let near = QueryOptions::new().syntax(Syntax::Fuzzy(1)).place(Place::Exact);
    let near = plan(near.build(&keys[7]).unwrap(), None);
    assert!(matches!(near.steps(), [Step::Test { reason: Reason::Prunes, .. }]));
}

#[test]
fn an_explanation_stays_short() {
    let (set, words) = (KeySet::from_iter(["a", "b"]), (0..100).map(|it| format!("word{it}")));
    let query = QueryOptions::new().syntax(Syntax::Fuzzy(1)).build_any(words).unwrap();
    let steps = set.explain(&query, usize::MAX);
    assert_eq!((steps.len(), steps.last().unwrap().as_str()), (12, "0 of 2 keys match"));
}

#[test]
fn a_stray_byte_ends_a_word_in_every_syntax() {
    let keys: [&[u8]; 5] =
        [b"\xabfoo\xbb", b"foo\xa0bar", b"x\xa0foo", "éfoo".as_bytes(), b"foox\xff"];
    let (sets, words) =
        (Sets::new(keys.map(Vec::from).into()), QueryOptions::new().place(Place::Word));
    for syntax in [Syntax::Plain, Syntax::Regex, Syntax::Glob, Syntax::PathGlob, Syntax::Fuzzy(0)] {
        let query = words.syntax(syntax).build("foo").unwrap();
        sets.assert_finds(&query, |key| keys[..3].contains(&key));
        assert!(query.occurrences(keys[2]).into_iter().eq(Some(2..5)));
    }
    sets.assert_finds(&Query::regex(r"\bfoo\b").unwrap(), |key| keys[..3].contains(&key));
}

#[test]
fn a_base_name_is_what_precedes_the_last_separators() {
    let keys = ["/", "app/cache/", "app/cache//", "cache/x", "lib/cache", r"C:\docs\cache"];
    let sets = Sets::new(keys.map(Vec::from).into());
    let exact = QueryOptions::new().basename(true).place(Place::Exact);
    let is_one_of =
        |ids: &'static [usize]| move |key: &[u8]| ids.iter().any(|&id| keys[id].as_bytes() == key);
    for syntax in [Syntax::Plain, Syntax::Regex, Syntax::Glob, Syntax::PathGlob, Syntax::Fuzzy(1)] {
        let query = exact.syntax(syntax).build("cache").unwrap();
        sets.assert_finds(&query, is_one_of(&[1, 2, 4]));
        assert!(query.spans(keys[2]).into_iter().eq(Some(4..9)));
        let windows = exact.syntax(syntax).separator(b'\\').build("cache").unwrap();
        sets.assert_finds(&windows, is_one_of(&[5]));
    }
}

#[test]
fn every_start_of_a_very_long_match_is_found() {
    // One search from each start would read 10¹¹ bytes.
    let key = "a".repeat(500_000);
    let found = Query::regex("a+").unwrap().occurrences(&key);
    assert!(found.into_iter().eq((0..key.len()).map(|start| start..key.len())));
}

#[test]
fn a_set_that_names_a_case_keeps_case() {
    let sets = Sets::new(["Readme", "main"].map(Vec::from).into());
    let cases = [
        (Case::Smart, Syntax::Glob, "[[:upper:]]*", "Readme"),
        (Case::Smart, Syntax::Glob, "[[:lower:]]*", "main"),
        (Case::Ignore, Syntax::Glob, "[[:upper:]]*[EN]", "Readme"),
        (Case::Smart, Syntax::Regex, "^[[:upper:]].*m|^[[:upper:]]a", "Readme"),
        (Case::Smart, Syntax::Regex, r"^\p{Lu}[ae]", "Readme"),
    ];
    for (case, syntax, pattern, wanted) in cases {
        let query = QueryOptions::new().case(case).syntax(syntax).build(pattern).unwrap();
        sets.assert_finds(&query, |key| key == wanted.as_bytes());
    }
}
