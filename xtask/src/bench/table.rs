//! A suite's figures and targets as Markdown tables.

use std::iter;

use super::index::ARRAY;
use super::record::{Record, Unit, distinct, find, rounded};
use super::targets::judge;
use super::worker::is_peer;

/// The tables for the `records` of one suite.
pub(super) fn tables(records: &[&Record]) -> String {
    let mut peers = distinct(records, |record| record.system);
    peers.retain(|system| is_peer(system));
    let mut text = figures(records, &peers);
    if !peers.is_empty() {
        let order = peers.join(", ");
        text += &format!("\nIn brackets, the peer's figure divided by ours: {order}.\n");
    }
    let verdicts = judge(records);
    if !verdicts.is_empty() {
        let heading = ["case", "system", "metric", "target", "measured", "verdict"];
        let rows = verdicts.into_iter().map(|verdict| {
            let Record { case, system, metric, .. } = verdict.ours;
            let outcome = if verdict.met { "met" } else { "**missed**" };
            let row = [case, *system, *metric, &verdict.target, &verdict.measured, outcome];
            row.map(String::from).to_vec()
        });
        text += "\n";
        text += &markdown(heading.map(String::from).to_vec(), rows);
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
