//! Whether there can be a discrete GPU at all. Asking the drivers loads them, which takes about 60 MiB.

use std::path::Path;

/// Intel's integrated graphics always have this PCI address.
const INTEGRATED_ADDRESS: &str = "0000:00:02.0";

pub(crate) fn may_have_a_discrete_card() -> bool {
    !cfg!(target_os = "linux") || has_a_device_node(Path::new("/"))
}

/// Every Linux driver of a card opens one: NVIDIA's own, that of Windows under WSL, or a render node.
fn has_a_device_node(root: &Path) -> bool {
    let may_be_discrete = |node: std::fs::DirEntry| {
        let device = std::fs::read_link(root.join("sys/class/drm").join(node.file_name()).join("device"));
        node.file_name().to_string_lossy().starts_with("renderD")
            && !device.is_ok_and(|device| device.ends_with(INTEGRATED_ADDRESS))
    };
    // NVIDIA's driver makes its node when it is first used.
    ["dev/nvidiactl", "proc/driver/nvidia", "dev/dxg"].iter().any(|node| root.join(node).exists())
        || std::fs::read_dir(root.join("dev/dri")).into_iter().flatten().flatten().any(may_be_discrete)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn only_a_node_that_may_be_a_discrete_card_counts() {
        let finds = |nodes: &[(&str, &str)]| {
            let root = tempfile::tempdir().unwrap();
            for (node, address) in nodes {
                let class = root.path().join("sys/class/drm").join(Path::new(node).file_name().unwrap());
                [&root.path().join(node), &class].map(std::fs::create_dir_all).into_iter().for_each(Result::unwrap);
                std::os::unix::fs::symlink(format!("../../../{address}"), class.join("device")).unwrap();
            }
            has_a_device_node(root.path())
        };
        let integrated = ("dev/dri/renderD128", INTEGRATED_ADDRESS);
        assert!(!finds(&[]) && !finds(&[integrated, ("dev/dri/card1", "0000:03:00.0")]));
        assert!(finds(&[integrated, ("dev/dri/renderD129", "0000:03:00.0")]) && finds(&[("dev/nvidiactl", "")]));
    }
}
