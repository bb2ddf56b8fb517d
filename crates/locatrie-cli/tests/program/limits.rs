//! Work that does not fit in memory stops early and says what it would need.

use crate::support::{Folder, gzip, lines, scattered, xz};

/// The size after "needs about" or "needs at least", as `--memory-limit` takes it.
pub(crate) fn need_in(message: &str) -> String {
    let (before, _) = message.split_once(" of memory").unwrap();
    let words: Vec<_> = before.split(' ').collect();
    words[words.len() - 2..].concat()
}

#[test]
fn a_build_succeeds_with_the_memory_that_it_asked_for() {
    let mut keys = scattered(30_000);
    let folder = Folder::with_index(lines(&keys));
    keys.sort();
    folder.write("sorted.txt", lines(&keys));
    folder.write("sorted.gz", gzip(lines(&keys).as_bytes()));
    for list in ["keys.txt", "sorted.txt", "sorted.gz"] {
        let build = |limit: &str| folder.run(&format!("build {list} -o - --memory-limit {limit}"));
        let message = build("2M").fails(&[list, "needs", "2 MiB", "--memory-limit"]);
        build(&need_in(&message)).prints(folder.read("keys.ltr"));
    }
}

#[test]
fn values_and_records_build_merge_and_verify_with_the_memory_that_they_asked_for() {
    let (folder, words) = (Folder::new(), scattered(40_000));
    let pairs = words
        .chunks(1000)
        .enumerate()
        .map(|(key, words)| format!("k{}\t{}\n", key / 2, words.concat()));
    folder.write("values.txt", String::from_iter(pairs));
    let record = |number: usize| {
        format!(
            ">r{number}\n{}\n",
            format!("{:b}", number * 7919).replace('0', "A").replace('1', "C")
        )
    };
    folder.write("records.fa", String::from_iter((0..40_000).map(record)));
    for input in ["values.txt --values", "records.fa"] {
        folder.run(&format!("build {input} -o in.ltr")).prints("");
        let index = folder.read("in.ltr");
        for command in [&format!("build {input} -o -")[..], "merge in.ltr -o -", "verify in.ltr"] {
            let within = |limit: &str| folder.run(&format!("{command} --memory-limit {limit}"));
            // The lower limit cannot even hold the index.
            for limit in [index.len() / 2, 2 * index.len()].map(|bytes| bytes.to_string()) {
                let need = need_in(&within(&limit).fails(&["needs", "--memory-limit"]));
                within(&need).prints(folder.run(command).output(0));
            }
        }
    }
}

/// 4,096 zstd blocks that each repeat `byte` 128 Ki times, `times` over: half a gibibyte each.
fn zstd_bomb(byte: u8, times: usize) -> Vec<u8> {
    let blocks = [0x02, 0x00, 0x10, byte].repeat(4096 * times);
    [&b"\x28\xb5\x2f\xfd\x00\x38"[..], &blocks, &[0x01, 0x00, 0x00]].concat()
}

#[test]
fn a_small_file_that_unpacks_to_very_much_stops_early() {
    let folder = Folder::new();
    folder.write("keys.gz", gzip(&b"key\n".repeat(1 << 18)).repeat(2000));
    folder.write("blank.zst", zstd_bomb(b'\n', 256));
    for bomb in ["keys.gz", "blank.zst"] {
        let ended = folder.run(&format!("build {bomb} -o out --memory-limit 8M"));
        ended.fails(&[bomb, "needs", "--memory-limit"]);
        let ended = folder.feed("search - a --memory-limit 8M", folder.read(bomb));
        ended.fails(&["standard input", "needs"]);
    }
    // Far more than the limit is in sight long before the limit is reached.
    folder.run("build blank.zst -o out --memory-limit 1G").fails(&["needs at least", "GiB"]);
    assert_eq!(folder.names(), ["blank.zst", "keys.gz"]);
}

#[test]
fn an_endless_line_stops_early() {
    let folder = Folder::with_index("a\n");
    folder.write("line.zst", zstd_bomb(b'a', 256));
    for words in ["build line.zst -o out", "count keys.ltr --patterns line.zst"] {
        let ended = folder.run(&format!("{words} --memory-limit 16M"));
        ended.fails(&["line 1 of line.zst", "needs"]);
    }
    folder.run("build /dev/zero -o out").fails(&["NUL", "line 1"]);
}

#[test]
fn only_the_part_of_a_window_that_is_used_counts() {
    let folder = Folder::new();
    let terabyte_window = b"\x28\xb5\x2f\xfd\x00\xf0\x11\x00\x00a\n";
    folder.feed("dump - --memory-limit 1G", terabyte_window).prints("a\n");
    folder.feed("dump - --memory-limit 8M", xz(b"a\n")).prints("a\n");

    folder.write("keys.txt", "a\n");
    let count = |patterns| folder.feed("count keys.txt --patterns - --memory-limit 4M", patterns);
    let long_lines = ("a".repeat(9999) + "\n").repeat(200);
    count(xz(long_lines.as_bytes())).says(2, &["xz window", "unpack it"]);
    // Blocks of 128 Ki bytes and of one line end, then one that copies from 2 MiB back.
    let lines = b"\x02\x00\x10a\x0a\x00\x00\n".repeat(20);
    let far_copy = b"\x4d\x00\x00\x00\x01\x54\x00\x15\x00\x00\x00\x20";
    let frame = [&terabyte_window[..6], &lines, far_copy].concat();
    count(frame).says(2, &["zstd window is 1 TiB", "unpack it"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_the_address_space_is_the_default_budget() {
    let folder = Folder::new();
    let endless = "cat /dev/zero 2>&- | tr '\\0' a 2>&-";
    let script = |rest| format!(r#"{endless} | (ulimit -v 150000; "$0" build - -o out {rest})"#);
    folder.shell(&script("")).fails(&["standard input", "needs", "is available"]);
    folder.shell(&script("--memory-limit 100G")).fails(&["refused more memory"]);
    assert!(folder.names().is_empty());
}

#[test]
fn a_need_is_never_shown_as_equal_to_the_limit() {
    let ended = Folder::new().shell(r#"yes 2>&- | "$0" dump - --memory-limit 10.01M"#);
    ended.fails(&["needs more memory, but the limit is 10.1 MiB"]);
}

#[test]
fn repeats_in_a_plain_file_and_a_few_in_a_pipe_count_for_nothing() {
    let folder = Folder::with_index("a\nb\n");
    folder.write("many.txt", "b\na\n\n".repeat(400_000));
    folder.run("build many.txt -o - --memory-limit 1M").prints(folder.read("keys.ltr"));
    let keys = lines(scattered(1000));
    let expected = folder.feed("build - -o -", &keys).output(0);
    folder.feed("build - -o - --memory-limit 1M", keys.repeat(100)).prints(expected);
}

#[test]
fn a_temporary_file_that_fails_is_named_and_leaves_nothing() {
    let folder = Folder::new();
    folder.write("keys.txt", lines(scattered(100_000)));
    std::fs::create_dir(folder.path("spill")).unwrap();
    let build = "build keys.txt -o out --memory-limit 2M --temp-dir";
    folder.run(&format!("{build} missing")).fails(&["missing", "--temp-dir"]);
    let full = folder.shell(&format!(r#"ulimit -f 100; "$0" {build} spill"#));
    full.fails(&["temporary file in spill", "too large", "--temp-dir"]);
    assert_eq!(folder.path("spill").read_dir().unwrap().count(), 0);
    assert_eq!(folder.names(), ["keys.txt", "spill"]);
}

#[test]
fn verify_and_measures_succeed_with_the_memory_that_they_asked_for() {
    let folder = Folder::with_index(lines(scattered(20_000)));
    for command in ["verify keys.ltr", "stats keys.ltr --measures"] {
        let run = |limit: &str| folder.run(&format!("{command} --memory-limit {limit}"));
        let message = run("2M").fails(&["keys.ltr", "needs about", "--memory-limit"]);
        run(&need_in(&message)).prints(folder.run(command).output(0));
    }
}

#[cfg(target_os = "linux")]
mod peaks {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    use std::io::Read;

    use locatrie::{BuildOptions, KeySet, Kind, Persist};

    use crate::support::{Folder, finish};

    /// A folder with 200,000 keys of random bytes in no order, as `keys`.
    fn random_keys() -> Folder {
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let key = |number: u32| hasher.hash_one(number).to_le_bytes().map(|byte| byte.max(1));
        let folder = Folder::new();
        folder.write("keys", Vec::from_iter((0..200_000).map(key)).join(&0));
        folder
    }

    /// The index that a build of those keys writes, and its most resident bytes.
    fn build(folder: &Folder, options: &str) -> (Vec<u8>, usize) {
        let mut child = folder.command(&format!("build -0 keys -o - {options}")).spawn().unwrap();
        // After its first byte the build is over, and the full pipe keeps the process alive.
        let mut index = vec![0];
        child.stdout.as_mut().unwrap().read_exact(&mut index).unwrap();
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let kib = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
        index.extend(finish(child, b"").output(0));
        (index, kib.parse::<usize>().unwrap() << 10)
    }

    #[test]
    fn the_peak_of_a_build_of_random_keys_is_within_the_estimate() {
        const PROCESS: usize = 12 << 20;
        let folder = random_keys();
        for &kind in Kind::ALL {
            let sample = if kind == Kind::Anchors { "" } else { "--sample 1" };
            let (index, peak) = build(&folder, &format!("--kind {kind} {sample}"));
            let set = KeySet::from_bytes(&index).unwrap();
            let options = BuildOptions::new().kind(kind).sample(1);
            let estimate = options.memory_needed(set.node_count(), set.len());
            assert!(peak <= estimate + PROCESS, "{kind} took {peak}, not {estimate}");
        }
    }

    #[test]
    fn a_limit_bounds_the_peak_and_changes_no_byte() {
        let folder = random_keys();
        let (expected, _) = build(&folder, "--threads 1");
        let (index, peak) = build(&folder, "--memory-limit 32M");
        assert!(peak <= 32 << 20, "it took {peak}");
        assert!(index == expected);
    }
}
