//! The shell example of the workspace's README.

use std::path::Path;
use std::process::Command;

#[test]
fn the_main_command_prints_what_the_readme_shows() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let readme = std::fs::read_to_string(root.join("README.md")).unwrap();
    let (_, example) = readme.split_once("```console\n$ cargo run --release -- ").unwrap();
    let (words, shown) = example.split("```").next().unwrap().split_once('\n').unwrap();
    let mut program = Command::new(env!("CARGO_BIN_EXE_locatrie"));
    let output = program.args(words.split(' ')).current_dir(root).output().unwrap();
    assert!(output.status.success());
    assert_eq!(String::from_utf8_lossy(&output.stdout), shown);
}
