//! The reader of key lists, tables, FASTA and FASTQ.

use std::io::Cursor;

use locatrie_io::{Error, Format, Input, MemoryLimit, ReadOptions, Reader, Separator, is_residue};

/// A compressed input is read only this far.
const MOST_BYTES: usize = 1 << 20;

pub(crate) fn run(input: &[u8]) {
    let options = ReadOptions::new().memory_limit(MemoryLimit::new(8 * MOST_BYTES));
    let separators = [Separator::LineEnd, Separator::Nul, Separator::Detect];
    let separated = separators.map(|it| options.clone().separator(it));
    let formatted = Format::ALL.iter().map(|&format| options.clone().format(format));
    let tables = [
        options.clone().column("name").value_column("a.b"),
        options.clone().column("2"),
        options.clone().column("name").rows(true),
        options.clone().column("1").header(false).trim(true),
    ];
    for options in formatted.chain(separated).chain(tables) {
        let reader = options.reader(Input::reader("input", Cursor::new(input.to_vec())));
        if let Err(error) = reader.and_then(read) {
            assert!(error.to_string().contains("input"));
        }
    }
}

fn read(mut reader: Reader) -> Result<(), Error> {
    let ends: &[u8] = if reader.ends_in_nul() { b"\0" } else { b"\0\r\n" };
    let is_clean = |text: &[u8]| !text.iter().any(|byte| ends.contains(byte));
    let mut bytes = 0;
    while bytes < MOST_BYTES {
        if reader.format() == Format::Lines {
            let Some(lines) = reader.next_lines()? else { break };
            assert!(lines.clone().all(is_clean));
            bytes += lines.map(|line| line.len() + 1).sum::<usize>();
        } else if reader.format().is_table() {
            let Some(row) = reader.next_row()? else { break };
            bytes += 1 + row.key().into_iter().chain(row.value()).flatten().count();
        } else {
            let Some(record) = reader.next_sequence()? else { break };
            assert!(is_clean(record.header()) && record.letters().iter().copied().all(is_residue));
            bytes += 1 + record.header().len() + record.letters().len();
        }
    }
    assert!(reader.warnings().iter().all(|warning| warning.to_string().starts_with("input ")));
    Ok(())
}
