//! `locatrie dump`

use crate::arguments::Settings;
use crate::printing::{KeyStyle, print_in_order};
use crate::reading::source::Source;
use crate::system::{file, report};

/// Print every key, in byte order
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  locatrie dump words.ltr > words.txt
  locatrie dump paths.ltr -0 | locatrie build -0 - --kind sampled -o small.ltr")]
pub(crate) struct Dump {
    #[command(flatten)]
    source: Source,
}

impl Dump {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let set = self.source.open(settings)?;
        let style = KeyStyle::new(self.source.null);
        if style.splits_keys() && (set.count("\n") > 0 || set.count("\r") > 0) {
            let name = file::name_of(&self.source.path);
            report::warning(format_args!(
                "{name} has keys with line ends in them; pass -0 for a list that reads back the same"
            ));
        }
        print_in_order(set.len(), |ids, text| style.render(set.keys(ids), text))
    }
}
