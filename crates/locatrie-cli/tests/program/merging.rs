//! `merge` writes the file that `build` makes of the same keys.

use crate::limits::need_in;
use crate::support::{Folder, ZONES, gzip, lines, scattered};

/// A folder with all time zones as `keys.ltr`, and overlapping parts of them in every kind.
fn parts() -> Folder {
    let folder = Folder::with_index(ZONES);
    for (number, kind) in
        ["compact", "intervals", "anchors", "sampled", "grams"].into_iter().enumerate()
    {
        let keys = ZONES.lines().enumerate().filter(|(id, _)| id % 4 == number || id % 7 == 0);
        let words = format!("build - -o {kind}.ltr --kind {kind}");
        folder.feed(&words, lines(keys.map(|(_, key)| key))).prints("");
    }
    folder
}

#[test]
fn indexes_of_any_kinds_merge_into_the_file_of_a_build() {
    let folder = parts();
    for options in ["", "--kind compact", "--kind anchors", "--sample 3 --threads 1"] {
        let expected = folder.run(&format!("build keys.txt -o - {options}")).output(0);
        let words = format!("merge compact.ltr - anchors.ltr sampled.ltr -o - {options}");
        folder.feed(&words, folder.read("intervals.ltr")).prints(expected);
    }
}

#[test]
fn a_file_of_format_1_merges() {
    let folder = Folder::new();
    folder.write("old.ltr", include_bytes!("../../../locatrie/tests/v1/intervals.ltr"));
    let keys = folder.run("dump -0 old.ltr").output(0);
    folder.run("merge old.ltr old.ltr -o -").prints(folder.feed("build -0 - -o -", keys).output(0));
}

#[test]
fn the_keys_of_lists_and_indexes_are_removed() {
    let folder = Folder::with_index("a\nab\nb\nc\nd\ne\n");
    folder.write("gone.gz", gzip(b"d\r\nabsent\r\na\r\n"));
    folder.feed("build - -o gone", "c\n").prints("");
    let words = "merge keys.ltr --remove gone.gz --remove gone --remove - --trim -o -";
    folder.feed(words, " e \n").prints(folder.feed("build - -o -", "ab\nb\n").output(0));
    folder.run("merge keys.ltr --remove keys.txt -o none.ltr").says(0, &["warning", "no keys"]);
}

#[test]
fn an_input_is_replaced_only_by_force() {
    let folder = Folder::with_index("a\n");
    folder.feed("build - -o new.ltr", "b\n").prints("");
    folder.run("merge keys.ltr new.ltr -o keys.ltr").fails(&["also an input", "--force"]);
    folder.run("merge keys.ltr new.ltr -o keys.ltr --force").prints("");
    folder.run("dump keys.ltr").prints("a\nb\n");
}

#[test]
fn a_list_or_a_damaged_index_is_named_and_nothing_is_written() {
    let folder = parts();
    let mut bytes = folder.read("keys.ltr");
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    folder.write("broken.ltr", bytes);
    folder.run("merge compact.ltr broken.ltr -o out").fails(&["broken.ltr", "damaged"]);
    folder.run("merge compact.ltr keys.txt -o out").fails(&["keys.txt", "locatrie build"]);
    folder.run("merge compact.ltr missing.ltr -o out").fails(&["missing.ltr"]);
    assert!(!folder.path("out").exists());
}

#[test]
fn all_removing_comes_before_the_adding_whatever_the_order_of_the_options() {
    let folder = Folder::with_index("/etc/a\n/srv\n/srv/gone\n/srv/kept\n/var/a\n/var/b\n");
    folder.write("found.gz", gzip(b"/srv/new\r\n/srv/kept\r\n"));
    folder.write("gone.txt", "/var/a\n/var/b\n");
    let update = "merge keys.ltr --add found.gz --remove-prefix /srv/ --add - --remove gone.txt";
    for options in ["", "--kind grams", "--sample 3"] {
        let left = "/etc/a\n/srv\n/srv/kept\n/srv/new\n/var/b\n";
        let expected = folder.feed(&format!("build - -o - {options}"), left).output(0);
        folder.feed(&format!("{update} -o - {options}"), "/var/b\n").prints(expected);
    }
}

#[test]
fn a_prefix_that_is_empty_is_refused_and_one_that_takes_nothing_out_is_named() {
    let folder = Folder::with_index("/srv/a\n");
    folder.run("merge keys.ltr --remove-prefix= -o keys.ltr -f").fails(&["empty", "every key"]);
    folder
        .run("merge keys.ltr --remove-prefix srv -o out")
        .says(0, &["warning", "no key", "'srv'"]);
    assert_eq!(folder.read("out"), folder.read("keys.ltr"));
}

#[test]
fn a_list_to_add_is_an_input_like_the_others() {
    let folder = Folder::with_index("a\n");
    folder.run("merge keys.ltr --add keys.txt -o keys.txt").fails(&["also an input"]);
    folder.run("merge keys.ltr --add missing.txt -o out").fails(&["missing.txt"]);
    folder.run("merge keys.ltr --add - --remove - -o out").fails(&["only once"]);
    folder.feed("merge keys.ltr --add - -o out", ">r\nACGT\n").fails(&["keys alone", "sequences"]);
    folder.run("merge keys.ltr --add keys.txt --replace -o out").fails(&["keys.ltr", "--force"]);
    assert!(!folder.path("out").exists());
    folder.feed("merge keys.ltr --add - -o -", "").prints(folder.read("keys.ltr"));
}

#[test]
fn added_values_join_the_old_ones_unless_those_are_replaced_or_removed() {
    let folder = Folder::new();
    folder.feed("build - --values -o map.ltr", "a\t1\na\t2\nb\t1\n").prints("");
    folder.write("new.txt", "a\t3\nc\t1\n");
    folder.write("new.csv", "price,item\n3,a\n1,c\n");
    let (joined, replaced) = ("a\t1\na\t2\na\t3\nb\t1\nc\t1\n", "a\t3\nb\t1\nc\t1\n");
    for (options, left) in [
        ("--add new.txt", joined),
        ("--add new.txt --values --replace", replaced),
        ("--add new.txt --remove-prefix a", replaced),
        ("--add new.csv --column item --value-column price", joined),
        ("--add new.csv --remove new.csv --column item --value-column price", replaced),
    ] {
        let expected = folder.feed("build - --values -o -", left).output(0);
        folder.run(&format!("merge map.ltr {options} -o -")).prints(expected);
    }
    folder
        .run("merge map.ltr --add new.csv --column item -o -")
        .fails(&["new.csv", "--value-column"]);
    folder.feed("merge map.ltr --add - -o -", "a\t1\nb\n").fails(&["no tab in line 2"]);
}

#[test]
fn records_are_replaced_and_removed_by_their_names() {
    let folder = Folder::with_index(">chr1 old\nAAAA\n>chrUn_1\nCC\n>chr2\nGG\n");
    let update = "merge keys.ltr --add - --replace --remove-prefix chrUn -o -";
    let expected = folder.feed("build - -o -", ">chr2\nGG\n>chr1 new\nAcgT\n").output(0);
    folder.feed(update, ">chr1 new\nAcgT\n").prints(expected);
    folder.run("merge keys.ltr --remove-prefix AA -o out").says(0, &["no name", "'AA'"]);
    folder.feed("merge keys.ltr --add - -o out", "a list\n").fails(&["sequences", "keys alone"]);
}

#[test]
fn rows_are_added_at_the_end_and_a_file_replaces_its_own_rows() {
    let folder = Folder::new();
    folder.write("a.log", "mon up\n\nnoise\ntue up\n");
    folder.write("b.log", "tue down\n");
    folder.run("build --rows a.log b.log -o logs.ltr").prints("");
    folder.write("b.log", "tue down\nnoise\n\nwed up");
    folder.run("merge logs.ltr --add b.log -o -").prints({
        folder.run("build --rows b.log -o b.ltr").prints("");
        folder.run("merge logs.ltr b.ltr -o -").output(0)
    });
    folder.write("a.log", "\ntue up\n");
    let update = "merge logs.ltr --add b.log --replace --remove-prefix mon --remove - -o -";
    folder.feed(update, "noise\n").prints(folder.run("build --rows a.log b.log -o -").output(0));
}

#[test]
fn an_update_keeps_to_the_memory_limit_and_its_refusals_lead_to_one_that_is_enough() {
    let (folder, keys) = (Folder::new(), scattered(60_000));
    for (sort, between) in [("", ' '), ("--values", '\t'), ("--rows", ' ')] {
        let line = |key: &String| format!("{key}{between}{}", &key[..1]);
        folder.write("old.txt", lines(keys[..20_000].iter().map(line)));
        folder.write("new.txt", lines(keys[10_000..].iter().map(line)));
        folder.run(&format!("build old.txt {sort} -o old.ltr")).prints("");
        let update = "merge old.ltr --add new.txt --remove-prefix a -o -";
        let within = |limit: &str| folder.run(&format!("{update} --memory-limit {limit}"));
        let refusal = within("2M").fails(&["needs", "--memory-limit"]);
        // The first refusal has not seen the whole list, and so names only the least.
        let second = within(&need_in(&refusal));
        let done = if second.status == Some(0) { second } else { within(&need_in(&second.stderr)) };
        done.prints(folder.run(update).output(0));
    }
}

#[test]
fn indexes_that_are_all_of_the_kind_grams_stay_so() {
    let folder = Folder::with_index("a\n");
    folder.feed("build - --kind grams -o grams.ltr", "b\n").prints("");
    let is_grams = |words: &str| {
        folder.run(&format!("merge {words} -o new.ltr")).prints("");
        folder.run("stats new.ltr --json").text().contains(r#""kind":"grams""#)
    };
    assert!(is_grams("grams.ltr grams.ltr") && is_grams("grams.ltr --add keys.txt"));
    assert!(!is_grams("grams.ltr keys.ltr") && !is_grams("grams.ltr --kind auto"));
}
