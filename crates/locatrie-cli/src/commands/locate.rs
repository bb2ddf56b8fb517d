//! `locatrie locate`

use locatrie::KeySet;

use crate::arguments::Settings;
use crate::printing::{FULL, output, print_in_order};
use crate::reading::patterns::{MIN_BATCH, Patterns};
use crate::reading::source::Source;
use crate::system::report;

/// The most node ids that are held at once.
const MAX_HELD: usize = 1 << 19;

/// Print the ids of the nodes that a pattern reaches, in co-lex order
#[derive(clap::Args)]
#[command(after_help = "\
A node is a distinct prefix of the keys, and a pattern reaches those that end in it.
`get --node` prints the prefix of a node, and `search` prints whole keys.

Examples:
  locatrie locate words.ltr tion | xargs locatrie get words.ltr --node
  locatrie locate words.ltr --patterns endings.txt")]
pub(crate) struct Locate {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    patterns: Patterns,
}

impl Locate {
    /// Returns whether a pattern matched.
    pub(super) fn run(self, settings: &Settings) -> anyhow::Result<bool> {
        self.patterns.check("locate", &self.source)?;
        let instead = "`search --positions` tells where a pattern is";
        let set = self.source.open_keys(settings, "`locate`", instead)?;
        self.patterns.hint_at_other_form(&set);
        if let Some(pattern) = self.patterns.single() {
            return print_lazily(&set, &self.patterns.spellings(&set, pattern), b'\n');
        }
        let mut has_match = false;
        let hint = self.patterns.for_each_batch(&self.source, settings, |mut batch| {
            let mut counts = &self.patterns.counts(&set, batch)[..];
            has_match |= counts.iter().any(|&count| count > 0);
            while !batch.is_empty() {
                let len = fitting(counts);
                match len {
                    0 => print_lazily(&set, &self.patterns.spellings(&set, batch[0]), b' ')
                        .map(drop)?,
                    _ => print_lines(&set, &self.patterns, &batch[..len])?,
                }
                (batch, counts) = (&batch[len.max(1)..], &counts[len.max(1)..]);
            }
            Ok(())
        })?;
        hint.inspect(|hint| report::hint(hint));
        Ok(has_match)
    }
}

/// How many of the first patterns have no more than [`MAX_HELD`] nodes together.
fn fitting(counts: &[usize]) -> usize {
    let room = counts.iter().scan(MAX_HELD, |room, &count| {
        *room = room.checked_sub(count)?;
        Some(())
    });
    room.count()
}

/// Prints a line of node ids for each pattern.
fn print_lines(set: &KeySet, patterns: &Patterns, batch: &[&[u8]]) -> anyhow::Result<()> {
    let located = if batch.len() < MIN_BATCH || patterns.ignore_case {
        let locate = |pattern| {
            patterns.spellings(set, pattern).iter().flat_map(|it| set.locate(it)).collect()
        };
        batch.iter().copied().map(locate).collect()
    } else {
        set.locate_batch(batch)
    };
    print_in_order(located.len(), |slice, text| {
        for nodes in &located[slice.clone()] {
            nodes.iter().for_each(|&node| output::push_number(text, node, b' '));
            text.pop_if(|last| *last == b' ');
            text.push(b'\n');
        }
        slice.len()
    })
}

/// Prints the nodes of one pattern's spellings, however many, and returns whether there was one.
fn print_lazily(set: &KeySet, spellings: &[Vec<u8>], separator: u8) -> anyhow::Result<bool> {
    let mut text = Vec::new();
    for node in spellings.iter().flat_map(|spelling| set.locate_iter(spelling)) {
        if text.len() >= FULL {
            output::print(&text)?;
            text.clear();
        }
        output::push_number(&mut text, node, separator);
    }
    let Some(last) = text.last_mut() else { return Ok(false) };
    *last = b'\n';
    output::print(text).map(|()| true)
}
