//! Running an automaton over some keys, on all threads and in either store.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;

use locatrie_bits::common_prefix;
use locatrie_dict::Automaton;

use super::costs;
use super::state::{Search, shares};
use crate::spans::Spans;
use crate::store::Store;
use crate::{DAMAGED, parallel};

impl Search<'_> {
    /// Those of `keys` that an automaton accepts. Each thread makes its own, and keeps it with the
    /// states that it has built.
    pub(super) fn scan<A: Automaton>(
        &self,
        keys: &Spans,
        cost: usize,
        automaton: impl Fn() -> A + Sync,
    ) -> Spans {
        let (store, shares) = (self.set.store(), shares(0..keys.len(), costs::is_large(cost)));
        let found = parallel::take_shares(&shares, |taken| {
            // One scan goes through all shares that this thread takes, since it too keeps what it learns.
            let current = Cell::new(0);
            let taken = taken.inspect(|&(place, _)| current.set(place));
            let ranges = taken.flat_map(|(_, share)| keys.ranges_at(share.clone()));
            let (mut automaton, mut found) = (automaton(), BTreeMap::<_, Spans>::new());
            let accept = |ids| found.entry(current.get()).or_default().push(ids);
            match store {
                Store::Dictionary(it) => it.scan(&mut automaton, ranges).for_each(accept),
                Store::Xbwt(_) => scan_spelled(store, &mut automaton, ranges, accept),
            }
            found
        });
        found.iter().flat_map(Spans::ranges).collect()
    }
}

/// The scan of a store that spells its keys. That costs more than any automaton, so the keys that a
/// verdict settles are passed unspelled.
fn scan_spelled(
    store: Store,
    automaton: &mut impl Automaton,
    ranges: impl Iterator<Item = Range<usize>>,
    mut accept: impl FnMut(Range<usize>),
) {
    let mut reader = store.reader();
    // The bytes that were examined last, and the state before and after each.
    let (mut path, mut states) = (Vec::new(), vec![automaton.start()]);
    for mut ids in ranges {
        while !ids.is_empty() {
            let key = reader.key(ids.start);
            let shared = common_prefix(&path, key);
            path.truncate(shared);
            states.truncate(shared + 1);
            let mut state = states[shared];
            // Only a prefix that has now settled two keys is likely to have many.
            let is_settled = automaton.verdict(state).is_some();
            while automaton.verdict(state).is_none()
                && let Some(&byte) = key.get(path.len())
            {
                state = automaton.step(state, byte);
                path.push(byte);
                states.push(state);
            }
            let mut end = ids.start + 1;
            if is_settled {
                end = store.root().follow(&path).expect(DAMAGED).key_ids().end.clamp(end, ids.end);
            }
            if automaton.verdict(state).unwrap_or_else(|| automaton.accepts(state, key)) {
                accept(ids.start..end);
            }
            ids.start = end;
        }
    }
}
