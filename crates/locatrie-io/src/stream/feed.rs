//! The thread that reads a stream, and cuts it into batches.

use std::sync::mpsc::{self, Receiver, Sender, SyncSender};

use memchr::memchr_iter;

use super::{Piece, TextBatch, TextStream};
use crate::memory::Cost;
use crate::reader::Spaces;
use crate::{Error, Reader, Warning};

/// A batch of more bytes has a long text, and is answered before anything more is read.
pub(super) const LARGE: usize = 1 << 19;

pub(super) struct Job {
    pub(super) batch: TextBatch,
    pub(super) pieces: SyncSender<Piece>,
    /// It is dropped with the job, for which the reader may wait.
    _is_pending: Sender<()>,
}

/// What the writer meets next.
pub(super) enum Turn {
    Batch(Receiver<Piece>),
    /// That of one input.
    End(Result<Vec<Warning>, Error>),
}

pub(super) struct Feed {
    jobs: Sender<Option<Job>>,
    turns: SyncSender<Turn>,
    texts_sent: u64,
    /// Whether the writer is still there.
    is_wanted: bool,
}

impl Feed {
    pub(super) fn new(jobs: Sender<Option<Job>>, turns: SyncSender<Turn>) -> Self {
        Self { jobs, turns, texts_sent: 0, is_wanted: true }
    }

    pub(super) fn read(mut self, TextStream { options, inputs, batch_len, .. }: TextStream) {
        let spaces = if options.trims { Spaces::Trim } else { Spaces::Keep };
        for input in inputs {
            let end = Reader::new(input, &options, spaces, Cost::TEXT).and_then(|mut reader| {
                match reader.format().has_sequences() {
                    true => self.read_records(&mut reader, batch_len)?,
                    false => self.read_lines(&mut reader, batch_len, options.keeps_rows)?,
                }
                Ok(reader.warnings())
            });
            let has_failed = end.is_err();
            if self.turns.send(Turn::End(end)).is_err() || has_failed {
                return;
            }
        }
    }

    fn read_lines(
        &mut self,
        reader: &mut Reader,
        most: usize,
        keeps_marks: bool,
    ) -> Result<(), Error> {
        let terminator = if reader.ends_in_nul() { 0 } else { b'\n' };
        while self.is_wanted
            && let Some((mut rest, mut left)) = reader.next_block()?
        {
            while left > 0 {
                let len = left.min(most);
                let last =
                    (len < left).then(|| memchr_iter(terminator, rest).nth(len - 1)).flatten();
                let (bytes, after) = rest.split_at(last.map_or(rest.len(), |last| last + 1));
                let bytes = bytes.to_vec();
                self.send(TextBatch {
                    bytes,
                    terminator,
                    keeps_marks,
                    len,
                    ..TextBatch::default()
                });
                (rest, left) = (after, left - len);
            }
        }
        Ok(())
    }

    fn read_records(&mut self, reader: &mut Reader, most: usize) -> Result<(), Error> {
        let mut batch = TextBatch::default();
        while self.is_wanted {
            let next = reader.next_sequence_after(|| self.send_records(&mut batch));
            let Ok(Some(record)) = next else {
                self.send_records(&mut batch);
                return next.map(drop);
            };
            for line in [record.name(), record.letters()] {
                batch.bytes.reserve(line.len() + 1);
                batch.bytes.extend_from_slice(line);
                batch.bytes.push(b'\n');
            }
            batch.len += 1;
            if batch.len == most || batch.bytes.len() > LARGE {
                self.send_records(&mut batch);
            }
        }
        Ok(())
    }

    fn send_records(&mut self, batch: &mut TextBatch) {
        if batch.len > 0 {
            let records = std::mem::take(batch);
            self.send(TextBatch {
                terminator: b'\n',
                has_names: true,
                keeps_marks: true,
                ..records
            });
        }
    }

    fn send(&mut self, mut batch: TextBatch) {
        batch.before = self.texts_sent;
        self.texts_sent += batch.len as u64;
        let ((pieces, answers), (_is_pending, pending)) = (mpsc::sync_channel(1), mpsc::channel());
        let is_large = batch.bytes.len() > LARGE;
        self.is_wanted = self.turns.send(Turn::Batch(answers)).is_ok()
            && self.jobs.send(Some(Job { batch, pieces, _is_pending })).is_ok();
        if is_large {
            let _ = pending.recv();
        }
    }
}
