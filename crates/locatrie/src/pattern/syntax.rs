//! From plain patterns, globs and regular expressions to one expression of `regex-syntax`.

use std::cmp::Reverse;

use regex_syntax::hir::{Hir, Look};

use super::error::PatternError;
use super::fold::Folding;
use super::glob::{self, Unit};
use super::literal::literal;
use super::options::{Place, QueryOptions, Syntax};
use super::{expression, path_glob};

/// The expression that matches where one of `texts` does. With accents ignored, it is meant for keys
/// that have been [folded](super::fold). `unit` matters only to a glob.
pub(super) fn parse(
    texts: &[Vec<u8>],
    options: QueryOptions,
    unit: Unit,
) -> Result<Hir, PatternError> {
    let mut texts = Vec::from_iter(texts.iter().enumerate());
    if options.syntax == Syntax::Plain {
        // An expression prefers its first branch, and of plain patterns the longest is to win.
        let folding = Folding { accents: options.ignores_accents, case: true };
        texts.sort_by_cached_key(|(_, text)| Reverse(folding.apply(text).bytes().len()));
    }
    let each = texts.into_iter().map(|(index, text)| {
        let parsed = match options.syntax {
            Syntax::Regex => expression::to_hir(text, options),
            Syntax::Glob => glob::to_hir(text, options, options.ignores_case_of(text), unit),
            Syntax::PathGlob => path_glob::to_hir(text, options),
            _ => Ok(literal(text, options.ignores_accents, options.ignores_case_of(text))),
        };
        parsed.map_err(|error| error.of_pattern(index))
    });
    let any = Hir::alternation(each.collect::<Result<_, _>>()?);
    let (before, after) = match options.place {
        Place::Word => (Some(Look::WordStartHalfUnicode), Some(Look::WordEndHalfUnicode)),
        // A glob ties itself, since a star may free its end.
        _ if options.syntax == Syntax::Glob => (None, None),
        _ => (options.ties_start().then_some(Look::Start), options.ties_end().then_some(Look::End)),
    };
    Ok(Hir::concat(
        [before.map(Hir::look), Some(any), after.map(Hir::look)].into_iter().flatten().collect(),
    ))
}
