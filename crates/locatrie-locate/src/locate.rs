//! What every index can do: find a pattern's co-lex range, and turn it into node ids.

use std::fmt::Debug;
use std::iter::FusedIterator;
use std::ops::Range;

use crate::{Error, Persist, SortedTrie, Symbol, Xbwt};

/// The nodes that a pattern reaches, found but not yet located. It belongs to the index that made
/// it: another one gives wrong answers for it, or panics.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hits {
    pub(crate) range: Range<usize>,
    /// The id of the first node, in an index that carries it along.
    pub(crate) toehold: Option<usize>,
}

impl Hits {
    /// The nodes' co-lex ranks.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.range.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.range.is_empty()
    }

    /// Removes up to `count` ranks from the front, and returns them.
    pub(crate) fn split_front(&mut self, count: usize) -> Range<usize> {
        let start = self.range.start;
        self.range.start += count.min(self.len());
        start..self.range.start
    }
}

pub(crate) mod sealed {
    /// Only this crate can fill in a `Hits`, so only it can implement `Locate`.
    pub trait Sealed {}
}

/// An index that lists the nodes whose prefix ends in a pattern, by id, in co-lex order.
///
/// Costs are in each index's own documentation.
pub trait Locate: Persist + Clone + Debug + Send + Sync + sealed::Sealed {
    /// The type of the labels.
    type Symbol: Symbol;
    /// The form of the XBWT that it searches.
    type Xbwt: Xbwt<Symbol = Self::Symbol>;

    /// The index of a sorted trie, with the default settings, in near-linear time.
    fn new(sorted: &SortedTrie<Self::Symbol>) -> Self;

    /// The XBWT, for counting and for moving about the trie.
    fn xbwt(&self) -> &Self::Xbwt;

    /// Appends the ids of the first `limit` hits to `out`, or of all if there are fewer, and
    /// removes them from `hits`.
    fn take_into(&self, hits: &mut Hits, limit: usize, out: &mut Vec<usize>);

    /// Removes the first `count` hits, or all if there are fewer. It takes constant time, except
    /// in an index that has to climb past each.
    fn skip(&self, hits: &mut Hits, count: usize) {
        hits.split_front(count);
    }

    /// The nodes whose prefix ends in `pattern`.
    fn find(&self, pattern: &[Self::Symbol]) -> Hits {
        Hits { range: self.xbwt().range(pattern), toehold: None }
    }

    /// The hits of a pattern that is one `symbol` longer.
    fn extend(&self, hits: &Hits, symbol: Self::Symbol) -> Hits {
        Hits { range: self.xbwt().extend(hits.range(), symbol), toehold: None }
    }

    /// Extends each of `hits` by its symbol. An index may overlap their cache misses.
    ///
    /// # Panics
    /// It may, if there are not as many symbols as hits.
    fn extend_each(&self, hits: &mut [Hits], symbols: &[Self::Symbol]) {
        hits.iter_mut().zip(symbols).for_each(|(hits, &symbol)| *hits = self.extend(hits, symbol));
    }

    /// Extends each of `hits` by all symbols of its rest, and tells `visit` its index with the id of
    /// each of its nodes, in no order. An index may locate first, and check the rest after.
    ///
    /// # Panics
    /// It may, if there are not as many rests as hits.
    fn locate_each(
        &self,
        hits: &[Hits],
        rests: &[&[Self::Symbol]],
        visit: &mut dyn FnMut(usize, usize),
    ) {
        let mut nodes = Vec::new();
        for (index, (hits, rest)) in hits.iter().zip(rests).enumerate() {
            let mut hits = rest.iter().fold(hits.clone(), |hits, &it| self.extend(&hits, it));
            while !hits.is_empty() {
                self.take_into(&mut hits, 1 << 14, &mut nodes);
                nodes.drain(..).for_each(|node| visit(index, node));
            }
        }
    }

    /// The number of nodes whose prefix ends in `pattern`.
    fn count(&self, pattern: &[Self::Symbol]) -> usize {
        self.xbwt().count(pattern)
    }

    /// Their ids.
    fn locate(&self, pattern: &[Self::Symbol]) -> Vec<usize> {
        let mut nodes = Vec::new();
        self.locate_into(pattern, &mut nodes);
        nodes
    }

    /// Appends their ids to `out`.
    fn locate_into(&self, pattern: &[Self::Symbol], out: &mut Vec<usize>) {
        self.take_into(&mut self.find(pattern), usize::MAX, out);
    }

    /// Their ids, located a page at a time as they are asked for.
    fn locate_iter(&self, pattern: &[Self::Symbol]) -> Nodes<'_, Self> {
        Nodes { index: self, hits: self.find(pattern), page: Vec::new(), served: 0 }
    }

    /// [`count`](Self::count) of each pattern, interleaved and on all threads.
    fn count_batch(&self, patterns: &[impl AsRef<[Self::Symbol]> + Sync]) -> Vec<usize> {
        let count = |patterns| self.xbwt().ranges(patterns).iter().map(Range::len).collect();
        in_parts(patterns, 1024, count)
    }

    /// [`locate`](Self::locate) of each pattern, on all threads.
    fn locate_batch(&self, patterns: &[impl AsRef<[Self::Symbol]> + Sync]) -> Vec<Vec<usize>> {
        in_parts(patterns, 8, |part| part.iter().map(|p| self.locate(p.as_ref())).collect())
    }
}

/// The sorted trie of a transform that may be forged, after one inversion.
pub(crate) fn inverted<X: Xbwt>(xbwt: &X) -> Result<SortedTrie<X::Symbol>, Error> {
    let trie = xbwt.verify_parts().and_then(|()| xbwt.to_trie());
    trie.map(SortedTrie::new).map_err(|error| error.within("xbwt"))
}

/// Joins the results of `work` on each part of `items`, running the parts in parallel.
pub(crate) fn in_parts<'a, T: Sync, R: Send>(
    items: &'a [T],
    part_len: usize,
    work: impl Fn(&'a [T]) -> Vec<R> + Send + Sync,
) -> Vec<R> {
    #[cfg(feature = "rayon")]
    if items.len() > part_len {
        use rayon::prelude::*;
        return items.par_chunks(part_len).flat_map_iter(work).collect();
    }
    items.chunks(part_len).flat_map(work).collect()
}

/// The ids of a pattern's nodes, from [`Locate::locate_iter`]. `nth` and `skip` jump as
/// [`Locate::skip`] does.
#[derive(Clone, Debug)]
pub struct Nodes<'a, I> {
    index: &'a I,
    hits: Hits,
    page: Vec<usize>,
    served: usize,
}

impl<I: Locate> Iterator for Nodes<'_, I> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        if self.served == self.page.len() {
            // Pages grow, so that the first id comes soon and later ones at the speed of bulk.
            let limit = (4 * self.page.len()).clamp(16, 1 << 14);
            self.page.clear();
            self.served = 0;
            self.index.take_into(&mut self.hits, limit, &mut self.page);
        }
        let node = *self.page.get(self.served)?;
        self.served += 1;
        Some(node)
    }

    fn nth(&mut self, n: usize) -> Option<usize> {
        let waiting = self.page.len() - self.served;
        if n < waiting {
            self.served += n;
        } else if n > 0 {
            self.index.skip(&mut self.hits, n - waiting);
            self.page.clear();
            self.served = 0;
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.page.len() - self.served + self.hits.len();
        (len, Some(len))
    }

    fn count(self) -> usize {
        self.len()
    }
}

impl<I: Locate> ExactSizeIterator for Nodes<'_, I> {}
impl<I: Locate> FusedIterator for Nodes<'_, I> {}
