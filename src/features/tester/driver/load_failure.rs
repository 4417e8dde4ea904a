//! Explains why GHC failed to load a file that loads on its author's machine.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::protocol::TesterError;

const MAX_QUOTED_LINES: usize = 40;

/// The module search path, relative to the file's directory. It excludes the parent directory,
/// which may hold a model solution or another student's files.
pub const SEARCH_DIRECTORIES: [&str; 2] = ["", "src"];

/// The language extensions that GHC 9.2 and later enable by default.
const GHC2021_EXTENSIONS: &str = "BangPatterns BinaryLiterals ConstraintKinds DeriveDataTypeable DeriveFoldable \
    DeriveFunctor DeriveGeneric DeriveTraversable EmptyCase ExistentialQuantification ExplicitForAll \
    FlexibleContexts FlexibleInstances GADTSyntax GeneralizedNewtypeDeriving ImportQualifiedPost \
    InstanceSigs KindSignatures MultiParamTypeClasses NamedFieldPuns NumericUnderscores PostfixOperators \
    RankNTypes ScopedTypeVariables StandaloneDeriving TupleSections TypeApplications TypeOperators \
    TypeSynonymInstances";

/// Prefixes of module names, each with the package that provides it.
const PACKAGES: [(&str, &str); 12] = [
    ("Data.List.Split", "split"),
    ("Data.HashMap", "unordered-containers"),
    ("Data.Vector", "vector"),
    ("Text.Megaparsec", "megaparsec"),
    ("Text.Parsec", "parsec"),
    ("Text.ParserCombinators.Parsec", "parsec"),
    ("Text.Regex", "regex-compat"),
    ("System.Random", "random"),
    ("Test.HUnit", "HUnit"),
    ("Test.QuickCheck", "QuickCheck"),
    ("Test.Hspec", "hspec"),
    ("Control.Monad.State", "mtl"),
];

/// Builds the error for `file`, given the `output` of `ghci`.
pub fn explain_load_failure(file: &Path, directory: &Path, output: &str) -> TesterError {
    let is_routine = |line: &&str| {
        line.contains("] Compiling ") || line.starts_with("Failed, ") || line.trim().is_empty()
    };
    let quoted_lines: Vec<_> =
        output.lines().filter(|line| !is_routine(line)).take(MAX_QUOTED_LINES).collect();
    TesterError::CannotStart {
        headline: format!("{} does not load in `ghci`", file.display()),
        program_output: quoted_lines.join("\n"),
        hint: suggest_file_renames(file, directory).or_else(|| suggest_fix(output)).unwrap_or(
            "fix what GHC reports; `--ghci-option=OPTION` passes an option on to `ghci`".into(),
        ),
    }
}

/// Lists the imported files whose names differ from their modules only in case. GHC stops at the
/// first missing module, so this follows the imports itself.
fn suggest_file_renames(file: &Path, directory: &Path) -> Option<String> {
    let (mut pending, mut seen, mut renames) = (vec![file.to_owned()], HashSet::new(), Vec::new());
    while let Some(file) = pending.pop() {
        let bytes = fs::read(file).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        for module in
            text.lines().filter_map(parse_import).filter(|module| seen.insert(module.to_string()))
        {
            let stem = module.replace('.', "/");
            let candidates = SEARCH_DIRECTORIES.iter().flat_map(|start| {
                ["hs", "lhs"].map(|extension| (Path::new(start), format!("{stem}.{extension}")))
            });
            let found = candidates.filter_map(|(start, expected)| {
                let found = find_case_insensitive_path(&directory.join(start), &expected)?;
                Some((start.join(found), start.join(expected)))
            });
            let is_missing = |expected: &Path| !directory.join(expected).is_file();
            let Some((found, expected)) = found.min_by_key(|(_, expected)| is_missing(expected))
            else {
                continue;
            };
            if is_missing(&expected) {
                renames.push(format!("`{}` to `{}`", found.display(), expected.display()));
            }
            pending.push(directory.join(found));
        }
    }
    (!renames.is_empty()).then(|| {
        format!("here the letter case of a file's name matters: rename {}", renames.join(", "))
    })
}

/// Returns the module that `line` imports, if it is an import.
fn parse_import(line: &str) -> Option<&str> {
    let mut words = line.trim_start_matches('>').split_whitespace();
    words.next().filter(|word| *word == "import")?;
    let name = words.find(|word| word.starts_with(char::is_uppercase))?;
    name.split(['(', ';', '-']).next()
}

fn suggest_fix(output: &str) -> Option<String> {
    if let Some(module) = find_quoted_name(output, "Could not find module")
        .or_else(|| find_quoted_name(output, "Could not load module"))
    {
        if let Some(package) = find_quoted_name(output, "hidden package") {
            let name = package.rsplit_once('-').map_or(package, |(name, _)| name);
            return Some(format!(
                "the package `{name}` is installed but hidden: add `--ghci-option=-package={name}`"
            ));
        }
        return Some(match PACKAGES.iter().find(|(start, _)| module.starts_with(start)) {
            Some((_, package)) => format!(
                "`{module}` needs the package `{package}`: install it, as with `cabal install --lib {package} containers`. \
                 Add any other package that you import, since cabal then hides those that were not named"
            ),
            None => format!(
                "`{module}` is a package that is not installed, or a file that is not beside this one; \
                 `--ghci-option=-iFOLDER` looks in another folder"
            ),
        });
    }
    if output.contains("File name does not match module name") {
        return Some(
            "a module and its file must have the same name, in the same letter case".into(),
        );
    }
    let words: Vec<_> = output.split(|c: char| !c.is_alphanumeric()).collect();
    let needed: Vec<_> = GHC2021_EXTENSIONS
        .split_whitespace()
        .filter(|name| words.contains(name))
        .map(|name| format!("`--ghci-option=-X{name}`"))
        .collect();
    (!needed.is_empty()).then(|| {
        format!(
            "this needs what is on by default only in newer versions of GHC, from 9.2: add {}",
            needed.join(" ")
        )
    })
}

/// Returns the quoted name that follows `marker` in `output`. GHC's quotation marks depend on the
/// locale.
fn find_quoted_name<'a>(output: &'a str, marker: &str) -> Option<&'a str> {
    let name = output.split_once(marker)?.1.split_whitespace().next()?;
    Some(name.trim_matches(|c: char| !c.is_alphanumeric()))
}

/// Returns the path under `directory` that equals `expected`, ignoring case.
fn find_case_insensitive_path(directory: &Path, expected: &str) -> Option<PathBuf> {
    expected.split('/').try_fold(PathBuf::new(), |path, part| {
        let names =
            fs::read_dir(directory.join(&path)).ok()?.flatten().map(|entry| entry.file_name());
        let matches = names.filter(|name| name.eq_ignore_ascii_case(part));
        Some(path.join(matches.min_by_key(|name| (name != part, name.clone()))?))
    })
}
