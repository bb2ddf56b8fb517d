//! What the user says of the shape of the input.

use anyhow::bail;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use locatrie_io::{Format, ReadOptions};

#[derive(clap::Args, Clone)]
pub(crate) struct Shape {
    /// Keep every line or record in its order, with repeats and empty ones, as a log needs
    #[arg(long, display_order = 52, conflicts_with_all = ["values", "weights", "value_column"])]
    pub(crate) rows: bool,
    /// A line of a list is a key, a tab and a value
    #[arg(long, display_order = 52)]
    values: bool,
    /// A line of a list is a key, a tab and a whole number; a repeated key's weights add up
    #[arg(long, display_order = 52, conflicts_with = "values")]
    pub(super) weights: bool,
    /// Read CSV, TSV or JSON Lines, with the keys in this column: a name, or a number from 1
    #[arg(long, value_name = "C", display_order = 52, conflicts_with = "values")]
    pub(super) column: Option<String>,
    /// The column with the values of those keys, or with --weights their weights
    #[arg(long, value_name = "C", display_order = 52, requires = "column")]
    value_column: Option<String>,
    /// The first row of CSV or TSV is data
    #[arg(long, display_order = 52, requires = "column")]
    no_header: bool,
    /// What the input is, where it is no index [default: told by its content]
    #[arg(long, display_order = 53, ignore_case = true, value_parser = formats())]
    pub(super) format: Option<Format>,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|it| it.name())).try_map(|it| it.parse())
}

impl Shape {
    pub(crate) fn is_table(&self) -> bool {
        self.column.is_some() || self.format.is_some_and(Format::is_table)
    }

    pub(crate) fn applied_to(&self, options: ReadOptions) -> anyhow::Result<ReadOptions> {
        match self.format {
            Some(format) if self.values && format.has_sequences() => {
                bail!("records have names, and --values is for lists; drop it or --format")
            }
            Some(format) if self.weights && format.has_sequences() => {
                bail!("records have no weights, and --weights is for lists; drop it or --format")
            }
            Some(format) if self.rows && format.has_sequences() => {
                bail!(
                    "records keep their order anyway, and --rows is for lines; drop it or --format"
                )
            }
            Some(format) if self.values && format.is_table() => {
                bail!("--values is for lists; for a table, pass --column and --value-column")
            }
            Some(format) if self.column.is_some() && !format.is_table() => {
                bail!("--column is for tables, and --format {} is none; drop one", format.name())
            }
            _ => {}
        }
        let options = options.rows(self.rows).values(self.values).header(!self.no_header);
        let options = options.weights(self.weights);
        let options = self.column.iter().fold(options, ReadOptions::column);
        let options = self.value_column.iter().fold(options, ReadOptions::value_column);
        Ok(self.format.into_iter().fold(options, ReadOptions::format))
    }
}
