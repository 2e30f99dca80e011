//! Rules for the source that the compiler does not know.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use crate::support::project;

/// Each file of `src/` by its module path, such as `store::load`, without comments and unit tests.
fn sources() -> BTreeMap<String, String> {
    let (root, comment) = (project("src"), Regex::new(r"(?m)^\s*//.*").unwrap());
    let mut sources = BTreeMap::new();
    for file in walkdir::WalkDir::new(&root).into_iter().flatten() {
        let path = file.path().strip_prefix(&root).unwrap().to_str().unwrap();
        if let Some(path) = path
            .strip_suffix(".rs")
            .filter(|path| !path.ends_with("_tests"))
        {
            let text = std::fs::read_to_string(file.path()).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests").next().unwrap();
            sources.insert(
                path.replace(['/', '\\'], "::"),
                comment.replace_all(code, "").into_owned(),
            );
        }
    }
    sources
}

fn captures(pattern: &str, text: &str) -> BTreeSet<String> {
    let pattern = Regex::new(pattern).unwrap();
    pattern
        .captures_iter(text)
        .map(|found| found[1].to_owned())
        .collect()
}

fn library() -> String {
    let sources = sources()
        .into_iter()
        .filter(|(path, _)| !path.starts_with("cli::"));
    sources.map(|(_, code)| code).collect()
}

#[test]
fn no_module_imports_through_the_crates_root() {
    assert_eq!(
        captures(r"crate::(\{|[A-Z]\w*)", &library()),
        BTreeSet::new()
    );
}

/// A `mod.rs` and the files under it may use each other, since those files are parts of that module.
#[test]
fn the_files_of_a_folder_do_not_import_one_another_in_a_circle() {
    let sources = sources();
    let mut imports = petgraph::graph::DiGraph::<_, ()>::new();
    let nodes = BTreeMap::from_iter(sources.keys().map(|path| (path, imports.add_node(path))));
    let files = || {
        sources
            .iter()
            .filter_map(|(path, code)| Some((path, path.rsplit_once("::")?, code)))
    };
    let import = Regex::new(r"\b(?:super|crate::([a-z_:]+?))::(\{[^}]*\}|\w+)").unwrap();
    for (path, (folder, _), code) in files().filter(|(_, (_, name), _)| *name != "mod") {
        let paths = import.captures_iter(code);
        let nearby =
            paths.filter(|found| found.get(1).is_none_or(|start| start.as_str() == folder));
        let names = BTreeSet::from_iter(nearby.flat_map(|found| {
            let names = found.get(2).unwrap().as_str();
            names.split(|c: char| !c.is_alphanumeric() && c != '_')
        }));
        for (other, (_, name), other_code) in files().filter(|(_, (other, _), _)| *other == folder)
        {
            // The folder's `mod.rs` may pass on a type of the other file.
            let defines = |name: &&str| {
                let start = |keyword| format!(" {keyword} {name}");
                name.starts_with(char::is_uppercase)
                    && ["struct", "enum"].map(start).iter().any(|start| {
                        other_code
                            .split(start)
                            .skip(1)
                            .any(|rest| rest.starts_with([' ', '<', '(']))
                    })
            };
            if other != path && name != "mod" && (names.contains(name) || names.iter().any(defines))
            {
                imports.add_edge(nodes[path], nodes[other], ());
            }
        }
    }
    assert!(imports.edge_count() > 200, "{}", imports.edge_count());
    let mut circles = petgraph::algo::tarjan_scc(&imports);
    circles.retain(|files| files.len() > 1);
    let paths = Vec::from_iter(circles.concat().into_iter().map(|node| imports[node]));
    assert!(paths.is_empty(), "{paths:?}");
}

#[test]
fn the_command_line_words_each_remedy_of_the_library() {
    let mut remedies = captures(r#"with_remedy\(\s*"([a-z-]+)""#, &library());
    // These kinds are of hints and warnings, not of errors.
    remedies.extend(
        [
            "no-pair",
            "needs-inference",
            "lean-study",
            "mixed-bases",
            "staff-details",
            "too-many-to-explain",
        ]
        .map(str::to_owned),
    );
    assert_eq!(
        captures(r#"\("([a-z-]+)", "#, &sources()["cli::remedies"]),
        remedies
    );
}

#[test]
fn the_guide_to_the_library_lists_each_kind_of_diagnostic() {
    let guide = std::fs::read_to_string(project("docs/library.md")).unwrap();
    let made = r#"(?:with_remedy\(|Diagnostic::(?:note|warning)\(|Severity::Hint,)\s*"([a-z-]+)""#;
    let mut kinds = captures(made, &library());
    assert!(kinds.len() > 40, "{kinds:?}");
    kinds.retain(|kind| !guide.contains(&format!("`{kind}`")));
    assert_eq!(kinds, BTreeSet::new());
}
