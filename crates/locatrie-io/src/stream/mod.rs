//! Answers a stream of lines or reads on all threads, in the input's order and in bounded memory.
//!
//! One thread reads. It passes on what it has whenever it might have to wait, so no answer waits for
//! later input. Each batch gets a channel for its answers, and the caller's thread empties those in
//! order. They are few and short, so a worker that is ahead, or has much to say, waits for its turn.

mod batch;
mod feed;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::{panic, thread};

use locatrie_store::parallel;

pub use self::batch::{Text, TextBatch};
use self::feed::{Feed, Job, Turn};
use crate::{Error, Input, ReadOptions, Warning};

/// A worker passes its answers on when they have so many bytes.
const FULL: usize = 1 << 20;
/// So many batches for each thread may wait for their turn.
const BATCHES_PER_THREAD: usize = 3;
/// Where batches are joined, one more may wait for each so many bytes that a worker takes.
const SMALL_BATCH: usize = 32 << 10;
const MOST_JOINED: usize = 64 << 20;

/// Texts that are answered as they arrive. Several inputs follow each other as if they were one.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use locatrie_io::{Input, Output, ReadOptions, TextBatch, TextStream};
///
/// let lengths = |batch: &TextBatch, output: &mut Output| {
///     for text in batch.iter() {
///         output.bytes().extend(format!("{}:{} ", text.number(), text.bytes().len()).bytes());
///     }
///     ControlFlow::Continue(())
/// };
/// let (fruit, mut all) = (Input::reader("fruit", &b"fig\r\n\npear"[..]), Vec::new());
/// TextStream::lines(ReadOptions::new(), [fruit]).answer(|| lengths, |bytes| {
///     all.extend_from_slice(bytes);
///     Ok::<(), locatrie_io::Error>(())
/// })?;
/// assert_eq!(all, b"1:3 2:0 3:4 ");
/// # Ok::<(), locatrie_io::Error>(())
/// ```
#[derive(Debug)]
pub struct TextStream {
    options: ReadOptions,
    inputs: Vec<Input>,
    batch_len: usize,
    joined_bytes: usize,
}

/// Where a worker of a [`TextStream`] writes the answers of a batch.
#[derive(Debug)]
pub struct Output {
    bytes: Vec<u8>,
    pieces: SyncSender<Piece>,
}

/// Some answers of a batch, and after its last ones whether the stream goes on.
type Piece = (Vec<u8>, Option<ControlFlow<()>>);

impl Output {
    /// The answers that have not been passed on, to which more are appended.
    #[inline]
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }

    /// Passes the answers on if they are many, which may wait for their turn. A worker that calls this
    /// after each answer needs bounded memory. It breaks if no more answers are wanted.
    #[inline]
    pub fn pass_on(&mut self) -> ControlFlow<()> {
        if self.bytes.len() < FULL
            || self.pieces.send((std::mem::take(&mut self.bytes), None)).is_ok()
        {
            Continue(())
        } else {
            Break(())
        }
    }
}

impl TextStream {
    /// The lines of `inputs`, read as [rows](ReadOptions::rows) are: only LF and CRLF end one, unless
    /// the options ask for NUL, and it may be empty or have any bytes.
    pub fn lines(options: ReadOptions, inputs: impl IntoIterator<Item = Input>) -> Self {
        Self::new(options.rows(true), inputs)
    }

    /// The records of those `inputs` that are FASTA or FASTQ, and the lines of the others. A record of
    /// FASTA is whole only when the next begins.
    pub fn reads(options: ReadOptions, inputs: impl IntoIterator<Item = Input>) -> Self {
        Self::new(ReadOptions { expects_reads: true, ..options.rows(false) }, inputs)
    }

    fn new(options: ReadOptions, inputs: impl IntoIterator<Item = Input>) -> Self {
        let options = options.interactive(true);
        Self {
            options,
            inputs: inputs.into_iter().collect(),
            batch_len: usize::MAX,
            joined_bytes: 0,
        }
    }

    /// The most texts in a batch. By default a batch is what one read gives, about 128 KiB, which is too
    /// much for threads to share if each text takes long.
    #[must_use]
    pub fn batch_len(self, texts: usize) -> Self {
        Self { batch_len: texts.max(1), ..self }
    }

    /// Joins the batches that have been read by the time a worker is free, up to about so many `bytes`.
    /// That suits work which is quicker for many texts at once, and still no text waits for a later one.
    #[must_use]
    pub fn join_up_to(self, bytes: usize) -> Self {
        Self { joined_bytes: bytes.min(MOST_JOINED), ..self }
    }

    /// Gives each batch to a worker, of which `new_worker` makes one for each thread, and gives `write`
    /// what they answer, in order and on the caller's thread. A worker that breaks ends the stream after
    /// its batch. Returns the warnings about the inputs that were read to their end.
    ///
    /// A stream that ends early does not wait for its input. The thread that reads ends by itself when
    /// its read returns.
    ///
    /// # Errors
    /// The first of `write`, or that of an input that cannot be read, has a malformed record, or has a
    /// text too long for the memory limit. All texts before that one have then been answered.
    ///
    /// # Panics
    /// If a worker does, with the same payload, or if no thread can be started.
    pub fn answer<W, E>(
        self,
        new_worker: impl Fn() -> W + Sync,
        write: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<Vec<Warning>, E>
    where
        W: FnMut(&TextBatch, &mut Output) -> ControlFlow<()>,
        E: From<Error>,
    {
        let (threads, joined_bytes) = (parallel::threads(true), self.joined_bytes);
        let (jobs, waiting) = mpsc::channel();
        let (turns, in_order) =
            mpsc::sync_channel((BATCHES_PER_THREAD + joined_bytes / SMALL_BATCH) * threads);
        let (waiting, dismissal) = (Mutex::new(waiting), Dismissal { jobs: jobs.clone(), threads });
        let reader = thread::spawn(move || Feed::new(jobs, turns).read(self));
        let ended = thread::scope(|scope| {
            let start = |_| scope.spawn(|| work(&waiting, joined_bytes, &new_worker));
            let workers = Vec::from_iter((0..threads).map(start));
            let ended = write_in_order(in_order, write);
            drop(dismissal);
            for worker in workers {
                worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
            }
            ended
        });
        let (warnings, is_read) = ended?;
        if is_read {
            reader.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
        }
        Ok(warnings)
    }
}

/// Ends the workers when it is dropped, even while the reader waits for its input.
struct Dismissal {
    jobs: Sender<Option<Job>>,
    threads: usize,
}

impl Drop for Dismissal {
    fn drop(&mut self) {
        (0..self.threads).for_each(|_| drop(self.jobs.send(None)));
    }
}

fn work<W: FnMut(&TextBatch, &mut Output) -> ControlFlow<()>>(
    waiting: &Mutex<Receiver<Option<Job>>>,
    joined_bytes: usize,
    new_worker: impl Fn() -> W,
) {
    let next = || next_jobs(&waiting.lock().unwrap_or_else(PoisonError::into_inner), joined_bytes);
    // The worker is made with a job in hand, so that the writer learns of a panic there too.
    let (mut worker, mut last_len) = (None, 0);
    for job in std::iter::from_fn(next).flatten() {
        let mut output =
            Output { bytes: Vec::with_capacity(last_len + last_len / 8), pieces: job.pieces };
        let flow = worker.get_or_insert_with(&new_worker)(&job.batch, &mut output);
        last_len = output.bytes.len().min(FULL);
        if output.pieces.send((output.bytes, Some(flow))).is_err() {
            return;
        }
    }
}

/// The next job and those that wait behind it, up to so many bytes and joined where they can be.
fn next_jobs(waiting: &Receiver<Option<Job>>, most: usize) -> Option<Vec<Job>> {
    let first = waiting.recv().ok()??;
    let (mut bytes, mut jobs) = (first.batch.bytes.len(), vec![first]);
    while bytes < most
        && let Ok(next) = waiting.try_recv()
    {
        let next = next?;
        bytes += next.batch.bytes.len();
        match jobs.last_mut()?.batch.append(&next.batch) {
            // Its answers come with those of the batch before.
            true => drop(next.pieces.send((Vec::new(), Some(Continue(()))))),
            false => jobs.push(next),
        }
    }
    Some(jobs)
}

/// Returns the warnings, and whether the reader has ended.
fn write_in_order<E: From<Error>>(
    in_order: Receiver<Turn>,
    mut write: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(Vec<Warning>, bool), E> {
    let mut all = Vec::new();
    for turn in in_order {
        let pieces = match turn {
            Turn::Batch(pieces) => pieces,
            Turn::End(warnings) => {
                all.extend(warnings?);
                continue;
            }
        };
        let mut ending = None;
        for (bytes, flow) in pieces {
            if !bytes.is_empty() {
                write(&bytes)?;
            }
            ending = flow;
        }
        // A batch without an ending is one whose worker has panicked.
        if ending != Some(Continue(())) {
            return Ok((all, false));
        }
    }
    Ok((all, true))
}
