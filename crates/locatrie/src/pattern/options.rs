//! How a pattern is read, and where in a key it must match.

/// What a pattern's text means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// Any bytes, as they are.
    #[default]
    Plain,
    /// A regular expression as the `regex` crate and ripgrep read it, on bytes and with Unicode. `^` and
    /// `$` are the ends of the key.
    ///
    /// No expression takes more than linear time for a key. One is refused if its automaton would
    /// take over 16 MiB and 256 bytes for each of its own.
    Regex,
    /// A pattern of the shell over the whole key, as `locate` reads it: `*` is any bytes, `/` too, `?`
    /// is one character, `[a-z]` and `[!a-z]` are one of a set, and `\` takes the next as it is. A
    /// [`Place`] frees one end or both.
    Glob,
    /// A near miss: within this many insertions, deletions and substitutions of characters, at most
    /// three. A byte that is not UTF-8 is one character. The pattern may have up to 4,096.
    Fuzzy(usize),
    /// A text that matches the keys that it starts with. It has no [`Place`].
    PrefixesOf,
}

impl Syntax {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Plain | Self::Fuzzy(0) => "pattern",
            Self::Regex => "regular expression",
            Self::Glob => "glob",
            Self::Fuzzy(_) => "near misses of",
            Self::PrefixesOf => "prefixes of",
        }
    }
}

/// Where in a key a match must stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// In any part of it.
    #[default]
    Anywhere,
    /// At its start.
    Prefix,
    /// At its end.
    Suffix,
    /// From its start to its end.
    Exact,
    /// With no letter, digit or `_` just before or after.
    Word,
}

impl Place {
    pub(crate) fn is_at_start(self) -> bool {
        matches!(self, Self::Prefix | Self::Exact)
    }

    pub(crate) fn is_at_end(self) -> bool {
        matches!(self, Self::Suffix | Self::Exact)
    }
}

/// Whether capitals and small letters differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Case {
    /// They do.
    #[default]
    Sensitive,
    /// Characters match by Unicode simple case folding.
    Ignore,
    /// They differ for a pattern that has a capital. In a regular expression only literal characters
    /// count, so `\W` is no capital.
    Smart,
}

/// How to make a [`Query`](crate::Query) of a pattern.
///
/// ```
/// use locatrie::{Case, KeySet, Place, QueryOptions, Syntax};
///
/// let set = KeySet::from_iter(["docs/Crémerie.md", "cremerie/menu.md", "docs/cremeries.md"]);
/// let options = QueryOptions::new().case(Case::Ignore).ignore_accents(true).basename(true);
/// assert_eq!(set.search(&options.place(Place::Word).build("cremerie")?).len(), 1);
/// assert_eq!(set.search(&options.syntax(Syntax::Glob).build("cre*.md")?).len(), 2);
/// # Ok::<(), locatrie::PatternError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct QueryOptions {
    pub(crate) syntax: Syntax,
    pub(crate) place: Place,
    pub(crate) case: Case,
    pub(crate) is_in_basename: bool,
    pub(crate) ignores_accents: bool,
}

impl QueryOptions {
    /// The defaults: plain bytes, anywhere in a key.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the pattern's text means.
    #[must_use]
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax, ..self }
    }

    /// Where a match must stand.
    #[must_use]
    pub fn place(self, place: Place) -> Self {
        Self { place, ..self }
    }

    /// Whether case matters.
    #[must_use]
    pub fn case(self, case: Case) -> Self {
        Self { case, ..self }
    }

    /// Whether the pattern sees only what follows a key's last `/`, as if that were the key.
    #[must_use]
    pub fn basename(self, is_in_basename: bool) -> Self {
        Self { is_in_basename, ..self }
    }

    /// Whether a letter matches with any accents or none, composed or decomposed. An accent is a
    /// combining mark of Unicode's canonical decomposition, so `ł` and `ø` are letters of their own.
    #[must_use]
    pub fn ignore_accents(self, ignores_accents: bool) -> Self {
        Self { ignores_accents, ..self }
    }

    /// Whether the pattern is a glob that is tied to both ends of a key.
    pub(crate) fn is_whole_glob(self) -> bool {
        self.syntax == Syntax::Glob && matches!(self.place, Place::Anywhere | Place::Exact)
    }
}
