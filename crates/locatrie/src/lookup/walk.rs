//! Walks from the root of one set, in either store.
//!
//! In a dictionary a walk takes the [steps](super::steps) that are cached, and leaves the rest to one
//! pass of the dictionary's cursor. An XBWT is stepped through label by label.

use locatrie_dict::{Dictionary, Guide};

use super::hits::Hits;
use super::steps::{Child, Steps};
use crate::store::{Descent, Store};
use crate::{DAMAGED, KeySet};

/// One of the sets of a lookup.
pub(super) struct Member {
    pub(super) set: KeySet,
    /// The nodes and the keys of the sets before it.
    pub(super) nodes_before: usize,
    pub(super) keys_before: usize,
    pub(super) has_empty_key: bool,
}

/// The memory of walks, which serves one after another.
#[derive(Default)]
pub(super) struct Walker {
    pub(super) steps: Steps,
    path: Vec<u8>,
    /// The node at each depth of the path.
    nodes: Vec<usize>,
}

/// Leads along one text.
struct Along<'a> {
    text: &'a [u8],
    hits: &'a mut Hits,
}

impl Guide for Along<'_> {
    #[inline(always)]
    fn next_label(&mut self, path: &[u8], least: u8) -> Option<u8> {
        self.text.get(path.len()).copied().filter(|&label| label >= least)
    }

    #[inline(always)]
    fn takes(&mut self, path: &[u8], label: u8) -> bool {
        self.text.get(path.len()) == Some(&label)
    }

    #[inline(always)]
    fn meet_key(&mut self, path: &[u8], id: usize) {
        self.hits.push(path.len(), id);
    }
}

impl Walker {
    /// Adds the keys that begin `text` to `hits`, shortest first.
    #[inline(always)]
    pub(super) fn find_prefixes(&mut self, member: &Member, text: &[u8], hits: &mut Hits) {
        let Store::Dictionary(dictionary) = member.set.store() else {
            return member.set.prefixes_of(text).for_each(|(id, key)| hits.push(key.len(), id));
        };
        if member.has_empty_key {
            hits.push(0, 0);
        }
        let mut node = 0;
        for (depth, &label) in text.iter().enumerate() {
            let Some(step) = self.steps.get(member.nodes_before + node, label) else {
                self.path.clear();
                self.path.extend_from_slice(&text[..=depth]);
                let guide = &mut Along { text, hits };
                return explore_child(
                    member,
                    dictionary,
                    node,
                    &mut self.path,
                    &mut self.steps,
                    guide,
                );
            };
            let Some((child, id)) = step else { return };
            id.into_iter().for_each(|id| hits.push(depth + 1, id));
            node = child;
        }
    }

    /// Shows `guide` the keys that it leads to. It `is_narrow` if it takes only a few labels at each
    /// node, so that its steps are worth caching.
    pub(super) fn explore(&mut self, member: &Member, is_narrow: bool, guide: &mut impl Guide) {
        let Self { steps, path, nodes } = self;
        path.clear();
        let store = member.set.store();
        if let (Store::Dictionary(dictionary), false) = (store, is_narrow) {
            return dictionary.root().explore(path, guide);
        }
        if member.has_empty_key {
            guide.meet_key(path, 0);
        }
        match store {
            Store::Dictionary(dictionary) => {
                nodes.clear();
                nodes.push(0);
                let step = |node, path: &mut Vec<u8>, guide: &mut _| {
                    steps.get(member.nodes_before + node, path[path.len() - 1]).unwrap_or_else(
                        || {
                            explore_child(member, dictionary, node, path, steps, guide);
                            None
                        },
                    )
                };
                descend(nodes, path, guide, |_, least| Some(least), step);
            }
            Store::Xbwt(store) => {
                let nodes = &mut vec![Descent::root(store)];
                descend(nodes, path, guide, Descent::label_from, |node, path, _| {
                    let child = node.follow(&path[path.len() - 1..]).ok()?;
                    Some((child, child.key_id()))
                });
            }
        }
    }
}

/// Explores the child of `node` whose prefix is `path`, and caches the step to it.
#[inline(never)]
fn explore_child(
    member: &Member,
    dictionary: &Dictionary,
    node: usize,
    path: &mut Vec<u8>,
    steps: &mut Steps,
    guide: &mut impl Guide,
) {
    let found = dictionary.node(node).expect(DAMAGED).explore_child(path, guide);
    let child: Option<Child> = found.map(|(child, id)| (child.id(), id));
    steps.insert(member.nodes_before + node, path[path.len() - 1], child);
}

/// A depth-first search below the one node in `nodes`. `label_from` passes labels that a node is known
/// to lack. `step` gives the child with the prefix `path` and its key's id, if the search should go there.
fn descend<N: Copy, G: Guide>(
    nodes: &mut Vec<N>,
    path: &mut Vec<u8>,
    guide: &mut G,
    label_from: impl Fn(N, u8) -> Option<u8>,
    mut step: impl FnMut(N, &mut Vec<u8>, &mut G) -> Option<(N, Option<usize>)>,
) {
    let mut least = Some(0);
    while let Some(&node) = nodes.last() {
        let Some(label) = least.and_then(|least| label_from(node, guide.next_label(path, least)?))
        else {
            nodes.pop();
            least = path.pop().and_then(|label| label.checked_add(1));
            continue;
        };
        least = label.checked_add(1);
        if guide.takes(path, label) {
            path.push(label);
            match step(node, path, guide) {
                Some((child, id)) => {
                    id.into_iter().for_each(|id| guide.meet_key(path, id));
                    nodes.push(child);
                    least = Some(0);
                }
                None => path.truncate(path.len() - 1),
            }
        }
    }
}
