//! Maps: each names a local folder that takes the place of a drive, a share or a URL.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use amlx_fs::{real_path, without_verbatim_prefix};
use amlx_text::{fold, mask_passwords};
use opc::uri::{escape, resolve_path, scheme};
use percent_encoding::percent_decode_str;
use url::Url;

use crate::naming::resolve::{split_fragment, unquoted};
use crate::{Error, PartName, Result};

/// The folders whose files can become parts: the base and the mapped ones.
///
/// A file has one part name, however a reference reaches it. Within the base, that name is its own path.
#[derive(Debug, Default)]
pub(super) struct Maps {
    /// The segments of the base's path: as it really is, and as the user has spelt it.
    bases: Vec<Vec<String>>,
    pub maps: Vec<Map>,
}

/// A place on this machine, written as a reference from the package root.
pub(super) struct RootedReference {
    /// The folder that `reference` starts with: `/` for the base, or else the mount of a map.
    pub mount: String,
    pub reference: String,
}

impl Maps {
    pub fn add_base(&mut self, absolute: &Path) {
        self.bases.push(path_segments(absolute));
    }

    /// Whether a reference has started with the prefix of the map that was given at `index`.
    pub fn is_used(&self, index: usize) -> bool {
        self.maps.get(index).is_some_and(|map| map.is_used.load(Relaxed))
    }

    /// Whether a folder of the base, as in `/a/`, is one that references have been mapped to.
    pub fn is_mapped_within_base(&self, folder: &str) -> bool {
        let Some(base) = self.bases.first() else { return false };
        let maps_to_folder = |map: &Map| {
            let below = map.location.strip_prefix(base.as_slice());
            below.is_some_and(|below| below == segments(folder))
        };
        self.maps.iter().any(|map| map.is_used.load(Relaxed) && maps_to_folder(map))
    }

    /// Returns the mount of the map that a part comes from. `None` for a part of the project itself.
    pub fn mount_of(&self, name: &PartName) -> Option<&str> {
        let mut mounts = self.maps.iter().map(|map| map.mount.as_str());
        mounts.find(|&mount| name.as_str().starts_with(mount))
    }

    /// Applies the map with the longest prefix that `value` starts with. Returns the folder of that
    /// map, and where the value leads.
    pub fn apply(&self, value: &str) -> Option<(PathBuf, Option<RootedReference>)> {
        if self.maps.is_empty() {
            return None;
        }
        let (path, fragment) = split_fragment(unquoted(value));
        let written = segments(path);
        let applies = |map: &&Map| {
            map.prefix.len() < written.len()
                && map.prefix.iter().zip(&written).all(|(ours, theirs)| *ours == comparable(theirs))
        };
        let map = self.maps.iter().filter(applies).max_by_key(|map| map.prefix.len())?;
        map.is_used.store(true, Relaxed);
        let location = [&map.location, &written[map.prefix.len()..]].concat();
        Some((map.folder.clone(), self.place(location, fragment, Some(map))))
    }

    /// Returns where an absolute path or a `file:` URL leads, if that is within the base or a mapped folder.
    pub fn absolute(&self, value: &str) -> Option<RootedReference> {
        let (path, fragment) = split_fragment(unquoted(value));
        let is_absolute = match scheme(path) {
            Some(scheme) => scheme.len() == 1 || scheme.eq_ignore_ascii_case("file"),
            None => path.starts_with(['/', '\\']),
        };
        if !is_absolute {
            return None;
        }
        let mut location = segments(path);
        if scheme(path).is_some() && location.first().is_some_and(|host| host == "localhost") {
            location.remove(0);
        }
        self.place(location, fragment, None)
    }

    /// Returns where a relative reference in a mapped file leads, if the reference leaves the mount of that map.
    pub fn leave_mount(&self, from: &PartName, value: &str) -> Option<RootedReference> {
        let map = self.maps.iter().find(|map| from.as_str().starts_with(&map.mount))?;
        let (path, fragment) = split_fragment(unquoted(value));
        if scheme(path).is_some() || path.starts_with(['/', '\\']) {
            return None;
        }
        let below = &from.folder()[map.mount.len() - 1..];
        let location = [map.location.clone(), segments(below), segments(path)].concat();
        let placed = self.place(location, fragment, Some(map))?;
        let leaves_mount = placed.mount != map.mount || resolve_path(below, path).climbs > 0;
        if leaves_mount { Some(placed) } else { None }
    }

    /// Finds the folder that holds a location: the base, else the `preferred` map, else any map.
    ///
    /// This compares text only, so nothing from a document reaches the system as a path.
    fn place(
        &self,
        written: Vec<String>,
        fragment: Option<&str>,
        preferred: Option<&Map>,
    ) -> Option<RootedReference> {
        let mut location = Vec::new();
        for segment in written {
            if comparable(&segment) == ".." {
                location.pop();
            } else {
                location.push(segment);
            }
        }
        let bases = self.bases.iter().map(|base| (base, "/"));
        let maps = preferred.into_iter().chain(&self.maps);
        let mut folders = bases.chain(maps.map(|map| (&map.location, map.mount.as_str())));
        let holds = |folder: &[String]| {
            folder.len() < location.len()
                && folder.iter().zip(&location).all(|(a, b)| is_same_name(a, b))
        };
        let (folder, mount) = folders.find(|(folder, _)| holds(folder))?;
        let fragment = fragment.map(|fragment| format!("#{fragment}")).unwrap_or_default();
        let reference = format!("{mount}{}{fragment}", location[folder.len()..].join("/"));
        Some(RootedReference { mount: mount.to_owned(), reference })
    }
}

/// Spells a relative reference as a document in the base would, so that one map serves documents at any depth.
pub(super) fn seen_from_base(from: &PartName, value: &str) -> Option<String> {
    let (path, fragment) = split_fragment(unquoted(value));
    if scheme(path).is_some() || path.starts_with(['/', '\\']) {
        return None;
    }
    let resolved = resolve_path(from.folder(), path);
    let fragment = fragment.map(|fragment| format!("#{fragment}")).unwrap_or_default();
    Some(format!("{}{}{fragment}", "../".repeat(resolved.climbs), resolved.name?.item_name()))
}

/// Whether the value is a URL whose query a server may act on.
pub(super) fn is_web_address(value: &str) -> bool {
    scheme(unquoted(value))
        .is_some_and(|scheme| scheme.len() > 1 && !scheme.eq_ignore_ascii_case("file"))
}

/// Returns the segments of an absolute path on this machine, escaped as in a URI.
fn path_segments(path: &Path) -> Vec<String> {
    let text = path.to_string_lossy();
    let text = without_verbatim_prefix(&text).unwrap_or(text.into_owned());
    let segments =
        text.split(std::path::is_separator).filter(|segment| !matches!(*segment, "" | "."));
    segments.map(|segment| escape(segment, false).into_owned()).collect()
}

/// Whether a segment of one of our paths and one from a document are one name on this system.
fn is_same_name(ours: &str, written: &str) -> bool {
    let real = percent_decode_str(ours).decode_utf8_lossy();
    if cfg!(any(windows, target_os = "macos")) {
        comparable(ours) == comparable(written) || fold(&real) == fold(written)
    } else {
        real == written || real == percent_decode_str(written).decode_utf8_lossy()
    }
}

/// One prefix of references, and the folder that holds the files behind it.
#[derive(Debug)]
pub(super) struct Map {
    is_used: AtomicBool,
    /// The segments of the prefix, in the form of [`comparable`].
    prefix: Vec<String>,
    /// The canonical path of the folder.
    pub folder: PathBuf,
    /// The same path in [segments](path_segments).
    location: Vec<String>,
    /// The folder of the package that gets the files, such as `/external/libs/`. It needs no escaping.
    pub mount: String,
}

impl Map {
    pub fn new(prefix: &str, folder: &Path, is_taken: impl Fn(&str) -> bool) -> Result<Self> {
        let written = segments(prefix);
        if written.is_empty() || !folder.is_dir() {
            return Err(Error::Usage(mask_passwords(format!(
                "the map {prefix}={} needs a prefix and a folder that exists",
                folder.display()
            ))));
        }
        let mount = free_mount(&written, is_taken);
        let folder = real_path(folder).map_err(opc::Error::reading(folder))?;
        Ok(Self {
            is_used: false.into(),
            prefix: written.iter().map(|segment| comparable(segment)).collect(),
            location: path_segments(&folder),
            folder,
            mount,
        })
    }
}

/// Chooses the mount for a map. It is named after the prefix, so that the container does not depend on
/// the folders of the machine that packs it.
fn free_mount(prefix: &[String], is_taken: impl Fn(&str) -> bool) -> String {
    let last_segment = prefix.last().map_or("", String::as_str);
    let decoded = percent_decode_str(last_segment).decode_utf8_lossy();
    let plain =
        decoded.replace(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '.' | '_'), "-");
    let label = match plain.trim_matches(['.', '-']) {
        "" => "files",
        label => label,
    };
    let mut mount = format!("/external/{label}/");
    let mut number = 1;
    while is_taken(&mount) {
        number += 1;
        mount = format!("/external/{label}-{number}/");
    }
    mount
}

/// Splits a location into segments. They are the same for `C:\a`, `C:/a` and `file:///C:/a`, for `\\host\a`
/// and `file://host/a`, and for a URL with or without credentials or its default port.
fn segments(location: &str) -> Vec<String> {
    if let Some(plain) = without_verbatim_prefix(location) {
        return segments(&plain);
    }
    let split = |path: &str| {
        path.split(['/', '\\'])
            .filter(|segment| !matches!(*segment, "" | "."))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    match (scheme(location), Url::parse(location)) {
        (Some(scheme), _) if scheme.eq_ignore_ascii_case("file") => {
            split(&location["file:".len()..])
        }
        (Some(scheme), Ok(url)) if scheme.len() > 1 => {
            let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
            let host = url.host_str().unwrap_or_default();
            let mut segments = vec![format!("{}:", url.scheme()), format!("{host}{port}")];
            segments.extend(split(url.path()));
            segments
        }
        _ => split(location),
    }
}

/// Returns a segment without escapes and letter case. `C|` is an old spelling of `C:` in `file:` URLs.
fn comparable(segment: &str) -> String {
    fold(&percent_decode_str(segment).decode_utf8_lossy()).replace('|', ":")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mapped(prefix: &str, value: &str) -> Option<String> {
        let map = Map::new(prefix, &std::env::temp_dir(), |_| false).unwrap();
        Some(Maps { bases: Vec::new(), maps: vec![map] }.apply(value)?.1?.reference)
    }

    #[test]
    fn drive_paths_match_in_every_spelling() {
        for value in [
            r"C:\My Libs\a\b.aml",
            "c:/my libs/a/b.aml",
            r"\\?\C:\My Libs\a\b.aml",
            "file:///C:/My%20Libs/a/b.aml",
            "file:///C|/My Libs/a/b.aml",
        ] {
            assert_eq!(
                mapped(r"C:\My Libs\", value).as_deref(),
                Some("/external/My-Libs/a/b.aml"),
                "{value}"
            );
        }
    }

    #[test]
    fn shares_match_as_unc_and_as_file_urls() {
        for value in
            [r"\\server\cad\m.dae#n", "file://server/cad/m.dae#n", "file:////server/cad/m.dae#n"]
        {
            assert_eq!(
                mapped(r"\\server\cad", value).as_deref(),
                Some("/external/cad/m.dae#n"),
                "{value}"
            );
        }
    }

    #[test]
    fn urls_match_without_credentials_default_port_and_query() {
        let value = "HTTPS://user:secret@Example.org:443/libs/a.aml?rev=2";
        assert_eq!(
            mapped("https://example.org/libs", value).as_deref(),
            Some("/external/libs/a.aml")
        );
    }

    #[test]
    fn a_prefix_ends_at_a_separator() {
        assert_eq!(mapped(r"C:\Lib", r"C:\Libs\a.aml"), None);
        assert_eq!(mapped("https://example.org", "https://example.org.evil/a.aml"), None);
    }
}
