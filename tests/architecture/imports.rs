//! Builds the import graph of the crate's source files, by matching on their text.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex::Regex;

/// The path of a module or an item from the crate root, such as `["render", "text"]`.
pub type ModulePath = Vec<String>;

pub type ImportGraph = BTreeMap<ModulePath, BTreeSet<ModulePath>>;

struct SourceFile {
    /// The path behind each name that a `use` brings in.
    aliases: BTreeMap<String, ModulePath>,
    /// The paths that its code names. Passing an item on with `pub use` is not using it.
    paths: Vec<ModulePath>,
}

/// Returns the module path and the text of each Rust file under `root`, except tests.
pub fn read_module_texts(root: &Path) -> Vec<(String, String)> {
    let (mut texts, mut directories) = (Vec::new(), vec![(root.to_owned(), String::new())]);
    while let Some((directory, module)) = directories.pop() {
        for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let name = match stem {
                "tests" | "main" => continue,
                "mod" | "lib" => module.clone(),
                _ => format!("{module}::{stem}"),
            };
            if path.is_dir() {
                directories.push((path, name));
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                texts.push((name, fs::read_to_string(path).unwrap()));
            }
        }
    }
    texts
}

pub struct CrateSource(BTreeMap<ModulePath, SourceFile>);

impl CrateSource {
    pub fn read_directory(root: &Path) -> Self {
        let texts = read_module_texts(root);
        Self::from_texts(texts.iter().map(|(name, text)| (&**name, &**text)))
    }

    pub fn from_texts<'a>(texts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let ignored_text = Regex::new(r"(?m)^\s*//.*|^mod tests \{(?s:.*)").unwrap();
        let import = Regex::new(r"(?m)(^\s*pub(?:\([^)]*\))? |^\s*|; )use ([^;]+)").unwrap();
        let path = Regex::new(r"(?-u)\b\w+(::\w+)+").unwrap();
        let parse_file = |text: &str| {
            let text = ignored_text.replace_all(text, "");
            let mut file = SourceFile { aliases: BTreeMap::new(), paths: Vec::new() };
            for capture in import.captures_iter(&text) {
                for leaf in expand_use_tree(&capture[2]) {
                    let (path, alias) = leaf.split_once(" as ").unwrap_or((&leaf, &leaf));
                    let path = split_path(path.trim_end_matches("::self"));
                    let alias = split_path(alias.trim_end_matches("::self")).pop().unwrap();
                    file.paths.extend((!capture[1].contains("pub")).then(|| path.clone()));
                    file.aliases.insert(alias, path);
                }
            }
            let code = import.replace_all(&text, "");
            file.paths.extend(path.find_iter(&code).map(|capture| split_path(capture.as_str())));
            let words = code.split(|c: char| !c.is_alphanumeric() && c != '_');
            let is_type = |word: &&str| word.starts_with(char::is_uppercase);
            let types: BTreeSet<_> = words.filter(is_type).collect();
            file.paths.extend(types.into_iter().map(split_path));
            file
        };
        Self(texts.into_iter().map(|(name, text)| (split_path(name), parse_file(text))).collect())
    }

    /// For each file, the other files that define what it uses.
    pub fn build_graph(&self) -> ImportGraph {
        let list_imports = |(name, file): (&ModulePath, &SourceFile)| {
            let definers =
                file.paths.iter().filter_map(|path| match self.resolve_path(name, path)? {
                    Resolution::Item(file) => Some(file),
                    Resolution::Module(_) => None,
                });
            (name.clone(), definers.filter(|definer| definer != name).collect())
        };
        self.0.iter().map(list_imports).collect()
    }

    fn resolve_path(&self, from: &ModulePath, path: &[String]) -> Option<Resolution> {
        let mut module = from.clone();
        for segment in path {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            module = match (&**segment, self.0.get(&module)?.aliases.get(segment)) {
                ("crate", _) => ModulePath::new(),
                ("super", _) => module.split_last()?.1.into(),
                ("self", _) => module,
                _ if self.0.contains_key(&child) => child,
                (_, Some(target)) if target[0] != *segment => {
                    match self.resolve_path(&module, target)? {
                        Resolution::Module(module) => module,
                        item => return Some(item),
                    }
                }
                _ => return Some(Resolution::Item(module)),
            };
        }
        Some(Resolution::Module(module))
    }
}

enum Resolution {
    Module(ModulePath),
    /// In this file.
    Item(ModulePath),
}

pub fn split_path(path: &str) -> ModulePath {
    path.split("::").map(str::trim).filter(|word| !word.is_empty()).map(String::from).collect()
}

/// `a::{b, c::{d, e}}` as `a::b`, `a::c::d` and `a::c::e`.
fn expand_use_tree(tree: &str) -> Vec<String> {
    let (mut prefixes, mut paths) = (Vec::new(), Vec::new());
    for fragment in tree.split_inclusive(['{', ',', '}']) {
        let word = fragment.trim_end_matches(['{', ',', '}']).trim();
        if fragment.ends_with('{') {
            prefixes.push(word);
        } else if !word.is_empty() {
            paths.push(prefixes.concat() + word);
        }
        if fragment.ends_with('}') {
            prefixes.pop();
        }
    }
    paths
}

/// Each edge that lies on a circle.
pub fn find_cyclic_edges(graph: &ImportGraph) -> Vec<String> {
    let is_reachable = |from: &ModulePath, target: &ModulePath| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(name) = pending.pop() {
            pending.extend(graph.get(name).into_iter().flatten().filter(|next| seen.insert(*next)));
        }
        seen.contains(target)
    };
    let edges = graph
        .iter()
        .flat_map(|(importer, imports)| imports.iter().map(move |imports| (importer, imports)));
    let cyclic_edges = edges.filter(|(importer, imports)| is_reachable(imports, importer));
    cyclic_edges
        .map(|(importer, imports)| format!("{} uses {}", importer.join("::"), imports.join("::")))
        .collect()
}
