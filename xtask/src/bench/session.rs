//! One run of the benchmarks: what is wanted, the programs, the rounds and the figures so far.

use std::collections::hash_map::{Entry, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use tempfile::TempDir;

use super::record::{Record, Unit};
use super::worker::{Program, Queries, Worker};
use super::{Args, Suite};
use crate::workspace_root;

pub(super) struct Session {
    pub(super) args: Args,
    pub(super) records: Vec<Record>,
    programs: HashMap<Program, Option<PathBuf>>,
    scratch: TempDir,
}

impl Session {
    pub(super) fn new(args: Args) -> Result<Self> {
        let folder = Self::folder();
        fs::create_dir_all(&folder)?;
        let scratch = tempfile::tempdir_in(folder)?;
        Ok(Self { args, records: Vec::new(), programs: HashMap::new(), scratch })
    }

    /// Where the inputs and the latest plot go.
    pub(super) fn folder() -> PathBuf {
        workspace_root().join("target/bench")
    }

    /// The path of a file that is removed when the run ends.
    pub(super) fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// How many turns each side gets.
    pub(super) fn rounds(&self) -> usize {
        if self.args.quick || self.args.tiny { 3 } else { 7 }
    }

    /// About how long a side works in one round.
    pub(super) fn turn(&self) -> Duration {
        Duration::from_millis(match self.args {
            Args { tiny: true, .. } => 2,
            Args { quick: true, .. } => 40,
            _ => 80,
        })
    }

    /// The size to generate for an input whose full size is `full`.
    pub(super) fn size(&self, full: usize) -> usize {
        if self.args.tiny { full >> 8 } else { full }
    }

    /// The path of `program`, which is compiled when it is first asked for.
    pub(super) fn program(&mut self, program: Program) -> Result<Option<PathBuf>> {
        if let Entry::Vacant(entry) = self.programs.entry(program) {
            entry.insert(program.compile()?);
        }
        Ok(self.programs[&program].clone())
    }

    /// Builds the wanted ones of `systems` on `input`, one after another.
    pub(super) fn start(
        &mut self,
        suite: Suite,
        systems: &[&'static str],
        input: &Path,
    ) -> Result<Vec<Worker>> {
        let mut workers = Vec::new();
        for &system in systems {
            if self.args.wants_system(system)
                && let Some(program) = self.program(Program::holding(system))?
            {
                workers.extend(Worker::start(&program, suite.name(), system, input)?);
            }
        }
        Ok(workers)
    }

    /// The units of work that fill one turn of `worker`, found by growing trials, or `None` if it
    /// lacks the operation.
    pub(super) fn quota(
        &self,
        worker: &mut Worker,
        operation: &str,
        trial: &Queries,
    ) -> Result<Option<usize>> {
        let turn = self.turn();
        let mut quota = 64;
        loop {
            let Some(outcome) = worker.run(operation, trial, quota)? else { return Ok(None) };
            if outcome.elapsed >= turn / 8 || outcome.units < quota {
                let fitting = turn.as_nanos() as f64 / outcome.pace().max(0.01);
                return Ok(Some((fitting as usize).max(64)));
            }
            quota = outcome.units * 4;
        }
    }

    /// Keeps a figure if its metric is wanted, and shows it at once.
    pub(super) fn record(
        &mut self,
        (suite, case): (Suite, &str),
        system: &'static str,
        (metric, unit): (&'static str, Unit),
        value: f64,
    ) {
        if !self.args.wants_metric(metric) {
            return;
        }
        let record = Record { suite, case: case.to_owned(), system, metric, value, unit };
        if self.args.json {
            record.json().inspect(|line| println!("{line}"));
        } else {
            let (suite, shown, unit) = (suite.name(), unit.show(value), unit.heading());
            eprintln!("{suite:<8} {case:<15} {system:<14} {metric:<16} {shown:>9} {unit}");
        }
        self.records.push(record);
    }

    /// Records the size and the build time of `worker`'s structure.
    pub(super) fn record_build(&mut self, place: (Suite, &str), worker: &Worker) {
        if let Some(bytes) = worker.fact("bytes") {
            self.record(place, worker.system, ("bytes", Unit::Bytes), bytes);
        }
        if let Some(nanoseconds) = worker.fact("build") {
            self.record(place, worker.system, ("build", Unit::Seconds), nanoseconds / 1e9);
        }
    }
}

/// The middle one of some rounds' figures.
pub(super) fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}
