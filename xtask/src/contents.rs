//! The path of every file in Debian's main archive, from the archive's `Contents` lists.
//!
//! apt fetches them, and so checks their signatures and follows this machine's release, mirror and
//! architecture. They change with each point release.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::process::Run;

/// The settings that add the lists to what `apt-get update` fetches.
const TARGET: [&str; 4] = [
    "MetaKey=$(COMPONENT)/Contents-$(ARCHITECTURE)",
    "ShortDescription=Contents",
    "Description=Contents",
    "KeepCompressed=false",
];

/// Downloads the lists into the empty folder `scratch`, and returns the `key` of each line's
/// relative path and packages, with repeats.
pub(crate) fn keys(scratch: &Path, key: fn(&[u8], &[u8]) -> Vec<u8>) -> Result<Vec<Vec<u8>>> {
    // Updates, security fixes and other components have lists of their own, which are left out.
    let wanted = format!("_{}_main_Contents-", release()?);
    download(scratch)?;
    let mut keys = Vec::new();
    for entry in fs::read_dir(scratch)? {
        let entry = entry?;
        if entry.file_name().to_string_lossy().contains(&wanted) {
            for line in BufReader::new(File::open(entry.path())?).split(b'\n') {
                let line = line?;
                let (path, packages) =
                    split(&line).context("a line of the contents names no package")?;
                keys.push(key(path, packages));
            }
        }
    }
    ensure!(!keys.is_empty(), "apt's sources gave no list named *{wanted}*");
    Ok(keys)
}

/// The code name of this system's release, such as `bookworm`.
fn release() -> Result<String> {
    let text = fs::read_to_string("/etc/os-release").context("this needs Debian")?;
    let name = text.lines().find_map(|line| line.strip_prefix("VERSION_CODENAME="));
    Ok(name.context("this needs a release of Debian")?.trim_matches('"').to_owned())
}

/// With its own folder and no caches, apt needs no root and leaves the system's lists alone.
fn download(folder: &Path) -> Result<()> {
    fs::create_dir(folder.join("partial"))?;
    Command::new("apt-get")
        .args(["-qq", "update", "-oDir::Cache::pkgcache=", "-oDir::Cache::srcpkgcache="])
        .arg(format!("-oDir::State::Lists={}", folder.display()))
        // Otherwise a list that fails to arrive is only a warning, and its paths would be missing.
        .arg("-oAPT::Update::Error-Mode=any")
        .args(
            TARGET.map(|setting| format!("-oAcquire::IndexTargets::deb::Contents-deb::{setting}")),
        )
        .run()
        .context("this needs Debian's apt-get")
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
