//! Running other programs, with errors that say which one failed.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::workspace_root;

/// A subcommand of the cargo that runs this task, in the checkout.
pub(crate) fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.arg(subcommand).current_dir(workspace_root());
    command
}

/// Runs a `cargo build` of one program, and asks cargo where that is.
pub(crate) fn built_program(build: &mut Command) -> Result<PathBuf> {
    let messages = build.arg("--message-format=json-render-diagnostics").read()?;
    serde_json::Deserializer::from_slice(&messages)
        .into_iter::<serde_json::Value>()
        .find_map(|message| Some(message.ok()?["executable"].as_str()?.into()))
        .context("cargo built no program")
}

/// Ways to run a command to its end. Its standard error always reaches the user.
pub(crate) trait Run {
    /// Returns the standard output of a command that must end with the exit status `expected`.
    fn read_expecting(&mut self, expected: i32) -> Result<Vec<u8>>;

    /// Returns the standard output of a command that must succeed.
    fn read(&mut self) -> Result<Vec<u8>> {
        self.read_expecting(0)
    }

    /// Shows the standard output of a command that must succeed.
    fn run(&mut self) -> Result<()>;
}

impl Run for Command {
    fn read_expecting(&mut self, expected: i32) -> Result<Vec<u8>> {
        let output = self.stderr(Stdio::inherit()).output();
        let output = output.with_context(|| format!("cannot start {:?}", self.get_program()))?;
        ensure!(output.status.code() == Some(expected), "{self:?} ended with {}", output.status);
        Ok(output.stdout)
    }

    fn run(&mut self) -> Result<()> {
        self.stdout(Stdio::inherit()).read().map(drop)
    }
}
