//! The benchmarks of one structure.

use std::cell::LazyCell;
use std::hint::black_box;
use std::iter;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode};
use rand::RngExt;

use crate::inputs::{Rng, seeded};

/// So many queries take turns that the processor cannot learn them.
const QUERIES: usize = 1 << 16;

pub(crate) struct Group<'a, T> {
    group: BenchmarkGroup<'a, WallTime>,
    structure: LazyCell<T, Box<dyn FnOnce() -> T>>,
}

impl<'a, T> Group<'a, T> {
    /// A group whose structure is made by `build`, if any of its benchmarks runs.
    pub(crate) fn new(
        criterion: &'a mut Criterion,
        name: &str,
        build: impl FnOnce() -> T + 'static,
    ) -> Self {
        Self { group: criterion.benchmark_group(name), structure: LazyCell::new(Box::new(build)) }
    }

    /// Times one `answer` to a query from `draw`.
    pub(crate) fn query<Q: Clone, A>(
        &mut self,
        name: &str,
        draw: impl Fn(&T, &mut Rng) -> Q,
        answer: impl Fn(&T, Q) -> A,
    ) -> &mut Self {
        let queries = LazyCell::new(|| {
            let rng = &mut seeded();
            Vec::from_iter(iter::repeat_with(|| draw(&self.structure, rng)).take(QUERIES))
        });
        let mut next = 0;
        self.group.sampling_mode(SamplingMode::Auto).bench_function(name, |bencher| {
            let (structure, queries) = (&*self.structure, &*queries);
            bencher.iter(|| {
                next = (next + 1) % QUERIES;
                answer(structure, queries[next].clone())
            });
        });
        self
    }

    /// Times one `answer` to a random number below `bound`.
    pub(crate) fn below<A>(
        &mut self,
        name: &str,
        bound: impl Fn(&T) -> usize,
        answer: impl Fn(&T, usize) -> A,
    ) -> &mut Self {
        self.query(name, |structure, rng| rng.random_range(0..bound(structure)), answer)
    }

    /// Times `work` that takes long, such as a build or a pass over everything.
    pub(crate) fn whole<A>(&mut self, name: &str, work: impl Fn(&T) -> A) -> &mut Self {
        self.group.sampling_mode(SamplingMode::Flat).bench_function(name, |bencher| {
            let structure = &*self.structure;
            bencher.iter(|| work(black_box(structure)));
        });
        self
    }
}

/// Makes every item, so that an iterator cannot skip its work.
pub(crate) fn drain(items: impl IntoIterator) {
    items.into_iter().for_each(|item| drop(black_box(item)));
}
