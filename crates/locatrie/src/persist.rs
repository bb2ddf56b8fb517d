//! A set's file.

use locatrie_locate::Intervals;
use locatrie_store::{Error, Persist, Reader, Writer};

use crate::grams::Grams;
use crate::index::{Index, any_kind};
use crate::set::Narrower;
use crate::sieve::Sieve;
use crate::store::Stored;
use crate::{BuildOptions, KeySet, Kind};

/// Which index and which store a file has. Each number is its tag in the file, and stays so for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Layout {
    IntervalsWithShape = 0,
    Anchors = 1,
    Sampled = 2,
    Compact = 3,
    IntervalsWithDictionary = 4,
    Grams = 5,
}

impl Layout {
    fn of(set: &KeySet) -> Self {
        match (set.xbwt(), &set.stored) {
            (Some(Index::Intervals(_)), Stored::Shape(_)) => Self::IntervalsWithShape,
            (Some(Index::Intervals(_)), Stored::Dictionary(_)) => Self::IntervalsWithDictionary,
            (Some(Index::Anchors(_)), _) => Self::Anchors,
            (Some(Index::Sampled(_)), _) => Self::Sampled,
            (Some(Index::Compact(_)), _) => Self::Compact,
            (None, _) => Self::Grams,
        }
    }

    fn from_tag(tag: usize) -> Result<Self, Error> {
        Ok(match tag {
            0 => Self::IntervalsWithShape,
            1 => Self::Anchors,
            2 => Self::Sampled,
            3 => Self::Compact,
            4 => Self::IntervalsWithDictionary,
            5 => Self::Grams,
            _ => {
                return Err(Error::damaged(format!(
                    "this release knows no kind of index with the tag {tag}; a later one may have \
                     written it"
                )));
            }
        })
    }
}

impl Persist for KeySet {
    fn file_kind() -> String {
        "key-set".into()
    }

    fn write(&self, out: &mut Writer) {
        let (run_count, block_count) = if self.kind().has_xbwt() { self.counts() } else { (0, 0) };
        out.number(run_count);
        out.number(block_count);
        out.number(Layout::of(self) as usize);
        match &self.narrower {
            Narrower::Xbwt { index, .. } => any_kind!(index, index => out.part("index", index)),
            Narrower::Grams(grams) => out.group("index", |out| grams.sieve.write(out)),
        }
        match &self.stored {
            Stored::Shape(shape) => out.part("shape", shape),
            Stored::Dictionary(_) if self.kind() == Kind::Compact => {}
            Stored::Dictionary(dictionary) => out.part("keys", dictionary),
        }
    }

    fn read(input: &mut Reader) -> Result<Self, Error> {
        let counts = (input.number()?, input.number()?);
        let layout = Layout::from_tag(input.number()?)?;
        let index = match layout {
            Layout::Grams => {
                Error::check(counts == (0, 0), "it has runs but no XBWT")?;
                let sieve = input.group("index", Sieve::read)?;
                return Ok(Self::of_grams(Grams::new(sieve, input.part("keys")?)));
            }
            Layout::IntervalsWithShape => Index::Intervals(input.part("index")?),
            Layout::Anchors => Index::Anchors(input.part("index")?),
            Layout::Sampled => Index::Sampled(input.part("index")?),
            Layout::Compact => Index::Compact(input.part("index")?),
            Layout::IntervalsWithDictionary => {
                Index::Intervals(input.group("index", |input| Intervals::read_built(input, false))?)
            }
        };
        let stored = match &index {
            Index::Compact(index) => Stored::Dictionary(index.dictionary().clone()),
            _ if layout == Layout::IntervalsWithDictionary => {
                Stored::Dictionary(input.part("keys")?)
            }
            _ => Stored::Shape(input.part("shape")?),
        };
        let nodes = index.node_count();
        let set = Self::of_xbwt(index, stored, counts);
        Error::check(nodes == set.node_count(), "its index and its keys differ in size")
            .map(|()| set)
    }

    fn verify(&self) -> Result<(), Error> {
        let checked = self.verify_with(&BuildOptions::new());
        checked.unwrap_or_else(|error| Err(Error::damaged(error.to_string())))
    }
}

locatrie_store::impl_serde!(KeySet);
