//! What merging maps and merging weights share: the keys are merged as sets, and then each key takes
//! what it has in some of the inputs.

use crate::{BuildError, BuildOptions, KeySet, Keys, Kind, Persist, UnsortedBuilder};

/// Stores of the type `T` that are pushed, keys that are removed from those, and stores that are added.
#[derive(Debug)]
pub(crate) struct Update<T> {
    options: BuildOptions,
    pushed: Vec<T>,
    added: Vec<T>,
    pub(crate) replaces: bool,
    keys: UnsortedBuilder,
    /// The added keys that are not removed, and so keep what was pushed.
    unremoved: UnsortedBuilder,
    has_removed: bool,
}

impl<T: Clone> Update<T> {
    pub(crate) fn new(options: &BuildOptions) -> Self {
        let scratch = options.scratch();
        let quietly = options.clone().kind(Kind::Grams).progress(|_| {}).progress_share(|_| {});
        Self {
            options: options.clone(),
            pushed: Vec::new(),
            added: Vec::new(),
            replaces: false,
            keys: options.sharing_builder(&scratch, 1),
            unremoved: quietly.sharing_builder(&scratch, 1),
            has_removed: false,
        }
    }

    pub(crate) fn push(&mut self, store: &T, keys: &KeySet) {
        self.keys.push_set(keys);
        self.pushed.push(store.clone());
    }

    pub(crate) fn add(&mut self, store: &T, keys: &KeySet) {
        self.keys.keep_set(keys);
        self.unremoved.push_set(keys);
        self.added.push(store.clone());
    }

    pub(crate) fn remove(&mut self, key: &[u8]) -> Result<(), BuildError> {
        self.removing().into_iter().try_for_each(|keys| keys.remove(key))
    }

    pub(crate) fn remove_set(&mut self, set: &KeySet) {
        self.removing().into_iter().for_each(|keys| keys.remove_set(set));
    }

    pub(crate) fn remove_prefix(&mut self, prefix: &[u8]) {
        self.removing().into_iter().for_each(|keys| keys.remove_prefix(prefix));
    }

    fn removing(&mut self) -> [&mut UnsortedBuilder; 2] {
        self.has_removed = true;
        [&mut self.keys, &mut self.unremoved]
    }

    /// Builds the keys, and lets `gather` complete them from all stores in order. Its last argument tells
    /// the first store that counts for a key, from the key and the last store that has it.
    pub(crate) fn finish(
        self,
        gather: impl FnOnce(KeySet, &[&T], &BuildOptions, &FirstStore) -> Result<T, BuildError>,
    ) -> Result<T, BuildError> {
        let Self { options, pushed, added, replaces, keys, unremoved, has_removed } = self;
        let matters = has_removed && !replaces && !added.is_empty();
        let unremoved = Some(unremoved).filter(|_| matters).map(|it| it.finish()).transpose()?;
        let held = unremoved.as_ref().map_or(0, |set| set.size_report().bytes());
        let options = options.reserve_memory(held);
        let keys = keys.finish_with(options.clone())?;
        let stores = Vec::from_iter(pushed.iter().chain(&added));
        gather(keys, &stores, &options, &|key, last| match &unremoved {
            _ if replaces => last,
            Some(unremoved) if last >= pushed.len() && !unremoved.contains(key) => pushed.len(),
            _ => 0,
        })
    }
}

pub(crate) type FirstStore<'a> = dyn Fn(&[u8], usize) -> usize + 'a;

/// A set that is read alongside the keys of another.
pub(crate) struct Follower<'a> {
    keys: Keys<'a>,
    /// The first key that is not below the last one sought, if there is one, and its id.
    key: Vec<u8>,
    id: Option<usize>,
}

impl<'a> Follower<'a> {
    pub(crate) fn new(set: &'a KeySet) -> Self {
        let mut follower = Self { keys: set.iter(), key: Vec::new(), id: None };
        follower.advance();
        follower
    }

    fn advance(&mut self) {
        self.id = self.keys.next_entry().map(|(id, key)| {
            key.clone_into(&mut self.key);
            id
        });
    }

    /// Goes on to `key`, and returns its id if the set has it.
    pub(crate) fn seek(&mut self, key: &[u8]) -> Option<usize> {
        while self.id.is_some() && *self.key < *key {
            self.advance();
        }
        self.id.filter(|_| self.key == key)
    }
}
