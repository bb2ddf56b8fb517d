//! The build in parts, of `compact` and `intervals`: the runs by merging, the dictionary, and then
//! one walk of the keys through the runs for the marks or for φ. Where memory is plenty, the
//! dictionary is made beside the runs, and the marks go through the merges in place of that walk.

use locatrie_bits::BitBuffer;
use locatrie_dict::{Dictionary, Stream};
use locatrie_locate::{Compact, Intervals, Locate};
use locatrie_store::Scratch;
use locatrie_xbwt::{Batch, ByteRuns, GapXbwt};

use super::choice::{better, bytes, saves_enough};
use super::memory::least_part;
use super::survey::{Forecast, Survey};
use super::{BuildError, BuildOptions, Stage, parts};
use crate::index::Index;
use crate::store::{Shape, Stored};
use crate::{DAMAGED, KeySet, Kind, parallel};

/// About how much of a build's time has passed when the runs are done, and when the walk starts.
const RUNS_DONE: f64 = 0.6;
const WALK_STARTS: f64 = 0.75;
const WALK_ENDS: f64 = 0.92;

/// With so many bytes for each node, half of them hold the merges of any keys, and half their marks.
const PLENTY_PER_NODE: usize = 32;
/// At a shorter sampling distance the marks of a part would take more than its sort.
const SPARSE_MARKS: usize = 8;

/// One build in parts.
pub(super) struct Job<'a> {
    options: &'a BuildOptions,
    keys: &'a Stream,
    scratch: &'a Scratch,
    dictionary: Option<Dictionary>,
    survey: Survey,
    /// The XBWT of `compact`, if it came without a walk.
    marked: Option<GapXbwt>,
}

impl<'a> Job<'a> {
    /// `dictionary` is that of `keys`, if it exists already.
    pub(super) fn new(
        options: &'a BuildOptions,
        keys: &'a Stream,
        dictionary: Option<Dictionary>,
        scratch: &'a Scratch,
    ) -> Self {
        Self { options, keys, scratch, dictionary, survey: Survey::default(), marked: None }
    }

    /// `base` is a set with some of the keys, and the others.
    pub(super) fn run(mut self, base: Option<(KeySet, Stream)>) -> Result<KeySet, BuildError> {
        let runs = self.runs(base)?;
        if self.options.needs_dictionary(self.keys, runs.run_count()) || self.tries_compact() {
            self.dictionary()?;
        }
        if !self.fits() {
            self.survey.gap_bytes = GapXbwt::unmarked_bytes(&runs);
            if !self.fits() {
                return Err(self.options.refusal(self.forecast().peak_memory()));
            }
        }
        BuildError::check(self.scratch)?;
        self.options.report(Stage::Indexing);
        if self.options.kind == Kind::Compact {
            self.compact(&runs)
        } else if self.tries_compact() {
            self.smaller_kind(runs)
        } else {
            self.marked = None;
            let intervals = self.intervals(runs, usize::MAX)?;
            match self.options.is_auto
                && saves_enough(self.forecast().least_compact(), bytes(&intervals))
            {
                true => Ok(better(self.compact(&self.runs_of(intervals.clone()))?, intervals)),
                false => Ok(intervals),
            }
        }
    }

    /// The runs of a set's index. Of `intervals`, the rest is freed first.
    fn runs_of(&self, set: KeySet) -> ByteRuns {
        let xbwt = match &set.index {
            Index::Intervals(index) => index.xbwt().clone(),
            Index::Compact(index) => return index.xbwt().into(),
            _ => unreachable!("no other kind is a base"),
        };
        drop(set);
        ByteRuns::from_xbwt(xbwt, self.spill())
    }

    /// Where the finished runs wait while they change their form.
    fn spill(&self) -> Option<&'a Scratch> {
        let room = self.options.room().saturating_sub(self.dictionary.as_ref().map_or(0, bytes));
        self.options.plan_copy(self.survey.run_bytes, room, self.scratch).0
    }

    /// The automatic choice, where `compact` may win. In a close case φ is made too, but only until
    /// it has lost, and if both do not fit in memory `compact` is dropped and made again.
    fn smaller_kind(&mut self, runs: ByteRuns) -> Result<KeySet, BuildError> {
        let (compact, forecast) = (self.compact(&runs)?, self.forecast());
        let size = bytes(&compact);
        if saves_enough(size, forecast.least_intervals()) {
            return Ok(compact);
        }
        let has_room = size + forecast.indexing_memory() <= self.options.room() / 2;
        let kept = (has_room && self.options.part_nodes.is_none()).then_some(compact);
        let most = forecast.losing_intervals(size);
        let intervals = self.intervals(runs, most)?;
        let is_whole =
            matches!(&intervals.index, Index::Intervals(index) if index.interval_count() < most);
        if is_whole && !saves_enough(size, bytes(&intervals)) {
            return Ok(intervals);
        }
        kept.map_or_else(|| self.compact(&self.runs_of(intervals)), Ok)
    }

    fn tries_compact(&self) -> bool {
        self.options.is_auto && self.forecast().compact_may_win()
    }

    fn forecast(&self) -> Forecast<'a> {
        let Self { options, keys, survey, .. } = *self;
        Forecast { options, keys, survey, dictionary: self.dictionary.as_ref().map(bytes) }
    }

    /// Whether the walk and what follows it fit in memory.
    fn fits(&self) -> bool {
        self.forecast().indexing_memory() + least_part(self.keys, 0) / 2 <= self.options.room()
    }

    fn choose_marks(&self) -> BitBuffer {
        let planned = || self.options.dictionary_settings().block_len_for(self.keys);
        let block_len = self.dictionary.as_ref().map_or_else(planned, Dictionary::block_len);
        Compact::choose_marks(self.keys, block_len, self.options.sample_distance())
    }

    /// The runs of all keys. It also surveys them and, where memory is plenty, makes the dictionary
    /// and the XBWT of `compact`.
    fn runs(&mut self, base: Option<(KeySet, Stream)>) -> Result<ByteRuns, BuildError> {
        let Self { options, keys, scratch, .. } = *self;
        options.report(Stage::SortingNodes);
        let coding = options.coding_memory(keys, most_dictionary_bytes(keys));
        let codes_too = self.dictionary.is_none()
            && options.needs_dictionary(keys, 0)
            && coding <= options.room() / 5;
        let held = self.dictionary.as_ref().map_or(usize::from(codes_too) * coding, bytes);
        let room = options.room().saturating_sub(held);
        let marks_too = (options.is_auto || options.kind == Kind::Compact)
            && options.sample.is_none_or(|sample| sample >= SPARSE_MARKS)
            && (PLENTY_PER_NODE * keys.node_count()).max(4 * least_part(keys, 0)) <= room;
        // Its runs take less than its file, and twice that while they are copied.
        let base = base.filter(|(base, _)| bytes(base) <= room / 3 * 2);
        let end = if codes_too { WALK_STARTS } else { RUNS_DONE };
        let report = |share| options.report_share(share * end);
        let add_keys = || match base {
            Some((base, others)) => {
                parts::add_keys(options, (self.runs_of(base), &others), None, room, scratch, report)
            }
            None => {
                let marks = marks_too.then(|| self.choose_marks());
                let room = if marks_too { room / 2 } else { room };
                parts::add_keys(options, (ByteRuns::default(), keys), marks, room, scratch, report)
            }
        };
        let code =
            || codes_too.then(|| options.dictionary_settings().code(keys, usize::MAX).ok())?;
        let index = || {
            let (runs, marked) = add_keys()?;
            let encode = || marked.map(|marked| GapXbwt::with_marks(&runs, marked.into_iter()));
            let (marked, survey) = parallel::join(true, encode, || Survey::of(&runs));
            Ok((runs, marked, survey))
        };
        let (outcome, dictionary) = parallel::join(codes_too, index, code);
        self.dictionary = self.dictionary.take().or(dictionary);
        let runs;
        (runs, self.marked, self.survey) = outcome.map_err(|survey| self.refusal(survey))?;
        BuildError::check(scratch)?;
        assert!(runs.node_count() == keys.node_count(), "{DAMAGED}");
        Ok(runs)
    }

    /// The refusal of a build whose runs will be about as `survey` says.
    fn refusal(&self, survey: Survey) -> BuildError {
        let (options, keys) = (self.options, self.keys);
        let mut forecast = Forecast { survey, ..self.forecast() };
        if forecast.dictionary.is_none()
            && (options.is_auto || options.needs_dictionary(keys, survey.runs))
        {
            // Without any room it only counts the codes.
            let count = || options.dictionary_settings().code(keys, 0).err();
            let counted = (options.coding_memory(keys, 0) <= options.room()).then(count).flatten();
            forecast.dictionary = Some(counted.unwrap_or(most_dictionary_bytes(keys)));
        }
        let merging = forecast.merging_memory() + self.dictionary.as_ref().map_or(0, bytes);
        options.refusal(forecast.peak_memory().max(merging).max(options.room() + 1))
    }

    fn dictionary(&mut self) -> Result<Dictionary, BuildError> {
        if let Some(dictionary) = &self.dictionary {
            return Ok(dictionary.clone());
        }
        self.options.report(Stage::CompressingKeys);
        let held = self.survey.run_bytes + self.options.coding_memory(self.keys, 0);
        let room =
            self.options.room().checked_sub(held).ok_or_else(|| self.refusal(self.survey))?;
        let coded = self.options.dictionary_settings().code(self.keys, room / 9 * 8);
        let too_large =
            |bytes| Forecast { dictionary: Some(bytes), ..self.forecast() }.peak_memory();
        let dictionary = coded.map_err(|bytes| self.options.refusal(too_large(bytes)))?;
        Ok(self.dictionary.insert(dictionary).clone())
    }

    fn waves(&self) -> impl Iterator<Item = Vec<Batch>> + Send {
        let free = self.options.room().saturating_sub(self.forecast().indexing_memory());
        let report =
            |share| self.options.report_share(WALK_STARTS + share * (WALK_ENDS - WALK_STARTS));
        // Once the temporary file has failed, its pages would pile up in memory.
        parts::waves(self.options, self.keys, free, report)
            .take_while(|_| self.scratch.check().is_ok())
    }

    fn set(&self, index: Index, stored: Stored) -> Result<KeySet, BuildError> {
        BuildError::check(self.scratch)?;
        Ok(KeySet { index, stored, run_count: self.survey.runs, block_count: self.survey.blocks })
    }

    fn compact(&mut self, runs: &ByteRuns) -> Result<KeySet, BuildError> {
        let (dictionary, sample) = (self.dictionary()?, self.options.sample_distance());
        let xbwt = match self.marked.take() {
            Some(xbwt) => xbwt,
            None => Compact::mark_runs(runs, self.choose_marks(), self.waves(), self.scratch),
        };
        let index = Index::Compact(Compact::from_parts(dictionary.clone(), xbwt, sample));
        self.set(index, Stored::Dictionary(dictionary))
    }

    fn intervals(&mut self, runs: ByteRuns, most: usize) -> Result<KeySet, BuildError> {
        let (has_shape, sample) = (self.forecast().has_shape(), self.options.sample_distance());
        let into_xbwt = |runs: ByteRuns| runs.into_xbwt(has_shape, self.spill());
        let index = Intervals::from_runs(runs, self.waves(), sample, into_xbwt, most, self.scratch);
        let stored = match has_shape {
            true => Stored::Shape(Shape::of_stream(self.keys, self.scratch)),
            false => Stored::Dictionary(self.dictionary()?),
        };
        self.set(Index::Intervals(index), stored)
    }
}

/// Random bytes come closest to this.
fn most_dictionary_bytes(keys: &Stream) -> usize {
    (keys.node_count() + keys.key_count()) / 8 * 11
}
