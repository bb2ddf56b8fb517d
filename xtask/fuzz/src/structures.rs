//! The loaders of the bitvectors, wavelet trees, parentheses and measures, followed by queries.

use locatrie_bits::{BitVector, EliasFano, PackedInts, RankSelect};
use locatrie_bp::{Parentheses, Tree};
use locatrie_measures::{Quotient, WheelerDfa};
use locatrie_rrr::{Rrr, SparseRrr};
use locatrie_testkit::files::check_nonsense;
use locatrie_wavelet::{Alphabet, HuffmanWavelet, Sequence, Symbol, WaveletMatrix};

use crate::probes;

/// All types but the one that the file names refuse it at its header.
pub(crate) fn run(input: &[u8]) {
    let file = &crate::as_file(input);
    check_nonsense::<BitVector>(file, bitvector);
    check_nonsense::<EliasFano>(file, bitvector);
    check_nonsense::<Rrr<15>>(file, bitvector);
    check_nonsense::<Rrr<31>>(file, bitvector);
    check_nonsense::<Rrr>(file, bitvector);
    check_nonsense::<SparseRrr>(file, bitvector);
    check_nonsense(file, packed);
    check_nonsense(file, alphabet::<u8>);
    check_nonsense(file, alphabet::<u32>);
    check_nonsense::<HuffmanWavelet<u8>>(file, sequence);
    check_nonsense::<HuffmanWavelet<u32>>(file, sequence);
    check_nonsense(file, matrix::<u8>);
    check_nonsense(file, matrix::<u32>);
    check_nonsense(file, parentheses);
    check_nonsense(file, tree);
    check_nonsense(file, quotient);
    check_nonsense(file, automaton);
}

fn bitvector<B: RankSelect>(bits: &B) {
    for position in probes(bits.len()) {
        let (bit, ones) = bits.get_with_rank1(position).unwrap();
        let back = if bit { bits.select1(ones) } else { bits.select0(position - ones) };
        assert_eq!(back, Some(position));
        assert_eq!(bits.word(position / 64).unwrap() >> (position % 64) & 1 == 1, bit);
        assert_eq!(bits.successor(position), bits.select1(ones));
        assert_eq!(bits.predecessor(position) == Some(position), bit);
    }
    assert_eq!(bits.ones().count(), bits.rank1(bits.len()));
    let all = Vec::from_iter(probes(bits.len()));
    assert!(all.iter().map(|&position| bits.get(position)).eq(bits.get_batch(&all)));
    assert!(all.iter().map(|&position| bits.rank1(position)).eq(bits.rank1_batch(&all)));
    assert!(all.iter().map(|&rank| bits.select0(rank)).eq(bits.select0_batch(&all)));
    assert!(all.iter().map(|&rank| bits.select1(rank)).eq(bits.select1_batch(&all)));
}

fn packed(ints: &PackedInts) {
    let mut unpacked = Vec::new();
    ints.unpack_into(0..ints.len(), &mut unpacked);
    assert!(ints.iter().eq(unpacked));
}

fn alphabet<S: Symbol>(alphabet: &Alphabet<S>) {
    for (code, symbol) in alphabet.iter().enumerate() {
        assert_eq!((alphabet.code(symbol), alphabet.rank(symbol)), (Some(code), code));
    }
}

fn sequence<T: Sequence>(sequence: &T) {
    for position in probes(sequence.len()) {
        let (symbol, rank) = sequence.get_with_rank(position).unwrap();
        assert_eq!(sequence.rank_range(symbol, position..position + 1), rank..rank + 1);
        assert_eq!(sequence.select(symbol, rank), Some(position));
        assert_eq!(sequence.iter().nth(position), Some(symbol));
        assert_eq!(sequence.get_batch(&[position]), [Some(symbol)]);
        assert_eq!(sequence.rank_batch(&[(symbol, position)]), [rank]);
        assert_eq!(sequence.select_batch(&[(symbol, rank)]), [Some(position)]);
    }
}

fn matrix<S: Symbol>(matrix: &WaveletMatrix<S>) {
    sequence(matrix);
    for rank in probes(matrix.len()) {
        let symbol = matrix.quantile(0..matrix.len(), rank).unwrap();
        assert!(matrix.count_in_range(0..matrix.len(), ..symbol) <= rank);
    }
    assert_eq!(matrix.distinct(0..matrix.len()).count(), matrix.alphabet().len());
}

fn parentheses(parentheses: &Parentheses) {
    for position in probes(parentheses.len()) {
        if let Some(close) = parentheses.find_close(position) {
            assert_eq!(parentheses.find_open(close), Some(position));
            assert!(parentheses.enclose(position) < Some(position));
        }
        let excess = |found: Option<usize>| parentheses.excess(found.unwrap());
        let rest = position..=parentheses.len();
        assert_eq!(excess(parentheses.range_min(rest.clone())), 0);
        assert!(excess(parentheses.range_max(rest)) >= parentheses.excess(position));
    }
}

fn tree(tree: &Tree) {
    for node in probes(tree.node_count()) {
        if let Some(parent) = tree.parent(node) {
            assert_eq!(tree.child_by_rank(parent, tree.sibling_rank(node)), Some(node));
        }
        assert_eq!(tree.children(node).count(), tree.degree(node));
        assert_eq!(tree.level_ancestor(node, tree.depth(node)), Some(0));
        assert!(tree.is_ancestor(tree.lca(node, node / 2), node));
        assert_eq!(tree.post_order_select(tree.post_order(node)), Some(node));
        assert_eq!(tree.leaf_select(tree.leaf_rank(node)) == Some(node), tree.is_leaf(node));
    }
}

fn quotient(quotient: &Quotient) {
    for colex in probes(quotient.node_count()) {
        assert!(quotient.class(quotient.class_of(colex).unwrap()).unwrap().contains(&colex));
    }
}

fn automaton(automaton: &WheelerDfa<u8>) {
    for edge in automaton.edges() {
        assert_eq!(automaton.step(edge.source(), edge.label()), Some(edge.target()));
    }
}
