//! Following a plain pattern through the XBWT, in each of its spellings that occurs.

use locatrie_locate::{Hits, Locate, Xbwt};

use crate::index::{Index, any_kind};
use crate::plain::{Piece, branch};

impl Index {
    pub(crate) fn find(&self, pattern: &[u8]) -> Hits {
        any_kind!(self, index => index.find(pattern))
    }

    pub(crate) fn count(&self, pattern: &[u8]) -> usize {
        any_kind!(self, index => index.count(pattern))
    }

    pub(crate) fn node_count(&self) -> usize {
        any_kind!(self, index => index.xbwt().node_count())
    }

    /// The hits of each spelling of `pieces` that occurs.
    pub(crate) fn hits(&self, pieces: &[Piece]) -> Vec<Hits> {
        let (start, rest) = match pieces {
            [only, rest @ ..] if only.len() == 1 => (&only[0][..], rest),
            _ => (&[][..], pieces),
        };
        rest.iter().fold(vec![self.find(start)], |hits, piece| self.extend_all(&hits, piece))
    }

    /// The hits after one more piece.
    pub(crate) fn extend_all(&self, hits: &[Hits], piece: &Piece) -> Vec<Hits> {
        branch(hits, piece, self.node_count(), |hits, bytes| self.extend(hits, bytes))
    }

    /// The hits after some more bytes, if there are any.
    fn extend(&self, hits: &Hits, bytes: &[u8]) -> Option<Hits> {
        any_kind!(self, index => bytes.iter().try_fold(hits.clone(), |hits, &byte| {
            Some(index.extend(&hits, byte)).filter(|hits| !hits.is_empty())
        }))
    }

    /// The spellings of `pieces` that occur, in co-lex order.
    pub(crate) fn spellings(&self, pieces: &[Piece]) -> Vec<Vec<u8>> {
        let mut found = pieces.iter().fold(vec![(self.find(&[]), Vec::new())], |states, piece| {
            branch(&states, piece, self.node_count(), |(hits, spelled), bytes| {
                Some((self.extend(hits, bytes)?, [spelled, bytes].concat()))
            })
        });
        found.sort_unstable_by_key(|(hits, _)| hits.range().start);
        found.into_iter().map(|(_, spelled)| spelled).collect()
    }
}
