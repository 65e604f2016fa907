//! Files that lie in a folder without being part of what its owner keeps there.

/// What file managers and office programs leave behind, in lower case.
const LITTER: [&str; 6] =
    ["thumbs.db", "ehthumbs.db", "desktop.ini", ".ds_store", "__macosx", "$recycle.bin"];
/// Office's lock files, LibreOffice's, and Finder's side files.
const LITTER_PREFIXES: [&str; 3] = ["~$", ".~lock.", "._"];

/// Whether a relative path has a segment that starts with a dot.
pub fn is_hidden(path: &str) -> bool {
    path.split('/').any(is_hidden_name)
}

/// Whether a relative path is, or lies in, something that a file manager or an office program left.
pub fn is_litter(path: &str) -> bool {
    path.split('/').any(is_litter_name)
}

/// The first hidden or litter segment of a path with all before it: `a/.git/` for `a/.git/HEAD`.
pub fn clutter_in(path: &str) -> Option<&str> {
    let mut end = 0;
    for segment in path.split_inclusive('/') {
        end += segment.len();
        let name = segment.trim_end_matches('/');
        if is_hidden_name(name) || is_litter_name(name) {
            return Some(&path[..end]);
        }
    }
    None
}

/// Whether a name is that of a folder in which version control keeps its own data.
pub fn is_version_control(name: &str) -> bool {
    matches!(name, ".git" | ".hg" | ".svn")
}

fn is_hidden_name(name: &str) -> bool {
    name.starts_with('.')
}

fn is_litter_name(name: &str) -> bool {
    LITTER.iter().any(|litter| litter.eq_ignore_ascii_case(name))
        || LITTER_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}
