//! Expanding `*` and `?`, which cmd.exe and PowerShell leave to the program.

use std::path::{Component, Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};

/// A path that exists, or that matches nothing, stands for itself.
pub fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut expanded = Vec::new();
    for path in paths {
        let found = if path.symlink_metadata().is_ok() { Vec::new() } else { matches(path) };
        expanded.extend(if found.is_empty() { vec![path.clone()] } else { found });
    }
    expanded
}

fn matches(pattern: &Path) -> Vec<PathBuf> {
    if !pattern.to_string_lossy().contains(['*', '?']) {
        return Vec::new();
    }
    let mut found = vec![PathBuf::new()];
    for component in pattern.components() {
        // Only a name has wildcards: the `?` of the prefix `\\?\` is none.
        let name = if let Component::Normal(name) = component { name.to_str() } else { None };
        let is_there =
            |name: &str| found.iter().all(|folder| folder.join(name).symlink_metadata().is_ok());
        found = match name.filter(|name| name.contains(['*', '?']) || !is_there(name)) {
            Some("**") => found.into_iter().flat_map(with_folders_below).collect(),
            Some(name) => {
                let Some(matcher) = matcher(name) else { return Vec::new() };
                let entries =
                    found.iter().flat_map(|folder| entries(folder, name.starts_with('.')));
                entries
                    .filter(|path| {
                        path.file_name().is_some_and(|name| {
                            matcher.is_match(name.to_string_lossy().to_lowercase())
                        })
                    })
                    .collect()
            }
            None => found.iter().map(|folder| folder.join(component)).collect(),
        };
    }
    found.retain(|path| path.symlink_metadata().is_ok());
    found
}

/// For a name in lower case. Brackets and braces are letters, as on Windows.
fn matcher(name: &str) -> Option<GlobMatcher> {
    // globset's `?` is one byte, so this spells out the longer characters of UTF-8.
    let one_character = "{?,[!\0-\x7F][!\0-\x7F],[!\0-\x7F][!\0-\x7F][!\0-\x7F]}";
    let glob =
        globset::escape(&name.to_lowercase()).replace("[*]", "*").replace("[?]", one_character);
    Some(GlobBuilder::new(&glob).backslash_escape(false).build().ok()?.compile_matcher())
}

/// In the order of their names.
fn entries(folder: &Path, with_hidden: bool) -> Vec<PathBuf> {
    let listed = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let names = listed
        .map(|entry| entry.file_name())
        .filter(|name| with_hidden || !name.as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<PathBuf> = names.map(|name| folder.join(name)).collect();
    paths.sort();
    paths
}

fn with_folders_below(folder: PathBuf) -> Vec<PathBuf> {
    let below =
        entries(&folder, false).into_iter().filter(|path| path.is_dir() && !path.is_symlink());
    [folder].into_iter().chain(below.flat_map(with_folders_below)).collect()
}

#[cfg(test)]
mod tests {
    use super::matcher;

    #[test]
    fn only_stars_and_question_marks_are_wildcards() {
        let matches = |pattern, name| matcher(pattern).unwrap().is_match(name);
        assert!(matches("A[1]{x}*.AMLX", "a[1]{x} b.amlx") && !matches("a[1]*", "a1"));
        assert!(matches("Gr??e.aml", "größe.aml") && !matches("a?.aml", "abc.aml"));
    }
}
