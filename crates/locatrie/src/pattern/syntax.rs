//! From plain patterns, globs and regular expressions to one expression of `regex-syntax`.

use std::cmp::Reverse;
use std::fmt::Write;

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look, Repetition};

use super::fold::{self, Folding};
use super::{PatternError, Place, QueryOptions, Syntax, glob};

/// A class of more characters than this was not written letter by letter. `[^e]` has `é`, and must
/// not gain `e` when accents are ignored.
const LISTED_CLASS: usize = 1024;

/// The expression that matches where one of `texts` does. With accents ignored, it is meant for keys
/// that have been [folded](fold).
pub(super) fn parse(texts: &[Vec<u8>], options: QueryOptions) -> Result<Hir, PatternError> {
    let mut texts = Vec::from_iter(texts.iter().enumerate());
    if options.syntax == Syntax::Plain {
        // An expression prefers its first branch, and of plain patterns the longest is to win.
        let folding = Folding { accents: options.ignores_accents, case: true };
        texts.sort_by_cached_key(|(_, text)| Reverse(folding.apply(text).bytes().len()));
    }
    let each = texts
        .into_iter()
        .map(|(index, text)| parse_one(text, options).map_err(|error| error.of_pattern(index)));
    let mut any = Hir::alternation(each.collect::<Result<_, _>>()?);
    if options.ignores_accents {
        any = without_accents(any);
    }
    let place = options.place;
    let (before, after) = match place {
        Place::Word => (Some(Look::WordStartHalfUnicode), Some(Look::WordEndHalfUnicode)),
        _ if options.syntax == Syntax::Glob => (None, None),
        _ => (place.is_at_start().then_some(Look::Start), place.is_at_end().then_some(Look::End)),
    };
    Ok(Hir::concat(
        [before.map(Hir::look), Some(any), after.map(Hir::look)].into_iter().flatten().collect(),
    ))
}

fn parse_one(text: &[u8], options: QueryOptions) -> Result<Hir, PatternError> {
    let ignores_case = options.ignores_case_of(text);
    let expression = match options.syntax {
        Syntax::Regex => str::from_utf8(text).map(String::from).map_err(|error| {
            let fault = r"a byte that is not UTF-8, to be written as in (?-u:\xFF), is";
            PatternError::at(text, error.valid_up_to(), fault)
        })?,
        Syntax::Glob => glob::to_expression(text, options)?,
        _ if ignores_case => escape(text),
        _ => return Ok(Hir::literal(text)),
    };
    let mut parser = ParserBuilder::new().utf8(false).case_insensitive(ignores_case).build();
    parser.parse(&expression).map_err(|error| {
        let (span, fault) = match &error {
            regex_syntax::Error::Parse(error) => (error.span(), error.kind().to_string()),
            regex_syntax::Error::Translate(error) => (error.span(), error.kind().to_string()),
            _ => return PatternError::new(error.to_string()),
        };
        PatternError::at(text, span.start.offset.min(text.len()), fault)
    })
}

/// The expression for just these bytes.
pub(super) fn escape(text: &[u8]) -> String {
    let mut expression = String::new();
    for chunk in text.utf8_chunks() {
        regex_syntax::escape_into(chunk.valid(), &mut expression);
        for byte in chunk.invalid() {
            let _ = write!(expression, r"(?-u:\x{byte:02X})");
        }
    }
    expression
}

/// The parser bounds the depth of an expression, and so this recursion.
fn without_accents(hir: Hir) -> Hir {
    let each = |hirs: Vec<Hir>| hirs.into_iter().map(without_accents).collect();
    match hir.into_kind() {
        HirKind::Empty => Hir::empty(),
        HirKind::Literal(literal) => Hir::literal(Folding::ACCENTS.apply(&literal.0).bytes()),
        HirKind::Class(Class::Unicode(mut class)) => {
            let members = || class.iter().flat_map(|range| range.start()..=range.end());
            if members().nth(LISTED_CLASS).is_none() {
                let bare = Vec::from_iter(members().filter_map(fold::bare_letter));
                class.union(&ClassUnicode::new(
                    bare.into_iter().map(|it| ClassUnicodeRange::new(it, it)),
                ));
            }
            Hir::class(Class::Unicode(class))
        }
        HirKind::Class(class) => Hir::class(class),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Repetition(repeat) => {
            Hir::repetition(Repetition { sub: Box::new(without_accents(*repeat.sub)), ..repeat })
        }
        HirKind::Capture(capture) => without_accents(*capture.sub),
        HirKind::Concat(hirs) => Hir::concat(each(hirs)),
        HirKind::Alternation(hirs) => Hir::alternation(each(hirs)),
    }
}
