//! The commands on sequences.

use locatrie_testkit::rand::RngExt;
use locatrie_testkit::seeded;

use crate::support::Folder;

const FOUR: &str = ">b twin\nTTgattACA\n>r\nGGTGTAATCGG\n>a\nTTGATTACA\n>c:1\nTTGATTACAGG\n";

#[test]
fn equal_records_and_one_that_extends_them_have_an_occurrence_each() {
    let folder = Folder::with_index(FOUR);
    folder.run("search keys.ltr gattaca").prints("b\na\nc:1\n");
    let bed = ["b", "a", "c:1"].map(|name| format!("{name}\t2\t9\tGATTACA\t0\t+\n"));
    folder.run("search keys.ltr GATTACA --positions").prints(bed.concat());
    folder.run("search keys.ltr GATTACA --positions -m 2").prints(bed[..2].concat());
    folder.run("count keys.ltr GATTACA").prints("3\n");
}

#[test]
fn the_reverse_strand_is_searched_on_request() {
    let folder = Folder::with_index(">r\nGGTGTAATCGG\n");
    folder.run("search keys.ltr GATTACA").says(1, &["hint", "--both-strands"]);
    folder
        .run("search keys.ltr GATTACA --both-strands --positions")
        .prints("r\t2\t9\tGATTACA\t0\t-\n");
    folder.run("count keys.ltr GATTACA --both-strands").prints("1\n");
}

#[test]
fn a_pattern_and_its_reverse_complement_find_the_same_records_of_dna_and_rna() {
    let folder = Folder::with_index(">dna\nGGGTTCACCC\n>rna\nGGGUUCACCC\n>other\nCCCCCCCC\n");
    for pattern in ["TGAA", "TTCA", "UUCA", "ugaa"] {
        let run =
            |words: &str| folder.run(&format!("{words} --both-strands").replace('P', pattern));
        for flags in ["P", "P --iupac", "P --mismatches 1", "-e P -e ATATA", "P GGG", "-v --not P"]
        {
            run(&format!("search keys.ltr {flags}")).prints("dna\nrna\n");
        }
        run("search keys.ltr CCC --not P").prints("other\n");
        run("count keys.ltr P").prints("2\n");
    }
    let bed = "dna\t3\t7\tTTCA\t0\t+\nrna\t3\t7\tTTCA\t0\t+\n";
    folder.run("search keys.ltr TTCA TTCA --both-strands --positions").prints(bed);
}

#[test]
fn an_expression_gives_each_gap_once() {
    let folder = Folder::with_index(">g\nACGTNNNNACGTNNA\n");
    folder
        .run("search keys.ltr -E --positions N+")
        .prints("g\t4\t8\tN+\t0\t+\ng\t12\t14\tN+\t0\t+\n");
    let overlapping = [4, 5, 6, 12].map(|start| format!("g\t{start}\t{}\tNN\t0\t+\n", start + 2));
    for syntax in ["-E", "-F"] {
        folder
            .run(&format!("search keys.ltr {syntax} --positions NN"))
            .prints(overlapping.concat());
    }
    folder.run("search keys.ltr -E --suffix --positions n+a").prints("g\t12\t15\tn+a\t0\t+\n");
}

#[test]
fn a_pattern_that_is_in_a_header_gets_a_hint() {
    let many = String::from_iter((0..1100).map(|number| format!(">r{number}\nACGT\n")));
    let folder =
        Folder::with_index(format!(">a mRNA\nGATTACA\n{many}>gi|7|z E. coli Plasmid\nCC\n"));
    for words in [
        "plasmid",
        "gi|7",
        "-E plas.*d",
        "--glob *coli*",
        "--fuzzy 1 plazmid",
        "--prefix gi",
        "GAT coli",
    ] {
        folder
            .run(&format!("search keys.ltr {words}"))
            .says(1, &["hint", "in the header of gi|7|z"]);
    }
    folder.run("search keys.ltr mRNA").says(1, &["hint", "in the header of a,"]);
    folder.run("search keys.ltr r17").says(1, &["hint", "record's name"]);
    for words in ["phage", "A GGGGG", "-x coli"] {
        assert_eq!(folder.run(&format!("search keys.ltr {words}")).stderr, "");
    }
    let protein = ">p EGFR receptor\nGIVEQCCTSICSLYQLENYCN\n";
    for pattern in ["EGFR", "receptor"] {
        folder.feed(&format!("search - {pattern}"), protein).says(1, &["in the header of p,"]);
    }
}

#[test]
fn a_name_that_is_also_a_region_gets_a_warning_with_both_spellings() {
    let folder = Folder::with_index(">c1\nACGT\n>c1:2-3\nGG\n>c1:4\nAA\n>c1:x\nTT\n>d:1-2\nCC\n");
    let get = |regions| folder.run(&format!("get keys.ltr {regions}"));
    let ambiguous = get("c1:2-3");
    ambiguous.says(0, &["warning", "{c1:2-3}", "{c1}:2-3"]);
    assert_eq!(ambiguous.stdout, b">c1:2-3\nGG\n");
    get("c1:4").says(0, &["{c1:4}", "{c1}:4"]);
    get("{c1:2-3} {c1}:2-3").prints(">{c1:2-3}\nGG\n>{c1}:2-3\nCG\n");
    get("c1:x d:1-2 c1:2-3:1-1").prints(">c1:x\nTT\n>d:1-2\nCC\n>c1:2-3:1-1\nG\n");
}

#[test]
fn ambiguity_codes_and_mismatches_are_allowed_on_request() {
    let folder = Folder::with_index(">s\nGATTACA\n");
    folder.run("search keys.ltr GATWACA").says(1, &["hint", "--iupac"]);
    folder.feed("search - GATT", ">rna\nGAUU\n").says(1, &["hint", "U as T"]);
    folder.run("search keys.ltr GATWACA --iupac").prints("s\n");
    folder.run("search keys.ltr GACCACA --mismatches 1").exits(1, "");
    folder
        .run("search keys.ltr GACCACA --mismatches 2 --positions")
        .prints("s\t0\t7\tGACCACA\t0\t+\n");
    folder.run("search keys.ltr GAT --mismatches 4").fails(&["0 to 3"]);
    folder.run("search keys.ltr -e GAT -e GAZ --iupac").fails(&["GAZ", "'Z'"]);
}

#[test]
fn patterns_combine_as_they_do_for_keys() {
    let folder = Folder::with_index(FOUR);
    // The last goes the way of motifs.
    for flag in ["", "--mismatches 0", "--iupac"] {
        let search = |words| folder.run(&format!("search keys.ltr {flag} {words}"));
        search("TTAC gg").prints("c:1\n");
        search("-e TAAT -e AGG --ids").prints("1\tr\n3\tc:1\n");
        search("TTAC --not GG -0").prints("b\0a\0");
        search("-v TTAC").prints("r\n");
        search("--not TTAC -c").prints("1\n");
        search("TTAC -m1").prints("b\n");
        search("TTAC -q").prints("");
        search("CCC -c").exits(1, "0\n");
        search("AGG TTAC --positions").prints("c:1\t4\t8\tTTAC\t0\t+\nc:1\t8\t11\tAGG\t0\t+\n");
    }
    folder.feed("search keys.ltr -f -", "CCC\n".repeat(300) + "taat").prints("r\n");
    folder.run("search keys.ltr -x ttgattaca").prints("b\na\n");
    folder.run("search keys.ltr -E ^g+t --positions").prints("r\t0\t3\t^g+t\t0\t+\n");
    folder.run("search keys.ltr --fuzzy 1 gtgtatcg").prints("r\n");
}

#[test]
fn regions_are_counted_from_one_with_both_ends() {
    let folder = Folder::with_index(format!("{FOUR}>a\nCC\n"));
    let get = |regions| folder.run(&format!("get keys.ltr {regions}"));
    get("b:3-7 r:1,0 b:-2").prints(">b:3-7\ngattA\n>r:1,0\nGG\n>b:-2\nTT\n");
    get("c:1 c:1:2-3 {c:1}:11-").prints(">c:1\nTTGATTACAGG\n>c:1:2-3\nTG\n>{c:1}:11-\nG\n");
    get("a:1-2").prints(">a:1-2\nTT\n>a:1-2\nCC\n");
    let beyond = get("b:8-20");
    beyond.says(0, &["passes the end", "9 letters"]);
    assert_eq!(beyond.stdout, b">b:8-20\nCA\n");
    get("b twin").fails(&["no record named 'twin'"]);
    for bad in ["b:0-3", "b:5-4", "b:x"] {
        get(bad).fails(&[bad, "no region"]);
    }
}

#[test]
fn long_records_come_back_and_have_the_positions_of_a_scan() {
    let mut rng = seeded(1);
    let records =
        [130_000, 61_440, 59].map(|len| {
            String::from_iter((0..len).map(|at| {
                ["ACGT", "acgt"][at / 777 % 2].as_bytes()[rng.random_range(0..4)] as char
            }))
        });
    let (mut fasta, mut bed) = (String::new(), String::new());
    for (number, letters) in records.iter().enumerate() {
        fasta += &format!(">n{number} more\n");
        fasta.extend(letters.as_bytes().chunks(60).map(|it| format!("{}\n", it.escape_ascii())));
        for (start, window) in letters.to_uppercase().as_bytes().windows(3).enumerate() {
            let strand = [(b"AAC", '+'), (b"GTT", '-')].into_iter().find(|it| it.0 == window);
            bed.extend(
                strand.map(|(_, it)| format!("n{number}\t{start}\t{}\tAAC\t0\t{it}\n", start + 3)),
            );
        }
    }
    let folder = Folder::with_index(&fasta);
    folder.run("dump keys.ltr").prints(fasta);
    folder.run("search keys.ltr AAC --both-strands --positions").prints(bed);
}

#[test]
fn what_makes_no_sense_is_refused() {
    let folder = Folder::with_index(FOUR);
    for (words, phrase) in [
        ("locate keys.ltr GG", "search --positions"),
        ("draw keys.ltr -o a.svg", "holds sequences"),
        ("get keys.ltr --node 1", "NAME:START-END"),
        ("dump keys.ltr -0", "drop -0"),
        ("search keys.ltr GG -w", "-w"),
        ("search keys.ltr GG -o", "--positions"),
        ("search keys.ltr GG -v --positions", "-v"),
        ("search keys.ltr -E GG --both-strands", "--both-strands"),
    ] {
        folder.run(words).fails(&[phrase]);
    }
    folder.feed("search - GG --iupac", "GG\n").fails(&["--iupac", "has none"]);
    folder.feed("count - GG --mismatches 1", "GG\n").fails(&["--fuzzy"]);
    let protein = ">insulin\nGIVEQCCTSICSLYQLENYCN\n";
    folder.feed("search - CC --both-strands", protein).fails(&["proteins"]);
    folder.feed("search - ICALY --mismatches 1", protein).prints("insulin\n");
}

#[test]
fn merging_joins_records_and_removes_them_by_name() {
    let folder = Folder::with_index(FOUR);
    folder.feed("build - -o new.ltr", ">n\nACGT\n>b\nTT\n").prints("");
    folder.feed("merge keys.ltr new.ltr --remove - -o all.ltr", "b\nc:1\n").prints("");
    let all = Folder::with_index(">r\nGGTGTAATCGG\n>a\nTTGATTACA\n>n\nACGT\n");
    assert_eq!(folder.read("all.ltr"), all.read("keys.ltr"));
    let stats = folder.run("stats all.ltr --json").text();
    assert!(stats.contains(r#""records":3"#) && stats.contains(r#""letters":24"#), "{stats}");
    folder.feed("build - -o list.ltr", "a\n").prints("");
    folder.run("merge keys.ltr list.ltr -o all.ltr").fails(&["sequences", "list.ltr"]);
}
