//! The shell examples of the READMEs print what they show.

use std::fs;
use std::path::Path;
use std::process::Command;

const CRATE: &str = env!("CARGO_MANIFEST_DIR");

/// Runs each command in the `console` blocks of `readme`, where the program is called `name`.
fn check(readme: &Path, name: &str, folder: &Path) {
    let text = fs::read_to_string(readme).unwrap();
    let blocks = text.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let examples = Vec::from_iter(blocks.flat_map(|block| block.split("$ ").skip(1)));
    assert!(!examples.is_empty());
    for example in examples {
        let (command, shown) = example.split_once('\n').unwrap();
        let mut program = Command::new(env!("CARGO_BIN_EXE_locatrie"));
        program.args(command.strip_prefix(name).unwrap().split_whitespace()).current_dir(folder);
        let output = program.output().unwrap();
        assert!(output.status.success(), "{command}");
        assert_eq!(String::from_utf8_lossy(&output.stdout), shown, "{command}");
    }
}

#[test]
fn the_main_command_prints_what_the_readme_shows() {
    let root = Path::new(CRATE).join("../..");
    check(&root.join("README.md"), "cargo run --release --", &root);
}

#[test]
fn the_crates_examples_print_what_its_readme_shows() {
    let (folder, zones) = (tempfile::tempdir().unwrap(), "data/time-zones.txt");
    fs::create_dir(folder.path().join("data")).unwrap();
    fs::copy(Path::new(CRATE).join(zones), folder.path().join(zones)).unwrap();
    check(&Path::new(CRATE).join("README.md"), "locatrie", folder.path());
}
