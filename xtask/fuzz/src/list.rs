//! The program's reader of key lists.

use std::io::Read;

use crate::input::{ListReader, Records, Rules, Separator, Spaces};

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
}

/// The records, or `None` if the list is refused or long.
fn records(source: impl Read, separator: Separator) -> Option<Vec<Vec<u8>>> {
    let rules = Rules {
        separator,
        encoding: None,
        spaces: Spaces::Report,
        max_record: MOST_BYTES,
        max_window: 8 << 20,
    };
    let explained = |error| assert!(!format!("{error}").is_empty());
    let mut reader = ListReader::new(source, rules).map_err(explained).ok()?;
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
