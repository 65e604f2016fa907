//! Resolves references to part names (ISO/IEC 29500-2, 6.4 and Annex A).
//!
//! The `url` crate cannot be used here, because it silently repairs faults that have to be
//! reported.

use crate::PartName;
use crate::name::is_simple_path;
pub use crate::name::{escape, escaped_byte};

/// The result of resolving a path.
#[derive(Debug)]
#[non_exhaustive]
pub struct Resolved {
    /// The part name that the path leads to, or `None` if it leads to the package root.
    pub name: Option<PartName>,
    /// How many `..` led above the package root. RFC 3986 drops them.
    pub climbs: usize,
}

/// Cleans up a loosely spelt path as Annex A does, and resolves it against `folder`, which ends in
/// a slash.
pub fn resolve_path(folder: &str, path: &str) -> Resolved {
    let start = if path.starts_with('/') { "/" } else { folder };
    let rest = path.strip_prefix('/').unwrap_or(path);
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
        if segment == ".." {
            match name.rfind('/') {
                Some(slash) => name.truncate(slash),
                None => climbs += 1,
            }
            continue;
        }
        let segment = segment.trim_end_matches('.');
        if !segment.is_empty() {
            name.extend(["/", segment]);
        }
    }
    let name = if name.is_empty() { None } else { Some(PartName::trusted(&name)) };
    Resolved { name, climbs }
}

/// Returns the scheme of an absolute URI. A drive letter is also read as a scheme.
pub fn scheme(reference: &str) -> Option<&str> {
    let (scheme, _) = reference.split_once(':')?;
    let is_valid = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
        && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    if is_valid { Some(scheme) } else { None }
}

/// Returns a reference without its query and its fragment.
pub fn path_of(reference: &str) -> &str {
    let end = reference.bytes().position(|byte| matches!(byte, b'?' | b'#'));
    &reference[..end.unwrap_or(reference.len())]
}

/// Returns the part name that an internal reference leads to. The reference stands in `source`, or
/// with `None` at the package root.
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
    /// Returns the part name that a reference in this part leads to, or `None` if the reference has
    /// a scheme or an authority.
    ///
    /// ```
    /// let part = opc::PartName::new("/a/b/c.xml")?;
    /// assert_eq!(part.resolve("../d e.xml#top").unwrap().as_str(), "/a/d%20e.xml");
    /// # Ok::<(), opc::Error>(())
    /// ```
    pub fn resolve(&self, reference: &str) -> Option<Self> {
        resolve(Some(self), reference)
    }

    /// Returns the shortest relative reference from this part to `target`.
    pub fn reference_to(&self, target: &Self) -> String {
        let from = self.folder();
        let to = target.as_str();
        // Letter case counts, so that the reference also works in an unpacked folder.
        let common_bytes = from.bytes().zip(to.bytes()).take_while(|(a, b)| a == b).count();
        let common_folder_length = from[..common_bytes].rfind('/').map_or(0, |slash| slash + 1);
        let reference = "../".repeat(from[common_folder_length..].matches('/').count())
            + &to[common_folder_length..];
        // A colon would read as a scheme, and tolerant readers take quotes off a value.
        let first = reference.split('/').next().unwrap_or_default();
        if first.contains(':') || first.starts_with('\'') {
            format!("./{reference}")
        } else {
            reference
        }
    }
}
