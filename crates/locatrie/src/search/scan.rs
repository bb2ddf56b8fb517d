//! Running an automaton over some keys, on all threads and in either store.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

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
        let (store, is_large) = (self.set.store(), costs::is_large(cost));
        let (shares, next) = (shares(0..keys.len(), is_large), AtomicUsize::new(0));
        let threads = vec![(); parallel::threads(is_large).min(shares.len())];
        let found = parallel::map(is_large, &threads, |()| {
            let (mut automaton, mut found) = (automaton(), Vec::new());
            while let Some(share) = shares.get(next.fetch_add(1, Relaxed)) {
                let (ranges, mut accepted) = (keys.ranges_at(share.clone()), Spans::default());
                match store {
                    Store::Dictionary(dictionary) => {
                        dictionary.scan(&mut automaton, ranges).for_each(|ids| accepted.push(ids));
                    }
                    Store::Xbwt(_) => scan_spelled(store, &mut automaton, ranges, &mut accepted),
                }
                found.push((share.start, accepted));
            }
            found
        });
        let mut found = Vec::from_iter(found.into_iter().flatten());
        found.sort_unstable_by_key(|&(start, _)| start);
        found.iter().flat_map(|(_, accepted)| accepted.ranges()).collect()
    }
}

/// The scan of a store that spells its keys. That costs more than any automaton, so the keys that a
/// verdict settles are passed unspelled.
fn scan_spelled(
    store: Store,
    automaton: &mut impl Automaton,
    ranges: impl Iterator<Item = Range<usize>>,
    accepted: &mut Spans,
) {
    let mut reader = store.reader();
    // The bytes that were examined last, and the state before and after each.
    let (mut path, mut states) = (Vec::new(), vec![automaton.start()]);
    for mut ids in ranges {
        while !ids.is_empty() {
            let key = reader.key(ids.start);
            let shared = path.iter().zip(key).take_while(|(a, b)| a == b).count();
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
                accepted.push(ids.start..end);
            }
            ids.start = end;
        }
    }
}
