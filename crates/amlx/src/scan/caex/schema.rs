//! Validating a document against the table in `shapes`, tag by tag.

use amlx_text::quoted;
use amlx_xml::{Attribute, Gap, Reader, XSI_NAMESPACE, XmlResult, is_date_time};

use super::element::Element;
use super::shapes::{Holds, NAMED_TYPES, Shape, Type, shapes};
use crate::scan::Reporter;
use crate::scan::namespaces::{CAEX_3_NAMESPACE, SCHEMA_NAMESPACE};
use crate::{Finding, Position, rules};

struct Open {
    element: Element,
    kind: Type,
    /// The furthest slot that a child has taken, and a bit for each that one has.
    slot: u8,
    filled: u32,
    /// Kept only where a child is required.
    position: Option<Position>,
}

pub(super) struct Schema {
    shapes: &'static [Shape],
    version: &'static str,
    namespace: String,
    open: Vec<Open>,
}

#[cold]
fn report(reporter: &mut Reporter, position: Position, message: String) {
    reporter.report(rules::CAEX_SCHEMA, position, message);
}

impl Schema {
    /// The namespace picks the schema, as it does for a validating parser.
    pub fn new(reader: &Reader, reporter: &mut Reporter) -> Self {
        let namespace = reader.namespace().to_owned();
        let states_3 =
            reader.attribute("SchemaVersion").is_some_and(|version| version.value() == "3.0");
        let is_version_3 = namespace == CAEX_3_NAMESPACE || states_3;
        let (version, expected) =
            if is_version_3 { ("3.0", CAEX_3_NAMESPACE) } else { ("2.15", "") };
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

    #[inline]
    pub fn start(&mut self, reader: &Reader, element: Element, reporter: &mut Reporter) {
        self.check_gap(reader, reporter);
        let kind = self.admit(reader, element, reporter);
        let shape = &self.shapes[kind as usize];
        self.check_attributes(reader, shape, reporter);
        let position = (shape.required_slots != 0).then(|| reader.position());
        self.open.push(Open { element, kind, slot: 0, filled: 0, position });
    }

    #[inline]
    pub fn end(&mut self, reader: &Reader, reporter: &mut Reporter) {
        self.check_gap(reader, reporter);
        let Some(Open { element, kind, filled, position: Some(position), .. }) = self.open.pop()
        else {
            return;
        };
        let shape = &self.shapes[kind as usize];
        for (_, alternatives) in shape
            .slots
            .iter()
            .enumerate()
            .filter(|(slot, _)| (shape.required_slots & !filled) >> slot & 1 == 1)
        {
            report(
                reporter,
                position,
                format!("`{}` lacks {}", element.name(), either(alternatives)),
            );
        }
    }

    pub fn read_date(&self, reader: &mut Reader, reporter: &mut Reporter) -> XmlResult<()> {
        if self.open.last().is_some_and(|open| open.kind == Type::Date) {
            let position = reader.position();
            check_date(
                &reader.read_text()?.map(|text| text.value).unwrap_or_default(),
                position,
                reporter,
            );
        }
        Ok(())
    }

    #[inline(always)]
    fn check_gap(&self, reader: &Reader, reporter: &mut Reporter) {
        let Some(open) = self.open.last() else { return };
        if matches!(
            (self.shapes[open.kind as usize].holds, reader.gap()),
            (Holds::Elements, Gap::Text) | (Holds::Nothing, Gap::Text | Gap::Blank)
        ) {
            report(
                reporter,
                reader.position_reached(),
                format!("`{}` cannot hold text", open.element.name()),
            );
        }
    }

    /// Checks a child's place in its parent and gives its type. What is unknown is not looked into.
    #[inline]
    fn admit(&mut self, reader: &Reader, element: Element, reporter: &mut Reporter) -> Type {
        let Some(parent) = self.open.last_mut() else { return Type::File };
        let shape = &self.shapes[parent.kind as usize];
        let (name, parent_name) = (element.name(), parent.element.name());
        let is_native = reader.has_root_namespace();
        let Some(child) = shape.children[element as usize].filter(|_| is_native) else {
            if shape.holds != Holds::Anything {
                let name = quoted(reader.local_name());
                let message = match is_native {
                    true => format!("`{parent_name}` cannot hold {name} in CAEX {}", self.version),
                    false => {
                        format!("{name} in `{parent_name}` is not in the document's namespace")
                    }
                };
                report(reporter, reader.position(), message);
            }
            return Type::Anything;
        };
        if !child.repeats && parent.filled >> child.slot & 1 == 1 {
            report(
                reporter,
                reader.position(),
                format!(
                    "`{parent_name}` can hold only one {}",
                    either(&shape.slots[usize::from(child.slot)])
                ),
            );
        } else if child.slot < parent.slot {
            let message = format!(
                "in `{parent_name}`, `{name}` must come before {}",
                either(&shape.slots[usize::from(parent.slot)])
            );
            let order: Vec<&str> =
                shape.slots.iter().flatten().map(|element| element.name()).collect();
            let finding = Finding::new(rules::CAEX_SCHEMA, message)
                .with_help(format!("The order is {}.", order.join(", ")));
            reporter.report_with(reader.position(), finding);
        }
        // Going on from here reports one misplaced element once, not each that follows it.
        parent.slot = child.slot;
        parent.filled |= 1 << child.slot;
        child.shape
    }

    #[inline]
    fn check_attributes(&self, reader: &Reader, shape: &Shape, reporter: &mut Reporter) {
        let mut required = 0;
        for attribute in reader.attributes() {
            let name = attribute.name();
            match shape.attributes.iter().position(|&known| known == name) {
                Some(index) => {
                    required += usize::from(index < shape.required_attributes);
                    self.check_value(name, attribute, reporter);
                }
                None if attribute.namespace() == XSI_NAMESPACE
                    && attribute.local_name() == "type" =>
                {
                    self.check_stated_type(reader, attribute, reporter);
                }
                None if attribute.namespace() == XSI_NAMESPACE
                    && matches!(
                        attribute.local_name(),
                        "schemaLocation" | "noNamespaceSchemaLocation"
                    ) => {}
                None if shape.holds == Holds::Anything => {}
                None => {
                    let message = format!(
                        "`{}` has no attribute {} in CAEX {}",
                        reader.local_name(),
                        quoted(name),
                        self.version
                    );
                    report(reporter, reader.position(), message);
                }
            }
        }
        if required < shape.required_attributes {
            for name in shape.attributes[..shape.required_attributes]
                .iter()
                .filter(|name| reader.attribute(name).is_none())
            {
                report(
                    reporter,
                    reader.position(),
                    format!("`{}` lacks the attribute `{name}`", reader.local_name()),
                );
            }
        }
    }

    /// An `xsi:type` has to name a type of XML Schema or of CAEX. The element is not held to that type.
    #[cold]
    fn check_stated_type(&self, reader: &Reader, attribute: Attribute, reporter: &mut Reporter) {
        let value = attribute.value();
        let (prefix, name) = value.trim().split_once(':').unwrap_or(("", value.trim()));
        let is_known = reader.namespace_of(prefix).is_some_and(|namespace| {
            namespace == SCHEMA_NAMESPACE
                || (namespace == self.namespace
                    && NAMED_TYPES.split(' ').any(|known| known == name))
        });
        if !is_known {
            report(
                reporter,
                attribute.position(),
                format!("the `xsi:type` {} names no type of the schema", quoted(&value)),
            );
        }
    }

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

fn check_date(text: &str, position: Position, reporter: &mut Reporter) {
    if !is_date_time(text) {
        let finding = Finding::new(
            rules::CAEX_SCHEMA,
            format!("{} is not a valid date and time", quoted(text)),
        );
        reporter.report_with(position, finding.with_help("Write it as `2026-01-31T12:00:00Z`."));
    }
}

fn either(alternatives: &[Element]) -> String {
    alternatives
        .iter()
        .map(|element| format!("`{}`", element.name()))
        .collect::<Vec<_>>()
        .join(" or ")
}
