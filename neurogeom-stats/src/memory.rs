//! Refuses work that would not fit in the memory that this process may use.
//!
//! ```
//! use neurogeom_stats::memory;
//!
//! assert!(memory::require(&[100, 100], "a small matrix", "use fewer rows").is_ok());
//! let refusal = memory::require(&[1 << 30, 1 << 28], "a huge matrix", "use fewer rows").unwrap_err();
//! assert!(refusal.to_string().ends_with("use fewer rows"));
//! ```

use std::fmt;
use std::path::{Path, PathBuf};

/// Asking the system takes longer than work of fewer bytes than this.
const NEGLIGIBLE: u64 = 16 << 20;

/// The error of work that needs more memory than the process may still take.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{what} would take {}, but {limit}; {advice}", Bytes(*needed))]
pub struct Shortage {
    what: String,
    needed: u64,
    limit: String,
    advice: String,
}

impl Shortage {
    /// The bytes that the work needs.
    pub fn needed(&self) -> u64 {
        self.needed
    }
}

/// Checks that there is room for as many 8-byte numbers as the product of `lengths`.
///
/// The limits are those of `ulimit` and, on Linux, those of the process's control groups (which is
/// how Slurm and containers set theirs) and the machine's free memory. Call it before allocating.
///
/// # Errors
/// If there is not. The message names `what`, its size and the limit, and ends with `advice`.
pub fn require(lengths: &[usize], what: impl fmt::Display, advice: &str) -> Result<(), Shortage> {
    let needed = lengths.iter().fold(8_u64, |bytes, &length| bytes.saturating_mul(length as u64));
    if needed < NEGLIGIBLE {
        return Ok(());
    }
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let limit = match tightest_room(&read) {
        Some(room) if room.bytes < needed => room.to_string(),
        _ if !can_allocate(needed) => allocation_limit(&read),
        _ => return Ok(()),
    };
    Err(Shortage { what: what.to_string(), needed, limit, advice: advice.into() })
}

/// Only the allocator knows how much of a `ulimit` is left, since it reserves address space ahead.
fn can_allocate(bytes: u64) -> bool {
    // The margin is for the small allocations that follow.
    let Ok(bytes) = usize::try_from(bytes.saturating_add(NEGLIGIBLE)) else { return false };
    let mut untouched = Vec::<u8>::new();
    let granted = untouched.try_reserve_exact(bytes).is_ok();
    std::hint::black_box(&untouched);
    granted
}

type ReadFile<'a> = dyn Fn(&Path) -> Option<String> + 'a;

fn allocation_limit(read: &ReadFile<'_>) -> String {
    let limits = read(Path::new("/proc/self/limits")).unwrap_or_default();
    let set = ["Max address space", "Max data size"].map(|name| number_after(&limits, name));
    match set.into_iter().flatten().min() {
        Some(bytes) => {
            format!("less is left of the {} of memory that `ulimit` allows", Bytes(bytes))
        }
        None => "the system will not grant this process so much".into(),
    }
}

/// What may still be taken under one limit.
#[derive(Debug, PartialEq)]
struct Room {
    bytes: u64,
    under: &'static str,
}

impl fmt::Display for Room {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "only {} of memory is left {}", Bytes(self.bytes), self.under)
    }
}

/// The least room under the limits that kill a process instead of refusing it an allocation.
fn tightest_room(read: &ReadFile<'_>) -> Option<Room> {
    let mut rooms = Vec::new();
    let machine = read(Path::new("/proc/meminfo")).unwrap_or_default();
    if let Some(free) = number_after(&machine, "MemAvailable:") {
        let swap = number_after(&machine, "SwapFree:").unwrap_or(0);
        rooms.push(Room { bytes: 1024 * (free + swap), under: "on this machine" });
    }
    let status = read(Path::new("/proc/self/status")).unwrap_or_default();
    let in_use = 1024 * number_after(&status, "VmRSS:").unwrap_or(0);
    let groups = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    for file in limit_files(&groups) {
        // A group without a limit holds the word `max`.
        if let Some(limit) = read(&file).and_then(|text| text.trim().parse::<u64>().ok()) {
            let under = "to this job (its cgroup limit, such as Slurm's --mem)";
            rooms.push(Room { bytes: limit.saturating_sub(in_use), under });
        }
    }
    rooms.into_iter().min_by_key(|room| room.bytes)
}

/// The limit of each group in `/proc/self/cgroup` and of its parents: Slurm limits the job, not the task.
fn limit_files(groups: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for line in groups.lines() {
        let fields: Vec<&str> = line.splitn(3, ':').collect();
        let [_, controllers, group] = fields[..] else { continue };
        let (mount, file) = if controllers.is_empty() {
            ("/sys/fs/cgroup", "memory.max")
        } else if controllers.split(',').any(|controller| controller == "memory") {
            ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
        } else {
            continue;
        };
        for parent in Path::new(group.trim_start_matches('/')).ancestors() {
            files.push(Path::new(mount).join(parent).join(file));
        }
    }
    files
}

/// The first word after `label` on its line, if that is a number.
fn number_after(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

struct Bytes(u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = self.0 as f64;
        if bytes < 1e9 {
            write!(f, "{:.0} MB", bytes / 1e6)
        } else {
            write!(f, "{:.1} GB", bytes / 1e9)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_in(files: &[(&str, &str)]) -> Option<u64> {
        let read = |path: &Path| {
            let file = files.iter().find(|(name, _)| Path::new(name) == path)?;
            Some(file.1.to_owned())
        };
        tightest_room(&read).map(|room| room.bytes)
    }

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemAvailable: 9000 kB\nSwapFree: 1000 kB\n");
    const IN_USE: (&str, &str) = ("/proc/self/status", "VmRSS:\t 1 kB\n");

    #[test]
    fn the_limit_of_a_parent_group_counts() {
        let version_2 = [
            MACHINE,
            IN_USE,
            ("/proc/self/cgroup", "0::/slurm/job_7/task_0\n"),
            ("/sys/fs/cgroup/slurm/job_7/task_0/memory.max", "max\n"),
            ("/sys/fs/cgroup/slurm/job_7/memory.max", "5120\n"),
        ];
        assert_eq!(room_in(&version_2), Some(4096));
        let version_1 = [
            MACHINE,
            IN_USE,
            ("/proc/self/cgroup", "5:cpu:/other\n4:memory:/slurm/job_7\n"),
            ("/sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "9223372036854771712\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "3072\n"),
        ];
        assert_eq!(room_in(&version_1), Some(2048));
    }

    #[test]
    fn without_groups_the_machine_is_the_limit() {
        assert_eq!(room_in(&[MACHINE, IN_USE]), Some(10_240_000));
        assert_eq!(room_in(&[]), None);
    }
}
