//! What a user may have meant, when a search did not do it.

use std::io::Read;
use std::path::Path;

use locatrie::{KeySet, MAGIC, Place, Syntax};

use super::question::Patterns;
use super::sequences::SequenceSearch;
use crate::reading::patterns;
use crate::reading::source::Source;
use crate::system::{file, report};

/// So many patterns are looked at for a mistake, as a long file of them is no slip of the hand.
const EXAMINED: usize = 16;

/// Gives at most one hint.
pub(super) fn give(set: &KeySet, source: &Source, patterns: &Patterns, has_match: bool) {
    let wanted = || patterns.all.iter().chain(patterns.any.iter().flatten()).map(Vec::as_slice);
    let other_form = || {
        let all = wanted().chain(patterns.not.iter().map(Vec::as_slice));
        let is_blind = patterns.ignores_accents || matches!(patterns.syntax, Syntax::Fuzzy(1..));
        (!is_blind).then(|| patterns::other_form_hint(set, patterns.options, all))?
    };
    let mistake = || wanted().take(EXAMINED).find_map(|it| mistake_in(it, source, patterns));
    other_form()
        .or_else(|| (!has_match).then(mistake)?)
        .or_else(|| patterns.file_hint.clone())
        .inspect(|hint| report::hint(hint));
}

/// Gives at most one hint, after a search that found nothing.
pub(super) fn give_for_sequences(search: &SequenceSearch, source: &Source) {
    let hint = search.patterns.named().take(EXAMINED).find_map(|(_, pattern)| {
        mistake_in(pattern, source, search.patterns).or_else(|| search.hint(pattern))
    });
    hint.inspect(|hint| report::hint(hint));
}

/// Why `pattern` may have found nothing.
fn mistake_in(pattern: &[u8], source: &Source, patterns: &Patterns) -> Option<String> {
    let text = str::from_utf8(pattern).ok()?;
    let (path, source_name) = (Path::new(text), file::name_of(&source.path));
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    let is_expression = text.starts_with('^')
        || text.ends_with('$')
        || has(&["|", ".*", ".+", "]+", "]{", r"\.", r"\d", r"\w", r"\s", r"\b", "(?"]);
    let is_glob = has(&["*", "?"]) || text.find('[').is_some_and(|open| text[open..].contains(']'));
    let sees_whole_keys =
        patterns.options == patterns.options.basename(false).place(Place::Anywhere);
    Some(match patterns.syntax {
        _ if path.is_file() && begins_as_index(path) && begins_as_index(&source.path) => {
            format!(
                "{text} is an index and was taken as a pattern; search each, or `locatrie merge` them"
            )
        }
        _ if path.is_file() && !begins_as_index(&source.path) => {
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
                "'{text}' was taken as plain bytes; pass --glob for a glob, or -E for a regular expression"
            )
        }
        Syntax::Glob if sees_whole_keys && !text.starts_with(['*', '/']) => {
            format!("a glob must match the whole key; try '*{text}', or pass --basename")
        }
        _ => return None,
    })
}

fn begins_as_index(path: &Path) -> bool {
    let mut head = [0; MAGIC.len()];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head == MAGIC
}
