//! The profile `uafx`: pack a descriptor, break one thing, sign it again, and get that finding alone.

use crate::support::archive::{RELS, TYPES};
use crate::support::documents::{RELATIONSHIP, caex, include, interface};
use crate::support::keys::{Party, chain_pem};
use crate::support::{Archive, Sandbox, Transcript, rows};

const FX: &str = "http://schemas.opcfoundation.org/container/relationship/";
const FLAGS: &str = "--profile uafx --identifier urn:example:drive --descriptor-version 1.2.3.4 --fx-version 1.00.03 --key Works.key --cert Works.pem";
const OWN_RELS: &str = "_rels/drive.aml.rels";
const ATTACHMENT: &str = "AutomationMLInterfaceClassLib/AutomationMLBaseInterface/ExternalDataConnector/ExternalDataReference";

fn library(name: &str, namespace: &str, body: &str) -> String {
    let info = format!(
        r#"<OpcUaLibInfo xmlns="http://opcfoundation.org/UA/FX/2021/08/OpcUaLibInfo.xsd"><OpcUaNamespaceUri>{namespace}</OpcUaNamespaceUri></OpcUaLibInfo>"#
    );
    format!(
        r#"<SystemUnitClassLib Name="{name}"><Version>1</Version><AdditionalInformation>{info}</AdditionalInformation>{body}</SystemUnitClassLib>"#
    )
}

/// A model that is all classes, with a library, a manual, and a file that nothing refers to.
fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.key_of("Works");
    let base = "http://opcfoundation.org/UA/FX/AC/";
    let drive = format!(
        r#"<SystemUnitClass Name="Drive" RefBaseClassPath="fx@[SUC_{base}]/FxAssetType">{}</SystemUnitClass>"#,
        interface(ATTACHMENT, "manual.txt", "")
    );
    sandbox.write(
        "p/drive.aml",
        caex(
            &(include("fx.aml", "fx")
                + &library("SUC_urn:example:drive", "urn:example:drive", &drive)),
        ),
    );
    sandbox.write(
        "p/fx.aml",
        caex(&library(&format!("SUC_{base}"), base, r#"<SystemUnitClass Name="FxAssetType"/>"#)),
    );
    sandbox.write("p/manual.txt", "Manual");
    sandbox.write("p/extra/notes.csv", "Notes");
    sandbox
}

fn of_profile(sandbox: &Sandbox, file: &str) -> (String, String) {
    let checked = sandbox.checked(&format!("{file} --profile uafx"));
    let mut found = rows(&checked["findings"], &["severity", "rule"]);
    found.retain(|row| row.contains("uafx-"));
    found.dedup();
    (found.join(", "), rows(&checked["findings"], &["part", "message"]).join("\n"))
}

type Change = fn(Archive) -> Archive;

const CASES: [(&str, &str, Change); 22] = [
    ("error uafx-manifest", "text between", |a| {
        a.replace("manifest.xml", "</DescriptorVersion>", "</DescriptorVersion>text")
    }),
    ("error uafx-container", "no root", |a| a.replace(RELS, "RootDocument", "Library")),
    ("error uafx-manifest, error uafx-relationship", "relates no manifest", |a| {
        a.replace(RELS, "/Manifest", "/Other")
    }),
    ("error uafx-manifest", "more than one", |a| {
        a.relate(RELS, &format!(r#"Type="{FX}Manifest" Target="/manifest.xml""#))
    }),
    ("error uafx-manifest", "`Major` is `65536`", |a| a.replace("manifest.xml", ">1<", ">65536<")),
    ("error uafx-manifest", "no place for `Build`", |a| {
        a.replace("manifest.xml", "<Minor>2</Minor>", "")
    }),
    ("error uafx-manifest", "lacks `OpcUaFxVersion`", |a| {
        a.replace("manifest.xml", "<OpcUaFxVersion>1.00.03</OpcUaFxVersion>", "")
    }),
    ("error uafx-manifest", "no attributes", |a| {
        a.replace("manifest.xml", "<DescriptorInfo", r#"<DescriptorInfo a="b""#)
    }),
    ("error uafx-manifest", "an absolute URI", |a| {
        a.replace("manifest.xml", "urn:example:drive", "drive")
    }),
    ("warning uafx-manifest", "namespace", |a| {
        a.replace("manifest.xml", "http://opcfoundation.org/UA/FX/2021/08/DescriptorInfo.xsd", "")
    }),
    ("error uafx-relationship", "not reached from a root", |a| {
        a.related("AnyContent", "more.txt", "x")
    }),
    ("error uafx-relationship", "not related as `AnyContent`", |a| {
        a.with("more.txt", "x").relate(OWN_RELS, r#"Type="urn:t" Target="/more.txt""#)
    }),
    ("error uafx-relationship", "cycle", |a| {
        a.relate(
            "_rels/fx.aml.rels",
            &format!(r#"Type="{RELATIONSHIP}Library" Target="/drive.aml""#),
        )
    }),
    ("error uafx-content-type", "`pdf` has a `Default`", |a| {
        a.replace(
            TYPES,
            "</Types>",
            r#"<Default Extension="pdf" ContentType="application/pdf"/></Types>"#,
        )
    }),
    ("error uafx-content-type", "`csv` is in use", |a| {
        a.replace(TYPES, r#"Default Extension="csv""#, r#"Override PartName="/extra/notes.csv""#)
    }),
    ("error uafx-library", "has to be named `SUC_urn:example:drive`", |a| {
        a.replace("drive.aml", "SUC_urn", "RCL_urn")
    }),
    ("error uafx-library", "has no `OpcUaLibInfo`", |a| {
        a.replace("drive.aml", "<OpcUaNamespaceUri>urn:example:drive</OpcUaNamespaceUri>", "")
    }),
    ("error uafx-library", "more than one namespace", |a| {
        a.replace(
            "drive.aml",
            "</OpcUaLibInfo>",
            "<OpcUaNamespaceUri>urn:b</OpcUaNamespaceUri></OpcUaLibInfo>",
        )
    }),
    ("error uafx-library", "`SUC_http://example.com/UA/FX/AC/` is used, but not", |a| {
        a.replace("drive.aml", "[SUC_http://opcfoundation.org", "[SUC_http://example.com")
    }),
    ("error uafx-reference", "used twice", |a| {
        a.replace(
            "drive.aml",
            "<SystemUnitClassLib",
            &(include("fx.aml", "fx") + "<SystemUnitClassLib"),
        )
    }),
    ("error uafx-reference", "is no URI", |a| {
        a.replace("drive.aml", r#""fx.aml""#, r#"".\fx.aml""#)
    }),
    ("warning uafx-reference", "no `ExternalDataReference`", |a| {
        a.replace("drive.aml", "/ExternalDataReference", "")
    }),
];

pub fn covered() -> impl Iterator<Item = &'static str> {
    let in_cases = CASES.iter().filter_map(|(expected, ..)| Some(expected.rsplit_once(' ')?.1));
    in_cases.chain(["uafx-signature", "uafx-model"])
}

#[test]
fn pack_writes_a_descriptor_that_passes() {
    let sandbox = project();
    sandbox.ok(&format!("pack p {FLAGS}"));
    sandbox.ok("check p.amlx --profile uafx --strict --allow caex-schema,mime-type");
    sandbox.ok("verify p.amlx --trust Works.pem");
    let descriptor = sandbox.archive("p.amlx");
    assert!(
        descriptor
            .text(TYPES)
            .contains(r#"Extension="aml" ContentType="application/automationml-aml+xml""#)
    );
    assert!(descriptor.text("manifest.xml").contains("<SubBuild>4</SubBuild>"));
    assert!(
        sandbox
            .relationships("p.amlx")
            .contains(&"/drive.aml AnyContent /extra/notes.csv".to_owned())
    );

    sandbox.ok("unpack p.amlx -o next");
    sandbox.ok(&format!(
        "pack next --drop-signatures --title Next {}",
        FLAGS.replace("1.2.3.4", "2.0.0.0")
    ));
    sandbox.ok("check next.amlx --profile uafx --strict --allow caex-schema,mime-type");
    assert!(sandbox.archive("next.amlx").text("manifest.xml").contains("<Major>2</Major>"));
}

#[test]
fn each_fault_gives_its_finding_alone() {
    let sandbox = project();
    sandbox.ok(&format!("pack p {FLAGS}"));
    let mut transcript = Transcript::default();
    for (expected, name, change) in CASES {
        sandbox.write("a.amlx", change(sandbox.archive("p.amlx")).bytes());
        sandbox.ok("sign a.amlx --drop-signatures --key Works.key --cert Works.pem");
        assert_eq!(of_profile(&sandbox, "a.amlx").0, expected, "{name}");
        transcript.case(&format!("{expected}: {name}"));
        transcript.run(&sandbox, "check a.amlx --profile uafx --format short --allow caex-schema,mime-type,signed-package");
    }
    transcript.assert_matches("rules-uafx");
    sandbox.rename("p.amlx", "p.zip");
    assert_eq!(of_profile(&sandbox, "p.zip").0, "error uafx-container");
    sandbox.ok("check a.amlx").never_says("uafx-");
}

#[test]
fn every_signature_has_to_be_there_intact_and_whole() {
    let sandbox = project();
    sandbox.ok(&format!("pack p {FLAGS}"));
    let cases = [
        ("is not signed", Archive::container("")),
        ("is not intact", sandbox.archive("p.amlx").replace("manual.txt", "Manual", "Other")),
        ("does not cover all of `/more.txt`", sandbox.archive("p.amlx").with("more.txt", "x")),
        ("does not cover all of `/sig/origin`", Archive::container("").signed()),
        ("has no signing time", Archive::container("").signed_with("2026-01-01", "")),
    ];
    for (says, archive) in cases {
        sandbox.write("a.amlx", archive.bytes());
        let (found, messages) = of_profile(&sandbox, "a.amlx");
        assert!(found.contains("error uafx-signature") && messages.contains(says), "{messages}");
    }
}

#[test]
fn an_embedded_descriptor_is_related_as_one_and_obeys_the_whole_profile() {
    let sandbox = project();
    sandbox.ok(&format!("pack p -o inner.amlx {FLAGS}"));
    sandbox.write("q/inner.amlx", sandbox.read("inner.amlx"));
    sandbox.write("q/a.aml", caex(r#"<SystemUnitClassLib Name="Own"><Version>1</Version><SystemUnitClass Name="A" RefBaseClassPath="SUC_urn:example:drive/Drive"/></SystemUnitClassLib>"#));
    sandbox.ok(&format!("pack q {FLAGS}"));
    assert!(
        sandbox
            .relationships("q.amlx")
            .contains(&format!("/a.aml {FX}EmbeddedDescriptor /inner.amlx"))
    );
    assert_eq!(of_profile(&sandbox, "q.amlx").0, "");

    sandbox.write("q/inner.amlx", sandbox.archive("inner.amlx").with("more.txt", "x").bytes());
    sandbox
        .run(&format!("pack q -o r.amlx {FLAGS}"))
        .exits(1)
        .stderr_has("/inner.amlx:/more.txt")
        .stderr_has("would not be a valid OPC UA FX descriptor");
    assert!(!sandbox.has("r.amlx"));
}

#[test]
fn any_project_packs_as_one_and_is_told_if_it_is_no_fx_model() {
    let sandbox = Sandbox::with_samples();
    sandbox.key_of("Works");
    sandbox.write("robot-cell/manifest.xml", "<own/>");
    sandbox.ok(&format!("pack robot-cell {FLAGS}")).stderr_has("warning[uafx-model]");
    sandbox.ok("check robot-cell.amlx --profile uafx");
    assert_eq!(sandbox.archive("robot-cell.amlx").text("manifest.xml"), "<own/>");
}

#[test]
fn what_the_manifest_would_say_is_checked_first() {
    let sandbox = project();
    let slips = [
        ("1.2.3.4", "1.2.3"),
        ("1.2.3.4", "1.2.3.70000"),
        ("urn:example:drive", "drive"),
        ("--key Works.key --cert Works.pem", ""),
        ("--profile uafx", ""),
    ];
    for (old, new) in slips {
        sandbox.run(&format!("pack p {}", FLAGS.replace(old, new))).exits(2);
    }
    sandbox.run(&format!("pack p {FLAGS} --layout flat")).exits(2).stderr_has("flat");
    assert!(!sandbox.has("p.amlx"));
}

#[test]
fn a_signature_has_to_hold_every_intermediate() {
    let sandbox = project();
    sandbox.ok(&format!("pack p {FLAGS}"));
    let branch = Party::authority("Branch");
    let root = Party::authority("Root");
    let cases = [
        ("error uafx-signature", vec![]),
        ("error uafx-signature", vec![root.certificate()]),
        ("warning uafx-signature", vec![branch.issued_by(&root)]),
        ("", vec![root.certificate(), branch.issued_by(&root)]),
    ];
    for (expected, mut chain) in cases {
        chain.push(Party::signer("Works").issued_by(&branch));
        sandbox.write("chain.pem", chain_pem(&chain));
        sandbox.ok("sign p.amlx --drop-signatures --key Works.key --cert chain.pem");
        assert_eq!(of_profile(&sandbox, "p.amlx").0, expected);
    }
}

#[test]
fn a_certificate_that_hands_over_to_a_new_key_is_no_root() {
    let sandbox = project();
    let old = Party::authority("Root");
    let new = Party { seed: "new", ..old.clone() };
    let chain = [Party::signer("Works").issued_by(&new), new.issued_by(&old)];
    sandbox.write("Works.pem", chain_pem(&chain));
    sandbox.ok(&format!("pack p {FLAGS}")).stderr_has("up to its root");
}

#[test]
#[ignore = "needs openssl"]
fn an_issuer_that_cannot_be_verified_is_never_passed() {
    let sandbox = project();
    sandbox.ok(&format!("pack p {FLAGS}"));
    let new_keys = [
        ("true", "rsa:2048"),
        ("other", "rsa:2048"),
        ("curve", "ec -pkeyopt ec_paramgen_curve:P-256"),
    ];
    for (name, kind) in new_keys {
        sandbox.openssl(&format!(
            "req -x509 -newkey {kind} -nodes -subj /CN=Root -keyout {name}.key -out {name}.pem"
        ));
    }
    sandbox.openssl("req -new -key Works.key -subj /CN=Works -out Works.csr");
    let cases = [
        ("keyid", "true", "warning", "`CN=Root` is not verified"),
        ("keyid", "other true", "warning", "`CN=Root` is not verified"),
        ("keyid", "other", "error", "does not include the certificate"),
        ("none", "other", "warning", "`CN=Root` is not verified"),
        ("none", "curve", "error", "does not include the certificate"),
    ];
    for (identifier, issuers, severity, says) in cases {
        sandbox.write(
            "own.cnf",
            format!("keyUsage=digitalSignature\nauthorityKeyIdentifier={identifier}\n"),
        );
        sandbox.openssl("x509 -req -in Works.csr -CA true.pem -CAkey true.key -extfile own.cnf -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:max -out own.pem");
        let issuers: String =
            issuers.split(' ').map(|name| sandbox.text(&format!("{name}.pem"))).collect();
        sandbox.write("chain.pem", sandbox.text("own.pem") + &issuers);
        sandbox.ok("sign p.amlx --drop-signatures --key Works.key --cert chain.pem");
        let (found, messages) = of_profile(&sandbox, "p.amlx");
        assert_eq!(found, format!("{severity} uafx-signature"));
        assert!(messages.contains(says), "{messages}");
    }
}

#[test]
fn a_library_at_a_url_gets_an_external_relationship() {
    let sandbox = project();
    let url = "https://example.com/fx.aml";
    sandbox.replace("p/drive.aml", r#""fx.aml""#, &format!(r#""{url}""#));
    sandbox
        .ok(&format!("pack p/drive.aml -o a.amlx {FLAGS}"))
        .never_says("[uafx-")
        .never_says("[engine-");
    sandbox.ok("unpack a.amlx");
    sandbox.ok(&format!("pack a -o b.amlx --drop-signatures {FLAGS}"));
    for name in ["a.amlx", "b.amlx"] {
        let related = sandbox.archive(name).text(OWN_RELS);
        assert!(related.matches(url).count() == 1 && related.contains("External"), "{related}");
        assert_eq!(of_profile(&sandbox, name).0, "");
    }
}

#[test]
fn signing_warns_if_a_change_has_spoilt_a_descriptor() {
    let sandbox = project();
    sandbox.write("more.pdf", "%PDF-1.4");
    let sign = "sign p.amlx -q --key Works.key --cert Works.pem";
    for change in ["add p.amlx more.pdf", "remove p.amlx extra/notes.csv"] {
        sandbox.ok(&format!("pack p -f {FLAGS}"));
        sandbox.ok(sign).never_says("descriptor");
        sandbox.ok(&format!("{change} --drop-signatures"));
        sandbox
            .ok(sign)
            .stderr_has("is not a valid OPC UA FX descriptor")
            .stderr_has("--drop-signatures");
        sandbox.run("check p.amlx --profile uafx").exits(1);
    }
    sandbox.ok("unpack p.amlx -o again");
    sandbox.ok(&format!("pack again --drop-signatures {FLAGS}"));
}
