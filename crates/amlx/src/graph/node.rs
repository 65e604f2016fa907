//! One part in the reference graph.

use opc::Content;

use super::declared::Declared;
use crate::model::role::CONTAINER_TYPE;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::caex::Caex;
use crate::scan::{Document, Expected, Kind, Placeholder, RawReference, Symbol, Syntax};
use crate::{MediaType, Part, PartName, Position, Role};

#[derive(Debug)]
pub(crate) struct Node {
    pub name: PartName,
    pub content: Content,
    /// As the package gives it.
    pub content_type: Option<MediaType>,
    pub declared: Declared,
    /// `None` until it is scanned, and if its bytes cannot be had.
    pub kind: Option<Kind>,
    pub scanned_as: Expected,
    pub document: Option<Box<Document>>,
    pub caex: Option<Box<Caex>>,
    /// Where each of the document's values leads.
    pub links: Vec<Link<PartId>>,
    pub role: Role,
    pub is_entry_point: bool,
    /// Whether the user named it as an input.
    pub is_input: bool,
    /// Whether its content or role is not the package's, so that package XML has to follow.
    pub is_new: bool,
    pub is_removed: bool,
    /// Whether its scan has left findings, which name it as it was called then.
    pub has_findings: bool,
    /// Whether those stayed behind in another graph.
    pub are_findings_elsewhere: bool,
    /// Its name in the package, if it has been renamed.
    pub former_name: Option<PartName>,
}

impl Node {
    pub fn new(name: PartName, content: Content) -> Self {
        Self {
            name,
            content,
            content_type: None,
            declared: Declared::default(),
            kind: None,
            scanned_as: Expected::Anything,
            document: None,
            caex: None,
            links: Vec::new(),
            role: Role::Other,
            is_entry_point: false,
            is_input: false,
            is_new: true,
            is_removed: false,
            has_findings: false,
            are_findings_elsewhere: false,
            former_name: None,
        }
    }

    /// What its content is. `None` until it is scanned, and if its bytes cannot be read.
    pub fn kind(&self) -> Option<Kind> {
        self.kind
    }

    /// The format that the scan has expected.
    pub fn scanned_as(&self) -> Expected {
        self.scanned_as
    }

    /// The references in it, if its format can have any.
    pub fn document(&self) -> Option<&Document> {
        self.document.as_deref()
    }

    pub fn is_new(&self) -> bool {
        self.is_new
    }

    pub fn is_input(&self) -> bool {
        self.is_input
    }

    /// Takes over what is known of the same bytes.
    pub fn take_scan_from(&mut self, other: Self) {
        self.scanned_as = other.scanned_as;
        self.kind = other.kind;
        self.document = other.document;
        self.caex = other.caex;
        self.has_findings = other.has_findings;
    }

    /// Each reference with its value and where that leads.
    pub fn references(&self) -> impl Iterator<Item = (&RawReference, &str, &Link<PartId>)> {
        self.document.iter().flat_map(move |document| {
            document
                .references
                .iter()
                .map(move |one| (one, document.value(one.value), &self.links[one.value as usize]))
        })
    }

    /// In order, in a CAEX document.
    pub fn reference_positions(&self) -> Vec<Position> {
        self.references().map(|(reference, ..)| reference.position).collect()
    }

    pub fn needed_links(&self) -> impl Iterator<Item = &Link<PartId>> {
        let references = self.document.iter().flat_map(|document| &document.references);
        references.filter(|one| one.kind.is_needed()).map(|one| &self.links[one.value as usize])
    }

    /// The values of its needed references that lead to no part.
    pub fn gaps(&self) -> Vec<Symbol> {
        let unmet = self
            .references()
            .filter(|(reference, _, link)| reference.kind.is_needed() && link.file().is_none());
        let mut values: Vec<Symbol> = unmet.map(|(reference, ..)| reference.value).collect();
        values.sort_unstable();
        values.dedup();
        values
    }

    /// The parts that it cannot do without.
    pub fn needs(&self) -> impl Iterator<Item = PartId> {
        self.needed_links().filter_map(Link::file)
    }

    /// The parts that any of its references leads to.
    pub fn targets(&self) -> impl Iterator<Item = PartId> {
        self.links.iter().filter_map(Link::file)
    }

    /// The parts that its `ExternalReference` elements include.
    pub fn includes(&self) -> impl Iterator<Item = PartId> {
        let includes = self.caex().into_iter().flat_map(|caex| &caex.header.includes);
        includes.filter(|one| !one.is_version_link).filter_map(|one| self.target_of(one.path?))
    }

    pub fn target_of(&self, value: Symbol) -> Option<PartId> {
        self.links[value as usize].file()
    }

    pub fn syntax(&self) -> Syntax {
        self.document.as_ref().map_or(Syntax::Xml, |document| document.syntax)
    }

    pub fn caex(&self) -> Option<&Caex> {
        self.caex.as_deref()
    }

    /// The document, if it is well-formed. What a broken one lacks is no further fault.
    pub fn whole_document(&self) -> Option<&Document> {
        self.document.as_deref().filter(|document| document.is_complete)
    }

    /// What its content is, for a message.
    pub fn describe_content(&self) -> &'static str {
        self.kind.unwrap_or(Kind::Other).describe()
    }

    /// Whether it is named as a CAEX document and is none.
    pub fn is_misnamed(&self) -> bool {
        self.scanned_as == Expected::Caex && self.kind.is_some_and(|kind| kind != Kind::Caex)
    }

    /// What it is, unless that says nothing about what it was meant to be.
    pub fn intended_kind(&self) -> Option<Kind> {
        self.kind.filter(|kind| !(matches!(kind, Kind::Placeholder(_)) && self.is_misnamed()))
    }

    pub fn placeholder(&self) -> Option<Placeholder> {
        if let Some(Kind::Placeholder(placeholder)) = self.kind { Some(placeholder) } else { None }
    }

    /// Whether its name, its type or its relationship says that it is a container.
    pub fn is_container(&self) -> bool {
        let is_named = self
            .name
            .extension()
            .is_some_and(|own| ["amlx", "mtp"].iter().any(|known| own.eq_ignore_ascii_case(known)));
        is_named
            || self.declared.is_embedded_descriptor
            || self.content_type.as_ref().is_some_and(|media_type| media_type.is(CONTAINER_TYPE))
    }

    /// Whether it is space that an office program has given up within the archive (ECMA-376-1, 9.1.5).
    pub fn is_trash(&self) -> bool {
        self.name.as_str().starts_with("/%5Btrash%5D/") && !self.declared.is_related
    }

    /// Whether it is glTF that breaks off. Unlike XML, that counts only where the file is needed.
    pub fn is_broken_gltf(&self) -> bool {
        self.document
            .as_ref()
            .is_some_and(|document| document.syntax == Syntax::Json && !document.is_complete)
    }

    /// Whether the file is as good as missing.
    pub fn is_void(&self) -> bool {
        self.placeholder().is_some_and(|placeholder| placeholder.is_void(self.scanned_as))
    }

    /// Whether a file of a known format, such as PDF, plainly holds nothing of use. That does not change the verdict.
    pub fn is_stand_in(&self) -> bool {
        use Placeholder::{Empty, ErrorMessage, MergeConflict, WebPage, Zeros};
        self.scanned_as == Expected::OtherFormat
            && matches!(
                self.placeholder(),
                Some(Empty | Zeros | WebPage | MergeConflict | ErrorMessage)
            )
    }

    /// What it is to be scanned as. A backup counts as a document only if it is put to use.
    pub fn expected(&self, is_needed: bool) -> Expected {
        let is_declared = self.declared.role().is_some_and(|role| role != Role::Content);
        Expected::by_name(&self.name, is_needed || is_declared || self.is_input)
    }

    /// The content type that fits its content.
    pub fn fitting_type(&self) -> MediaType {
        self.kind.map_or(self.role, Kind::role).media_type_for(&self.name)
    }

    pub fn describe(&self, is_in_package: bool) -> Part {
        let content_type =
            if is_in_package { self.content_type.clone() } else { Some(self.fitting_type()) };
        let mut part = Part::new(self.name.clone(), self.role, content_type, &self.content);
        part.version = self
            .document
            .as_ref()
            .and_then(|document| document.version.as_deref())
            .map(str::to_owned);
        part.source_tool = self.caex().and_then(|caex| caex.header.tool());
        part
    }
}
