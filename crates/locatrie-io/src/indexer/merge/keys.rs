//! Merging keys, keys with values or weights, and rows. What they lose is given as keys.

use std::collections::HashMap;

use locatrie::{
    BuildError, KeyMap, KeyMapMerger, KeySet, Kind, Persist, Rows, UnsortedBuilder, WeightedSet,
    WeightedSetMerger,
};

use super::Sources;
use crate::indexer::Job;
use crate::{Error, ErrorKind, Index, Reader, WarningKind};

/// An input that names what to leave out.
#[expect(clippy::large_enum_variant, reason = "there is one at a time")]
pub(super) enum Removed {
    Index(KeySet, String),
    Text(Reader),
}

/// What takes the keys to remove.
enum Remover<'a> {
    Keys(&'a mut UnsortedBuilder),
    Map(&'a mut KeyMapMerger),
    Weights(&'a mut WeightedSetMerger),
    /// Rows are tested one by one against a set of them.
    Collector(&'a mut UnsortedBuilder),
}

impl Remover<'_> {
    fn key(&mut self, key: &[u8]) -> Result<(), BuildError> {
        match self {
            Self::Keys(builder) => builder.remove(key),
            Self::Map(merger) => merger.remove(key),
            Self::Weights(merger) => merger.remove(key),
            Self::Collector(builder) => builder.push(key),
        }
    }

    fn set(&mut self, set: &KeySet) {
        match self {
            Self::Keys(builder) => builder.remove_set(set),
            Self::Map(merger) => merger.remove_set(set),
            Self::Weights(merger) => merger.remove_set(set),
            Self::Collector(builder) => builder.push_set(set),
        }
    }
}

impl Job<'_> {
    pub(super) fn next_removed(&mut self) -> Result<Option<Removed>, Error> {
        let Some(mut input) = self.inputs.next() else { return Ok(None) };
        if !input.is_index()? {
            return self.reader(input).map(|reader| Some(Removed::Text(reader)));
        }
        match self.reading.open_checked(&mut input)? {
            Index::Sequences(_) => Err(Error::new(input.name(), ErrorKind::RemovesSequences)),
            index => Ok(Some(Removed::Index(index.keys().clone(), input.name().into()))),
        }
    }

    fn read_removed(&mut self, mut remover: Remover) -> Result<(), Error> {
        let have_values = matches!(remover, Remover::Map(_) | Remover::Weights(_));
        while let Some(removed) = self.next_removed()? {
            match removed {
                Removed::Index(set, _) => remover.set(&set),
                Removed::Text(mut list) => {
                    let mut has_tab = false;
                    self.read_keys(&mut list, |key| {
                        has_tab |= have_values && key.contains(&b'\t');
                        remover.key(key)
                    })?;
                    list.warn_of(has_tab.then_some(WarningKind::RemovesPairs));
                    self.close(list);
                }
            }
        }
        Ok(())
    }

    /// Each index is unmapped as soon as the build has no more use for it.
    pub(super) fn merge_keys(mut self, sources: Sources) -> Result<KeySet, Error> {
        let mut builder = self.building.unsorted_builder();
        for (at, index) in sources.indexes.into_iter().enumerate() {
            match at < sources.merged_count {
                true => builder.push_set(index.keys()),
                false => builder.keep_set(index.keys()),
            }
        }
        sources.prefixes.iter().for_each(|prefix| builder.remove_prefix(prefix));
        self.read_removed(Remover::Keys(&mut builder))?;
        builder.finish().map_err(|error| self.late(error))
    }

    pub(super) fn merge_maps(mut self, sources: &Sources) -> Result<KeyMap, Error> {
        let mut merger = KeyMapMerger::with_options(&self.building).replace(sources.replaces);
        for (at, map) in sources.indexes.iter().filter_map(Index::map).enumerate() {
            if at < sources.merged_count { merger.push(map) } else { merger.add(map) }
        }
        sources.prefixes.iter().for_each(|prefix| merger.remove_prefix(prefix));
        self.read_removed(Remover::Map(&mut merger))?;
        merger.finish().map_err(|error| self.late(error))
    }

    pub(super) fn merge_weights(mut self, sources: &Sources) -> Result<WeightedSet, Error> {
        let mut merger = WeightedSetMerger::with_options(&self.building).replace(sources.replaces);
        for (at, set) in sources.indexes.iter().filter_map(Index::weights).enumerate() {
            if at < sources.merged_count { merger.push(set) } else { merger.add(set) }
        }
        sources.prefixes.iter().for_each(|prefix| merger.remove_prefix(prefix));
        self.read_removed(Remover::Weights(&mut merger))?;
        merger.finish().map_err(|error| self.late(error))
    }

    pub(super) fn merge_rows(mut self, sources: &Sources) -> Result<Rows, Error> {
        let quietly = self.building.clone().progress(|_| {}).progress_share(|_| {});
        let mut listed = quietly.kind(Kind::Grams).unsorted_builder();
        self.read_removed(Remover::Collector(&mut listed))?;
        let listed = listed.finish().map_err(|error| self.late(error))?;
        self.building = self.building.reserve_memory(listed.size_report().bytes());

        let all = Vec::from_iter(sources.indexes.iter().filter_map(Index::rows));
        let mut last_with = HashMap::new();
        for (at, rows) in all.iter().enumerate().filter(|_| sources.replaces) {
            last_with.extend(rows.sections().map(|section| (section.name(), at)));
        }
        let (mut builder, is_listed) =
            (self.rows_builder(), |row: &[u8]| !listed.is_empty() && listed.contains(row));
        for (at, rows) in all.iter().enumerate() {
            let keeps_section = |name: &[u8]| last_with.get(name).is_none_or(|&last| last == at);
            let keeps_row = |row: &[u8]| !sources.removes(at, row, is_listed);
            builder.push_rows_if(rows, keeps_section, keeps_row).map_err(|it| self.early(it))?;
        }
        builder.finish().map_err(|error| self.late(error))
    }
}
