//! Cutting a stream of keys into the batches that are sorted or walked.

use std::io;

use locatrie_dict::{Stream, StreamReader};
use locatrie_xbwt::Batch;

use crate::build::plan::{PART_KEY_BYTES, PART_NODE_BYTES};
use crate::parallel;

/// What a batch takes for each byte of its first key that it only walks.
const PREFIX_BYTES: usize = 9;
/// Even a few long keys give each thread so many batches.
const LEAST_BATCHES_PER_THREAD: usize = 2;

pub(super) struct Cutter<'a> {
    reader: StreamReader<'a>,
    pub(super) nodes_left: usize,
}

impl<'a> Cutter<'a> {
    pub(super) fn new(keys: &'a Stream) -> io::Result<Self> {
        Ok(Self { reader: keys.reader()?, nodes_left: keys.node_count() - 1 })
    }

    pub(super) fn is_done(&self) -> bool {
        self.reader.peek().is_none()
    }

    /// The next keys that a part can hold in `bytes`, and at least one, in at most `most` batches.
    pub(super) fn take(&mut self, bytes: usize, most: usize) -> io::Result<Option<Vec<Batch>>> {
        let (mut batches, mut spent, mut batch_end) = (Vec::<Batch>::new(), 0, 0);
        let share = bytes / parallel::threads(true) / LEAST_BATCHES_PER_THREAD;
        while let Some((shared, added)) = self.reader.peek() {
            let starts_batch =
                batches.last().is_none_or(|batch| batch.is_full() || spent > batch_end);
            let per_shared = if batches.is_empty() { PART_NODE_BYTES } else { PREFIX_BYTES };
            let prefix = usize::from(starts_batch) * per_shared * shared;
            let with_key = spent + prefix + PART_NODE_BYTES * added + PART_KEY_BYTES;
            if spent > 0 && (with_key > bytes || starts_batch && batches.len() == most) {
                break;
            }
            if starts_batch {
                batches.push(Batch::new(self.reader.key(), shared));
                batch_end = spent + prefix + share.max(prefix);
            }
            self.reader.advance()?;
            let last = batches.len() - 1;
            batches[last].push(shared, &self.reader.key()[shared..]);
            (spent, self.nodes_left) = (with_key, self.nodes_left - added);
        }
        Ok((spent > 0).then_some(batches))
    }
}
