//! The worker for our own structures. Each is built on all threads, saved, and mapped from its file.

mod heaviest;
mod indexes;
mod lookups;
mod occurrences;
mod records;
mod structures;

use std::path::Path;

use anyhow::{Result, bail};
use locatrie_benches::{Facts, Job};
use locatrie_bits::{BitVector, Persist};
use locatrie_rrr::{Rrr, SparseRrr};
use locatrie_wavelet::{HuffmanWavelet, WaveletMatrix};

fn main() -> Result<()> {
    let job = Job::from_args()?;
    match (job.suite.as_str(), job.system.as_str()) {
        ("index", "array") => indexes::array(&job),
        ("index" | "lookup", "dictionary") => lookups::dictionary(&job),
        ("index", _) => indexes::key_set(&job),
        ("records", _) => records::sequence_set(&job),
        ("lookup", _) => lookups::key_set(&job),
        ("lookups", "weights") => heaviest::weighted_set(&job),
        ("lookups", _) => occurrences::key_set(&job),
        ("bits", "locatrie") => structures::bitvector::<BitVector>(&job),
        ("rrr", "locatrie") => structures::bitvector::<Rrr>(&job),
        ("rrr", "sparse") => structures::bitvector::<SparseRrr>(&job),
        ("elias-fano", "locatrie") => structures::elias_fano(&job),
        ("wavelet", "locatrie") => structures::sequence::<HuffmanWavelet>(&job),
        ("wavelet", "matrix") => structures::sequence::<WaveletMatrix<u8>>(&job),
        ("bp", "locatrie") => structures::tree(&job),
        (suite, system) => bail!("the suite {suite} has no system {system}"),
    }
}

/// `built` as users get it from a file, and `facts` with that file's size.
fn mapped<T: Persist>(built: T, facts: Facts) -> Result<(T, Facts)> {
    // Beside the program, because the temporary folder may be memory with pages of another size.
    let program = std::env::current_exe()?;
    let folder = tempfile::tempdir_in(program.parent().unwrap_or(Path::new(".")))?;
    let path = folder.path().join("structure.ltr");
    built.save(&path)?;
    Ok((T::open(&path)?, facts.with("bytes", path.metadata()?.len() as usize)))
}
