//! The command line: the options of every command, and mistakes in it as one sentence.

use std::thread;

use anyhow::{Context, anyhow};
use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};

use crate::budget::Budget;
use crate::commands::Command;
use crate::habits;
use crate::size::Size;

/// Compress a list of keys into an index, and search it for substrings
#[derive(Parser)]
#[command(
    name = "locatrie",
    version,
    after_help = "\
Examples:
  locatrie build paths.txt -o paths.ltr
  locatrie search paths.ltr -i readme
  locatrie search --help

The exit status is 0 for success, 1 for no match and 2 for an error."
)]
pub(crate) struct Args {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) settings: Settings,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Settings {
    /// Use at most N threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = positive)]
    #[arg(allow_negative_numbers = true)]
    threads: Option<usize>,
    /// Read and index lists within SIZE, such as 512M or 4G [default: what is available]
    #[arg(long, global = true, value_name = "SIZE")]
    memory_limit: Option<Size>,
    /// Open an index without reading its checksums
    #[arg(long, global = true)]
    pub(crate) no_verify: bool,
}

impl Settings {
    /// Applies `--threads`. Without it, rayon starts its threads when work first needs them.
    pub(crate) fn bound_threads(&self) -> anyhow::Result<()> {
        let Some(bound) = self.threads else { return Ok(()) };
        let threads = bound.min(thread::available_parallelism().map_or(bound, usize::from));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global().map_err(|error| {
            anyhow!("cannot start {threads} threads: {error}; pass a smaller --threads")
        })
    }

    pub(crate) fn budget(&self) -> Budget {
        self.memory_limit.map_or_else(Budget::available, Budget::given)
    }
}

pub(crate) fn positive(text: &str) -> anyhow::Result<usize> {
    text.parse().ok().filter(|&number| number > 0).context("use a whole number of 1 or more")
}

pub(crate) fn whole(text: &str) -> anyhow::Result<usize> {
    text.parse().ok().context("use a whole number of 0 or more")
}

/// Parses the program's arguments. A request for help or the version ends the process.
pub(crate) fn parse() -> anyhow::Result<Args> {
    let mut words = Vec::from_iter(std::env::args_os());
    habits::complete_color(&mut words);
    Args::try_parse_from(words).map_err(|error| match error.kind() {
        ErrorKind::DisplayHelp
        | ErrorKind::DisplayVersion
        | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => error.exit(),
        _ => explain(&error),
    })
}

fn explain(error: &clap::Error) -> anyhow::Error {
    let program = Args::command();
    let command = std::env::args_os().skip(1).find_map(|word| program.find_subcommand(word));
    let Some(command) = command.map(clap::Command::get_name) else {
        return anyhow!("{}; see `locatrie --help`", one_sentence(error));
    };
    let flag =
        error.get(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::UnknownArgument);
    let advice = flag.and_then(|flag| habits::advice(command, &flag.to_string()));
    anyhow!("{}; see `locatrie {command} --help`", advice.unwrap_or_else(|| one_sentence(error)))
}

/// Clap's cause and tips, without its usage and its line breaks.
fn one_sentence(error: &clap::Error) -> String {
    let text = error.render().to_string().replace("\n  tip:", "\n\n  tip:");
    let clauses = text
        .split("\n\n")
        .map(|clause| clause.trim().trim_start_matches("error:").trim_start_matches("tip:"))
        .take_while(|clause| !clause.starts_with("Usage:") && !clause.starts_with("For more"))
        .filter(|clause| !clause.is_empty())
        .map(|clause| clause.split_whitespace().collect::<Vec<_>>().join(" "));
    clauses.collect::<Vec<_>>().join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_command_has_examples_that_parse() {
        Args::command().debug_assert();
        for command in Args::command().get_subcommands() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let start = format!("locatrie {} ", command.get_name());
            let examples: Vec<_> = help.lines().filter_map(|it| it.split_once(&start)).collect();
            assert!(!examples.is_empty(), "{start}has no example");
            for (_, rest) in examples {
                let example = format!("{start}{}", rest.split(['|', '>', '#']).next().unwrap());
                assert!(Args::try_parse_from(example.split_whitespace()).is_ok(), "{example}");
            }
        }
    }
}
