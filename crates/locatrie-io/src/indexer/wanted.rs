//! Keeping only the lines of a list that one search may want, so that it need not index them all.

use std::cell::Cell;

use locatrie::{BuildOptions, Kind, Prefilter, Query};

use crate::Lines;

pub(super) struct Wanted<'a> {
    query: &'a Query,
    /// How many rows it wants before and after each match.
    pub(super) context: (usize, usize),
    prefilter: Option<Prefilter>,
    /// Whether the list had a key, wanted or not.
    has_seen_a_key: Cell<bool>,
}

impl<'a> Wanted<'a> {
    pub(super) fn new(query: &'a Query, context: (usize, usize)) -> Self {
        Self { query, context, prefilter: query.prefilter(), has_seen_a_key: Cell::new(false) }
    }

    /// The quickest build, for a set that is searched once.
    pub(super) fn building(options: BuildOptions) -> BuildOptions {
        options.kind(Kind::Grams).max_tokens(1)
    }

    pub(super) fn has_seen_a_key(&self) -> bool {
        self.has_seen_a_key.get()
    }

    pub(super) fn wants(&self, key: &[u8]) -> bool {
        self.has_seen_a_key.set(true);
        self.query.is_match(key)
    }

    /// Those keys of `lines` that it wants.
    pub(super) fn among<'l>(&self, mut lines: Lines<'l>) -> impl Iterator<Item = &'l [u8]> {
        self.has_seen_a_key.update(|has| has || lines.clone().keys().next().is_some());
        std::iter::from_fn(move || {
            if let Some(prefilter) = &self.prefilter {
                lines.skip_to(prefilter.find(lines.rest())?);
            }
            let line = lines.next()?;
            Some((lines.is_key(line) && self.query.is_match(line)).then_some(line))
        })
        .flatten()
    }
}
