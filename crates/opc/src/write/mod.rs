//! Writes a package. The writer refuses an invalid package, and gives the same bytes for the same
//! input.

mod compress;
mod edit;
mod emit;
mod spool;

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashSet};
use std::io::Write;
use std::path::Path;

use amlx_fs::AtomicFile;
use amlx_xml::{is_ncname, is_xml_char};
pub use compress::Compressor;
use edit::Original;
use rayon::prelude::*;

use crate::content_types::{ContentTypes, extension_key, is_extension};
use crate::identifiers::{CORE_PROPERTIES_RELATIONSHIP, CORE_PROPERTIES_TYPE, RELATIONSHIPS_TYPE};
use crate::name::lower_case;
use crate::nesting::{Nested, nested_names};
use crate::relationships::FreshIds;
use crate::{
    Content, CoreProperties, Error, Limits, MediaType, Package, PartName, Relationship, Result,
    relationships,
};

const CORE_PROPERTIES_NAME: &str = "/docProps/core.xml";

/// Collects parts and relationships, and writes them as a package. If the package would be invalid,
/// nothing is written.
///
/// Start with [`new`](Self::new), or with [`from_package`](Self::from_package) to edit a package.
///
/// The bytes depend only on what was added and on the compression level. They do not depend on the
/// clock, the system, the number of threads or the order in which parts were added.
///
/// ```
/// use opc::{PackageWriter, PartName};
///
/// let name = PartName::new("/hello.txt")?;
/// let mut writer = PackageWriter::new();
/// writer.add_part(name.clone(), "text/plain".parse()?, "Hello")?;
/// writer.relate(None, "urn:example:greeting", &name);
/// let mut bytes = Vec::new();
/// writer.write_to(&mut bytes)?;
/// assert!(bytes.starts_with(b"PK"));
/// # Ok::<(), opc::Error>(())
/// ```
#[derive(Debug)]
pub struct PackageWriter {
    pub(crate) parts: BTreeMap<PartName, (MediaType, Content)>,
    /// The relationships by their source. `None` is the package.
    relationships: BTreeMap<Option<PartName>, Relationships>,
    /// The `Default` content types, as in [`ContentTypes::defaults`].
    defaults: BTreeMap<String, Option<MediaType>>,
    level: u8,
    allows_dangling: bool,
    /// Set if the writer was made from a package.
    original: Option<Original>,
}

/// The relationships of one source.
#[derive(Debug, Default)]
struct Relationships {
    list: Vec<Relationship>,
    /// A relationships part that says the same as `list`. Copying this part keeps a signature over
    /// its bytes valid.
    verbatim: Option<Content>,
    /// Gives out Ids, and is made on first use. It also knows the Ids of removed relationships.
    fresh_ids: Option<FreshIds>,
}

impl Relationships {
    fn fresh_ids(&mut self) -> &mut FreshIds {
        self.fresh_ids.get_or_insert_with(|| FreshIds::beside(&self.list))
    }

    fn push(&mut self, relationship: Relationship) {
        if let Some(fresh_ids) = &mut self.fresh_ids {
            fresh_ids.reserve(relationship.id());
        }
        self.list.push(relationship);
        self.verbatim = None;
    }

    fn remove_by_target(&mut self, target: &PartName) {
        let leads_there = |relationship: &Relationship| relationship.target_part() == Some(target);
        if !self.list.iter().any(leads_there) {
            return;
        }
        // The source may still name a removed Id, so no new relationship may get that Id.
        self.fresh_ids();
        self.list.retain(|relationship| !leads_there(relationship));
        self.verbatim = None;
    }
}

impl Default for PackageWriter {
    fn default() -> Self {
        Self::new()
    }
}

impl PackageWriter {
    /// The fastest level that compresses.
    pub const DEFAULT_LEVEL: u8 = 1;

    /// Returns a writer for an empty package.
    pub fn new() -> Self {
        Self {
            parts: BTreeMap::new(),
            relationships: BTreeMap::new(),
            defaults: BTreeMap::new(),
            level: Self::DEFAULT_LEVEL,
            allows_dangling: false,
            original: None,
        }
    }

    /// Sets the compression level, from 0 (store) to 9.
    pub fn set_level(&mut self, level: u8) {
        self.level = level;
    }

    /// Sets the `Default` content type of an extension, unless the extension has one already. A
    /// part of any other type gets an `Override`.
    pub fn add_default_type(&mut self, extension: &str, media_type: MediaType) {
        if is_extension(extension) {
            self.defaults.entry(extension_key(extension)).or_insert(Some(media_type));
        }
    }

    /// Adds a part. `content` is a [`Content`], bytes or text. Content from another package is
    /// copied as it is, and is neither compressed again nor verified.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::InvalidPackage`] if the name is taken, or if the name or the type is
    /// reserved for the content types or for relationships.
    pub fn add_part(
        &mut self,
        name: PartName,
        media_type: MediaType,
        content: impl Into<Content>,
    ) -> Result<()> {
        if name.is_package_xml() || media_type.is(RELATIONSHIPS_TYPE) {
            return Err(Error::InvalidPackage(format!(
                "the name or type of `{name}` is reserved for package XML"
            )));
        }
        match self.parts.entry(name.clone()) {
            Entry::Occupied(taken) => {
                return Err(Error::InvalidPackage(format!(
                    "`{}` and `{name}` are the same part name",
                    taken.key()
                )));
            }
            Entry::Vacant(free) => free.insert((media_type, content.into())),
        };
        Ok(())
    }

    /// Adds a relationship from a part, or with `None` from the package. The relationship is
    /// checked when the package is written. [`relate`](Self::relate) chooses the Id for you.
    pub fn add_relationship(&mut self, source: Option<&PartName>, relationship: Relationship) {
        self.relationships.entry(source.cloned()).or_default().push(relationship);
    }

    /// Adds a relationship from a part, or with `None` from the package, to the part `target`.
    /// Returns the new relationship's Id, which no other relationship of that source has.
    ///
    /// Writing fails if the source or the target is missing by then. For a target outside the
    /// package, use [`add_relationship`](Self::add_relationship).
    pub fn relate(
        &mut self,
        source: Option<&PartName>,
        relationship_type: &str,
        target: &PartName,
    ) -> String {
        let relationships = self.relationships.entry(source.cloned()).or_default();
        let id = relationships.fresh_ids().next_id();
        relationships.push(Relationship::internal(&id, relationship_type, target.clone()));
        id
    }

    /// Sets the core properties part, and adds its relationship if the package has none yet.
    ///
    /// The whole part is written from `properties`. Keywords in several languages (`cp:value`) become
    /// one list without their language tags.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::InvalidPackage`] if the name of the core properties part is taken by
    /// another part, or is reserved.
    pub fn set_core_properties(&mut self, properties: &CoreProperties) -> Result<()> {
        let existing = self
            .relationships_of(None)
            .iter()
            .find(|relationship| relationship.relationship_type() == CORE_PROPERTIES_RELATIONSHIP);
        let media_type = MediaType::known(CORE_PROPERTIES_TYPE);
        if let Some(name) = existing.and_then(Relationship::target_part).cloned() {
            self.parts.remove(&name);
            return self.add_part(name, media_type, properties.to_xml());
        }
        let name = PartName::trusted(CORE_PROPERTIES_NAME);
        self.add_part(name.clone(), media_type, properties.to_xml())?;
        self.relate(None, CORE_PROPERTIES_RELATIONSHIP, &name);
        Ok(())
    }

    /// Writes the package to a stream, such as a `&mut Vec<u8>` or a `&mut File`.
    ///
    /// # Errors
    ///
    /// Fails as [`finish`](Self::finish) does, and if a part cannot be read or the stream cannot be
    /// written.
    pub fn write_to(self, out: impl Write) -> Result<()> {
        let compressor = Compressor::new(self.level, None);
        self.finish()?.write_with(out, &compressor)
    }

    /// Writes the package to a file. An existing file is replaced in one step, or not at all. The
    /// file may be the one that the package was opened from.
    ///
    /// # Errors
    ///
    /// Fails as [`finish`](Self::finish) does, and if a part cannot be read or the file cannot be
    /// written.
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        let mut file = AtomicFile::create(path.as_ref(), true)?;
        let compressor = Compressor::new(self.level, Some(file.folder().to_owned()));
        self.finish()?.write_with(&mut file, &compressor)?;
        Ok(file.commit()?)
    }

    pub(crate) fn relationships_of(&self, source: Option<&PartName>) -> &[Relationship] {
        self.relationships.get(&source.cloned()).map_or(&[], |relationships| &relationships.list)
    }

    /// Returns the bytes of the relationships part of `source`, if the source has such a part.
    pub(crate) fn relationships_content(&self, source: Option<&PartName>) -> Option<Content> {
        let Relationships { list, verbatim, .. } = self.relationships.get(&source.cloned())?;
        Some(verbatim.clone().unwrap_or_else(|| Content::from_bytes(relationships::to_xml(list))))
    }

    /// Returns the sources that have a relationships part.
    #[cfg(feature = "verifying")]
    pub(crate) fn sources(&self) -> impl Iterator<Item = Option<&PartName>> {
        self.relationships.keys().map(Option::as_ref)
    }

    /// Fails if the name of one part is a folder in the name of another part (M1.11).
    fn verify_names(&self) -> Result<()> {
        let relationships: Vec<PartName> = self
            .relationships
            .keys()
            .map(|source| PartName::relationships_of(source.as_ref()))
            .collect();
        let names: Vec<&str> =
            self.parts.keys().chain(&relationships).map(PartName::as_str).collect();
        match nested_names(&names, lower_case).first() {
            Some(&Nested { above, below }) => Err(Error::InvalidPackage(format!(
                "`{}` is a part and also a folder of `{}`",
                names[above], names[below]
            ))),
            None => Ok(()),
        }
    }

    fn verify_relationships(&self, source: Option<&PartName>, list: &[Relationship]) -> Result<()> {
        let mut ids = HashSet::with_capacity(list.len());
        let has_source = source.is_none_or(|source| self.parts.contains_key(source));
        for relationship in list {
            let fault = if !has_source && !self.may_dangle(source, relationship) {
                "has no source part"
            } else if !is_ncname(relationship.id()) || !ids.insert(relationship.id()) {
                "has an Id that is repeated or not an XML name"
            } else if relationship.relationship_type().is_empty() {
                "has no type"
            } else if !is_xml_text(relationship.relationship_type())
                || !is_xml_text(relationship.target())
            {
                "has a control character"
            } else if !self.allows_dangling
                && !self.has_target(relationship)
                && !self.may_dangle(source, relationship)
            {
                "leads to no part"
            } else {
                continue;
            };
            let source = source.map_or("/", PartName::as_str);
            return Err(Error::InvalidPackage(format!(
                "the relationship `{}` from `{source}` to `{}` {fault}",
                relationship.id(),
                relationship.target()
            )));
        }
        Ok(())
    }

    fn has_target(&self, relationship: &Relationship) -> bool {
        relationship.is_external()
            || relationship.target_part().is_some_and(|target| self.parts.contains_key(target))
    }

    /// Whether a relationship is written even if its source or its target is missing.
    fn may_dangle(&self, source: Option<&PartName>, relationship: &Relationship) -> bool {
        self.allows_dangling
            || self
                .original
                .as_ref()
                .is_some_and(|original| original.had_dangling(source, relationship))
    }

    /// Returns the bytes of `[Content_Types].xml`. The original bytes are kept while they are right.
    fn content_types_xml(&self) -> Content {
        if let Some(original) = &self.original
            && let Some(unchanged) = original.content_types_for(self)
        {
            return unchanged;
        }
        self.content_types().to_xml().into()
    }

    /// Returns the `Default` types, and an `Override` for each part that they do not cover.
    fn content_types(&self) -> ContentTypes {
        let mut types = ContentTypes { defaults: self.defaults.clone(), ..ContentTypes::default() };
        // The standard allows leaving this `Default` out, but .NET readers need it.
        types.defaults.insert("rels".to_owned(), Some(MediaType::known(RELATIONSHIPS_TYPE)));
        for (name, (media_type, _)) in &self.parts {
            if types.of(name).map(MediaType::as_str) != Some(media_type.as_str()) {
                types.overrides.insert(name.clone(), Some(media_type.clone()));
            }
        }
        types
    }
}

/// Whether XML can hold `text`. The first test is a fast path for printable ASCII.
fn is_xml_text(text: &str) -> bool {
    (text.is_ascii() && text.bytes().min() >= Some(b' ')) || text.chars().all(is_xml_char)
}

/// Finer control, for a program that carries over what other tools have written.
impl PackageWriter {
    /// Returns the parts that the writer holds, in the order of their names.
    pub fn parts(&self) -> impl Iterator<Item = (&PartName, &MediaType, &Content)> {
        self.parts.iter().map(|(name, (media_type, content))| (name, media_type, content))
    }

    /// Changes the content type of a part. Does nothing if the writer has no such part.
    pub fn set_content_type(&mut self, name: &PartName, media_type: MediaType) {
        if let Some((current, _)) = self.parts.get_mut(name) {
            *current = media_type;
        }
    }

    /// Keeps exactly one `Default` for each extension that a part has, and removes the others. If
    /// no part has the type of a `Default`, the type of the first part with that extension replaces
    /// it.
    pub fn fit_default_types(&mut self) {
        let earlier = std::mem::take(&mut self.defaults);
        for (name, (media_type, _)) in &self.parts {
            let Some(extension) = name.extension().filter(|text| is_extension(text)) else {
                continue;
            };
            let key = extension_key(extension);
            let type_of_part = Some(media_type.clone());
            if earlier.get(&key) == Some(&type_of_part) || !self.defaults.contains_key(&key) {
                self.defaults.insert(key, type_of_part);
            }
        }
    }

    /// Allows relationships whose source or target is missing.
    pub fn allow_dangling(&mut self) {
        self.allows_dangling = true;
    }

    /// Replaces the relationships of a source. If `verbatim` is given, it is written as their
    /// relationships part, which keeps a signature over its bytes valid. It must say the same as
    /// `list`.
    pub fn set_relationships(
        &mut self,
        source: Option<PartName>,
        list: Vec<Relationship>,
        verbatim: Option<Content>,
    ) {
        self.relationships.insert(source, Relationships { list, verbatim, fresh_ids: None });
    }

    fn verify(&self) -> Result<()> {
        self.verify_names()?;
        for (source, relationships) in &self.relationships {
            self.verify_relationships(source.as_ref(), &relationships.list)?;
        }
        if let Some(original) = &self.original {
            original.verify_markup_is_kept(self)?;
        }
        Ok(())
    }

    /// Verifies the package, and makes its content types and relationships parts.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::InvalidPackage`] if the name of a part is a folder of another part, or
    /// if a relationship has an invalid Id, type or target, or its source or target is missing.
    /// Fails with [`Error::WouldLoseData`] if an edit would drop another application's elements
    /// from a relationships part.
    pub fn finish(&self) -> Result<Finished> {
        self.verify()?;
        // Package XML goes first, so that a reader of the stream knows each part when it comes.
        let mut items = vec![(PartName::content_types(), self.content_types_xml())];
        items.par_extend(self.relationships.par_iter().filter_map(|(source, _)| {
            let content = self.relationships_content(source.as_ref())?;
            Some((PartName::relationships_of(source.as_ref()), content))
        }));
        for (name, (_, content)) in &self.parts {
            items.push((name.clone(), content.clone()));
        }
        Ok(Finished { items })
    }
}

/// Every item of a package, ready to be written.
#[derive(Debug)]
pub struct Finished {
    items: Vec<(PartName, Content)>,
}

impl Finished {
    /// Returns the package as a reader will see it, without writing anything.
    ///
    /// # Errors
    ///
    /// Fails if the content types or the relationships are past `limits`, or cannot be read.
    pub fn preview(&self, limits: Limits) -> Result<Package> {
        Package::from_named(&self.items, limits)
    }

    /// Writes the archive. `compressor` compresses the parts that are not compressed yet.
    ///
    /// # Errors
    ///
    /// Fails if a part cannot be read or `out` cannot be written.
    pub fn write_with(&self, out: impl Write, compressor: &Compressor) -> Result<()> {
        emit::emit(&self.items, compressor, out)
    }
}
