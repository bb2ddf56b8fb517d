//! `cargo xtask test`: the Rust tests, and then those of the Python package, installed from its wheel.

use anyhow::{Result, ensure};

use crate::Language;
use crate::process::{Run, cargo};
use crate::python::{self, Environment, NO_JAVA, NO_PYTHON};

/// What to test.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Run only the tests of this language
    #[arg(long)]
    only: Option<Language>,
    /// Fail if Python or Java is missing, or if a Python test is skipped
    #[arg(long)]
    no_skips: bool,
    /// Arguments for pytest, such as -k arrow
    #[arg(last = true)]
    pytest: Vec<String>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    Language::Rust.run(args.only, || cargo("test").arg("--workspace").run())?;
    Language::Python.run(args.only, || test_python(&args))
}

fn test_python(args: &Args) -> Result<()> {
    let skip = |what: &str, cause: &str| {
        ensure!(!args.no_skips, "the tests of {what} cannot run: {cause}");
        println!("skipped the tests of {what}: {cause}");
        Ok(())
    };
    let Some(interpreter) = python::interpreter() else {
        return skip("the Python package, Parquet and Spark", NO_PYTHON);
    };
    let has_java = python::has_java();
    let groups = if has_java { &["test", "lint", "test-spark"][..] } else { &["test", "lint"] };
    let environment = Environment::shared(&interpreter, groups)?;
    environment.install_package("dev")?;
    let mut pytest = environment.command("pytest");
    pytest.args(args.no_skips.then_some("--no-skips")).args(&args.pytest);
    pytest.current_dir(python::package_folder()).run()?;
    if has_java { Ok(()) } else { skip("Spark", NO_JAVA) }
}
