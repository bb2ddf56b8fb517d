//! A cache of steps down the trie.
//!
//! A step in the dictionary reads part of a block, but texts take the same few steps again and again.
//! The step from a node by a label has one slot, at the node's hash plus the label, so the slot need only
//! name the node. A walk adds the first step that it misses, and the cache so grows along the paths in use.

/// A table has at least a slot for each label, and at most 3 MB.
const FIRST_SLOTS: usize = 1 << 8;
const MAX_SLOTS: usize = 1 << 18;
/// The table is judged after so many misses for each slot. The first one has only filled it.
const MISSES_PER_SLOT: usize = 3;
/// It grows unless each miss is spread over so many bytes of text, whose reading then costs as much.
const BYTES_PER_MISS: usize = 64;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Slot {
    /// Its number among the nodes of all sets.
    parent: u32,
    child: u32,
    id: u32,
}

/// A node's child, and the id of the key that ends there if one does.
pub(super) type Child = (usize, Option<usize>);

#[derive(Default)]
pub(super) struct Steps {
    slots: Vec<Slot>,
    /// The misses and the bytes of text since the table was last judged.
    misses: usize,
    text_bytes: usize,
}

impl Steps {
    #[inline(always)]
    fn index(&self, parent: usize, label: u8) -> usize {
        let hash = (parent as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
        (hash as usize + usize::from(label)) & self.slots.len().wrapping_sub(1)
    }

    /// What the step leads to, if that is known.
    #[inline(always)]
    pub(super) fn get(&self, parent: usize, label: u8) -> Option<Option<Child>> {
        let slot = self.slots.get(self.index(parent, label))?;
        let known = |number: u32| (number != NONE).then_some(number as usize);
        (known(slot.parent)? == parent).then(|| Some((known(slot.child)?, known(slot.id))))
    }

    /// Notes a step that was missed, unless its numbers are too large for a slot.
    pub(super) fn insert(&mut self, parent: usize, label: u8, child: Option<Child>) {
        self.misses += 1;
        if self.misses > (MISSES_PER_SLOT * self.slots.len()).max(FIRST_SLOTS / 8) {
            self.judge();
        }
        // No key's id is above the number of its node.
        let (node, id) = (child.map(|child| child.0), child.and_then(|child| child.1));
        let (index, narrow) =
            (self.index(parent, label), |it: Option<usize>| it.map_or(NONE, |it| it as u32));
        if parent.max(node.unwrap_or(0)) < NONE as usize
            && let Some(slot) = self.slots.get_mut(index)
        {
            *slot = Slot { parent: parent as u32, child: narrow(node), id: narrow(id) };
        }
    }

    fn judge(&mut self) {
        let len = self.slots.len();
        if len < MAX_SLOTS && self.misses * BYTES_PER_MISS > self.text_bytes {
            self.slots =
                vec![Slot { parent: NONE, child: NONE, id: NONE }; FIRST_SLOTS.max(2 * len)];
        }
        (self.misses, self.text_bytes) = (0, 0);
    }

    /// Notes that so many more bytes of text have been passed.
    #[inline]
    pub(super) fn pass_text(&mut self, bytes: usize) {
        self.text_bytes += bytes;
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
