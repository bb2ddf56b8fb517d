//! The timed loop of the suite `lookups`, the same for every system.

use std::cell::Cell;

use anyhow::Result;

use crate::worker::{Facts, Outcome, serve};

/// The occurrences so far, and a sum over them that does not depend on their order.
#[derive(Debug, Default)]
pub struct Occurrences {
    count: usize,
    checksum: usize,
}

impl Occurrences {
    /// Notes that the key with this `id` occurs at `start`.
    #[inline(always)]
    pub fn add(&mut self, start: usize, id: usize) {
        self.count += 1;
        self.checksum = self.checksum.wrapping_add((start + 1).wrapping_mul(id + 1));
    }
}

/// Answers `occurrences`, for which `find` notes those of all keys in one text, and returns the bytes
/// of the tables that it has made for that. `tables` then gives those bytes as its units.
///
/// # Errors
/// Those of [`serve`].
pub fn serve_occurrences(
    facts: Facts,
    find: impl Fn(&[u8], &mut Occurrences) -> usize,
) -> Result<()> {
    let tables = Cell::new(0);
    serve(facts, |request| match request.operation.as_str() {
        "occurrences" => Some(Outcome::of(|| {
            let mut found = Occurrences::default();
            tables.set(find(request.bytes(), &mut found));
            (found.count, found.checksum)
        })),
        "tables" => Some(Outcome::of(|| (tables.get(), 0))),
        _ => None,
    })
}
