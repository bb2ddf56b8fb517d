//! `lookup` in keys.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, gzip, lines, scattered};

fn domains() -> Folder {
    Folder::with_index("com\nads.com\nx.ads.com\nroads\n")
}

#[test]
fn each_relation_prints_the_line_and_its_keys_in_order() {
    let folder = domains();
    let ask = |words: &str, input| folder.feed(&format!("lookup keys.ltr {words}"), input);
    ask("", "roads\nnone\ncom\r\nroads").prints("roads\troads\ncom\tcom\nroads\troads\n");
    ask("--suffixes-of", "roads.com\n").prints("roads.com\tads.com\nroads.com\tcom\n");
    ask("--suffixes-of --at .", "roads.com\n").prints("roads.com\tcom\n");
    ask("--suffixes-of --best -i", "X.ADS.com\n").prints("X.ADS.com\tx.ads.com\n");
    ask("--prefixes-of -w", "comb\ncom/b\n").prints("com/b\tcom\n");
    ask("--inside", "com roads com\n").prints("com roads com\tcom\ncom roads com\troads\n");
    ask("--inside --best", "com roads\n").prints("com roads\troads\n");
    ask("--inside --positions", "\ncom com\n").prints("2\t0\t3\tcom\n2\t4\t7\tcom\n");
    ask("--fuzzy 2", "raods\n").prints("raods\troads\t2\n");
    ask("--fuzzy 1 --swaps", "raods\n").prints("raods\troads\t1\n");
    ask("--fuzzy 1", "raods\n").exits(1, "");
}

#[test]
fn lines_are_selected_and_counted_as_grep_does() {
    let folder = domains();
    let ask =
        |words: &str| folder.feed(&format!("lookup keys.ltr --inside {words}"), ">a com\n\nb\n");
    ask("--lines").prints(">a com\n");
    ask("-v").prints("\nb\n");
    ask("-c").prints("1\n");
    ask("-vc").prints("2\n");
    ask("-q").prints("");
    folder.feed("lookup keys.ltr -v", "com\n").exits(1, "");
    folder.run("lookup keys.ltr -c").exits(1, "0\n");
    folder.feed("lookup keys.ltr --inside -0", "a\ncom\0b\0").prints("a\ncom\tcom\0");
}

#[test]
fn json_has_the_line_the_key_and_what_else_applies() {
    let folder = Folder::new();
    folder.write("map.txt", "cat\tpet\n");
    let ask = |words: &str, input: &[u8]| {
        folder.feed(&format!("lookup map.txt --values --json {words}"), input)
    };
    ask("--fuzzy 1", b"\ncut\n")
        .prints(lines([r#"{"row":2,"text":"cut","key":"cat","distance":1,"value":"pet"}"#]));
    ask("--inside --positions", b"a cat\n")
        .prints(lines([r#"{"row":1,"text":"a cat","key":"cat","start":2,"end":5,"value":"pet"}"#]));
    assert_eq!(
        ask("-v --encoding bytes", b"\xff\n").stdout,
        b"{\"row\":1,\"text_base64\":\"/w==\"}\n"
    );
    ask("-c", b"cat\n").prints("{\"count\":1}\n");
}

#[test]
fn several_indexes_answer_as_their_union_with_all_values() {
    let folder = Folder::new();
    folder.write("a.txt", "ab\t2\nab\t1\na\tx\ty\n");
    folder.write("b.txt", "ab\t2\nab\t3\nabc\t4\n");
    folder.run("build a.txt --values -o a.ltr --kind sampled").prints("");
    folder.run("build b.txt --values -o b.ltr --kind grams").prints("");
    folder.write("texts", "abc\n");
    let all = "abc\tabc\t4\nabc\tab\t1\nabc\tab\t2\nabc\tab\t3\nabc\ta\tx\ty\n";
    folder.run("lookup texts --prefixes-of --in a.ltr b.ltr").prints(all);
    folder.feed("lookup . --prefixes-of", "abc\n").prints(all);
}

#[test]
fn a_weight_prints_as_a_value_does_and_adds_up_over_indexes() {
    let folder = Folder::new();
    folder.write("a.txt", "cat\t3\ncut\t1\n");
    folder.write("b.txt", "cat\t4\n");
    folder
        .feed("lookup --fuzzy 1 --weights --in a.txt b.txt", "cut\n")
        .prints("cut\tcut\t0\t1\ncut\tcat\t1\t7\n");
    folder
        .feed("lookup b.txt --weights --json", "cat\n")
        .prints(lines([r#"{"row":1,"text":"cat","key":"cat","weight":4}"#]));
}

#[test]
fn rows_answer_with_each_distinct_row_once() {
    let folder = Folder::new();
    folder.feed("build - --rows -o log.ltr", "up\ndown\nup\n").prints("");
    folder.feed("lookup log.ltr --inside", "update\n").prints("update\tup\n");
}

#[test]
fn long_inputs_keep_their_order_and_their_numbers_on_any_threads() {
    let texts = scattered(40_000);
    let folder = Folder::with_index(lines(texts.iter().step_by(3)));
    folder.write("first", lines(&texts[..25_000]));
    folder.write("second.gz", gzip(lines(&texts[25_000..]).as_bytes()));
    let found = texts.iter().enumerate().step_by(3);
    let expected = lines(found.map(|(at, key)| format!("{}\t0\t{}\t{key}", at + 1, key.len())));
    for threads in [1, 4] {
        folder
            .run(&format!("lookup keys.ltr first second.gz --positions --threads {threads}"))
            .prints(&expected);
    }
}

#[test]
fn a_typed_line_is_answered_at_once_and_quiet_does_not_wait_for_more() {
    let folder = domains();
    let mut child = folder.command("lookup keys.ltr").spawn().unwrap();
    let (mut typed, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for key in ["com", "roads"] {
        writeln!(typed, "{key}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), format!("{key}\t{key}"));
    }
    drop(typed);
    assert!(child.wait().unwrap().success());
    let mut child = folder.command("lookup keys.ltr -q").spawn().unwrap();
    let mut typed = child.stdin.take().unwrap();
    writeln!(typed, "com").unwrap();
    assert!(child.wait().unwrap().success());
    folder.shell("yes com | $0 lookup keys.ltr | head -n 1").prints("com\tcom\n");
}

#[test]
fn a_line_too_long_is_an_error_after_all_earlier_answers() {
    let folder = domains();
    let input = "com\n".repeat(50_000) + &"x".repeat(4 << 20) + "\ncom\n";
    let ended = folder.feed("lookup keys.ltr --memory-limit 16M", input);
    ended.says(2, &["standard input", "line 50001", "--memory-limit"]);
    assert!(ended.stdout == "com\tcom\n".repeat(50_000).as_bytes());
}

#[test]
fn a_line_that_fails_only_by_its_spaces_or_a_lone_cr_gets_a_hint() {
    let folder = domains();
    folder.feed("lookup keys.ltr", "com\nnone \n roads\n").says(0, &["hint: line 3", "spaces"]);
    folder.feed("lookup keys.ltr", "none\rroads\r").says(1, &["hint: line 1", "CR"]);
    assert_eq!(folder.feed("lookup keys.ltr", "none \n").stderr, "");
}

#[test]
fn mistakes_are_named_before_anything_is_read() {
    let folder = domains();
    folder.run("lookup keys.ltr keys.txt absent").fails(&["cannot read absent"]);
    folder.run("lookup -").fails(&["standard input cannot hold both"]);
    folder.run("lookup keys.txt keys.ltr").fails(&["keys.ltr", "index"]);
    folder.run("lookup keys.ltr --fuzzy 16").fails(&["at most 15 edits"]);
    folder.run("lookup keys.ltr --swaps").fails(&["--fuzzy"]);
    folder.run("lookup keys.ltr --fuzzy 1 -w").fails(&["cannot be used with"]);
    folder.run("lookup keys.ltr --inside --prefixes-of").fails(&["cannot be used with"]);
}
