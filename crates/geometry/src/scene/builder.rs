//! Builds a scene: gives each element its node, and the pieces of its geometry below that.

use std::ops::Range;
use std::rc::Rc;

use amlx::{Limit, ObjectKind, PartName, Project, ReferenceKind, Result, Role};
use amlx_text::quoted;
use foldhash::{HashMap, HashSet};
use glam::{DAffine3, DVec3};

use super::assets::Reading;
use super::drawing::{Drawing, Painter};
use super::{Assets, Cause, Omission, Scene, SceneNode};
use crate::budget::Budget;
use crate::collada::{Item, Wanted};
use crate::files::{FileId, Files, NodeGraph, NodeKey, Reason};
use crate::plant::{GeometryUse, Layout, Placed, RefType};

/// A drawing at one element.
struct Drawn {
    element: usize,
    drawing: Rc<Drawing>,
    /// For each piece, the element that it stands for. An implicit reference takes pieces over.
    holders: Vec<usize>,
    /// The instances of nodes that implicit references have taken, each by its node and its first piece.
    taken: HashSet<(NodeKey, usize)>,
}

pub(super) struct Builder<'a> {
    reading: Reading<'a>,
    graph: &'a NodeGraph,
    painter: Painter<'a>,
    drawings: HashMap<NodeKey, Rc<Drawing>>,
    /// The number of nodes so far, for the limit.
    size: u64,
}

/// All that a scene holds besides its files.
struct Built {
    assets: Assets,
    nodes: Vec<SceneNode>,
    omissions: Vec<Omission>,
    objects_drawn: usize,
}

impl Built {
    fn into_scene(self, project: &Project, files: Files, shows_classes: bool) -> Scene {
        let Self { assets, nodes, omissions, objects_drawn } = self;
        Scene {
            files,
            assets,
            nodes,
            omissions,
            not_seen: project.not_seen(),
            objects_drawn,
            shows_classes,
        }
    }
}

impl<'a> Builder<'a> {
    fn new(
        reading: Reading<'a>,
        graph: &'a NodeGraph,
        named_nodes: HashSet<NodeKey>,
        size: usize,
    ) -> Self {
        let painter = Painter::new(reading, graph, named_nodes);
        Self { reading, graph, painter, drawings: HashMap::default(), size: size as u64 }
    }

    /// Draws the COLLADA files that no other file uses.
    pub fn of_files(project: &Project) -> Result<Scene> {
        let links =
            project.references().filter(|reference| reference.kind() == ReferenceKind::ColladaLink);
        let links = links.filter(|link| link.target().part() != Some(link.source()));
        let used: HashSet<PartName> =
            links.filter_map(|link| link.target().part().cloned()).collect();
        let is_mesh = |part: &amlx::Part| {
            part.role() == Role::Collada || part.name().extension() == Some("dae")
        };
        let mut tops: Vec<PartName> =
            project.parts().filter(is_mesh).map(|part| part.name().clone()).collect();
        if tops.iter().all(|name| used.contains(name)) {
            tops.truncate(1);
        } else {
            tops.retain(|name| !used.contains(name));
        }
        let budget = Budget::new(*project.limits());
        let files = Files::read(project, tops.iter().cloned(), Wanted::Triangles, &budget)?;
        let graph = NodeGraph::of(&files);
        let builder = Builder::new(
            Reading { project, files: &files, budget: &budget },
            &graph,
            HashSet::default(),
            0,
        );
        Ok(builder.draw_files(&tops)?.into_scene(project, files, false))
    }

    fn draw_files(mut self, tops: &[PartName]) -> Result<Built> {
        let files = self.reading.files;
        let mut nodes = Vec::new();
        let mut omissions = Vec::new();
        let mut objects_drawn = 0;
        for name in tops {
            let scene = files.require(name).and_then(|file| files.scene_of(file));
            let drawing = self.drawing_of(scene.map(|(file, node)| (file, Item::Node(node))))?;
            let object = name.to_path().into_owned();
            let reasons = distinct(&drawing.reasons);
            omissions.extend(reasons.map(|reason| Omission {
                object: object.clone(),
                place: None,
                reason,
            }));
            objects_drawn += usize::from(!drawing.pieces.is_empty());
            let parent = Some(nodes.len());
            nodes.push(SceneNode { name: object, ..SceneNode::default() });
            nodes.extend((0..drawing.pieces.len()).map(|piece| node_of(&drawing, piece, parent)));
        }
        Ok(Built { assets: self.painter.assets, nodes, omissions, objects_drawn })
    }

    pub fn of_layout(project: &Project, layout: &Layout) -> Result<Scene> {
        let chosen_uses = || {
            layout
                .elements
                .iter()
                .filter(|element| element.is_chosen)
                .flat_map(|element| &element.uses)
        };
        let implicit_uses = || chosen_uses().filter(|used| used.ref_type() == RefType::Implicit);
        // An object above the chosen ones is drawn only to find their implicit nodes.
        let draws_above = implicit_uses().next().is_some();
        let is_drawn =
            |element: &Placed| element.frame.is_some() && (element.is_chosen || draws_above);

        let uses = layout
            .elements
            .iter()
            .filter(|element| is_drawn(element))
            .flat_map(|element| &element.uses);
        let budget = Budget::new(*project.limits());
        let files = Files::read(
            project,
            uses.filter_map(|used| used.file.part().cloned()),
            Wanted::Triangles,
            &budget,
        )?;
        let graph = NodeGraph::of(&files);
        let all_uses = layout.elements.iter().flat_map(|element| &element.uses);
        let named = all_uses
            .filter(|used| used.ref_type() == RefType::Implicit)
            .filter_map(|used| node_named_by(used, &files));
        let reading = Reading { project, files: &files, budget: &budget };
        let builder = Builder::new(reading, &graph, named.collect(), layout.elements.len());

        let mut built = builder.draw_layout(layout, is_drawn)?;
        let is_class = |index: &usize| layout.elements[*index].object.kind() == ObjectKind::Class;
        let classes: Vec<usize> = (0..layout.elements.len()).filter(is_class).collect();
        line_up(&classes, &mut built);
        Ok(built.into_scene(project, files, !classes.is_empty()))
    }

    fn draw_layout(mut self, layout: &Layout, is_drawn: impl Fn(&Placed) -> bool) -> Result<Built> {
        let mut drawn: Vec<Drawn> = Vec::new();
        // For each element, its range in `drawn`.
        let mut ranges: Vec<Range<usize>> = Vec::new();
        let mut omissions = Vec::new();
        let mut told = HashSet::default();
        for (index, element) in layout.elements.iter().enumerate() {
            let uses = if is_drawn(element) { element.uses.as_slice() } else { &[] };
            let mut reasons = element.reasons.clone();
            let first = drawn.len();
            for used in uses.iter().filter(|used| used.ref_type() != RefType::Implicit) {
                let drawing = self.drawing_of(used.resolve(self.reading.files))?;
                reasons.extend(distinct(&drawing.reasons));
                let holders = vec![index; drawing.pieces.len()];
                drawn.push(Drawn { element: index, drawing, holders, taken: HashSet::default() });
            }
            ranges.push(first..drawn.len());
            for used in uses.iter().filter(|used| used.ref_type() == RefType::Implicit) {
                let above =
                    layout.line_up_from(index).flat_map(|above| ranges[above].clone()).collect();
                reasons.extend(self.take_over(used, index, above, layout, &mut drawn).err());
            }
            let object = layout.elements[element.owner].object;
            for reason in reasons {
                let concerns_the_chosen = element.is_chosen || element.frame.is_none();
                if concerns_the_chosen && told.insert((element.owner, reason.clone())) {
                    self.reading.budget.spend(size_of::<Omission>() + 2 * reason.text.len())?;
                    omissions.push(Omission {
                        object: object.path(),
                        place: Some(object.place()),
                        reason,
                    });
                }
            }
        }
        let (nodes, objects_drawn) = nodes_of(layout, &drawn);
        Ok(Built { assets: self.painter.assets, nodes, omissions, objects_drawn })
    }

    /// Returns the drawing of an element of a file. If there is no such element, the drawing has only the reason.
    fn drawing_of(&mut self, named: Result<(FileId, Item), Reason>) -> Result<Rc<Drawing>> {
        let files = self.reading.files;
        let reason = match named {
            Ok((file, Item::Node(node))) => {
                self.size = self.size.saturating_add(self.graph.edges((file, node)).size);
                let what = || format!("the scene, with the nodes of {},", files.quoted(file));
                self.reading.budget.limits.enforce(Limit::SceneNodes, self.size, what)?;
                if !self.drawings.contains_key(&(file, node)) {
                    self.drawings
                        .insert((file, node), Rc::new(self.painter.draw_node((file, node))?));
                }
                return Ok(self.drawings[&(file, node)].clone());
            }
            Ok((file, Item::Geometry(geometry))) => {
                return Ok(Rc::new(self.painter.draw_geometry(file, geometry)?));
            }
            Ok((file, item)) => {
                let name = if let Item::Other(name) = &item {
                    format!("a {}", quoted(name))
                } else {
                    "a material or an image".to_owned()
                };
                Reason::new(
                    Cause::Unsupported,
                    format!(
                        "the reference names {name} in {}, which is not drawn",
                        files.quoted(file)
                    ),
                )
            }
            Err(reason) => reason,
        };
        Ok(Rc::new(Drawing { reasons: vec![reason], ..Drawing::default() }))
    }

    /// Makes the element `index` stand for the pieces of its implicit node. `above` are the drawings at that
    /// element and above it, the nearest first.
    fn take_over(
        &self,
        used: &GeometryUse,
        index: usize,
        above: Vec<usize>,
        layout: &Layout,
        drawn: &mut [Drawn],
    ) -> Result<(), Reason> {
        let files = self.reading.files;
        // With a `target`, the element is only a point within the node.
        if used.target.is_some() {
            return Ok(());
        }
        let (file, Item::Node(node)) = used.resolve(files)? else { return Ok(()) };
        let line: HashSet<usize> = layout.line_up_from(index).collect();
        let mut is_drawn = false;
        for number in above {
            let Drawn { drawing, holders, taken, .. } = &mut drawn[number];
            let instances = drawing.named_nodes.get(&(file, node)).map_or(&[][..], Vec::as_slice);
            is_drawn |= !instances.is_empty();
            // Of several instances of the node, the element gets the first one that is free and in its own branch.
            let is_free = |pieces: &&Range<usize>| {
                !pieces.is_empty()
                    && line.contains(&holders[pieces.start])
                    && !taken.contains(&((file, node), pieces.start))
            };
            let in_branch = |pieces: &&Range<usize>| {
                line.iter().filter(|&&above| above != index).max() == Some(&holders[pieces.start])
            };
            let mut free = instances.iter().filter(is_free);
            if let Some(pieces) = free.clone().find(in_branch).or_else(|| free.next()).cloned() {
                taken.insert(((file, node), pieces.start));
                holders[pieces].fill(index);
                return Ok(());
            }
        }
        if is_drawn {
            return Ok(());
        }
        let text =
            format!("no element above it draws its implicit node {}", quoted(used.file.value()));
        Err(Reason::new(Cause::Missing, text))
    }
}

fn node_named_by(used: &GeometryUse, files: &Files) -> Option<NodeKey> {
    match used.resolve(files) {
        Ok((file, Item::Node(node))) => Some((file, node)),
        _ => None,
    }
}

fn distinct(reasons: &[Reason]) -> impl Iterator<Item = Reason> {
    /// A broken file may have a fault in each of its thousands of meshes. A check lists them all.
    const MOST_REASONS: usize = 20;
    let mut seen = HashSet::default();
    let mut reasons: Vec<&Reason> = reasons.iter().filter(|&reason| seen.insert(reason)).collect();
    reasons.sort_by_key(|reason| reason.cause);
    reasons.into_iter().take(MOST_REASONS).cloned()
}

fn node_of(drawing: &Drawing, piece: usize, parent: Option<usize>) -> SceneNode {
    let piece = &drawing.pieces[piece];
    SceneNode {
        name: piece.name.clone(),
        parent,
        transform: piece.transform,
        mesh: Some(piece.mesh),
        ..SceneNode::default()
    }
}

/// Returns the nodes of the elements, in their order, and then those of the pieces. Also counts the objects that have pieces.
fn nodes_of(layout: &Layout, drawn: &[Drawn]) -> (Vec<SceneNode>, usize) {
    let mut nodes = Vec::new();
    for (index, Placed { object, parent, owner, frame, .. }) in layout.elements.iter().enumerate() {
        let transform = frame.unwrap_or_default();
        let mut node = SceneNode {
            name: object.name().to_owned(),
            parent: *parent,
            transform,
            ..SceneNode::default()
        };
        if *owner == index {
            node.id = object.id().map(str::to_owned);
            node.place = Some(object.place());
        }
        nodes.push(node);
    }
    let mut owners = HashSet::default();
    for Drawn { element, drawing, holders, .. } in drawn {
        for (piece, &holder) in
            holders.iter().enumerate().filter(|&(_, &holder)| layout.elements[holder].is_chosen)
        {
            // A piece that an implicit reference has taken goes below that element, and keeps its position.
            let mut node = node_of(drawing, piece, Some(holder));
            let between = layout.line_up_from(holder).take_while(|above| above != element);
            let frames =
                between.fold(DAffine3::IDENTITY, |inner, above| nodes[above].transform * inner);
            node.transform = frames.inverse() * node.transform;
            owners.insert(layout.elements[holder].owner);
            nodes.push(node);
        }
    }
    (nodes, owners.len())
}

/// Moves the nodes of classes side by side along x. The first one stays where it is.
fn line_up(classes: &[usize], built: &mut Built) {
    if classes.len() < 2 {
        return;
    }
    // For each node: the node at the top above it, and its transform to the scene. A parent comes before its children.
    let mut placed: Vec<(usize, DAffine3)> = Vec::new();
    let mut extents: HashMap<usize, [f64; 2]> = HashMap::default();
    for (index, node) in built.nodes.iter().enumerate() {
        let (top, outer) = node.parent.map_or((index, DAffine3::IDENTITY), |parent| placed[parent]);
        let transform = outer * node.transform;
        placed.push((top, transform));
        for &(surface, _) in node.mesh.iter().flat_map(|&mesh| &built.assets.meshes[mesh].surfaces)
        {
            let bounds = built.assets.surfaces[surface].bounds.map(|corner| corner.as_dvec3());
            for corner in 0..8 {
                let point = DVec3::new(
                    bounds[corner & 1].x,
                    bounds[corner >> 1 & 1].y,
                    bounds[corner >> 2].z,
                );
                let x = transform.transform_point3(point).x;
                let [low, high] = extents.entry(top).or_insert([x, x]);
                *low = low.min(x);
                *high = high.max(x);
            }
        }
    }
    let gap = extents.values().map(|[low, high]| high - low).fold(0.0, f64::max) / 10.0;
    let mut end = None;
    for class in classes {
        let Some(&[low, high]) = extents.get(class) else { continue };
        let shift = end.map_or(0.0, |end: f64| end + gap - low).clamp(-1e30, 1e30);
        built.nodes[*class].transform.translation.x += shift;
        end = Some(high + shift);
    }
}
