//! A set's file, and the check that its parts are of the same keys.

use locatrie_dict::Dictionary;
use locatrie_locate::{Intervals, Locate, SortedTrie, Xbwt};
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::index::{Index, any_kind};
use crate::store::{Shape, Stored};
use crate::{KeySet, Kind};

/// The numbers of the layouts are those of the kinds, and this one for `intervals` with a dictionary.
const INTERVALS_WITH_DICTIONARY: usize = 4;

impl Persist for KeySet {
    fn file_kind() -> String {
        "key-set".into()
    }

    fn write(&self, out: &mut Writer) {
        out.number(self.run_count);
        out.number(self.block_count);
        out.number(match (self.kind(), &self.stored) {
            (Kind::Intervals, Stored::Dictionary(_)) => INTERVALS_WITH_DICTIONARY,
            (kind, _) => kind as usize,
        });
        any_kind!(&self.index, index => out.part("index", index));
        match &self.stored {
            Stored::Shape(shape) => out.part("shape", shape),
            Stored::Dictionary(_) if self.kind() == Kind::Compact => {}
            Stored::Dictionary(dictionary) => out.part("keys", dictionary),
        }
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let (run_count, block_count) = (input.number()?, input.number()?);
        let layout = input.number_at_most("kind of index", INTERVALS_WITH_DICTIONARY)?;
        let index = match Kind::ALL.get(layout) {
            Some(Kind::Intervals) => Index::Intervals(input.part("index")?),
            Some(Kind::Anchors) => Index::Anchors(input.part("index")?),
            Some(Kind::Sampled) => Index::Sampled(input.part("index")?),
            Some(Kind::Compact) => Index::Compact(input.part("index")?),
            None => {
                Index::Intervals(input.group("index", |input| Intervals::read_built(input, false))?)
            }
        };
        let stored = match &index {
            Index::Compact(index) => Stored::Dictionary(index.dictionary().clone()),
            _ if layout == INTERVALS_WITH_DICTIONARY => Stored::Dictionary(input.part("keys")?),
            _ => Stored::Shape(input.part("shape")?),
        };
        let set = Self { index, stored, run_count, block_count };
        let nodes = any_kind!(&set.index, index => index.xbwt().node_count());
        Error::check(nodes == set.node_count(), "its index and its keys differ in size")
            .map(|()| set)
    }

    fn verify(&self) -> Result<(), Error> {
        self.verify_checksums()?;
        let sorted = match &self.stored {
            Stored::Shape(shape) => self.verify_with_shape(shape)?,
            Stored::Dictionary(dictionary) => self.verify_with_dictionary(dictionary)?,
        };
        let counted =
            (sorted.run_count(), sorted.block_count()) == (self.run_count, self.block_count);
        Error::check(counted, "its numbers of runs and blocks are wrong")
    }
}

locatrie_store::impl_serde!(KeySet);

impl KeySet {
    /// The index has the trie, and the shape must be that trie's.
    fn verify_with_shape(&self, shape: &Shape) -> Result<SortedTrie<u8>, Error> {
        let trie = any_kind!(&self.index, index => {
            index.verify_as("index").and_then(|()| index.xbwt().to_trie())
        })?;
        shape.verify_against(&trie).map_err(|error| error.within("shape"))?;
        Ok(trie.into())
    }

    /// The dictionary has the trie, and the index must be the one that is built from it.
    fn verify_with_dictionary(&self, dictionary: &Dictionary) -> Result<SortedTrie<u8>, Error> {
        dictionary.verify_as(if self.kind() == Kind::Compact { "index.keys" } else { "keys" })?;
        let sorted = SortedTrie::new(self.to_trie());
        let sample = self.sample().and_then(std::num::NonZeroUsize::new);
        let is_same =
            match (&self.index, Index::new(&sorted, self.kind(), sample, Some(dictionary))) {
                (Index::Compact(ours), Index::Compact(right)) => ours.xbwt() == right.xbwt(),
                (Index::Intervals(ours), Index::Intervals(right)) => *ours == right,
                _ => false,
            };
        Error::check(is_same, "it does not match the keys")
            .map_err(|error| error.within("index"))?;
        Ok(sorted)
    }
}
