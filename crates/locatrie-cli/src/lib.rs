//! The program `locatrie`: arguments, hints, printing and drawing.
//!
//! A command takes its `arguments`, gets its data by `reading`, asks the library, and answers by
//! `printing`. Imports run one way: `commands`, `reading`, `printing`, `arguments`, `system`.

mod arguments;
mod commands;
mod printing;
mod reading;
mod system;

use std::ffi::OsString;

use commands::{Args, Outcome};
use printing::output;
use reading::{advice, source};
use system::{report, signals};

/// Runs the program with these arguments, of which the first is its name, and returns its exit status.
///
/// It is for a process that does nothing else, such as the command that the Python package installs. It
/// takes over the signals and the panic hook, and this crate sets the global allocator.
pub fn main(words: Vec<OsString>) -> u8 {
    signals::install();
    match report::panics_as_errors(|| run(words), advice::explain_index) {
        Ok(Outcome::Success) => 0,
        Ok(Outcome::NoMatch) => 1,
        Err(error) if error.is::<output::ClosedPipe>() => 0,
        Err(error) => {
            report::error(format_args!("{:#}", advice::complete(error)));
            report::FAILURE
        }
    }
}

fn run(words: Vec<OsString>) -> anyhow::Result<Outcome> {
    let Args { command, settings } = arguments::parse(words)?;
    settings.bound_threads()?;
    command.run(&settings).inspect(|_| source::warn_of_unused_encoding())
}
