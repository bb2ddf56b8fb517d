//! Indexing a list that a merge adds. The kind `grams` builds soonest, and nobody searches this index.

use std::ops::Range;
use std::sync::Arc;

use locatrie::Kind;

use super::Sources;
use crate::indexer::Job;
use crate::{Contents, Error, ErrorKind, Index, Indexer, Input, MemoryLimit};

impl Indexer {
    /// This indexer for reading only these of `count` inputs, so that the share that is read never falls.
    pub(super) fn reporting(&self, inputs: Range<usize>, count: usize) -> Self {
        let (report, start, len) = (self.report.clone(), inputs.start as f64, inputs.len() as f64);
        let report = Arc::new(move |share| report((start + share * len) / count as f64));
        Self { report, ..self.clone() }
    }

    /// The index of `input`, read as what `sources` hold and built in the memory that they leave.
    pub(super) fn index_added(
        mut self,
        input: Input,
        sources: &Sources,
        limit: MemoryLimit,
    ) -> Result<Index, Error> {
        let reading = &mut self.reading;
        reading.memory_limit = Some(limit);
        match sources.contents() {
            Some(Contents::Map) if !reading.is_table() => reading.has_values = true,
            Some(Contents::Map) if reading.columns.value.is_none() => {
                return Err(Error::new(input.name(), ErrorKind::NoValueColumn));
            }
            Some(Contents::Weights) => reading.has_weights = true,
            Some(Contents::Rows) => reading.keeps_rows = true,
            _ => {}
        }
        // The caller hears only of the stages of the merged index.
        let building = self.building.progress(|_| {}).progress_share(|_| {});
        self.building = building.kind(Kind::Grams).reserve_memory(sources.bytes());
        Job::new(&self, input.name().into(), vec![input]).build(None)
    }
}
