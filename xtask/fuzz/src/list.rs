//! The program's reader of key lists, FASTA and FASTQ.

use crate::input::{Format, ListError, ListReader, Records, Rules, Separator, Spaces, is_residue};

/// A compressed input is read only this far.
const MOST_BYTES: usize = 1 << 20;

pub(crate) fn run(input: &[u8]) {
    for separator in [Separator::LineEnd, Separator::Nul, Separator::Detect] {
        let whole = records(input, separator);
        if separator == Separator::LineEnd {
            let is_clean = |byte: &u8| !b"\0\r\n".contains(byte);
            assert!(whole.iter().flatten().flatten().all(is_clean));
        }
    }
    for format in [Format::Fasta, Format::Fastq] {
        let Some(mut reader) = open(input, Separator::LineEnd, Some(format)) else { continue };
        let mut bytes = 0;
        let read = reader.for_each_sequence(|header, letters| {
            assert!(!header.contains(&b'\n') && letters.iter().copied().all(is_residue));
            bytes += 1 + header.len() + letters.len();
            if bytes > MOST_BYTES { Err(()) } else { Ok(()) }
        });
        read.err().into_iter().for_each(explained);
    }
}

fn explained(error: ListError) {
    assert!(!error.to_string().is_empty());
}

fn open(source: &[u8], separator: Separator, format: Option<Format>) -> Option<ListReader<'_>> {
    let rules = Rules {
        separator,
        encoding: None,
        spaces: Spaces::Report,
        format,
        is_dialogue: false,
        max_record: MOST_BYTES,
        max_window: 8 << 20,
    };
    ListReader::new(source, rules).map_err(explained).ok()
}

/// The records, or `None` if the list is refused or long.
fn records(source: &[u8], separator: Separator) -> Option<Vec<Vec<u8>>> {
    let mut reader = open(source, separator, None)?;
    let (terminator, mut records, mut bytes) = (reader.terminator(), Vec::new(), 0);
    while let Some(block) = reader.next_block().map_err(explained).ok()? {
        assert_eq!(block.last(), Some(&terminator));
        records.extend(Records::new(block, terminator).keys().map(<[u8]>::to_vec));
        bytes += block.len();
        if bytes > MOST_BYTES {
            return None;
        }
    }
    Some(records)
}
