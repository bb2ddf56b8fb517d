//! `lookup` in keys, with or without values, or in the distinct rows.

use std::ffi::OsString;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use anyhow::ensure;
use locatrie::{Lookup, LookupOptions, Relation};
use locatrie_io::{Indexes, Output, Text, TextBatch, TextStream};

use super::{Report, Texts, print_answers};
use crate::arguments;
use crate::arguments::motifs::first_given;
use crate::printing::{AnswerStyle, output};
use crate::system::report;

/// A line takes so long with `--fuzzy` that threads share the lines in batches of so many.
const FUZZY_BATCH: usize = 64;
/// Of so many lines, those without an answer are tried again without stray spaces and CRs, for a hint.
const HINTED_LINES: u64 = 1000;

#[derive(clap::Args)]
#[command(next_help_heading = "The keys that answer a line [default: the one that equals it]")]
pub(super) struct Question {
    /// Those that begin it, longest first
    #[arg(long, group = "relation")]
    prefixes_of: bool,
    /// Those that end it, longest first
    #[arg(long, group = "relation")]
    suffixes_of: bool,
    /// Those that occur anywhere in it, each once, by their first start and then longest first
    #[arg(long, group = "relation")]
    inside: bool,
    /// Those within K edits of it, nearest first
    #[arg(long, group = "relation", value_name = "K", conflicts_with_all = ["at", "word"])]
    #[arg(value_parser = arguments::whole, allow_negative_numbers = true)]
    fuzzy: Option<usize>,
    /// With --fuzzy, two neighbouring characters swapped are one edit
    #[arg(long)]
    swaps: bool,
    /// Each end of a key must be an end of the line, or have one of CHARS just outside it
    #[arg(long, value_name = "CHARS", allow_hyphen_values = true, conflicts_with = "word")]
    at: Option<OsString>,
    /// The same for words: no letter, digit or _ may stand just outside a key
    #[arg(short, long, alias = "word-regexp")]
    word: bool,
    /// Let capitals and small letters match each other
    #[arg(short, long)]
    ignore_case: bool,
}

impl Question {
    /// One of those given that only keys can answer. Case never matters in sequences, so `-i` is none.
    pub(super) fn given(&self) -> Option<&'static str> {
        first_given([
            (self.prefixes_of, "--prefixes-of"),
            (self.suffixes_of, "--suffixes-of"),
            (self.inside, "--inside"),
            (self.fuzzy.is_some(), "--fuzzy"),
            (self.at.is_some(), "--at"),
            (self.word, "-w"),
        ])
    }

    pub(super) fn options(&self, report: &Report) -> anyhow::Result<LookupOptions> {
        ensure!(
            !self.swaps || self.fuzzy.is_some(),
            "--swaps is an edit of --fuzzy; pass --fuzzy 1 too"
        );
        let relation = match *self {
            Self { prefixes_of: true, .. } => Relation::PrefixesOf,
            Self { suffixes_of: true, .. } => Relation::SuffixesOf,
            Self { inside: true, .. } => Relation::Inside,
            _ => self.fuzzy.map_or(Relation::Exact, Relation::Fuzzy),
        };
        let options = LookupOptions::new().relation(relation).swaps(self.swaps).words(self.word);
        let options = options.ignore_case(self.ignore_case).best(report.best);
        let borders = self.at.iter().map(|characters| characters.as_encoded_bytes());
        let options = borders.fold(options.every_occurrence(report.positions), LookupOptions::at);
        options.build_all([])?;
        Ok(options)
    }
}

/// Returns whether a line was selected.
pub(super) fn answer(
    indexes: &Indexes,
    question: &Question,
    options: &LookupOptions,
    texts: Texts,
    report: &Report,
    null: bool,
) -> anyhow::Result<bool> {
    let (lookup, selected) = (indexes.lookup(options)?, &AtomicUsize::new(0));
    let untidy = &AtomicU64::new(u64::MAX);
    let style = &AnswerStyle::new(indexes, null, report.json)
        .distances(question.fuzzy.is_some())
        .positions(report.positions);
    let batch_len = if question.fuzzy > Some(0) { FUZZY_BATCH } else { usize::MAX };
    print_answers(TextStream::lines(texts.options, texts.inputs).batch_len(batch_len), || {
        let mut worker = Worker { lookup: lookup.clone(), report, style, selected: 0, untidy };
        move |batch: &TextBatch, output: &mut Output| {
            let flow = batch.iter().try_for_each(|text| worker.answer(text, output));
            selected.fetch_add(std::mem::take(&mut worker.selected), Relaxed);
            flow
        }
    })?;
    let selected = selected.load(Relaxed);
    if report.count && !report.quiet {
        output::print_count(selected, report.json)?;
    }
    if let line @ ..=HINTED_LINES = untidy.load(Relaxed) {
        report::hint(format_args!(
            "line {line} has no answer only because of the spaces at its ends, or of a CR that ends \
             no line here; remove such spaces, or turn each CR into LF"
        ));
    }
    Ok(selected > 0)
}

struct Worker<'a> {
    lookup: Lookup,
    report: &'a Report,
    style: &'a AnswerStyle<'a>,
    /// The lines that have an answer, or with `-v` the others.
    selected: usize,
    /// The first line that would have an answer if it were tidied.
    untidy: &'a AtomicU64,
}

impl Worker<'_> {
    #[inline]
    fn answer(&mut self, text: Text, output: &mut Output) -> ControlFlow<()> {
        let Report { lines, invert_match, count, quiet, .. } = *self.report;
        let mut has_answer = false;
        if lines || invert_match || count || quiet {
            has_answer = self.lookup.has_answer(text.bytes());
        } else {
            self.lookup.try_for_each(text.bytes(), |answer| {
                has_answer = true;
                self.style.push_answer(text, &answer, output)
            })?;
        }
        if !has_answer && !quiet && text.number() <= HINTED_LINES {
            self.try_tidied(text);
        }
        if has_answer != invert_match {
            self.selected += 1;
            if quiet {
                return Break(());
            } else if (lines || invert_match) && !count {
                self.style.push_line(text, output.bytes());
            }
        }
        Continue(())
    }

    fn try_tidied(&mut self, text: Text) {
        let mut parts = text.bytes().split(|&byte| byte == b'\r').map(<[u8]>::trim_ascii);
        let is_new = |part: &[u8]| (1..text.bytes().len()).contains(&part.len());
        if parts.any(|part| is_new(part) && self.lookup.has_answer(part)) {
            self.untidy.fetch_min(text.number(), Relaxed);
        }
    }
}
