//! SQL's `LIKE`, as a plain pattern where one will do, and as a glob otherwise.

use super::Query;
use crate::pattern::{PatternError, Place, QueryOptions, Syntax};

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Percent,
    Underscore,
    Byte(u8),
}

impl Query {
    /// The keys that a pattern of SQL's `LIKE` matches as a whole: `%` is any text, `_` is one character,
    /// and `\` takes the next as it is.
    ///
    /// ```
    /// let query = locatrie::Query::like(r"%/v_/100\%")?;
    /// assert!(query.is_match("api/v2/100%") && !query.is_match("api/v2/1000"));
    /// assert_eq!(locatrie::Query::like("%cart%")?, locatrie::Query::contains("cart"));
    /// # Ok::<(), locatrie::PatternError>(())
    /// ```
    ///
    /// # Errors
    /// If it ends in a lone `\`, or is too large.
    pub fn like(pattern: impl AsRef<[u8]>) -> Result<Self, PatternError> {
        QueryOptions::new().build_like(pattern, Some('\\'))
    }
}

impl QueryOptions {
    /// [`Query::like`] with these options, and with another character in the role of `\` or none. The
    /// pattern itself settles the syntax and the place.
    ///
    /// # Errors
    /// If it ends in a lone `escape`, or is too large.
    pub fn build_like(
        self,
        pattern: impl AsRef<[u8]>,
        escape: Option<char>,
    ) -> Result<Query, PatternError> {
        let tokens = tokens(pattern.as_ref(), escape.map(String::from))?;
        let without_start = tokens.strip_prefix(&[Token::Percent]);
        let rest = without_start.unwrap_or(&tokens);
        let without_end = rest.strip_suffix(&[Token::Percent]);
        let as_byte =
            |token: &Token| if let Token::Byte(byte) = *token { Some(byte) } else { None };
        let text: Option<Vec<u8>> = without_end.unwrap_or(rest).iter().map(as_byte).collect();
        let Some(text) = text else {
            return self.syntax(Syntax::Glob).place(Place::Exact).build(as_glob(&tokens));
        };
        let place = match (without_start, without_end) {
            (Some(_), Some(_)) => Place::Anywhere,
            (Some(_), None) => Place::Suffix,
            (None, Some(_)) => Place::Prefix,
            (None, None) => Place::Exact,
        };
        self.syntax(Syntax::Plain).place(place).build(text)
    }
}

/// A run of `%` is one token.
fn tokens(pattern: &[u8], escape: Option<String>) -> Result<Vec<Token>, PatternError> {
    let (mut tokens, mut rest) = (Vec::new(), pattern);
    while !rest.is_empty() {
        let escaped = escape.as_ref().and_then(|escape| rest.strip_prefix(escape.as_bytes()));
        let Some((&byte, after)) = escaped.unwrap_or(rest).split_first() else {
            let fault = "an escape character with nothing after it";
            return Err(PatternError::at(pattern, pattern.len() - rest.len(), fault));
        };
        match (escaped, byte) {
            (None, b'%') if tokens.last() == Some(&Token::Percent) => {}
            (None, b'%') => tokens.push(Token::Percent),
            (None, b'_') => tokens.push(Token::Underscore),
            _ => tokens.push(Token::Byte(byte)),
        }
        rest = after;
    }
    Ok(tokens)
}

fn as_glob(tokens: &[Token]) -> Vec<u8> {
    let mut glob = Vec::new();
    for &token in tokens {
        match token {
            Token::Percent => glob.push(b'*'),
            Token::Underscore => glob.push(b'?'),
            Token::Byte(byte @ (b'*' | b'?' | b'[' | b'\\')) => glob.extend([b'\\', byte]),
            Token::Byte(byte) => glob.push(byte),
        }
    }
    glob
}
