//! Whether a package's signatures would still hold for what a writer is about to write.

use std::collections::HashSet;
use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::manifest::{DigestInput, Signed};
use crate::findings::Findings;
use crate::identifiers::RELATIONSHIPS_NAMESPACE;
use crate::{Content, Package, PackageWriter, Relationship, Result};

impl Package {
    /// What in `writer` would break a signature of this package, if anything would.
    pub fn signature_broken_by(&self, writer: &PackageWriter) -> Result<Option<String>> {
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
                if !self.survives(signed, writer)? {
                    return Ok(Some(format!(
                        "{} would not be as it was signed",
                        signed.name.quoted()
                    )));
                }
            }
        }
        Ok(None)
    }

    /// What an archive hands on unchanged is as valid as it was. All else must match its digest,
    /// since a folder keeps no record of what was edited in it.
    fn survives(&self, signed: &Signed, writer: &PackageWriter) -> Result<bool> {
        let new = match (signed.source(), &signed.input) {
            (Some(source), DigestInput::Relationships { ids, types }) => {
                let new = transform(writer.relationships_of(source.as_ref()), ids, types);
                if self.is_archive()
                    && new == transform(self.relationships(source.as_ref()), ids, types)
                {
                    return Ok(true);
                }
                return has_digest(&Content::from_bytes(new), signed);
            }
            (Some(source), _) => writer.relationships_content(source.as_ref()),
            (None, _) => writer
                .parts
                .get(&signed.name)
                .filter(|(media_type, _)| signed.has_type(media_type))
                .map(|(_, content)| content.clone()),
        };
        let Some(new) = new else { return Ok(false) };
        let is_unchanged = self.is_archive()
            && self.content_labelled(signed.name.as_str()).is_some_and(|old| old.is(&new));
        Ok(is_unchanged || has_digest(&new, signed)?)
    }
}

/// The relationships transform with the canonicalization that follows it (10.6).
fn transform(
    relationships: &[Relationship],
    ids: &HashSet<String>,
    types: &HashSet<String>,
) -> String {
    let is_selected = |one: &&Relationship| {
        ids.contains(&one.id().to_ascii_lowercase())
            || types.contains(&one.relationship_type().to_ascii_lowercase())
    };
    let mut selected: Vec<&Relationship> = relationships.iter().filter(is_selected).collect();
    selected.sort_by_key(|one| one.id());
    let mut xml = format!("<Relationships xmlns=\"{RELATIONSHIPS_NAMESPACE}\">");
    for one in selected {
        let canonical =
            |value: &str| value.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        let [id, target, kind] = [one.id(), one.target(), one.relationship_type()].map(canonical);
        let mode = if one.is_external() { "External" } else { "Internal" };
        _ = write!(
            xml,
            "<Relationship Id=\"{id}\" Target=\"{target}\" TargetMode=\"{mode}\" Type=\"{kind}\"></Relationship>"
        );
    }
    xml + "</Relationships>"
}

fn has_digest(content: &Content, signed: &Signed) -> Result<bool> {
    let actual = match signed.digest_method.rsplit('#').next() {
        Some("sha1") => content.digest::<sha1::Sha1>()?,
        Some("sha256") => content.digest::<sha2::Sha256>()?,
        Some("sha384") => content.digest::<sha2::Sha384>()?,
        Some("sha512") => content.digest::<sha2::Sha512>()?,
        _ => return Ok(false),
    };
    Ok(BASE64_STANDARD.encode(actual) == signed.digest)
}
