//! What a user may have meant, when a search did not do it.

use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::sync::Once;

use locatrie::{KeySet, MAGIC, Place, Query, Syntax};

use super::question::Patterns;
use super::sequences::SequenceSearch;
use crate::reading::patterns;
use crate::reading::source::Source;
use crate::system::{file, report};

/// So many patterns are looked at for a mistake, as a long file of them is no slip of the hand.
const EXAMINED: usize = 16;

/// The query for the keys that match `query`, and for those that a hint may rest on.
pub(super) fn with_evidence(query: Query, patterns: &Patterns) -> Query {
    let evidence =
        [other_forms(patterns), without_exceptions(patterns), with_backslashes(patterns)];
    Query::any(evidence.into_iter().flatten().chain([query]))
}

fn other_forms(patterns: &Patterns) -> Option<Query> {
    let is_blind = patterns.ignores_accents || matches!(patterns.syntax, Syntax::Fuzzy(1..));
    let all = patterns.all.iter().chain(patterns.any.iter().flatten()).chain(&patterns.not);
    (!is_blind).then(|| patterns::other_forms(patterns.options, all.map(Vec::as_slice)))?
}

fn without_exceptions(patterns: &Patterns) -> Option<Query> {
    let may_be_misread = !(patterns.are_bare || patterns.is_inverted || patterns.not.is_empty());
    may_be_misread.then(|| patterns.wanted_query().ok())?
}

fn with_backslashes(patterns: &Patterns) -> Option<Query> {
    let compile = |texts: &[Vec<u8>]| patterns.options.separator(b'\\').build_any(texts);
    let query = patterns.assumes_slashes.then(|| patterns.query_by(compile, Query::all).ok())??;
    Some(Query::all([Query::contains("\\"), query]))
}

/// Someone at a terminal who searches a list with so many `repeats` may expect what grep would print.
pub(super) fn point_to_rows(repeats: usize) {
    static ONCE: Once = Once::new();
    if repeats > 0 && io::stderr().is_terminal() {
        ONCE.call_once(|| {
            report::hint(
                "a line that repeats counts only once; pass --rows for every line in its order",
            );
        });
    }
}

/// Gives a hint if a pattern names an index, as in `search *.ltr word`, and returns whether one does.
pub(super) fn point_to_in(source: &Source, patterns: &Patterns) -> bool {
    let typed = patterns.all.iter().chain(patterns.any.iter().flatten().take(EXAMINED));
    let mut names = typed.filter_map(|pattern| str::from_utf8(pattern).ok());
    let Some(name) = names.find(|name| begins_as_index(Path::new(name))) else { return false };
    let way_out = match source.is_several() || begins_as_index(source.path()) {
        true => "to search several, name them all after --in",
        false => "the SOURCE comes first, and several come after --in",
    };
    report::hint(format_args!("{name} is an index and was taken as a pattern; {way_out}"));
    true
}

/// Gives at most one hint. Some rest on the `set` that was searched, if there was only one.
pub(super) fn give(set: Option<&KeySet>, source: &Source, patterns: &Patterns, has_match: bool) {
    let wanted = || patterns.all.iter().chain(patterns.any.iter().flatten()).map(Vec::as_slice);
    let other_form = || patterns::other_form_hint(set?, &other_forms(patterns)?);
    let mistake = || wanted().take(EXAMINED).find_map(|it| mistake_in(it, source, patterns));
    let all = wanted().chain(patterns.not.iter().map(Vec::as_slice));
    (patterns.syntax == Syntax::Glob)
        .then(|| all.take(EXAMINED).find_map(meant_as_path_glob))
        .flatten()
        .or_else(other_form)
        .or_else(|| misread_exception(set?, patterns, has_match))
        .or_else(|| other_separator(set?, patterns, has_match))
        .or_else(|| (!has_match).then(mistake)?)
        .or_else(|| patterns.file_hint.clone())
        .inspect(|hint| report::hint(hint));
}

/// Gives at most one hint, after a search that found nothing.
pub(super) fn give_for_sequences(search: &SequenceSearch, source: &Source) {
    let hint = search.patterns.named().take(EXAMINED).find_map(|(_, pattern)| {
        search.hint(pattern).or_else(|| mistake_in(pattern, source, search.patterns))
    });
    hint.inspect(|hint| report::hint(hint));
}

/// A glob that has what only a path glob gives a meaning. It may match some keys and miss others.
fn meant_as_path_glob(glob: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(glob);
    let has_braces = text.match_indices('{').any(|(at, _)| {
        let inside = text[at..].split_once('}').map(|(inside, _)| inside);
        !text[..at].ends_with('\\') && inside.is_some_and(|inside| inside.contains(','))
    });
    let (sign, meaning) = match text.contains("**") {
        true => ("**", "any folders or none"),
        false => has_braces.then_some(("{a,b}", "either"))?,
    };
    Some(format!(
        "--glob gives {sign} no meaning of its own; pass --path-glob for it to mean {meaning}"
    ))
}

/// A pattern of `--not` that was read with the options of the others, and so left out nothing or all,
/// where as plain bytes it would have left out some.
fn misread_exception(set: &KeySet, patterns: &Patterns, has_match: bool) -> Option<String> {
    let wanted = without_exceptions(patterns)?;
    let finds =
        |more: &Query| !set.search_first(&Query::all([wanted.clone(), more.clone()]), 1).is_empty();
    patterns.not.iter().take(EXAMINED).find_map(|text| {
        let (as_read, as_bytes) = (patterns.options.build(text).ok()?, Query::contains(text));
        let outcome = if !has_match && finds(&Query::all([as_read.clone(), !as_bytes.clone()])) {
            // Only an exception that takes every key is suspect, and not one of several.
            (!finds(&!as_read)).then_some("every key")?
        } else {
            (finds(&as_bytes) && !finds(&as_read)).then_some("no key")?
        };
        let text = String::from_utf8_lossy(text);
        let way_out = match (patterns.syntax, outcome) {
            (Syntax::Glob, "no key") => format!("try --not '*{text}*'"),
            (Syntax::PathGlob, "no key") => format!("try --not '**/{}/**'", text.trim_matches('/')),
            (_, "no key") => "to leave out plain text, pipe the output to `grep -vF`".into(),
            _ => "to leave out just that key, pipe the output to `grep -vxF`".into(),
        };
        Some(format!("the options apply to --not too, so '{text}' left out {outcome}; {way_out}"))
    })
}

/// Keys that would match if a backslash ended their folders. That is looked into after a search that
/// found nothing, and where one of a few keys has a backslash.
fn other_separator(set: &KeySet, patterns: &Patterns, has_match: bool) -> Option<String> {
    let has_backslash = |id| set.get(id).is_some_and(|key| key.contains(&b'\\'));
    let may_be_windows =
        || [0, set.len() / 2, set.len().saturating_sub(1)].into_iter().any(has_backslash);
    if !patterns.assumes_slashes || (has_match && !may_be_windows()) {
        return None;
    }
    let missed = Query::all([with_backslashes(patterns)?, !patterns.query().ok()?]);
    (!set.search_first(&missed, 1).is_empty())
        .then(|| r"some keys match if a backslash ends their folders; pass --separator '\'".into())
}

/// Why `pattern` may have found nothing.
fn mistake_in(pattern: &[u8], source: &Source, patterns: &Patterns) -> Option<String> {
    let text = str::from_utf8(pattern).ok()?;
    let (path, source_name) = (Path::new(text), file::name_of(source.path()));
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    let is_expression = text.starts_with('^')
        || text.ends_with('$')
        || has(&["|", ".*", ".+", "]+", "]{", r"\.", r"\d", r"\w", r"\s", r"\b", "(?"]);
    let is_glob = has(&["*", "?"]) || text.find('[').is_some_and(|open| text[open..].contains(']'));
    let sees_whole_keys =
        patterns.options == patterns.options.basename(false).place(Place::Anywhere);
    Some(match patterns.syntax {
        _ if path.is_file() && !source.is_several() && !begins_as_index(source.path()) => {
            format!(
                "{text} was taken as a pattern and {source_name} as the SOURCE, which comes first"
            )
        }
        _ if has(&["\n", "\r"]) => {
            "the pattern holds a line end; give several patterns with -e or -f".into()
        }
        Syntax::Plain if is_expression => {
            format!("'{text}' was taken as plain bytes; pass -E for a regular expression")
        }
        Syntax::Plain if is_glob => {
            format!(
                "'{text}' was taken as plain bytes; pass --glob or --path-glob for a glob, or -E for a regular expression"
            )
        }
        Syntax::Glob if sees_whole_keys && !text.starts_with(['*', '/']) => {
            format!("a glob must match the whole key; try '*{text}', or pass --basename")
        }
        Syntax::PathGlob if text.contains('/') && !text.starts_with("**/") => format!(
            "a path glob with a / must match the whole key; try '**/{}'",
            text.trim_start_matches('/')
        ),
        _ => return None,
    })
}

fn begins_as_index(path: &Path) -> bool {
    let mut head = [0; MAGIC.len()];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head == MAGIC
}
