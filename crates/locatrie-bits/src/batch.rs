//! Answering many queries so that their cache misses overlap.
//!
//! A query that reads memory once is one [`pass`], which starts the loads of later queries while
//! it answers the current one. A query whose second read depends on its first is two passes, and so
//! on. Passes run [`in_chunks`], so that what one leaves for the next stays in the cache.
//!
//! The `_batch` methods of the structures are written with these two functions. Call them yourself for
//! a batch of compound queries:
//!
//! ```
//! use locatrie_bits::{BitVector, Rank, batch};
//!
//! let bits: BitVector = (0..1000).map(|i| i % 3 == 0).collect();
//! let ones_between = batch::pass(
//!     &[(0, 10), (500, 1000)],
//!     |(start, end)| [start, end].into_iter().for_each(|at| bits.prefetch(at)),
//!     |cpu, (start, end)| bits.rank1_on(cpu, end) - bits.rank1_on(cpu, start),
//! );
//! assert_eq!(ones_between, [4, 167]);
//! ```

use crate::Cpu;

/// How many queries ahead loads start. A core keeps about that many misses in flight.
const AHEAD: usize = 32;

const CHUNK: usize = 1024;

/// The `answer` to each query, in one dispatch. `prefetch` gets each query some time before.
#[inline(always)]
#[allow(unsafe_code)]
pub fn pass<Q: Copy, R>(
    queries: &[Q],
    prefetch: impl Fn(Q),
    mut answer: impl FnMut(Cpu, Q) -> R,
) -> Vec<R> {
    let mut answers = Vec::with_capacity(queries.len());
    // `push` would check the capacity and store the length for each query.
    let slots = &mut answers.spare_capacity_mut()[..queries.len()];
    Cpu::dispatch(
        #[inline(always)]
        move |cpu| {
            queries.iter().take(AHEAD).for_each(|&query| prefetch(query));
            for (index, (slot, &query)) in slots.iter_mut().zip(queries).enumerate() {
                if let Some(&later) = queries.get(index + AHEAD) {
                    prefetch(later);
                }
                slot.write(answer(cpu, query));
            }
        },
    );
    // SAFETY: the loop has written a slot for each query.
    unsafe { answers.set_len(queries.len()) };
    answers
}

/// The answers that `passes` gives for each chunk of `queries`, in order.
pub fn in_chunks<Q, R>(queries: &[Q], mut passes: impl FnMut(&[Q]) -> Vec<R>) -> Vec<R> {
    let mut answers = Vec::with_capacity(queries.len());
    queries.chunks(CHUNK).for_each(|chunk| answers.append(&mut passes(chunk)));
    answers
}
