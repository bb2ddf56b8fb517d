//! Inputs of every shape, and the checks for every implementation of [`Sequence`].

use std::collections::BTreeMap;
use std::ops::Range;

use locatrie_testkit::bits::assert_walks_agree;
use locatrie_testkit::files::{check_damage_is_refused, check_forgeries, reopened};
use locatrie_testkit::quickcheck::{Arbitrary, Gen};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::{check, on_every_cpu, panics, seeded};
use locatrie_wavelet::{Sequence, Symbol};

/// Numbers in runs, from alphabets of very different sizes, spacings and skews.
#[derive(Clone, Debug)]
pub(crate) struct Text(Vec<usize>);

impl Text {
    pub(crate) fn symbols<S: Symbol>(&self) -> Vec<S> {
        self.0.iter().map(|&value| S::truncate(value)).collect()
    }
}

impl Arbitrary for Text {
    fn arbitrary(g: &mut Gen) -> Self {
        let mut rng = seeded(u64::arbitrary(g));
        let mut pick = |choices: &[usize]| choices[rng.random_range(0..choices.len())];
        let symbols = pick(&[1, 2, 3, 4, 5, 15, 16, 17, 32, 70, 256, 257, 5000]);
        let spacing = pick(&[1, 1, 3, 0x9e37_79b1, u32::MAX as usize]);
        let (skew, run) = (pick(&[0, 0, 3, 10]), pick(&[1, 1, 1, 60]));
        let len = rng.random_range(0..=g.size()) >> rng.random_range(0..3);
        let runs = std::iter::repeat_with(|| {
            let value = rng.random_range(0..symbols) >> rng.random_range(0..=skew);
            std::iter::repeat_n(value * spacing, rng.random_range(1..=run))
        });
        Self(runs.flatten().take(len).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let (front, back) = self.0.split_at(self.0.len() / 2);
        let halves = (!front.is_empty()).then(|| [Self(front.into()), Self(back.into())]);
        Box::new(halves.into_iter().flatten())
    }
}

/// `len` of `distinct` symbols that lie `spacing` apart, the first ones the most frequent.
pub(crate) fn formula<S: Symbol>(len: usize, distinct: usize, spacing: usize) -> Vec<S> {
    (0..len).map(|i| S::truncate((i * i + i / 7) % (i % distinct + 1) * spacing)).collect()
}

/// Seeded ranges within `len`, with the whole and the empty ones at both ends.
pub(crate) fn ranges(len: usize, count: usize) -> Vec<Range<usize>> {
    let mut rng = seeded(len as u64);
    let random = (0..count).map(|_| {
        let start = rng.random_range(0..=len);
        start..start + (rng.random_range(0..=len - start) >> rng.random_range(0..6))
    });
    random.chain([0..len, 0..0, len..len]).collect()
}

/// Asserts that every query on `sequence` gives the answer that a scan of `oracle` gives.
pub(crate) fn assert_agrees<T: Sequence>(sequence: &T, oracle: &[T::Symbol]) {
    let len = oracle.len();
    assert_eq!((sequence.len(), sequence.is_empty()), (len, len == 0));
    let mut places = BTreeMap::<_, Vec<usize>>::new();
    for (i, &symbol) in oracle.iter().enumerate() {
        let before = places.entry(symbol).or_default();
        assert_eq!(sequence.get(i), Some(symbol), "get({i})");
        assert_eq!(sequence.get_with_rank(i), Some((symbol, before.len())), "at {i}");
        assert_eq!(sequence.rank(symbol, i), before.len(), "rank({symbol:?}, {i})");
        assert_eq!(sequence.select(symbol, before.len()), Some(i), "select of {symbol:?}");
        before.push(i);
    }
    for past in [len, len + 1, usize::MAX] {
        assert_eq!((sequence.get(past), sequence.get_with_rank(past)), (None, None));
    }
    assert!(sequence.alphabet().iter().eq(places.keys().copied()));

    let known = places.keys().step_by(places.len() / 40 + 1).map(|symbol| symbol.index());
    let tried = known.flat_map(|value| [value, value + 1]).chain([0, 255, 256, usize::MAX]);
    let ranges = ranges(len, 6);
    for symbol in tried.map(T::Symbol::truncate) {
        let places = places.get(&symbol).map_or(&[][..], Vec::as_slice);
        let rank = |position| places.partition_point(|&place| place < position);
        assert_eq!(sequence.count(symbol), places.len());
        assert_eq!(sequence.select(symbol, places.len()), None);
        assert_eq!(sequence.select(symbol, usize::MAX), None);
        for range in &ranges {
            assert_eq!(sequence.rank(symbol, range.end), rank(range.end));
            let expected = rank(range.start)..rank(range.end);
            assert_eq!(sequence.rank_range(symbol, range.clone()), expected, "in {range:?}");
        }
    }
    assert_batches_agree(sequence, oracle);
    assert!(sequence.iter().eq(oracle.iter().copied()));
    assert_walks_agree(sequence.iter(), oracle);
}

/// Asserts that each batch gives what single queries give, also where they have no answer.
fn assert_batches_agree<T: Sequence>(sequence: &T, oracle: &[T::Symbol]) {
    let mut rng = seeded(oracle.len() as u64);
    let query = |_| {
        let stranger = T::Symbol::truncate(rng.random_range(0..300));
        let known = oracle.get(rng.random_range(0..=oracle.len() * 9 / 8));
        let number = rng.random_range(0..=oracle.len()) >> rng.random_range(0..8);
        (known.copied().unwrap_or(stranger), number)
    };
    let mut queries = Vec::from_iter((0..oracle.len().min(1100) + 3).map(query));
    let ranks = queries.iter().map(|&(symbol, position)| sequence.rank(symbol, position));
    assert!(ranks.eq(sequence.rank_batch(&queries)));
    queries.extend([(queries[0].0, oracle.len()), (queries[0].0, usize::MAX)]);
    let selects = queries.iter().map(|&(symbol, rank)| sequence.select(symbol, rank));
    assert!(selects.eq(sequence.select_batch(&queries)));
    let positions = Vec::from_iter(queries.iter().map(|&(_, position)| position));
    assert!(positions.iter().map(|&i| oracle.get(i).copied()).eq(sequence.get_batch(&positions)));
}

/// Checks a sequence of these symbols: built in both ways, owned and mapped, on every CPU path.
pub(crate) fn check_symbols<T: Sequence>(oracle: &[T::Symbol]) {
    let owned = T::from(oracle);
    let (bytes, mapped) = (owned.to_bytes(), reopened(&owned));
    on_every_cpu(|| {
        assert_agrees(&owned, oracle);
        assert_agrees(&mapped, oracle);
        assert!(T::from_iter(oracle.iter().copied()).to_bytes() == bytes);
    });
    assert_eq!(owned.iter().len(), oracle.len());
    assert!(owned.iter().rev().step_by(3).eq(oracle.iter().copied().rev().step_by(3)));
}

/// Checks a sequence that is too long to query more than once.
pub(crate) fn check_long<T: Sequence>(oracle: &[T::Symbol]) -> T {
    let sequence = reopened(&T::from(oracle));
    assert_agrees(&sequence, oracle);
    sequence
}

/// Everything that a sequence must do.
pub(crate) fn check_conformance<T: Sequence + 'static>(cases: u64) {
    check(cases, 1200, (|text| check_symbols::<T>(&text.symbols())) as fn(Text));
    for len in [0, 1, 63, 64, 65, 255, 256, 257, 511, 512, 513] {
        check_symbols::<T>(&Vec::from_iter((0..len).map(|i| T::Symbol::truncate(i % 16))));
    }
    check_symbols::<T>(&Vec::from_iter((0..256).rev().map(T::Symbol::truncate)));
    check_symbols::<T>(&[T::Symbol::truncate(usize::MAX); 512]);

    let sequence = T::from(&formula(300, 9, 2));
    for symbol in [0, 1].map(T::Symbol::truncate) {
        assert!(panics(|| sequence.rank(symbol, 301)));
        assert!(panics(|| sequence.rank_batch(&[(symbol, 0), (symbol, 301)])));
        assert!(panics(|| sequence.rank(symbol, usize::MAX)));
        assert!(panics(|| sequence.rank_range(symbol, 0..301)));
        assert!(panics(|| sequence.rank_range(symbol, Range { start: 2, end: 1 })));
    }
}

/// Checks that damage to the file is refused, and that what verifies answers like its own symbols.
pub(crate) fn check_files<T: Sequence>(symbols: &[T::Symbol], more_queries: impl Fn(&T)) {
    let sequence = T::from(symbols);
    check_damage_is_refused(&sequence);
    check_forgeries(&sequence, 1500, |forged| {
        more_queries(forged);
        assert_agrees(forged, &Vec::from_iter(forged.iter().take(10_000)));
    });
}

/// Checks that one thread and three build the same bytes from many chunks.
#[cfg(feature = "rayon")]
pub(crate) fn check_threads<T: Sequence>() {
    let symbols = formula(300_000, 200, 40_503);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| T::from(&symbols).to_bytes())
    });
    assert!(one == three);
}

/// Checks bytes that repeat every `period` positions, past position 2³².
pub(crate) fn check_huge<T: Sequence<Symbol = u8>>(period: usize) {
    let len = (1 << 32) + 5000;
    let sequence: T = (0..len).map(|i| (i % period) as u8).collect();
    sequence.verify().unwrap();
    for i in (0..len).step_by(1_000_003).chain(len - 10_000..len) {
        let (symbol, rank) = ((i % period) as u8, i / period);
        assert_eq!(sequence.get_with_rank(i), Some((symbol, rank)));
        assert_eq!((sequence.rank(symbol, i), sequence.select(symbol, rank)), (rank, Some(i)));
    }
}
