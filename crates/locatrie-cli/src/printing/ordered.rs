//! Prints a long result in order and in bounded memory, while several threads render it.
//!
//! The items are cut into slices of about [`TARGET`] bytes, judged by the items before them. One
//! wave of slices is rendered while the wave before it is written.

use std::ops::Range;

use rayon::prelude::*;

use super::output::print;

/// A renderer stops when its buffer has this many bytes, however wrong the estimate was.
pub(crate) const FULL: usize = 1 << 20;

const TARGET: usize = FULL / 4;
/// So many items are rendered before any thread starts, and most results have no more.
const FIRST_ITEMS: usize = 1024;
const MAX_SLICE_ITEMS: usize = 8192;
const SLICES_PER_THREAD: usize = 4;

/// The text of a slice's first items, and the items that did not fit.
struct Slice {
    text: Vec<u8>,
    rendered: usize,
    rest: Range<usize>,
}

/// Prints items `0..len`. `render` appends the items of a range to a buffer until that is
/// [`FULL`], and returns how many it appended.
pub(crate) fn print_in_order(
    len: usize,
    render: impl Fn(Range<usize>, &mut Vec<u8>) -> usize + Sync,
) -> anyhow::Result<()> {
    let slice = |items: Range<usize>| {
        let mut text = Vec::new();
        let rendered = render(items.clone(), &mut text);
        assert!(rendered > 0, "a result has fewer items than it says");
        Slice { text, rendered, rest: items.start + rendered..items.end }
    };
    let write = |wave: Vec<Slice>| {
        wave.into_iter().try_for_each(|mut current| {
            while !current.rest.is_empty() {
                print(&current.text)?;
                current = slice(current.rest);
            }
            print(&current.text)
        })
    };
    if len == 0 {
        return Ok(());
    }

    let mut first = slice(0..len.min(FIRST_ITEMS));
    let mut next = first.rendered;
    first.rest = 0..0;
    let mut wave = vec![first];
    while next < len {
        let bytes: usize = wave.iter().map(|slice| slice.text.len()).sum();
        let items: usize = wave.iter().map(|slice| slice.rendered).sum();
        let slices = SLICES_PER_THREAD * rayon::current_num_threads();
        let most = (len - next).div_ceil(slices).clamp(FIRST_ITEMS / 4, MAX_SLICE_ITEMS);
        let step = (TARGET * items / bytes.max(1)).clamp(1, most);
        let end = len.min(next + step * slices);
        let starts = (next..end).into_par_iter().step_by(step);
        let (written, rendered) = rayon::join(
            || write(wave),
            || starts.map(|start| slice(start..end.min(start + step))).collect(),
        );
        written?;
        (wave, next) = (rendered, end);
    }
    write(wave)
}
