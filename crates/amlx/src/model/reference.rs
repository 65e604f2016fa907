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
    /// The `Path` of an `ExternalReference` with the description `VersionRef`. It links to another
    /// version of the document, which is not packed.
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
    /// Returns the name in kebab case, such as `ref-uri`.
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

    /// Whether such a reference is the value or the default value of a CAEX attribute.
    pub(crate) fn is_ref_uri(self) -> bool {
        matches!(self, Self::RefUri | Self::DefaultRefUri)
    }

    /// Whether such a reference means one file of the project, for which no namesake may be taken in silence.
    pub(crate) fn means_own_file(self) -> bool {
        self.is_needed() || self == Self::DefaultRefUri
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
    /// The reference resolves to a part.
    Inside,
    /// The reference is a URL or a path on some machine, or it leads above the root folder.
    Outside,
    /// The reference names a part that does not exist.
    Missing,
}

impl Status {
    /// Returns the name in lower case.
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
    /// The part that was found, or the name that a missing part would have.
    name: Option<PartName>,
    fragment: Option<Box<str>>,
}

impl Target {
    /// Describes where `value` leads. `name_of` gives the name of the file in a link that is inside.
    pub(crate) fn new<T: Copy>(
        value: &str,
        link: &Link<T>,
        name_of: impl FnOnce(T) -> PartName,
    ) -> Self {
        match link {
            Link::NotAFile => Self { status: None, name: None, fragment: written_fragment(value) },
            Link::Inside { file, fragment, .. } => Self {
                status: Some(Status::Inside),
                name: Some(name_of(*file)),
                fragment: fragment.clone(),
            },
            Link::Outside(_) => Self {
                status: Some(Status::Outside),
                name: None,
                fragment: written_fragment(value),
            },
            Link::Missing { expected } => Self {
                status: Some(Status::Missing),
                name: expected.clone(),
                fragment: written_fragment(value),
            },
        }
    }

    /// Whether the reference finds its file. This is `None` for a value that names no file: an
    /// empty value, a bare fragment or a `data:` URI.
    pub fn status(&self) -> Option<Status> {
        self.status
    }

    /// The part, if the reference resolves to one.
    pub fn part(&self) -> Option<&PartName> {
        if self.status == Some(Status::Inside) { self.name.as_ref() } else { None }
    }

    /// The name that a missing part would have.
    pub fn expected(&self) -> Option<&PartName> {
        if self.status == Some(Status::Missing) { self.name.as_ref() } else { None }
    }

    /// What follows the `#`, as written.
    pub fn fragment(&self) -> Option<&str> {
        self.fragment.as_deref()
    }
}

/// Returns what follows the `#` in a value, unless that is empty. A password is masked first, since
/// it may hold a `#`.
fn written_fragment(value: &str) -> Option<Box<str>> {
    let masked = mask_passwords(value.to_owned());
    match split_fragment(unquoted(&masked)) {
        (_, None | Some("")) => None,
        (_, Some(fragment)) => Some(fragment.into()),
    }
}
