//! `merge` writes the file that `build` makes of the same keys.

use crate::support::{Folder, ZONES, gzip, lines};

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
