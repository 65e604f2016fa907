//! Following references that start with a slash, in a document that has a root folder of its own.
//!
//! Such a root is a mapped folder, a searched folder, or a container that was unpacked within the project.

use opc::Content;
use opc::identifiers::CONTENT_TYPES_ITEM;

use super::disk::Lookup;
use super::follow::Follower;
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Match, Quirk, unquoted};
use crate::{Notice, PartName, Result};

/// The folder that `/` means in a document.
struct OwnRoot<'a> {
    /// The folder as a prefix of part names, as in `/a/`.
    folder: &'a str,
    /// If the root is not certain, the project's root is tried next.
    is_certain: bool,
}

impl Follower<'_> {
    /// Follows a value that starts with a slash. Returns `None` if the value is to be resolved from the project's root.
    pub(super) fn follow_from_own_root(
        &mut self,
        from: &PartName,
        value: &str,
    ) -> Result<Option<Link<PartId>>> {
        let Some(OwnRoot { folder, is_certain }) = self.own_root(from)? else { return Ok(None) };
        let path = &unquoted(value)[1..];
        let from_root = self.resolve_on_disk(from, &format!("{folder}{path}"), folder)?;
        let is_found = from_root.file().is_some();
        if !is_found && !is_certain {
            return Ok(None);
        }
        self.graph.set_rearranged();
        if is_found {
            return Ok(Some(with_quirk(from_root, Quirk::Redirected)));
        }
        let from_document = self.resolve_on_disk(from, &format!("./{path}"), folder)?;
        if from_document.file().is_some() {
            return Ok(Some(with_quirk(from_document, Quirk::RootedAtDocument)));
        }
        let link = self.follow_elsewhere(from, value)?.unwrap_or(from_root);
        Ok(Some(with_quirk(link, Quirk::Redirected)))
    }

    /// Adds a notice if a folder above the document has another file at the same rooted path.
    ///
    /// That folder may have been a root and have lost its mark, as a selection does that was unpacked
    /// into the project. The reference still leads to `target`, from the project's root.
    pub(super) fn note_other_root(
        &mut self,
        from: &PartName,
        value: &str,
        target: PartId,
    ) -> Result<()> {
        let meant = self.graph[target].name.clone();
        if self.graph[target].declared.is_related || from.folder() == "/" {
            return Ok(());
        }
        for (slash, _) in from.as_str().rmatch_indices('/').filter(|&(slash, _)| slash > 0) {
            let other = PartName::new(&format!("{}{meant}", &from.as_str()[..slash]))?;
            if let Lookup::File { name, content } = self.disk.find(&other, Match::AsOpc)?
                && name != *from
                && !has_same_bytes(&content, &self.graph[target].content)
            {
                self.other_readings.push(Notice::other_root(from, value, &meant, &name));
                break;
            }
        }
        Ok(())
    }

    /// Returns the nearest root folder above a document, other than the project's root.
    fn own_root<'a>(&mut self, from: &'a PartName) -> Result<Option<OwnRoot<'a>>> {
        let name = from.as_str();
        for (slash, _) in name.rmatch_indices('/').filter(|&(slash, _)| slash > 0) {
            let folder = &name[..=slash];
            if self.disk.maps.maps.iter().any(|map| map.mount == folder)
                || self.holds_unpacked_container(folder)?
            {
                return Ok(Some(OwnRoot { folder, is_certain: true }));
            }
            if self.disk.likely_roots.contains(folder)
                || self.disk.maps.is_mapped_within_base(folder)
            {
                return Ok(Some(OwnRoot { folder, is_certain: false }));
            }
        }
        Ok(None)
    }

    fn holds_unpacked_container(&mut self, folder: &str) -> Result<bool> {
        let mark =
            PartName::new(&format!("{folder}{}", opc::uri::escape(CONTENT_TYPES_ITEM, false)))?;
        // A package may have a part of that name, which is then content like any other.
        let is_a_part =
            self.graph.names().get(&mark).is_some_and(|id| self.graph[id].declared.is_related);
        Ok(!is_a_part && matches!(self.disk.find(&mark, Match::AsOpc)?, Lookup::File { .. }))
    }
}

/// Sets the quirk of a link that leads to a part. Any other link stays as it is.
fn with_quirk(link: Link<PartId>, quirk: Quirk) -> Link<PartId> {
    match link {
        Link::Inside { file, fragment, .. } => Link::Inside { file, fragment, quirk: Some(quirk) },
        other => other,
    }
}

/// Compares two files. A file that cannot be read counts as different.
fn has_same_bytes(first: &Content, second: &Content) -> bool {
    let fingerprint = |content: &Content| match content.path() {
        // A file that was found in a listing has not been measured yet.
        Some(path) => Content::from_file(path)?.fingerprint(),
        None => content.fingerprint(),
    };
    matches!((fingerprint(first), fingerprint(second)), (Ok(first), Ok(second)) if first == second)
}
