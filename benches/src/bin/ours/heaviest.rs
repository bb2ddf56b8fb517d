//! The case `top` of the suite `lookups`: the heaviest completions, by the tree and by two passes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use anyhow::{Context, Result};
use locatrie::{BuildOptions, Matches, Persist, Query, WeightedSet, WeightedSetBuilder};
use locatrie_benches::{Facts, Job, Outcome, keys, serve};

const COUNT: usize = 10;

/// The input has a key, a tab and a weight in each line. A query is a prefix, filled up with zeros. The
/// checksum adds up each answer's weight and last byte, times its place from 1.
pub(crate) fn weighted_set(job: &Job) -> Result<()> {
    let list = job.bytes()?;
    let (set, facts) = Facts::of_build(|| build(&list));
    let (set, facts) = crate::mapped(set?, facts)?;
    serve(facts.with("keys-alone", set.keys().size_report().bytes()), |request| {
        let answer: fn(&WeightedSet, &Query) -> Top = match request.operation.as_str() {
            "locatrie" => |set, query| set.top(query, COUNT),
            "pass" => |set, query| by_keys(set, &set.keys().search(query)),
            "pass-weights" => |set, query| by_weights(set, &set.keys().search(query)),
            _ => return None,
        };
        let prefixes =
            request.patterns().into_iter().filter_map(|it| it.split(|&byte| byte == 0).next());
        let queries = Vec::from_iter(prefixes.map(Query::prefix));
        let digest = |((key, weight), place): ((Vec<u8>, u64), usize)| {
            place * (weight as usize + usize::from(key[key.len() - 1]))
        };
        Some(Outcome::of(|| {
            let answers = queries.iter().flat_map(|query| answer(&set, query).into_iter().zip(1..));
            (queries.len(), answers.map(digest).sum())
        }))
    })
}

fn build(list: &[u8]) -> Result<WeightedSet> {
    let mut builder = WeightedSetBuilder::with_options(&BuildOptions::new().auto_kind());
    for line in keys(list) {
        let (key, weight) =
            str::from_utf8(line)?.split_once('\t').context("a line has no weight")?;
        builder.insert(key, weight.parse()?)?;
    }
    Ok(builder.finish()?)
}

type Top = Vec<(Vec<u8>, u64)>;

/// The heaviest so far of some things that come in byte order, with the next one to go on top.
struct Best<T>(BinaryHeap<(Reverse<u64>, T)>);

impl<T: Ord> Best<T> {
    #[inline]
    fn offer(&mut self, weight: u64, thing: impl FnOnce() -> T) {
        if self.0.len() < COUNT {
            self.0.push((Reverse(weight), thing()));
        } else if let Some(mut lightest) = self.0.peek_mut().filter(|it| weight > it.0.0) {
            *lightest = (Reverse(weight), thing());
        }
    }

    fn into_top(self, key: impl Fn(T) -> Vec<u8>) -> Top {
        self.0.into_sorted_vec().into_iter().map(|(weight, it)| (key(it), weight.0)).collect()
    }
}

/// Reads each match with its weight.
fn by_keys(set: &WeightedSet, matches: &Matches) -> Top {
    let (mut best, mut keys) = (Best(BinaryHeap::new()), matches.keys());
    while let Some((id, key)) = keys.next_entry() {
        best.offer(set.weight(id).unwrap_or(0), || key.to_vec());
    }
    best.into_top(|key| key)
}

/// Reads the weight of each match, and only the keys that win.
fn by_weights(set: &WeightedSet, matches: &Matches) -> Top {
    let mut best = Best(BinaryHeap::new());
    matches.ids().ranges().flatten().for_each(|id| best.offer(set.weight(id).unwrap_or(0), || id));
    best.into_top(|id| set.keys().get(id).unwrap_or_default())
}
