//! The loaders of maps, weighted sets, rows and sequence sets, followed by queries.

use locatrie::{KeyMap, Query, Rows, WeightedSet};
use locatrie_seq::{MatchOptions, Motif, SequenceSet};
use locatrie_testkit::files::check_nonsense;

use crate::probes;

pub(crate) fn run(input: &[u8]) {
    let file = crate::as_file(input);
    check_nonsense(&file, map);
    check_nonsense(&file, weights);
    check_nonsense(&file, rows);
    check_nonsense(&file, sequences);
}

fn map(map: &KeyMap) {
    for id in probes(map.len()) {
        let values = Vec::from_iter(map.values(id).take(64));
        assert!(!values.is_empty() && values.is_sorted());
        assert_eq!(map.values_of(map.get(id).unwrap()).next().as_ref(), values.first());
    }
}

fn weights(set: &WeightedSet) {
    let all = set.keys().search(&Query::prefix(""));
    let top = Vec::from_iter(set.heaviest(all.ids()).take(64));
    assert!(top.is_sorted_by_key(|&(id, weight)| (std::cmp::Reverse(weight), id)));
    assert!(top.iter().all(|&(id, weight)| set.weight(id) == Some(weight)));
    assert_eq!(set.max_weight(), top.first().map_or(0, |&(_, weight)| weight));
    assert!(probes(set.len()).all(|id| set.weight(id).unwrap() <= set.max_weight()));
}

fn rows(rows: &Rows) {
    for id in probes(rows.len()) {
        let row = rows.get(id);
        assert_eq!(rows.range(id..id + 3).next(), Some(row.clone()));
        assert!(rows.section_of(id).unwrap().rows().contains(&id));
        let Some(row) = row else {
            assert!(rows.nulls().any(|other| other == id));
            continue;
        };
        let query = Query::contains(&row[row.len() / 2..]);
        let found = rows.search(&query);
        assert_eq!(found.len(), rows.count(&query));
        assert_eq!(rows.search_first(&query, 1).next(), found.clone().next());
        assert!(found.into_iter().any(|other| other == id));
    }
}

fn sequences(set: &SequenceSet) {
    for record in probes(set.len()).filter_map(|index| set.record(index)) {
        assert!(set.named(record.name()).any(|other| other.index() == record.index()));
        let start = record.len().saturating_sub(4);
        let letters = record.region(start..);
        assert_eq!(letters.len(), record.len() - start);
        // A forged number of nodes can make the occurrences far more than the file's size.
        if !letters.is_empty() && set.sequences().node_count() < 1 << 16 {
            let mut shared = set.maximal_matches(&letters, MatchOptions::new(letters.len()));
            let is_dna = letters.iter().all(|letter| b"ACGTacgt".contains(letter));
            assert_eq!(
                shared.any(|it| (it.record, it.record_start) == (record.index(), start)),
                is_dna
            );
            let found = set.occurrences(&Motif::new(letters).mismatches(1)).unwrap();
            assert!(found.iter().any(|it| (it.record, it.start) == (record.index(), start)));
        }
    }
}
