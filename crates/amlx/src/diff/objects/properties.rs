//! Compares the properties of one object: its attributes, and all other content that is not an
//! object.
//!
//! No difference is dropped. A difference that is not reported as a change leaves a remark.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::labels::{
    caption, contents, field_label, has_only_text, nested_label, own_label, shown, summary, title,
};
use super::namesakes::{Namesakes, numbered};
use super::order::{is_in_order, reordered};
use super::pairing::{Pairs, content_hash, pair_in_order, pair_unique};
use super::values::ValueComparer;
use crate::DifferenceKind;
use crate::diff::comparison::Form;
use crate::diff::sides::{Side, Sides};
use crate::plant::FRAME;
use crate::plant::exact::{MARKUP, PREFIXES, TEXT, is_blank, is_foreign, local};
use crate::plant::{Element, ElementId, ElementKind};

/// The remark for an empty element or attribute that only one side has.
const EMPTY: &str = "empty elements or attributes";

/// One property that was added, removed, renamed or changed.
pub(super) struct PropertyChange {
    pub kind: DifferenceKind,
    pub element_kind: ElementKind,
    /// The name of the property within its object, such as `Frame/x`.
    pub label: String,
    pub old: Option<String>,
    pub new: Option<String>,
    /// The values below an added or removed property that also has a value of its own.
    pub contents: Option<String>,
}

impl PropertyChange {
    /// Returns whether the object itself, and not an attribute of it, had a value and now has none.
    fn is_loss_of_value(&self) -> bool {
        self.kind == DifferenceKind::Changed && self.element_kind.is_object() && self.new.is_none()
    }
}

/// An old and a new element that are partners, with their label within their object.
struct ElementPair<'a> {
    old: Element<'a>,
    new: Element<'a>,
    label: String,
    /// The kind that is reported for a change to a field of these elements.
    element_kind: ElementKind,
}

impl<'a> ElementPair<'a> {
    fn elements(&self) -> Sides<Element<'a>> {
        Sides { old: self.old, new: self.new }
    }
}

/// Makes the labels for the children of a pair of elements.
struct ChildLabels<'a> {
    parent_label: &'a str,
    /// The numbers of the children that have a sibling with the same name.
    numbers: Sides<HashMap<ElementId, usize>>,
}

impl<'a> ChildLabels<'a> {
    fn new(parent_label: &'a str, children: &Sides<Vec<Element>>) -> Self {
        let needs_number =
            |&child: &Element| child.kind() == ElementKind::Attribute || is_foreign(child);
        let numbers = Sides::from_fn(|side| {
            numbered(children[side].iter().copied().filter(needs_number), tag_and_title)
        });
        Self { parent_label, numbers }
    }

    /// Returns the label of a child that is shown as an element, as in `Frame/x`.
    fn of_element(&self, child: Element, side: Side) -> String {
        nested_label(self.parent_label, &self.numbered_label(child, side))
    }

    /// Returns the label of a child that is shown as a field, as in `Frame (Description)`.
    fn of_field(&self, child: Element, side: Side) -> String {
        field_label(self.parent_label, &self.numbered_label(child, side))
    }

    fn numbered_label(&self, child: Element, side: Side) -> String {
        match self.numbers[side].get(&child.id) {
            Some(number) => format!("{}[{number}]", own_label(child)),
            None => own_label(child),
        }
    }
}

/// Compares the properties of the objects of one document.
pub(super) struct PropertyComparer<'a> {
    pub values: ValueComparer<'a>,

    pub namesakes: Sides<Namesakes<'a>>,
    /// The new partner of each old element that is not an object but may hold objects, such as
    /// `RoleRequirements`.
    holders: HashMap<ElementId, ElementId>,
    changes: Vec<PropertyChange>,
}

/// Returns whether two objects are written exactly the same, apart from their IDs and the objects
/// within them. This test needs no pairing, so it is quick.
pub(super) fn is_written_the_same(old: Element, new: Element) -> bool {
    let details = |object| {
        Element::walk(object, |element| !element.kind().is_object())
            .skip(1)
            .filter(|&element| !element.kind().is_object() || !stands_in_its_owner(element))
    };
    let own_fields =
        |object| Element::fields(object).filter(|&(key, value)| key != "ID" || value.is_empty());
    let mut old_details = details(old);
    let mut new_details = details(new);
    loop {
        let (old_detail, new_detail) = match (old_details.next(), new_details.next()) {
            (Some(old_detail), Some(new_detail)) => (old_detail, new_detail),
            (None, None) => return own_fields(old).eq(own_fields(new)),
            _ => return false,
        };
        let is_same = !old_detail.kind().is_object()
            && old_detail.tag_name() == new_detail.tag_name()
            && old_detail.span().len() == new_detail.span().len()
            && old_detail.fields().eq(new_detail.fields());
        if !is_same {
            return false;
        }
    }
}

/// Returns whether an object says no more of itself than an ancestor in a subset does. What such an
/// object has lost was taken out, and was not set to another value.
fn is_shell(object: Element) -> bool {
    let stays = |name: &str| matches!(name, "Name" | "ID" | "Version" | "Copyright");
    let is_frame = |child: Element| {
        child.kind() == ElementKind::Attribute && child.name().eq_ignore_ascii_case(FRAME)
    };
    object.fields().all(|(key, _)| stays(key))
        && object
            .children()
            .all(|child| child.kind().is_object() || is_frame(child) || stays(child.tag_name()))
}

/// Returns whether an object is a direct child of its owner, and not within a detail such as
/// `RoleRequirements`.
pub(super) fn stands_in_its_owner(object: Element) -> bool {
    object.parent().is_none_or(|parent| parent.kind().is_object())
}

impl<'a> PropertyComparer<'a> {
    pub fn new(values: ValueComparer<'a>, namesakes: Sides<Namesakes<'a>>) -> Self {
        Self { values, namesakes, holders: HashMap::default(), changes: Vec::new() }
    }

    /// Returns the changes to the properties of two partners. The name and the ID of an object are
    /// not properties.
    pub fn compare(&mut self, old: Element<'a>, new: Element<'a>) -> Vec<PropertyChange> {
        if !is_written_the_same(old, new) {
            let mut pending =
                vec![ElementPair { old, new, label: String::new(), element_kind: new.kind() }];
            while let Some(pair) = pending.pop() {
                self.compare_fields(&pair);
                pending.extend(self.pair_children(&pair).into_iter().rev());
            }
        }
        let mut changes = std::mem::take(&mut self.changes);
        if !changes.is_empty() && is_shell(new) {
            for change in changes.iter_mut().filter(|change| change.is_loss_of_value()) {
                change.kind = DifferenceKind::Removed;
            }
        }
        changes
    }

    /// Checks whether an object that has kept its owner has left or entered a detail of that owner.
    ///
    /// The owner must have been compared before. The next call of [`compare`](Self::compare)
    /// returns the change, together with the other changes to the object.
    pub fn compare_places(&mut self, old: Element, new: Element) {
        let Some(old_parent) = old.parent() else { return };
        let Some(new_parent) = new.parent() else { return };
        let has_stayed = (stands_in_its_owner(old) && stands_in_its_owner(new))
            || self.holders.get(&old_parent.id) == Some(&new_parent.id);
        if has_stayed {
            return;
        }
        let parents = Sides { old: old_parent, new: new_parent };
        let Sides { old, new } = Sides::from_fn(|side| {
            if parents[side].kind().is_object() {
                return None;
            }
            Some(caption(parents[side], &self.namesakes[side]))
        });
        self.report(DifferenceKind::Changed, ElementKind::Other, "(within)".to_owned(), old, new);
    }

    fn report(
        &mut self,
        kind: DifferenceKind,
        element_kind: ElementKind,
        label: String,
        old: Option<String>,
        new: Option<String>,
    ) {
        self.changes.push(PropertyChange { kind, element_kind, label, old, new, contents: None });
    }

    /// Leaves a remark about a difference that is not reported as a change.
    fn leave_unlisted(&mut self, description: &'static str) {
        self.values.remarks.unlisted.insert(description);
    }

    fn compare_fields(&mut self, pair: &ElementPair) {
        let mut by_key: BTreeMap<&str, Sides<Vec<&str>>> = BTreeMap::new();
        for side in Side::BOTH {
            for (key, value) in pair.elements()[side].fields() {
                by_key.entry(key).or_default()[side].push(value);
            }
        }
        for (key, values) in by_key {
            if values.old == values.new || is_reported_elsewhere(pair, key) {
                continue;
            }
            if is_time_of_export(pair.new, key) {
                self.values.remarks.forms.insert(Form::TimeOfExport);
            } else if let Some(description) = not_about_the_plant(pair.new, key) {
                self.leave_unlisted(description);
            } else {
                self.compare_values(pair, key, values);
            }
        }
    }

    /// Compares the values that a pair of elements has under `key`. The values are known to differ
    /// in their text.
    fn compare_values(&mut self, pair: &ElementPair, key: &str, values: Sides<Vec<&str>>) {
        let Sides { mut old, mut new } = values;
        let elements = pair.elements();
        let is_leaf = |element: Element| element.span().len() == 1;
        if key == TEXT && is_leaf(pair.old) != is_leaf(pair.new) {
            // The added or removed children are reported, and the blank text is only their layout.
            old.retain(|text| !is_blank(text));
            new.retain(|text| !is_blank(text));
        } else if !elements.either(|element| emptiness_counts(element, key)) {
            let says_something =
                |value: &&str| !value.is_empty() && (key, *value) != ("ChangeMode", "state");
            old.retain(says_something);
            new.retain(says_something);
            if old == new {
                return self.leave_unlisted(if key == "ChangeMode" { "ChangeMode" } else { EMPTY });
            }
        }
        if old.len() == new.len()
            && old.iter().zip(&new).all(|(old, new)| self.values.are_same(elements, key, old, new))
        {
            return;
        }
        let mut before = shown(&old, &self.namesakes.old);
        let mut after = shown(&new, &self.namesakes.new);
        if before == after {
            // The readable form hides the difference, so the raw values are shown.
            before = Some(old.join(" | "));
            after = Some(new.join(" | "));
        }
        self.report(
            DifferenceKind::Changed,
            pair.element_kind,
            field_label(&pair.label, key),
            before,
            after,
        );
    }

    /// Pairs the children that are not objects, and returns the pairs. Reports the children
    /// that were added, removed, renamed or reordered.
    fn pair_children(&mut self, parent: &ElementPair<'a>) -> Vec<ElementPair<'a>> {
        let mut unpaired: Sides<Vec<Element>> = parent
            .elements()
            .map(|element| element.children().filter(|child| !child.kind().is_object()).collect());
        let labels = ChildLabels::new(&parent.label, &unpaired);
        let mut pairs = pair_namesakes(&mut unpaired);
        pairs.extend(self.pair_renamed(&mut unpaired, &labels));
        for side in Side::BOTH {
            for &child in &unpaired[side] {
                if has_only_text(child) && child.field(TEXT).is_some() {
                    let label = labels.of_field(child, side);
                    self.report_unpaired_text(child, side, parent.element_kind, label);
                } else {
                    self.report_unpaired(child, side, labels.of_element(child, side));
                }
            }
        }
        pairs.sort_by_key(|(_, new)| new.id);
        self.compare_order(parent, &pairs);

        let mut children = Vec::with_capacity(pairs.len());
        for (old, new) in pairs {
            if old.kind() == ElementKind::Other && old.span().len() > 1 {
                self.holders.insert(old.id, new.id);
            }
            if has_only_text(old) && has_only_text(new) {
                let label = labels.of_field(new, Side::New);
                children.push(ElementPair { old, new, label, element_kind: parent.element_kind });
            } else {
                let label = labels.of_element(new, Side::New);
                children.push(ElementPair { old, new, label, element_kind: new.kind() });
            }
        }
        children
    }

    /// Pairs the attributes that have the same content under another name, and reports them as
    /// renamed.
    fn pair_renamed(
        &mut self,
        unpaired: &mut Sides<Vec<Element<'a>>>,
        labels: &ChildLabels,
    ) -> Pairs<'a> {
        let renamed = pair_unique(unpaired, |child| {
            let has_content = child.kind() == ElementKind::Attribute
                && (child.value().is_some() || child.span().len() > 1);
            if has_content { Some(content_hash(child)) } else { None }
        });
        for &(old, new) in &renamed {
            let old_label = labels.of_element(old, Side::Old);
            let new_label = labels.of_element(new, Side::New);
            self.report(
                DifferenceKind::Renamed,
                new.kind(),
                new_label.clone(),
                Some(old_label),
                Some(new_label),
            );
        }
        renamed
    }

    /// Reports an element that holds nothing but text and exists only on one side.
    fn report_unpaired_text(
        &mut self,
        element: Element,
        side: Side,
        element_kind: ElementKind,
        label: String,
    ) {
        if is_time_of_export(element, TEXT) {
            return self.leave_unlisted("whether there is a time of export");
        }
        let text = shown(element.field(TEXT).as_slice(), &self.namesakes[side]);
        match side {
            Side::Old => self.report(DifferenceKind::Changed, element_kind, label, text, None),
            Side::New => self.report(DifferenceKind::Changed, element_kind, label, None, text),
        }
    }

    /// Reports any other element that exists only on one side.
    fn report_unpaired(&mut self, element: Element, side: Side, label: String) {
        if has_only_text(element) && !is_foreign(element) {
            return self.leave_unlisted(EMPTY);
        }
        let mut contents = contents(element, &self.namesakes[side]);
        let values = summary(element, &self.namesakes[side]).or_else(|| contents.take());
        let (kind, old, new) = match side {
            Side::Old => (DifferenceKind::Removed, values, None),
            Side::New => (DifferenceKind::Added, None, values),
        };
        self.changes.push(PropertyChange {
            kind,
            element_kind: element.kind(),
            label,
            old,
            new,
            contents,
        });
    }

    /// Reports the children whose order has changed, where that order has a meaning.
    fn compare_order(&mut self, parent: &ElementPair, children: &Pairs) {
        if is_in_order(children) {
            return;
        }
        self.values.remarks.forms.insert(Form::Order);
        for pairs in reordered(parent.elements(), children) {
            let (mut old, new): (Vec<Element>, Vec<Element>) = pairs.into_iter().unzip();
            old.sort_by_key(|element| element.id);
            let element_kind = new[0].kind();
            let sequences = Sides { old, new };
            let Sides { old, new } = Sides::from_fn(|side| {
                let captions =
                    sequences[side].iter().map(|&element| caption(element, &self.namesakes[side]));
                Some(captions.collect::<Vec<_>>().join(", "))
            });
            let label = format!("{} (order)", parent.label).trim_start().to_owned();
            self.report(DifferenceKind::Changed, element_kind, label, old, new);
        }
    }
}

fn tag_and_title(element: Element<'_>) -> (&str, Option<&str>) {
    (element.tag_name(), title(element))
}

/// Pairs the elements that have the same tag and title. If there are several, the elements with the
/// same content are paired first. Next come the elements that seem to be about the same thing. The
/// remaining elements are paired in their order.
fn pair_namesakes<'a>(unpaired: &mut Sides<Vec<Element<'a>>>) -> Pairs<'a> {
    let identifies = |key: &str| {
        let key = key.to_ascii_lowercase();
        ["id", "identifier", "key", "name", "path"].iter().any(|ending| key.ends_with(ending))
    };
    let identifying_field = |element: Element<'a>| {
        element.subtree().flat_map(Element::fields).find(|(key, _)| identifies(key))
    };
    let first_child = |element: Element<'a>| element.children().next().map(Element::tag_name);
    let mut pairs = pair_unique(unpaired, |element| Some(tag_and_title(element)));
    pairs
        .extend(pair_in_order(unpaired, |element| (tag_and_title(element), content_hash(element))));
    pairs.extend(pair_in_order(unpaired, |element| {
        (tag_and_title(element), first_child(element), identifying_field(element))
    }));
    pairs.extend(pair_in_order(unpaired, tag_and_title));
    pairs
}

/// Returns whether the field `key` is a name or the ID of an object. A new name and a new ID are
/// reported as changes of their own.
fn is_reported_elsewhere(pair: &ElementPair, key: &str) -> bool {
    let is_identity = match key {
        "Name" => pair.new.kind() != ElementKind::Other,
        "ID" => pair.new.kind().is_object(),
        _ => false,
    };
    is_identity && pair.old.field(key).or(pair.new.field(key)).is_some()
}

fn is_time_of_export(element: Element, key: &str) -> bool {
    let name = if key == TEXT { element.tag_name() } else { key };
    local(name) == "LastWritingDateTime"
        && element.owner().is_some_and(|owner| owner.kind() == ElementKind::File)
}

/// If the field `key` says nothing about the plant, returns a description of the field for a
/// remark.
fn not_about_the_plant(element: Element, key: &str) -> Option<&'static str> {
    let is_document = element.kind() == ElementKind::File;
    match local(key) {
        MARKUP => Some("comments or processing instructions"),
        PREFIXES => Some("the namespaces that values name"),
        "FileName" if is_document => Some("FileName"),
        "schemaLocation" | "noNamespaceSchemaLocation" if is_document => {
            Some("the location of the schema")
        }
        _ => None,
    }
}

/// Returns whether an empty value under `key` means something else than no value. For example, an
/// empty value overrides a default, and that default may also come from a type.
fn emptiness_counts(element: Element, key: &str) -> bool {
    let has_default =
        || element.field("DefaultValue").or(element.field("RefAttributeType")).is_some();
    is_foreign(element)
        || element.tag_name() == "AdditionalInformation"
        || (key == "Value" && has_default())
}
