//! An output is checked before the work, and is replaced whole or not at all.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Child;

use crate::support::{Folder, ZONES, finish, lines, scattered};

#[test]
fn an_input_or_a_foreign_file_is_replaced_only_by_force() {
    let folder = Folder::with_index("a\n");
    folder.write("notes", "precious");
    symlink("keys.txt", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("keys.txt"), folder.path("hard")).unwrap();
    for output in ["keys.txt", "./keys.txt", "soft", "hard"] {
        folder.run(&format!("build keys.txt -o {output}")).fails(&[output, "an input", "--force"]);
    }
    folder.shell(r#""$0" build - -o keys.txt < keys.txt"#).fails(&["an input"]);
    folder.run("build keys.txt -o notes").fails(&["notes", "not an index", "--force"]);
    folder.run("draw keys.ltr -o keys.ltr").fails(&["an input", "--force"]);
    folder.run("draw keys.txt -o keys.ltr").fails(&["not an SVG", "--force"]);
    assert_eq!([folder.read("keys.txt"), folder.read("notes")], [&b"a\n"[..], b"precious"]);

    for output in ["notes", "keys.txt"] {
        folder.run(&format!("build keys.txt -o {output} --force")).prints("");
        assert_eq!(folder.read(output), folder.read("keys.ltr"));
    }
}

#[test]
fn an_index_a_picture_or_an_empty_file_is_replaced_without_asking() {
    let folder = Folder::with_index("a\n");
    folder.write("empty", "");
    for output in ["keys.ltr", "empty"] {
        folder.feed(&format!("build - -o {output}"), "b\n").prints("");
        folder.run(&format!("dump {output}")).prints("b\n");
    }
    folder.run("draw keys.txt -o trie.svg").prints("");
    folder.run("draw keys.ltr -o trie.svg --pattern b").prints("");
    folder.run("draw keys.ltr -o - --pattern b").prints(folder.read("trie.svg"));
}

#[test]
fn an_unwritable_output_is_refused_before_the_input_is_read() {
    let folder = Folder::new();
    let cases = [("no/keys.ltr", "directory"), (".", "directory"), ("no/", "directory")];
    for (output, cause) in cases.into_iter().chain([("/dev/null", "not a regular file")]) {
        folder.feed(&format!("build - -o {output} --force"), "\0").fails(&[output, cause]);
    }
    assert!(folder.names().is_empty());
}

#[test]
fn a_new_index_has_the_permissions_that_the_umask_allows() {
    let folder = Folder::with_index("a\n");
    folder.shell(r#"umask 027; "$0" build keys.txt -o new.ltr"#).prints("");
    assert_eq!(fs::metadata(folder.path("new.ltr")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_write_that_fails_leaves_the_old_index_and_no_litter() {
    let folder = Folder::with_index("old\n");
    folder.write("keys.txt", ZONES);
    let limited = folder.shell(r#"ulimit -f 2; exec "$0" build keys.txt -o keys.ltr"#);
    limited.fails(&["cannot write keys.ltr", "too large"]);
    folder.run("dump keys.ltr").prints("old\n");
    assert_eq!(folder.names(), ["keys.ltr", "keys.txt"]);
    #[cfg(target_os = "linux")]
    folder.shell(r#""$0" dump keys.ltr > /dev/full"#).fails(&["standard output", "no space"]);
}

#[test]
fn ctrl_c_or_a_kill_leaves_the_old_index_and_no_litter() {
    let folder = Folder::with_index("old\n");
    for signal in ["TERM", "KILL", "INT"] {
        let mut child = folder.command("build - -o keys.ltr").spawn().unwrap();
        // More than a pipe holds, so the program is at work when this returns.
        child.stdin.as_mut().unwrap().write_all(lines(scattered(20_000)).as_bytes()).unwrap();
        folder.shell(&format!("kill -{signal} {}", child.id())).prints("");
        // A shell's background jobs ignore Ctrl-C, and then this NUL ends the build.
        assert_ne!(finish(child, b"\0").status, Some(0));
        folder.run("dump keys.ltr").prints("old\n");
        assert_eq!(folder.names(), ["keys.ltr", "keys.txt"]);
    }
}

/// A program that has `keys.ltr` open and waits for patterns.
fn waiting_reader(folder: &Folder) -> Child {
    let mut child = folder.command("count keys.ltr --patterns -").spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"Zulu\n").unwrap();
    let mut answer = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut answer).unwrap();
    assert_eq!(answer, "2\n");
    child
}

#[test]
fn a_reader_keeps_the_index_that_a_build_replaces() {
    let folder = Folder::with_index(ZONES);
    let reader = waiting_reader(&folder);
    folder.feed("build - -o keys.ltr", "other\n").prints("");
    finish(reader, b"Zulu\n").prints("2\n");
}

#[test]
#[cfg(target_os = "linux")]
fn an_index_that_is_emptied_under_a_reader_is_an_error_and_no_crash() {
    let folder = Folder::with_index(ZONES);
    let reader = waiting_reader(&folder);
    folder.write("keys.ltr", "");
    finish(reader, b"Zulu\n").fails(&["cut short", "in use"]);
}

#[test]
fn a_replaced_index_keeps_its_owner_group_and_mode() {
    use std::os::unix::fs::{MetadataExt, chown};

    let folder = Folder::with_index("a\n");
    let path = folder.path("keys.ltr");
    // Without root's rights the file stays ours, which must hold afterwards too.
    let _ = chown(&path, Some(1234), Some(1234));
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    let rights = || fs::metadata(&path).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
    let before = rights();
    folder.feed("build - -o keys.ltr", "b\n").prints("");
    assert_eq!(rights(), before);
}

#[test]
fn links_to_a_missing_file_stay_and_the_file_is_created() {
    let folder = Folder::with_index("a\n");
    fs::create_dir(folder.path("store")).unwrap();
    symlink("store/current", folder.path("link")).unwrap();
    symlink("first.ltr", folder.path("store/current")).unwrap();
    folder.run("build keys.txt -o link").prints("");
    assert!(folder.path("link").is_symlink() && folder.path("store/current").is_symlink());
    assert_eq!(folder.read("store/first.ltr"), folder.read("keys.ltr"));

    symlink("loop", folder.path("loop")).unwrap();
    folder.run("build keys.txt -o loop").fails(&["loop", "symbolic links"]);
}

/// A command that has opened its other inputs, and is still reading standard input.
fn held_up(folder: &Folder, words: &str) -> Child {
    let mut child = folder.command(words).spawn().unwrap();
    // More than a pipe holds, so the program is at work when this returns.
    child.stdin.as_mut().unwrap().write_all("absent\n".repeat(100_000).as_bytes()).unwrap();
    child
}

#[test]
fn a_merge_never_undoes_what_was_saved_while_it_ran() {
    for (other, expected) in
        [("merge keys.ltr b.ltr -o link -f", "b\nold\n"), ("build b.txt -o keys.ltr", "b\n")]
    {
        let folder = Folder::with_index("old\n");
        symlink("keys.ltr", folder.path("link")).unwrap();
        folder.write("b.txt", "b\n");
        folder.run("build b.txt -o b.ltr").prints("");
        let merge = held_up(&folder, "merge keys.ltr --remove - -o keys.ltr -f");
        folder.run(other).prints("");
        finish(merge, b"").fails(&["keys.ltr was replaced by another command", "again"]);
        folder.run("dump keys.ltr").prints(expected);
        assert_eq!(folder.names(), ["b.ltr", "b.txt", "keys.ltr", "keys.txt", "link"]);
    }
}

#[test]
fn of_many_merges_at_once_each_keeps_its_key_or_is_refused() {
    let folder = Folder::with_index("old\n");
    for key in 0..8 {
        folder.feed(&format!("build - -o {key}.ltr"), key.to_string()).prints("");
    }
    let spawn = |key| folder.command(&format!("merge keys.ltr {key}.ltr -o keys.ltr -f")).spawn();
    let merges = Vec::from_iter((0..8).map(|key| (key, spawn(key).unwrap())));
    let mut kept = Vec::new();
    for (key, merge) in merges {
        match finish(merge, b"") {
            ended if ended.status == Some(0) => kept.push(key),
            ended => drop(ended.fails(&["replaced by another command"])),
        }
    }
    assert!(!kept.is_empty());
    folder.run("dump keys.ltr").prints(lines(kept) + "old\n");
}

#[test]
fn a_lock_that_the_caller_holds_on_the_index_does_not_stop_a_merge() {
    let folder = Folder::with_index("a\nb\n");
    let locked = fs::File::open(folder.path("keys.ltr")).unwrap();
    locked.lock().unwrap();
    folder.feed("merge keys.ltr --remove - -o keys.ltr -f", "a\n").prints("");
    folder.run("dump keys.ltr").prints("b\n");
}

#[test]
fn a_foreign_file_that_appears_during_a_build_is_kept() {
    let folder = Folder::new();
    let build = held_up(&folder, "build - -o notes");
    folder.write("notes", "precious");
    finish(build, b"").fails(&["notes", "not an index", "--force"]);
    assert_eq!(folder.read("notes"), b"precious");
}

#[test]
#[cfg(target_os = "linux")]
fn a_replaced_file_keeps_its_access_control_list_and_gains_none() {
    let folder = Folder::with_index("a\n");
    let setup = "cp keys.ltr plain.ltr && chmod 600 keys.ltr && setfacl -m u:1234:rw keys.ltr && \
                 setfacl -d -m u:4321:rw .";
    if folder.shell(setup).status != Some(0) {
        return eprintln!("skipped: this system has no setfacl, or its disk has no such lists");
    }
    let access = || folder.shell("getfacl -n keys.ltr plain.ltr").text();
    let before = access();
    assert!(before.contains("user:1234:rw-\ngroup::---"), "{before}");
    for name in ["keys.ltr", "plain.ltr"] {
        folder.run(&format!("build keys.txt -o {name}")).prints("");
        folder.run(&format!("merge {name} -o {name} -f")).prints("");
    }
    assert_eq!(access(), before);
}
