//! The kinds of references from documents to files, and where they lead.

use amlx_text::mask_passwords;

use crate::PartName;
use crate::naming::resolve::{Link, split_fragment, unquoted};

/// Where in a document a reference stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReferenceKind {
    /// The `Path` of a CAEX `ExternalReference`.
    ExternalReference,
    /// The same with the description `VersionRef`: a link to another version, which is not packed.
    VersionLink,
    /// The `Value` of a CAEX `refURI` attribute.
    RefUri,
    /// The `DefaultValue` of a `refURI` attribute that has no `Value`.
    DefaultRefUri,
    /// The file of a COLLADA image.
    Image,
    /// A COLLADA link into another file.
    ColladaLink,
    /// An `xsi:schemaLocation` or `xsi:noNamespaceSchemaLocation`.
    SchemaLocation,
    /// The Target of an external relationship of an AutomationML type.
    Relationship,
    /// A `uri` of glTF, a material library or a map of OBJ, or the binary of a COLLADA shader.
    SideFile,
}

impl ReferenceKind {
    /// The kebab-case name.
    pub fn name(self) -> &'static str {
        match self {
            Self::ExternalReference => "external-reference",
            Self::VersionLink => "version-link",
            Self::RefUri => "ref-uri",
            Self::DefaultRefUri => "default-ref-uri",
            Self::Image => "image",
            Self::ColladaLink => "collada-link",
            Self::SideFile => "side-file",
            Self::SchemaLocation => "schema-location",
            Self::Relationship => "relationship",
        }
    }

    /// Whether such a reference counts for the verdict.
    pub fn is_needed(self) -> bool {
        !matches!(self, Self::VersionLink | Self::DefaultRefUri | Self::SchemaLocation)
    }
}

/// Whether a reference finds its file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It resolves to a part.
    Inside,
    /// It is a URL, a path on some machine, or climbs above the root.
    Outside,
    /// It names a part that is not there.
    Missing,
}

impl Status {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Inside => "inside",
            Self::Outside => "outside",
            Self::Missing => "missing",
        }
    }
}

/// Where a reference leads.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Target {
    status: Option<Status>,
    name: Option<PartName>,
    fragment: Option<Box<str>>,
}

impl Target {
    pub(crate) fn new<T: Copy>(
        value: &str,
        link: &Link<T>,
        name_of: impl FnOnce(T) -> PartName,
    ) -> Self {
        let written = || {
            split_fragment(unquoted(&mask_passwords(value.to_owned())))
                .1
                .filter(|fragment| !fragment.is_empty())
                .map(Box::from)
        };
        let (status, name, fragment) = match link {
            Link::NotAFile => (None, None, written()),
            Link::Inside { file, fragment, .. } => {
                (Some(Status::Inside), Some(name_of(*file)), fragment.clone())
            }
            Link::Outside(_) => (Some(Status::Outside), None, written()),
            Link::Missing { expected } => (Some(Status::Missing), expected.clone(), written()),
        };
        Self { status, name, fragment }
    }

    /// `None` for a value that names no file: an empty one, a bare fragment or a `data:` URI.
    pub fn status(&self) -> Option<Status> {
        self.status
    }

    /// The part, if the reference resolves to one.
    pub fn part(&self) -> Option<&PartName> {
        self.name.as_ref().filter(|_| self.status == Some(Status::Inside))
    }

    /// The name that a missing part would have.
    pub fn expected(&self) -> Option<&PartName> {
        self.name.as_ref().filter(|_| self.status == Some(Status::Missing))
    }

    /// What follows the `#`, as written.
    pub fn fragment(&self) -> Option<&str> {
        self.fragment.as_deref()
    }
}
