//! The worker for the Rust crates that we compare ourselves with.

mod bitvectors;
mod indexes;
mod lookups;
mod occurrences;
mod records;
mod structures;

use aho_corasick::AhoCorasickKind::DFA;
use anyhow::{Result, bail};
use genedex::text_with_rank_support::{
    Block64, Block512, CondensedTextWithRankSupport as Condensed, FlatTextWithRankSupport as Flat,
};
use locatrie_benches::Job;

fn main() -> Result<()> {
    let job = Job::from_args()?;
    match (job.suite.as_str(), job.system.as_str()) {
        ("index", "genedex") => indexes::genedex::<Condensed<i32, Block64>>(&job.bytes()?),
        ("index", "genedex-fast") => indexes::genedex::<Flat<i32, Block64>>(&job.bytes()?),
        ("index", "genedex-small") => indexes::genedex::<Condensed<i32, Block512>>(&job.bytes()?),
        ("index", "fm-index") => indexes::fm_index(job.bytes()?),
        ("index", "fst") => indexes::fst(&job.bytes()?),
        ("records", "genedex") => records::genedex(&job.bytes()?),
        ("lookup", "fst") => lookups::fst_set(&job.bytes()?),
        ("lookup", "fst-map") => lookups::fst_map(&job.bytes()?),
        ("lookups", "aho-corasick") => occurrences::aho_corasick(&job.bytes()?, None),
        ("lookups", "aho-corasick-dfa") => occurrences::aho_corasick(&job.bytes()?, Some(DFA)),
        ("bits", "birank") => bitvectors::birank(&job),
        ("bits", "bitm") => bitvectors::bitm(&job),
        ("bits", "qwt") => bitvectors::qwt(&job),
        ("bits", "sux") => bitvectors::sux(&job),
        ("bits", "sux-small") => bitvectors::sux_small(&job),
        ("bits", "vers-vecs") => bitvectors::vers(&job),
        ("elias-fano", "sux") => bitvectors::sux_elias_fano(&job),
        ("elias-fano", "vers-vecs") => bitvectors::vers_elias_fano(&job),
        ("wavelet", "qwt") => structures::qwt_wavelet::<false>(&job),
        ("wavelet", "qwt-prefetch") => structures::qwt_wavelet::<true>(&job),
        ("bp", "vers-vecs") => structures::vers_tree(&job),
        (suite, system) => bail!("the suite {suite} has no peer {system}"),
    }
}
