//! Where in co-lex order the least label of the nodes changes, in O(r) space.

use locatrie_bits::BitBuffer;

use super::ByteRuns;
use crate::ranked::Ranked;

/// Up to so many nodes a run, a bit for each node is smaller than a list.
const DENSE_UP_TO: usize = 100;
const CELLS_PER_CHANGE: usize = 8;

/// The co-lex ranks at which the first label changes, with 0 and n.
enum Changes {
    Dense(BitBuffer),
    Sparse {
        ranks: Ranked,
        /// For each cell of 2 to the power of `shift` ranks, whether a change is in it or right
        /// after it. Most have none, and so spare the search.
        cells: BitBuffer,
        shift: u32,
    },
}

impl Changes {
    fn new(runs: &ByteRuns) -> Self {
        let for_each = |visit: &mut dyn FnMut(usize)| {
            let mut previous = None;
            runs.for_each_first_label(|nodes, label| {
                if previous.replace(label) != Some(label) {
                    visit(nodes.start);
                }
            });
            visit(runs.node_count());
        };
        if runs.node_count() <= DENSE_UP_TO * runs.run_count() {
            let mut bits = BitBuffer::zeros(runs.node_count() + 1);
            for_each(&mut |colex| bits.set(colex, true));
            return Self::Dense(bits);
        }
        let mut ranks = Vec::new();
        for_each(&mut |colex| ranks.push(colex));
        let shift = (runs.node_count() / (CELLS_PER_CHANGE * ranks.len())).max(1).ilog2();
        let mut cells = BitBuffer::zeros((runs.node_count() >> shift) + 1);
        for colex in ranks.iter().flat_map(|&colex| [colex.saturating_sub(1), colex]) {
            cells.set(colex >> shift, true);
        }
        Self::Sparse { ranks: Ranked::new(ranks), cells, shift }
    }

    /// Whether the first label changes at this rank, and whether at the next.
    #[inline(always)]
    fn around(&self, colex: usize) -> [bool; 2] {
        match self {
            Self::Dense(bits) => [colex, colex + 1].map(|colex| bits.get(colex) == Some(true)),
            Self::Sparse { cells, shift, .. } if cells.get(colex >> shift) != Some(true) => {
                [false; 2]
            }
            Self::Sparse { ranks, .. } => [colex, colex + 1]
                .map(|colex| colex == 0 || ranks.count_through(colex - 1).1 == colex),
        }
    }
}

impl ByteRuns {
    /// Tells of a co-lex rank whether its least label differs from that of the rank before, and
    /// whether from that of the rank after. The ends of the order count as changes.
    pub fn first_label_changes(&self) -> impl Fn(usize) -> [bool; 2] + Sync + use<> {
        let changes = Changes::new(self);
        #[inline(always)]
        move |colex| changes.around(colex)
    }
}
