//! The patterns that need an automaton: regular expressions, globs, near misses, and many strings.
//!
//! Each compiles to the same three things: a [machine](table::Machine) that reads a key byte by byte, a test of a
//! whole key for what that leaves open, and the strings that every match [needs](Need).

mod backward;
mod case;
mod dual;
mod error;
mod expression;
mod fold;
mod fuzzy;
mod glob;
mod literal;
mod need;
mod options;
mod path_glob;
mod prefixes;
mod regex;
mod strings;
mod syntax;
mod table;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;

use self::dual::Dual;
pub use self::error::PatternError;
use self::fold::Folding;
use self::fuzzy::Fuzzy;
use self::glob::Unit;
pub(crate) use self::need::Need;
pub use self::options::{Case, Place, QueryOptions, Syntax};
pub(crate) use self::path_glob::has_folder;
use self::prefixes::Prefixes;
use self::regex::Regex;
pub(crate) use self::strings::Strings;
use self::table::{Frame, Table};
use crate::plain::Overlaps;

/// One pattern, or several that make one regular expression, compiled.
pub(crate) struct Pattern {
    options: QueryOptions,
    texts: Vec<Vec<u8>>,
    engine: Engine,
    /// What is done to a key before the engine sees it.
    folding: Folding,
    need: Need,
}

enum Engine {
    Regex(Box<Regex>),
    Dual(Box<Dual>),
    Fuzzy(Fuzzy),
    Prefixes(Prefixes),
}

impl Pattern {
    /// A near miss and a text with prefixes are one of `texts`, and any others may be several.
    pub(crate) fn new(
        options: QueryOptions,
        texts: Vec<Vec<u8>>,
        is_limited: bool,
    ) -> Result<Self, PatternError> {
        let mut folding = Folding { accents: options.ignores_accents, case: false };
        let (engine, need) = match options.syntax {
            Syntax::Fuzzy(edits) => {
                let fuzzy = Fuzzy::new(&texts[0], edits, options).map_err(|it| it.of_pattern(0))?;
                let need = Need::of_near_miss(fuzzy.letters(), edits, options);
                (Engine::Fuzzy(fuzzy), need)
            }
            Syntax::PrefixesOf => {
                folding.case = options.ignores_case_of(&texts[0]);
                (Engine::Prefixes(Prefixes::new(&texts[0], folding)), Need::NOTHING)
            }
            Syntax::Plain | Syntax::Regex | Syntax::Glob | Syntax::PathGlob => {
                let parse = |unit| syntax::parse(&texts, options, unit);
                let regex = Regex::new(parse(Unit::Character)?, &texts, is_limited)?;
                let in_bytes = (options.syntax == Syntax::Glob).then(|| parse(Unit::Byte));
                if let Some(bytes) = in_bytes.transpose()?.filter(|it| it != regex.expression()) {
                    let for_bytes = Regex::new(bytes, &texts, is_limited)?;
                    let need = Need::of_expression(&parse(Unit::Either)?, options);
                    (Engine::Dual(Box::new(Dual { for_text: regex, for_bytes })), need)
                } else {
                    let need = Need::of_expression(regex.expression(), options);
                    (Engine::Regex(Box::new(regex)), need)
                }
            }
        };
        Ok(Self { options, texts, engine, folding, need })
    }

    /// Folding makes an automaton only a few times larger, so its size is not checked again.
    pub(crate) fn ignore_case(&self, ignore: bool) -> Self {
        let options = self.options.case(if ignore { Case::Ignore } else { Case::Sensitive });
        Self::new(options, self.texts.clone(), false).expect("case does not make a pattern invalid")
    }

    /// The pattern as it was given, unless it is several.
    pub(crate) fn only_text(&self) -> Option<&[u8]> {
        if let [text] = &self.texts[..] { Some(text) } else { None }
    }

    pub(crate) fn need(&self) -> &Need {
        &self.need
    }

    /// Whether its automaton is sure to rule out all but a few branches near the root.
    pub(crate) fn prunes(&self) -> bool {
        let is_tied = match self.engine {
            Engine::Regex(_) | Engine::Dual(_) => false,
            Engine::Fuzzy(_) => self.options.place.is_at_start(),
            Engine::Prefixes(_) => true,
        };
        is_tied && !self.options.is_in_basename && !self.options.ignores_accents
    }

    pub(crate) fn is_match(&self, key: &[u8]) -> bool {
        let folded = self.folding.apply(&key[self.options.part_of(key)]);
        let bytes = folded.bytes();
        match &self.engine {
            Engine::Regex(regex) => regex.is_match(bytes),
            Engine::Dual(dual) => dual.for_key(bytes).is_match(bytes),
            Engine::Fuzzy(fuzzy) => fuzzy.is_match(bytes),
            Engine::Prefixes(prefixes) => prefixes.is_match(bytes),
        }
    }

    pub(crate) fn find_in(&self, key: &[u8], overlaps: Overlaps) -> Vec<Range<usize>> {
        let part = self.options.part_of(key);
        let folded = self.folding.apply(&key[part.clone()]);
        let (bytes, is_whole) = (folded.bytes(), self.options.is_whole_glob());
        let found = match &self.engine {
            // Of several plain patterns at one start, the expression finds only the longest.
            Engine::Regex(regex)
                if self.options.syntax == Syntax::Plain && overlaps == Overlaps::Keep =>
            {
                regex.with_shorter(bytes, regex.find_in(bytes, overlaps))
            }
            Engine::Regex(regex) if !is_whole => regex.find_in(bytes, overlaps),
            Engine::Dual(dual) if !is_whole => dual.for_key(bytes).find_in(bytes, overlaps),
            Engine::Fuzzy(fuzzy) => fuzzy.find_in(bytes, overlaps),
            _ => return Vec::from_iter((!part.is_empty() && self.is_match(key)).then_some(part)),
        };
        let unfolded = found.into_iter().map(|span| folded.origin_of(span));
        overlaps.arrange(unfolded.map(|it| part.start + it.start..part.start + it.end).collect())
    }

    /// An automaton for one thread.
    pub(crate) fn automaton(&self) -> Table<'_> {
        match &self.engine {
            Engine::Regex(regex) => Table::new(self, regex.machine()),
            Engine::Dual(dual) => Table::new(self, dual.machine()),
            Engine::Fuzzy(fuzzy) => Table::new(self, fuzzy),
            Engine::Prefixes(prefixes) => Table::new(self, prefixes),
        }
    }
}

impl Frame for Pattern {
    fn separator(&self) -> Option<u8> {
        self.options.is_in_basename.then_some(self.options.separator)
    }

    fn folding(&self) -> Folding {
        self.folding
    }

    fn is_match(&self, key: &[u8]) -> bool {
        self.is_match(key)
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        (self.options, &self.texts) == (other.options, &other.texts)
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.options, &self.texts).hash(state);
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let texts = Vec::from_iter(self.texts.iter().map(|text| text.escape_ascii().to_string()));
        f.debug_tuple("Pattern").field(&texts).field(&self.options).finish()
    }
}

/// For an explanation.
impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.texts[..] {
            [text] => write!(f, "the {} {}", self.options.syntax.noun(), error::quoted(text)),
            texts => write!(f, "{} patterns", texts.len()),
        }
    }
}
