//! Criterion benchmarks of every main operation of every crate, on seeded synthetic inputs.
//!
//! A benchmark is named `crate/structure/operation`, so that
//! `cargo bench -p locatrie-benches -- bp/tree` runs one group. An input is built only when a
//! benchmark that runs needs it.

mod bits;
mod bp;
mod group;
mod inputs;
mod key_set;
mod locate;
mod measures;
mod rows;
mod store;
mod wavelet;
mod xbwt;

use std::time::Duration;

use criterion::Criterion;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let crates = [
        store::benches,
        bits::benches,
        wavelet::benches,
        bp::benches,
        xbwt::benches,
        locate::benches,
        measures::benches,
        key_set::benches,
        rows::benches,
    ];
    for benches in crates {
        benches(&mut criterion);
    }
    criterion.final_summary();
}
