//! The commands, one in each file: its arguments, its help and its work.

mod build;
mod completions;
mod count;
mod draw;
mod dump;
mod get;
mod locate;
mod search;
mod stats;
mod verify;

use crate::args::Settings;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Build(build::Build),
    Search(search::Search),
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
            Self::Count(command) => return command.run(settings).map(Outcome::of_search),
            Self::Locate(command) => return command.run(settings).map(Outcome::of_search),
            Self::Build(command) => command.run(settings),
            Self::Get(command) => command.run(settings),
            Self::Dump(command) => command.run(settings),
            Self::Stats(command) => command.run(settings),
            Self::Verify(command) => command.run(settings),
            Self::Draw(command) => command.run(settings),
            Self::Completions(command) => command.run(),
        }
        .map(|()| Outcome::Success)
    }
}
