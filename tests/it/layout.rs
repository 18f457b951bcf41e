//! The source's own shape.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::files_under;

/// Each folder of `src` may use only those before it.
const ORDER: [&str; 12] = [
    "background",
    "tree",
    "families",
    "theory",
    "scene",
    "view",
    "formats",
    "gpu",
    "export",
    "bench",
    "viewer",
    "cli",
];

#[test]
fn imports_point_one_way() {
    for (index, folder) in ORDER.iter().enumerate() {
        let files = files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder));
        assert!(!files.is_empty());
        for file in files {
            let text = std::fs::read_to_string(&file).unwrap();
            // Tests may draw on any family, or on the whole engine.
            let is_test = file.to_str().unwrap().contains("tests");
            let text = if is_test { "" } else { without_tests(&text) };
            let later = ORDER[index + 1..].iter().map(|later| format!("crate::{later}"));
            let device =
                (!["gpu", "bench", "viewer"].contains(folder)).then(|| "use wgpu".to_owned());
            for path in later.chain(device) {
                assert!(!text.contains(&path), "{} has `{path}`", file.display());
            }
        }
    }
}

fn without_tests(text: &str) -> &str {
    text.split("#[cfg(test)]\nmod tests {").next().unwrap()
}

/// A path of modules and items from the crate's root.
type Name = Vec<String>;

/// Each path in the tree of a `use` statement, such as `a::{b, c::{d, e}}`.
fn paths(tree: &str) -> Vec<Name> {
    let (mut found, mut path, mut groups) = (Vec::new(), Name::new(), Vec::new());
    for piece in tree.split_inclusive(['{', '}', ',']) {
        let words = piece.trim_end_matches(['{', '}', ',']).split("::");
        let before = path.len();
        path.extend(words.filter_map(|word| word.split_whitespace().next()).map(String::from));
        if piece.ends_with('{') {
            groups.push(path.len());
            continue;
        }
        if path.len() > before {
            found.push(path.clone());
        }
        groups.truncate(groups.len() - usize::from(piece.ends_with('}')));
        path.truncate(groups.last().copied().unwrap_or(0));
    }
    found
}

/// The path from the crate's root that `path` means in `module`.
fn absolute(module: &Name, path: Name) -> Name {
    let mut name = module.clone();
    for word in path {
        match word.as_str() {
            "crate" => name.clear(),
            "super" => drop(name.pop()),
            "self" => {}
            _ => name.push(word),
        }
    }
    name
}

/// The paths in the statements of `code` that begin with one of `starts`.
fn declared(code: &str, starts: &[&str]) -> Vec<Name> {
    let trees = starts.iter().flat_map(|start| code.split(start).skip(1));
    trees.flat_map(|rest| paths(rest.split(';').next().unwrap())).collect()
}

/// What the file of `module` re-exports.
fn exports(module: &Name, text: &str) -> Vec<Name> {
    let paths = declared(without_tests(text), &["\npub use ", "\npub(crate) use "]);
    paths.into_iter().map(|path| absolute(module, path)).collect()
}

/// What the file of `module` imports, or names by a path from `crate` or `super`, outside its tests.
fn imports(module: &Name, text: &str) -> Vec<Name> {
    let code = without_tests(text);
    let mut found = declared(code, &["\nuse "]);
    for line in code.lines() {
        if ["use ", "pub use ", "pub(crate) use "].iter().any(|start| line.starts_with(start)) {
            continue;
        }
        // Comments and visibilities use nothing.
        let line = line.split("//").next().unwrap().replace("pub(in crate", "");
        for word in line.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)) {
            if word.starts_with("crate::") || word.starts_with("super::") {
                found.extend(paths(word));
            }
        }
    }
    found.into_iter().map(|path| absolute(module, path)).collect()
}

#[test]
fn imports_are_found_in_use_lines_and_inline() {
    let text = "
use super::{a, b::C};
pub use super::exported::X;
/// See [`crate::documented`].
pub(in crate::visible) fn f() -> crate::d::E { super::g::h(1) }";
    let found = imports(&vec!["top".into(), "own".into()], text);
    let found: Vec<_> = found.iter().map(|name| name.join("::")).collect();
    assert_eq!(found, ["top::a", "top::b::C", "d::E", "top::g::h"]);
}

/// The module that defines `name`, behind any re-exports. Another crate's name gives the importer.
fn home(name: &[String], files: &BTreeMap<Name, String>) -> Option<Name> {
    let length = (1..=name.len()).rfind(|&length| files.contains_key(&name[..length]))?;
    let module = name[..length].to_vec();
    let exports = exports(&module, &files[&module]);
    match exports.iter().find(|export| export.last() == name.get(length) && export[..] != *name) {
        Some(export) => home(export, files),
        None => Some(module),
    }
}

#[test]
fn no_files_import_each_other_in_a_cycle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let module = |file: PathBuf| {
        let path = file.strip_prefix(&source).unwrap().with_extension("");
        let words = path.iter().map(|word| word.to_str().unwrap().to_owned());
        (words.filter(|word| word != "mod").collect(), std::fs::read_to_string(file).unwrap())
    };
    let folders = ORDER.map(|folder| files_under(&source.join(folder)));
    let files: BTreeMap<Name, String> = folders.concat().into_iter().map(module).collect();
    let mut graph: BTreeMap<&Name, BTreeSet<Name>> = BTreeMap::new();
    for (module, text) in &files {
        let homes = imports(module, text).into_iter().filter_map(|name| home(&name, &files));
        graph.insert(module, homes.filter(|home| home != module).collect());
    }
    assert!(graph.values().map(BTreeSet::len).sum::<usize>() > files.len());

    // Take away the files at either end of a chain of imports. What cannot be taken is a cycle.
    let is_end = |module: &Name, left: &BTreeMap<&Name, BTreeSet<Name>>| {
        left[module].iter().all(|import| !left.contains_key(import))
            || left.values().all(|theirs| !theirs.contains(module))
    };
    while let Some(&end) = graph.keys().find(|module| is_end(module, &graph)) {
        graph.remove(end);
    }
    let cycles: Vec<_> = graph.keys().map(|module| module.join("::")).collect();
    assert!(cycles.is_empty(), "{cycles:?}");
}
