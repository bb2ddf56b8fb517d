//! What the user says of the shape of the input.

use anyhow::bail;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use locatrie_io::{Format, ReadOptions};

#[derive(clap::Args, Clone)]
pub(crate) struct Shape {
    /// A line of a list is a key, a tab and a value
    #[arg(long, display_order = 52)]
    values: bool,
    /// What the input is, where it is no index [default: told by its content]
    #[arg(long, display_order = 53, ignore_case = true, value_parser = formats())]
    pub(super) format: Option<Format>,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|it| it.name())).try_map(|it| it.parse())
}

impl Shape {
    pub(crate) fn applied_to(&self, options: ReadOptions) -> anyhow::Result<ReadOptions> {
        if self.values && matches!(self.format, Some(Format::Fasta | Format::Fastq)) {
            bail!("records have names, and --values is for lists; drop it or --format");
        }
        Ok(self.format.into_iter().fold(options.values(self.values), ReadOptions::format))
    }
}
