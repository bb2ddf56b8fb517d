//! How a pattern is read, and where in a key it must match.

use std::ops::Range;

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
    ///
    /// The rules are those of glibc's `fnmatch` in a UTF-8 locale. A `[` that nothing closes stands for
    /// itself, `[[:upper:]]` keeps its case, and in a key that is not UTF-8 each byte is a character.
    Glob,
    /// A near miss: within this many insertions, deletions and substitutions of characters, at most
    /// three. A byte that is not UTF-8 is one character. The pattern may have up to 4,096.
    Fuzzy(usize),
    /// A text that matches the keys that it starts with. It has no [`Place`].
    PrefixesOf,
    /// A glob as ripgrep and the `globset` crate read it: `*` stops at the
    /// [separator](QueryOptions::separator), `**/` is any folders or none, and `{a,b}` is either. `?`
    /// and a set take one byte. A glob that names no folder is matched against the
    /// [base name](QueryOptions::basename), and any other against the whole key.
    ///
    /// ```
    /// let globs = locatrie::QueryOptions::new().syntax(locatrie::Syntax::PathGlob);
    /// assert!(globs.build("src/**/*.{c,h}")?.is_match("src/a.c"));
    /// assert!(globs.build("a*")?.is_match("src/a.c") && !globs.build("s*")?.is_match("src/a.c"));
    /// # Ok::<(), locatrie::PatternError>(())
    /// ```
    PathGlob,
}

impl Syntax {
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Plain | Self::Fuzzy(0) => "pattern",
            Self::Regex => "regular expression",
            Self::Glob | Self::PathGlob => "glob",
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
    /// With no letter, digit or `_` just before or after. A byte that is not UTF-8 is none of those,
    /// here and for `\b` in a regular expression.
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
    /// They differ for a pattern that has a capital, or a set that names a case, such as `[[:upper:]]`.
    /// In a regular expression only literal characters are capitals, so `\W` is none.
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct QueryOptions {
    pub(crate) syntax: Syntax,
    pub(crate) place: Place,
    pub(crate) case: Case,
    pub(crate) is_in_basename: bool,
    pub(crate) separator: u8,
    pub(crate) ignores_accents: bool,
    pub(crate) allows_swaps: bool,
}

impl Default for QueryOptions {
    fn default() -> Self {
        Self {
            syntax: Syntax::Plain,
            place: Place::Anywhere,
            case: Case::Sensitive,
            is_in_basename: false,
            separator: b'/',
            ignores_accents: false,
            allows_swaps: false,
        }
    }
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

    /// Whether the pattern sees only a key's base name, as if that were the key. The base name follows
    /// the last [separator](Self::separator), not counting any at the end: `app/cache/` has `cache`.
    #[must_use]
    pub fn basename(self, is_in_basename: bool) -> Self {
        Self { is_in_basename, ..self }
    }

    /// The byte that ends a folder, for [`basename`](Self::basename) and [`Syntax::PathGlob`]. It is
    /// `/` by default. In a path glob both `/` and this byte stand for it, so if it is `\` it escapes
    /// nothing.
    ///
    /// ```
    /// let names = locatrie::QueryOptions::new().basename(true).separator(b'\\');
    /// assert!(!names.build("docs")?.is_match(r"C:\docs\plan.txt"));
    /// # Ok::<(), locatrie::PatternError>(())
    /// ```
    #[must_use]
    pub fn separator(self, separator: u8) -> Self {
        Self { separator, ..self }
    }

    /// Whether swapping two neighbouring characters is one edit of a [near miss](Syntax::Fuzzy), and
    /// not two. Nothing is inserted between two that were swapped.
    ///
    /// ```
    /// let typos = locatrie::QueryOptions::new().syntax(locatrie::Syntax::Fuzzy(1)).swaps(true);
    /// assert!(typos.build("recieve")?.is_match("receive"));
    /// # Ok::<(), locatrie::PatternError>(())
    /// ```
    #[must_use]
    pub fn swaps(self, allows_swaps: bool) -> Self {
        Self { allows_swaps, ..self }
    }

    /// Whether a letter matches with any accents or none, composed or decomposed. An accent is a mark
    /// above or below a letter in Unicode's canonical decomposition, or a vowel point of Hebrew, Arabic
    /// or Syriac. So `ł` and `ø` are letters of their own, and so is what any other mark makes, such as
    /// `ぎ`, `≠` and Thai `ดู`.
    #[must_use]
    pub fn ignore_accents(self, ignores_accents: bool) -> Self {
        Self { ignores_accents, ..self }
    }

    /// Whether the pattern is a glob that is tied to both ends of a key.
    pub(crate) fn is_whole_glob(self) -> bool {
        matches!(self.syntax, Syntax::Glob | Syntax::PathGlob)
            && matches!(self.place, Place::Anywhere | Place::Exact)
    }

    pub(super) fn ties_start(self) -> bool {
        self.is_whole_glob() || self.place.is_at_start()
    }

    pub(super) fn ties_end(self) -> bool {
        self.is_whole_glob() || self.place.is_at_end()
    }

    /// The part of `key` that a pattern sees.
    pub(super) fn part_of(self, key: &[u8]) -> Range<usize> {
        if !self.is_in_basename {
            return 0..key.len();
        }
        let end = key.iter().rposition(|&byte| byte != self.separator).map_or(0, |last| last + 1);
        memchr::memrchr(self.separator, &key[..end]).map_or(0, |before| before + 1)..end
    }
}
