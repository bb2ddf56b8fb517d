//! `cargo xtask bench`: our structures beside their peers. `docs/benchmarks/method.md` tells how.
//!
//! This side makes the inputs and the queries, checks the answers and reports. The structures live
//! in worker processes from `benches/`, which take turns.

mod build;
mod frequency;
mod growth;
mod index;
mod letters;
mod list;
mod lookup;
mod lookups;
mod page;
mod plot;
mod python;
mod record;
mod records;
mod rows;
mod search;
mod session;
mod structures;
mod table;
mod targets;
mod worker;

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;

use self::session::Session;

/// What to measure.
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The suites to run [default: all; with --quick, not tradeoff, python, growth and build; with --keys, index]
    #[arg(long, value_delimiter = ',')]
    suite: Vec<Suite>,
    /// Run on this list of keys, one a line, instead of the corpora
    #[arg(long, value_name = "FILE")]
    keys: Option<PathBuf>,
    /// Take fewer and shorter rounds
    #[arg(long)]
    quick: bool,
    /// Print one JSON object for each figure instead of tables
    #[arg(long)]
    json: bool,
    /// Only the cases with one of these in their name, such as words-pl or 2^30; index and
    /// tradeoff run on debian only if it is named
    #[arg(long, value_delimiter = ',')]
    case: Vec<String>,
    /// Only these systems, such as intervals,genedex or locatrie,sdsl
    #[arg(long, value_delimiter = ',')]
    system: Vec<String>,
    /// Only these metrics, such as bytes,locate
    #[arg(long, value_delimiter = ',')]
    metric: Vec<String>,
    /// Put the tables of the suites that ran into their pages in docs/benchmarks
    #[arg(long, conflicts_with_all = ["keys", "case", "system", "metric", "tiny"])]
    write: bool,
    /// Try the harness itself on tiny synthetic inputs, whose figures mean nothing
    #[arg(long)]
    tiny: bool,
}

impl Args {
    fn wants_suite(&self, suite: Suite) -> bool {
        match self {
            Self { suite: named, .. } if !named.is_empty() => named.contains(&suite),
            Self { keys: Some(_), .. } => suite == Suite::Index,
            Self { quick, .. } => {
                !quick
                    || !matches!(
                        suite,
                        Suite::Tradeoff | Suite::Python | Suite::Growth | Suite::Build
                    )
            }
        }
    }

    fn wants_case(&self, case: &str) -> bool {
        self.case.is_empty() || self.case.iter().any(|part| case.contains(part))
    }

    fn wants_system(&self, system: &str) -> bool {
        self.system.is_empty() || self.system.iter().any(|name| name == system)
    }

    fn wants_metric(&self, metric: &str) -> bool {
        self.metric.is_empty() || self.metric.iter().any(|name| name == metric)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Suite {
    /// The plain bitvector
    Bits,
    /// The sorted set of integers
    EliasFano,
    /// The compressed bitvector
    Rrr,
    /// The wavelet trees
    Wavelet,
    /// The parentheses tree
    Bp,
    /// Size, build, count and locate of the substring indexes
    Index,
    /// Size against locate time over kinds and sampling rates, with a plot
    Tradeoff,
    /// Whole keys: membership, ids and iterating
    Lookup,
    /// The program against plocate and ripgrep
    Search,
    /// Regular expressions, globs, several patterns and near misses
    Queries,
    /// Keys with values, and named sequences
    Records,
    /// Lines in their order, against zstd and ripgrep
    Rows,
    /// The Python package, Parquet and Spark, against the libraries that Python users have
    Python,
    /// Streams of texts, against awk, grep and aho-corasick
    Lookups,
    /// Ten times the nodes
    Growth,
    /// Time and peak memory of building and merging
    Build,
}

impl Suite {
    fn name(self) -> &'static str {
        match self {
            Self::Bits => "bits",
            Self::EliasFano => "elias-fano",
            Self::Rrr => "rrr",
            Self::Wavelet => "wavelet",
            Self::Bp => "bp",
            Self::Index => "index",
            Self::Tradeoff => "tradeoff",
            Self::Lookup => "lookup",
            Self::Search => "search",
            Self::Queries => "queries",
            Self::Records => "records",
            Self::Rows => "rows",
            Self::Python => "python",
            Self::Lookups => "lookups",
            Self::Growth => "growth",
            Self::Build => "build",
        }
    }
}

/// Runs the wanted suites. A missed target is reported, but only a suite that fails is an error,
/// and the others still run.
pub(crate) fn run(args: Args) -> Result<()> {
    let mut suites = Suite::value_variants().to_vec();
    suites.retain(|&suite| args.wants_suite(suite));
    let session = &mut Session::new(args)?;
    let mut failed = Vec::new();
    // These two share their indexes, and so run as one.
    for group in suites.chunk_by(|&a, &b| (a, b) == (Suite::Index, Suite::Tradeoff)) {
        let outcome = match group[0] {
            Suite::Bits => structures::bits(session),
            Suite::EliasFano => structures::elias_fano(session),
            Suite::Rrr => structures::rrr(session),
            Suite::Wavelet => structures::wavelet(session),
            Suite::Bp => structures::bp(session),
            Suite::Index | Suite::Tradeoff => index::run(session, group),
            Suite::Lookup => lookup::run(session),
            Suite::Search => search::run(session),
            Suite::Queries => search::queries::run(session),
            Suite::Records => records::run(session),
            Suite::Rows => rows::run(session),
            Suite::Python => python::run(session),
            Suite::Lookups => lookups::run(session),
            Suite::Growth => growth::run(session),
            Suite::Build => build::run(session),
        };
        for &suite in group {
            report(session, suite, outcome.is_ok())?;
        }
        if let Err(error) = outcome {
            let failure = format!("the suite {} failed: {error:#}", group[0].name());
            eprintln!("{failure}");
            failed.push(failure);
        }
    }
    if !failed.is_empty() {
        bail!(failed.join("\n"));
    }
    ensure!(!session.records.is_empty(), "nothing matches --case, --system and --metric");
    Ok(())
}

/// Prints what `suite` has measured, and if that is `complete` writes it where it was asked for.
fn report(session: &Session, suite: Suite, complete: bool) -> Result<()> {
    let records = Vec::from_iter(session.records.iter().filter(|record| record.suite == suite));
    if records.is_empty() {
        return Ok(());
    }
    let (tables, write) = (table::tables(suite, &records), session.args.write && complete);
    if !session.args.json {
        println!("\n## {}\n\n{tables}{}", suite.name(), table::verdicts(&records));
    }
    if write {
        page::write(suite, &tables, &session.args)?;
    }
    if suite == Suite::Tradeoff {
        let folder = if write { page::folder() } else { Session::folder() };
        let path = folder.join("tradeoff.svg");
        fs::write(&path, plot::svg(&records))?;
        eprintln!("wrote {}", path.display());
    }
    Ok(())
}
