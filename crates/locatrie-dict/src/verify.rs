//! Checking a dictionary: decode the stream with every step checked, and derive all else from it.
//!
//! Any table of tokens, any cut into them and any choice of stored survivors will do, so a file does
//! not depend on how those were chosen.

use locatrie_bits::Table;
use locatrie_store::{Error, Scratch};

use crate::Dictionary;
use crate::build::BYTES_PER_BLOCK;
use crate::build::blocks::Blocks;
use crate::build::stream::Stream;
use crate::directory::Directory;
use crate::symbol::{Step, Symbol};
use crate::tokens::{Codes, Tokens};

/// A token is held as its symbols, and in a second table.
const BYTES_PER_TOKEN: usize = 160;
/// The longest key is held as it is spelled, by the stream, and as the path through the blocks.
const KEY_COPIES: usize = 3;

pub(crate) fn verify(dictionary: &Dictionary) -> Result<(), Error> {
    dictionary.verified_keys(&Scratch::default()).map(drop)
}

impl Dictionary {
    /// A length that no key exceeds, in constant time and without reading the dictionary. It is at
    /// most twice that of the longest key, and one [block](Self::block_len) more.
    pub fn key_len_bound(&self) -> usize {
        self.directory.depth_bound().saturating_add(self.block_len()).min(self.node_count())
    }

    /// An estimate from above of the memory that [`verified_keys`](Self::verified_keys) takes beside
    /// the dictionary and the scratch.
    pub fn verifying_memory(&self) -> usize {
        BYTES_PER_BLOCK * self.block_count()
            + BYTES_PER_TOKEN * self.tokens.len()
            + KEY_COPIES * self.key_len_bound()
    }

    /// Checks all but the checksums, as [`verify`](crate::Persist::verify) does after those, and
    /// returns the keys. They wait in `scratch`, which bounds the memory of the check.
    ///
    /// # Errors
    /// Names the first part that is damaged, or is the error of the temporary file.
    pub fn verified_keys(&self, scratch: &Scratch) -> Result<Stream, Error> {
        let damaged = |part, reason| move || Error::damaged(reason).within(part);
        let tokens = tokens(self).ok_or_else(damaged("tokens", "one is malformed"))?;
        let (stream, starts) = decode(self, &tokens, scratch)
            .ok_or_else(damaged("codes", "they do not spell its keys in order"))?;
        let has_survivors = |block, _| !self.directory.heads(block..block + 1).is_empty();
        let mut blocks = Blocks::storing(&stream, self.block_len(), has_survivors)?;
        let heads = head_starts(self, &tokens, &blocks)
            .ok_or_else(damaged("heads", "they do not match the keys"))?;
        for ((row, code), head) in blocks.rows.iter_mut().zip(starts).zip(heads) {
            (row.code, row.head) = (code, head);
        }
        let matches = |part, same: bool| {
            same.then_some(()).ok_or_else(damaged(part, "it does not match the keys"))
        };
        let rows = std::mem::take(&mut blocks.rows);
        matches("leaders", blocks.into_leaders() == self.leaders)?;
        matches("directory", Directory::new(&rows) == self.directory).map(|()| stream)
    }
}

fn tokens(dictionary: &Dictionary) -> Option<Vec<Vec<Symbol>>> {
    let view = dictionary.tokens.view();
    let tokens: Vec<_> =
        (0..dictionary.tokens.len()).map(|code| view.symbols(code)).collect::<Option<_>>()?;
    (Tokens::new(&tokens) == dictionary.tokens).then_some(tokens)
}

/// The symbols of each code, or `None` for a code that has no token.
fn strings<'a>(
    stream: &'a Table<1>,
    tokens: &'a [Vec<Symbol>],
) -> impl Iterator<Item = Option<&'a Vec<Symbol>>> {
    Codes::new(stream, 0..stream.len()).map(|code| tokens.get(code))
}

/// The keys, and where the codes of each block start and those of the last end.
fn decode(
    dictionary: &Dictionary,
    tokens: &[Vec<Symbol>],
    scratch: &Scratch,
) -> Option<(Stream, Vec<usize>)> {
    let (mut stream, mut starts) = (Stream::new(scratch), vec![0]);
    // The key that is being spelled: what it shares with the last one, and its labels.
    let (mut shared, mut tail) = (0, Vec::new());
    for (index, symbols) in strings(&dictionary.codes, tokens).enumerate() {
        let mut steps = symbols?.iter().map(|&symbol| Step::from(symbol)).peekable();
        while let Some(step) = steps.next() {
            match step {
                Step::Label(byte) => {
                    tail.push(byte);
                    if (stream.node_count() - 1 + tail.len()) % dictionary.block_len() == 0 {
                        starts.push(steps.peek().is_none().then_some(index + 1)?);
                    }
                }
                Step::End(drop) => {
                    stream
                        .order_of(shared, &tail)
                        .is_gt()
                        .then(|| stream.push_tail(shared, &tail))?;
                    shared = stream.last_key().len().checked_sub(drop)?;
                    tail.clear();
                }
                Step::Drop(drop) => {
                    shared = shared.checked_sub(drop).filter(|_| tail.is_empty())?
                }
            }
        }
    }
    starts.push(dictionary.codes.len());
    let is_whole = tail.is_empty()
        && shared == stream.last_key().len()
        && (stream.key_count(), stream.node_count()) == (dictionary.len(), dictionary.node_count());
    is_whole.then_some((stream, starts))
}

/// Where the stored survivors of each block start and those of the last end, if they are right.
fn head_starts(
    dictionary: &Dictionary,
    tokens: &[Vec<Symbol>],
    blocks: &Blocks,
) -> Option<Vec<usize>> {
    let mut strings = strings(&dictionary.head_codes, tokens);
    let (mut starts, mut used) = (vec![0], 0);
    for mut survivors in (0..blocks.count()).map(|block| blocks.survivors(block)) {
        while !survivors.is_empty() {
            let symbols = strings.next()??;
            let bytes = survivors.split_off(..symbols.len())?;
            symbols
                .iter()
                .copied()
                .eq(bytes.iter().map(|&byte| Symbol::from(byte)))
                .then(|| used += 1)?;
        }
        starts.push(used);
    }
    strings.next().is_none().then_some(starts)
}
