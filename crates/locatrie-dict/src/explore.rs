//! A walk through the part of the trie that a caller's guide allows.
//!
//! One cursor goes forwards. Where the guide refuses a label, it names the next one that it would
//! take there or further up, and tokens and whole blocks pass by their lows until that may come.

use locatrie_bits::Cpu;

use crate::Node;
use crate::cursor::{Cursor, Piece};

/// Steers [`Node::explore`]. Each method gets the prefix of a node whose labels it has all taken, so
/// a guide that keeps a state for each depth finds that of the node by the length of `path`.
///
/// ```
/// use locatrie_dict::{Dictionary, Guide};
///
/// /// Collects the keys that have only digits.
/// struct Numbers(Vec<usize>);
///
/// impl Guide for Numbers {
///     fn next_label(&mut self, _: &[u8], least: u8) -> Option<u8> {
///         (least <= b'9').then_some(least.max(b'0'))
///     }
///
///     fn takes(&mut self, _: &[u8], label: u8) -> bool {
///         label.is_ascii_digit()
///     }
///
///     fn meet_key(&mut self, _: &[u8], id: usize) {
///         self.0.push(id);
///     }
/// }
///
/// let (keys, mut numbers) = (Dictionary::from_sorted(["1", "1a", "42", "b"])?, Numbers(vec![]));
/// keys.root().explore(&mut Vec::new(), &mut numbers);
/// assert_eq!(numbers.0, [0, 2]);
/// # Ok::<(), locatrie_dict::OrderError>(())
/// ```
pub trait Guide {
    /// The first label from `least` on that it might take after `path`, if there is any.
    fn next_label(&mut self, path: &[u8], least: u8) -> Option<u8>;

    /// Whether the walk goes on from `path` by `label`.
    fn takes(&mut self, path: &[u8], label: u8) -> bool;

    /// Is told that `path` is the key with this id.
    fn meet_key(&mut self, path: &[u8], id: usize);
}

impl Node<'_> {
    /// Shows `guide` the keys at and below this node that it leads to, in byte order. `path` must be
    /// the node's prefix, and is that again afterwards.
    pub fn explore(self, path: &mut Vec<u8>, guide: &mut impl Guide) {
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                let (mut cursor, piece) = Cursor::at_node(self.dictionary, self.id());
                explore(&mut cursor, piece, path, guide);
            },
        );
    }

    /// Does that for the child whose prefix is `path`. If there is such a child, it is returned with
    /// its [key's id](Self::key_id), at no further cost.
    pub fn explore_child(
        self,
        path: &mut Vec<u8>,
        guide: &mut impl Guide,
    ) -> Option<(Self, Option<usize>)> {
        let &label = path.last()?;
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                let (mut cursor, mut piece) = Cursor::at_node(self.dictionary, self.id());
                let depth = piece.depth;
                while piece.depth == depth && piece.labels.first() < Some(&label) {
                    piece = seek(&mut cursor, depth, label)?;
                }
                let below = piece.labels.strip_prefix(&[label]).filter(|_| piece.depth == depth)?;
                let child = self.dictionary.node(cursor.node - below.len())?;
                piece = Piece { depth: depth + 1, labels: below, ..piece };
                // After an open piece the next token says whether a key ends here.
                if below.is_empty() && !piece.ends_key {
                    piece = seek(&mut cursor, depth + 1, 0)?;
                }
                let id = (piece.labels.is_empty() && piece.ends_key).then(|| cursor.key - 1);
                explore(&mut cursor, piece, path, guide);
                Some((child, id))
            },
        )
    }
}

/// Explores below `path`, from which `piece` hangs.
#[inline(always)]
fn explore<'a>(
    cursor: &mut Cursor<'a, false>,
    mut piece: Piece<'a>,
    path: &mut Vec<u8>,
    guide: &mut impl Guide,
) {
    let floor = path.len();
    'pieces: while piece.depth >= floor {
        path.truncate(piece.depth);
        let mut next = 0;
        if let Some(mut refused) = take_labels(piece.labels, path, guide) {
            next = loop {
                let least = refused.checked_add(1);
                match least.and_then(|least| guide.next_label(path, least)) {
                    Some(label) => break label,
                    None if path.len() == floor => break 'pieces,
                    None => refused = path.pop().unwrap_or(u8::MAX),
                }
            };
        } else if piece.ends_key {
            guide.meet_key(path, cursor.key - 1);
        }
        let Some(found) = seek(cursor, path.len(), next) else { break };
        piece = found;
    }
    path.truncate(floor);
}

/// Appends `labels` to `path` up to the first that `guide` refuses, and returns that one.
#[inline(always)]
fn take_labels(labels: &[u8], path: &mut Vec<u8>, guide: &mut impl Guide) -> Option<u8> {
    for &label in labels {
        if !guide.takes(path, label) {
            return Some(label);
        }
        path.push(label);
    }
    None
}

/// The next piece that hangs from the path at `depth` by `label` or a greater one, or from further up.
#[inline(always)]
fn seek<'a>(cursor: &mut Cursor<'a, false>, depth: usize, label: u8) -> Option<Piece<'a>> {
    loop {
        match cursor.step(|ahead| ahead.token.stays_before(ahead.depth - depth, label)) {
            Some(piece) if piece.depth > depth => {}
            Some(piece) if piece.depth == depth && *piece.labels.first().unwrap_or(&0) < label => {}
            Some(piece) => return Some(piece),
            None if cursor.is_in_last_block() => return None,
            None => {
                cursor.enter(cursor.dictionary.directory.next_low(cursor.block + 1, depth, label));
            }
        }
    }
}
