//! Searching blocks of the dictionary for a plain pattern, in their coded form and on all threads.

use std::ops::Range;

use locatrie_dict::{Dictionary, Finder};

use super::costs;
use super::state::shares;
use crate::parallel;
use crate::plain::Plain;
use crate::spans::Spans;

/// The blocks that a search with a limit reads before it first looks at what it has.
const FIRST_WAVE: usize = 64;

/// At least the first `limit` keys with a match in the `chosen` blocks, or in any.
pub(super) fn search_blocks(
    dictionary: &Dictionary,
    plain: &Plain,
    chosen: Option<&[usize]>,
    limit: Option<usize>,
) -> Spans {
    let finder = match plain.at_end {
        true => Finder::at_end(dictionary, &plain.endings(), |bytes| plain.ends(bytes)),
        false => Finder::anywhere(dictionary, &plain.endings(), |bytes| plain.ends(bytes)),
    };
    let finder = finder.longest_match(plain.longest_spelling());
    let search = |share: &Range<usize>| {
        let blocks = share.clone().map(|index| chosen.map_or(index, |blocks| blocks[index]));
        finder.find(blocks)
    };
    let (mut spans, mut done) = (Spans::default(), 0);
    let count = chosen.map_or(dictionary.block_count(), <[usize]>::len);
    while done < count && !spans.has_reached(limit) {
        let wave = if limit.is_some() { FIRST_WAVE.max(2 * done) } else { count };
        let wave = done..count.min(done + wave);
        let is_large = costs::is_large(costs::of_blocks(dictionary, wave.len(), chosen.is_some()));
        let found = parallel::map(is_large, &shares(wave.clone(), is_large), search);
        found.into_iter().flatten().for_each(|ids| spans.push(ids));
        done = wave.end;
    }
    spans
}
