//! The steps of a build that shares its memory limit with other work, as that of a map does.

use locatrie_dict::{Dictionary, Stream};
use locatrie_store::Scratch;

use super::execute::Build;
use super::plan::{Budget, PATIENT_LIMIT};
use super::{BuildError, BuildOptions, UnsortedBuilder};

impl BuildOptions {
    /// A builder that sorts in one of `parts` equal parts of its usual memory. All that share a limit
    /// share `scratch`, so that its allowance counts once.
    pub(crate) fn sharing_builder(&self, scratch: &Scratch, parts: usize) -> UnsortedBuilder {
        UnsortedBuilder::with(self, scratch, parts)
    }

    /// Whether a step of so many bytes fits in the limit.
    pub(crate) fn fits(&self, bytes: usize) -> bool {
        self.budget().fits(bytes)
    }

    /// The refusal of work whose largest step takes so many bytes.
    pub(crate) fn refusal(&self, bytes: usize) -> BuildError {
        self.budget().refusal(bytes)
    }

    /// Refuses a step that takes so many bytes, if they do not fit.
    pub(crate) fn check_room_for(&self, bytes: usize) -> Result<(), BuildError> {
        if bytes <= self.budget().room() { Ok(()) } else { Err(self.refusal(bytes)) }
    }

    /// Refuses an input that is sure to take so many bytes and has not ended, if that is hopeless.
    #[inline]
    pub(crate) fn check_hopeful(&self, bytes: usize) -> Result<(), BuildError> {
        if bytes <= self.budget().limit.max(PATIENT_LIMIT) {
            Ok(())
        } else {
            Err(self.refusal(bytes))
        }
    }

    /// The bytes that are left for the work.
    pub(crate) fn free_memory(&self) -> usize {
        self.budget().limit.saturating_sub(self.budget().held)
    }

    /// The bytes that the limit `needed` of a refusal would leave for the work.
    pub(crate) fn room_within(&self, needed: usize) -> usize {
        Budget { limit: needed, ..self.budget() }.room()
    }

    /// The dictionary of `keys`, with the default settings.
    pub(crate) fn dictionary_of(
        &self,
        mut keys: Stream,
        scratch: &Scratch,
    ) -> Result<Dictionary, BuildError> {
        keys.close();
        Build::new(&self.clone().dictionary(None), scratch).dictionary_of(&keys)
    }
}
