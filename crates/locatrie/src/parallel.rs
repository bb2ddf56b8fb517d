//! The uses of threads in this crate, which run in sequence without the `rayon` feature.

pub(crate) use locatrie_store::parallel::{join, map_each, threads};

/// `work` of each item, in order, and on all threads if it is `large`.
pub(crate) fn map<'a, T: Sync, R: Send>(
    large: bool,
    items: &'a [T],
    work: impl Fn(&'a T) -> R + Send + Sync,
) -> Vec<R> {
    if large { map_each(items.iter().collect(), work) } else { items.iter().map(work).collect() }
}
