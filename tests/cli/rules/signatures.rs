use base64::prelude::{BASE64_STANDARD, Engine};
use sha1::{Digest, Sha1};

use super::{Case, case};
use crate::support::Archive;
use crate::support::archive::RELS;
use crate::support::documents::caex;
use crate::support::keys::Party;
use crate::support::signing::SIGNATURE;

pub fn cases() -> Vec<Case> {
    let signed = || Archive::container("").signed();
    let with = |old: &str, new: &str| Archive::container("").signed_with(old, new);
    let misshapen = |says, old, new| case("warning signature-structure", says, with(old, new));
    let unverifiable = |says, old, new| {
        case("warning unverifiable-signature, warning signature-structure", says, with(old, new))
    };
    vec![
        case("note signed-package", "who signed was not checked", signed()),
        case(
            "note unsigned-part",
            "`/a.txt`",
            Archive::container("").related("AnyContent", "a.txt", "x").signed(),
        ),
        case(
            "note weak-signature",
            "SHA-1",
            with("<Manifest>", &format!("<Manifest>{}", root_by_sha1())),
        ),
        case(
            "error broken-signature",
            "`/plant.aml` has changed",
            signed().replace("plant.aml", "Tests", "Other"),
        ),
        case("warning unverifiable-signature", "rsa-md5", with("ecdsa-sha256", "rsa-md5")),
        case(
            "warning private-key",
            "`key.txt`",
            Archive::container("").related(
                "AnyContent",
                "key.txt",
                Party::signer("Works").key_pem(),
            ),
        ),
        case(
            "warning signature-structure, note unsigned-part",
            "not empty",
            signed().without("sig/origin").with("sig/origin", "x"),
        ),
        case(
            "warning signature-structure",
            "no origin part relates",
            signed()
                .without("sig/_rels/origin.rels")
                .relate(RELS, r#"Type="urn:t" Target="/sig/1.xml""#),
        ),
        case(
            "error broken-signature, error signature-structure",
            "has the content type",
            with("model/vnd.automationml+xml", "text/xml"),
        ),
        case(
            "error broken-signature, warning signature-structure",
            "M6.7",
            signed().replace(SIGNATURE, r#"Object Id="idPackageObject""#, "Object"),
        ),
        misshapen("M6.8", "</Manifest>", "</Manifest><Other></Other>"),
        misshapen("M6.14", r##"Target="#s""##, r##"Target="#other""##),
        misshapen("M6.23", "YYYY-MM-DD", "YYYY"),
        misshapen(
            "M6.34",
            r#"TR/2001/REC-xml-c14n-20010315"></Canonical"#,
            r#"2006/12/xml-c14n11"></Canonical"#,
        ),
        unverifiable(
            "M6.5",
            "</SignedInfo>",
            r#"<Reference URI="https://example.com/"></Reference></SignedInfo>"#,
        ),
        unverifiable(
            "M6.9",
            "<Manifest>",
            r#"<Manifest><Reference URI="https://example.com/"></Reference>"#,
        ),
    ]
}

fn root_by_sha1() -> String {
    let digest = BASE64_STANDARD.encode(Sha1::digest(caex("")));
    format!(
        r#"<Reference URI="/plant.aml?ContentType=model/vnd.automationml+xml"><DigestMethod Algorithm="http://www.w3.org/2000/09/xmldsig#sha1"></DigestMethod><DigestValue>{digest}</DigestValue></Reference>"#
    )
}
