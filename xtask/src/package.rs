//! `cargo xtask package`: the crates as a user gets them.
//!
//! They are installed and used in a temporary folder outside the checkout, so that no file or setting of the
//! workspace can hide a fault. All builds share one target folder there.

use std::collections::BTreeSet;
use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::process::{Run, cargo};
use crate::workspace_root;

const PROGRAM: &str = "locatrie-cli";
const FIELDS: [&str; 6] =
    ["description", "license", "readme", "rust_version", "keywords", "categories"];
const FILES: [&str; 3] = ["README.md", "LICENSE-APACHE", "LICENSE-MIT"];

/// The crates whose README is tried in a project that depends on nothing else.
const USED_ALONE: [&str; 5] =
    ["locatrie-rrr", "locatrie-dict", "locatrie", "locatrie-seq", "locatrie-io"];

/// The crates that promise to pull in at most [`MAX_DEPENDENCIES`] others.
const LIGHT: [&str; 4] = ["locatrie-rrr", "locatrie-wavelet", "locatrie-bp", "locatrie-dict"];
const MAX_DEPENDENCIES: usize = 15;

/// Runs every check, and stops at the first that fails.
pub(crate) fn run() -> Result<()> {
    let crates = published_crates()?;
    LIGHT.into_iter().try_for_each(check_dependency_count)?;

    let libraries = crates.iter().filter(|&name| name != PROGRAM);
    cargo("test")
        .args(["--quiet", "--no-default-features"])
        .args(libraries.flat_map(|name| ["--package", name]))
        .run()?;
    println!("ok: the libraries pass their tests without default features");

    let folder = tempfile::tempdir()?;
    let outside = Outside { folder: folder.path(), version: env!("CARGO_PKG_VERSION") };
    outside.package(&crates)?;
    println!("ok: {} crates package, with their metadata and licences", crates.len());

    let mut install = outside.cargo_with_packages("install");
    install.arg("--path").arg(outside.unpacked(PROGRAM));
    outside.install_and_search(install, "from-packages")?;
    println!("ok: the program installs from the packages and searches");

    let mut install = outside.cargo("install");
    install.args(["--git", &format!("file://{}", workspace_root().display()), PROGRAM]);
    outside.install_and_search(install, "from-git")?;
    println!("ok: the program installs from the last commit and searches");

    for name in USED_ALONE {
        outside.run_readme(name)?;
        println!("ok: the README of {name} runs in a project that depends on it alone");
    }
    Ok(())
}

/// The names of the crates that are to be published, which must have full metadata.
fn published_crates() -> Result<Vec<String>> {
    let metadata = cargo("metadata").args(["--no-deps", "--format-version=1"]).read()?;
    let metadata: Value = serde_json::from_slice(&metadata)?;
    let packages = metadata["packages"].as_array().context("cargo listed no packages")?;
    let mut names = Vec::new();
    for package in packages.iter().filter(|package| package["publish"] != json!([])) {
        let name = package["name"].as_str().context("a package has no name")?;
        for field in FIELDS {
            let value = &package[field];
            ensure!(!value.is_null() && *value != json!([]), "{name} has no `{field}`");
        }
        names.push(name.to_owned());
    }
    Ok(names)
}

fn check_dependency_count(name: &str) -> Result<()> {
    let tree = cargo("tree").args(["--edges=no-dev", "--prefix=none", "--package", name]).read()?;
    let tree = String::from_utf8(tree)?;
    // A line is a name and a version, then remarks in parentheses.
    let others: BTreeSet<_> =
        tree.lines().skip(1).filter_map(|line| line.split(" (").next()).collect();
    ensure!(
        others.len() <= MAX_DEPENDENCIES,
        "{name} pulls in more than {MAX_DEPENDENCIES} crates: {others:?}"
    );
    println!("ok: {name} pulls in {} crates", others.len());
    Ok(())
}

/// Makes `keys.ltr` in `folder` with `program`, and searches it.
pub(crate) fn build_and_search(program: &Path, folder: &Path) -> Result<()> {
    fs::write(folder.join("keys.txt"), "foo\nbaz\nbar\n")?;
    let locatrie = |args: &[&str]| Command::new(program).args(args).current_dir(folder).read();
    locatrie(&["build", "keys.txt", "-o", "keys.ltr"])?;
    let found = String::from_utf8(locatrie(&["search", "keys.ltr", "ba"])?)?;
    ensure!(found == "bar\nbaz\n", "{} found {found:?}", program.display());
    Ok(())
}

/// The temporary folder.
struct Outside<'a> {
    folder: &'a Path,
    /// The version that all crates share.
    version: &'a str,
}

impl Outside<'_> {
    fn target(&self) -> PathBuf {
        self.folder.join("target")
    }

    /// The cargo settings that put the unpacked crates in the registry's place.
    fn patches(&self) -> PathBuf {
        self.folder.join("patches.toml")
    }

    fn unpacked(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}-{}", self.version))
    }

    fn cargo(&self, subcommand: &str) -> Command {
        let mut command = cargo(subcommand);
        command.current_dir(self.folder).env("CARGO_TARGET_DIR", self.target());
        command
    }

    fn cargo_with_packages(&self, subcommand: &str) -> Command {
        let mut command = self.cargo(subcommand);
        command.arg("--config").arg(self.patches());
        command
    }

    /// Packages `crates` as they stand, committed or not, and unpacks them.
    fn package(&self, crates: &[String]) -> Result<()> {
        self.cargo("package")
            .current_dir(workspace_root())
            .arg("--allow-dirty")
            .args(crates.iter().flat_map(|name| ["--package", name]))
            .run()?;
        let mut patches = "[patch.crates-io]\n".to_owned();
        for name in crates {
            let archive = self.target().join(format!("package/{name}-{}.crate", self.version));
            Command::new("tar").arg("-xzf").arg(archive).current_dir(self.folder).run()?;
            let unpacked = self.unpacked(name);
            for file in FILES {
                ensure!(unpacked.join(file).is_file(), "the package of {name} lacks {file}");
            }
            if name != PROGRAM {
                patches += &format!("{name}.path = '{}'\n", unpacked.display());
            }
        }
        Ok(fs::write(self.patches(), patches)?)
    }

    /// Runs `install` into the folder `root`, then builds and searches an index with the result.
    fn install_and_search(&self, mut install: Command, root: &str) -> Result<()> {
        let root = self.folder.join(root);
        install.arg("--root").arg(&root).run()?;
        build_and_search(&root.join(format!("bin/locatrie{EXE_SUFFIX}")), &root)
    }

    /// Runs the examples in the README of `name` as the doctests of a new project.
    fn run_readme(&self, name: &str) -> Result<()> {
        let readme = fs::read_to_string(self.unpacked(name).join("README.md"))?;
        ensure!(readme.lines().any(|line| line == "```rust"), "{name}'s README has no example");
        let project = self.folder.join(format!("uses-{name}"));
        let manifest = format!(
            "[package]\nname = 'uses-{name}'\nedition = '2024'\n\n[dependencies]\n{name} = '{}'\n",
            self.version
        );
        fs::create_dir_all(project.join("src"))?;
        fs::write(project.join("Cargo.toml"), manifest)?;
        fs::write(project.join("README.md"), readme)?;
        fs::write(project.join("src/lib.rs"), "#![doc = include_str!(\"../README.md\")]\n")?;
        self.cargo_with_packages("test").args(["--doc", "--release"]).current_dir(project).run()
    }
}
