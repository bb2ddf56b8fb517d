//! Writing a suite's tables into its page, `docs/benchmarks/SUITE.md`.

use std::env::consts::{ARCH, OS};
use std::path::PathBuf;
use std::process::Command;
use std::{fs, thread};

use anyhow::{Context, Result};

use super::{Args, Suite};
use crate::process::Run;
use crate::workspace_root;

/// The folder of the suites' pages.
pub(super) fn folder() -> PathBuf {
    workspace_root().join("docs/benchmarks")
}

fn path(suite: Suite) -> PathBuf {
    folder().join(format!("{}.md", suite.name()))
}

/// Replaces what stands between `suite`'s markers with `tables`, and says how they were measured.
pub(super) fn write(suite: Suite, tables: &str, args: &Args) -> Result<()> {
    let (path, name) = (path(suite), suite.name());
    let page = fs::read_to_string(&path).with_context(|| format!("cannot read {path:?}"))?;
    let quick = if args.quick { " --quick" } else { "" };
    let origin = format!("`cargo xtask bench --suite {name}{quick}` on {}.", hardware()?);
    let page = replace(&page, name, &format!("{tables}\n{origin}\n"))
        .with_context(|| format!("{path:?} lacks the markers of the suite {name}"))?;
    Ok(fs::write(path, page)?)
}

fn replace(page: &str, name: &str, content: &str) -> Option<String> {
    let (begin, end) = (format!("<!-- begin {name} -->"), format!("<!-- end {name} -->"));
    let (before, rest) = page.split_once(&begin)?;
    let (_, after) = rest.split_once(&end)?;
    Some(format!("{before}{begin}\n\n{content}\n{end}{after}"))
}

/// The machine and the compiler, as far as the system tells.
fn hardware() -> Result<String> {
    let field = |file: &str, name: &str| {
        let text = fs::read_to_string(file).ok()?;
        let mut fields = text.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(label, _)| label.trim() == name).map(|(_, value)| value.trim().to_owned())
    };
    let cpu = |name| field("/proc/cpuinfo", name);
    let mut parts = vec![cpu("model name").unwrap_or_else(|| ARCH.to_owned())];
    if let (Some(family), Some(model)) = (cpu("cpu family"), cpu("model")) {
        parts[0] += &format!(" (family {family}, model {model})");
    }
    let flags = cpu("flags").unwrap_or_default();
    let vectors = [("avx512f", "AVX-512"), ("avx2", "AVX2")];
    parts.extend(
        vectors.iter().find(|(flag, _)| flags.contains(flag)).map(|(_, name)| (*name).into()),
    );
    parts.push(format!("{} threads", thread::available_parallelism()?));
    let memory = field("/proc/meminfo", "MemTotal");
    let kibibytes = memory.and_then(|total| total.trim_end_matches(" kB").parse::<f64>().ok());
    parts.extend(kibibytes.map(|total| format!("{:.0} GiB", total / f64::from(1 << 20))));
    let version = String::from_utf8(Command::new("rustc").arg("--version").read()?)?;
    parts.extend([OS.to_owned(), Vec::from_iter(version.split_whitespace().take(2)).join(" ")]);
    Ok(parts.join(", "))
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;

    #[test]
    fn only_the_text_between_a_suites_markers_is_replaced() {
        let page = |old| format!("a\n<!-- begin bp -->{old}<!-- end bp -->\nb\n");
        assert_eq!(replace(&page("\nold\n"), "bp", "new\n"), Some(page("\n\nnew\n\n")));
        assert_eq!(replace(&page("\n"), "rrr", "new\n"), None);
    }

    #[test]
    fn every_suite_has_a_page_with_its_markers() {
        for &suite in Suite::value_variants() {
            let page = fs::read_to_string(path(suite)).unwrap_or_default();
            assert!(replace(&page, suite.name(), "").is_some(), "{suite:?}");
        }
    }
}
