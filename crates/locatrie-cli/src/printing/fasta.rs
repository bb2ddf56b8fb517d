//! Records and their regions as FASTA.

use std::ops::Range;

use locatrie_io::fasta::{self, WIDTH};
use locatrie_seq::{Record, reverse_complement};

use super::{KeyStyle, print_each};

/// A long sequence is decoded in pieces of so many letters, and so many pieces wait at most.
const PIECE: usize = 1024 * WIDTH;
const PIECES: usize = 1 << 16;

/// A part of a record. Without a title it is printed under the record's header.
pub(crate) struct Region<'a> {
    pub(crate) title: Option<Vec<u8>>,
    pub(crate) record: Record<'a>,
    pub(crate) positions: Range<usize>,
    /// Whether its reverse complement is printed.
    pub(crate) is_reversed: bool,
}

impl Region<'_> {
    /// Each piece in the order of printing, after whether it is the first.
    fn into_pieces(mut self) -> impl Iterator<Item = (bool, Self)> {
        let Range { start, end } = self.positions;
        (0..(end - start).max(1)).step_by(PIECE).map(move |done| {
            let len = PIECE.min(end - start - done);
            let first = if self.is_reversed { end - done - len } else { start + done };
            (done == 0, Self { title: self.title.take(), positions: first..first + len, ..self })
        })
    }
}

pub(crate) fn print_fasta<'a>(regions: impl IntoIterator<Item = Region<'a>>) -> anyhow::Result<()> {
    let (mut pieces, style) =
        (regions.into_iter().flat_map(Region::into_pieces), KeyStyle::new(false));
    loop {
        let batch = Vec::from_iter(pieces.by_ref().take(PIECES));
        if batch.is_empty() {
            return Ok(());
        }
        print_each(
            &batch,
            |(is_first, Region { title, record, positions, is_reversed }), text| {
                if *is_first {
                    let header = title.clone().unwrap_or_else(|| record.header());
                    fasta::push_header(text, &style.escaped(&header));
                }
                let letters = record.region(positions.clone());
                let letters = if *is_reversed { reverse_complement(letters) } else { letters };
                fasta::push_letters(text, &style.escaped(&letters));
            },
        )?;
    }
}
