//! Follows what an element that stays names: classes, masters, and the objects and documents of `refURI` values.

use foldhash::HashMap;

use super::{Cutout, Fate, Reason};
use crate::graph::classes::segments;
use crate::naming::names::PartId;
use crate::naming::resolve::{Link, unquoted};
use crate::plant::files::is_published;
use crate::plant::{CLASS_PATH_KEYS, Document, Element, ElementId, ElementKind, PlantElement};
use crate::scan::RawReference;
use crate::scan::caex::{ClassKind, id_hash};

/// For each document, the objects that share their ID with another object. Few documents need this table.
#[derive(Default)]
pub(super) struct DuplicateIds(HashMap<PartId, HashMap<u64, Vec<ElementId>>>);

impl DuplicateIds {
    /// Returns all objects of a document that have this ID.
    fn objects_with<'a>(&mut self, document: &'a Document<'a>, id: &str) -> Vec<PlantElement<'a>> {
        let model = &document.model;
        if !model.is_duplicate_id(id) {
            return Vec::from_iter(
                model.by_id(id).map(|element| PlantElement { document, element }),
            );
        }
        let by_hash = self.0.entry(document.part).or_insert_with(|| {
            let mut by_hash: HashMap<u64, Vec<ElementId>> = HashMap::default();
            for object in model.elements().filter(|element| element.kind().is_object()) {
                if let Some(id) = object.field("ID").filter(|id| model.is_duplicate_id(id)) {
                    by_hash.entry(id_hash(id)).or_default().push(object.id);
                }
            }
            by_hash
        });
        let numbers = by_hash.get(&id_hash(id)).into_iter().flatten();
        numbers.map(|&number| PlantElement { document, element: model.element(number) }).collect()
    }
}

impl<'a> Cutout<'a> {
    /// Keeps the class, the type or the master of an element.
    pub(super) fn follow_class_paths(&mut self, user: PlantElement<'a>) {
        for (key, path) in user.element.fields() {
            if CLASS_PATH_KEYS.contains(&key) && !path.trim().is_empty() {
                self.follow_class_path(user, path.trim());
            }
        }
        // Some classes derive from the class around them, and name no base class.
        if matches!(user.element.kind(), ElementKind::Class(_))
            && user.element.class_path().is_none()
            && let Some(base) = self.plant.base_of(user)
        {
            self.keep_whole(base, Reason::ClassOf(user));
        }
    }

    fn follow_class_path(&mut self, user: PlantElement<'a>, path: &'a str) {
        let plant = self.plant;
        // A path that names a class of the wrong kind is a fault, but it is clear which class is meant.
        let mut kinds = [user.class_kind()].into_iter().chain(ClassKind::ALL);
        if let Some(class) = kinds.find_map(|kind| plant.class_at(user, kind, path)) {
            self.keep_way(user, path, Some(class.document));
            return self.keep_whole(class, Reason::ClassOf(user));
        }
        self.keep_way(user, path, None);
        let Some((document, rest)) = plant.follow_alias(user.document, path) else { return };
        let masters = self.duplicate_ids.objects_with(document, rest);
        for &master in &masters {
            self.keep_whole(master, Reason::MasterOf(user));
        }
        if masters.is_empty() && !self.follow_mirrored_attribute(user, document, rest) {
            self.keep_known_start(user, document, rest);
            if !is_published(path) {
                self.unknown_classes.insert(path);
                self.keep_absent_includes(user.document);
            }
        }
    }

    /// Keeps the attribute that a path such as `OwnerID/Frame/x` names. Returns false if no object has that ID.
    fn follow_mirrored_attribute(
        &mut self,
        mirror: PlantElement<'a>,
        document: &'a Document<'a>,
        path: &'a str,
    ) -> bool {
        let (id, names) = match document.model.by_leading_id(path) {
            Some((_, rest)) => {
                (&path[..path.len() - rest.len()], rest.get(1..).unwrap_or_default())
            }
            None => path.split_once('/').unwrap_or_default(),
        };
        let names = segments(names);
        let name = names.first().copied().unwrap_or_default();
        let owners = self.duplicate_ids.objects_with(document, id);
        for &owner in &owners {
            self.keep_shell(owner, Reason::MasterOf(mirror));
            let line = self.plant.with_bases(owner).0;
            let has_it = |holder: &PlantElement| holder.element.attribute(name).is_some();
            let farthest = line.iter().rposition(has_it).unwrap_or(0);
            self.keep_class_paths(&line[..=farthest]);
            for &holder in &line[..=farthest] {
                self.keep_nested_attribute(holder, &names);
            }
        }
        !owners.is_empty()
    }

    /// Keeps the attribute at the end of `names`, and shells of the attributes around it. An attribute
    /// with a type may get the nested one from that type, so it stays whole.
    fn keep_nested_attribute(&mut self, holder: PlantElement<'a>, names: &[&str]) {
        let mut attribute = holder.element;
        for name in names {
            let Some(inner) = attribute.attribute(name) else { return };
            attribute = inner;
            if attribute.class_path().is_some() {
                break;
            }
        }
        if attribute.kind() == ElementKind::Attribute {
            self.keep_members(holder.beside(attribute));
        }
    }

    /// Keeps the names along a path that leads to no class, so that a check still tells where the path ends.
    fn keep_known_start(&mut self, user: PlantElement<'a>, document: &'a Document<'a>, path: &str) {
        let classes = &document.scope.caex.classes;
        let mut last = None;
        for name in segments(path) {
            let Some(class) = classes.child(user.class_kind(), last, name) else { break };
            last = Some(class);
        }
        if let Some(object) = last.and_then(|class| self.plant.object_of((document.part, class))) {
            self.keep_shell(object, Reason::NamedBy(user));
        }
    }

    /// Keeps the objects and CAEX documents that the `refURI` values of an element name. Other files
    /// are found later, in the text that stays.
    pub(super) fn follow_references(&mut self, user: PlantElement<'a>) {
        let node = user.document.node;
        let Some(text) = node.document() else { return };
        for reference in own_references(user.element, &user.document.scope.caex.object_references) {
            let id = unquoted(text.value(reference.value));
            for object in self.duplicate_ids.objects_with(user.document, id) {
                self.keep_shell(object, Reason::NamedBy(user));
            }
        }
        for reference in own_references(user.element, &text.references) {
            let Link::Inside { file, fragment, .. } = &node.links[reference.value as usize] else {
                continue;
            };
            if !reference.kind.is_ref_uri() {
                continue;
            }
            let Some(target) = self.plant.element_at((*file, 0)) else { continue };
            self.raise(target, Fate::Shell);
            let objects = self
                .duplicate_ids
                .objects_with(target.document, fragment.as_deref().unwrap_or_default());
            for &object in &objects {
                self.keep_whole(object, Reason::NamedBy(user));
            }
            // The documents that objects are chosen from are never handed on whole.
            let is_being_cut =
                self.chosen.iter().chain([&user]).any(|object| object.document.part == *file);
            if objects.is_empty() && !is_being_cut {
                self.keep_whole(target, Reason::NamedBy(user));
            }
        }
    }
}

/// Returns the references that stand between the start of an element and the next element of the model.
fn own_references<'r>(element: Element, references: &'r [RawReference]) -> &'r [RawReference] {
    let index_at = |element: Element| {
        references.partition_point(|reference| reference.position < element.position())
    };
    let next = element.id + 1;
    if next as usize == element.model.len() {
        return &references[index_at(element)..];
    }
    &references[index_at(element)..index_at(element.model.element(next))]
}
