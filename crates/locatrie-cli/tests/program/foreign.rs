//! Files that are no plain list, and lists that only look like something else.

use crate::support::{Folder, bzip2, gzip, lines, scattered};

#[test]
fn a_database_or_a_columnar_file_is_named_with_the_way_out() {
    let folder = Folder::with_index("a\n");
    let cases: [(&[u8], _, _); 8] = [
        (b"PAR1\x15\x04\x15\x14\0", "Parquet", "export the column"),
        (b"ARROW1\0\0\xff\xff\xff\xff", "Arrow", "export the column"),
        (b"\xff\xff\xff\xff\x70\0\0\0\x10\0\0\0", "Arrow", "export the column"),
        (b"ORC\x11\0\0\x0a", "ORC", "export the column"),
        (b"Obj\x01\x04\x14avro", "Avro", "export the column"),
        (b"SQLite format 3\0\x10\0\x01\x01\0@  ", "SQLite", "sqlite3"),
        (&gzip(b"BAM\x01\0\0\0\0"), "BAM", "samtools"),
        (&gzip(&bzip2(b"a\n")), "compressed twice", "unpack"),
    ];
    for (bytes, format, way_out) in cases {
        folder.write("data", bytes);
        for words in [
            "build data -o out",
            "build -0 data -o out",
            "build --values data -o out",
            "search data a",
            "search keys.ltr -f data",
            "merge keys.ltr --remove data -o out",
        ] {
            assert!(!folder.run(words).fails(&["data", format, way_out]).contains("-0"));
        }
    }
}

#[test]
fn a_list_may_begin_with_the_name_of_a_format() {
    for list in ["PAR1\nPAR2\n", "ORC\nORCA\n", "ARROW1\n", "BZh9\n", "SQLite format 3\n"] {
        Folder::new().feed("dump -", list).prints(list);
        Folder::new().feed("dump -0 -", list.replace('\n', "\0")).prints(list.replace('\n', "\0"));
    }
}

#[test]
fn keys_that_end_in_a_line_end_and_nul_are_no_wide_text() {
    for list in ["ab\n\0", "ab\r\0", "ab\t\0", "ab\n\0cd\n\0", "abcd\n\n\0"] {
        Folder::new().feed("dump -0 -", list).prints(list);
    }
}

#[test]
fn a_tab_in_every_line_brings_a_hint() {
    let folder = Folder::new();
    for words in ["build - -o keys.ltr", "search - a"] {
        folder.feed(words, "a\t1\n\nb\t2\n").says(0, &["hint", "tab in every line", "--values"]);
        assert_eq!(folder.feed(words, "a\t1\n".repeat(40_000) + "b\n").stderr.find("tab"), None);
        assert_eq!(folder.feed(&format!("{words} --encoding bytes"), "a\t1\n").stderr, "");
    }
}

#[test]
fn a_zstd_frame_must_have_the_size_that_it_declares() {
    let frame = |size: &[u8]| [b"\x28\xb5\x2f\xfd", size, b"\x31\0\0alpha\n"].concat();
    Folder::new().feed("dump -", frame(b"\x20\x06")).prints("alpha\n");
    Folder::new().feed("dump -", frame(b"\x80\x38\x06\0\0\0")).prints("alpha\n");
    for size in [&b"\x20\x11"[..], b"\x80\x38\x05\0\0\0", b"\x80\x38\0\0\0\0", b"\x40\x38\0\0"] {
        Folder::new().feed("dump -", frame(size)).fails(&["zstd", "damaged"]);
    }
}

#[test]
fn cut_or_damaged_bzip2_is_never_read_as_a_shorter_list() {
    let (folder, whole) = (Folder::new(), bzip2(lines(scattered(300)).as_bytes()));
    for len in [10, whole.len() / 2, whole.len() - 1] {
        folder.feed("dump -", &whole[..len]).fails(&["bzip2", "cut short"]);
    }
    let mut damaged = whole.clone();
    damaged[11] ^= 1;
    folder.feed("dump -", damaged).fails(&["bzip2", "damaged"]);
    folder.feed("dump -", [&whole[..], b"more\n"].concat()).fails(&["trailing bytes", "more"]);
    folder.feed("dump -", [&whole[..], &whole[..2]].concat()).fails(&["cut short"]);
}
