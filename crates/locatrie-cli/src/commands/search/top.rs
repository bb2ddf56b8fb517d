//! `search --top`: the heaviest matches of one index, or of several.

use locatrie_io::Index;

use super::Asked;
use crate::printing::print_each;
use crate::system::report;

/// So many keys are ranked before they are printed.
const BATCH: usize = 1 << 16;

/// Returns whether a key was printed.
pub(super) fn print(asked: &Asked, index: &Index) -> anyhow::Result<bool> {
    let Asked { answer, query, .. } = *asked;
    let Some(set) = index.weights() else { return Ok(false) };
    let (matches, plan) = set.keys().search_with_plan(query, None);
    if answer.explain {
        plan.sentences().into_iter().for_each(report::plan);
    }
    let style = asked.style(query).distances(asked.by_distance);
    let mut top = set.heaviest(matches.ids()).take(answer.limit().unwrap_or(usize::MAX));
    let has_match = top.len() > 0;
    while top.len() > 0 {
        print_each(&Vec::from_iter(top.by_ref().take(BATCH)), |&(id, weight), text| {
            let key = set.keys().get(id).unwrap_or_default();
            style.push_weighted(id, &key, Some(weight.into()), text);
        })?;
    }
    style.hint_at_cuts();
    Ok(has_match)
}

/// Returns whether a key was printed.
pub(super) fn print_union(asked: &Asked) -> anyhow::Result<bool> {
    let Asked { indexes, answer, query, .. } = *asked;
    let top = indexes.top(query, answer.limit().unwrap_or(usize::MAX));
    let style = asked.style(query).distances(asked.by_distance);
    print_each(&top, |(key, weight), text| style.push_weighted(0, key, Some(*weight), text))?;
    style.hint_at_cuts();
    Ok(!top.is_empty())
}
