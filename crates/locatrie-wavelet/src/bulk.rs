//! The passes over a whole sequence that construction is made of.
//!
//! Each works on chunks, on rayon where that feature is on. No result depends on the threads.

#[cfg(feature = "rayon")]
use rayon::prelude::*;

use crate::{Alphabet, Symbol};

/// The items that one task takes.
const CHUNK: usize = 1 << 16;

/// The results of `task` for each of `0..count`.
pub(crate) fn map<R: Send>(count: usize, task: impl Fn(usize) -> R + Send + Sync) -> Vec<R> {
    #[cfg(feature = "rayon")]
    if count > 1 {
        return (0..count).into_par_iter().map(task).collect();
    }
    (0..count).map(task).collect()
}

/// The results of `task` for each chunk of `size` items.
fn map_chunks<T: Sync, R: Send>(
    items: &[T],
    size: usize,
    task: impl Fn(&[T]) -> R + Send + Sync,
) -> Vec<R> {
    let chunks = Vec::from_iter(items.chunks(size));
    map(chunks.len(), |index| task(chunks[index]))
}

/// Sets each item of `out` from the next `group` items of `input`, until either ends. The last
/// group may be short.
pub(crate) fn fill<T: Sync, R: Send>(
    out: &mut [R],
    input: &[T],
    group: usize,
    value: impl Fn(&[T]) -> R + Send + Sync,
) {
    let task = |(out, input): (&mut [R], &[T])| {
        out.iter_mut().zip(input.chunks(group)).for_each(|(out, input)| *out = value(input));
    };
    let size = CHUNK / group;
    #[cfg(feature = "rayon")]
    if out.len() > size {
        return out.par_chunks_mut(size).zip(input.par_chunks(size * group)).for_each(task);
    }
    out.chunks_mut(size).zip(input.chunks(size * group)).for_each(task);
}

/// The alphabet of `symbols`, and the code of each of them.
pub(crate) fn encode<S: Symbol>(symbols: &[S]) -> (Alphabet<S>, Vec<S>) {
    let parts = map_chunks(symbols, 16 * CHUNK, |chunk| Alphabet::from_iter(chunk.iter().copied()));
    let alphabet: Alphabet<S> = parts.iter().flat_map(Alphabet::iter).collect();
    let mut codes = vec![S::zero(); symbols.len()];
    fill(&mut codes, symbols, 1, |symbol| S::truncate(alphabet.rank(symbol[0])));
    (alphabet, codes)
}

/// How often each code below `symbols` occurs.
pub(crate) fn histogram<S: Symbol>(codes: &[S], symbols: usize) -> Vec<usize> {
    // Chunks grow with the alphabet, so that their tables together stay smaller than the input.
    let parts = map_chunks(codes, CHUNK.max(16 * symbols), |chunk| {
        let mut counts = vec![0; symbols];
        chunk.iter().for_each(|code| counts[code.index()] += 1);
        counts
    });
    (0..symbols).map(|code| parts.iter().map(|counts| counts[code]).sum()).collect()
}

/// Bit `shift` of each of up to 64 items, the first in the lowest place.
#[inline]
pub(crate) fn gather_bits<S: Symbol>(items: &[S], shift: usize) -> u64 {
    let mut bits = [0; 64];
    bits.iter_mut().zip(items).for_each(|(bit, &item)| *bit = (item >> shift).index() as u8 & 1);
    // The product has the low bits of all eight bytes in its top byte.
    let pack = |bytes| (u64::from_le_bytes(bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
    u64::from_le_bytes(std::array::from_fn(|byte| pack(bits.as_chunks().0[byte])))
}

/// Sorts `items` stably by a class below 16, and keeps only the classes below `kept`.
pub(crate) fn sort_by_class<S: Symbol>(
    items: &[S],
    kept: usize,
    class: impl Fn(S) -> usize + Sync,
) -> Vec<S> {
    let chunks = map_chunks(items, CHUNK, |chunk| {
        let mut bounds = [0; 17];
        chunk.iter().for_each(|&item| bounds[class(item) + 1] += 1);
        (1..bounds.len()).for_each(|class| bounds[class] += bounds[class - 1]);
        let (mut sorted, mut next) = (vec![S::zero(); chunk.len()], bounds);
        for &item in chunk {
            let next = &mut next[class(item)];
            sorted[*next] = item;
            *next += 1;
        }
        sorted.truncate(bounds[kept]);
        sorted.shrink_to_fit();
        (sorted, bounds)
    });
    let mut all = Vec::with_capacity(chunks.iter().map(|(sorted, _)| sorted.len()).sum());
    for class in 0..kept {
        for (sorted, bounds) in &chunks {
            all.extend_from_slice(&sorted[bounds[class]..bounds[class + 1]]);
        }
    }
    all
}
