//! Expands `*` and `?` in paths. cmd.exe and PowerShell leave this to the program.

use std::path::{Component, Path, PathBuf};

use globset::{GlobBuilder, GlobMatcher};

/// Replaces each pattern by the paths that match it. A path that exists, or that matches nothing,
/// stays as it is.
pub fn expand(paths: &[PathBuf]) -> Vec<PathBuf> {
    let mut expanded = Vec::new();
    for path in paths {
        let matches = if exists(path) { Vec::new() } else { matching_paths(path) };
        if matches.is_empty() {
            expanded.push(path.clone());
        } else {
            expanded.extend(matches);
        }
    }
    expanded
}

/// Returns whether `path` exists. A broken link counts too.
fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn has_wildcard(text: &str) -> bool {
    text.contains(['*', '?'])
}

fn matching_paths(pattern: &Path) -> Vec<PathBuf> {
    if !has_wildcard(&pattern.to_string_lossy()) {
        return Vec::new();
    }
    let mut paths = vec![PathBuf::new()];
    for component in pattern.components() {
        // Only a name can have wildcards. The `?` in the prefix `\\?\` is not one.
        let name = if let Component::Normal(name) = component { name.to_str() } else { None };
        let exists_in_each = |name: &str| paths.iter().all(|folder| exists(&folder.join(name)));
        paths = match name {
            Some("**") => paths.into_iter().flat_map(with_folders_below).collect(),
            // A name without wildcards may exist in another letter case.
            Some(name) if has_wildcard(name) || !exists_in_each(name) => {
                matching_entries(&paths, name)
            }
            _ => paths.iter().map(|folder| folder.join(component)).collect(),
        };
    }
    paths.retain(|path| exists(path));
    paths
}

/// Returns the entries of `folders` whose names match `pattern` in any letter case.
fn matching_entries(folders: &[PathBuf], pattern: &str) -> Vec<PathBuf> {
    let Some(matcher) = matcher(pattern) else { return Vec::new() };
    let mut matches = Vec::new();
    for folder in folders {
        for path in entries(folder, pattern.starts_with('.')) {
            if let Some(name) = path.file_name()
                && matcher.is_match(name.to_string_lossy().to_lowercase())
            {
                matches.push(path);
            }
        }
    }
    matches
}

/// Returns a matcher for names in lower case. Brackets and braces are ordinary characters, as on
/// Windows.
fn matcher(name: &str) -> Option<GlobMatcher> {
    // globset's `?` is one byte, so this spells out the longer characters of UTF-8.
    let one_character = "{?,[!\0-\x7F][!\0-\x7F],[!\0-\x7F][!\0-\x7F][!\0-\x7F]}";
    let glob =
        globset::escape(&name.to_lowercase()).replace("[*]", "*").replace("[?]", one_character);
    Some(GlobBuilder::new(&glob).backslash_escape(false).build().ok()?.compile_matcher())
}

/// Returns the entries of `folder`, sorted by name. A folder that cannot be listed has none.
fn entries(folder: &Path, with_hidden: bool) -> Vec<PathBuf> {
    let Ok(listing) = Path::new(".").join(folder).read_dir() else { return Vec::new() };
    let mut paths = Vec::new();
    for entry in listing.flatten() {
        let name = entry.file_name();
        if with_hidden || !name.as_encoded_bytes().starts_with(b".") {
            paths.push(folder.join(name));
        }
    }
    paths.sort();
    paths
}

/// Returns `folder` and all folders below it, without hidden folders and links.
fn with_folders_below(folder: PathBuf) -> Vec<PathBuf> {
    let entries = entries(&folder, false);
    let mut folders = vec![folder];
    for path in entries {
        if path.is_dir() && !path.is_symlink() {
            folders.extend(with_folders_below(path));
        }
    }
    folders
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
