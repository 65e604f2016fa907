//! Fuzzes the signature reader with any bytes, as the signature of a package and as a certificate.
#![no_main]

use std::time::SystemTime;

use amlx::opc::identifiers::{
    ORIGIN_RELATIONSHIP, ORIGIN_TYPE, SIGNATURE_RELATIONSHIP, SIGNATURE_TYPE,
};
use amlx::opc::{Content, Package, PackageWriter, Relationship};
use amlx::signature::{Certificate, Trust, VerifyOptions};
use amlx::{Limit, Limits, PartName};

/// Builds a small package whose signature part has these bytes.
fn signed_with(signature: &[u8]) -> Package {
    let parts: [(&str, &str, &str, &[u8]); 3] = [
        ("/conveyor.aml", "model/vnd.automationml+xml", "urn:example:root", b"<CAEXFile/>"),
        ("/origin", ORIGIN_TYPE, ORIGIN_RELATIONSHIP, b""),
        ("/signature", SIGNATURE_TYPE, SIGNATURE_RELATIONSHIP, signature),
    ];
    let mut writer = PackageWriter::new();
    let origin = PartName::new("/origin").unwrap();
    for (name, media_type, kind, bytes) in parts {
        let part = PartName::new(name).unwrap();
        writer
            .add_part(part.clone(), media_type.parse().unwrap(), Content::from_bytes(bytes))
            .unwrap();
        let source = if kind == SIGNATURE_RELATIONSHIP { Some(&origin) } else { None };
        writer.add_relationship(source, Relationship::internal(&name[1..], kind, part));
    }
    writer.finish().unwrap().preview(Limits::default().with(Limit::PackageXml, 1 << 22)).unwrap()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let package = signed_with(bytes);
    _ = package.validate();
    let mut certificates = Certificate::read_all(bytes).unwrap_or_default();
    for signature in package.verify(&VerifyOptions::integrity_only()).unwrap().signatures() {
        if let Some(seal) = signature.details() {
            certificates.extend(seal.others.clone());
        }
    }
    for certificate in &certificates {
        _ = (certificate.subject(), certificate.issuer(), certificate.not_after());
    }
    // The seed signs other bytes, and no mutation can make it valid without the key.
    let trusting = VerifyOptions::trusting(Trust::new(certificates, SystemTime::now()));
    assert!(!package.verify(&trusting.allow_unsigned_parts(true)).unwrap().passed());
});
