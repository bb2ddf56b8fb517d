//! What a process takes, seen from outside.
//!
//! The peak comes from `/proc`, so only Linux has it. That of `wait4` would include our own memory,
//! which a child has until it starts its program.

use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};

/// The kernel remembers the peak, so this only decides how much of the very end goes unseen.
const PAUSE: Duration = Duration::from_millis(4);
/// The unit of the times in `/proc`.
const TICK: Duration = Duration::from_millis(10);

pub(crate) struct Usage {
    pub(crate) elapsed: Duration,
    /// The time of all its threads.
    pub(crate) cpu: Option<Duration>,
    /// The most bytes that were resident, mapped files included.
    pub(crate) peak: Option<usize>,
}

impl Usage {
    /// Runs a command that must succeed.
    pub(crate) fn of(command: &mut Command) -> Result<Self> {
        let child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
        Self::watch(child).with_context(|| format!("{command:?}"))
    }

    /// Waits for a process that has just started and must succeed.
    pub(crate) fn watch(mut child: Child) -> Result<Self> {
        let (start, id, mut peak) = (Instant::now(), child.id(), None);
        while let Some(bytes) = peak_of(id) {
            // The first look comes before the program has done anything.
            peak = Some(bytes).filter(|_| start.elapsed() >= PAUSE);
            thread::sleep(PAUSE);
        }
        let (cpu, status) = (cpu_of(id), child.wait()?);
        ensure!(status.success(), "it ended with {status}");
        Ok(Self { elapsed: start.elapsed(), cpu, peak })
    }
}

/// A process that has ended has none.
fn peak_of(id: u32) -> Option<usize> {
    let status = fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? << 10)
}

fn cpu_of(id: u32) -> Option<Duration> {
    let stat = fs::read_to_string(format!("/proc/{id}/stat")).ok()?;
    let user_and_system = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    Some(TICK * user_and_system.map(|ticks| ticks.parse::<u32>().ok()).sum::<Option<u32>>()?)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn the_peak_is_the_childs_own() {
        let ours = std::hint::black_box(vec![1u8; 64 << 20]);
        let peak = Usage::of(Command::new("sleep").arg("0.3")).unwrap().peak;
        assert!(peak.is_none_or(|peak| peak < ours.len() / 2));
        assert!(peak_of(std::process::id()).unwrap() >= ours.len());
        assert!(Usage::of(&mut Command::new("false")).is_err());
    }
}
