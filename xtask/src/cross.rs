//! `cargo xtask cross`: what one x86-64 Linux machine can check of the others.
//!
//! Arm's code runs under qemu, which shows its answers and nothing of its speed. The code for macOS
//! and Windows is only linted. The compilers come from conda-forge, and that for Arm and macOS is the
//! oldest Rust that the crates promise.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::process::{Run, built_program, cargo};
use crate::workspace_root;

const ARM: &str = "aarch64-unknown-linux-gnu";
const MACOS: &str = "aarch64-apple-darwin";
const WINDOWS: &str = "x86_64-pc-windows-msvc";
/// The first version for which conda-forge has the library of Windows beside a compiler for Linux.
const RUST_FOR_WINDOWS: &str = "1.95";

const LINKER: &str = "aarch64-linux-gnu-gcc";
const EMULATOR: [&str; 3] = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"];

/// The crates that have code of their own for Arm.
const VECTOR_CRATES: [&str; 4] =
    ["locatrie-bits", "locatrie-rrr", "locatrie-bp", "locatrie-wavelet"];
/// Their tests start other programs, which would run outside the emulator.
const WITH_PROGRAMS: [&str; 5] =
    ["locatrie-cli", "locatrie-python", "locatrie-benches", "locatrie-fuzz", "xtask"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Test only the crates that have vector code, and compare no files
    #[arg(long)]
    quick: bool,
}

pub(crate) fn run(args: Args) -> Result<()> {
    for program in [LINKER, EMULATOR[0], "micromamba"] {
        Command::new(program).arg("--version").read().context(
            "this needs micromamba, and Debian's gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user",
        )?;
    }
    let oldest = Toolchain::install(env!("CARGO_PKG_RUST_VERSION"), &[ARM, MACOS])?;
    let for_windows = Toolchain::install(RUST_FOR_WINDOWS, &[WINDOWS])?;
    for (toolchain, target) in [(&oldest, MACOS), (&for_windows, WINDOWS)] {
        eprintln!("xtask: linting the program and the libraries for {target}");
        toolchain
            .cargo("clippy", target)
            .args(["--package=locatrie-cli", "--", "-Dwarnings"])
            .run()?;
    }
    eprintln!("xtask: testing on {ARM}");
    let mut tests = oldest.cargo("test", ARM);
    if args.quick {
        return tests.arg("--tests").args(VECTOR_CRATES.map(|it| format!("--package={it}"))).run();
    }
    tests
        .args(["--tests", "--workspace"])
        .args(WITH_PROGRAMS.map(|it| format!("--exclude={it}")))
        .run()?;
    compare_files(&oldest)
}

struct Toolchain(PathBuf);

impl Toolchain {
    fn install(version: &str, targets: &[&str]) -> Result<Self> {
        let prefix = folder().join(format!("rust-{version}"));
        if !targets.iter().all(|target| prefix.join("lib/rustlib").join(target).exists()) {
            let libraries = targets.iter().map(|target| format!("rust-std-{target}={version}.0"));
            Command::new("micromamba")
                .args(["create", "--quiet", "--yes", "--channel=conda-forge", "--prefix"])
                .arg(&prefix)
                .arg(format!("rust={version}.0"))
                .args(libraries)
                .run()?;
        }
        Ok(Self(prefix))
    }

    fn cargo(&self, subcommand: &str, target: &str) -> Command {
        let (programs, path) = (self.0.join("bin"), env::var_os("PATH").unwrap_or_default());
        let mut command = Command::new(programs.join("cargo"));
        let path = [programs].into_iter().chain(env::split_paths(&path));
        command
            .args([subcommand, "--locked", "--target", target])
            .current_dir(workspace_root())
            .env("PATH", env::join_paths(path).unwrap_or_default())
            // The cargo that runs this task has left the way to its own compiler and libraries.
            .env_remove("CARGO")
            .env_remove("LD_LIBRARY_PATH")
            .env("CARGO_TARGET_DIR", self.0.join("target"))
            .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", LINKER)
            .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", EMULATOR.join(" "));
        command
    }
}

fn folder() -> PathBuf {
    workspace_root().join("target/cross")
}

/// Builds every kind of index with the program for either machine, and searches each with both.
fn compare_files(toolchain: &Toolchain) -> Result<()> {
    let release = ["--release", "--package=locatrie-cli"];
    let native = built_program(cargo("build").args(release))?;
    let arm = built_program(toolchain.cargo("build", ARM).args(release))?;
    let on_both = |arguments: &[&str]| -> Result<Vec<u8>> {
        let ours = Command::new(&native).args(arguments).current_dir(folder()).read()?;
        let mut emulated = Command::new(EMULATOR[0]);
        emulated.args(&EMULATOR[1..]).arg(&arm).args(arguments).current_dir(folder());
        ensure!(emulated.read()? == ours, "Arm prints other bytes for {arguments:?}");
        Ok(ours)
    };
    write_inputs(&folder())?;
    let kinds = ["compact", "intervals", "sampled", "anchors", "grams"];
    let builds = kinds.map(|kind| vec!["source.txt", "--kind", kind]).into_iter().chain([
        vec!["source.txt", "--rows"],
        vec!["pairs.txt", "--values"],
        vec!["pairs.txt", "--weights"],
        vec!["reads.fa"],
    ]);
    for build in builds {
        let index = on_both(&[&["build", "-o", "-"][..], &build].concat())?;
        fs::write(folder().join("index.ltr"), &index)?;
        on_both(&["search", "index.ltr", "-i", "cat"])?;
        on_both(&["dump", "index.ltr"])?;
        println!("{}: the same {} bytes and answers on both", build.join(" "), index.len());
    }
    Ok(())
}

/// Makes lists and sequences of the project's own source, which is long enough for a build in parts.
fn write_inputs(folder: &Path) -> Result<()> {
    let names =
        Command::new("git").args(["ls-files", "*.rs"]).current_dir(workspace_root()).read()?;
    let read = |name| fs::read_to_string(workspace_root().join(name));
    let source = str::from_utf8(&names)?.lines().map(read).collect::<Result<String, _>>()?;
    let pair = |word: &str| format!("{word}\t{}\n", word.len());
    let record = |(number, bytes): (usize, &[u8])| {
        let letters = bytes.iter().map(|&byte| ['A', 'C', 'G', 'T'][usize::from(byte % 4)]);
        format!(">{number}\n{}\n", String::from_iter(letters))
    };
    fs::write(folder.join("pairs.txt"), String::from_iter(source.split_whitespace().map(pair)))?;
    let records = source.as_bytes().chunks(200_000).enumerate().map(record);
    fs::write(folder.join("reads.fa"), String::from_iter(records))?;
    Ok(fs::write(folder.join("source.txt"), source)?)
}
