//! The timed loop of the suite `records`, the same for every system.

use anyhow::Result;

use crate::worker::{Facts, Outcome, checksum, serve};

/// Answers `positions`, for which `find` gives the sequence and the start of every occurrence of all
/// patterns. The checksum adds those up, with the sequence in the high half.
///
/// # Errors
/// Those of [`serve`].
pub fn serve_positions(facts: Facts, find: impl Fn(&[&[u8]]) -> Vec<(usize, usize)>) -> Result<()> {
    serve(facts, |request| {
        let patterns = (request.operation == "positions").then(|| request.patterns())?;
        Some(Outcome::of(|| {
            let places = find(&patterns).into_iter().map(|(sequence, at)| sequence << 32 | at);
            (patterns.len(), checksum(places))
        }))
    })
}
