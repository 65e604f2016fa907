//! Opens a package for reading, from an archive or from a folder.

mod assemble;
mod folder;
mod items;
mod part;

use std::io::{BufRead, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use amlx_text::quoted;
use foldhash::{HashMap, HashMapExt};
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

/// A relationships part that has been read.
#[derive(Debug)]
#[non_exhaustive]
pub struct RelationshipsPart {
    /// The part itself, with its name and its bytes.
    pub item: Part,
    /// The part that the relationships start from. `None` is the package.
    pub source: Option<PartName>,
    /// The relationships that could be read.
    pub relationships: Vec<Relationship>,
    /// Whether the part could be read to its end.
    pub is_complete: bool,
    /// Whether reading the part gave no finding.
    pub is_sound: bool,
    /// Whether an element was skipped under the rules of markup compatibility.
    pub has_ignored_markup: bool,
}

/// An OPC package, open for reading. It can be read from many threads at once.
///
/// Opening reads the directory, the content types and the relationships. It tolerates as many faults
/// as it can, and [`validate`](Self::validate) reports them.
///
/// ```
/// use opc::{Limits, Package, PackageWriter, PartName};
///
/// let name = PartName::new("/hello.txt")?;
/// # let mut writer = PackageWriter::new();
/// # writer.add_part(name.clone(), "text/plain".parse()?, "Hello")?;
/// # let mut bytes = Vec::new();
/// # writer.write_to(&mut bytes)?;
/// let package = Package::from_stream(bytes.as_slice(), Limits::default())?;
/// assert_eq!(package.parts()[0].name(), &name);
/// assert_eq!(package.read_to_vec(&name)?, b"Hello");
/// # Ok::<(), opc::Error>(())
/// ```
pub struct Package {
    parts: Vec<Part>,
    /// The index in `parts` for each name.
    index: HashMap<PartName, usize>,
    /// The index in `parts` for each decoded name in lower case. It finds names that are escaped in
    /// another way.
    decoded_index: OnceLock<HashMap<String, usize>>,
    relationships_parts: Vec<RelationshipsPart>,
    /// The index in `relationships_parts` for each source.
    relationships_index: HashMap<Option<PartName>, usize>,
    content_types_item: Option<Part>,
    pub(crate) content_types: ContentTypes,
    /// The items that repeat the name of the content types or of a relationships part.
    duplicate_package_xml: Vec<Part>,
    pub(crate) archive: Option<Arc<Archive>>,
    /// The faults that opening has tolerated.
    pub(crate) tolerated: Findings,
    /// For a folder: the hidden files and junk files that are not parts.
    left_out: Vec<String>,
    /// For a folder: the entries that cannot be parts.
    skipped: Vec<crate::folder::Skipped>,
    /// For a folder: the folders in it that hold other unpacked packages.
    inner_packages: Vec<String>,
    pub(crate) limits: Limits,
}

impl Package {
    /// Opens a file, or a folder that holds an unpacked package, with the default limits.
    ///
    /// # Errors
    ///
    /// Fails if the path cannot be read, if the file is not a ZIP archive, or if the package is
    /// past a limit. Other faults are reported by [`validate`](Self::validate).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, Limits::default())
    }

    /// Opens a file, or a folder that holds an unpacked package, with other limits.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does.
    pub fn open_with(path: impl AsRef<Path>, limits: Limits) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir() {
            return folder::open(path, limits);
        }
        Self::from_content(&Content::from_file(path)?, limits)
    }

    /// Opens an archive in a file, in memory or within another package.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does.
    pub fn from_content(content: &Content, limits: Limits) -> Result<Self> {
        let (bytes, length) = content.random_access(&limits)?;
        Self::from_archive(Archive::open(bytes, length, &limits)?, limits)
    }

    /// Opens an archive from a reader that the package then owns. Parts are read from the reader
    /// when they are needed. For a borrowed reader, use [`from_stream`](Self::from_stream).
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does.
    pub fn from_reader(
        mut reader: impl Read + Seek + Send + 'static,
        limits: Limits,
    ) -> Result<Self> {
        let length = reader.seek(SeekFrom::End(0))?;
        let bytes = Arc::new(Locked(Mutex::new(reader)));
        Self::from_archive(Archive::open(bytes, length, &limits)?, limits)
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

    /// Opens what is left of an archive whose directory is lost. The items are found by their own
    /// headers.
    ///
    /// # Errors
    ///
    /// Fails if `content` cannot be read, or is past a limit.
    pub fn salvage(content: &Content, limits: Limits) -> Result<Self> {
        let (bytes, length) = content.random_access(&limits)?;
        Self::from_archive(Archive::salvage(bytes, length, &limits)?, limits)
    }

    fn from_archive(archive: Archive, limits: Limits) -> Result<Self> {
        Self::from_items(&Arc::new(archive), "", limits)
    }

    /// Opens the items of an archive, and takes the folder `prefix` off their names.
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

    /// Returns the stored names of the items that are neither ASCII nor marked as UTF-8. These
    /// names are read as UTF-8 if possible, and otherwise in the [default](CodePage::DEFAULT) code
    /// page.
    pub fn legacy_names(&self) -> impl Iterator<Item = &[u8]> {
        let entries = self.archive.iter().flat_map(|archive| &archive.entries);
        entries.filter_map(|entry| entry.legacy_name.as_deref())
    }

    /// Returns the same package with its [legacy names](Self::legacy_names) read in the code page
    /// `page`.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does, since the package XML is read again.
    pub fn decoded_as(self, page: CodePage) -> Result<Self> {
        if let Some(archive) = &self.archive
            && self.legacy_names().next().is_some()
        {
            return Self::from_archive(archive.decoded_as(page), self.limits);
        }
        Ok(self)
    }

    /// Opens the same archive again, and takes `folder` (as in `/project/`) off the names that
    /// start with it. Returns `None` if the package is not an archive.
    ///
    /// # Errors
    ///
    /// Fails as [`open`](Self::open) does.
    pub fn below(&self, folder: &str) -> Option<Result<Self>> {
        Some(Self::from_items(self.archive.as_ref()?, folder, self.limits))
    }

    /// For an unpacked package, returns the hidden files and junk files that do not count as parts.
    /// A folder that is left out as a whole is listed once, with a slash at its end.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// For an unpacked package, returns the entries of its folder that cannot be parts.
    pub fn skipped(&self) -> &[crate::folder::Skipped] {
        &self.skipped
    }

    /// For an unpacked package, returns the folders that hold other unpacked packages. The files of
    /// those packages count as parts, but their package XML does not.
    pub fn inner_packages(&self) -> &[String] {
        &self.inner_packages
    }

    /// Returns the parts in their stored order, without the content types and the relationships
    /// parts.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// Returns the part of this name. If a faulty package has two such parts, returns the first.
    pub fn part(&self, name: &PartName) -> Option<&Part> {
        Some(&self.parts[*self.index.get(name)?])
    }

    /// Returns the part of this name, and also finds `/a(1)` by `/a%281%29`. Tools differ in what
    /// they escape.
    pub(crate) fn part_however_escaped(&self, name: &PartName) -> Option<&Part> {
        if let Some(part) = self.part(name) {
            return Some(part);
        }
        let decoded_index = self.decoded_index.get_or_init(|| {
            let mut decoded_index = HashMap::with_capacity(self.parts.len());
            for (index, part) in self.parts.iter().enumerate() {
                decoded_index.entry(decoded_key(part.name())).or_insert(index);
            }
            decoded_index
        });
        Some(&self.parts[*decoded_index.get(&decoded_key(name))?])
    }

    /// Returns a stream of a part's bytes. Damage shows while the stream is read; see
    /// [`Content::reader`].
    ///
    /// # Errors
    ///
    /// Fails if the package has no such part, or if the part is past a limit or cannot be opened.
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

    /// Returns the relationships from a part, or with `None` from the package.
    pub fn relationships(&self, source: Option<&PartName>) -> &[Relationship] {
        self.relationships_part(source).map_or(&[], |part| &part.relationships)
    }

    /// Returns every relationship with its source. The source `None` is the package.
    pub fn all_relationships(&self) -> impl Iterator<Item = (Option<&PartName>, &Relationship)> {
        self.relationships_parts.iter().flat_map(|part| {
            part.relationships.iter().map(|relationship| (part.source.as_ref(), relationship))
        })
    }

    /// Returns the core properties, which are empty if the package has none. A property that cannot
    /// be read is left out.
    ///
    /// # Errors
    ///
    /// Fails if the core properties part is past a limit, or if the file cannot be read.
    pub fn core_properties(&self) -> Result<CoreProperties> {
        match self.related_parts(None, CORE_PROPERTIES_RELATIONSHIP).next() {
            Some(part) => self.read_core_properties(part, &mut Findings::new(&self.limits)),
            None => Ok(CoreProperties::default()),
        }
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

    /// Prepares to read the core properties or a signature. Markup that the schema does not allow
    /// is reported under `rule`.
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

/// The items that are not parts, for tools that check or repair packages.
impl Package {
    /// Whether the package was read from an archive, and not from a folder.
    pub fn is_archive(&self) -> bool {
        self.archive.is_some()
    }

    /// Returns the bytes of the archive. These are the bytes that were opened, even if the file has
    /// been replaced since.
    pub fn archive_content(&self) -> Option<Content> {
        let archive = self.archive.as_ref()?;
        Some(Content::from_shared(archive.bytes.clone(), archive.length))
    }

    /// Returns `[Content_Types].xml`, if the package has this item.
    pub fn content_types_item(&self) -> Option<&Part> {
        self.content_types_item.as_ref()
    }

    /// Returns each extension that has a valid `Default` content type, with that type.
    pub fn default_types(&self) -> impl Iterator<Item = (&str, &MediaType)> {
        self.content_types
            .defaults
            .iter()
            .filter_map(|(extension, entry)| Some((extension.as_str(), entry.as_ref()?)))
    }

    /// Returns every relationships part.
    pub fn relationships_parts(&self) -> &[RelationshipsPart] {
        &self.relationships_parts
    }

    /// Returns the relationships part of a part, or with `None` that of the package.
    pub fn relationships_part(&self, source: Option<&PartName>) -> Option<&RelationshipsPart> {
        Some(&self.relationships_parts[*self.relationships_index.get(&source.cloned())?])
    }

    /// Returns the package XML: the content types and the relationships parts.
    pub fn package_xml(&self) -> impl Iterator<Item = &Part> + Clone {
        self.content_types_item
            .iter()
            .chain(self.relationships_parts.iter().map(|part| &part.item))
            .chain(&self.duplicate_package_xml)
    }

    /// Returns the faults that opening has tolerated.
    pub fn tolerated(&self) -> &Findings {
        &self.tolerated
    }

    /// Returns the content of the part that a finding calls `label`.
    pub fn content_labelled(&self, label: &str) -> Option<Content> {
        Some(self.part_labelled(label)?.content().clone())
    }

    fn part_labelled(&self, label: &str) -> Option<&Part> {
        if label == CONTENT_TYPES_LABEL {
            return self.content_types_item.as_ref();
        }
        let name = PartName::new(label).ok()?;
        if !name.is_relationships() {
            return self.part(&name);
        }
        let source = PartName::new(&name.relationships_source()).ok();
        Some(&self.relationships_part(source.as_ref())?.item)
    }

    /// Refuses a package that is too large to be read as a whole. Only the stated sizes are used.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::Limit`] if a part or the package is past a limit on size or ratio.
    pub fn enforce_limits(&self) -> Result<()> {
        let mut total = 0u64;
        for part in self.parts.iter().chain(self.package_xml()) {
            part.enforce(&self.limits)?;
            total = total.saturating_add(part.content().size());
        }
        self.limits.enforce(Limit::TotalSize, total, || format!("a package of {total} bytes"))?;
        let compressed = self.archive.as_ref().map_or(total, |archive| archive.length);
        self.limits.enforce_ratio(total, compressed, "the package")
    }
}

/// Returns a name without escapes and in lower case, so that all its spellings are equal.
fn decoded_key(name: &PartName) -> String {
    name.to_path().to_ascii_lowercase()
}

impl std::fmt::Debug for Package {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Package").field("parts", &self.parts).finish_non_exhaustive()
    }
}
