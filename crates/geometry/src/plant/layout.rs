//! Walks the plant, and lists each element that gets a node in the scene.

use std::collections::hash_map::Entry;

use amlx::{Limit, Limits, Object, ObjectKey, ObjectKind, Plant, Result};
use amlx_text::quoted;
use foldhash::{HashMap, HashSet};
use glam::DAffine3;

use super::interface::is_collada;
use super::{GeometryUse, frame_of, uses_of};
use crate::Cause;
use crate::files::Reason;

/// An element with its place.
pub(crate) struct Placed<'p> {
    pub object: Object<'p>,
    /// The index of its parent, which comes before it.
    pub parent: Option<usize>,
    /// The index of the object that a user sees in its place. That is another one for an element that
    /// stands in a class or a master, and is drawn for an instance or a mirror.
    pub owner: usize,
    /// False for an object above the chosen ones, which only gives them their place.
    pub is_chosen: bool,
    /// `None` if its Frame, or one above it, cannot be read.
    pub frame: Option<DAffine3>,
    pub uses: Vec<GeometryUse<'p>>,
    pub reasons: Vec<Reason>,
    /// Whether its class or its master holds the object itself.
    pub holds_itself: bool,
}

/// The elements of a scene, each before those below it.
pub(crate) struct Layout<'p> {
    pub elements: Vec<Placed<'p>>,
    limits: Limits,
}

impl<'p> Layout<'p> {
    /// Lays out all hierarchies. If none of them names any geometry, it lays out the classes that do.
    pub fn of_plant(plant: &'p Plant, limits: Limits) -> Result<Self> {
        let layout = Self::of_objects(&plant.hierarchies().collect::<Vec<_>>(), limits)?;
        if layout.names_geometry() {
            return Ok(layout);
        }
        let classes = Self::of_objects(&plant.libraries().collect::<Vec<_>>(), limits)?;
        Ok(if classes.names_geometry() { classes } else { layout })
    }

    /// Lays out some objects with all below them. A class has no place, so each class is at the top.
    pub fn of_objects(chosen: &[Object<'p>], limits: Limits) -> Result<Self> {
        let mut layout = Self { elements: Vec::new(), limits };
        let all_chosen: HashSet<ObjectKey> = chosen.iter().map(|object| object.key()).collect();
        let mut indexes: HashMap<ObjectKey, usize> = HashMap::default();
        for &object in chosen {
            let mut above: Vec<Object> =
                std::iter::successors(object.parent(), |above| above.parent()).collect();
            if above.iter().any(|above| all_chosen.contains(&above.key()))
                || indexes.insert(object.key(), 0).is_some()
            {
                continue;
            }
            if matches!(object.kind(), ObjectKind::Library | ObjectKind::Class) {
                layout.add_classes(object)?;
                continue;
            }
            above.truncate(
                above
                    .iter()
                    .position(|above| above.kind() == ObjectKind::Class)
                    .map_or(above.len(), |class| class + 1),
            );
            let mut parent = None;
            for ancestor in above.into_iter().rev() {
                parent = Some(match indexes.entry(ancestor.key()) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => *new.insert(layout.add(ancestor, parent, None, false)?),
                });
            }
            layout.add_with_all_below(object, parent)?;
        }
        Ok(layout)
    }

    fn names_geometry(&self) -> bool {
        self.elements.iter().any(|element| !element.uses.is_empty())
    }

    /// Adds each class that names geometry, from a library or a class down.
    fn add_classes(&mut self, top: Object<'p>) -> Result<()> {
        let mut pending = vec![top];
        while let Some(object) = pending.pop() {
            let first = self.elements.len();
            if object.kind() == ObjectKind::Class {
                self.add_with_all_below(object, None)?;
            }
            if self.elements[first..].iter().all(|element| element.uses.is_empty()) {
                self.elements.truncate(first);
            }
            let classes: Vec<Object> =
                object.children().filter(|child| child.kind() == ObjectKind::Class).collect();
            pending.extend(classes.into_iter().rev());
        }
        Ok(())
    }

    fn add_with_all_below(&mut self, top: Object<'p>, parent: Option<usize>) -> Result<()> {
        let mut pending = vec![(top, parent, None)];
        while let Some((object, parent, owner)) = pending.pop() {
            let index = self.add(object, parent, owner, true)?;
            let first_child = pending.len();
            pending.extend(elements_in(object).map(|child| (child, Some(index), owner)));
            let inherited = self.inherited_children(index);
            pending.extend(
                inherited.into_iter().map(|child| (child, Some(index), owner.or(Some(index)))),
            );
            pending[first_child..].reverse();
        }
        Ok(())
    }

    /// Returns the elements that are drawn for an object although they stand in its classes or its master.
    ///
    /// A class has the elements of its base classes. An instance is a copy of its class, so it gets them
    /// only if it has no elements of its own.
    fn inherited_children(&mut self, index: usize) -> Vec<Object<'p>> {
        let object = self.elements[index].object;
        let is_copy = object.kind() != ObjectKind::Class && elements_in(object).next().is_some();
        if object.files().next().is_none() {
            return Vec::new();
        }
        if is_copy {
            let with_geometry =
                |holder| elements_in(holder).filter(|&child| has_geometry(child)).count();
            if object.bases().any(|base| with_geometry(base) > with_geometry(object)) {
                let text = "its class or its master has more elements with geometry. These are not drawn, since it has elements of its own";
                self.elements[index].reasons.push(Reason::new(Cause::Unsupported, text.to_owned()));
            }
            return Vec::new();
        }
        let mut names: HashSet<&str> = elements_in(object).map(Object::name).collect();
        let mut children = Vec::new();
        for base in object.bases() {
            let first_new = children.len();
            children.extend(elements_in(base).filter(|child| !names.contains(child.name())));
            names.extend(children[first_new..].iter().map(|child| child.name()));
            if base.kind() != ObjectKind::Class && children.len() > first_new {
                break;
            }
        }
        let above: HashSet<ObjectKey> =
            self.line_up_from(index).map(|above| self.elements[above].object.key()).collect();
        if children.iter().any(|child| above.contains(&child.key())) {
            let text = "its class or its master holds the object itself".to_owned();
            self.elements[index].reasons.push(Reason::new(Cause::Fault, text));
            self.elements[index].holds_itself = true;
            children.clear();
        }
        children
    }

    /// Returns an index, and then the indexes of the elements above it.
    pub fn line_up_from(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&below| self.elements[below].parent)
    }

    fn add(
        &mut self,
        object: Object<'p>,
        parent: Option<usize>,
        owner: Option<usize>,
        is_chosen: bool,
    ) -> Result<usize> {
        let index = self.elements.len();
        self.limits.enforce(Limit::SceneNodes, index as u64 + 1, || "the plant".to_owned())?;
        let uses = uses_of(object)?;
        let mut reasons = Vec::new();
        let mut frame = None;
        match frame_of(object) {
            _ if parent.is_some_and(|parent| self.elements[parent].frame.is_none()) => {
                if !uses.is_empty() {
                    reasons.push(Reason::new(
                        Cause::Fault,
                        "the Frame of an element above it cannot be read".to_owned(),
                    ));
                }
            }
            Ok(transform) => frame = Some(transform),
            Err(faults) => reasons
                .extend(faults.into_iter().map(|fault| Reason::new(Cause::Fault, fault.message))),
        }
        if uses.is_empty() && object.interfaces().any(has_only_default_mesh) {
            let text = "its `refURI` has only a `DefaultValue`, which is not drawn".to_owned();
            reasons.push(Reason::new(Cause::Unsupported, text));
        }
        if uses.is_empty()
            && let Some(class) = object.unknown_classes().first()
        {
            reasons.push(Reason::new(
                Cause::Missing,
                format!("{} is unknown, and may have geometry", quoted(class)),
            ));
        }
        self.elements.push(Placed {
            object,
            parent,
            owner: owner.unwrap_or(index),
            is_chosen,
            frame,
            uses,
            reasons,
            holds_itself: false,
        });
        Ok(index)
    }
}

fn elements_in(object: Object<'_>) -> impl Iterator<Item = Object<'_>> {
    object.children().filter(|child| child.kind() == ObjectKind::Element)
}

/// Returns whether an element, or any below it, names a COLLADA file.
fn has_geometry(top: Object) -> bool {
    let mut pending = vec![top];
    while let Some(object) = pending.pop() {
        if object.files().any(is_collada) {
            return true;
        }
        pending.extend(elements_in(object));
    }
    false
}

fn has_only_default_mesh(interface: Object) -> bool {
    let Some(uri) = interface.attribute("refURI") else { return false };
    uri.value().is_none()
        && uri.default_value().is_some_and(|value| value.to_lowercase().contains(".dae"))
}
