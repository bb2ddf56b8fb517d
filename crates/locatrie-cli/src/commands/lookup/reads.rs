//! `lookup` in sequences: the maximal exact matches of each read, or its best record.

use std::borrow::Cow;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{bail, ensure};
use locatrie_io::{Contents, Indexes, Output, Text, TextBatch, TextStream};
use locatrie_seq::{MatchOptions, MaximalMatch, MaximalMatches, SequenceSet, Strand};

use super::{Question, Report, Texts, print_answers};
use crate::arguments;
use crate::arguments::motifs::first_given;
use crate::printing::output::{self, push_number};
use crate::printing::{KeyStyle, json};
use crate::reading::source::Source;

/// A worker takes up to so many bytes of reads at once, since they share search steps or a scan.
const JOINED_BYTES: usize = 2 << 20;
/// A worker remembers the names of so many records.
const KNOWN_NAMES: usize = 1 << 10;
/// The slots of one index begin so far after those of the one before, so that their first records differ.
const INDEX_SLOTS: usize = 61;

#[derive(clap::Args)]
#[command(next_help_heading = "Reads in sequences")]
pub(super) struct Reads {
    /// Print the maximal exact matches of at least L letters
    #[arg(long, value_name = "L", value_parser = arguments::positive, allow_negative_numbers = true)]
    min_length: Option<usize>,
    /// Also match the reverse complement of each read
    #[arg(long)]
    both_strands: bool,
}

impl Reads {
    /// Refuses each of these flags, since the source called `name` has no sequences.
    pub(super) fn refuse(&self, name: &str, contents: Contents) -> anyhow::Result<()> {
        match first_given([
            (self.min_length.is_some(), "--min-length"),
            (self.both_strands, "--both-strands"),
        ]) {
            Some(flag) => {
                bail!("{flag} is for sequences, but {name} holds {contents}; index FASTA or FASTQ")
            }
            None => Ok(()),
        }
    }

    /// Returns whether a read was selected.
    pub(super) fn answer(
        &self,
        indexes: &Indexes,
        source: &Source,
        question: &Question,
        texts: Texts,
        report: &Report,
    ) -> anyhow::Result<bool> {
        let name = source.name();
        if let Some(flag) = question
            .given()
            .or(first_given([(report.positions, "--positions"), (source.null, "-0")]))
        {
            bail!("{flag} is for keys, but {name} holds sequences; drop it, and pass --min-length");
        }
        let Some(min_length) = self.min_length else {
            bail!(
                "{name} holds sequences; say how many letters a match must have, as in --min-length 31"
            )
        };
        for (name, index) in indexes.iter() {
            ensure!(
                !index.sequences().is_some_and(SequenceSet::is_protein),
                "{name} holds proteins, and only A, C, G and T match in reads; `locatrie search -f` finds peptides"
            );
        }
        let (options, selected) =
            (MatchOptions::new(min_length).both_strands(self.both_strands), &AtomicUsize::new(0));
        let style = &KeyStyle::new(false).json(report.json);
        print_answers(
            TextStream::reads(texts.options, texts.inputs).join_up_to(JOINED_BYTES),
            || {
                let mut printer = Printer { report, style, names: vec![None; KNOWN_NAMES] };
                move |batch: &TextBatch, output: &mut Output| {
                    let letters = Vec::from_iter(batch.iter().map(Text::bytes));
                    for (read, found) in
                        batch.iter().zip(indexes.maximal_matches(&letters, options))
                    {
                        let mut is_selected = false;
                        let flow = printer.push_read(read, found, &mut is_selected, output);
                        selected.fetch_add(is_selected.into(), Relaxed);
                        flow?;
                    }
                    Continue(())
                }
            },
        )?;
        let selected = selected.load(Relaxed);
        if report.count && !report.quiet {
            output::print_count(selected, report.json)?;
        }
        Ok(selected > 0)
    }
}

/// A record: the place of its index, and its own there.
type RecordId = (usize, usize);

struct Printer<'a> {
    report: &'a Report,
    style: &'a KeyStyle<'a>,
    /// Some records with their names as they are printed. Decoding one takes longer than the rest of its line.
    names: Vec<Option<(RecordId, Vec<u8>)>>,
}

impl Printer<'_> {
    /// Appends what is printed of `read`, and notes whether it has a match, or with `-v` none.
    fn push_read(
        &mut self,
        read: Text,
        found: Vec<(&SequenceSet, MaximalMatches)>,
        is_selected: &mut bool,
        output: &mut Output,
    ) -> ControlFlow<()> {
        let Report { best, lines, invert_match, count, quiet, json, .. } = *self.report;
        // A line is its own name, as a pattern is in `search --positions`.
        let head = self.field("read", read.name().unwrap_or(read.bytes()));
        let mut found = found.into_iter().enumerate();
        if lines || invert_match || count || quiet {
            *is_selected = found.any(|(_, (_, mut it))| it.next().is_some()) != invert_match;
            if *is_selected && quiet {
                return Break(());
            } else if *is_selected && !count {
                self.push_line(output.bytes(), |_, text| text.extend(&head));
            }
        } else if best {
            let each = found.filter_map(|(at, (set, it))| Some((at, set, it.best_record()?)));
            if let Some((at, set, best)) = each.min_by_key(|it| std::cmp::Reverse(it.2.letters)) {
                *is_selected = true;
                self.push_line(output.bytes(), |printer, text| {
                    text.extend(&head);
                    printer.push_name(set, (at, best.record), text);
                    printer.push_number("letters", best.letters, text);
                });
            }
        } else {
            for (at, (set, matches)) in found {
                for MaximalMatch { record, record_start, start, end, strand, .. } in matches {
                    *is_selected = true;
                    self.push_line(output.bytes(), |printer, text| {
                        text.extend(&head);
                        printer.push_number("start", start, text);
                        printer.push_number("end", end, text);
                        printer.push_name(set, (at, record), text);
                        printer.push_number("key_start", record_start, text);
                        let sign = if strand == Strand::Forward { b'+' } else { b'-' };
                        if json {
                            json::push_bytes(text, "strand", &[sign])
                        } else {
                            text.extend([sign, b'\t'])
                        }
                    });
                    output.pass_on()?;
                }
            }
        }
        output.pass_on()
    }

    /// Appends a line of the `fields`, each of which ends in its separator.
    fn push_line(&mut self, text: &mut Vec<u8>, fields: impl FnOnce(&mut Self, &mut Vec<u8>)) {
        if self.report.json {
            return json::push_object(text, |text| fields(self, text));
        }
        fields(self, text);
        text.pop();
        text.push(b'\n');
    }

    fn field(&self, name: &str, bytes: &[u8]) -> Vec<u8> {
        let mut text = Vec::new();
        match self.report.json {
            true => json::push_bytes(&mut text, name, bytes),
            false => text = [self.style.escaped(bytes), Cow::from(b"\t")].concat(),
        }
        text
    }

    fn push_number(&self, name: &str, number: usize, text: &mut Vec<u8>) {
        if self.report.json {
            json::push_plain(text, name, number)
        } else {
            push_number(text, number, b'\t')
        }
    }

    fn push_name(&mut self, set: &SequenceSet, id: RecordId, text: &mut Vec<u8>) {
        let slot = (id.0 * INDEX_SLOTS + id.1) % KNOWN_NAMES;
        let known =
            self.names[slot].take().filter(|(known, _)| *known == id).unwrap_or_else(|| {
                (id, self.field("key", &set.record(id.1).map(|it| it.name()).unwrap_or_default()))
            });
        text.extend(&self.names[slot].insert(known).1);
    }
}
