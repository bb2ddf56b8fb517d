//! Building a set from one record after another.

use locatrie::{BuildError, BuildOptions, KeyMapBuilder};

use crate::case::Changes;
use crate::set::RECORD_BYTES;
use crate::{SequenceSet, header};

/// Builds a [`SequenceSet`] within the options' memory limit. Sequences and headers wait in a temporary
/// file. Each record counts 80 bytes against the limit, and each change of case 16, of which 8 are
/// taken as it is pushed.
///
/// ```
/// use locatrie_seq::{BuildOptions, Kind, SequenceSetBuilder};
///
/// let mut builder = SequenceSetBuilder::with_options(&BuildOptions::new().kind(Kind::Compact));
/// builder.push("s1 the first", "GATTACA")?;
/// assert_eq!(builder.finish()?.total_len(), 7);
/// # Ok::<(), locatrie_seq::BuildError>(())
/// ```
#[derive(Debug)]
pub struct SequenceSetBuilder {
    map: KeyMapBuilder,
    case: Changes,
    len: usize,
}

impl SequenceSetBuilder {
    /// A builder with the default options.
    pub fn new() -> Self {
        Self::with_options(&BuildOptions::new())
    }

    /// A builder with these options.
    pub fn with_options(options: &BuildOptions) -> Self {
        Self { map: KeyMapBuilder::with_options(options), case: Changes::default(), len: 0 }
    }

    /// Adds a record. The header is without its `>`, and the sequence without line ends.
    ///
    /// # Errors
    /// If a temporary file cannot be written.
    pub fn push(
        &mut self,
        header: impl AsRef<[u8]>,
        sequence: impl AsRef<[u8]>,
    ) -> Result<(), BuildError> {
        let sequence = sequence.as_ref();
        self.map.insert(sequence.to_ascii_uppercase(), header::value(header.as_ref(), self.len))?;
        self.case.add(sequence);
        self.len += 1;
        Ok(())
    }

    /// The set of all records.
    ///
    /// # Errors
    /// Those of building a `locatrie::KeySet`.
    #[expect(clippy::missing_panics_doc, reason = "it cannot happen")]
    pub fn finish(self) -> Result<SequenceSet, BuildError> {
        let map = self.map.reserve_memory(RECORD_BYTES * self.len + self.case.memory());
        let (map, case) = (map.finish()?, self.case.finish());
        Ok(SequenceSet::derive(map, case).expect("each record was given one value"))
    }
}

impl Default for SequenceSetBuilder {
    fn default() -> Self {
        Self::new()
    }
}

/// Builds the default kind from pairs of a header and a sequence.
impl<H: AsRef<[u8]>, S: AsRef<[u8]>> FromIterator<(H, S)> for SequenceSet {
    fn from_iter<I: IntoIterator<Item = (H, S)>>(records: I) -> Self {
        let mut builder = SequenceSetBuilder::new();
        let pushed = records.into_iter().try_for_each(|(header, it)| builder.push(header, it));
        pushed.and_then(|()| builder.finish()).expect("records that fit in memory make a small set")
    }
}

impl Default for SequenceSet {
    fn default() -> Self {
        Self::from_iter([("", ""); 0])
    }
}
