//! Reading FASTA and FASTQ as people save them.

use crate::support::{Folder, gzip, xz, zstd};

const TWO: &str = ">s1 the first\nTTTTGATTacaTTTTT\n>s2\nGG\n";

#[test]
fn a_motif_is_found_across_a_line_end() {
    let fasta = ">s1\nTTTTGATT\nACATTTTT\n";
    Folder::new().feed("search - GATTACA", fasta).prints("s1\n");
    Folder::new().feed("search - GATTACA --positions", fasta).prints("s1\t4\t11\tGATTACA\t0\t+\n");
}

#[test]
fn qualities_are_dropped_with_one_warning() {
    let folder = Folder::new();
    folder.write("r.fq", "@r\nTTTTTTTT\n+\n@GGCCIII\n");
    folder.run("search r.fq GGCC").says(1, &["warning", "qualities"]);
    folder.write("more.fq", "\n@e x\n\n+\n\n\n@s\nAC\n+s\n#;");
    folder.run("build r.fq more.fq -o r.ltr").says(0, &["qualities"]);
    folder.run("dump r.ltr").prints(">r\nTTTTTTTT\n>e x\n>s\nAC\n");
}

#[test]
fn repeated_names_and_empty_records_are_kept() {
    for fasta in [">s1\nAC\n>e\n>s1\nGG\n", ">e\n>s1\nAC\n>last\n"] {
        Folder::new().feed("dump -", fasta).prints(fasta);
        Folder::with_index(fasta).run("verify keys.ltr").prints("keys.ltr: ok, 3 records\n");
    }
}

#[test]
fn a_word_list_that_begins_like_records_stays_a_list() {
    let folder = Folder::new();
    for list in [">\nand\ncat\n", "@home\nand\ncat\n"] {
        folder.feed("dump -", list).prints(list);
    }
    folder.feed("dump - --format fasta", ">\nand\ncat\n").prints(">\nandcat\n");
    folder.feed("dump - --format lines", ">s\nACGT\nAC\n").prints(">s\nAC\nACGT\n");
    folder.feed("dump -", ">p\nmkvlaa\n").says(0, &["--format fasta", "--format lines"]);
}

#[test]
fn records_are_read_behind_compression_and_encodings_and_among_comments() {
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let untidy = "\n; a comment\n > s1 the first\nTTTT GATT \n\n#\n\tacaTTTTT\n\u{feff}>s2\nGG";
    let (crlf, cr) = (TWO.replace('\n', "\r\n"), TWO.replace('\n', "\r"));
    let packed = [gzip, zstd, xz].map(|pack| pack(TWO.as_bytes()));
    let others = [utf16(TWO), gzip(&utf16(&format!("\u{feff}{crlf}"))), cr.into(), untidy.into()];
    for bytes in packed.into_iter().chain(others) {
        Folder::new().feed("dump -", bytes).prints(TWO);
    }
}

#[test]
fn a_malformed_record_is_an_error_that_names_its_line() {
    let good = "@r\nACGT\n+\nIIII\n\n";
    for (text, line, cause) in [
        (">a\nACGT\n\nAC1T\n".into(), 4, "'1'"),
        (">a\nACGTACGT>b\nAC\n".into(), 2, "a line of its own"),
        (format!("{good}@s\nACGT\n+\nIII\n"), 9, "qualities"),
        (format!("{good}@s\nACGT\n@t\nACGT\n+\nIIII\n"), 8, "a +"),
        (format!("{good}s\nACGT\n+\nIIII\n"), 6, "begins with @"),
        (format!("{good}@s\nACGT\n"), 7, "ends before"),
        (format!("{}@s\nAC!T\n+\nIIII\n", good.repeat(20_000)), 100_002, "'!'"),
    ] {
        let folder = Folder::new();
        folder.feed("build - -o s.ltr", text).fails(&[&format!("line {line}:"), cause]);
        assert!(folder.names().is_empty());
    }
    Folder::new().feed("dump - --format fasta", "\nACGT\n").fails(&["line 2:", "begins with >"]);
    let cut = gzip(format!(">a\n{}", "ACGT\n".repeat(100_000)).as_bytes());
    Folder::new().feed("dump -", &cut[..cut.len() - 9]).fails(&["cut short"]);
}

#[test]
fn a_record_beyond_the_memory_limit_is_refused() {
    let fasta = format!(">a\nAC\n>b\n{}", "ACGTACGTAC\n".repeat(200_000));
    Folder::new().feed("dump - --memory-limit 4M", fasta).fails(&["record in line 3", "memory"]);
}

#[test]
fn lists_and_records_do_not_mix_but_blank_files_go_with_both() {
    let folder = Folder::new();
    for (name, text) in [("s.fa", TWO), ("list", "apple\n"), ("blank", "\n")] {
        folder.write(name, text);
    }
    folder.run("build s.fa list -o s.ltr").fails(&["list is read as a list"]);
    folder.run("build list s.fa -o s.ltr").fails(&["s.fa", "sequences"]);
    folder.run("build blank s.fa blank s.fa -o s.ltr").prints("");
    folder.run("dump s.ltr").prints(TWO.repeat(2));
}

#[test]
fn a_pattern_file_of_two_records_has_two_answers() {
    let folder = Folder::with_index("TTGATTACA\nGG\n");
    folder.write("s.fa", TWO);
    for patterns in [">p one\nGAT\nTACA\n>q\nGG\n", "@p one\nGATTACA\n+\nIIIIIII\n@q\nGG\n+\nII\n"]
    {
        folder.write("patterns", patterns);
        folder.run("count keys.ltr --patterns patterns").prints("1\n1\n");
        folder.run("locate keys.ltr --patterns patterns").prints("11\n2\n");
        folder.run("count s.fa --patterns patterns").prints("1\n1\n");
        folder
            .run("search s.fa -f patterns --positions")
            .prints("s1\t4\t11\tp\t0\t+\ns2\t0\t2\tq\t0\t+\n");
    }
}

#[test]
fn a_line_of_motifs_has_only_letters() {
    let folder = Folder::with_index(TWO);
    folder.feed("count keys.ltr -f - --format fasta", ">\ngatt\naca\n").prints("1\n");
    folder.feed("search keys.ltr -f -", "\n gattaca \n\n").prints("s1\n");
    folder.feed("count keys.ltr -f -", "gattaca \n\nGG\n").prints("1\n0\n1\n");
    for command in ["search", "count"] {
        let named = folder.feed(&format!("{command} keys.ltr -f -"), "GG\nprimer\tGG\n");
        named.fails(&["line 2", r"'\t'"]);
    }
}

#[test]
fn chain_breaks_and_frameshifts_are_kept_and_count_as_positions() {
    let chain = "MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ";
    for sign in [':', '/', '!'] {
        let fasta = format!(">d\n{chain}{sign}GSHMLE\n");
        Folder::new().feed("dump -", &fasta).prints(&fasta);
        Folder::new().feed("search - GSH --positions", &fasta).prints("d\t34\t37\tGSH\t0\t+\n");
        Folder::new().feed("search - VQGS", &fasta).exits(1, "");
        Folder::with_index(&fasta).feed("count keys.ltr -f -", format!("Q{sign}G\n")).prints("1\n");
    }
    for fasta in [">a\nATGGC!AAATTT\n", ">a\natggc!aaattt\n"] {
        Folder::new().feed("dump -", fasta).prints(fasta);
    }
    Folder::new().feed("dump -", ">p\nmkvlaa:meep\n").says(0, &["--format fasta"]);
}

#[test]
fn the_nuls_of_alignment_servers_are_dropped() {
    let two = ">q\nMKTAYIAKQR\n>h\nMKT-YIAKQR\n";
    for (text, times) in [(format!("{two}\0"), 1), (format!("{two}\0").repeat(3000), 3000)] {
        Folder::new().feed("dump -", &text).prints(two.repeat(times));
        Folder::new().feed("search - -0 T-Y", &text).prints("h\0".repeat(times));
    }
    Folder::new().feed("dump -", format!("{}\0", two.trim_end())).prints(two);
    Folder::new().feed("dump - --format fasta", ">q\nMKT\0AYI\n").fails(&["line 2:", r"'\x00'"]);
}

#[test]
fn fastq_may_be_wrapped() {
    let ended = Folder::new().feed("dump -", "@r\nACGT\nGGTT\n+\nIIII\n@III\n@s\nAC\n+\n+\n#\n");
    ended.says(0, &["qualities are dropped"]);
    assert_eq!(ended.stdout, b">r\nACGTGGTT\n>s\nAC\n");
    let short = "@r\nACGT\nGGTT\n+\nIIII\nIII\n@s\nAC\n+\nII\n";
    Folder::new().feed("dump -", short).fails(&["line 5:", "qualities"]);
}

#[test]
fn a_title_above_the_records_is_skipped_with_a_warning() {
    let (record, folder) =
        (">s\nACGTACGTAC\nGGTTAACC\n", Folder::with_index(">t\nTTACGTACGTACGGTTAACC\n"));
    for (title, flags) in
        [("Run 4\n", ""), ("\nRun 4\n\nof Monday\n", ""), ("Run 4\n", "--format fasta")]
    {
        let ended = folder.feed(&format!("dump - {flags}"), format!("{title}{record}"));
        ended.says(0, &["warning", "title"]);
        assert_eq!(ended.stdout, b">s\nACGTACGTACGGTTAACC\n");
    }
    for patterns in [format!("Run 4\n{record}"), "Run 4\n@r\nGGTT\n+\nIIII\n".into()] {
        let ended = folder.feed("count keys.ltr -f -", patterns);
        ended.says(0, &["title in line 1"]);
        assert_eq!(ended.stdout, b"1\n");
    }
    // These letters have lost their header, and are no title.
    folder
        .feed("dump -", format!("ACGTTT\n{record}"))
        .says(0, &["read as a list", "--format fasta"]);
}

#[test]
fn records_are_removed_by_their_names_or_headers() {
    let folder = Folder::with_index(">a x\nACGT\n>b\nGG\n>@b\nTT\n");
    let without = |list: &str| folder.feed("merge keys.ltr --remove - -o out.ltr", list);
    for list in ["a\n", ">a x\n", "@a\n", "a x\n", "> a\n", ">a x\nACGT\n", "@a\nAC\n+\nII\n"] {
        without(list).prints("");
        folder.run("dump out.ltr").prints(">b\nGG\n>@b\nTT\n");
    }
    without("@b\n").prints("");
    folder.run("dump out.ltr").prints(">a x\nACGT\n>b\nGG\n");
    without("c\na\n>d\n").says(0, &["warning", "2 names", "'c'"]);
    folder.feed("build - -o names.ltr", "a\nz\n").prints("");
    folder.run("merge keys.ltr --remove names.ltr -o out.ltr").says(0, &["names.ltr", "'z'"]);
    folder.run("dump out.ltr").prints(">b\nGG\n>@b\nTT\n");
}

#[test]
fn bed_has_six_columns_whatever_the_names_hold() {
    let folder = Folder::with_index(">\nACGT\n");
    folder.query("search keys.ltr --positions", "CG").prints(".\t1\t3\tCG\t0\t+\n");
    let ended = folder.query("search keys.ltr --positions -E", "CG|\t|\r\n");
    ended.prints(".\t1\t3\tCG|\\t|\\r\\n\t0\t+\n");
}
