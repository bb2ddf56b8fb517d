//! The suite `build`: the time and the peak memory of the whole `locatrie` process as it builds and
//! merges, beside `plocate-build`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use rand::seq::SliceRandom;

use super::Suite;
use super::list::{List, Source};
use super::record::Unit;
use super::search::programs::Tool;
use super::session::Session;
use crate::corpus::DEBIAN;
use crate::process::Run;
use crate::synthetic::seeded;
use crate::usage::Usage;

/// The memory limits for `debian` and for the smaller lists.
pub(super) const DEBIAN_LIMIT: usize = 300 << 20;
const SMALL_LIMIT: usize = 64 << 20;

/// The metrics of a run's time and of its peak.
type Row = [&'static str; 2];
const BUILD: Row = ["build", "build-peak"];
const LIMITED: Row = ["limited", "limited-peak"];
const SHUFFLED: Row = ["shuffled", "shuffled-peak"];
const MERGE: Row = ["merge", "merge-peak"];

pub(super) fn run(session: &mut Session) -> Result<()> {
    for source in Source::all(session, &["words-pl", "xml-cldr", DEBIAN]) {
        if session.args.wants_case(&source.name) {
            let list = source.load(session)?;
            for tool in [Tool::Locatrie, Tool::Grams, Tool::Plocate] {
                if session.args.wants_system(tool.name())
                    && let Some((_, builder)) = tool.programs(session)?
                {
                    Case { session, list: &list, tool, builder, first_file: None }.run()?;
                }
            }
        }
    }
    Ok(())
}

/// One program on one list.
struct Case<'a> {
    session: &'a mut Session,
    list: &'a List,
    tool: Tool,
    builder: PathBuf,
    /// What every later run must write too.
    first_file: Option<Vec<u8>>,
}

impl Case<'_> {
    fn run(mut self) -> Result<()> {
        let (list, file) = (self.list, self.session.scratch("built.db"));
        if self.wants(BUILD) {
            self.measure(BUILD, self.build(&list.path, &file), &file)?;
        }
        if self.tool == Tool::Plocate {
            return Ok(());
        }
        if self.wants(LIMITED) {
            self.measure(LIMITED, self.build_within_limit(&list.path, &file), &file)?;
        }
        if self.wants(SHUFFLED) {
            let mut keys = Vec::from_iter(list.keys());
            keys.shuffle(&mut seeded(1));
            let path = List::of_keys(self.session, "shuffled", keys)?.path;
            self.measure(SHUFFLED, self.build_within_limit(&path, &file), &file)?;
        }
        if self.wants(MERGE) {
            let mut merge = Command::new(&self.builder);
            merge.arg("merge").args([self.part("old", false)?, self.part("new", true)?]);
            merge.arg("-o").arg(&file).args((self.tool == Tool::Grams).then_some("--kind=grams"));
            self.measure(MERGE, merge, &file)?;
        }
        Ok(())
    }

    fn wants(&self, row: Row) -> bool {
        row.iter().any(|metric| self.session.args.wants_metric(metric))
    }

    fn build(&self, list: &Path, file: &Path) -> Command {
        self.tool.build(&self.builder, list, file).expect("each of these makes a file")
    }

    fn build_within_limit(&self, list: &Path, file: &Path) -> Command {
        let limit = if self.list.text.len() > 100_000_000 { DEBIAN_LIMIT } else { SMALL_LIMIT };
        let mut command = self.build(list, file);
        command.arg(format!("--memory-limit={limit}"));
        command
    }

    /// The index of every hundredth key if `is_new`, or else of all others.
    fn part(&self, name: &str, is_new: bool) -> Result<PathBuf> {
        let keys = self.list.keys().zip(0..).filter(|(_, id)| (id % 100 == 0) == is_new);
        let list = List::of_keys(self.session, name, keys.map(|(key, _)| key))?.path;
        let file = list.with_extension("ltr");
        self.build(&list, &file).read().map(|_| file)
    }

    fn measure(&mut self, [time, peak]: Row, mut command: Command, file: &Path) -> Result<()> {
        let usage = Usage::of(&mut command)?;
        let bytes = fs::read(file)?;
        fs::remove_file(file)?;
        let first = self.first_file.get_or_insert_with(|| bytes.clone());
        ensure!(*first == bytes, "{command:?} writes another file than the run before");
        let (place, system) = ((Suite::Build, self.list.name.as_str()), self.tool.name());
        self.session.record(place, system, (time, Unit::Seconds), usage.elapsed.as_secs_f64());
        if let Some(bytes) = usage.peak {
            self.session.record(place, system, (peak, Unit::Bytes), bytes as f64);
        }
        Ok(())
    }
}
