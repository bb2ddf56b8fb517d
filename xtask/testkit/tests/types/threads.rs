//! Structures, their iterators and their errors can be sent to other threads and shared among them.

use std::thread;

use locatrie_bits::{BitVector, EliasFano};
use locatrie_locate::{Compact, Locate, SortedTrie, Trie};
use locatrie_rrr::{Rrr, SparseRrr};
use locatrie_testkit::files::reopened;
use locatrie_testkit::tries::paths;
use locatrie_wavelet::{HuffmanWavelet, WaveletMatrix};
use locatrie_xbwt::RunXbwt;

/// Compiles only if each type of the crate is `Send + Sync`.
macro_rules! shared {
    ($package:ident: $($type:ident $(<$($argument:tt),*>)?),*) => {
        const _: () = {
            const fn is_shared<T: Send + Sync>() {}
            $(is_shared::<$package::$type $(<$($argument),*>)?>();)*
        };
    };
}

shared!(locatrie_store: Error, ErrorKind, OpenOptions, Paged, SizeReport, StagedFile, View<u8>, Words);
shared!(locatrie_bits: BitBuffer, BitVector, Bits<BitVector>, Cpu, EliasFano, Ones<EliasFano>);
shared!(locatrie_bits: PackedInts, PackedIntsBuilder, PackedIter);
shared!(locatrie_rrr: Rrr, Rrr<15>, SparseRrr);
shared!(locatrie_bits: Bits<Rrr>, Ones<SparseRrr>);
shared!(locatrie_wavelet: Alphabet<u32>, HuffmanWavelet<u16>, WaveletMatrix<u8, Rrr>);
shared!(locatrie_wavelet: Distinct<u8, BitVector>, Iter<HuffmanWavelet>, Iter<Matrix>);
shared!(locatrie_bp: Children, Parentheses, PreorderError, Tree, UnbalancedError);
shared!(locatrie_xbwt: Block<u8>, BlockXbwt<u8>, Cursor<Runs>, GapXbwt, PlainXbwt<u32>, RunXbwt<u16>);
shared!(locatrie_xbwt: SortedTrie<u8>, Trie<u8>, TrieBuilder<u8>, TrieError);
shared!(locatrie_dict: Dictionary, DictionaryBuilder, Finder, KeyReader, Keys, Node, OrderError);
shared!(locatrie_locate: Anchors<u8>, ClimbCase, Compact, Hits, Intervals<u8>, Nodes<Compact>, Sampled<u8>);
shared!(locatrie_measures: Edge<u8>, Quotient, WheelerDfa<u8>);
shared!(locatrie_seq: Motif, MotifError, Occurrence, Record, SequenceSet, SequenceSetBuilder, Strand);
shared!(locatrie_seq: Positions, RecordMatches, SequenceQuery);

type Matrix = WaveletMatrix<u8>;
type Runs = RunXbwt<u8>;

/// Compiles only if a scan can be shared wherever its automaton and its ranges can.
fn _scan<'a, A, I>(scan: locatrie_dict::Scan<'a, A, I>) -> impl Send + Sync + use<'a, A, I>
where
    A: locatrie_dict::Automaton<State: Send + Sync> + Send + Sync,
    I: Send + Sync,
{
    scan
}

#[test]
fn threads_that_check_the_pages_of_one_file_together_get_the_same_answers() {
    let built = Compact::new(&SortedTrie::new(Trie::from_sorted(&paths(3000).0).unwrap()));
    let opened = reopened(&built);
    thread::scope(|scope| {
        for pattern in ["/", ".py", "7/", "a"].map(str::as_bytes) {
            scope.spawn(|| assert_eq!(opened.locate(pattern), built.locate(pattern)));
        }
    });
}
