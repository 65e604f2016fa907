//! Canonical paths, in the spelling that people use.

use std::io;
use std::path::{Path, PathBuf};

/// Returns the canonical path, as [`Path::canonicalize`] does, but without the prefix `\\?\` of Windows.
///
/// The prefix would end up in messages. The standard library puts it back where a long path needs it.
/// The `dunce` crate is not used, because it keeps the prefix on shares and long paths. The path of a
/// folder would then no longer be the start of every path below it.
///
/// # Errors
///
/// Fails if the path does not exist or cannot be accessed.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    let real = match path.canonicalize() {
        // The drivers of some RAM disks and virtual machines cannot canonicalize. Nor can Wine for a long path.
        Err(_) if cfg!(windows) && path.exists() => return std::path::absolute(path),
        real => real?,
    };
    let Some(plain) = real.to_str().and_then(without_verbatim_prefix) else { return Ok(real) };
    let plain = PathBuf::from(plain);
    // Without the prefix, a name that ends with a dot would mean another file.
    let means_same_file = std::path::absolute(&plain).is_ok_and(|full| full == plain);
    Ok(if means_same_file { plain } else { real })
}

/// Returns the absolute path in the form that Windows accepts at any length.
pub(crate) fn long_path(path: &Path) -> io::Result<PathBuf> {
    let full = std::path::absolute(path)?;
    if !cfg!(windows) {
        return Ok(full);
    }
    let Some(text) = full.to_str() else { return Ok(full) };
    Ok(match text.strip_prefix(r"\\") {
        Some(rest) if rest.starts_with(r"?\") || rest.starts_with(r".\") => full,
        Some(share) => format!(r"\\?\UNC\{share}").into(),
        None => format!(r"\\?\{text}").into(),
    })
}

/// Returns `C:\a` for `\\?\C:\a`, and `\\host\a` for `\\?\UNC\host\a`. Returns `None` for any other path.
pub fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    if let Some(share) = rest.strip_prefix(r"UNC\") {
        return Some(format!(r"\\{share}"));
    }
    let starts_with_drive = rest.get(1..3) == Some(r":\");
    if starts_with_drive { Some(rest.to_owned()) } else { None }
}

#[cfg(test)]
mod tests {
    use super::without_verbatim_prefix;

    #[test]
    fn only_drives_and_shares_lose_their_prefix() {
        assert_eq!(without_verbatim_prefix(r"\\?\C:\a").as_deref(), Some(r"C:\a"));
        assert_eq!(without_verbatim_prefix(r"\\?\UNC\nas\cad\a").as_deref(), Some(r"\\nas\cad\a"));
        for other in [r"\\?\Volume{1}\a", r"\\nas\cad", "/a"] {
            assert_eq!(without_verbatim_prefix(other), None);
        }
    }
}
