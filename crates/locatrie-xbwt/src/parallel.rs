//! The two uses of threads in this crate, which run in sequence without the `rayon` feature.

use std::ops::Range;

/// `work` of each index, in order.
pub(crate) fn map<T: Send>(
    indices: Range<usize>,
    work: impl Fn(usize) -> T + Send + Sync,
) -> Vec<T> {
    #[cfg(feature = "rayon")]
    if indices.len() > 1 {
        use rayon::prelude::*;
        return indices.into_par_iter().map(work).collect();
    }
    indices.map(work).collect()
}

/// Both results, from two threads if `large`.
#[cfg_attr(not(feature = "rayon"), expect(unused_variables))]
pub(crate) fn join<A: Send, B: Send>(
    large: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "rayon")]
    if large {
        return rayon::join(first, second);
    }
    (first(), second())
}
