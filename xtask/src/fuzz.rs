//! `cargo xtask fuzz`: the targets in `xtask/fuzz` under libFuzzer and AddressSanitizer.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use flate2::{Compression, write::GzEncoder};

use crate::process::{Run, cargo};
use crate::workspace_root;

/// Each target, with the crates whose saved files it starts from.
const TARGETS: [(&str, &[&str]); 8] = [
    ("container", &["locatrie-bits"]),
    (
        "structures",
        &["locatrie-bits", "locatrie-rrr", "locatrie-wavelet", "locatrie-bp", "locatrie-measures"],
    ),
    ("dictionary", &["locatrie-dict"]),
    ("indexes", &["locatrie-xbwt", "locatrie-locate", "locatrie"]),
    ("records", &["locatrie", "locatrie-seq"]),
    ("list", &[]),
    ("indexer", &[]),
    ("questions", &[]),
];

/// Overflow checks are off as in a release build: a panic on overflow would hide what follows it.
const FLAGS: [&str; 8] = [
    "-Zsanitizer=address",
    "-Coverflow-checks=off",
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=3",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
    "-Cllvm-args=-sanitizer-coverage-trace-compares",
    "--cfg=fuzzing",
];

/// What to fuzz.
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The targets [default: all]
    #[arg(value_parser = TARGETS.map(|(name, _)| name))]
    targets: Vec<String>,
    /// How long each target runs
    #[arg(long, default_value_t = 120)]
    seconds: u32,
}

/// Stops at the first finding, which libFuzzer leaves in `target/fuzz`.
pub(crate) fn run(args: Args) -> Result<()> {
    let folder = workspace_root().join("target/fuzz");
    let program = compile(&folder)?;
    for (name, crates) in TARGETS {
        if args.targets.is_empty() || args.targets.iter().any(|wanted| wanted == name) {
            let corpus = folder.join("corpus").join(name);
            seed(&corpus, crates)?;
            Command::new(&program)
                .env("LOCATRIE_FUZZ_TARGET", name)
                .args(["-timeout=20", "-malloc_limit_mb=512", "-max_len=16384"])
                .args(["-verbosity=0", "-print_funcs=0", "-print_final_stats=1"])
                .arg(format!("-max_total_time={}", args.seconds.max(1)))
                .arg(format!("-artifact_prefix={}/{name}-", folder.display()))
                .arg(corpus)
                .run()
                .with_context(|| {
                    format!("once it is fixed, keep the input in xtask/fuzz/findings/{name}")
                })?;
            eprintln!("{name}: nothing found");
        }
    }
    Ok(())
}

fn compile(folder: &Path) -> Result<PathBuf> {
    let host = String::from_utf8(Command::new("rustc").arg("--print=host-tuple").read()?)?;
    // With a target named, the flags spare build scripts. The sanitizer is an unstable option.
    cargo("build")
        .args(["--package=locatrie-fuzz", "--features=engine", "--target", host.trim()])
        .arg("--target-dir")
        .arg(folder)
        .env("RUSTC_BOOTSTRAP", "1")
        .env("CARGO_ENCODED_RUSTFLAGS", FLAGS.join("\x1f"))
        .run()?;
    Ok(folder.join(host.trim()).join("debug/fuzz"))
}

/// Fills `corpus` with the saved files of `crates`, or with key lists if there are none.
fn seed(corpus: &Path, crates: &[&str]) -> Result<()> {
    fs::create_dir_all(corpus)?;
    for name in crates {
        for version in ["v1", "v2"] {
            let folder = workspace_root().join("crates").join(name).join("tests").join(version);
            // A crate has no files of the formats before its own time.
            for entry in fs::read_dir(folder).into_iter().flatten() {
                let entry = entry?;
                let copy = format!("{name}-{version}-{}", entry.file_name().display());
                fs::copy(entry.path(), corpus.join(copy))?;
            }
        }
    }
    if crates.is_empty() {
        for (index, list) in lists()?.iter().enumerate() {
            fs::write(corpus.join(format!("list-{index}")), list)?;
        }
    }
    Ok(())
}

/// One list in each form. Those in bzip2, zstd and xz need these programs, and are left out without them.
fn lists() -> Result<Vec<Vec<u8>>> {
    let text = "\u{feff}żółw\r\nbar\rbaz\n\nfoo bar baz foo bar baz";
    let mut gzip = GzEncoder::new(Vec::new(), Compression::default());
    gzip.write_all(text.as_bytes())?;
    let mut lists = vec![
        text.into(),
        b"foo\0bar\0".into(),
        b"foo\t1\nbar\t22\nfoo\t3\n".into(),
        "\0\x01\0[a-ż]+ba(r|z)$\nfoo/bar\nŻółw.baz\n".into(),
        b"Title\n\nname;a.b\r\n\"x\"\"\ny\" ;1\n;\n".into(),
        br#"{"name": "\u00e9", "a": {"b": [null]}}"#.into(),
        b">s1 one\nGATT\nAC a\n;note\n>e\n".into(),
        b"@r\nTTGA\n+\n@III\n\n@e\n\n+\n\n".into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().flat_map(|symbol| u32::from(symbol).to_be_bytes()).collect(),
        gzip.finish()?,
    ];
    let mut plain = tempfile::NamedTempFile::new()?;
    plain.write_all(text.as_bytes())?;
    for program in ["bzip2", "zstd", "xz"] {
        lists.extend(Command::new(program).args(["-1", "-c"]).arg(plain.path()).read());
    }
    Ok(lists)
}
