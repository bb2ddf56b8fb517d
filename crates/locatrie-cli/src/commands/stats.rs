//! `locatrie stats`

use locatrie::{KeySet, Persist, SizeReport};
use locatrie_io::{Index, Need, Size};
use locatrie_measures::{WheelerDfa, attractor_edges, entropy_bits};
use locatrie_xbwt::SortedTrie;
use serde_json::{Map, Value, json};

use crate::arguments::size::grouped;
use crate::arguments::{Settings, memory};
use crate::printing::output;
use crate::reading::source::Source;
use crate::system;

/// How many levels of parts the readable report shows.
const PART_LEVELS: usize = 2;

/// Describe an index: its kind, its counts and the size of each part
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  locatrie stats words.ltr
  locatrie stats words.ltr --measures --json | jq .entropy_bits")]
pub(crate) struct Stats {
    #[command(flatten)]
    source: Source,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also measure how repetitive the trie is, which takes about as long as a build
    #[arg(long)]
    measures: bool,
}

impl Stats {
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<()> {
        let (index, file_len) = self.source.open_with_len(settings)?;
        let set = index.keys();
        if self.measures {
            let fits = settings.memory_limit().check(Need::About(Measures::memory(set)));
            let work = format!("measuring {}", self.source.name());
            fits.map_err(|shortage| memory::exceeded(work, shortage, "drop --measures"))?;
        }
        let measures = self.measures.then(|| Measures::of(set));
        let size = match file_len {
            Some(len) => index.size_report().of_file(len as usize),
            None => index.size_report(),
        };
        let render = if self.json { as_json } else { as_text };
        output::print(render(&index, &size, measures))
    }
}

struct Measures {
    /// For contexts of 0 to 3 symbols.
    entropy_bits: [f64; 4],
    wheeler_dfa_states: usize,
    wheeler_dfa_edges: usize,
    attractor_edges: usize,
}

impl Measures {
    /// An estimate from above. The measures are of the whole trie, so all of it is sorted at once.
    fn memory(set: &KeySet) -> usize {
        let per_node = if set.node_count() < 1 << 31 { 18 } else { 36 };
        let trie = set.node_count().saturating_mul(per_node);
        trie.saturating_add(12 * set.len() + set.size_report().bytes())
    }

    fn of(set: &KeySet) -> Self {
        system::tune_allocator();
        let sorted = SortedTrie::new(set.to_trie());
        let automaton = WheelerDfa::new(&sorted);
        Self {
            entropy_bits: std::array::from_fn(|k| entropy_bits(&sorted, k)),
            wheeler_dfa_states: automaton.state_count(),
            wheeler_dfa_edges: automaton.edge_count(),
            attractor_edges: attractor_edges(&sorted).count(),
        }
    }
}

fn counts_beside_keys(index: &Index) -> Vec<(&'static str, usize)> {
    match index {
        Index::Map(map) => vec![("values", map.value_count())],
        Index::Weights(set) => vec![("max_weight", set.max_weight() as usize)],
        Index::Sequences(set) => vec![("records", set.len()), ("letters", set.total_len())],
        Index::Rows(rows) => vec![("rows", rows.len()), ("files", rows.sections().len())],
        _ => Vec::new(),
    }
}

fn as_json(index: &Index, size: &SizeReport, measures: Option<Measures>) -> String {
    let set = index.keys();
    let parts = size.parts().iter().map(|part| (part.name().to_owned(), part.bytes().into()));
    let mut object = json!({
        "kind": set.kind().name(),
        "sample": set.sample(),
        "keys": set.len(),
        "nodes": set.node_count(),
        "runs": set.kind().has_xbwt().then(|| set.run_count()),
        "blocks": set.kind().has_xbwt().then(|| set.block_count()),
        "bytes": size.bytes(),
        "parts": parts.collect::<Map<String, Value>>(),
    });
    for (name, number) in counts_beside_keys(index) {
        object[name] = number.into();
    }
    if let Some(measures) = measures {
        object["entropy_bits"] = json!(measures.entropy_bits);
        object["wheeler_dfa_states"] = measures.wheeler_dfa_states.into();
        object["wheeler_dfa_edges"] = measures.wheeler_dfa_edges.into();
        object["attractor_edges"] = measures.attractor_edges.into();
    }
    format!("{object}\n")
}

fn as_text(index: &Index, size: &SizeReport, measures: Option<Measures>) -> String {
    let set = index.keys();
    let per_node = |bits: f64| format!("{:.2} bits a node", bits / set.node_count() as f64);
    let count = |name: &str, number| row(name, &grouped(number), "");

    let mut text = row("kind", set.kind().name(), "");
    text.extend(set.sample().map(|sample| count("sample", sample)));
    text.extend(counts_beside_keys(index).into_iter().map(|(name, number)| count(name, number)));
    text += &count("keys", set.len());
    text += &count("nodes", set.node_count());
    if set.kind().has_xbwt() {
        text += &count("runs", set.run_count());
        text += &count("blocks", set.block_count());
    }
    text.push('\n');
    let remark = format!("{}, {}", Size(size.bytes()), per_node(8.0 * size.bytes() as f64));
    text += &row("bytes", &grouped(size.bytes()), &remark);
    text += &part_rows(size, 1, size.bytes());
    if let Some(measures) = measures {
        text.push('\n');
        for (k, bits) in measures.entropy_bits.into_iter().enumerate() {
            let name = format!("entropy H{k}, bits");
            text += &row(&name, &grouped(bits.round() as usize), &per_node(bits));
        }
        text += &count("Wheeler DFA states", measures.wheeler_dfa_states);
        text += &count("Wheeler DFA edges", measures.wheeler_dfa_edges);
        text += &count("attractor edges", measures.attractor_edges);
    }
    text
}

fn part_rows(whole: &SizeReport, level: usize, total: usize) -> String {
    let mut text = String::new();
    for part in whole.parts() {
        let name = format!("{}{}", "  ".repeat(level), part.name());
        let share = format!("{:5.1}%", 100.0 * part.bytes() as f64 / total as f64);
        text += &row(&name, &grouped(part.bytes()), &share);
        if level < PART_LEVELS {
            text += &part_rows(part, level + 1, total);
        }
    }
    text
}

fn row(name: &str, value: &str, remark: &str) -> String {
    format!("{}\n", format!("{name:<24}{value:>14}  {remark}").trim_end())
}
