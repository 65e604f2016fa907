//! Recognising ignored files: hidden files, and junk files such as `Thumbs.db`.

/// The names of the junk files that file managers leave behind, in lower case.
const JUNK_NAMES: [&str; 6] =
    ["thumbs.db", "ehthumbs.db", "desktop.ini", ".ds_store", "__macosx", "$recycle.bin"];
/// The prefixes of Office's lock files, LibreOffice's lock files and Finder's side files.
const JUNK_PREFIXES: [&str; 3] = ["~$", ".~lock.", "._"];

/// Whether a relative path has a segment that starts with a dot.
pub fn is_hidden(path: &str) -> bool {
    path.split('/').any(is_hidden_name)
}

/// Whether a relative path is a junk file or lies in a junk folder. Junk is what a file manager or an
/// office program leaves behind.
pub fn is_junk(path: &str) -> bool {
    path.split('/').any(is_junk_name)
}

/// Returns the start of a relative path, up to and including its first hidden or junk segment. Returns
/// `None` if the path has no such segment, and is therefore not ignored.
///
/// ```
/// use amlx_fs::ignored_prefix;
///
/// assert_eq!(ignored_prefix("cell/.git/HEAD"), Some("cell/.git/"));
/// assert_eq!(ignored_prefix("cell/Thumbs.db"), Some("cell/Thumbs.db"));
/// assert_eq!(ignored_prefix("cell/robot.dae"), None);
/// ```
pub fn ignored_prefix(path: &str) -> Option<&str> {
    let mut end = 0;
    for segment in path.split_inclusive('/') {
        end += segment.len();
        let name = segment.trim_end_matches('/');
        if is_hidden_name(name) || is_junk_name(name) {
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

fn is_junk_name(name: &str) -> bool {
    JUNK_NAMES.iter().any(|junk| junk.eq_ignore_ascii_case(name))
        || JUNK_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// The former name of [`is_junk`].
#[deprecated(note = "use `is_junk`")]
pub fn is_litter(path: &str) -> bool {
    is_junk(path)
}

/// The former name of [`ignored_prefix`].
#[deprecated(note = "use `ignored_prefix`")]
pub fn clutter_in(path: &str) -> Option<&str> {
    ignored_prefix(path)
}
