//! What the steps of one search share.

use std::cell::RefCell;
use std::ops::Range;

use super::costs::Costs;
use super::plan::{Route, Step, Subject};
use crate::plain::Plain;
use crate::{KeySet, parallel};

/// Matches cluster, so each thread gets several shares of the work.
const SHARES_PER_THREAD: usize = 16;

pub(super) struct Search<'a> {
    pub(super) set: &'a KeySet,
    /// Overrules the costs, so that tests reach every route.
    pub(super) forced: Option<Route>,
    /// The steps so far, if a plan was asked for.
    pub(super) steps: Option<RefCell<Vec<Step>>>,
}

impl<'a> Search<'a> {
    pub(super) fn new(set: &'a KeySet) -> Self {
        Self { set, forced: None, steps: None }
    }

    pub(super) fn costs(&self) -> Costs<'a> {
        Costs { set: self.set }
    }

    pub(super) fn note(&self, step: impl FnOnce() -> Step) {
        if let Some(steps) = &self.steps {
            steps.borrow_mut().push(step());
        }
    }
}

pub(super) fn subject(plain: &Plain) -> Subject {
    Subject::new(Some(&plain.pattern), plain)
}

/// Cuts `items` into shares for all threads if the work `is_large`, and else leaves them whole.
pub(super) fn shares(items: Range<usize>, is_large: bool) -> Vec<Range<usize>> {
    let count = if is_large { SHARES_PER_THREAD * parallel::threads(true) } else { 1 };
    let len = items.len().div_ceil(count).max(1);
    items.clone().step_by(len).map(|start| start..items.end.min(start + len)).collect()
}

/// The number of distinct `strings`, and all that `find` appends for them, on all threads.
#[cfg(feature = "patterns")]
pub(super) fn in_batches<T: Send>(
    mut strings: Vec<&Plain>,
    find: impl Fn(&Plain, &mut Vec<T>) + Send + Sync,
) -> (usize, Vec<T>) {
    /// What following one string costs.
    const FOLLOWING: usize = 2000;
    // Strings that start alike take the same steps, which then come from the cache.
    strings.sort_unstable_by_key(|string| &string.pattern);
    strings.dedup();
    let is_large = super::costs::is_large(FOLLOWING * strings.len());
    let found = parallel::map(is_large, &shares(0..strings.len(), is_large), |share| {
        let mut found = Vec::new();
        strings[share.clone()].iter().for_each(|string| find(string, &mut found));
        found
    });
    (strings.len(), found.into_iter().flatten().collect())
}
