//! Where the nodes and the φ arrows go.
//!
//! Nodes stand on a grid, with a row for each depth. Under each row lies a channel and beside each
//! column a gutter, which hold no node and no label. An arrow drops from its node into the channel,
//! runs along it to the gutter beside its target, follows that to the target's row and turns in.
//! Arrows that would share a stretch get separate lanes, and channels and gutters widen to fit. So
//! lines may cross, but nothing hides anything else, whatever the trie.

use std::ops::RangeInclusive;

use super::canvas::{MARGIN, Point};
use super::figure::Node;

/// The radius of a node's disc.
pub(super) const RADIUS: usize = 13;
/// How far above the middle of a node its label stands.
pub(super) const LABEL_RISE: usize = 25;
/// How far above the middle of a node the edge into it ends.
pub(super) const EDGE_RISE: usize = 34;
/// The height in which edges fan out, between a channel and the next row.
pub(super) const FAN_HEIGHT: usize = 26;

/// Half the width of a column, which fits the label `\xff` and an arrow's head beside the disc.
const HALF_COLUMN: usize = 23;
/// From the middle of a row to the start of its channel.
const CHANNEL_DROP: usize = 19;
const LANE: usize = 7;

/// The positions within a part of the picture whose top is 0.
pub(super) struct Layout {
    /// The middle of each node.
    pub(super) centres: Vec<Point>,
    pub(super) arrows: Vec<Arrow>,
    pub(super) width: usize,
    pub(super) height: usize,
}

/// A φ-sample as a line from `source` to `target`, straight between its `points`.
pub(super) struct Arrow {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) points: [Point; 5],
}

/// An arrow's way over the grid. Gutter `i` is left of column `i`, and channel `i` under row `i`.
struct Route {
    source: usize,
    target: usize,
    gutter: usize,
    gutter_lane: usize,
    channel_lane: usize,
}

impl Layout {
    pub(super) fn new(nodes: &[Node]) -> Self {
        let columns = columns(nodes);
        let mut gutters = vec![Lanes::default(); columns.iter().max().map_or(0, |last| last + 2)];
        let mut channels =
            vec![Lanes::default(); nodes.iter().map(|v| v.depth() + 1).fold(0, Ord::max)];

        let mut samples: Vec<_> =
            nodes.iter().zip(0..).filter_map(|(node, id)| Some((id, node.phi_sample?))).collect();
        // Short arrows take the inner lanes, which saves crossings.
        samples.sort_by_key(|&(source, target)| columns[source].abs_diff(columns[target]));
        let route = |(source, target): (usize, usize)| {
            let gutter = columns[target] + usize::from(columns[source] >= columns[target]);
            let (row, target_row) = (nodes[source].depth(), nodes[target].depth());
            // Doubled, the numbers of columns and gutters, or of rows and channels, interleave.
            let channel_lane = channels[row].take(2 * columns[source] + 1, 2 * gutter);
            let gutter_lane = gutters[gutter].take(2 * row + 1, 2 * target_row);
            Route { source, target, gutter, gutter_lane, channel_lane }
        };
        let routes: Vec<Route> = samples.into_iter().map(route).collect();

        let gutter_x = starts(&gutters, MARGIN, 2 * HALF_COLUMN);
        let between_channels = FAN_HEIGHT + EDGE_RISE + CHANNEL_DROP;
        let channel_y = starts(&channels, 2 * CHANNEL_DROP, between_channels);
        let centre = |(node, column): (&Node, &usize)| {
            (gutter_x[column + 1] - HALF_COLUMN, channel_y[node.depth()] - CHANNEL_DROP)
        };
        let centres: Vec<Point> = nodes.iter().zip(&columns).map(centre).collect();

        let arrow = |Route { source, target, gutter, gutter_lane, channel_lane }| {
            let (from, to): (Point, Point) = (centres[source], centres[target]);
            let x = gutter_x[gutter] + gutter_lane * LANE + LANE / 2;
            let y = channel_y[nodes[source].depth()] + channel_lane * LANE + LANE / 2;
            // The arrow leaves beside the edges to the children. It arrives higher from the left
            // than from the right, for the two neighbours of a gutter not to share a line.
            let start = (if x < from.0 { from.0 - 8 } else { from.0 + 8 }, from.1 + 10);
            let end = if x < to.0 { (to.0 - RADIUS, to.1 - 3) } else { (to.0 + RADIUS, to.1 + 3) };
            Arrow { source, target, points: [start, (start.0, y), (x, y), (x, end.1), end] }
        };
        let arrows = routes.into_iter().map(arrow).collect();
        let width = gutter_x[gutters.len()] - 2 * HALF_COLUMN - MARGIN;
        Self { centres, arrows, width, height: channel_y[channels.len()] - between_channels }
    }
}

/// The column of each node. A leaf has its own, a node with a middle child stands over that, and
/// any other has its own between the two halves of its children.
fn columns(nodes: &[Node]) -> Vec<usize> {
    let mut columns = vec![0; nodes.len()];
    let mut used = 0;
    for (id, node) in nodes.iter().enumerate() {
        let halved_parent = node.parent.filter(|&parent| {
            let siblings = &nodes[parent].children;
            siblings.len().is_multiple_of(2) && siblings[siblings.len() / 2] == id
        });
        for owner in halved_parent.into_iter().chain(node.children.is_empty().then_some(id)) {
            columns[owner] = used;
            used += 1;
        }
    }
    for (id, node) in nodes.iter().enumerate().rev() {
        if node.children.len() % 2 == 1 {
            columns[id] = columns[node.children[node.children.len() / 2]];
        }
    }
    columns
}

/// Where each of `strips` starts, and where one more would, with `gap` pixels after each.
fn starts(strips: &[Lanes], first: usize, gap: usize) -> Vec<usize> {
    let mut starts = vec![first];
    for (i, lanes) in strips.iter().enumerate() {
        starts.push(starts[i] + lanes.0.len() * LANE + gap);
    }
    starts
}

/// The stretches that are taken in each lane of one channel or gutter.
#[derive(Clone, Default)]
struct Lanes(Vec<Vec<RangeInclusive<usize>>>);

impl Lanes {
    /// Takes the stretch between `a` and `b` in the first lane where it is free.
    fn take(&mut self, a: usize, b: usize) -> usize {
        let (low, high) = (a.min(b), a.max(b));
        let is_apart = |other: &RangeInclusive<usize>| *other.end() < low || high < *other.start();
        let lane = self.0.iter().position(|lane| lane.iter().all(is_apart)).unwrap_or_else(|| {
            self.0.push(Vec::new());
            self.0.len() - 1
        });
        self.0[lane].push(low..=high);
        lane
    }
}
