//! What the colours and lines mean.

use super::canvas::{CHAR_WIDTH, Canvas, MARGIN, Point};
use super::figure::Marks;
use super::tree::draw_disc;

const ROW: usize = 32;
const SIGN_WIDTH: usize = 48;
/// Two columns of signs, each followed by at most 49 characters.
const COLUMN: usize = SIGN_WIDTH + 49 * CHAR_WIDTH;

enum Sign {
    Disc(Marks),
    Line(&'static str),
    Run,
}

pub(super) fn draw(canvas: &mut Canvas, has_pattern: bool) {
    let plain = Marks::default();
    let mut entries = vec![
        (
            Sign::Disc(Marks { red: true, ..plain }),
            "red: its co-lex successor has other labels out",
        ),
        (Sign::Line("phi"), "φ-sample: a stored step to the co-lex successor"),
        (
            Sign::Disc(Marks { blue: true, ..plain }),
            "blue: its co-lex successor has another label in",
        ),
        (Sign::Line("edge attractor"), "attractor edge: the last of its run"),
        (Sign::Run, "run of one label; upright rules part the blocks"),
    ];
    if has_pattern {
        let matched = Sign::Disc(Marks { matched: true, ..plain });
        entries.push((matched, "match: the node's prefix ends in the pattern"));
    }
    let top = canvas.reserve(2 * COLUMN, entries.len().div_ceil(2) * ROW);
    canvas.group("legend", "legend", |canvas| {
        for (i, (sign, meaning)) in entries.into_iter().enumerate() {
            let (x, y) = (MARGIN + i % 2 * COLUMN, top + i / 2 * ROW + ROW / 2);
            sign.draw(canvas, (x, y));
            canvas.text("left", (x + SIGN_WIDTH, y), meaning);
        }
    });
}

impl Sign {
    fn draw(self, canvas: &mut Canvas, (x, y): Point) {
        match self {
            Self::Disc(marks) => draw_disc(canvas, (x + 18, y), marks),
            Self::Line(class) => canvas.path(class, &format!("M{x} {y}h36")),
            Self::Run => canvas.rect("run", (x, y - 9), 36, 18),
        }
    }
}
