//! Several indexes, searched as one.

use std::fs;

use locatrie::{Persist, Rows};

use crate::support::{Folder, lines, scattered};

#[test]
fn sets_and_maps_of_any_kind_print_as_their_merge_does() {
    let (folder, keys) = (Folder::new(), scattered(24_000));
    for values in ["", "--values"] {
        for (at, kind) in ["grams", "compact", "intervals"].into_iter().enumerate() {
            let pairs = keys[6000 * at..][..12_000].iter().map(|key| match values {
                "" => key.clone(),
                _ => format!("{key}\t{}", at * key.len() % 2),
            });
            let build = format!("build - {values} --kind {kind} -o {at}.ltr");
            folder.feed(&build, lines(pairs)).prints("");
        }
        folder.run("merge 0.ltr 1.ltr 2.ltr --kind grams -o all.ltr").prints("");
        let questions = [
            "a",
            "-c a",
            "abc",
            "-m 7 b",
            "-c -m 20000 -v ab",
            "-o ab",
            "-q ab",
            "-c x",
            "--json ab",
        ];
        for words in questions {
            let merged = folder.run(&format!("search all.ltr {words}"));
            let several = folder.run(&format!("search {words} --in 0.ltr 1.ltr 2.ltr"));
            several.exits(merged.status.unwrap(), merged.stdout);
        }
    }
}

#[test]
fn formats_and_lists_mix() {
    let folder = Folder::with_index("~new\n");
    let old = concat!(env!("CARGO_MANIFEST_DIR"), "/../locatrie/tests/v1");
    let old = fs::read_dir(old).unwrap().map(|entry| entry.unwrap().path()).min().unwrap();
    folder.write("old.ltr", fs::read(old).unwrap());
    folder.feed("build - -o list.ltr", "~list\n").prints("");
    folder.run("merge old.ltr keys.ltr list.ltr -o all.ltr").prints("");
    let merged = folder.run("search all.ltr -v nowhere").output(0);
    folder.feed("search -v nowhere --in old.ltr - keys.ltr", "~list\n").prints(merged);
}

#[test]
fn a_folder_is_its_indexes_in_the_order_of_their_paths() {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("logs/a/empty")).unwrap();
    for (log, index) in [("3", "b"), ("2", "a/z"), ("1", "a")] {
        folder.write(log, "x\ny\nx\n");
        folder.run(&format!("build --rows {log} -o logs/{index}.ltr")).prints("");
    }
    folder.write("logs/notes.txt", "x\n");
    folder.run("search logs -n -m 1 x").prints("1:1:x\n2:1:x\n3:1:x\n");
    folder.run("search -c --in logs/b.ltr logs/a -e x").prints("3:2\n2:2\n");
    folder.shell(r#""$0" search '' -c --in logs/b.ltr"#).prints("3:3\n");
    folder.run("search logs/a/empty x").fails(&["logs/a/empty", "no .ltr file"]);
}

#[test]
fn sequences_follow_each_other_and_share_one_limit() {
    let folder = Folder::new();
    folder.feed("build - -o 1.ltr", ">z\nACGT\n>y\nTTTT\n").prints("");
    folder.feed("build - -o 2.ltr", ">a\nGACG\n>b\nACGA\n").prints("");
    folder.run("search . ACG").prints("z\na\nb\n");
    folder.run("search . ACG -c").prints("3\n");
    folder.run("search . ACG -m 2").prints("z\na\n");
    folder.run("search . GAC -q").prints("");
    folder
        .run("search . CGT --positions -e ACG -m 1")
        .prints("z\t0\t3\tACG\t0\t+\nz\t1\t4\tCGT\t0\t+\n");
    folder.run("search . GA --positions").prints("a\t0\t2\tGA\t0\t+\nb\t2\t4\tGA\t0\t+\n");
}

#[test]
fn a_thousand_indexes_need_few_open_files() {
    let (folder, saved) = (Folder::new(), Rows::from_iter(["x", "y"]).to_bytes());
    (1000..2000).for_each(|day| folder.write(&format!("{day}.ltr"), &saved));
    let found = lines((1000..2000).map(|day| format!("{day}.ltr:2:y")));
    folder.shell(r#"ulimit -n 256; "$0" search y -n --in *.ltr"#).prints(found);
}

#[test]
fn the_index_that_is_damaged_or_holds_something_else_is_named() {
    let folder = Folder::with_index("a\n");
    folder.run("build --rows keys.txt -o rows.ltr").prints("");
    folder.write("text.ltr", "a\n");
    folder.write("cut.ltr", &folder.read("keys.ltr")[..100]);
    for name in ["rows.ltr", "text.ltr", "cut.ltr", "missing.ltr"] {
        folder.run(&format!("search a --in keys.ltr {name} keys.ltr")).fails(&[name]);
    }
    // Among so many, an index of this size is checked only as it is read.
    let mut saved = Rows::from_iter(scattered(20_000)).to_bytes();
    saved.chunks_mut(1000).skip(20).take(100).for_each(|chunk| chunk[0] ^= 1);
    folder.write("bad.ltr", saved);
    let many = "rows.ltr ".repeat(200);
    folder.run(&format!("search a --in {many} bad.ltr")).says(2, &["bad.ltr is damaged"]);
}

#[test]
fn mistakes_with_several_indexes_are_explained() {
    let folder = Folder::with_index("a\nother.ltr\n");
    folder.write("other.ltr", folder.read("keys.ltr"));
    folder.run("search a --ids --in keys.ltr other.ltr").fails(&["--ids", "one index"]);
    folder.run("search . a --positions").fails(&["--positions", "one index"]);
    folder.run("search --in keys.ltr other.ltr a").fails(&["--in takes all words", "-e"]);
    folder.run("search").fails(&["SOURCE"]);
    folder.run("search keys.ltr other.ltr").says(0, &["hint", "other.ltr is an index", "--in"]);
    folder.run("search keys.ltr other.ltr -v a").says(0, &["hint", "--in"]);
}

#[test]
fn each_index_is_explained_as_it_would_be_alone() {
    let folder = Folder::with_index("ab\nac\nad\n");
    for words in ["a", "-m 1 a", "-q a"] {
        let alone = folder.run(&format!("search keys.ltr --explain {words}")).stderr;
        let both = folder.run(&format!("search --explain {words} --in keys.ltr keys.ltr")).stderr;
        assert!(alone.contains("plan: "), "{alone}");
        assert_eq!(both, alone.replace("plan: ", "plan: keys.ltr: ").repeat(2));
    }
}
