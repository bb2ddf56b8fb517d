//! A glob as a regular expression.
//!
//! The rules are those of POSIX `fnmatch` without flags, which `locate` uses. The `globset` crate has
//! others: its `?` is one byte, and it gives `**` and braces a meaning.

use std::fmt::Write;

use super::syntax::escape;
use super::{PatternError, QueryOptions};

const ANY_BYTES: &str = "(?s-u:.*)";

/// The named sets, as `fnmatch` reads them in a UTF-8 locale.
const NAMED: [(&str, &str); 12] = [
    ("alnum", r"\p{Alphabetic}0-9"),
    ("alpha", r"\p{Alphabetic}"),
    ("blank", r"\t\p{Zs}"),
    ("cntrl", r"\p{Cc}"),
    ("digit", "0-9"),
    ("graph", r"[^\s\p{Cc}]"),
    ("lower", r"\p{Lowercase}"),
    ("print", r"\P{Cc}"),
    ("punct", r"\p{P}\p{S}"),
    ("space", r"\s"),
    ("upper", r"\p{Uppercase}"),
    ("xdigit", "0-9A-Fa-f"),
];

pub(super) fn to_expression(text: &[u8], options: QueryOptions) -> Result<String, PatternError> {
    let (mut parts, mut reader) = (Vec::new(), Reader { text, at: 0 });
    while let Some(&byte) = text.get(reader.at) {
        match byte {
            b'*' if parts.last().is_some_and(|last| last == ANY_BYTES) => reader.at += 1,
            b'*' | b'?' => {
                parts.push(if byte == b'*' { ANY_BYTES } else { "(?s:.)" }.to_owned());
                reader.at += 1;
            }
            b'[' => parts.push(reader.set()?),
            _ => parts.push(escape(reader.character()?)),
        }
    }
    // A star at an end only frees it. Without the star, an automaton knows of a match at once.
    let is_star = |part: Option<&String>| part.is_some_and(|part| part == ANY_BYTES);
    let (is_whole, place) = (options.is_whole_glob(), options.place);
    let mut body = &parts[..];
    let mut start = if is_whole || place.is_at_start() { "^" } else { "" };
    let mut end = if is_whole || place.is_at_end() { "$" } else { "" };
    if is_whole && is_star(parts.first()) {
        (start, body) = ("", &body[1..]);
    }
    if is_whole && is_star(parts.last()) {
        (end, body) = ("", &body[..body.len().saturating_sub(1)]);
    }
    Ok(format!("{start}{}{end}", body.concat()))
}

struct Reader<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    fn skip(&mut self, byte: u8) -> bool {
        let is_next = self.text.get(self.at) == Some(&byte);
        self.at += usize::from(is_next);
        is_next
    }

    /// The next character or stray byte, after a backslash if there is one.
    fn character(&mut self) -> Result<&'a [u8], PatternError> {
        self.skip(b'\\');
        let rest = &self.text[self.at..self.text.len().min(self.at + 4)];
        let Some(chunk) = rest.utf8_chunks().next() else {
            return Err(PatternError::at(
                self.text,
                self.at - 1,
                "a backslash with nothing after it",
            ));
        };
        let len = chunk.valid().chars().next().map_or(1, char::len_utf8);
        self.at += len;
        Ok(&rest[..len])
    }

    /// A character of a set.
    fn member(&mut self) -> Result<char, PatternError> {
        let at = self.at;
        let member = str::from_utf8(self.character()?).ok().and_then(|text| text.chars().next());
        member
            .ok_or_else(|| PatternError::at(self.text, at, "a byte that is not UTF-8 is in a set"))
    }

    /// The set whose `[` is next.
    fn set(&mut self) -> Result<String, PatternError> {
        let (text, open) = (self.text, self.at);
        self.at += 1;
        let mut set = String::from(if self.skip(b'!') || self.skip(b'^') { "[^" } else { "[" });
        let first = self.at;
        while self.at == first || !self.skip(b']') {
            let (at, rest) = (self.at, &text[self.at..]);
            if rest.is_empty() {
                return Err(PatternError::at(text, open, "unclosed set"));
            } else if let Some(name) = name_at(rest) {
                let named = NAMED.iter().find(|(known, _)| known.as_bytes() == name);
                set += named.ok_or_else(|| PatternError::at(text, at, "unknown name of a set"))?.1;
                self.at += name.len() + "[::]".len();
            } else {
                let low = self.member()?;
                let is_range = matches!(text[self.at..], [b'-', next, ..] if next != b']');
                let high = if is_range && self.skip(b'-') { self.member()? } else { low };
                if high < low {
                    return Err(PatternError::at(text, at, "a range that runs backwards"));
                }
                let _ = write!(set, r"\x{{{:X}}}-\x{{{:X}}}", u32::from(low), u32::from(high));
            }
        }
        Ok(set + "]")
    }
}

/// The name, if `text` begins as `[:digit:]` does.
fn name_at(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"[:")?;
    let (name, after) = rest.split_at(rest.iter().position(|byte| !byte.is_ascii_lowercase())?);
    after.starts_with(b":]").then_some(name)
}
