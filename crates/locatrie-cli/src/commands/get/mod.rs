//! `locatrie get`

mod bed;
mod regions;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{anyhow, bail, ensure};
use clap::ValueHint;
use locatrie_io::{Excerpt, Format, Index, Separator};
use locatrie_seq::SequenceSet;

use crate::arguments::motifs::first_given;
use crate::arguments::{self, Settings};
use crate::printing::{KeyStyle, RowStyle, print_each, print_fasta};
use crate::reading::source::Source;
use crate::system::file;

/// Print the key or the row with each id, or regions of sequences
#[derive(clap::Args)]
#[command(after_help = "\
A key's id is its rank in byte order, from 0, as `search --ids` prints it. A row's id
is its place among all rows, from 0. A region is counted from 1 with both ends, and
printed as FASTA.

Examples:
  locatrie get words.ltr 0 1 2
  locatrie get words.ltr --node 42
  locatrie get genomes.ltr chrM:101-160
  locatrie search genomes.ltr GAATTC --positions | locatrie get genomes.ltr --bed -")]
pub(crate) struct Get {
    #[command(flatten)]
    source: Source,
    /// Ids of keys or rows, or node ids with --node; of sequences, NAME or NAME:START-END
    #[arg(required_unless_present = "bed", value_name = "ID")]
    ids: Vec<OsString>,
    /// Print the region of each line of BED, reverse-complemented on the minus strand; - is standard input
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    bed: Option<PathBuf>,
    /// Print the reverse complement of each region
    #[arg(short = 'i', long)]
    reverse_complement: bool,
    /// Take node ids, as `locate` prints them, and print the prefix that each stands for
    #[arg(long)]
    node: bool,
    /// Print a JSON object on a line for each key or row
    #[arg(long)]
    json: bool,
}

impl Get {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        ensure!(
            !(file::is_dash(self.source.path()) && self.bed.as_deref().is_some_and(file::is_dash)),
            "standard input cannot hold both the sequences and the regions; name a file for one"
        );
        self.bed.iter().try_for_each(|path| file::metadata(path).map(drop))?;
        let index = self.source.open(settings)?;
        let flag = first_given([(self.bed.is_some(), "--bed"), (self.reverse_complement, "-i")]);
        match (index.sequences(), flag) {
            (Some(set), _) => self.print_regions(set, settings),
            (None, Some(flag)) => {
                bail!(
                    "{flag} is for sequences, but {} holds {}; drop it",
                    self.source.name(),
                    index.contents()
                )
            }
            (None, None) => self.print_keys(&index),
        }
    }

    fn print_regions(&self, set: &SequenceSet, settings: &Settings) -> anyhow::Result<()> {
        let (name, mut regions) = (self.source.name(), Vec::new());
        ensure!(!self.node, "--node is for keys, but {name} holds sequences; give NAME:START-END");
        self.source.check_for_fasta(self.json)?;
        ensure!(
            !(self.reverse_complement && set.is_protein()),
            "{name} holds proteins, which have no reverse complement; drop -i"
        );
        for word in &self.ids {
            regions.extend(regions::find(
                set,
                &name,
                word.as_encoded_bytes(),
                self.reverse_complement,
            )?);
        }
        print_fasta(regions)?;
        let Some(path) = &self.bed else { return Ok(()) };
        let reading = self.source.reading_text(settings, Separator::LineEnd);
        let lines = reading.format(Format::Lines).interactive(true).reader(file::input(path))?;
        bed::print(set, &name, lines, self.reverse_complement)
    }

    fn print_keys(&self, index: &Index) -> anyhow::Result<()> {
        let set = index.keys();
        let (noun, len) = match index.rows() {
            _ if self.node => ("node", self.source.keys_of(index, "--node")?.node_count()),
            Some(rows) => ("row", rows.len()),
            None => ("key", set.len()),
        };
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
        let style = KeyStyle::new(self.source.null).json(self.json).beside_keys(index);
        if let Some(rows) = index.rows() {
            let mut style = RowStyle::new(style).names(self.json && rows.sections().len() > 1);
            return style.print(&self.source.name(), Excerpt::new(rows, ids));
        }
        print_each(&ids, |&id, text| match self.node {
            true => {
                style.push_entry(id, &set.node(id).map(|it| it.prefix()).unwrap_or_default(), text)
            }
            false => style.push_with_values(id, &set.get(id).unwrap_or_default(), text),
        })
    }
}
