//! The program `locatrie`: arguments, hints, printing and drawing.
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
use reading::{advice, source};
use system::{report, signals};

fn main() -> ExitCode {
    signals::install();
    match report::panics_as_errors(run, advice::explain_index) {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::NoMatch) => ExitCode::from(1),
        Err(error) if error.is::<output::ClosedPipe>() => ExitCode::SUCCESS,
        Err(error) => {
            report::error(format_args!("{:#}", advice::complete(error)));
            ExitCode::from(report::FAILURE)
        }
    }
}

fn run() -> anyhow::Result<Outcome> {
    let Args { command, settings } = arguments::parse()?;
    settings.bound_threads()?;
    command.run(&settings).inspect(|_| source::warn_of_unused_encoding())
}
