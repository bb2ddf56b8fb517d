//! The uses of threads in this crate and in `locatrie`, which run in sequence without the `rayon`
//! feature. Small work is over before a pool of threads has started, so most ask whether it is large.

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

/// `work` of each item, in order.
pub fn map_each<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Send + Sync) -> Vec<R> {
    #[cfg(feature = "rayon")]
    if items.len() > 1 {
        use rayon::prelude::*;
        return items.into_par_iter().with_max_len(1).map(work).collect();
    }
    items.into_iter().map(work).collect()
}

/// The threads that work may be cut up for, which is one unless it is `large`.
#[cfg_attr(not(feature = "rayon"), expect(unused_variables))]
pub fn threads(large: bool) -> usize {
    #[cfg(feature = "rayon")]
    if large {
        return rayon::current_num_threads();
    }
    1
}

/// Both results, from two threads if `large`.
#[cfg_attr(not(feature = "rayon"), expect(unused_variables))]
pub fn join<A: Send, B: Send>(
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
