//! Collects what a CAEX document says about itself: its versions, the tool that wrote it, and the
//! documents that it includes.

use amlx_text::quoted;
use amlx_xml::{Attribute, Reader, Text, XmlResult};

use super::element::Element;
use crate::scan::namespaces::CAEX_3_NAMESPACE;
use crate::scan::{Document, Reporter, Symbol};
use crate::{Finding, Position, ReferenceKind, rules};

/// An `ExternalReference`.
#[derive(Debug)]
pub(crate) struct Include {
    pub alias: String,
    /// The value of the `Path`, or `None` if that is empty.
    pub path: Option<Symbol>,
    /// Whether the description is `VersionRef`, which marks a link to another version of the
    /// document.
    pub is_version_link: bool,
    pub position: Position,
}

/// The header of one document, and the listener that collects it.
#[derive(Debug, Default)]
pub(crate) struct Header {
    pub includes: Vec<Include>,
    pub has_instance_hierarchy: bool,
    tool_name: Option<String>,
    tool_version: Option<String>,
    pub is_version_3: bool,
    /// The position of the root element.
    root: Option<Position>,
    /// The version of AutomationML that the document states, and where it does so.
    stated_version: Option<(String, Position)>,
    /// The `ExternalReference` whose end tag is still to come, and its `Path`.
    open_include: Option<(Include, Option<Text>)>,
}

/// Returns the trimmed value of an attribute, unless the attribute is missing or blank.
fn non_blank(attribute: Option<Attribute>) -> Option<String> {
    let value = attribute?.value().trim().to_owned();
    if value.is_empty() { None } else { Some(value) }
}

/// Reads the text of the current element, without its position.
fn read_string(reader: &mut Reader) -> XmlResult<Option<String>> {
    Ok(reader.read_text()?.map(|text| text.value))
}

impl Header {
    /// Reads the version of CAEX from the root's start tag, at which the reader must stand.
    pub(super) fn new(reader: &Reader, document: &mut Document) -> Self {
        let by_namespace = if reader.namespace() == CAEX_3_NAMESPACE { "3.0" } else { "2.15" };
        let version =
            non_blank(reader.attribute("SchemaVersion")).unwrap_or(by_namespace.to_owned());
        let is_version_3 = version.starts_with('3');
        document.version = Some(version.into());
        Self { is_version_3, root: Some(reader.position()), ..Self::default() }
    }

    /// The name and version of the tool that wrote the document first.
    pub fn tool(&self) -> Option<String> {
        let name = self.tool_name.as_ref()?;
        match &self.tool_version {
            Some(version) => Some(format!("{name} {version}")),
            None => Some(name.clone()),
        }
    }

    /// Handles a start tag. `is_free_content` says that the element stands within an
    /// `AdditionalInformation`.
    pub(super) fn start(
        &mut self,
        reader: &mut Reader,
        element: Element,
        is_free_content: bool,
    ) -> XmlResult<()> {
        match (element, reader.depth()) {
            (Element::InstanceHierarchy, 2) => self.has_instance_hierarchy = true,
            (Element::ExternalReference, _) if !is_free_content => {
                let alias = reader
                    .attribute("Alias")
                    .map(Attribute::value)
                    .unwrap_or_default()
                    .into_owned();
                let include = Include {
                    alias,
                    path: None,
                    is_version_link: false,
                    position: reader.position(),
                };
                self.open_include = Some((include, reader.attribute("Path").map(Attribute::text)));
            }
            (Element::Description, 3) => {
                if let Some((include, _)) = &mut self.open_include {
                    include.is_version_link = read_string(reader)?.as_deref() == Some("VersionRef");
                }
            }
            (Element::SuperiorStandardVersion, 2)
                if self.is_version_3 && !self.states_expected_version() =>
            {
                let position = reader.position();
                self.stated_version = read_string(reader)?.map(|stated| (stated, position));
            }
            (Element::AdditionalInformation, 2)
                if !self.is_version_3 && !self.states_expected_version() =>
            {
                if let Some(stated) = non_blank(reader.attribute("AutomationMLVersion")) {
                    self.stated_version = Some((stated, reader.position()));
                }
            }
            (Element::SourceDocumentInformation, 2) if self.tool_name.is_none() => {
                self.tool_name = non_blank(reader.attribute("OriginName"));
                self.tool_version = non_blank(reader.attribute("OriginVersion"));
            }
            (Element::WriterName, 4) if self.tool_name.is_none() => {
                self.tool_name = read_string(reader)?
            }
            (Element::WriterVersion, 4) if self.tool_version.is_none() => {
                self.tool_version = read_string(reader)?
            }
            _ => {}
        }
        Ok(())
    }

    /// Handles an end tag. The reference of an include is recorded only here, since its description
    /// decides its kind.
    #[inline]
    pub(super) fn end(&mut self, depth: usize, document: &mut Document) {
        if depth == 1
            && let Some((include, path)) = self.open_include.take()
        {
            let kind = if include.is_version_link {
                ReferenceKind::VersionLink
            } else {
                ReferenceKind::ExternalReference
            };
            self.includes.push(Include {
                path: path.and_then(|path| document.add_reference(kind, &path)),
                ..include
            });
        }
    }

    /// Whether the document states the version of AutomationML that goes with its version of CAEX.
    fn states_expected_version(&self) -> bool {
        let expected = if self.is_version_3 { "AutomationML 2.10" } else { "2.0" };
        self.stated_version.as_ref().is_some_and(|(stated, _)| stated == expected)
    }

    /// Reports what the header should state and does not.
    pub(super) fn finish(&self, reporter: &mut Reporter) {
        let Some(root) = self.root else { return };
        if !self.states_expected_version() {
            self.report_version(root, reporter);
        }
        if self.tool_name.is_none() {
            self.report_missing_tool(root, reporter);
        }
    }

    fn report_version(&self, root: Position, reporter: &mut Reporter) {
        let markup = if self.is_version_3 {
            "<SuperiorStandardVersion>AutomationML 2.10</SuperiorStandardVersion>"
        } else {
            r#"<AdditionalInformation AutomationMLVersion="2.0"/>"#
        };
        let (message, position) = match &self.stated_version {
            Some((stated, position)) => {
                (format!("the AutomationML version is {}", quoted(stated)), *position)
            }
            None => ("the document does not state its AutomationML version".to_owned(), root),
        };
        let help = format!("For this version of CAEX, write `{markup}`.");
        let finding = Finding::new(rules::AUTOMATIONML_VERSION, message).with_help(help);
        reporter.report_with(position, finding);
    }

    fn report_missing_tool(&self, root: Position, reporter: &mut Reporter) {
        let markup = if self.is_version_3 {
            "SourceDocumentInformation"
        } else {
            "AdditionalInformation/WriterHeader"
        };
        let finding =
            Finding::new(rules::SOURCE_TOOL, "the document does not name the tool that wrote it");
        reporter.report_with(root, finding.with_help(format!("Name it in `{markup}`.")));
    }
}
