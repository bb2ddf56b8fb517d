//! Checking a set: read its keys once with every step checked, build it again, and compare.

use locatrie_dict::{Dictionary, DictionaryBuilder, Stream};
use locatrie_locate::{Intervals, Locate, SortedTrie, Xbwt};
use locatrie_store::{Error, Persist, Scratch};

use super::choice::bytes;
use super::{BuildError, BuildOptions};
use crate::index::Index;
use crate::store::{Shape, Stored};
use crate::{KeySet, Kind};

/// Why a check ended early.
enum Stop {
    Damaged(Error),
    Refused(BuildError),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Damaged(error)
    }
}

impl BuildOptions {
    /// [`Persist::verify`] of `set`, with the memory limit, the folder and the reports of these options.
    ///
    /// # Errors
    /// The outer one if the check could not be made, and the inner one if it found damage.
    #[doc(hidden)]
    pub fn verify(&self, set: &KeySet) -> Result<Result<(), Error>, BuildError> {
        let has_dictionary = matches!(set.stored, Stored::Dictionary(_));
        let settings = has_dictionary.then(DictionaryBuilder::new);
        let options =
            Self { sample: set.sample(), ..self.clone().kind(set.kind()).dictionary(settings) };
        // All of the set is read, and so is resident. A build counts the dictionary itself.
        let counted = match &set.stored {
            Stored::Dictionary(dictionary) => bytes(dictionary),
            Stored::Shape(_) => 0,
        };
        options.beside(bytes(set).saturating_sub(counted), |options| {
            let scratch = options.scratch();
            BuildError::catch(&scratch, || match options.compare(set, &scratch) {
                Ok(()) => Ok(Ok(())),
                Err(Stop::Damaged(error)) => Ok(Err(error)),
                Err(Stop::Refused(error)) => Err(error),
            })
        })
    }

    fn compare(&self, set: &KeySet, scratch: &Scratch) -> Result<(), Stop> {
        set.verify_checksums()?;
        let rebuilt = |keys: Stream, dictionary: Option<&Dictionary>| {
            let right =
                self.finish(keys.into(), dictionary.cloned(), scratch).map_err(Stop::Refused)?;
            compare_parts(set, &right)?;
            Ok::<_, Stop>((right.run_count, right.block_count))
        };
        let counts = match (&set.index, &set.stored) {
            (_, Stored::Dictionary(dictionary)) => {
                let name = if set.kind() == Kind::Compact { "index.keys" } else { "keys" };
                let keys = locatrie_dict::verified_keys(dictionary, scratch);
                rebuilt(keys.map_err(|error| error.within(name))?, Some(dictionary))?
            }
            (Index::Intervals(index), Stored::Shape(shape)) => {
                rebuilt(keys_of(index, shape, scratch)?, None)?
            }
            (_, Stored::Shape(shape)) => {
                let (nodes, runs) = (set.node_count(), set.run_count.min(set.node_count()));
                self.check_direct(nodes, set.len(), Some(runs)).map_err(Stop::Refused)?;
                let sorted = sorted_trie(&set.index).map_err(|error| error.within("index"))?;
                shape.verify_against(sorted.trie()).map_err(|error| error.within("shape"))?;
                (sorted.run_count(), sorted.block_count())
            }
        };
        Ok(Error::check(
            counts == (set.run_count, set.block_count),
            "its numbers of runs and blocks are wrong",
        )?)
    }
}

/// Checks a kind that is only built directly.
fn sorted_trie(index: &Index) -> Result<SortedTrie<u8>, Error> {
    match index {
        Index::Anchors(index) => index.verified_trie(),
        Index::Sampled(index) => index.verified_trie(),
        _ => Err(Error::damaged("its kind has no shape")),
    }
}

/// The keys of a set without a dictionary: the paths of the XBWT, cut where the shape ends keys.
fn keys_of(index: &Intervals<u8>, shape: &Shape, scratch: &Scratch) -> Result<Stream, Error> {
    let in_xbwt = |error: Error| error.within("xbwt").within("index");
    index.xbwt().verify_parts().map_err(in_xbwt)?;
    shape.verify_as("shape")?;
    let (mut keys, mut ends, mut next) =
        (Stream::new(scratch), shape.key_end_nodes().peekable(), 1);
    let mut leaves_end_keys = true;
    let inverted = locatrie_xbwt::for_each_leaf(index.xbwt(), |shared, tail| {
        let mut done = 0;
        while let Some(end) = ends.next_if(|&end| end < next + tail.len()) {
            keys.push_tail(shared + done, &tail[done..end + 1 - next]);
            done = end + 1 - next;
        }
        (next, leaves_end_keys) = (next + tail.len(), done == tail.len());
        leaves_end_keys.then_some(())
    });
    Error::check(leaves_end_keys, "a leaf ends no key").map_err(|error| error.within("shape"))?;
    inverted.map(|()| keys).map_err(in_xbwt)
}

fn compare_parts(ours: &KeySet, right: &KeySet) -> Result<(), Error> {
    let same_index = match (&ours.index, &right.index) {
        (Index::Compact(ours), Index::Compact(right)) => ours.xbwt().matches(right.xbwt()),
        (Index::Intervals(ours), Index::Intervals(right)) => ours.matches(right),
        _ => false,
    };
    let same_shape = match (&ours.stored, &right.stored) {
        (Stored::Shape(ours), Stored::Shape(right)) => ours.matches(right),
        _ => true,
    };
    [("index", same_index), ("shape", same_shape)].into_iter().try_for_each(|(part, is_same)| {
        Error::check(is_same, "it does not match the keys").map_err(|error| error.within(part))
    })
}
