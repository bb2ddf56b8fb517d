//! `cargo xtask package` for Python: the wheel, the source package and the repository as a user gets them.
//!
//! Each is installed into an empty environment outside the checkout, and used there. The two that pip
//! compiles share one target folder.

use std::ffi::OsString;

use anyhow::{Context, Result, ensure};

use crate::package::build_and_search;
use crate::process::Run;
use crate::python::{self, Environment, NO_PYTHON};
use crate::workspace_root;

/// It runs beside the file that the installed program has built.
const USE: &str = r#"
from importlib.metadata import distribution
import locatrie
assert list(locatrie.open("keys.ltr").search(locatrie.Query.regex("^b.z"))) == ["baz"]
assert locatrie.Rows(locatrie.Rows(["a", None, "a"]).to_arrow()).search("a").ids() == [0, 2]
installed = distribution("locatrie")
assert installed.version == locatrie.__version__
assert {"parquet", "spark"} <= set(installed.metadata.get_all("Provides-Extra"))
assert "Tag: cp310-abi3-" in installed.read_text("WHEEL")
names = {file.name for file in installed.files}
assert {"py.typed", "_native.pyi", "LICENSE-APACHE", "LICENSE-MIT"} <= names, names
"#;

pub(crate) fn run() -> Result<()> {
    let interpreter = python::interpreter().context(NO_PYTHON)?;
    let (tools, folder) = (Environment::shared(&interpreter, &[])?, tempfile::tempdir()?);
    let wheel = tools.maturin(&["build", "--release"], &folder.path().join("wheel"))?;
    let source = tools.maturin(&["sdist"], &folder.path().join("source"))?;
    let repository =
        format!("git+file://{}#subdirectory=crates/locatrie-python", workspace_root().display());
    let origins: [(_, OsString); 3] = [
        ("the wheel", wheel.into()),
        ("the source package", source.into()),
        ("the last commit", repository.into()),
    ];
    for (name, origin) in origins {
        let home = tempfile::tempdir_in(&folder)?;
        let environment = Environment::at(home.path().join("environment"), &interpreter)?;
        let mut install = environment.pip_install();
        install.arg("--no-cache-dir").arg(origin).current_dir(&home);
        install.env("CARGO_TARGET_DIR", folder.path().join("target")).run()?;
        build_and_search(&environment.program("locatrie"), home.path())?;
        let used = environment.command("python").args(["-c", USE]).current_dir(&home).status()?;
        ensure!(used.success(), "the Python package from {name} does not work");
        println!("ok: the Python package and its program install from {name}, and search");
    }
    Ok(())
}
