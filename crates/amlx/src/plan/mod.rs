//! The plan for a container: its parts with their references rewritten, their types and their relationships.
//!
//! The plan writes what the graph says. It changes only what a valid package or a kept reference requires.

mod acyclic;
mod carry;
mod descriptor;
mod given;
mod planned;
pub(crate) mod references;
pub(crate) mod relate;

use amlx_text::quoted;
use opc::PackageWriter;
use opc::identifiers::RELATIONSHIPS_TYPE;
use opc::signature::{Digester, Signer};
use opc::toolkit::{Compressor, NameStatus};
pub use planned::Layout;
pub use references::ReferenceStyle;

use crate::graph::{Graph, Node};
use crate::load::Rewritten;
use crate::model::role::usual_media_type;
use crate::naming::names::PartId;
use crate::{Change, ChangeKind, Descriptor, MediaType, Part, PartName, ReadOptions, Result, Role};

/// The form that the user wants the container to have.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Intent<'a> {
    pub style: ReferenceStyle,
    /// `None` keeps the layout of the package.
    pub layout: Option<Layout>,
    /// The core properties to set, by name.
    pub properties: &'a [(String, String)],
    /// Whether to leave out the relationships and content types that are missing from existing package XML.
    pub keeps_package_xml: bool,
    /// The verdict that the result has to reach.
    pub required: Option<crate::Verdict>,
    pub descriptor: Option<&'a Descriptor>,
    pub signer: Option<&'a Signer>,
}

/// A container that is ready to be written, and how it differs from the package that was read.
pub(crate) struct Plan {
    pub writer: PackageWriter,
    pub parts: Vec<Part>,
    pub changes: Vec<Change>,
    /// The number of needed references that only a lenient reader follows.
    pub non_portable: u64,
    pub rewritten: Vec<Rewritten>,
}

impl Plan {
    pub fn new(
        graph: &Graph,
        intent: Intent,
        compressor: &Compressor,
        read: &ReadOptions,
        digester: &Digester,
    ) -> Result<Self> {
        let mut plan = Self {
            writer: PackageWriter::new(),
            parts: Vec::new(),
            changes: Vec::new(),
            non_portable: 0,
            rewritten: Vec::new(),
        };
        let mut relationship_changes = Vec::new();
        let (added, mut sources) = rayon::join(
            || plan.add_parts(graph, intent, compressor, read),
            || relate::plan(graph, intent, &mut relationship_changes),
        );
        added?;
        plan.changes.append(&mut relationship_changes);
        if let Some(descriptor) = intent.descriptor {
            descriptor::complete(graph, descriptor, &mut plan.writer, &mut sources)?;
        }
        plan.writer.allow_dangling();
        for planned in sources {
            let source = planned.source.map(|id| graph[id].name.clone());
            plan.writer.set_relationships(source, planned.list, planned.verbatim);
        }
        for part in carry::kept_orphans(graph, intent.layout) {
            let content = part.item.content().clone();
            plan.writer.set_relationships(
                part.source.clone(),
                part.relationships.clone(),
                Some(content),
            );
        }
        plan.set_properties(graph, intent.properties)?;
        if intent.descriptor.is_some() {
            plan.writer.fit_default_types();
        }
        if let Some(signer) = intent.signer {
            let part = plan.writer.sign(signer, digester)?;
            let detail =
                format!("the signature of {}", quoted(&signer.certificates()[0].subject()));
            plan.changes.push(Change::new(ChangeKind::Added, part, detail));
        }
        plan.list_parts(graph);
        Ok(plan)
    }

    fn add_parts(
        &mut self,
        graph: &Graph,
        intent: Intent,
        compressor: &Compressor,
        read: &ReadOptions,
    ) -> Result<()> {
        if let Some(package) = graph.package() {
            for (extension, media_type) in package.default_types() {
                if !media_type.is(RELATIONSHIPS_TYPE) {
                    self.writer.add_default_type(extension, media_type.clone());
                }
            }
        }
        let mut nodes: Vec<_> = graph.live().collect();
        nodes.sort_by_cached_key(|(_, node)| node.name.as_str().to_ascii_lowercase());
        for (id, node) in nodes {
            if let Some(old) = former_name(graph, id) {
                self.changes.push(Change::new(
                    ChangeKind::Renamed,
                    &node.name,
                    format!("was {old}"),
                ));
            }
            let media_type = self.content_type(graph, id, intent);
            if (node.content_type.is_none() || graph.package().is_none())
                && let Some(extension) = node.name.extension()
                && media_type == usual_media_type(&node.name)
            {
                self.writer.add_default_type(extension, media_type.clone());
            }
            let corrects = graph.amendments().corrected_documents.contains(&id);
            let rewrites =
                references::rewrites(graph, node, intent.style, corrects, &mut self.changes);
            self.non_portable += rewrites.non_portable;
            let content = match rewrites.edits.as_slice() {
                [] => node.content.clone(),
                edits => {
                    let rewritten =
                        references::rewrite_and_scan(graph, id, edits, compressor, read)?;
                    let content = rewritten.content.clone();
                    self.rewritten.push(rewritten);
                    content
                }
            };
            self.writer.add_part(node.name.clone(), media_type, content)?;
        }
        Ok(())
    }

    /// Returns the content type to write for a part, and records it if the package has another one.
    fn content_type(&mut self, graph: &Graph, id: PartId, intent: Intent) -> MediaType {
        let node = &graph[id];
        let new = match (graph.amendments().content_types.get(&id), &node.content_type) {
            (Some(amended), _) => amended.clone(),
            (None, Some(stored)) if keeps_type(graph, node, stored, intent) => {
                return stored.clone();
            }
            (None, _) => node.fitting_type(),
        };
        if stored_part(graph, id).is_some() && node.content_type.as_ref() != Some(&new) {
            let old =
                node.content_type.as_ref().map_or("none".to_owned(), |old| quoted(old.as_str()));
            self.changes.push(Change::new(
                ChangeKind::ContentType,
                &node.name,
                format!("{old} -> `{new}`"),
            ));
        }
        new
    }

    fn set_properties(&mut self, graph: &Graph, wanted: &[(String, String)]) -> Result<()> {
        if wanted.is_empty() {
            return Ok(());
        }
        let old = match graph.package() {
            Some(package) => package.core_properties()?,
            None => graph.amendments().core_properties.clone(),
        };
        let mut new = old.clone();
        for (name, value) in wanted {
            new.set(name, value)?;
        }
        if new != old {
            self.writer.set_core_properties(&new)?;
        }
        Ok(())
    }

    /// Lists the parts that will be written, by name.
    fn list_parts(&mut self, graph: &Graph) {
        let role = |name| graph.names().get(name).map_or(Role::Other, |id| graph[id].role);
        let parts = self.writer.parts().map(|(name, media_type, content)| {
            Part::new(name.clone(), role(name), Some(media_type.clone()), content)
        });
        self.parts = parts.collect();
    }
}

/// Returns the part of the package that a node was made from.
fn stored_part(graph: &Graph, id: PartId) -> Option<&opc::Part> {
    graph.package()?.parts().get(id)
}

/// Returns the quoted name that a part had in the package, if the part is written under another name.
fn former_name(graph: &Graph, id: PartId) -> Option<String> {
    if let Some(part) = stored_part(graph, id)
        && part.name_status() != NameStatus::Valid
    {
        return Some(quoted(part.item_name()));
    }
    graph[id].former_name.as_ref().map(PartName::quoted)
}

/// Whether a part keeps its stored content type. The type has to fit only if the part is new, or was
/// put into an unpacked container and has no relationship yet.
fn keeps_type(graph: &Graph, node: &Node, stored: &MediaType, intent: Intent) -> bool {
    if stored.is(RELATIONSHIPS_TYPE) {
        return false;
    }
    let may_change_package_xml = !graph.is_foreign() && !intent.keeps_package_xml;
    let was_put_in = !node.declared.is_related && node.role != Role::Other;
    let must_fit = node.is_new() || (may_change_package_xml && was_put_in);
    !must_fit || node.accepts_type(stored)
}
