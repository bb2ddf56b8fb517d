//! The gap-coded XBWT.

mod common;

use locatrie_testkit::files::{check_fixture, check_forgeries, check_lazy_damage};
use locatrie_testkit::tries::paths;
use locatrie_xbwt::{Above, GapXbwt, RunXbwt, Xbwt};

#[test]
fn it_agrees_with_the_oracle() {
    common::check_against_the_oracle::<GapXbwt>(100);
}

#[test]
fn it_inverts_on_hard_shapes() {
    common::check_hard_shapes::<GapXbwt>();
}

#[test]
fn its_files_are_kept_and_damage_is_caught() {
    common::check_files::<GapXbwt>("gap-xbwt");
}

#[test]
fn many_groups_with_marks_answer_as_the_runs_do() {
    let sorted = common::sorted(&paths(900).0);
    let (runs, nodes) = (RunXbwt::new(&sorted), sorted.node_count());
    let value =
        |colex: usize| (colex.is_multiple_of(7) || colex < 200).then_some(colex * colex % nodes);
    let marks = (0..nodes).filter_map(|colex| Some((colex, value(colex)?)));
    let gaps = check_fixture(
        env!("CARGO_MANIFEST_DIR"),
        "gap-xbwt-groups",
        &GapXbwt::with_marks(&sorted, marks),
    );
    assert!(nodes > 2 * 64 * 64);

    let walks = Vec::from_iter((0..nodes).chain((0..nodes).map(|i| i * 7919 % nodes)));
    let mut steps = Vec::new();
    gaps.climb(&walks, |index, above| steps.push((index, above)));
    let edge = |colex| Above::Edge(runs.label(colex).unwrap(), runs.parent(colex).unwrap());
    let expected = walks.iter().map(|&colex| value(colex).map_or_else(|| edge(colex), Above::Mark));
    assert!(steps.into_iter().eq(expected.enumerate()));
    for (colex, &symbol) in (0..nodes).zip(b"/0a.fs\0\xff".iter().cycle()) {
        assert_eq!(gaps.extend(colex / 2..colex, symbol), runs.extend(colex / 2..colex, symbol));
    }
    check_forgeries(&gaps, 300, |gaps| assert!(gaps.count(b"/usr") <= gaps.count(b"r")));
    check_lazy_damage(&gaps, 100, &[&|gaps| gaps.count(b"/"), &|gaps| gaps.count(b"share/doc/1")]);
}
