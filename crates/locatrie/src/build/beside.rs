//! The steps of a build that shares its memory limit with other work, as that of a map does.

use locatrie_dict::{Dictionary, Stream};

use super::execute::Build;
use super::plan::PATIENT_LIMIT;
use super::{BuildError, BuildOptions};

impl BuildOptions {
    fn limited(&self, change: impl FnOnce(usize) -> usize) -> Self {
        let mut options = self.clone();
        options.memory_limit = self.memory_limit.map(change);
        options
    }

    pub(crate) fn limit(&self) -> Option<usize> {
        self.memory_limit
    }

    /// These options with one of `parts` equal parts of their memory.
    pub(crate) fn share(&self, parts: usize) -> Self {
        self.limited(|limit| limit / parts)
    }

    /// Runs `work` with what `held` bytes leave of the memory. A refusal tells the whole need.
    pub(crate) fn beside<T>(
        &self,
        held: usize,
        work: impl FnOnce(Self) -> Result<T, BuildError>,
    ) -> Result<T, BuildError> {
        work(self.limited(|limit| limit.saturating_sub(held))).map_err(|error| match error {
            BuildError::MemoryLimit { needed, .. } => {
                self.budget().refusal_needing(needed.saturating_add(held))
            }
            other => other,
        })
    }

    /// Refuses a step that takes so many bytes, if they do not fit.
    pub(crate) fn check_room_for(&self, bytes: usize) -> Result<(), BuildError> {
        let budget = self.budget();
        if bytes <= budget.room() { Ok(()) } else { Err(budget.refusal(bytes)) }
    }

    /// Refuses an input that is sure to take so many bytes and has not ended, if that is hopeless.
    #[inline]
    pub(crate) fn check_hopeful(&self, bytes: usize) -> Result<(), BuildError> {
        let is_hopeful = self.memory_limit.is_none_or(|limit| bytes <= limit.max(PATIENT_LIMIT));
        if is_hopeful { Ok(()) } else { Err(self.budget().refusal(bytes)) }
    }

    /// The dictionary of the keys that `fill` writes in order.
    pub(crate) fn dictionary_of(
        &self,
        fill: impl FnOnce(&mut Stream) -> Result<(), BuildError>,
    ) -> Result<Dictionary, BuildError> {
        let scratch = self.scratch();
        let mut stream = Stream::new(&scratch);
        fill(&mut stream)?;
        stream.close();
        Build::new(&self.clone().dictionary(None), &scratch).dictionary_of(&stream)
    }
}
