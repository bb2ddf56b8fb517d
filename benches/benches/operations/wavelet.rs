//! The wavelet trees, on the keys' bytes.

use std::sync::LazyLock;

use criterion::Criterion;
use locatrie_bits::{BitVector, RankSelect};
use locatrie_rrr::Rrr;
use locatrie_wavelet::{HuffmanWavelet, Sequence, WaveletMatrix};
use rand::RngExt;

use crate::group::{Group, drain};
use crate::inputs::{KEYS, Rng, range, thousand};

static TEXT: LazyLock<Vec<u8>> = LazyLock::new(|| KEYS.concat());

pub(crate) fn benches(criterion: &mut Criterion) {
    sequence::<HuffmanWavelet>(criterion, "wavelet/huffman");
    matrix::<BitVector>(criterion, "wavelet/matrix");
    matrix::<Rrr>(criterion, "wavelet/matrix-rrr");
}

fn sequence<'a, T>(criterion: &'a mut Criterion, name: &str) -> Group<'a, T>
where
    T: Sequence<Symbol = u8>,
{
    let position = |rng: &mut Rng| rng.random_range(0..TEXT.len());
    let occurrence = |tree: &T, rng: &mut Rng| tree.get_with_rank(position(rng)).unwrap();
    let occurrences =
        |tree: &T, rng: &mut Rng| Vec::from_iter((0..1000).map(|_| occurrence(tree, rng)));
    let mut group = Group::new(criterion, name, || T::from(TEXT.as_slice()));
    group
        .whole("build", |_| T::from(TEXT.as_slice()))
        .below("get", T::len, T::get)
        .below("get_with_rank", T::len, T::get_with_rank)
        .query(
            "rank",
            |_, rng| (TEXT[position(rng)], position(rng)),
            |tree, (symbol, end)| tree.rank(symbol, end),
        )
        .query("select", occurrence, |tree, (symbol, rank)| tree.select(symbol, rank))
        .query("get_batch", |tree, rng| thousand(tree.len(), rng), |tree, all| tree.get_batch(&all))
        .query("rank_batch", occurrences, |tree, all| tree.rank_batch(&all))
        .query("select_batch", occurrences, |tree, all| tree.select_batch(&all))
        .whole("iter", |tree| drain(tree.iter()));
    group
}

fn matrix<B: RankSelect>(criterion: &mut Criterion, name: &str) {
    let window = |_: &WaveletMatrix<u8, B>, rng: &mut Rng| range(1000, TEXT.len(), rng);
    sequence::<WaveletMatrix<u8, B>>(criterion, name)
        .query("count_in_range", window, |tree, window| tree.count_in_range(window, b'c'..b'p'))
        .query("quantile", window, |tree, window| tree.quantile(window, 500))
        .query("distinct", window, |tree, window| drain(tree.distinct(window)));
}
