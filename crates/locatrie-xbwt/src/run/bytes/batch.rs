//! Consecutive keys, front-coded, as the unit of work of a walk.

/// A batch is full at so many nodes, whose ranks then stay in a core's own cache.
const FULL_NODES: usize = if cfg!(test) { 6 } else { 1 << 15 };
/// Long keys make it wait for so many, since only different keys can advance together.
const FULL_KEYS: usize = if cfg!(test) { 2 } else { 32 };

/// Some consecutive keys of a sorted list. Its *own* nodes are those that they add to the trie.
#[derive(Clone, Debug)]
pub struct Batch {
    /// What its first key shares with the key before.
    pub(super) prefix: Vec<u8>,
    /// The length of that key before.
    depth_before: usize,
    /// The label of each own node.
    pub(super) labels: Vec<u8>,
    /// For each key, the bytes that it shares with the one before and those that it adds.
    pub(super) keys: Vec<(usize, usize)>,
}

impl Batch {
    /// A batch whose first key will share `shared` bytes with `previous`.
    pub fn new(previous: &[u8], shared: usize) -> Self {
        let (prefix, depth_before) = (previous[..shared].to_vec(), previous.len());
        Self { prefix, depth_before, labels: Vec::new(), keys: Vec::new() }
    }

    /// Adds the key that has exactly `shared` bytes of the one before, and then `tail`.
    #[inline]
    pub fn push(&mut self, shared: usize, tail: &[u8]) {
        if !tail.is_empty() {
            self.keys.push((shared, tail.len()));
            self.labels.extend_from_slice(tail);
        }
    }

    /// The number of own nodes.
    pub fn node_count(&self) -> usize {
        self.labels.len()
    }

    /// Whether more keys would not make its walk any quicker.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.labels.len() >= FULL_NODES.max(self.prefix.len()) && self.keys.len() >= FULL_KEYS
    }

    /// The batch with only the `chosen` own nodes and their ancestors. Those increase, and are
    /// changed to their numbers in the result.
    pub(super) fn pruned(&self, chosen: &mut [usize]) -> Self {
        // From the last key back: the keys that stay, each as its first node and its lengths.
        let (mut kept, mut ahead) = (Vec::new(), &chosen[..]);
        let (mut first, mut needed) = (self.node_count(), 0);
        for &(shared, added) in self.keys.iter().rev() {
            first -= added;
            while let [rest @ .., node] = ahead
                && *node >= first
            {
                (ahead, needed) = (rest, needed.max(shared + node - first + 1));
            }
            if needed > shared {
                kept.push((first, shared, needed - shared));
                needed = shared;
            }
        }
        let (mut pruned, mut chosen) =
            (Self::new(&self.prefix, self.prefix.len()), chosen.iter_mut().peekable());
        for (first, shared, added) in kept.into_iter().rev() {
            while let Some(node) = chosen.next_if(|node| **node < first + added) {
                *node = *node - first + pruned.node_count();
            }
            pruned.push(shared, &self.labels[first..first + added]);
        }
        pruned
    }

    /// Each key's own nodes, counted from the batch's first, and whether they go on from the node
    /// before them. If not, that node is a leaf.
    pub fn stretches(&self) -> impl Iterator<Item = (std::ops::Range<usize>, bool)> {
        self.keys.iter().scan((0, self.depth_before), |(first, depth), &(shared, added)| {
            let stretch = (*first..*first + added, shared == *depth);
            (*first, *depth) = (*first + added, shared + added);
            Some(stretch)
        })
    }
}
