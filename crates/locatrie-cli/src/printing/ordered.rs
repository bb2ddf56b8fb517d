//! Prints a result in order and in bounded memory, on several threads if it is long.
//!
//! The items are cut into slices, whose size is judged by the items before them. The first slices go
//! through one small buffer, and most results end there: fresh memory and threads would cost more than
//! they save. After that, one wave of slices is rendered while the wave before it is written.

use std::mem;
use std::ops::Range;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::output::print;

/// A renderer stops when its buffer has this many bytes, however wrong the estimate was.
pub(crate) const FULL: usize = 1 << 20;

/// The bytes of a slice that one thread prints alone, and of one in a wave.
const SMALL: usize = FULL / 32;
const LARGE: usize = FULL / 8;
const FIRST_ITEMS: usize = 256;
const MAX_SLICE_ITEMS: usize = 8192;
const SLICES_PER_THREAD: usize = 4;
/// Threads start if the rest would take one thread longer than this.
const LONG: Duration = Duration::from_micros(1500);

/// The text of some items, and the items after them that did not fit.
#[derive(Default)]
struct Slice {
    text: Vec<u8>,
    rendered: usize,
    rest: Range<usize>,
}

impl Slice {
    /// Replaces the text by that of the first items that are left.
    fn fill(&mut self, render: impl Fn(Range<usize>, &mut Vec<u8>) -> usize) {
        self.text.clear();
        self.rendered = render(self.rest.clone(), &mut self.text);
        assert!(self.rendered > 0, "a result has fewer items than it says");
        self.rest.start += self.rendered;
    }
}

/// How many items like those of `slices` make about `bytes`.
fn items_in(bytes: usize, slices: &[Slice]) -> usize {
    let items: usize = slices.iter().map(|slice| slice.rendered).sum();
    let len: usize = slices.iter().map(|slice| slice.text.len()).sum();
    (bytes * items / len.max(1)).clamp(1, MAX_SLICE_ITEMS)
}

/// Prints items `0..len`. `render` appends the items of a range to a buffer until that is
/// [`FULL`], and returns how many it appended.
pub(crate) fn print_in_order(
    len: usize,
    render: impl Fn(Range<usize>, &mut Vec<u8>) -> usize + Sync,
) -> anyhow::Result<()> {
    let (mut slices, mut step) = ([Slice::default()], FIRST_ITEMS);
    for round in 0.. {
        let (slice, start) = (&mut slices[0], Instant::now());
        if slice.rest.start == len {
            break;
        }
        slice.rest.end = len.min(slice.rest.start + step);
        slice.fill(&render);
        let rest = slice.rest.start..len;
        let slices_left = rest.len() as f64 / slice.rendered as f64;
        // The first slice says little, since it meets every page for the first time.
        if round > 0 && start.elapsed().as_secs_f64() * slices_left > LONG.as_secs_f64() {
            slice.rest = 0..0;
            return print_in_waves(slices.into(), rest, &render);
        }
        print(&slice.text)?;
        step = items_in(SMALL, &slices);
    }
    Ok(())
}

/// Prints `wave`, which is rendered, and then `items`.
fn print_in_waves(
    mut wave: Vec<Slice>,
    mut items: Range<usize>,
    render: &(impl Fn(Range<usize>, &mut Vec<u8>) -> usize + Sync),
) -> anyhow::Result<()> {
    let write = |slice: &mut Slice| {
        while !slice.rest.is_empty() {
            print(&slice.text)?;
            slice.fill(render);
        }
        print(&slice.text)
    };
    let width = SLICES_PER_THREAD * rayon::current_num_threads();
    // The two waves swap roles, so their buffers are allocated once.
    let mut next = Vec::new();
    while !items.is_empty() {
        let step = items_in(LARGE, &wave).min(items.len().div_ceil(width).max(FIRST_ITEMS));
        next.resize_with(items.len().div_ceil(step).min(width), Slice::default);
        for slice in &mut next {
            slice.rest = items.start..items.end.min(items.start + step);
            items.start = slice.rest.end;
        }
        let (written, ()) = rayon::join(
            || wave.iter_mut().try_for_each(write),
            || next.par_iter_mut().with_max_len(1).for_each(|slice| slice.fill(render)),
        );
        written?;
        mem::swap(&mut wave, &mut next);
    }
    wave.iter_mut().try_for_each(write)
}

/// Prints what `render` appends for each of `items`.
pub(crate) fn print_each<T: Sync>(
    items: &[T],
    render: impl Fn(&T, &mut Vec<u8>) + Sync,
) -> anyhow::Result<()> {
    print_in_order(items.len(), |slice, text| {
        let mut rendered = 0;
        while rendered < slice.len() && text.len() < FULL {
            render(&items[slice.start + rendered], text);
            rendered += 1;
        }
        rendered
    })
}
