//! A labelled edge.

/// An edge of a trie, between node ids, or of an automaton, between states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge<S> {
    pub(crate) source: usize,
    pub(crate) label: S,
    pub(crate) target: usize,
}

impl<S: Copy> Edge<S> {
    /// Where the edge starts.
    #[inline]
    pub fn source(&self) -> usize {
        self.source
    }

    /// The symbol on the edge.
    #[inline]
    pub fn label(&self) -> S {
        self.label
    }

    /// Where the edge ends.
    #[inline]
    pub fn target(&self) -> usize {
        self.target
    }
}
