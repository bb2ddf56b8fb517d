//! The steps of a build that shares its memory limit with other work, as that of a map does.

use locatrie_dict::{Dictionary, Stream};

use super::execute::Build;
use super::{BuildError, BuildOptions};

impl BuildOptions {
    fn limited(&self, change: impl FnOnce(usize) -> usize) -> Self {
        let mut options = self.clone();
        options.memory_limit = self.memory_limit.map(change);
        options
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
