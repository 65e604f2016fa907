//! `--map PREFIX=DIR`: a local folder that stands in for a drive, a share or a URL.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use opc::internal::{fold, mask_passwords, scheme};
use percent_encoding::percent_decode_str;
use url::Url;

use crate::resolve::{split_fragment, unquoted};
use crate::{Error, Result};

#[derive(Debug, Default)]
pub(super) struct Maps(pub Vec<Map>);

impl Maps {
    /// Whether a reference has started with the prefix of the map that was given at `index`.
    pub fn is_used(&self, index: usize) -> bool {
        self.0.get(index).is_some_and(|map| map.is_used.load(Relaxed))
    }
}

#[derive(Debug)]
pub(super) struct Map {
    is_used: AtomicBool,
    /// In the form of [`comparable`].
    prefix: Vec<String>,
    /// Canonical.
    pub folder: PathBuf,
    /// Where its files go, such as `/external/libs/`. Nothing in it needs escaping.
    pub mount: String,
}

impl Map {
    pub fn new(prefix: &str, folder: &Path, is_taken: impl Fn(&str) -> bool) -> Result<Self> {
        let written = segments(prefix);
        if written.is_empty() || !folder.is_dir() {
            return Err(Error::Usage(mask_passwords(format!(
                "--map {prefix}={} needs a prefix and a folder that exists",
                folder.display()
            ))));
        }
        // Named after the prefix, so that the container does not depend on the packer's own folders.
        let last = written
            .last()
            .map(|last| percent_decode_str(last).decode_utf8_lossy())
            .unwrap_or_default();
        let label =
            last.replace(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '.' | '_'), "-");
        let label = Some(label.trim_matches(['.', '-']))
            .filter(|label| !label.is_empty())
            .unwrap_or("files");
        let mut mounts = (1..).map(|number| {
            if number == 1 {
                format!("/external/{label}/")
            } else {
                format!("/external/{label}-{number}/")
            }
        });
        Ok(Self {
            is_used: false.into(),
            prefix: written.iter().map(|segment| comparable(segment)).collect(),
            folder: folder.canonicalize().map_err(opc::Error::reading(folder))?,
            mount: mounts.find(|mount| !is_taken(mount)).unwrap_or_default(),
        })
    }
}

/// The map with the longest prefix that `value` starts with, and the value as a reference into its mount.
pub(super) fn apply<'a>(maps: &'a [Map], value: &str) -> Option<(&'a Map, String)> {
    maps.first()?;
    let (path, fragment) = split_fragment(unquoted(value));
    let written = segments(path);
    let applies = |map: &&Map| {
        map.prefix.len() < written.len()
            && map.prefix.iter().zip(&written).all(|(ours, theirs)| *ours == comparable(theirs))
    };
    let map = maps.iter().filter(applies).max_by_key(|map| map.prefix.len())?;
    map.is_used.store(true, Relaxed);
    let fragment = fragment.map(|fragment| format!("#{fragment}")).unwrap_or_default();
    Some((map, format!("{}{}{fragment}", map.mount, written[map.prefix.len()..].join("/"))))
}

/// The segments of a location, the same for `C:\a`, `C:/a` and `file:///C:/a`, for `\\host\a` and
/// `file://host/a`, and for a URL with or without credentials or its default port.
fn segments(location: &str) -> Vec<String> {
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
            [
                vec![
                    format!("{}:", url.scheme()),
                    format!("{}{port}", url.host_str().unwrap_or_default()),
                ],
                split(url.path()),
            ]
            .concat()
        }
        _ => split(location),
    }
}

fn comparable(segment: &str) -> String {
    fold(&percent_decode_str(segment).decode_utf8_lossy()).replace('|', ":")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mapped(prefix: &str, value: &str) -> Option<String> {
        let maps = [Map::new(prefix, &std::env::temp_dir(), |_| false).unwrap()];
        apply(&maps, value).map(|(_, reference)| reference)
    }

    #[test]
    fn drive_paths_match_in_every_spelling() {
        for value in [
            r"C:\My Libs\a\b.aml",
            "c:/my libs/a/b.aml",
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
