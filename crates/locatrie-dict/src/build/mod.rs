//! Building a dictionary: hold the keys front-coded, learn the tokens, and code each block.

pub(crate) mod blocks;
mod learn;
mod parse;
pub(crate) mod stream;
mod tunstall;

use std::{fmt, io};

use locatrie_bits::{BitBuffer, Table};
use locatrie_store::parallel;

use self::blocks::Blocks;
use self::parse::{Coded, Parser};
use self::stream::Stream;
use crate::Dictionary;
use crate::dictionary::MAX_BLOCK_SHIFT;
use crate::directory::Directory;
use crate::tokens::{MAX_TOKENS, TOKEN_LEN, Tokens};

/// A query reads the whole table of tokens, from a cold disk too, so by default it stays this small.
const DEFAULT_MAX_TOKENS: usize = 1 << 15;
/// The blocks that one task codes, and the tasks whose codes are held at once.
const TASK_BLOCKS: usize = 64;
const WAVE_TASKS: usize = 32;
/// A build of fewer symbols is over before a pool of threads has started.
const THREADS_FROM: usize = 100_000;
/// What a block takes in the file beside its codes, at the most.
const DIRECTORY_BYTES: usize = 24;
/// The working memory for a block's row and place, and for a token's states and share of a sample.
pub(crate) const BYTES_PER_BLOCK: usize = 130;
const BYTES_PER_TOKEN: usize = 800;

/// A key that sorts before the one before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderError {
    position: usize,
}

impl OrderError {
    /// The number of distinct keys before it.
    pub fn position(&self) -> usize {
        self.position
    }
}

impl fmt::Display for OrderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "key {} sorts before its predecessor", self.position)
    }
}

impl std::error::Error for OrderError {}

/// Why [`DictionaryBuilder::code`] made no dictionary.
#[derive(Debug)]
#[non_exhaustive]
pub enum CodingError {
    /// Its codes would not fit in the room that they were given.
    #[non_exhaustive]
    TooLarge {
        /// The size of the dictionary, or a little more.
        bytes: usize,
    },
    /// The keys could not be read.
    Io(io::Error),
}

impl fmt::Display for CodingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge { bytes } => write!(f, "the dictionary needs room for {bytes} bytes"),
            Self::Io(error) => write!(f, "cannot read the keys: {error}"),
        }
    }
}

impl std::error::Error for CodingError {}

impl From<io::Error> for CodingError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// Builds a [`Dictionary`] from keys in byte order. It holds a byte for each node and about two for
/// each key. The same keys and settings give the same bytes on any machine.
///
/// ```
/// let mut builder = locatrie_dict::DictionaryBuilder::new().block_len(64);
/// for number in 0..1000 {
///     builder.push(format!("user/{number:04}"))?;
/// }
/// assert!(builder.push("admin").is_err());
/// assert_eq!(builder.finish().id("user/0042"), Some(42));
/// # Ok::<(), locatrie_dict::OrderError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct DictionaryBuilder {
    stream: Stream,
    block_len: Option<usize>,
    max_tokens: Option<usize>,
}

impl DictionaryBuilder {
    /// A builder that chooses its settings from the keys.
    pub fn new() -> Self {
        Self::default()
    }

    /// The nodes in a block, rounded up to a power of two from 2 to 4,096. Shorter blocks make
    /// lookups quicker and the dictionary larger. The default is 512, less for short keys, and
    /// 1,024 for keys as long as chromosomes.
    #[must_use]
    pub fn block_len(self, nodes: usize) -> Self {
        Self { block_len: Some(nodes.clamp(2, 1 << MAX_BLOCK_SHIFT).next_power_of_two()), ..self }
    }

    /// The most tokens to learn, up to 65,536. Single symbols are tokens in any case. The default
    /// grows with the square root of the number of nodes, to 32,768.
    #[must_use]
    pub fn max_tokens(self, tokens: usize) -> Self {
        Self { max_tokens: Some(tokens.clamp(1, MAX_TOKENS)), ..self }
    }

    /// Adds a key, unless it equals the last.
    ///
    /// # Errors
    /// If it sorts before the last. The builder is then unchanged.
    pub fn push(&mut self, key: impl AsRef<[u8]>) -> Result<(), OrderError> {
        match self.stream.push(key.as_ref()) {
            std::cmp::Ordering::Less => Err(OrderError { position: self.stream.key_count() }),
            _ => Ok(()),
        }
    }

    /// Learns the tokens and codes the keys, in linear time and on all threads.
    pub fn finish(self) -> Dictionary {
        self.code(&self.stream, usize::MAX)
            .unwrap_or_else(|_| unreachable!("it has no bound and no file"))
    }

    /// The nodes in a block of a dictionary of so many nodes and keys.
    pub fn block_len_for(&self, nodes: usize, keys: usize) -> usize {
        self.block_len.unwrap_or(default_block_len(keys, nodes))
    }

    fn max_tokens_for(&self, nodes: usize, keys: usize) -> usize {
        let fitting = (2 * nodes.saturating_add(keys).isqrt()).next_power_of_two().max(256);
        self.max_tokens.unwrap_or(fitting.min(DEFAULT_MAX_TOKENS))
    }

    /// An estimate from above of the memory that [`code`](Self::code) takes for so many nodes and
    /// keys, beside the codes and one copy of the longest key.
    pub fn working_memory(&self, nodes: usize, keys: usize) -> usize {
        BYTES_PER_BLOCK.saturating_mul(nodes / self.block_len_for(nodes, keys))
            + BYTES_PER_TOKEN * self.max_tokens_for(nodes, keys)
    }

    /// A size that no dictionary of so many nodes is below.
    pub fn least_bytes(nodes: usize) -> usize {
        nodes / TOKEN_LEN * Tokens::code_width(1) / 8
    }

    /// The dictionary of `stream` with these settings, which ignores any keys that were pushed.
    /// With no `room` it only measures.
    ///
    /// # Errors
    /// If its codes take more than `room` bytes, or the stream's temporary file fails.
    pub fn code(&self, stream: &Stream, room: usize) -> Result<Dictionary, CodingError> {
        let (key_count, node_count) = (stream.key_count(), stream.node_count());
        let block_len = self.block_len_for(node_count, key_count);
        let mut blocks = Blocks::new(stream, block_len)?;
        let tokens = learn::learn(&blocks, self.max_tokens_for(node_count, key_count))?;

        let (width, mut rows) =
            (Tokens::code_width(tokens.len()), std::mem::take(&mut blocks.rows));
        let mut streams = [BitBuffer::new(), BitBuffer::new()];
        let (all, parser) = (Vec::from_iter(0..blocks.count()), Parser::new(&tokens));
        let mut ends = rows[1..].iter_mut();
        let mut code_count = 0;
        for coded in encode(&blocks, &all, &parser) {
            let coded = coded?;
            code_count += coded.codes.len();
            if code_count * width / 8 > room {
                continue;
            }
            for (texts, end) in coded.blocks().zip(&mut ends) {
                for (codes, stream) in texts.into_iter().zip(&mut streams) {
                    codes.iter().for_each(|&code| stream.push_bits(code.into(), width));
                }
                [end.code, end.head] = streams.each_ref().map(|stream| stream.len() / width);
            }
        }
        if code_count * width / 8 > room {
            let tables = DIRECTORY_BYTES * rows.len() + 2 * TOKEN_LEN * tokens.len();
            return Err(CodingError::TooLarge { bytes: code_count * width / 8 + tables });
        }
        drop((all, parser));
        let leaders = blocks.into_leaders();
        let [codes, head_codes] = streams.map(|stream| Table::from_bits(stream, [width]));
        Ok(Dictionary {
            key_count,
            node_count,
            block_shift: block_len.ilog2() as usize,
            tokens: Tokens::new(&tokens),
            directory: Directory::new(&rows),
            leaders,
            head_codes,
            codes,
        })
    }
}

/// A lookup passes half a block, and short keys make that many keys. In a small dictionary no cache
/// miss hides that work, and the directory is cheap. Very long keys are read in long stretches.
fn default_block_len(keys: usize, nodes: usize) -> usize {
    match (nodes < 8 * keys, nodes < 1 << 22) {
        (true, true) => 128,
        (true, false) => 256,
        (false, false) if nodes >> 16 > keys => 1024,
        (false, _) => 512,
    }
}

fn encode_task(blocks: &Blocks, chosen: &[usize], parser: &Parser) -> io::Result<Coded> {
    let (mut texts, mut symbols, mut starts) = (Default::default(), Vec::new(), vec![0]);
    for &block in chosen {
        blocks.symbols(block, &mut texts)?;
        for text in &texts {
            symbols.extend_from_slice(text);
            starts.push(symbols.len());
        }
    }
    Ok(parser.parse(&symbols, &starts))
}

/// Codes the `chosen` blocks in order, a wave of them at a time on all threads.
fn encode(
    blocks: &Blocks,
    chosen: &[usize],
    parser: &Parser,
) -> impl Iterator<Item = io::Result<Coded>> {
    let code = move |task: &[usize]| encode_task(blocks, task, parser);
    chosen.chunks(WAVE_TASKS * TASK_BLOCKS).flat_map(move |wave| {
        match blocks.symbol_count() > THREADS_FROM {
            true => parallel::map_each(wave.chunks(TASK_BLOCKS).collect(), code),
            false => wave.chunks(TASK_BLOCKS).map(code).collect(),
        }
    })
}
