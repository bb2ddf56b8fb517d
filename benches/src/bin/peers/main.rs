//! The worker for the Rust crates that we compare ourselves with.

mod indexes;
mod lookups;
mod records;
mod structures;

use anyhow::{Result, bail};
use locatrie_benches::Job;

fn main() -> Result<()> {
    let job = Job::from_args()?;
    match (job.suite.as_str(), job.system.as_str()) {
        ("index", "genedex") => indexes::genedex(&job.bytes()?),
        ("index", "fm-index") => indexes::fm_index(job.bytes()?),
        ("index", "fst") => indexes::fst(&job.bytes()?),
        ("records", "genedex") => records::genedex(&job.bytes()?),
        ("lookup", "fst") => lookups::fst_set(&job.bytes()?),
        ("lookup", "fst-map") => lookups::fst_map(&job.bytes()?),
        ("bits", "qwt") => structures::qwt_bits(&job),
        ("bits", "sux") => structures::sux_bits(&job),
        ("bits", "vers-vecs") => structures::vers_bits(&job),
        ("wavelet", "qwt") => structures::qwt_wavelet(&job),
        ("bp", "vers-vecs") => structures::vers_tree(&job),
        (suite, system) => bail!("the suite {suite} has no peer {system}"),
    }
}
