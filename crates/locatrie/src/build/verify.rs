//! Checking a set: read its keys once with every step checked, build it again, and compare.
//!
//! The new build takes the kind, the store, the sampling distance and the dictionary from the set, and
//! the comparison takes each part's layout from it. So no choice that a release may tune is judged.

use locatrie_dict::{Dictionary, DictionaryBuilder, Stream};
use locatrie_locate::{Intervals, Locate, SortedTrie, Xbwt};
use locatrie_store::{Error, Persist, Scratch};

use super::execute::{Build, bytes};
use super::plan::Basis;
use super::rebuild::READ_COPIES;
use super::{BuildError, BuildOptions, Stage};
use crate::grams::Grams;
use crate::index::Index;
use crate::set::Narrower;
use crate::store::{Shape, Stored};
use crate::{KeySet, Kind};

/// An XBWT checks its runs by sorting them by label and coding them again, at so many bytes each.
const CHECKED_RUN_BYTES: usize = 16;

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

impl From<BuildError> for Stop {
    fn from(error: BuildError) -> Self {
        Self::Refused(error)
    }
}

/// # Checking
impl KeySet {
    /// [`Persist::verify`] with the memory limit, the temporary folder, the progress reports and the
    /// cancelling of `options`. A check takes about the time and the memory of a build, and the limit
    /// counts the set itself. A mapped set that does not fit is refused before it is read.
    ///
    /// ```
    /// use locatrie::{BuildOptions, KeySet};
    ///
    /// let set = KeySet::from_iter(["a", "b"]);
    /// assert!(set.verify_with(&BuildOptions::new().memory_limit(64 << 20))?.is_ok());
    /// # Ok::<(), locatrie::BuildError>(())
    /// ```
    ///
    /// # Errors
    /// The outer one if the check could not be made, and the inner one if it found damage.
    pub fn verify_with(&self, options: &BuildOptions) -> Result<Result<(), Error>, BuildError> {
        // All of the set is read, and so is resident. A build counts the dictionary itself.
        let (counted, settings) = match &self.stored {
            Stored::Dictionary(dictionary) => (bytes(dictionary), Some(DictionaryBuilder::new())),
            Stored::Shape(_) => (0, None),
        };
        let mut options = options.clone().kind(self.kind()).dictionary(settings);
        options.sample = self.sample();
        let options = options.reserve_memory(bytes(self).saturating_sub(counted));
        let reading = counted + self.reading_memory(&options);
        if !options.fits(reading) {
            return Err(options.refusal(reading.max(counted + self.rebuilding_memory(&options))));
        }
        let scratch = options.scratch();
        match self.compare(&options, &scratch) {
            Ok(()) => Ok(Ok(())),
            // What a failed temporary file cuts short only looks damaged.
            Err(Stop::Damaged(error)) => BuildError::check(&scratch).map(|()| Err(error)),
            Err(Stop::Refused(error)) => Err(error),
        }
    }

    /// What reading the keys with every step checked takes, beside the set.
    fn reading_memory(&self, options: &BuildOptions) -> usize {
        match &self.stored {
            Stored::Dictionary(dictionary) => dictionary.verifying_memory(),
            Stored::Shape(_) => {
                CHECKED_RUN_BYTES * self.run_count().min(self.node_count())
                    + READ_COPIES * self.key_len_bound(options)
            }
        }
    }

    fn compare(&self, options: &BuildOptions, scratch: &Scratch) -> Result<(), Stop> {
        self.verify_checksums()?;
        let index = match &self.narrower {
            Narrower::Xbwt { index, .. } => index,
            Narrower::Grams(grams) => {
                return compare_sieve(grams, Build::new(options, scratch), scratch);
            }
        };
        let counts = match Basis::of(self.kind()) {
            Basis::Runs => {
                let (keys, dictionary) = self.verified_keys(scratch)?;
                let right =
                    Build::new(options, scratch).set_of(keys.into(), dictionary.cloned())?;
                compare_parts(self, &right)?;
                right.counts()
            }
            Basis::SortedTrie | Basis::Keys => {
                let (nodes, runs) = (self.node_count(), self.run_count().min(self.node_count()));
                options.goal().check_direct(options.budget(), (nodes, self.len()), Some(runs))?;
                options.watch.begin(Stage::SortingNodes)?;
                let sorted = sorted_trie(index).map_err(|error| error.within("index"))?;
                let shape = self.shape()?;
                shape.verify_against(sorted.trie()).map_err(|error| error.within("shape"))?;
                (sorted.run_count(), sorted.block_count())
            }
        };
        let is_right = counts == self.counts();
        Ok(Error::check(is_right, "its numbers of runs and blocks are wrong")?)
    }

    /// The keys, read from the store with every step checked, and their dictionary if it has one.
    fn verified_keys(&self, scratch: &Scratch) -> Result<(Stream, Option<&Dictionary>), Error> {
        match (self.xbwt(), &self.stored) {
            (_, Stored::Dictionary(dictionary)) => {
                let name = if self.kind() == Kind::Compact { "index.keys" } else { "keys" };
                let keys = dictionary.verified_keys(scratch).map_err(|error| error.within(name))?;
                Ok((keys, Some(dictionary)))
            }
            (Some(Index::Intervals(index)), Stored::Shape(shape)) => {
                Ok((keys_of(index, shape, scratch)?, None))
            }
            (_, Stored::Shape(_)) => Err(Error::damaged("its kind has no shape")),
        }
    }

    fn shape(&self) -> Result<&Shape, Error> {
        match &self.stored {
            Stored::Shape(shape) => Ok(shape),
            Stored::Dictionary(_) => Err(Error::damaged("its kind has no dictionary")),
        }
    }
}

/// The sieve is made again with the groups, the rows and the reach that it has.
fn compare_sieve(grams: &Grams, build: Build, scratch: &Scratch) -> Result<(), Stop> {
    let Grams { sieve, dictionary, .. } = grams;
    let keys = dictionary.verified_keys(scratch).map_err(|error| error.within("keys"))?;
    let settings = sieve.settings(dictionary).map_err(|error| error.within("index"))?;
    let is_right = *sieve == build.sieve_of(&keys, dictionary, settings)?;
    Ok(Error::check(is_right, "it does not match the keys")
        .map_err(|error| error.within("index"))?)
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
    let inverted = index.xbwt().for_each_leaf(|shared, tail| {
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
    let same_index = match ours.xbwt().zip(right.xbwt()) {
        Some((Index::Compact(ours), Index::Compact(right))) => ours.xbwt().matches(right.xbwt()),
        Some((Index::Intervals(ours), Index::Intervals(right))) => ours.matches(right),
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
