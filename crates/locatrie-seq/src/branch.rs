//! From motifs to the nodes at which they end, by branching in the XBWT.
//!
//! A *probe* is a motif on one strand. A *branch* is one spelling of the start of a probe, with the
//! nodes that it reaches. Branches wait on a stack, and a batch of them advances by one letter
//! together, so that their cache misses overlap. Two spellings of one length reach no common node, so
//! nothing is found twice.
//!
//! The `compact` index checks the rest of a probe for next to nothing while it locates. So there a
//! branch with no choices left stops searching once its few nodes have stopped dropping out.

use std::borrow::Cow;

use locatrie::{KeySet, Kind, Raw};
use locatrie_locate::Hits;

use crate::{Motif, Strand, letters};

/// The branches that advance together.
const BATCH: usize = 512;

/// A branch has settled if it has kept at most so many nodes through a letter.
const SETTLED_NODES: usize = 32;

pub(crate) struct Probe<'a> {
    pub(crate) motif: usize,
    pub(crate) strand: Strand,
    pub(crate) letters: Cow<'a, [u8]>,
    pub(crate) mismatches: usize,
    iupac: bool,
    /// Whether a T stands for U as well, being the complement of an A.
    or_uracil: bool,
}

impl Probe<'_> {
    pub(crate) fn accepts(&self, position: usize, letter: u8) -> bool {
        let wanted = self.letters[position];
        letter == wanted
            || (self.or_uracil && (letter, wanted) == (b'U', b'T'))
            || (self.iupac && letters::is_within(letter, wanted))
    }
}

#[derive(Clone, Copy)]
struct Branch<'a> {
    probe: &'a Probe<'a>,
    matched: usize,
    mismatches_left: u8,
    /// The number of nodes before the last letter.
    nodes: usize,
}

impl<'a> Branch<'a> {
    fn rest(self) -> &'a [u8] {
        &self.probe.letters[self.matched..]
    }

    fn has_no_choice(self) -> bool {
        self.mismatches_left == 0 && !self.probe.iupac && !self.probe.or_uracil
    }

    fn has_settled(self, hits: &Hits) -> bool {
        hits.len() == self.nodes && self.nodes <= SETTLED_NODES && self.has_no_choice()
    }
}

/// Branches, each with its hits.
#[derive(Default)]
struct Branches<'a> {
    branches: Vec<Branch<'a>>,
    hits: Vec<Hits>,
}

impl<'a> Branches<'a> {
    fn push(&mut self, branch: Branch<'a>, hits: Hits) {
        self.branches.push(branch);
        self.hits.push(hits);
    }

    fn pop(&mut self) -> Option<(Branch<'a>, Hits)> {
        self.branches.pop().zip(self.hits.pop())
    }

    /// Adds the branches that are one letter longer than `branch`, and appends those letters.
    fn fork(&mut self, (branch, hits): (Branch<'a>, Hits), alphabet: &[u8], letters: &mut Vec<u8>) {
        for &letter in if branch.has_no_choice() { &branch.rest()[..1] } else { alphabet } {
            let cost = u8::from(!branch.probe.accepts(branch.matched, letter));
            if let Some(mismatches_left) = branch.mismatches_left.checked_sub(cost) {
                let longer = Branch { matched: branch.matched + 1, mismatches_left, ..branch };
                self.push(longer, hits.clone());
                letters.push(letter);
            }
        }
    }
}

/// The probes of `motifs`, sorted by their first letters so that neighbours share their first steps.
pub(crate) fn probes<'a>(set: &KeySet, motifs: &'a [Motif]) -> Vec<Probe<'a>> {
    let has_uracil = Raw(set).alphabet().contains(&b'U');
    let mut probes = Vec::with_capacity(motifs.len());
    for (motif, it) in motifs.iter().enumerate().filter(|(_, it)| !it.letters.is_empty()) {
        probes.extend(it.spellings().map(|(strand, letters)| {
            let or_uracil = has_uracil && strand == Strand::Reverse;
            Probe { motif, strand, letters, mismatches: it.mismatches, iupac: it.iupac, or_uracil }
        }));
    }
    let key = |probe: &Probe| {
        probe.letters.iter().take(12).fold(0_u64, |key, &letter| key << 5 | u64::from(letter & 31))
    };
    probes.sort_by_cached_key(key);
    probes
}

/// Tells `visit` each node at which one of `probes` ends.
pub(crate) fn search(set: &KeySet, probes: &[Probe], visit: &mut dyn FnMut(&Probe, usize)) {
    let (index, may_settle) = (Raw(set), set.kind() == Kind::Compact);
    let (alphabet, start) = (index.alphabet(), index.start());
    let mut fresh = probes.iter().map(|probe| {
        let mismatches_left = probe.mismatches as u8;
        (Branch { probe, matched: 0, mismatches_left, nodes: 0 }, start.clone())
    });
    let ([mut waiting, mut going, mut done], mut letters) = <([Branches; 3], Vec<u8>)>::default();
    loop {
        // New probes start together, or they would not share their steps.
        let is_thin = waiting.hits.len() < BATCH / 8;
        while letters.len() < BATCH
            && let Some(next) = waiting.pop().or_else(|| is_thin.then(|| fresh.next())?)
        {
            going.fork(next, &alphabet, &mut letters);
        }
        let is_over = letters.is_empty();
        index.extend_each(&mut going.hits, &letters);
        letters.clear();
        while let Some((mut branch, hits)) = going.pop() {
            let is_done = branch.rest().is_empty() || (may_settle && branch.has_settled(&hits));
            branch.nodes = hits.len();
            if !hits.is_empty() {
                if is_done { &mut done } else { &mut waiting }.push(branch, hits);
            }
        }
        if is_over || done.hits.len() >= BATCH {
            let Branches { branches, hits } = std::mem::take(&mut done);
            let rests = Vec::from_iter(branches.iter().map(|branch| branch.rest()));
            index.locate_each(&hits, &rests, &mut |at, node| visit(branches[at].probe, node));
        }
        if is_over && fresh.len() == 0 {
            return;
        }
    }
}
