//! Merging sorted streams and sets into one stream, with a heap of their next keys.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io;

use locatrie_dict::{Stream, StreamReader};
use locatrie_store::Scratch;

use crate::{DAMAGED, KeySet, Keys};

/// What an input does with its keys. Of inputs with the same key, the earlier role comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// Removes every key that begins with one of its own.
    RemovePrefix,
    Remove,
    /// A key is kept only if all such inputs have it.
    Require,
    /// Adds them, and is the set whose index the build starts from.
    Base,
    Add,
    /// Adds them, even if they are removed or lack what is required.
    Keep,
}

/// The keys of a build.
#[derive(Debug)]
pub(super) struct Merged {
    pub(super) all: Stream,
    /// A set with some of them, and the others.
    pub(super) base: Option<(KeySet, Stream)>,
}

impl From<Stream> for Merged {
    fn from(all: Stream) -> Self {
        Self { all, base: None }
    }
}

enum Source<'a> {
    Stream(StreamReader<'a>),
    Set(Box<Keys<'a>>, Vec<u8>),
}

/// An input at one of its keys.
struct Input<'a> {
    source: Source<'a>,
    role: Role,
}

impl Input<'_> {
    #[inline]
    fn key(&self) -> &[u8] {
        match &self.source {
            Source::Stream(reader) => reader.key(),
            Source::Set(_, key) => key,
        }
    }

    /// Moves to the next key, and tells whether there is one.
    #[inline]
    fn advance(&mut self) -> io::Result<bool> {
        Ok(match &mut self.source {
            Source::Stream(reader) => reader.advance()?.is_some(),
            Source::Set(keys, key) => {
                keys.next_entry().map(|(_, next)| next.clone_into(key)).is_some()
            }
        })
    }
}

/// The least key is the greatest input, which a heap keeps on top.
impl Ord for Input<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (other.key(), other.role).cmp(&(self.key(), self.role))
    }
}

impl PartialOrd for Input<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Input<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Input<'_> {}

/// The keys that the inputs leave.
pub(super) fn merge<'a>(
    streams: impl Iterator<Item = (&'a Stream, Role)>,
    sets: &'a [(KeySet, Role)],
    scratch: &Scratch,
) -> io::Result<Merged> {
    let streams =
        streams.map(|(stream, role)| stream.reader().map(|it| (Source::Stream(it), role)));
    let of_sets =
        sets.iter().map(|(set, role)| Ok((Source::Set(set.iter().into(), Vec::new()), *role)));
    let mut heap = BinaryHeap::new();
    for opened in streams.chain(of_sets) {
        let mut input = opened.map(|(source, role)| Box::new(Input { source, role }))?;
        if input.advance()? {
            heap.push(input);
        }
    }

    let required = sets.iter().filter(|(_, role)| *role == Role::Require).count();
    let mut base = sets.iter().find(|(_, role)| *role == Role::Base).map(|(set, _)| set);
    let (mut all, mut others) = (Stream::new(scratch), Stream::new(scratch));
    // The last key that an input had a say on: whether it is removed, and how many require it.
    let (mut judged, mut is_removed, mut found) = (Vec::new(), false, 0);
    // A prefix comes before all keys that begin with it, and those follow each other.
    let mut removed_prefix = None::<Vec<u8>>;
    while let Some(mut input) = heap.peek_mut() {
        let (key, role) = (input.key(), input.role);
        if (is_removed || found > 0) && judged != key {
            (is_removed, found) = (false, 0);
        }
        removed_prefix.take_if(|prefix| !key.starts_with(prefix));
        let is_out = is_removed || found < required || removed_prefix.is_some();
        match role {
            Role::RemovePrefix => _ = removed_prefix.get_or_insert_with(|| key.to_vec()),
            Role::Remove | Role::Require => {
                key.clone_into(&mut judged);
                is_removed |= role == Role::Remove;
                found += usize::from(role == Role::Require);
            }
            // Nodes cannot be taken out of an index, so a base that loses a key is of no use.
            Role::Base | Role::Add if is_out => base = base.filter(|_| role != Role::Base),
            _ => match all.push(key) {
                Ordering::Less => panic!("{DAMAGED}"),
                Ordering::Greater if role != Role::Base && base.is_some() => _ = others.push(key),
                _ => {}
            },
        }
        if !input.advance()? {
            PeekMut::pop(input);
        }
        scratch.check()?;
    }
    all.close();
    others.close();
    Ok(Merged { all, base: base.map(|set| (set.clone(), others)) })
}
