//! A glob as an expression, by the rules of glibc's `fnmatch` without flags, which `locate` uses.
//!
//! `?` and a set take one character. Where the key or the glob is not UTF-8 they take one byte, so a
//! glob may become two expressions. glibc since 2.34 also tries the bytes of a key that is UTF-8, and
//! so lets `??` match `é`; we do not.

mod set;

use regex_syntax::hir::{Dot, Hir, Look, Repetition};

use self::set::Set;
use super::error::PatternError;
use super::literal::literal;
use super::options::QueryOptions;
use crate::plain::Letter;

/// What `?` and a set take.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Character,
    Byte,
    /// Any bytes, where the two differ. It serves to find the strings that both need.
    Either,
}

enum Part<'a> {
    Star,
    Any,
    Set(Set<'a>),
    Text(Vec<u8>),
}

pub(super) fn to_hir(
    text: &[u8],
    options: QueryOptions,
    ignores_case: bool,
    unit: Unit,
) -> Result<Hir, PatternError> {
    let unit = if str::from_utf8(text).is_ok() { unit } else { Unit::Byte };
    let parts = parts(text)?;
    // A star at an end only frees it. Without the star, an automaton knows of a match at once.
    let (mut body, mut start, mut end) = (&parts[..], options.ties_start(), options.ties_end());
    if options.is_whole_glob() {
        if let [Part::Star, rest @ ..] = body {
            (start, body) = (false, rest);
        }
        if let Some(Part::Star) = parts.last() {
            (end, body) = (false, &body[..body.len().saturating_sub(1)]);
        }
    }
    let body = body.iter().map(|part| match (part, unit) {
        (Part::Text(text), _) => literal(text, options.ignores_accents, ignores_case),
        (Part::Set(set), _) if unit == Unit::Character || set.is_ascii() => {
            set.of_characters(options.ignores_accents, ignores_case)
        }
        (Part::Star, _) | (_, Unit::Either) => any_bytes(),
        (Part::Set(set), _) => set.of_bytes(options.ignores_accents, ignores_case),
        (Part::Any, Unit::Character) => Hir::dot(Dot::AnyChar),
        (Part::Any, Unit::Byte) => Hir::dot(Dot::AnyByte),
    });
    let (start, end) = (start.then(|| Hir::look(Look::Start)), end.then(|| Hir::look(Look::End)));
    Ok(Hir::concat(start.into_iter().chain(body).chain(end).collect()))
}

/// Whether it has a set such as `[[:upper:]]`.
pub(super) fn names_a_case(text: &[u8]) -> bool {
    let names_one = |part: &Part| matches!(part, Part::Set(set) if set.names_a_case());
    parts(text).is_ok_and(|parts| parts.iter().any(names_one))
}

fn any_bytes() -> Hir {
    let sub = Box::new(Hir::dot(Dot::AnyByte));
    Hir::repetition(Repetition { min: 0, max: None, greedy: true, sub })
}

fn parts(text: &[u8]) -> Result<Vec<Part<'_>>, PatternError> {
    let (mut parts, mut reader) = (Vec::new(), Reader { text, at: 0 });
    let last_bracket = text.iter().rposition(|&byte| byte == b']');
    while reader.at < text.len() {
        if reader.skip(b"*") {
            parts.pop_if(|last| matches!(last, Part::Star));
            parts.push(Part::Star);
        } else if reader.skip(b"?") {
            parts.push(Part::Any);
        } else if Some(reader.at) < last_bracket
            && let Some(set) = Set::read(&mut reader)?
        {
            parts.push(Part::Set(set));
        } else if let Some(Part::Text(before)) = parts.last_mut() {
            before.extend(reader.escaped_letter()?);
        } else {
            parts.push(Part::Text(reader.escaped_letter()?.into()));
        }
    }
    Ok(parts)
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    fn skip(&mut self, bytes: &[u8]) -> bool {
        let is_next = self.rest().starts_with(bytes);
        self.at += if is_next { bytes.len() } else { 0 };
        is_next
    }

    /// The next character or stray byte.
    fn letter(&mut self) -> Option<&'a [u8]> {
        let letter = &self.rest()[..Letter::first_of(self.rest())?.len()];
        self.at += letter.len();
        Some(letter)
    }

    /// The same after a backslash, if there is one. The text has not ended.
    fn escaped_letter(&mut self) -> Result<&'a [u8], PatternError> {
        self.skip(b"\\");
        let fault = "a backslash with nothing after it";
        self.letter().ok_or_else(|| PatternError::at(self.text, self.at - 1, fault))
    }
}
