//! Our side of the suite `lookups`.

use std::ops::ControlFlow;

use anyhow::Result;
use locatrie::{BuildOptions, LookupOptions, Relation};
use locatrie_benches::{Facts, Job, keys, serve_occurrences};

pub(crate) fn key_set(job: &Job) -> Result<()> {
    let (list, building) = (job.bytes()?, BuildOptions::new().kind(job.system.parse()?));
    let (set, facts) = Facts::of_build(|| building.build(keys(&list)));
    let (set, facts) = crate::mapped(set?, facts)?;
    let options = LookupOptions::new().relation(Relation::Inside).every_occurrence(true);
    serve_occurrences(facts, |text, found| {
        // It is new in each round, so that the tables which it makes are timed.
        let mut lookup = options.build(&set).expect("the options fit together");
        let _ = lookup.try_for_each(text, |answer| {
            found.add(answer.span().start, answer.id());
            ControlFlow::<()>::Continue(())
        });
        lookup.memory_usage()
    })
}
