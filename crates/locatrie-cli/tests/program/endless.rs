//! Input that never ends is refused, and a refusal names a limit that is enough.

use std::io::Write;

use crate::limits::need_in;
use crate::support::{Folder, gzip, lines};

#[test]
fn an_endless_input_that_adds_nothing_is_refused_in_every_format_and_command() {
    let folder = Folder::with_index("a\n");
    folder.feed("build - -o dna.ltr", ">s\nACGT\n").prints("");
    folder.write("list.gz", gzip(b"a\n"));
    let (fasta, fastq) = (r"printf '>s\nACGT\n'", r"printf '@s\nACGT\n+\n'");
    for (start, endless, words) in [
        ("true", r#"yes "$(printf 'k\tv')""#, "build --values - -o out"),
        ("true", r#"yes "$(printf 'k\tv\nl\tw')""#, "search --values - k"),
        ("true", "yes ''", "build --values - -o out"),
        ("true", "yes ' a '", "build --trim - -o out"),
        ("true", "cat /dev/zero", "build -0 - -o out"),
        ("true", "yes s", "merge keys.ltr --remove - -o out"),
        ("true", "yes s", "merge dna.ltr --remove - -o out"),
        ("echo k,v", "yes a,b", "build --column k - -o out"),
        ("true", "yes ''", "build --column k - -o out"),
        ("true", r#"yes '{"k": null}'"#, "build --column k - -o out"),
        (fasta, "yes ''", "build - -o out"),
        (fasta, "yes '; a comment'", "dump -"),
        (fasta, "yes ''", "count dna.ltr --patterns -"),
        (fastq, "yes ''", "build - -o out"),
        ("cat list.gz", "cat /dev/zero", "build - -o out"),
    ] {
        let script = format!(r#"({start}; {endless}) 2>&- | "$0" {words} --memory-limit 2M"#);
        folder.shell(&script).fails(&["standard input", "repeats or blank lines", "2 MiB"]);
    }
    for words in ["build - -o out", "merge dna.ltr --remove - -o out"] {
        let script = format!(r#"yes '>s' 2>&- | "$0" {words} --format fasta --memory-limit 2M"#);
        folder.shell(&script).fails(&["records", "--memory-limit"]);
    }
}

#[test]
fn a_piped_table_of_distinct_lines_may_be_longer_than_the_limit() {
    let rows = lines((0..3000).map(|it| format!("{}{it},{}", "long/".repeat(200), it % 2)));
    Folder::new().feed("dump - --column 2 --no-header --memory-limit 2M", rows).prints("0\n1\n");
}

/// With a window of `window` bytes, and blocks of `block` bytes of text.
fn xz_with(text: &[u8], window: u32, block: u64) -> Vec<u8> {
    let mut options = lzma_rust2::XzOptions::with_preset(0);
    options.lzma_options.dict_size = window;
    options.set_block_size(block.try_into().ok());
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

/// 2.5 MB of patterns, and a function that counts them under a limit.
fn counting() -> (Vec<u8>, impl Fn(&[u8], &str) -> crate::support::Ended) {
    let folder = Folder::with_index("a\n");
    let count = move |packed: &[u8], limit: &str| {
        folder.feed(&format!("count keys.ltr --patterns - --memory-limit {limit}"), packed)
    };
    (("b".repeat(9999) + "\n").repeat(250).into(), count)
}

#[test]
fn each_block_of_xz_has_a_window_of_its_own() {
    let (text, count) = counting();
    // The encoder makes no block smaller than the window, so the headers are changed instead.
    let mut packed = xz_with(&text, 1 << 19, 1 << 19);
    let headers = Vec::from_iter(memchr::memmem::find_iter(&packed, b"\x02\0\x21\x01\x0e\0\0\0"));
    assert_eq!(headers.len(), 5);
    for at in headers {
        packed[at + 4] = 28;
        let mut crc = flate2::Crc::new();
        crc.update(&packed[at..at + 8]);
        packed[at + 8..at + 12].copy_from_slice(&crc.sum().to_le_bytes());
    }
    count(&packed, "2M").exits(1, "0\n".repeat(250));
    count(&packed, "1M").says(2, &["xz window is 64 MiB"]);
}

#[test]
fn a_window_fits_in_just_four_times_its_size_which_its_refusal_names() {
    let (text, count) = counting();
    // Blocks of 128 Ki bytes and of one line end, then one that copies from 2 MiB back.
    let blocks = b"\x02\x00\x10b\x0a\x00\x00\n".repeat(20);
    let far_copy = b"\x4d\x00\x00\x00\x01\x54\x00\x15\x00\x00\x00\x20";
    let zstd = |window: u8| [&b"\x28\xb5\x2f\xfd\x00"[..], &[window], &blocks, far_copy].concat();
    for (packed, need) in [(xz_with(&text, 3 << 19, 0), "6MiB"), (zstd(11 << 3 | 1), "9MiB")] {
        let refused = count(&packed, "4M");
        refused.says(2, &["window"]);
        assert_eq!(need_in(&refused.stderr), need);
        assert_eq!(count(&packed, need).status, Some(1));
    }
    // Of a larger window, all that fits is kept.
    assert_eq!(count(&zstd(17 << 3), "9M").status, Some(1));
}

#[test]
fn the_limit_that_a_refusal_names_holds_the_rest_of_the_input() {
    let folder = Folder::with_index(crate::support::ZONES);
    let (short, long) = ("ACGTACGTAC\n".repeat(20_000), "ACGTTCGTAC\n".repeat(60_000));
    let cases = [
        (format!("{}\n{}\n", short.replace('\n', ""), long.replace('\n', "")).into(), "line 1"),
        (format!(">a\n{short}>b\n{long}").into(), "record in line 1"),
        (">r\nAC\n".repeat(30_000).into(), "records"),
        (format!(">r\n{}\n", "aC".repeat(10_000)).repeat(5).into(), "change case"),
        (folder.read("keys.ltr"), "the index in"),
    ];
    for (input, cause) in cases {
        let stats = |limit: &str| folder.feed(&format!("stats - --memory-limit {limit}"), &input);
        let message = stats(if cause == "the index in" { "1K" } else { "1M" }).fails(&[cause]);
        stats(&need_in(&message)).output(0);
    }
}

#[test]
fn a_compressed_file_of_repeats_builds_with_the_limit_that_its_refusal_names() {
    let folder = Folder::with_index("a long key that repeats\n");
    folder.write("keys.gz", gzip(&folder.read("keys.txt").repeat(40_000)).repeat(10));
    let build = |limit: &str| folder.run(&format!("build keys.gz -o - --memory-limit {limit}"));
    build(&need_in(&build("2M").fails(&["repeats"]))).prints(folder.read("keys.ltr"));
}

#[test]
fn many_patterns_are_searched_with_the_limit_that_their_refusal_names() {
    let folder = Folder::with_index("a\n");
    folder.write("patterns", lines(crate::support::scattered(20_000)));
    let search =
        |limit: &str| folder.run(&format!("search keys.ltr -f patterns --memory-limit {limit}"));
    search(&need_in(&search("1M").fails(&["patterns of"]))).exits(1, "");
    let endless = folder.shell(r#"yes 2>&- | "$0" search keys.ltr -f - --memory-limit 1M"#);
    endless.fails(&["patterns of standard input"]);
}
