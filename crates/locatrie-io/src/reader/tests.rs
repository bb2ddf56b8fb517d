//! The reader against a naive splitter, however the stream is cut into reads.

use std::io::{self, Read};

use locatrie_testkit::check;

use crate::{Error, ErrorKind, Format, Input, MemoryLimit, ReadOptions, Reader, Separator};

/// Gives at most `step` bytes a read.
struct Trickle {
    bytes: io::Cursor<Vec<u8>>,
    step: u64,
}

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.bytes).take(self.step).read(buffer)
    }
}

fn reader(bytes: &[u8], step: u8, options: ReadOptions) -> Result<Reader, Error> {
    let trickle = Trickle { bytes: io::Cursor::new(bytes.into()), step: u64::from(step % 9) + 1 };
    let options = options.interactive(true).memory_limit(MemoryLimit::new(4 << 20));
    options.reader(Input::reader("list", trickle))
}

fn records(bytes: &[u8], step: u8, separator: Separator) -> Result<Vec<Vec<u8>>, Error> {
    let options = ReadOptions::new().separator(separator).format(Format::Lines);
    let (mut reader, mut all) = (reader(bytes, step, options)?, Vec::new());
    while let Some(lines) = reader.next_lines()? {
        all.extend(lines.map(<[u8]>::to_vec));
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
        let error = records(list, 8, Separator::LineEnd).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Nul { .. }), "{list:?} gave {error}");
    }
}

#[test]
fn nonsense_behind_a_magic_number_is_an_error() {
    fn property(tail: Vec<u8>, step: u8) -> bool {
        [&b"\x1f\x8b\x08"[..], b"\x28\xb5\x2f\xfd\x04", b"\xfd7zXZ\0", b"BZh91AY&SY"]
            .iter()
            .all(|magic| records(&[magic, &tail[..]].concat(), step, Separator::Nul).is_err())
    }
    check(300, 100, property as fn(_, _) -> _);
}

#[test]
fn sequences_do_not_depend_on_their_wrapping_or_on_where_reads_end() {
    fn property(choices: Vec<Vec<u8>>, width: u8, step: u8) -> bool {
        let spell = |choices: &[u8], signs: &[u8; 4]| {
            Vec::from_iter(choices.iter().map(|&it| signs[usize::from(it) % 4]))
        };
        let wrapped = |text: Vec<u8>| {
            let lines = Vec::from_iter(text.chunks(usize::from(width % 7) + 1));
            [lines.join(&b'\n'), vec![b'\n']].concat()
        };
        let (mut fasta, mut fastq, mut expected) = (Vec::new(), Vec::new(), Vec::new());
        for (number, choices) in choices.iter().enumerate() {
            let (header, letters) = (format!("r{number} @+> "), spell(choices, b"ACgt"));
            fasta.extend([format!(">{header}\n").into(), wrapped(letters.clone())].concat());
            fastq.extend([format!("@{header}\n").into(), wrapped(letters.clone())].concat());
            // Qualities may begin as a header, a separator or a comment does.
            fastq.extend([b"+\n".into(), wrapped(spell(choices, b"@+#;"))].concat());
            expected.push((header.into_bytes(), letters));
        }
        [(fasta, Format::Fasta), (fastq, Format::Fastq)].into_iter().all(|(text, format)| {
            let mut reader = reader(&text, step, ReadOptions::new().format(format)).unwrap();
            let mut all = Vec::new();
            while let Some(record) = reader.next_sequence().unwrap() {
                all.push((record.header().to_vec(), record.letters().to_vec()));
            }
            all == expected
        })
    }
    check(300, 20, property as fn(_, _, _) -> _);
}
