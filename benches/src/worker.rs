//! The worker's end of the protocol.

use std::io::{self, BufRead, Read};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Context, Result, bail};

/// What a worker was started for.
#[derive(Debug)]
pub struct Job {
    /// The kind of structure.
    pub suite: String,
    /// Whose structure it is.
    pub system: String,
    input: PathBuf,
}

impl Job {
    /// The job on the command line.
    ///
    /// # Errors
    /// If there is none.
    pub fn from_args() -> Result<Self> {
        let Ok([_, suite, system, input]) = <[_; 4]>::try_from(Vec::from_iter(env::args_os()))
        else {
            bail!("`cargo xtask bench` starts this program, with a suite, a system and an input");
        };
        let (suite, system) = (suite.display().to_string(), system.display().to_string());
        Ok(Self { suite, system, input: input.into() })
    }

    /// The input as bytes.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn bytes(&self) -> Result<Vec<u8>> {
        fs::read(&self.input).with_context(|| format!("cannot read {}", self.input.display()))
    }

    /// The input as bits: their words and their number.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn bits(&self) -> Result<(Vec<u64>, usize)> {
        let bytes = self.bytes()?;
        let mut words = bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
        let len = words.next().context("the input is empty")?;
        Ok((words.collect(), len as usize))
    }

    /// The input as bits: the positions of the ones, and the number of bits.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn ones(&self) -> Result<(Vec<usize>, usize)> {
        let ((words, len), mut ones) = (self.bits()?, Vec::new());
        for (index, mut word) in words.into_iter().enumerate() {
            while word != 0 {
                ones.push(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
        Ok((ones, len))
    }
}

/// What is known of a structure once it is built.
#[derive(Debug)]
pub struct Facts(Vec<(&'static str, usize)>);

impl Facts {
    /// Builds a structure, and notes the time and the peak memory beyond what was already in use.
    /// A quick build is repeated, and its least time counts.
    pub fn of_build<T>(mut build: impl FnMut() -> T) -> (T, Self) {
        const LONG_ENOUGH: Duration = Duration::from_secs(1);
        let before = memory("VmRSS:");
        let start = Instant::now();
        let built = build();
        let mut least = start.elapsed();
        let peak = memory("VmHWM:").zip(before).map(|(peak, before)| peak.saturating_sub(before));
        for _ in (0..2).take_while(|_| start.elapsed() < LONG_ENOUGH) {
            let again = Instant::now();
            let _kept_until_timed = std::hint::black_box(build());
            least = least.min(again.elapsed());
        }
        let mut facts = vec![("build", least.as_nanos() as usize)];
        facts.extend(peak.map(|peak| ("peak", peak)));
        (built, Self(facts))
    }

    /// These facts and one more.
    #[must_use]
    pub fn with(mut self, name: &'static str, value: usize) -> Self {
        self.0.push((name, value));
        self
    }
}

/// A figure of this process's memory in bytes, where the system tells it as Linux does.
fn memory(label: &str) -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(label))?;
    Some(line.split_whitespace().next()?.parse::<usize>().ok()? * 1024)
}

/// One round of queries.
#[derive(Debug)]
pub struct Request {
    /// What to do with each query.
    pub operation: String,
    /// About how many occurrences to locate.
    pub quota: usize,
    width: usize,
    queries: Vec<u8>,
}

impl Request {
    fn read(input: &mut impl BufRead) -> Result<Option<Self>> {
        let Some(line) = input.by_ref().lines().next().transpose()? else { return Ok(None) };
        let [operation, count, width, quota] = Vec::from_iter(line.split(' '))[..] else {
            bail!("`{line}` is no request");
        };
        let (count, width): (usize, usize) = (count.parse()?, width.parse()?);
        let mut queries = vec![0; count * width];
        Read::read_exact(input, &mut queries)?;
        Ok(Some(Self { operation: operation.into(), quota: quota.parse()?, width, queries }))
    }

    /// The queries as patterns.
    pub fn patterns(&self) -> Vec<&[u8]> {
        self.queries.chunks(self.width).collect()
    }

    /// The queries as they were sent.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.queries
    }

    /// Times `answer` on each query's two numbers. Every query has an answer, so `None` spoils the
    /// checksum.
    #[inline(never)]
    pub fn time(&self, answer: impl Fn(usize, usize) -> Option<usize>) -> Outcome {
        let answers = self.pairs().map(|(one, other)| answer(one, other).unwrap_or(usize::MAX));
        Outcome::of(|| (answers.len(), checksum(answers)))
    }

    /// Times `answer` on each query's first number, after a `prefetch` for a later one. This is the
    /// batch of a structure that has no batch method.
    #[inline(never)]
    pub fn time_ahead(&self, prefetch: impl Fn(usize), answer: impl Fn(usize) -> usize) -> Outcome {
        const AHEAD: usize = 32;
        let queries = Vec::from_iter(self.pairs().map(|(first, _)| first));
        let answers = queries.iter().enumerate().map(|(index, &query)| {
            queries.get(index + AHEAD).inspect(|&&later| prefetch(later));
            answer(query)
        });
        Outcome::of(|| (queries.len(), checksum(answers)))
    }

    /// Times `batch` on a few thousand queries at a time, and the reading of its answers. The
    /// queries are made before the clock starts.
    #[inline(never)]
    pub fn time_batch<Q, A>(
        &self,
        query: impl Fn(usize, usize) -> Q,
        batch: impl Fn(&[Q]) -> Vec<A>,
        number: impl Fn(A) -> Option<usize>,
    ) -> Outcome {
        let queries = Vec::from_iter(self.pairs().map(|(one, other)| query(one, other)));
        let answers = queries.chunks(4096).flat_map(batch);
        let numbers = answers.map(|answer| number(answer).unwrap_or(usize::MAX));
        Outcome::of(|| (queries.len(), checksum(numbers)))
    }

    /// Times a `for` loop over the first of `items`, as many as the one query says. The checksum
    /// depends on their order, which also keeps a compiler from summing whole words of them.
    #[inline(never)]
    pub fn time_items(&self, items: impl Iterator<Item = usize>) -> Outcome {
        let count = self.pairs().next().map_or(0, |(count, _)| count);
        Outcome::of(|| {
            let mut digest = 0_usize;
            for item in items.take(count) {
                digest = digest.rotate_left(1).wrapping_add(item);
            }
            (count, digest)
        })
    }

    #[inline(always)]
    fn pairs(&self) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.queries.as_chunks().0.iter().map(|&query| {
            let query = u64::from_le_bytes(query);
            (query as u32 as usize, (query >> 32) as usize)
        })
    }
}

/// The wrapping sum.
#[inline(always)]
pub(crate) fn checksum(answers: impl IntoIterator<Item = usize>) -> usize {
    answers.into_iter().fold(0, usize::wrapping_add)
}

/// The result of one round.
#[derive(Debug)]
pub struct Outcome {
    elapsed: Duration,
    units: usize,
    checksum: usize,
}

impl Outcome {
    /// Times `work`, which returns how many queries or occurrences it did, and their checksum.
    #[inline(always)]
    pub fn of(work: impl FnOnce() -> (usize, usize)) -> Self {
        let start = Instant::now();
        let (units, checksum) = std::hint::black_box(work());
        Self { elapsed: start.elapsed(), units, checksum }
    }
}

/// Announces `facts`, then answers requests until there are no more. `answer` returns `None` for an
/// operation that the structure lacks.
///
/// # Errors
/// If a request is malformed.
pub fn serve(facts: Facts, answer: impl Fn(&Request) -> Option<Outcome>) -> Result<()> {
    let facts = facts.0.iter().map(|(name, value)| format!(" {name}={value}"));
    println!("ready{}", String::from_iter(facts));
    while let Some(request) = Request::read(&mut io::stdin().lock())? {
        match answer(&request) {
            Some(done) => println!("{} {} {}", done.elapsed.as_nanos(), done.units, done.checksum),
            None => println!("unsupported"),
        }
    }
    Ok(())
}

/// Announces that this system cannot take the input.
pub fn skip(reason: &str) {
    println!("skip {reason}");
}
