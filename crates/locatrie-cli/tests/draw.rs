//! `locatrie draw`: the picture is read back as XML, and checked for its content and its geometry.

use std::collections::BTreeSet;
use std::process::{Command, Output};

use locatrie::{KeySet, Persist};
use locatrie_testkit::check;
use locatrie_testkit::tries::{Keys, NaiveTrie, example_keys, numbers, running_example};
use roxmltree::{Document, Node};

fn run_draw(keys: &[Vec<u8>], pattern: Option<&str>) -> Output {
    let index = tempfile::NamedTempFile::new().unwrap();
    KeySet::from_iter(keys).write_to(&index).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_locatrie"));
    command.arg("draw").arg(index.path()).args(["-o", "-"]);
    command.args(pattern.map(|pattern| format!("--pattern={pattern}"))).output().unwrap()
}

fn draw(keys: &[Vec<u8>], pattern: Option<&str>) -> String {
    let output = run_draw(keys, pattern);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The elements within `scope` that have `class`.
fn all<'a>(scope: Node<'a, 'a>, class: &str) -> Vec<Node<'a, 'a>> {
    let has_class = |classes: &str| classes.split(' ').any(|other| other == class);
    scope.descendants().filter(|e| e.attribute("class").is_some_and(has_class)).collect()
}

fn texts<'a>(scope: Node<'a, 'a>, class: &str) -> Vec<&'a str> {
    all(scope, class).iter().filter_map(Node::text).collect()
}

fn number(element: Node, attribute: &str) -> i64 {
    element.attribute(attribute).unwrap().parse().unwrap()
}

/// The ids of the tree's nodes that are drawn with `class`.
fn nodes_with(picture: Node, class: &str) -> Vec<usize> {
    let nodes = all(picture, "node");
    (0..nodes.len()).filter(|&id| !all(nodes[id], class).is_empty()).collect()
}

type Point = [i64; 2];

/// The points of the line of each φ arrow in the tree.
fn arrows(picture: Node) -> Vec<Vec<Point>> {
    let points = |sample| {
        let commands = all(sample, "phi")[0].attribute("d").unwrap();
        let numbers = commands[1..].split(['L', 'Q', ' ']).map(|number| number.parse().unwrap());
        Vec::from_iter(numbers).as_chunks().0.to_vec()
    };
    all(picture, "sample").into_iter().map(points).collect()
}

/// The id of the tree's node whose disc touches `point`.
fn node_at(picture: Node, point: Point) -> usize {
    let discs = all(picture, "node").into_iter().map(|node| Area::of_disc(all(node, "disc")[0]));
    discs.into_iter().position(|disc| disc.grown(1).overlaps(Area::between(point, point))).unwrap()
}

/// An upright rectangle with its border.
#[derive(Clone, Copy, Debug)]
struct Area {
    low: Point,
    high: Point,
}

impl Area {
    fn between(a: Point, b: Point) -> Self {
        Self { low: [0, 1].map(|i| a[i].min(b[i])), high: [0, 1].map(|i| a[i].max(b[i])) }
    }

    fn of_disc(disc: Node) -> Self {
        let centre = [number(disc, "cx"), number(disc, "cy")];
        Self::between(centre, centre).grown(number(disc, "r"))
    }

    /// Monospace letters are about 0.6 of their 12 pixels wide.
    fn of_text(text: Node) -> Self {
        let (x, y) = (number(text, "x"), number(text, "y"));
        let width = text.text().unwrap().chars().count() as i64 * 15 / 2;
        let left = if all(text, "left").is_empty() { x - width / 2 } else { x };
        Self::between([left, y - 10], [left + width, y + 3])
    }

    fn grown(self, by: i64) -> Self {
        Self { low: self.low.map(|low| low - by), high: self.high.map(|high| high + by) }
    }

    fn overlaps(self, other: Self) -> bool {
        (0..2).all(|i| self.low[i] <= other.high[i] && other.low[i] <= self.high[i])
    }
}

fn assert_apart(areas: &[Area], what: &str) {
    for (i, a) in areas.iter().enumerate() {
        assert!(!areas[..i].iter().any(|b| a.overlaps(*b)), "two {what} overlap at {a:?}");
    }
}

/// Texts and discs lie apart and on the paper. Arrows avoid them, and at most cross each other.
fn check_geometry(svg: &str) {
    let document = Document::parse(svg).unwrap();
    let picture = document.root_element();
    let tagged = |tag| picture.descendants().filter(move |element| element.has_tag_name(tag));
    let texts: Vec<Area> = tagged("text").map(Area::of_text).collect();
    let discs = all(picture, "disc").into_iter().filter(|disc| disc.has_tag_name("circle"));
    let discs: Vec<Area> = discs.map(Area::of_disc).collect();
    assert_apart(&texts, "texts");
    assert_apart(&discs, "discs");

    let mut lines = Vec::new();
    for points in arrows(picture) {
        // From the start, by the tips of the three corners, to the end.
        let corners = [0, 2, 5, 8, 10].map(|i| points[i]);
        for (i, &[from, to]) in corners.array_windows().enumerate() {
            let line = Area::between(from, to);
            let own_discs = usize::from(i == 0 || i == 3);
            assert_eq!(discs.iter().filter(|disc| disc.overlaps(line)).count(), own_discs);
            assert!(!texts.iter().any(|text| text.overlaps(line)), "an arrow hits text: {line:?}");
            lines.push(line.grown(1));
        }
    }
    assert_apart(&Vec::from_iter(lines.iter().copied().step_by(2)), "upright lines");
    assert_apart(&Vec::from_iter(lines.iter().copied().skip(1).step_by(2)), "level lines");

    let size = [number(picture, "width"), number(picture, "height")];
    for area in [texts, discs, lines].concat() {
        assert!((0..2).all(|i| 0 < area.low[i] && area.high[i] < size[i]), "{area:?} is cut off");
    }
}

#[test]
fn the_running_example_shows_the_marks_of_the_paper() {
    let (svg, example) = (draw(&example_keys(), Some("ca")), running_example());
    let document = Document::parse(&svg).unwrap();
    let picture = document.root_element();
    let set = |list| BTreeSet::from_iter(numbers(list));
    let ids =
        |class| Vec::from_iter(texts(picture, class).iter().map(|id| id.parse::<usize>().unwrap()));

    assert_eq!(ids("id"), Vec::from_iter(0..26));
    assert_eq!(ids("sorted"), numbers(&example["preorder_by_colex"]));
    assert_eq!(nodes_with(picture, "red"), numbers(&example["red"]));
    assert_eq!(nodes_with(picture, "blue"), numbers(&example["blue"]));
    assert!(nodes_with(picture, "halo").into_iter().eq(set(&example["locate"]["ca"])));

    let phi = numbers(&example["phi_cyclic"]);
    let sampled = ["red", "blue", "type2_samples"].into_iter().flat_map(|name| set(&example[name]));
    let ends = |points: Vec<Point>| (node_at(picture, points[0]), node_at(picture, points[10]));
    assert_eq!(
        BTreeSet::from_iter(arrows(picture).into_iter().map(ends)),
        sampled.map(|node| (node, phi[node])).collect()
    );

    let red_labels = all(picture, "label").into_iter().filter(|l| !all(*l, "attractor").is_empty());
    let below = |label| node_at(picture, [number(label, "x"), number(label, "y") + 20]);
    assert!(red_labels.map(below).eq(numbers(&example["attractor_edge_targets"])));
}

#[test]
fn the_table_is_the_xbwt() {
    let svg = draw(&example_keys(), None);
    let document = Document::parse(&svg).unwrap();
    let picture = document.root_element();
    let labels_under = |head: Node| -> String {
        let column =
            all(picture, "out").into_iter().filter(|l| number(*l, "x") == number(head, "x"));
        column.filter_map(|label| label.text()).collect()
    };
    let columns = Vec::from_iter(all(picture, "sorted").into_iter().map(labels_under));
    assert_eq!(running_example()["out_by_colex"], serde_json::json!(columns));
    assert!(all(picture, "halo").is_empty());
}

#[test]
fn any_bytes_stay_text() {
    let keys = [&b"\0\x1b"[..], b"\"'", b"</text><a>", b"]]>&amp;", b"\xff \\"].map(Vec::from);
    let svg = draw(&keys, Some("]]><a>&\u{7}ż"));
    let document = Document::parse(&svg).unwrap();
    let picture = document.root_element();
    assert!(!picture.descendants().any(|element| element.has_tag_name("a")));
    let mut labels = all(picture, "label");
    labels.sort_by_key(|&label| (number(label, "x"), number(label, "y")));
    let labels: String = labels.iter().filter_map(Node::text).collect();
    assert_eq!(labels, r#"\x00\x1b"'</text><a>]]>&amp;\xff\x20\\"#);
    assert!(texts(picture, "left")[0].contains(r#""]]><a>&\x07\xc5\xbc" reaches 0 nodes"#));
}

#[test]
fn nothing_overlaps_on_tries_of_any_shape() {
    fn property(mut keys: Keys) {
        while NaiveTrie::new(&keys.0).prefixes.len() > 500 {
            keys.0.pop();
        }
        check_geometry(&draw(&keys.0, Some("a")));
    }
    check(60, 25, property as fn(Keys));
}

#[test]
fn nothing_overlaps_at_the_extremes() {
    let wide = (0..=255).map(|byte| vec![byte]).collect();
    let deep = vec![(0..499_usize).map(|i| (i * i / 7) as u8).collect()];
    for keys in [vec![], vec![vec![]], wide, deep] {
        check_geometry(&draw(&keys, Some(&"ż".repeat(1000))));
    }
}

#[test]
fn a_trie_past_the_limit_is_refused_with_its_size() {
    let output = run_draw(&[vec![b'a'; 500]], None);
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
    assert!(message.contains("501 nodes") && message.contains("at most 500"), "{message}");
}

#[test]
fn the_picture_in_the_docs_is_current() {
    let kept = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/running-example.svg");
    let is_current = std::fs::read_to_string(kept).unwrap() == draw(&example_keys(), Some("ab"));
    assert!(is_current, "draw docs/running-example.svg again, as docs/theory.md shows");
}
