//! Collects the interfaces that refer to files, and checks the attributes that describe those files
//! (IEC 62714-1, 5.6.5 and 5.6.6).

use amlx_text::quoted;
use amlx_xml::{Reader, Text};
use language_tags::LanguageTag;

use super::attributes::{KnownAttribute, Meaning};
use super::classes::{Classes, ElementClasses};
use super::element::Element;
use crate::scan::{Reporter, Symbol};
use crate::{MediaType, Position, rules};

/// An `ExternalInterface` whose `refURI` names a file.
#[derive(Debug)]
pub(crate) struct Interface {
    /// The index in [`Classes::uses`] of the path of the interface's class.
    pub class_use: Option<u32>,
    pub file: Symbol,
    pub position: Position,
    pub has_mime_type: bool,
}

/// The `refURI` of an `AssociatedExternalValue`, and that of its interface.
#[derive(Debug)]
pub(crate) struct Association {
    pub file: Symbol,
    pub interface_file: Symbol,
    pub position: Position,
}

/// An interface or an interface class whose end tag is still to come.
#[derive(Debug)]
struct OpenInterface {
    depth: usize,
    class: ElementClasses,
    file: Option<(Symbol, Position)>,
    has_mime_type: bool,
    /// The `refURI` of each `AssociatedExternalValue` within the interface.
    associated: Vec<(Symbol, Position)>,
}

/// The interfaces of one document that refer to files, and the listener that collects them.
#[derive(Debug, Default)]
pub(crate) struct Interfaces {
    pub all: Vec<Interface>,
    pub associations: Vec<Association>,
    open: Vec<OpenInterface>,
}

impl KnownAttribute {
    fn value_or_default(&self) -> Option<&Text> {
        self.value.as_ref().or(self.default.as_ref())
    }

    /// Returns the file that a `refURI` names, and the position of its value.
    fn file_and_position(&self) -> Option<(Symbol, Position)> {
        Some((self.file?, self.value.as_ref()?.start))
    }
}

impl Interfaces {
    #[inline]
    pub(super) fn start(&mut self, reader: &Reader, element: Element, class: ElementClasses) {
        if matches!(element, Element::ExternalInterface | Element::InterfaceClass) {
            self.open.push(OpenInterface {
                depth: reader.depth(),
                class,
                file: None,
                has_mime_type: false,
                associated: Vec::new(),
            });
        }
    }

    /// Checks an attribute that has just ended, and notes what it says about the open interface.
    pub(super) fn add_attribute(&mut self, attribute: KnownAttribute, reporter: &mut Reporter) {
        let owner = self.open.last_mut().filter(|open| open.depth + 1 == attribute.depth);
        match (attribute.meaning, attribute.value_or_default(), owner) {
            (Meaning::RefUri, _, Some(owner)) => {
                owner.file = attribute.file_and_position().or(owner.file);
            }
            (Meaning::MimeType, Some(text), Some(owner)) => {
                owner.has_mime_type = true;
                check_mime_type(text, reporter);
            }
            (Meaning::DocLang, Some(text), _) => check_language(text, reporter),
            (Meaning::AssociatedValue, ..) => {
                if let Some(file) = check_associated_value(&attribute, reporter)
                    && let Some(interface) = self.open.last_mut()
                {
                    interface.associated.push(file);
                }
            }
            _ => {}
        }
    }

    /// Handles an end tag, and keeps an interface that ends here if it names a file.
    #[inline]
    pub(super) fn end(&mut self, depth: usize, classes: &mut Classes) {
        let Some(interface) = self.open.pop_if(|open| open.depth > depth) else { return };
        let OpenInterface { class, file, has_mime_type, associated, .. } = interface;
        if let Some(defined_class) = class.defines {
            if has_mime_type {
                classes.set_has_mime_type(defined_class);
            }
            return;
        }
        let Some((interface_file, position)) = file else { return };
        self.all.push(Interface {
            class_use: class.uses,
            file: interface_file,
            position,
            has_mime_type,
        });
        for (file, position) in associated {
            self.associations.push(Association { file, interface_file, position });
        }
    }
}

fn check_mime_type(text: &Text, reporter: &mut Reporter) {
    if MediaType::new(&text.value).is_err() {
        let message = format!("the MIMEType {} is not a media type", quoted(&text.value));
        reporter.report(rules::MIME_TYPE, text.start, message);
    }
}

fn check_language(text: &Text, reporter: &mut Reporter) {
    if !LanguageTag::parse(&text.value).is_ok_and(|tag| tag.is_valid()) {
        let message = format!("the DocLang {} is not a language tag", quoted(&text.value));
        reporter.report(rules::DOC_LANG, text.start, message);
    }
}

/// Checks an `AssociatedExternalValue`, and returns the file that it points into. An attribute with
/// no values at all is a template, and is no fault.
fn check_associated_value(
    attribute: &KnownAttribute,
    reporter: &mut Reporter,
) -> Option<(Symbol, Position)> {
    let nested = |meaning| attribute.nested.iter().find(|nested| nested.meaning == meaning);
    let uri = nested(Meaning::RefUri);
    let direction = nested(Meaning::Direction).and_then(KnownAttribute::value_or_default);
    let mut report =
        |position, message: String| reporter.report(rules::ASSOCIATED_VALUE, position, message);
    match (uri, direction) {
        (_, Some(text)) if !matches!(&*text.value, "In" | "Out") => {
            report(
                text.start,
                format!(
                    "the Direction of an associated value is {}, not `In` or `Out`",
                    quoted(&text.value)
                ),
            );
        }
        (Some(KnownAttribute { value: Some(_), .. }), None) => {
            report(attribute.position?, "an associated value has no Direction".to_owned())
        }
        (None, Some(_)) => {
            report(attribute.position?, "an associated value has no refURI".to_owned())
        }
        _ => {}
    }
    uri?.file_and_position()
}
