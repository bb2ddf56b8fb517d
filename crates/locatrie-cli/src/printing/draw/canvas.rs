//! SVG elements, in whole pixels so that every machine writes the same bytes.

use std::fmt::Display;

/// The space around the picture and between its parts.
pub(super) const MARGIN: usize = 20;

/// An upper bound on the width of a character: all text is ASCII or Greek in a 12-pixel monospace
/// font.
pub(super) const CHAR_WIDTH: usize = 8;

const STYLE: &str = include_str!("style.css");

/// A picture that grows downwards, one part after another.
#[derive(Default)]
pub(super) struct Canvas {
    elements: String,
    width: usize,
    height: usize,
}

impl Canvas {
    /// Makes room for a part under those so far, and returns its top. Its left is [`MARGIN`].
    pub(super) fn reserve(&mut self, width: usize, height: usize) -> usize {
        let top = self.height + MARGIN;
        self.width = self.width.max(width);
        self.height = top + height;
        top
    }

    /// Groups what `draw` draws, with `title` as its tooltip.
    pub(super) fn group(&mut self, class: &str, title: &str, draw: impl FnOnce(&mut Self)) {
        self.push(format!(r#"<g class="{class}"><title>{}</title>"#, escape_markup(title)));
        draw(self);
        self.push("</g>".to_owned());
    }

    pub(super) fn path(&mut self, class: &str, commands: &str) {
        self.push(format!(r#"<path class="{class}" d="{commands}"/>"#));
    }

    pub(super) fn circle(&mut self, class: &str, (x, y): Point, radius: usize) {
        self.push(format!(r#"<circle class="{class}" cx="{x}" cy="{y}" r="{radius}"/>"#));
    }

    pub(super) fn rect(&mut self, class: &str, (x, y): Point, width: usize, height: usize) {
        let size = format!(r#"width="{width}" height="{height}""#);
        self.push(format!(r#"<rect class="{class}" x="{x}" y="{y}" {size} rx="4"/>"#));
    }

    /// Writes `text` with its middle at height `y`: centred on `x`, or from `x` in the class `left`.
    pub(super) fn text(&mut self, class: &str, (x, y): Point, text: impl Display) {
        let (baseline, text) = (y + 4, escape_markup(&text.to_string()));
        self.push(format!(r#"<text class="{class}" x="{x}" y="{baseline}">{text}</text>"#));
    }

    fn push(&mut self, element: String) {
        self.elements.extend([&element, "\n"]);
    }

    /// The whole document. It brings its own white paper, and so reads the same on a dark page.
    pub(super) fn finish(self, title: &str) -> String {
        let (width, height) = (self.width + 2 * MARGIN, self.height + MARGIN);
        let (title, elements) = (escape_markup(title), self.elements);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<title>{title}</title>
<style>
{STYLE}</style>
<marker id="head" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path class="head" d="M0 0L8 4L0 8Z"/></marker>
<rect class="paper" width="{width}" height="{height}" rx="8"/>
{elements}</svg>
"#
        )
    }
}

/// Pixels from the left and from the top.
pub(super) type Point = (usize, usize);

/// `bytes` as visible ASCII. Any other byte, also a space, becomes `\xNN`.
pub(super) fn visible(bytes: &[u8]) -> String {
    let show = |&byte: &u8| match byte {
        b'\\' => r"\\".to_owned(),
        b'!'..=b'~' => char::from(byte).to_string(),
        _ => format!(r"\x{byte:02x}"),
    };
    bytes.iter().map(show).collect()
}

fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
