//! The front-coded keys before they are cut into tokens: a byte a node, and about two a key.

use crate::directory::{GROUP, Row};
use crate::heads::{self, Leaders};
use crate::symbol::{self, SYMBOLS, Symbol};

#[derive(Clone, Debug, Default)]
pub(crate) struct Stream {
    /// The label of each node but the root.
    labels: Vec<u8>,
    /// For each key but the last, as numbers of seven bits a byte: its labels, and what it drops.
    ends: Vec<u8>,
    last_key: Vec<u8>,
    /// The labels that the last key added.
    last_len: usize,
    key_count: usize,
}

/// A place among the ends of the keys.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    byte: usize,
    /// The keys that were passed, and the node at which the last of them ends.
    key: usize,
    node: usize,
}

/// What happens to the path within a block.
enum Event<'a> {
    Labels(&'a [u8]),
    End(usize),
}

fn push_number(mut number: usize, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

impl Stream {
    pub(crate) fn key_count(&self) -> usize {
        self.key_count
    }

    pub(crate) fn node_count(&self) -> usize {
        self.labels.len() + 1
    }

    pub(crate) fn last_key(&self) -> &[u8] {
        &self.last_key
    }

    /// Whether the key made of `shared` bytes of the last one and then `tail` may come next, and
    /// differs from the last at its first new byte.
    pub(crate) fn admits(&self, shared: usize, tail: &[u8]) -> bool {
        self.key_count == 0 || tail.first() > self.last_key.get(shared)
    }

    /// Adds a key that it [`admits`](Self::admits).
    pub(crate) fn push(&mut self, shared: usize, tail: &[u8]) {
        if self.key_count > 0 {
            push_number(self.last_len, &mut self.ends);
            push_number(self.last_key.len() - shared, &mut self.ends);
        }
        self.labels.extend_from_slice(tail);
        self.last_key.truncate(shared);
        self.last_key.extend_from_slice(tail);
        (self.last_len, self.key_count) = (tail.len(), self.key_count + 1);
    }

    #[inline]
    fn number(&self, byte: &mut usize) -> usize {
        let (mut number, mut shift) = (0, 0);
        loop {
            let part = self.ends[*byte];
            number |= usize::from(part & 0x7f) << shift;
            (*byte, shift) = (*byte + 1, shift + 7);
            if part < 0x80 {
                return number;
            }
        }
    }

    /// The place after the next end, and what that end drops.
    #[inline]
    fn next_end(&self, Place { mut byte, key, node }: Place) -> Option<(Place, usize)> {
        let (len, drop) = match self.key_count - key {
            0 => return None,
            1 => (self.last_len, 0),
            _ => (self.number(&mut byte), self.number(&mut byte)),
        };
        Some((Place { byte, key: key + 1, node: node + len }, drop))
    }

    /// Plays the block of `len` nodes that starts at `node` and `place`, and returns its end.
    #[inline]
    fn play(
        &self,
        mut node: usize,
        len: usize,
        mut place: Place,
        mut visit: impl FnMut(Event),
    ) -> Place {
        let end = node + len;
        while let Some((next, drop)) = self.next_end(place).filter(|(next, _)| next.node < end) {
            visit(Event::Labels(&self.labels[node..next.node]));
            visit(Event::End(drop));
            (node, place) = (next.node, next);
        }
        visit(Event::Labels(&self.labels[node..end.min(self.labels.len())]));
        place
    }
}

/// A stream cut into blocks, with all of the directory that does not depend on the tokens.
pub(crate) struct Blocks<'a> {
    stream: &'a Stream,
    len: usize,
    places: Vec<Place>,
    /// One for each block and one for the end, with no codes counted yet.
    pub(crate) rows: Vec<Row>,
    pub(crate) leaders: Leaders,
    /// The survivors that are to be stored, and where those of each block start.
    survivors: Vec<u8>,
    survivor_starts: Vec<usize>,
    /// Whether each symbol occurs.
    pub(crate) occurs: [bool; SYMBOLS],
}

impl<'a> Blocks<'a> {
    pub(crate) fn new(stream: &'a Stream, len: usize) -> Self {
        let count = stream.node_count().div_ceil(len);
        let (mut places, mut rows) = (Vec::with_capacity(count), Vec::with_capacity(count + 1));
        let (mut leaders, mut leader_starts) = (Vec::new(), vec![[0]]);
        let (mut survivors, mut survivor_starts) = (Vec::new(), vec![0]);
        let (mut path, mut place) = (Vec::new(), Place::default());
        let (mut occurs, mut end) = ([false; SYMBOLS], Vec::new());
        for block in 0..count {
            if block % GROUP == 0 {
                leaders.extend_from_slice(&path[..path.len().min(heads::leader_limit(len))]);
                leader_starts.push([leaders.len()]);
            }
            let mut row =
                Row { key: place.key, depth: path.len(), low: path.len(), ..Row::default() };
            places.push(place);
            place = stream.play(block * len, len, place, |event| match event {
                Event::Labels(labels) => path.extend_from_slice(labels),
                Event::End(drop) => {
                    path.truncate(path.len() - drop);
                    row.low = row.low.min(path.len());
                    symbol::push_end(drop, &mut end);
                    end.drain(..).for_each(|symbol| occurs[usize::from(symbol)] = true);
                }
            });
            if block + 1 == count {
                (row.low, row.label) = (0, u8::MAX);
            } else {
                row.label = path[row.low];
                if path.len() - row.low <= heads::survivor_limit(len) {
                    survivors.extend_from_slice(&path[row.low..]);
                }
            }
            survivor_starts.push(survivors.len());
            rows.push(row);
        }
        rows.push(Row { key: place.key, ..Row::default() });
        stream.labels.iter().for_each(|&label| occurs[usize::from(label)] = true);
        let leaders = Leaders::new(&leader_starts, &leaders);
        Self { stream, len, places, rows, leaders, survivors, survivor_starts, occurs }
    }

    pub(crate) fn count(&self) -> usize {
        self.places.len()
    }

    /// About how many symbols all blocks have.
    pub(crate) fn symbol_count(&self) -> usize {
        self.stream.node_count() + self.stream.key_count()
    }

    pub(crate) fn survivors(&self, block: usize) -> &[u8] {
        &self.survivors[self.survivor_starts[block]..self.survivor_starts[block + 1]]
    }

    /// Sets `texts` to the symbols of a block and to those of its stored survivors.
    pub(crate) fn symbols(&self, block: usize, texts: &mut [Vec<Symbol>; 2]) {
        let widened = |bytes: &[u8], out: &mut Vec<Symbol>| {
            out.extend(bytes.iter().map(|&byte| Symbol::from(byte)));
        };
        texts.iter_mut().for_each(Vec::clear);
        let [keys, survivors] = texts;
        self.stream.play(block * self.len, self.len, self.places[block], |event| match event {
            Event::Labels(labels) => widened(labels, keys),
            Event::End(drop) => symbol::push_end(drop, keys),
        });
        widened(self.survivors(block), survivors);
    }
}
