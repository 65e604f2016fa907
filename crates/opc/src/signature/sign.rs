//! Making a signature. Its XML has no white space between elements, and empty elements are self-closing,
//! because .NET counts nodes.

use std::collections::HashSet;

use amlx_xml::escape;
use base64::prelude::{BASE64_STANDARD, Engine};
use rayon::prelude::*;

use super::canonical::{Canonical, NotCanonical, parse, text_of};
use super::{Digester, Hash, Scheme, Signer};
use crate::identifiers::{
    CANONICAL_XML, CERTIFICATE_RELATIONSHIP, ORIGIN_RELATIONSHIP, ORIGIN_TYPE, RELATIONSHIPS_TYPE,
    SIGNATURE_NAMESPACE, SIGNATURE_RELATIONSHIP, SIGNATURE_TYPE, XML_SIGNATURE_NAMESPACE,
};
use crate::{
    Content, Error, FreshIds, Limits, MediaType, PackageWriter, PartName, Relationship, Result,
    relationships,
};

/// The folder of the signature parts. .NET uses the same one.
const FOLDER: &str = "/package/services/digital-signature";

impl PackageWriter {
    /// Adds a signature over all parts and relationships so far, and returns the name of the signature part.
    ///
    /// Other signatures are not covered, so that each signature is valid on its own. Any later change to the
    /// package breaks the signature. The [module's documentation](crate::signature) has an example.
    ///
    /// # Errors
    ///
    /// Fails if a part cannot be read, if the package has too many parts for one signature, or if the key
    /// cannot sign.
    pub fn sign(&mut self, signer: &Signer, digester: &Digester) -> Result<PartName> {
        let origin = match self.targets(None, ORIGIN_RELATIONSHIP).first() {
            Some(origin) => origin.clone(),
            None => self.add_related(
                None,
                ORIGIN_RELATIONSHIP,
                ORIGIN_TYPE,
                ("origin", "psdsor"),
                Vec::new(),
            )?,
        };
        self.drop_line_breaks()?;
        let manifest = self.manifest(&origin, signer.method().hash, digester)?;
        let object = package_object(&manifest, &signer.time()?);
        let xml = signature(&object, signer)?;
        self.add_related(
            Some(&origin),
            SIGNATURE_RELATIONSHIP,
            SIGNATURE_TYPE,
            ("xml-signature/signature", "psdsxs"),
            xml.into(),
        )
    }

    /// Rewrites the relationships parts without line breaks, because Apache POI drops line breaks before it
    /// digests such a part. A part that another signature covers as a whole has to stay as it is.
    fn drop_line_breaks(&mut self) -> Result<()> {
        let origins = self.targets(None, ORIGIN_RELATIONSHIP);
        let is_signed = origins
            .iter()
            .any(|origin| !self.targets(Some(origin), SIGNATURE_RELATIONSHIP).is_empty());
        let fixed = if is_signed {
            self.finish()?.preview(Limits::default())?.signed_whole()?
        } else {
            HashSet::new()
        };
        for source in self.sources().map(Option::<&PartName>::cloned).collect::<Vec<_>>() {
            if !fixed.contains(&PartName::relationships_of(source.as_ref())) {
                let list = self.relationships_of(source.as_ref()).to_vec();
                let on_one_line =
                    Content::from_bytes(relationships::to_xml(&list).replace('\n', ""));
                self.set_relationships(source, list, Some(on_one_line));
            }
        }
        Ok(())
    }

    /// Returns the existing parts to which `source` has a relationship of the type `kind`.
    fn targets(&self, source: Option<&PartName>, kind: &str) -> Vec<PartName> {
        let of_kind = self
            .relationships_of(source)
            .iter()
            .filter(|relationship| relationship.relationship_type() == kind);
        of_kind
            .filter_map(Relationship::target_part)
            .filter(|name| self.parts.contains_key(name))
            .cloned()
            .collect()
    }

    /// Adds a part with an unused name in [`FOLDER`], and a relationship from `source` to it.
    fn add_related(
        &mut self,
        source: Option<&PartName>,
        kind: &str,
        media_type: &'static str,
        (stem, extension): (&str, &str),
        bytes: Vec<u8>,
    ) -> Result<PartName> {
        let mut name = PartName::new(&format!("{FOLDER}/{stem}.{extension}"))?;
        let mut number = 1;
        while self.parts.contains_key(&name) {
            number += 1;
            name = PartName::new(&format!("{FOLDER}/{stem}{number}.{extension}"))?;
        }
        self.add_default_type(extension, MediaType::known(media_type));
        self.add_part(name.clone(), MediaType::known(media_type), Content::from_bytes(bytes))?;
        let id = FreshIds::beside(self.relationships_of(source)).next_id();
        self.add_relationship(source, Relationship::internal(&id, kind, name.clone()));
        Ok(name)
    }

    /// Returns the `Reference` elements for all parts and relationships parts. A relationships part is
    /// canonicalized as a whole, since a selection would allow adding relationships unnoticed.
    fn manifest(&self, origin: &PartName, hash: Hash, digester: &Digester) -> Result<String> {
        let signatures = self.targets(Some(origin), SIGNATURE_RELATIONSHIP);
        let certificates =
            signatures.iter().flat_map(|part| self.targets(Some(part), CERTIFICATE_RELATIONSHIP));
        let exempt: HashSet<PartName> = certificates.chain(signatures.iter().cloned()).collect();

        let parts: Vec<_> = self.parts().filter(|(name, ..)| !exempt.contains(name)).collect();
        let of_parts = parts.into_par_iter().with_max_len(1).map(|(name, media_type, content)| {
            Ok(reference(name, media_type.as_str(), "", hash, &digester.digest(content, hash)?))
        });
        let mut manifest = of_parts.collect::<Result<Vec<String>>>()?.concat();

        let transforms =
            format!(r#"<Transforms><Transform Algorithm="{CANONICAL_XML}"/></Transforms>"#);
        for source in self.sources() {
            if source.is_some_and(|name| name == origin || exempt.contains(name)) {
                continue;
            }
            let Some(content) = self.relationships_content(source) else { continue };
            let canonical = text_of(&content)?.and_then(|text| Canonical::default().of_text(&text));
            let digest = hash.of(&canonical.map_err(cannot_sign)?);
            manifest += &reference(
                &PartName::relationships_of(source),
                RELATIONSHIPS_TYPE,
                &transforms,
                hash,
                &digest,
            );
        }
        Ok(manifest)
    }
}

fn cannot_sign(cause: NotCanonical) -> Error {
    let reason = match cause {
        NotCanonical::TooLarge => {
            "it has too many parts to be signed; a signature can cover about 24,000"
        }
        NotCanonical::Malformed => "a relationships part cannot be canonicalized for the signature",
    };
    Error::InvalidPackage(reason.to_owned())
}

/// Returns the `Reference` element for one part.
fn reference(
    name: &PartName,
    media_type: &str,
    transforms: &str,
    hash: Hash,
    digest: &[u8],
) -> String {
    let uri = format!("{name}?ContentType={}", media_type.replace('#', "%23"));
    format!(
        r#"<Reference URI="{}">{transforms}{}</Reference>"#,
        escape(&uri),
        digest_elements(hash, digest)
    )
}

/// Returns the elements `DigestMethod` and `DigestValue`.
fn digest_elements(hash: Hash, digest: &[u8]) -> String {
    let namespace = if hash == Hash::Sha384 { "xmldsig-more" } else { "xmlenc" };
    format!(
        r#"<DigestMethod Algorithm="http://www.w3.org/2001/04/{namespace}#{}"/><DigestValue>{}</DigestValue>"#,
        hash.word(),
        BASE64_STANDARD.encode(digest)
    )
}

/// Returns the `Object` element that holds the manifest and the time of signing.
fn package_object(manifest: &str, time: &str) -> String {
    let time = format!(
        r#"<SignatureTime xmlns="{SIGNATURE_NAMESPACE}"><Format>YYYY-MM-DDThh:mm:ssTZD</Format><Value>{time}</Value></SignatureTime>"#
    );
    let property = format!(
        r##"<SignatureProperty Id="idSignatureTime" Target="#idPackageSignature">{time}</SignatureProperty>"##
    );
    format!(
        r#"<Object Id="idPackageObject"><Manifest>{manifest}</Manifest><SignatureProperties>{property}</SignatureProperties></Object>"#
    )
}

/// Signs the package object, and returns the XML of the signature part.
fn signature(object: &str, signer: &Signer) -> Result<String> {
    let method = signer.method();
    let info = format!(
        concat!(
            r#"<SignedInfo><CanonicalizationMethod Algorithm="{}"/>"#,
            r#"<SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#{}-{}"/>"#,
            r##"<Reference URI="#idPackageObject" Type="{}Object">{}</Reference></SignedInfo>"##,
        ),
        CANONICAL_XML,
        if method.scheme == Scheme::Ecdsa { "ecdsa" } else { "rsa" },
        method.hash.word(),
        XML_SIGNATURE_NAMESPACE,
        digest_elements(method.hash, &method.hash.of(&canonical_child(object)?)),
    );
    let value = BASE64_STANDARD.encode(signer.sign(&canonical_child(&info)?)?);
    let mut certificates = String::new();
    for certificate in signer.certificates() {
        certificates += &format!(
            "<X509Certificate>{}</X509Certificate>",
            BASE64_STANDARD.encode(certificate.der())
        );
    }
    let whole = within_signature(&format!(
        "{info}<SignatureValue>{value}</SignatureValue><KeyInfo><X509Data>{certificates}</X509Data></KeyInfo>{object}"
    ));
    // Parsing fails if the signature is too large for our own verifier, and then it must not be written.
    parse(&whole).map_err(cannot_sign)?;
    Ok(whole)
}

/// Returns a document whose root element `Signature` holds `children`.
fn within_signature(children: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?><Signature xmlns="{XML_SIGNATURE_NAMESPACE}" Id="idPackageSignature">{children}</Signature>"#
    )
}

/// Returns the canonical form that an element has as a child of the signature.
fn canonical_child(element: &str) -> Result<Vec<u8>> {
    let text = within_signature(element);
    let document = parse(&text).map_err(cannot_sign)?;
    let child = document.root_element().first_element_child().ok_or(NotCanonical::Malformed);
    child.and_then(|child| Canonical::default().of_element(child)).map_err(cannot_sign)
}
