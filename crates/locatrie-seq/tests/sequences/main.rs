//! Sequence sets against a plain scan of their records, and their files.

mod files;
mod oracle;
#[cfg(feature = "patterns")]
mod queries;

use locatrie_dict::DictionaryBuilder;
use locatrie_seq::{BuildOptions, Kind, SequenceSet, SequenceSetBuilder};

type Records = Vec<(Vec<u8>, Vec<u8>)>;

/// Each kind, with a dictionary of tiny blocks or with none.
fn layouts() -> [BuildOptions; 6] {
    let tiny = || Some(DictionaryBuilder::new().block_len(8).max_tokens(24));
    let kinds = [Kind::Intervals, Kind::Anchors, Kind::Sampled].map(|kind| (kind, None));
    let [a, b, c] = kinds;
    [(Kind::Compact, tiny()), a, b, c, (Kind::Intervals, tiny()), (Kind::Grams, tiny())]
        .map(|(kind, dictionary)| BuildOptions::new().kind(kind).dictionary(dictionary))
}

fn build(records: &Records, options: &BuildOptions) -> SequenceSet {
    let mut builder = SequenceSetBuilder::with_options(options);
    records.iter().for_each(|(header, sequence)| builder.push(header, sequence).unwrap());
    builder.finish().unwrap()
}
