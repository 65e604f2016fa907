//! Integrity and coverage: no change and no addition passes as signed.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::support::archive::{Header, RELS, TYPES};
use crate::support::documents::{PACKAGE, PACKAGE_TYPE, RELATIONSHIP, caex, rels};
use crate::support::keys::Party;
use crate::support::signing::SIGNATURE;
use crate::support::{Archive, Run, Sandbox};

fn signed() -> Archive {
    Archive::container("").signed()
}

fn verify(archive: &Archive, flags: &str) -> Run {
    let sandbox = Sandbox::new();
    sandbox.key_of("Works");
    sandbox.write("a.amlx", archive.bytes());
    sandbox.run(&format!("verify a.amlx {flags}"))
}

fn between(text: &str, start: &str, end: &str) -> String {
    text[text.find(start).unwrap()..text.find(end).unwrap() + end.len()].to_owned()
}

/// Readers that know the field see the old name, and others `other.aml`.
fn hide_behind_unicode_field(header: &mut Header) {
    let old = std::mem::replace(&mut header.name, "other.aml".to_owned());
    let checksum = crc32fast::hash(header.name.as_bytes()).to_le_bytes();
    header.extra =
        [&[0x75, 0x70, old.len() as u8 + 5, 0, 1], &checksum[..], old.as_bytes()].concat();
}

/// With the certificate in a part, as .NET writes it.
fn with_certificate_part(archive: Archive, content: &[u8]) -> Archive {
    archive
        .with("sig/c.cer", content)
        .typed("sig/c.cer", &format!("{PACKAGE_TYPE}digital-signature-certificate"))
        .relate(
            "sig/_rels/1.xml.rels",
            &format!(
                r#"Type="{PACKAGE}relationships/digital-signature/certificate" Target="c.cer""#
            ),
        )
}

#[test]
fn the_four_things_are_told_apart() {
    let result = verify(&signed(), "--trust Works.pem --format json").exits(0).json();
    let signature = &result["signatures"][0];
    assert_eq!(
        json!([
            signature["integrity"],
            signature["left_out"]["parts"],
            signature["strength"],
            signature["signer"]["subject"],
            signature["claimed_time"],
            signature["trusted"]
        ]),
        json!(["intact", [], { "weak": false, "scheme": "ecdsa", "hash": "SHA-256", "key_bits": 256 }, "CN=Works", "2026-01-01", true])
    );
    verify(&signed(), "--trust Works.pem").stdout_has("Revocation is not checked");
    verify(&signed(), "--integrity-only")
        .exits(0)
        .stdout_has("the signer was not checked")
        .never_says("trusted");
    assert_eq!(
        verify(&signed(), "--integrity-only --format json").json()["signatures"][0]["trusted"],
        json!(null)
    );
}

#[test]
fn it_takes_a_question_and_a_signature() {
    verify(&signed(), "").exits(2).stderr_has("--integrity-only");
    verify(&signed(), "--integrity-only --trust Works.pem").exits(2);
    verify(&Archive::container(""), "--integrity-only").exits(1).stdout_has("not signed");
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", "no archive");
    assert_eq!(
        sandbox.run("verify a.amlx --integrity-only --format json").exits(1).json()["passed"],
        false
    );
    sandbox.run("verify . --integrity-only").exits(2).stderr_has("is a folder");
}

#[test]
fn every_change_to_what_is_signed_breaks_it() {
    let xml = signed().text(SIGNATURE);
    let (object, value) = (
        between(&xml, "<Object", "</Object>"),
        between(&xml, "<SignatureValue>", "</SignatureValue>"),
    );
    let other = format!(
        "<X509Certificate>{}</X509Certificate>",
        BASE64_STANDARD.encode(Party::signer("Other").certificate())
    );
    let in_signature = |old: &str, new: &str| signed().replace(SIGNATURE, old, new);
    let root = format!(r#"Type="{RELATIONSHIP}RootDocument" Target="/plant.aml""#);
    let changes = [
        ("`/plant.aml` has changed", signed().replace("plant.aml", "Tests", "Other")),
        ("`/plant.aml` was signed, but is missing", signed().without("plant.aml")),
        ("a different content type", signed().typed("plant.aml", "text/xml")),
        ("`/_rels/.rels` has changed", signed().replace(RELS, "/plant.aml", "/other.aml")),
        ("`/_rels/.rels` has changed", signed().relate(RELS, &root)),
        ("is not well-formed", signed().replace(RELS, "</Relationships>", "<")),
        ("its manifest or its time has changed", in_signature("2026-01-01", "2025-01-01")),
        ("does not match", in_signature(&value, "<SignatureValue>AAAA</SignatureValue>")),
        (
            "does not match",
            in_signature(&between(&xml, "<X509Certificate>", "</X509Certificate>"), &other),
        ),
        (
            "have the Id `idPackageObject`",
            in_signature("</Signature>", &format!("{object}</Signature>")),
        ),
        ("have the Id `idPackageObject`", in_signature("<KeyInfo>", &format!("<KeyInfo>{object}"))),
        ("no package object", in_signature(&object, &format!("<Object>{object}</Object>"))),
        ("not have exactly one `SignedInfo`", in_signature("<KeyInfo>", "<SignedInfo/><KeyInfo>")),
        (
            "has a DTD",
            in_signature("<Signature ", "<!DOCTYPE Signature [<!ENTITY a 'b'>]><Signature "),
        ),
        (
            "does not sign its manifest",
            Archive::container("").signed_with(
                &between(&xml, r##"<Reference URI="#"##, "</SignedInfo>"),
                "</SignedInfo>",
            ),
        ),
        ("in two ways", signed().with("plant.aml", caex("<!-- other -->"))),
        ("in two ways", signed().with("PLANT.AML", caex(""))),
        ("in two ways", signed().with(RELS, "<Relationships/>")),
        (
            "in two ways",
            signed().replace(
                TYPES,
                "</Types>",
                r#"<Default Extension="aml" ContentType="text/html"/></Types>"#,
            ),
        ),
        (
            "in two ways",
            signed().tamper("plant.aml", |item| item.local.name = "other.aml".to_owned()),
        ),
        ("in two ways", signed().with("a.txt", "x").tamper("a.txt", |item| item.is_listed = false)),
        (
            "in two ways",
            signed().replace(
                TYPES,
                "</Types>",
                r#"<Override xmlns="" PartName="/plant.aml" ContentType="text/html"/></Types>"#,
            ),
        ),
        ("a second name", signed().restate("plant.aml", hide_behind_unicode_field)),
        ("is damaged", signed().restate("plant.aml", |header| header.crc ^= 1)),
    ];
    for (says, archive) in changes {
        verify(&archive, "--integrity-only")
            .exits(1)
            .stdout_has("a signature is broken")
            .stdout_has(says);
    }
}

#[test]
fn nothing_is_shown_of_a_signature_whose_value_fails() {
    let forged = signed().replace(SIGNATURE, "2026-01-01", "2025-01-01");
    verify(&forged, "--trust Works.pem").exits(1).never_says("Works").never_says("2025");
    let signature = &verify(&forged, "--trust Works.pem --format json").json()["signatures"][0];
    assert_eq!(
        json!([signature["signer"], signature["claimed_time"], signature["trusted"]]),
        json!([null, null, null])
    );
}

#[test]
fn a_time_outside_what_is_signed_is_not_shown() {
    let time = between(&signed().text(SIGNATURE), "<m:SignatureTime>", "</m:SignatureTime>")
        .replace("2026", "1999");
    let added = format!(
        "<Object><SignatureProperties><SignatureProperty>{time}</SignatureProperty></SignatureProperties></Object><KeyInfo>"
    );
    let split = signed().replace(SIGNATURE, "<KeyInfo>", &added).replace(
        SIGNATURE,
        "2026-01-01",
        "2026<!-- -->-01-01",
    );
    verify(&split, "--trust Works.pem").exits(0).stdout_has("2026-01-01").never_says("1999");
}

#[test]
fn what_is_slipped_in_leaves_it_intact_and_never_passes_as_signed() {
    let content = format!(r#"Type="{RELATIONSHIP}AnyContent" Target="/plant.aml""#);
    let for_some_readers = format!(
        r#"<c:AlternateContent xmlns:c="http://schemas.openxmlformats.org/markup-compatibility/2006"><c:Choice xmlns:w="urn:w" Requires="w"><Relationship Id="x" {content}/></c:Choice></c:AlternateContent></Relationships>"#
    );
    let copy_of_signature = |name: &str| {
        signed()
            .with(name, signed().text(SIGNATURE))
            .typed(name, &format!("{PACKAGE_TYPE}digital-signature-xmlsignature+xml"))
            .relate(
                "sig/_rels/origin.rels",
                &format!(
                    r#"Type="{PACKAGE}relationships/digital-signature/signature" Target="/{name}""#
                ),
            )
    };
    let certificate = with_certificate_part(signed(), &Party::signer("Other").certificate());
    let additions = [
        ("/_rels/.rels", signed().replace(RELS, "</Relationships>", &for_some_readers)),
        ("/_rels/more.rels", signed().with("_rels/more.rels", rels("<!-- anything -->"))),
        ("/sig/readme.html", copy_of_signature("sig/readme.html")),
        ("/logic.xml", copy_of_signature("logic.xml")),
        (
            "/c.cer",
            certificate
                .rename("sig/c.cer", "c.cer")
                .replace(TYPES, "/sig/c.cer", "/c.cer")
                .replace("sig/_rels/1.xml.rels", "c.cer", "/c.cer"),
        ),
        ("/a.txt", signed().with("a.txt", "x")),
        ("from the package to /plant.aml", signed().relate(RELS, &content)),
        (
            "from /plant.aml to https://example.com/",
            signed().relate(
                "_rels/plant.aml.rels",
                r#"Type="urn:t" Target="https://example.com/" TargetMode="External""#,
            ),
        ),
        ("from /sig/origin to /plant.aml", signed().relate("sig/_rels/origin.rels", &content)),
        ("from /sig/1.xml to /plant.aml", signed().relate("sig/_rels/1.xml.rels", &content)),
        ("/sig/c.cer", with_certificate_part(signed(), b"no certificate")),
        ("/sig/origin", signed().without("sig/origin").with("sig/origin", "x")),
        (
            "/_rels/.rels",
            signed().replace(
                RELS,
                "</Relationships>",
                &format!(r#"<Other><Relationship Id="x" {content}/></Other></Relationships>"#),
            ),
        ),
        ("/_rels/.rels", signed().replace(RELS, r#"Id="id2""#, r#"Id="id1""#)),
    ];
    for (says, archive) in additions {
        verify(&archive, "--integrity-only").exits(0).stdout_has("leaves out").stdout_has(says);
        verify(&archive, "--trust Works.pem").exits(1).stdout_has("--allow-unsigned-parts");
        verify(&archive, "--trust Works.pem --allow-unsigned-parts")
            .exits(0)
            .stdout_has("partly signed");
    }
}

#[test]
fn bytes_around_the_archive_are_not_signed() {
    let sandbox = Sandbox::new();
    sandbox.key_of("Works");
    sandbox.write("a.amlx", [b"MZ a program".to_vec(), signed().bytes()].concat());
    sandbox.run("verify a.amlx --trust Works.pem").exits(1).stdout_has("belong to no part");
}

#[test]
fn a_part_that_is_marked_as_a_link_breaks_it() {
    let mut bytes = signed().bytes();
    let entry = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    let (system, attributes, unix) = (entry + 5, entry + 38, 3);
    bytes[system] = unix;
    bytes[attributes..attributes + 4].copy_from_slice(&(0o120_777u32 << 16).to_le_bytes());
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", bytes);
    sandbox.run("verify a.amlx --integrity-only").exits(1).stdout_has("symbolic link");
}

#[test]
fn spelling_that_canonical_xml_passes_over_changes_nothing() {
    let xml = signed().text(SIGNATURE);
    let declared = format!("\u{FEFF}<?xml version=\"1.0\" encoding=\"UTF-16\"?>{xml}");
    let wide: Vec<u8> = declared.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let key_info = between(&xml, "<KeyInfo>", "</KeyInfo>");
    let respelt = [
        signed().without(SIGNATURE).with(SIGNATURE, wide),
        signed()
            .without(SIGNATURE)
            .with(SIGNATURE, format!("\u{FEFF}{}", xml.replace('\n', "\r\n"))),
        signed().replace(SIGNATURE, "></DigestMethod>", " />"),
        signed().replace(
            RELS,
            "<Relationship ",
            "\n  <!-- note --><Relationship TargetMode='Internal' ",
        ),
        signed().split("plant.aml"),
        with_certificate_part(
            signed().replace(SIGNATURE, &key_info, ""),
            &Party::signer("Works").certificate(),
        ),
    ];
    for archive in respelt {
        verify(&archive, "--trust Works.pem").exits(0).stdout_has("every part and relationship");
    }
}

#[test]
fn what_cannot_be_verified_fails_and_no_foreign_transform_runs() {
    let with = |old: &str, new: &str| Archive::container("").signed_with(old, new);
    let xslt = r#"+xml"><Transforms><Transform Algorithm="http://www.w3.org/TR/1999/REC-xslt-19991116"></Transform></Transforms>"#;
    let key_info = between(&signed().text(SIGNATURE), "<KeyInfo>", "</KeyInfo>");
    let cases = [
        ("transform that is not allowed", with(r#"+xml">"#, xslt)),
        ("unknown or not allowed", with("xmlenc#sha256", "xmldsig-more#md5")),
        (
            "too large",
            signed().replace(
                SIGNATURE,
                "<KeyInfo",
                &(0..99)
                    .fold("<KeyInfo".to_owned(), |tag, n| format!("{tag} xmlns:n{n}='urn:{n}'")),
            ),
        ),
        ("hmac-sha256", with("ecdsa-sha256", "hmac-sha256")),
        ("has no certificate", signed().replace(SIGNATURE, &key_info, "")),
    ];
    for (says, archive) in cases {
        verify(&archive, "--integrity-only")
            .exits(1)
            .stdout_has("cannot be verified")
            .stdout_has(says);
    }
}

#[test]
fn limits_bound_the_work() {
    verify(&signed(), "--integrity-only --max-signatures 0")
        .exits(1)
        .stdout_has("--max-signatures");
    verify(&signed(), "--integrity-only --max-part-size 100")
        .exits(2)
        .stderr_has("--max-part-size");
    let own = between(&signed().text(SIGNATURE), r##"<Reference URI="#"##, "</SignedInfo>");
    let repeated = Archive::container("")
        .signed_with(&own, &(own.replace("</SignedInfo>", "").repeat(50) + "</SignedInfo>"));
    verify(&repeated, "--integrity-only").exits(0);
    verify(&repeated, "--integrity-only --max-package-xml 200K")
        .exits(1)
        .stdout_has("--max-package-xml");
}

#[test]
fn check_and_the_report_name_the_changed_part_and_trust_nobody() {
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", signed().bytes());
    sandbox.write("b.amlx", signed().replace("plant.aml", "Tests", "Other").bytes());
    sandbox
        .ok("check a.amlx --strict")
        .stdout_has("the signer was not checked")
        .never_says("Works");
    for command in ["check b.amlx", "check --opc b.amlx"] {
        sandbox
            .run(command)
            .exits(1)
            .stdout_has("error[broken-signature]")
            .stdout_has("b.amlx:/plant.aml");
    }
    sandbox
        .ok("report a.amlx -o -")
        .stdout_has("CN=Works, as its certificate claims")
        .never_says("trusted");
    sandbox
        .run("report b.amlx -o -")
        .stdout_has("it is not what was signed")
        .stdout_has("verdict error");
}

#[test]
fn a_name_in_a_certificate_stays_text() {
    let sandbox = Sandbox::with_cell();
    let party = Party::signer("<script>\u{1b}[31m\u{202e}");
    sandbox.write("key.pem", party.key_pem());
    sandbox.write("cert.der", party.certificate());
    sandbox.ok("sign cell.amlx --key key.pem --cert cert.der").never_says("\u{1b}");
    for command in
        ["verify cell.amlx --trust cert.der", "verify cell.amlx --integrity-only --format json"]
    {
        sandbox.ok(command).stdout_has("script").never_says("\u{1b}").never_says("\u{202e}");
    }
    sandbox.ok("report cell.amlx -o -").stdout_has("script\\&gt;").never_says("<script\\>");
}

#[test]
fn under_the_relationships_transform_an_absent_part_is_an_empty_one() {
    let digest = Sha256::digest(format!(
        r#"<Relationships xmlns="{PACKAGE}relationships"></Relationships>"#
    ));
    let xml = signed().text(SIGNATURE);
    let model =
        &xml[xml.find(r#"<Reference URI="/_rels"#).unwrap()..xml.find("</Manifest>").unwrap()];
    let of_some = model.replace("/_rels/.rels", "/_rels/plant.aml.rels");
    let of_none = of_some.replace(
        &between(model, "<DigestValue>", "</DigestValue>"),
        &format!("<DigestValue>{}</DigestValue>", BASE64_STANDARD.encode(digest)),
    );
    let with =
        |more: &str| Archive::container("").signed_with("<Manifest>", &format!("<Manifest>{more}"));
    verify(&with(&of_none), "--trust Works.pem").exits(0);
    verify(&with(&of_some), "--integrity-only").exits(1).stdout_has("is missing");
    let library = format!(r#"Type="{RELATIONSHIP}Library" Target="/plant.aml""#);
    verify(&with(&of_none).relate("_rels/plant.aml.rels", &library), "--integrity-only")
        .exits(1)
        .stdout_has("has changed");

    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", with(&of_none).bytes());
    assert_eq!(sandbox.rules("a.amlx"), ["signed-package"]);
    sandbox.ok("unpack a.amlx");
    sandbox.ok("pack a -o b.amlx");
    sandbox.ok("verify b.amlx --integrity-only");
}

#[test]
fn parts_are_compared_even_if_the_signature_has_no_canonical_form() {
    let filler = format!("<Object>{}</Object></Signature>", "<a/>".repeat(100_001));
    let large = signed().replace(SIGNATURE, "</Signature>", &filler);
    verify(&large, "--integrity-only").exits(1).stdout_has("too large").never_says("broken");
    let sandbox = Sandbox::new();
    sandbox.write("a.amlx", large.replace("plant.aml", "Tests", "Other").bytes());
    sandbox.run("check a.amlx").exits(1).stdout_has("`/plant.aml` has changed");
}

#[test]
fn a_signed_item_under_another_spelling_of_its_name_breaks_it() {
    let sandbox = Sandbox::new();
    let name = "d/a%20(1)%C3%A4.txt";
    sandbox.write("a.amlx", Archive::container("").related("AnyContent", name, "x").bytes());
    sandbox.ok(&format!("sign a.amlx {}", sandbox.key_of("Works")));
    let renamed = |old, new| sandbox.archive("a.amlx").rename(name, &name.replace(old, new));
    for (old, new) in [("(", "%28"), ("%20", " "), ("/", "\\"), ("a%", "%61%"), ("%C3%A4", "ä")] {
        verify(&renamed(old, new), "--integrity-only").exits(1).stdout_has("is now stored as");
    }
    verify(&renamed("d/", "D/"), "--trust Works.pem").exits(0);
}

#[test]
fn a_signature_without_a_certificate_may_be_by_a_trusted_one() {
    let key_info = between(&signed().text(SIGNATURE), "<KeyInfo>", "</KeyInfo>");
    let sandbox = Sandbox::new();
    sandbox.key_of("Works");
    sandbox.key_of("Other");
    sandbox.write("a.amlx", signed().replace(SIGNATURE, &key_info, "").bytes());
    sandbox.ok("verify a.amlx --trust Other.pem --trust Works.pem").stdout_has("CN=Works");
    sandbox
        .run("verify a.amlx --trust Other.pem")
        .exits(1)
        .stdout_has("matches none of the trusted");
}
