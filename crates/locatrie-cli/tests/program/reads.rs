//! `lookup` of reads in sequences, and `get` of regions on either strand.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, gzip, lines};

const GENOMES: &str = ">one first\nCCGATTACAGGNNacgtacca\n>two\nTTTGTAATCGG\n";
const READS: &str = ">r1 x\nAGATTACAT\n>r2\nGGGGGGG\n>r3\nGGNNACGTAC\n";

fn with_genomes() -> Folder {
    let folder = Folder::new();
    folder.feed("build - -o g.ltr", GENOMES).prints("");
    folder
}

#[test]
fn a_read_has_its_matches_its_best_record_or_nothing() {
    let folder = with_genomes();
    let ask = |words: &str| folder.feed(&format!("lookup g.ltr --min-length 6 {words}"), READS);
    ask("").prints("r1\t1\t8\tone\t2\t+\nr3\t4\t10\tone\t13\t+\n");
    ask("--both-strands")
        .prints("r1\t1\t8\tone\t2\t+\nr1\t1\t8\ttwo\t2\t-\nr3\t4\t10\tone\t13\t+\n");
    ask("--both-strands --best").prints("r1\tone\t7\nr3\tone\t6\n");
    ask("-v").prints("r2\n");
    ask("--lines").prints("r1\nr3\n");
    ask("-c").prints("2\n");
    ask("-q").prints("");
    ask("--min-length 8").exits(1, "");
    let object = r#"{"read":"r1","start":1,"end":8,"key":"one","key_start":2,"strand":"+"}"#;
    ask("--min-length 7 --json").prints(lines([object]));
    ask("--min-length 7 --json --best").prints(lines([r#"{"read":"r1","key":"one","letters":7}"#]));
}

#[test]
fn reads_come_as_fastq_or_lines_and_a_broken_one_fails_after_those_before() {
    let folder = with_genomes();
    let ask = |reads: &[u8]| folder.feed("lookup g.ltr --min-length 7 --best", reads);
    ask(&gzip(b"@q\ngattaca\n+\nIIIIIII\n")).prints("q\tone\t7\n");
    ask(b"CC\r\n\r\nGATTACA").prints("GATTACA\tone\t7\n");
    let broken = ask(b"@q\nGATTACA\n+\nIIIIIII\n@p\nGATTACA\n+\nII\n");
    broken.says(2, &["line 8", "qualities"]);
    assert_eq!(broken.stdout, b"q\tone\t7\n");
    ask(b"@q\nGATTACA\n").fails(&["line 2", "ends before"]);
    ask(b">q\n1 GATTACA\n").fails(&["line 2", "'1'"]);
}

#[test]
fn a_typed_read_is_answered_at_once() {
    let folder = with_genomes();
    let mut child = folder.command("lookup g.ltr --min-length 7 --best").spawn().unwrap();
    let (mut typed, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for name in ["a", "b"] {
        write!(typed, "@{name}\nGATTACA\n+\nIIIIIII\n").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), format!("{name}\tone\t7"));
    }
    drop(typed);
    assert!(child.wait().unwrap().success());
}

#[test]
fn several_indexes_of_any_kinds_answer_as_their_merge_does() {
    let (folder, mut state) = (Folder::new(), 1_u64);
    let genome = String::from_iter((0..3000).map(|_| {
        state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
        ['A', 'C', 'G', 'T'][(state >> 62) as usize]
    }));
    for (part, kind) in ["compact", "grams", "sampled"].into_iter().enumerate() {
        let record = format!(">g{part}\n{}\n", &genome[700 * part..][..1500]);
        folder.feed(&format!("build - --kind {kind} -o {part}.ltr"), record).prints("");
    }
    folder.run("merge 0.ltr 1.ltr 2.ltr -o all").prints("");
    let reads = (0..6000).map(|it| format!(">r{it}\n{}", &genome[it * 7 % 2940..][..60]));
    folder.write("reads.fa", lines(reads));
    for flags in ["--both-strands", "--best", "-v"] {
        let ask = |source: &str| {
            folder.run(&format!("lookup {source} reads.fa --min-length 25 {flags}")).text()
        };
        assert!(ask(".") == ask("all") && ask("all").lines().count() > 10);
    }
}

#[test]
fn options_for_keys_and_for_sequences_do_not_mix() {
    let folder = with_genomes();
    folder.run("lookup g.ltr").fails(&["--min-length"]);
    folder.run("lookup g.ltr --min-length 0").fails(&["--min-length"]);
    folder.run("lookup g.ltr --min-length 5 --inside").fails(&["--inside", "sequences"]);
    folder.write("p.fa", ">p\nMKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ\n");
    folder.run("lookup p.fa --min-length 5").fails(&["proteins"]);
    folder.run("get p.fa -i p").fails(&["proteins"]);
    let keys = Folder::with_index("a\n");
    keys.run("lookup keys.ltr --min-length 5").fails(&["--min-length", "keys alone"]);
    keys.run("get keys.ltr -i 0").fails(&["-i is for sequences"]);
    keys.run("get keys.ltr --bed keys.txt").fails(&["--bed is for sequences"]);
}

#[test]
fn a_region_is_reverse_complemented_as_samtools_does() {
    let folder = Folder::new();
    folder.write("c.fa", ">c\nACGUacgRYN*\n");
    folder
        .run("get c.fa --format fasta -i c c:2-5")
        .prints(">c/rc\n*NRYcgtACGT\n>c:2-5/rc\ntACG\n");
    // It is printed in several pieces.
    folder.write("long.fa", format!(">l\n{}C{}\n", "A".repeat(70_000), "G".repeat(65_001)));
    let reversed = format!("{}G{}", "C".repeat(65_001), "T".repeat(70_000));
    let rows = reversed.as_bytes().chunks(60).map(String::from_utf8_lossy);
    folder.run("get long.fa -i l").prints(format!(">l/rc\n{}", lines(rows)));
}

#[test]
fn the_regions_of_bed_are_printed_on_their_strands() {
    let folder = with_genomes();
    let found = folder.run("search g.ltr GATTACA --both-strands --positions").text();
    folder.feed("get g.ltr --bed -", &found).prints(">one:3-9\nGATTACA\n>two:3-9/rc\nGATTACA\n");
    folder.feed("get g.ltr -i --bed -", &found).prints(">one:3-9/rc\nTGTAATC\n>two:3-9\nTGTAATC\n");
    let bed =
        "browser position one\ntrack name=x\n#two\t0\t1\n\none 12  15\r\ntwo\t4\t4\ta b\t0\t.\n";
    folder.write("a.bed.gz", gzip(bed.as_bytes()));
    folder
        .run("get g.ltr two:1-2 --bed a.bed.gz")
        .prints(">two:1-2\nTT\n>one:13-15\nNac\n>two:5-4\n");
    folder.feed("get g.ltr --bed -", "two\t9\t30\n").says(0, &["two:10-30", "passes the end"]);
    for (line, cause) in [
        ("three\t0\t1", "no record named 'three'"),
        ("one\t5\t4", "after its end"),
        ("one\t-1\t4", "a start from 0"),
        ("one:1-4", "a start from 0"),
        ("one\t0\t4\tx\t0\tminus", "no strand"),
    ] {
        let ended = folder.feed("get g.ltr --bed -", format!("one\t0\t2\n{line}\none\t0\t3\n"));
        ended.says(2, &["line 2", cause]);
        assert_eq!(ended.stdout, b">one:1-2\nCC\n");
    }
}
