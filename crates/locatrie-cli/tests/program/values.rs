//! Keys with values.

use std::collections::BTreeSet;

use crate::support::{Folder, gzip, lines, scattered};

const PAIRS: &str = "/bin/sh\tdash\n/bin/ls\tcoreutils\n/bin/sh\tbash\n/etc/x\t\n/bin/sh\tdash\n";
const SORTED: &str = "/bin/ls\tcoreutils\n/bin/sh\tbash\n/bin/sh\tdash\n/etc/x\t\n";

fn with_map(pairs: &str) -> Folder {
    let folder = Folder::new();
    folder.feed("build --values - -o map.ltr", pairs).prints("");
    folder
}

#[test]
fn a_key_is_printed_once_for_each_distinct_value() {
    let folder = with_map(PAIRS);
    folder.run("dump map.ltr").prints(SORTED);
    folder.run("search map.ltr sh").prints("/bin/sh\tbash\n/bin/sh\tdash\n");
    folder.run("search map.ltr sh --ids -0").prints("1\t/bin/sh\tbash\x001\t/bin/sh\tdash\0");
    folder.run("get map.ltr 1 0").prints("/bin/sh\tbash\n/bin/sh\tdash\n/bin/ls\tcoreutils\n");
    folder
        .feed("search - --values --suffix ls", gzip(PAIRS.as_bytes()))
        .prints("/bin/ls\tcoreutils\n");
}

#[test]
fn patterns_counts_and_limits_see_only_keys() {
    let folder = with_map(PAIRS);
    folder.run("search map.ltr bash").exits(1, "");
    folder.run("search map.ltr -c bin").prints("2\n");
    folder.run("search map.ltr -m1 sh").prints("/bin/sh\tbash\n/bin/sh\tdash\n");
    folder.run("search map.ltr --positions sh").prints("1\t5\t7\n");
    folder.run("count map.ltr sh").prints("1\n");
    folder.run("verify map.ltr").prints("map.ltr: ok, 3 keys with 4 values\n");
    assert!(folder.run("stats map.ltr --json").text().contains(r#""values":4"#));
}

#[test]
fn many_pairs_come_back_in_order() {
    let keys = scattered(6000);
    let pairs =
        Vec::from_iter((0..9000).map(|it| format!("{}\tv{}\tw", keys[it % 6000], it / 700)));
    with_map(&lines(&pairs)).run("dump map.ltr").prints(lines(BTreeSet::from_iter(&pairs)));
}

#[test]
fn lines_that_may_be_misread_are_named() {
    let folder = Folder::new();
    let build = |flags, text| folder.feed(&format!("build --values - -o map.ltr {flags}"), text);
    build("", "a\t1\n\n\t\nb,2\n").fails(&["no tab in line 4"]);
    build("--format fasta", "").fails(&["--values"]);
    build("", "a\t1\n\"b \"\"c\"\"\"\t2\n").says(0, &["quotes", "line 2"]);
    build("", "a\t1\nb \t2\n").says(0, &["line 2", "--trim"]);
    build("", "Report\t\na\t1\n").says(0, &["line 1", "title"]);
    build("--trim", " b \t 2 \r\na\t\n").prints("");
    folder.run("dump map.ltr").prints("a\t\nb\t2\n");
    build("-0", "a\nb\t1\n2\0>s\t\0").prints("");
    folder.run("dump map.ltr -0").prints(">s\t\0a\nb\t1\n2\0");
    Folder::with_index("a\n").run("search keys.ltr --values a").fails(&["no values"]);
}

#[test]
fn merging_keeps_values() {
    let folder = with_map(PAIRS);
    folder.feed("build --values - -o new.ltr", "/bin/sh\tzsh\n/a\tb\n").prints("");
    folder.feed("merge map.ltr new.ltr --remove - -o all.ltr", "/bin/ls\n").prints("");
    let all = "/a\tb\n/bin/sh\tbash\n/bin/sh\tdash\n/bin/sh\tzsh\n/etc/x\t\n";
    assert_eq!(folder.read("all.ltr"), with_map(all).read("map.ltr"));
    folder.feed("merge map.ltr --remove - -o all.ltr", "/bin/sh\tbash\n").says(0, &["has a tab"]);
    folder.feed("build - -o keys.ltr", "a\n").prints("");
    folder.run("merge map.ltr keys.ltr -o all.ltr").fails(&["map.ltr", "values", "keys.ltr"]);
}
