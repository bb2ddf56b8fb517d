//! Indexing what is more than keys: lines with values, and the records of FASTA and FASTQ.

use std::cell::Cell;

use anyhow::bail;
use locatrie::{KeyMap, KeyMapBuilder, KeySet};
use locatrie_seq::{SequenceSet, SequenceSetBuilder};

use super::{Indexing, values};
use crate::arguments::budget::Need;
use crate::arguments::size::counted;
use crate::reading::index::Index;
use crate::reading::stream::Format;

/// What a record takes at the end of a build, which no temporary file can hold.
const RECORD_BYTES: usize = 100;

impl Indexing<'_> {
    /// The index of what the inputs hold. The first that is not blank decides.
    pub(crate) fn run(mut self) -> anyhow::Result<Index> {
        self.start_progress();
        if self.has_values {
            return self.map().map(Index::Map);
        }
        let mut first = self.open(0)?;
        while first.reader.is_blank()
            && first.reader.format() == Format::Lines
            && self.paths.len() > 1
        {
            self.paths = &self.paths[1..];
            first = self.open(0)?;
        }
        let format = first.reader.format();
        self.opened = Some(first);
        match format {
            Format::Lines => self.keys().map(Index::Keys),
            Format::Fasta | Format::Fastq => self.sequences().map(Index::Sequences),
        }
    }

    fn map(mut self) -> anyhow::Result<KeyMap> {
        let mut builder = KeyMapBuilder::with_options(&self.build);
        for number in 0..self.paths.len() {
            let mut list = self.open(number)?;
            let warning = values::for_each_pair(
                &mut list,
                self.trims,
                |key, value| {
                    builder.insert(key, value).map_err(|it| self.explain(it, Need::AtLeast))
                },
                |list| self.show_progress(number, list.share_read()),
            )?;
            list.warning().into_iter().chain(warning).for_each(|it| self.progress.warn(&it));
        }
        builder.finish().map_err(|error| self.explain(error, Need::About))
    }

    fn sequences(mut self) -> anyhow::Result<SequenceSet> {
        let (mut builder, mut count) = (SequenceSetBuilder::with_options(&self.build), 0);
        let mut with_qualities = None;
        for number in 0..self.paths.len() {
            let mut list = self.open(number)?;
            match list.reader.format() {
                Format::Lines if list.reader.is_blank() => continue,
                Format::Lines => bail!(
                    "{} is read as a list, but follows sequences; index it by itself, or pass \
                     --format fasta if it is FASTA",
                    list.name
                ),
                Format::Fasta => {}
                Format::Fastq => _ = with_qualities.get_or_insert_with(|| list.name.clone()),
            }
            list.for_each_sequence(|header, letters, share| {
                count += 1;
                if count % 1024 == 0 || letters.len() > 1 << 16 {
                    self.show_progress(number, share);
                    self.check_records(count)?;
                }
                builder.push(header, letters).map_err(|error| self.explain(error, Need::AtLeast))
            })?;
            list.warning().inspect(|warning| self.progress.warn(warning));
        }
        if let Some(name) = with_qualities {
            self.progress.warn(&format!("{name} is FASTQ, and its qualities are dropped"));
        }
        builder.finish().map_err(|error| self.explain(error, Need::About))
    }

    fn check_records(&self, count: usize) -> anyhow::Result<()> {
        let (budget, need) = (self.lists.budget, count * RECORD_BYTES);
        if need <= budget.bytes {
            return Ok(());
        }
        let work = format!("indexing {} of {}", counted(count, "record"), self.name);
        Err(budget.exceeded(work, Need::AtLeast(need), "split them among several indexes"))
    }

    /// The keys of `maps` with all their values, without `removed` and the lists' keys.
    pub(crate) fn merge_maps(
        mut self,
        maps: &[&KeyMap],
        removed: Vec<KeySet>,
    ) -> anyhow::Result<KeyMap> {
        let (mut builder, has_tab) = (self.build.unsorted_builder(), Cell::new(false));
        maps.iter().for_each(|map| builder.push_set(map));
        removed.into_iter().for_each(|set| builder.remove_set(&set));
        self.read(&mut builder, |builder, key| {
            has_tab.update(|has_tab| has_tab || key.contains(&b'\t'));
            builder.remove(key)
        })?;
        if has_tab.get() {
            self.progress.warn(
                "a line of --remove has a tab, and so is no key; list only keys, which go with \
                 all their values",
            );
        }
        let map = builder.finish().and_then(|keys| KeyMap::gather(keys, maps, &self.build));
        map.map_err(|error| self.explain(error, Need::About))
    }

    /// The records of one of `sets` after another, but for those that `removed` and the lists name.
    pub(crate) fn merge_sequences(
        mut self,
        sets: &[&SequenceSet],
        removed: Vec<KeySet>,
    ) -> anyhow::Result<SequenceSet> {
        let mut names = self.build.unsorted_builder();
        removed.into_iter().for_each(|set| names.push_set(&set));
        self.read(&mut names, |names, name| names.push(name))?;
        let names = names.finish().map_err(|error| self.explain(error, Need::About))?;
        self.check_records(sets.iter().map(|set| set.len()).sum())?;

        let mut builder = SequenceSetBuilder::with_options(&self.build);
        let records = sets.iter().flat_map(|set| set.records());
        let mut kept = records.filter(|record| names.is_empty() || !names.contains(record.name()));
        kept.try_for_each(|record| builder.push(record.header(), record.sequence()))
            .and_then(|()| builder.finish())
            .map_err(|error| self.explain(error, Need::About))
    }
}
