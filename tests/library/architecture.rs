//! Imports run one way, as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::common::repository;

type Names = Vec<String>;

/// Every path that starts with `crate::` or `super::` in some code, with braces multiplied out.
fn paths_in(code: &str) -> Vec<Names> {
    let mut paths = Vec::new();
    for (start, _) in code.match_indices("crate::").chain(code.match_indices("super::")) {
        let (mut path, mut depths, mut word) = (Names::new(), Vec::new(), String::new());
        for c in code[start..].chars().filter(|&c| c != '\n') {
            if c.is_alphanumeric() || c == '_' {
                word.push(c);
                continue;
            }
            let ends_a_name = !word.is_empty();
            path.extend(ends_a_name.then(|| std::mem::take(&mut word)));
            match c {
                ':' => continue,
                '{' if !ends_a_name => depths.push(path.len()),
                _ if ends_a_name => paths.push(path.clone()),
                _ => {}
            }
            let Some(&depth) = depths.last() else { break };
            path.truncate(depth);
            depths.pop_if(|_| c == '}');
        }
    }
    paths
}

/// A file's code, without comments and tests.
fn code_of(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    code.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

/// The child of `folder` that a name stands for: itself, or the one that it is re-exported from.
fn child_of(folder: &Path, name: &str) -> Option<String> {
    let exists = |name: &str| folder.join(name).is_dir() || folder.join(name).with_extension("rs").is_file();
    if name.starts_with(char::is_lowercase) && exists(name) {
        return Some(name.to_owned());
    }
    let index = code_of(&["mod.rs", "lib.rs"].map(|file| folder.join(file)).into_iter().find(|file| file.exists())?);
    let exports = paths_in(&index.replace("use ", "use super::"));
    exports.into_iter().find(|path| path.last().unwrap() == name && exists(&path[1])).map(|path| path[1].clone())
}

/// For each folder, the pairs of its children in which the first imports the second.
fn collect(folder: &Path, imports: &mut BTreeMap<PathBuf, BTreeSet<(String, String)>>) {
    for file in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = file.file_stem().unwrap().to_str().unwrap();
        if ["tests", "lib", "main"].contains(&stem) {
            continue;
        }
        if file.is_dir() {
            collect(&file, imports);
            continue;
        }
        for path in paths_in(&code_of(&file)) {
            let above = if stem == "mod" { folder.parent().unwrap() } else { folder };
            let mut shared = if path[0] == "crate" { repository("src") } else { above.to_owned() };
            for name in &path[1..] {
                let Some(target) = child_of(&shared, name) else { break };
                let own = file.strip_prefix(&shared).unwrap().iter().next().unwrap().to_str().unwrap();
                if own.trim_end_matches(".rs") != target {
                    imports.entry(shared).or_default().insert((own.trim_end_matches(".rs").to_owned(), target));
                    break;
                }
                shared.push(target);
            }
        }
    }
}

#[test]
fn modules_import_only_from_their_left_and_no_files_import_each_other() {
    let mut imports = BTreeMap::new();
    collect(&repository("src"), &mut imports);

    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let diagram = page.lines().find(|line| line.contains("tree -> form")).unwrap();
    let column =
        |module: &str| diagram.split("->").position(|names| names.split(',').any(|name| name.trim() == module));
    let top = &imports[&repository("src")];
    assert!(top.contains(&("solver".to_owned(), "backend".to_owned())), "the imports were not found");
    for (from, to) in top {
        // The ground is in no column, and so comes before all of them.
        assert!(column(to) < column(from) || column(to).is_none(), "{from} imports {to}");
    }

    for (folder, mut pairs) in imports {
        // Taking away the files that import nothing leaves only cycles.
        loop {
            let importers: BTreeSet<String> = pairs.iter().map(|(from, _)| from.clone()).collect();
            let before = pairs.len();
            pairs.retain(|(_, to)| importers.contains(to));
            if pairs.len() == before {
                break;
            }
        }
        assert!(pairs.is_empty(), "there is a cycle in {}: {pairs:?}", folder.display());
    }
}
