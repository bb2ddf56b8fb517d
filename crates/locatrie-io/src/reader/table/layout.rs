//! Tells the separator, the header and the wanted columns from the first rows of CSV or TSV.
//!
//! Each separator is tried. The best is the one that gives a header with the wanted names, and then the
//! one under which the most rows are as wide as the header.

use std::cmp::Reverse;

use super::cells::{Cells, NO_SEPARATOR};
use super::names::{Columns, find, is_like_a_name, shown};
use crate::{ErrorKind, Format, WarningKind};

/// So many rows are enough to judge by.
const SAMPLE_ROWS: usize = 1000;

/// Rows that are as wide as the table may come before a named header, but only so many.
const PREAMBLE_ROWS: usize = 16;

/// What a row counts for a separator, in tenths. A row without one fits a single column, and so a
/// separator must split most rows to beat that.
const FITTING_ROW: usize = 10;
const RAGGED_ROW: usize = 6;
const TITLE_ROW: usize = 5;
const UNSPLIT_ROW: usize = 5;

pub(super) struct Layout {
    pub(super) separator: u8,
    /// The length of the title and the header.
    pub(super) skipped: usize,
    /// Empty if there is none.
    pub(super) header: Vec<Vec<u8>>,
    /// The least and the most cells of a row. They differ where the header ends in empty cells.
    pub(super) widths: (usize, usize),
    pub(super) key: usize,
    pub(super) value: Option<usize>,
    pub(super) warnings: Vec<WarningKind>,
}

/// A row that is not blank.
struct Row {
    cells: Vec<Vec<u8>>,
    filled: usize,
    is_malformed: bool,
    follows_blank: bool,
    /// Where it ends in the text.
    end: usize,
}

/// The start of a table, as one separator splits it.
struct Trial {
    separator: u8,
    rows: Vec<Row>,
    /// The first row that is not shaped like a title, and the header or else the first row.
    first_full: usize,
    header: usize,
    /// How many columns the header has by name, and the mean of what the rows count, in thousandths.
    rank: (usize, usize),
}

impl Layout {
    /// That of a table which begins with the whole lines of `text`, unless those are blank.
    pub(super) fn of(
        text: &[u8],
        format: Option<Format>,
        columns: &Columns,
    ) -> Result<Option<Self>, ErrorKind> {
        let declared = declared_separator(text);
        // Of two that fit alike, the rarer in text comes first.
        let separators = match (declared.as_slice(), format) {
            (only @ [_], _) => only,
            (_, Some(Format::Tsv)) => b"\t\0",
            (_, Some(Format::Csv)) => b",;|\t\0",
            _ => b"\t;|,\0",
        };
        let start = declared.map_or(0, |_| Cells::new(NO_SEPARATOR).split_plainly(text));
        let trials = separators.iter().filter_map(|&it| Trial::new(text, start, it, columns));
        let mut trials = Vec::from_iter(trials);
        if trials.is_empty() {
            // A table may declare a separator and still have only one column.
            trials.extend(Trial::new(text, start, NO_SEPARATOR, columns));
        }
        trials.sort_by_key(|trial| Reverse(trial.rank));
        let Some(best) = trials.first() else { return Ok(None) };
        let mut layout = best.layout(start, columns)?;
        if let Some(second) = trials.get(1).filter(|it| it.rank == best.rank && format.is_none())
            && best.rank.0 == 0
            && second.separator != NO_SEPARATOR
        {
            let [chosen, other] = [best.separator, second.separator].map(char::from);
            layout.warnings.push(WarningKind::TwoSeparators { chosen, other });
        }
        Ok(Some(layout))
    }
}

/// Excel reads a first line such as `sep=;`, so programs write one for it.
fn declared_separator(text: &[u8]) -> Option<u8> {
    match *text.strip_prefix(b"sep=")? {
        [separator @ (b',' | b';' | b'|' | b'\t'), b'\n' | b'\r', ..] => Some(separator),
        _ => None,
    }
}

fn sample(text: &[u8], mut at: usize, separator: u8) -> Vec<Row> {
    let (mut cells, mut rows, mut follows_blank) = (Cells::new(separator), Vec::new(), false);
    while at < text.len() && rows.len() < SAMPLE_ROWS {
        let split = cells.split(&text[at..]);
        at += split.unwrap_or_else(|_| cells.split_plainly(&text[at..]));
        let (filled, is_malformed) = (cells.filled(), split.is_err() && !cells.has_plain_quotes());
        if filled > 0 {
            let cells = cells.iter().map(Vec::from).collect();
            rows.push(Row { cells, filled, is_malformed, follows_blank, end: at });
        }
        follows_blank = filled == 0;
    }
    rows
}

/// The number of rows at the top that are comments, are narrower than most, are wider than all, or
/// name groups of the columns below.
fn title_rows(rows: &[Row]) -> usize {
    let mut widths = Vec::from_iter(rows.iter().map(|row| row.filled).filter(|&it| it > 1));
    widths.sort_unstable();
    let usual = widths.chunk_by(PartialEq::eq).max_by_key(|same| same.len()).map_or(1, |it| it[0]);
    let is_title = |at: usize| {
        let (row, below) = (&rows[at], &rows[at + 1..]);
        let is_wider = below.len() > 2 && below.iter().all(|it| it.cells.len() < row.filled);
        let is_comment = row.cells[0].starts_with(b"# ") || row.cells[0].starts_with(b"##");
        // A header may leave its first column without a name.
        let has_gaps = row.cells[..row.filled].iter().skip(1).any(Vec::is_empty);
        let has_names = |it: &Row| it.cells.iter().all(|cell| is_like_a_name(cell));
        let names_groups = has_gaps && below.first().is_some_and(has_names);
        row.filled < usual || is_wider || is_comment || names_groups
    };
    (0..rows.len()).find(|&at| !is_title(at)).unwrap_or(0)
}

impl Trial {
    /// `None` if the separator does not split the header.
    fn new(text: &[u8], start: usize, separator: u8, columns: &Columns) -> Option<Self> {
        let rows = sample(text, start, separator);
        let is_single = separator == NO_SEPARATOR;
        let named = |at: usize| {
            let is_there = |name: &&str| !find(name, &rows[at].cells).is_empty();
            if columns.has_header { columns.names().filter(is_there).count() } else { 0 }
        };
        let first_full = if columns.has_header { title_rows(&rows) } else { 0 };
        let later = (first_full + 1..rows.len()).take(PREAMBLE_ROWS);
        let later = later.filter(|&at| rows[at].follows_blank || is_single);
        let is_wide = |at: usize| rows.get(at).is_some_and(|row| is_single || row.cells.len() > 1);
        let mut places = (0..=first_full).rev().chain(later).filter(|&at| is_wide(at));
        let header =
            places.find(|&at| named(at) > 0).or(is_wide(first_full).then_some(first_full))?;

        let width = rows[header].cells.len();
        let counts = rows.iter().enumerate().map(|(at, row)| match row.cells.len() {
            _ if is_single => UNSPLIT_ROW,
            _ if at < header => TITLE_ROW - usize::from(!row.cells[0].starts_with(b"#")),
            len if len == width && !row.is_malformed => FITTING_ROW,
            1 => 0,
            _ => RAGGED_ROW,
        });
        let rank = (named(header), 1000 * counts.sum::<usize>() / rows.len());
        Some(Self { separator, rows, first_full, header, rank })
    }

    fn layout(&self, start: usize, columns: &Columns) -> Result<Layout, ErrorKind> {
        let (top, mut warnings) = (&self.rows[self.header], Vec::new());
        let header = if columns.has_header { top.cells.clone() } else { Vec::new() };
        let width = top.cells.len();
        let mut place = |wanted: &str| {
            let number = wanted.trim().parse().ok().filter(|it| (1..=width).contains(it));
            match (&find(wanted, &header)[..], number) {
                (&[column], _) => {
                    if number.is_some_and(|number| number != column + 1) {
                        warnings.push(WarningKind::NumberAsName { column: column + 1 });
                    }
                    Ok(column)
                }
                (_, Some(number)) => Ok(number - 1),
                (found, None) => {
                    let (wanted, names) = (Some(wanted.into()), shown(&header, width));
                    Err(ErrorKind::Column { wanted, is_ambiguous: found.len() > 1, names })
                }
            }
        };
        let key = match &columns.key {
            Some(wanted) => place(wanted)?,
            None if width == 1 => 0,
            None => {
                let names = shown(&header, width);
                return Err(ErrorKind::Column { wanted: None, is_ambiguous: true, names });
            }
        };
        let value = columns.value.as_deref().map(place).transpose()?;

        // Without a name to go by, the header is a guess.
        let is_guess = columns.has_header && self.rank.0 == 0;
        if self.header > self.first_full || (is_guess && self.header > 0) {
            warnings.push(WarningKind::AboveHeader { rows: self.header });
        }
        if is_guess && !header.iter().all(|cell| cell.is_empty() || is_like_a_name(cell)) {
            warnings.push(WarningKind::HeaderLikeData);
        }
        let (skipped, least) =
            if columns.has_header { (top.end, top.filled) } else { (start, width) };
        let Self { separator, .. } = *self;
        Ok(Layout { separator, skipped, header, widths: (least, width), key, value, warnings })
    }
}
