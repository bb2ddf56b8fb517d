//! What each command prints, against plain scans of the list.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use serde_json::Value;

use crate::support::{Folder, ZONES, finish, lines, scattered};

/// The nodes of a list of ASCII keys.
struct Prefixes<'a> {
    by_id: Vec<&'a str>,
    colex: Vec<usize>,
}

impl<'a> Prefixes<'a> {
    fn of(list: &'a str) -> Self {
        let all = list.lines().flat_map(|key| (0..=key.len()).map(|len| &key[..len]));
        let by_id = Vec::from_iter(BTreeSet::from_iter(all));
        let mut colex = Vec::from_iter(0..by_id.len());
        colex.sort_by_cached_key(|&node| Vec::from_iter(by_id[node].bytes().rev()));
        Self { by_id, colex }
    }

    fn locate(&self, pattern: &str) -> Vec<String> {
        let nodes = self.colex.iter().filter(|&&node| self.by_id[node].ends_with(pattern));
        nodes.map(usize::to_string).collect()
    }
}

fn status(has_match: bool) -> i32 {
    i32::from(!has_match)
}

#[test]
fn every_kind_and_the_list_itself_answer_as_a_scan_does() {
    let (folder, nodes) = (Folder::with_index(ZONES), Prefixes::of(ZONES));
    folder.run("build keys.txt --kind anchors -o anchors.ltr").prints("");
    folder.run("build keys.txt --kind sampled --sample 3 -o sampled.ltr").prints("");
    for source in ["keys.ltr", "anchors.ltr", "sampled.ltr", "keys.txt"] {
        folder.run(&format!("dump {source}")).prints(ZONES);
        for pattern in ["", "a", "/San", "-1", "Zulu", "Atlantis"] {
            let keys = lines(ZONES.lines().filter(|key| key.contains(pattern)));
            let (located, status) = (nodes.locate(pattern), status(!keys.is_empty()));
            let query = |command| folder.query(&format!("{command} {source}"), pattern);
            query("search").exits(status, keys);
            query("count").exits(status, lines([located.len()]));
            query("locate").exits(status, lines(located));
        }
    }
}

#[test]
fn search_flags_choose_and_shape_the_keys() {
    let folder = Folder::with_index("ab\nabc\ncab\nxABx\nŻÓŁW\n");
    let cases = [
        ("ab", "ab\nabc\ncab\n"),
        ("ab --prefix", "ab\nabc\n"),
        ("ab --suffix", "ab\ncab\n"),
        ("ab --exact", "ab\n"),
        ("-i aB", "ab\nabc\ncab\nxABx\n"),
        ("-i --exact żółw", "ŻÓŁW\n"),
        ("-ic ab", "4\n"),
        ("c --ids", "1\tabc\n2\tcab\n"),
        ("c --ids -0", "1\tabc\x002\tcab\0"),
        ("ab --limit 2", "ab\nabc\n"),
        ("ab --limit 9 -c", "3\n"),
        ("ab --limit 2 -c", "2\n"),
    ];
    for (words, expected) in cases {
        folder.run(&format!("search keys.ltr {words}")).prints(expected);
    }
    folder.run("search keys.ltr -c q").exits(1, "0\n");
    folder.run("search keys.ltr ab --limit 0").exits(1, "");
    folder.query("search keys.ltr", OsStr::from_bytes(b"\xbb\xc3")).prints("ŻÓŁW\n");
}

#[test]
fn output_line_i_answers_pattern_i_in_small_and_large_batches() {
    let (folder, nodes) = (Folder::with_index(ZONES), Prefixes::of(ZONES));
    let few = ["an", "nowhere", "", "an", "nowhere"];
    for times in [1, 250] {
        let answer = |command, line: fn(Vec<String>) -> String| {
            let expected = lines(few.map(|pattern| line(nodes.locate(pattern)))).repeat(times);
            let words = format!("{command} keys.ltr --patterns -");
            folder.feed(&words, lines(few).repeat(times)).prints(expected);
        };
        answer("count", |located| located.len().to_string());
        answer("locate", |located| located.join(" "));
    }
    folder.feed("locate keys.ltr --patterns -", "?\n??\n").exits(1, "\n\n");
    folder.feed("count keys.ltr --patterns -", "").exits(1, "");
}

#[test]
fn long_results_come_in_order_on_any_number_of_threads() {
    let mut keys = scattered(12_000);
    // Keys far longer than those before them overflow the slices that were planned for them.
    keys.extend((0..40).map(|number| format!("8{}{number}", "z".repeat(60_000))));
    let folder = Folder::with_index(lines(&keys));
    keys.sort();
    let found = keys.iter().enumerate().filter(|(_, key)| key.contains('8'));
    let found = lines(found.map(|(id, key)| format!("{id}\t{key}")));
    for threads in [1, 4] {
        folder.run(&format!("dump keys.ltr --threads {threads}")).prints(lines(&keys));
        folder.run(&format!("--threads {threads} search keys.ltr 8 --ids")).prints(&found);
        let built = folder.run(&format!("build keys.txt -o - --threads {threads}"));
        built.prints(folder.read("keys.ltr"));
    }
}

#[test]
fn a_pattern_with_too_many_nodes_to_hold_still_gets_one_line() {
    let depth = 600_000;
    let folder = Folder::with_index("a".repeat(depth));
    let all: Vec<_> = (1..=depth).map(|node| node.to_string()).collect();
    let expected = format!("\n{}\n\n", all.join(" "));
    folder.feed("locate keys.ltr --patterns -", "b\na\nb\n").prints(expected);
}

#[test]
fn get_prints_keys_or_prefixes_and_refuses_other_ids() {
    let folder = Folder::with_index("foo\nbar\nbaz\n");
    folder.run("locate keys.ltr ba").prints("2\n");
    folder.run("get keys.ltr 2 0 2").prints("foo\nbar\nfoo\n");
    folder.run("get keys.ltr --node 2 0 7 -0").prints("ba\0\0foo\0");
    folder.run("get keys.ltr 0 3").fails(&["keys.ltr", "no key 3", "0 to 2"]);
    folder.run("get keys.ltr --node 8").fails(&["no node 8", "0 to 7"]);
}

#[test]
fn stats_give_a_file_of_format_1_its_own_length() {
    let (folder, old) =
        (Folder::new(), include_bytes!("../../../locatrie/tests/v1/intervals-long.ltr"));
    folder.write("old.ltr", old);
    for ended in [folder.run("stats old.ltr --json"), folder.feed("stats - --json", old)] {
        let stats: Value = serde_json::from_str(&ended.text()).unwrap();
        let parts = stats["parts"].as_object().unwrap();
        assert!(parts.keys().eq(["header", "index", "shape"]));
        let sum: u64 = parts.values().map(|part| part.as_u64().unwrap()).sum();
        assert_eq!([sum, stats["bytes"].as_u64().unwrap()], [old.len() as u64; 2]);
    }
}

#[test]
fn stats_count_the_trie_and_account_for_every_byte() {
    let folder = Folder::with_index(ZONES);
    let json = |words| serde_json::from_str::<Value>(&folder.run(words).text()).unwrap();
    let (stats, bytes) = (json("stats keys.ltr --json"), folder.read("keys.ltr").len() as u64);
    assert_eq!(stats["kind"], "intervals");
    assert_eq!(stats["keys"], ZONES.lines().count());
    assert_eq!(stats["nodes"], Prefixes::of(ZONES).by_id.len());
    assert_eq!(stats["bytes"], bytes);
    let parts = stats["parts"].as_object().unwrap();
    assert_eq!(parts.values().map(|part| part.as_u64().unwrap()).sum::<u64>(), bytes);
    assert!(stats.get("entropy_bits").is_none());

    let measured = json("stats keys.ltr --json --measures");
    let number = |name: &str| measured[name].as_u64().unwrap();
    assert!(number("blocks") <= 3 * number("runs"));
    assert!(number("runs") <= number("wheeler_dfa_edges"));
    assert!(number("wheeler_dfa_states") <= number("nodes") && number("attractor_edges") > 0);
    let entropy = measured["entropy_bits"].as_array().unwrap();
    assert!(entropy.len() == 4 && entropy[0].as_f64() > entropy[3].as_f64());

    let report = folder.run("stats keys.ltr --measures").text();
    let names = ["intervals", "598", "entropy H3", "attractor"];
    assert!(
        parts.keys().map(String::as_str).chain(names).all(|it| report.contains(it)),
        "{report}"
    );
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let folder = Folder::with_index(ZONES);
    let queries = ["dump keys.ltr", "search keys.ltr a", "locate keys.ltr a", "count keys.ltr a"];
    let others = ["stats keys.ltr", "build keys.txt -o -", "completions bash", "--help"];
    for words in queries.into_iter().chain(others) {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        finish(folder.command(words).stdout(writer).spawn().unwrap(), b"").prints("");
    }
}

#[test]
fn the_readme_shows_what_the_program_prints() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("data")).unwrap();
    folder.write("data/time-zones.txt", ZONES);
    let session = include_str!("../../README.md").split("```").nth(1).unwrap();
    let steps: Vec<_> = session.split("$ locatrie ").skip(1).collect();
    assert!(!steps.is_empty());
    for (words, output) in steps.iter().map(|step| step.split_once('\n').unwrap()) {
        folder.run(words).prints(output);
    }
}
