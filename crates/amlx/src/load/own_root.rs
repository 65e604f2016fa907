//! References that start with a slash, in a document that comes from under a root of its own: a mapped
//! folder, a searched one, or a container that was unpacked within the project.

use opc::Content;
use opc::identifiers::CONTENT_TYPES_ITEM;

use super::Loader;
use super::disk::Lookup;
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, Match, Quirk, unquoted};
use crate::{Notice, PartName, Result};

struct OwnRoot<'a> {
    /// As in `/a/`.
    folder: &'a str,
    /// If not, the project's root is tried next.
    is_certain: bool,
}

impl Loader {
    /// Where such a reference leads. `None` if it is to be resolved from the project's root.
    pub(super) fn follow_from_own_root(
        &mut self,
        from: &PartName,
        value: &str,
    ) -> Result<Option<Link<PartId>>> {
        let Some(OwnRoot { folder, is_certain }) = self.own_root(from)? else { return Ok(None) };
        let path = &unquoted(value)[1..];
        let from_root = self.resolve_on_disk(from, &format!("{folder}{path}"), folder)?;
        let link = match from_root {
            Link::Inside { .. } => from_root,
            _ if !is_certain => return Ok(None),
            _ => match self.resolve_on_disk(from, &format!("./{path}"), folder)? {
                Link::Inside { file, fragment, .. } => {
                    self.graph.set_rearranged();
                    return Ok(Some(Link::Inside {
                        file,
                        fragment,
                        quirk: Some(Quirk::RootedAtDocument),
                    }));
                }
                _ => self.follow_elsewhere(from, value)?.unwrap_or(from_root),
            },
        };
        self.graph.set_rearranged();
        Ok(Some(match link {
            Link::Inside { file, fragment, .. } => {
                Link::Inside { file, fragment, quirk: Some(Quirk::Redirected) }
            }
            missing => missing,
        }))
    }

    /// A folder that has lost the mark of its own root, such as a selection that was unpacked into the
    /// project, still has the file. The project's root counts, and the user is told of the other reading.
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

    /// The nearest such root above a document.
    fn own_root<'a>(&mut self, from: &'a PartName) -> Result<Option<OwnRoot<'a>>> {
        let name = from.as_str();
        for (slash, _) in name.rmatch_indices('/').filter(|&(slash, _)| slash > 0) {
            let folder = &name[..=slash];
            if self.disk.maps.maps.iter().any(|map| map.mount == folder)
                || self.holds_unpacked_container(folder)?
            {
                return Ok(Some(OwnRoot { folder, is_certain: true }));
            }
            if self.likely_roots.contains(folder) || self.disk.maps.is_mapped_within_base(folder) {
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

/// A file that cannot be read counts as another one.
fn has_same_bytes(first: &Content, second: &Content) -> bool {
    let fingerprint = |content: &Content| match content.path() {
        // A file that was found in a listing has not been measured yet.
        Some(path) => Content::from_file(path)?.fingerprint(),
        None => content.fingerprint(),
    };
    matches!((fingerprint(first), fingerprint(second)), (Ok(first), Ok(second)) if first == second)
}
