//! Every way in which a set can be laid out and searched.

use locatrie::{BuildOptions, Kind, Route};
use locatrie_dict::DictionaryBuilder;

pub(crate) const ROUTES: [Route; 3] = [Route::Nodes, Route::Blocks, Route::Scan];

/// The three kinds that can read through the XBWT, doing so; the two that can have a dictionary,
/// with one; those two again with few tokens and blocks of `block_len` nodes; and `grams` with those.
pub(crate) fn every_layout(block_len: usize) -> Vec<BuildOptions> {
    let tiny = DictionaryBuilder::new().block_len(block_len).max_tokens(24);
    let with = |kind, dictionary| BuildOptions::new().kind(kind).dictionary(dictionary);
    let through_xbwt = [Kind::Intervals, Kind::Anchors, Kind::Sampled].map(|kind| with(kind, None));
    let both = |settings: DictionaryBuilder| {
        [Kind::Compact, Kind::Intervals].map(|kind| with(kind, Some(settings.clone())))
    };
    let grams = with(Kind::Grams, Some(tiny.clone()));
    let with_xbwt =
        through_xbwt.into_iter().chain(both(DictionaryBuilder::new())).chain(both(tiny));
    with_xbwt.chain([grams]).collect()
}
