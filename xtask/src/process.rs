//! Running other programs, with errors that say which one failed.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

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

/// Downloads `package` into the empty folder `scratch`, and returns the root of its files.
pub(crate) fn unpack_package(package: &str, scratch: &Path) -> Result<PathBuf> {
    Command::new("apt-get")
        .args(["-qq", "download", package])
        .current_dir(scratch)
        .run()
        .context("this needs Debian's apt-get, after one `apt-get update`")?;
    let archive = fs::read_dir(scratch)?.next().context("apt-get downloaded nothing")??;
    let unpacked = scratch.join("unpacked");
    Command::new("dpkg-deb").arg("--extract").arg(archive.path()).arg(&unpacked).run()?;
    Ok(unpacked)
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
