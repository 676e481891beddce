//! The memory limit of this process's control group, as Slurm, systemd and containers set it on Linux.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

/// Each version's controller as `/proc/self/cgroup` names it, where it is mounted, and its files with limits.
/// Past `memory.high` a process is not killed, but it all but stops.
const HIERARCHIES: [(&str, &str, &[&str]); 2] = [
    ("", "sys/fs/cgroup", &["memory.max", "memory.high"]),
    ("memory", "sys/fs/cgroup/memory", &["memory.limit_in_bytes"]),
];

/// The least limit of the group and of all that are above it. `root` is that of the file system.
pub(super) fn memory_limit(root: &Path) -> Option<u64> {
    let memberships = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let limit_in = |(controller, mount, files): (&str, &str, &[&str])| {
        let mount = root.join(mount);
        let own = own_folder(&mount, group_of(&memberships, controller).unwrap_or_default());
        let groups = own.ancestors().take_while(|folder| folder.starts_with(&mount));
        let files = groups.flat_map(|folder| files.iter().map(|file| folder.join(file)));
        files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
    };
    HIERARCHIES.into_iter().filter_map(limit_in).min()
}

fn group_of<'a>(memberships: &'a str, controller: &str) -> Option<&'a str> {
    memberships.lines().find_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        controllers.split(',').any(|listed| listed == controller).then_some(group)
    })
}

/// A container may see the group's whole name, but have only its own part of the hierarchy mounted.
fn own_folder(mount: &Path, group: &str) -> PathBuf {
    let names: Vec<&str> = group.split('/').filter(|name| !["", ".."].contains(name)).collect();
    let mut tails = (0..names.len()).map(|first| mount.join(names[first..].join("/")));
    tails.find(|folder| File::open(folder).is_ok()).unwrap_or_else(|| mount.to_owned())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn limit(memberships: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let groups = files.iter().map(|&(name, limit)| (format!("sys/fs/cgroup/{name}"), limit));
        for (name, content) in groups.chain([("proc/self/cgroup".to_owned(), memberships)]) {
            fs::create_dir_all(root.path().join(&name).parent().unwrap()).unwrap();
            fs::write(root.path().join(name), format!("{content}\n")).unwrap();
        }
        memory_limit(root.path())
    }

    #[test]
    fn the_least_limit_on_the_way_to_the_root_counts() {
        let slurm = [("slurm/job/memory.max", "700"), ("slurm/job/step/memory.max", "max"), ("other/memory.max", "5")];
        assert_eq!(limit("0::/slurm/job/step", &slurm), Some(700));
        assert_eq!(limit("0::/a:b.scope", &[("a:b.scope/memory.high", "600"), ("memory.max", "900")]), Some(600));
        let first_version =
            [("memory/memory.limit_in_bytes", "9223372036854771712"), ("memory/job/memory.limit_in_bytes", "800")];
        assert_eq!(limit("5:cpu,cpuacct:/\n4:memory:/job\n0::/", &first_version), Some(800));
        assert_eq!(limit("0::/free", &[("free/memory.max", "max")]), None);
    }

    #[test]
    fn a_container_finds_its_limit_under_the_name_that_the_host_gave_it() {
        let files = [("memory/memory.limit_in_bytes", "500"), ("memory/inner/memory.limit_in_bytes", "400")];
        assert_eq!(limit("4:memory:/docker/abc", &files), Some(500));
        assert_eq!(limit("4:memory:/docker/abc/inner", &files), Some(400));
    }
}
