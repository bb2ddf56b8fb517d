//! `locatrie draw`

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, bail};
use clap::ValueHint;

use crate::arguments::Settings;
use crate::printing::destination::{Content, Destination};
use crate::printing::draw;
use crate::reading::source::Source;

/// Extensions that promise another format than SVG.
const OTHER_FORMATS: [&str; 8] = ["png", "jpg", "jpeg", "gif", "webp", "pdf", "eps", "svgz"];

/// Draw a small trie and its XBWT as an SVG picture
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  locatrie draw few-words.txt -o trie.svg --pattern an")]
pub(crate) struct Draw {
    #[command(flatten)]
    source: Source,
    /// The picture to write; - is standard output
    #[arg(short, long, value_name = "FILE.svg", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Mark the nodes that this pattern reaches
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    pattern: Option<OsString>,
    /// Replace FILE.svg even if it is the source or is no SVG picture
    #[arg(short, long)]
    force: bool,
}

impl Draw {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let extension = self.output.extension().unwrap_or_default();
        if !self.force && OTHER_FORMATS.iter().any(|other| extension.eq_ignore_ascii_case(other)) {
            let name = self.output.display();
            bail!("{name} would hold SVG; name it .svg, and convert that, as with rsvg-convert");
        }
        let inputs = self.source.paths();
        let destination = Destination::check(&self.output, Content::Picture, inputs, self.force)?;
        let set = self.source.open_keys(settings, "`draw`", "draw a list of them, one a line")?;
        let pattern = self.pattern.as_ref().map(|pattern| pattern.as_encoded_bytes());
        let svg = draw::svg(&set, pattern).with_context(|| self.source.name())?;
        destination.save(|out| out.write_all(svg.as_bytes()))
    }
}
