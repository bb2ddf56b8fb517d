//! Inputs that once broke what a fuzz target checks.

use std::fs;
use std::path::Path;

/// The fuzzer starts from these, so a target that fails on one would stop it at once.
#[test]
fn the_kept_files_of_grams_and_rows_pass_their_targets() {
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../crates/locatrie/tests/v2");
    for name in ["grams", "grams-long", "grams-tiny-blocks", "rows"] {
        let file = fs::read(kept.join(format!("{name}.ltr"))).unwrap();
        let targets = locatrie_fuzz::TARGETS.iter();
        targets.filter(|it| ["indexes", "records"].contains(&it.0)).for_each(|it| it.1(&file));
    }
}

#[test]
fn every_kept_finding_passes_its_target() {
    let mut replayed = 0;
    for (name, target) in locatrie_fuzz::TARGETS {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("findings").join(name);
        for entry in fs::read_dir(folder).into_iter().flatten() {
            target(&fs::read(entry.unwrap().path()).unwrap());
            replayed += 1;
        }
    }
    assert!(replayed > 0);
}
