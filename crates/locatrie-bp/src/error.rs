//! Why an input describes no sequence of balanced parentheses, or no tree.

use std::fmt;

/// Parentheses that do not match, or that are several trees where one is needed.
///
/// ```
/// use locatrie_bp::Parentheses;
///
/// let error = Parentheses::from_bits("())(".bytes().map(|byte| byte == b'(')).unwrap_err();
/// assert_eq!(error.position(), 2);
/// assert_eq!(error.to_string(), "the closing parenthesis at position 2 has no opening one");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnbalancedError {
    position: usize,
    fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    NeverOpened,
    NeverClosed,
    SecondRoot,
}

impl UnbalancedError {
    pub(crate) fn new(fault: Fault, position: usize) -> Self {
        Self { position, fault }
    }

    /// The position of the first parenthesis without a partner or, if all have one, of the second
    /// root.
    pub fn position(&self) -> usize {
        self.position
    }
}

impl fmt::Display for UnbalancedError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, fault) = match self.fault {
            Fault::NeverOpened => ("closing", "has no opening one"),
            Fault::NeverClosed => ("opening", "is never closed"),
            Fault::SecondRoot => ("opening", "starts a second tree"),
        };
        write!(f, "the {kind} parenthesis at position {} {fault}", self.position)
    }
}

impl std::error::Error for UnbalancedError {}

/// Depths or parents that are not those of one tree's nodes in pre-order.
///
/// ```
/// use locatrie_bp::Tree;
///
/// assert_eq!(Tree::from_depths([0, 1, 3]).unwrap_err().node(), 2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PreorderError {
    node: usize,
}

impl PreorderError {
    pub(crate) fn new(node: usize) -> Self {
        Self { node }
    }

    /// The first node that cannot follow those before it.
    pub fn node(&self) -> usize {
        self.node
    }
}

impl fmt::Display for PreorderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.node {
            0 => f.write_str("node 0 is not a root"),
            node => write!(f, "node {node} is no child of node {} or of its ancestors", node - 1),
        }
    }
}

impl std::error::Error for PreorderError {}
