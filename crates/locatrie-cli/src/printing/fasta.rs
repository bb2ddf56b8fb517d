//! Records and their regions as FASTA.

use std::ops::Range;

use locatrie_io::fasta::{self, WIDTH};
use locatrie_seq::Record;

use super::{KeyStyle, print_each};

/// A long sequence is decoded in pieces of so many letters, and so many pieces wait at most.
const PIECE: usize = 1024 * WIDTH;
const PIECES: usize = 1 << 16;

/// A part of a record. Without a title it is printed under the record's header.
pub(crate) struct Region<'a> {
    pub(crate) title: Option<&'a [u8]>,
    pub(crate) record: Record<'a>,
    pub(crate) positions: Range<usize>,
}

pub(crate) fn print_fasta<'a>(regions: impl IntoIterator<Item = Region<'a>>) -> anyhow::Result<()> {
    let mut pieces = regions.into_iter().flat_map(|Region { title, record, positions }| {
        (0..positions.len().max(1)).step_by(PIECE).map(move |offset| {
            let start = positions.start + offset;
            (
                offset == 0,
                Region { title, record, positions: start..positions.end.min(start + PIECE) },
            )
        })
    });
    let style = KeyStyle::new(false);
    loop {
        let batch = Vec::from_iter(pieces.by_ref().take(PIECES));
        if batch.is_empty() {
            return Ok(());
        }
        print_each(&batch, |(is_first, Region { title, record, positions }), text| {
            if *is_first {
                let header = title.map_or_else(|| record.header(), Vec::from);
                fasta::push_header(text, &style.escaped(&header));
            }
            fasta::push_letters(text, &style.escaped(&record.region(positions.clone())));
        })?;
    }
}
