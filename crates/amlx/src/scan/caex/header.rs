//! What a CAEX document says about itself: versions, its source tool, and the documents it includes.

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
    /// `None` if the `Path` is empty.
    pub path: Option<Symbol>,
    pub is_version_link: bool,
    pub position: Position,
}

#[derive(Debug, Default)]
pub(crate) struct Header {
    pub includes: Vec<Include>,
    pub has_instance_hierarchy: bool,
    tool_name: Option<String>,
    tool_version: Option<String>,
    pub is_version_3: bool,
    root: Option<Position>,
    stated_version: Option<(String, Position)>,
    open_include: Option<(Include, Option<Text>)>,
}

fn filled(attribute: Option<Attribute>) -> Option<String> {
    attribute.map(|attribute| attribute.value().trim().to_owned()).filter(|value| !value.is_empty())
}

impl Header {
    pub(super) fn new(reader: &Reader, document: &mut Document) -> Self {
        let by_namespace = if reader.namespace() == CAEX_3_NAMESPACE { "3.0" } else { "2.15" };
        let version = filled(reader.attribute("SchemaVersion")).unwrap_or(by_namespace.to_owned());
        let is_version_3 = version.starts_with('3');
        document.version = Some(version.into());
        Self { is_version_3, root: Some(reader.position()), ..Self::default() }
    }

    /// The name and version of the tool that wrote the document first.
    pub fn tool(&self) -> Option<String> {
        let name = self.tool_name.as_ref()?;
        Some(self.tool_version.as_ref().map_or(name.clone(), |version| format!("{name} {version}")))
    }

    pub(super) fn start(
        &mut self,
        reader: &mut Reader,
        element: Element,
        is_free_content: bool,
    ) -> XmlResult<()> {
        let text = |reader: &mut Reader| reader.read_text().map(|text| text.map(|text| text.value));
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
                    include.is_version_link = text(reader)?.as_deref() == Some("VersionRef");
                }
            }
            (Element::SuperiorStandardVersion, 2)
                if self.is_version_3 && !self.states_expected_version() =>
            {
                let position = reader.position();
                self.stated_version = text(reader)?.map(|stated| (stated, position));
            }
            (Element::AdditionalInformation, 2)
                if !self.is_version_3 && !self.states_expected_version() =>
            {
                let stated = filled(reader.attribute("AutomationMLVersion"))
                    .map(|stated| (stated, reader.position()));
                self.stated_version = stated.or(self.stated_version.take());
            }
            (Element::SourceDocumentInformation, 2) if self.tool_name.is_none() => {
                self.tool_name = filled(reader.attribute("OriginName"));
                self.tool_version = filled(reader.attribute("OriginVersion"));
            }
            (Element::WriterName, 4) if self.tool_name.is_none() => self.tool_name = text(reader)?,
            (Element::WriterVersion, 4) if self.tool_version.is_none() => {
                self.tool_version = text(reader)?
            }
            _ => {}
        }
        Ok(())
    }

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

    fn states_expected_version(&self) -> bool {
        let expected = if self.is_version_3 { "AutomationML 2.10" } else { "2.0" };
        self.stated_version.as_ref().is_some_and(|(stated, _)| stated == expected)
    }

    pub(super) fn finish(&self, reporter: &mut Reporter) {
        let Some(root) = self.root else { return };
        let (version_markup, tool_markup) = match self.is_version_3 {
            true => (
                "<SuperiorStandardVersion>AutomationML 2.10</SuperiorStandardVersion>",
                "SourceDocumentInformation",
            ),
            false => (
                r#"<AdditionalInformation AutomationMLVersion="2.0"/>"#,
                "AdditionalInformation/WriterHeader",
            ),
        };
        if !self.states_expected_version() {
            let (message, position) = match &self.stated_version {
                Some((stated, position)) => {
                    (format!("the AutomationML version is {}", quoted(stated)), *position)
                }
                None => ("the document does not state its AutomationML version".to_owned(), root),
            };
            let help = format!("This version of CAEX goes with `{version_markup}`.");
            reporter.report_with(
                position,
                Finding::new(rules::AUTOMATIONML_VERSION, message).with_help(help),
            );
        }
        if self.tool_name.is_none() {
            let finding = Finding::new(
                rules::SOURCE_TOOL,
                "the document does not name the tool that wrote it",
            );
            reporter.report_with(root, finding.with_help(format!("Name it in `{tool_markup}`.")));
        }
    }
}
