//! The set: a map from each sequence, in capitals, to the headers of its records, and the case.
//!
//! All else is derived from the map, and makes it quick: the [tails](crate::tails) of its keys, and
//! two tables between a record and its key and value.

use std::fmt;

use locatrie::{BuildError, BuildOptions, KeyMap, KeySet};
use locatrie_bits::Table;
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::letters::Census;
use crate::tails::Tails;
use crate::{case, header};

/// The columns of a record's row. It starts after all letters of the records before it.
pub(crate) const KEY: usize = 0;
pub(crate) const VALUE: usize = 1;
pub(crate) const START: usize = 2;

/// What deriving the tables takes for each record: its rows as words, and then packed. The copies of
/// the longest sequence that it holds fit where the keys were indexed.
pub(crate) const RECORD_BYTES: usize = 80;

/// An immutable, compressed list of named sequences, with motif search.
///
/// Every record is kept, in its order, also if its name or its sequence repeats or is empty. Collect
/// a set from pairs of a header and a sequence, or build it through
/// [`SequenceSetBuilder`](crate::SequenceSetBuilder); save and open it through [`Persist`]. A clone
/// shares the memory.
///
/// ```
/// let set = locatrie_seq::SequenceSet::from_iter([("s1", "AC"), ("e", ""), ("s1 again", "GG")]);
/// assert_eq!((set.len(), set.total_len()), (3, 4));
/// assert!(set.named("s1").map(|record| record.sequence()).eq([b"AC", b"GG"]));
/// ```
#[derive(Clone)]
pub struct SequenceSet {
    pub(crate) map: KeyMap,
    pub(crate) case: Table<1>,
    pub(crate) tails: Tails,
    /// A row for each record, and a last one with the number of all letters.
    pub(crate) records: Table<3>,
    /// The record of each value.
    owners: Table<1>,
    is_protein: bool,
}

impl SequenceSet {
    /// The number of records.
    pub fn len(&self) -> usize {
        self.owners.len()
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of letters in all records.
    pub fn total_len(&self) -> usize {
        self.records.at(self.len(), START)
    }

    /// Whether the sequences are proteins: more than a twentieth of their letters are none of the
    /// IUPAC codes of nucleotides, nor X.
    pub fn is_protein(&self) -> bool {
        self.is_protein
    }

    /// The distinct sequences in capitals, for any query of `locatrie`.
    ///
    /// ```
    /// let set = locatrie_seq::SequenceSet::from_iter([("a", "atgc"), ("b", "CC"), ("c", "ATGC")]);
    /// let keys = set.sequences().search(&locatrie::Query::prefix("ATG")).ids();
    /// assert!(keys.flat_map(|key| set.records_of(key)).eq([0, 2]));
    /// ```
    pub fn sequences(&self) -> &KeySet {
        &self.map
    }

    /// The indices of the records that have the key `id` of [`sequences`](Self::sequences), in the
    /// order of their headers.
    pub fn records_of(&self, id: usize) -> impl ExactSizeIterator<Item = usize> {
        self.map.value_ids(id).map(|value| self.owners.at(value, 0))
    }

    /// [`KeySet::verify_with`] of the whole set.
    ///
    /// # Errors
    /// The outer one if the check could not be made, and the inner one if it found damage.
    pub fn verify_with(&self, options: &BuildOptions) -> Result<Result<(), Error>, BuildError> {
        let tables = self.size_report().bytes().saturating_sub(self.map.size_report().bytes());
        let options = options.clone().reserve_memory(tables + RECORD_BYTES * self.len());
        let map = self.map.verify_with(&options)?;
        Ok(map.and_then(|()| self.verify_checksums()).and_then(|()| self.verify_beside_map()))
    }

    /// [`KeySet::rebuilding_memory`] of all records.
    pub fn rebuilding_memory(&self, options: &BuildOptions) -> usize {
        let case = 2 * size_of::<usize>() * self.case.len();
        self.map.rebuilding_memory(options) + RECORD_BYTES * self.len() + case
    }

    fn verify_beside_map(&self) -> Result<(), Error> {
        let check = |part, holds, reason| Error::check(holds, reason).map_err(|it| it.within(part));
        let alphabet = locatrie::Raw(&self.map).alphabet();
        check("keys", !alphabet.iter().any(u8::is_ascii_lowercase), "a letter is no capital")?;
        check("case", case::are_in_order(&self.case), "its changes are out of order")?;
        let right = Self::derive(self.map.clone(), self.case.clone())
            .ok_or_else(|| Error::damaged("they are not one for each record").within("values"))?;
        // The flag of proteins is the builder's judgement, and either value is sound.
        let wrong = "it does not match the sequences";
        check("tails", self.tails == right.tails, wrong)?;
        check("records", self.records == right.records, wrong)?;
        check("owners", self.owners == right.owners, wrong)
    }

    /// The set with all that follows from `map`, unless its values are not one for each record.
    pub(crate) fn derive(map: KeyMap, case: Table<1>) -> Option<Self> {
        const UNSET: usize = usize::MAX;
        let (mut census, count) = (Census::default(), map.value_count());
        let tails = Tails::new(&map, &mut census);

        let (mut rows, mut owners) = (vec![[UNSET, UNSET, 0]; count], Vec::with_capacity(count));
        for (id, value) in map.distinct_values().iter().enumerate() {
            let (_, index) = header::parse(&value)?;
            rows.get_mut(index).filter(|row| row[VALUE] == UNSET)?[VALUE] = id;
            owners.push([index]);
        }
        for key in 0..map.len() {
            for [index] in map.value_ids(key).map(|value| owners[value]) {
                Some(&mut rows[index]).filter(|row| row[KEY] == UNSET)?[KEY] = key;
            }
        }
        let mut letters = 0;
        for row in &mut rows {
            (row[START], letters) = (letters, letters + tails.key_len(row[KEY]));
        }
        rows.push([0, 0, letters]);
        let (records, owners) = (Table::new(&rows), Table::new(&owners));
        Some(Self { map, case, tails, records, owners, is_protein: census.is_protein() })
    }
}

impl Persist for SequenceSet {
    fn file_kind() -> String {
        "sequence-set".into()
    }

    fn write(&self, out: &mut Writer) {
        // The map's parts keep the names that they have in its own file.
        self.map.write(out);
        out.number(self.is_protein.into());
        out.group("tails", |out| self.tails.write(out));
        self.records.write(out, "records");
        self.owners.write(out, "owners");
        self.case.write(out, "case");
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let map = KeyMap::read(input)?;
        let set = Self {
            is_protein: input.number_at_most("flag of proteins", 1)? == 1,
            tails: input.group("tails", |input| Tails::read(input, &map))?,
            records: Table::read(input, "records")?,
            owners: Table::read(input, "owners")?,
            case: Table::read(input, "case")?,
            map,
        };
        let fits = set.len() == set.map.value_count() && set.records.len() == set.len() + 1;
        Error::check(fits, "its records do not fit its headers").map(|()| set)
    }

    fn verify(&self) -> Result<(), Error> {
        let checked = self.verify_with(&BuildOptions::new());
        checked.unwrap_or_else(|error| Err(Error::damaged(error.to_string())))
    }
}

locatrie_store::impl_serde!(SequenceSet);

/// Sets are equal if their records are, whatever their kinds. Comparing decodes the sequences.
impl PartialEq for SequenceSet {
    fn eq(&self, other: &Self) -> bool {
        self.map == other.map && self.case == other.case
    }
}

impl Eq for SequenceSet {}

impl fmt::Debug for SequenceSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SequenceSet")
            .field("records", &self.len())
            .field("sequences", self.sequences())
            .finish_non_exhaustive()
    }
}
