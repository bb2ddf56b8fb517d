//! Indexing FASTA and FASTQ, and counting what their builder holds until it is finished.

use locatrie_seq::{SequenceSet, SequenceSetBuilder};

use super::Job;
use crate::memory::Cost;
use crate::{Demand, Error, Format, Need, Reader, Sequence, Warning, WarningKind};

/// After a refusal, the records are counted on until they are so many times more. The limit that it
/// names then holds the records to come.
const COUNTED_AHEAD: usize = 8;

/// What no temporary file can hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    records: usize,
    case_changes: usize,
    /// Whether the last letter was small. The sequences are joined, and begin in capitals.
    is_small: bool,
}

impl Tally {
    pub(super) fn add(&mut self, letters: &[u8]) {
        self.records += 1;
        // Without an early exit the compiler vectorises the pass that most sequences end with.
        if self.is_small || letters.iter().fold(false, |any, it| any | it.is_ascii_lowercase()) {
            for letter in letters.iter().filter(|it| it.is_ascii_alphabetic()) {
                self.case_changes += usize::from(self.is_small != letter.is_ascii_lowercase());
                self.is_small = letter.is_ascii_lowercase();
            }
        }
    }

    /// Records take their memory only at the end, where the builder names the whole need. So they
    /// count here only to stop an input that might not end.
    pub(super) fn fits(self, job: &Job, is_finite: bool) -> bool {
        let records = if is_finite { 0 } else { self.records };
        job.limit.holds([(Cost::RECORD, records), (Cost::CASE_CHANGE, self.case_changes)])
    }

    pub(super) fn refusal(self, job: &Job) -> Error {
        let Self { records: count, case_changes, .. } = self;
        let need = Cost::RECORD.of(count).bytes() + Cost::CASE_CHANGE.of(case_changes).bytes();
        let demand = Demand::Records { count, case_changes };
        Error::new(&job.name, job.limit.refusal(demand, Need::AtLeast(need)))
    }
}

impl Job<'_> {
    pub(super) fn sequences(mut self, first: Reader) -> Result<SequenceSet, Error> {
        let mut builder = SequenceSetBuilder::with_options(&self.building);
        let (mut tally, mut with_qualities) = (Tally::default(), None);
        self.for_each_reader([first], |job, reader| {
            match reader.format() {
                Format::Fastq => _ = with_qualities.get_or_insert_with(|| reader.name().to_owned()),
                _ if reader.is_blank() => return Ok(()),
                _ => {}
            }
            job.read_sequences(reader, &mut tally, |it| builder.push(it.header(), it.letters()))
        })?;
        if let Some(name) = with_qualities {
            (self.indexer.warn)(&[Warning::new(&name, WarningKind::QualitiesDropped)]);
        }
        builder.finish().map_err(|error| self.late(error))
    }

    pub(super) fn read_sequences(
        &self,
        reader: &mut Reader,
        tally: &mut Tally,
        mut take: impl FnMut(Sequence<'_>) -> Result<(), locatrie::BuildError>,
    ) -> Result<(), Error> {
        let is_finite = reader.is_finite();
        while let Some(record) = reader.next_sequence()? {
            tally.add(record.letters());
            if !tally.fits(self, is_finite) {
                let most = tally.records.saturating_mul(COUNTED_AHEAD);
                while (tally.records < most || is_finite)
                    && let Ok(Some(record)) = reader.next_sequence()
                {
                    tally.add(record.letters());
                }
                return Err(tally.refusal(self));
            }
            take(record).map_err(|error| self.early(error))?;
            self.report(reader)?;
        }
        Ok(())
    }
}
