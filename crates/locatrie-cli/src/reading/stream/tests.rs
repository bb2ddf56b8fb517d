//! The reader against a naive splitter, however the stream is cut into reads.

use std::io::{self, Read};

use locatrie_testkit::check;

use super::{Format, ListError, ListReader, Records, Rules, Separator, Spaces};

/// Gives at most `step` bytes a read.
struct Trickle<'a> {
    bytes: &'a [u8],
    step: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.bytes).take(self.step as u64).read(buffer)
    }
}

fn records(bytes: &[u8], step: u8, separator: Separator) -> Result<Vec<Vec<u8>>, ListError> {
    let rules = Rules {
        separator,
        encoding: None,
        spaces: Spaces::Report,
        format: Some(Format::Lines),
        is_dialogue: true,
        max_record: 1 << 20,
        max_window: 1 << 20,
    };
    let mut reader = ListReader::new(Trickle { bytes, step: usize::from(step % 9) + 1 }, rules)?;
    let (mut all, terminator) = (Vec::new(), reader.terminator());
    while let Some(block) = reader.next_block()? {
        all.extend(Records::new(block, terminator).map(<[u8]>::to_vec));
    }
    Ok(all)
}

/// A first line, then text in which line ends and characters of every length are frequent.
fn text(choices: &[u8]) -> String {
    let symbols = ['\n', '\r', 'a', ' ', 'ż', '上', '🦀'];
    "first\n".chars().chain(choices.iter().map(|&it| symbols[usize::from(it) % 7])).collect()
}

fn naive_lines(text: &str) -> Vec<Vec<u8>> {
    text.replace("\r\n", "\n").replace('\r', "\n").lines().map(Vec::from).collect()
}

#[test]
fn lines_do_not_depend_on_the_encoding_or_on_where_reads_end() {
    fn property(choices: Vec<u8>, step: u8) -> bool {
        let text = text(&choices);
        let marked = format!("\u{feff}{text}");
        let forms = [
            text.clone().into_bytes(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect(),
            text.chars().flat_map(|it| u32::from(it).to_be_bytes()).collect(),
            marked.into_bytes(),
        ];
        let expected = naive_lines(&text);
        forms.iter().all(|form| records(form, step, Separator::LineEnd).unwrap() == expected)
    }
    check(300, 60, property as fn(_, _) -> _);
}

#[test]
fn characters_and_line_ends_survive_the_ends_of_blocks() {
    let text = "ż🦀\r\n".repeat(30_000);
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(records(&wide, 6, Separator::LineEnd).unwrap(), naive_lines(&text));
}

#[test]
fn records_that_end_in_nul_keep_every_byte() {
    fn property(mut keys: Vec<Vec<u8>>, step: u8) -> bool {
        keys.iter_mut().for_each(|key| key.retain(|&byte| byte != 0));
        keys.insert(0, b"\xef\xbb\xbf\r\n".to_vec());
        let list = [keys.join(&0), vec![0]].concat();
        records(&list, step, Separator::Nul).unwrap() == keys
    }
    check(300, 20, property as fn(_, _) -> _);
}

#[test]
fn nuls_in_a_narrow_text_are_not_taken_for_a_wide_encoding() {
    for list in [&b"a\0b\0c\0"[..], b"ab\0\n", b"one\ntw\0\n", b"abc\n\0de\n", b"\0\0\0\0"] {
        let outcome = records(list, 8, Separator::LineEnd);
        assert!(matches!(outcome, Err(ListError::Nul { .. })), "{list:?} gave {outcome:?}");
    }
}

#[test]
fn nonsense_behind_a_magic_number_is_an_error() {
    fn property(tail: Vec<u8>, step: u8) -> bool {
        [&b"\x1f\x8b\x08"[..], b"\x28\xb5\x2f\xfd\x04", b"\xfd7zXZ\0"]
            .iter()
            .all(|magic| records(&[magic, &tail[..]].concat(), step, Separator::Nul).is_err())
    }
    check(300, 100, property as fn(_, _) -> _);
}
