//! Editing a package that is signed.

use opc::PackageWriter;
use opc::signature::{Certificate, Digester, Integrity, Signer, VerifyOptions};

use crate::editing::{document, name, reopen};

/// A self-signed certificate for the key of [`signer`].
const CERTIFICATE: &str = "-----BEGIN CERTIFICATE-----
MIIBfDCCASKgAwIBAgIUOeeFksg41Y91PFgQamRbGn4RyHkwCgYIKoZIzj0EAwIw
DzENMAsGA1UEAwwEVGVzdDAgFw0yNjEyMjQxNzM5NThaGA8yMTI2MTEzMDE3Mzk1
OFowDzENMAsGA1UEAwwEVGVzdDBZMBMGByqGSM49AgEGCCqGSM49AwEHA0IABB4Y
Uy/UdUwC8wQdnHXOszuD/9gax85P6ILMscmLxYlupGwxHE4v9A3ZajZT5uRURdMt
/khuztdcepDGoYiBwKOjWjBYMB0GA1UdDgQWBBRmNGgG6cz7ywLyqDefl0Ld8fQK
BTAfBgNVHSMEGDAWgBRmNGgG6cz7ywLyqDefl0Ld8fQKBTAJBgNVHRMEAjAAMAsG
A1UdDwQEAwIHgDAKBggqhkjOPQQDAgNIADBFAiEAm95I7RT9gmhBXDw2Iq3fYhm6
nUjLuEJHnLi8hwLCpY0CICQfdKhFW/bCqWYVnGxLALFDeBcCG8LwjT9H215Tu3+K
-----END CERTIFICATE-----";

/// Signs with a P-256 key whose 32 bytes are all 7.
fn signer() -> Signer {
    let pkcs8_header = b"\x30\x41\x02\x01\x00\x30\x13\x06\x07\x2a\x86\x48\xce\x3d\x02\x01\x06\x08\
                         \x2a\x86\x48\xce\x3d\x03\x01\x07\x04\x27\x30\x25\x02\x01\x01\x04\x20";
    let key = [&pkcs8_header[..], &[7; 32]].concat();
    Signer::read(&key, None, Certificate::read_all(CERTIFICATE.as_bytes()).unwrap()).unwrap()
}

#[test]
fn the_writer_tells_which_edits_break_a_signature() {
    let mut writer = PackageWriter::from_package(&document()).unwrap();
    writer.sign(&signer(), &Digester::default()).unwrap();
    let signed = reopen(writer);

    type Edit = fn(&mut PackageWriter);
    let cases: [(&str, Edit, bool); 5] = [
        ("no change", |_| {}, false),
        (
            "a new part",
            |writer| writer.add_part(name("/n.txt"), "a/b".parse().unwrap(), "n").unwrap(),
            false,
        ),
        ("other bytes", |writer| writer.replace_part(&name("/word/a.png"), "b").unwrap(), true),
        ("a removed part", |writer| writer.remove_part(&name("/word/a.png")).unwrap(), true),
        (
            "a new relationship",
            |writer| _ = writer.relate(None, "urn:t", &name("/word/a.png")),
            true,
        ),
    ];
    for (case, edit, breaks) in cases {
        let mut writer = PackageWriter::from_package(&signed).unwrap();
        edit(&mut writer);
        assert_eq!(writer.breaks_signature_of(&signed).unwrap().is_some(), breaks, "{case}");
        let verification = reopen(writer).verify(&VerifyOptions::integrity_only()).unwrap();
        assert_eq!(verification.signatures()[0].integrity() != Integrity::Intact, breaks, "{case}");
    }
}
