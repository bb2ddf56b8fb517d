//! `search` in the keys of one index, or in the union of several.

use locatrie_io::{Index, Union};

use super::Asked;
use crate::printing::{FULL, KeyStyle, output, print_each, print_in_order};
use crate::system::report;

/// Returns whether a key matched.
pub(super) fn print(asked: &Asked, index: &Index) -> anyhow::Result<bool> {
    let Asked { answer, query, .. } = *asked;
    let matches = if answer.explain {
        let (matches, plan) = index.keys().search_with_plan(query, answer.limit());
        plan.sentences().into_iter().for_each(report::plan);
        matches
    } else {
        index.keys().search_first(query, answer.limit().unwrap_or(usize::MAX))
    };
    if answer.count && !answer.quiet {
        answer.print_count(matches.len())?;
    } else if !answer.quiet {
        let style = asked.style(query).distances(asked.by_distance).beside_keys(index);
        print_in_order(matches.len(), |slice, text| style.render(matches.keys_in(slice), text))?;
        style.hint_at_cuts();
    }
    Ok(!matches.is_empty())
}

/// Returns whether a key matched.
pub(super) fn print_union(asked: &Asked) -> anyhow::Result<bool> {
    let Asked { indexes, answer, query, .. } = *asked;
    let union = indexes.search(query, answer.limit());
    if answer.count {
        return answer.print_count(union.count()).map(|()| !union.is_empty());
    }
    let style = asked.style(query).distances(asked.by_distance);
    match &union.parts()[..] {
        [whole] => stream(whole, &style)?,
        parts => print_each(parts, |part, text| {
            let mut keys = part.keys();
            while let Some(entry) = keys.next_entry() {
                style.push_united(entry, text);
            }
        })?,
    }
    style.hint_at_cuts();
    Ok(!union.is_empty())
}

/// Prints a union that could not be cut into parts, and so may be of any length.
fn stream(union: &Union, style: &KeyStyle) -> anyhow::Result<()> {
    let (mut keys, mut text) = (union.keys(), Vec::new());
    while let Some(entry) = keys.next_entry() {
        style.push_united(entry, &mut text);
        if text.len() >= FULL {
            output::print(text.drain(..))?;
        }
    }
    output::print(text)
}
