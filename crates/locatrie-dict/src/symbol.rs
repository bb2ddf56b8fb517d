//! The language in which the keys are written: instructions that edit one growing path.
//!
//! A label appends a byte, and is a node of the trie. An end says that the path is a key, and then
//! drops the bytes that the next key does not share. The keys `bar`, `baz`, `foo` are
//! `b a r End(1) z End(3) f o o End(0)`.

/// A [`Step`] as a number below [`SYMBOLS`].
pub(crate) type Symbol = u16;

/// What an end can drop. Anything more follows it as powers of two.
const END_DROPS: usize = 256;
const DROP_SIZES: usize = 5;
pub(crate) const FIRST_END: Symbol = 256;
pub(crate) const FIRST_DROP: Symbol = FIRST_END + END_DROPS as Symbol;
pub(crate) const SYMBOLS: usize = FIRST_DROP as usize + DROP_SIZES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Label(u8),
    End(usize),
    /// More of what the end before it drops. It is always a token of its own.
    Drop(usize),
}

impl From<Symbol> for Step {
    #[inline]
    fn from(symbol: Symbol) -> Self {
        match symbol {
            ..FIRST_END => Self::Label(symbol as u8),
            FIRST_END..FIRST_DROP => Self::End(usize::from(symbol - FIRST_END)),
            _ => Self::Drop(END_DROPS << (symbol - FIRST_DROP)),
        }
    }
}

/// Appends the symbols of an end that drops `drop` bytes.
#[inline]
pub(crate) fn push_end(drop: usize, out: &mut Vec<Symbol>) {
    out.push(FIRST_END + (drop % END_DROPS) as Symbol);
    let mut rest = drop / END_DROPS;
    while rest > 0 {
        let size = (rest.ilog2() as usize).min(DROP_SIZES - 1);
        out.push(FIRST_DROP + size as Symbol);
        rest -= 1 << size;
    }
}
