//! A glob's set in brackets, as characters or as bytes.

use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind,
};

use super::Reader;
use crate::pattern::error::PatternError;
use crate::pattern::fold::{bare_forms, only_character};
use crate::pattern::literal::literal;

/// The named sets, by the rules from which glibc makes its UTF-8 locales. Digits beyond ASCII are
/// letters there, and a space that does not break a line is punctuation.
const NAMED: [(&str, &str); 12] = [
    ("alnum", r"[\p{Alphabetic}\p{Nd}]"),
    ("alpha", r"[\p{Alphabetic}\p{Nd}--0-9]"),
    ("blank", r"[\t\p{Zs}--\xA0\u2007\u202F]"),
    ("cntrl", r"[\p{Cc}\p{Zl}\p{Zp}]"),
    ("digit", "[0-9]"),
    ("graph", r"[[^\p{Cn}\p{Cc}\p{Z}]\xA0\u2007\u202F]"),
    ("lower", r"[\p{Lowercase}ǅǈǋǲ]"),
    ("print", r"[^\p{Cn}\p{Cc}\p{Zl}\p{Zp}]"),
    ("punct", r"[[^\p{Cn}\p{Cc}\p{Z}\p{Alphabetic}\p{Nd}]\xA0\u2007\u202F]"),
    ("space", r"[\t-\r\p{Z}--\xA0\u2007\u202F]"),
    ("upper", r"[\p{Uppercase}\p{Lt}]"),
    ("xdigit", "[0-9A-Fa-f]"),
];

#[derive(Default)]
pub(super) struct Set<'a> {
    is_negated: bool,
    /// The first and the last letter of each range. A single letter is both.
    ranges: Vec<[&'a [u8]; 2]>,
    named: Vec<(&'static str, &'static str)>,
}

impl<'a> Set<'a> {
    /// The set that is next, if one is. A `[` that nothing closes stands for itself.
    pub(super) fn read(outer: &mut Reader<'a>) -> Result<Option<Self>, PatternError> {
        let mut reader = *outer;
        if !reader.skip(b"[") {
            return Ok(None);
        }
        let mut set =
            Self { is_negated: reader.skip(b"!") || reader.skip(b"^"), ..Self::default() };
        let (first, mut fault) = (reader.at, None);
        while reader.at == first || !reader.skip(b"]") {
            if reader.rest().is_empty() {
                return Ok(None);
            }
            fault = fault.or(set.read_item(&mut reader).err());
        }
        *outer = reader;
        fault.map_or(Ok(Some(set)), Err)
    }

    /// It reads at least one byte, also if it fails.
    fn read_item(&mut self, reader: &mut Reader<'a>) -> Result<(), PatternError> {
        let (text, at) = (reader.text, reader.at);
        if let Some(name) = name_at(reader.rest()) {
            reader.at += name.len() + "[::]".len();
            let named = NAMED.into_iter().find(|(known, _)| known.as_bytes() == name);
            self.named
                .push(named.ok_or_else(|| PatternError::at(text, at, "unknown name of a set"))?);
        } else if let Some(letter) = enclosed(reader, b"[=", b"=]") {
            // With no locale to say more, a letter is equivalent only to itself.
            self.ranges.push([letter; 2]);
        } else {
            let low = member(reader)?;
            let is_range = matches!(reader.rest(), [b'-', next, ..] if *next != b']');
            let high = if is_range && reader.skip(b"-") { member(reader)? } else { low };
            if high < low {
                return Err(PatternError::at(text, at, "a range that runs backwards"));
            }
            self.ranges.push([low, high]);
        }
        Ok(())
    }

    pub(super) fn names_a_case(&self) -> bool {
        self.named.iter().any(|(name, _)| matches!(*name, "lower" | "upper"))
    }

    /// Whether it takes the same in any key.
    pub(super) fn is_ascii(&self) -> bool {
        !self.is_negated
            && self.ranges.iter().flatten().all(|letter| letter.is_ascii())
            && self.named.iter().all(|(name, _)| matches!(*name, "digit" | "xdigit"))
    }

    /// The characters that it lists or names, and the bare forms that are several characters. A named
    /// set keeps its case.
    fn members(&self, ignores_accents: bool, ignores_case: bool) -> (ClassUnicode, Vec<&str>) {
        let character = |letter| str::from_utf8(letter).ok().and_then(only_character);
        let (mut listed, mut longer) = (Vec::new(), Vec::new());
        for &[low, high] in &self.ranges {
            let (Some(low), Some(high)) = (character(low), character(high)) else { continue };
            listed.push(ClassUnicodeRange::new(low, high));
            for bare in ignores_accents.then(|| bare_forms(low..=high)).into_iter().flatten() {
                match only_character(bare) {
                    Some(letter) => listed.push(ClassUnicodeRange::new(letter, letter)),
                    None => longer.extend((!bare.is_empty()).then_some(bare)),
                }
            }
        }
        let mut class = ClassUnicode::new(listed);
        if ignores_case {
            class.case_fold_simple();
        }
        for (_, expression) in &self.named {
            match regex_syntax::parse(expression).map(Hir::into_kind) {
                Ok(HirKind::Class(Class::Unicode(named))) => class.union(&named),
                _ => unreachable!("each named set is a class of characters"),
            }
        }
        (class, longer)
    }

    pub(super) fn of_characters(&self, ignores_accents: bool, ignores_case: bool) -> Hir {
        let (mut class, mut longer) = self.members(ignores_accents, ignores_case);
        if self.is_negated {
            class.negate();
            longer.clear();
        }
        let longer = longer.into_iter().map(|bare| literal(bare.as_bytes(), false, ignores_case));
        Hir::alternation(longer.chain([Hir::class(Class::Unicode(class))]).collect())
    }

    /// Each byte of a listed character is a member here, and a range runs between the bytes that stand
    /// next to its `-`.
    pub(super) fn of_bytes(&self, ignores_accents: bool, ignores_case: bool) -> Hir {
        let mut ascii = self.members(ignores_accents, ignores_case).0;
        ascii.intersect(&ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7f')]));
        let mut class = ascii.to_byte_class().unwrap_or_else(ClassBytes::empty);
        for &[low, high] in &self.ranges {
            let [from, to] = [low[low.len() - 1], high[0]];
            let singles = match low == high {
                true => low.to_vec(),
                false => [&low[..low.len() - 1], &high[1..]].concat(),
            };
            singles.into_iter().for_each(|byte| class.push(ClassBytesRange::new(byte, byte)));
            if low != high && from <= to {
                class.push(ClassBytesRange::new(from, to));
            }
        }
        if self.is_negated {
            class.negate();
        }
        Hir::class(Class::Bytes(class))
    }
}

/// A letter as it is, after a backslash, or written as in `[.a.]`.
fn member<'a>(reader: &mut Reader<'a>) -> Result<&'a [u8], PatternError> {
    if let Some(letter) = enclosed(reader, b"[.", b".]") {
        return Ok(letter);
    }
    if reader.skip(b"[.") {
        let fault = "a [. without one character and .] after it";
        return Err(PatternError::at(reader.text, reader.at - 2, fault));
    }
    reader.escaped_letter()
}

/// The one letter between `open` and `close`, if they are next.
fn enclosed<'a>(outer: &mut Reader<'a>, open: &[u8], close: &[u8]) -> Option<&'a [u8]> {
    let mut reader = *outer;
    let letter = reader.skip(open).then(|| reader.letter())??;
    reader.skip(close).then(|| *outer = reader).map(|()| letter)
}

/// The name, if `text` begins as `[:digit:]` does.
fn name_at(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"[:")?;
    let (name, after) = rest.split_at(rest.iter().position(|byte| !byte.is_ascii_lowercase())?);
    after.starts_with(b":]").then_some(name)
}
