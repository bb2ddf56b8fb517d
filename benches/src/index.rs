//! The timed loops of the index suite, the same for every system.

use std::hint::black_box;

use anyhow::Result;

use crate::worker::{Facts, Outcome, Request, checksum, serve};

/// A substring index. An occurrence is a node id in a trie, and a position in a text.
pub trait Index {
    /// The number of occurrences.
    fn count(&self, pattern: &[u8]) -> usize;

    /// The number of occurrences of each pattern.
    fn count_batch(&self, patterns: &[&[u8]]) -> Vec<usize> {
        patterns.iter().map(|pattern| self.count(pattern)).collect()
    }

    /// Appends the occurrences to `out`: all of them, or only the first `limit`.
    fn locate(&self, pattern: &[u8], limit: Option<usize>, out: &mut Vec<usize>);
}

/// The keys of a list in which every line is ended.
pub fn keys(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    list.strip_suffix(b"\n").unwrap_or(list).split(|&byte| byte == b'\n')
}

/// Answers `count`, `count-batch`, `locate`, `locate-checked`, which also sums the occurrences, and
/// `whole-locate`, which sums them and counts queries.
///
/// # Errors
/// Those of [`serve`].
pub fn serve_index(facts: Facts, index: &impl Index) -> Result<()> {
    serve(facts, |request| {
        let patterns = request.patterns();
        let counts = patterns.iter().map(|pattern| index.count(pattern));
        Some(match request.operation.as_str() {
            "count" => Outcome::of(|| (patterns.len(), checksum(counts))),
            "count-batch" => {
                Outcome::of(|| (patterns.len(), checksum(index.count_batch(&patterns))))
            }
            "whole-locate" => {
                let mut out = Vec::with_capacity(1024);
                let sums = patterns.iter().map(|pattern| {
                    out.clear();
                    index.locate(pattern, None, &mut out);
                    checksum(out.iter().copied())
                });
                Outcome::of(|| (patterns.len(), checksum(sums)))
            }
            "locate" | "locate-checked" => within_quota(request, counts, |query, limit, out| {
                index.locate(patterns[query], limit, out);
            }),
            _ => return None,
        })
    })
}

/// Times `locate(query, limit, out)` on the first queries, until their `counts` fill the request's
/// quota. The counting is not timed.
pub fn within_quota(
    request: &Request,
    counts: impl Iterator<Item = usize>,
    locate: impl Fn(usize, Option<usize>, &mut Vec<usize>),
) -> Outcome {
    let checked = request.operation == "locate-checked";
    let (limits, longest) = plan(counts, request.quota);
    // Ones, because the pages of a zeroed vector would first be touched while it is timed.
    let mut out = vec![1; longest];
    Outcome::of(|| {
        let (mut occurrences, mut sum) = (0, 0_usize);
        for (query, &limit) in limits.iter().enumerate() {
            out.clear();
            locate(query, limit, &mut out);
            occurrences += black_box(&out).len();
            if checked {
                sum = sum.wrapping_add(checksum(out.iter().copied()));
            }
        }
        (occurrences, sum)
    })
}

/// The limit of each query that is to run, and the longest result. A query is cut short only if it
/// alone is far past the quota, as one pattern can keep a slow index busy for minutes.
fn plan(counts: impl Iterator<Item = usize>, quota: usize) -> (Vec<Option<usize>>, usize) {
    let (mut limits, mut planned, mut longest) = (Vec::new(), 0, 0);
    for count in counts {
        let limit = (count / 8 > quota).then_some(quota);
        limits.push(limit);
        longest = longest.max(limit.unwrap_or(count));
        planned += count;
        if planned >= quota {
            break;
        }
    }
    (limits, longest)
}

#[cfg(test)]
mod tests {
    use super::plan;

    #[test]
    fn whole_queries_run_until_the_quota_is_filled() {
        assert_eq!(plan([4, 30, 5].into_iter(), 10), (vec![None, None], 30));
        assert_eq!(plan([4, 3].into_iter(), 10), (vec![None, None], 4));
    }

    #[test]
    fn a_query_far_past_the_quota_is_cut_short() {
        assert_eq!(plan([4, 1000, 5].into_iter(), 10), (vec![None, Some(10)], 10));
    }
}
