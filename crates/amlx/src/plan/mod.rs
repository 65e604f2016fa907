//! The plan for a container: its parts with their references rewritten, their types and relationships.

mod acyclic;
mod carry;
mod descriptor;
mod planned;
pub(crate) mod references;
pub(crate) mod relate;

use amlx_text::quoted;
use amlx_xml::Edit;
use opc::identifiers::RELATIONSHIPS_TYPE;
use opc::signature::{Digester, Signer};
use opc::{Compressor, Content, CoreProperties, PackageWriter, Standing};
pub use planned::Layout;
pub use references::ReferenceStyle;

use crate::graph::{Graph, Node};
use crate::load::Rewritten;
use crate::model::role::usual_media_type;
use crate::naming::names::PartId;
use crate::scan::{ScanSettings, scan};
use crate::{Change, ChangeKind, Descriptor, MediaType, Part, PartName, ReadOptions, Result, Role};

/// What a plan is to do beyond carrying the project over.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Intent<'a> {
    pub style: ReferenceStyle,
    /// `None` follows the package that is there.
    pub layout: Option<Layout>,
    /// Whether to mend all that has one right answer, not just what the writer would refuse.
    pub mends: bool,
    /// Whether to drop the relationships to files that are gone from an unpacked folder and that no document needs.
    pub forgets_deleted: bool,
    /// Missing parts that nothing refers to any more, so that relationships to them go too.
    pub forgotten: &'a [PartName],
    pub properties: &'a [(String, String)],
    /// Whether a package that has package XML is to get no relationship or content type that it lacks.
    pub keeps_package_xml: bool,
    /// The verdict that the result has to reach.
    pub required: Option<crate::Verdict>,
    pub descriptor: Option<&'a Descriptor>,
    pub signer: Option<&'a Signer>,
}

pub(crate) struct Plan {
    pub writer: PackageWriter,
    pub parts: Vec<Part>,
    pub changes: Vec<Change>,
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
        let mut related = Vec::new();
        let (added, mut relationships) = rayon::join(
            || plan.add_parts(graph, intent, compressor, read),
            || relate::plan(graph, intent, &mut related),
        );
        added?;
        plan.changes.append(&mut related);
        if let Some(descriptor) = intent.descriptor {
            descriptor::complete(graph, descriptor, &mut plan.writer, &mut relationships)?;
        }
        plan.writer.allow_dangling();
        for one in relationships {
            plan.writer.set_relationships(
                one.source.map(|id| graph[id].name.clone()),
                one.list,
                one.verbatim,
            );
        }
        for part in carry::orphans(graph, intent) {
            let (list, content) = (part.relationships.clone(), part.item.content().clone());
            plan.writer.set_relationships(part.source.clone(), list, Some(content));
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
        let stored = graph.package().map_or(&[][..], |package| package.parts());
        for (extension, media_type) in
            graph.package().into_iter().flat_map(|package| package.default_types())
        {
            if !media_type.is(RELATIONSHIPS_TYPE) {
                self.writer.add_default_type(extension, media_type.clone());
            }
        }
        let mut nodes: Vec<_> = graph.live().collect();
        nodes.sort_by_cached_key(|(_, node)| node.name.as_str().to_ascii_lowercase());
        for (id, node) in nodes {
            let misspelt = stored
                .get(id)
                .filter(|part| part.standing() != Standing::Valid)
                .map(|part| part.item_name());
            if let Some(old) =
                misspelt.map(quoted).or(node.former_name.as_ref().map(PartName::quoted))
            {
                self.changes.push(Change::new(
                    ChangeKind::Renamed,
                    &node.name,
                    format!("was {old}"),
                ));
            }
            let media_type = self.media_type(
                node,
                intent.mends,
                id < stored.len(),
                !graph.is_foreign() && !intent.keeps_package_xml,
            );
            if let Some(extension) = node.name.extension().filter(|_| {
                node.content_type.is_none() && media_type == usual_media_type(&node.name)
            }) {
                self.writer.add_default_type(extension, media_type.clone());
            }
            let rewrites = references::rewrites(
                graph,
                node,
                intent.style,
                intent.mends && !graph.is_foreign(),
                &mut self.changes,
            );
            self.non_portable += rewrites.non_portable;
            let content = match rewrites.edits.as_slice() {
                [] => node.content.clone(),
                edits => self.rewrite(graph, id, edits, compressor, read)?,
            };
            self.writer.add_part(node.name.clone(), media_type, content)?;
        }
        Ok(())
    }

    /// Compresses a document with its edits, and scans the same bytes for the judge.
    fn rewrite(
        &mut self,
        graph: &Graph,
        id: PartId,
        edits: &[Edit],
        compressor: &Compressor,
        read: &ReadOptions,
    ) -> Result<Content> {
        let (node, size) = (&graph[id], graph[id].content.size());
        read.progress.expect(size);
        let mut old = read.progress.watch(node.content.reader()?);
        let mut new = references::rewritten(node.syntax(), &mut old, edits)?;
        let settings = ScanSettings {
            part: &node.name,
            expected: node.scanned_as(),
            uri_types: node.caex().map_or(&[], |caex| &caex.uri_types),
            depth: graph.depth(),
            limits: &read.limits,
        };
        let (content, scanned) =
            compressor.compress_stream(&mut new, size, |bytes| scan(bytes, settings))?;
        self.rewritten.push(Rewritten { id, content: content.clone(), scan: scanned? });
        Ok(content)
    }

    fn media_type(
        &mut self,
        node: &Node,
        mends: bool,
        is_stored: bool,
        is_ours: bool,
    ) -> MediaType {
        let is_checked = node.is_new()
            || (is_ours && (mends || (!node.declared.is_related && node.role != Role::Other)));
        let checked_kind = node.intended_kind().filter(|_| is_checked);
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

    fn set_properties(&mut self, graph: &Graph, wanted: &[(String, String)]) -> Result<()> {
        if wanted.is_empty() {
            return Ok(());
        }
        let old = graph
            .package()
            .map_or(Ok(CoreProperties::default()), |package| package.core_properties())?;
        let mut new = old.clone();
        wanted.iter().try_for_each(|(name, value)| new.set(name, value))?;
        if new != old {
            self.writer.set_core_properties(&new)?;
        }
        Ok(())
    }

    /// What will be written, by name.
    fn list_parts(&mut self, graph: &Graph) {
        let role = |name| graph.names().get(name).map_or(Role::Other, |id| graph[id].role);
        let parts = self.writer.parts().map(|(name, media_type, content)| {
            Part::new(name.clone(), role(name), Some(media_type.clone()), content)
        });
        self.parts = parts.collect();
    }
}
