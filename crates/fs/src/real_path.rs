//! The one true path of a file, spelt as people spell it.

use std::io;
use std::path::{Path, PathBuf};

/// As [`Path::canonicalize`], but without the `\\?\` that Windows puts before it, which would end up
/// in messages. The standard library puts it back where a long path needs it.
///
/// The `dunce` crate keeps the prefix on shares and long paths, so that a folder would no longer be
/// the start of every path below it.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    let real = match path.canonicalize() {
        // The drivers of some RAM disks and virtual machines cannot tell, nor can Wine for a long path.
        Err(_) if cfg!(windows) && path.exists() => return std::path::absolute(path),
        real => real?,
    };
    // A name with a dot at its end means another file without the prefix.
    let means_the_same =
        |plain: &PathBuf| std::path::absolute(plain).is_ok_and(|full| full == *plain);
    let plain = real.to_str().and_then(without_verbatim_prefix).map(PathBuf::from);
    Ok(plain.filter(means_the_same).unwrap_or(real))
}

/// The absolute path in the form that Windows takes at any length.
pub(crate) fn unbounded(path: &Path) -> io::Result<PathBuf> {
    let full = std::path::absolute(path)?;
    let Some(text) = full.to_str().filter(|_| cfg!(windows)) else { return Ok(full) };
    Ok(match text.strip_prefix(r"\\") {
        Some(rest) if rest.starts_with(r"?\") || rest.starts_with(r".\") => full,
        Some(share) => format!(r"\\?\UNC\{share}").into(),
        None => format!(r"\\?\{text}").into(),
    })
}

/// `C:\a` for `\\?\C:\a`, and `\\host\a` for `\\?\UNC\host\a`. `None` for any other path.
pub fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        None => (rest.get(1..3) == Some(r":\")).then(|| rest.to_owned()),
    }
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
