//! One part in the reference graph.

use opc::{Content, Relationship};

use super::PartScan;
use super::declared::Declared;
use crate::model::role::CONTAINER_TYPE;
use crate::naming::names::PartId;
use crate::naming::resolve::Link;
use crate::scan::caex::Caex;
use crate::scan::{Document, Expected, Kind, Placeholder, RawReference, Symbol, Syntax};
use crate::{MediaType, Part, PartName, Position, Role};

/// A part, with its scan and the links that its references make to other parts.
#[derive(Debug)]
pub(crate) struct Node {
    pub name: PartName,
    pub content: Content,
    /// The content type that the package gives to the part.
    pub content_type: Option<MediaType>,
    pub declared: Declared,
    pub scan: PartScan,
    /// Where each of the document's values leads.
    pub links: Vec<Link<PartId>>,
    pub role: Role,
    /// Whether the package relates the part as a CAEX document, or is going to.
    pub is_entry_point: bool,
    pub origin: Origin,
    pub state: EditState,
    /// The name that the part has in the package, if the part has been renamed.
    pub former_name: Option<PartName>,
}

/// Where a part comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The part is in the package that was read.
    Package,
    /// The user has named the file as an input.
    Input,
    /// Any other file: a folder, a reference or an edit has brought it in.
    File,
}

/// What an edit has done to a part. A rename shows in [`Node::former_name`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EditState {
    Unchanged,
    RoleAssigned,
    /// The node stays in the graph, so that the ids of all parts stay valid.
    Removed,
}

impl Node {
    /// Makes the node for a file that has not been scanned yet.
    pub fn new(name: PartName, content: Content) -> Self {
        Self {
            name,
            content,
            content_type: None,
            declared: Declared::default(),
            scan: PartScan::unread(Expected::Anything),
            links: Vec::new(),
            role: Role::Other,
            is_entry_point: false,
            origin: Origin::File,
            state: EditState::Unchanged,
            former_name: None,
        }
    }

    /// What the content is. `None` until the part is scanned, and if its bytes cannot be read.
    pub fn kind(&self) -> Option<Kind> {
        self.scan.kind
    }

    /// The format that the scan has expected.
    pub fn scanned_as(&self) -> Expected {
        self.scan.expected
    }

    /// The references in the part, if its format can have any.
    pub fn document(&self) -> Option<&Document> {
        self.scan.document.as_deref()
    }

    pub fn caex(&self) -> Option<&Caex> {
        self.scan.caex.as_deref()
    }

    /// Whether the content or the role is not the package's, so that package XML has to follow.
    pub fn is_new(&self) -> bool {
        self.origin != Origin::Package || self.state == EditState::RoleAssigned
    }

    /// Whether the user has named the file as an input.
    pub fn is_input(&self) -> bool {
        self.origin == Origin::Input
    }

    pub fn is_removed(&self) -> bool {
        self.state == EditState::Removed
    }

    pub fn is_renamed(&self) -> bool {
        self.former_name.is_some()
    }

    fn raw_references(&self) -> &[RawReference] {
        self.document().map_or(&[], |document| &document.references)
    }

    /// Returns each reference with its value and the link of that value.
    pub fn references(&self) -> impl Iterator<Item = (&RawReference, &str, &Link<PartId>)> {
        self.document().into_iter().flat_map(move |document| {
            document.references.iter().map(move |reference| {
                (reference, document.value(reference.value), self.link_of(reference.value))
            })
        })
    }

    /// Returns the positions of the references. In a CAEX document they are in ascending order.
    pub fn reference_positions(&self) -> Vec<Position> {
        self.raw_references().iter().map(|reference| reference.position).collect()
    }

    /// Returns the link of each reference that is not optional.
    pub fn needed_links(&self) -> impl Iterator<Item = &Link<PartId>> {
        let needed = self.raw_references().iter().filter(|reference| reference.kind.is_needed());
        needed.map(|reference| self.link_of(reference.value))
    }

    /// Returns the values of the needed references that lead to no part.
    pub fn gaps(&self) -> Vec<Symbol> {
        let mut values = Vec::new();
        for reference in self.raw_references() {
            if reference.kind.means_own_file() && self.target_of(reference.value).is_none() {
                values.push(reference.value);
            }
        }
        values.sort_unstable();
        values.dedup();
        values
    }

    /// Returns the parts that this part cannot do without.
    pub fn needs(&self) -> impl Iterator<Item = PartId> {
        self.needed_links().filter_map(Link::file)
    }

    /// Returns the parts that any reference of this part leads to.
    pub fn targets(&self) -> impl Iterator<Item = PartId> {
        self.links.iter().filter_map(Link::file)
    }

    /// Returns the parts that the `ExternalReference` elements of this part include.
    pub fn includes(&self) -> impl Iterator<Item = PartId> {
        let includes = self.caex().map_or(&[][..], |caex| &caex.header.includes);
        includes
            .iter()
            .filter(|include| !include.is_version_link)
            .filter_map(|include| self.target_of(include.path?))
    }

    fn link_of(&self, value: Symbol) -> &Link<PartId> {
        &self.links[value as usize]
    }

    /// Returns the part that a value of the document leads to.
    pub fn target_of(&self, value: Symbol) -> Option<PartId> {
        self.link_of(value).file()
    }

    pub fn syntax(&self) -> Syntax {
        self.document().map_or(Syntax::Xml, |document| document.syntax)
    }

    /// Returns the document, if it is well-formed. What is missing from a broken document is no further fault.
    pub fn whole_document(&self) -> Option<&Document> {
        self.document().filter(|document| document.is_complete)
    }

    /// Says what the content is, for a message.
    pub fn describe_content(&self) -> &'static str {
        self.kind().unwrap_or(Kind::Other).describe()
    }

    /// Whether the part has the name of a CAEX document and other content.
    pub fn is_misnamed(&self) -> bool {
        self.scanned_as() == Expected::Caex && self.kind().is_some_and(|kind| kind != Kind::Caex)
    }

    /// Returns the kind of the content, unless that says nothing about what the part was meant to be.
    pub fn intended_kind(&self) -> Option<Kind> {
        if self.placeholder().is_some() && self.is_misnamed() {
            return None;
        }
        self.kind()
    }

    pub fn placeholder(&self) -> Option<Placeholder> {
        match self.kind() {
            Some(Kind::Placeholder(placeholder)) => Some(placeholder),
            _ => None,
        }
    }

    /// Whether the name, the content type or a relationship says that the part is a container.
    pub fn is_container(&self) -> bool {
        let extension = self.name.extension().unwrap_or_default();
        extension.eq_ignore_ascii_case("amlx")
            || extension.eq_ignore_ascii_case("mtp")
            || self.declared.is_embedded_descriptor
            || self.content_type.as_ref().is_some_and(|media_type| media_type.is(CONTAINER_TYPE))
    }

    /// Whether the part is space that an office program has given up within the archive (ECMA-376-1, 9.1.5).
    pub fn is_trash(&self) -> bool {
        self.name.as_str().starts_with("/%5Btrash%5D/") && !self.declared.is_related
    }

    /// Whether the part is glTF that breaks off. Unlike XML, that counts only where the file is needed.
    pub fn is_broken_gltf(&self) -> bool {
        self.document()
            .is_some_and(|document| document.syntax == Syntax::Json && !document.is_complete)
    }

    /// Whether the part is a placeholder that counts as a missing file.
    pub fn counts_as_missing(&self) -> bool {
        self.placeholder()
            .is_some_and(|placeholder| placeholder.counts_as_missing(self.scanned_as()))
    }

    /// Whether the part is a placeholder for a file of a known format, such as PDF. That does not change the verdict.
    pub fn is_placeholder_attachment(&self) -> bool {
        use Placeholder::{Empty, ErrorMessage, MergeConflict, WebPage, Zeros};
        self.scanned_as() == Expected::OtherFormat
            && matches!(
                self.placeholder(),
                Some(Empty | Zeros | WebPage | MergeConflict | ErrorMessage)
            )
    }

    /// Returns the format that the part's name suggests. A backup counts as a document only if it is in use.
    pub fn format_by_name(&self, is_needed: bool) -> Expected {
        let is_declared = self.declared.role().is_some_and(|role| role != Role::Content);
        Expected::by_name(&self.name, is_needed || is_declared || self.is_input())
    }

    /// Returns the content type that fits the content.
    pub fn fitting_type(&self) -> MediaType {
        self.kind().map_or(self.role, Kind::role).media_type_for(&self.name)
    }

    /// Whether the content allows `media_type`. Any type is allowed if the content is unknown.
    pub fn accepts_type(&self, media_type: &MediaType) -> bool {
        self.intended_kind().is_none_or(|kind| kind.role().accepts(media_type))
    }

    /// Returns the type that a relationship of an AutomationML type to this part should have, if that
    /// is not the type that it has.
    pub fn better_relationship_type(
        &self,
        relationship: &Relationship,
        is_from_package: bool,
    ) -> Option<&'static str> {
        let current = relationship.relationship_type();
        let role = Role::meant_by(current)?;
        let kind = self.intended_kind()?;
        let hides_document = role == Role::Content
            && kind.is_document()
            && self.declared.role() == Some(Role::Content);
        let wanted = if kind.fits(role) && !hides_document && !self.is_new() {
            role
        } else if is_from_package {
            self.role
        } else {
            self.role.by_content()
        };
        if [wanted.relationship_type(), wanted.engine_type()].contains(&Some(current)) {
            return None;
        }
        wanted.relationship_type()
    }

    /// Describes the part for the public API.
    pub fn describe(&self, is_in_package: bool) -> Part {
        let content_type =
            if is_in_package { self.content_type.clone() } else { Some(self.fitting_type()) };
        let mut part = Part::new(self.name.clone(), self.role, content_type, &self.content);
        if let Some(document) = self.document() {
            part.version = document.version.as_deref().map(str::to_owned);
        }
        part.source_tool = self.caex().and_then(|caex| caex.header.tool());
        part
    }
}
