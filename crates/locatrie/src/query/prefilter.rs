//! Skipping through a text that is in no index, to the places where a query may match.

use regex_automata::meta;
use regex_syntax::hir::Hir;

use super::{Query, Term};
use crate::pattern::Need;
use crate::plain::{Piece, Plain};

/// With more strings than this, a search for them is no quicker than the query's own test of each key.
const MAX_STRINGS: usize = 1000;

/// A quick search of many keys at once, such as the lines of a file, for strings of which every match
/// of a query has one. Only the keys that it stops in need [`Query::is_match`].
///
/// ```
/// let prefilter = locatrie::Query::regex(r"[0-9]+\.json$")?.prefilter().unwrap();
/// assert_eq!(prefilter.find(b"a.txt\nb.json\n"), Some(7));
/// # Ok::<(), locatrie::PatternError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Prefilter(meta::Regex);

impl Prefilter {
    /// Where the first of those strings starts. No key that lies wholly before that place matches.
    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        self.0.find(text).map(|found| found.start())
    }
}

impl Query {
    /// The search for what every match holds, unless there is no such string or there are very many.
    pub fn prefilter(&self) -> Option<Prefilter> {
        let string = |pieces: &[Piece]| {
            let spellings = |piece: &Piece| piece.iter().map(|it| Hir::literal(&it[..])).collect();
            Hir::concat(pieces.iter().map(spellings).map(Hir::alternation).collect())
        };
        let any = Hir::alternation(of_query(self)?.into_iter().map(string).collect());
        let config = meta::Config::new().utf8_empty(false);
        meta::Builder::new().configure(config).build_from_hir(&any).ok().map(Prefilter)
    }
}

/// Strings that are not empty, of which every match has one.
type Strings<'a> = Option<Vec<&'a [Piece]>>;

fn of_query(query: &Query) -> Strings<'_> {
    match &query.0 {
        Term::Plain(plain) => of_plain(plain),
        Term::Strings(strings) => any(strings.members().iter().map(of_plain)),
        Term::Pattern(pattern) => of_need(pattern.need()),
        Term::All(queries) => best(queries.iter().map(of_query)),
        Term::Any(queries) => any(queries.iter().map(of_query)),
        Term::Not(_) => None,
    }
}

fn of_plain(plain: &Plain) -> Strings<'_> {
    (!plain.pieces.is_empty()).then(|| vec![&plain.pieces[..]])
}

fn of_need(need: &Need) -> Strings<'_> {
    match need {
        Need::String(plain) => of_plain(plain),
        Need::All(needs) => best(needs.iter().map(of_need)),
        Need::Any(needs) => any(needs.iter().map(of_need)),
        Need::OnePart { letters, parts, gap } => {
            let len = ((letters.len() + gap) / parts).checked_sub(*gap).filter(|&len| len > 0)?;
            Some((0..*parts).map(|part| &letters[part * (len + gap)..][..len]).collect())
        }
    }
}

fn any<'a>(each: impl Iterator<Item = Strings<'a>>) -> Strings<'a> {
    Some(each.collect::<Option<Vec<_>>>()?.concat()).filter(|all| all.len() <= MAX_STRINGS)
}

/// With no index to count them, the strings whose shortest is longest are taken for the rarest.
fn best<'a>(each: impl Iterator<Item = Strings<'a>>) -> Strings<'a> {
    let len = |pieces: &&[Piece]| pieces.iter().map(|piece| piece[0].len()).sum::<usize>();
    each.flatten().max_by_key(|strings| strings.iter().map(len).min())
}
