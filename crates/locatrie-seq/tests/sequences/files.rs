//! Saved sets: kept files, damage and forgeries.

use locatrie_seq::{Motif, SequenceSet};
use locatrie_testkit::files::{
    check_damage_is_refused, check_fixture, check_forgeries, check_retuned,
};

use crate::{Records, build, layouts};

/// With a dictionary, and read through the XBWT.
fn examples() -> [(&'static str, SequenceSet); 2] {
    let records = [("a one", "GATTaca"), ("b", "GATTACA"), ("e", ""), ("a", "GATTACAnnGATT")];
    let records = Records::from_iter(records.map(|(header, it)| (header.into(), it.into())));
    let [compact, intervals, ..] = layouts().map(|options| build(&records, &options));
    [("compact", compact), ("intervals", intervals)]
}

#[test]
fn kept_files_open_answer_and_equal_a_fresh_build() {
    for (name, set) in examples() {
        let kept = check_fixture(env!("CARGO_MANIFEST_DIR"), name, &set);
        assert_eq!(kept.count(&Motif::new("AATC").both_strands(true)), Ok(4));
        assert_eq!(kept.named("a").last().unwrap().region(6..10), b"AnnG");
    }
}

#[test]
fn a_file_whose_builder_took_it_for_proteins_verifies() {
    let [(name, set), _] = examples();
    let kept = check_retuned(env!("CARGO_MANIFEST_DIR"), name, &set);
    assert!(kept == set && kept.is_protein() && !set.is_protein());
}

#[test]
fn damage_is_refused_and_forgeries_are_harmless() {
    for (_, set) in examples() {
        check_damage_is_refused(&set);
        check_forgeries(&set, 2000, |set| {
            for record in set.records() {
                assert!(set.named(record.name()).any(|it| it.index() == record.index()));
                assert_eq!(record.sequence().len(), record.len());
            }
            for found in set.occurrences(&Motif::new("AT")).unwrap() {
                let letters = set.record(found.record).unwrap().region(found.start..found.end);
                assert!(letters.eq_ignore_ascii_case(b"AT"));
            }
        });
    }
}
