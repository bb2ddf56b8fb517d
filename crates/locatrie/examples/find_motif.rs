//! Which genomes hold a motif, and at which offsets.
//!
//! ```text
//! cargo run --release -p locatrie --example find_motif -- GENOMES.txt GATTACA
//! ```
//!
//! The file has one sequence a line. A genome is named by its line number.

use std::collections::BTreeMap;
use std::error::Error;
use std::io::Write;

use locatrie::KeySet;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, motif] = &Vec::from_iter(std::env::args())[..] else {
        return Err("give a file of sequences, one a line, and a motif".into());
    };
    let text = std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?;
    let genomes: KeySet = text.lines().collect();

    // One node stands for the same offset in all the genomes that agree up to there.
    let mut offsets = BTreeMap::<usize, Vec<usize>>::new();
    for node in genomes.locate_iter(motif).filter_map(|id| genomes.node(id)) {
        let offset = node.depth() - motif.len();
        node.key_ids().for_each(|id| offsets.entry(id).or_default().push(offset));
    }
    offsets.values_mut().for_each(|offsets| offsets.sort_unstable());

    // Key ids are ranks in byte order, without repeats.
    let mut sorted = Vec::from_iter(text.lines());
    sorted.sort_unstable();
    sorted.dedup();
    let mut out = std::io::stdout().lock();
    for (line, genome) in (1..).zip(text.lines()) {
        if let Some(offsets) = sorted.binary_search(&genome).ok().and_then(|id| offsets.get(&id)) {
            writeln!(out, "genome {line}: {offsets:?}")?;
        }
    }
    Ok(())
}
