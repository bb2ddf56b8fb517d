//! A small trie as an SVG picture: the tree with the marks of the `anchors` index, the XBWT as a
//! table under it, and a legend.

mod canvas;
mod figure;
mod layout;
mod legend;
mod table;
mod tree;

use anyhow::{Result, ensure};
use locatrie::KeySet;

use self::canvas::{CHAR_WIDTH, Canvas, MARGIN, visible};
use self::figure::Figure;

/// The most nodes that are drawn. Their ids still fit their discs.
pub(crate) const MAX_NODES: usize = 500;

/// The caption shows this many bytes of a pattern.
const SHOWN_PATTERN_LEN: usize = 24;

/// The picture of `set`, with the nodes that `pattern` reaches marked.
///
/// # Errors
/// If the trie has more than [`MAX_NODES`] nodes.
pub(crate) fn svg(set: &KeySet, pattern: Option<&[u8]>) -> Result<String> {
    let nodes = set.node_count();
    ensure!(
        nodes <= MAX_NODES,
        "the trie has {nodes} nodes and a picture holds at most {MAX_NODES}; draw fewer or shorter keys"
    );
    let matches = pattern.map(|pattern| set.locate(pattern)).unwrap_or_default();
    let figure = Figure::new(set, &matches);
    let caption = caption(set, pattern, matches.len());

    let mut canvas = Canvas::default();
    let top = canvas.reserve(caption.len() * CHAR_WIDTH, 12);
    canvas.text("left", (MARGIN, top + 6), &caption);
    tree::draw(&mut canvas, &figure.nodes);
    table::draw(&mut canvas, &figure);
    legend::draw(&mut canvas, pattern.is_some());
    Ok(canvas.finish(&caption))
}

fn caption(set: &KeySet, pattern: Option<&[u8]>, match_count: usize) -> String {
    let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let mut caption = format!(
        "A trie of {}: {}, {} in {}.",
        counted(set.len(), "key"),
        counted(set.node_count(), "node"),
        counted(set.run_count(), "run"),
        counted(set.block_count(), "block"),
    );
    if let Some(pattern) = pattern {
        let (shown, hidden) = pattern.split_at(pattern.len().min(SHOWN_PATTERN_LEN));
        let (shown, more) = (visible(shown), if hidden.is_empty() { "" } else { "..." });
        let matches = counted(match_count, "node");
        caption += &format!(" The pattern \"{shown}\"{more} reaches {matches}.");
    }
    caption
}
