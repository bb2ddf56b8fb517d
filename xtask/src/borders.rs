//! Tests of what the published crates share beyond their documented interfaces.

use std::fs;
use std::path::{Path, PathBuf};

use crate::process::{Run, cargo};
use crate::workspace_root;

/// The names that `source` hides. A re-export counts as its names, and a module is refused, since it
/// could hide any number.
fn hidden_items(source: &str) -> Vec<String> {
    assert!(!source.contains("#![doc(hidden)]"), "hide single items, and not a module");
    let item = |after: &str| {
        let is_code = |line: &&str| !line.is_empty() && !line.starts_with(['#', '/']);
        let lines = Vec::from_iter(after.lines().map(str::trim).filter(is_code));
        assert!(!lines[0].starts_with("pub mod"), "hide single items, and not `{}`", lines[0]);
        if !lines[0].starts_with("pub use") {
            return vec![lines[0].to_owned()];
        }
        let statement = lines.concat();
        let names = statement.split(';').next().unwrap().split(',');
        names.filter(|name| name.contains(char::is_alphabetic)).map(String::from).collect()
    };
    source.split("#[doc(hidden)]").skip(1).flat_map(item).collect()
}

#[test]
fn a_hidden_re_export_counts_as_its_names() {
    let source =
        "#[doc(hidden)]\npub use a::{\n    B, C,\n};\n#[doc(hidden)]\n#[inline]\npub fn d(e, f);";
    assert_eq!(hidden_items(source).len(), 3);
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|ending| ending == "rs")).collect()
}

#[test]
fn at_most_25_items_are_hidden() {
    let mut items = Vec::new();
    for path in sources(&workspace_root().join("crates")) {
        let hidden = hidden_items(&fs::read_to_string(&path).unwrap());
        items.extend(hidden.iter().map(|item| format!("{}: {item}", path.display())));
    }
    assert!(items.len() <= 25, "{} items are hidden:\n{}", items.len(), items.join("\n"));
}

#[test]
fn the_crates_ask_for_exactly_their_own_version_of_each_other() {
    let metadata = cargo("metadata").args(["--no-deps", "--format-version=1"]).read().unwrap();
    let metadata: serde_json::Value = serde_json::from_slice(&metadata).unwrap();
    let packages = metadata["packages"].as_array().unwrap().iter();
    let published = packages.filter(|package| package["publish"].is_null());
    let dependencies = published.flat_map(|package| package["dependencies"].as_array().unwrap());
    let ours =
        Vec::from_iter(dependencies.filter(|it| it["path"].is_string() && it["kind"] != "dev"));
    assert!(!ours.is_empty());
    for dependency in ours {
        assert_eq!(dependency["req"], concat!("=", env!("CARGO_PKG_VERSION")), "{dependency}");
    }
}
