//! Edits an existing package: copies it into a writer, and replaces or removes its parts.

use std::collections::{HashMap, HashSet};

use amlx_text::quoted;
use rayon::prelude::*;

use super::PackageWriter;
use crate::chunks::{drain, for_each_chunk};
use crate::content_types::ContentTypes;
use crate::identifiers::RELATIONSHIPS_TYPE;
use crate::package::NameStatus;
use crate::signature::Digester;
use crate::{Content, Error, Package, Part, PartName, Relationship, Result, Severity, rules};

/// What a writer remembers of the package that it was made from.
#[derive(Debug)]
pub(super) struct Original {
    content_types: ContentTypes,
    /// The bytes of `[Content_Types].xml`.
    content_types_xml: Content,
    /// The names of the parts and of the relationships parts.
    names: HashSet<PartName>,
    /// The relationships whose source or target was missing already.
    dangling: HashSet<RelationshipKey>,
    /// The relationships parts that hold elements of another application, by their source. Writing
    /// such a part anew would lose those elements.
    with_foreign_markup: HashMap<Option<PartName>, Content>,
}

/// The source, the Id and the Target of a relationship.
type RelationshipKey = (Option<PartName>, String, String);

fn key_of(source: Option<&PartName>, relationship: &Relationship) -> RelationshipKey {
    (source.cloned(), relationship.id().to_owned(), relationship.target().to_owned())
}

/// Editing a package.
impl PackageWriter {
    /// Returns a writer that holds all parts, content types and relationships of `package`.
    ///
    /// Each part, each relationships part and the content types keep their bytes until a change
    /// affects them, so signatures stay valid. A relationship whose source or target is missing
    /// already is kept as it is. Every part is read once to verify its CRC, but is not compressed again.
    ///
    /// The ZIP archive around the parts is written anew. Each item is stored under its
    /// [part name](Part::name). Timestamps, comments, folder entries and unused space are not kept.
    ///
    /// ```
    /// use opc::{Package, PackageWriter, PartName};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("report.docx");
    /// # let name = PartName::new("/note.txt")?;
    /// # let other = PartName::new("/draft.txt")?;
    /// # let content = "Approved";
    /// # let mut writer = PackageWriter::new();
    /// # writer.add_part(name.clone(), "text/plain".parse()?, "Open")?;
    /// # writer.add_part(other.clone(), "text/plain".parse()?, "Draft")?;
    /// # writer.save(&path)?;
    ///
    /// let package = Package::open(&path)?;
    /// let mut writer = PackageWriter::from_package(&package)?;
    /// writer.replace_part(&name, content)?;
    /// writer.remove_part(&other)?;
    /// let id = writer.relate(None, "urn:example:note", &name);
    /// writer.save(&path)?;
    ///
    /// let package = Package::open(&path)?;
    /// for relationship in package.related(None, "urn:example:note") {
    ///     assert_eq!(relationship.id(), id);
    /// }
    /// # assert_eq!(package.related(None, "urn:example:note").count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails with [`Error::WouldLoseData`] if something cannot be carried over: an item without a
    /// content type or a usable name, two items of one name, an item that the ZIP directory does not
    /// list, package XML with errors, or a file that was skipped in a folder. Also fails if a part is
    /// damaged, or if the package is past its limits.
    pub fn from_package(package: &Package) -> Result<Self> {
        package.enforce_limits()?;
        refuse_incomplete_reading(package)?;
        package.parts().par_iter().try_for_each(|part| drain(&mut part.content().reader()?))?;

        let mut writer = Self::new();
        writer.defaults = package.content_types.defaults.clone();
        for part in package.parts() {
            if !is_unused_space(part)? {
                writer.copy_part(part)?;
            }
        }
        for part in package.relationships_parts() {
            refuse_unusable_name(&part.item)?;
            let verbatim = Some(part.item.content().clone());
            writer.set_relationships(part.source.clone(), part.relationships.clone(), verbatim);
        }
        writer.original = Some(Original::of(package)?);
        writer.verify()?;
        Ok(writer)
    }

    fn copy_part(&mut self, part: &Part) -> Result<()> {
        refuse_unusable_name(part)?;
        let Some(media_type) = part.content_type() else {
            return Err(Error::WouldLoseData(format!(
                "{} has no content type",
                part.name().quoted()
            )));
        };
        self.add_part(part.name().clone(), media_type.clone(), part.content().clone())
    }

    /// Gives a part new bytes. The part keeps its content type and its relationships.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::NoSuchPart`] if the writer has no part of this name.
    pub fn replace_part(&mut self, name: &PartName, content: impl Into<Content>) -> Result<()> {
        let Some((_, current)) = self.parts.get_mut(name) else {
            return Err(Error::NoSuchPart(name.to_string()));
        };
        *current = content.into();
        Ok(())
    }

    /// Removes a part, the relationships from the part, and the relationships to the part.
    ///
    /// The parts that it relates stay. No other part is changed, so a document that names the Id of
    /// a removed relationship still names it. [`relate`](Self::relate) does not give out that Id again.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::NoSuchPart`] if the writer has no part of this name.
    pub fn remove_part(&mut self, name: &PartName) -> Result<()> {
        if self.parts.remove(name).is_none() {
            return Err(Error::NoSuchPart(name.to_string()));
        }
        let source = Some(name.clone());
        self.relationships.remove(&source);
        if let Some(original) = &mut self.original {
            original.with_foreign_markup.remove(&source);
        }
        for relationships in self.relationships.values_mut() {
            relationships.remove_by_target(name);
        }
        Ok(())
    }

    /// Returns the reason why writing would break a signature of `package`, or `None` if every
    /// signature would stay as valid as it is.
    ///
    /// Writing does not refuse such a change, so ask before you write. This is
    /// [`Package::signature_broken_by`] with the default [`Digester`].
    ///
    /// # Errors
    ///
    /// Fails if a signature or a changed part cannot be read, or is past a limit.
    pub fn breaks_signature_of(&self, package: &Package) -> Result<Option<String>> {
        package.signature_broken_by(self, &Digester::default())
    }
}

/// Fails if opening the package has skipped or guessed something, which a copy would then lose.
fn refuse_incomplete_reading(package: &Package) -> Result<()> {
    let mut findings = package.tolerated.clone();
    if let Some(archive) = &package.archive {
        archive.check_layout(&mut findings)?;
    }
    for finding in findings.finish() {
        // A misspelt name is corrected and Deflate64 is compressed anew, and neither loses anything.
        if [rules::INVALID_PART_NAME, rules::UNSUPPORTED_ITEM].contains(&finding.rule())
            && finding.is_fixable()
        {
            continue;
        }
        if finding.severity() == Severity::Error || finding.rule() == rules::SKIPPED_FILE {
            return Err(Error::WouldLoseData(match finding.place() {
                Some(place) => format!("{} (in {})", finding.message(), quoted(place.part())),
                None => finding.message().to_owned(),
            }));
        }
    }
    if let Some(folder) = package.inner_packages().first() {
        let reason = format!("the folder {} holds another unpacked package", quoted(folder));
        return Err(Error::WouldLoseData(reason));
    }
    Ok(())
}

fn refuse_unusable_name(part: &Part) -> Result<()> {
    if matches!(part.name_status(), NameStatus::Valid | NameStatus::Misspelt) {
        return Ok(());
    }
    Err(Error::WouldLoseData(format!("item {} has no usable part name", quoted(part.item_name()))))
}

/// Whether an item is the padding that office programs leave in an archive, and holds no data.
fn is_unused_space(part: &Part) -> Result<bool> {
    if !part.item_name().starts_with("[trash]/") {
        return Ok(false);
    }
    let mut is_blank = true;
    for_each_chunk(&mut part.content().reader()?, |chunk| {
        is_blank &= chunk.iter().all(|byte| matches!(byte, 0x00 | 0xFF));
        Ok(())
    })?;
    Ok(is_blank)
}

impl Original {
    fn of(package: &Package) -> Result<Self> {
        let Some(content_types_item) = package.content_types_item() else {
            return Err(Error::WouldLoseData("the content types are missing".to_owned()));
        };
        let has_part = |name: &PartName| package.part(name).is_some();
        let mut dangling = HashSet::new();
        for (source, relationship) in package.all_relationships() {
            let has_source = source.is_none_or(has_part);
            let has_target =
                relationship.is_external() || relationship.target_part().is_some_and(has_part);
            if !has_source || !has_target {
                dangling.insert(key_of(source, relationship));
            }
        }
        let mut with_foreign_markup = HashMap::new();
        for part in package.relationships_parts() {
            if part.has_ignored_markup {
                with_foreign_markup.insert(part.source.clone(), part.item.content().clone());
            }
        }
        let items = package.parts().iter().chain(package.package_xml());
        Ok(Self {
            content_types: package.content_types.clone(),
            content_types_xml: content_types_item.content().clone(),
            names: items.map(|item| item.name().clone()).collect(),
            dangling,
            with_foreign_markup,
        })
    }

    /// Whether the original package had this relationship, and its source or target was missing.
    pub fn had_dangling(&self, source: Option<&PartName>, relationship: &Relationship) -> bool {
        self.dangling.contains(&key_of(source, relationship))
    }

    /// Fails if `writer` would write a relationships part anew that holds foreign elements.
    pub fn verify_markup_is_kept(&self, writer: &PackageWriter) -> Result<()> {
        for (source, content) in &self.with_foreign_markup {
            let written = writer.relationships_content(source.as_ref());
            if !written.is_some_and(|written| written.is(content)) {
                return Err(Error::WouldLoseData(format!(
                    "{} would change, and it holds elements of another application",
                    PartName::relationships_of(source.as_ref()).quoted()
                )));
            }
        }
        Ok(())
    }

    /// Returns the original `[Content_Types].xml`, if it is still right for all that `writer` holds.
    pub fn content_types_for(&self, writer: &PackageWriter) -> Option<Content> {
        let types = &self.content_types;
        if writer.defaults != types.defaults {
            return None;
        }
        for (name, media_type, _) in writer.parts() {
            if types.of(name)?.as_str() != media_type.as_str() {
                return None;
            }
        }
        let mut relationships_names = HashSet::new();
        for source in writer.relationships.keys() {
            let name = PartName::relationships_of(source.as_ref());
            let has_type = types.of(&name).is_some_and(|stated| stated.is(RELATIONSHIPS_TYPE));
            if !has_type && !self.names.contains(&name) {
                return None;
            }
            relationships_names.insert(name);
        }
        // The `Override` of a part goes when the part is removed.
        for name in types.overrides.keys() {
            let is_written = writer.parts.contains_key(name) || relationships_names.contains(name);
            if self.names.contains(name) && !is_written {
                return None;
            }
        }
        Some(self.content_types_xml.clone())
    }
}
