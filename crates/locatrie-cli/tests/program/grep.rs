//! `search` in rows, against GNU grep.

use crate::support::{Folder, lines, scattered};

/// Numbers below a bound that are the same in every run.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())]
    }

    fn log(&mut self, len: usize, end: u8) -> Vec<u8> {
        let stray: &[u8] = if end == 0 { b"\n" } else { b"x\0\x01" };
        let words = [&b"ab"[..], b"Ab", b"b", b" ", b" ", b"c", b"aba", b"\rx", b" \xff ", stray];
        let mut text = Vec::new();
        for _ in 0..len {
            (0..self.below(4)).for_each(|_| text.extend(self.pick(&words)));
            text.push(end);
        }
        text
    }
}

fn has_gnu_grep(folder: &Folder) -> bool {
    folder.shell("grep --version").stdout.starts_with(b"grep (GNU grep) 3")
}

#[track_caller]
fn agrees(folder: &Folder, ours: &str, theirs: &str) {
    let (found, wanted) = (folder.run(ours), folder.shell(&format!("LC_ALL=C grep -aF {theirs}")));
    let shown = |bytes: &[u8]| bytes[..bytes.len().min(600)].escape_ascii().to_string();
    assert!(
        (found.status, &found.stdout) == (wanted.status, &wanted.stdout),
        "{ours} {}\n{}\n{}",
        found.stderr,
        shown(&found.stdout),
        shown(&wanted.stdout)
    );
}

#[test]
fn any_flags_print_what_grep_prints() {
    let (folder, mut dice) = (Folder::new(), Dice(1));
    if !has_gnu_grep(&folder) {
        return eprintln!("skipped, since GNU grep is not installed");
    }
    folder.write("patterns", "aba\nc\n");
    let common = ["-n", "-v", "-i", "-o", "-m 1", "-m 3", "-A 1", "-A 3", "-B 2", "-C 1", "-C 0"];
    let rare = ["-c", "-c", "-l", "-L", "-q", "-H", "--no-filename", "-w", "-x", "-m 0"];
    let patterns = ["ab", "c", "aba", "nowhere", "-e b -e aba", "-f patterns"];
    for (end, zero, their_zero) in [(b'\n', "", ""), (0, "-0", "-z")] {
        folder.write("a", dice.log(40, end));
        folder.write("b", [dice.log(25, end), b"no end ab".into()].concat());
        folder.write("none", "");
        for (files, index) in [("a", "a"), ("a none b", "all"), ("none b", "rest")] {
            let built = folder.run(&format!("build --rows {zero} {files} -o {index}.ltr"));
            assert_eq!(built.status, Some(0), "{}", built.stderr);
        }
        let sources = [
            ("a.ltr", "a"),
            ("all.ltr", "a none b"),
            ("--in a.ltr rest.ltr", "a none b"),
            ("--rows b", "b"),
            ("--in a.ltr b", "a b"),
        ];
        for _ in 0..if end == 0 { 60 } else { 300 } {
            let mut flags = Vec::from_iter((0..dice.below(5)).map(|_| dice.pick(&common)));
            flags.extend((0..dice.below(3)).map(|_| dice.pick(&rare)));
            let ((source, files), pattern) = (dice.pick(&sources), dice.pick(&patterns));
            // With -0 a list of names ends in NUL too, for which grep has a flag of its own.
            let lists = end == 0 && flags.iter().any(|flag| ["-l", "-L"].contains(flag));
            let (flags, names) = (flags.join(" "), if lists { "-Z" } else { "" });
            let ours = match source.starts_with("--in") {
                true => format!("search {pattern} {source} {zero} {flags}"),
                false => format!("search {source} {pattern} {zero} {flags}"),
            };
            agrees(&folder, &ours, &format!("{their_zero} {names} {flags} {pattern} {files}"));
        }
    }
}

#[test]
fn groups_and_numbers_hold_across_batches_and_threads() {
    let folder = Folder::new();
    if !has_gnu_grep(&folder) {
        return eprintln!("skipped, since GNU grep is not installed");
    }
    let log = lines(scattered(20_000).iter().cycle().take(30_000));
    folder.write("a", &log);
    folder.write("b", &log[999..]);
    folder.run("build --rows a b -o log.ltr").prints("");
    for words in ["-n -C 1 ab", "-v -n -o -A 2 a", "-m 2000 -B 3 -n e", "-c 0"] {
        agrees(&folder, &format!("search log.ltr {words}"), &format!("{words} a b"));
    }
    agrees(&folder, "search a -n -B 2000 -A 1 abcd", "-n -B 2000 -A 1 abcd a");
    folder.run("dump log.ltr").prints(format!("{log}{}", &log[999..]));
}

#[test]
fn a_null_matches_nothing_and_prints_as_an_empty_line() {
    let folder = Folder::new();
    folder.write("csv", "id,name\n1,ann\n2,\n3,bob\n4,ann\n");
    folder.run("build --rows --column name csv -o names.ltr").prints("");
    for source in ["names.ltr", "csv --column name"] {
        folder.run(&format!("search {source} -n -v bob")).prints("1:ann\n4:ann\n");
        folder.run(&format!("search {source} -n -B 1 bob")).prints("2-\n3:bob\n");
    }
    folder.run("dump names.ltr").prints("ann\n\nbob\nann\n");
    folder.run("get names.ltr 3 1 2 3").prints("ann\n\nbob\nann\n");
    folder.run("get names.ltr 4").fails(&["no row 4", "0 to 3"]);
    folder.run("get names.ltr --node 0").fails(&["holds rows"]);
    folder.run("search names.ltr --ids ann").prints("0\tann\n3\tann\n");
    folder.run("search names.ltr --positions b").prints("2\t0\t1\n2\t2\t3\n");
}

#[test]
fn a_flag_for_rows_on_an_index_of_keys_names_the_way_out() {
    let folder = Folder::with_index("b\na\nb\n");
    for flag in ["-n", "-A 1", "-B 1", "-C 1", "-l", "-L", "-H"] {
        folder.run(&format!("search keys.ltr {flag} b")).fails(&["keys.ltr", "--rows"]);
    }
    folder.run("search keys.txt -n b").prints("1:b\n3:b\n");
    folder.run("search keys.txt b").prints("b\n");
}

#[test]
fn names_numbers_and_separators_have_the_colours_of_grep() {
    let ended = Folder::new().feed("search - -Hn -A 1 -m 1 --color always a", "xa\na\n");
    let head = |number, sign| {
        let sign = format!("\x1b[36m{sign}\x1b[0m");
        format!("\x1b[35m(standard input)\x1b[0m{sign}\x1b[32m{number}\x1b[0m{sign}")
    };
    ended.prints(format!("{}x\x1b[1;31ma\x1b[0m\n{}a\n", head(1, ':'), head(2, '-')));
}
