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

/// The result of each of `shares`, in order, where a thread keeps some state from share to share.
///
/// Each thread calls `work` once, with an iterator that takes the next free share and gives it after
/// its place. `work` returns its results after those places, and may leave some out.
#[cfg(feature = "patterns")]
pub(crate) fn take_shares<'a, T: Sync, R, I: IntoIterator<Item = (usize, R)> + Send>(
    shares: &'a [T],
    work: impl Fn(&mut dyn Iterator<Item = (usize, &'a T)>) -> I + Sync,
) -> Vec<R> {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    let (next, thread_count) = (AtomicUsize::new(0), threads(shares.len() > 1).min(shares.len()));
    let done = map_each(vec![(); thread_count], |()| {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        work(&mut places.map_while(|place| Some((place, shares.get(place)?))))
    });
    let mut done = Vec::from_iter(done.into_iter().flatten());
    done.sort_unstable_by_key(|&(place, _)| place);
    done.into_iter().map(|(_, result)| result).collect()
}
