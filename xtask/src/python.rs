//! Virtual environments of Python, and the wheel that goes into them.

use std::env::{self, consts::EXE_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use crate::process::Run;
use crate::workspace_root;

/// What to tell a user who has no [`interpreter`].
pub(crate) const NO_PYTHON: &str =
    "Python 3.10 or later with its module venv was not found; install it, or name it in PYTHON";
pub(crate) const NO_JAVA: &str = "Java was not found; install version 17 or later";

/// The folder of the Python package.
pub(crate) fn package_folder() -> PathBuf {
    workspace_root().join("crates/locatrie-python")
}

fn succeeds(command: &mut Command) -> bool {
    command.stdout(Stdio::null()).stderr(Stdio::null()).status().is_ok_and(|it| it.success())
}

/// The Python that `PYTHON` names, or else the usual one, if it can make an environment for the package.
pub(crate) fn interpreter() -> Option<PathBuf> {
    const PROBE: &str = "import sys, ensurepip, venv; sys.exit(sys.version_info < (3, 10))";
    let usual = vec!["python3".into(), "python".into()];
    let names = env::var_os("PYTHON").map_or(usual, |name| vec![PathBuf::from(name)]);
    names.into_iter().find(|name| succeeds(Command::new(name).args(["-c", PROBE])))
}

/// Whether there is a Java where Spark looks for one.
pub(crate) fn has_java() -> bool {
    let java = env::var_os("JAVA_HOME").map_or("java".into(), |it| Path::new(&it).join("bin/java"));
    succeeds(Command::new(java).arg("-version"))
}

pub(crate) struct Environment {
    folder: PathBuf,
}

impl Environment {
    /// The one in `folder`. It is made anew unless it works, and with the version of `interpreter`.
    pub(crate) fn at(folder: PathBuf, interpreter: &Path) -> Result<Self> {
        let environment = Self { folder };
        let version = |mut python: Command| python.arg("-VV").output().ok().map(|it| it.stdout);
        if version(environment.command("python")) != version(Command::new(interpreter))
            || !environment.program("pip").exists()
        {
            let mut make = Command::new(interpreter);
            make.args(["-m", "venv", "--clear"]).arg(&environment.folder).run()?;
        }
        Ok(environment)
    }

    /// The one that the tasks share, with maturin and these groups of `pyproject.toml` installed.
    pub(crate) fn shared(interpreter: &Path, groups: &[&str]) -> Result<Self> {
        let environment = Self::at(workspace_root().join("target/python"), interpreter)?;
        // An older pip knows no groups.
        environment.pip_install().arg("pip>=25.1").run()?;
        let groups = groups.iter().chain(&["build"]).flat_map(|group| ["--group", group]);
        environment.pip_install().args(groups).current_dir(package_folder()).run()?;
        Ok(environment)
    }

    pub(crate) fn program(&self, name: &str) -> PathBuf {
        let programs = self.folder.join(if cfg!(windows) { "Scripts" } else { "bin" });
        programs.join(format!("{name}{EXE_SUFFIX}"))
    }

    /// One of its programs, which finds the others as it would in an activated environment.
    pub(crate) fn command(&self, name: &str) -> Command {
        let (program, path) = (self.program(name), env::var_os("PATH").unwrap_or_default());
        let folders =
            program.parent().map(Path::to_owned).into_iter().chain(env::split_paths(&path));
        let mut command = Command::new(&program);
        command.env("PATH", env::join_paths(folders).unwrap_or_else(|_| path.clone()));
        command.env("VIRTUAL_ENV", &self.folder).env_remove("PYTHONPATH");
        command
    }

    pub(crate) fn pip_install(&self) -> Command {
        let mut pip = self.command("python");
        pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]);
        pip
    }

    /// Runs maturin with `words`, and returns the one file that it writes to the new folder `out`.
    pub(crate) fn maturin(&self, words: &[&str], out: &Path) -> Result<PathBuf> {
        self.command("maturin")
            .args(words)
            .arg("--out")
            .arg(out)
            .current_dir(package_folder())
            .run()?;
        Ok(fs::read_dir(out)?.next().context("maturin wrote nothing")??.path())
    }

    /// Builds the package with this profile of cargo, and installs it.
    pub(crate) fn install_package(&self, profile: &str) -> Result<()> {
        let out = tempfile::tempdir()?;
        let wheel = self.maturin(&["build", "--profile", profile], out.path())?;
        self.pip_install().args(["--force-reinstall", "--no-deps"]).arg(wheel).run()
    }
}
