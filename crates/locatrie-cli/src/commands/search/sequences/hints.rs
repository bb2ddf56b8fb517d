//! What a user may have meant by a search of sequences that found nothing.

use locatrie::{Case, Syntax};
use locatrie_seq::{Motif, Record};

use super::SequenceSearch;

/// The nucleotides and their ambiguity codes.
const CODES: &[u8] = b"ACGTURYSWKMBDHVN";

/// A pattern that may well be a sequence is looked for in only so many headers, since reading millions
/// would take far longer than the search did.
const GLANCED_HEADERS: usize = 1000;

impl SequenceSearch<'_> {
    /// Why `pattern` may have found nothing, where another command or an option of sequences would have.
    pub(in super::super) fn hint(&self, pattern: &[u8]) -> Option<String> {
        if self.patterns.is_inverted || self.occurs_alone(pattern) {
            return None;
        }
        let text = String::from_utf8_lossy(pattern);
        if self.set.named(pattern).len() > 0 {
            return Some(format!(
                "{text} is a record's name, and patterns see only sequences; `locatrie get` prints it"
            ));
        }
        let in_header = || {
            let name = self.header_with(pattern)?.name();
            Some(format!(
                "{text} is in the header of {}, and patterns see only sequences; `locatrie get` prints a \
                 record by that name, and `locatrie dump` all with their headers",
                String::from_utf8_lossy(&name)
            ))
        };
        // A word such as mRNA is spelled with codes too, but a few bases are in a header by chance.
        let has_only_bases = pattern.iter().all(|it| b"ACGTUN".contains(&it.to_ascii_uppercase()));
        match has_only_bases {
            true => self.option_for(pattern).or_else(in_header),
            false => in_header().or_else(|| self.option_for(pattern)),
        }
    }

    /// Whether only another pattern kept `pattern` from matching.
    fn occurs_alone(&self, pattern: &[u8]) -> bool {
        let has_others = self.patterns.named().nth(1).is_some() || !self.patterns.not.is_empty();
        has_others && self.any_of(&[pattern]).is_ok_and(|it| self.set.has_match(&it) == Ok(true))
    }

    fn option_for(&self, pattern: &[u8]) -> Option<String> {
        let (motif, text) = (self.motifs.motif(pattern), String::from_utf8_lossy(pattern));
        let occurs = |motif: Motif| self.set.has_match(&motif.into()) == Ok(true);
        let is_of =
            |letters: &[u8]| pattern.iter().all(|it| letters.contains(&it.to_ascii_uppercase()));
        if !self.patterns.are_bare || self.set.is_protein() || !is_of(CODES) || pattern.is_empty() {
            None
        } else if !self.motifs.iupac && (!is_of(b"ACGT") || occurs(motif.clone().iupac(true))) {
            Some(format!(
                "each letter of {text} stood for itself; pass --iupac for ambiguity codes, or for U as T"
            ))
        } else if !self.motifs.both_strands && occurs(motif.both_strands(true)) {
            Some(format!("the reverse strand has {text}; pass --both-strands"))
        } else {
            None
        }
    }

    /// A record whose header `pattern` would have matched, in any case.
    fn header_with(&self, pattern: &[u8]) -> Option<Record<'_>> {
        let query = self.patterns.options.case(Case::Ignore).build(pattern).ok()?;
        // What matches the empty text is in every header, and tells nothing.
        if query.is_match("") {
            return None;
        }
        let is_expression = matches!(self.patterns.syntax, Syntax::Regex | Syntax::Glob);
        let is_foreign = |byte: &u8| match byte {
            b'a'..=b'z' | b'A'..=b'Z' if !self.set.is_protein() => {
                !CODES.contains(&byte.to_ascii_uppercase())
            }
            // Proteins have every letter, but are written in capitals.
            b'A'..=b'Z' | b'*' | b'-' => false,
            b'a'..=b'z' | b' ' | b'_' => true,
            _ => !is_expression,
        };
        if pattern.iter().any(is_foreign) {
            return self.set.records_by_header(&query).next();
        }
        self.set.records().take(GLANCED_HEADERS).find(|record| query.is_match(record.header()))
    }
}
