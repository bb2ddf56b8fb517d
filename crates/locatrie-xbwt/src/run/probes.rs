//! Finding the runs of many nodes together.
//!
//! One search is a long chain of instructions that wait for each other and for three reads. Here
//! each link of the chain is a short loop over all searches, so that the processor works on several
//! at once, and each starts loading what the next link reads.

use locatrie_bits::Cpu;

use super::chunk::{Bucket, Bytes, Chunk, Run};
use super::finder::Finder;

/// The searches that advance together.
pub(super) const LANES: usize = 32;

/// A search for the last run of `code` that starts at or before `colex`.
#[derive(Clone, Copy)]
pub(super) struct Probe<'a> {
    /// Any number by which the caller knows it.
    pub(super) lane: usize,
    pub(super) code: usize,
    pub(super) colex: usize,
    // What each link leaves for the next.
    candidates: [usize; 2],
    bytes: &'a Bytes,
    start: usize,
    bucket: Bucket,
    count: usize,
}

impl Default for Probe<'_> {
    fn default() -> Self {
        let (lane, code, colex, candidates, start, bucket, count) = Default::default();
        Self { lane, code, colex, candidates, bytes: &[0; _], start, bucket, count }
    }
}

impl<'a> Probe<'a> {
    #[inline(always)]
    pub(super) fn aim(&mut self, lane: usize, code: usize, colex: usize) {
        (self.lane, self.code, self.colex) = (lane, code, colex);
    }

    #[inline(always)]
    fn chunk(&self) -> Chunk<'a> {
        Chunk::new(self.bytes, self.start)
    }
}

impl<'a> Finder<'a> {
    #[inline(always)]
    fn open_chunks(self, cpu: Cpu, probes: &mut [Probe<'a>]) {
        for probe in &mut *probes {
            probe.candidates = self.candidates(probe.code, probe.colex);
            self.prefetch_starts(probe.candidates);
        }
        for probe in probes {
            let chunk = self.choose(cpu, probe.candidates, probe.colex);
            self.prefetch(chunk);
            (probe.bytes, probe.start) = (self.bytes_of(chunk), self.start_of(chunk));
        }
    }

    /// Gives `found` each probe in order, with what [`run_from`](Self::run_from) returns for it.
    #[inline(always)]
    pub(super) fn find_each(
        self,
        cpu: Cpu,
        probes: &mut [Probe<'a>],
        mut found: impl FnMut(&Probe<'a>, Run),
    ) {
        match self.if_plain() {
            Some(plain) => plain.open_chunks(cpu, probes),
            None => self.open_chunks(cpu, probes),
        }
        for probe in &mut *probes {
            probe.bucket = probe.chunk().bucket(cpu, probe.colex);
        }
        for probe in &mut *probes {
            probe.count = probe.chunk().runs_through(probe.bucket);
        }
        for probe in probes {
            found(probe, probe.chunk().last_run(cpu, probe.bucket, probe.count));
        }
    }
}
