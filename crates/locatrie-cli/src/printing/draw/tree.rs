//! The upper part of the picture: nodes, edges and φ arrows.

use super::canvas::{Canvas, Point, visible};
use super::figure::{Marks, Node};
use super::layout::{EDGE_RISE, FAN_HEIGHT, LABEL_RISE, Layout, RADIUS};

pub(super) fn draw(canvas: &mut Canvas, nodes: &[Node]) {
    let layout = Layout::new(nodes);
    let top = canvas.reserve(layout.width, layout.height);
    let placed = |(x, y): Point| (x, top + y);
    let centre = |id: usize| placed(layout.centres[id]);

    // Attractor edges come last, to stay visible where a wide fan runs together.
    for in_attractor in [false, true] {
        for (id, node) in nodes.iter().enumerate().filter(|v| v.1.in_attractor == in_attractor) {
            if let Some(parent) = node.parent {
                draw_edge(canvas, centre(parent), centre(id), node);
            }
        }
    }
    for (id, node) in nodes.iter().enumerate() {
        let title = format!("node {id}: \"{}\"", visible(&node.prefix));
        canvas.group("node", &title, |canvas| {
            draw_disc(canvas, centre(id), node.marks);
            canvas.text("id", centre(id), id);
        });
    }
    for arrow in &layout.arrows {
        let title = format!("φ({}) = {}", arrow.source, arrow.target);
        let line = rounded_line(&arrow.points.map(placed));
        canvas.group("sample", &title, |canvas| canvas.path("phi", &line));
    }
}

/// A node without its id. One that is both red and blue has a half of each.
pub(super) fn draw_disc(canvas: &mut Canvas, (x, y): Point, marks: Marks) {
    if marks.matched {
        canvas.circle("halo", (x, y), RADIUS + 5);
    }
    let class = match marks {
        Marks { red: true, .. } => "disc red",
        Marks { blue: true, .. } => "disc blue",
        _ => "disc",
    };
    canvas.circle(class, (x, y), RADIUS);
    if marks.red && marks.blue {
        let (top, bottom) = (y - RADIUS, y + RADIUS);
        canvas.path("disc blue", &format!("M{x} {top}A{RADIUS} {RADIUS} 0 0 1 {x} {bottom}"));
    }
}

/// An edge drops through its parent's channel, then bends over to the label above its child.
fn draw_edge(canvas: &mut Canvas, (from_x, from_y): Point, (x, y): Point, child: &Node) {
    let (start, end) = (from_y + RADIUS, y - EDGE_RISE);
    let (bend, middle) = (end - FAN_HEIGHT, end - FAN_HEIGHT / 2);
    let line = format!("M{from_x} {start}V{bend}C{from_x} {middle} {x} {bend} {x} {end}");
    let attractor = if child.in_attractor { " attractor" } else { "" };
    canvas.path(&format!("edge{attractor}"), &line);
    canvas.text(&format!("label{attractor}"), (x, y - LABEL_RISE), child.visible_label());
}

/// Level and upright lines through `points`, with round corners to tell a turn from a crossing.
fn rounded_line(points: &[Point; 5]) -> String {
    const CORNER: usize = 4;
    let toward = |(x, y): Point, (to_x, to_y): Point| {
        let step = |from: usize, to: usize| to.clamp(from - CORNER, from + CORNER);
        format!("{} {}", step(x, to_x), step(y, to_y))
    };
    let [start, .., end] = points;
    let mut line = format!("M{} {}", start.0, start.1);
    for &[before, corner, after] in points.array_windows() {
        let (x, y) = corner;
        line += &format!("L{}Q{x} {y} {}", toward(corner, before), toward(corner, after));
    }
    line + &format!("L{} {}", end.0, end.1)
}
