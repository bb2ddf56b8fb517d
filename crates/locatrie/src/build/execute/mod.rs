//! The executor: it does what the [plan](super::plan) says, and decides nothing about memory itself.

mod cutter;
mod direct;
mod in_parts;
mod merging;
mod streamed;

use locatrie_dict::{CodingError, Dictionary, Stream};
use locatrie_store::{Persist, Scratch};

use super::error::InFile;
use super::plan::choice::saves_enough;
use super::plan::{Plan, Route};
use super::streams::Merged;
use super::{BuildError, BuildOptions};
use crate::sieve::{Settings, Sieve};
use crate::{KeySet, parallel};

/// One build: its settings, and the room for what waits.
#[derive(Clone, Copy)]
pub(super) struct Build<'a> {
    options: &'a BuildOptions,
    scratch: &'a Scratch,
}

/// A dictionary, or what is known of one that did not fit.
#[expect(clippy::large_enum_variant, reason = "there is one at a time")]
enum Coded {
    Whole(Dictionary),
    TooLarge { bytes: usize },
}

impl Coded {
    fn bytes(&self) -> usize {
        match self {
            Self::Whole(dictionary) => bytes(dictionary),
            Self::TooLarge { bytes } => *bytes,
        }
    }
}

impl<'a> Build<'a> {
    pub(super) fn new(options: &'a BuildOptions, scratch: &'a Scratch) -> Self {
        Self { options, scratch }
    }

    /// Indexes the keys. `dictionary` is theirs, if that exists already.
    pub(super) fn set_of(
        self,
        merged: Merged,
        dictionary: Option<Dictionary>,
    ) -> Result<KeySet, BuildError> {
        let Merged { all: mut keys, base } = merged;
        keys.close();
        self.options.check_valid(keys.node_count())?;
        let plan = self.plan(&keys, dictionary.as_ref());
        let base_nodes = base.as_ref().map_or(0, |(set, _)| set.node_count());
        match plan.route(base_nodes, || parallel::threads(true)) {
            Route::Direct => direct::build(self, plan, keys, dictionary),
            Route::Streamed => streamed::build(self, plan.streamed(), &keys),
            Route::InParts => match in_parts::build(self, plan, &keys, base, dictionary.clone()) {
                Err(BuildError::MemoryLimit { needed, .. }) => {
                    plan.check_direct_instead(needed)?;
                    direct::build(self, plan, keys, dictionary)
                }
                outcome => outcome,
            },
        }
    }

    /// The sieve of `keys` with these settings, beside their `dictionary` and within the limit.
    pub(super) fn sieve_of(
        self,
        keys: &Stream,
        dictionary: &Dictionary,
        settings: Settings,
    ) -> Result<Sieve, BuildError> {
        streamed::sieve_beside(
            self,
            self.plan(keys, Some(dictionary)).streamed(),
            keys,
            dictionary,
            settings,
        )
    }

    /// The dictionary of `keys` alone, within the limit.
    pub(super) fn dictionary_of(self, keys: &Stream) -> Result<Dictionary, BuildError> {
        let plan = self.plan(keys, None);
        let is_sure = plan.budget.fits(plan.coding_memory(plan.most_dictionary_bytes()));
        let room = if is_sure { Some(usize::MAX) } else { plan.room_for_codes(0) };
        match self.code_within(plan, keys, room)? {
            Coded::Whole(dictionary) => Ok(dictionary),
            Coded::TooLarge { bytes } => Err(plan.budget.refusal(plan.coding_memory(bytes))),
        }
    }

    fn plan(self, keys: &Stream, dictionary: Option<&Dictionary>) -> Plan {
        let counts = (keys.node_count(), keys.key_count());
        let mut plan = self.options.plan_for(counts, keys.longest_key(), keys.longest_shared());
        if let Some(dictionary) = dictionary {
            plan.counts.block_len = dictionary.block_len();
        }
        plan
    }

    /// Makes the dictionary of `keys`, if its codes fit in `room`.
    fn code(self, keys: &Stream, room: usize) -> Result<Coded, BuildError> {
        match self.options.dictionary_settings().code(keys, room) {
            Ok(dictionary) => Ok(Coded::Whole(dictionary)),
            Err(CodingError::TooLarge { bytes, .. }) => Ok(Coded::TooLarge { bytes }),
            Err(CodingError::Io(error)) => Err(error).in_file(self.scratch),
            Err(other) => Err(std::io::Error::other(other)).in_file(self.scratch),
        }
    }

    /// The same, where `None` is no room even for the coder. The size is then taken at its worst.
    fn code_within(
        self,
        plan: Plan,
        keys: &Stream,
        room: Option<usize>,
    ) -> Result<Coded, BuildError> {
        match room {
            Some(room) => self.code(keys, room),
            None => Ok(Coded::TooLarge { bytes: plan.most_dictionary_bytes() }),
        }
    }

    /// The dictionary of `keys` if it is `wanted`, where the plan has room for it at its worst.
    fn code_if(self, wanted: bool, keys: &Stream) -> Result<Option<Dictionary>, BuildError> {
        Ok(match wanted.then(|| self.code(keys, usize::MAX)).transpose()? {
            Some(Coded::Whole(dictionary)) => Some(dictionary),
            _ => None,
        })
    }
}

pub(super) fn bytes(structure: &impl Persist) -> usize {
    structure.size_report().bytes()
}

/// The automatic choice.
fn better(compact: KeySet, intervals: KeySet) -> KeySet {
    if saves_enough(bytes(&compact), bytes(&intervals)) { compact } else { intervals }
}
