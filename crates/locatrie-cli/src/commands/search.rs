//! `locatrie search`

use std::ffi::OsString;

use locatrie::Query;

use crate::args::{self, Settings};
use crate::output::{self, Color, KeyStyle};
use crate::source::Source;

/// Print the keys that contain a pattern, in byte order
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    after_help = "\
Examples:
  locatrie search paths.ltr -i readme
  locatrie search paths.ltr --suffix .rs -0 | xargs -0 wc -l
  locatrie search words.txt -c -- -like"
)]
pub(crate) struct Search {
    #[command(flatten)]
    source: Source,
    /// Any bytes, not a regular expression; put -- before a pattern that begins with -
    pattern: OsString,
    /// Only keys that start with the pattern
    #[arg(long, group = "place")]
    prefix: bool,
    /// Only keys that end with the pattern
    #[arg(long, group = "place")]
    suffix: bool,
    /// Only keys that equal the pattern
    #[arg(long, group = "place")]
    exact: bool,
    /// Ignore case, by Unicode simple case folding
    #[arg(short, long)]
    ignore_case: bool,
    /// Print the number of keys instead of the keys
    #[arg(short, long)]
    count: bool,
    /// Print each key's id and a tab before it
    #[arg(long)]
    ids: bool,
    /// Stop after N keys
    #[arg(long, value_name = "N", value_parser = args::whole, allow_negative_numbers = true)]
    limit: Option<usize>,
    /// When to colour the matches
    #[arg(long, value_name = "WHEN", default_value = "auto", alias = "colour")]
    color: Color,
}

impl Search {
    /// Returns whether a key matched.
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<bool> {
        self.source.check_order(&self.pattern)?;
        let set = self.source.open(settings)?;
        let query = self.query();
        let matches = set.search_first(&query, self.limit.unwrap_or(usize::MAX));
        let len = matches.len();
        if self.count {
            output::print(format!("{len}\n"))?;
        } else {
            let style =
                KeyStyle::new(self.source.null).ids(self.ids).matches_of(&query, self.color);
            output::print_in_order(len, |slice, text| style.render(matches.keys_in(slice), text))?;
        }
        Ok(len > 0)
    }

    fn query(&self) -> Query {
        let pattern = self.pattern.as_encoded_bytes();
        let query = match self {
            Self { prefix: true, .. } => Query::prefix(pattern),
            Self { suffix: true, .. } => Query::suffix(pattern),
            Self { exact: true, .. } => Query::exact(pattern),
            _ => Query::contains(pattern),
        };
        query.ignore_case(self.ignore_case)
    }
}
