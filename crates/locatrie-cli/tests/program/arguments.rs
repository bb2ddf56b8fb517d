//! Help, completions and mistakes on the command line.

use crate::support::Folder;

#[test]
fn each_mistake_gets_one_line_that_names_it() {
    let folder = Folder::with_index("a\n");
    let cases: [(&str, &[&str]); 18] = [
        ("serach keys.ltr a", &["'serach'", "'search'"]),
        ("search keys.ltr", &["<PATTERN>", "locatrie search --help"]),
        ("search keys.ltr -x", &["'-x'", "-- -x"]),
        ("search keys.ltr a --prefix --exact", &["--prefix", "--exact"]),
        ("search keys.ltr a --threads 0", &["--threads", "1 or more"]),
        ("search missing a", &["missing", "no such file"]),
        ("search . a", &["directory"]),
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
