//! Saving and opening, on a bitvector of 16 MiB.

use criterion::Criterion;
use locatrie_bits::{BitVector, OpenOptions, Persist, RankSelect};
use rand::RngExt;

use crate::group::Group;
use crate::inputs::seeded;

pub(crate) fn benches(criterion: &mut Criterion) {
    let saved = || {
        let words = Vec::from_iter(seeded().random_iter().take(1 << 21));
        let bits = BitVector::from_words(&words, 64 * words.len());
        let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        bits.save(&file).unwrap();
        (bits.to_bytes(), bits, file)
    };
    let options = OpenOptions::new();
    Group::new(criterion, "store/file", saved)
        .whole("save", |(_, bits, file)| bits.save(file).unwrap())
        .whole("open", |(.., file)| BitVector::open(file).unwrap())
        .whole("open_trusting", |(.., file)| {
            options.checksums(false).open::<BitVector>(file).unwrap()
        })
        .whole("open_copying", |(.., file)| options.map(false).open::<BitVector>(file).unwrap())
        .whole("to_bytes", |(_, bits, _)| bits.to_bytes())
        .whole("from_bytes", |(bytes, ..)| BitVector::from_bytes(bytes).unwrap())
        .whole("verify", |(_, bits, _)| bits.verify().unwrap());
}
