//! The dictionary against a sorted list of its keys.

mod edges;
mod files;
mod oracle;

use locatrie_dict::{Dictionary, DictionaryBuilder, Finder};

fn build(keys: &[Vec<u8>], block_len: usize, max_tokens: usize) -> Dictionary {
    let mut builder = DictionaryBuilder::new().block_len(block_len).max_tokens(max_tokens);
    keys.iter().for_each(|key| builder.push(key).unwrap());
    builder.finish()
}

/// The keys that contain `pattern`, by a search of all blocks.
fn holders(dictionary: &Dictionary, pattern: &[u8]) -> Vec<usize> {
    let finder = Finder::anywhere(dictionary, &[pattern], |bytes| bytes.ends_with(pattern));
    finder.find(0..dictionary.block_count()).into_iter().flatten().collect()
}

fn holds(key: &[u8], pattern: &[u8]) -> bool {
    (0..=key.len()).any(|at| key[at..].starts_with(pattern))
}

fn ids_where(keys: &[Vec<u8>], test: impl Fn(&[u8]) -> bool) -> Vec<usize> {
    (0..keys.len()).filter(|&id| test(&keys[id])).collect()
}
