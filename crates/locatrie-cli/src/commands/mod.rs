//! The commands, one in each file: its arguments, its help and its work.

mod build;
mod completions;
mod count;
mod draw;
mod dump;
mod get;
mod locate;
mod lookup;
mod making;
mod merge;
mod search;
mod stats;
mod verify;

use clap::{CommandFactory, Parser};

use crate::arguments::Settings;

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

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Build(build::Build),
    Merge(merge::Merge),
    Search(search::Search),
    Lookup(lookup::Lookup),
    Count(count::Count),
    Locate(locate::Locate),
    Get(get::Get),
    Dump(dump::Dump),
    Stats(stats::Stats),
    Verify(verify::Verify),
    Draw(draw::Draw),
    Completions(completions::Completions),
}

/// How a command ended, if not in an error.
pub(crate) enum Outcome {
    Success,
    NoMatch,
}

impl Outcome {
    fn of_search(has_match: bool) -> Self {
        if has_match { Self::Success } else { Self::NoMatch }
    }
}

impl Command {
    pub(crate) fn run(self, settings: &Settings) -> anyhow::Result<Outcome> {
        match self {
            Self::Search(command) => return command.run(settings).map(Outcome::of_search),
            Self::Lookup(command) => return command.run(settings).map(Outcome::of_search),
            Self::Count(command) => return command.run(settings).map(Outcome::of_search),
            Self::Locate(command) => return command.run(settings).map(Outcome::of_search),
            Self::Build(command) => command.run(settings),
            Self::Merge(command) => command.run(settings),
            Self::Get(command) => command.run(settings),
            Self::Dump(command) => command.run(settings),
            Self::Stats(command) => command.run(settings),
            Self::Verify(command) => command.run(settings),
            Self::Draw(command) => command.run(settings),
            Self::Completions(command) => command.run(Args::command()),
        }
        .map(|()| Outcome::Success)
    }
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
