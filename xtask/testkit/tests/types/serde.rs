//! Every saved type goes through serde as the bytes of its file.

use locatrie::{KeyMap, KeySet, Persist, Rows};
use locatrie_bits::{BitVector, EliasFano, PackedInts};
use locatrie_bp::{Parentheses, Tree};
use locatrie_dict::Dictionary;
use locatrie_locate::{Anchors, Compact, Intervals, Sampled};
use locatrie_measures::{Quotient, WheelerDfa};
use locatrie_rrr::{Rrr, SparseRrr};
use locatrie_seq::SequenceSet;
use locatrie_wavelet::{Alphabet, HuffmanWavelet, WaveletMatrix};
use locatrie_xbwt::{BlockXbwt, GapXbwt, PlainXbwt, RunXbwt};
use serde_core::Serialize;
use serde_core::de::DeserializeOwned;
use serde_core::de::value::{BytesDeserializer, Error};

/// The bytes of a file that the tests of a crate keep.
fn kept(package: &str, name: &str) -> Vec<u8> {
    let root = env!("CARGO_MANIFEST_DIR");
    std::fs::read(format!("{root}/../../crates/locatrie{package}/tests/v2/{name}.ltr")).unwrap()
}

fn check<T: Persist + Serialize + DeserializeOwned>(package: &str, name: &str) {
    let file = kept(package, name);
    let from_bytes = T::deserialize(BytesDeserializer::<Error>::new(&file)).unwrap();
    let json = serde_json::to_string(&from_bytes).unwrap();
    assert_eq!(serde_json::from_str::<Vec<u8>>(&json).unwrap(), file, "{name}");
    assert_eq!(serde_json::from_str::<T>(&json).unwrap().to_bytes(), file, "{name}");
}

#[test]
fn every_saved_type_comes_back_from_bytes_and_from_json() {
    check::<BitVector>("-bits", "bitvector");
    check::<EliasFano>("-bits", "elias-fano");
    check::<PackedInts>("-bits", "packed-ints");
    check::<Rrr<15>>("-rrr", "rrr-15");
    check::<SparseRrr>("-rrr", "sparse-rrr-63");
    check::<Alphabet<u32>>("-wavelet", "alphabet-u32");
    check::<HuffmanWavelet>("-wavelet", "huffman-4-ary");
    check::<WaveletMatrix<u8>>("-wavelet", "matrix-u8");
    check::<Parentheses>("-bp", "parentheses");
    check::<Tree>("-bp", "tree");
    check::<BlockXbwt<u8>>("-xbwt", "block-xbwt");
    check::<GapXbwt>("-xbwt", "gap-xbwt");
    check::<PlainXbwt<u8>>("-xbwt", "plain-xbwt");
    check::<RunXbwt<u8>>("-xbwt", "run-xbwt");
    check::<Dictionary>("-dict", "example");
    check::<Anchors<u8>>("-locate", "anchors");
    check::<Compact>("-locate", "compact");
    check::<Intervals<u8>>("-locate", "intervals");
    check::<Sampled<u8>>("-locate", "sampled");
    check::<Quotient>("-measures", "quotient");
    check::<WheelerDfa<u8>>("-measures", "wheeler-dfa");
    check::<KeySet>("", "compact");
    check::<KeySet>("", "grams");
    check::<KeyMap>("", "map");
    check::<locatrie::WeightedSet>("", "weights");
    check::<Rows>("", "rows");
    check::<SequenceSet>("-seq", "compact");
}

#[test]
fn what_is_damaged_or_of_another_type_is_refused_with_the_cause() {
    let refusal = |json: &str| serde_json::from_str::<BitVector>(json).unwrap_err().to_string();
    let json = |file: &[u8]| serde_json::to_string(file).unwrap();
    let mut damaged = kept("-bits", "bitvector");
    let middle = damaged.len() / 2;
    damaged[middle] ^= 1;
    for file in [damaged, kept("-bits", "elias-fano"), Vec::new()] {
        let cause = BitVector::from_bytes(&file).unwrap_err().to_string();
        assert!(refusal(&json(&file)).starts_with(&cause), "{cause}");
    }
    assert!(refusal("7").contains("the bytes of a saved bitvector"));
}
