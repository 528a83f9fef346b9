//! Imports go one way.

use std::path::{Path, PathBuf};

use crate::util::ROOT;

/// Each may name only itself and those before it.
const LAYERS: [&str; 17] = [
    "error",
    "tuning",
    "budget",
    "schedule",
    "model",
    "logic",
    "input",
    "product",
    "bdd",
    "sat",
    "evidence",
    "engine",
    "planner",
    "portfolio",
    "questions",
    "report",
    "cli",
];
const ENGINES: [&str; 3] = ["symbolic", "sat", "explicit"];

fn files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The path under `src` and the code of each source file, without its comments and its tests.
fn sources() -> Vec<(Vec<String>, String)> {
    let root = Path::new(ROOT).join("src");
    let source = |file: PathBuf| {
        let parts = file.strip_prefix(&root).unwrap().with_extension("");
        let parts: Vec<String> = parts.iter().map(|part| part.to_str().unwrap().to_owned()).collect();
        let exempt = ["tests", "crosscheck", "lib", "main"];
        if file.extension()? != "rs" || parts.iter().any(|part| exempt.contains(&part.as_str())) {
            return None;
        }
        let text = std::fs::read_to_string(&file).unwrap().replace('\r', "");
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        Some((parts, code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")))
    };
    files(&root).into_iter().filter_map(source).collect()
}

/// The names that directly follow `prefix`, also in a list in braces.
fn names_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let word = |text: &'a str| text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        let Some(list) = rest.strip_prefix('{') else {
            names.push(word(rest));
            continue;
        };
        let mut depth = 0;
        names.push(word(list));
        for (at, c) in list.char_indices() {
            match c {
                '{' => depth += 1,
                '}' if depth == 0 => break,
                '}' => depth -= 1,
                ',' if depth == 0 => names.push(word(&list[at + 1..])),
                _ => {}
            }
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[test]
fn a_folder_imports_only_from_those_before_it() {
    let level = |name: &str| LAYERS.iter().position(|&layer| layer == name);
    let (mut faults, mut seen) = (Vec::new(), 0);
    for (path, code) in sources() {
        let own = level(&path[0]).unwrap_or_else(|| panic!("{path:?} has no place in the order"));
        // So many `super`s lead to the root.
        let root = "super::".repeat(path.len() - usize::from(path[path.len() - 1] == "mod"));
        for name in [names_after(&code, "crate::"), names_after(&code, &root)].concat() {
            seen += 1;
            faults.extend(level(name).is_none_or(|theirs| theirs > own).then(|| format!("{path:?} names {name}")));
        }
    }
    assert!(seen > 500 && faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_engine_imports_another() {
    for (path, code) in sources().iter().filter(|(path, _)| path[0] == "engine" && path[1] != "mod") {
        let other = names_after(code, "engine::").into_iter().find(|name| ENGINES.contains(name) && *name != path[1]);
        assert_eq!(other, None, "{path:?}");
    }
}

#[test]
fn one_folder_names_the_bdd_package_and_one_the_solver() {
    for (package, folder) in [("biodivine_lib_bdd", "bdd"), ("batsat::", "sat")] {
        let users: Vec<_> =
            sources().into_iter().filter(|source| source.1.contains(package)).map(|source| source.0).collect();
        assert!(!users.is_empty() && users.iter().all(|path| path[0] == folder), "{package}: {users:?}");
    }
}

#[test]
fn lists_of_imports_are_read_whole() {
    let code = "use crate::{a::{b, c}, d,\n e::f,\n}; crate::g::h()";
    assert_eq!(names_after(code, "crate::"), ["a", "d", "e", "g"]);
}
