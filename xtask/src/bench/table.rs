//! A suite's figures and targets as Markdown tables.

use std::iter;

use super::index::ARRAY;
use super::record::{Record, Unit, distinct, find, rounded};
use super::search::{self, SCAN};
use super::targets::judge;
use super::worker::is_peer;
use super::{Suite, rows};

/// The tables for the `records` of one suite.
pub(super) fn tables(suite: Suite, records: &[&Record]) -> String {
    match suite {
        Suite::Bits
        | Suite::EliasFano
        | Suite::Rrr
        | Suite::Wavelet
        | Suite::Bp
        | Suite::Index
        | Suite::Lookup
        | Suite::Lookups
        | Suite::Records => narrow_tables(records, |_| ""),
        Suite::Queries => narrow_tables(records, |_| "ms"),
        Suite::Search => narrow_tables(records, search::table_of),
        Suite::Rows => narrow_tables(records, rows::table_of),
        Suite::Build | Suite::Python => narrow_tables(records, |_| ""),
        _ => wide_table(records),
    }
}

/// How the `records` of one suite fare against our targets, after an empty line. The command prints
/// this, and no page holds it.
pub(super) fn verdicts(records: &[&Record]) -> String {
    let verdicts = judge(records);
    if verdicts.is_empty() {
        return String::new();
    }
    let heading = ["case", "system", "metric", "target", "measured", "verdict"];
    let rows = verdicts.into_iter().map(|verdict| {
        let Record { case, system, metric, .. } = verdict.ours;
        let outcome = if verdict.met { "met" } else { "**missed**" };
        let row = [case, *system, *metric, &verdict.target, &verdict.measured, outcome];
        row.map(String::from).to_vec()
    });
    format!("\n{}", markdown(heading.map(String::from).to_vec(), rows))
}

/// For each case, a table for each of the titles that `title` gives its metrics.
fn narrow_tables(records: &[&Record], title: fn(&str) -> &'static str) -> String {
    let place = |record: &Record| (record.case.clone(), title(record.metric));
    let mut systems = distinct(records, |record| record.system);
    systems.sort_by_key(|&system| system != SCAN);
    let tables = distinct(records, place).into_iter().map(|table| {
        let members = records.iter().copied().filter(|record| place(record) == table);
        narrow_table(&Vec::from_iter(members), &systems, table.1)
    });
    Vec::from_iter(tables).join("\n")
}

/// A row for each metric of one case, and a column for each of the `systems` that has a figure. A
/// `title` names the unit of the whole table. Without one, each row names its own.
fn narrow_table(records: &[&Record], systems: &[&str], title: &str) -> String {
    let case = &records[0].case;
    let mut systems = systems.to_vec();
    systems.retain(|&system| records.iter().any(|record| record.system == system));
    let corner = if title.is_empty() { case.clone() } else { format!("{case}, {title}") };
    let counted =
        if matches!(records[0].suite, Suite::Rows | Suite::Python) { "rows" } else { "keys" };
    let names = systems.iter().map(|&system| if system == SCAN { counted } else { system });
    let heading = iter::once(corner).chain(names.map(String::from)).collect();
    let figures = Vec::from_iter(records.iter().copied().filter(|record| record.system != SCAN));
    let metrics = distinct(&figures, |record| (record.metric, record.unit));
    let rows = metrics.into_iter().map(|(metric, unit)| {
        let label = match title {
            "" => format!("{metric}, {}", unit.heading()),
            _ => format!("`{metric}`"),
        };
        let cells = systems.iter().map(|system| {
            let record = find(records, case, system, metric);
            record.map_or_else(String::new, |record| record.unit.show(record.value))
        });
        iter::once(label).chain(cells).collect()
    });
    markdown(heading, rows)
}

/// All cases in one table, with our ratios to the peers.
fn wide_table(records: &[&Record]) -> String {
    let mut peers = distinct(records, |record| record.system);
    peers.retain(|system| is_peer(system));
    let mut text = figures(records, &peers);
    if !peers.is_empty() {
        let order = peers.join(", ");
        text += &format!("\nIn brackets, the peer's figure divided by ours: {order}.\n");
    }
    text
}

/// A row for each system in each case, and a column for each metric.
fn figures(records: &[&Record], peers: &[&str]) -> String {
    let metrics = distinct(records, |record| (record.metric, record.unit));
    let headings = metrics.iter().map(|(metric, unit)| format!("{metric}, {}", unit.heading()));
    let heading = ["case".into(), "system".into()].into_iter().chain(headings).collect();
    let rows = distinct(records, |record| (record.case.as_str(), record.system));
    let rows = rows.into_iter().map(|(case, system)| {
        let cells = metrics.iter().map(|(metric, _)| {
            let record = find(records, case, system, metric);
            record.map_or_else(String::new, |record| cell(record, records, peers))
        });
        [case.into(), system.into()].into_iter().chain(cells).collect()
    });
    markdown(heading, rows)
}

/// A figure, and if it is ours its ratio to each peer's.
fn cell(record: &Record, records: &[&Record], peers: &[&str]) -> String {
    let figure = record.unit.show(record.value);
    let ratios = peers.iter().map(|peer| {
        let theirs = find(records, &record.case, peer, record.metric)?;
        (record.value > 0.0).then(|| format!("{}×", rounded(theirs.value / record.value)))
    });
    let mut ratios = Vec::from_iter(ratios);
    while ratios.pop_if(|ratio| ratio.is_none()).is_some() {}
    let repeats_bytes = matches!(record.unit, Unit::BitsPer(_));
    if is_peer(record.system) || record.system == ARRAY || repeats_bytes || ratios.is_empty() {
        return figure;
    }
    let ratios = Vec::from_iter(ratios.iter().map(|ratio| ratio.as_deref().unwrap_or("–")));
    format!("{figure} ({})", ratios.join(", "))
}

/// A table whose columns also line up as plain text.
fn markdown(heading: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut rows = Vec::from_iter(iter::once(heading).chain(rows));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths = Vec::from_iter((0..rows[0].len()).filter_map(width));
    rows.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("| {cell:<width$} "));
        String::from_iter(cells) + "|\n"
    };
    rows.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_table_has_a_row_for_each_pattern_with_its_keys_first() {
        let record = |system, value, unit| {
            let (suite, case) = (Suite::Search, "debian".into());
            Record { suite, case, system, metric: "qz", value, unit }
        };
        let records = [record("rg", 44.0, Unit::Milliseconds), record(SCAN, 982.0, Unit::Keys)];
        let expected = "| debian, warm, ms | keys | rg   |\n\
                        | ---------------- | ---- | ---- |\n\
                        | `qz`             | 982  | 44.0 |\n";
        assert_eq!(tables(Suite::Search, &records.each_ref()), expected);
    }
}
