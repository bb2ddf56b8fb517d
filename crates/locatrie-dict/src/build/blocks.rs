//! A stream cut into blocks of a fixed number of nodes, each of which can be played alone.

use std::io;

use locatrie_store::SpoolReader;

use super::stream::Stream;
use crate::directory::{GROUP, Row};
use crate::heads::{self, Leaders};
use crate::symbol::{self, SYMBOLS, Symbol};

/// The most bytes that the two numbers of a key's end take.
const END_BYTES: usize = 20;

/// A place among the ends of the keys.
#[derive(Clone, Copy, Debug, Default)]
struct Place {
    byte: usize,
    /// The node at which the last key that was passed ends.
    node: usize,
}

/// What happens to the path within a block.
enum Event<'a> {
    Labels(&'a [u8]),
    End(usize),
}

/// Plays consecutive blocks.
struct Player<'a> {
    labels: SpoolReader<'a>,
    ends: SpoolReader<'a>,
    place: Place,
    /// The labels of the key that ends next, and what it drops.
    next: Option<(usize, usize)>,
    buffer: Vec<u8>,
}

impl<'a> Player<'a> {
    fn new(labels: SpoolReader<'a>, ends: SpoolReader<'a>, place: Place) -> io::Result<Self> {
        let mut player = Self { labels, ends, place, next: None, buffer: Vec::new() };
        player.read_end().map(|()| player)
    }

    #[inline]
    fn read_end(&mut self) -> io::Result<()> {
        self.place.byte = self.ends.position();
        let (len, drop) = (self.ends.number()?, self.ends.number()?);
        self.next = len.map(|len| (len, drop.unwrap_or(0)));
        Ok(())
    }

    /// Plays the next `len` nodes.
    #[inline]
    fn play(&mut self, len: usize, mut visit: impl FnMut(Event)) -> io::Result<()> {
        let (first, mut played) = (self.labels.position(), 0);
        self.buffer.clear();
        self.labels.append_to(len, &mut self.buffer)?;
        while let Some((added, drop)) = self.next
            && self.place.node + added < first + len
        {
            self.place.node += added;
            visit(Event::Labels(&self.buffer[played..self.place.node - first]));
            visit(Event::End(drop));
            played = self.place.node - first;
            self.read_end()?;
        }
        visit(Event::Labels(&self.buffer[played..]));
        Ok(())
    }
}

/// A stream cut into blocks, with all of the directory that does not depend on the tokens.
pub(crate) struct Blocks<'a> {
    stream: &'a Stream,
    len: usize,
    places: Vec<Place>,
    /// One for each block and one for the end, with no codes counted yet.
    pub(crate) rows: Vec<Row>,
    leaders: Leaders,
    /// The survivors that are to be stored, and where those of each block start.
    survivors: Vec<u8>,
    survivor_starts: Vec<usize>,
    /// Whether each symbol occurs.
    pub(crate) occurs: [bool; SYMBOLS],
}

impl<'a> Blocks<'a> {
    pub(crate) fn new(stream: &'a Stream, len: usize) -> io::Result<Self> {
        Self::storing(stream, len, |_, survivors| survivors <= heads::survivor_limit(len))
    }

    /// The blocks with the survivors for which `stores(block, their number)` holds.
    pub(crate) fn storing(
        stream: &'a Stream,
        len: usize,
        stores: impl Fn(usize, usize) -> bool,
    ) -> io::Result<Self> {
        let count = stream.node_count().div_ceil(len);
        let (mut places, mut rows) = (Vec::with_capacity(count), Vec::with_capacity(count + 1));
        let (mut leaders, mut leader_starts) = (Vec::new(), vec![[0]]);
        let (mut survivors, mut survivor_starts) = (Vec::new(), vec![0]);
        let [labels, ends] =
            [&stream.labels, &stream.ends].map(|spool| spool.reader(0..usize::MAX));
        let (mut path, mut key) = (Vec::new(), 0);
        let mut player = Player::new(labels, ends, Place::default())?;
        let (mut occurs, mut end) = ([false; SYMBOLS], Vec::new());
        for block in 0..count {
            if block % GROUP == 0 {
                leaders.extend_from_slice(&path[..path.len().min(heads::leader_limit(len))]);
                leader_starts.push([leaders.len()]);
            }
            let mut row = Row { key, depth: path.len(), low: path.len(), ..Row::default() };
            places.push(player.place);
            player.play(len, |event| match event {
                Event::Labels(labels) => path.extend_from_slice(labels),
                Event::End(drop) => {
                    key += 1;
                    path.truncate(path.len() - drop);
                    row.low = row.low.min(path.len());
                    symbol::push_end(drop, &mut end);
                    end.drain(..).for_each(|symbol| occurs[usize::from(symbol)] = true);
                }
            })?;
            player.buffer.iter().for_each(|&label| occurs[usize::from(label)] = true);
            if block + 1 == count {
                (row.low, row.label) = (0, u8::MAX);
            } else {
                row.label = path[row.low];
                if stores(block, path.len() - row.low) {
                    survivors.extend_from_slice(&path[row.low..]);
                }
            }
            survivor_starts.push(survivors.len());
            rows.push(row);
        }
        rows.push(Row { key, ..Row::default() });
        let leaders = Leaders::new(&leader_starts, &leaders);
        Ok(Self { stream, len, places, rows, leaders, survivors, survivor_starts, occurs })
    }

    pub(crate) fn into_leaders(self) -> Leaders {
        self.leaders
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
    pub(crate) fn symbols(&self, block: usize, texts: &mut [Vec<Symbol>; 2]) -> io::Result<()> {
        let widened = |bytes: &[u8], out: &mut Vec<Symbol>| {
            out.extend(bytes.iter().map(|&byte| Symbol::from(byte)));
        };
        texts.iter_mut().for_each(Vec::clear);
        let [keys, survivors] = texts;
        let (place, next) = (self.places[block], self.places.get(block + 1));
        let labels = self.stream.labels.reader(block * self.len..(block + 1) * self.len);
        let ends = self
            .stream
            .ends
            .reader(place.byte..next.map_or(usize::MAX, |next| next.byte + END_BYTES));
        Player::new(labels, ends, place)?.play(self.len, |event| match event {
            Event::Labels(labels) => widened(labels, keys),
            Event::End(drop) => symbol::push_end(drop, keys),
        })?;
        widened(self.survivors(block), survivors);
        Ok(())
    }
}
