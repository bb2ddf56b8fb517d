//! The three ways to locate.

use criterion::Criterion;
use locatrie_locate::{Anchors, Intervals, Locate, Sampled};

use crate::group::{Group, drain};
use crate::inputs::{BATCH, SORTED, pattern};

pub(crate) fn benches(criterion: &mut Criterion) {
    kind::<Intervals<u8>>(criterion, "locate/intervals");
    kind::<Anchors<u8>>(criterion, "locate/anchors");
    kind::<Sampled<u8>>(criterion, "locate/sampled");
}

fn kind<L: Locate<Symbol = u8>>(criterion: &mut Criterion, name: &str) {
    Group::new(criterion, name, || L::new(&SORTED))
        .whole("build", |_| L::new(&SORTED))
        .query("find", |_, rng| pattern(rng), L::find)
        .query("locate", |_, rng| pattern(rng), L::locate)
        .query("locate_iter", |_, rng| pattern(rng), |index, text| drain(index.locate_iter(text)))
        .whole("locate_long_range", |index| index.locate(b"/b"))
        .whole("count_batch_1000", |index| index.count_batch(&BATCH))
        .whole("locate_batch_1000", |index| index.locate_batch(&BATCH));
}
