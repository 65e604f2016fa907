//! Interfaces that refer to files, and the attributes that describe those files (5.6.5, 5.6.6).

use amlx_text::quoted;
use amlx_xml::Reader;
use language_tags::LanguageTag;

use super::attributes::{Known, Meaning};
use super::classes::{Classes, Classified};
use super::element::Element;
use crate::scan::{Reporter, Symbol};
use crate::{MediaType, Position, rules};

/// An `ExternalInterface` whose `refURI` names a file.
#[derive(Debug)]
pub(crate) struct Interface {
    /// The index of the use that names its class.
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

#[derive(Debug)]
struct Open {
    depth: usize,
    class: Classified,
    file: Option<(Symbol, Position)>,
    has_mime_type: bool,
    associated: Vec<(Symbol, Position)>,
}

#[derive(Debug, Default)]
pub(crate) struct Interfaces {
    pub all: Vec<Interface>,
    pub associations: Vec<Association>,
    open: Vec<Open>,
}

impl Known {
    fn file_and_position(&self) -> Option<(Symbol, Position)> {
        Some((self.file?, self.value.as_ref()?.start))
    }
}

impl Interfaces {
    #[inline]
    pub(super) fn start(&mut self, reader: &Reader, element: Element, class: Classified) {
        if matches!(element, Element::ExternalInterface | Element::InterfaceClass) {
            self.open.push(Open {
                depth: reader.depth(),
                class,
                file: None,
                has_mime_type: false,
                associated: Vec::new(),
            });
        }
    }

    pub(super) fn attribute(&mut self, known: Known, reporter: &mut Reporter) {
        let owner = self.open.last_mut().filter(|open| open.depth + 1 == known.depth);
        match (known.meaning, known.value.as_ref().or(known.default.as_ref()), owner) {
            (Meaning::RefUri, _, Some(owner)) => {
                owner.file = known.file_and_position().or(owner.file)
            }
            (Meaning::MimeType, Some(text), Some(owner)) => {
                owner.has_mime_type = true;
                if MediaType::new(&text.value).is_err() {
                    reporter.report(
                        rules::MIME_TYPE,
                        text.start,
                        format!("the MIMEType {} is not a media type", quoted(&text.value)),
                    );
                }
            }
            (Meaning::DocLang, Some(text), _)
                if !LanguageTag::parse(&text.value).is_ok_and(|tag| tag.is_valid()) =>
            {
                reporter.report(
                    rules::DOC_LANG,
                    text.start,
                    format!("the DocLang {} is not a language tag", quoted(&text.value)),
                );
            }
            (Meaning::AssociatedValue, ..) => {
                let file = check_associated_value(&known, reporter);
                self.open
                    .last_mut()
                    .into_iter()
                    .for_each(|interface| interface.associated.extend(file));
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn end(&mut self, depth: usize, classes: &mut Classes) {
        let Some(Open { class, file, has_mime_type, associated, .. }) =
            self.open.pop_if(|open| open.depth > depth)
        else {
            return;
        };
        match (class.defines, file) {
            (Some(class), _) if has_mime_type => classes.set_has_mime_type(class),
            (None, Some((interface_file, position))) => {
                self.all.push(Interface {
                    class_use: class.uses,
                    file: interface_file,
                    position,
                    has_mime_type,
                });
                self.associations.extend(
                    associated.into_iter().map(|(file, position)| Association {
                        file,
                        interface_file,
                        position,
                    }),
                );
            }
            _ => {}
        }
    }
}

/// Gives the file that it points into. One with no values at all is a template, and fine.
fn check_associated_value(known: &Known, reporter: &mut Reporter) -> Option<(Symbol, Position)> {
    let nested = |meaning| known.nested.iter().find(|nested| nested.meaning == meaning);
    let (uri, direction) = (nested(Meaning::RefUri), nested(Meaning::Direction));
    let direction =
        direction.and_then(|direction| direction.value.as_ref().or(direction.default.as_ref()));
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
        (Some(Known { value: Some(_), .. }), None) => {
            report(known.position?, "an associated value has no Direction".to_owned())
        }
        (None, Some(_)) => report(known.position?, "an associated value has no refURI".to_owned()),
        _ => {}
    }
    uri?.file_and_position()
}
