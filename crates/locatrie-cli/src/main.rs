//! The program `locatrie`: arguments, reading users' files, printing and drawing.
//!
//! A command takes its [`arguments`], gets its data by [`reading`], asks the library, and answers by
//! [`printing`]. Imports run one way: [`commands`], `reading`, `printing`, `arguments`, [`system`].

mod arguments;
mod commands;
mod printing;
mod reading;
mod system;

use std::process::ExitCode;

use commands::{Args, Outcome};
use printing::output;
use reading::{list, source};
use system::{report, signals};

fn main() -> ExitCode {
    signals::install();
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
    let Args { command, settings } = arguments::parse()?;
    settings.bound_threads()?;
    command.run(&settings).inspect(|_| list::warn_of_unused_encoding())
}
