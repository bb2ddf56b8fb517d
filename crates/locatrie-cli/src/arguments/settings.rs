//! The options that every command takes, and the parsers of plain numbers.

use std::thread;

use anyhow::{Context, anyhow};
use locatrie_io::{MemoryLimit, ReadOptions, Size};

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Settings {
    /// Use at most N threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = positive)]
    #[arg(allow_negative_numbers = true)]
    threads: Option<usize>,
    /// Read and index lists within SIZE, such as 512M or 4G [default: what is available]
    #[arg(long, global = true, value_name = "SIZE")]
    memory_limit: Option<Size>,
    /// Open an index without reading its checksums
    #[arg(long, global = true)]
    pub(crate) no_verify: bool,
}

impl Settings {
    /// Applies `--threads`. Without it, rayon starts its threads when work first needs them.
    pub(crate) fn bound_threads(&self) -> anyhow::Result<()> {
        let Some(bound) = self.threads else { return Ok(()) };
        let threads = bound.min(thread::available_parallelism().map_or(bound, usize::from));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global().map_err(|error| {
            anyhow!("cannot start {threads} threads: {error}; pass a smaller --threads")
        })
    }

    /// Without `--memory-limit` this asks the system, which takes as long as a rare search.
    pub(crate) fn memory_limit(&self) -> MemoryLimit {
        self.given_limit().unwrap_or_else(MemoryLimit::available)
    }

    fn given_limit(&self) -> Option<MemoryLimit> {
        self.memory_limit.map(|Size(bytes)| MemoryLimit::new(bytes))
    }

    /// What these options mean for every input.
    pub(crate) fn reading(&self) -> ReadOptions {
        let options = ReadOptions::new().checksums(!self.no_verify).lazy(true);
        self.given_limit().into_iter().fold(options, ReadOptions::memory_limit)
    }
}

pub(crate) fn positive(text: &str) -> anyhow::Result<usize> {
    text.parse().ok().filter(|&number| number > 0).context("use a whole number of 1 or more")
}

pub(crate) fn whole(text: &str) -> anyhow::Result<usize> {
    text.parse().ok().context("use a whole number of 0 or more")
}
