//! Our side of the suite `records`.

use anyhow::Result;
use locatrie_benches::{Facts, Job, keys, serve_positions};
use locatrie_seq::{BuildOptions, Motif, SequenceSetBuilder};

pub(crate) fn sequence_set(job: &Job) -> Result<()> {
    let list = job.bytes()?;
    let (set, facts) = Facts::of_build(|| {
        let mut builder = SequenceSetBuilder::with_options(&BuildOptions::new().auto_kind());
        keys(&list).try_for_each(|sequence| builder.push("", sequence))?;
        builder.finish()
    });
    let (set, facts) = crate::mapped(set?, facts)?;
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    serve_positions(facts, |patterns| {
        let motifs = Vec::from_iter(patterns.iter().map(Motif::new));
        let found = one_thread.install(|| set.occurrences_batch(&motifs)).unwrap_or_default();
        found.into_iter().flatten().map(|it| (it.record, it.start)).collect()
    })
}
