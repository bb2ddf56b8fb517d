//! What all commands share of the command line. A command's own options are in its file.

mod habits;
pub(crate) mod memory;
mod mistakes;
pub(crate) mod motifs;
mod settings;
pub(crate) mod size;

pub(crate) use mistakes::parse;
pub(crate) use settings::{Settings, positive, whole};
