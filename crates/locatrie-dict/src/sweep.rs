//! Ruling out whole blocks for an automaton that is a table, with no branch on the data.
//!
//! A [scan](crate::scan) waits for each step before the next, and mispredicts the end of each key. A
//! sweep first turns each token into *moves*, which treat labels and ends alike: look up a cell of the
//! state at this depth, store it one deeper, and change the depth. Four stretches of blocks then take
//! their moves in turn, so that their loads overlap. A sweep only notes the blocks in which a cell was
//! 0. Those are scanned, which also lets the automaton fill in what its table lacked.

use std::ops::Range;

use locatrie_bits::Cpu;

use crate::Dictionary;
use crate::cursor::Cursor;
use crate::tokens::{Codes, TokenView};

/// The stretches that advance together, and the nodes of each. A debug build has short ones, so that
/// small tests are swept.
const LANES: usize = 4;
const LANE_NODES: usize = if cfg!(debug_assertions) { 16 } else { 1 << 13 };
/// The moves after which each lane looks whether it has met a 0.
const CHUNK: usize = 32;
/// The moves of most tokens, which take one copy of a fixed size.
const COPY: usize = 16;
const LONGEST_PAUSE: usize = 32;
/// The lanes share a stack whose index is a `u16`, and so needs no check. Their parts of it are not
/// whole pages apart, or the processor would take one lane's store for that of another.
const STACK: usize = 1 << 16;
const LANE_DEPTH: usize = STACK / LANES - 100;

/// What an [`Automaton`](crate::Automaton) knows so far, as a table with a row for each state.
///
/// A state is the index of its row's first cell. The cell of a byte's class holds the next state, and
/// the cell `end` is not 0 if no key that ends in this state matches. A cell of 0 promises nothing, so
/// a table may be filled as it is needed. The row at 0 must be all zeros.
///
/// ```
/// use locatrie_dict::Transitions;
///
/// // The keys without a digit do not match. A row has the cells: other byte, digit, end.
/// let classes = std::array::from_fn(|byte| u8::from((byte as u8).is_ascii_digit()));
/// Transitions::new(&[0, 0, 0, 3, 0, 1], 3, &classes, 2);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Transitions<'a> {
    cells: &'a [u32],
    start: u32,
    classes: &'a [u8; 256],
    end: u8,
}

impl<'a> Transitions<'a> {
    /// The table with these `cells` and this `start` state. Its `classes` and its `end` must stay the
    /// same throughout a scan, which panics if a row reaches past the cells.
    pub fn new(cells: &'a [u32], start: u32, classes: &'a [u8; 256], end: u8) -> Self {
        Self { cells, start, classes, end }
    }

    fn label(self, byte: u8) -> Move {
        Move { cell: self.classes[usize::from(byte)], descent: 1 }
    }

    /// The end of a key. A long drop takes several moves, of which the later test a prefix as if it
    /// were a key. That can only add a block to those that are scanned.
    fn end(self, drop: usize) -> impl Iterator<Item = Move> {
        const MOST: usize = i8::MAX as usize;
        let drops = (0..drop.max(1)).step_by(MOST).map(move |done| MOST.min(drop - done));
        drops.map(move |drop| Move { cell: self.end, descent: -(drop as i8) })
    }
}

#[derive(Clone, Copy, Default)]
struct Move {
    cell: u8,
    descent: i8,
}

/// The moves of the tokens that have been met.
struct Programs {
    /// For each code, 0 or where its moves start, times 256, plus their number.
    places: Vec<u32>,
    /// Followed by [`COPY`] moves of padding.
    moves: Vec<Move>,
}

impl Programs {
    #[cold]
    #[inline(never)]
    fn meet(&mut self, tokens: TokenView, code: usize, table: Transitions) -> u32 {
        let (token, start) = (tokens.token(code), self.moves.len() - COPY);
        self.moves.truncate(start);
        if token.keys() == 0 && token.dropped() > 0 {
            self.moves.extend(table.end(token.dropped()));
        }
        for piece in tokens.pieces(token) {
            self.moves.extend(piece.labels.iter().map(|&byte| table.label(byte)));
            self.moves.extend(piece.drop.into_iter().flat_map(|drop| table.end(drop)));
        }
        self.places[code] = (start << 8 | (self.moves.len() - start)) as u32;
        self.moves.extend([Move::default(); COPY]);
        self.places[code]
    }

    /// Writes the moves of `codes` from `out[len]` on, and returns where they end.
    #[inline(always)]
    fn unfold(
        &mut self,
        (tokens, codes): (TokenView, Codes),
        table: Transitions,
        out: &mut Vec<Move>,
        mut len: usize,
    ) -> usize {
        for code in codes {
            let place = match self.places[code] {
                0 => self.meet(tokens, code, table),
                known => known,
            };
            let (start, count) = (place as usize >> 8, place as usize % 256);
            match out.get_mut(len..len + COPY) {
                Some(room) if count <= COPY => {
                    room.copy_from_slice(&self.moves[start..start + COPY]);
                }
                _ => {
                    out.resize(out.len().max(2 * (len + count)), Move::default());
                    out[len..len + count].copy_from_slice(&self.moves[start..start + count]);
                }
            }
            len += count;
        }
        len
    }
}

/// A stretch of blocks as moves.
#[derive(Default)]
struct Lane {
    moves: Vec<Move>,
    /// Where the moves of each block end.
    block_ends: Vec<usize>,
    /// The chunks of moves that have met a 0.
    doubts: Vec<usize>,
}

/// When to sweep. It does not pay where most keys match, or where verdicts let a scan skip them.
pub(crate) struct Pace {
    /// The length of the last pause, in sweeps.
    pause: usize,
    /// The nodes that were left to the scan for that pause, and the steps that it has taken since.
    pub(crate) nodes: usize,
    pub(crate) steps: usize,
}

/// A scan begins with a pause, in which an empty table gets its common cells.
impl Default for Pace {
    fn default() -> Self {
        Self { pause: 0, nodes: usize::MAX, steps: 0 }
    }
}

impl Pace {
    pub(crate) fn has_read_most(&self) -> bool {
        self.steps >= self.nodes / 2
    }

    /// How many sweeps to leave out now: twice as many each time, until one `has_paid`.
    pub(crate) fn pause(&mut self, has_paid: bool) -> usize {
        self.pause = if has_paid { 0 } else { LONGEST_PAUSE.min(2 * self.pause + 1) };
        self.pause
    }
}

pub(crate) struct Sweeper<'a> {
    dictionary: &'a Dictionary,
    programs: Programs,
    lanes: [Lane; LANES],
    /// The state at each depth of each lane's path.
    stack: Box<[u32; STACK + 1]>,
}

impl<'a> Sweeper<'a> {
    /// The blocks of one sweep.
    pub(crate) fn blocks(dictionary: &Dictionary) -> usize {
        LANES * LANE_NODES.div_ceil(dictionary.block_len())
    }

    pub(crate) fn new(dictionary: &'a Dictionary) -> Self {
        let places = vec![0; dictionary.tokens.len()];
        let programs = Programs { places, moves: vec![Move::default(); COPY] };
        let stack = vec![0; STACK + 1].try_into().expect("it has this length");
        Self { dictionary, programs, lanes: Default::default(), stack }
    }

    /// Shows `doubt`, in order, those of the next [`blocks`](Self::blocks) from `first` on in which a
    /// key may end that matches.
    pub(crate) fn sweep(&mut self, table: Transitions, first: usize, mut doubt: impl FnMut(usize)) {
        let (dictionary, count) = (self.dictionary, Self::blocks(self.dictionary));
        let is_deep = |at| dictionary.directory.depth(at) + dictionary.block_len() >= LANE_DEPTH;
        if (first..first + count).any(is_deep) {
            return (first..first + count).for_each(doubt);
        }
        dictionary.prefetch_stretch(first..first + count);
        let blocks_of = |lane| first + lane * count / LANES..first + (lane + 1) * count / LANES;
        let tops = std::array::from_fn(|lane| self.load(table, lane, blocks_of(lane)));
        let longest = self.lanes.iter().filter_map(|lane| lane.block_ends.last()).max();
        let len = longest.map_or(0, |len| len.next_multiple_of(CHUNK));
        for Lane { moves, block_ends, .. } in &mut self.lanes {
            moves.resize(moves.len().max(len), Move::default());
            moves[block_ends[count / LANES - 1]..len].fill(Move { cell: table.end, descent: 0 });
        }
        self.run(table.cells, tops, len);
        for (index, lane) in self.lanes.iter().enumerate() {
            let (mut doubts, mut start) = (lane.doubts.iter().peekable(), 0);
            for (block, &end) in blocks_of(index).zip(&lane.block_ends) {
                while doubts.next_if(|&&chunk| chunk < start / CHUNK).is_some() {}
                if doubts.peek().is_some_and(|&&chunk| chunk * CHUNK < end) {
                    doubt(block);
                }
                start = end;
            }
        }
    }

    /// Gives a lane the moves of `blocks` and the states on the path to them. Returns the top of those.
    fn load(&mut self, table: Transitions, lane: usize, blocks: Range<usize>) -> usize {
        let Self { dictionary, programs, lanes, stack } = self;
        let (mut top, Lane { moves, block_ends, doubts }) = (lane * LANE_DEPTH, &mut lanes[lane]);
        stack[top] = table.start;
        for &byte in Cursor::<true>::new(dictionary, blocks.start).path() {
            stack[top + 1] = table.cells[stack[top] as usize + usize::from(table.label(byte).cell)];
            top += 1;
        }
        block_ends.clear();
        doubts.clear();
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                let (tokens, mut len) = (dictionary.tokens.view(), 0);
                for block in blocks.clone() {
                    let codes = dictionary.directory.codes(block..block + 1);
                    let codes = Codes::new(&dictionary.codes, codes);
                    len = programs.unfold((tokens, codes), table, moves, len);
                    block_ends.push(len);
                }
            },
        );
        top
    }

    /// Takes the first `len` moves of each lane.
    fn run(&mut self, cells: &[u32], tops: [usize; LANES], len: usize) {
        let mut tops = tops.map(|top| top as u16);
        for chunk in 0..len / CHUNK {
            let moves = self.lanes.each_ref().map(|lane| &lane.moves.as_chunks().0[chunk]);
            let least = take_moves(cells, &mut self.stack, &mut tops, moves);
            for (lane, _) in self.lanes.iter_mut().zip(least).filter(|&(_, least)| least == 0) {
                lane.doubts.push(chunk);
            }
        }
    }
}

/// Returns the least cell that each lane has met. It is a function of its own, and keeps the moves and
/// the cells in local arrays, so that the registers suffice for the rest.
#[inline(never)]
fn take_moves(
    cells: &[u32],
    stack: &mut [u32; STACK + 1],
    tops: &mut [u16; LANES],
    moves: [&[Move; CHUNK]; LANES],
) -> [u32; LANES] {
    let (moves, mut at, mut met) = (moves.map(|it| *it), *tops, [[0; LANES]; CHUNK]);
    for (step, met) in met.iter_mut().enumerate() {
        for ((moves, at), met) in moves.iter().zip(&mut at).zip(met) {
            let (Move { cell, descent }, top) = (moves[step], usize::from(*at));
            *met = cells[stack[top] as usize + usize::from(cell)];
            stack[top + 1] = *met;
            *at = at.wrapping_add_signed(descent.into());
        }
    }
    *tops = at;
    let least =
        |a: [u32; LANES], b: &[u32; LANES]| std::array::from_fn(|lane| a[lane].min(b[lane]));
    met.iter().fold([u32::MAX; LANES], least)
}
