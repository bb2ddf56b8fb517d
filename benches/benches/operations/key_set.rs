//! The key set, in each kind.

use criterion::Criterion;
use locatrie::{BuildOptions, KeySet, Kind, Query};

use crate::group::{Group, drain};
use crate::inputs::{BATCH, KEYS, Rng, key, pattern};

pub(crate) fn benches(criterion: &mut Criterion) {
    for &kind in Kind::ALL {
        let build = move || BuildOptions::new().kind(kind).build(KEYS.iter()).unwrap();
        let mut group = Group::new(criterion, &format!("locatrie/{kind}"), build);
        group.whole("build", |_| build());
        keys(&mut group);
        patterns(&mut group);
    }
}

fn keys(group: &mut Group<KeySet>) {
    let key = |_: &KeySet, rng: &mut Rng| key(rng);
    group
        .query("contains", key, |set, key| set.contains(key))
        .query("id", key, |set, key| set.id(key))
        .below("get", KeySet::len, KeySet::get)
        .query("predecessor", key, |set, key| set.predecessor(&key[1..]).is_some())
        .query("successor", key, |set, key| set.successor(&key[..8]).is_some())
        .query("longest_prefix_of", key, |set, key| set.longest_prefix_of(key).is_some())
        .below("node_prefix", KeySet::node_count, |set, id| set.node(id).map(|node| node.prefix()))
        .below("node_key_ids", KeySet::node_count, |set, id| set.node(id).map(|n| n.key_ids()))
        .whole("iter", |set| drain(set.iter()));
}

fn patterns(group: &mut Group<KeySet>) {
    let pattern = |_: &KeySet, rng: &mut Rng| pattern(rng);
    let key = |_: &KeySet, rng: &mut Rng| key(rng);
    let search = |set: &KeySet, query: Query| drain(set.search(&query).keys());
    group
        .query("count", pattern, |set, pattern| set.count(pattern))
        .query("locate", pattern, |set, pattern| set.locate(pattern))
        .whole("count_batch_1000", |set| set.count_batch(&BATCH))
        .query("search_count", pattern, |set, pattern| set.search(&Query::contains(pattern)).len())
        .query("search", pattern, |set, pattern| search(set, Query::contains(pattern)))
        .query("search_ignoring_case", pattern, |set, pattern| {
            search(set, Query::contains(pattern).ignore_case(true));
        })
        .query("search_prefix", key, |set, key| search(set, Query::prefix(&key[..12])))
        .query("search_suffix", key, |set, key| search(set, Query::suffix(&key[key.len() - 12..])));
}
