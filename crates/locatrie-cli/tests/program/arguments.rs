//! Help, completions and mistakes on the command line.

use crate::support::Folder;

#[test]
fn each_mistake_gets_one_line_that_names_it() {
    let folder = Folder::with_index("a\n");
    let cases: [(&str, &[&str]); 25] = [
        ("serach keys.ltr a", &["'serach'", "'search'"]),
        ("search keys.ltr", &["<PATTERN>", "locatrie search --help"]),
        ("search keys.ltr -k", &["'-k'", "-- -k"]),
        ("search keys.ltr a --prefix --exact", &["--prefix", "--exact"]),
        ("search keys.ltr a --threads 0", &["--threads", "1 or more"]),
        ("search missing a", &["missing", "no such file"]),
        ("search a keys.ltr", &["cannot read a", "keys.ltr is the SOURCE"]),
        ("locate a keys.ltr", &["cannot read a", "keys.ltr is the SOURCE"]),
        ("search keys.ltr a --limit -1", &["--limit", "0 or more"]),
        ("search keys.ltr a --threads -1", &["--threads", "1 or more"]),
        ("build keys.txt -o out --sample -1", &["--sample", "1 or more"]),
        ("count keys.ltr --patterns keys.txt -0 --encoding latin1", &["-0", "--encoding"]),
        ("draw keys.ltr -o trie.PNG", &["trie.PNG", ".svg"]),
        ("count . a", &["directory"]),
        ("count keys.ltr", &["PATTERN"]),
        ("count keys.ltr a --patterns keys.txt", &["--patterns"]),
        ("count keys.ltr --patterns missing", &["missing", "no such file"]),
        ("count - --patterns -", &["standard input", "both"]),
        ("get keys.ltr first", &["'first'", "whole number"]),
        ("build keys.txt", &["--output"]),
        ("build - - -o out", &["only once"]),
        ("build keys.txt -o out --kind fast", &["'fast'", "intervals, anchors, sampled"]),
        ("build keys.txt -o out --kind anchors --sample 4", &["--sample"]),
        ("build keys.txt -o out --encoding klingon", &["'klingon'", "windows-1252"]),
        ("build keys.txt -o out --memory-limit lots", &["'lots'", "512M"]),
    ];
    for (words, phrases) in cases {
        folder.run(words).fails(phrases);
    }
    folder.query("dump", "two\nlines").fails(&[r"two\nlines"]);
    assert_eq!(folder.names(), ["keys.ltr", "keys.txt"]);
}

#[test]
fn help_goes_to_standard_output_only_when_asked_for() {
    let folder = Folder::new();
    assert!(folder.run("search --help").text().contains("Examples:\n  locatrie search "));
    folder.run("--version").prints(format!("locatrie {}\n", env!("CARGO_PKG_VERSION")));
    let bare = folder.run("");
    assert!(bare.status == Some(2) && bare.stdout.is_empty() && bare.stderr.contains("Usage:"));
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::new().run(&format!("completions {shell}")).text();
        assert!(script.contains("memory-limit") && script.contains("suffix"), "{shell}");
    }
}

#[test]
fn search_takes_an_option_twice_as_an_alias_may_give_it() {
    Folder::with_index("A\na\n").run("search keys.ltr -i --limit 9 -i --limit 1 a").prints("A\n");
}

#[test]
fn a_user_who_passed_null_is_not_told_to_pass_it() {
    let ended = Folder::new().feed("dump - -0 --encoding latin1", b"caf\xe9\0");
    ended.fails(&["NUL", "--encoding", "`locatrie build -0`"]);
}

#[test]
fn the_tip_to_pass_an_option_as_a_value_comes_only_where_a_pattern_can_stand() {
    let folder = Folder::with_index("a\n");
    for command in ["get", "dump", "stats", "verify", "build", "merge", "draw"] {
        assert!(!folder.run(&format!("{command} keys.ltr -k")).fails(&["'-k'"]).contains("-- -k"));
    }
    folder.run("count keys.ltr -k").fails(&["-- -k"]);
    folder.run("stats keys.ltr --jsno").fails(&["'--json'"]);
}
