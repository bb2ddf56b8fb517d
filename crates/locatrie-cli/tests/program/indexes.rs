//! Indexes that come through pipes, or that are damaged, forged or something else.

use locatrie::Persist;

use crate::support::{Folder, ZONES, lines, scattered};

#[test]
fn an_index_is_known_by_its_content_wherever_it_comes_from() {
    let folder = Folder::with_index(ZONES);
    let index = folder.read("keys.ltr");
    folder.write("renamed", &index);
    folder.run("dump renamed").prints(ZONES);
    folder.run("dump renamed --no-verify").prints(ZONES);
    folder.feed("dump -", &index).prints(ZONES);
    folder.feed("dump /dev/stdin", &index).prints(ZONES);
    folder.feed("dump /dev/stdin", ZONES).prints(ZONES);
    folder.shell(r#""$0" dump - < keys.ltr"#).prints(ZONES);
    folder.feed("verify -", &index).prints("standard input: ok, 598 keys\n");
    folder.feed("dump - --memory-limit 1K", &index).fails(&["standard input", "--memory-limit"]);
}

#[test]
fn a_flipped_bit_or_a_cut_is_refused_whatever_the_file_is_called() {
    let folder = Folder::with_index(ZONES);
    let index = folder.read("keys.ltr");
    for at in (0..9).chain((9..index.len()).step_by(index.len() / 20)) {
        let mut flipped = index.clone();
        flipped[at] ^= 4;
        for damaged in [&flipped, &index[..at]] {
            folder.write("damaged", damaged);
            folder.run("search damaged a").fails(&["locatrie: damaged "]);
        }
    }
}

#[test]
fn a_large_index_with_a_flipped_bit_answers_rightly_or_names_the_part() {
    let folder = Folder::new();
    folder.write("keys.txt", lines(scattered(60_000)));
    folder.run("build keys.txt -o keys.ltr --kind compact").prints("");
    let index = folder.read("keys.ltr");
    assert!(index.len() > 1 << 20, "a smaller index is checked at opening");
    let commands = ["search damaged.ltr abcd", "search damaged.ltr ab", "dump damaged.ltr"];
    let right = commands.map(|words| folder.run(&words.replace("damaged", "keys")).output(0));
    let (mut answered, mut refused) = (0, 0);
    for at in (2000..index.len()).step_by(index.len() / 12) {
        let mut flipped = index.clone();
        flipped[at] ^= 16;
        folder.write("damaged.ltr", flipped);
        folder.run("verify damaged.ltr").fails(&["damaged.ltr is damaged in part "]);
        for (words, right) in commands.iter().zip(&right) {
            let ended = folder.run(words);
            if ended.status == Some(0) {
                ended.prints(right);
                answered += 1;
            } else {
                ended.says(2, &["damaged.ltr is damaged in part index.", "checksum"]);
                assert!(
                    right.starts_with(&ended.stdout)
                        && ended.stdout.last().is_none_or(|&end| end == b'\n')
                );
                refused += 1;
            }
        }
    }
    assert!(answered > 0 && refused > 0);
}

#[test]
fn verify_says_what_a_file_is_instead() {
    let folder = Folder::with_index(ZONES);
    folder.run("verify keys.ltr").prints("keys.ltr: ok, 598 keys\n");
    folder.run("verify keys.txt").fails(&["keys.txt", "a text file", "locatrie build"]);

    let mut index = folder.read("keys.ltr");
    *index.last_mut().unwrap() ^= 1;
    folder.feed("verify -", &index).fails(&["damaged in part"]);
    index[16] = 200;
    folder.feed("verify -", &index).fails(&["version 200", "upgrade"]);

    let bits: locatrie_bits::BitVector = [true, false].into_iter().collect();
    folder.feed("dump -", bits.to_bytes()).fails(&["another structure"]);
}

#[test]
fn a_query_that_trips_over_unverified_damage_points_to_verify() {
    let folder = Folder::with_index(ZONES);
    let index = folder.read("keys.ltr");
    let mut tripped = 0;
    for at in (0..index.len() - 64).step_by(index.len() / 60) {
        let mut damaged = index.clone();
        damaged[at..at + 64].fill(0xff);
        folder.write("damaged.ltr", damaged);
        let ended = folder.run("search damaged.ltr a --no-verify");
        if !matches!(ended.status, Some(0 | 1)) {
            ended.says(2, &["damaged.ltr"]);
            if ended.stderr.contains("`locatrie verify`") {
                ended.says(2, &["or a bug", "panicked at"]);
                tripped += 1;
            }
        }
    }
    assert!(tripped > 0, "no damage made a query panic, so nothing was shown");
}

#[test]
fn an_endless_stream_that_is_no_index_is_known_by_its_start() {
    let ended = Folder::new().shell(r#"yes 2>&- | "$0" verify - --memory-limit 64M"#);
    ended.fails(&["standard input", "a text file"]);
}

/// Where qemu is installed, the older processor is an emulated one without AVX or POPCNT.
#[test]
fn an_older_processor_writes_the_same_index_and_gives_the_same_answers() {
    let emulator = "qemu-x86_64 -cpu qemu64";
    let folder = Folder::with_index(ZONES);
    let is_emulated = folder.shell(&format!(r#"{emulator} "$0" --version"#)).status == Some(0);
    let older = if is_emulated { emulator } else { "LOCATRIE_CPU=portable" };
    folder.shell(&format!(r#"{older} "$0" build keys.txt -o -"#)).prints(folder.read("keys.ltr"));
    folder.shell(&format!(r#"{older} "$0" search keys.ltr Zul"#)).prints("Etc/Zulu\nZulu\n");
}
