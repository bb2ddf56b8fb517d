//! The index beneath a set, for `locatrie-seq`, which branches in it and reads parts of long keys.

use std::ops::Range;

use locatrie_locate::{Hits, Locate, Xbwt};

use crate::index::{Index, any_kind};
use crate::set::Narrower;
use crate::store::Store;
use crate::{DAMAGED, KeySet};

/// A set's index, whatever its kind. The calls that speak of hits or co-lex ranks panic in a kind
/// without an XBWT.
#[derive(Clone, Copy, Debug)]
pub struct Raw<'a>(pub &'a KeySet);

impl<'a> Raw<'a> {
    fn index(self) -> &'a Index {
        self.0.xbwt().expect("this kind has no XBWT")
    }

    /// The bytes that the keys have, in order.
    pub fn alphabet(self) -> Vec<u8> {
        match &self.0.narrower {
            Narrower::Xbwt { index, .. } => {
                any_kind!(index, it => it.xbwt().alphabet().iter().collect())
            }
            Narrower::Grams(grams) => {
                (0..=u8::MAX).filter(|&it| grams.sieve.label_count(it) > 0).collect()
            }
        }
    }

    /// The hits of the empty pattern.
    pub fn start(self) -> Hits {
        any_kind!(self.index(), index => index.find(&[]))
    }

    /// Extends each of `hits` by its byte.
    pub fn extend_each(self, hits: &mut [Hits], bytes: &[u8]) {
        any_kind!(self.index(), index => index.extend_each(hits, bytes));
    }

    /// Extends each of `hits` by its rest, and tells `visit` its index with each of its nodes.
    pub fn locate_each(self, hits: &[Hits], rests: &[&[u8]], visit: &mut dyn FnMut(usize, usize)) {
        any_kind!(self.index(), index => index.locate_each(hits, rests, visit));
    }

    /// Whether [`labels`](Self::labels) can be used.
    pub fn has_dictionary(self) -> bool {
        matches!(self.0.store(), Store::Dictionary(_))
    }

    /// Appends the labels of the nodes with these ids, which are above 0.
    ///
    /// # Panics
    /// If the set has no dictionary, or no such nodes.
    pub fn labels(self, nodes: Range<usize>, out: &mut Vec<u8>) {
        let Store::Dictionary(dictionary) = self.0.store() else { panic!("{DAMAGED}") };
        dictionary.append_labels(nodes, out);
    }

    /// The co-lex rank of the child by `label` of the node with the rank `colex`.
    pub fn child(self, colex: usize, label: u8) -> Option<usize> {
        any_kind!(self.index(), index => index.xbwt().child(colex, label))
    }

    /// Appends the labels of `len` nodes: the one with the rank `colex`, its first child, and so on.
    ///
    /// # Panics
    /// If the set has a dictionary, or no such nodes.
    pub fn labels_down(self, mut colex: usize, len: usize, out: &mut Vec<u8>) {
        any_kind!(self.index(), index => {
            out.push(index.xbwt().label(colex).expect(DAMAGED));
            out.extend((1..len).map(|_| {
                let label;
                (label, colex) = index.xbwt().child_by_rank(colex, 0).expect(DAMAGED);
                label
            }));
        });
    }
}
