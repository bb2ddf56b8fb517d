//! `cargo xtask corpus`: the key lists and the [rows](crate::row_corpora) that benchmarks and checks run on.
//!
//! Most are made from Debian packages, which are downloaded and unpacked but not installed, or from
//! [`crate::contents`]. The others come from [`crate::synthetic`]. All are kept in [`crate::lists`].

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::builder::PossibleValuesParser;
use flate2::read::MultiGzDecoder;
use roxmltree::{Document, Node, ParsingOptions};

use crate::contents::Contents;
pub(crate) use crate::lists::available;
use crate::lists::{folder, save, scratch};
use crate::process::unpack_package;
use crate::row_corpora::RowCorpus;
use crate::synthetic::{self, Family};

/// The name of the largest corpus, which some tasks leave out.
pub(crate) const DEBIAN: &str = "debian";

/// The lines of [`DEBIAN`], each with a tab and the packages that have the file: keys with values.
pub(crate) const DEBIAN_PACKAGES: &str = "debian-packages";

/// The sequences of real genomes. [`bacteria_fasta`] has them with their names.
pub(crate) const BACTERIA: &str = "bacteria";

/// A key list that is made from what Debian publishes.
pub(crate) struct Corpus {
    pub(crate) name: &'static str,
    origin: Origin,
    /// What Debian 12 gives, if all its point releases agree. Another release may have other keys.
    pub(crate) debian_12: Option<Counts>,
}

enum Origin {
    Package {
        package: &'static str,
        /// The file or folder within the package that `keys` reads.
        source: &'static str,
        keys: fn(&Path) -> Result<Vec<Vec<u8>>>,
    },
    /// The archive's lists of the files in every package, and the key for a path and its packages.
    Contents(fn(&[u8], &[u8]) -> Vec<u8>),
}

/// The size of a key list and of its trie.
pub(crate) struct Counts {
    pub(crate) bytes: usize,
    pub(crate) nodes: usize,
    pub(crate) runs: usize,
}

pub(crate) const CORPORA: [Corpus; 7] = [
    Corpus {
        name: "words-en",
        origin: Origin::Package {
            package: "wamerican-insane",
            source: "usr/share/dict/american-english-insane",
            keys: words,
        },
        debian_12: Some(Counts { bytes: 6_922_426, nodes: 1_651_493, runs: 827_811 }),
    },
    Corpus {
        name: "words-pl",
        origin: Origin::Package {
            package: "wpolish",
            source: "usr/share/dict/polish",
            keys: words,
        },
        debian_12: Some(Counts { bytes: 60_385_703, nodes: 8_030_329, runs: 1_158_277 }),
    },
    Corpus {
        name: "xml-cldr",
        origin: Origin::Package {
            package: "unicode-cldr-core",
            source: "usr/share/unicode/cldr/common/main",
            keys: element_paths,
        },
        debian_12: Some(Counts { bytes: 68_489_759, nodes: 11_183_032, runs: 278_442 }),
    },
    Corpus {
        name: "genomes",
        origin: Origin::Package {
            package: "bowtie2-examples",
            source: "usr/share/doc/bowtie2/examples/reference/lambda_virus.fa.gz",
            keys: genomes,
        },
        debian_12: Some(Counts { bytes: 48_503_000, nodes: 37_844_255, runs: 73_031 }),
    },
    Corpus {
        name: BACTERIA,
        origin: Origin::Package {
            package: "ragout-examples",
            source: "usr/share/doc/ragout/examples",
            keys: bacteria,
        },
        debian_12: None,
    },
    Corpus {
        name: DEBIAN,
        origin: Origin::Contents(|path, _| [b"/", path].concat()),
        debian_12: None,
    },
    Corpus {
        name: DEBIAN_PACKAGES,
        origin: Origin::Contents(|path, packages| [b"/", path, b"\t", packages].concat()),
        debian_12: None,
    },
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The corpora to write [default: the first ten, which are downloaded with apt-get]
    #[arg(value_name = "NAME", value_parser = PossibleValuesParser::new(names()))]
    names: Vec<String>,
    /// The rough size of a synthetic list, in bytes or with K, M or G for powers of 1000
    #[arg(long, default_value = "10M", value_parser = parse_size)]
    size: usize,
    /// The seed of a synthetic list
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The share of its letters that a `repetitive` key draws anew, from 0 to 1
    #[arg(long, default_value_t = 0.0001, value_name = "RATE")]
    mutation_rate: f64,
}

/// The names of the corpora that are made from downloads.
pub(crate) fn downloaded_names() -> impl Iterator<Item = &'static str> {
    CORPORA.iter().map(|corpus| corpus.name).chain(RowCorpus::ALL.map(RowCorpus::name))
}

fn names() -> impl Iterator<Item = &'static str> {
    downloaded_names().chain(Family::all(0.0).map(Family::label))
}

fn parse_size(text: &str) -> Result<usize> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" => 1,
        "K" => 1_000,
        "M" => 1_000_000,
        "G" => 1_000_000_000,
        other => bail!("the unit {other} is none of K, M and G"),
    };
    digits.parse::<usize>()?.checked_mul(unit).context("the size is too large")
}

/// Writes the lists that `args` names, and prints their paths.
pub(crate) fn run(args: Args) -> Result<()> {
    let named = |name: &str| args.names.iter().any(|other| other == name);
    let is_wanted = |name: &str| args.names.is_empty() || named(name);
    let contents = &mut Contents::default();
    for corpus in CORPORA.iter().filter(|corpus| is_wanted(corpus.name)) {
        let whole = corpus.name != BACTERIA || bacteria_fasta().is_file();
        let file =
            available(corpus.name).filter(|_| whole).map_or_else(|| corpus.write(contents), Ok);
        println!("{}", file.with_context(|| format!("cannot make {}", corpus.name))?.display());
    }
    for corpus in RowCorpus::ALL.into_iter().filter(|corpus| is_wanted(corpus.name())) {
        let file = available(corpus.name()).map_or_else(|| corpus.write(contents), Ok);
        println!("{}", file.with_context(|| format!("cannot make {}", corpus.title()))?.display());
    }
    for family in Family::all(args.mutation_rate) {
        if named(family.label()) {
            println!("{}", family.write(args.size, args.seed)?.display());
        }
    }
    Ok(())
}

impl Corpus {
    fn write(&self, contents: &mut Contents) -> Result<PathBuf> {
        let keys = match self.origin {
            Origin::Package { package, source, keys } => {
                let scratch = scratch()?;
                keys(&unpack_package(package, scratch.path())?.join(source))
                    .with_context(|| format!("cannot read {source} of {package}"))?
            }
            Origin::Contents(key) => contents.keys(key)?,
        };
        save(self.name, keys)
    }
}

fn words(dictionary: &Path) -> Result<Vec<Vec<u8>>> {
    Ok(fs::read_to_string(dictionary)?.lines().map(Vec::from).collect())
}

/// The path to every leaf element of the XML files in `folder`, each after its file's name.
fn element_paths(folder: &Path) -> Result<Vec<Vec<u8>>> {
    let mut keys = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name();
        if let Some(stem) = name.to_string_lossy().strip_suffix(".xml") {
            let xml = fs::read_to_string(folder.join(&name))?;
            keys.extend(leaf_paths(stem, &xml).with_context(|| format!("in {stem}.xml"))?);
        }
    }
    Ok(keys)
}

/// `stem/tag/tag[@name=value]` and so on, for each element that has no element within it.
fn leaf_paths(stem: &str, xml: &str) -> Result<Vec<Vec<u8>>> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(xml, options)?;
    let mut paths = Vec::new();
    let mut pending = vec![(document.root_element(), stem.to_owned())];
    while let Some((element, mut path)) = pending.pop() {
        path.extend(["/", element.tag_name().name()]);
        for attribute in element.attributes() {
            path.extend(["[@", attribute.name(), "=", attribute.value(), "]"]);
        }
        pending.extend(element.children().filter(Node::is_element).map(|e| (e, path.clone())));
        if element.first_element_child().is_none() {
            paths.push(path.into_bytes());
        }
    }
    Ok(paths)
}

/// The genome of the lambda phage and 999 simulated descendants, each five substitutions from its
/// parent.
fn genomes(fasta: &Path) -> Result<Vec<Vec<u8>>> {
    let text = io::read_to_string(MultiGzDecoder::new(File::open(fasta)?))?;
    let ancestor = text.lines().skip(1).flat_map(str::bytes).collect();
    Ok(synthetic::descendants(ancestor, 1000, 5.0, &mut synthetic::seeded(1)))
}

/// The FASTA file that is written with the list [`BACTERIA`].
pub(crate) fn bacteria_fasta() -> PathBuf {
    folder().join("bacteria.fa")
}

/// The reference genomes of the species in `examples`, several strains of each. They are also saved
/// as one FASTA file.
fn bacteria(examples: &Path) -> Result<Vec<Vec<u8>>> {
    let mut files = Vec::new();
    for species in fs::read_dir(examples)? {
        let references = species?.path().join("references");
        if references.is_dir() {
            for entry in fs::read_dir(references)? {
                files.push(entry?.path());
            }
        }
    }
    files.retain(|file| file.to_string_lossy().ends_with(".fasta.gz"));
    files.sort();
    let mut fasta = String::new();
    for file in files {
        fasta
            .extend([io::read_to_string(MultiGzDecoder::new(File::open(file)?))?.trim_end(), "\n"]);
    }
    fs::write(bacteria_fasta(), &fasta)?;
    Ok(sequences(&fasta))
}

/// The sequence of each record, in upper case.
fn sequences(fasta: &str) -> Vec<Vec<u8>> {
    let letters = |record: &str| String::from_iter(record.lines().skip(1)).to_ascii_uppercase();
    fasta.split("\n>").map(|record| letters(record).into_bytes()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lists::sorted_set;

    #[test]
    fn a_sequence_joins_its_lines_in_upper_case() {
        assert_eq!(sequences(">a >1\nac\r\nGT\n>b\nn\n"), [&b"ACGT"[..], b"N"]);
    }

    #[test]
    fn leaf_paths_keep_attributes_in_order_and_drop_text() {
        let xml =
            r#"<!DOCTYPE a SYSTEM "a.dtd"><a><b y="1" x="&lt;">text<!-- c --></b><c><d/></c></a>"#;
        let paths = sorted_set(leaf_paths("en", xml).unwrap());
        assert_eq!(paths, [&b"en/a/b[@y=1][@x=<]"[..], b"en/a/c/d"]);
    }

    #[test]
    fn sizes_take_decimal_units() {
        assert_eq!(["7", "2k", "3M"].map(|text| parse_size(text).unwrap()), [7, 2_000, 3_000_000]);
        assert!(["", "M", "1T", "-1", "99999999999G"].iter().all(|text| parse_size(text).is_err()));
    }
}
