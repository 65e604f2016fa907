//! Reads the XML of content types, relationships, core properties and signatures, and checks the
//! rules that they share (6.2.5).

use amlx_text::quoted;
use amlx_xml::{Attribute, Gap, Reader, XmlError, XmlResult};

use crate::chunks::drain;
use crate::findings::Findings;
use crate::{Content, Finding, Limits, Position, Result, Rule, rules};

/// The first line of the package XML that this crate writes.
pub(crate) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// One item of package XML that is being read, and where its findings go.
pub(crate) struct PackageXml<'a> {
    /// The name by which findings call the item.
    pub label: &'a str,
    /// The rule for markup that the item's schema does not allow.
    pub schema_rule: Rule,
    /// Whether writing the item anew repairs what is wrong with it.
    pub rewritable: bool,
    pub limits: &'a Limits,
    pub findings: &'a mut Findings,
}

impl PackageXml<'_> {
    /// Reads the item. `body` is called at the root's start tag, and must read through the root's
    /// end tag.
    ///
    /// Returns whether the item could be read to its end. If it could not, that is a finding and
    /// not an error.
    pub fn read(
        &mut self,
        content: &Content,
        body: impl FnOnce(&mut Self, &mut Reader) -> XmlResult<()>,
    ) -> Result<bool> {
        match self.read_verified(content, body) {
            Ok(is_finished) => Ok(is_finished),
            Err(error) => {
                self.findings.push(Finding::from_damage(error)?.in_part(self.label));
                Ok(false)
            }
        }
    }

    /// Does the work of [`read`](Self::read), but returns damage as an error. Malformed XML is
    /// reported only if the item's CRC is right.
    fn read_verified(
        &mut self,
        content: &Content,
        body: impl FnOnce(&mut Self, &mut Reader) -> XmlResult<()>,
    ) -> Result<bool> {
        let mut source = content.reader()?;
        let mut reader = Reader::new(&mut source, self.label, self.limits.into())?;
        let outcome =
            reader.advance().and_then(|_| body(self, &mut reader)).and_then(|()| reader.advance());
        self.check_usage(&reader);
        let is_finished = reader.is_finished();
        match outcome.map_err(|error| *error) {
            Ok(_) => {}
            Err(XmlError::Fatal(error)) => return Err(error.into()),
            Err(XmlError::Malformed { message, position }) => {
                drain(&mut source)?;
                self.report(rules::MALFORMED_PACKAGE_XML, position, message);
            }
        }
        Ok(is_finished)
    }

    /// Reports an encoding, an XML version or a DTD that package XML must not have. The label of
    /// the encoding counts, not the encoding that the label stands for (M1.17).
    fn check_usage(&mut self, reader: &Reader) {
        let is_allowed = |label: &str| {
            label.eq_ignore_ascii_case("UTF-8") || label.eq_ignore_ascii_case("UTF-16")
        };
        if let Some(label) = reader.declared_encoding()
            && !is_allowed(label)
        {
            self.report(
                rules::PACKAGE_XML_USAGE,
                Position::START,
                format!("the encoding is {}", quoted(label)),
            );
        }
        if let Some(version) = reader.declared_version()
            && version != "1.0"
        {
            self.report(
                rules::PACKAGE_XML_USAGE,
                Position::START,
                format!("the XML version is {}", quoted(version)),
            );
        }
        if let Some(position) = reader.doctype() {
            self.report(rules::PACKAGE_XML_USAGE, position, "package XML has a DTD".to_owned());
        }
    }

    pub fn report(&mut self, rule: Rule, position: Position, message: String) {
        self.findings
            .push(Finding::new(rule, message).at(self.label, position).fixable(self.rewritable));
    }

    /// Reports markup that the item's schema does not allow.
    pub fn report_schema(&mut self, position: Position, message: String) {
        self.report(self.schema_rule, position, message);
    }

    /// Reports a root element that is not `name` in `namespace`. The content of the root is still
    /// read.
    pub fn expect_root(&mut self, reader: &Reader, namespace: &str, name: &str) {
        if reader.local_name() != name || reader.namespace() != namespace {
            self.report_schema(
                reader.position(),
                format!("the root element must be `{name}` in the namespace `{namespace}`"),
            );
        }
    }

    /// Reports each attribute of the current element that `allowed` does not accept.
    pub fn reject_attributes(&mut self, reader: &Reader, allowed: impl Fn(Attribute) -> bool) {
        for attribute in reader.attributes().filter(|&attribute| !allowed(attribute)) {
            let message = format!(
                "{} has no attribute {}",
                quoted(reader.local_name()),
                quoted(attribute.name())
            );
            self.report_schema(reader.position(), message);
        }
    }

    /// Reports and skips the element that has just started.
    pub fn reject_element(&mut self, reader: &mut Reader) -> XmlResult<()> {
        self.report_schema(
            reader.position(),
            format!("the element {} is not allowed here", quoted(reader.local_name())),
        );
        reader.skip_element()
    }

    /// Reports text before the current tag, at the position `near`.
    pub fn reject_text(&mut self, reader: &Reader, near: Position) {
        if reader.gap() == Gap::Text {
            self.report_schema(near, "text is not allowed in this element".to_owned());
        }
    }
}
