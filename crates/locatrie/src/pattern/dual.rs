//! Two expressions as one: the first for the keys that are UTF-8, and the second for the others.
//!
//! A prefix does not yet say which of them its keys will be. So the machine runs both, and has a
//! verdict when they agree or a stray byte has decided for the second.

use super::regex::{LazyDfa, Regex};
use super::table::{Machine, Next};

pub(super) struct Dual {
    pub(super) for_text: Regex,
    pub(super) for_bytes: Regex,
}

impl Dual {
    pub(super) fn for_key(&self, key: &[u8]) -> &Regex {
        if str::from_utf8(key).is_ok() { &self.for_text } else { &self.for_bytes }
    }

    pub(super) fn machine(&self) -> Both<'_> {
        Both { for_text: self.for_text.machine(), for_bytes: self.for_bytes.machine() }
    }
}

/// What UTF-8 asks of the next bytes: how many must continue a character, and the first one's bounds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Pending(u8, [u8; 2]);

impl Pending {
    const CONTINUATION: [u8; 2] = [0x80, 0xbf];
    const NONE: Self = Self(0, Self::CONTINUATION);

    /// `None` if UTF-8 cannot go on so. The bounds are those of table 3-7 of the Unicode Standard.
    fn after(self, byte: u8) -> Option<Self> {
        let Self(count, [low, high]) = self;
        Some(match (count, byte) {
            (1.., _) if (low..=high).contains(&byte) => Self(count - 1, Self::CONTINUATION),
            (0, ..0x80) => Self::NONE,
            (0, 0xc2..0xe0) => Self(1, Self::CONTINUATION),
            (0, 0xe0) => Self(2, [0xa0, 0xbf]),
            (0, 0xed) => Self(2, [0x80, 0x9f]),
            (0, 0xe1..0xf0) => Self(2, Self::CONTINUATION),
            (0, 0xf0) => Self(3, [0x90, 0xbf]),
            (0, 0xf4) => Self(3, [0x80, 0x8f]),
            (0, 0xf1..0xf4) => Self(3, Self::CONTINUATION),
            _ => return None,
        })
    }
}

pub(super) struct Both<'a> {
    for_text: LazyDfa<'a>,
    for_bytes: LazyDfa<'a>,
}

type Side = Next<<LazyDfa<'static> as Machine>::State>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Sides {
    /// `None` after a stray byte.
    for_text: Option<(Side, Pending)>,
    for_bytes: Side,
}

impl Sides {
    fn into_next(self) -> Next<Self> {
        match (self.for_text.map_or(self.for_bytes, |(side, _)| side), self.for_bytes) {
            (Next::Unsure, _) | (_, Next::Unsure) => Next::Unsure,
            (Next::Verdict(one), Next::Verdict(other)) if one == other => Next::Verdict(one),
            _ => Next::State(self),
        }
    }
}

impl Machine for Both<'_> {
    type State = Sides;

    fn class_of(&self, byte: u8) -> usize {
        /// Where the bytes start that UTF-8 treats otherwise than those before.
        const BORDERS: [u8; 13] =
            [0x80, 0x90, 0xa0, 0xc0, 0xc2, 0xe0, 0xe1, 0xed, 0xee, 0xf0, 0xf1, 0xf4, 0xf5];
        let in_utf8 = BORDERS.partition_point(|&border| border <= byte);
        in_utf8 << 16 | self.for_text.class_of(byte) << 8 | self.for_bytes.class_of(byte)
    }

    fn start(&mut self) -> Next<Sides> {
        let for_text = Some((self.for_text.start(), Pending::NONE));
        Sides { for_text, for_bytes: self.for_bytes.start() }.into_next()
    }

    fn step(&mut self, sides: &Sides, byte: u8) -> Next<Sides> {
        let step = |machine: &mut LazyDfa, side| match side {
            Next::State(state) => machine.step(&state, byte),
            settled => settled,
        };
        let for_text = sides.for_text.and_then(|(side, pending)| {
            pending.after(byte).map(|pending| (step(&mut self.for_text, side), pending))
        });
        Sides { for_text, for_bytes: step(&mut self.for_bytes, sides.for_bytes) }.into_next()
    }

    fn accepts(&mut self, sides: &Sides) -> Option<bool> {
        let (machine, side) = match sides.for_text {
            Some((side, Pending::NONE)) => (&mut self.for_text, side),
            _ => (&mut self.for_bytes, sides.for_bytes),
        };
        match side {
            Next::State(state) => machine.accepts(&state),
            Next::Verdict(verdict) => Some(verdict),
            Next::Unsure => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_pending_follows_the_standard_library() {
        for [first, second] in (0..=u16::MAX).map(u16::to_be_bytes) {
            for len in 1..=4 {
                let bytes = &[first, second, 0x80, 0xbf][..len];
                let pending = bytes.iter().try_fold(Pending::NONE, |it, &byte| it.after(byte));
                assert_eq!(pending == Some(Pending::NONE), str::from_utf8(bytes).is_ok());
            }
        }
    }
}
