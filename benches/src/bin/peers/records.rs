//! The peer of the suite `records`.

use anyhow::Result;
use genedex::{FmIndexConfig, alphabet};
use locatrie_benches::{Facts, keys, serve_positions};

use crate::indexes::ByteCounter;

/// Two more than its default, for a table of 11 MB.
const LOOKUP_DEPTH: usize = 10;

pub(crate) fn genedex(list: &[u8]) -> Result<()> {
    let (index, facts) = Facts::of_build(|| {
        let config = FmIndexConfig::<i32>::new().lookup_table_depth(LOOKUP_DEPTH);
        config.construct_index(keys(list), alphabet::ascii_dna_iupac_as_dna_with_n())
    });
    let mut file = ByteCounter(0);
    index.save_to_writer(&mut file)?;
    serve_positions(facts.with("bytes", file.0), |patterns| {
        let hits = index.locate_many(patterns.iter().copied()).flatten();
        hits.map(|hit| (hit.text_id, hit.position)).collect()
    })
}
