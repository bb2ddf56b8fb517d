//! Work on several threads, which runs in sequence without the `rayon` feature.
//!
//! Small work is over before a pool of threads has started, so a caller says whether it is large.
//! The threads are those of rayon's current pool.
//!
//! ```
//! use locatrie_store::parallel;
//!
//! assert_eq!(parallel::map_each(vec![1, 2, 3], |number| 2 * number), [2, 4, 6]);
//! assert_eq!(parallel::join(true, || "a", || "b"), ("a", "b"));
//! ```

/// `work` of each item, in order. Each item is a task of its own.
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
