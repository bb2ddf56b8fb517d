//! The path of every file in Debian's main archive, from the archive's `Contents` lists.
//!
//! apt fetches them, and so checks their signatures and follows this machine's release, mirror and
//! architecture. They change with each point release.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::lists::scratch;
use crate::process::Run;

/// The settings that add the lists to what `apt-get update` fetches.
const TARGET: [&str; 4] = [
    "MetaKey=$(COMPONENT)/Contents-$(ARCHITECTURE)",
    "ShortDescription=Contents",
    "Description=Contents",
    "KeepCompressed=false",
];

/// The lists, which are downloaded when they are first read and deleted with this.
#[derive(Default)]
pub(crate) struct Contents {
    folder: Option<TempDir>,
}

impl Contents {
    /// The `key` of each line's relative path and packages, in the lists' order and with repeats.
    pub(crate) fn keys(&mut self, key: fn(&[u8], &[u8]) -> Vec<u8>) -> Result<Vec<Vec<u8>>> {
        let mut keys = Vec::new();
        for file in self.files()? {
            for line in BufReader::new(File::open(file)?).split(b'\n') {
                let line = line?;
                let (path, packages) =
                    split(&line).context("a line of the contents names no package")?;
                keys.push(key(path, packages));
            }
        }
        Ok(keys)
    }

    fn files(&mut self) -> Result<Vec<PathBuf>> {
        // Updates, security fixes and other components have lists of their own, which are left out.
        let wanted = format!("_{}_main_Contents-", release()?);
        let folder = self.folder.take().map_or_else(download, Ok)?;
        let mut files = Vec::new();
        for entry in fs::read_dir(self.folder.insert(folder))? {
            let entry = entry?;
            if entry.file_name().to_string_lossy().contains(&wanted) {
                files.push(entry.path());
            }
        }
        ensure!(!files.is_empty(), "apt's sources gave no list named *{wanted}*");
        files.sort();
        Ok(files)
    }
}

/// The code name of this system's release, such as `bookworm`.
fn release() -> Result<String> {
    let text = fs::read_to_string("/etc/os-release").context("this needs Debian")?;
    let name = text.lines().find_map(|line| line.strip_prefix("VERSION_CODENAME="));
    Ok(name.context("this needs a release of Debian")?.trim_matches('"').to_owned())
}

/// With its own folder and no caches, apt needs no root and leaves the system's lists alone.
fn download() -> Result<TempDir> {
    let folder = scratch()?;
    fs::create_dir(folder.path().join("partial"))?;
    Command::new("apt-get")
        .args(["-qq", "update", "-oDir::Cache::pkgcache=", "-oDir::Cache::srcpkgcache="])
        .arg(format!("-oDir::State::Lists={}", folder.path().display()))
        // Otherwise a list that fails to arrive is only a warning, and its paths would be missing.
        .arg("-oAPT::Update::Error-Mode=any")
        .args(
            TARGET.map(|setting| format!("-oAcquire::IndexTargets::deb::Contents-deb::{setting}")),
        )
        .run()
        .context("this needs Debian's apt-get")?;
    Ok(folder)
}

/// A line is a relative path, which may hold spaces, then blanks and the packages that have it.
fn split(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let line = line.trim_ascii_end();
    let end = line.iter().rposition(u8::is_ascii_whitespace)?;
    Some((line[..end].trim_ascii_end(), &line[end + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_keeps_its_own_spaces() {
        let parts = (&b"usr/a b.txt"[..], &b"doc/one,doc/two"[..]);
        assert_eq!(split(b"usr/a b.txt \t  doc/one,doc/two"), Some(parts));
        assert_eq!(split(b"usr/alone"), None);
    }
}
