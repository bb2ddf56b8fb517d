//! Our side of the lookup suite.

use anyhow::Result;
use locatrie::{KeySet, Place, QueryOptions, Syntax};
use locatrie_benches::{Dictionary, Facts, Job, keys, serve_dictionary};
use rayon::ThreadPoolBuilder;

use crate::indexes::built_set;
use crate::mapped;

struct Ours(KeySet);

impl Dictionary for Ours {
    fn contains(&self, key: &[u8]) -> bool {
        self.0.contains(key)
    }

    fn id(&self, key: &[u8]) -> Option<usize> {
        self.0.id(key)
    }

    fn get(&self, id: usize, key: &mut Vec<u8>) {
        *key = self.0.get(id).unwrap_or_default();
    }

    fn near(&self, word: &str) -> usize {
        let query = QueryOptions::new().syntax(Syntax::Fuzzy(2)).place(Place::Exact).build(word);
        query.map_or(0, |query| self.0.search(&query).len())
    }

    fn for_each(&self, mut visit: impl FnMut(&[u8])) {
        let mut keys = self.0.iter();
        while let Some((_, key)) = keys.next_entry() {
            visit(key);
        }
    }
}

pub(crate) fn key_set(job: &Job) -> Result<()> {
    let (set, facts) = built_set(job)?;
    let one_thread = ThreadPoolBuilder::new().num_threads(1).build()?;
    one_thread.install(|| serve_dictionary(facts, &Ours(set)))
}

/// The keys without any index.
struct Alone(locatrie_dict::Dictionary);

impl Dictionary for Alone {
    const HAS_NEAR: bool = false;

    fn contains(&self, key: &[u8]) -> bool {
        self.0.contains(key)
    }

    fn id(&self, key: &[u8]) -> Option<usize> {
        self.0.id(key)
    }

    fn get(&self, id: usize, key: &mut Vec<u8>) {
        *key = self.0.get(id).unwrap_or_default();
    }

    fn for_each(&self, mut visit: impl FnMut(&[u8])) {
        let mut keys = self.0.iter();
        while let Some((_, key)) = keys.next_entry() {
            visit(key);
        }
    }
}

/// It answers no request of the index suite, and so has only a size and a build there.
pub(crate) fn dictionary(job: &Job) -> Result<()> {
    let list = job.bytes()?;
    let (built, facts) = Facts::of_build(|| locatrie_dict::Dictionary::from_sorted(keys(&list)));
    let (dictionary, facts) = mapped(built?, facts)?;
    serve_dictionary(facts, &Alone(dictionary))
}
