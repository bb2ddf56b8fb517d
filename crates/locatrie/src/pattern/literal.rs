//! Plain bytes as a part of an expression.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir};

use super::fold::Folding;
use crate::plain::{Letter, letters};

/// The expression for `text` in keys that are folded alike.
pub(super) fn literal(text: &[u8], ignores_accents: bool, ignores_case: bool) -> Hir {
    let folded = Folding { accents: ignores_accents, case: false }.apply(text);
    if !ignores_case {
        return Hir::literal(folded.bytes());
    }
    let each = letters(folded.bytes()).map(|letter| match letter {
        Letter::Character(character) => {
            let mut class = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
            class.case_fold_simple();
            Hir::class(Class::Unicode(class))
        }
        Letter::Stray(byte) => Hir::literal([byte]),
    });
    Hir::concat(each.collect())
}
