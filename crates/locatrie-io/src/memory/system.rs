//! How much more memory the process can take: the least that the machine, its control groups and
//! its resource limits leave.

use std::fs;
use std::path::Path;

/// The bytes that are left, unless the system does not say.
pub(super) fn available() -> Option<usize> {
    let root = Path::new("/");
    let machine = field(&root.join("proc/meminfo"), "MemAvailable:").map(|kib| kib << 10);
    [machine.or_else(limits::physical), left_by_groups(root), limits::left()]
        .into_iter()
        .flatten()
        .min()
}

/// The number after `name` at the start of a line of the file at `path`.
fn field(path: &Path, name: &str) -> Option<usize> {
    let text = fs::read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

/// Where one version of control groups keeps its figures.
struct Hierarchy {
    mount: &'static str,
    /// The files with limits. Above `memory.high` a process is not killed, but slowed to a crawl.
    limits: &'static [&'static str],
    usage: &'static str,
    /// The fields of `memory.stat` that count as usage, but that the kernel frees on demand.
    caches: [&'static str; 2],
}

const VERSION_1: Hierarchy = Hierarchy {
    mount: "sys/fs/cgroup/memory",
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    caches: ["total_active_file ", "total_inactive_file "],
};

const VERSION_2: Hierarchy = Hierarchy {
    mount: "sys/fs/cgroup",
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    caches: ["active_file ", "inactive_file "],
};

impl Hierarchy {
    fn left_in(&self, group: &Path) -> Option<usize> {
        let limit = self.limits.iter().filter_map(|name| field(&group.join(name), "")).min()?;
        let usage = field(&group.join(self.usage), "").unwrap_or(0);
        let stat = group.join("memory.stat");
        let cached = self.caches.iter().filter_map(|name| field(&stat, name)).sum();
        Some(limit.saturating_sub(usage.saturating_sub(cached)))
    }
}

fn left_by_groups(root: &Path) -> Option<usize> {
    let memberships = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let left = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let hierarchy = match controllers {
            "" => VERSION_2,
            _ if controllers.split(',').any(|it| it == "memory") => VERSION_1,
            _ => return None,
        };
        // Each ancestor's limit holds too, and a container sees its own group as the topmost.
        let mount = root.join(hierarchy.mount);
        Path::new(group).ancestors().filter_map(|it| hierarchy.left_in(&mount.join(it))).min()
    });
    left.min()
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod limits {
    use super::{Path, field};

    pub(super) fn physical() -> Option<usize> {
        // SAFETY: `sysconf` has no precondition.
        let ask = |name| usize::try_from(unsafe { libc::sysconf(name) }).ok();
        ask(libc::_SC_PHYS_PAGES)?.checked_mul(ask(libc::_SC_PAGESIZE)?)
    }

    /// What `ulimit -v` and `ulimit -d` leave.
    pub(super) fn left() -> Option<usize> {
        let limits = [(libc::RLIMIT_AS, "VmSize:"), (libc::RLIMIT_DATA, "VmData:")];
        let left = limits.into_iter().filter_map(|(resource, usage)| {
            let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
            // SAFETY: the pointer is to a live `rlimit`.
            let is_known = unsafe { libc::getrlimit(resource, &raw mut limit) } == 0;
            (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then(|| {
                let used = field(Path::new("/proc/self/status"), usage).unwrap_or(0) << 10;
                (limit.rlim_cur as usize).saturating_sub(used)
            })
        });
        left.min()
    }
}

#[cfg(windows)]
#[allow(unsafe_code)]
mod limits {
    use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

    fn status() -> Option<MEMORYSTATUSEX> {
        let length = size_of::<MEMORYSTATUSEX>() as u32;
        let mut status = MEMORYSTATUSEX { dwLength: length, ..Default::default() };
        // SAFETY: the pointer is to a live structure that says how long it is.
        (unsafe { GlobalMemoryStatusEx(&raw mut status) } != 0).then_some(status)
    }

    pub(super) fn physical() -> Option<usize> {
        status().map(|status| status.ullAvailPhys as usize)
    }

    /// What this process may still commit.
    pub(super) fn left() -> Option<usize> {
        status().map(|status| status.ullAvailPageFile as usize)
    }
}

#[cfg(not(any(unix, windows)))]
mod limits {
    pub(super) fn physical() -> Option<usize> {
        None
    }

    pub(super) fn left() -> Option<usize> {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn left_with(files: &[(&str, &str)]) -> Option<usize> {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        left_by_groups(root.path())
    }

    #[test]
    fn the_tightest_ancestor_decides_and_its_cache_is_free() {
        let files = [
            ("proc/self/cgroup", "0::/pod/job\n"),
            ("sys/fs/cgroup/pod/job/memory.max", "max\n"),
            ("sys/fs/cgroup/pod/memory.max", "1000\n"),
            ("sys/fs/cgroup/pod/memory.current", "700\n"),
            ("sys/fs/cgroup/pod/memory.stat", "anon 400\ninactive_file 200\nactive_file 100\n"),
            ("sys/fs/cgroup/memory.max", "5000\n"),
        ];
        assert_eq!(left_with(&files), Some(600));
        assert_eq!(left_with(&files[..2]), None);
    }

    #[test]
    fn the_mark_at_which_a_group_is_throttled_counts_as_a_limit() {
        for (max, high, left) in [("max", "800", 500), ("1000", "800", 500), ("700", "max", 400)] {
            let files = [
                ("proc/self/cgroup", "0::/job\n"),
                ("sys/fs/cgroup/job/memory.max", max),
                ("sys/fs/cgroup/job/memory.high", high),
                ("sys/fs/cgroup/job/memory.current", "300"),
            ];
            assert_eq!(left_with(&files), Some(left));
        }
    }

    #[test]
    fn a_container_of_version_1_finds_its_limit_at_the_top() {
        let files = [
            ("proc/self/cgroup", "5:cpu:/other\n4:memory:/docker/job\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "300\n"),
            ("sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 50\n"),
        ];
        assert_eq!(left_with(&files), Some(750));
    }
}
