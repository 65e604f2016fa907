//! Signatures made without amlx, by `Works`. Their XML is written in its canonical form, so that it takes no canonicalizer.

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use super::Archive;
use super::archive::RELS;
use super::documents::{PACKAGE, PACKAGE_TYPE, RELATIONSHIP};
use super::keys::Party;

pub const SIGNATURE: &str = "sig/1.xml";
const CANONICAL: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";

fn reference(uri: &str, transforms: &str, bytes: &[u8]) -> String {
    let digest = BASE64_STANDARD.encode(Sha256::digest(bytes));
    format!(
        r#"<Reference URI="{uri}">{transforms}<DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"></DigestMethod><DigestValue>{digest}</DigestValue></Reference>"#
    )
}

fn signature(manifest: &str, old: &str, new: &str) -> String {
    let namespaces = format!(
        r#"xmlns="http://www.w3.org/2000/09/xmldsig#" xmlns:m="{PACKAGE}digital-signature""#
    );
    let inheriting =
        |element: &str, name: &str| element.replacen(name, &format!("{name} {namespaces}"), 1);
    let object = format!(
        r##"<Object Id="idPackageObject"><Manifest>{manifest}</Manifest><SignatureProperties><SignatureProperty Id="idSignatureTime" Target="#s">
<m:SignatureTime><m:Format>YYYY-MM-DD</m:Format><m:Value>2026-01-01</m:Value></m:SignatureTime></SignatureProperty></SignatureProperties></Object>"##
    )
    .replacen(old, new, 1);
    let info = format!(
        r#"<SignedInfo><CanonicalizationMethod Algorithm="{CANONICAL}"></CanonicalizationMethod>
<SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"></SignatureMethod>{}</SignedInfo>"#,
        reference("#idPackageObject", "", inheriting(&object, "<Object").as_bytes())
    )
    .replacen(old, new, 1);
    let works = Party::signer("Works");
    let value =
        BASE64_STANDARD.encode(works.sign(inheriting(&info, "<SignedInfo").as_bytes()).to_bytes());
    let certificate = BASE64_STANDARD.encode(works.certificate());
    format!(
        r#"<Signature {namespaces} Id="s">{info}<SignatureValue>{value}</SignatureValue>
<KeyInfo><X509Data><X509Certificate>{certificate}</X509Certificate></X509Data></KeyInfo>{object}</Signature>"#
    )
}

impl Archive {
    /// Signs `/plant.aml`, and every package relationship of the type `RootDocument` or `Library`.
    pub fn signed(self) -> Self {
        self.signed_with("", "")
    }

    /// With `old` replaced in the signature before it is signed.
    pub fn signed_with(self, old: &str, new: &str) -> Self {
        let selectors = ["RootDocument", "Library"]
            .map(|kind| {
                format!(r#"<m:RelationshipsGroupReference SourceType="{RELATIONSHIP}{kind}"></m:RelationshipsGroupReference>"#)
            })
            .concat();
        let transforms = format!(
            r#"<Transforms><Transform Algorithm="{PACKAGE}RelationshipTransform">{selectors}</Transform><Transform Algorithm="{CANONICAL}"></Transform></Transforms>"#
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
        let signature = signature(&format!("{root}{relationships}"), old, new);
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
