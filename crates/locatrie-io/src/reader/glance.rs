//! A vectorised look at fresh text, which counts its lines and spares most text every other check.

use locatrie_bits::Cpu;

/// So many bytes are a few vectors of any width, and one byte can count them.
const COUNTED: usize = 192;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Glance {
    pub(super) terminators: usize,
    pub(super) has_cr_or_nul: bool,
    pub(super) has_non_ascii: bool,
    /// Whether two neighbours are as low as a space, as they are where a line begins or ends with one.
    pub(super) has_low_pair: bool,
}

impl Glance {
    pub(super) fn at(text: &[u8], terminator: u8) -> Self {
        let count = |bytes: &[u8]| {
            usize::from(
                bytes.iter().fold(0_u8, |count, &byte| count + u8::from(byte == terminator)),
            )
        };
        Cpu::dispatch(
            #[inline(always)]
            |_| {
                let Some(&last) = text.last() else { return Self::default() };
                let (mut all, mut special, mut pair) = (last, last.min(last ^ b'\r'), u8::MAX);
                for (&byte, &next) in text.iter().zip(&text[1..]) {
                    all |= byte;
                    special = special.min(byte.min(byte ^ b'\r'));
                    pair = pair.min(byte.max(next));
                }
                let (chunks, rest) = text.as_chunks::<COUNTED>();
                let mut terminators = count(rest);
                for chunk in chunks {
                    terminators += count(chunk);
                }
                Self {
                    terminators,
                    has_cr_or_nul: special == 0,
                    has_non_ascii: !all.is_ascii(),
                    has_low_pair: pair <= b' ',
                }
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_glance_sees_each_byte_and_pair_wherever_it_stands() {
        for len in [0, 1, 2, 63, 64, 65, 128, 129, COUNTED, 3 * COUNTED + 1] {
            let others = [&b"\r"[..], b"\0", b"\x80", b"\n\t", b" \n", b"\n"];
            for (at, other) in (0..len).flat_map(|at| others.map(|other| (at, other))) {
                let mut text = vec![b'a'; len];
                text[at..].iter_mut().zip(other).for_each(|(byte, other)| *byte = *other);
                let expected = Glance {
                    terminators: text.iter().filter(|&&byte| byte == b'\n').count(),
                    has_cr_or_nul: text.contains(&0) || text.contains(&b'\r'),
                    has_non_ascii: !text.is_ascii(),
                    has_low_pair: text.array_windows().any(|&[a, b]| a.max(b) <= b' '),
                };
                assert_eq!(Glance::at(&text, b'\n'), expected, "{other:?} at {at} of {len}");
            }
            assert_eq!(Glance::at(&vec![0; len], 0).terminators, len);
        }
    }
}
