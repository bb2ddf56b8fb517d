//! Rows, of which half are a few common keys, as in source code.

use std::sync::LazyLock;

use criterion::Criterion;
use locatrie::{Query, Rows};
use rand::RngExt;

use crate::group::{Group, drain};
use crate::inputs::{KEYS, Rng, key, pattern, range, seeded};

static LINES: LazyLock<Vec<&[u8]>> = LazyLock::new(|| {
    let rng = &mut seeded();
    let mut line = || if rng.random() { key(rng) } else { &KEYS[rng.random_range(0..10)] };
    (0..2 * KEYS.len()).map(|_| line()).collect()
});

pub(crate) fn benches(criterion: &mut Criterion) {
    let build = || Rows::from_iter(LINES.iter());
    let pattern = |_: &Rows, rng: &mut Rng| pattern(rng);
    let decode = |rows: &Rows, query: Query| drain(rows.batches(rows.search(&query)));
    Group::new(criterion, "locatrie/rows", build)
        .whole("build", |_| build())
        .below("get", Rows::len, Rows::get)
        .below("key_id", Rows::len, Rows::key_id)
        .query(
            "range_100",
            |rows, rng| range(100, rows.len(), rng),
            |rows, ids| drain(rows.range(ids)),
        )
        .whole("batches", |rows| drain(rows.batches(0..rows.len())))
        .query("count", pattern, |rows, pattern| rows.count(&Query::contains(pattern)))
        .query("search_ids", pattern, |rows, pattern| drain(rows.search(&Query::contains(pattern))))
        .query("search_first", pattern, |rows, it| {
            drain(rows.search_first(&Query::contains(it), 1))
        })
        .query("search", pattern, |rows, pattern| decode(rows, Query::contains(pattern)))
        .whole("search_common", |rows| decode(rows, Query::contains(&KEYS[0])));
}
