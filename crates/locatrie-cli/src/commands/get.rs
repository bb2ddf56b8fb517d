//! `locatrie get`

use anyhow::bail;

use crate::arguments::{self, Settings};
use crate::printing::{FULL, KeyStyle, print_in_order};
use crate::reading::source::Source;
use crate::system::file;

/// Print the key with each id
#[derive(clap::Args)]
#[command(after_help = "\
A key's id is its rank in byte order, from 0, as `search --ids` prints it.

Examples:
  locatrie get words.ltr 0 1 2
  locatrie get words.ltr --node 42")]
pub(crate) struct Get {
    #[command(flatten)]
    source: Source,
    /// Key ids, or node ids with --node
    #[arg(required = true, value_name = "ID", value_parser = arguments::whole)]
    ids: Vec<usize>,
    /// Take node ids, as `locate` prints them, and print the prefix that each stands for
    #[arg(long)]
    node: bool,
}

impl Get {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let set = self.source.open(settings)?;
        let (noun, len) = if self.node { ("node", set.node_count()) } else { ("key", set.len()) };
        if let Some(id) = self.ids.iter().find(|&&id| id >= len) {
            let name = file::name_of(&self.source.path);
            match len.checked_sub(1) {
                Some(last) => bail!("{name} has no {noun} {id}; its {noun} ids are 0 to {last}"),
                None => bail!("{name} has no {noun} {id}; it is empty"),
            }
        }
        let style = KeyStyle::new(self.source.null);
        let bytes = |id| if self.node { set.node(id).map(|it| it.prefix()) } else { set.get(id) };
        print_in_order(self.ids.len(), |slice, text| {
            let mut rendered = 0;
            for key in self.ids[slice].iter().map_while(|&id| bytes(id)) {
                style.push(&key, text);
                rendered += 1;
                if text.len() >= FULL {
                    break;
                }
            }
            rendered
        })
    }
}
