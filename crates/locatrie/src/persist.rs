//! A set's file.

use locatrie_locate::{Intervals, Locate, Xbwt};
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::index::{Index, any_kind};
use crate::store::Stored;
use crate::{BuildOptions, KeySet, Kind};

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
        let checked = BuildOptions::new().verify(self);
        checked.unwrap_or_else(|error| Err(Error::damaged(error.to_string())))
    }
}

locatrie_store::impl_serde!(KeySet);
