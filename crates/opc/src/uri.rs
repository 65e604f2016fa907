//! Resolving references to part names (ISO/IEC 29500-2, 6.4 and Annex A).
//!
//! The `url` crate is of no use here: it repairs in silence what we have to report.

use crate::PartName;
use crate::name::is_simple_path;
pub use crate::name::{escape, escaped_byte};

/// Where a path leads.
#[derive(Debug)]
#[non_exhaustive]
pub struct Resolved {
    /// `None` for the package root itself.
    pub name: Option<PartName>,
    /// How many `..` were surplus. RFC 3986 drops them.
    pub climbs: usize,
}

/// Cleans up a loose path as Annex A does and resolves it against `folder`, which ends in a slash.
pub fn resolve_path(folder: &str, path: &str) -> Resolved {
    let (start, rest) = path.strip_prefix('/').map_or((folder, path), |rest| ("/", rest));
    if start.ends_with('/') && is_simple_path(rest) {
        return Resolved { name: Some(PartName::trusted(&[start, rest].concat())), climbs: 0 };
    }
    let path = escape(path, true);
    let mut name = String::with_capacity(folder.len() + path.len());
    if !path.starts_with('/') {
        name.push_str(folder.trim_end_matches('/'));
    }
    let mut climbs = 0;
    for segment in path.split('/') {
        match (segment, segment.trim_end_matches('.')) {
            ("..", _) => match name.rfind('/') {
                Some(slash) => name.truncate(slash),
                None => climbs += 1,
            },
            (_, "") => {}
            (_, segment) => name.extend(["/", segment]),
        }
    }
    Resolved { name: (!name.is_empty()).then(|| PartName::trusted(&name)), climbs }
}

/// The scheme of an absolute URI. A drive letter reads as one.
pub fn scheme(reference: &str) -> Option<&str> {
    let (scheme, _) = reference.split_once(':')?;
    let valid = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
        && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    valid.then_some(scheme)
}

/// A reference without its query and fragment.
pub fn path_of(reference: &str) -> &str {
    let end = reference.bytes().position(|byte| matches!(byte, b'?' | b'#'));
    &reference[..end.unwrap_or(reference.len())]
}

/// The part that an internal reference in `source`, or at the package root, names.
pub(crate) fn resolve(source: Option<&PartName>, reference: &str) -> Option<PartName> {
    if scheme(reference).is_some() || reference.starts_with("//") {
        return None;
    }
    match path_of(reference) {
        "" => source.cloned(),
        path => resolve_path(source.map_or("/", PartName::folder), path).name,
    }
}

impl PartName {
    /// The part that a reference in this part names, or `None` if it has a scheme or an authority.
    ///
    /// ```
    /// let part = opc::PartName::new("/a/b/c.xml")?;
    /// assert_eq!(part.resolve("../d e.xml#top").unwrap().as_str(), "/a/d%20e.xml");
    /// # Ok::<(), opc::Error>(())
    /// ```
    pub fn resolve(&self, reference: &str) -> Option<Self> {
        resolve(Some(self), reference)
    }

    /// The shortest relative reference from this part to `target`.
    pub fn reference_to(&self, target: &Self) -> String {
        let (from, to) = (self.folder(), target.as_str());
        // Letter case counts, so that the reference also works in an unpacked folder.
        let same = from.bytes().zip(to.bytes()).take_while(|(a, b)| a == b).count();
        let shared = from[..same].rfind('/').map_or(0, |slash| slash + 1);
        let reference = "../".repeat(from[shared..].matches('/').count()) + &to[shared..];
        // A colon would read as a scheme, and tolerant readers take quotes off a value.
        let first = reference.split('/').next().unwrap_or_default();
        if first.contains(':') || first.starts_with('\'') {
            format!("./{reference}")
        } else {
            reference
        }
    }
}
