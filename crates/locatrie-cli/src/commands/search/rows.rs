//! `search` in rows, with the options and the output of grep.

use anyhow::bail;
use locatrie::{Query, Rows};
use locatrie_io::{Contents, Index, Indexes, RowSearch};

use super::Asked;
use crate::arguments;
use crate::arguments::motifs::first_given;
use crate::printing::{RowStyle, output};

#[derive(clap::Args)]
#[command(next_help_heading = "Rows")]
pub(super) struct RowOptions {
    /// Print each row's number in its file, from 1
    #[arg(short = 'n', long)]
    line_number: bool,
    /// Print N rows after each match
    #[arg(short = 'A', long, value_name = "N", conflicts_with = "positions")]
    #[arg(value_parser = arguments::whole, allow_negative_numbers = true)]
    after_context: Option<usize>,
    /// Print N rows before each match
    #[arg(short = 'B', long, value_name = "N", conflicts_with = "positions")]
    #[arg(value_parser = arguments::whole, allow_negative_numbers = true)]
    before_context: Option<usize>,
    /// Print N rows before and after each match
    #[arg(short = 'C', long, value_name = "N", conflicts_with = "positions")]
    #[arg(value_parser = arguments::whole, allow_negative_numbers = true)]
    context: Option<usize>,
    /// Print only the name of each file that has a match
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    files_with_matches: bool,
    /// Print only the name of each file that has none
    #[arg(short = 'L', long)]
    files_without_match: bool,
    /// Print the file's name before each row, as by default with several files
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    with_filename: bool,
    /// Never print a file's name before a row
    #[arg(long)]
    no_filename: bool,
}

impl RowOptions {
    /// One of those given that only rows can answer.
    pub(super) fn given(&self) -> Option<&'static str> {
        first_given([
            (self.line_number, "-n"),
            (self.after_context.is_some(), "--after-context"),
            (self.before_context.is_some(), "--before-context"),
            (self.context.is_some(), "--context"),
            (self.files_with_matches, "-l"),
            (self.files_without_match, "-L"),
            (self.with_filename, "-H"),
        ])
    }

    /// How many rows to print before and after a match, if that was said at all.
    pub(super) fn context(&self) -> Option<(usize, usize)> {
        let [before, after] =
            [self.before_context, self.after_context].map(|it| it.or(self.context));
        before.or(after).map(|_| (before.unwrap_or(0), after.unwrap_or(0)))
    }

    /// Refuses these options for indexes of anything but rows.
    pub(super) fn check(&self, indexes: &Indexes) -> anyhow::Result<()> {
        let (contents, first) = (indexes.contents(), indexes.iter().next());
        let Some((flag, (name, _))) =
            self.given().zip(first).filter(|_| contents != Contents::Rows)
        else {
            return Ok(());
        };
        let instead = match flag {
            "-n" => ", or pass --ids for ranks; locate's -n is --limit",
            "-l" => "; locate's -l is --limit",
            _ => "",
        };
        bail!(
            "{flag} is a flag of grep for lines in their order, but {name} holds {contents}; index \
             the lines with `locatrie build --rows`{instead}"
        )
    }

    /// Returns whether a row matched.
    pub(super) fn print(&self, asked: &Asked) -> anyhow::Result<bool> {
        let Asked { indexes, answer, query, .. } = *asked;
        // Like grep, a search that may find nothing prints no count either.
        if answer.limit == Some(0) && !self.files_without_match {
            return Ok(false);
        }
        let has_several = |index| rows_of(index).sections().len() > 1;
        let are_several = asked.source.is_several() || indexes.only().is_some_and(has_several);
        // What -v has passed over is context, and its matches are shown. Other context has none.
        let in_context = if asked.is_inverted { !query.clone() } else { Query::any([]) };
        let mut style = RowStyle::new(asked.style(query).distances(asked.by_distance))
            .names(self.with_filename || are_several && !self.no_filename)
            .numbers(self.line_number)
            .context(self.context().map(|_| asked.style(&in_context)));
        let (before, after) = self.context().unwrap_or_default();
        let search = RowSearch::new().context(before, after).limit(answer.limit);
        if answer.count || self.lists_files() {
            return self.print_counts(asked, search, &style);
        }
        let mut has_match = false;
        for (name, _, found) in indexes.each(|index| search.run(rows_of(index), query)) {
            has_match |= !found.is_empty();
            style.print(name, found.excerpt())?;
        }
        style.hint_at_cuts();
        Ok(has_match)
    }

    fn lists_files(&self) -> bool {
        self.files_with_matches || self.files_without_match
    }

    /// Prints a line for each file, or for those that `-l` or `-L` wants.
    fn print_counts(
        &self,
        asked: &Asked,
        search: RowSearch,
        style: &RowStyle,
    ) -> anyhow::Result<bool> {
        let one = asked.answer.limit.unwrap_or(1).min(1);
        let search = if self.lists_files() { search.limit(Some(one)) } else { search };
        let mut has_match = false;
        for (name, _, counts) in asked.indexes.each(|it| search.counts(rows_of(it), asked.query)) {
            let mut text = Vec::new();
            for (section, count) in counts {
                has_match |= count > 0;
                if !self.lists_files() {
                    style.push_count(name, section.name(), count, &mut text);
                } else if self.files_with_matches == (count > 0) {
                    style.push_section(name, section.name(), &mut text);
                }
            }
            output::print(text)?;
        }
        Ok(has_match)
    }
}

fn rows_of(index: &Index) -> &Rows {
    index.rows().expect("indexes that are searched as one hold the same")
}
