//! Inputs that once broke what a fuzz target checks.

use std::fs;
use std::path::Path;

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
