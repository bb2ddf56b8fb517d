//! The dictionary's loader, followed by queries; and its builder, on the input's lines.

use locatrie_dict::{Dictionary, DictionaryBuilder, Finder, Persist};
use locatrie_testkit::files::check_nonsense;

use crate::few_probes;

/// Learning the tokens passes a dozen times over the text, so a longer one would take most of the time.
const MOST_TEXT_BYTES: usize = 512;

pub(crate) fn run(input: &[u8]) {
    if input.starts_with(&locatrie_store::MAGIC) {
        check_nonsense(&crate::as_file(input), queries);
    } else if let Some((&settings, text)) = input.split_first() {
        let text = &text[..text.len().min(MOST_TEXT_BYTES)];
        let mut keys = Vec::from_iter(text.split(|&byte| byte == b'\n'));
        keys.sort_unstable();
        keys.dedup();
        let mut builder = DictionaryBuilder::new().block_len(2 << (settings % 8));
        keys.iter().for_each(|key| builder.push(key).unwrap());
        let dictionary = builder.finish();
        dictionary.verify().unwrap();
        assert!(dictionary.iter().eq(keys));
        queries(&dictionary);
    }
}

fn queries(dictionary: &Dictionary) {
    for id in few_probes(dictionary.len()) {
        let key = dictionary.get(id).unwrap();
        assert_eq!(dictionary.id(&key), Some(id));
        let tail = &key[key.len() / 2..];
        let is_match = |bytes: &[u8]| bytes.ends_with(tail);
        for finder in [
            Finder::anywhere(dictionary, &[tail], is_match),
            Finder::at_end(dictionary, &[tail], is_match),
        ] {
            let found = finder.find(0..dictionary.block_count());
            assert!(found.iter().any(|ids| ids.contains(&id)));
        }
    }
    assert!(dictionary.iter().is_sorted() && dictionary.iter().rev().is_sorted_by(|a, b| a > b));
    for node in few_probes(dictionary.node_count()).filter_map(|id| dictionary.node(id)) {
        let prefix = node.prefix();
        assert_eq!((prefix.len(), node.subtree().start), (node.depth(), node.id()));
        assert_eq!(dictionary.root().follow(&prefix).map(|same| same.id()), Some(node.id()));
        assert_eq!(dictionary.range(&prefix[..]..).len(), dictionary.len() - node.key_ids().start);
    }
}
