//! The project's chores, run as `cargo xtask TASK`.
//!
//! This program depends on none of the project's crates, so it starts quickly and sees them only
//! as their users do.

mod bench;
#[cfg(test)]
mod borders;
mod check_corpora;
mod check_rows;
mod check_scale;
mod contents;
mod corpus;
mod cross;
mod fuzz;
mod lists;
mod package;
mod package_python;
mod process;
mod python;
mod reads;
mod row_corpora;
mod row_patterns;
mod synthetic;
mod test;
mod usage;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use crate::process::{Run, cargo};

/// The project's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the Rust tests, and then the Python ones in an environment under target/python
    Test(test::Args),
    /// Write key lists and rows for benchmarks and checks to target/corpora
    Corpus(corpus::Args),
    /// Measure the crates beside their peers
    Bench(bench::Args),
    /// Compare the program's answers on the downloaded corpora with a plain scan, and with grep
    CheckCorpora(check_corpora::Args),
    /// Build an index of over 2³¹ nodes, and compare its answers with a plain scan
    CheckScale(check_scale::Args),
    /// Run the tests that need gigabytes of memory, one at a time
    Large {
        /// Run only the tests with this in their name
        filter: Option<String>,
    },
    /// Run the tests on an emulated Arm, and lint for macOS and Windows
    Cross(cross::Args),
    /// Fuzz the loaders, the readers of text, patterns and lookups for a bounded time
    Fuzz(fuzz::Args),
    /// Package the crates and the Python package, then install and use them outside the checkout
    Package {
        /// Check only the packages of this language
        #[arg(long)]
        only: Option<Language>,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Language {
    Rust,
    Python,
}

impl Language {
    /// Does the `work` of this language, unless `only` the other is wanted.
    fn run(self, only: Option<Self>, work: impl FnOnce() -> Result<()>) -> Result<()> {
        if only.is_none_or(|only| only == self) { work() } else { Ok(()) }
    }
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Test(args) => test::run(args),
        Task::Corpus(args) => corpus::run(args),
        Task::Bench(args) => bench::run(args),
        Task::CheckCorpora(args) => check_corpora::run(args),
        Task::CheckScale(args) => check_scale::run(args),
        Task::Large { filter } => run_large_tests(filter),
        Task::Cross(args) => cross::run(args),
        Task::Fuzz(args) => fuzz::run(args),
        Task::Package { only } => (Language::Rust.run(only, package::run))
            .and_then(|()| Language::Python.run(only, package_python::run)),
    };
    if let Err(error) = outcome {
        eprintln!("xtask: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn run_large_tests(filter: Option<String>) -> Result<()> {
    cargo("test")
        .args(["--release", "--no-fail-fast"])
        // Only these have ignored tests, and the others take minutes to optimise.
        .args(
            ["bitvectors", "rrr", "matrix", "huffman", "bp", "edges"]
                .map(|t| format!("--test={t}")),
        )
        .args(["--", "--ignored", "--test-threads=1"])
        .args(filter)
        .run()
}

/// The folder of the checkout.
pub(crate) fn workspace_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies within the workspace")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_task_that_the_pages_show_is_well_formed() {
        let pages = ["README.md", "docs/architecture.md", "docs/benchmarks.md"]
            .map(|it| workspace_root().join(it));
        let suites = std::fs::read_dir(workspace_root().join("docs/benchmarks")).unwrap();
        let mut count = 0;
        for path in pages.into_iter().chain(suites.map(|entry| entry.unwrap().path())) {
            for rest in std::fs::read_to_string(&path).unwrap().split("cargo xtask ").skip(1) {
                let words = rest.split(['`', '#', '\n']).next().unwrap().split_whitespace();
                let parsed = Task::try_parse_from(["xtask"].into_iter().chain(words));
                let fault = parsed.err().filter(clap::Error::use_stderr);
                assert!(fault.is_none(), "{}: {}", path.display(), fault.unwrap());
                count += 1;
            }
        }
        assert!(count > 20);
    }
}
