//! Parses the command line, and words a mistake in it as one sentence.

use std::ffi::OsString;

use anyhow::anyhow;
use clap::Parser;
use clap::error::{ContextKind, ErrorKind};

use super::habits;

/// Parses the program's arguments. A request for help or the version ends the process.
pub(crate) fn parse<A: Parser>(mut words: Vec<OsString>) -> anyhow::Result<A> {
    habits::complete_color(&mut words);
    A::try_parse_from(&words).map_err(|error| match error.kind() {
        ErrorKind::DisplayHelp
        | ErrorKind::DisplayVersion
        | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => error.exit(),
        _ => explain(&A::command(), &words, error),
    })
}

fn explain(program: &clap::Command, words: &[OsString], mut error: clap::Error) -> anyhow::Error {
    let command = words.iter().skip(1).find_map(|word| program.find_subcommand(word));
    let Some(command) = command.map(clap::Command::get_name) else {
        return anyhow!("{}; see `locatrie --help`", one_sentence(&error));
    };
    let flag =
        error.get(ContextKind::InvalidArg).filter(|_| error.kind() == ErrorKind::UnknownArgument);
    let advice = flag.and_then(|flag| habits::advice(command, &flag.to_string()));
    if flag.is_some() && !habits::takes_patterns(command) {
        // This is the tip to write `-- -x`. A similar option is suggested under another key.
        error.remove(ContextKind::Suggested);
    }
    anyhow!("{}; see `locatrie {command} --help`", advice.unwrap_or_else(|| one_sentence(&error)))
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
