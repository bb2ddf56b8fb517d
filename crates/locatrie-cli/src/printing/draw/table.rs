//! The lower part of the picture: the XBWT, with a column for each node in co-lex order and a row
//! for each symbol, so that a run is a bar.

use std::collections::BTreeSet;

use super::canvas::{CHAR_WIDTH, Canvas, MARGIN, visible};
use super::figure::{Figure, Marks, Node};
use super::tree::draw_disc;

const HEADINGS: [&str; 4] = ["co-lex rank", "node", "label in", "labels out"];
const HEADING_WIDTH: usize = 12 * CHAR_WIDTH;
const COLUMN: usize = 4 * CHAR_WIDTH + 4;
const HEAD_ROW: usize = 28;
const SYMBOL_ROW: usize = 22;

/// The left edge of the column of a co-lex rank.
fn left(colex: usize) -> usize {
    MARGIN + HEADING_WIDTH + colex * COLUMN
}

fn middle(colex: usize) -> usize {
    left(colex) + COLUMN / 2
}

pub(super) fn draw(canvas: &mut Canvas, figure: &Figure) {
    let nodes: Vec<&Node> = figure.by_colex.iter().map(|&id| &figure.nodes[id]).collect();
    let symbols: BTreeSet<u8> = nodes.iter().filter_map(|node| node.label()).collect();
    let height = 3 * HEAD_ROW + symbols.len().max(1) * SYMBOL_ROW + 8;
    let top = canvas.reserve(left(nodes.len()) - MARGIN, height);
    let head_row = |row: usize| top + row * HEAD_ROW + HEAD_ROW / 2;

    if let Some(first) = nodes.iter().position(|node| node.marks.matched) {
        let count = nodes.iter().filter(|node| node.marks.matched).count();
        canvas.rect("halo", (left(first), top), count * COLUMN, 3 * HEAD_ROW);
    }
    for (row, heading) in HEADINGS.into_iter().enumerate() {
        canvas.text("left faint", (MARGIN, head_row(row)), heading);
    }
    for (colex, (node, id)) in nodes.iter().zip(&figure.by_colex).enumerate() {
        let x = middle(colex);
        canvas.text("faint", (x, head_row(0)), colex);
        draw_disc(canvas, (x, head_row(1)), Marks { matched: false, ..node.marks });
        canvas.text("sorted", (x, head_row(1)), id);
        if node.parent.is_some() {
            canvas.text("in", (x, head_row(2)), node.visible_label());
        }
    }

    let body = top + 3 * HEAD_ROW;
    let mut rules = format!("M{MARGIN} {body}H{}", left(nodes.len()));
    let block_ends = (1..nodes.len()).filter(|&end| nodes[end - 1].marks.red);
    for colex in [0].into_iter().chain(block_ends).chain([nodes.len()]) {
        rules += &format!("M{} {top}v{height}", left(colex));
    }
    canvas.path("rule", &rules);
    for (row, &symbol) in symbols.iter().enumerate() {
        draw_runs(canvas, figure, symbol, body + 4 + row * SYMBOL_ROW);
    }
}

/// The row of one symbol.
fn draw_runs(canvas: &mut Canvas, figure: &Figure, symbol: u8, top: usize) {
    let mut run_len = 0;
    for (colex, &id) in figure.by_colex.iter().enumerate() {
        let mut children = figure.nodes[id].children.iter().map(|&child| &figure.nodes[child]);
        let Some(child) = children.find(|child| child.label() == Some(symbol)) else { continue };
        run_len += 1;
        if child.in_attractor {
            let run = colex + 1 - run_len..colex + 1;
            canvas.rect(
                "run",
                (left(run.start) + 2, top + 2),
                run_len * COLUMN - 4,
                SYMBOL_ROW - 4,
            );
            for member in run {
                let class = if member == colex { "out attractor" } else { "out" };
                canvas.text(class, (middle(member), top + SYMBOL_ROW / 2), visible(&[symbol]));
            }
            run_len = 0;
        }
    }
}
