//! Finding out whether a package's signatures would still be valid for what a writer is about to write.

use super::Digester;
use super::manifest::{DigestInput, ManifestEntry};
use crate::findings::Findings;
use crate::{Package, PackageWriter, Result};

impl Package {
    /// Describes the first change in `writer` that would break a signature of this package. Returns `None` if
    /// there is no such change.
    ///
    /// # Errors
    ///
    /// Fails if a signature or a signed part cannot be read.
    pub fn signature_broken_by(
        &self,
        writer: &PackageWriter,
        digester: &Digester,
    ) -> Result<Option<String>> {
        if !self.is_signed() {
            return Ok(None);
        }
        for name in self.signature_parts() {
            let kept = writer.parts.get(name).zip(self.part(name));
            let is_unchanged =
                kept.is_some_and(|((_, new), old)| !self.is_archive() || new.is(old.content()));
            if !is_unchanged {
                return Ok(Some(format!("{} belongs to the signature", name.quoted())));
            }
        }
        for signature in self.signatures() {
            let Some(manifest) =
                self.read_signature(signature, &mut Findings::new(&self.limits))?
            else {
                return Ok(Some(format!(
                    "it is not known which parts {} covers",
                    signature.name().quoted()
                )));
            };
            for entry in &manifest {
                if !self.survives(entry, writer, digester)? {
                    return Ok(Some(format!(
                        "{} would differ from what was signed",
                        entry.name.quoted()
                    )));
                }
            }
        }
        Ok(None)
    }

    /// Returns the parts in which any change, even of spelling, would break a signature.
    #[cfg(feature = "verifying")]
    pub(super) fn signed_whole(&self) -> Result<std::collections::HashSet<crate::PartName>> {
        let mut names = std::collections::HashSet::new();
        for signature in self.signatures() {
            let manifest = self.read_signature(signature, &mut Findings::new(&self.limits))?;
            for entry in manifest.unwrap_or_default() {
                if !matches!(entry.input, DigestInput::Relationships(_)) {
                    names.insert(entry.name);
                }
            }
        }
        Ok(names)
    }

    /// Whether a manifest entry is as valid for `writer` as it is for this package.
    ///
    /// A part that is copied unchanged from an archive needs no digest. Every other part must match its digest,
    /// since a folder keeps no record of what was edited in it.
    fn survives(
        &self,
        entry: &ManifestEntry,
        writer: &PackageWriter,
        digester: &Digester,
    ) -> Result<bool> {
        let old = if self.is_archive() { self.signed_part(entry) } else { None };
        let (new, relationships) = match entry.source() {
            Some(source) => {
                let before = self.relationships(source.as_ref());
                let after = writer.relationships_of(source.as_ref());
                if let DigestInput::Relationships(selection) = &entry.input
                    && self.is_archive()
                    && selection.apply(before) == selection.apply(after)
                {
                    return Ok(true);
                }
                (writer.relationships_content(source.as_ref()), after)
            }
            None => {
                let part = writer.parts.get(old.map_or(&entry.name, |old| old.name()));
                let typed = part.filter(|(media_type, _)| entry.has_type(media_type));
                (typed.map(|(_, content)| content.clone()), &[][..])
            }
        };
        let Some(new) = new else { return Ok(entry.is_of_no_relationships()) };
        Ok(old.is_some_and(|old| old.content().is(&new))
            || entry.matches(&new, relationships, digester)? == Ok(true))
    }
}
