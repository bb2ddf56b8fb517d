//! Combinations of motifs and patterns against a scan.

use locatrie::Query;
use locatrie_seq::{
    Motif, MotifError, Place, QueryOptions, SequenceQuery, SequenceSet, Strand, Syntax,
};
use locatrie_testkit::check;

use crate::oracle::{records, scan, spell};
use crate::{Records, build, layouts};

/// A record, a start, an end and a strand.
type Places = Vec<(usize, usize, usize, Strand)>;

fn regex(patterns: &[&str]) -> SequenceQuery {
    SequenceQuery::any_pattern(QueryOptions::new().syntax(Syntax::Regex), patterns).unwrap()
}

/// The longest runs of `letter`.
fn runs(records: &Records, letter: u8) -> Places {
    let mut places = scan(records, &[letter], (false, false, 0));
    places.dedup_by(|next, run| ((next.0, next.1) == (run.0, run.2)).then(|| run.2 += 1).is_some());
    places
}

/// Two motifs with these `flags` or two expressions, with the places of each.
fn term(records: &Records, flags: u8, choices: [[u8; 2]; 2]) -> (SequenceQuery, [Places; 2]) {
    let letters = choices.map(|choices| spell(&choices, b"ACGT"));
    if flags & 3 == 3 {
        let [a, b] = letters.each_ref().map(|it| format!("{}+", char::from(it[0]).to_lowercase()));
        return (regex(&[&a, &b]), letters.map(|it| runs(records, it[0])));
    }
    let (both, iupac) = (flags & 1 == 1, flags & 2 == 2);
    let motifs = letters.iter().map(|it| Motif::new(it).both_strands(both).iupac(iupac));
    (SequenceQuery::any_motif(motifs), letters.map(|it| scan(records, &it, (both, iupac, 0))))
}

#[test]
fn records_and_positions_of_any_combination_are_those_of_a_scan() {
    fn property(seeds: Vec<(u8, Vec<u8>)>, terms: Vec<(u8, u8, u8, u8, u8)>, layout: usize) {
        let records = records(&seeds);
        let set = build(&records, &layouts()[layout % layouts().len()]);
        let (mut parts, mut wanted, mut indices) = (vec![], vec![], Vec::from_iter(0..set.len()));
        for &(flags, a, b, c, d) in &terms[..terms.len() % 4] {
            let ((query, places), is_negated) =
                (term(&records, flags, [[a, b], [c, d]]), flags > 180);
            indices.retain(|&index| places.iter().flatten().any(|it| it.0 == index) != is_negated);
            wanted.extend(places.into_iter().filter(|_| !is_negated));
            parts.push(if is_negated { !query } else { query });
        }
        let query = SequenceQuery::all(parts);
        let mut found = set.search(&query).unwrap();
        assert_eq!(
            (found.indices(), set.has_match(&query)),
            (&indices[..], Ok(!indices.is_empty()))
        );
        let others = (0..set.len()).filter(|index| !indices.contains(index));
        assert_eq!(set.search(&!query.clone()).unwrap().indices(), Vec::from_iter(others));

        let mut expected = Vec::new();
        for (number, places) in wanted.iter().enumerate() {
            let kept = places.iter().filter(|it| indices.contains(&it.0));
            expected.extend(kept.map(|it| (it.0, it.1, it.2, number, it.3)));
        }
        expected.sort_unstable();
        let flat = |positions: Result<locatrie_seq::Positions, _>| {
            let each = positions.unwrap();
            Vec::from_iter(
                each.map(|(number, it)| (it.record, it.start, it.end, number, it.strand)),
            )
        };
        assert_eq!(flat(set.positions(&query)), expected);
        found.truncate(2);
        expected.retain(|it| indices.iter().take(2).any(|&index| index == it.0));
        assert_eq!(flat(found.positions()), expected);
    }
    check(400, 14, property as fn(_, _, _));
}

#[test]
fn an_expression_has_overlapping_positions_but_none_inside_an_earlier_one() {
    let set = SequenceSet::from_iter([("h", "AAAACAACAAG")]);
    let spans =
        |query| Vec::from_iter(set.positions(&query).unwrap().map(|(_, it)| it.start..it.end));
    assert_eq!(spans(regex(&["A+C?"])), [0..5, 5..8, 8..10]);
    assert_eq!(spans(regex(&["AA"])), [0..2, 1..3, 2..4, 5..7, 8..10]);
    assert_eq!(spans(regex(&["AAAAC|AA"])), [0..5, 5..7, 8..10]);
    assert_eq!(spans(regex(&["AAAAC", "AAAA"])), [0..4, 0..5]);
    let at_end = QueryOptions::new().syntax(Syntax::Regex).place(Place::Suffix);
    assert!(
        spans(SequenceQuery::any_pattern(at_end, ["a+g"]).unwrap()).into_iter().eq(Some(8..11))
    );
}

#[test]
fn many_motifs_and_empty_ones_hold_for_the_same_records_as_few() {
    let set = SequenceSet::from_iter([("a", "ACGT"), ("e", ""), ("c", "CCCC")]);
    for copies in [1, 300] {
        let with = |letters| {
            let motifs =
                std::iter::repeat_n(Motif::new("GGG"), copies).chain([Motif::new(letters)]);
            let found = set.search(&SequenceQuery::any_motif(motifs)).unwrap();
            assert_eq!(found.plan().is_some(), copies == 1);
            found.indices().to_vec()
        };
        assert_eq!([with("cc"), with("")], [vec![2], vec![0, 1, 2]]);
    }
    let unwanted = !SequenceQuery::from(Motif::new("GE").iupac(true));
    assert_eq!(set.has_match(&unwanted), Err(MotifError::NoNucleotide(b'E')));
}

#[test]
fn results_outlive_the_set_and_the_query_on_another_thread() {
    let (found, positions) = {
        let (set, query) = (SequenceSet::from_iter([("a", "AC"), ("b", "ANNA")]), regex(&["n+"]));
        (set.search(&query).unwrap(), set.positions(&query).unwrap())
    };
    let read = move || (found.records().next().unwrap().sequence(), positions.count());
    assert_eq!(std::thread::spawn(read).join().unwrap(), (b"ANNA".to_vec(), 1));
}

#[test]
fn a_header_is_matched_whole_and_without_the_number_that_is_stored_after_it() {
    let set = SequenceSet::from_iter([("b plasmid", "AC"), ("a plasmid x", "GG"), ("c", "")]);
    let indices = |query| Vec::from_iter(set.records_by_header(&query).map(|it| it.index()));
    assert_eq!(indices(Query::contains("plasmid")), [1, 0]);
    assert_eq!(
        [indices(Query::suffix("plasmid")), indices(Query::contains("\0"))],
        [vec![0], vec![]]
    );
}
