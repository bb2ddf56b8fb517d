//! Tests through the real program, as one binary so that it is linked once.
#![cfg(unix)]

mod arguments;
mod endless;
mod fasta;
mod foreign;
mod indexes;
mod limits;
mod lists;
mod merging;
mod patterns;
mod queries;
mod rows;
mod saving;
mod sequences;
mod support;
mod tables;
mod terminal;
mod values;
