//! The trade-off of size against locate time, as an SVG with a panel for each case.

use std::ops::RangeInclusive;

use super::index::ARRAY;
use super::record::{Record, distinct, find};
use super::worker::is_peer;

/// Each family of systems and its colour, from Okabe and Ito's palette for all kinds of sight.
const FAMILIES: [(&str, &str); 6] = [
    ("compact", "#e69f00"),
    ("intervals", "#0072b2"),
    ("sampled", "#009e73"),
    ("anchors", "#56b4e9"),
    ("genedex", "#d55e00"),
    ("fm-index", "#cc79a7"),
];

/// The size of a panel with its margins, and of its frame.
const PANEL: (f64, f64) = (450.0, 340.0);
const FRAME: (f64, f64) = (360.0, 260.0);
const LEGEND_HEIGHT: f64 = 56.0;

struct Point {
    family: &'static str,
    /// The sampling rate, if it is not the default.
    rate: Option<&'static str>,
    megabytes: f64,
    nanoseconds: f64,
}

/// The plot of the trade-off suite's `records`.
pub(super) fn svg(records: &[&Record]) -> String {
    let cases = distinct(records, |record| record.case.as_str());
    let (width, height) = (2.0 * PANEL.0, LEGEND_HEIGHT + cases.len().div_ceil(2) as f64 * PANEL.1);
    let mut lines = vec![
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' \
             width='{width}' height='{height}' font-family='sans-serif' font-size='12'>"
        ),
        "<title>Index size against locate time</title>".into(),
        "<rect width='100%' height='100%' fill='white'/>".into(),
    ];
    legend(&mut lines);
    for (index, case) in cases.into_iter().enumerate() {
        let left = (index % 2) as f64 * PANEL.0 + 72.0;
        let top = (index / 2) as f64 * PANEL.1 + LEGEND_HEIGHT + 30.0;
        lines.push(format!("<g transform='translate({left} {top})'>"));
        panel(&mut lines, case, &points(records, case));
        lines.push("</g>".into());
    }
    lines.join("\n") + "\n</svg>\n"
}

/// The case's systems that have both figures, by size.
fn points(records: &[&Record], case: &str) -> Vec<Point> {
    let systems = distinct(records, |record| record.system);
    let points = systems.into_iter().filter_map(|system| {
        let with_rate = system.rsplit_once('-').filter(|_| !is_peer(system));
        Some(Point {
            family: with_rate.map_or(system, |(family, _)| family),
            rate: with_rate.map(|(_, rate)| rate),
            megabytes: find(records, case, system, "bytes")?.value / 1e6,
            nanoseconds: find(records, case, system, "locate")?.value,
        })
    });
    let mut points = Vec::from_iter(points);
    points.sort_by(|a, b| a.megabytes.total_cmp(&b.megabytes));
    points
}

fn legend(lines: &mut Vec<String>) {
    let mut x = 78.0;
    for (family, colour) in FAMILIES {
        lines.push(marker((x, 20.0), family, colour, true));
        lines.push(text((x + 10.0, 24.0), "", family));
        x += 100.0;
    }
    lines.push(limit(x, x + 24.0, 20.0));
    lines.push(text((x + 30.0, 24.0), "", "copying from a plain array"));
    let note = "Lower and further left is better. A filled mark is a default; \
                a number is a sampling rate.";
    lines.push(text((72.0, 46.0), "fill='#555'", note));
}

fn panel(lines: &mut Vec<String>, case: &str, points: &[Point]) {
    let (width, height) = FRAME;
    let sizes = Axis::around(points.iter().map(|point| point.megabytes));
    let times = Axis::around(points.iter().map(|point| point.nanoseconds));
    let x = |megabytes| sizes.share(megabytes) * width;
    let y = |nanoseconds| (1.0 - times.share(nanoseconds)) * height;
    let (middle, end) = ("text-anchor='middle'", "text-anchor='end'");
    for tick in sizes.ticks() {
        lines.push(format!("<path d='M{:.1} 0V{height}' stroke='#e4e4e4'/>", x(tick)));
        lines.push(text((x(tick), height + 16.0), middle, &tick.to_string()));
    }
    for tick in times.ticks() {
        lines.push(format!("<path d='M0 {:.1}H{width}' stroke='#e4e4e4'/>", y(tick)));
        lines.push(text((-6.0, y(tick) + 4.0), end, &tick.to_string()));
    }
    lines.push(format!("<rect width='{width}' height='{height}' fill='none' stroke='#888'/>"));
    lines.push(text((0.0, -8.0), "font-size='14' font-weight='bold'", case));
    lines.push(text((width / 2.0, height + 34.0), middle, "size, MB"));
    let upright = format!("{middle} transform='rotate(-90)'");
    lines.push(text((-height / 2.0, -54.0), &upright, "locate, ns an occurrence"));

    let place = |point: &Point| (x(point.megabytes), y(point.nanoseconds));
    let array = points.iter().find(|point| point.family == ARRAY);
    lines.extend(array.map(|array| limit(0.0, width, y(array.nanoseconds))));
    let mut taken = Vec::from_iter(points.iter().map(|point| (place(point), 10.0)));
    for (family, colour) in FAMILIES {
        let members = || points.iter().filter(|point| point.family == family);
        let path = members().map(place).map(|(x, y)| format!("{x:.1},{y:.1} "));
        let path = String::from_iter(path);
        lines.push(format!("<polyline points='{path}' fill='none' stroke='{colour}'/>"));
        for point in members() {
            lines.push(marker(place(point), family, colour, point.rate.is_none()));
            if let Some(rate) = point.rate {
                let (x, y) = free_spot(place(point), 6.5 * rate.len() as f64, &mut taken);
                let style = format!("{middle} font-size='10' fill='{colour}'");
                lines.push(text((x, y + 3.5), &style, rate));
            }
        }
    }
}

/// The centre for a label of `width` beside a mark: on the first side that is not `taken` by a mark
/// or a label, each of which is a centre and a width.
fn free_spot((x, y): (f64, f64), width: f64, taken: &mut Vec<((f64, f64), f64)>) -> (f64, f64) {
    let aside = 7.0 + width / 2.0;
    let spots = [(x + aside, y - 5.0), (x, y - 12.0), (x, y + 12.0), (x - aside, y + 5.0)];
    let is_free = |(x, y): &(f64, f64)| {
        taken.iter().all(|(at, other)| {
            (at.0 - x).abs() >= (width + other) / 2.0 + 2.0 || (at.1 - y).abs() >= 11.0
        })
    };
    let spot = spots.into_iter().find(is_free).unwrap_or(spots[0]);
    taken.push((spot, width));
    spot
}

/// A logarithmic axis, as the exponents of ten at its ends.
struct Axis(RangeInclusive<f64>);

impl Axis {
    /// An axis with some room around `values`, and long enough for two ticks.
    fn around(values: impl Iterator<Item = f64>) -> Self {
        let ends = values.map(f64::log10).map(|exponent| (exponent, exponent));
        let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let room = (0.08 * (high - low)).max(0.55 - (high - low) / 2.0);
        Self(low - room..=high + room)
    }

    /// How far along `value` lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        (value.log10() - self.0.start()) / (self.0.end() - self.0.start())
    }

    /// The powers of ten, and on a short axis three times each too.
    fn ticks(&self) -> impl Iterator<Item = f64> {
        let digits: &[u8] = if self.0.end() - self.0.start() < 3.5 { &[1, 3] } else { &[1] };
        // Parsing gives the floats that print as round numbers, which multiplying does not.
        let ticks = (-6..10).flat_map(move |exponent| {
            digits.iter().filter_map(move |digit| format!("{digit}e{exponent}").parse::<f64>().ok())
        });
        ticks.filter(|tick| self.0.contains(&tick.log10()))
    }
}

/// A circle for ours and a square for a peer.
fn marker((x, y): (f64, f64), family: &str, colour: &str, filled: bool) -> String {
    let (fill, radius) =
        (if filled { colour } else { "white" }, if is_peer(family) { 0 } else { 4 });
    format!(
        "<rect x='{:.1}' y='{:.1}' width='8' height='8' rx='{radius}' fill='{fill}' \
         stroke='{colour}' stroke-width='1.5'/>",
        x - 4.0,
        y - 4.0
    )
}

fn limit(from: f64, to: f64, y: f64) -> String {
    format!("<path d='M{from} {y:.1}H{to}' stroke='#555' stroke-dasharray='5 4'/>")
}

fn text((x, y): (f64, f64), style: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x='{x:.1}' y='{y:.1}' {style}>{content}</text>")
}
