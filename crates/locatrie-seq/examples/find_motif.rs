//! Which genomes hold a motif, where, and on which strand.
//!
//! ```text
//! cargo run --release -p locatrie-seq --example find_motif -- GENOMES.fa GATTACA
//! ```

use std::error::Error;
use std::io::Write;

use locatrie_seq::{Motif, SequenceSetBuilder};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, motif] = &Vec::from_iter(std::env::args())[..] else {
        return Err("give a FASTA file and a motif".into());
    };
    let mut file =
        needletail::parse_fastx_file(path).map_err(|error| format!("{path}: {error}"))?;
    let mut builder = SequenceSetBuilder::new();
    while let Some(record) = file.next().transpose()? {
        builder.push(record.id(), record.seq())?;
    }
    let genomes = builder.finish()?;

    let mut out = std::io::stdout().lock();
    for found in genomes.occurrences(&Motif::new(motif).iupac(true).both_strands(true))? {
        let name = genomes.record(found.record).ok_or("no such record")?.name();
        writeln!(out, "{}: {}..{} {}", name.escape_ascii(), found.start, found.end, found.strand)?;
    }
    Ok(())
}
