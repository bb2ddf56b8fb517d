//! Several indexes that are searched as one.
//!
//! Each is mapped and its file closed, so a thousand take a thousand mappings and no open file. There is
//! no manifest: the indexes are whichever files are named.

mod lookup;
mod reads;
mod top;
mod union;

use locatrie::Query;
use locatrie_store::parallel;

pub use self::union::{Union, UnionEntry, UnionKeys};
use crate::index::SMALL_INDEX;
use crate::{Contents, Error, ErrorKind, Index, Input, ReadOptions};

/// Of many small indexes, at most so many bytes together are checked at once.
const CHECKED_AT_ONCE: u64 = 8 * SMALL_INDEX;
/// Indexes with so many keys and rows together are searched at a time, which bounds what is held.
const WAVE_ITEMS: usize = 1 << 22;
/// The first wave has an index for each thread, and each later one up to so many times as many.
const WAVE_GROWTH: usize = 4;

/// Indexes with the same [`Contents`], of any kinds and format versions, each with its name.
///
/// Keys are searched as their [union](Self::search). Rows and sequences follow each other, so
/// [`each`](Self::each) serves for those.
///
/// ```
/// use locatrie::{KeySet, Query};
/// use locatrie_io::{Index, Indexes};
///
/// let day = |name: &str, keys: [&str; 2]| (name.into(), Index::Keys(KeySet::from_iter(keys)));
/// let week = Indexes::new([day("monday", ["fig", "pear"]), day("tuesday", ["apple", "pear"])])?;
/// assert!(week.search(&Query::contains("p"), None).keys().eq([&b"apple"[..], b"pear"]));
/// assert!(week.each(|index| index.keys().contains("fig")).map(|it| it.2).eq([true, false]));
/// # Ok::<(), locatrie_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Indexes(Vec<(String, Index)>);

impl Indexes {
    /// These indexes, with the names that messages call them.
    ///
    /// # Errors
    /// Names the first that holds something else than those before it.
    pub fn new(indexes: impl IntoIterator<Item = (String, Index)>) -> Result<Self, Error> {
        let all = Self(Vec::from_iter(indexes));
        let contents = all.contents();
        let Some((other, index)) = all.0.iter().find(|it| it.1.contents() != contents) else {
            return Ok(all);
        };
        let (other, other_contents) = (other.clone(), index.contents());
        Err(Error::new(&all.0[0].0, ErrorKind::Mixed { contents, other, other_contents }))
    }

    /// What each of them holds. No index at all counts as keys.
    pub fn contents(&self) -> Contents {
        self.0.first().map_or(Contents::Keys, |(_, index)| index.contents())
    }

    /// Each index in order, after its name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Index)> {
        self.0.iter().map(|(name, index)| (name.as_str(), index))
    }

    /// The index, if there is just one.
    pub fn only(&self) -> Option<&Index> {
        if let [(_, index)] = &self.0[..] { Some(index) } else { None }
    }

    /// Each index in order, between its name and what `work` makes of it. A few are worked on at a time
    /// on all threads, so a caller who stops early spares the rest.
    pub fn each<'a, T: Send>(
        &'a self,
        work: impl Fn(&'a Index) -> T + Sync,
    ) -> impl Iterator<Item = (&'a str, &'a Index, T)> {
        let threads = parallel::threads(self.0.len() > 1);
        let (mut rest, mut most) = (&self.0[..], threads);
        std::iter::from_fn(move || {
            let totals = rest.iter().take(most).scan(0, |total, (_, index)| {
                *total += index.rows().map_or(index.keys().len(), |rows| rows.len());
                Some(*total)
            });
            let len = totals.take_while(|&total| total <= WAVE_ITEMS).count().max(threads);
            let wave = rest.split_off(..len.min(rest.len())).filter(|wave| !wave.is_empty())?;
            most = WAVE_GROWTH * len;
            let each = |(name, index): &'a (String, Index)| (name.as_str(), index, work(index));
            Some(parallel::map_each(wave.iter().collect(), each))
        })
        .flatten()
    }

    /// The [keys](Index::keys) of any index that match `query`, or the first `limit` of them. The
    /// search of each index stops at that many.
    pub fn search(&self, query: &Query, limit: Option<usize>) -> Union<'_> {
        Union::new(self.iter().map(|(_, index)| index).collect(), query, limit)
    }

    /// Whether a key of any index matches `query`. It stops at the first few indexes that have one.
    pub fn has_match(&self, query: &Query) -> bool {
        self.each(|index| index.keys().search_first(query, 1).len()).any(|(.., len)| len > 0)
    }
}

impl ReadOptions {
    /// Opens the saved indexes among `inputs` on all threads, as by [`open_index`](Self::open_index).
    /// Then `index_list` gets each other input, and what the saved ones hold if there are any.
    ///
    /// ```
    /// use locatrie_io::{Indexer, Input, ReadOptions};
    ///
    /// let (options, lists) = (ReadOptions::new(), [Input::reader("fruit", &b"fig\n"[..])]);
    /// let all = options.open_indexes(lists, |list, _| Indexer::new(options.clone()).open(list))?;
    /// assert!(all.has_match(&locatrie::Query::exact("fig")));
    /// # Ok::<(), locatrie_io::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of `open_index`, of `index_list` and of [`Indexes::new`].
    pub fn open_indexes<E: From<Error>>(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        mut index_list: impl FnMut(Input, Option<Contents>) -> Result<Index, E>,
    ) -> Result<Indexes, E> {
        let inputs = Vec::from_iter(inputs);
        let small = SMALL_INDEX.min(CHECKED_AT_ONCE / inputs.len().max(1) as u64);
        let opened = parallel::map_each(inputs, |mut input| {
            let index = input.is_index()?.then(|| self.open_lazily_above(small, &mut input));
            input.close();
            Ok((input, index.transpose()?))
        });
        let opened = opened.into_iter().collect::<Result<Vec<_>, Error>>()?;
        let contents = opened.iter().find_map(|(_, index)| index.as_ref().map(Index::contents));
        let named = opened.into_iter().map(|(input, index)| {
            let name = input.name().to_owned();
            index.map_or_else(|| index_list(input, contents), Ok).map(|index| (name, index))
        });
        Ok(Indexes::new(named.collect::<Result<Vec<_>, E>>()?)?)
    }
}
