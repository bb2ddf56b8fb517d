//! Building a weighted set from pairs in any order.
//!
//! The pairs are sorted as those of a map are. That sort keeps a pair only once, so each weight carries
//! its number in the input.

use locatrie_store::Scratch;

use super::WeightedSet;
use super::tree::MaxTreeBuilder;
use crate::build::InFile;
use crate::map::pairs::Pairs;
use crate::{BuildError, BuildOptions};

/// The weight of `key` with `more` added.
pub(super) fn added(weight: u64, more: u64, key: &[u8]) -> Result<u64, BuildError> {
    weight.checked_add(more).ok_or_else(|| BuildError::WeightOverflow { key: key.into() })
}

/// Appends the length of `number` and its bytes from the highest, so that near numbers share a prefix.
fn push_number(number: u64, bytes: &mut Vec<u8>) {
    let digits = &number.to_be_bytes()[number.leading_zeros() as usize / 8..];
    bytes.push(digits.len() as u8);
    bytes.extend_from_slice(digits);
}

fn first_number(bytes: &[u8]) -> u64 {
    let digits = &bytes[1..=usize::from(bytes[0])];
    digits.iter().fold(0, |number, &digit| number << 8 | u64::from(digit))
}

/// Builds a [`WeightedSet`] from pairs in any order. The weights of a key that repeats add up.
///
/// The options are those of a set: its kind, and the memory limit, beyond which pairs wait in
/// a temporary file. The limit counts the finished weights.
///
/// ```
/// use locatrie::{BuildOptions, WeightedSetBuilder};
///
/// let mut builder = WeightedSetBuilder::with_options(&BuildOptions::new().memory_limit(64 << 20));
/// for word in "to be or not to be".split(' ') {
///     builder.insert(word, 1)?;
/// }
/// assert_eq!(builder.finish()?.weight_of("be"), Some(2));
/// # Ok::<(), locatrie::BuildError>(())
/// ```
#[derive(Debug)]
pub struct WeightedSetBuilder {
    options: BuildOptions,
    scratch: Scratch,
    pairs: Pairs,
    pair_count: u64,
    /// The last key and its weight so far. They wait here while the key repeats.
    key: Vec<u8>,
    weight: Option<u64>,
    numbers: Vec<u8>,
}

impl WeightedSetBuilder {
    /// A builder with the default options.
    pub fn new() -> Self {
        Self::with_options(&BuildOptions::new())
    }

    /// A builder with these options.
    pub fn with_options(options: &BuildOptions) -> Self {
        let scratch = options.scratch();
        Self {
            options: options.clone(),
            pairs: Pairs::new(options, &scratch),
            scratch,
            pair_count: 0,
            key: Vec::new(),
            weight: None,
            numbers: Vec::new(),
        }
    }

    /// Adds `weight` to that of `key`.
    ///
    /// # Errors
    /// If a temporary file cannot be written, or the key's weight is already seen to pass `u64::MAX`.
    pub fn insert(&mut self, key: impl AsRef<[u8]>, weight: u64) -> Result<(), BuildError> {
        let key = key.as_ref();
        if self.key != key {
            self.end_key()?;
            key.clone_into(&mut self.key);
        }
        self.weight = Some(added(self.weight.unwrap_or(0), weight, key)?);
        Ok(())
    }

    fn end_key(&mut self) -> Result<(), BuildError> {
        let Some(weight) = self.weight.take() else { return Ok(()) };
        self.numbers.clear();
        push_number(weight, &mut self.numbers);
        push_number(self.pair_count, &mut self.numbers);
        self.pair_count += 1;
        self.pairs.insert(&self.key, &self.numbers)
    }

    /// The set of all keys.
    ///
    /// # Errors
    /// Those of building a set, and if the weights of a key add up to more than `u64::MAX`.
    pub fn finish(mut self) -> Result<WeightedSet, BuildError> {
        self.end_key()?;
        let Self { options, scratch, pairs, key, .. } = self;
        drop(key);
        let (mut keys, mut tree, mut sum) =
            (options.sharing_builder(&scratch, 1), MaxTreeBuilder::new(&scratch), None);
        pairs.for_each(&mut |key, is_new, numbers| {
            if is_new {
                sum.take().into_iter().for_each(|sum| tree.push(sum));
                keys.push(key)?;
            }
            sum = Some(added(sum.unwrap_or(0), first_number(numbers), key)?);
            Ok(())
        })?;
        sum.into_iter().for_each(|sum| tree.push(sum));
        let tree = tree.close();
        let keys = keys.finish_with(options.reserve_memory(tree.bytes()))?;
        Ok(WeightedSet { keys, tree: tree.pack().in_file(&scratch)? })
    }
}

impl Default for WeightedSetBuilder {
    fn default() -> Self {
        Self::new()
    }
}
