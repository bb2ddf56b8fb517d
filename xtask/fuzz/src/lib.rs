//! The fuzz targets of `cargo xtask fuzz`, as plain functions so that a test can replay an input.
//!
//! A target fails by panicking. Loading and verifying must never panic, and a file that verifies
//! must answer consistently. Queries on one that does not may panic, but must end, stay within
//! their memory and allocate in proportion to the file: libFuzzer and the sanitizer watch that.

mod container;
mod dictionary;
mod indexer;
mod indexes;
mod list;
mod questions;
mod records;
mod structures;

use locatrie_bits::Cpu;

/// A target takes any bytes.
pub type Target = fn(&[u8]);

/// Each target with its name.
pub const TARGETS: [(&str, Target); 8] = [
    ("container", container::run),
    ("structures", structures::run),
    ("dictionary", dictionary::run),
    ("indexes", indexes::run),
    ("records", records::run),
    ("list", list::run),
    ("indexer", indexer::run),
    ("questions", questions::run),
];

/// `input` as a file whose length is right, so that a mutation gets past the header. The header's
/// checksum is not read, so its first byte chooses the CPU path.
fn as_file(input: &[u8]) -> Vec<u8> {
    let mut file = input.to_vec();
    let len = file.len().max(1).next_multiple_of(64);
    file.resize(len, 0);
    file[32..40].copy_from_slice(&len.to_le_bytes());
    Cpu::available().take(usize::from(file[8] % 4) + 1).for_each(Cpu::make_current);
    file
}

/// Some indices below `len`, with the first and the last.
fn probes(len: usize) -> impl Iterator<Item = usize> + Clone {
    spread(len, 24)
}

/// The first, the middle and the last index below `len`, where each costs a whole search.
fn few_probes(len: usize) -> impl Iterator<Item = usize> {
    spread(len, 2)
}

/// At most `count` evenly spaced indices from 0, and then the last one below `len`.
fn spread(len: usize, count: usize) -> impl Iterator<Item = usize> + Clone {
    (0..len).step_by(len / count + 1).chain(len.checked_sub(1))
}
