//! What we hold ourselves to, and whether a run's figures meet it.

use super::Suite::{
    self, Bits, Bp, EliasFano, Growth, Index, Lookup, Lookups, Queries, Records, Rows, Rrr, Search,
    Wavelet,
};
use super::build::DEBIAN_LIMIT;
use super::growth::TENFOLD;
use super::record::{Record, find, rounded};
use super::rows::IN_PARTS;
use super::worker::is_peer;
use Bound::{AtMost, Beats, BeatsBest, BeatsMetric, Exceeds, Grows, ShareOfFile, Smaller};
use Cases::{All, Except, Only};

/// The cases in which a target holds.
#[derive(Clone, Copy)]
enum Cases {
    All,
    Only(&'static [&'static str]),
    Except(&'static [&'static str]),
}

#[derive(Clone, Copy)]
enum Bound {
    /// The peer's figure is at least this many times ours.
    Beats(&'static str, f64),
    /// Every peer's figure is at least this many times ours.
    BeatsBest(f64),
    /// The peer's figure for another metric is at least this many times ours.
    BeatsMetric(&'static str, &'static str, f64),
    /// Our figure is below the peer's.
    Smaller(&'static str),
    /// Our figure is at most this.
    AtMost(f64),
    /// Our figure is at most this much above ours for another metric.
    Exceeds(&'static str, f64),
    /// Our figure is below this share of our file's size.
    ShareOfFile(f64),
    /// Our figure in a tenfold case is at most this many times that in its base case.
    Grows(f64),
}

const DNA: &[&str] = &["genomes", "bacteria"];

/// The compressed bitvectors that are too large for the cache.
const DENSE: &[&str] = &["2^28-20%", "2^28-50%"];

const LARGE: &[&str] = &["words-pl", "xml-cldr"];

/// The searches that print under 0.1% of the keys, and those that print more.
const FEW_KEYS: &[&str] =
    &["10-keys", "0.01%", "libzstd.so", "libssl", "qz", "-i readme.rst", "Makefile"];
const MANY_KEYS: &[&str] =
    &["common", "0.1%", "1%", "5%", "33%", "README", ".py", "/usr/share/doc"];

/// Those that print under 1% of the keys, beside the few.
const UNDER_A_HUNDREDTH: &[&str] = &["rare", "0.1%", "README"];

/// The most bytes that a kind's file may have on a corpus, in either suite that reports them.
const SIZES: &[(&str, &str, f64)] = &[
    ("compact", "words-en", 2.5e6),
    ("compact", "words-pl", 5.8e6),
    ("compact", "xml-cldr", 3.9e6),
    ("intervals", "words-en", 1.15 * 6.15e6),
    ("intervals", "words-pl", 1.15 * 13.0e6),
    ("intervals", "xml-cldr", 1.15 * 6.36e6),
    ("intervals", "genomes", 1.15 * 1.15e6),
    ("intervals", "debian", 1.15 * 177.8e6),
];

/// Each row is a suite, our system, its metrics, the cases and the bound.
#[rustfmt::skip]
const TARGETS: &[(Suite, &str, &[&str], Cases, Bound)] = &[
    (Bits, "locatrie", &["rank", "select"], All, Beats("qwt", 1.0)),
    (Bits, "locatrie", &["rank"], All, Beats("birank", 1.0 / 1.1)),
    (Bits, "locatrie", &["rank-batch"], All, Beats("birank", 1.0)),
    (Bits, "locatrie", &["select-batch"], Only(&["2^30-1%", "2^30-50%"]), BeatsMetric("locatrie", "select", 2.5)),
    (Bits, "locatrie", &["ones", "iterate"], All, BeatsBest(0.5)),
    (EliasFano, "locatrie", &["bytes", "select", "successor", "predecessor", "ones"], All, Beats("sux", 1.0)),
    (Rrr, "locatrie", &["access-batch"], Only(DENSE), BeatsMetric("locatrie", "access", 2.5)),
    (Rrr, "locatrie", &["rank-batch"], Only(DENSE), BeatsMetric("locatrie", "rank", 2.5)),
    (Rrr, "locatrie", &["select-batch"], Only(DENSE), BeatsMetric("locatrie", "select", 2.5)),
    (Rrr, "locatrie", &["ones", "iterate"], All, BeatsBest(0.5)),
    (Rrr, "sparse", &["size"], Only(&["2^28-1%"]), AtMost(0.081 + 0.05)),
    (Rrr, "sparse", &["size"], Only(&["2^28-5%"]), AtMost(0.286 + 0.05)),
    (Rrr, "sparse", &["access", "rank", "select"], Except(DENSE), Beats("sdsl", 1.0)),
    (Rrr, "locatrie", &["bytes"], All, Beats("sdsl", 1.0)),
    (Rrr, "locatrie", &["access"], Only(&["2^28-1%"]), Beats("sdsl", 1.5)),
    (Rrr, "locatrie", &["access"], Except(&["2^28-1%"]), Beats("sdsl", 2.0)),
    (Rrr, "locatrie", &["rank", "select"], All, Beats("sdsl", 2.0)),
    (Wavelet, "locatrie", &["bytes"], All, Beats("qwt", 1.0 / 1.1)),
    (Wavelet, "locatrie", &["access", "rank", "select"], All, Beats("qwt", 1.0)),
    (Wavelet, "locatrie", &["access-batch"], All, BeatsMetric("locatrie", "access", 2.5)),
    (Wavelet, "locatrie", &["rank-batch"], All, BeatsMetric("locatrie", "rank", 2.5)),
    (Wavelet, "locatrie", &["select-batch"], All, BeatsMetric("locatrie", "select", 2.5)),
    (Wavelet, "matrix", &["access-batch"], All, BeatsMetric("matrix", "access", 2.5)),
    (Wavelet, "matrix", &["rank-batch"], All, BeatsMetric("matrix", "rank", 2.5)),
    (Wavelet, "matrix", &["select-batch"], All, BeatsMetric("matrix", "select", 2.5)),
    (Wavelet, "locatrie", &["rank"], All, Beats("qwt-prefetch", 1.0)),
    (Wavelet, "locatrie", &["iterate"], All, BeatsBest(0.5)),
    (Wavelet, "matrix", &["iterate"], All, BeatsBest(0.5)),
    (Wavelet, "matrix", &["access", "rank"], All, Beats("sdsl", 1.0)),
    (Bp, "locatrie", &["bytes"], All, Smaller("sdsl")),
    (Bp, "locatrie", &["find_close", "parent"], All, Beats("sdsl", 1.0)),
    (Bp, "locatrie", &["level_ancestor"], All, Beats("sdsl", 1.5)),
    (Bp, "locatrie", &["lca"], All, Beats("sdsl", 3.0)),
    (Index, "intervals", &["locate"], Except(&["genomes"]), Beats("genedex", 15.0)),
    (Index, "intervals", &["locate"], Only(&["genomes"]), Beats("genedex", 8.0)),
    (Index, "intervals", &["locate-rare"], Except(DNA), Beats("genedex", 1.0)),
    (Index, "intervals", &["locate-rare"], Only(DNA), Beats("genedex", 0.5)),
    (Index, "intervals", &["count"], All, Beats("genedex", 1.0)),
    (Index, "intervals", &["count-batch"], All, Beats("genedex", 1.2)),
    (Index, "intervals", &["build"], Only(LARGE), Beats("genedex", 1.0)),
    (Index, "intervals", &["build"], Except(LARGE), Beats("genedex", 0.5)),
    (Index, "intervals", &["memory"], All, AtMost(16.0)),
    (Index, "compact", &["locate"], All, Beats("genedex", 0.5)),
    (Index, "sampled-1", &["locate"], All, Beats("genedex", 100.0)),
    (Index, "sampled", &["bytes"], Only(&["words-en"]), AtMost(2.6e6)),
    (Index, "sampled", &["locate"], All, Beats("fm-index", 3.0)),
    (Index, "anchors", &["locate"], All, Beats("fm-index", 20.0)),
    (Lookup, "compact", &["contains", "id", "get"], All, BeatsMetric("fst", "contains", 0.5)),
    (Lookup, "compact", &["absent"], All, Beats("fst", 0.5)),
    (Lookup, "compact", &["iterate"], All, Beats("fst", 2.0)),
    (Lookup, "dictionary", &["contains", "id", "get"], All, BeatsMetric("fst", "contains", 0.5)),
    (Lookup, "dictionary", &["absent"], All, Beats("fst", 0.5)),
    (Lookup, "dictionary", &["iterate"], All, Beats("fst", 2.0)),
    (Lookup, "intervals", &["contains", "id", "get"], All, BeatsMetric("fst", "contains", 0.5)),
    (Lookup, "intervals", &["absent"], All, Beats("fst", 0.5)),
    (Lookup, "intervals", &["iterate"], All, Beats("fst", 2.0)),
    (Records, "locatrie", &["bytes"], Only(&["debian-packages"]), Beats("keys-alone", 1.0 / 1.08)),
    (Records, "locatrie", &["bytes"], Only(&["bacteria"]), AtMost(42e6)),
    (Records, "locatrie", &["20-mer"], All, Beats("seqkit", 20.0)),
    (Records, "locatrie", &["31-mers"], All, Beats("genedex", 1.0 / 1.5)),
    (Rows, "locatrie", &["bytes"], Except(&["file-names"]), Beats("zstd", 1.0 / 1.6)),
    (Rows, "locatrie", &["bytes"], Only(&["file-names"]), Beats("zstd", 1.0 / 1.8)),
    (Rows, "locatrie", &["build"], All, Beats("zstd", 1.0 / 10.0)),
    (Rows, "locatrie", &["peak"], All, AtMost(256e6)),
    (Rows, "locatrie", &["rare"], All, Beats("rg", 4.0)),
    (Rows, "locatrie", &["rare"], All, Beats("rg-z", 40.0)),
    (Rows, "locatrie", &["common", "very-common", "short"], All, Beats("rg-z", 1.0)),
    (Rows, "locatrie", &["dump"], All, Beats("zstd", 1.0 / 2.0)),
    (Rows, "locatrie", &[IN_PARTS], All, Exceeds("rare", 25.0)),
    (Lookups, "locatrie", &["time"], Only(&["exact", "prefix", "suffix"]), BeatsBest(2.0)),
    (Lookups, "locatrie", &["peak"], Only(&["exact", "prefix", "suffix"]), Exceeds("bytes", 64e6)),
    (Lookups, "locatrie", &["time"], Only(&["lines"]), Beats("rg", 2.0)),
    (Lookups, "locatrie", &["peak"], Only(&["lines"]), Beats("rg", 4.0)),
    (Lookups, "compact", &["time"], Only(&["occurrences"]), Beats("aho-corasick", 1.0 / 3.0)),
    (Lookups, "compact", &["bytes"], Only(&["occurrences"]), Beats("aho-corasick", 10.0)),
    (Lookups, "locatrie", &["time"], Only(&["top"]), Beats("pass", 100.0)),
    (Lookups, "locatrie", &["time"], Only(&["reads"]), Beats("bwa", 1.0)),
    (Growth, "intervals", &["build"], All, Grows(12.0)),
    (Growth, "intervals", &["memory"], All, AtMost(16.0)),
    (Suite::Build, "locatrie", &["build"], Only(&["debian", "xml-cldr"]), Beats("plocate", 1.0 / 1.25)),
    (Suite::Build, "locatrie", &["limited"], Only(&["debian"]), BeatsMetric("locatrie", "build", 1.0 / 2.0)),
    (Suite::Build, "locatrie", &["shuffled"], Only(&["debian"]), BeatsMetric("locatrie", "build", 1.0 / 3.0)),
    (Suite::Build, "locatrie", &["merge"], Only(&["debian"]), BeatsMetric("locatrie", "build", 3.0)),
    (Suite::Build, "locatrie", &["limited-peak", "shuffled-peak"], Only(&["debian"]), AtMost(DEBIAN_LIMIT as f64)),
    (Suite::Build, "grams", &["build"], Only(&["debian"]), Beats("plocate", 1.0 / 0.4)),
    (Suite::Build, "grams", &["build-peak"], Only(&["debian"]), AtMost(200e6)),
    (Suite::Python, "locatrie", &["in", "not-in"], All, Beats("marisa-trie", 1.0)),
    (Suite::Python, "locatrie", &["two-edits"], All, Beats("rapidfuzz", 10.0)),
    (Suite::Python, "locatrie", &["bytes"], Only(&["file-names"]), Beats("lance", 3.0)),
    (Suite::Python, "locatrie", &["build", ".py"], Only(&["file-names"]), Beats("lance", 2.0)),
    (Suite::Python, "locatrie", &["libssl", "react"], Only(&["file-names"]), Beats("lance", 0.5)),
    (Suite::Python, "locatrie", &["libssl"], Only(&["parquet"]), Beats("duckdb", 20.0)),
    (Suite::Python, "locatrie", &[".py"], Only(&["parquet"]), Beats("duckdb", 2.0)),
    (Suite::Python, "locatrie", &["libssl"], Only(&["parquet-2-columns"]), Beats("duckdb", 2.0)),
    (Suite::Python, "locatrie", &["react", ".py"], Only(&["parquet-2-columns"]), Beats("duckdb", 1.0 / 1.2)),
    (Suite::Python, "locatrie", &["2-executors"], All, BeatsMetric("locatrie", "1-executor", 1.5)),
    (Queries, "locatrie", &["regex-rare"], All, Beats("rg", 10.0)),
    (Queries, "locatrie", &["regex-capitals", "regex-hex"], All, Beats("rg", 4.0)),
    (Queries, "locatrie", &["file-ends", "file-pieces"], All, Beats("rg", 3.0)),
    (Queries, "locatrie", &["glob-rare", "glob-common", "ignore-case", "several"], All, Beats("plocate", 1.0)),
    (Queries, "locatrie", &["fuzzy-1 libreofice", "fuzzy-2 postgersql", "fuzzy-2 configuraton.xml"], All, Beats("ugrep", 10.0)),
    (Queries, "compact", &["two-edits"], All, Beats("fst", 1.0)),
    (Search, "locatrie", &["rare"], All, Beats("rg", 3.0)),
    (Search, "locatrie", &["common"], All, Beats("rg-z", 1.0)),
    (Search, "locatrie", &["bytes"], Only(&["debian"]), Beats("plocate", 1.0 / 0.75)),
    (Search, "locatrie", &["dump"], Only(&["debian"]), Smaller("zstd")),
    (Search, "locatrie", &["rare"], All, Beats("plocate", 1.0)),
    (Search, "locatrie", FEW_KEYS, All, Beats("plocate", 1.0)),
    (Search, "locatrie", MANY_KEYS, All, Beats("plocate", 2.0)),
    (Search, "locatrie", FEW_KEYS, All, Beats("rg", 1.5)),
    (Search, "locatrie", MANY_KEYS, All, Beats("rg", 1.5)),
    (Search, "grams", &["bytes"], Only(&["debian"]), AtMost(46e6)),
    (Search, "grams", &["rare"], All, Beats("plocate", 0.5)),
    (Search, "grams", FEW_KEYS, All, Beats("plocate", 0.5)),
    (Search, "grams", MANY_KEYS, All, Beats("plocate", 0.5)),
    (Search, "grams", FEW_KEYS, All, Beats("rg", 1.0)),
    (Search, "grams", MANY_KEYS, All, Beats("rg", 1.0)),
    (Search, "grams", &["cold-rare", "cold-10-keys", "cold-0.01%", "cold-libzstd.so"], All, Beats("plocate", 0.5)),
    (Search, "no-index", FEW_KEYS, All, Beats("rg", 0.5)),
    (Search, "no-index", UNDER_A_HUNDREDTH, All, Beats("rg", 0.5)),
    (Search, "locatrie", &["cold-rare", "cold-10-keys", "cold-libzstd.so"], All, Beats("plocate", 0.5)),
    (Search, "locatrie", &["read-rare", "read-10-keys", "read-libzstd.so"], Only(&["debian"]), ShareOfFile(0.02)),
];

/// A target in one case, and how it fared.
#[derive(Debug)]
pub(super) struct Verdict<'a> {
    pub(super) ours: &'a Record,
    pub(super) target: String,
    pub(super) measured: String,
    pub(super) met: bool,
}

/// The verdict on each target that the `records` of one suite can judge.
pub(super) fn judge<'a>(records: &[&'a Record]) -> Vec<Verdict<'a>> {
    let mut verdicts = Vec::new();
    for &(system, case, limit) in SIZES {
        let ours = find(records, case, system, "bytes");
        let ours = ours.filter(|ours| matches!(ours.suite, Index | Lookup));
        verdicts.extend(ours.and_then(|ours| AtMost(limit).judge(ours, records)));
    }
    for &(suite, system, metrics, cases, bound) in TARGETS {
        for &ours in records {
            let applies = match cases {
                All => true,
                Only(cases) => cases.contains(&ours.case.as_str()),
                Except(cases) => !cases.contains(&ours.case.as_str()),
            };
            if applies
                && (ours.suite, ours.system) == (suite, system)
                && metrics.contains(&ours.metric)
            {
                verdicts.extend(bound.judge(ours, records));
            }
        }
    }
    verdicts
}

impl Bound {
    fn judge<'a>(self, ours: &'a Record, records: &[&Record]) -> Option<Verdict<'a>> {
        let lead = |peer, metric| Some(find(records, &ours.case, peer, metric)?.value / ours.value);
        let times = |ratio| format!("{}×", rounded(ratio));
        let (target, measured, met) = match self {
            Beats(peer, factor) => {
                let lead = lead(peer, ours.metric)?;
                (format!("{peer} ÷ ours ≥ {}", rounded(factor)), times(lead), lead >= factor)
            }
            BeatsBest(factor) => {
                let peers = records.iter().filter(|record| is_peer(record.system));
                let leads =
                    peers.filter_map(|peer| Some((peer.system, lead(peer.system, ours.metric)?)));
                let (best, _) = leads.min_by(|one, other| one.1.total_cmp(&other.1))?;
                return Beats(best, factor).judge(ours, records);
            }
            BeatsMetric(peer, metric, factor) => {
                let lead = lead(peer, metric)?;
                let target = format!("{peer}'s {metric} ÷ ours ≥ {}", rounded(factor));
                (target, times(lead), lead >= factor)
            }
            Smaller(peer) => {
                let lead = lead(peer, ours.metric)?;
                (format!("{peer} ÷ ours > 1"), times(lead), lead > 1.0)
            }
            AtMost(limit) => {
                let target = format!("≤ {} {}", ours.unit.show(limit), ours.unit.heading());
                (target, ours.unit.show(ours.value), ours.value <= limit)
            }
            Exceeds(metric, limit) => {
                let excess = ours.value - find(records, &ours.case, ours.system, metric)?.value;
                let target = format!(
                    "ours − our {metric} ≤ {} {}",
                    ours.unit.show(limit),
                    ours.unit.heading()
                );
                (target, ours.unit.show(excess), excess <= limit)
            }
            ShareOfFile(limit) => {
                let share = ours.value / find(records, &ours.case, ours.system, "bytes")?.value;
                let percent = |share: f64| format!("{}%", rounded(100.0 * share));
                (format!("< {} of the file", percent(limit)), percent(share), share < limit)
            }
            Grows(limit) => {
                let base = ours.case.strip_suffix(TENFOLD)?;
                let growth = ours.value / find(records, base, ours.system, ours.metric)?.value;
                (format!("ours ÷ ours on {base} ≤ {limit}"), times(growth), growth <= limit)
            }
        };
        Some(Verdict { ours, target, measured, met })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::record::Unit;

    #[test]
    fn a_target_is_judged_by_its_case_and_only_beside_its_peer() {
        let locate = |case: &str, system, value| {
            let (suite, metric, unit) = (Index, "locate", Unit::Nanoseconds);
            Record { suite, case: case.into(), system, metric, value, unit }
        };
        let records = [
            locate("words-pl", "intervals", 10.0),
            locate("words-pl", "genedex", 100.0),
            locate("genomes", "intervals", 10.0),
            locate("genomes", "genedex", 100.0),
            locate("genomes", "anchors", 10.0),
        ];
        let verdicts = judge(&records.each_ref());
        let met = verdicts.iter().map(|verdict| (verdict.ours.case.as_str(), verdict.met));
        assert_eq!(Vec::from_iter(met), [("words-pl", false), ("genomes", true)]);
    }

    #[test]
    fn a_search_of_many_indexes_is_judged_by_what_it_adds_to_that_of_one() {
        let time = |case: &str, metric, value| {
            let (case, system) = (case.into(), "locatrie");
            Record { suite: Rows, case, system, metric, value, unit: Unit::Milliseconds }
        };
        let records = [("code", 10.0), ("file-names", 9.0)]
            .map(|(case, one)| [time(case, "rare", one), time(case, IN_PARTS, 35.0)]);
        let verdicts = judge(&Vec::from_iter(records.as_flattened()));
        assert_eq!(Vec::from_iter(verdicts.iter().map(|verdict| verdict.met)), [true, false]);
    }

    #[test]
    fn what_a_cold_search_reads_is_judged_against_our_own_file() {
        let bytes = |metric, value| {
            let (case, system) = ("debian".into(), "locatrie");
            Record { suite: Search, case, system, metric, value, unit: Unit::Bytes }
        };
        let records =
            [bytes("bytes", 1000.0), bytes("read-10-keys", 19.0), bytes("read-rare", 21.0)];
        let verdicts = judge(&records.each_ref());
        assert_eq!(Vec::from_iter(verdicts.iter().map(|verdict| verdict.met)), [true, false]);
    }
}
