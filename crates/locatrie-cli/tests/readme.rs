//! Every command that a README or a page of `docs/` shows, against what the page says that it prints.
//!
//! The commands of a page run in turn, in one shell and in a folder of their own. A page may use the
//! program's `data`, and the [files](STAND_INS) that stand for a reader's own. [`blocks`] has the rules of
//! what is a command. Of cargo's only `cargo run` is run: `xtask` tests that its own are well formed.
#![cfg(unix)]

#[path = "pages/blocks.rs"]
mod blocks;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use blocks::{Example, examples};

const PROGRAM: &str = env!("CARGO_BIN_EXE_locatrie");
const ZONES: &str = include_str!("../data/time-zones.txt");

/// Each is there as a list `NAME.txt`, and those marked `true` as an index `NAME.ltr` too.
const STAND_INS: [(&str, &str, bool); 5] = [
    ("keys", ZONES, false),
    (
        "paths",
        "/doc/a.pdf\n/home/b.pdf\n/lib/numpy/README\n/src/main.rs\n/usr/bin/python3.11\n",
        true,
    ),
    ("words", "believe\nreceive\nrelieve\n", true),
    ("new-keys", "/home/c.pdf\n", false),
    ("deleted", "/home/b.pdf\n", false),
];

/// What ends a command's output, before its exit status.
const END: char = '\u{1e}';

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().into()
}

fn pages_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { pages_in(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|ending| ending == "md")).collect()
}

fn furnish(folder: &Path) {
    for data in ["data", "crates/locatrie-cli/data"].map(|data| folder.join(data)) {
        fs::create_dir_all(&data).unwrap();
        for entry in fs::read_dir(root().join("crates/locatrie-cli/data")).unwrap().flatten() {
            fs::copy(entry.path(), data.join(entry.file_name())).unwrap();
        }
    }
    fs::create_dir(folder.join("docs")).unwrap();
    for (name, keys, is_indexed) in STAND_INS {
        let [list, index] = ["txt", "ltr"].map(|ending| folder.join(name).with_extension(ending));
        fs::write(&list, keys).unwrap();
        if is_indexed {
            assert!(
                Command::new(PROGRAM)
                    .arg("build")
                    .arg(list)
                    .arg("-o")
                    .arg(index)
                    .status()
                    .unwrap()
                    .success()
            );
        }
    }
}

/// What each of `examples` prints on both streams, and its exit status.
fn run(examples: &[Example]) -> Vec<(String, u8)> {
    let folder = tempfile::tempdir().unwrap();
    furnish(folder.path());
    let step = |it: &Example| {
        let command = it.command.replace("cargo run --release --", "locatrie");
        format!("{{ {command}\n}} 2>&1; printf '{END}%s{END}' $?\n")
    };
    let programs = Path::new(PROGRAM).parent().unwrap().display();
    let output = Command::new("bash")
        .args(["-o", "pipefail", "-c", &String::from_iter(examples.iter().map(step))])
        .env("PATH", format!("{programs}:{}", std::env::var("PATH").unwrap()))
        .env("HOME", folder.path())
        .current_dir(&folder)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    let pieces = Vec::from_iter(printed.split(END));
    assert_eq!(pieces.len(), 2 * examples.len() + 1, "{}", String::from_utf8_lossy(&output.stderr));
    pieces
        .as_chunks()
        .0
        .iter()
        .map(|&[text, status]| (text.into(), status.parse().unwrap()))
        .collect()
}

/// How many commands of `page` ran, and a description of each that failed.
fn check(name: &str, page: &str) -> (usize, Vec<String>) {
    let mut examples = examples(page);
    examples.retain(|it| !it.command.starts_with("cargo ") || it.command.starts_with("cargo run "));
    let outcomes = if examples.is_empty() { Vec::new() } else { run(&examples) };
    let fault =
        |(Example { line, command, shown }, (printed, status)): (&Example, (String, u8))| {
            // GNU parallel is not on every machine. `.ci/run` installs it.
            if status == 127 && command.starts_with("parallel ") {
                return Err(format!(
                    "{name}:{line}: skipping the rest, since GNU parallel is missing"
                ));
            }
            // A search that finds nothing has 1, and one whose reader has left 141.
            let is_right = match shown {
                Some(shown) => *shown == printed && (status < 2 || !shown.is_empty()),
                None => matches!(status, 0 | 1 | 141) && !printed.contains("locatrie: warning"),
            };
            Ok((!is_right).then(|| {
                format!("{name}:{line}: {command}\nhas status {status}, and prints:\n{printed}")
            }))
        };
    let tried = examples.iter().zip(outcomes).map(fault);
    let tried = Vec::from_iter(tried.map_while(|it| it.inspect_err(|why| eprintln!("{why}")).ok()));
    (tried.len(), tried.into_iter().flatten().collect())
}

#[test]
fn every_command_prints_what_its_page_shows() {
    let pages = ["docs", "crates"].into_iter().flat_map(|folder| pages_in(&root().join(folder)));
    let (mut count, mut faults) = (0, Vec::new());
    for path in pages.chain([root().join("README.md")]) {
        let name = path.strip_prefix(root()).unwrap().display().to_string();
        let (ran, failed) = check(&name, &fs::read_to_string(&path).unwrap());
        count += ran;
        faults.extend(failed);
    }
    let way_out = "A block that needs a corpus is labelled `console download` or `sh download`.";
    assert!(faults.is_empty(), "\n{}\n{way_out}", faults.join("\n"));
    assert!(count >= 15, "only {count} commands were found");
}

#[test]
fn a_wrong_output_a_wrong_flag_and_a_missing_file_each_fail() {
    let page = "```console\n$ locatrie search words.ltr ceiv\nreceive\n$ locatrie search words.ltr -c ie\n3\n```\n\
                ```sh\nlocatrie search words.ltr --no-such-flag x\nlocatrie dump none.ltr | sort\n```\n";
    let (ran, faults) = check("page", page);
    assert!(
        ran == 4 && faults.iter().map(|it| &it[..6]).eq(["page:4", "page:8", "page:9"]),
        "{faults:?}"
    );
}
