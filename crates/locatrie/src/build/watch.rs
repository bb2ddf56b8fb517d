//! What a caller hears of a build, and how it can stop one.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::BuildError;

/// A part of a build, reported as it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Putting the keys in byte order. Sorted keys skip this.
    SortingKeys,
    /// Adding the keys to the trie.
    BuildingTrie,
    /// Putting the nodes in co-lex order.
    SortingNodes,
    /// Compressing the trie and its index.
    Indexing,
    /// Making the dictionary, where that is not done beside the sorting of the nodes.
    CompressingKeys,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SortingKeys => "sorting the keys",
            Self::BuildingTrie => "building the trie",
            Self::SortingNodes => "sorting the nodes",
            Self::CompressingKeys => "compressing the keys",
            Self::Indexing => "indexing",
        })
    }
}

/// The caller's closures.
#[derive(Clone, Default)]
pub(super) struct Watch {
    pub(super) on_stage: Option<Arc<dyn Fn(Stage) + Send + Sync>>,
    pub(super) on_share: Option<Arc<dyn Fn(f64) + Send + Sync>>,
    pub(super) is_cancelled: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Watch {
    pub(super) fn stage(&self, stage: Stage) {
        self.on_stage.iter().for_each(|report| report(stage));
    }

    /// Reports a stage, and then asks whether it should run.
    pub(super) fn begin(&self, stage: Stage) -> Result<(), BuildError> {
        self.stage(stage);
        if self.is_cancelled() { Err(BuildError::Cancelled) } else { Ok(()) }
    }

    /// Reports that `done` is done of a step that takes this `span` of the whole time.
    pub(super) fn share(&self, span: Range<f64>, done: f64) {
        self.on_share.iter().for_each(|report| report(span.start + done * (span.end - span.start)));
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled())
    }
}
