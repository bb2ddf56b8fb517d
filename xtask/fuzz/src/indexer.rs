//! From any input to each sort of index, and the stream of lines that a lookup reads.

use std::io::Cursor;
use std::ops::ControlFlow;

use locatrie::Kind;
use locatrie_io::{
    BuildOptions, Error, Index, Indexer, Input, Output, ReadOptions, TextBatch, TextStream,
};

/// Only an input that decompresses to less than this is indexed.
const MOST_BYTES: usize = 1 << 10;

pub(crate) fn run(input: &[u8]) {
    let source = || Input::reader("input", Cursor::new(input.to_vec()));
    let Some(lines) = streamed(source()) else { return };
    let (plain, table) = (ReadOptions::new(), ReadOptions::new().column("name"));
    let all = [
        plain.clone(),
        plain.clone().values(true),
        plain.clone().weights(true),
        plain.rows(true),
        table.clone().value_column("a.b"),
        table.clone().value_column("a.b").weights(true),
        table.rows(true),
    ];
    // The length chooses among them, which leaves every byte of the input to the format.
    let options = all[input.len() % all.len()].clone();
    let kind = [Kind::Grams, Kind::Compact][input.len() % 2];
    let indexer = Indexer::new(options).build_options(BuildOptions::new().kind(kind));
    let Ok(built) = indexer.build([source()]) else { return };
    let mut file = Vec::new();
    built.write_to(&mut file).unwrap();
    let loaded = Index::from_bytes(&file).unwrap();
    assert!(loaded.keys().iter().eq(built.keys().iter()));
    loaded.verify_with(&BuildOptions::new()).unwrap().unwrap();
    assert!(loaded.rows().is_none_or(|rows| rows.len() <= lines));
}

/// The lines of `input` with a lone CR counted as an end too, unless it is refused or too long.
fn streamed(input: Input) -> Option<usize> {
    let copy = |batch: &TextBatch, output: &mut Output| {
        batch.iter().for_each(|text| output.bytes().extend(text.bytes().iter().chain(b"\n")));
        if output.bytes().len() < MOST_BYTES {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let mut text = Vec::new();
    let keep = |bytes: &[u8]| {
        text.extend_from_slice(bytes);
        Ok::<(), Error>(())
    };
    TextStream::lines(ReadOptions::new(), [input]).answer(|| copy, keep).ok()?;
    (text.len() < MOST_BYTES).then(|| text.iter().filter(|byte| b"\r\n".contains(byte)).count())
}
