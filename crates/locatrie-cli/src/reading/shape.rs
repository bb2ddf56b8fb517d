//! What the user says of the shape of the input.

use anyhow::bail;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::stream::Format;

#[derive(clap::Args, Clone, Copy)]
pub(crate) struct Shape {
    /// A line of a list is a key, a tab and a value
    #[arg(long, display_order = 52)]
    pub(crate) values: bool,
    /// What the input is, where it is no index [default: told by its content]
    #[arg(long, display_order = 53, ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(Format::NAMES).try_map(|it| it.parse::<Format>()))]
    pub(super) format: Option<Format>,
}

impl Shape {
    /// The format of the input, unless its content must tell.
    pub(super) fn format(self) -> anyhow::Result<Option<Format>> {
        match self.format {
            Some(Format::Fasta | Format::Fastq) if self.values => {
                bail!("records have names, and --values is for lists; drop it or --format")
            }
            _ if self.values => Ok(Some(Format::Lines)),
            format => Ok(format),
        }
    }
}
