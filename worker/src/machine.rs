//! The memory that this process may use, and its name.

use std::fs;
use std::path::Path;

/// The memory of this process: that of the machine, within the limits of its cgroup, its Slurm job and `ulimit -v`.
pub fn available_memory_bytes() -> u64 {
    let read = |path| fs::read_to_string(path).unwrap_or_default();
    let address_space = nix::sys::resource::getrlimit(nix::sys::resource::Resource::RLIMIT_AS);
    let limits = [
        physical_bytes(&read("/proc/meminfo")),
        cgroup_bytes(&read("/proc/self/cgroup"), Path::new("/sys/fs/cgroup")),
        slurm_bytes(|name| std::env::var(name).ok()),
        address_space.ok().map(|(soft, _)| soft),
    ];
    limits.into_iter().flatten().min().unwrap_or(u64::MAX)
}

/// `HOST:PID`, by which people tell workers apart.
pub(crate) fn process_name() -> String {
    format!("{}:{}", nix::unistd::gethostname().unwrap_or_default().to_string_lossy(), std::process::id())
}

/// What Slurm granted: an amount for the node, or one for each of the job's CPUs on it. An amount of 0 is no limit.
fn slurm_bytes(variable: impl Fn(&str) -> Option<String>) -> Option<u64> {
    let number = |name| variable(name)?.trim().parse::<u64>().ok().filter(|number| *number > 0);
    let cpus = number("SLURM_CPUS_ON_NODE").or_else(|| number("SLURM_CPUS_PER_TASK")).unwrap_or(1);
    let by_cpu = number("SLURM_MEM_PER_CPU").map(|megabytes| megabytes.saturating_mul(cpus));
    let megabytes = number("SLURM_MEM_PER_NODE").into_iter().chain(by_cpu).min()?;
    Some(megabytes.saturating_mul(1 << 20))
}

fn physical_bytes(meminfo: &str) -> Option<u64> {
    let kilobytes = meminfo.lines().find_map(|line| line.strip_prefix("MemTotal:"))?.split_whitespace().next()?;
    kilobytes.parse::<u64>().ok()?.checked_mul(1024)
}

/// The tightest limit on any of the process's cgroups or their parents, in either version of cgroups.
fn cgroup_bytes(membership: &str, root: &Path) -> Option<u64> {
    let tightest = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        let limit = |group: &Path| fs::read_to_string(mount.join(group).join(file)).ok()?.trim().parse::<u64>().ok();
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
    };
    membership.lines().filter_map(tightest).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slurm_grants_memory_by_the_node_or_by_the_cpu() {
        let megabytes = |set: &[(&str, &str)]| {
            let variable = |name: &str| set.iter().find(|(key, _)| *key == name).map(|(_, value)| value.to_string());
            slurm_bytes(variable).map(|bytes| bytes >> 20)
        };
        assert_eq!(megabytes(&[("SLURM_MEM_PER_CPU", "500"), ("SLURM_CPUS_ON_NODE", "4")]), Some(2000));
        assert_eq!(megabytes(&[("SLURM_MEM_PER_CPU", "500")]), Some(500));
        assert_eq!(megabytes(&[("SLURM_MEM_PER_NODE", "300"), ("SLURM_CPUS_ON_NODE", "4")]), Some(300));
        assert_eq!(megabytes(&[("SLURM_MEM_PER_NODE", "0")]), None);
    }

    #[test]
    fn the_tightest_cgroup_limit_counts() {
        let root = tempfile::tempdir().unwrap();
        let root = root.path();
        for (file, limit) in
            [("job/step/memory.max", "max"), ("job/memory.max", "5000"), ("memory/memory.limit_in_bytes", "700")]
        {
            fs::create_dir_all(root.join(file).parent().unwrap()).unwrap();
            fs::write(root.join(file), format!("{limit}\n")).unwrap();
        }
        assert_eq!(cgroup_bytes("0::/job/step\n", root), Some(5000));
        assert_eq!(cgroup_bytes("5:cpu:/job\n4:memory:/docker/abc\n", root), Some(700));
        assert_eq!(cgroup_bytes("0::/other\n", root), None);
        assert_eq!(physical_bytes("MemTotal:   2 kB\nMemFree: 1 kB\n"), Some(2048));
    }
}
