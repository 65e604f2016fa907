//! Signatures with true digests and a made-up signature value, which amlx does not verify.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use super::Archive;
use super::archive::RELS;
use super::documents::{PACKAGE, PACKAGE_TYPE, RELATIONSHIP};

pub const SIGNATURE: &str = "sig/1.xml";
const CANONICAL: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";

fn reference(uri: &str, transforms: &str, bytes: &[u8]) -> String {
    let digest = BASE64_STANDARD.encode(Sha256::digest(bytes));
    format!(
        r#"<Reference URI="{uri}">{transforms}<DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue>{digest}</DigestValue></Reference>"#
    )
}

impl Archive {
    /// Signs `/plant.aml`, and every package relationship of the type `RootDocument` or `Library`.
    pub fn signed(self) -> Self {
        let selectors = ["RootDocument", "Library"]
            .map(|kind| {
                format!(r#"<m:RelationshipsGroupReference SourceType="{RELATIONSHIP}{kind}"/>"#)
            })
            .concat();
        let transforms = format!(
            r#"<Transforms><Transform Algorithm="{PACKAGE}RelationshipTransform">{selectors}</Transform><Transform Algorithm="{CANONICAL}"/></Transforms>"#
        );
        let transformed = format!(
            r#"<Relationships xmlns="{PACKAGE}relationships"><Relationship Id="id1" Target="/plant.aml" TargetMode="Internal" Type="{RELATIONSHIP}RootDocument"></Relationship></Relationships>"#
        );
        let root = reference(
            "/plant.aml?ContentType=model/vnd.automationml+xml",
            "",
            &self.item("plant.aml").content,
        );
        let relationships = reference(
            &format!("/_rels/.rels?ContentType={PACKAGE_TYPE}relationships+xml"),
            &transforms,
            transformed.as_bytes(),
        );
        let signature = format!(
            r##"<Signature xmlns="http://www.w3.org/2000/09/xmldsig#" xmlns:m="{PACKAGE}digital-signature" Id="s">
<SignedInfo><CanonicalizationMethod Algorithm="{CANONICAL}"/><Reference URI="#idPackageObject"/></SignedInfo><SignatureValue>AAAA</SignatureValue>
<Object Id="idPackageObject"><Manifest>{root}{relationships}</Manifest><SignatureProperties><SignatureProperty Id="idSignatureTime" Target="#s">
<m:SignatureTime><m:Format>YYYY-MM-DD</m:Format><m:Value>2026-01-01</m:Value></m:SignatureTime></SignatureProperty></SignatureProperties></Object></Signature>"##
        );
        self.with("sig/origin", "")
            .typed("sig/origin", &format!("{PACKAGE_TYPE}digital-signature-origin"))
            .relate(
                RELS,
                &format!(
                    r#"Type="{PACKAGE}relationships/digital-signature/origin" Target="/sig/origin""#
                ),
            )
            .with(SIGNATURE, signature)
            .typed(SIGNATURE, &format!("{PACKAGE_TYPE}digital-signature-xmlsignature+xml"))
            .relate(
                "sig/_rels/origin.rels",
                &format!(
                    r#"Type="{PACKAGE}relationships/digital-signature/signature" Target="1.xml""#
                ),
            )
    }
}
