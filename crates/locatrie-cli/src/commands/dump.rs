//! `locatrie dump`

use crate::arguments::Settings;
use crate::printing::{KeyStyle, Region, print_fasta, print_in_order};
use crate::reading::source::Source;
use crate::system::report;

/// Print every key in byte order, with its values, or every record as FASTA
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  locatrie dump words.ltr > words.txt
  locatrie dump genomes.ltr > genomes.fa
  locatrie dump paths.ltr -0 | locatrie build -0 - --kind sampled -o small.ltr")]
pub(crate) struct Dump {
    #[command(flatten)]
    source: Source,
}

impl Dump {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let index = self.source.open(settings)?;
        if let Some(set) = index.sequences() {
            self.source.refuse_null_for_fasta()?;
            let whole = set.records().map(|record| Region {
                title: None,
                record,
                positions: 0..record.len(),
            });
            return print_fasta(whole);
        }
        let (set, style) = (index.keys(), KeyStyle::new(self.source.null).values_in(index.map()));
        if style.splits_keys() && (set.count("\n") > 0 || set.count("\r") > 0) {
            let name = self.source.name();
            report::warning(format_args!(
                "{name} has keys with line ends in them; pass -0 for a list that reads back the same"
            ));
        }
        print_in_order(set.len(), |ids, text| style.render(set.keys(ids), text))
    }
}
