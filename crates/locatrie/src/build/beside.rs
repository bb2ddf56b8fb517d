//! The steps of a build that shares its memory limit with other work, as that of a map does.

use locatrie_dict::{Dictionary, DictionaryBuilder, Stream};

use super::{BuildError, BuildOptions};

impl BuildOptions {
    /// These options with one of `parts` equal parts of their memory.
    pub(crate) fn share(&self, parts: usize) -> Self {
        Self { memory_limit: self.memory_limit.map(|limit| limit / parts), ..self.clone() }
    }

    /// Runs `work` with what `held` bytes leave of the memory. A refusal tells the whole need.
    pub(crate) fn beside<T>(
        &self,
        held: usize,
        work: impl FnOnce(Self) -> Result<T, BuildError>,
    ) -> Result<T, BuildError> {
        let memory_limit = self.memory_limit.map(|limit| limit.saturating_sub(held));
        work(Self { memory_limit, ..self.clone() }).map_err(|error| match error {
            BuildError::MemoryLimit { needed, .. } => {
                BuildError::MemoryLimit { needed: needed.saturating_add(held), limit: self.limit() }
            }
            other => other,
        })
    }

    /// The dictionary of the keys that `fill` writes in order.
    pub(crate) fn dictionary_of(
        &self,
        fill: impl FnOnce(&mut Stream) -> Result<(), BuildError>,
    ) -> Result<Dictionary, BuildError> {
        let scratch = self.share(2).scratch();
        BuildError::catch(&scratch, || {
            let mut stream = Stream::new(&scratch);
            fill(&mut stream)?;
            stream.close();
            let coded = DictionaryBuilder::new().code(&stream, self.limit() / 2);
            coded.map_err(|half| BuildError::MemoryLimit { needed: 2 * half, limit: self.limit() })
        })
    }
}
