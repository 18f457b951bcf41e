//! The source's own shape.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::files_under;

/// Each folder of `src` may use only those before it.
const ORDER: [&str; 11] = [
    "tree", "families", "theory", "scene", "view", "formats", "gpu", "export", "bench", "viewer",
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
        found.extend((path.len() > before).then(|| path.clone()));
        groups.truncate(groups.len() - usize::from(piece.ends_with('}')));
        path.truncate(groups.last().copied().unwrap_or(0));
    }
    found
}

/// What the file of `module` imports or else re-exports, leaving out its tests.
fn names(module: &Name, text: &str, are_exports: bool) -> Vec<Name> {
    let code = without_tests(text);
    let starts: &[&str] =
        if are_exports { &["\npub use ", "\npub(crate) use "] } else { &["\nuse "] };
    let trees = starts.iter().flat_map(|start| code.split(start).skip(1));
    let absolute = |path: Name| {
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
    };
    trees.flat_map(|rest| paths(rest.split(';').next().unwrap())).map(absolute).collect()
}

/// The module that defines `name`, behind any re-exports. Another crate's name gives the importer.
fn home(name: &[String], files: &BTreeMap<Name, String>) -> Option<Name> {
    let length = (1..=name.len()).rfind(|&length| files.contains_key(&name[..length]))?;
    let module = name[..length].to_vec();
    let exports = names(&module, &files[&module], true);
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
    let mut imports: BTreeMap<&Name, BTreeSet<Name>> = BTreeMap::new();
    for (module, text) in &files {
        let homes = names(module, text, false).into_iter().filter_map(|name| home(&name, &files));
        imports.insert(module, homes.filter(|home| home != module).collect());
    }
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > files.len());

    // Take away the files at either end of a chain of imports. What cannot be taken is a cycle.
    let is_end = |module: &Name, left: &BTreeMap<&Name, BTreeSet<Name>>| {
        left[module].iter().all(|import| !left.contains_key(import))
            || left.values().all(|theirs| !theirs.contains(module))
    };
    while let Some(&end) = imports.keys().find(|module| is_end(module, &imports)) {
        imports.remove(end);
    }
    let cycles: Vec<_> = imports.keys().map(|module| module.join("::")).collect();
    assert!(cycles.is_empty(), "{cycles:?}");
}
