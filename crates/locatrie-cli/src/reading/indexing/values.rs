//! Lists in which a line is a key, a tab and a value.

use anyhow::bail;

use crate::reading::list::List;
use crate::reading::stream::{Records, trimmed};

const TITLE: &str =
    "has an empty key or value in line 1, and it is kept; if that line is a title, delete it";

/// Gives `visit` the key and the value of each line, and `on_block` the list now and then. A value
/// is all that follows the first tab. Returns a warning, if the lines may be meant otherwise.
pub(super) fn for_each_pair(
    list: &mut List,
    trims: bool,
    mut visit: impl FnMut(&[u8], &[u8]) -> anyhow::Result<()>,
    on_block: impl Fn(&List),
) -> anyhow::Result<Option<String>> {
    let (name, terminator) = (list.name.clone(), list.reader.terminator());
    let (are_lines, mut number, mut warning) = (terminator == b'\n', 0_u64, None);
    let mut may_have_title = false;
    let noun = if are_lines { "line" } else { "entry" };
    while let Some(block) = list.next_block()? {
        for line in Records::new(block, terminator) {
            number += 1;
            // A spreadsheet saves an empty row as tabs.
            if are_lines && trimmed(line).is_empty() {
                continue;
            }
            let Some(tab) = memchr::memchr(b'\t', line) else {
                bail!(
                    "{name} has no tab in {noun} {number}; with --values each {noun} is a key, a \
                     tab and a value"
                );
            };
            let (key, value) = (&line[..tab], &line[tab + 1..]);
            if trims {
                visit(trimmed(key), trimmed(value))?;
            } else {
                visit(key, value)?;
            }
            if are_lines && warning.is_none() {
                let is_half = key.is_empty() || trimmed(value).is_empty();
                may_have_title |= number == 1 && is_half;
                warning = match may_have_title && !is_half {
                    true => Some(TITLE.into()),
                    false => doubt(key, value, trims, number),
                };
            }
        }
        on_block(list);
    }
    Ok(warning.map(|warning| format!("{name} {warning}")))
}

fn doubt(key: &[u8], value: &[u8], trims: bool, line: u64) -> Option<String> {
    let has_space = |field: &[u8]| field.starts_with(b" ") || field.ends_with(b" ");
    let is_quoted = |field: &[u8]| matches!(field, [b'"', .., b'"']);
    if !trims && (has_space(key) || has_space(value)) {
        return Some(format!(
            "has a space at an end of the key or the value in line {line}, and it is kept; \
             `locatrie build --trim` drops such spaces"
        ));
    }
    (is_quoted(key) || is_quoted(value)).then(|| {
        format!(
            "has quotes around the key or the value in line {line}, and they are kept; if a \
             spreadsheet added them, save the file without"
        )
    })
}
