//! Validates a document against the CAEX schema, tag by tag. The module `shapes` holds the schema
//! as a table.

use amlx_text::quoted;
use amlx_xml::{Attribute, Gap, Reader, XSI_NAMESPACE, XmlResult, is_date_time};

use super::element::{Element, Tag};
use super::shapes::{ContentModel, NAMED_TYPES, SchemaType, Shape, shapes};
use crate::scan::Reporter;
use crate::scan::namespaces::{CAEX_3_NAMESPACE, SCHEMA_NAMESPACE};
use crate::{Finding, Position, rules};

/// An element whose end tag is still to come.
struct OpenElement {
    element: Element,
    kind: SchemaType,
    /// The slot of the last child.
    slot: u8,
    /// A bit for each slot that a child has taken.
    filled: u32,
    /// The position of the start tag. It is kept only if the element requires a child.
    position: Option<Position>,
}

/// The listener that validates the document.
pub(super) struct SchemaValidator {
    shapes: &'static [Shape],
    version: &'static str,
    namespace: String,
    open: Vec<OpenElement>,
}

#[cold]
fn report(reporter: &mut Reporter, position: Position, message: String) {
    reporter.report(rules::CAEX_SCHEMA, position, message);
}

impl SchemaValidator {
    /// Chooses the schema by the root's namespace, as a validating parser does, or else by the
    /// stated version. The reader must stand at the root's start tag.
    pub fn new(reader: &Reader, reporter: &mut Reporter) -> Self {
        let namespace = reader.namespace().to_owned();
        let states_3 =
            reader.attribute("SchemaVersion").is_some_and(|version| version.value() == "3.0");
        let is_version_3 = namespace == CAEX_3_NAMESPACE || states_3;
        let version = if is_version_3 { "3.0" } else { "2.15" };
        let expected = if is_version_3 { CAEX_3_NAMESPACE } else { "" };
        if namespace != expected {
            let expected = if is_version_3 {
                format!("the namespace `{expected}`")
            } else {
                "no namespace".to_owned()
            };
            report(
                reporter,
                reader.position(),
                format!("a CAEX {version} document must be in {expected}"),
            );
        }
        Self { shapes: shapes(is_version_3), version, namespace, open: Vec::new() }
    }

    /// Checks a start tag: its place in its parent, and its attributes.
    #[inline]
    pub fn start(&mut self, reader: &Reader, tag: &Tag, reporter: &mut Reporter) {
        let element = tag.element;
        let kind = self.check_child(reader, element, reporter);
        let shape = &self.shapes[kind as usize];
        if !shape.surely_allows(tag.attributes) {
            self.check_attributes(reader, shape, reporter);
        }
        let position = if shape.required_slots == 0 { None } else { Some(reader.position()) };
        self.open.push(OpenElement { element, kind, slot: 0, filled: 0, position });
    }

    /// Checks an end tag: the text before it, and that the element has every required child.
    #[inline]
    pub fn end(&mut self, reader: &Reader, reporter: &mut Reporter) {
        self.check_gap(reader, reporter);
        let Some(open) = self.open.pop() else { return };
        let Some(position) = open.position else { return };
        let shape = &self.shapes[open.kind as usize];
        let missing_slots = shape.required_slots & !open.filled;
        for (slot, alternatives) in shape.slots.iter().enumerate() {
            if missing_slots >> slot & 1 == 1 {
                let message = format!(
                    "`{}` is missing the element {}",
                    open.element.name(),
                    either(alternatives)
                );
                report(reporter, position, message);
            }
        }
    }

    /// Reads and checks the text of a `RevisionDate`.
    pub fn read_date(&self, reader: &mut Reader, reporter: &mut Reporter) -> XmlResult<()> {
        if self.open.last().is_some_and(|open| open.kind == SchemaType::Date) {
            let position = reader.position();
            let text = reader.read_text()?.map(|text| text.value).unwrap_or_default();
            check_date(&text, position, reporter);
        }
        Ok(())
    }

    /// Checks that the open element may hold the text that came before the current tag.
    #[inline(always)]
    pub fn check_gap(&self, reader: &Reader, reporter: &mut Reporter) {
        let Some(open) = self.open.last() else { return };
        if matches!(
            (self.shapes[open.kind as usize].content, reader.gap()),
            (ContentModel::Elements, Gap::Text) | (ContentModel::Nothing, Gap::Text | Gap::Blank)
        ) {
            report(
                reporter,
                reader.position_reached(),
                format!("`{}` cannot hold text", open.element.name()),
            );
        }
    }

    /// Checks the place of a child in its parent, and returns the child's type. The content of an
    /// unknown child is not checked.
    #[inline]
    fn check_child(
        &mut self,
        reader: &Reader,
        element: Element,
        reporter: &mut Reporter,
    ) -> SchemaType {
        let Some(parent) = self.open.last_mut() else { return SchemaType::File };
        let shape = &self.shapes[parent.kind as usize];
        let child =
            if reader.has_root_namespace() { shape.children[element as usize] } else { None };
        let Some(child) = child else {
            if shape.content != ContentModel::Anything {
                report_unknown_child(reader, parent, self.version, reporter);
            }
            return SchemaType::Anything;
        };
        if !child.repeats && parent.filled >> child.slot & 1 == 1 {
            let alternatives = either(&shape.slots[usize::from(child.slot)]);
            let message = format!("`{}` can hold only one {alternatives}", parent.element.name());
            report(reporter, reader.position(), message);
        } else if child.slot < parent.slot {
            report_wrong_order(reader, element, parent, shape, reporter);
        }
        // The order goes on from this child. So one misplaced element is reported once, and the
        // elements after it are not reported.
        parent.slot = child.slot;
        parent.filled |= 1 << child.slot;
        child.kind
    }

    /// Checks that each attribute is allowed and has a valid value, and that none is missing.
    #[inline(never)]
    fn check_attributes(&self, reader: &Reader, shape: &Shape, reporter: &mut Reporter) {
        let mut required_count = 0;
        for attribute in reader.attributes() {
            let name = attribute.name();
            match shape.attributes.iter().position(|&allowed| allowed == name) {
                Some(index) => {
                    required_count += usize::from(index < shape.required_attributes);
                    self.check_value(name, attribute, reporter);
                }
                None => self.check_unlisted_attribute(reader, shape, attribute, reporter),
            }
        }
        if required_count < shape.required_attributes {
            for name in &shape.attributes[..shape.required_attributes] {
                if reader.attribute(name).is_none() {
                    let message =
                        format!("`{}` is missing the attribute `{name}`", reader.local_name());
                    report(reporter, reader.position(), message);
                }
            }
        }
    }

    /// Checks an attribute that the shape does not list. Some `xsi` attributes are allowed everywhere.
    fn check_unlisted_attribute(
        &self,
        reader: &Reader,
        shape: &Shape,
        attribute: Attribute,
        reporter: &mut Reporter,
    ) {
        if attribute.namespace() == XSI_NAMESPACE {
            match attribute.local_name() {
                "type" => return self.check_stated_type(reader, attribute, reporter),
                "schemaLocation" | "noNamespaceSchemaLocation" => return,
                _ => {}
            }
        }
        if shape.content != ContentModel::Anything {
            let message = format!(
                "`{}` has no attribute {} in CAEX {}",
                reader.local_name(),
                quoted(attribute.name()),
                self.version
            );
            report(reporter, reader.position(), message);
        }
    }

    /// Checks that an `xsi:type` names a type of XML Schema or of CAEX. The element is not
    /// validated against that type.
    #[cold]
    fn check_stated_type(&self, reader: &Reader, attribute: Attribute, reporter: &mut Reporter) {
        let value = attribute.value();
        let (prefix, name) = value.trim().split_once(':').unwrap_or(("", value.trim()));
        let is_known = reader.namespace_of(prefix).is_some_and(|namespace| {
            namespace == SCHEMA_NAMESPACE
                || (namespace == self.namespace
                    && NAMED_TYPES.split(' ').any(|type_name| type_name == name))
        });
        if !is_known {
            report(
                reporter,
                attribute.position(),
                format!("the `xsi:type` {} names no type of the schema", quoted(&value)),
            );
        }
    }

    /// Checks the value of the few attributes that do not allow any text.
    #[inline]
    fn check_value(&self, name: &str, attribute: Attribute, reporter: &mut Reporter) {
        let expected = match name {
            "LastWritingDateTime" => {
                return check_date(attribute.value().trim(), attribute.position(), reporter);
            }
            "ChangeMode"
                if !matches!(&*attribute.value(), "state" | "create" | "delete" | "change") =>
            {
                "state, create, delete or change"
            }
            "SchemaVersion" if attribute.value() != self.version => self.version,
            _ => return,
        };
        report(
            reporter,
            attribute.position(),
            format!("`{name}` is {}, but must be {expected}", quoted(&attribute.value())),
        );
    }
}

#[cold]
fn report_unknown_child(
    reader: &Reader,
    parent: &OpenElement,
    version: &str,
    reporter: &mut Reporter,
) {
    let name = quoted(reader.local_name());
    let parent_name = parent.element.name();
    let message = if reader.has_root_namespace() {
        format!("`{parent_name}` cannot hold {name} in CAEX {version}")
    } else {
        format!("{name} in `{parent_name}` is not in the document's namespace")
    };
    report(reporter, reader.position(), message);
}

#[cold]
fn report_wrong_order(
    reader: &Reader,
    element: Element,
    parent: &OpenElement,
    shape: &Shape,
    reporter: &mut Reporter,
) {
    let message = format!(
        "in `{}`, `{}` must come before {}",
        parent.element.name(),
        element.name(),
        either(&shape.slots[usize::from(parent.slot)])
    );
    let order: Vec<&str> = shape.slots.iter().flatten().map(|element| element.name()).collect();
    let help = format!("The order is {}.", order.join(", "));
    reporter
        .report_with(reader.position(), Finding::new(rules::CAEX_SCHEMA, message).with_help(help));
}

fn check_date(text: &str, position: Position, reporter: &mut Reporter) {
    if !is_date_time(text) {
        let finding = Finding::new(
            rules::CAEX_SCHEMA,
            format!("{} is not a valid date and time", quoted(text)),
        );
        reporter.report_with(position, finding.with_help("Write it as `2026-01-31T12:00:00Z`."));
    }
}

/// Joins the names of elements with "or".
fn either(alternatives: &[Element]) -> String {
    let names: Vec<String> =
        alternatives.iter().map(|element| format!("`{}`", element.name())).collect();
    names.join(" or ")
}
