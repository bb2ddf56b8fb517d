//! A glob as ripgrep reads it. The `globset` crate translates it, and we then put in the separator and
//! fold what is beyond ASCII, which that crate leaves as bytes.

use globset::GlobBuilder;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, ClassBytes, ClassBytesRange, Hir, HirKind, Repetition};

use super::error::{PatternError, quoted};
use super::fold::without_accents;
use super::literal::literal;
use super::options::QueryOptions;

/// Whether `text` speaks of folders, and not of a base name alone.
pub(crate) fn has_folder(text: &[u8], options: QueryOptions) -> bool {
    text.iter().any(|&byte| byte == b'/' || byte == options.separator)
}

/// The expression is tied to neither end.
pub(super) fn to_hir(text: &[u8], options: QueryOptions) -> Result<Hir, PatternError> {
    let (separator, ignores_case) = (options.separator, options.ignores_case_of(text));
    let slashed = Vec::from_iter(text.iter().map(|&it| if it == separator { b'/' } else { it }));
    let mut glob = String::from_utf8(slashed).map_err(|error| {
        PatternError::at(text, error.utf8_error().valid_up_to(), "a byte that is not UTF-8 is")
    })?;
    if options.ignores_accents {
        glob = without_accents(&glob);
    }
    let malformed = |fault: String| PatternError::new(format!("{}: {fault}", quoted(text)));
    let built = GlobBuilder::new(&glob).literal_separator(true).backslash_escape(true).build();
    let built = built.map_err(|error| malformed(error.kind().to_string()))?;
    let body = built.regex().strip_prefix("(?-u)^").and_then(|rest| rest.strip_suffix('$'));
    let parsed = ParserBuilder::new()
        .utf8(false)
        .unicode(false)
        .dot_matches_new_line(true)
        .case_insensitive(ignores_case)
        .build()
        .parse(body.unwrap_or(built.regex()));
    let hir =
        parsed.map_err(|_| malformed("a range or the nesting of braces is unusable".into()))?;
    Ok(adapted(hir, separator, ignores_case))
}

/// The parser bounds the depth of an expression, and so this recursion.
fn adapted(hir: Hir, separator: u8, ignores_case: bool) -> Hir {
    let adapt = |hir| adapted(hir, separator, ignores_case);
    let swapped = |byte: u8| match byte {
        b'/' => separator,
        _ if byte == separator => b'/',
        _ => byte,
    };
    match hir.into_kind() {
        HirKind::Literal(bytes) => {
            literal(&Vec::from_iter(bytes.0.into_iter().map(swapped)), false, ignores_case)
        }
        HirKind::Class(Class::Bytes(class)) => {
            let members = class.iter().flat_map(|range| range.start()..=range.end()).map(swapped);
            Hir::class(Class::Bytes(ClassBytes::new(
                members.map(|it| ClassBytesRange::new(it, it)),
            )))
        }
        // Such a class comes from braces around single characters.
        HirKind::Class(Class::Unicode(class)) => {
            let members = class.iter().flat_map(|range| range.start()..=range.end());
            let each = members.map(|it| adapt(Hir::literal(it.to_string().into_bytes())));
            Hir::alternation(each.collect())
        }
        HirKind::Repetition(repeat) => {
            Hir::repetition(Repetition { sub: Box::new(adapt(*repeat.sub)), ..repeat })
        }
        HirKind::Capture(capture) => adapt(*capture.sub),
        HirKind::Concat(hirs) => Hir::concat(hirs.into_iter().map(adapt).collect()),
        HirKind::Alternation(hirs) => Hir::alternation(hirs.into_iter().map(adapt).collect()),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Empty => Hir::empty(),
    }
}
