//! Lookups in several indexes, and what those keep beside the key of an answer.

use locatrie::{Answer, Lookup, LookupOptions, PatternError};

use super::Indexes;
use crate::Index;

impl Indexes {
    /// The lookup in the union of their [keys](Index::keys).
    ///
    /// ```
    /// use locatrie::{KeyMap, LookupOptions, Relation};
    /// use locatrie_io::{Index, Indexes};
    ///
    /// let list = |name: &str| (name.into(), Index::Map(KeyMap::from_iter([("ads.test", name)])));
    /// let lists = Indexes::new([list("malware"), list("adverts")])?;
    /// let mut lookup = lists.lookup(&LookupOptions::new().relation(Relation::SuffixesOf))?;
    /// let answers = lookup.answers("www.ads.test");
    /// assert_eq!(lists.values_of(&answers[0]), [b"adverts", b"malware"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`LookupOptions::build_all`].
    pub fn lookup(&self, options: &LookupOptions) -> Result<Lookup, PatternError> {
        options.build_all(self.iter().map(|(_, index)| index.keys()))
    }

    /// The values that the key of an answer of their [`lookup`](Self::lookup) has in any of them, each
    /// once and in byte order.
    pub fn values_of(&self, answer: &Answer) -> Vec<Vec<u8>> {
        super::union::values_in(self.holders_of(answer))
    }

    /// The sum of the weights that it has in them, if they hold weights.
    pub fn weight_of(&self, answer: &Answer) -> Option<u128> {
        super::union::weight_in(self.holders_of(answer))
    }

    /// Each index that has the key, with its id there.
    fn holders_of(&self, answer: &Answer) -> impl Iterator<Item = (&Index, usize)> {
        let mut indexes = self.iter().skip(answer.set()).map(|(_, index)| index);
        let first = indexes.next().map(|index| (index, answer.id()));
        first.into_iter().chain(indexes.filter_map(|it| Some((it, it.keys().id(answer.key())?))))
    }
}
