//! A module uses only those in the rows below it, in the table of `docs/architecture.md`. So there
//! is no cycle.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use crate::support::project;

fn read(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

/// Each module's row, from the top.
fn rows() -> BTreeMap<String, usize> {
    let (page, module) = (
        read("docs/architecture.md"),
        Regex::new(r"`(\w+)/`").unwrap(),
    );
    let table = page
        .lines()
        .skip_while(|line| !line.starts_with("| in `src/`"))
        .skip(2)
        .take_while(|line| line.starts_with('|'));
    let modules = |line: &str| {
        module
            .captures_iter(line.split('|').nth(1).unwrap())
            .map(|found| found[1].to_owned())
            .collect::<Vec<_>>()
    };
    table
        .enumerate()
        .flat_map(|(row, line)| modules(line).into_iter().map(move |name| (name, row)))
        .collect()
}

/// The module that each name of the crate's root comes from.
fn public_names() -> BTreeMap<String, String> {
    let (export, name) = (
        Regex::new(r"pub use (\w+)::([^;]+);").unwrap(),
        Regex::new(r"(\w+)\s*(?:[,}]|$)").unwrap(),
    );
    let root = read("src/lib.rs");
    let names = |found: regex::Captures<'_>| {
        name.captures_iter(&found[2])
            .map(|one| (one[1].to_owned(), found[1].to_owned()))
            .collect::<Vec<_>>()
    };
    export.captures_iter(&root).flat_map(names).collect()
}

/// The code of a module's files, without comments and unit tests.
fn sources(module: &str) -> Vec<(String, String)> {
    let files = walkdir::WalkDir::new(project("src").join(module))
        .into_iter()
        .flatten();
    let code = |file: walkdir::DirEntry| {
        let text = std::fs::read_to_string(file.path()).unwrap();
        let lines = text
            .split("#[cfg(test)]\nmod tests")
            .next()
            .unwrap()
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        (
            file.path().display().to_string(),
            lines.collect::<Vec<_>>().join("\n"),
        )
    };
    files
        .filter(|file| {
            let name = file.file_name().to_string_lossy();
            name.ends_with(".rs") && !name.ends_with("_tests.rs")
        })
        .map(code)
        .collect()
}

#[test]
fn each_module_uses_only_the_layers_below_it() {
    let (rows, public) = (rows(), public_names());
    let in_src = std::fs::read_dir(project("src"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    assert_eq!(
        in_src.collect::<BTreeSet<_>>(),
        rows.keys()
            .cloned()
            .chain(["lib.rs".into(), "main.rs".into()])
            .collect()
    );
    let path = Regex::new(r"crate::(\w+|\{[^;]*\})").unwrap();
    let (mut uses, mut upward) = (0, Vec::new());
    // The command is the top layer, and calls the library by its public names.
    for (module, row) in rows.iter().filter(|(module, _)| *module != "cli") {
        for (file, code) in sources(module) {
            for name in path.captures_iter(&code).flat_map(|found| {
                found
                    .get(1)
                    .unwrap()
                    .as_str()
                    .split([',', '{', '}', ' ', '\n'])
            }) {
                let Some(name) = name.split("::").next().filter(|name| !name.is_empty()) else {
                    continue;
                };
                let used = public.get(name).map_or(name, String::as_str);
                uses += 1;
                upward.extend(
                    (used != module && rows[used] <= *row).then(|| format!("{file} uses {used}")),
                );
            }
        }
    }
    assert!(uses > 500, "{upward:#?}");
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn the_lock_file_lets_rocksdb_compile() {
    let lock = read("Cargo.lock");
    let syn_of = |name: &str| {
        let package = lock
            .split("[[package]]")
            .find(|one| one.contains(&format!("name = \"{name}\"")));
        package
            .unwrap()
            .lines()
            .find(|line| line.starts_with(" \"syn"))
            .unwrap()
    };
    assert_eq!(syn_of("bindgen"), syn_of("prettyplease"));
}
