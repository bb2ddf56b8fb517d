//! Balanced sequences of many shapes.

use locatrie_testkit::quickcheck::{Arbitrary, Gen};
use locatrie_testkit::rand::RngExt;
use locatrie_testkit::seeded;

pub(crate) fn parse(text: &str) -> Vec<bool> {
    text.bytes().map(|byte| byte == b'(').collect()
}

/// One tree whose root has the trees of `forest` as its children.
pub(crate) fn rooted(forest: &[bool]) -> Vec<bool> {
    [&[true], forest, &[false]].concat()
}

/// `left` repeated `times`, and then `right` as often.
pub(crate) fn nested(left: &str, right: &str, times: usize) -> Vec<bool> {
    parse(&(left.repeat(times) + &right.repeat(times)))
}

/// A forest of about `len` parentheses, in stretches that climb, fall, wander, or stay on a floor
/// with many siblings.
pub(crate) fn random_forest(len: usize, seed: u64) -> Vec<bool> {
    let mut rng = seeded(seed);
    let (mut bits, mut open) = (Vec::new(), 0);
    while bits.len() + open < len {
        let rise = [0.0, 0.0, 0.2, 0.45, 0.5, 0.6, 1.0][rng.random_range(0..7)];
        let floor = [0, open.min(1), open / 2, open][rng.random_range(0..4)];
        for _ in 0..=rng.random_range(0..=len / 3) >> rng.random_range(0..6) {
            let opens = open == floor || rng.random_bool(rise);
            open = if opens { open + 1 } else { open - 1 };
            bits.push(opens);
        }
    }
    bits.resize(bits.len() + open, false);
    bits
}

#[derive(Clone, Debug)]
pub(crate) struct Forest(pub(crate) Vec<bool>);

impl Arbitrary for Forest {
    fn arbitrary(g: &mut Gen) -> Self {
        let len = (usize::arbitrary(g) % g.size()) >> (u8::arbitrary(g) % 6);
        Self(random_forest(len, u64::arbitrary(g)))
    }
}

/// Paths, stars and combs that end just before, at and just after the edge of a word, a line and
/// a group of tiny blocks.
pub(crate) fn edge_trees() -> impl Iterator<Item = Vec<bool>> {
    [1, 2, 31, 32, 33, 64, 255, 256, 257, 1024].into_iter().flat_map(|nodes| {
        let star = rooted(&nested("()", "", nodes - 1));
        [
            nested("(", ")", nodes),
            star,
            nested("(()", ")", nodes / 2),
            nested("(", "())", nodes / 2),
        ]
    })
}

/// About `count` evenly spaced numbers below `len`, and those near its ends.
pub(crate) fn spread(len: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..len).step_by((len / count) | 1).chain(0..len.min(3)).chain(len.saturating_sub(3)..len)
}
