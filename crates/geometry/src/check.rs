//! The profile `geometry`: finds what stops a mesh from loading or an element from being placed.

use amlx::opc::toolkit::Findings;
use amlx::{
    Attribute, Extension, Finding, Limit, Object, ObjectKind, PartName, Position, Project, Result,
    Rule,
};
use amlx_text::quoted;
use foldhash::{HashMap, HashSet};

use crate::budget::Budget;
use crate::collada::{Item, Wanted};
use crate::files::{FileId, Files, NodeGraph, NodeKey, Reason};
use crate::plant::{GeometryUse, Layout, RefType, frame_of, uses_of};
use crate::scene::{Assets, Reading, has_documents};
use crate::{Cause, rules};

/// The profile `geometry`, with the [rules](crate::rules) about meshes, Frames and COLLADA interfaces.
///
/// ```
/// use amlx::{CheckOptions, Input};
///
/// let plant = r#"<CAEXFile><InstanceHierarchy Name="Hall"><InternalElement Name="Robot">
///   <Attribute Name="Frame"><Attribute Name="x"><Value>1,5</Value></Attribute></Attribute>
/// </InternalElement></InstanceHierarchy></CAEXFile>"#;
/// let options = CheckOptions::default().extension(amlx_geometry::PROFILE);
/// let report = amlx::check(Input::bytes("plant.aml", plant), &options)?;
/// assert_eq!(report.findings()[0].rule(), amlx_geometry::rules::FRAME);
/// # Ok::<(), amlx::Error>(())
/// ```
pub const PROFILE: Extension = Extension::new("geometry", rules::ALL, check).for_lone_meshes();

fn check(project: &Project) -> Result<Findings> {
    let budget = Budget::new(*project.limits());
    let files = Files::read(
        project,
        project.parts().map(|part| part.name().clone()),
        Wanted::Problems,
        &budget,
    )?;
    let mut checker = Checker {
        graph: &NodeGraph::of(&files),
        files: &files,
        findings: Findings::new(project.limits()),
        told: HashSet::default(),
        reached: HashMap::default(),
    };
    for file in 0..files.all.len() {
        checker.check_file(file, project.limits().get(Limit::SceneNodes));
    }
    checker.check_materials(Reading { project, files: &files, budget: &budget })?;
    if has_documents(project) {
        let plant = project.plant()?;
        for object in plant
            .all_objects()
            .filter(|object| matches!(object.kind(), ObjectKind::Element | ObjectKind::Class))
        {
            checker.check_object(object)?;
        }
        checker.check_circles(&Layout::of_plant(&plant, *project.limits())?);
    }
    Ok(checker.findings)
}

struct Checker<'a> {
    files: &'a Files,
    graph: &'a NodeGraph,
    findings: Findings,
    /// The places that have a finding. Many objects may inherit one faulty attribute.
    told: HashSet<(PartName, u64)>,
    /// The nodes at and below each node that was asked for.
    reached: HashMap<NodeKey, HashSet<NodeKey>>,
}

impl Checker<'_> {
    fn report(
        &mut self,
        rule: Rule,
        (part, position): (&PartName, Position),
        message: impl Into<String>,
    ) {
        if self.told.insert((part.clone(), position.offset())) {
            self.findings.push(Finding::new(rule, message).at(part, position));
        }
    }

    /// Reports a reference that is wrong. The rules that always apply report a file that is missing.
    fn report_reference(&mut self, location: (&PartName, Position), reason: &Reason) {
        if reason.cause == Cause::Fault {
            self.report(rules::MESH_DATA, location, &reason.text);
        }
    }

    fn check_file(&mut self, file: FileId, most_nodes: u64) {
        let Self { files, graph, .. } = *self;
        let name = &files.all[file].name;
        let document = files.document(file);
        // The rules that always apply report a file that is not well-formed.
        if !document.is_well_formed {
            return;
        }
        for fault in document.faults() {
            self.report(rules::MESH_DATA, (name, fault.position), &fault.message);
        }
        for (index, node) in document.nodes.iter().enumerate() {
            for edge in &graph.edges((file, index)).broken {
                self.report_reference((name, edge.position), &edge.reason);
            }
            for instance in &node.geometries {
                if let Err(reason) = files.geometry_at(file, &instance.url) {
                    self.report_reference((name, instance.url.position), &reason);
                }
            }
        }
        if let Some(url) = &document.scene
            && let Err(reason) = files.scene_of(file)
        {
            self.report_reference((name, url.position), &reason);
        }
        if (0..document.nodes.len()).any(|node| graph.edges((file, node)).size > most_nodes) {
            let message =
                format!("instancing multiplies the nodes of this file to more than {most_nodes}");
            self.findings.push(Finding::new(rules::MESH_DATA, message).in_part(name));
        }
    }

    fn check_materials(&mut self, reading: Reading) -> Result<()> {
        let mut assets = Assets::default();
        for (file, source) in reading.files.all.iter().enumerate() {
            let document = reading.files.document(file);
            let instances = document.nodes.iter().flat_map(|node| &node.geometries);
            for binding in instances.flat_map(|instance| &instance.bindings) {
                // A fault within an effect or an image is reported at its own place.
                if let Some(reason) = assets.fault_of(reading, file, binding)?
                    && !reason.has_own_place
                {
                    self.report_reference((&source.name, binding.material.position), &reason);
                }
                // Only the verdict on each picture is needed.
                reading
                    .budget
                    .release(assets.pictures.drain(..).map(|picture| picture.bytes.len()).sum());
            }
        }
        Ok(())
    }

    fn check_object(&mut self, object: Object) -> Result<()> {
        for fault in frame_of(object).err().into_iter().flatten() {
            self.report(rules::FRAME, fault.location, fault.message);
        }
        for used in uses_of(object)? {
            if let Some(attribute) = &used.ref_type_attribute
                && used.ref_type() == RefType::Unknown
            {
                let message = format!(
                    "the `refType` is {}, and not `explicit` or `implicit`",
                    quoted(value_of(attribute))
                );
                self.report(rules::COLLADA_INTERFACE, attribute.location(), message);
            }
            let (file, item) = match used.resolve(self.files) {
                Ok(named) => named,
                Err(reason) => {
                    if let Some(attribute) = &used.ref_uri
                        && self.names_piece_of_mesh(&used)
                    {
                        self.report(rules::COLLADA_INTERFACE, attribute.location(), reason.text);
                    }
                    continue;
                }
            };
            if let Some(target) = &used.target
                && !self.has_target(file, &item, value_of(target))
            {
                let message = format!(
                    "the `target` {} names nothing in {}",
                    quoted(value_of(target)),
                    quoted(used.file.value())
                );
                self.report(rules::COLLADA_INTERFACE, target.location(), message);
            }
            if let Item::Node(node) = item
                && used.ref_type() == RefType::Implicit
            {
                self.check_implicit(object, &used, (file, node))?;
            }
        }
        Ok(())
    }

    /// The rules that always apply report a fragment that names nothing at all.
    fn names_piece_of_mesh(&self, used: &GeometryUse) -> bool {
        let file = used.file.part().and_then(|name| self.files.require(name).ok());
        file.zip(used.file.target().fragment())
            .is_some_and(|(file, id)| self.files.document(file).inner_ids.contains(id))
    }

    /// Reports an element that is, directly or through others, an instance of a class or a master around it.
    fn check_circles(&mut self, layout: &Layout) {
        for element in layout.elements.iter().filter(|element| element.holds_itself) {
            let message = format!(
                "the class or the master of {} holds that element itself",
                quoted(&element.object.path())
            );
            let finding = Finding::new(rules::COLLADA_INTERFACE, message);
            self.findings.push(finding.in_part(element.object.part()));
        }
    }

    fn reached_from(&mut self, node: NodeKey) -> &HashSet<NodeKey> {
        self.reached.entry(node).or_insert_with(|| self.graph.reached_from(node))
    }

    /// Returns whether each step of an address such as `./arm/flange` is a `sid` at or below an element.
    /// An address may start with an id instead of the dot, and may end in a member, as in `./joint.ANGLE`.
    fn has_target(&mut self, file: FileId, item: &Item, address: &str) -> bool {
        let files = self.files;
        let (first, steps) = address.trim().split_once('/').unwrap_or((".", address.trim()));
        let start = if first == "." { Ok(item) } else { files.item(file, first) };
        let is_bare_id = !address.contains('/') && files.item(file, steps).is_ok();
        let sids: HashSet<&str> = match start {
            _ if is_bare_id => return true,
            Ok(Item::Node(node)) => {
                let nodes = self.reached_from((file, *node)).iter();
                nodes
                    .flat_map(|&(file, node)| &files.document(file).nodes[node].sids)
                    .map(String::as_str)
                    .collect()
            }
            Ok(_) => files.document(file).other_sids.iter().map(String::as_str).collect(),
            Err(_) => return false,
        };
        let without_member =
            |step: &'_ str| step.rfind(['.', '(']).is_some_and(|end| sids.contains(&step[..end]));
        steps.split('/').all(|step| step == "." || sids.contains(step) || without_member(step))
    }

    /// Reports an implicit node if all geometry above its element is known, and none of it holds the node.
    fn check_implicit(&mut self, object: Object, used: &GeometryUse, node: NodeKey) -> Result<()> {
        let graph = self.graph;
        let line: Vec<Object> =
            std::iter::successors(Some(object), |below| below.parent()).collect();
        // What is above the instances of a class is not known here.
        if line.last().is_some_and(|top| top.kind() != ObjectKind::Hierarchy) {
            return Ok(());
        }
        for &above in &line {
            if !above.unknown_classes().is_empty() {
                return Ok(());
            }
            for explicit in
                uses_of(above)?.iter().filter(|used| used.ref_type() != RefType::Implicit)
            {
                let Ok((file, item)) = explicit.resolve(self.files) else { return Ok(()) };
                let Item::Node(top) = item else { continue };
                let reached = self.reached_from((file, top));
                if reached.contains(&node)
                    || reached.iter().any(|&key| !graph.edges(key).broken.is_empty())
                {
                    return Ok(());
                }
            }
        }
        if let Some(attribute) = used.ref_uri.as_ref().or(used.ref_type_attribute.as_ref()) {
            let message = format!(
                "no element above {} draws its implicit node {}",
                quoted(&object.path()),
                quoted(used.file.value())
            );
            self.report(rules::COLLADA_INTERFACE, attribute.location(), message);
        }
        Ok(())
    }
}

fn value_of<'p>(attribute: &Attribute<'p>) -> &'p str {
    attribute.value_or_default().unwrap_or_default()
}
