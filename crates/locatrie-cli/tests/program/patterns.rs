//! The questions of grep's and locate's users, and the hints when they are asked wrongly.

use crate::support::{Folder, ZONES, lines};

const PATHS: &str =
    "/bin/egrep\n/bin/grep\n/doc/COX1\n/doc/COX16\n/doc/Crémerie.pdf\n/doc/grep/a.pdf\n";

/// Checks which keys of [`PATHS`] each search prints, by their ids.
fn assert_prints(cases: &[(&str, &[usize])]) {
    let (folder, keys) = (Folder::with_index(PATHS), Vec::from_iter(PATHS.lines()));
    folder.write("two.txt", "egrep\r\nCOX\r\n");
    folder.write("none.txt", "");
    folder.run("build keys.txt --kind grams -o grams.ltr").prints("");
    for (words, ids) in cases {
        for source in ["keys.ltr", "keys.txt", "grams.ltr"] {
            let ended = folder.run(&format!("search {source} {words}"));
            ended.exits(i32::from(ids.is_empty()), lines(ids.iter().map(|&id| keys[id])));
        }
    }
}

#[test]
fn patterns_combine_as_in_locate_and_grep() {
    assert_prints(&[
        ("grep doc", &[5]),
        ("-e bin -e pdf", &[0, 1, 4, 5]),
        ("doc -e egrep -e COX --not 16", &[2]),
        ("-v grep", &[2, 3, 4]),
        ("--not doc --not eg", &[1]),
        ("-v doc --not pdf", &[0, 1, 4, 5]),
        ("-f two.txt -e a.pdf", &[0, 2, 3, 5]),
        ("--patterns none.txt", &[]),
        ("-e -x", &[]),
        ("-m 2 -v egrep", &[1, 2]),
    ]);
}

#[test]
fn options_say_how_and_where_a_pattern_matches() {
    assert_prints(&[
        ("--fixed-strings .pdf", &[4, 5]),
        (r"--regex \.pdf$", &[4, 5]),
        ("-Ex /bin/e?grep", &[0, 1]),
        ("--glob *.pdf", &[4, 5]),
        ("--glob /doc/Cr?merie*", &[4]),
        ("--glob --basename [!e]*p", &[1]),
        ("--path-glob *grep", &[0, 1]),
        ("--path-glob /doc/*.pdf", &[4]),
        ("--path-glob -i -e /DOC/**/*.{pdf,txt} -e e* --not CRÉ*", &[0, 5]),
        ("--basename --separator . -x pdf", &[4, 5]),
        ("--fuzzy 1 -x /bin/gerp", &[]),
        ("--fuzzy 1 -x --swaps /bin/gerp", &[1]),
        ("-w COX1", &[2]),
        ("-w grep", &[1, 5]),
        ("--basename grep", &[0, 1]),
        ("--basename --prefix grep", &[1]),
        ("-S cox1", &[2, 3]),
        ("-S Cox1", &[]),
        (r"-SE cox\S$", &[2]),
        ("-S -i Cox1", &[2, 3]),
        ("cremerie -i", &[]),
        ("cremerie -i --ignore-accents", &[4]),
        ("--fuzzy 1 Cramerie", &[4]),
        ("--fuzzy 1 -x /bin/grap", &[1]),
        ("--fuzzy 2 --prefix /bn/gre", &[0, 1]),
        ("--prefixes-of /doc/COX165", &[2, 3]),
        ("--prefixes-of -i /DOC/cox12", &[2]),
    ]);
}

#[test]
fn an_edit_is_a_character_and_not_a_byte() {
    Folder::with_index("كتاب\n").run("search keys.ltr -x --fuzzy 1 كتب").prints("كتاب\n");
}

#[test]
fn matches_are_printed_as_parts_or_as_positions() {
    let folder = Folder::with_index("banana\ncab\nnan\n");
    let cases = [
        ("-o ana", "ana\n"),
        ("-oE n. --ids", "0\tna\n0\tna\n2\tna\n"),
        ("-o -z -e c -e ca", "ca\0"),
        ("--positions ana", "0\t1\t4\n0\t3\t6\n"),
        ("--positions -m 1 -e an -e b", "0\t0\t1\n0\t1\t3\n0\t3\t5\n"),
        ("-q an", ""),
        ("-cv an", "1\n"),
        ("--color c", "cab\n"),
    ];
    for (words, expected) in cases {
        folder.run(&format!("search keys.ltr {words}")).prints(expected);
    }
    folder.run("search keys.ltr -q z").exits(1, "");
}

#[test]
fn explaining_changes_nothing_but_standard_error() {
    let ended = Folder::with_index(ZONES).run("search keys.ltr --explain -E /Lis.*n$");
    assert_eq!((ended.status, &ended.stdout[..]), (Some(0), &b"Europe/Lisbon\n"[..]));
    for phrase in ["\"/Lis\" ends at 1 of", "test 1 key", "1 of 598 keys match"] {
        assert!(ended.stderr.contains(phrase), "{}", ended.stderr);
    }
}

#[test]
fn count_and_locate_ignore_case_in_co_lex_order() {
    // The nodes are "", "A", "AB", "a", "aB", "ab".
    let folder = Folder::with_index("AB\naB\nab\n");
    folder.run("count keys.ltr -i ab").prints("3\n");
    folder.run("locate keys.ltr -i Ab").prints("2\n4\n5\n");
    folder.feed("locate keys.ltr -i --patterns -", "b\nc\na\n").prints("2 4 5\n\n1 3\n");
    folder.feed("count keys.ltr -i --patterns -", "b\n".repeat(300)).prints("3\n".repeat(300));
}

#[test]
fn keys_in_another_normal_form_bring_a_hint() {
    for [composed, decomposed] in
        [["caf\u{e9}", "cafe\u{301}"], ["\u{d55c}", "\u{1112}\u{1161}\u{11ab}"]]
    {
        let folder = Folder::with_index(format!("{composed}-a\n{decomposed}-b\n"));
        for pattern in [composed, decomposed] {
            let ended = folder.query("search keys.ltr -c", pattern);
            ended.says(0, &["hint", "normal form", "--ignore-accents"]);
            assert_eq!(ended.stdout, b"1\n");
            let both = folder.query("search keys.ltr -c --ignore-accents", pattern);
            assert_eq!((&both.stdout[..], &*both.stderr), (&b"2\n"[..], ""));
        }
    }
}

#[test]
fn a_plain_pattern_that_finds_nothing_may_bring_a_hint() {
    let folder = Folder::with_index(PATHS);
    folder.write("other.ltr", folder.read("keys.ltr"));
    folder.write("README", "read me\n");
    let cases = [
        ("keys.ltr", "*.pdf", "--glob"),
        ("keys.ltr", r"\.pdf$", "-E"),
        ("keys.ltr", "grep\nCOX", "line end"),
        ("keys.ltr", "other.ltr", "is an index"),
        ("README", "keys.txt", "comes first"),
        ("keys.ltr --glob", "a.pd?", "whole key"),
    ];
    for (words, pattern, phrase) in cases {
        folder.query(&format!("search {words}"), pattern).says(1, &["hint", phrase]);
    }
    assert_eq!(folder.run("search keys.ltr nowhere").stderr, "");
}

#[test]
fn mistakes_in_patterns_and_flags_are_named() {
    let folder = Folder::with_index(PATHS);
    folder.write("bad.txt", "good\nab(c\n");
    let cases: [(&str, &[&str]); 16] = [
        ("search keys.ltr -E ab(c", &["unclosed group", "character 3", "'(c'"]),
        ("search keys.ltr -E -e x -f bad.txt", &["line 2 of bad.txt", "unclosed group"]),
        ("search keys.ltr --glob a[z-b]", &["backwards", "character 3"]),
        ("search keys.ltr --path-glob {a,b", &["'{a,b'", "unclosed"]),
        ("search keys.ltr --swaps a", &["--swaps", "--fuzzy"]),
        ("search keys.ltr --separator : a", &["--separator", "--basename"]),
        ("search keys.ltr --basename --separator :: a", &["--separator", "one ASCII character"]),
        ("search keys.ltr -E ((a{999}){999}){999}", &["too large", "16 MiB"]),
        ("search keys.ltr --fuzzy 4 a", &["--fuzzy", "0 to 3"]),
        ("search keys.ltr -E --glob a", &["--regex", "--glob"]),
        ("search pdf", &["- stands for standard input", "locatrie search - pdf"]),
        ("search - -f -", &["standard input"]),
        ("search keys.ltr -n a", &["-n is a flag of grep", "--ids"]),
        ("search keys.ltr -ib a", &["-b is a flag of", "--basename"]),
        ("search keys.ltr --context=3 a", &["--context is a flag of grep"]),
        ("count keys.ltr -E a", &["-E is a flag of `locatrie search`"]),
    ];
    for (words, phrases) in cases {
        let message = folder.run(words).fails(phrases);
        assert!(!message.contains("similar") && !message.contains("-- -"), "{message}");
    }
    let endless = folder.shell(r#"yes 2>&- | "$0" search keys.ltr -f - --memory-limit 16M"#);
    endless.fails(&["patterns of standard input", "needs"]);
}

#[test]
fn a_blank_line_or_an_outer_space_in_a_pattern_file_brings_a_hint() {
    let folder = Folder::with_index("apple\nplum\n");
    for command in ["search keys.ltr -f -", "count keys.ltr -f -", "locate keys.ltr -f -"] {
        folder.feed(command, "app\n\n").says(0, &["hint", "blank in line 2"]);
        folder.feed(command, "app\nplum \n").says(0, &["hint", "end of line 2"]);
    }
}

#[test]
fn a_blank_line_brings_no_hint_where_it_matches_only_the_empty_key() {
    let folder = Folder::with_index("apple\nplum\n");
    for flag in ["-x", "-w", "--glob", "--path-glob", "--prefixes-of", "-x --fuzzy 1"] {
        let ended = folder.feed(&format!("search keys.ltr {flag} -f -"), "nope\n\n");
        assert!(ended.status == Some(1) && !ended.stderr.contains("blank"), "{flag}");
    }
    folder.feed("search keys.ltr --prefix -f -", "nope\n\n").says(0, &["blank in line 2"]);
}

#[test]
fn options_that_were_likely_misread_bring_a_hint() {
    let keys =
        "C:\\docs\\plan.txt\na.c\npaypal.com\npaypa1.com\nsrc/a.c\nsrc/b/c.c\nx/doc/a.pdf\ny.pdf\n";
    let folder = Folder::with_index(keys);
    let cases: [(&str, &str, &[&str]); 9] = [
        ("--glob src/**/*.c", "src/b/c.c\n", &["**", "--path-glob"]),
        ("--glob *.{c,h}", "", &["{a,b}", "--path-glob"]),
        ("--path-glob b/*.c", "", &["whole key", "'**/b/*.c'"]),
        ("--basename -x plan.txt", "", &["--separator"]),
        ("--basename -x -e plan.txt -e y.pdf", "y.pdf\n", &["--separator"]),
        ("--path-glob plan.*", "", &["--separator"]),
        ("--glob *.pdf --not /doc/", "x/doc/a.pdf\ny.pdf\n", &["--not too", "no key", "'*/doc/*'"]),
        ("--path-glob *.pdf --not /doc/", "x/doc/a.pdf\ny.pdf\n", &["--not too", "'**/doc/**'"]),
        ("-x --fuzzy 1 paypal.com --not paypal.com", "", &["--not too", "every key", "grep -vxF"]),
    ];
    for (words, printed, phrases) in cases {
        let ended = folder.run(&format!("search keys.ltr {words}"));
        ended.says(i32::from(printed.is_empty()), phrases);
        assert_eq!(ended.stdout, printed.as_bytes(), "{words}");
    }
    let right = [
        ("--path-glob src/**/*.c", "src/a.c\nsrc/b/c.c\n"),
        (r"--basename --separator \ -x plan.txt", "C:\\docs\\plan.txt\n"),
        (r"--path-glob --separator \ C:\**\*.txt", "C:\\docs\\plan.txt\n"),
        ("--glob *.pdf --not */doc/*", "y.pdf\n"),
        ("--path-glob *.pdf --not **/doc/**", "y.pdf\n"),
    ];
    for (words, printed) in right {
        let ended = folder.run(&format!("search keys.ltr {words}"));
        assert_eq!((&ended.stdout[..], &*ended.stderr), (printed.as_bytes(), ""), "{words}");
    }
}

#[test]
fn a_list_that_is_read_once_gives_the_output_and_the_hints_of_its_index() {
    let list = "\u{feff}pear\r\nb\\plan\n\ncafe\u{301}\n\u{feff}apple\npear\nx/doc/a.pdf\nfig"
        .repeat(3000);
    let folder = Folder::with_index(list);
    let cases = [
        "p",
        "-c p",
        "-m 2 p",
        "-v p",
        "-o a",
        "--ids p",
        "--positions a",
        "-q zz",
        "-x apple",
        "-E ^$",
        "café",
        "--basename -x plan",
        "--glob *.pdf --not /doc/",
        "--fuzzy 1 --swaps paer",
        "-i -e FIG -e PEAR",
    ];
    for words in cases {
        let [list, index] =
            ["txt", "ltr"].map(|it| folder.run(&format!("search keys.{it} {words}")));
        assert_eq!((list.status, list.stdout), (index.status, index.stdout), "{words}");
        assert!(list.stderr.contains(&index.stderr), "{words}: {}", list.stderr);
    }
    folder.feed("search - --values b", "ab\t1\nc\tb\nab\t0\n").prints("ab\t0\nab\t1\n");
    folder.feed("search - --values z", "ab\t1\n").exits(1, "");
    folder.feed("search - -0 --suffix a", "ba\0\0a\nb\0a\0").prints("a\0ba\0");
}

#[test]
fn a_kind_without_an_xbwt_has_no_runs_and_counts_alike() {
    let folder = Folder::with_index(ZONES);
    folder.run("build keys.txt --kind grams -o grams.ltr").prints("");
    let stats = folder.run("stats grams.ltr --json").text();
    assert!(stats.contains(r#""runs":null"#) && stats.contains(r#""blocks":null"#), "{stats}");
    for words in
        ["count SOURCE -i port", "locate SOURCE ica/", "locate SOURCE -i sao", "dump SOURCE"]
    {
        let [ours, theirs] =
            ["grams.ltr", "keys.ltr"].map(|it| folder.run(&words.replace("SOURCE", it)));
        ours.prints(theirs.text());
    }
    folder
        .run("build keys.txt --kind grams --sample 4 -o x.ltr")
        .says(0, &["--sample changes nothing"]);
}
