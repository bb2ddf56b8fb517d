//! Dropping a file from the page cache without root, and counting what is then read from the disk.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Drops the pages of `path` that no process has mapped.
#[cfg(target_os = "linux")]
pub(super) fn evict(path: &Path) -> Result<()> {
    let file = File::open(path)?;
    // Pages that have yet to be written would stay.
    file.sync_all()?;
    Ok(rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed)?)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn evict(_: &Path) -> Result<()> {
    anyhow::bail!("dropping a file from the page cache needs Linux")
}

/// The bytes that this process and its ended children have had fetched from a disk, with what the
/// kernel read ahead for them.
pub(super) fn bytes_read() -> Result<u64> {
    let counters = fs::read_to_string("/proc/self/io").context("reads are not counted here")?;
    let count = counters.lines().find_map(|line| line.strip_prefix("read_bytes: "));
    Ok(count.context("reads are not counted here")?.parse()?)
}

/// Fails where a cold run would not be one, as on a file system that is held in memory.
pub(super) fn probe(path: &Path) -> Result<()> {
    evict(path)?;
    let before = bytes_read()?;
    File::open(path)?.read_exact(&mut [0])?;
    ensure!(bytes_read()? > before, "{} cannot be dropped from memory", path.display());
    Ok(())
}
