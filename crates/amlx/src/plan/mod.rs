//! The one way to a written container: from a project, through a plan, to the one writer.

mod acyclic;
mod carry;
pub(crate) mod references;
pub(crate) mod relate;

use std::path::Path;

use opc::internal::{AtomicFile, Compressor, RELATIONSHIPS_TYPE, Standing, quoted};
use opc::xml::splice;
use opc::{CoreProperties, PackageWriter};

pub use references::ReferenceStyle;
pub use relate::Layout;

use crate::options::setters;
use crate::project::Node;
use crate::role::usual_media_type;
use crate::{Change, ChangeKind, Error, MediaType, Part, PartName, Project, Result, Role};

/// How to write a container.
#[derive(Debug, Clone)]
pub struct WriteOptions {
    pub(crate) overwrite: bool,
    pub(crate) dry_run: bool,
    drop_signatures: bool,
    level: u8,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            overwrite: false,
            dry_run: false,
            drop_signatures: false,
            level: PackageWriter::DEFAULT_LEVEL,
        }
    }
}

impl WriteOptions {
    setters! {
        /// Replaces an output file that exists.
        set overwrite(overwrite: bool);
        /// Tells what would be written, and leaves the output as it is.
        set dry_run(dry_run: bool);
        /// Removes the package's signatures. Otherwise a change that would break one is refused.
        set drop_signatures(drop_signatures: bool);
        /// The compression level for new content, from 0 (store) to 9. The default is 1.
        set level(level: u8);
    }

    /// Fails early if the output cannot be written. Data waits beside it, on the same disk.
    pub(crate) fn compressor(&self, output: &Path) -> Result<Compressor> {
        let folder = AtomicFile::check_destination(output, self.overwrite)?;
        Ok(Compressor::new(
            self.level,
            if self.dry_run { std::env::temp_dir() } else { folder.to_owned() },
        ))
    }
}

/// What a plan is to do beyond carrying the project over.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Intent<'a> {
    pub style: ReferenceStyle,
    /// `None` follows the package that is there.
    pub layout: Option<Layout>,
    /// Whether to mend all that has one right answer, not just what the writer would refuse.
    pub mends: bool,
    pub properties: &'a [(String, String)],
}

pub(crate) struct Plan {
    pub writer: PackageWriter,
    pub parts: Vec<Part>,
    pub changes: Vec<Change>,
    pub non_portable: u64,
}

impl Plan {
    pub fn new(
        project: &mut Project,
        intent: Intent,
        options: &WriteOptions,
        compressor: &Compressor,
    ) -> Result<Self> {
        let mut plan = Self {
            writer: PackageWriter::new(),
            parts: Vec::new(),
            changes: Vec::new(),
            non_portable: 0,
        };
        if options.drop_signatures {
            plan.drop_signatures(project);
        }
        plan.set_aside_reserved_names(project)?;
        let mut related = Vec::new();
        let (added, relationships) = rayon::join(
            || plan.add_parts(project, intent, compressor),
            || relate::plan(project, intent, &mut related),
        );
        added?;
        plan.changes.append(&mut related);
        plan.writer.allow_dangling();
        for one in relationships {
            plan.writer.set_relationships(
                one.source.map(|id| project.nodes[id].name.clone()),
                one.list,
                one.verbatim,
            );
        }
        plan.set_properties(project, intent.properties)?;
        plan.list_parts(project);
        if let Some(package) = project.package.as_ref().filter(|_| !options.drop_signatures)
            && let Some(cause) = package.signature_broken_by(&plan.writer)?
        {
            let reason = format!(
                "this would break the package's signature: {cause}; pass --drop-signatures to remove it"
            );
            return Err(Error::refused(reason, Vec::new()));
        }
        Ok(plan)
    }

    fn drop_signatures(&mut self, project: &mut Project) {
        let package = project.package.clone();
        for name in package.iter().flat_map(|package| package.signature_parts()) {
            if let Some(id) = project.names.get(name) {
                project.remove(id);
                self.changes.push(Change::new(
                    ChangeKind::Removed,
                    name,
                    "it belongs to the signature",
                ));
            }
        }
    }

    /// Keeps, under a name of its own, what looks like package XML but cannot be used as that.
    fn set_aside_reserved_names(&mut self, project: &mut Project) -> Result<()> {
        let package = project.package.clone();
        let unreadable = package
            .iter()
            .flat_map(|package| package.relationships_parts())
            .filter(|part| !part.is_complete);
        for item in unreadable.map(|part| &part.item) {
            project.insert(Node {
                role: Role::Content,
                ..Node::new(item.name().clone(), item.content().clone())
            })?;
        }
        let reserved = project.live().filter(|(_, node)| node.name.is_package_xml());
        let renames = reserved
            .map(|(id, node)| Ok((id, PartName::new(&format!("{}.kept", node.name))?)))
            .collect::<Result<Vec<_>>>()?;
        project.rename(&renames);
        Ok(())
    }

    fn add_parts(
        &mut self,
        project: &Project,
        intent: Intent,
        compressor: &Compressor,
    ) -> Result<()> {
        let stored = project.package.as_ref().map_or(&[][..], |package| package.parts());
        for (extension, media_type) in
            project.package.iter().flat_map(|package| package.default_types())
        {
            if !media_type.is(RELATIONSHIPS_TYPE) {
                self.writer.add_default_type(extension, media_type.clone());
            }
        }
        let mut nodes: Vec<_> = project.live().collect();
        nodes.sort_by_cached_key(|(_, node)| node.name.as_str().to_ascii_lowercase());
        for (id, node) in nodes {
            let misspelt = stored
                .get(id)
                .filter(|part| part.standing() != Standing::Valid)
                .map(|part| part.item_name());
            if let Some(old) = misspelt.or(node.former_name.as_ref().map(PartName::as_str)) {
                self.changes.push(Change::new(
                    ChangeKind::Renamed,
                    &node.name,
                    format!("was {}", quoted(old)),
                ));
            }
            let media_type = self.media_type(node, intent.mends, id < stored.len());
            if let Some(extension) = node.name.extension().filter(|_| {
                node.content_type.is_none() && media_type == usual_media_type(&node.name)
            }) {
                self.writer.add_default_type(extension, media_type.clone());
            }
            let rewrites =
                references::rewrites(project, node, intent.style, intent.mends, &mut self.changes);
            self.non_portable += rewrites.non_portable;
            let content = match rewrites.edits.as_slice() {
                [] => node.content.clone(),
                edits => {
                    compressor
                        .compress_stream(
                            &mut splice(&mut node.content.reader()?, edits)?,
                            node.content.size(),
                            |_| (),
                        )?
                        .0
                }
            };
            self.writer.add_part(node.name.clone(), media_type, content)?;
        }
        Ok(())
    }

    fn media_type(&mut self, node: &Node, mends: bool, is_stored: bool) -> MediaType {
        let is_checked =
            mends || node.is_new || (!node.declared.is_related && node.role != Role::Other);
        let checked_kind = node.kind.filter(|_| is_checked);
        let fits = |stored: &&MediaType| {
            !stored.is(RELATIONSHIPS_TYPE)
                && checked_kind.is_none_or(|kind| kind.role().accepts(stored))
        };
        node.content_type.as_ref().filter(fits).cloned().unwrap_or_else(|| {
            let media_type = node.fitting_type();
            if is_stored {
                let old = node
                    .content_type
                    .as_ref()
                    .map_or("none".to_owned(), |old| quoted(old.as_str()));
                self.changes.push(Change::new(
                    ChangeKind::ContentType,
                    &node.name,
                    format!("{old} -> `{media_type}`"),
                ));
            }
            media_type
        })
    }

    fn set_properties(&mut self, project: &Project, wanted: &[(String, String)]) -> Result<()> {
        if wanted.is_empty() {
            return Ok(());
        }
        let old = project
            .package
            .as_ref()
            .map_or(Ok(CoreProperties::default()), |package| package.core_properties())?;
        let mut new = old.clone();
        wanted.iter().try_for_each(|(name, value)| new.set(name, value))?;
        if new != old {
            self.writer.set_core_properties(&new)?;
        }
        Ok(())
    }

    /// What will be written, by name.
    fn list_parts(&mut self, project: &Project) {
        let role = |name| project.names.get(name).map_or(Role::Other, |id| project.nodes[id].role);
        let parts = self.writer.parts().map(|(name, media_type, content)| {
            Part::new(name.clone(), role(name), Some(media_type.clone()), content)
        });
        self.parts = parts.collect();
    }
}
