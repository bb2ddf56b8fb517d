//! What a search did, as data, and the same in words.

use std::fmt;

/// A query of very many patterns has as many steps, of which only so many become sentences.
const MAX_SENTENCES: usize = 12;

/// The steps that one search took, from [`KeySet::search_with_plan`](crate::KeySet::search_with_plan).
///
/// The planner chooses each step when it knows how many keys the steps before have left. Its choices
/// never change the answer, and may differ between releases.
///
/// ```
/// use locatrie::{KeySet, Query, Route, Step};
///
/// let set = KeySet::from_iter(["banana", "cab", "nan"]);
/// let (_, plan) = set.search_with_plan(&Query::contains("na"), None);
/// assert!(matches!(plan.steps(), [Step::Locate { nodes: 3, route: Route::Nodes, .. }]));
/// assert_eq!(plan.sentences().last().unwrap(), "2 of 3 keys match");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub(super) steps: Vec<Step>,
    pub(super) matches: usize,
    pub(super) has_reached_limit: bool,
    /// Of the whole set.
    pub(super) key_count: usize,
    pub(super) node_count: usize,
}

/// One step of a [`Plan`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// The keys that start with a string were found by a walk down from the root.
    #[non_exhaustive]
    Walk {
        /// The string.
        subject: Subject,
    },
    /// The XBWT counted a string, and its keys were then found by the cheapest route.
    #[non_exhaustive]
    Locate {
        /// The string.
        subject: Subject,
        /// The nodes at which it ends.
        nodes: usize,
        /// The way from those nodes to their keys.
        route: Route,
    },
    /// The XBWT counted many strings together, and their nodes were located.
    #[non_exhaustive]
    Batch {
        /// The number of distinct strings.
        strings: usize,
        /// The nodes at which they end.
        nodes: usize,
    },
    /// The sieve of the kind `grams` ruled out blocks of keys for a string, and the others were searched.
    #[non_exhaustive]
    Sift {
        /// The string.
        subject: Subject,
        /// The number of blocks that were left.
        blocks: usize,
        /// The number of all blocks.
        all_blocks: usize,
    },
    /// An automaton tested some keys.
    #[non_exhaustive]
    Test {
        /// What it looked for.
        subject: Subject,
        /// The number of keys that it was given.
        keys: usize,
        /// Why it was given those.
        reason: Reason,
    },
    /// Of some keys, those were taken that the steps before had not found.
    #[non_exhaustive]
    Invert {
        /// The number of keys that it was given.
        keys: usize,
        /// The number that it took.
        taken: usize,
    },
}

/// A way from the nodes that the XBWT has counted to their keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Route {
    /// Locate each node, and take the keys below it. No key is read.
    Nodes,
    /// Find the blocks of the dictionary that have such a node, and search those.
    Blocks,
    /// Search every block, and leave the index alone.
    Scan,
}

/// Why an automaton was given the keys that it [tested](Step::Test).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The index had ruled out the other keys.
    Narrowed,
    /// The automaton leaves most branches near the root, and so needs no index.
    Prunes,
    /// There is no string that every match must hold, so the index cannot help.
    NoString,
    /// Asking the index would have been more work.
    Cheaper,
}

/// What a [`Step`] looked for. It displays as a short phrase for people.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subject {
    pattern: Option<Vec<u8>>,
    phrase: String,
}

impl Subject {
    pub(super) fn new(pattern: Option<&[u8]>, phrase: impl fmt::Display) -> Self {
        Self { pattern: pattern.map(Vec::from), phrase: phrase.to_string() }
    }

    /// The string or the pattern's text, or `None` for several. Where case or accents are ignored, a
    /// string is one of its spellings.
    pub fn pattern(&self) -> Option<&[u8]> {
        self.pattern.as_deref()
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.phrase)
    }
}

impl Plan {
    /// The steps in the order in which they were taken.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Whether the search stopped because it had as many keys as were asked for.
    pub fn has_reached_limit(&self) -> bool {
        self.has_reached_limit
    }

    /// A sentence for each of the first steps, and one for the result: twelve at most. They are meant
    /// for people, and their wording may change.
    pub fn sentences(&self) -> Vec<String> {
        let is_cut = self.steps.len() >= MAX_SENTENCES;
        let shown = if is_cut { &self.steps[..MAX_SENTENCES - 2] } else { &self.steps };
        let result = match self.has_reached_limit {
            true => format!("stop at the limit of {} keys", self.matches),
            false => format!("{} of {} keys match", self.matches, self.key_count),
        };
        let sentences = shown.iter().map(|step| self.sentence(step));
        sentences.chain(is_cut.then(|| "and so on".into())).chain([result]).collect()
    }

    fn sentence(&self, step: &Step) -> String {
        match step {
            Step::Walk { subject } => {
                format!("{subject}: walk down from the root, and take the keys there")
            }
            Step::Locate { subject, nodes, route } => {
                let way = match route {
                    Route::Nodes => "locate each and take its keys, with no need to read any",
                    Route::Blocks => {
                        "locate them and read only their blocks, which is less work than reading all"
                    }
                    Route::Scan => {
                        "sift every block of keys, which is less work than locating so many"
                    }
                };
                format!("{subject} ends at {nodes} of {} nodes: {way}", self.node_count)
            }
            Step::Batch { strings, nodes } => format!(
                "look {strings} strings up in a batch and locate their {nodes} nodes, which is \
                 less work than reading the keys"
            ),
            Step::Sift { subject, blocks, all_blocks } => format!(
                "{subject} may end in {blocks} of {all_blocks} blocks of keys, going by its grams: search those"
            ),
            Step::Test { subject, keys, reason } => {
                let plural = if *keys == 1 { "" } else { "s" };
                let reason = match reason {
                    Reason::Narrowed => "",
                    Reason::Prunes => ", and leave a branch once it cannot match",
                    Reason::NoString => ", as no string is in every match",
                    Reason::Cheaper => ", which is less work than asking the index",
                };
                format!("test {keys} key{plural} for {subject}, each shared prefix once{reason}")
            }
            Step::Invert { keys, taken } => format!("take the other {taken} of those {keys} keys"),
        }
    }
}
