//! What is wrong with a pattern, and where.

use std::fmt;

/// The bytes of a pattern that a message shows.
const SHOWN: usize = 60;

/// A pattern that is malformed or too large.
///
/// ```
/// let error = locatrie::Query::regex("ab(c").unwrap_err();
/// assert_eq!(error.to_string(), "unclosed group at character 3 of 'ab(c', where '(c' begins");
/// assert_eq!(error.offset(), Some(2));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternError {
    message: String,
    index: Option<usize>,
    offset: Option<usize>,
}

impl PatternError {
    /// A fault at this byte of `text`.
    pub(crate) fn at(text: &[u8], offset: usize, fault: impl fmt::Display) -> Self {
        let character = String::from_utf8_lossy(&text[..offset]).chars().count() + 1;
        let whole = quoted(text);
        let message = match &text[offset..] {
            [] => format!("{fault} at the end of {whole}"),
            _ if offset == 0 => format!("{fault} at character 1 of {whole}"),
            rest => format!(
                "{fault} at character {character} of {whole}, where {} begins",
                quoted(rest)
            ),
        };
        Self { message, index: None, offset: Some(offset) }
    }

    /// A fault that has no one place.
    pub(crate) fn new(message: String) -> Self {
        Self { message, index: None, offset: None }
    }

    pub(super) fn of_pattern(self, index: usize) -> Self {
        Self { index: Some(index), ..self }
    }

    /// The same fault, where the patterns that were compiled have these `places` among more.
    pub(crate) fn among(self, places: &[usize]) -> Self {
        Self { index: self.index.map(|index| places[index]), ..self }
    }

    /// Which of several patterns is at fault, counted from 0, unless they are too large together.
    pub fn index(&self) -> Option<usize> {
        self.index
    }

    /// The byte of that pattern at which the fault begins, if it has a place.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }
}

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for PatternError {}

/// `text` as it would be typed in a shell, and cut if it is long.
pub(super) fn quoted(text: &[u8]) -> String {
    let more = if text.len() > SHOWN { "…" } else { "" };
    format!("'{}{more}'", String::from_utf8_lossy(&text[..text.len().min(SHOWN)]))
}
