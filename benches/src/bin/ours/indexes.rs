//! Our side of the index suite. An occurrence is a node id.

use std::ops::Range;

use anyhow::{Result, ensure};
use locatrie::{BuildError, BuildOptions, KeySet, Kind};
use locatrie_benches::{Facts, Index, Job, keys, serve, serve_index, within_quota};
use rayon::ThreadPoolBuilder;

use crate::mapped;

struct Ours(KeySet);

impl Index for Ours {
    fn count(&self, pattern: &[u8]) -> usize {
        self.0.count(pattern)
    }

    fn count_batch(&self, patterns: &[&[u8]]) -> Vec<usize> {
        self.0.count_batch(patterns)
    }

    fn locate(&self, pattern: &[u8], limit: Option<usize>, out: &mut Vec<usize>) {
        match limit {
            None => self.0.locate_into(pattern, out),
            Some(limit) => out.extend(self.0.locate_iter(pattern).take(limit)),
        }
    }
}

fn build(options: &BuildOptions, list: &[u8]) -> Result<KeySet, BuildError> {
    let mut builder = options.builder();
    keys(list).try_for_each(|key| builder.push(key))?;
    builder.finish()
}

/// The job's set, mapped from its file. The system is a kind, or a kind and a sampling rate as in
/// `sampled-16`.
pub(crate) fn built_set(job: &Job) -> Result<(KeySet, Facts)> {
    let options = match job.system.split_once('-') {
        Some((kind, sample)) => BuildOptions::new().kind(kind.parse()?).sample(sample.parse()?),
        None => BuildOptions::new().kind(job.system.parse()?),
    };
    let list = job.bytes()?;
    let (set, facts) = Facts::of_build(|| build(&options, &list));
    mapped(set?, facts)
}

pub(crate) fn key_set(job: &Job) -> Result<()> {
    let (set, facts) = built_set(job)?;
    let facts = facts.with("nodes", set.node_count()).with("runs", set.run_count());
    let one_thread = ThreadPoolBuilder::new().num_threads(1).build()?;
    one_thread.install(|| serve_index(facts, &Ours(set)))
}

/// The limit of locate: every node id in co-lex order as a 32-bit number, with each pattern's range
/// found before the clock starts.
pub(crate) fn array(job: &Job) -> Result<()> {
    let (options, list) = (BuildOptions::new().kind(Kind::Sampled).sample(1), job.bytes()?);
    let (set, facts) = Facts::of_build(|| build(&options, &list));
    let set = set?;
    ensure!(u32::try_from(set.node_count()).is_ok(), "the node ids need more than 32 bits");
    let nodes = Vec::from_iter(set.locate_iter("").map(|node| node as u32));
    let mut colex_of = vec![0; nodes.len()];
    nodes.iter().zip(0_u32..).for_each(|(&node, colex)| colex_of[node as usize] = colex);
    let range = |pattern: &[u8]| {
        let start = set.locate_iter(pattern).next().map_or(0, |node| colex_of[node] as usize);
        start..start + set.count(pattern)
    };
    serve(facts.with("bytes", size_of_val(nodes.as_slice())), |request| {
        request.operation.starts_with("locate").then(|| {
            let ranges = Vec::from_iter(request.patterns().into_iter().map(range));
            within_quota(request, ranges.iter().map(Range::len), |query, limit, out| {
                let ids = nodes[ranges[query].clone()].iter().take(limit.unwrap_or(usize::MAX));
                out.extend(ids.map(|&node| node as usize));
            })
        })
    })
}
