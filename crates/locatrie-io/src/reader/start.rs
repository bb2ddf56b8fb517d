//! Chooses the layers of a reader by the start of its input.

use std::io::Read;

use super::blocks::{Blocks, Rules};
use super::encoding::Charset;
use super::guard::Guard;
use super::head::{self, HEAD_BYTES, Peeked};
use super::sequences::Parser;
use super::table::{self, Table};
use super::unpack::Compression;
use super::{Format, Reader, Spaces, decode, format};
use crate::memory::Cost;
use crate::{Error, ErrorKind, Input, ReadOptions, Separator, WarningKind};

impl Reader {
    /// Reads enough of `input` to know its compression, its encoding and its format. `cost` is what
    /// each byte of a long record will take in the end.
    pub(crate) fn new(
        input: Input,
        options: &ReadOptions,
        spaces: Spaces,
        cost: Cost,
    ) -> Result<Self, Error> {
        let name = input.name().to_owned();
        let mut reader =
            Self::start(input, options, spaces, cost).map_err(|kind| Error::new(&name, kind))?;
        if reader.format.is_table() {
            reader.fill_table(HEAD_BYTES)?;
            reader.table.lay_out().map_err(|kind| reader.error(kind))?;
            if reader.format != Format::JsonLines {
                reader.format = if reader.table.has_tabs() { Format::Tsv } else { Format::Csv };
            }
        }
        Ok(reader)
    }

    fn start(
        input: Input,
        options: &ReadOptions,
        spaces: Spaces,
        cost: Cost,
    ) -> Result<Self, ErrorKind> {
        let (name, limit) = (input.name().to_owned(), options.limit());
        let (mut guard, source) = Guard::new(input, limit)?;
        let mut peeked = Peeked::new(source, |head| may_answer(head, options))?;
        let compression = Compression::detect(&peeked.head);
        if let Some(compression) = compression {
            guard.expect_unpacking();
            let unpacked = compression.unpack(peeked.into_stream(0), limit);
            peeked = Peeked::new(unpacked, |head| may_answer(head, options))?;
        }
        let named = options.encoding.map(|encoding| encoding.0);
        let is_raw = named == Some(Charset::Bytes);
        if !is_raw {
            head::refuse_foreign(&peeked.head, compression.is_some())?;
        }

        let (terminator, charset, mark_len) = choose_form(&peeked.head, options);
        let (head, mut start) = (Box::new(&peeked.head[mark_len..]), Vec::new());
        // The head may end inside a character, and a true fault comes up again with its line.
        let _ = decode::to_utf8(head, charset).read_to_end(&mut start);
        let told = match terminator {
            _ if options.is_table() => format::Told::of(table::tell(&start)),
            0 => format::Told::of(Format::Lines),
            _ if options.keeps_rows => format::Told::of(Format::Lines),
            _ => format::tell(&start),
        };
        // No read begins with these signs, so a first record that is broken is not taken for lines.
        let told = match start.trim_ascii_start() {
            _ if !options.expects_reads || told.format != Format::Lines || terminator == 0 => told,
            [b'>', ..] => format::Told::of(Format::Fasta),
            [b'@', ..] => format::Told::of(Format::Fastq),
            _ => told,
        };
        let format = options.format.unwrap_or(told.format);

        let mut warnings = Vec::new();
        if mark_len > 0 && named.is_some_and(|named| !charset.is_some_and(|it| it.is_like(named))) {
            warnings.push(WarningKind::Overruled);
        }
        if options.format.is_none() && told.is_doubtful {
            warnings.push(WarningKind::LikeFasta);
        }
        let is_blank = start.trim_ascii().is_empty() && peeked.head.len() < HEAD_BYTES;
        let looks_binary = charset.is_none() && head::looks_binary(&peeked.head);
        let is_log = options.keeps_rows && format == Format::Lines && terminator == b'\n';
        let rules = Rules {
            terminator,
            format,
            spaces: if terminator == 0 || format != Format::Lines { Spaces::Keep } else { spaces },
            // A CR may be part of a quoted cell, unless all lines end in one.
            keeps_cr: is_log
                || matches!(format, Format::Csv | Format::Tsv) && start.contains(&b'\n'),
            is_log,
            // The parser of sequences judges their NULs by where they are.
            allows_nul: options.keeps_rows || format.has_sequences(),
            expects_utf8: charset.is_none() && terminator == b'\n',
            was_detected: options.separator == Separator::Detect,
            is_finite: guard.is_finite(),
            limit,
            cost,
        };
        let blocks = Blocks::new(decode::to_utf8(peeked.into_stream(mark_len), charset), rules);
        let parser = Parser::new(format, if told.format == format { told.title_lines } else { 0 });
        let is_json = format == Format::JsonLines;
        let table = Table::new(options.format, is_json, options.columns.clone(), options.trims);
        Ok(Self {
            name,
            blocks,
            parser,
            table,
            guard,
            format,
            is_blank,
            looks_binary,
            is_raw,
            has_progress: false,
            warnings,
            added_warnings: Vec::new(),
        })
    }
}

/// Whether an input is to be judged by `head` alone. A program that sends a line and waits for its
/// answer must not be kept waiting.
fn may_answer(head: &[u8], options: &ReadOptions) -> bool {
    let has = |byte| memchr::memchr(byte, head).is_some();
    options.is_interactive
        && match options.separator {
            Separator::Nul if options.keeps_rows => has(0),
            // UTF-16 is told by pairs of bytes.
            _ if options.keeps_rows => {
                has(b'\n') && !(head.ends_with(b"\0\n") && head.len() % 2 == 1)
            }
            _ if options.expects_reads => head.trim_ascii_start().contains(&b'\n') && !has(0),
            _ => head.ends_with(b"\n") && !has(0) && str::from_utf8(head).is_ok(),
        }
}

/// The terminator of a list that begins with `head`, the encoding to convert from, and the length
/// of its byte-order mark.
fn choose_form(head: &[u8], options: &ReadOptions) -> (u8, Option<Charset>, usize) {
    let may_be_list = matches!(options.format, None | Some(Format::Lines)) && !options.is_table();
    if options.separator == Separator::Nul && may_be_list {
        return (0, None, 0);
    }
    let named = options.encoding.map(|encoding| encoding.0);
    match (Charset::from_mark(head), named) {
        (Some((marked, len)), _) if marked.is_utf8() => {
            (b'\n', named.filter(|&it| it.is_utf8() || it == Charset::Bytes), len)
        }
        (_, Some(Charset::Bytes)) => (b'\n', named, 0),
        (Some((marked, len)), _) => (b'\n', Some(marked), len),
        (None, Some(named)) => (b'\n', Some(named), 0),
        (None, None) if !head.contains(&0) => (b'\n', None, 0),
        (None, None) if options.format != Some(Format::Lines) && format::is_nul_ended(head) => {
            (b'\n', None, 0)
        }
        (None, None) => {
            let expects_nul = options.separator == Separator::Detect && may_be_list;
            let is_doubtful = |guess: Charset| options.keeps_rows && guess.may_be_stray_nuls(head);
            match Charset::guess(head, expects_nul).filter(|&guess| !is_doubtful(guess)) {
                None if expects_nul => (0, None, 0),
                guessed => (b'\n', guessed, 0),
            }
        }
    }
}
