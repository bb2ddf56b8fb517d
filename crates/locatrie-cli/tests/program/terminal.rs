//! What changes when the output is a terminal.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::ptr::null_mut;
use std::thread;
use std::time::Duration;

use crate::support::{Folder, finish};

/// The screen's end and the program's end of a new terminal.
fn terminal() -> (File, File) {
    let (mut screen, mut program) = (0, 0);
    // SAFETY: the two pointers are to live integers, and the others may be null. On success both
    // descriptors are open and have no other owner.
    unsafe {
        let status = libc::openpty(&mut screen, &mut program, null_mut(), null_mut(), null_mut());
        assert_eq!(status, 0);
        (File::from_raw_fd(screen), File::from_raw_fd(program))
    }
}

/// Reads until the screen has shown `end`.
fn shown_until(screen: &mut File, end: &str) -> String {
    let mut shown = Vec::new();
    while !shown.ends_with(end.as_bytes()) {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap();
        shown.extend(byte);
    }
    String::from_utf8(shown).unwrap()
}

/// What `words` prints on a terminal, with `variables` set.
fn shown(folder: &Folder, words: &str, variables: &[(&str, &str)]) -> String {
    let (mut screen, mut program) = terminal();
    let mut command = folder.command(words);
    command.envs(variables.iter().copied()).stdout(program.try_clone().unwrap());
    finish(command.spawn().unwrap(), b"").prints("");
    program.write_all(b"$").unwrap();
    shown_until(&mut screen, "$").replace("\r\n", "\n").replace('$', "")
}

#[test]
fn matches_are_coloured_on_a_terminal_unless_that_is_declined() {
    let folder = Folder::with_index("xAbyab\n");
    let (words, plain) = ("search keys.ltr -i ab", "xAbyab\n");
    let coloured = "x\x1b[1;31mAb\x1b[0my\x1b[1;31mab\x1b[0m\n";
    assert_eq!(shown(&folder, words, &[]), coloured);
    assert_eq!(shown(&folder, words, &[("NO_COLOR", "")]), coloured);
    assert_eq!(shown(&folder, words, &[("NO_COLOR", "1")]), plain);
    assert_eq!(shown(&folder, words, &[("TERM", "dumb")]), plain);
    assert_eq!(shown(&folder, &format!("{words} --color never"), &[]), plain);
    folder.run(words).prints(plain);
    folder.run(&format!("{words} --color always")).prints(coloured);
}

#[test]
fn control_bytes_are_escaped_only_on_a_terminal() {
    let (folder, key) = (Folder::new(), b"\xc5\xbc\x1b[2J\t\n\x7f\xc2\x9b\xff");
    folder.feed("build -0 - -o keys.ltr", [&key[..], b"\0"].concat()).prints("");
    for words in ["dump keys.ltr", "get keys.ltr 0", "search keys.ltr J --color never"] {
        assert_eq!(shown(&folder, words, &[]), "ż\\x1b[2J\\t\\n\\x7f\\xc2\\x9b\\xff\n");
    }
    folder.run("get keys.ltr 0").prints([&key[..], b"\n"].concat());
}

#[test]
fn every_kind_of_pattern_is_coloured() {
    let folder = Folder::with_index("d/Cré.md\n");
    let cases = [
        ("-E r.", "d/C<ré>.md"),
        ("--glob --basename C*", "d/<Cré.md>"),
        ("--fuzzy 1 Cra.", "d/<Cré.>md"),
        ("-iw --ignore-accents cre", "d/<Cré>.md"),
        ("-e md -e d/ --not x", "<d/>Cré.<md>"),
        ("-o --color C", "<C>"),
    ];
    for (words, expected) in cases {
        let expected = expected.replace('<', "\x1b[1;31m").replace('>', "\x1b[0m") + "\n";
        assert_eq!(shown(&folder, &format!("search keys.ltr {words}"), &[]), expected, "{words}");
    }
}

#[test]
fn a_tab_and_a_backslash_before_t_look_different() {
    let folder = Folder::with_index("a\tb\na\\tb\n");
    assert_eq!(shown(&folder, "dump keys.ltr", &[]), "a\\tb\na\\\\tb\n");
}

#[test]
fn a_long_key_is_cut_around_its_match_only_on_a_terminal() {
    let (before, after) = ("ż".repeat(2000), "b".repeat(3000));
    let folder = Folder::with_index(format!("{before}needle{after}"));
    let cut =
        format!("[3,900 bytes cut]{}needle{}[2,900 bytes cut]\n", &before[..100], &after[..100]);
    assert_eq!(shown(&folder, "search keys.ltr needle --color never", &[]), cut);
    folder.run("search keys.ltr needle").prints(format!("{before}needle{after}\n"));
}

#[test]
fn counting_nodes_on_a_terminal_points_to_counting_keys() {
    let (folder, (_screen, program)) = (Folder::with_index("/usr/a\n/usr/b\n/usr/c\n"), terminal());
    let child = folder.command("count keys.ltr usr").stdout(program).spawn().unwrap();
    finish(child, b"").says(0, &["hint", "3 keys", "search -c"]);
    assert_eq!(folder.run("count keys.ltr usr").stderr, "");
}

#[test]
fn an_index_is_not_written_to_a_terminal() {
    let (folder, (_screen, program)) = (Folder::new(), terminal());
    let child = folder.command("build - -o -").stdout(program).spawn().unwrap();
    finish(child, b"a\n").fails(&["terminal"]);
}

#[test]
fn a_long_build_shows_a_bar_and_then_a_summary() {
    let (folder, (mut screen, program)) = (Folder::new(), terminal());
    let child = folder.command("build - -o keys.ltr").stderr(program.try_clone().unwrap()).spawn();
    // The build lasts for as long as its input stays open.
    assert!(shown_until(&mut screen, "]").contains("reading the keys"));
    finish(child.unwrap(), b"a\nb\n").prints("");
    assert!(shown_until(&mut screen, "\n").contains("Indexed 2 keys into "));
}

#[test]
fn indexing_a_list_for_long_brings_a_hint() {
    let ended = Folder::new().shell(r#"(yes a | head -n 99999; sleep 0.7) | "$0" dump -"#);
    ended.says(0, &["hint", "locatrie build"]);
}

#[test]
fn one_ctrl_d_ends_the_keyboard_input() {
    // The last is just as long as what is read to know an index.
    for (typed, status) in [("", 2), ("a\n", 0), ("abcdefg\n", 0)] {
        let (folder, (mut screen, program)) = (Folder::new(), terminal());
        let mut child = folder.command("dump -").stdin(program).spawn().unwrap();
        write!(screen, "{typed}\x04").unwrap();
        let has_ended = (0..3000).any(|_| {
            thread::sleep(Duration::from_millis(10));
            child.try_wait().unwrap().is_some()
        });
        child.kill().unwrap();
        let ended = finish(child, b"");
        assert!(has_ended, "still waiting after {typed:?}");
        assert_eq!((ended.status, ended.stdout), (Some(status), typed.into()));
    }
}

#[test]
fn names_of_files_and_records_are_escaped_only_on_a_terminal() {
    let (folder, name) = (Folder::with_index(">s\x1b[2J\nACGT\n"), "\x1b[2J.ltr");
    folder.write(name, folder.read("keys.ltr"));
    for words in ["verify NAME", "dump NAME", "search NAME CG", "search NAME CG --positions"] {
        let words = words.replace("NAME", name);
        let shown = shown(&folder, &words, &[]);
        assert!(shown.contains("[2J") && !shown.contains('\x1b'), "{shown:?}");
        assert!(folder.run(&words).text().contains("\x1b[2J"));
    }
}

#[test]
fn rows_keep_their_tabs_and_backslashes_but_no_other_control_byte() {
    let folder = Folder::new();
    folder.write("code", "\ta\\n\x1b\n");
    assert_eq!(shown(&folder, "search code -n --color never a", &[]), "1:\ta\\n\\x1b\n");
}

#[test]
fn a_terminal_hears_of_the_repeats_that_were_dropped() {
    let folder = Folder::new();
    folder.write("log", "a\na\na\nb\n");
    let cases = [("build log -o log.ltr", "dropped 2 repeats"), ("search log a", "--rows")];
    for (words, phrase) in cases {
        let (mut screen, mut program) = terminal();
        assert!(folder.command(words).stderr(program.try_clone().unwrap()).output().is_ok());
        program.write_all(b"$").unwrap();
        assert!(shown_until(&mut screen, "$").contains(phrase), "{words}");
    }
}
