//! `locatrie dump`

use locatrie_io::Excerpt;

use crate::arguments::Settings;
use crate::printing::{KeyStyle, Region, RowStyle, print_fasta, print_in_order};
use crate::reading::source::Source;
use crate::system::report;

/// Print every key in byte order, with its values or weight; every row as it came; or every record as FASTA
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  locatrie dump words.ltr > words.txt
  locatrie dump genomes.ltr > genomes.fa
  locatrie dump paths.ltr -0 | locatrie build -0 - --kind sampled -o small.ltr")]
pub(crate) struct Dump {
    #[command(flatten)]
    source: Source,
    /// Print a JSON object on a line for each key or row
    #[arg(long)]
    json: bool,
}

impl Dump {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let index = self.source.open(settings)?;
        if let Some(set) = index.sequences() {
            self.source.check_for_fasta(self.json)?;
            let whole = set.records().map(|record| Region {
                title: None,
                record,
                positions: 0..record.len(),
                is_reversed: false,
            });
            return print_fasta(whole);
        }
        let style = KeyStyle::new(self.source.null).json(self.json).beside_keys(&index);
        if let Some(rows) = index.rows() {
            let mut style = RowStyle::new(style).names(self.json && rows.sections().len() > 1);
            return style.print(&self.source.name(), Excerpt::new(rows, 0..rows.len()));
        }
        let set = index.keys();
        if style.splits_keys() && (set.count("\n") > 0 || set.count("\r") > 0) {
            let name = self.source.name();
            report::warning(format_args!(
                "{name} has keys with line ends in them; pass -0 for a list that reads back the same"
            ));
        }
        print_in_order(set.len(), |ids, text| style.render(set.keys(ids), text))
    }
}
