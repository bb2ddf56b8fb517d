//! The uses of threads in this crate, which run in sequence without the `rayon` feature. Each takes
//! a flag for whether the work is large: small work is over before a pool of threads has started.
#![cfg_attr(not(feature = "rayon"), expect(unused_variables))]

/// The threads that work may be cut up for.
pub(crate) fn threads(large: bool) -> usize {
    #[cfg(feature = "rayon")]
    if large {
        return rayon::current_num_threads();
    }
    1
}

/// `work` of each item, in order.
pub(crate) fn map<'a, T: Sync, R: Send>(
    large: bool,
    items: &'a [T],
    work: impl Fn(&'a T) -> R + Send + Sync,
) -> Vec<R> {
    #[cfg(feature = "rayon")]
    if large && items.len() > 1 {
        use rayon::prelude::*;
        return items.par_iter().with_max_len(1).map(work).collect();
    }
    items.iter().map(work).collect()
}

/// `work` of each item, which it owns, in order.
pub(crate) fn map_each<T: Send, R: Send>(
    items: Vec<T>,
    work: impl Fn(T) -> R + Send + Sync,
) -> Vec<R> {
    #[cfg(feature = "rayon")]
    if items.len() > 1 {
        use rayon::prelude::*;
        return items.into_par_iter().with_max_len(1).map(work).collect();
    }
    items.into_iter().map(work).collect()
}

/// Both results.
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
