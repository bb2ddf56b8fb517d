//! Strings that must stand at the start of a key. A walk down from the root finds them in the store,
//! whatever the index.

use std::borrow::Cow;

use super::Proposal;
use crate::KeySet;
use crate::plain::{Plain, branch};
use crate::search::plan::Step;
use crate::search::state::{Search, subject};
use crate::spans::Spans;

fn keys_from_root(set: &KeySet, string: &Plain) -> Spans {
    let nodes = string.pieces.iter().fold(vec![set.store().root()], |nodes, piece| {
        branch(&nodes, piece, set.node_count(), |node, bytes| node.follow(bytes))
    });
    // Spellings are tried in byte order, so the nodes come in the order of their keys.
    let ids = nodes.into_iter().filter_map(|node| match string.at_end {
        true => node.key_id().map(|id| id..id + 1),
        false => Some(node.key_ids()),
    });
    ids.collect()
}

pub(super) struct Walk<'a> {
    pub(super) search: &'a Search<'a>,
    pub(super) string: Cow<'a, Plain>,
}

impl Proposal for Walk<'_> {
    #[cfg(feature = "patterns")]
    fn cost(&self) -> usize {
        0
    }

    fn keys(&self, _: Option<usize>) -> Spans {
        self.search.note(|| Step::Walk { subject: subject(&self.string) });
        keys_from_root(self.search.set, &self.string)
    }
}

/// The walks of many strings, on all threads.
#[cfg(feature = "patterns")]
pub(super) struct Walks<'a> {
    pub(super) search: &'a Search<'a>,
    pub(super) strings: Vec<&'a Plain>,
}

#[cfg(feature = "patterns")]
impl Proposal for Walks<'_> {
    fn cost(&self) -> usize {
        0
    }

    fn keys(&self, _: Option<usize>) -> Spans {
        use crate::search::{plan::Subject, state::in_batches};

        let (set, count) = (self.search.set, self.strings.len());
        let phrase = format_args!("{count} strings at the start");
        self.search.note(|| Step::Walk { subject: Subject::new(None, phrase) });
        let (_, mut found) = in_batches(self.strings.clone(), |string, found| {
            found.extend(keys_from_root(set, string).ranges());
        });
        found.sort_unstable_by_key(|ids| ids.start);
        found.into_iter().collect()
    }
}
