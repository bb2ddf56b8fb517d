//! Key lists and pattern files in every form that people save them in.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, bzip2, finish, gzip, lines, scattered, xz, zstd};

/// In byte order, with spaces, characters of every length and one whose UTF-16 holds a line feed.
const CLEAN: &str = "Zoë\nin side\nżółw\n上海\n🦀\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn utf32(text: &str, unit: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(unit).collect()
}

fn bgzip_block(bytes: &[u8]) -> Vec<u8> {
    let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
    let mut encoder = builder.write(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The files that have the same lines as `text`.
fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    let skippable = b"\x50\x2a\x4d\x18\x02\0\0\0hi".to_vec();
    vec![
        ("clean", text.into()),
        ("crlf", crlf.clone().into()),
        ("cr", text.replace('\n', "\r").into()),
        ("mixed-ends", text.replacen('\n', "\r\n", 2).into()),
        ("no-final-end", text.trim_end_matches('\n').into()),
        ("utf8-mark", marked.clone().into()),
        ("joined-marks", marked.replacen('\n', "\n\u{feff}", 1).into()),
        ("utf16le-mark", utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes)),
        ("utf16be-mark", utf16(&marked, u16::to_be_bytes)),
        ("utf16le", utf16(text, u16::to_le_bytes)),
        ("utf16be", utf16(&crlf, u16::to_be_bytes)),
        ("utf32le-mark", utf32(&marked, u32::to_le_bytes)),
        ("utf32be-mark", utf32(&marked, u32::to_be_bytes)),
        ("utf32le", utf32(text, u32::to_le_bytes)),
        ("utf32be", utf32(text, u32::to_be_bytes)),
        ("gzip", gzip(text.as_bytes())),
        ("gzip-members", [gzip(front), gzip(b""), gzip(back)].concat()),
        ("gzip-padded", [gzip(front), vec![0; 4], gzip(back), vec![0; 512]].concat()),
        ("bgzip", [bgzip_block(front), bgzip_block(back), bgzip_block(b"")].concat()),
        ("zstd-padded", [zstd(text.as_bytes()), vec![0; 3]].concat()),
        ("xz-padded", [xz(text.as_bytes()), vec![0; 70_001]].concat()),
        ("gzip-utf16", gzip(&utf16(&marked, u16::to_le_bytes))),
        ("zstd", zstd(text.as_bytes())),
        ("zstd-frames", [skippable.clone(), zstd(front), skippable, zstd(back)].concat()),
        ("bzip2", bzip2(text.as_bytes())),
        ("bzip2-streams", [bzip2(b""), bzip2(front), bzip2(back), vec![0; 5]].concat()),
        ("xz", xz(text.as_bytes())),
        ("xz-streams", [xz(front), xz(back)].concat()),
    ]
}

#[test]
fn every_form_of_a_list_gives_the_same_index() {
    let folder = Folder::with_index(CLEAN);
    folder.run("dump keys.ltr").prints(CLEAN);
    let mut all = forms(CLEAN);
    all.push(("blank-lines", format!("\n{}", CLEAN.replace('\n', "\n\n")).into()));
    all.push(("repeated", CLEAN.repeat(2).into()));
    all.push(("reversed", lines(CLEAN.lines().rev()).into()));
    for (name, bytes) in all {
        println!("{name}");
        folder.write(name, &bytes);
        folder.run(&format!("build {name} -o -")).prints(folder.read("keys.ltr"));
        folder.feed("dump -", bytes).prints(CLEAN);
    }
}

#[test]
fn every_form_of_a_pattern_file_keeps_order_repeats_and_blank_lines() {
    let folder = Folder::with_index("ab\nżb\n");
    for (name, bytes) in forms("b\nnothing\n\nb\nż\n") {
        println!("{name}");
        folder.feed("count keys.ltr --patterns -", bytes).prints("2\n0\n6\n2\n1\n");
    }
}

#[test]
fn ideographs_and_long_lines_in_utf16_need_no_mark() {
    for text in ["上海\n東京\n".into(), "ACGT".repeat(10_000) + "\n"] {
        Folder::new().feed("dump -", utf16(&text, u16::to_le_bytes)).prints(&text);
    }
}

#[test]
fn several_lists_are_joined_even_without_final_line_ends() {
    let folder = Folder::with_index("a\nb\nc\nd\n");
    folder.write("ab", "a\nb");
    folder.write("cd", "c\nd");
    folder.write("bc.gz", gzip(b"b\nc"));
    for inputs in ["ab cd", "cd ab", "ab bc.gz cd", "ab - bc.gz"] {
        folder.feed(&format!("build {inputs} -o -"), "d").prints(folder.read("keys.ltr"));
    }
}

#[test]
fn a_list_that_is_sorted_but_for_its_last_key_loses_nothing() {
    let mut keys = scattered(20_000);
    keys.sort();
    let sorted = lines(&keys);
    keys.rotate_left(1);
    Folder::with_index(lines(keys)).run("dump keys.ltr").prints(sorted);
}

#[test]
fn other_bytes_are_kept_with_one_warning_unless_an_encoding_is_named() {
    let folder = Folder::new();
    folder.write("old.txt", b"zoo\r\n\r\ncaf\xe9\r\nna\xefve\r\n");
    let kept = folder.run("dump old.txt");
    kept.says(0, &["warning", "old.txt", "line 3", "--encoding"]);
    assert_eq!(kept.stdout, b"caf\xe9\nna\xefve\nzoo\n");
    folder.run("dump old.txt --encoding bytes").prints(kept.stdout);
    for name in ["latin1", "Latin-1", "cp1252", "ISO_8859_1"] {
        folder.run(&format!("dump old.txt --encoding {name}")).prints("café\nnaïve\nzoo\n");
    }
    folder.run("dump old.txt --encoding utf-8").fails(&["old.txt", "UTF-8", "line 3"]);
    folder.feed("dump - --encoding shift_jis", b"\x93\x8c\x8b\x9e").prints("東京\n");
}

#[test]
fn malformed_wide_text_is_refused_with_its_line() {
    let lone_surrogate = [utf16("\u{feff}a\nb", u16::to_le_bytes), vec![0, 0xd8, b'c', 0]].concat();
    let cut = |bytes: Vec<u8>| bytes[..bytes.len() - 1].to_vec();
    let text = "\u{feff}a\nbc";
    for bytes in
        [lone_surrogate, cut(utf16(text, u16::to_be_bytes)), cut(utf32(text, u32::to_le_bytes))]
    {
        Folder::new().feed("dump -", bytes).fails(&["standard input", "UTF-", "line 2"]);
    }
}

#[test]
fn a_nul_in_a_line_is_refused_with_the_way_out() {
    let folder = Folder::with_index("a\n");
    folder.write("late", "key\n".repeat(50_000) + "one\0two\0");
    folder.run("build late -o out").fails(&["late", "line 50001", "-0"]);
    folder.feed("search - a", "a\0b\0c\0").fails(&["line 1", "-0"]);
    folder.feed("count keys.ltr --patterns -", "a\0").fails(&["line 1", "-0"]);
}

#[test]
fn with_nul_no_byte_is_changed() {
    let folder = Folder::new();
    let list = b"\0 a\r\n\0\xef\xbb\xbfb\0\xff\xfe\0";
    folder.feed("build -0 - -o keys.ltr", b"\xff\xfe\0\0\xef\xbb\xbfb\0 a\r\n").prints("");
    folder.run("dump -0 keys.ltr").prints(list);
    folder.feed("dump -0 -", gzip(list)).prints(list);
    folder.feed("count -0 keys.ltr --patterns -", "\r\n\0x\0").prints("1\n0\n");
    folder.run("dump keys.ltr").says(0, &["warning", "line ends", "-0"]);
}

#[test]
fn nul_for_the_output_leaves_a_list_of_lines_one() {
    let folder = Folder::new();
    folder.feed("search -0 - a", "ab\nca\nx\n").prints("ab\0ca\0");
    folder.feed("build -0 - -o keys.ltr", "ab\nca\n").says(0, &["warning", "no NUL", "drop -0"]);
}

#[test]
fn cut_or_damaged_compression_is_never_read_as_a_shorter_list() {
    let (folder, text) = (Folder::new(), lines(scattered(300)));
    for (format, packed) in [("gzip", gzip as fn(&[u8]) -> _), ("zstd", zstd), ("xz", xz)] {
        let whole = packed(text.as_bytes());
        for len in [6, whole.len() / 2, whole.len() - 1] {
            folder.feed("dump -", &whole[..len]).fails(&[format, "cut short"]);
        }
        for at in [whole.len() / 2, whole.len() - 1] {
            let mut damaged = whole.clone();
            damaged[at] ^= 1;
            folder.feed("dump -", damaged).fails(&["standard input"]);
        }
        let appended = [&whole[..], b"an appended line\n"].concat();
        folder.feed("dump -", appended).fails(&[format, "trailing bytes", "an appended"]);
        folder.feed("dump -", [&whole[..], &whole[..2]].concat()).fails(&[format, "cut short"]);
    }
}

#[test]
fn an_empty_binary_or_ltr_file_is_no_source() {
    let folder = Folder::with_index("a\n");
    let noise: Vec<u8> = (0..2000_u32).map(|number| (number * 37 % 255 + 1) as u8).collect();
    let cases = [
        ("empty", Vec::new(), "is empty"),
        ("blank", b"\n\r\n".to_vec(), "is empty"),
        ("noise", noise, "binary"),
        ("program", b"\x7fELF\x02\x01\x01\0\0".to_vec(), "binary"),
        ("words.ltr", b"a\nb\n".to_vec(), "a text file"),
        ("empty.ltr", Vec::new(), "an empty file"),
        ("sheet", b"PK\x03\x04\x14".to_vec(), "zip"),
        ("packed", b"BZh91AY&SY".to_vec(), "bzip2"),
        ("keys.ltr.gz", gzip(&folder.read("keys.ltr")), "a compressed index"),
    ];
    for (name, bytes, cause) in cases {
        folder.write(name, bytes);
        folder.run(&format!("search {name} a")).fails(&[name, cause]);
    }
    folder.run("build words.ltr -o out").fails(&["words.ltr", "rename"]);
    folder.run("build keys.ltr -o out").fails(&["keys.ltr", "is an index", "dump"]);
}

#[test]
fn an_empty_list_builds_a_working_index_with_a_warning() {
    let folder = Folder::new();
    folder.run("build - -o keys.ltr").says(0, &["warning", "no keys"]);
    folder.run("dump keys.ltr").prints("");
    folder.query("search keys.ltr", "").exits(1, "");
    folder.run("get keys.ltr 0").fails(&["no key 0"]);
}

#[test]
fn each_pattern_on_a_pipe_is_answered_before_the_next_is_sent() {
    let folder = Folder::with_index("banana\n");
    let mut child = folder.command("count keys.ltr --patterns -").spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (pattern, count) in [("a\n", "3"), ("na\n", "2")] {
        child.stdin.as_mut().unwrap().write_all(pattern.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), count);
    }
    finish(child, b"").prints("");
}

#[test]
fn every_script_in_utf16_needs_no_mark() {
    let lists =
        ["घर\nपानी\n", "น้ำ\nบ้าน\n", "ਘਰ\nਪਾਣੀ\n", "വീട്\n", "სახლი\n", "いえ\n", "中\n文字\n"];
    for (text, unit) in lists.iter().flat_map(|it| [(it, 0), (it, 1)]) {
        let wide = utf16(text, [u16::to_le_bytes, u16::to_be_bytes][unit]);
        Folder::new().feed("dump -", &wide).prints(text);
        Folder::new().feed("dump -0 -", &wide).prints(text.replace('\n', "\0"));
    }
}

#[test]
fn code_pages_are_known_by_their_numbers() {
    let cases: [(_, &[u8], _); 5] = [
        ("cp936", b"\xd6\xd0", "中\n"),
        ("CP949", b"\xc7\xd1", "한\n"),
        ("cp950", b"\xa4\xa4", "中\n"),
        ("windows-874", b"\xa1", "ก\n"),
        ("28592", b"\xbf", "ż\n"),
    ];
    for (name, bytes, text) in cases {
        Folder::new().feed(&format!("dump - --encoding {name}"), bytes).prints(text);
    }
}

#[test]
fn an_encoding_that_decodes_nothing_is_reported() {
    let folder = Folder::with_index("é\n");
    for words in ["dump keys.ltr", "search keys.ltr é", "dump -"] {
        let ended = folder.feed(&format!("{words} --encoding latin1"), "\u{feff}é");
        ended.says(0, &["warning", "--encoding is ignored"]);
        assert_eq!(ended.stdout, "é\n".as_bytes());
    }
    folder.feed("count keys.ltr --patterns - --encoding latin1", b"\xe9").prints("1\n");
    folder.feed("dump - --encoding utf-16", utf16("\u{feff}é", u16::to_be_bytes)).prints("é\n");
}

#[test]
fn a_bgzip_file_that_is_cut_between_blocks_is_refused() {
    let cut = [bgzip_block(b"a\n"), bgzip_block(b""), bgzip_block(b"b\n")].concat();
    Folder::new().feed("dump -", cut).fails(&["end block", "bgzip"]);
}

#[test]
fn zstd_that_needs_a_dictionary_says_so() {
    let frame = b"\x28\xb5\x2f\xfd\x01\x38\x07\x01\x00\x00";
    Folder::new().feed("dump -", frame).fails(&["needs a dictionary", "-D"]);
}

#[test]
fn a_lone_cr_among_other_line_ends_is_reported() {
    for list in ["/a\n/b\rc\n", "/a\r\n/b\rc\r\n"] {
        let ended = Folder::new().feed("dump -", list);
        ended.says(0, &["warning", "CR", "line 2", "-0"]);
        assert_eq!(ended.stdout, b"/a\n/b\nc\n");
    }
    Folder::new().feed("dump -", "a\r\r\nb\r").prints("a\nb\n");
}

#[test]
fn outer_spaces_are_reported_or_trimmed() {
    let folder = Folder::with_index("a b\nc\n");
    for list in ["c\na b \n", "c\n\ta b\n", "c\n  \na b", "c\r\n\u{feff} a b\t\r\n"] {
        folder.feed("build - -o -", list).says(0, &["warning", "line 2", "--trim"]);
        folder.feed("build - -o - --trim", list).prints(folder.read("keys.ltr"));
    }
    folder.feed("dump - --encoding bytes", " a \n").prints(" a \n");
    folder.feed("count keys.ltr --patterns -", "a \n").prints("1\n");
    folder.feed("dump -", b" \xe9\ra\n").says(0, &["UTF-8", "--trim", "CR"]);
}

#[test]
fn a_list_of_only_spaces_keeps_its_keys_wherever_it_stands() {
    let folder = Folder::new();
    folder.write("empty", "");
    folder.write("space", " \n");
    folder.write("word", "a\n");
    for inputs in ["space word", "empty space empty word", "word space"] {
        folder.run(&format!("build {inputs} -o out.ltr")).says(0, &["space", "--trim"]);
        folder.run("dump out.ltr").prints(" \na\n");
    }
}
