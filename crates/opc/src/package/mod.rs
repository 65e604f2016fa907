//! A package that is open for reading, from an archive or from a folder.

mod assemble;
mod folder;
mod items;
mod part;

use std::io::{BufRead, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use amlx_text::quoted;
use foldhash::HashMap;
pub use part::{NameStatus, Part};

use crate::archive::{Archive, Locked};
use crate::content_types::ContentTypes;
use crate::findings::Findings;
use crate::identifiers::{CONTENT_TYPES_LABEL, CORE_PROPERTIES_RELATIONSHIP};
use crate::package_xml::PackageXml;
use crate::{
    CodePage, Content, CoreProperties, Error, Limit, Limits, MediaType, PartName, Relationship,
    Result, rules,
};

/// A relationships part, read.
#[derive(Debug)]
#[non_exhaustive]
pub struct RelationshipsPart {
    /// The item that holds it.
    pub item: Part,
    /// `None` for the package's own.
    pub source: Option<PartName>,
    /// As many as could be read.
    pub relationships: Vec<Relationship>,
    /// Whether it could be read to its end.
    pub is_complete: bool,
    /// Whether reading it gave no finding.
    pub is_sound: bool,
    /// Whether markup compatibility has had an element passed over.
    pub has_ignored_markup: bool,
}

/// An OPC package, open for reading. It can be read from many threads at once.
///
/// Opening reads the directory, the content types and the relationships. It bears with whatever it
/// can; [`validate`](Self::validate) reports that.
pub struct Package {
    parts: Vec<Part>,
    index: HashMap<PartName, usize>,
    /// By decoded name in lower case, for names that are escaped in another way.
    decoded_index: OnceLock<HashMap<String, usize>>,
    relationships_parts: Vec<RelationshipsPart>,
    relationships_index: HashMap<Option<PartName>, usize>,
    content_types_item: Option<Part>,
    pub(crate) content_types: ContentTypes,
    /// Items that repeat the name of package XML.
    surplus: Vec<Part>,
    pub(crate) archive: Option<Arc<Archive>>,
    pub(crate) tolerated: Findings,
    /// For a folder: its hidden files and litter that are no parts.
    left_out: Vec<String>,
    /// For a folder: what lies in it and cannot be a part.
    skipped: Vec<crate::folder::Skipped>,
    inner_packages: Vec<String>,
    pub(crate) limits: Limits,
}

impl Package {
    /// Opens a file, or a folder that holds an unpacked package, with the default limits.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, Limits::default())
    }

    /// Opens a file, or a folder that holds an unpacked package.
    pub fn open_with(path: impl AsRef<Path>, limits: Limits) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir() {
            return folder::open(path, limits);
        }
        Self::from_content(&Content::from_file(path)?, limits)
    }

    /// Opens an archive in a file, in memory or within another package.
    pub fn from_content(content: &Content, limits: Limits) -> Result<Self> {
        let (bytes, length) = content.random_access(&limits)?;
        Self::from_archive(Archive::open(bytes, length, &limits)?, limits)
    }

    /// Opens an archive from any reader.
    pub fn from_reader(
        mut reader: impl Read + Seek + Send + 'static,
        limits: Limits,
    ) -> Result<Self> {
        let length = reader.seek(SeekFrom::End(0))?;
        Self::from_archive(
            Archive::open(Arc::new(Locked(Mutex::new(reader))), length, &limits)?,
            limits,
        )
    }

    /// Opens an archive from a reader that is borrowed or cannot seek, such as a `&[u8]`, a
    /// `Cursor<&[u8]>` or a `&mut File`.
    ///
    /// The bytes from the reader's position to its end are copied: up to 32 MiB into memory, and a
    /// longer stream into a temporary file.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does, and if the stream is past [`Limit::TotalSize`].
    pub fn from_stream(reader: impl Read, limits: Limits) -> Result<Self> {
        Self::from_content(&Content::from_reader(reader, &limits)?, limits)
    }

    /// Opens what is left of an archive whose directory is lost, by the items' own headers.
    pub fn salvage(content: &Content, limits: Limits) -> Result<Self> {
        let (bytes, length) = content.random_access(&limits)?;
        Self::from_archive(Archive::salvage(bytes, length, &limits)?, limits)
    }

    fn from_archive(archive: Archive, limits: Limits) -> Result<Self> {
        Self::from_items(&Arc::new(archive), "", limits)
    }

    fn from_items(archive: &Arc<Archive>, prefix: &str, limits: Limits) -> Result<Self> {
        for entry in &archive.entries {
            limits.enforce(Limit::NameLength, entry.name().len() as u64, || {
                format!("item {}", quoted(entry.name()))
            })?;
        }
        let mut findings = Findings::new(&limits);
        let items = items::from_archive(archive, prefix, &mut findings);
        Ok(Self { archive: Some(archive.clone()), ..Self::assemble(items, findings, limits)? })
    }

    /// The stored names of the items that are neither ASCII nor marked as UTF-8. They are read as UTF-8
    /// if they can be, and else in the [default](CodePage::DEFAULT) code page.
    pub fn legacy_names(&self) -> impl Iterator<Item = &[u8]> {
        let entries = self.archive.iter().flat_map(|archive| &archive.entries);
        entries.filter_map(|entry| entry.legacy_name.as_deref())
    }

    /// The same package, with its [legacy names](Self::legacy_names) read in `page`.
    pub fn decoded_as(self, page: CodePage) -> Result<Self> {
        match self.archive.as_ref().filter(|_| self.legacy_names().next().is_some()) {
            Some(archive) => Self::from_archive(archive.decoded_as(page), self.limits),
            None => Ok(self),
        }
    }

    /// The same archive, with `folder` (as in `/project/`) taken off the names that start with it.
    pub fn below(&self, folder: &str) -> Option<Result<Self>> {
        Some(Self::from_items(self.archive.as_ref()?, folder, self.limits))
    }

    /// For an unpacked package, the hidden files and the litter that do not count as parts. A folder
    /// that is left out whole stands once, with a slash at its end.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// For an unpacked package, what lies in its folder and cannot be a part.
    pub fn skipped(&self) -> &[crate::folder::Skipped] {
        &self.skipped
    }

    /// For an unpacked package, the folders in which other packages lie unpacked. Their files count as
    /// parts, and their package XML does not.
    pub fn inner_packages(&self) -> &[String] {
        &self.inner_packages
    }

    /// The parts in stored order, without the content types and the relationships parts.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The part of this name; the first, if a faulty package has two.
    pub fn part(&self, name: &PartName) -> Option<&Part> {
        Some(&self.parts[*self.index.get(name)?])
    }

    /// Also finds `/a(1)` by `/a%281%29`, as tools differ in what they escape.
    pub(crate) fn part_however_escaped(&self, name: &PartName) -> Option<&Part> {
        self.part(name).or_else(|| {
            let key = |name: &PartName| name.to_path().to_ascii_lowercase();
            let all = || {
                self.parts
                    .iter()
                    .enumerate()
                    .rev()
                    .map(|(index, part)| (key(part.name()), index))
                    .collect()
            };
            Some(&self.parts[*self.decoded_index.get_or_init(all).get(&key(name))?])
        })
    }

    /// A stream of a part's bytes, if it is within the limits. See [`Content::reader`].
    pub fn read(&self, name: &PartName) -> Result<impl BufRead + Send + use<>> {
        let part = self.part(name).or_else(|| self.package_xml().find(|item| item.name() == name));
        let part = part.ok_or_else(|| Error::NoSuchPart(name.to_string()))?;
        part.enforce(&self.limits)?;
        part.content().reader()
    }

    /// Returns all bytes of a part.
    ///
    /// # Errors
    ///
    /// Fails as [`read`](Self::read) does, and if the part is damaged.
    pub fn read_to_vec(&self, name: &PartName) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.read(name)?.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Returns the text of a part that is encoded in UTF-8.
    ///
    /// # Errors
    ///
    /// Fails as [`read_to_vec`](Self::read_to_vec) does, and if the bytes are not UTF-8.
    pub fn read_to_string(&self, name: &PartName) -> Result<String> {
        Ok(std::io::read_to_string(self.read(name)?)?)
    }

    /// The relationships of a part, or with `None` those of the package.
    pub fn relationships(&self, source: Option<&PartName>) -> &[Relationship] {
        self.relationships_part(source).map_or(&[], |part| &part.relationships)
    }

    /// Every relationship with its source, which is `None` for the package.
    pub fn all_relationships(&self) -> impl Iterator<Item = (Option<&PartName>, &Relationship)> {
        self.relationships_parts
            .iter()
            .flat_map(|part| part.relationships.iter().map(|one| (part.source.as_ref(), one)))
    }

    /// The core properties; empty if the package has none. What cannot be read is left out.
    pub fn core_properties(&self) -> Result<CoreProperties> {
        let part = self.related_parts(None, CORE_PROPERTIES_RELATIONSHIP).next();
        part.map_or(Ok(CoreProperties::default()), |part| {
            self.read_core_properties(part, &mut Findings::new(&self.limits))
        })
    }

    pub(crate) fn read_core_properties(
        &self,
        part: &Part,
        findings: &mut Findings,
    ) -> Result<CoreProperties> {
        let mut properties = CoreProperties::default();
        self.xml_part(part, rules::CORE_PROPERTIES_SCHEMA, findings)?
            .read(part.content(), |xml, reader| properties.read(xml, reader))?;
        Ok(properties)
    }

    pub(crate) fn xml_part<'a>(
        &'a self,
        part: &'a Part,
        rule: crate::Rule,
        findings: &'a mut Findings,
    ) -> Result<PackageXml<'a>> {
        part.enforce(&self.limits)?;
        self.limits
            .enforce(Limit::PackageXml, part.content().size(), || format!("`{}`", part.name()))?;
        Ok(PackageXml {
            label: part.name().as_str(),
            schema_rule: rule,
            rewritable: false,
            limits: &self.limits,
            findings,
        })
    }

    /// Returns the relationships of one type from a part, or with `None` from the package.
    pub fn related<'a, 't>(
        &'a self,
        source: Option<&PartName>,
        relationship_type: &'t str,
    ) -> impl Iterator<Item = &'a Relationship> + use<'a, 't> {
        self.relationships(source)
            .iter()
            .filter(move |relationship| relationship.relationship_type() == relationship_type)
    }

    /// Returns the parts that the relationships of one type lead to. Missing parts are skipped.
    pub(crate) fn related_parts<'a>(
        &'a self,
        source: Option<&PartName>,
        relationship_type: &'a str,
    ) -> impl Iterator<Item = &'a Part> + use<'a> {
        self.related(source, relationship_type)
            .filter_map(|relationship| self.part(relationship.target_part()?))
    }
}

/// The items that are not parts, for tools that check or mend packages.
impl Package {
    /// Whether it was read from an archive.
    pub fn is_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// The bytes of that archive: those that were opened, even if the file has been replaced since.
    pub fn archive_content(&self) -> Option<Content> {
        let archive = self.archive.as_ref()?;
        Some(Content::from_shared(archive.bytes.clone(), archive.length))
    }

    /// `[Content_Types].xml`, if it is there.
    pub fn content_types_item(&self) -> Option<&Part> {
        self.content_types_item.as_ref()
    }

    /// The valid `Default` content types, by extension.
    pub fn default_types(&self) -> impl Iterator<Item = (&str, &MediaType)> {
        self.content_types
            .defaults
            .iter()
            .filter_map(|(extension, entry)| Some((extension.as_str(), entry.as_ref()?)))
    }

    /// Every relationships part.
    pub fn relationships_parts(&self) -> &[RelationshipsPart] {
        &self.relationships_parts
    }

    /// The relationships part of a part, or with `None` that of the package.
    pub fn relationships_part(&self, source: Option<&PartName>) -> Option<&RelationshipsPart> {
        Some(&self.relationships_parts[*self.relationships_index.get(&source.cloned())?])
    }

    /// The content types and the relationships parts.
    pub fn package_xml(&self) -> impl Iterator<Item = &Part> + Clone {
        self.content_types_item
            .iter()
            .chain(self.relationships_parts.iter().map(|part| &part.item))
            .chain(&self.surplus)
    }

    /// What opening had to bear with.
    pub fn tolerated(&self) -> &Findings {
        &self.tolerated
    }

    /// The content of what a finding calls `label`.
    pub fn content_labelled(&self, label: &str) -> Option<Content> {
        let item = match PartName::new(label) {
            _ if label == CONTENT_TYPES_LABEL => self.content_types_item.as_ref(),
            Ok(name) if name.is_relationships() => self
                .relationships_part(PartName::new(&name.relationships_source()).ok().as_ref())
                .map(|part| &part.item),
            name => self.part(&name.ok()?),
        };
        item.map(|item| item.content().clone())
    }

    /// Refuses a package that is too large to read whole, from the stated sizes alone.
    pub fn enforce_limits(&self) -> Result<()> {
        let mut total = 0u64;
        for part in self.parts.iter().chain(self.package_xml()) {
            part.enforce(&self.limits)?;
            total = total.saturating_add(part.content().size());
        }
        self.limits.enforce(Limit::TotalSize, total, || format!("a package of {total} bytes"))?;
        self.limits.enforce_ratio(
            total,
            self.archive.as_ref().map_or(total, |archive| archive.length),
            "the package",
        )
    }
}

impl std::fmt::Debug for Package {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Package").field("parts", &self.parts).finish_non_exhaustive()
    }
}
