//! The build in parts, of `compact` and `intervals`: the runs by merging, the dictionary, and then
//! one walk of the keys through the runs for the marks or for φ. Where memory is plenty, the
//! dictionary is made beside the runs, and the marks go through the merges in place of that walk.

use std::io;

use locatrie_dict::{Dictionary, Stream};
use locatrie_locate::{Compact, Intervals, Locate};
use locatrie_store::Scratch;
use locatrie_xbwt::{Batch, ByteRuns, GapXbwt};

use super::cutter::Cutter;
use super::merging::{Outcome, add_keys, survey};
use super::{Build, Coded, better, bytes};
use crate::build::error::InFile;
use crate::build::plan::choice::saves_enough;
use crate::build::plan::{Finish, Forecast, Plan, Survey};
use crate::build::{BuildError, Stage};
use crate::index::Index;
use crate::store::{Shape, Stored};
use crate::{DAMAGED, KeySet, parallel};

/// About how much of a build's time has passed when the runs are done, and around the walk.
const RUNS_DONE: f64 = 0.6;
const WALK_STARTS: f64 = 0.75;
const WALK_ENDS: f64 = 0.92;
/// A wave of a walk has so many batches for each thread, so that none waits long for the last.
const WAVE_BATCHES_PER_THREAD: usize = 16;

/// `base` is a set with some of the keys, and the others. `dictionary` is that of all, if it exists.
pub(super) fn build(
    build: Build,
    plan: Plan,
    keys: &Stream,
    base: Option<(KeySet, Stream)>,
    dictionary: Option<Dictionary>,
) -> Result<KeySet, BuildError> {
    let mut job = Job { build, plan, keys, dictionary, survey: Survey::default(), marked: None };
    let runs = job.runs(base)?;
    if job.forecast().needs_dictionary() {
        job.dictionary()?;
    }
    if !job.forecast().fits() {
        job.survey.gap_bytes = runs.gap_bytes();
        if !job.forecast().fits() {
            return Err(job.forecast().refusal(0));
        }
    }
    build.options.watch.begin(Stage::Indexing)?;
    match job.forecast().finish() {
        Finish::Compact => job.compact(&runs),
        Finish::Intervals => job.intervals_first(runs),
        Finish::Smaller => job.compact_first(runs),
    }
}

/// What a build in parts has made so far.
struct Job<'a> {
    build: Build<'a>,
    plan: Plan,
    keys: &'a Stream,
    dictionary: Option<Dictionary>,
    survey: Survey,
    /// The XBWT of `compact`, if it came without a walk.
    marked: Option<GapXbwt>,
}

impl<'a> Job<'a> {
    fn forecast(&self) -> Forecast {
        Forecast {
            plan: self.plan,
            survey: self.survey,
            dictionary: self.dictionary.as_ref().map(bytes),
        }
    }

    /// The runs of all keys and their survey, with what the plan has made beside them.
    fn runs(&mut self, base: Option<(KeySet, Stream)>) -> Result<ByteRuns, BuildError> {
        let Self { build: build @ Build { options, scratch }, plan, keys, .. } = *self;
        options.watch.begin(Stage::SortingNodes)?;
        let merging =
            plan.merging(self.forecast().dictionary, base.as_ref().map(|(set, _)| bytes(set)));
        let (base, others) = base.filter(|_| merging.uses_base).unzip();
        let end = if merging.codes_beside { WALK_STARTS } else { RUNS_DONE };
        let merge = || {
            let start = base.map_or_else(|| Ok(ByteRuns::default()), |set| self.runs_of(set))?;
            let added = others.as_ref().unwrap_or(keys);
            let report = |done| options.watch.share(0.0..end, done);
            add_keys((plan, merging), (start, added), scratch, report).in_file(scratch)
        };
        let (outcome, coded) = parallel::join(merging.codes_beside, merge, || {
            build.code_if(merging.codes_beside, keys)
        });
        drop(others);
        self.dictionary = coded?.or(self.dictionary.take());
        let (runs, marked) = match outcome? {
            Outcome::Runs(runs, marked) => (runs, marked),
            Outcome::TooLarge(survey) => return Err(self.refusal(survey)?),
        };
        assert!(runs.node_count() == keys.node_count(), "{DAMAGED}");
        let encode = || marked.map(|marked| runs.to_gaps(marked.into_iter()));
        (self.marked, self.survey) = parallel::join(true, encode, || survey(&runs));
        Ok(runs)
    }

    /// The runs of a set's index. Of `intervals`, the rest is freed first.
    fn runs_of(&self, set: KeySet) -> Result<ByteRuns, BuildError> {
        let xbwt = match set.xbwt() {
            Some(Index::Intervals(index)) => index.xbwt().clone(),
            Some(Index::Compact(index)) => return Ok(index.xbwt().into()),
            _ => unreachable!("no other kind is a base"),
        };
        drop(set);
        ByteRuns::from_xbwt(xbwt, self.spill()).in_file(self.build.scratch)
    }

    /// Where the finished runs wait while they change their form.
    fn spill(&self) -> Option<&'a Scratch> {
        self.forecast().spills().then_some(self.build.scratch)
    }

    /// The refusal of a build whose runs will be about as `survey` says, unless measuring fails.
    fn refusal(&self, survey: Survey) -> Result<BuildError, BuildError> {
        let (plan, known) = (self.plan, self.forecast().dictionary);
        // With no room for its codes, a dictionary is only measured.
        let measure = || self.build.code_within(plan, self.keys, plan.room_for_codes(0).map(|_| 0));
        let is_missing =
            known.is_none() && (plan.goal.is_auto || plan.needs_dictionary(survey.runs));
        let dictionary = if is_missing { Some(measure()?.bytes()) } else { known };
        Ok(Forecast { plan, survey, dictionary }.refusal(known.unwrap_or(0)))
    }

    fn dictionary(&mut self) -> Result<Dictionary, BuildError> {
        if let Some(dictionary) = &self.dictionary {
            return Ok(dictionary.clone());
        }
        self.build.options.watch.begin(Stage::CompressingKeys)?;
        let Some(room) = self.plan.room_for_codes(self.survey.run_bytes) else {
            return Err(self.refusal(self.survey)?);
        };
        match self.build.code(self.keys, room)? {
            Coded::Whole(dictionary) => Ok(self.dictionary.insert(dictionary).clone()),
            Coded::TooLarge { bytes } => {
                Err(Forecast { dictionary: Some(bytes), ..self.forecast() }.refusal(0))
            }
        }
    }

    /// The keys for a walk.
    fn waves(&self) -> io::Result<impl Iterator<Item = io::Result<Vec<Batch>>> + Send + use<'a>> {
        let (watch, nodes) = (&self.build.options.watch, self.plan.counts.nodes);
        let (mut cutter, bytes) = (Cutter::new(self.keys)?, self.forecast().walk_bytes());
        Ok(std::iter::from_fn(move || {
            watch.share(WALK_STARTS..WALK_ENDS, 1.0 - cutter.nodes_left as f64 / nodes as f64);
            cutter.take(bytes, WAVE_BATCHES_PER_THREAD * parallel::threads(true)).transpose()
        }))
    }

    fn set(&self, index: Index, stored: Stored) -> KeySet {
        KeySet::of_xbwt(index, stored, (self.survey.runs, self.survey.blocks))
    }

    fn compact(&mut self, runs: &ByteRuns) -> Result<KeySet, BuildError> {
        let (dictionary, marking, scratch) =
            (self.dictionary()?, self.plan.marking(), self.build.scratch);
        let carried = self.marked.take();
        let walk = || {
            let marked = runs.walk_to(marking.of_stream(self.keys)?, self.waves()?, scratch)?;
            let xbwt = runs.to_gaps(marked.into_sorted().map_while(Result::ok));
            scratch.check().map(|()| xbwt)
        };
        let xbwt = carried.map_or_else(walk, Ok).in_file(scratch)?;
        let index = Index::Compact(Compact::from_parts(dictionary.clone(), xbwt, marking));
        Ok(self.set(index, Stored::Dictionary(dictionary)))
    }

    /// With `most` intervals or more, only the XBWT of the result is of any use.
    fn intervals(&mut self, runs: ByteRuns, most: usize) -> Result<KeySet, BuildError> {
        let (has_shape, scratch) = (self.forecast().has_shape(), self.build.scratch);
        let into_xbwt = |runs: ByteRuns| runs.into_xbwt(has_shape, self.spill());
        let walk = |waves| {
            Intervals::from_runs(runs, waves, self.plan.goal.sample, into_xbwt, most, scratch)
        };
        let index = self.waves().and_then(walk).in_file(scratch)?;
        let stored = match has_shape {
            true => Stored::Shape(Shape::of_stream(self.keys, scratch).in_file(scratch)?),
            false => Stored::Dictionary(self.dictionary()?),
        };
        Ok(self.set(Index::Intervals(index), stored))
    }

    /// [`Finish::Intervals`].
    fn intervals_first(&mut self, runs: ByteRuns) -> Result<KeySet, BuildError> {
        self.marked = None;
        let intervals = self.intervals(runs, usize::MAX)?;
        match self.plan.goal.is_auto
            && saves_enough(self.forecast().least_compact(), bytes(&intervals))
        {
            true => Ok(better(self.compact(&self.runs_of(intervals.clone())?)?, intervals)),
            false => Ok(intervals),
        }
    }

    /// [`Finish::Smaller`].
    fn compact_first(&mut self, runs: ByteRuns) -> Result<KeySet, BuildError> {
        let (compact, forecast) = (self.compact(&runs)?, self.forecast());
        let size = bytes(&compact);
        if saves_enough(size, forecast.least_intervals()) {
            return Ok(compact);
        }
        let (kept, most) =
            (forecast.keeps_compact(size).then_some(compact), forecast.losing_intervals(size));
        let intervals = self.intervals(runs, most)?;
        let is_whole = matches!(intervals.xbwt(), Some(Index::Intervals(index)) if index.interval_count() < most);
        if is_whole && !saves_enough(size, bytes(&intervals)) {
            return Ok(intervals);
        }
        kept.map_or_else(|| self.compact(&self.runs_of(intervals)?), Ok)
    }
}
