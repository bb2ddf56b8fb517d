//! Building rows, and the commands beside `search` on them.

use locatrie::{Kind, Persist, Rows};

use crate::support::{Folder, gzip};

fn saved(folder: &Folder, name: &str) -> Rows {
    Rows::from_bytes(&folder.read(name)).unwrap()
}

fn text_of(rows: &Rows) -> Vec<u8> {
    rows.iter().flat_map(|row| [row.unwrap_or(b"null".into()), b"\n".into()]).flatten().collect()
}

#[test]
fn no_byte_stops_a_build_or_loses_a_line() {
    let folder = Folder::new();
    let ended_by_nul = b"a message\0\nand the next\0\nand \xff more\0\n".repeat(50);
    let cases: [(&[u8], &[u8]); 10] = [
        (b"b\n\na\nb\n\n", b"b\n\na\nb\n\n"),
        (b" a\t\nno end", b" a\t\nno end\n"),
        (b"a\r\n\r\nb\rc\r\r\nd\r", b"a\n\nb\rc\r\nd\r\n"),
        (b">r1\nACGT\n>r2\nACGT\n", b">r1\nACGT\n>r2\nACGT\n"),
        (b"@r\nAC\n+\nII\n", b"@r\nAC\n+\nII\n"),
        (b"a\0b\n\0\0\0\nc\xe9\n", b"a\0b\n\0\0\0\nc\xe9\n"),
        (&ended_by_nul, &ended_by_nul),
        (b"\xef\xbb\xbfa\n\xef\xbb\xbfb\n", b"a\n\xef\xbb\xbfb\n"),
        (b"a\0\r\0\n\0\n\0a\0\n\0", b"a\n\na\n"),
        (b"\n", b"\n"),
    ];
    for (input, expected) in cases {
        for input in [input.to_vec(), gzip(input)] {
            let ended = folder.feed("build --rows - -o log.ltr", input);
            assert!(ended.stderr.is_empty() || ended.stderr.contains("UTF-8"), "{}", ended.stderr);
            assert_eq!(text_of(&saved(&folder, "log.ltr")), expected);
        }
    }
}

#[test]
fn a_crlf_is_one_line_end_wherever_a_read_ends() {
    let folder = Folder::new();
    folder.write("log", "a\r\n".repeat(100_000));
    folder.run("build --rows log -o log.ltr").prints("");
    assert!(text_of(&saved(&folder, "log.ltr")) == "a\n".repeat(100_000).as_bytes());
}

#[test]
fn each_input_is_a_section_and_a_merge_keeps_them() {
    let folder = Folder::new();
    folder.write("a", "x\ny\n");
    folder.write("none", "");
    folder.feed("build --rows ./a none - -o one.ltr", "x").prints("");
    folder.run("build --rows a -o two.ltr --kind compact").prints("");
    folder.run("merge one.ltr two.ltr -o both.ltr").prints("");
    let both = saved(&folder, "both.ltr");
    let sections = both.sections().map(|it| (str::from_utf8(it.name()).unwrap(), it.rows()));
    assert!(sections.eq([("./a", 0..2), ("none", 2..2), ("(standard input)", 2..3), ("a", 3..5)]));
    assert_eq!(text_of(&both), b"x\ny\nx\nx\ny\n");
    let kinds = ["one.ltr", "two.ltr", "both.ltr"].map(|it| saved(&folder, it).keys().kind());
    assert_eq!(kinds, [Kind::Grams, Kind::Compact, Kind::Grams]);
    folder.run("verify both.ltr").prints("both.ltr: ok, 5 rows\n");
    let stats = folder.run("stats both.ltr --json").text();
    assert!(stats.contains(r#""rows":5"#) && stats.contains(r#""keys":2"#), "{stats}");
}

#[test]
fn a_folder_stands_for_its_visible_files_of_text() {
    let folder = Folder::new();
    for name in ["tree/.git", "tree/a"] {
        std::fs::create_dir_all(folder.path(name)).unwrap();
    }
    for name in ["tree/b", "tree/a/z", "tree/a.c", "tree/.git/HEAD", "tree/.hidden"] {
        folder.write(name, "x\0\n\nx\n");
    }
    folder.write("tree/c.gz", gzip(b"x\n"));
    folder.write("tree/d.zip", b"PK\x03\x04x");
    folder.write("tree/e.png", b"\x89PNG\r\n\x1a\n\x01\x02\x03x");
    // The second build meets the index of the first.
    for _ in 0..2 {
        folder
            .run("build --rows tree -o tree/all.ltr")
            .says(0, &["tree/d.zip and 1 more", "skipped"]);
        folder.run("search tree -l x").prints("tree/a.c\ntree/a/z\ntree/b\ntree/c.gz\n");
    }
    folder.run("build --rows tree/d.zip -o out").fails(&["zip"]);
    folder.run("build tree -o out").fails(&["directory", "--rows"]);
    folder.run("search x tree").fails(&["tree is the SOURCE"]);
}

#[test]
fn a_record_is_a_row_and_an_empty_cell_a_null() {
    let folder = Folder::new();
    folder.write("csv", "id,name\n1,\"a\nb\"\n2,\n3,c\n");
    folder.write("json", "{\"name\":null}\n{\"id\":1}\n{\"name\":\"c\"}\n");
    folder.run("build --rows --column name csv json -o names.ltr").prints("");
    assert_eq!(text_of(&saved(&folder, "names.ltr")), b"a\nb\nnull\nc\nnull\nnull\nc\n");
}

#[test]
fn what_is_for_keys_alone_says_so() {
    let folder = Folder::with_index("a\n");
    folder.run("build --rows keys.txt -o rows.ltr").prints("");
    for words in ["count rows.ltr a", "locate rows.ltr a", "draw rows.ltr -o trie.svg"] {
        folder.run(words).fails(&["rows.ltr holds rows"]);
    }
    folder.run("merge keys.ltr rows.ltr -o out").fails(&["rows.ltr holds rows"]);
    folder.run("merge keys.ltr --rows -o out").fails(&["keys.ltr", "build --rows"]);
    folder.run("build keys.txt --rows --values -o out").fails(&["--rows", "--values"]);
    folder.run("build keys.txt --rows --format fasta -o out").fails(&["--rows", "--format"]);
}

#[test]
fn only_repeats_that_are_apart_point_to_rows() {
    let folder = Folder::new();
    assert_eq!(folder.feed("build - -o out", "a\na\n\na\nb\n").stderr, "");
    folder.feed("build - -o out", "a\na\nb\na\n").says(0, &["2 repeats", "--rows"]);
    assert_eq!(folder.feed("build - --column k -o out", "k,v\na,1\na,2\nb,3\n").stderr, "");
    let apart = folder.feed("build - --column k -o out", "k,v\na,1\nb,2\na,3\n");
    apart.says(0, &["1 repeat,", "--rows"]);
}
