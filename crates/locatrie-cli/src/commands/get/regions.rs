//! Regions as `samtools faidx` takes them: `NAME`, or `NAME:START-END` from 1 and with both ends.

use anyhow::{Context, bail};
use locatrie_seq::{Record, SequenceSet};

use crate::arguments::size::counted;
use crate::printing::Region;
use crate::system::report;

/// The region that `word` stands for, in each record of that name. `source` is the set's name.
pub(super) fn find<'a>(
    set: &'a SequenceSet,
    source: &str,
    word: &[u8],
    is_reversed: bool,
) -> anyhow::Result<Vec<Region<'a>>> {
    let shown = String::from_utf8_lossy(word);
    // A name may have a colon itself, so the whole word is tried first.
    let (name, range) = if set.named(word).len() > 0 {
        warn_if_region(set, word);
        (word, None)
    } else {
        split(word)
    };
    let records = named(set, source, name)?;
    let (start, end) = range.map_or(Some((0, None)), bounds).with_context(|| {
        format!("{shown} is no region; write NAME:START-END, from 1 and with START at most END")
    })?;
    Ok(records.into_iter().map(|record| cut(record, word, start, end, is_reversed)).collect())
}

/// The records called `name`, of which there is at least one.
pub(super) fn named<'a>(
    set: &'a SequenceSet,
    source: &str,
    name: &[u8],
) -> anyhow::Result<Vec<Record<'a>>> {
    let records = set.named(name);
    if records.len() == 0 {
        bail!(
            "{source} has no record named '{}'; a name is what its header has between > and the \
             first space",
            String::from_utf8_lossy(name)
        );
    }
    Ok(records.collect())
}

/// What `record` has from `start` to `end`, or to its own end, under the title `word`.
pub(super) fn cut<'a>(
    record: Record<'a>,
    word: &[u8],
    start: usize,
    end: Option<usize>,
    is_reversed: bool,
) -> Region<'a> {
    let len = record.len();
    if end.map_or(start >= len && start > 0, |end| end > len) {
        let (shown, letters) = (String::from_utf8_lossy(word), counted(len, "letter"));
        report::warning(format_args!("{shown} passes the end of its record, which has {letters}"));
    }
    let title = [word, if is_reversed { b"/rc" } else { b"" }].concat();
    let positions = start.min(len)..end.unwrap_or(len).min(len);
    Region { title: Some(title), record, positions, is_reversed }
}

/// Warns if `word`, which is the name of a record, is a region of another one as well.
fn warn_if_region(set: &SequenceSet, word: &[u8]) {
    if let (name, Some(range)) = split(word)
        && bounds(range).is_some()
        && set.named(name).len() > 0
    {
        let [word, name, range] = [word, name, range].map(String::from_utf8_lossy);
        report::warning(format_args!(
            "{word} was taken as the name of a record, but is a region of {name} too; write \
             {{{word}}} for the record, or {{{name}}}:{range} for the region"
        ));
    }
}

/// The name and what follows its colon. Braces around a name settle where it ends.
fn split(word: &[u8]) -> (&[u8], Option<&[u8]>) {
    let (name, range) = match word.iter().rposition(|&byte| byte == b':') {
        Some(colon) if !word.ends_with(b"}") => (&word[..colon], Some(&word[colon + 1..])),
        _ => (word, None),
    };
    (name.strip_prefix(b"{").and_then(|it| it.strip_suffix(b"}")).unwrap_or(name), range)
}

/// The first position from 0, and the one after the last. Either number may be left out.
fn bounds(range: &[u8]) -> Option<(usize, Option<usize>)> {
    let text = str::from_utf8(range).ok()?.replace(',', "");
    let (first, last) = text.split_once('-').unwrap_or((&text, ""));
    let number =
        |text: &str| if text.is_empty() { Some(None) } else { text.parse().ok().map(Some) };
    let (start, end) = (number(first)?.unwrap_or(1_usize).checked_sub(1)?, number(last)?);
    end.is_none_or(|end| start < end).then_some((start, end))
}
