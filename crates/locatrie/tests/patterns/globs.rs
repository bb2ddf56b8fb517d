//! Globs against those that they follow: glibc's `fnmatch`, and the `globset` crate.

use std::ops::Range;

use locatrie::{Case, QueryOptions, Syntax};
use locatrie_testkit::rand::seq::IndexedRandom;
use locatrie_testkit::rand::{Rng, RngExt};
use locatrie_testkit::{check, seeded};

use crate::Sets;

const LETTERS: [&str; 15] =
    ["a", "a", "b", "A", "/", "/", "é", "ÿ", "ż", "٣", "\u{a0}", "[", "]", "-", "\n"];
const STRAYS: [&[u8]; 3] = [b"\xe9", b"\xc3", b"\xff"];

/// Some of `parts`, and now and then a stray byte if it may have `strays`.
fn joined(rng: &mut impl Rng, parts: &[&str], len: Range<usize>, strays: bool) -> Vec<u8> {
    let parts = (0..rng.random_range(len)).map(|_| match strays && rng.random_ratio(1, 8) {
        true => *STRAYS.choose(rng).unwrap(),
        false => parts.choose(rng).unwrap().as_bytes(),
    });
    parts.flatten().copied().collect()
}

fn keys(rng: &mut impl Rng, longest: usize) -> Vec<Vec<u8>> {
    (0..120).map(|_| joined(rng, &LETTERS, 0..longest + 1, true)).collect()
}

#[cfg(unix)]
#[test]
fn path_globs_agree_with_globset() {
    use std::os::unix::ffi::OsStrExt;

    const PARTS: [&str; 18] = [
        "*", "*", "*", "**", "**/", "/**", "/", "?", "a", "b", "é", "{a,b}", "{é,*/}", "{a,}",
        "[!a]", "[a-bé]", r"\[", "[",
    ];
    fn property(seed: u64) {
        let rng = &mut seeded(seed);
        let sets = Sets::new(keys(rng, 5));
        for _ in 0..12 {
            let glob = String::from_utf8(joined(rng, &PARTS, 1..5, false)).unwrap();
            let ignores_case = rng.random_ratio(1, 4);
            let mut builder = globset::GlobBuilder::new(&glob);
            let oracle = builder.literal_separator(true).case_insensitive(ignores_case).build();
            let case = if ignores_case { Case::Ignore } else { Case::Sensitive };
            let options = QueryOptions::new().syntax(Syntax::PathGlob).case(case);
            assert_eq!(options.build(&glob).is_ok(), oracle.is_ok(), "{glob}");
            let (Ok(query), Ok(oracle)) = (options.build(&glob), oracle) else { continue };
            let oracle = oracle.compile_matcher();
            let is_wanted = |key: &[u8]| {
                let name = key.split(|&byte| byte == b'/').rfind(|name| !name.is_empty());
                let part = if glob.contains('/') { key } else { name.unwrap_or_default() };
                oracle.is_match(std::ffi::OsStr::from_bytes(part))
            };
            sets.assert_finds(&query, is_wanted);

            // Another separator changes nothing else, and can be written either way.
            let colons = |text: &[u8]| {
                Vec::from_iter(text.iter().map(|&it| if it == b'/' { b':' } else { it }))
            };
            for glob in [colons(glob.as_bytes()), glob.clone().into_bytes()] {
                let query = options.separator(b':').build(glob).unwrap();
                assert!(sets.keys.iter().all(|key| query.is_match(colons(key)) == is_wanted(key)));
            }
        }
    }
    check(15, 100, property as fn(u64));
}

#[test]
fn a_bad_path_glob_is_named_among_several() {
    let error =
        QueryOptions::new().syntax(Syntax::PathGlob).build_any(["a/b", "c", "{d"]).unwrap_err();
    assert!(error.index() == Some(2) && error.to_string().contains("'{d': unclosed"), "{error}");
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
mod glibc {
    use std::ffi::CString;

    use locatrie::Query;

    use super::*;

    /// What glibc says in a UTF-8 locale.
    fn fnmatch(glob: &[u8], key: &[u8]) -> bool {
        // glibc also tries the bytes of a text that is UTF-8. This start matches only as characters.
        let is_text = str::from_utf8(glob).is_ok() && str::from_utf8(key).is_ok();
        let starts = if is_text { ["[é]x", "éx"] } else { [""; 2] };
        let [glob, key] = [(starts[0], glob), (starts[1], key)]
            .map(|(start, text)| CString::new([start.as_bytes(), text].concat()).unwrap());
        thread_local! {
            // SAFETY: the name is a C string, and the locale is this thread's own and is never freed.
            static IS_UTF8: bool = unsafe {
                let locale = libc::newlocale(libc::LC_ALL_MASK, c"C.UTF-8".as_ptr(), std::ptr::null_mut());
                !locale.is_null() && !libc::uselocale(locale).is_null()
            };
        }
        assert!(IS_UTF8.with(|it| *it), "the locale C.UTF-8 is missing");
        // SAFETY: both are C strings that outlive the call.
        unsafe { libc::fnmatch(glob.as_ptr(), key.as_ptr(), 0) == 0 }
    }

    #[test]
    fn globs_agree_with_fnmatch() {
        // In this locale glibc orders no character beyond U+00FF, so no range here ends in one.
        const PARTS: [&str; 24] = [
            "*",
            "*",
            "*",
            "*",
            "?",
            "?",
            "a",
            "é",
            "/",
            "]",
            r"\[",
            "[aé]",
            "[!é]",
            "[^a-b]",
            "[a-é]",
            "[à-ÿ]",
            "[]-]",
            "[[=a=]]",
            "[[.-.]-a]",
            "[[:alnum:]]",
            "[![:space:]]",
            "[[:punct:]é]",
            "[[]",
            "[ż/]",
        ];
        fn property(seed: u64) {
            let rng = &mut seeded(seed);
            let sets = Sets::new(keys(rng, 3));
            for _ in 0..12 {
                let (strays, end) =
                    (rng.random_ratio(1, 4), ["", "", "", "[", "[a", "[!"].choose(rng).unwrap());
                let glob = [&joined(rng, &PARTS, 0..4, strays)[..], end.as_bytes()].concat();
                sets.assert_finds(&Query::glob(&glob).unwrap(), |key| fnmatch(&glob, key));
            }
        }
        check(25, 100, property as fn(u64));
    }

    #[test]
    fn reported_globs_match_as_in_fnmatch() {
        let cases: [(&[u8], &[u8]); 5] = [
            (b"caf?", b"caf\xe9"),
            (b"caf[\xe0-\xef]", b"caf\xe9"),
            (b"*/[", b"/usr/bin/["),
            (b"a[]", b"a[]"),
            (b"[[=a=]]", b"a"),
        ];
        for (glob, key) in cases {
            assert!(fnmatch(glob, key) && Query::glob(glob).unwrap().is_match(key));
        }
    }

    #[test]
    fn named_sets_agree_with_fnmatch_beyond_ascii() {
        // Characters whose properties no recent version of Unicode has changed.
        let ranges = [
            '\u{1}'..='\u{24f}',
            '\u{391}'..='\u{3a1}',
            '\u{660}'..='\u{669}',
            '\u{2000}'..='\u{2064}',
            '\u{3000}'..='\u{3096}',
        ];
        for name in
            "alnum alpha blank cntrl digit graph lower print punct space upper xdigit".split(' ')
        {
            let glob = format!("[[:{name}:]]");
            let query = Query::glob(&glob).unwrap();
            for key in ranges.iter().cloned().flatten().map(String::from) {
                assert_eq!(
                    query.is_match(&key),
                    fnmatch(glob.as_bytes(), key.as_bytes()),
                    "{key:?} in {name}"
                );
            }
        }
    }
}
