//! The keys and the texts of the cases.

use std::fs;

use anyhow::Result;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::bench::session::Session;
use crate::lists::{available, sorted_set};
use crate::row_corpora::RowCorpus;
use crate::synthetic::seeded;

const ENDINGS: [&str; 6] = ["com", "com", "com", "net", "org", "co.uk"];
/// The letters that a long word has at least.
const LONG: usize = 8;
/// The `a`s that the key of the worst case begins with.
const REPEATS: usize = 1000;

/// A pair of keys and texts.
#[derive(Clone, Copy)]
pub(super) enum Data {
    /// A million distinct file names, and a million rows of that corpus.
    Names,
    /// A million made-up domains, and a million hosts of which half are in one, some with capitals.
    Domains,
    /// The long words of `words-en` that are ASCII, and the corpus `code`.
    LongWords,
    /// All of its words that are ASCII, single letters too, and a tenth of that corpus.
    AllWords,
    /// A key that nearly occurs at every place of a line of 50,000 `a`, and does at its end.
    Repeats,
}

/// Distinct keys in byte order, and texts. Each has a line feed after it.
pub(super) struct Inputs {
    pub(super) keys: Vec<u8>,
    pub(super) texts: Vec<u8>,
}

pub(super) struct Corpora {
    is_tiny: bool,
    million: usize,
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty())
}

fn joined(lines: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    let mut text = Vec::new();
    for line in lines {
        text.extend_from_slice(line.as_ref());
        text.push(b'\n');
    }
    text
}

impl Corpora {
    pub(super) fn new(session: &Session) -> Self {
        Self { is_tiny: session.args.tiny, million: session.size(1_000_000) }
    }

    /// The inputs of the case `name`, unless a corpus is missing.
    pub(super) fn inputs(&self, name: &str, data: Data) -> Result<Option<Inputs>> {
        let inputs = match data {
            Data::Names => self.rows(RowCorpus::FileNames)?.map(|names| self.names(&names)),
            Data::Domains => self.words(3)?.map(|words| self.domains(&words)),
            Data::LongWords => self.words_in_code(LONG, 1)?,
            Data::AllWords => self.words_in_code(1, 10)?,
            Data::Repeats => {
                let line = |len| joined(["a".repeat(len) + "b"]);
                Some(Inputs { keys: line(REPEATS), texts: line(REPEATS.max(self.million / 20)) })
            }
        };
        if inputs.is_none() {
            eprintln!(
                "skipping {name}: `cargo xtask corpus words-en file-names code` makes its corpora"
            );
        }
        Ok(inputs)
    }

    fn rows(&self, corpus: RowCorpus) -> Result<Option<Vec<u8>>> {
        match self.is_tiny {
            true => corpus.miniature().map(Some),
            false => Ok(available(corpus.name()).map(fs::read).transpose()?),
        }
    }

    /// Those of at least so many `letters`, in byte order.
    fn words(&self, letters: usize) -> Result<Option<Vec<Vec<u8>>>> {
        let list = match self.is_tiny {
            true => self
                .rows(RowCorpus::Code)?
                .map(|code| joined(code.split(|it| !it.is_ascii_alphabetic()))),
            false => available("words-en").map(fs::read).transpose()?,
        };
        let is_wanted = |word: &&[u8]| word.len() >= letters && word.is_ascii();
        Ok(list.map(|list| sorted_set(lines(&list).filter(is_wanted).map(Vec::from).collect())))
    }

    /// The words of at least so many `letters`, and the first of so many `parts` of the code.
    fn words_in_code(&self, letters: usize, parts: usize) -> Result<Option<Inputs>> {
        Ok(self.words(letters)?.zip(self.rows(RowCorpus::Code)?).map(|(words, mut texts)| {
            let last = memchr::memrchr(b'\n', &texts[..texts.len() / parts]);
            texts.truncate(last.map_or(0, |last| last + 1));
            Inputs { keys: joined(words), texts }
        }))
    }

    fn names(&self, corpus: &[u8]) -> Inputs {
        let (rows, rng) = (Vec::from_iter(lines(corpus)), &mut seeded(1));
        let texts = joined((0..self.million).filter_map(|_| rows.choose(rng)));
        let mut distinct = rows;
        distinct.sort_unstable();
        distinct.dedup();
        let count = self.million.min(distinct.len() / 2);
        let keys = distinct.partial_shuffle(rng, count).0;
        keys.sort_unstable();
        Inputs { keys: joined(keys), texts }
    }

    fn domains(&self, words: &[Vec<u8>]) -> Inputs {
        let words = words.iter().filter(|word| word.iter().all(u8::is_ascii_lowercase));
        let (words, rng) = (Vec::from_iter(words.map(Vec::as_slice)), &mut seeded(2));
        let domain = |_| {
            let [first, second] = [(); 2].map(|()| words[rng.random_range(..words.len())]);
            [first, second, b".", ENDINGS[rng.random_range(..ENDINGS.len())].as_bytes()].concat()
        };
        let domains = Vec::from_iter((0..2 * self.million).map(domain));
        let host = |number: usize| {
            let mut labels =
                Vec::from_iter((0..number % 3).map(|_| words[rng.random_range(..words.len())]));
            labels.push(&domains[rng.random_range(..domains.len())]);
            let mut host = labels.join(&b'.');
            host[..usize::from(number.is_multiple_of(10))].make_ascii_uppercase();
            host
        };
        let texts = joined((0..self.million).map(host));
        Inputs { keys: joined(sorted_set(domains[..self.million].to_vec())), texts }
    }
}
