//! The letters that a pattern may have.
//!
//! An index of DNA stores the codes of uncertain letters, but cannot search for them. To let it keep
//! its DNA alphabet, which is its best setting, all systems get patterns of the four bases there.

const BASES: &[u8] = b"ACGT";
const CODES: &[u8] = b"NRYKMSWBDHV";

/// Patterns are drawn until one fits, so at least one in so many must.
const MOST_DRAWS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Letters {
    /// All but the line feed between two keys.
    Any,
    Bases,
}

impl Letters {
    /// Those for a list with this `text`. genedex's worker chooses its alphabet by the same rule.
    pub(super) fn of(text: &[u8]) -> Self {
        let is_dna = text.iter().all(|it| BASES.contains(it) || CODES.contains(it) || *it == b'\n');
        if is_dna && Self::Bases.are_common(text, 1) { Self::Bases } else { Self::Any }
    }

    pub(super) fn spell(self, piece: &[u8]) -> bool {
        piece.iter().all(|&byte| self.has(byte))
    }

    /// The greatest width up to `wanted` at which patterns can be drawn from `text`.
    pub(super) fn width(self, text: &[u8], wanted: usize) -> usize {
        let is_drawn = |&width: &usize| self == Self::Any || self.are_common(text, width);
        (1..=wanted).rev().find(is_drawn).unwrap_or(wanted)
    }

    fn has(self, byte: u8) -> bool {
        if self == Self::Any { byte != b'\n' } else { BASES.contains(&byte) }
    }

    /// Whether enough pieces of `text` with this `width` have only these letters.
    fn are_common(self, text: &[u8], width: usize) -> bool {
        let stretches = text.split(|&byte| !self.has(byte));
        let pieces: usize = stretches.map(|it| (it.len() + 1).saturating_sub(width)).sum();
        MOST_DRAWS * pieces >= text.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::list::List;
    use crate::synthetic::seeded;

    #[test]
    fn patterns_of_any_dna_with_ambiguity_codes_have_only_bases() {
        let text = b"ACGTNNRACGTTY\nGGNA\n".repeat(9);
        let (letters, list) =
            (Letters::of(&text), List { name: "mine".into(), path: "".into(), text });
        assert_eq!([4, 32].map(|wanted| letters.width(&list.text, wanted)), [4, 5]);
        let drawn = list.patterns_of(letters, 4, 50, &mut seeded(1));
        assert!(drawn.len() == 50 && drawn.iter().all(|it| it == b"ACGT" || it == b"CGTT"));
    }

    #[test]
    fn words_and_lists_with_hardly_a_base_keep_all_their_letters() {
        for text in [b"CAT\nDOG\n".to_vec(), [&b"N".repeat(500)[..], b"A\n"].concat()] {
            assert_eq!(Letters::of(&text), Letters::Any);
        }
    }
}
