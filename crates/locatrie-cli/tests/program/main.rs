//! Tests through the real program, as one binary so that it is linked once.
#![cfg(unix)]

mod arguments;
mod endless;
mod fasta;
mod foreign;
mod grep;
mod indexes;
mod json;
mod limits;
mod lists;
mod lookups;
mod merging;
mod patterns;
mod queries;
mod reads;
mod rows;
mod saving;
mod sequences;
mod several;
mod support;
mod tables;
mod terminal;
mod values;
mod weights;
