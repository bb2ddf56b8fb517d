//! Which letters are small: the positions, in all sequences joined, at which the case changes.
//!
//! The sequences begin in capitals, and other bytes change nothing. Restoring a region is a binary
//! search, and then a step for each change within it.

use locatrie_bits::Table;

/// The changes of the sequences so far.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    positions: Vec<[usize; 1]>,
    len: usize,
}

impl Changes {
    pub(crate) fn add(&mut self, sequence: &[u8]) {
        let mut rest = sequence;
        self.len += sequence.len();
        loop {
            let first = if self.positions.len().is_multiple_of(2) { b'a' } else { b'A' };
            let Some(at) = rest.iter().position(|byte| byte.wrapping_sub(first) < 26) else {
                break;
            };
            rest = &rest[at..];
            self.positions.push([self.len - rest.len()]);
        }
    }

    /// What they take, with the table that they become.
    pub(crate) fn memory(&self) -> usize {
        2 * size_of_val(&self.positions[..])
    }

    pub(crate) fn finish(self) -> Table<1> {
        Table::new(&self.positions)
    }
}

/// Gives `capitals`, which begin at `start` in all sequences, their own case.
pub(crate) fn restore(changes: &Table<1>, start: usize, capitals: &mut [u8]) {
    let (len, count) = (capitals.len(), changes.len());
    let offset = |change| match change < count {
        true => changes.at(change, 0).saturating_sub(start).min(len),
        false => len,
    };
    // An even change begins small letters, and the next one ends them.
    let first = changes.last_at_most(0..count, 0, start) & !1;
    for change in (first..).step_by(2).take_while(|&change| offset(change) < len) {
        capitals[offset(change)..offset(change + 1)].make_ascii_lowercase();
    }
}

pub(crate) fn are_in_order(changes: &Table<1>) -> bool {
    (0..changes.len()).map(|change| changes.at(change, 0)).is_sorted_by(|a, b| a < b)
}
