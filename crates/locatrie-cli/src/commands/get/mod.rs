//! `locatrie get`

mod regions;

use std::ffi::OsString;

use anyhow::{anyhow, bail, ensure};
use locatrie_io::Index;
use locatrie_seq::SequenceSet;

use crate::arguments::{self, Settings};
use crate::printing::{KeyStyle, print_each, print_fasta};
use crate::reading::source::Source;

/// Print the key with each id, or regions of sequences
#[derive(clap::Args)]
#[command(after_help = "\
A key's id is its rank in byte order, from 0, as `search --ids` prints it. A region is
counted from 1 with both ends, and printed as FASTA.

Examples:
  locatrie get words.ltr 0 1 2
  locatrie get words.ltr --node 42
  locatrie get genomes.ltr chrM:101-160")]
pub(crate) struct Get {
    #[command(flatten)]
    source: Source,
    /// Key ids, or node ids with --node; of sequences, NAME or NAME:START-END
    #[arg(required = true, value_name = "ID")]
    ids: Vec<OsString>,
    /// Take node ids, as `locate` prints them, and print the prefix that each stands for
    #[arg(long)]
    node: bool,
}

impl Get {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let index = self.source.open(settings)?;
        match index.sequences() {
            Some(set) => self.print_regions(set),
            None => self.print_keys(&index),
        }
    }

    fn print_regions(&self, set: &SequenceSet) -> anyhow::Result<()> {
        let (name, mut regions) = (self.source.name(), Vec::new());
        ensure!(!self.node, "--node is for keys, but {name} holds sequences; give NAME:START-END");
        self.source.refuse_null_for_fasta()?;
        for word in &self.ids {
            regions.extend(regions::find(set, &name, word.as_encoded_bytes())?);
        }
        print_fasta(regions)
    }

    fn print_keys(&self, index: &Index) -> anyhow::Result<()> {
        let set = index.keys();
        let (noun, len) = if self.node { ("node", set.node_count()) } else { ("key", set.len()) };
        let ids = self.ids.iter().map(|word| {
            let word = word.to_string_lossy();
            arguments::whole(&word).map_err(|error| {
                anyhow!("invalid value '{word}' for '<ID>...': {error}; see `locatrie get --help`")
            })
        });
        let ids = ids.collect::<Result<Vec<_>, _>>()?;
        if let Some(id) = ids.iter().find(|&&id| id >= len) {
            let name = self.source.name();
            match len.checked_sub(1) {
                Some(last) => bail!("{name} has no {noun} {id}; its {noun} ids are 0 to {last}"),
                None => bail!("{name} has no {noun} {id}; it is empty"),
            }
        }
        let style = KeyStyle::new(self.source.null).values_in(index.map());
        print_each(&ids, |&id, text| match self.node {
            true => style.push(&set.node(id).map(|it| it.prefix()).unwrap_or_default(), text),
            false => style.push_with_values(id, &set.get(id).unwrap_or_default(), text),
        })
    }
}
