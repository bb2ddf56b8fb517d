//! The program `locatrie`: arguments, reading users' files, printing and drawing.
//!
//! Each command is a file in [`commands`]. Data comes in through [`source`] and [`patterns`], which
//! stand on the list reader in [`input`], and goes out through [`output`] and [`destination`].

mod args;
mod budget;
mod commands;
mod destination;
mod draw;
mod file;
mod habits;
mod indexing;
mod input;
mod list;
mod os;
mod output;
mod patterns;
mod progress;
mod report;
mod size;
mod source;

use std::process::ExitCode;

use commands::Outcome;

fn main() -> ExitCode {
    os::signals::install();
    match report::panics_as_errors(run, source::explain) {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::NoMatch) => ExitCode::from(1),
        Err(error) if error.is::<output::ClosedPipe>() => ExitCode::SUCCESS,
        Err(error) => {
            report::error(format_args!("{error:#}"));
            ExitCode::from(report::FAILURE)
        }
    }
}

fn run() -> anyhow::Result<Outcome> {
    let args::Args { command, settings } = args::parse()?;
    settings.bound_threads()?;
    command.run(&settings).inspect(|_| list::warn_of_unused_encoding())
}
