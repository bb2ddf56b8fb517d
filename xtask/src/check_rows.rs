//! The part of `cargo xtask check-corpora` for rows: the program against `LC_ALL=C grep -aF`.
//!
//! Both must print the same and end with the same status: on one file, on an index of several files,
//! and on an index for each of those.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::process::Run;
use crate::row_patterns::{Band, parts};

const WHOLE: &str = "whole.txt";
const PARTS: [&str; 3] = ["a.txt", "b.txt", "c.txt"];
/// The file with a pattern of each band.
const PATTERNS: &str = "patterns.txt";

/// The flags that both programs have, alone and where one changes the meaning of another.
#[rustfmt::skip]
const FLAGS: &[&str] = &[
    "", "-n", "-c", "-l", "-q", "-o", "-o -n", "-i -n", "-w -n", "-x -n", "-v -c", "-v -l", "-v -n -m 1000",
    "-m 3 -n", "-m 3 -c", "-m 3 -A 2 -n", "-A 1", "-B 2 -n", "-C 2 -n", "-C 0", "-v -C 1 -n -m 1000",
    "-H -n", "-H -c", "--no-filename -n -A 1", "-e static -e .py -c", "-f patterns.txt -c",
];

/// With several files, these print the names or start again in each.
const FLAGS_OF_SEVERAL: &[&str] =
    &["", "-n", "-c", "-l", "-o", "-v -c", "-m 3 -n", "-C 2 -n", "--no-filename -n"];

/// Checks `program` on the rows of `text`, with these options of `build`, and says what was checked.
pub(crate) fn check(program: &Path, text: &[u8], options: &[&str]) -> Result<String> {
    let folder = tempfile::tempdir()?;
    let both = Programs { program, folder: folder.path() };
    let mut patterns = Vec::from_iter(Band::ALL.into_iter().flat_map(|band| band.draw(text, 1)));
    fs::write(folder.path().join(PATTERNS), patterns.join("\n") + "\n")?;
    patterns.extend(["no such row\t".to_owned(), middle_row(text)]);
    for (name, part) in PARTS.into_iter().zip(parts(text, PARTS.len())).chain([(WHOLE, text)]) {
        fs::write(folder.path().join(name), part)?;
        both.ours(["build", "--rows", name, "-o", &index_of(name)]).args(options).run()?;
    }
    both.ours(["build", "--rows", "-o", "parts.ltr"]).args(PARTS).args(options).run()?;

    let whole = index_of(WHOLE);
    both.ours(["verify", &whole]).read()?;
    for index in [&whole, "parts.ltr"] {
        ensure!(both.ours(["dump", index]).read()? == text, "`dump {index}` is not the input");
    }
    let each = PARTS.map(index_of);
    let sources: [(&[&str], &[&str], &[&str]); 3] = [
        (&[&whole], &[WHOLE], FLAGS),
        (&["parts.ltr"], &PARTS, FLAGS_OF_SEVERAL),
        (&["--in", &each[0], &each[1], &each[2]], &PARTS, FLAGS_OF_SEVERAL),
    ];
    let mut count = 0;
    for (indexes, files, all_flags) in sources {
        for (flags, pattern) in
            all_flags.iter().flat_map(|it| patterns.iter().map(move |p| (it, p)))
        {
            let words = Vec::from_iter(flags.split_whitespace().chain(["-e", pattern]));
            both.compare(indexes, files, &words)?;
            count += 1;
        }
    }
    // Most rows lack any pattern, so one is enough to print nearly all.
    both.compare(&[&whole], &[WHOLE], &["-v", "-e", &patterns[0]])?;
    Ok(format!("`dump` is the input, and {} searches equal grep's", count + 1))
}

fn index_of(file: &str) -> String {
    file.replace(".txt", ".ltr")
}

/// A whole row, so that `-x` and `-w` find something.
fn middle_row(text: &[u8]) -> String {
    let rows = text[text.len() / 2..].split(|&byte| byte == b'\n').skip(1);
    let mut rows = rows.filter(|row| row.is_ascii() && !row.trim_ascii().is_empty());
    String::from_utf8_lossy(rows.next().unwrap_or(b"}")).into_owned()
}

/// Ours and grep, in the folder of the files.
struct Programs<'a> {
    program: &'a Path,
    folder: &'a Path,
}

impl Programs<'_> {
    fn ours<const N: usize>(&self, words: [&str; N]) -> Command {
        let mut command = Command::new(self.program);
        command.current_dir(self.folder).args(words);
        command
    }

    fn compare(&self, indexes: &[&str], files: &[&str], words: &[&str]) -> Result<()> {
        let mut grep = Command::new("grep");
        grep.current_dir(self.folder).env("LC_ALL", "C").arg("-aF").args(words).args(files);
        let expected = grep.stderr(Stdio::inherit()).output().context("cannot start grep")?;
        ensure!(matches!(expected.status.code(), Some(0 | 1)), "{grep:?} failed");
        let mut search = self.ours(["search"]);
        // Standard error has only hints here, unless the search fails.
        let ours = search.args(indexes).args(words).output()?;
        let (status, message) = (ours.status, String::from_utf8_lossy(&ours.stderr));
        ensure!(status == expected.status, "{search:?} ends with {status}, unlike grep: {message}");
        let same = ours.stdout.iter().zip(&expected.stdout).take_while(|(a, b)| a == b).count();
        ensure!(ours.stdout == expected.stdout, "{search:?} differs from grep at byte {same}");
        Ok(())
    }
}
