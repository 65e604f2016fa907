//! Whether a package's signatures would still hold for what a writer is about to write.

use super::Digester;
use super::manifest::{DigestInput, Signed};
use crate::findings::Findings;
use crate::{Package, PackageWriter, Result};

impl Package {
    /// What in `writer` would break a signature of this package, if anything would.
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
            if !kept.is_some_and(|((_, new), old)| !self.is_archive() || new.is(old.content())) {
                return Ok(Some(format!("{} belongs to the signature", name.quoted())));
            }
        }
        for signature in self.signatures() {
            let Some(manifest) =
                self.read_signature(signature, &mut Findings::new(&self.limits))?
            else {
                return Ok(Some(format!(
                    "what {} covers cannot be told",
                    signature.name().quoted()
                )));
            };
            for signed in &manifest {
                if !self.survives(signed, writer, digester)? {
                    return Ok(Some(format!(
                        "{} would not be as it was signed",
                        signed.name.quoted()
                    )));
                }
            }
        }
        Ok(None)
    }

    /// The parts of which any change, even one of spelling, would break a signature.
    #[cfg(feature = "verifying")]
    pub(super) fn signed_whole(&self) -> Result<std::collections::HashSet<crate::PartName>> {
        let mut all = Vec::new();
        for signature in self.signatures() {
            all.extend(
                self.read_signature(signature, &mut Findings::new(&self.limits))?
                    .unwrap_or_default(),
            );
        }
        all.retain(|signed| !matches!(signed.input, DigestInput::Relationships(_)));
        Ok(all.into_iter().map(|signed| signed.name).collect())
    }

    /// What an archive hands on unchanged is as valid as it was. All else must match its digest,
    /// since a folder keeps no record of what was edited in it.
    fn survives(
        &self,
        signed: &Signed,
        writer: &PackageWriter,
        digester: &Digester,
    ) -> Result<bool> {
        let old = self.signed_item(signed).filter(|_| self.is_archive());
        let (new, relationships) = match signed.source() {
            Some(source) => {
                let (before, after) =
                    (self.relationships(source.as_ref()), writer.relationships_of(source.as_ref()));
                if let DigestInput::Relationships(selection) = &signed.input
                    && self.is_archive()
                    && selection.apply(before) == selection.apply(after)
                {
                    return Ok(true);
                }
                (writer.relationships_content(source.as_ref()), after)
            }
            None => {
                let part = writer.parts.get(old.map_or(&signed.name, |old| old.name()));
                let typed = part.filter(|(media_type, _)| signed.has_type(media_type));
                (typed.map(|(_, content)| content.clone()), &[][..])
            }
        };
        let Some(new) = new else { return Ok(signed.is_of_no_relationships()) };
        Ok(old.is_some_and(|old| old.content().is(&new))
            || signed.matches(&new, relationships, digester)? == Ok(true))
    }
}
