//! The strings that every match of a pattern holds.
//!
//! All of them are listed, and not just the longest, because only the index knows which is rare.

use std::collections::HashMap;

use regex_syntax::hir::{Class, Hir, HirKind, Look, Repetition};

use super::fold::ACCENTS;
use super::options::QueryOptions;
use crate::plain::{Letter, Piece, Plain, spellings};

/// A class of up to this many members is part of a string: enough for a letter in any case.
const MAX_CLASS: usize = 4;
/// The most strings that one stretch of an expression is multiplied out to.
const MAX_CHOICES: usize = 8;
/// The most copies that are made of what is repeated, and their length, as repetitions may nest.
const MAX_COPIES: u32 = 16;
const MAX_ATOMS: usize = 256;

pub(crate) enum Need {
    String(Plain),
    All(Vec<Need>),
    Any(Vec<Need>),
    /// However these letters are cut into so many parts, with `gap` letters between each two, one of
    /// the parts is whole.
    OnePart {
        letters: Vec<Piece>,
        parts: usize,
        gap: usize,
    },
}

impl Need {
    pub(super) const NOTHING: Self = Self::All(Vec::new());

    pub(super) fn of_expression(expression: &Hir, options: QueryOptions) -> Self {
        let mut reader = Reader { options, pieces: HashMap::new() };
        let need = reader.need(expression);
        reader.finish(need)
    }

    /// Each edit spoils at most one part (Wu and Manber). A swap could spoil two that touch.
    pub(super) fn of_near_miss(
        letters: &[Vec<Letter>],
        edits: usize,
        options: QueryOptions,
    ) -> Self {
        let mut reader = Reader { options, pieces: HashMap::new() };
        let piece = |matching: &Vec<Letter>| {
            let characters = matching.iter().map(|&letter| match letter {
                Letter::Character(character) => Ok(character),
                Letter::Stray(byte) => Err(byte),
            });
            characters
                .collect::<Result<_, _>>()
                .map_or_else(|byte| [vec![byte]].into(), |all| reader.piece(all))
        };
        let need = Self::OnePart {
            letters: letters.iter().map(piece).collect(),
            parts: edits + 1,
            gap: options.allows_swaps.into(),
        };
        reader.finish(need)
    }

    fn any(needs: Vec<Self>) -> Self {
        let flat = Vec::from_iter(needs.into_iter().flat_map(|need| match need {
            Self::Any(inner) => inner,
            need => vec![need],
        }));
        match flat.iter().any(Self::is_nothing) {
            true => Self::NOTHING,
            false => <[_; 1]>::try_from(flat).map_or_else(Self::Any, |[only]| only),
        }
    }

    fn all(mut needs: Vec<Self>) -> Self {
        needs.retain(|need| !need.is_nothing());
        <[_; 1]>::try_from(needs).map_or_else(Self::All, |[only]| only)
    }

    fn is_nothing(&self) -> bool {
        matches!(self, Self::All(needs) if needs.is_empty())
    }
}

#[derive(Clone)]
enum Atom {
    Piece(Piece),
    Start,
    End,
}

/// The few strings of which a stretch of an expression matches one.
type Choices = Vec<Vec<Atom>>;

/// Appends each of `next` to each of `choices`, unless they would be too many.
fn multiply(choices: &mut Choices, next: &Choices) -> Option<()> {
    match &next[..] {
        [only] => choices.iter_mut().for_each(|atoms| atoms.extend_from_slice(only)),
        _ if choices.len() * next.len() > MAX_CHOICES => return None,
        _ => {
            let longer = |first: &Vec<Atom>| {
                Vec::from_iter(next.iter().map(|then| [&first[..], then].concat()))
            };
            *choices = choices.iter().flat_map(longer).collect();
        }
    }
    Some(())
}

/// `count` copies of `one` in a row, unless they are too many or too long.
fn copies(one: &Choices, count: u32) -> Option<Choices> {
    let mut copies = vec![Vec::new()];
    let is_short = |copies: &Choices| copies.iter().all(|atoms| atoms.len() <= MAX_ATOMS);
    (0..count).try_for_each(|_| multiply(&mut copies, one).filter(|()| is_short(&copies)))?;
    Some(copies)
}

/// The parser bounds the depth of an expression, and so the recursion of these methods.
struct Reader {
    options: QueryOptions,
    /// The piece of each class, so that equal ones are shared.
    pieces: HashMap<Vec<char>, Piece>,
}

impl Reader {
    /// With accents ignored, the strings are sure to be only in the keys that fold letter by letter.
    fn finish(self, need: Need) -> Need {
        if !self.options.ignores_accents {
            return need;
        }
        let irregular = Plain::of_pieces(vec![spellings(&ACCENTS.irregular)], false, false);
        Need::any(vec![need, Need::String(irregular)])
    }

    fn piece(&mut self, characters: Vec<char>) -> Piece {
        let piece = self.pieces.entry(characters).or_insert_with_key(|characters| {
            let mut all = characters.clone();
            if self.options.ignores_accents {
                all.extend(characters.iter().filter_map(|it| ACCENTS.composed.get(it)).flatten());
            }
            all.sort_unstable();
            all.dedup();
            spellings(&all)
        });
        piece.clone()
    }

    fn need(&mut self, hir: &Hir) -> Need {
        match hir.kind() {
            HirKind::Concat(hirs) => self.need_of_sequence(hirs),
            HirKind::Capture(capture) => self.need(&capture.sub),
            HirKind::Alternation(hirs) => {
                Need::any(hirs.iter().map(|hir| self.need(hir)).collect())
            }
            _ => self.need_of_sequence(std::slice::from_ref(hir)),
        }
    }

    /// Each longest stretch with few choices is needed, and so is whatever lies between them.
    fn need_of_sequence(&mut self, hirs: &[Hir]) -> Need {
        let (mut needs, mut stretch) = (Vec::new(), vec![Vec::new()]);
        for hir in hirs {
            let next = match (self.choices(hir), hir.kind()) {
                (Some(choices), _) if multiply(&mut stretch, &choices).is_some() => continue,
                (Some(choices), _) => choices,
                // Its first copies end this stretch, and its last begin the next.
                (None, HirKind::Repetition(Repetition { min: min @ 1.., sub, .. })) => {
                    match self.choices(sub).and_then(|one| copies(&one, (*min).min(MAX_COPIES))) {
                        Some(copies) => {
                            multiply(&mut stretch, &copies);
                            copies
                        }
                        None => {
                            needs.push(self.need(sub));
                            vec![Vec::new()]
                        }
                    }
                }
                (None, kind) => {
                    if matches!(
                        kind,
                        HirKind::Concat(_) | HirKind::Capture(_) | HirKind::Alternation(_)
                    ) {
                        needs.push(self.need(hir));
                    }
                    vec![Vec::new()]
                }
            };
            needs.push(self.need_of_choices(std::mem::replace(&mut stretch, next)));
        }
        needs.push(self.need_of_choices(stretch));
        Need::all(needs)
    }

    fn need_of_choices(&self, choices: Choices) -> Need {
        let string = |atoms: Vec<Atom>| {
            let at_start =
                matches!(atoms.first(), Some(Atom::Start)) && !self.options.is_in_basename;
            let at_end = matches!(atoms.last(), Some(Atom::End));
            let pieces = atoms.into_iter().filter_map(|atom| match atom {
                Atom::Piece(piece) => Some(piece),
                Atom::Start | Atom::End => None,
            });
            let pieces = Vec::from_iter(pieces);
            let followed_by = |separators: usize, at_end| {
                let mut pieces = pieces.clone();
                pieces.extend((0..separators).map(|_| Piece::from([vec![self.options.separator]])));
                Need::String(Plain::of_pieces(pieces, at_start, at_end))
            };
            match pieces.is_empty() {
                true => Need::NOTHING,
                // A base name may be followed by any number of separators.
                false if at_end && self.options.is_in_basename => Need::Any(vec![
                    followed_by(0, true),
                    followed_by(1, true),
                    followed_by(2, false),
                ]),
                false => followed_by(0, at_end),
            }
        };
        Need::any(choices.into_iter().map(string).collect())
    }

    /// All that `hir` matches, if that is few strings. Of its conditions only the ends are kept.
    fn choices(&mut self, hir: &Hir) -> Option<Choices> {
        let one = |atom| Some(vec![vec![atom]]);
        let few = |choices: Choices| (choices.len() <= MAX_CHOICES).then_some(choices);
        match hir.kind() {
            HirKind::Look(Look::Start) => one(Atom::Start),
            HirKind::Look(Look::End) => one(Atom::End),
            HirKind::Empty | HirKind::Look(_) => Some(vec![Vec::new()]),
            HirKind::Literal(literal) if self.options.ignores_accents => {
                let characters = str::from_utf8(&literal.0).ok()?.chars();
                Some(vec![characters.map(|it| Atom::Piece(self.piece(vec![it]))).collect()])
            }
            HirKind::Literal(literal) => one(Atom::Piece([literal.0.to_vec()].into())),
            HirKind::Class(class) => {
                let class = match class {
                    Class::Unicode(class) => class,
                    Class::Bytes(class) => &class.to_unicode_class()?,
                };
                let members = class.iter().flat_map(|range| range.start()..=range.end());
                let members = Vec::from_iter(members.take(MAX_CLASS + 1));
                (1..=MAX_CLASS)
                    .contains(&members.len())
                    .then(|| one(Atom::Piece(self.piece(members))))?
            }
            HirKind::Capture(capture) => self.choices(&capture.sub),
            HirKind::Repetition(Repetition { min, max, sub, .. }) => {
                let max = max.filter(|&max| max <= MAX_COPIES && max - min < 2)?;
                let one = self.choices(sub)?;
                let each = (*min..=max).map(|count| copies(&one, count));
                few(each.collect::<Option<Vec<_>>>()?.concat())
            }
            HirKind::Concat(hirs) => {
                let mut choices = vec![Vec::new()];
                hirs.iter().try_for_each(|hir| multiply(&mut choices, &self.choices(hir)?))?;
                Some(choices)
            }
            HirKind::Alternation(hirs) if hirs.len() > MAX_CHOICES => None,
            HirKind::Alternation(hirs) => {
                few(hirs.iter().map(|hir| self.choices(hir)).collect::<Option<Vec<_>>>()?.concat())
            }
        }
    }
}
