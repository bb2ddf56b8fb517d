//! Runs the program in a folder of its own, and checks how it ended.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::thread;

use tempfile::TempDir;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_locatrie");
pub(crate) const ZONES: &str = include_str!("../../data/time-zones.txt");

pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with `list` as `keys.txt` and its index as `keys.ltr`.
    pub(crate) fn with_index(list: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write("keys.txt", list);
        folder.run("build keys.txt -o keys.ltr").prints("");
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().file_name());
        let mut names: Vec<_> = entries.map(|name| name.into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn in_here(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("TERM", "xterm").env_remove("NO_COLOR");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The program with the space-separated `words`, on pipes.
    pub(crate) fn command(&self, words: &str) -> Command {
        let mut command = self.in_here(PROGRAM);
        command.args(words.split_whitespace());
        command
    }

    pub(crate) fn run(&self, words: &str) -> Ended {
        self.feed(words, "")
    }

    /// Runs `words`, then `--` and `pattern`.
    pub(crate) fn query(&self, words: &str, pattern: impl AsRef<OsStr>) -> Ended {
        finish(self.command(words).arg("--").arg(pattern).spawn().unwrap(), b"")
    }

    pub(crate) fn feed(&self, words: &str, input: impl AsRef<[u8]>) -> Ended {
        finish(self.command(words).spawn().unwrap(), input.as_ref())
    }

    /// Runs a shell script in which `$0` is the program.
    pub(crate) fn shell(&self, script: &str) -> Ended {
        finish(self.in_here("sh").args(["-c", script, PROGRAM]).spawn().unwrap(), b"")
    }
}

pub(crate) fn finish(mut child: Child, input: &[u8]) -> Ended {
    let stdin = child.stdin.take();
    thread::scope(|scope| {
        // The program may rightly stop reading.
        scope.spawn(move || stdin.map(|mut stdin| stdin.write_all(input)));
        let Output { status, stdout, stderr } = child.wait_with_output().unwrap();
        Ended { status: status.code(), stdout, stderr: String::from_utf8(stderr).unwrap() }
    })
}

#[must_use]
pub(crate) struct Ended {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Ended {
    /// The output of a run that had `status` and no complaint.
    #[track_caller]
    pub(crate) fn output(self, status: i32) -> Vec<u8> {
        // Whether indexing a list is long enough for a hint depends on the machine.
        let is_quiet = self.stderr.lines().all(|line| line.starts_with("locatrie: hint:"));
        assert!(self.status == Some(status) && is_quiet, "{:?}: {}", self.status, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub(crate) fn text(self) -> String {
        String::from_utf8(self.output(0)).unwrap()
    }

    #[track_caller]
    pub(crate) fn exits(self, status: i32, expected: impl AsRef<[u8]>) {
        let (actual, expected) = (self.output(status), expected.as_ref());
        let start = |bytes: &[u8]| bytes[..bytes.len().min(300)].escape_ascii().to_string();
        assert!(actual == expected, "printed {}, not {}", start(&actual), start(expected));
    }

    #[track_caller]
    pub(crate) fn prints(self, expected: impl AsRef<[u8]>) {
        self.exits(0, expected);
    }

    /// Checks for `status` and one line on standard error that has all of `phrases`.
    #[track_caller]
    pub(crate) fn says(&self, status: i32, phrases: &[&str]) {
        let Self { stderr, .. } = self;
        assert_eq!(self.status, Some(status), "{stderr}");
        assert!(stderr.starts_with("locatrie: ") && stderr.lines().count() == 1, "{stderr}");
        assert!(phrases.iter().all(|phrase| stderr.contains(phrase)), "{phrases:?}: {stderr}");
    }

    #[track_caller]
    pub(crate) fn fails(self, phrases: &[&str]) -> String {
        self.says(2, phrases);
        assert!(self.stdout.is_empty());
        self.stderr
    }
}

/// Each item, and a line end after it.
pub(crate) fn lines(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string() + "\n").collect()
}

/// `count` distinct keys that share little, in no order.
pub(crate) fn scattered(count: u64) -> Vec<String> {
    (0..count).map(|number| format!("{:x}", number.wrapping_mul(0x9e37_79b9_7f4a_7c15))).collect()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zstd(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

/// With a window of 8 MiB.
pub(crate) fn xz(bytes: &[u8]) -> Vec<u8> {
    let options = lzma_rust2::XzOptions::with_preset(6);
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
