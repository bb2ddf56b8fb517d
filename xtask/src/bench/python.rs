//! The suite `python`: the package, Parquet and Spark beside the libraries that Python users have.
//!
//! The scripts in `benches/python` measure, and check their answers. Each is run as `SCRIPT CORPUS SCRATCH
//! ROUNDS`, and prints an object of JSON for each figure, as `harness.py` does it.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use super::Suite;
use super::record::{Record, Unit};
use super::session::Session;
use crate::lists::available;
use crate::python::{self, Environment, NO_PYTHON};
use crate::row_corpora::RowCorpus;
use crate::workspace_root;

/// Each script, with its corpus and its cases.
const SCRIPTS: [(&str, &str, &[&str]); 3] = [
    ("words.py", "words-en", &["words-en"]),
    ("column.py", "file-names", &["file-names"]),
    ("lake.py", "file-names", &["parquet", "parquet-2-columns", "parquet-costs", "spark"]),
];

pub(super) fn run(session: &mut Session) -> Result<()> {
    let mut scripts = Vec::new();
    for (script, corpus, cases) in SCRIPTS {
        if cases.iter().any(|case| session.args.wants_case(case)) {
            scripts.extend(input(session, corpus)?.map(|corpus| (script, corpus)));
        }
    }
    if scripts.is_empty() {
        return Ok(());
    }
    let Some(interpreter) = python::interpreter() else {
        eprintln!("skipping the suite python: {NO_PYTHON}");
        return Ok(());
    };
    let environment = Environment::shared(&interpreter, &[])?;
    // A script skips each peer that it cannot import.
    let groups = if python::has_java() { &["bench", "test-spark"][..] } else { &["bench"] };
    if let Err(error) = Environment::shared(&interpreter, groups) {
        eprintln!("not all peers could be installed: {error:#}");
    }
    environment.install_package("release")?;
    for (script, corpus) in scripts {
        let scratch = tempfile::tempdir_in(session.scratch(""))?;
        let mut python = environment.command("python");
        python.arg(workspace_root().join("benches/python").join(script));
        python.arg(corpus).arg(scratch.path()).arg(session.rounds().to_string());
        record_all(session, python).with_context(|| format!("in {script}"))?;
    }
    Ok(())
}

fn input(session: &Session, corpus: &str) -> Result<Option<PathBuf>> {
    if session.args.tiny {
        let path = session.scratch("miniature.txt");
        fs::write(&path, RowCorpus::FileNames.miniature()?)?;
        return Ok(Some(path));
    }
    let path = session.args.keys.clone().or_else(|| available(corpus));
    if path.is_none() {
        eprintln!("skipping {corpus}: `cargo xtask corpus {corpus}` makes it");
    }
    Ok(path)
}

/// Runs a script, and records each figure as it comes.
fn record_all(session: &mut Session, mut python: Command) -> Result<()> {
    let mut script = python.stdout(Stdio::piped()).spawn()?;
    let mut lines = BufReader::new(script.stdout.take().context("its output is piped")?).lines();
    let read = lines.try_for_each(|line| {
        let line = line?;
        let it = parse(&line).with_context(|| format!("{line:?} is no figure"))?;
        if session.args.wants_case(&it.case) && session.args.wants_system(it.system) {
            session.record((it.suite, &it.case), it.system, (it.metric, it.unit), it.value);
        }
        anyhow::Ok(())
    });
    drop(lines);
    let status = script.wait()?;
    read?;
    ensure!(status.success(), "it ended with {status}");
    Ok(())
}

fn parse(line: &str) -> Result<Record> {
    let row: Value = serde_json::from_str(line)?;
    let text = |name| row[name].as_str().map(String::from).with_context(|| format!("no {name}"));
    let unit = match text("unit")?.as_str() {
        "bytes" => Unit::Bytes,
        "ms" => Unit::Milliseconds,
        "ns" => Unit::Nanoseconds,
        "rows" => Unit::Rows,
        "s" => Unit::Seconds,
        other => bail!("{other} is no unit"),
    };
    let value = row["value"].as_f64().context("no value")?;
    // Names are static in the other suites, and here they are only a few dozen.
    let (system, metric) = (text("system")?.leak(), text("metric")?.leak());
    Ok(Record { suite: Suite::Python, case: text("case")?, system, metric, value, unit })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scripts_figure_is_printed_as_it_came_with_the_suites_name() {
        let fields =
            r#""case": "parquet", "system": "duckdb", "metric": ".py", "value": 1.5, "unit": "ms""#;
        let record = parse(&format!("{{{fields}}}")).unwrap();
        assert_eq!(record.json().unwrap(), format!(r#"{{"suite": "python", {fields}}}"#));
        assert!(parse(&format!("{{{}}}", fields.replace("ms", "hours"))).is_err());
    }
}
