//! Merging sequences. Their records are removed and replaced by their names.

use locatrie::{BuildError, KeySet, UnsortedBuilder};
use locatrie_seq::{SequenceSet, SequenceSetBuilder};

use super::Sources;
use super::keys::Removed;
use crate::indexer::Job;
use crate::indexer::sequences::Tally;
use crate::memory::Cost;
use crate::reader::name_in;
use crate::{Demand, Error, Index, Warning, WarningKind};

impl Job<'_> {
    pub(super) fn merge_sequences(mut self, sources: &Sources) -> Result<SequenceSet, Error> {
        let sets = Vec::from_iter(sources.indexes.iter().filter_map(Index::sequences));
        let names = self.removed_names(&sets[..sources.merged_count])?;
        let (mut builder, mut tally) =
            (SequenceSetBuilder::with_options(&self.building), Tally::default());
        let is_out = |at: usize, name: &[u8]| {
            sources.removes(at, name, |name| names.contains(name))
                || (sources.replaces && sets[at + 1..].iter().any(|it| it.named(name).len() > 0))
        };
        let keeps_all = names.is_empty() && sources.prefixes.is_empty() && !sources.replaces;
        let records = sets.iter().enumerate();
        let records = records.flat_map(|(at, set)| set.records().map(move |record| (at, record)));
        for (_, record) in records.filter(|&(at, it)| keeps_all || !is_out(at, &it.name())) {
            if record.len() > self.limit.most(Cost::KEY) {
                let longest = sets.iter().flat_map(|set| set.records()).map(|it| it.len()).max();
                let need = Cost::KEY.of(longest.unwrap_or(0));
                return Err(Error::new(&self.name, self.limit.refusal(Demand::Indexing, need)));
            }
            let letters = record.sequence();
            tally.add(&letters);
            // The rest are only counted, so that a refusal knows the whole need.
            if tally.fits(&self, true) {
                builder.push(record.header(), letters).map_err(|error| self.early(error))?;
            }
        }
        if !tally.fits(&self, true) {
            return Err(tally.refusal(&self));
        }
        builder.finish().map_err(|error| self.late(error))
    }

    fn removed_names(&mut self, sets: &[&SequenceSet]) -> Result<KeySet, Error> {
        let mut names = Names { sets, found: self.building.unsorted_builder(), unknown: None };
        while let Some(removed) = self.next_removed()? {
            match removed {
                Removed::Index(set, input) => {
                    set.iter().try_for_each(|it| names.add(&it)).map_err(|it| self.early(it))?;
                    if let Some(kind) = names.unknown.take() {
                        (self.indexer.warn)(&[Warning::new(&input, kind)]);
                    }
                }
                Removed::Text(mut text) => {
                    if text.format().has_sequences() {
                        let tally = &mut Tally::default();
                        self.read_sequences(&mut text, tally, |record| names.add(record.name()))?;
                    } else {
                        self.read_keys(&mut text, |line| names.add(line))?;
                    }
                    text.warn_of(names.unknown.take());
                    self.close(text);
                }
            }
        }
        names.found.finish().map_err(|error| self.late(error))
    }
}

/// The names of the records to leave out.
struct Names<'a> {
    sets: &'a [&'a SequenceSet],
    found: UnsortedBuilder,
    /// The warning about the lines that name no record.
    unknown: Option<WarningKind>,
}

impl Names<'_> {
    /// A name may itself begin with a header's sign, so the line is first tried as it is.
    fn add(&mut self, line: &[u8]) -> Result<(), BuildError> {
        let (line, is_known) =
            (line.trim_ascii(), |name: &&[u8]| self.sets.iter().any(|it| it.named(name).len() > 0));
        let header =
            if let [b'>' | b'@', rest @ ..] = line { rest.trim_ascii_start() } else { line };
        match ([name_in(line), name_in(header)].into_iter().find(is_known), &mut self.unknown) {
            _ if line.is_empty() => {}
            (Some(name), _) => self.found.push(name)?,
            (None, Some(WarningKind::UnknownNames { count, .. })) => *count += 1,
            (None, unknown) => {
                *unknown =
                    Some(WarningKind::UnknownNames { count: 1, first: name_in(header).into() });
            }
        }
        Ok(())
    }
}
